//! Paves a known level: to a given width, or else in stages until the answer is mostly inner.

mod confirming;
mod inner_box;
mod isolating;
mod paving;
mod ranges;
mod refining;
mod root_bound;
mod shaving;
mod trimming;

pub(crate) use confirming::Confirming;
pub(crate) use inner_box::{InnerBox, grow_near};
pub(crate) use isolating::Isolating;
pub(crate) use paving::{Paving, Stage};
pub(crate) use ranges::Ranges;
pub(crate) use refining::{Locating, Refining};
pub(crate) use root_bound::RootBound;
pub(crate) use shaving::Shaving;
pub(crate) use trimming::Trimming;

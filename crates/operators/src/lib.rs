#![doc = include_str!("../README.md")]

mod classifier;
mod cpn;
mod inner;
mod newton;
mod outer;
mod relaxation;

pub use classifier::Classifier;
pub use cpn::{CpnBox, cs, ns, ps};
pub use inner::{iea, ieo};
pub use newton::{Newton, Root, Solutions};
pub use outer::{Ac3, BoxNarrowing, Hc4Revise, Oco};

/// What the other `maxncsp` crates need from this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::classifier::Batch;
    pub use crate::newton::{Certificate, has_equality, simplest_float};
    pub use crate::outer::Shaving;
    pub use crate::relaxation::LinearRelaxation;
}

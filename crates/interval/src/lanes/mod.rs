//! The basic operations, written once for every lane width.
//!
//! Everything here is `#[inline(always)]` and free of closures: code that is not inlined into the
//! dispatched function is compiled without its vector instructions.

mod floats;
mod intervals;

pub(crate) use floats::{Floats, Mask};
pub(crate) use intervals::Lanes;

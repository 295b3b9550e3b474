//! The basic operations, written once for every lane width.
//!
//! Everything here is `#[inline(always)]` and free of closures: code that is not inlined into the
//! dispatched function is compiled without its vector instructions.

#[cfg(target_arch = "x86_64")]
mod avx512;
mod bits;
mod floats;
mod intervals;
mod rows;

pub(crate) use bits::Bits;
pub(crate) use floats::{Floats, Mask, abs, has_x86_extrema};
pub(crate) use intervals::Lanes;
pub(crate) use rows::Rows;

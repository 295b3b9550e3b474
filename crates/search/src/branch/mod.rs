//! Every choice of split.

mod round_robin;
mod slab_smear;
mod smear;

pub(crate) use round_robin::RoundRobin;
pub(crate) use slab_smear::{SlabSmear, strongest_split};
pub(crate) use smear::Smear;

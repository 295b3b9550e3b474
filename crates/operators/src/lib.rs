#![doc = include_str!("../README.md")]

mod classifier;
mod cpn;
mod inner;
mod outer;

pub use classifier::{Batch, Classifier};
pub use cpn::{CpnBox, cs, ns, ps};
pub use inner::{iea, ieo};
pub use outer::{Ac3, BoxNarrowing, Hc4Revise, Oco};

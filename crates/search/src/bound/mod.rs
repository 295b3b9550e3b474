//! Each file lowers a node's bound or shrinks its box.

mod balls;
mod clique;
mod conflicts;
mod hc4;
mod intervals;
mod lagrangian;
mod slabs;
mod sweep;

pub(crate) use clique::Clique;
pub(crate) use conflicts::LinearConflicts;
pub(crate) use hc4::{Hc4, MOST_PROPAGATED_ROWS};
pub(crate) use intervals::NaturalExtension;
pub(crate) use slabs::Slabs;

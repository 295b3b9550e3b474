#![doc = include_str!("../README.md")]

mod best_sets;
mod conflicts;
mod explainer;
mod explanation;
mod json;
mod loosen;
mod oracle;
mod relax;
mod rows;
mod text;

pub use explainer::{Explainer, explain};
pub use explanation::{BoundMove, Conflict, ConstraintId, Explanation, GiveUp, Relaxation};

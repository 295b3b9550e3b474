#![doc = include_str!("../README.md")]

mod best_sets;
mod conflicts;
mod correction;
mod explainer;
mod explanation;
mod json;
mod linear;
mod loosen;
mod oracle;
mod point;
mod relax;
mod rows;
mod text;

pub use correction::Correction;
pub use explainer::{Explainer, explain};
pub use explanation::{BoundMove, Conflict, ConstraintId, Explanation, GiveUp, Relaxation};

#![doc = include_str!("../README.md")]

mod arithmetic;
mod compile;
mod condition;
mod constraint;
mod error;
mod expr;
mod flat;
mod model;
mod score;
#[cfg(feature = "proptest")]
mod strategies;

pub use compile::{Band, Compiled, Edge, Logic, Rivals, Tape};
pub use condition::{Condition, ConditionKind};
pub use constraint::Constraint;
pub use error::ModelError;
pub use expr::{Expr, ExprKind, Var};
pub use flat::Flat;
pub use model::{Model, Variable};
pub use score::{ParseScoreError, Score};
#[cfg(feature = "proptest")]
pub use strategies::{arb_condition, arb_expr, arb_model, reference_verdict};

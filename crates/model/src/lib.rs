#![doc = include_str!("../README.md")]

mod arithmetic;
mod compile;
mod condition;
mod constraint;
mod error;
mod exact;
mod expr;
mod flat;
mod model;
mod overrides;
mod score;
#[cfg(feature = "proptest")]
mod strategies;

pub use compile::Compiled;
pub use condition::{Condition, ConditionKind};
pub use constraint::Constraint;
pub use error::ModelError;
pub use exact::{Fraction, ParseFractionError};
pub use expr::{Expr, ExprKind, Var};
pub use model::{Model, Variable};
pub use score::{ParseScoreError, Score};
#[cfg(feature = "proptest")]
pub use strategies::{arb_condition, arb_expr, arb_model, reference_verdict};

/// What the other `maxncsp` crates need from this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::compile::{
        Band, Chart, Edge, Lifted, Logic, Match, Norm, Part, Projective, Reach, Rivals, Shear, Tape, Units,
        orthogonalise,
    };
    pub use crate::condition::ClosedCondition;
    pub use crate::exact::{DecimalCells, LinearComparison, LongCell, Value, holds, verdict};
    pub use crate::expr::Heading;
    pub use crate::flat::Flat;
    pub use crate::overrides::Overrides;
}

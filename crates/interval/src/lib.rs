//! Interval arithmetic whose bounds are proofs.
//!
//! An [`Interval`] is a closed set of reals, and every operation returns a set that holds the exact
//! result. An [`Enclosure`] also says whether an expression is defined on a whole box. An [`Evaluator`]
//! runs one [`Program`] on many rows of a table at once, on the vector instructions of this processor.
//!
//! The bounds hold in the default floating-point mode only. In a process where another library may change the
//! rounding or turn on flush-to-zero, compute inside [`with_default_float_mode`], on each thread.
//!
//! ```
//! use maxncsp_interval::{Interval, Relation, UnaryOp, Verdict};
//!
//! let tenth = Interval::from_decimal("0.1")?;
//! assert!((tenth * Interval::point(10.0)).contains(1.0));
//!
//! // A root is never negative, but half of this range has none.
//! let root = UnaryOp::Sqrt.apply(Interval::new(-1.0, 1.0).into());
//! assert_eq!(Relation::Ge.verdict(root, Interval::ZERO.into()), Verdict::Undecided);
//! # Ok::<(), maxncsp_interval::DecimalError>(())
//! ```

mod affine;
mod arithmetic;
mod backward;
mod boxes;
mod decimal;
mod enclosure;
mod evaluator;
mod float_mode;
mod functions;
mod groups;
mod interval;
mod kernel;
mod lanes;
mod op;
mod processor;
mod program;
#[cfg(feature = "proptest")]
mod strategies;
mod variants;

pub use boxes::{IntervalBox, volume};
pub use decimal::DecimalError;
pub use enclosure::Enclosure;
pub use evaluator::Evaluator;
pub use float_mode::with_default_float_mode;
pub use interval::Interval;
pub use kernel::Kernel;
pub use op::{BinaryOp, Relation, UnaryOp, Verdict};
pub use program::{BATCH, Program, Step};
#[cfg(feature = "proptest")]
pub use strategies::{arb_box, arb_float, arb_interval, arb_point_in};

/// What the other `maxncsp` crates need from this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::affine::{AffineEvaluator, AffineForms};
    pub use crate::float_mode::FloatMode;
    pub use crate::groups::{Tree, first_of_group, touch, widen};
    pub use crate::kernel::limit_lanes;
    pub use crate::program::{ClosedStep, evaluate};
}

#![doc = include_str!("../README.md")]

mod memory;
mod verification;

pub use maxncsp_explain as explain;
#[doc(hidden)]
pub use maxncsp_fit as fit;
pub use maxncsp_formats as formats;
pub use maxncsp_interval as interval;
pub use maxncsp_model as model;
pub use maxncsp_operators as operators;
pub use maxncsp_report as report;
pub use maxncsp_search as search;
pub use maxncsp_verify as verify;

pub use explain::{Explainer, Explanation, explain};
pub use formats::{LoadError, LoadOptions, Loaded, load};
pub use interval::{Interval, IntervalBox, with_default_float_mode};
pub use memory::default_memory_limit;
pub use model::{Condition, Constraint, Expr, Fraction, Model, ModelError, Score, Var};
pub use report::{Destination, Outcome, Plot, PlotFormat, Region, Report, ResultFile, RunOptions};
pub use search::{
    Algorithm, Cancel, Goal, Settings, SettingsError, Solution, Solver, Status, StopReason, solve,
};
pub use verification::claim_of;

/// The options that read a model as it was, or will be, read for a run with `options`.
#[must_use]
pub fn load_options(options: &RunOptions) -> LoadOptions {
    LoadOptions::from_overrides(options.overrides().clone())
}

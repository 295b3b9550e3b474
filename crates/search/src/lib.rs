#![doc = include_str!("../README.md")]

mod auto;
mod bound;
mod branch;
mod core;
#[cfg(feature = "distribute")]
pub mod distribute;
mod execute;
mod monitor;
mod paper;
mod pave;
mod primal;
mod relax;
mod settings;
mod solution;
mod solver;
#[cfg(feature = "proptest")]
mod soundness;
mod strategy;
mod tree;
mod witness;

pub use auto::techniques;
pub use monitor::{Cancel, Phase, Progress};
pub use paper::{Choice, ChooseConfiguration, Cls, Configuration, Mid};
pub use settings::{Algorithm, ClsParameters, Goal, Settings, SettingsError};
pub use solution::{Solution, Stats, Status, StopReason, TechniqueStats};
pub use solver::{Solver, solve};
#[cfg(feature = "proptest")]
pub use soundness::assert_inner_boxes_sound;
pub use witness::{Near, Witness};

/// What the other `maxncsp` crates need from this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::primal::{guess::guess, refit::refit};
    pub use crate::relax::polyhedron::{Conflict, Multiple};
    pub use crate::solution::{GapCause, SolutionParts};
    pub use crate::strategy::{Allowance, LinearOracle, Reply};
}

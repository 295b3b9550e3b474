#![doc = include_str!("../README.md")]

mod auto;
mod conflicts;
#[cfg(feature = "distribute")]
pub mod distribute;
mod effort;
mod findings;
mod monitor;
mod paper;
mod settings;
mod slabs;
mod solution;
mod solver;
#[cfg(feature = "proptest")]
mod soundness;
mod witness;

pub use monitor::{Cancel, Phase, Progress};
pub use paper::{Choice, ChooseConfiguration, Cls, ClsParameters, Configuration, Mid};
pub use settings::{Algorithm, Goal, Settings, SettingsError};
pub use solution::{Solution, Stats, Status, StopReason};
pub use solver::{Solver, solve};
#[cfg(feature = "proptest")]
pub use soundness::assert_inner_boxes_sound;
pub use witness::{Near, Witness};

/// What the other `maxncsp` crates need from this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::solution::SolutionParts;
}

//! Steps on the whole model, which interrupt the rounds of a proof or follow its paving.

mod alternatives;
mod cases;
mod central_point;
mod components;
mod coordinates;
mod finite_box;
mod hitting_sets;
mod homogenisation;
mod near;
mod plan;
mod root_conflicts;
mod ties;

pub(crate) use alternatives::Alternatives;
pub(crate) use cases::Cases;
pub(crate) use central_point::CentralPoint;
pub(crate) use components::Components;
pub(crate) use coordinates::{Centring, Logarithms, Whitening};
pub(crate) use finite_box::FiniteBox;
pub use hitting_sets::{Allowance, LinearOracle, Reply};
pub(crate) use hitting_sets::{HittingSets, LinearRanges};
pub(crate) use homogenisation::Homogenisation;
pub(crate) use near::StuckPoints;
pub(crate) use plan::{Plan, Steps};
pub(crate) use root_conflicts::RootConflicts;
pub(crate) use ties::DroppingTies;

//! What every part of the search shares: boxes and their rows, the incumbent, and the traits of techniques.

mod budget;
mod context;
mod cover;
mod derivation;
mod evaluators;
mod findings;
mod held;
mod ids;
mod job;
pub(crate) mod lanes;
mod mask;
mod node;
pub(crate) mod points;
mod projection;
mod roots;
mod scope;
mod statistics;
pub(crate) mod table;
mod technique;
mod traits;

pub(crate) use budget::WorkBudget;
pub(crate) use context::{Context, Run};
pub(crate) use cover::{Cover, hull, islands};
#[cfg(feature = "distribute")]
pub(crate) use derivation::to_sides;
pub(crate) use derivation::{Change, Derivation, to_bounds};
pub(crate) use evaluators::{Evaluators, batch_work};
pub(crate) use findings::{Findings, Incumbent};
pub(crate) use held::{Held, Trail};
#[cfg(feature = "distribute")]
pub(crate) use ids::Ids;
pub(crate) use job::Job;
pub(crate) use lanes::MOST_AXES;
pub(crate) use mask::{Mask, bits};
pub(crate) use maxncsp_interval::internal::widen;
pub(crate) use node::{Effect, Node};
pub(crate) use projection::{Projection, incumbent_near};
pub(crate) use roots::{Attempt, MOST_NEWTON_AXES, NearPoint, NearPoints, equalities, needs_an_equality};
pub(crate) use scope::{Bracket, Place, Scope};
pub(crate) use statistics::{Meter, Statistics};
pub(crate) use table::Table;
pub(crate) use technique::{Metered, Set, Technique, always_applies, techniques};
pub(crate) use traits::{Bound, Branch, Heuristic, Primal, Split};

//! The tree of boxes: the descent, its two users, and the proof's queue. It is generic over the techniques.

mod descent;
mod explorer;
mod isolation;
mod kit;
mod measure;
mod paving;
mod plunge;
mod proof;
mod proving;
mod purpose;
mod queue;
mod starts;
mod task;

pub(crate) use explorer::Explorer;
pub(crate) use isolation::{Aim as IsolationAim, Isolation, Leaf as IsolationLeaf, is_system_of_equations};
pub(crate) use kit::Techniques;
pub(crate) use measure::Measure;
pub(crate) use proof::{Pace, Proof};
#[cfg(feature = "distribute")]
pub(crate) use proving::Order;
#[cfg(feature = "distribute")]
pub(crate) use task::Plunge;
pub(crate) use task::{Aim, Leaf, Orders, Outcome, Overflow, Round, Task};

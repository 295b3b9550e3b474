//! Outer contracting operators (Def. 2), and their propagation.

mod ac3;
mod box_narrowing;
mod hc4;
mod shaving;

pub use ac3::Ac3;
pub use box_narrowing::BoxNarrowing;
pub use hc4::Hc4Revise;
use maxncsp_interval::Interval;
use maxncsp_model::Compiled;
pub use shaving::Shaving;

/// An outer contracting operator: it shrinks a box, and loses no point that satisfies the constraint.
pub trait Oco {
    /// The model whose constraints it contracts by.
    fn model(&self) -> &Compiled;

    /// Shrinks `region` round its points that satisfy `constraint`. Returns `false` if it proves that
    /// there is none; `region` is then some part of what it was, and means nothing.
    ///
    /// # Panics
    /// If the model has no such constraint, or more variables than `region` has sides.
    #[must_use]
    fn contract(&mut self, constraint: u32, region: &mut [Interval]) -> bool;
}

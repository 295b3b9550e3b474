//! What a result asserts, as plain data.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::{Fraction, Score};

/// Where a real point is, for which the claimed floats only stand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Location {
    /// At these fractions.
    Exact(Vec<Fraction>),
    /// Somewhere in this box.
    Within(IntervalBox),
}

impl Location {
    pub(crate) fn dimension(&self) -> usize {
        match self {
            Self::Exact(point) => point.len(),
            Self::Within(sides) => sides.len(),
        }
    }
}

/// An answer to be checked. Start from [`Claim::default`], which says that the model is infeasible.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Claim {
    /// The weight of the witness's subset.
    pub lower: Option<Score>,
    /// No point that satisfies the hard constraints scores more. `None` says that there is no such point.
    pub upper: Option<Score>,
    /// In this box, no such point scores more than this.
    pub within: Option<(IntervalBox, Score)>,
    /// Whether the bounds are said to be equal.
    pub optimal: bool,
    /// The boxes hold every point that satisfies the hard constraints and scores this much.
    pub level: Option<Score>,
    /// Sets of soft constraints, each in ascending order, numbered as in the model.
    pub subsets: Vec<Vec<usize>>,
    /// A point that satisfies the hard constraints, and the index of a subset that it satisfies.
    pub witness: Option<(Vec<f64>, usize)>,
    /// Where the witness is, if it is no float point.
    pub witness_location: Option<Location>,
    /// Further points that reach the level, each with its subset and, if it is no float point, its location.
    pub roots: Vec<(Vec<f64>, usize, Option<Location>)>,
    /// The sides of the inner boxes, box after box.
    pub inner_sides: Vec<Interval>,
    /// For each inner box, the index of a subset that all its points satisfy.
    pub inner_subsets: Vec<usize>,
    /// The sides of the boundary boxes, box after box.
    pub boundary_sides: Vec<Interval>,
}

/// A [`Claim`] that does not fit its model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ClaimError {
    /// The witness or a list of sides has the wrong length for this many variables.
    #[error("the points and boxes do not have one entry for each of the model's {0} variables")]
    Dimension(usize),
    /// A box has an empty side.
    #[error("a box has an empty side")]
    EmptyBox,
    /// The witness or a box names this subset, which is not in the list.
    #[error("there is no subset {0}")]
    UnknownSubset(usize),
    /// This subset repeats a constraint, is out of order, or names one that the model lacks.
    #[error("subset {0} is not an ascending list of the model's soft constraints")]
    BadSubset(usize),
}

impl Claim {
    /// The inner boxes, then the boundary ones.
    pub(crate) fn boxes(&self, dimension: usize) -> Vec<&[Interval]> {
        let inner =
            (0..self.inner_subsets.len()).map(|index| &self.inner_sides[index * dimension..][..dimension]);
        inner.chain(self.boundary_sides.chunks(dimension.max(1))).collect()
    }

    /// Where one of [`boxes`](Self::boxes) is in a result file.
    pub(crate) fn box_name(&self, index: usize) -> String {
        match index.checked_sub(self.inner_subsets.len()) {
            None => format!("inner[{index}]"),
            Some(index) => format!("boundary[{index}]"),
        }
    }
}

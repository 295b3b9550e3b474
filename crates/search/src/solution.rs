//! The answer of a search.

use std::collections::BTreeMap;

use maxncsp_interval::{Interval, IntervalBox, all_variants, volume, with_default_float_mode};
use maxncsp_model::Score;

use crate::{Near, Witness};

/// How a search ended. The guarantees hold in every case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The bounds are equal.
    Optimal,
    /// The search ended, and the arithmetic cannot close the bracket.
    Gap,
    /// No point satisfies the hard constraints.
    Infeasible,
    /// A limit or a cancellation ended it.
    #[default]
    Stopped,
}

impl Status {
    /// Every status.
    pub const ALL: &[Self] = all_variants![Optimal, Gap, Infeasible, Stopped];

    /// Its name in result files.
    #[must_use]
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Gap => "gap",
            Self::Infeasible => "infeasible",
            Self::Stopped => "stopped",
        }
    }
}

/// Why a search has the status [`Status::Stopped`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// The time limit passed.
    TimeLimit,
    /// The memory limit was near.
    MemoryLimit,
    /// The caller cancelled it.
    Cancelled,
}

impl StopReason {
    /// Every reason.
    pub const ALL: &[Self] = all_variants![TimeLimit, MemoryLimit, Cancelled];

    /// Its name in result files.
    #[must_use]
    pub fn name(self) -> &'static str {
        match self {
            Self::TimeLimit => "time-limit",
            Self::MemoryLimit => "memory-limit",
            Self::Cancelled => "cancelled",
        }
    }
}

/// What holds a bracket open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GapCause {
    /// Floats decide nothing far out on an unbounded axis.
    Distance,
    /// A box with no float inside is still undecided.
    Rounding,
    /// One of the paper's algorithms stopped splitting at its precision.
    Precision,
}

/// What a search cost.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// The boxes examined.
    pub nodes: u64,
    /// The time from the model to the finished answer.
    pub seconds: f64,
    /// The time at which the final lower bound was first reached.
    pub seconds_to_best: Option<f64>,
}

/// What one technique of `auto` cost and gained.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TechniqueStats {
    /// How often it ran.
    pub calls: u64,
    /// The operations that it took, in units of about a nanosecond. Those of techniques that it ran count too.
    pub work: u64,
    /// The calls that lowered a bound, shrank or split a box, or found a better point.
    pub successes: u64,
}

/// The fields of a [`Solution`], to build one from a stored result. Each is described there.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct SolutionParts {
    pub status: Status,
    pub stop_reason: Option<StopReason>,
    pub lower: Option<Score>,
    pub upper: Option<Score>,
    pub level: Option<Score>,
    pub dimension: usize,
    pub subsets: Vec<Vec<usize>>,
    pub witness: Option<Witness>,
    pub roots: Vec<Witness>,
    pub near: Option<Near>,
    pub within: Option<(IntervalBox, Score)>,
    /// The sides of the inner boxes, box after box.
    pub inner_sides: Vec<Interval>,
    /// The subset of each inner box.
    pub inner_subsets: Vec<usize>,
    /// The sides of the boundary boxes, box after box.
    pub boundary_sides: Vec<Interval>,
    pub gap_cause: Option<GapCause>,
    pub blamed_soft: Vec<usize>,
    pub blamed_hard: Vec<usize>,
    pub stats: Stats,
    pub techniques: BTreeMap<String, TechniqueStats>,
}

/// A bracket on the optimum, a witness, and a paving of the points that reach the level.
///
/// Every point that satisfies the hard constraints and scores the level or more lies in an inner or a
/// boundary box, and boxes share faces at most.
#[derive(Clone, Debug)]
pub struct Solution(SolutionParts);

impl Solution {
    /// A solution read from elsewhere, or `None` if its lengths and indices do not fit together.
    /// Nothing is proved.
    #[doc(hidden)]
    #[must_use]
    pub fn from_parts(parts: SolutionParts) -> Option<Self> {
        let known = |subset: usize| subset < parts.subsets.len();
        let fits = parts.inner_sides.len() == parts.inner_subsets.len().checked_mul(parts.dimension)?
            && parts.boundary_sides.len().is_multiple_of(parts.dimension)
            && parts.inner_subsets.iter().copied().all(known)
            && parts
                .witness
                .iter()
                .chain(&parts.roots)
                .all(|witness| witness.has_dimension(parts.dimension) && known(witness.subset()))
            && parts.within.iter().all(|(sides, _)| sides.len() == parts.dimension)
            && parts.near.iter().all(|near| near.point().len() == parts.dimension && known(near.subset()));
        fits.then_some(Self(parts))
    }

    pub(crate) fn new(parts: SolutionParts) -> Self {
        Self(parts)
    }

    /// Its fields.
    #[doc(hidden)]
    #[must_use]
    pub fn into_parts(self) -> SolutionParts {
        self.0
    }

    /// How the search ended.
    #[must_use]
    pub fn status(&self) -> Status {
        self.0.status
    }

    /// What stopped it, if anything did.
    #[must_use]
    pub fn stop_reason(&self) -> Option<StopReason> {
        self.0.stop_reason
    }

    /// The score of the witness, if there is one.
    #[must_use]
    pub fn lower(&self) -> Option<Score> {
        self.0.lower
    }

    /// No point scores more. `None` if the model is infeasible.
    #[must_use]
    pub fn upper(&self) -> Option<Score> {
        self.0.upper
    }

    /// The score that is paved, unless paving was skipped.
    #[must_use]
    pub fn level(&self) -> Option<Score> {
        self.0.level
    }

    /// The number of variables.
    #[must_use]
    pub fn dimension(&self) -> usize {
        self.0.dimension
    }

    /// Sets of soft constraints, each ascending, numbered as in the model. They omit rows of weight 0.
    #[must_use]
    pub fn subsets(&self) -> &[Vec<usize>] {
        &self.0.subsets
    }

    /// The best point found. Its subset weighs the lower bound.
    #[must_use]
    pub fn witness(&self) -> Option<&Witness> {
        self.0.witness.as_ref()
    }

    /// Further proved points of the level, which show that groups of boundary boxes are not empty. Each
    /// isolated solution of equalities is here, or is the witness.
    #[must_use]
    pub fn roots(&self) -> &[Witness] {
        &self.0.roots
    }

    /// With [`Status::Gap`], a point that would beat the lower bound but for rounding.
    #[must_use]
    pub fn near(&self) -> Option<&Near> {
        self.0.near.as_ref()
    }

    /// The inner boxes, each with the index of its subset. Every real point of one lies in the domain
    /// and satisfies the hard constraints and the subset, which weighs the level or more.
    pub fn inner(&self) -> impl ExactSizeIterator<Item = (&[Interval], usize)> + Clone {
        let dimension = self.0.dimension;
        let subsets = self.0.inner_subsets.iter().enumerate();
        subsets.map(move |(index, &subset)| (&self.0.inner_sides[index * dimension..][..dimension], subset))
    }

    /// The boxes that may hold points of the level, and others.
    pub fn boundary(&self) -> impl ExactSizeIterator<Item = &[Interval]> + Clone {
        self.0.boundary_sides.chunks_exact(self.0.dimension.max(1))
    }

    /// The total volume of the inner boxes. A flat box has none.
    #[must_use]
    pub fn inner_volume(&self) -> f64 {
        with_default_float_mode(|| self.inner().fold(0.0, |total, (sides, _)| total + volume(sides)))
    }

    /// The total volume of the boundary boxes.
    #[must_use]
    pub fn boundary_volume(&self) -> f64 {
        with_default_float_mode(|| self.boundary().fold(0.0, |total, sides| total + volume(sides)))
    }

    /// With [`Status::Gap`], its cause. A stored result does not have it.
    #[doc(hidden)]
    #[must_use]
    pub fn gap_cause(&self) -> Option<GapCause> {
        self.0.gap_cause
    }

    /// With [`Status::Gap`], the soft constraints that stayed undecided where the bracket is open.
    #[must_use]
    pub fn blamed_soft(&self) -> &[usize] {
        &self.0.blamed_soft
    }

    /// The same for hard constraints. With neither, a bound of the domain that is no float is to blame.
    #[must_use]
    pub fn blamed_hard(&self) -> &[usize] {
        &self.0.blamed_hard
    }

    /// After a gap that only far places on unbounded axes hold open: a finite box that holds the witness, and a
    /// score that no point of it passes.
    #[must_use]
    pub fn within(&self) -> Option<(&[Interval], Score)> {
        self.0.within.as_ref().map(|(sides, upper)| (&sides[..], *upper))
    }

    /// What the search cost.
    #[must_use]
    pub fn stats(&self) -> Stats {
        self.0.stats
    }

    /// Each technique of `auto` that applied to the model and was on, in alphabetical order.
    pub fn techniques(&self) -> impl ExactSizeIterator<Item = (&str, TechniqueStats)> {
        self.0.techniques.iter().map(|(name, stats)| (name.as_str(), *stats))
    }
}

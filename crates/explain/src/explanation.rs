//! The answer.

use std::collections::BTreeMap;

use maxncsp_interval::Relation;
use maxncsp_model::Score;
use maxncsp_search::{Status, StopReason};

use crate::{Correction, point::Point};

/// One constraint of a model. Each row of a table is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ConstraintId {
    /// Its place in [`Model::soft_rows`](maxncsp_model::Model::soft_rows).
    Soft(usize),
    /// Its place in [`Model::hard_rows`](maxncsp_model::Model::hard_rows).
    Hard(usize),
}

/// Soft constraints whose loss leaves the best score that was found.
#[derive(Clone, Debug, PartialEq)]
pub struct GiveUp {
    pub(crate) constraints: Vec<ConstraintId>,
    pub(crate) point: Point,
    pub(crate) is_near: bool,
}

impl GiveUp {
    /// Ascending; empty if everything can hold. Rows of weight 0 are never listed.
    #[must_use]
    pub fn constraints(&self) -> &[ConstraintId] {
        &self.constraints
    }

    /// A point proved to satisfy the hard constraints and all the other soft ones. Where that solves
    /// equalities, these are floats near it.
    #[must_use]
    pub fn point(&self) -> &[f64] {
        &self.point.floats
    }

    /// Whether the rest is only known to hold to within rounding. That is then true of its relaxations too.
    #[must_use]
    pub fn is_near(&self) -> bool {
        self.is_near
    }
}

/// Constraints proved to have no common point in the domain.
#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    pub(crate) constraints: Vec<ConstraintId>,
    pub(crate) hard: Vec<ConstraintId>,
    pub(crate) minimal: bool,
}

impl Conflict {
    /// Ascending. They are all soft, unless the model is infeasible: then they are all hard.
    #[must_use]
    pub fn constraints(&self) -> &[ConstraintId] {
        &self.constraints
    }

    /// The hard constraints that the proof of a soft conflict uses.
    #[must_use]
    pub fn hard(&self) -> &[ConstraintId] {
        &self.hard
    }

    /// Whether it is proved that without any one of [`constraints`](Self::constraints) the others can hold,
    /// along with every hard constraint if they are soft.
    #[must_use]
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }
}

/// A new value for the constant side of one comparison.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BoundMove {
    pub(crate) comparison: usize,
    pub(crate) relation: Relation,
    pub(crate) from: f64,
    pub(crate) to: f64,
}

impl BoundMove {
    /// Its place in [`Condition::comparisons`](maxncsp_model::Condition::comparisons).
    #[must_use]
    pub fn comparison(&self) -> usize {
        self.comparison
    }

    /// How the value must compare with the bound, after any `not`: `Le` or `Lt` for an upper bound.
    #[must_use]
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// The bound as it is, to 15 digits.
    #[must_use]
    pub fn from(&self) -> f64 {
        self.from
    }

    /// A bound that works, read as the decimal that it prints as.
    #[must_use]
    pub fn to(&self) -> f64 {
        self.to
    }
}

/// How far a constraint must be loosened to hold with the rest.
///
/// Loosening by `t` reads `a <= b` as `a <= b + t`, `a >= b` as `a >= b - t` and `a == b` as
/// `abs(a - b) <= t`, in every comparison. Amounts are read as the decimals that they print as.
#[derive(Clone, Debug, PartialEq)]
pub struct Relaxation {
    pub(crate) constraint: ConstraintId,
    pub(crate) give_up: Option<usize>,
    pub(crate) too_little: Option<f64>,
    pub(crate) enough: Option<(f64, Vec<f64>)>,
    pub(crate) moves: Vec<BoundMove>,
    pub(crate) correction: Option<Correction>,
}

impl Relaxation {
    /// The constraint that is loosened.
    #[must_use]
    pub fn constraint(&self) -> ConstraintId {
        self.constraint
    }

    /// The index in [`Explanation::give_up`] of the set that it belongs to: the rest is everything outside
    /// that set. `None` for a hard constraint, where the rest is the other hard ones.
    #[must_use]
    pub fn give_up(&self) -> Option<usize> {
        self.give_up
    }

    /// An amount proved not to suffice. It is infinite if the constraint is undefined wherever the rest holds.
    #[must_use]
    pub fn too_little(&self) -> Option<f64> {
        self.too_little
    }

    /// An amount proved to suffice.
    #[must_use]
    pub fn enough(&self) -> Option<f64> {
        self.enough.as_ref().map(|(amount, _)| *amount)
    }

    /// A point that satisfies the rest, and the constraint once loosened by [`enough`](Self::enough).
    #[must_use]
    pub fn point(&self) -> Option<&[f64]> {
        self.enough.as_ref().map(|(_, point)| &point[..])
    }

    /// New bounds that together make the constraint hold at that point. Empty if a comparison that fails
    /// there has no constant side, or is `==` or `!=`.
    #[must_use]
    pub fn moves(&self) -> &[BoundMove] {
        &self.moves
    }

    /// For an equality with a constant side, also one with a tolerance, the value that it has at that point.
    #[must_use]
    pub fn correction(&self) -> Option<Correction> {
        self.correction
    }
}

/// Why a model cannot have everything. `Display` gives a readable account.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Explanation {
    pub(crate) status: Status,
    pub(crate) stop_reason: Option<StopReason>,
    pub(crate) lower: Option<Score>,
    pub(crate) upper: Option<Score>,
    pub(crate) near: Option<Score>,
    pub(crate) total: Score,
    pub(crate) variables: Vec<String>,
    pub(crate) names: BTreeMap<ConstraintId, String>,
    pub(crate) undecided: Vec<ConstraintId>,
    pub(crate) give_up: Vec<GiveUp>,
    pub(crate) conflicts: Vec<Conflict>,
    pub(crate) relaxations: Vec<Relaxation>,
    pub(crate) has_every_set: bool,
    pub(crate) has_every_conflict: bool,
    pub(crate) has_every_relaxation: bool,
}

impl Explanation {
    /// How the search for the optimum ended. Only with `Optimal` are the sets to give up proved best.
    #[must_use]
    pub fn status(&self) -> Status {
        self.status
    }

    /// What cut any part short, if anything did. Otherwise the explanation is the same in every run.
    #[must_use]
    pub fn stop_reason(&self) -> Option<StopReason> {
        self.stop_reason
    }

    /// The best score that is proved. Each set to give up leaves it, unless there is a [`near`](Self::near) one.
    #[must_use]
    pub fn lower(&self) -> Option<Score> {
        self.lower
    }

    /// A better score that each set to give up leaves, where the [`undecided`](Self::undecided) constraints agree
    /// to within rounding.
    #[must_use]
    pub fn near(&self) -> Option<Score> {
        self.near
    }

    /// No point scores more. `None` if the model is infeasible.
    #[must_use]
    pub fn upper(&self) -> Option<Score> {
        self.upper
    }

    /// With `Gap`, the constraints that the arithmetic could not decide.
    #[must_use]
    pub fn undecided(&self) -> &[ConstraintId] {
        &self.undecided
    }

    /// The best sets to give up that were found, in the model's order.
    #[must_use]
    pub fn give_up(&self) -> &[GiveUp] {
        &self.give_up
    }

    /// The conflicts that were found, smallest first.
    #[must_use]
    pub fn conflicts(&self) -> &[Conflict] {
        &self.conflicts
    }

    /// One for each constraint of each set to give up, as far as the limits allowed. In an infeasible model,
    /// one for each hard constraint without which the others were proved to hold.
    #[must_use]
    pub fn relaxations(&self) -> &[Relaxation] {
        &self.relaxations
    }

    /// Whether it is proved that there is no other best set to give up.
    #[must_use]
    pub fn has_every_set(&self) -> bool {
        self.has_every_set
    }

    /// Whether it is proved that there is no other minimal conflict.
    #[must_use]
    pub fn has_every_conflict(&self) -> bool {
        self.has_every_conflict
    }

    /// Whether no relaxation was left out for lack of time, effort or room.
    #[must_use]
    pub fn has_every_relaxation(&self) -> bool {
        self.has_every_relaxation
    }

    /// The full name of a constraint that this explanation mentions.
    #[must_use]
    pub fn name(&self, constraint: ConstraintId) -> Option<&str> {
        self.names.get(&constraint).map(String::as_str)
    }

    pub(crate) fn names_of(&self, constraints: &[ConstraintId]) -> Vec<&str> {
        constraints.iter().filter_map(|&constraint| self.name(constraint)).collect()
    }
}

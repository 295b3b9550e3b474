//! What a check found.

use std::fmt;

use maxncsp_model::Score;

use crate::trusted::{hunt::Quarry, point::Root};

/// One thing that a result promises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guarantee {
    /// The witness reaches the lower bound, and the bounds agree with each other.
    LowerBound,
    /// No point scores more than the upper bound.
    UpperBound,
    /// Every point of an inner box, and every root, reaches the level.
    Soundness,
    /// Every point that reaches the level is in a box.
    Completeness,
    /// Boxes share faces at most.
    NoOverlap,
}

pub(crate) const GUARANTEES: [Guarantee; 5] = [
    Guarantee::LowerBound,
    Guarantee::UpperBound,
    Guarantee::Soundness,
    Guarantee::Completeness,
    Guarantee::NoOverlap,
];

impl fmt::Display for Guarantee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::LowerBound => "lower bound",
            Self::UpperBound => "upper bound",
            Self::Soundness => "soundness",
            Self::Completeness => "completeness",
            Self::NoOverlap => "no overlap",
        })
    }
}

/// What became of one guarantee. A reason can quote the model's names and labels, unescaped.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Finding {
    /// It holds, in exact real arithmetic.
    Proved,
    /// The result promises nothing of this kind, such as a paving.
    NotClaimed,
    /// The search for a counter-example found none, but could not clear everything; or the check was stopped.
    #[non_exhaustive]
    Undecided {
        /// How many boxes it could not clear; 0 if it was stopped outside a search.
        boxes: usize,
        /// Their total volume, leaving out the variables that the model fixes.
        volume: f64,
    },
    /// The witness or some inner boxes could be neither proved nor refuted. This rejects the result.
    #[non_exhaustive]
    Unproved {
        /// The first thing that could not be proved.
        reason: String,
        /// How many inner boxes are left unproved.
        boxes: usize,
        /// Their total volume, leaving out the variables that the model fixes.
        volume: f64,
    },
    /// It is false.
    #[non_exhaustive]
    Refuted {
        /// What is wrong.
        reason: String,
        /// A point that shows it, unless the result contradicts itself. It is rounded if the reason says so.
        point: Option<Vec<f64>>,
    },
}

impl Finding {
    /// Whether this alone rejects the result.
    #[must_use]
    pub fn rejects(&self) -> bool {
        matches!(self, Self::Unproved { .. } | Self::Refuted { .. })
    }

    pub(crate) fn contradiction(reason: impl Into<String>) -> Self {
        Self::Refuted { reason: reason.into(), point: None }
    }

    pub(crate) fn counterexample(root: &Root, quarry: Quarry, score: Score) -> Self {
        let reason = match quarry {
            Quarry::Feasible => "a point satisfies the hard constraints".to_owned(),
            Quarry::AtLeast(_) => format!("a point that scores {score} or more is in no box"),
            Quarry::Above(bound) => format!("a point scores {score} or more, above the bound {bound}"),
        };
        let note = if root.location.is_some() { " (its coordinates are rounded)" } else { "" };
        Self::refuted_at(root.point.clone(), reason + note)
    }

    pub(crate) fn refuted_at(point: Vec<f64>, reason: impl Into<String>) -> Self {
        Self::Refuted { reason: reason.into(), point: Some(point) }
    }
}

/// A finding for each guarantee.
#[derive(Clone, Debug, PartialEq)]
pub struct Verification {
    findings: [Finding; GUARANTEES.len()],
    stopped: bool,
}

impl Verification {
    pub(crate) fn new(findings: [Finding; GUARANTEES.len()], stopped: bool) -> Self {
        Self { findings, stopped }
    }

    /// What became of one guarantee.
    #[must_use]
    pub fn finding(&self, guarantee: Guarantee) -> &Finding {
        &self.findings[guarantee as usize]
    }

    /// Each guarantee with its finding.
    pub fn findings(&self) -> impl Iterator<Item = (Guarantee, &Finding)> {
        GUARANTEES.into_iter().zip(&self.findings)
    }

    /// Whether a time limit or a request to stop cut the check short.
    #[must_use]
    pub fn was_stopped(&self) -> bool {
        self.stopped
    }

    /// Whether nothing is refuted and, unless the check was stopped first, the witness and the inner boxes are
    /// proved.
    #[must_use]
    pub fn is_accepted(&self) -> bool {
        !self.findings.iter().any(Finding::rejects)
    }

    /// Whether it is accepted with nothing left undecided.
    #[must_use]
    pub fn is_proved(&self) -> bool {
        self.findings.iter().all(|finding| matches!(finding, Finding::Proved | Finding::NotClaimed))
    }
}

//! All that the descent asks of its user.

use super::task::Outcome;
use crate::{
    core::{Job, Node, Place},
    relax::Facet,
};

/// What becomes of a box before any more work on it.
pub(super) enum Fate {
    Done,
    /// It is parked, unless a few more splits refute it.
    Tie,
    Open,
}

pub(super) trait Purpose {
    /// A paving looks for inner boxes where a proof looks for points.
    const IS_PAVING: bool;

    /// Takes what the box has to give, where `best` is the incumbent's score.
    fn take(&mut self, node: &Node, place: Place, best: Option<u128>, outcome: &mut Outcome) -> Fate;

    /// Takes a box that has no float inside on any axis that matters. True if the dive should end.
    fn take_unsplittable(
        &mut self,
        node: &Node,
        place: Place,
        best: Option<u128>,
        outcome: &mut Outcome,
    ) -> bool;

    /// Takes the box if it needs no more splits, given the axes that matter to it.
    fn take_leaf(&mut self, _: &Node, _: Place, _matters: impl Fn(usize) -> bool, _: &mut Outcome) -> bool {
        false
    }

    /// Paves a box with sharp slabs in closed form, if it can.
    fn take_facet(&mut self, _: &Node, _: Place, _: &mut Outcome) -> Facet {
        Facet::TooLarge
    }

    /// No side this narrow is split.
    fn narrowest(&self) -> f64 {
        0.0
    }

    /// Whether to hand the box back for now. In the `first_dive` no leaf has been reached yet.
    fn postpones(&self, _: &Node, _first_dive: bool) -> bool {
        false
    }

    fn prefers_second(&self, _children: &[Node; 2]) -> bool {
        false
    }

    fn begin(&mut self, job: &Job);

    /// Told that the subtree of a box is finished, and how many boxes the outcome had before it.
    fn end_subtree(&mut self, _: &Node, _: Place, _before: [usize; 3], _: &mut Outcome) {}
}

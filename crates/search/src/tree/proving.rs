//! The descent as a proof uses it: boxes are dropped once they cannot beat the incumbent.

use maxncsp_interval::Interval;

use super::{
    purpose::{Fate, Purpose},
    task::{Outcome, Overflow},
};
use crate::core::{Job, Node, Place, widen};

/// A dive leaves the boxes bounded below so many tenths of its job's bound to [`Overflow`].
const CUTOFF_TENTHS: u128 = 7;
/// Where bounds are backed up, the work above the cutoff is done again later. So it is lower, and holds only
/// while it is so many times the best score, when that work is a small part of the whole.
const BACK_UP_CUTOFF_TENTHS: u128 = 5;
const BACK_UP_LEAD: u128 = 2;
/// A finished subtree hands back at most so many boxes, where bounds are backed up.
const MOST_HANDED_BACK: usize = 4;

/// Which child goes first.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "distribute", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Order {
    /// So that a dive soon finds a good point.
    Promising,
    Outward,
    Inward,
    /// As if by chance. The others end on the edge of a region of stuck boxes, where most are refuted at the last.
    Scattered,
}

pub(super) struct Proving {
    order: Order,
    overflow: Overflow,
    /// Boxes bounded by this cannot lower the upper bound.
    stuck: Option<u128>,
    /// The bound of the job in hand.
    top: u128,
    /// Boxes bounded below this are left to the overflow.
    cutoff: u128,
}

impl Proving {
    pub fn new(order: Order, overflow: Overflow, stuck: Option<u128>) -> Self {
        Self { order, overflow, stuck, top: 0, cutoff: 0 }
    }
}

impl Purpose for Proving {
    const IS_PAVING: bool = false;

    fn begin(&mut self, job: &Job) {
        self.top = job.upper;
        self.cutoff = match self.overflow {
            Overflow::Queue => job.upper / 10 * CUTOFF_TENTHS,
            Overflow::BackUp => job.upper / 10 * BACK_UP_CUTOFF_TENTHS,
            Overflow::Finish => 0,
        };
    }

    #[inline]
    fn take(&mut self, node: &Node, _: Place, best: Option<u128>, _: &mut Outcome) -> Fate {
        if self.overflow == Overflow::BackUp && best > Some(self.cutoff / BACK_UP_LEAD) {
            self.cutoff = 0;
        }
        if Some(node.upper) <= best { Fate::Tie } else { Fate::Open }
    }

    /// The neighbours of a stuck box are as stuck, and there may be 2⁵² of them.
    fn take_unsplittable(
        &mut self,
        node: &Node,
        place: Place,
        best: Option<u128>,
        outcome: &mut Outcome,
    ) -> bool {
        let is_stuck = Some(node.upper) > best;
        if is_stuck { &mut outcome.stuck } else { &mut outcome.parked }.push(Job::of(node, place));
        is_stuck
    }

    #[inline]
    fn postpones(&self, node: &Node, first_dive: bool) -> bool {
        (!first_dive && node.upper < self.cutoff)
            || self.stuck.is_some_and(|stuck| node.upper <= stuck && stuck < self.top)
    }

    #[inline]
    fn prefers_second(&self, [first, second]: &[Node; 2]) -> bool {
        let promise = |node: &Node| (node.certain + node.upper, node.advice.at_centre);
        match self.order {
            Order::Promising => promise(second) > promise(first),
            Order::Outward => reaches_further(&second.sides, &first.sides),
            Order::Scattered => toss(&first.sides),
            Order::Inward => !reaches_further(&second.sides, &first.sides),
        }
    }

    #[inline]
    fn end_subtree(
        &mut self,
        node: &Node,
        place: Place,
        [pending, parked, stuck]: [usize; 3],
        outcome: &mut Outcome,
    ) {
        if self.overflow != Overflow::BackUp || outcome.stuck.len() > stuck {
            return;
        }
        let left = outcome.pending[pending..].iter().chain(&outcome.parked[parked..]);
        // The bound must fall, or the same job would come back for ever.
        if left.clone().count() > MOST_HANDED_BACK && left.clone().all(|job| job.upper < self.top) {
            let mut hull = Job { upper: 0, ..Job::of(node, place) };
            hull.sides.fill(Interval::EMPTY);
            for job in outcome.pending.drain(pending..).chain(outcome.parked.drain(parked..)) {
                widen(&mut hull.sides, &job.sides);
                hull.upper = hull.upper.max(job.upper);
            }
            outcome.pending.push(hull);
        }
    }
}

/// Whether `sides` reaches further from 0 than its sibling, on the first axis where they differ.
fn reaches_further(sides: &[Interval], sibling: &[Interval]) -> bool {
    let mut leads = sides.iter().zip(sibling).map(|(side, other)| side.mag() - other.mag());
    leads.find(|lead| lead.abs() > 0.0).is_some_and(|lead| lead > 0.0)
}

/// A bit that depends on every side, by Fibonacci hashing.
fn toss(sides: &[Interval]) -> bool {
    let mix = |hash: u64, side: &Interval| {
        (hash.rotate_left(29) ^ side.hi().to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    sides.iter().fold(0, mix).count_ones() % 2 == 1
}

//! Which cases to work on next, and when to give up.

use std::collections::VecDeque;
use std::ops::Range;

use crate::Claim;
use crate::trusted::hunt::{Hunt, Task};
use crate::trusted::rules::Rules;
use crate::trusted::tree::Tree;

/// The work allowed at effort 1, in interval operations: a minute or two of one core.
const WORK: f64 = 5e9;
/// More is allowed for each box, because there is a little to clear beside each.
const WORK_PER_BOX: f64 = 2e4;
/// Once a case is undecided, only a refutation is left to find. That gets this share of the work.
const SHARE_AFTER_DOUBT: f64 = 0.02;
const DIVES_IN_A_ROUND: usize = 32;
/// A dive gets a small part of the work so far, within these bounds.
const DIVE_WORK: (u64, u64) = (2_000, 2_000_000);
/// With about this much memory in waiting cases, the search turns depth-first.
const WAITING_BYTES: usize = 200 << 20;

/// In a small fit the two searches are nearly the same, and that for completeness spares most of the other.
/// Elsewhere it can take far longer, and would leave the upper bound no time.
pub(crate) fn is_completeness_first(claim: &Claim, rules: &Rules, paving: &Tree) -> bool {
    const MOST_AXES: usize = 4;
    const LEAST_RULES: usize = 50;
    let is_bounded = paving.root.hull.iter().all(|side| side.is_bounded());
    is_bounded && claim.level >= claim.upper && rules.dimension() <= MOST_AXES && rules.count() >= LEAST_RULES
}

pub(crate) struct Schedule {
    work: u64,
    limit: u64,
    after_doubt: u64,
}

impl Schedule {
    pub fn new(hunt: &Hunt) -> Self {
        let limit = (hunt.effort * WORK + WORK_PER_BOX * hunt.paving.boxes.len() as f64) as u64;
        let effort = if hunt.effort.is_finite() { hunt.effort } else { 1.0 };
        Self { work: 0, limit, after_doubt: (SHARE_AFTER_DOUBT * WORK * effort) as u64 }
    }

    /// The cases of the next round, and the work for each.
    pub fn round(&self, waiting: &VecDeque<Task>) -> Option<(Range<usize>, u64)> {
        let count = waiting.len().min(DIVES_IN_A_ROUND);
        if count == 0 || self.work >= self.limit {
            return None;
        }
        let stride = waiting.len() / count;
        let bytes = stride * waiting.iter().step_by(stride).map(bytes).sum::<usize>();
        let first = if bytes < WAITING_BYTES { 0 } else { waiting.len() - count };
        let share = (self.work / (4 * DIVES_IN_A_ROUND as u64)).clamp(DIVE_WORK.0, DIVE_WORK.1);
        Some((first..first + count, share))
    }

    pub fn record(&mut self, work: u64, has_doubt: bool) {
        self.work += work;
        if has_doubt {
            self.limit = self.limit.min(self.work.saturating_add(self.after_doubt));
        }
    }
}

fn bytes((_, case): &Task) -> usize {
    size_of::<Task>() + size_of_val(&**case.sides()) + size_of_val(case.open()) + case.slabs().bytes() / 4
}

//! The rule by which a costly technique gets more work while it succeeds.

/// Without any success it gets one part in so many of the other work, which caps what it can waste.
const SHARE: u64 = 4;
/// A box that is settled would have cost at least this many times as much to split.
const REWARD: u64 = 4;

#[derive(Clone, Copy, Default)]
pub(crate) struct WorkBudget {
    spent: u64,
    earned: u64,
}

impl WorkBudget {
    /// What is left of `allowance`, its share of the `work` in all, and its rewards. `None` while in debt.
    #[inline]
    pub fn left(self, allowance: u64, work: u64) -> Option<u64> {
        (allowance + self.earned + work.saturating_sub(self.spent) / SHARE).checked_sub(self.spent)
    }

    pub fn spend(&mut self, work: u64, is_success: bool) {
        self.spent += work;
        self.earned += if is_success { REWARD * work } else { 0 };
    }
}

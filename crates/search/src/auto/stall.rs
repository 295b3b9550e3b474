//! Notices that the upper bound has stopped falling.
//!
//! Where it cannot fall, as at a pole or at infinity, dives may still refute box after box and never meet
//! one that is stuck. So while the bound stalls, a side search goes looking for one.

use super::job::Errand;

/// The least work without a fall of the upper bound that counts as a stall.
const STALLED_WORK: u64 = 10_000_000;

#[derive(Default)]
pub(super) struct Stall {
    upper: u128,
    /// The work at which the bound got there, and at which the next plunge is due.
    since: u64,
    due: u64,
    plunges: usize,
}

impl Stall {
    /// The plunge that is due, if the bound is `upper` after `work` in all.
    pub fn plunge(&mut self, upper: u128, work: u64) -> Option<Errand> {
        if upper != self.upper {
            (self.upper, self.since, self.due) = (upper, work, work + STALLED_WORK.max(work / 2));
        }
        if work < self.due {
            return None;
        }
        let stalled = work - self.since;
        self.due = work + stalled / 2;
        self.plunges += 1;
        let work = (stalled / 16).clamp(STALLED_WORK, 20 * STALLED_WORK);
        Some(Errand::Plunge { outward: self.plunges % 2 == 1, work })
    }
}

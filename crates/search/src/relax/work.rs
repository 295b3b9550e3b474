//! Counts the work of a long computation, and tells it when to stop.

use crate::monitor::Limits;

/// The clock is read after this much work.
const POLL: u64 = 100_000;

/// The allowance is spent, or the search must stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spent;

/// In units of about a nanosecond.
pub(crate) struct Work<'a> {
    pub done: u64,
    allowed: u64,
    next_poll: u64,
    limits: &'a Limits,
}

impl<'a> Work<'a> {
    pub fn up_to(allowed: u64, limits: &'a Limits) -> Self {
        Self { done: 0, allowed, next_poll: 0, limits }
    }

    #[inline]
    pub fn add(&mut self, amount: usize) {
        self.done += amount as u64;
    }

    /// Adds `amount`, and says whether to go on.
    #[inline]
    pub fn spend(&mut self, amount: usize) -> Result<(), Spent> {
        self.add(amount);
        if self.done >= self.next_poll {
            if self.done > self.allowed || self.limits.should_stop() {
                return Err(Spent);
            }
            self.next_poll = self.done.saturating_add(POLL).min(self.allowed);
        }
        Ok(())
    }

    pub fn left(&self) -> u64 {
        self.allowed.saturating_sub(self.done)
    }

    /// Runs `task` on no more than `amount` of what is left.
    pub fn within<T>(&mut self, amount: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        let mut part = Self::up_to(amount.min(self.left()), self.limits);
        let outcome = task(&mut part);
        self.done += part.done;
        outcome
    }
}

//! Propagation of an outer contracting operator over a set of constraints.

use maxncsp_interval::{Interval, with_default_float_mode};

use super::Oco;

/// Ends a propagation that converges slowly, as `x <= y / 2` with `y <= x / 2` does.
const MOST_ROUNDS: usize = 64;
/// The share of its width that a side must lose to wake its constraints.
const LEAST_GAIN: f64 = 0.1;

/// AC-3: contracts by each constraint, and again by those whose variables have since shrunk by a tenth.
///
/// It keeps its buffers between calls.
#[derive(Clone)]
pub struct Ac3<O> {
    oco: O,
    /// For each axis, its side when it last woke its constraints, and the time of that.
    woken: Vec<(Interval, u64)>,
}

impl<O: Oco> Ac3<O> {
    /// A propagation loop over `oco`.
    #[must_use]
    pub fn new(oco: O) -> Self {
        Self { oco, woken: Vec::new() }
    }

    /// Shrinks `region` round its points that satisfy all of `constraints`. Returns `false` if it proves
    /// that there is none; `region` is then some part of what it was, and means nothing.
    ///
    /// # Panics
    /// As [`Oco::contract`].
    #[must_use]
    pub fn propagate(&mut self, constraints: &[u32], region: &mut [Interval]) -> bool {
        with_default_float_mode(|| self.take_turns(None, constraints, region))
    }

    /// The same for a box that was propagated, and has since shrunk on one axis.
    pub(super) fn propagate_from(
        &mut self,
        axis: usize,
        constraints: &[u32],
        region: &mut [Interval],
    ) -> bool {
        self.take_turns(Some(axis), constraints, region)
    }

    pub(super) fn oco_mut(&mut self) -> &mut O {
        &mut self.oco
    }

    fn take_turns(&mut self, changed: Option<usize>, constraints: &[u32], region: &mut [Interval]) -> bool {
        // The constraints take turns, so one is in the queue exactly when an axis of its own woke
        // within the last round. That spares a list of the constraints on each axis.
        let round = constraints.len() as u64;
        self.woken.clear();
        self.woken.extend(region.iter().map(|&side| (side, 0)));
        let mut last_waking = changed.map_or(0, |_| round);
        changed.into_iter().for_each(|axis| self.woken[axis].1 = round);
        for (now, &constraint) in (last_waking..).zip(std::iter::repeat_n(constraints, MOST_ROUNDS).flatten())
        {
            if now > last_waking + round {
                break;
            }
            let tape = self.oco.model().tape_of(constraint);
            let is_queued = |&axis: &usize| self.woken[axis].1 > now.saturating_sub(round);
            if now >= round && !self.oco.model().tapes()[tape].axes().iter().any(is_queued) {
                continue;
            }
            if !with_default_float_mode(|| self.oco.contract(constraint, region)) {
                return false;
            }
            for &axis in self.oco.model().tapes()[tape].axes() {
                if has_shrunk(self.woken[axis].0, region[axis]) {
                    last_waking = now + 1;
                    self.woken[axis] = (region[axis], last_waking);
                }
            }
        }
        true
    }
}

fn has_shrunk(before: Interval, after: Interval) -> bool {
    // An unbounded side has no width to compare, so any change counts.
    after != before && (!before.is_bounded() || after.width() <= (1.0 - LEAST_GAIN) * before.width())
}

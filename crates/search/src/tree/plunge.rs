//! Plunging: looks for a stuck box while the upper bound stalls.
//!
//! Where the bound cannot fall, as at a pole or at infinity, dives may still refute box after box and never
//! meet one that is stuck. The search would then never end.

use maxncsp_model::Compiled;

use super::{
    descent::{Buffers, Descent},
    kit::Techniques,
    proving::{Order, Proving},
    task::{Overflow, Plunge},
};
use crate::core::{Bracket, Job, Scope};

pub(super) const PLUNGING: &str = "plunging";

/// The least work without a fall of the upper bound that counts as a stall. Shorter pauses are common.
const STALLED_WORK: u64 = 10_000_000;
/// Among many rows, one box can keep the bound at their total for most of a short proof.
const STALLED_WORK_PER_ROW: u64 = 400_000;
/// A plunge goes on from its deepest box after this much work, instead of finishing the boxes beside it.
const STAGE_WORK: u64 = 20_000;

pub(super) struct Stall {
    /// The least work that counts as a stall.
    patience: u64,
    upper: u128,
    /// The work at which the bound got there, and at which the next plunge is due.
    since: u64,
    due: u64,
    plunges: usize,
}

impl Stall {
    pub fn new(model: &Compiled) -> Self {
        let patience = (STALLED_WORK_PER_ROW * u64::from(model.len())).clamp(STALLED_WORK, 10 * STALLED_WORK);
        Self { patience, upper: 0, since: 0, due: 0, plunges: 0 }
    }

    /// The plunge that is due, if the bound is `upper` after `work` in all.
    pub fn plunge(&mut self, upper: u128, work: u64, start: impl FnOnce() -> Job) -> Option<Plunge> {
        if upper != self.upper {
            (self.upper, self.since, self.due) = (upper, work, work + self.patience.max(work / 2));
        }
        if work < self.due {
            return None;
        }
        let stalled = work - self.since;
        self.due = work + stalled / 2;
        let order = [Order::Outward, Order::Scattered, Order::Inward][self.plunges % 3];
        self.plunges += 1;
        let work = (stalled / 80).clamp(STALLED_WORK, 20 * STALLED_WORK);
        Some(Plunge { job: Job { upper, ..start() }, order, work })
    }
}

/// Reports only a stuck box, or a better point, to `main`.
pub(super) fn plunge<'a, T: Techniques<'a>>(
    main: &mut Descent<'_, 'a, T, Proving>,
    stack: &mut [Buffers],
    plunge: &Plunge,
) {
    let (limits, best) = (main.scope.limits, plunge.job.upper.checked_sub(1).max(main.scope.bracket.best));
    let scope = Scope::new(main.scope.evaluators, limits, Bracket { best, ..Bracket::default() });
    let mut descent = Descent::new(main.kit, scope, Proving::new(plunge.order, Overflow::Finish, None));
    let mut jobs = vec![plunge.job.clone()];
    while descent.scope.work < plunge.work
        && descent.outcome.stuck.is_empty()
        && !limits.should_stop()
        && let Some(job) = jobs.pop()
    {
        descent.explore(stack, &job, STAGE_WORK);
        jobs.extend(descent.outcome.pending.drain(..).rev());
    }
    let outcome = descent.finish();
    main.outcome.stuck.extend(outcome.stuck);
    main.outcome.nodes += outcome.nodes;
    main.scope.work += outcome.work;
    outcome.incumbent.into_iter().for_each(|incumbent| main.scope.offer(incumbent));
}

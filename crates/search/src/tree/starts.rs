//! Decides how often the primal heuristics run in each round of the proof, and where they start.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Compiled;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::core::{Incumbent, Job, points};

/// Their share of the work while the bracket is wide and the best score is still rising.
const MOST_SHARE: f64 = 0.25;
/// They never stop, as a late find can still halve a proof.
const LEAST_SHARE: f64 = 0.01;
/// They are given this long before a lack of success counts against them.
const TRIAL_WORK: u64 = 100_000_000;
/// The starts at the incumbent itself. They cost several times as much as the others.
const POLISHING_SHARE: f64 = 0.15;
/// A score that creeps up would otherwise take every start for polishing, and leave none to find a far better one.
const STARTS_WITH_NEW_BEST: u64 = 4;
const FIRST_COSTLY_STARTS: u64 = 2;
/// Each start is a box in a task, which this keeps small.
const MOST_PER_ROUND: u64 = 1024;

pub(super) struct Starts {
    domain: IntervalBox,
    rng: ChaCha8Rng,
    /// Work earned and not yet spent; negative after an overrun.
    credit: f64,
    credited_up_to: u64,
    cost: u64,
    sent: u64,
    best: Option<u128>,
    polished: Option<u128>,
    work_at_best: u64,
    has_allowance: bool,
}

impl Starts {
    pub fn new(model: &Compiled, seed: u64) -> Self {
        let (domain, rng) = (model.domain().clone(), ChaCha8Rng::seed_from_u64(seed));
        let cost = 50_000 + 1000 * u64::from(model.len().min(2000));
        Self {
            domain,
            rng,
            credit: 0.0,
            credited_up_to: 0,
            cost,
            sent: 0,
            best: None,
            polished: None,
            work_at_best: 0,
            has_allowance: false,
        }
    }

    /// The costly heuristics join in once tasks have an `allowance`, and then need not wait for the others' debt.
    pub fn allow(&mut self, allowance: u64) {
        if allowance > 0 && !std::mem::replace(&mut self.has_allowance, true) {
            self.credit = self.credit.max((FIRST_COSTLY_STARTS * self.cost) as f64);
        }
    }

    /// The starts to run beside `jobs`, after `work` in all. Adds their cost to `expected`.
    pub fn send(
        &mut self,
        jobs: &[Job],
        best: Option<&Incumbent>,
        upper: u128,
        work: u64,
        expected: &mut u64,
    ) -> Vec<(Box<[Interval]>, u64)> {
        let score = best.map(|best| best.score);
        // A rise that leaves most of the bracket open says little.
        if score
            .is_some_and(|score| self.best.is_none_or(|before| score.saturating_sub(before) > before / 16))
        {
            (self.best, self.work_at_best) = (score, work);
        }
        let gap = score.map_or(1.0, |score| (upper - score.min(upper)) as f64 / upper.max(1) as f64);
        let freshness = (3.0 * self.work_at_best.max(TRIAL_WORK) as f64 / work.max(1) as f64).min(1.0);
        let share = MOST_SHARE * ((10.0 * gap).min(1.0) * freshness).powi(2);
        self.credit += share.max(LEAST_SHARE) * (work - self.credited_up_to) as f64;
        self.credited_up_to = work;
        self.sent = ((self.credit / self.cost as f64) as u64).min(MOST_PER_ROUND);

        // A new incumbent is the first start, and now and then a later one.
        let is_new = self.sent > 0 && std::mem::replace(&mut self.polished, score) != score;
        self.sent = self.sent.max(if is_new { STARTS_WITH_NEW_BEST } else { 0 });
        *expected += self.sent * self.cost;
        let start = |index| {
            let (seed, reach) = (self.rng.random(), points::exp2(self.rng.random_range(-8.0..0.0)));
            match (best, jobs.get(self.rng.random_range(0..2 * jobs.len().max(1)))) {
                (Some(best), _) if (is_new && index == 0) || self.rng.random_bool(POLISHING_SHARE) => {
                    (around(&best.point, &self.domain, 0.0), seed)
                }
                (_, Some(job)) => (job.sides.clone(), seed),
                (Some(best), _) if self.rng.random_bool(0.5) => {
                    (around(&best.point, &self.domain, reach), seed)
                }
                _ => (self.domain[..].into(), seed),
            }
        };
        (0..self.sent).map(start).collect()
    }

    pub fn account(&mut self, work: u64) {
        // Where every heuristic is off, starts cost nothing, and would soon fill each round.
        let work = if work == 0 { 2 * self.sent * self.cost } else { work };
        self.credit -= work as f64;
        self.cost = work.checked_div(self.sent).unwrap_or(self.cost).max(1000);
    }
}

fn around(point: &[f64], domain: &[Interval], reach: f64) -> Box<[Interval]> {
    let side = |(&x, &whole): (&f64, &Interval)| {
        let radius = reach * points::scale(whole, x);
        Interval::new(x - radius, x + radius).intersect(whole)
    };
    point.iter().zip(domain).map(side).collect()
}

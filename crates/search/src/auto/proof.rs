//! The first phase: closes the bracket, in rounds of dives from the boxes with the highest bounds.
//!
//! Every dive of a round starts from the same known score, and their outcomes are merged in order, so the
//! search does not depend on which thread or machine ran what.

use std::collections::BTreeMap;

use maxncsp_interval::IntervalBox;
use maxncsp_model::Compiled;

use super::{
    cover::{Cover, widen},
    job::{Errand, Job, deal},
    orders::{Bounds, Find, Outcome},
    scouts::Scouts,
    stall::Stall,
};
use crate::{Phase, Progress, Settings};

/// Past this much memory, the boxes closest to being refuted go first, which shrinks the queue.
const CROWDED_BYTES: usize = 256 << 20;
/// Past these, only the hull of the ties is kept.
const MOST_TIES: usize = 30_000;
const MOST_TIE_BYTES: usize = 64 << 20;
const GRACE_WORK: u64 = 150_000_000;
/// Levels below its job at which a box beside a stuck one is still worth a dive of its own.
const NEAR_STUCK: u32 = 12;

const FEW_GIVEN_UP: usize = 4;
/// Beyond this, a stuck box is likely to be so because floats are coarse there.
const FAR: f64 = 1e12;

/// The size of rounds: how much work a dive may take, and how many dives there are.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    pub least_work: u64,
    pub most_work: u64,
    pub dives: u64,
    pub tasks: usize,
    /// A round takes about the work so far, divided by this.
    pub patience: u64,
}

impl Pace {
    pub const THREADS: Self =
        Self { least_work: 20_000, most_work: 4_000_000, dives: 32, tasks: 256, patience: 8 };
}

pub(crate) struct Round {
    pub tasks: Vec<Vec<Job>>,
    pub bounds: Bounds,
    pub work: u64,
    pub expected: u64,
}

pub(crate) struct Proof {
    pub pace: Pace,
    bounds: Bounds,
    pub best: Option<(Find, f64)>,
    /// The boxes that it started from.
    cover: Cover,
    /// An upper bound that was proved by other means.
    ceiling: u128,
    /// Whether those have done all that can be done.
    is_settled: bool,
    /// The work that the lower bound gets once the bracket cannot close, beside twice what the upper one took.
    pub grace: u64,
    /// Boxes that may beat the best score, by bound and then by age.
    queue: BTreeMap<(u128, u64), Job>,
    /// Those that cannot lower the upper bound, but may hold a better point; the largest first.
    optional: BTreeMap<(u32, u64), Job>,
    serial: u64,
    bytes: usize,
    crowded_bytes: usize,
    ties: Vec<Job>,
    tie_bytes: usize,
    /// The hull of the boxes given up or not stored, and their highest bound.
    forgotten: Option<(IntervalBox, u128)>,
    /// The smallest sets of open constraints on the stuck boxes with the highest bound.
    blamed: Vec<Vec<u32>>,
    /// Whether one of those boxes is far out on an endless axis.
    is_stuck_far: bool,
    scouts: Scouts,
    pub nodes: u64,
    pub work: u64,
    /// The parts of that which went on optional boxes, and on searches of other models.
    optional_work: u64,
    aside_work: u64,
    /// The last round's number of jobs and their mean work.
    last_round: (usize, u64),
    is_optional_round: bool,
    stall: Stall,
}

impl Proof {
    pub fn new(model: &Compiled, keep_ties: bool, settings: &Settings) -> Self {
        let pace = Pace::THREADS;
        let (queue, optional, ties, blamed) = Default::default();
        let mut proof = Self {
            pace,
            bounds: Bounds { keep_ties, ..Bounds::default() },
            best: None,
            cover: Cover { level: 0, boxes: vec![model.domain().clone()] },
            ceiling: u128::MAX,
            is_settled: false,
            grace: GRACE_WORK,
            queue,
            optional,
            serial: 0,
            bytes: 0,
            crowded_bytes: CROWDED_BYTES.min(settings.memory_limit() / 8),
            ties,
            tie_bytes: 0,
            forgotten: None,
            blamed,
            is_stuck_far: false,
            scouts: Scouts::new(model, settings.seed()),
            nodes: 0,
            work: 0,
            optional_work: 0,
            aside_work: 0,
            last_round: (1, pace.least_work),
            is_optional_round: false,
            stall: Stall::default(),
        };
        proof.file(Job::fresh(model, model.domain()));
        proof
    }

    pub fn lower(&self) -> Option<u128> {
        self.bounds.best
    }

    /// Between rounds: no point scores more. `None` if no point is feasible.
    pub fn upper(&self) -> Option<u128> {
        self.upper_with(None)
    }

    /// The same during a round, whose jobs have the bound `out`.
    pub fn upper_with(&self, out: Option<u128>) -> Option<u128> {
        let unsettled = self.queue.last_key_value().map(|(key, _)| key.0).max(self.bounds.stuck).max(out);
        unsettled.map(|upper| upper.min(self.ceiling)).max(self.bounds.best)
    }

    /// Whether the bracket is held open far out on an endless axis.
    pub fn is_stuck_far(&self) -> bool {
        self.is_stuck_far && !self.is_settled && self.lower() < self.bounds.stuck.min(self.upper())
    }

    /// Notes that no point scores more than `ceiling`.
    pub fn cap(&mut self, ceiling: u128) {
        self.ceiling = self.ceiling.min(ceiling);
    }

    /// Starts again from `cover`, keeping the best point.
    pub fn confine(&mut self, model: &Compiled, cover: Cover) {
        self.cap(self.upper().unwrap_or(0));
        (self.queue, self.optional, self.bytes) = Default::default();
        (self.ties, self.tie_bytes, self.forgotten) = Default::default();
        // What lies outside is not searched, and may score just less than the level.
        (self.bounds.stuck, self.is_stuck_far) = (cover.level.checked_sub(1), false);
        cover.boxes.iter().for_each(|sides| self.file(Job::fresh(model, sides)));
        self.cover = cover;
    }

    /// Only looks for a point that reaches the level of `cover`, which is above 0, and ends at the first.
    pub fn seek(&mut self, model: &Compiled, cover: Cover) {
        self.bounds.best = Some(cover.level - 1);
        self.cap(cover.level);
        self.confine(model, cover);
    }

    /// Stops keeping the boxes that only equal the best score, if that gives up few constraints. Without
    /// them a box runs out of slack much sooner, and is then contracted.
    pub fn drop_ties_if_tight(&mut self, model: &Compiled) {
        let given_up = |(find, _): &(Find, f64)| {
            let soft = |id: &u32| !model.is_hard(*id);
            (0..model.len()).filter(soft).count() - find.held.to_vec().iter().filter(|id| soft(id)).count()
        };
        if self.best.as_ref().is_some_and(|best| given_up(best) <= FEW_GIVEN_UP) {
            self.bounds.keep_ties = false;
            (self.ties, self.tie_bytes) = Default::default();
        }
    }

    /// Notes that no point satisfies the hard constraints.
    pub fn refute(&mut self, model: &Compiled) {
        self.confine(model, Cover { level: 0, boxes: Vec::new() });
    }

    /// Ends the proof with the bracket as it stands, because of these constraints.
    pub fn settle(&mut self, blamed: Vec<u32>) {
        (self.is_settled, self.blamed) = (true, vec![blamed]);
    }

    /// Counts a search that was made on its behalf.
    pub fn account(&mut self, nodes: u64, work: u64) {
        (self.nodes, self.work) = (self.nodes + nodes, self.work + work);
        self.aside_work += work;
    }

    pub fn progress(&self, model: &Compiled, seconds: f64) -> Progress {
        let (lower, upper) =
            (self.lower().map(|units| model.score(units)), self.upper().map(|units| model.score(units)));
        let boxes = self.queue.len() + self.optional.len() + self.ties.len();
        Progress { phase: Phase::Proving, lower, upper, nodes: self.nodes, boxes, seconds }
    }

    pub fn bytes(&self) -> usize {
        self.bytes + self.tie_bytes
    }

    pub fn blamed(&self) -> Vec<u32> {
        self.blamed.concat()
    }

    pub fn is_over(&self) -> bool {
        let is_in_grace =
            self.optional_work <= self.grace + 2 * (self.work - self.optional_work - self.aside_work);
        let is_hopeful = !self.optional.is_empty() && is_in_grace && self.bytes <= self.crowded_bytes;
        self.is_settled || self.lower() >= Some(self.ceiling) || (self.queue.is_empty() && !is_hopeful)
    }

    /// The next jobs to run; at least one, unless the proof is over.
    pub fn next_round(&mut self, model: &Compiled) -> Round {
        let work = (self.work / (self.pace.patience * self.pace.dives))
            .clamp(self.pace.least_work, self.pace.most_work);
        let (last_count, mean_work) = self.last_round;
        let round_work = (self.work / self.pace.patience).clamp(work, 4 * self.pace.dives * work);
        let count =
            ((round_work / mean_work.max(1)) as usize).max(self.pace.dives as usize).min(2 * last_count);
        let upper = self.upper().unwrap_or(0);
        let is_crowded = self.bytes > self.crowded_bytes;
        self.is_optional_round = self.queue.is_empty();
        let jobs: Vec<Job> = if !self.is_optional_round {
            let next = || if is_crowded { self.queue.pop_first() } else { self.queue.pop_last() };
            std::iter::from_fn(next).take(count).map(|(_, job)| job).collect()
        } else {
            std::iter::from_fn(|| self.optional.pop_first()).take(count).map(|(_, job)| job).collect()
        };
        self.bytes -= jobs.iter().map(Job::bytes).sum::<usize>();
        let mut expected = jobs.len() as u64 * mean_work;
        let mut scouts = self.scouts.send(
            &jobs,
            self.best.as_ref().map(|(find, _)| find),
            upper,
            self.work,
            &mut expected,
        );
        if let Some(errand) = self.stall.plunge(upper, self.work).filter(|_| !self.is_optional_round) {
            let holds_top = |start: &&IntervalBox| IntervalBox::from(&*jobs[0].sides).is_subset_of(start);
            let start = self.cover.boxes.iter().find(holds_top).unwrap_or(model.domain());
            scouts.push(Job { upper, errand, ..Job::fresh(model, start) });
        }
        scouts.extend(jobs);
        let jobs = scouts;
        Round {
            tasks: deal(jobs.into_iter(), self.pace.tasks),
            bounds: Bounds { best_first: !is_crowded, ..self.bounds },
            work,
            expected,
        }
    }

    /// Takes in the outcome of each task of `round`, in order.
    pub fn merge(&mut self, round: &Round, mut outcomes: Vec<Outcome>, seconds: f64) {
        let before = self.bounds;
        for outcome in &mut outcomes {
            if let Some(find) = outcome.find.take() {
                self.raise(find, seconds);
            }
            outcome.stuck.iter().for_each(|job| self.take_stuck(job));
        }
        self.refile(before);

        let work: u64 = outcomes.iter().map(|outcome| outcome.work).sum();
        let count = round.tasks.iter().flatten().filter(|job| job.errand == Errand::Explore).count().max(1);
        let scouting_work: u64 = outcomes.iter().map(|outcome| outcome.scouting_work).sum();
        self.scouts.account(scouting_work);
        self.last_round = (count, (work - scouting_work) / count as u64);
        self.work += work;
        self.optional_work += if self.is_optional_round { work } else { 0 };
        // The newest of equal bounds goes first, so the first task's deepest box is filed last.
        for (outcome, jobs) in outcomes.into_iter().zip(&round.tasks).rev() {
            self.nodes += outcome.nodes;
            let start = jobs.iter().map(|job| job.depth).max().unwrap_or(0);
            let too_deep = start + NEAR_STUCK * jobs[0].sides.len() as u32;
            for job in outcome.pending.into_iter().rev() {
                if job.errand == Errand::Explore
                    && !outcome.stuck.is_empty()
                    && job.depth > too_deep
                    && self.is_optional(&job)
                {
                    self.forget(&job);
                } else {
                    self.file(job);
                }
            }
            outcome.stuck.iter().for_each(|job| self.forget(job));
            outcome.parked.into_iter().for_each(|job| self.file(job));
        }
    }

    /// Puts back the jobs of a round that was not run.
    #[cfg(feature = "distribute")]
    pub fn recall(&mut self, round: Round) {
        round.tasks.into_iter().flatten().for_each(|job| self.file(job));
    }

    /// Takes in a point that was found by other means.
    pub fn take_find(&mut self, find: Find, seconds: f64) {
        let before = self.bounds;
        self.raise(find, seconds);
        self.refile(before);
    }

    fn raise(&mut self, find: Find, seconds: f64) {
        if Some(find.score) > self.bounds.best {
            self.bounds.best = Some(find.score);
            self.best = Some((find, seconds));
        }
    }

    fn take_stuck(&mut self, job: &Job) {
        if Some(job.upper) > self.bounds.stuck {
            self.bounds.stuck = Some(job.upper);
            self.blamed.clear();
            self.is_stuck_far = false;
        }
        self.is_stuck_far |=
            Some(job.upper) == self.bounds.stuck && job.sides.iter().any(|side| side.mag() > FAR);
        let open = job.open.to_vec();
        let within = |small: &[u32], large: &[u32]| small.iter().all(|id| large.binary_search(id).is_ok());
        if Some(job.upper) == self.bounds.stuck
            && self.blamed.len() < 100
            && !self.blamed.iter().any(|set| within(set, &open))
        {
            self.blamed.retain(|set| !within(&open, set));
            self.blamed.push(open);
        }
    }

    /// Moves the boxes whose standing has changed with the bounds.
    fn refile(&mut self, before: Bounds) {
        let mut moved = Vec::new();
        if self.bounds.best != before.best {
            (self.ties, self.tie_bytes) = Default::default();
            self.forgotten.take_if(|(_, upper)| *upper < self.bounds.level());
            moved.extend(std::mem::take(&mut self.optional).into_values());
        }
        // Once a stuck box reaches the ceiling, no other can lower the upper bound.
        if self.bounds.stuck >= Some(self.ceiling) {
            self.bounds.stuck = Some(u128::MAX);
        }
        let settled = self.bounds.best.max(self.bounds.stuck);
        while let Some(entry) = self.queue.first_entry().filter(|entry| Some(entry.key().0) <= settled) {
            moved.push(entry.remove());
        }
        for job in moved {
            self.bytes -= job.bytes();
            self.file(job);
        }
    }

    fn is_optional(&self, job: &Job) -> bool {
        self.bounds.best < Some(job.upper) && Some(job.upper) <= self.bounds.stuck
    }

    fn file(&mut self, job: Job) {
        if job.errand != Errand::Explore {
            return;
        }
        self.serial += 1;
        if Some(job.upper) > self.bounds.best {
            self.bytes += job.bytes();
            if self.is_optional(&job) {
                self.optional.insert((job.depth, self.serial), job);
            } else {
                self.queue.insert((job.upper, self.serial), job);
            }
        } else if self.ties.len() >= MOST_TIES || self.tie_bytes > MOST_TIE_BYTES.min(self.crowded_bytes) {
            self.forget(&job);
        } else if job.upper >= self.bounds.level() {
            self.tie_bytes += job.bytes();
            self.ties.push(job);
        }
    }

    fn forget(&mut self, job: &Job) {
        if job.upper >= self.bounds.level() {
            let (hull, upper) = self.forgotten.get_or_insert_with(|| (job.sides[..].into(), job.upper));
            widen(hull, &job.sides);
            *upper = job.upper.max(*upper);
        }
    }

    /// Boxes that hold every point of `level` or more. Ties give at most `most`, or else one.
    pub fn into_seeds(mut self, model: &Compiled, level: u128, most: usize) -> Vec<Job> {
        if level < self.cover.level {
            return vec![Job::fresh(model, model.domain())];
        }
        if level != self.bounds.level() || !self.bounds.keep_ties {
            return self.cover.boxes.iter().map(|sides| Job::fresh(model, sides)).collect();
        }
        let mut seeds = std::mem::take(&mut self.ties);
        seeds.extend(
            std::mem::take(&mut self.queue)
                .into_values()
                .chain(std::mem::take(&mut self.optional).into_values()),
        );
        if self.forgotten.is_none() && seeds.len() <= most {
            return seeds;
        }
        seeds.iter().for_each(|job| self.forget(job));
        self.forgotten.iter().map(|(hull, _)| Job::fresh(model, hull)).collect()
    }
}

//! The state of a proof, which closes the bracket in rounds of dives from the boxes with the highest bounds.
//!
//! Every dive of a round starts from the same known score, and their outcomes are merged in order, so the
//! search does not depend on which thread or machine ran what.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Compiled;

use super::{
    plunge::Stall,
    queue::Queue,
    starts::Starts,
    task::{Aim, Orders, Outcome, Overflow, Round, Task},
};
use crate::{
    Phase, Progress, Settings,
    core::{Bracket, Cover, Findings, Incumbent, Job, NearPoints, hull},
    solution::GapCause,
};

/// A fraction of a second, which is no burden on a search that ends in a gap.
const GRACE_WORK: u64 = 150_000_000;
/// Levels below its job, for each axis, at which a box beside a stuck one is still worth a dive of its own.
const NEAR_STUCK: u32 = 12;
/// Beyond this, a stuck box is likely to be so because floats are coarse there.
const FAR: f64 = 1e12;
/// More sets would only lengthen the message.
const MOST_BLAMED_SETS: usize = 100;
/// Stuck boxes come in clusters, so a few are a fair sample.
const MOST_STUCK_BOXES: usize = 8;

/// The size of a round, which the executor chooses.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// As in [`Orders`].
    pub job_work: u64,
    pub task_work: u64,
    pub allowance: u64,
    pub overflow: Overflow,
    /// It takes enough jobs for this much work, but at least so many, and deals them to so many tasks.
    pub round_work: u64,
    pub least_jobs: usize,
    pub most_tasks: usize,
    /// It has at most so many times the jobs that the last one began.
    pub growth: usize,
}

pub(crate) struct Proof {
    bracket: Bracket,
    pub best: Option<Incumbent>,
    /// A finite box in which no point scores more than this.
    pub within: Option<(IntervalBox, u128)>,
    pub near: NearPoints,
    /// Some of the stuck boxes with the highest bound.
    pub stuck_boxes: Vec<Job>,
    /// The boxes that it started from.
    cover: Cover,
    /// An upper bound that was proved by other means.
    ceiling: u128,
    /// Whether those have done all that can be done.
    is_settled: bool,
    /// The work that the lower bound gets once the bracket cannot close, beside twice what the upper one took.
    pub grace: u64,
    queue: Queue,
    /// The smallest sets of open constraints on the stuck boxes with the highest bound.
    blamed: Vec<Vec<u32>>,
    /// Whether one of those boxes is far out on an unbounded axis.
    pub is_stuck_far: bool,
    /// The best score when projective coordinates were last tried for that.
    pub homogenised_at: Option<Option<u128>>,
    starts: Option<Starts>,
    stall: Stall,
    pub nodes: u64,
    pub work: u64,
    /// The parts of that which went on optional boxes, and on searches of other models.
    optional_work: u64,
    aside_work: u64,
    /// The highest bound of a box, and the work of its own rounds when it became that.
    last_fall: (Option<u128>, u64),
    /// The last round's number of dives and their mean work.
    last_round: (usize, u64),
    is_optional_round: bool,
}

impl Proof {
    pub fn new(model: &Compiled, settings: &Settings) -> Self {
        let mut proof = Self {
            bracket: Bracket { keep_ties: settings.goal().is_best(), ..Bracket::default() },
            best: None,
            within: None,
            near: NearPoints::default(),
            stuck_boxes: Vec::new(),
            cover: Cover { level: 0, boxes: vec![model.domain().clone()] },
            ceiling: u128::MAX,
            is_settled: false,
            grace: GRACE_WORK,
            queue: Queue::new(settings.memory_limit()),
            blamed: Vec::new(),
            is_stuck_far: false,
            homogenised_at: None,
            starts: Some(Starts::new(model, settings.seed())),
            stall: Stall::new(model),
            nodes: 0,
            work: 0,
            optional_work: 0,
            aside_work: 0,
            last_fall: (None, 0),
            last_round: (1, 1),
            is_optional_round: false,
        };
        proof.queue.file(Job::fresh(model, model.domain()), proof.bracket);
        proof
    }

    pub fn lower(&self) -> Option<u128> {
        self.bracket.best
    }

    /// Between rounds: no point scores more. `None` if no point is feasible.
    pub fn upper(&self) -> Option<u128> {
        self.queue.top().max(self.bracket.stuck).map(|upper| upper.min(self.ceiling)).max(self.bracket.best)
    }

    /// Whether the bracket is held open far out on an unbounded axis.
    pub fn is_stuck_far(&self) -> bool {
        self.is_stuck_far && !self.is_settled && self.lower() < self.bracket.stuck.min(self.upper())
    }

    /// Whether its own rounds have done so much `work` since the upper bound fell, and an unbounded box holds that.
    pub fn is_stalled_far(&self, work: u64) -> bool {
        self.own_work() - self.last_fall.1 >= work && !self.is_over() && self.queue.is_top_unbounded()
    }

    /// Takes the boxes with the highest bound as stuck, far out.
    pub fn give_up_far(&mut self) {
        (self.bracket.stuck, self.is_stuck_far) = (self.bracket.stuck.max(self.queue.top()), true);
        // The boxes have had their chance to give a better point.
        (self.grace, self.optional_work) = (0, self.own_work());
        self.refile(self.lower());
    }

    pub fn is_over(&self) -> bool {
        let is_in_grace =
            self.optional_work <= self.grace + 2 * (self.work - self.optional_work - self.aside_work);
        let is_hopeful = self.queue.has_optional() && is_in_grace && !self.queue.is_crowded();
        self.is_settled || self.lower() >= Some(self.ceiling) || (self.queue.top().is_none() && !is_hopeful)
    }

    pub fn is_settled(&self) -> bool {
        self.is_settled
    }

    pub fn keeps_ties(&self) -> bool {
        self.bracket.keep_ties
    }

    pub fn progress(&self, model: &Compiled) -> Progress {
        let [lower, upper] = [self.lower(), self.upper()].map(|units| units.map(|units| model.score(units)));
        Progress {
            phase: Phase::Proving,
            lower,
            upper,
            nodes: self.nodes,
            boxes: self.queue.len(),
            seconds: 0.0,
        }
    }

    /// The answer, with no paving.
    pub fn findings(&self) -> Findings {
        let (best, upper, blamed) = (self.best.clone(), self.upper(), self.blamed());
        let near = self.near.within(self.lower(), upper).cloned();
        let within =
            self.within.clone().filter(|(_, within)| Some(*within) == self.lower() && self.lower() < upper);
        let gap_cause = Some(if self.is_stuck_far { GapCause::Distance } else { GapCause::Rounding });
        Findings { best, near, upper, within, blamed, gap_cause, nodes: self.nodes, ..Findings::default() }
    }

    pub fn bytes(&self) -> usize {
        self.queue.bytes()
    }

    pub fn blamed(&self) -> Vec<u32> {
        self.blamed.concat()
    }

    /// Notes that no point scores more than `ceiling`.
    pub fn cap(&mut self, ceiling: u128) {
        self.ceiling = self.ceiling.min(ceiling);
    }

    /// Starts again from `cover`, keeping the best point.
    pub fn confine(&mut self, model: &Compiled, cover: Cover) {
        self.cap(self.upper().unwrap_or(0));
        self.queue.clear();
        // What lies outside is not searched, and may score just less than the level.
        (self.bracket.stuck, self.is_stuck_far) = (cover.level.checked_sub(1), false);
        cover.boxes.iter().for_each(|sides| self.queue.file(Job::fresh(model, sides), self.bracket));
        self.cover = cover;
    }

    /// A proof of `model` that need only beat what `outer` has found, and cannot pass its bound.
    pub fn nested(outer: &Self, model: &Compiled, settings: &Settings, incumbent: Option<Incumbent>) -> Self {
        let mut proof = Self::new(model, settings);
        (proof.best, proof.grace) = (incumbent, outer.grace);
        // Once the bracket is closed, its only use is to find the ties, which it must not stop short of.
        proof.cap(outer.upper().filter(|&upper| Some(upper) > outer.lower()).unwrap_or(u128::MAX));
        proof.bracket = Bracket { stuck: None, ..outer.bracket };
        proof.refile(None);
        proof
    }

    /// Puts the boxes of `cover`, in which no point scores more than `upper`, in place of `cell`.
    pub fn replace(&mut self, model: &Compiled, cell: &[Interval], cover: Cover, upper: u128) {
        self.queue.remove(cell, self.bracket);
        for sides in &cover.boxes {
            self.queue.file(Job { upper, ..Job::fresh(model, sides) }, self.bracket);
        }
        let rest = self.cover.boxes.iter().flat_map(|sides| sides.difference(cell));
        self.cover =
            Cover { level: self.cover.level.max(cover.level), boxes: rest.chain(cover.boxes).collect() };
    }

    /// Notes that the bracket cannot close below where `inner` has left it, whose constraints are this one's
    /// after `added` others.
    pub fn take_gap(&mut self, inner: &Self, added: u32) {
        if inner.upper() > self.bracket.stuck {
            (self.bracket.stuck, self.is_stuck_far) = (inner.upper(), inner.is_stuck_far());
            self.homogenised_at = self.homogenised_at.max(inner.homogenised_at);
            self.blamed = vec![inner.blamed().iter().filter_map(|id| id.checked_sub(added)).collect()];
            self.refile(self.lower());
        }
    }

    /// See [`Queue::busiest`].
    pub fn busiest(&self) -> Option<&Job> {
        self.queue.busiest()
    }

    /// The hull of the boxes that it started from, or was last confined to.
    pub fn region(&self) -> Option<IntervalBox> {
        hull(self.cover.boxes.iter().map(|sides| &sides[..]))
    }

    /// See [`Queue::open_hull`].
    pub fn open_hull(&self) -> Option<IntervalBox> {
        self.queue.open_hull()
    }

    /// Starts again from what lies in `sides`, outside which no point reaches `level`.
    pub fn narrow(&mut self, model: &Compiled, sides: &IntervalBox, level: u128) {
        let within = self.cover.boxes.iter().map(|own| own.intersect(sides)).filter(|own| !own.is_empty());
        self.confine(model, Cover { level: level.max(self.cover.level), boxes: within.collect() });
    }

    /// The work of its own rounds.
    pub fn own_work(&self) -> u64 {
        self.work - self.aside_work
    }

    /// Only looks for a point that reaches the level of `cover`, which is above 0, and ends at the first.
    pub fn seek(&mut self, model: &Compiled, cover: Cover) {
        self.bracket.best = Some(cover.level - 1);
        self.cap(cover.level);
        self.confine(model, cover);
    }

    /// Goes on to seek a higher level.
    pub fn seek_higher(&mut self, level: u128) {
        let before = self.bracket.best.replace(level - 1);
        self.ceiling = level;
        self.refile(before);
    }

    /// Leaves finding points to the descent, which tries none outside its boxes.
    pub fn drop_heuristics(&mut self) {
        self.starts = None;
    }

    /// Whether a box that floats cannot split may beat the best score.
    pub fn is_stuck(&self) -> bool {
        self.bracket.stuck > self.bracket.best
    }

    /// Stops keeping the boxes that only equal the best score. Paving then starts from the cover.
    pub fn drop_ties(&mut self) {
        self.bracket.keep_ties = false;
        self.queue.drop_ties();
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

    /// Takes in a point that was found by other means, after so many `seconds`.
    pub fn offer(&mut self, incumbent: Incumbent, seconds: f64) {
        let before = self.lower();
        self.raise(incumbent, seconds);
        self.refile(before);
    }

    /// The next tasks, unless the proof is over.
    pub fn next_round(&mut self, model: &Compiled, pace: Pace) -> Round<'static> {
        let (last_dives, mean_work) = self.last_round;
        let count = ((pace.round_work / mean_work.max(1)) as usize)
            .max(pace.least_jobs)
            .min(pace.growth * last_dives);
        let upper = self.upper().unwrap_or(0);
        let overflow = if self.queue.is_crowded() { Overflow::Finish } else { pace.overflow };
        self.is_optional_round = self.queue.top().is_none();
        if self.queue.top() != self.last_fall.0 {
            self.last_fall = (self.queue.top(), self.own_work());
        }
        let jobs = self.queue.take(count);
        let mut expected = jobs.len() as u64 * mean_work;
        let (best, work) = (self.best.as_ref(), self.own_work());
        self.starts.iter_mut().for_each(|starts| starts.allow(pace.allowance));
        let starts = self.starts.as_mut().map(|starts| starts.send(&jobs, best, upper, work, &mut expected));
        let starts = starts.unwrap_or_default();
        let plunge = self.stall.plunge(upper, self.work, || {
            let holds_top = |start: &&IntervalBox| IntervalBox::from(&*jobs[0].sides).is_subset_of(start);
            Job::fresh(model, self.cover.boxes.iter().find(holds_top).unwrap_or(model.domain()))
        });
        let plunge = plunge.filter(|_| !self.is_optional_round);

        let size = (starts.len() + usize::from(plunge.is_some()) + jobs.len()).min(pace.most_tasks);
        let mut tasks: Vec<Task> = std::iter::repeat_with(Task::default).take(size).collect();
        let mut turns = (0..size).cycle();
        starts.into_iter().zip(&mut turns).for_each(|(start, turn)| tasks[turn].starts.push(start));
        plunge.into_iter().zip(&mut turns).for_each(|(plunge, turn)| tasks[turn].plunge = Some(plunge));
        jobs.into_iter().zip(turns).for_each(|(job, turn)| tasks[turn].jobs.push(job));
        let Pace { job_work, task_work, allowance, .. } = pace;
        let orders = Orders { aim: Aim::Prove(self.bracket, overflow), job_work, task_work, allowance };
        Round { tasks, orders, expected }
    }

    /// Takes in the outcome of each task of `round`, in order.
    pub fn merge(&mut self, model: &Compiled, round: &Round, mut outcomes: Vec<Outcome>, seconds: f64) {
        let before = self.lower();
        for outcome in &mut outcomes {
            outcome.incumbent.take().into_iter().for_each(|incumbent| self.raise(incumbent, seconds));
            outcome.stuck.iter().for_each(|job| self.take_stuck(model, job));
        }
        self.refile(before);

        let sum = |part: fn(&Outcome) -> u64| outcomes.iter().map(part).sum::<u64>();
        let (work, heuristic_work) = (sum(|outcome| outcome.work), sum(|outcome| outcome.heuristic_work));
        let dives = sum(|outcome| outcome.dives).max(1);
        self.starts.iter_mut().for_each(|starts| starts.account(heuristic_work));
        self.last_round = (dives as usize, (work - heuristic_work) / dives);
        self.nodes += sum(|outcome| outcome.nodes);
        self.work += work;
        self.optional_work += if self.is_optional_round { work } else { 0 };
        // The newest of equal bounds goes first, so the first task's deepest box is filed last.
        let Self { queue, bracket, .. } = self;
        for (outcome, task) in outcomes.into_iter().zip(&round.tasks).rev() {
            let start = task.jobs.iter().map(|job| job.depth).max().unwrap_or(0);
            for job in outcome.pending.into_iter().rev() {
                let is_beside_stuck =
                    !outcome.stuck.is_empty() && job.depth > start + NEAR_STUCK * job.sides.len() as u32;
                if is_beside_stuck && bracket.best < Some(job.upper) && Some(job.upper) <= bracket.stuck {
                    queue.forget(&job, *bracket);
                } else {
                    queue.file(job, *bracket);
                }
            }
            outcome.stuck.iter().for_each(|job| queue.forget(job, *bracket));
            outcome.parked.into_iter().for_each(|job| queue.file(job, *bracket));
        }
    }

    fn raise(&mut self, incumbent: Incumbent, seconds: f64) {
        if Some(incumbent.score) > self.bracket.best {
            self.bracket.best = Some(incumbent.score);
            self.best = Some(Incumbent { seconds, ..incumbent });
        }
    }

    fn refile(&mut self, before: Option<u128>) {
        // Once a stuck box reaches the ceiling, no other can lower the upper bound.
        if self.bracket.stuck >= Some(self.ceiling) {
            self.bracket.stuck = Some(u128::MAX);
        }
        self.queue.refile(before, self.bracket);
    }

    fn take_stuck(&mut self, model: &Compiled, job: &Job) {
        if Some(job.upper) > self.bracket.stuck {
            (self.bracket.stuck, self.is_stuck_far) = (Some(job.upper), false);
            self.blamed.clear();
            self.stuck_boxes.clear();
        }
        if Some(job.upper) < self.bracket.stuck {
            return;
        }
        self.stuck_boxes.extend((self.stuck_boxes.len() < MOST_STUCK_BOXES).then(|| job.clone()));
        let open = job.open.to_vec();
        let is_far = |&axis: &usize| job.sides[axis].mag() > FAR;
        self.is_stuck_far |= model.runs(&open).any(|(_, tape, _)| tape.axes().iter().any(is_far));
        let within = |small: &[u32], large: &[u32]| small.iter().all(|id| large.binary_search(id).is_ok());
        if self.blamed.len() < MOST_BLAMED_SETS && !self.blamed.iter().any(|set| within(set, &open)) {
            self.blamed.retain(|set| !within(&open, set));
            self.blamed.push(open);
        }
    }

    /// Boxes that hold every point of `level` or more. Ties give at most `most`, or else their hull.
    pub fn into_seeds(self, model: &Compiled, level: u128, most: usize) -> Vec<Job> {
        let fresh = |sides: &IntervalBox| Job::fresh(model, sides);
        if level < self.cover.level {
            vec![fresh(model.domain())]
        } else if level != self.bracket.level() || !self.bracket.keep_ties {
            self.cover.boxes.iter().map(fresh).collect()
        } else {
            self.queue.into_boxes(most).unwrap_or_else(|hull| {
                let within =
                    hull.iter().flat_map(|hull| self.cover.boxes.iter().map(|sides| sides.intersect(hull)));
                within.filter(|sides| !sides.is_empty()).map(|sides| fresh(&sides)).collect()
            })
        }
    }
}

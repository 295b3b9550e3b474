//! Deals a proof's boxes to the tasks of a round, and takes in their outcomes.
//!
//! Every dive of a round starts from the same known score, and their outcomes are merged in order, so the
//! search does not depend on which thread or machine ran what.

use maxncsp_interval::IntervalBox;
use maxncsp_model::Compiled;

use super::Proof;
use crate::{
    core::Job,
    tree::task::{Aim, Orders, Outcome, Overflow, Round, Task},
};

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

impl Proof {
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
}

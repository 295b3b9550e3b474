//! Hands the rounds of long proofs to whoever carries them to the workers of a cluster.

use std::sync::mpsc::{Receiver, Sender};

use super::{
    search::Executor,
    threads::Threads,
    wire::{Reply, Request},
};
use crate::{
    Progress,
    core::{Context, Derivation},
    tree::{Outcome, Overflow, Pace, Round, Techniques},
};

/// Two for each of 64 workers, so that one slow task does not idle the rest.
const MOST_TASKS: u64 = 128;
const LEAST_TASKS: u64 = 4;
/// The first rounds take at most so many times the work so far, as their best score is likely to be poor.
const MOST_GROWTH: u64 = 3;
/// A task repays Dask's few milliseconds, and a test of all rows on each of the dozens of boxes that it leaves.
const LEAST_TASK_WORK: u64 = 30_000_000;
const LEAST_TASK_WORK_PER_ROW: u64 = 10_000;
/// A round that is given up loses no more than a few seconds.
const MOST_TASK_WORK: u64 = 2_000_000_000;
/// A round takes one part in so many of the work so far.
const ROUNDS: u64 = 2;

/// A round on its way out, with the state of the search.
pub(crate) type Outgoing = (Vec<Request>, Progress);

/// The search's end of the line. When the other end hangs up, it goes on alone.
pub(crate) struct Line {
    pub requests: Sender<Outgoing>,
    pub replies: Receiver<Vec<Reply>>,
    /// Each proof runs on this machine for so much work first.
    pub local_work: u64,
}

pub(crate) struct Cluster<'a, T: Techniques<'a>> {
    context: Context<'a>,
    line: &'a Line,
    /// How the model derives from the one that the workers hold.
    lineage: Vec<Derivation>,
    local: Threads<'a, T>,
}

impl<'a, T: Techniques<'a>> Cluster<'a, T> {
    pub fn new(context: Context<'a>, line: &'a Line, lineage: Vec<Derivation>) -> Self {
        Self { context, line, lineage, local: Threads::new(context) }
    }
}

impl<'a, T: for<'b> Techniques<'b> + 'static> Executor for Cluster<'a, T> {
    fn pace(&self, work: u64) -> Pace {
        if work < self.line.local_work {
            return self.local.pace(work);
        }
        let least = LEAST_TASK_WORK.max(LEAST_TASK_WORK_PER_ROW * u64::from(self.context.model.len()));
        let task_work = (work / (ROUNDS * MOST_TASKS)).max(least).min(MOST_TASK_WORK);
        let tasks = (MOST_GROWTH * work / task_work).clamp(LEAST_TASKS, MOST_TASKS);
        Pace {
            job_work: task_work,
            task_work,
            allowance: task_work / 8,
            overflow: Overflow::BackUp,
            // More jobs than a task is likely to finish, since those left over cost only a few bytes.
            round_work: 2 * tasks * task_work,
            least_jobs: tasks as usize,
            most_tasks: tasks as usize,
            growth: 16,
        }
    }

    fn run(&mut self, round: &Round, progress: Progress, tick: &mut dyn FnMut()) -> Vec<Outcome> {
        let request = |task| Request::new(self.context, &self.lineage, task, round.orders);
        let is_long = round.orders.task_work < u64::MAX;
        if is_long
            && let Some(requests) = round.tasks.iter().map(request).collect()
            && self.line.requests.send((requests, progress)).is_ok()
            && let Ok(replies) = self.line.replies.recv()
        {
            return replies.into_iter().map(|reply| reply.into_outcome(self.context)).collect();
        }
        self.local.run(round, progress, tick)
    }

    fn derive<'b>(&'b self, context: Context<'b>, derivation: Derivation) -> Box<dyn Executor + 'b> {
        let lineage = self.lineage.iter().cloned().chain([derivation]).collect();
        Box::new(Cluster::<T>::new(context, self.line, lineage))
    }
}

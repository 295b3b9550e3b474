//! What an explorer is asked to do, and what it brings back.

use maxncsp_interval::Interval;

use super::measure::Measure;
use super::proving::Order;
use crate::core::{Bracket, Held, Incumbent, Job};

/// Tasks that are independent of each other. Their outcomes are merged in order.
pub(crate) struct Round<'a> {
    pub tasks: Vec<Task>,
    pub orders: Orders<'a>,
    /// About the work of them all.
    pub expected: u64,
}

/// Its parts run in this order, and a better score found in one prunes the next.
#[derive(Default)]
pub(crate) struct Task {
    /// The boxes and seeds from which the primal heuristics start.
    pub starts: Vec<(Box<[Interval]>, u64)>,
    pub plunge: Option<Plunge>,
    pub jobs: Vec<Job>,
}

/// A search for a box that keeps the bound of `job` and cannot be split.
pub(crate) struct Plunge {
    pub job: Job,
    pub order: Order,
    pub work: u64,
}

/// The same orders and task give the same outcome, on any thread or machine.
#[derive(Clone, Copy)]
pub(crate) struct Orders<'a> {
    pub aim: Aim<'a>,
    /// After this much work on a job, or that much on the task, what is left is handed back.
    pub job_work: u64,
    pub task_work: u64,
    /// See [`Scope::allowance`](crate::core::Scope::allowance).
    pub allowance: u64,
}

#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    Prove(Bracket, Overflow),
    Pave { level: u128, leaf: Leaf<'a> },
}

/// What a proof's dive does with boxes whose bounds have fallen far below that of its job. A better score
/// may well be known before their turn comes.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "distribute", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Overflow {
    /// Hands them back, for a best-first search.
    Queue,
    /// Hands back a few boxes that hold them, with their highest bound, as recursive best-first search does.
    /// That repeats some work, and keeps messages small.
    BackUp,
    /// Finishes them now, for want of room.
    Finish,
}

/// When paving stops splitting a box.
#[derive(Clone, Copy)]
pub(crate) enum Leaf<'a> {
    /// At this width, for good.
    Width(f64),
    /// At this measure, for now.
    Measure(&'a Measure, f64),
    /// After this many splits, for now.
    Splits(u32),
    /// When its bound falls to this proved one, for now. What survives is close to the answer.
    Bound(u128),
}

/// Together, its boxes hold every point of the jobs that matters.
#[derive(Default)]
pub(crate) struct Outcome {
    /// Boxes that the work allowed did not reach.
    pub pending: Vec<Job>,
    /// Ties of the proof, or leaves that a later round may refine.
    pub parked: Vec<Job>,
    /// Boxes that cannot be split, and may beat the best score.
    pub stuck: Vec<Job>,
    pub incumbent: Option<Incumbent>,
    pub inner_sides: Vec<Interval>,
    /// The subsets of the inner boxes, each with how many boxes in a row have it.
    pub inner_subsets: Vec<(Held, usize)>,
    pub boundary_sides: Vec<Interval>,
    pub nodes: u64,
    pub work: u64,
    /// The part of that which went on primal heuristics.
    pub heuristic_work: u64,
    /// The jobs that were begun.
    pub dives: u64,
}

impl Outcome {
    #[inline]
    pub fn count_inner(&mut self, held: &Held, boxes: usize) {
        match self.inner_subsets.last_mut() {
            Some((last, count)) if last.identity() == held.identity() => *count += boxes,
            _ => self.inner_subsets.push((held.clone(), boxes)),
        }
    }
}

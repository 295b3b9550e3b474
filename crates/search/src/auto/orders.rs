//! What an explorer is asked to do with some jobs, and what it brings back.

use maxncsp_interval::Interval;

use super::{
    job::{Held, Job},
    measure::Measure,
};

/// The same orders and jobs give the same outcome, on any thread or machine.
#[derive(Clone, Copy)]
pub(crate) struct Orders<'a> {
    pub aim: Aim<'a>,
    /// After this much work on a job, in units of about a nanosecond, what is left of it is handed back.
    pub work: u64,
}

#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    Prove(Bounds),
    Pave { level: u128, leaf: Leaf<'a> },
}

/// What the proof of the optimum knows so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bounds {
    /// The best score found.
    pub best: Option<u128>,
    /// The highest bound on a box that cannot be split, below which the bracket cannot close.
    pub stuck: Option<u128>,
    /// Whether boxes that may equal the best score are kept, for paving.
    pub keep_ties: bool,
    /// Whether there is room to queue boxes with low bounds, instead of finishing them now.
    pub best_first: bool,
}

impl Bounds {
    /// The score that a box must be able to reach to matter.
    pub fn level(self) -> u128 {
        self.best.map_or(0, |best| best + u128::from(!self.keep_ties))
    }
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

/// A point proved to satisfy the hard constraints and `held`.
#[derive(Clone, Debug)]
pub(crate) struct Find {
    pub point: Vec<f64>,
    pub held: Held,
    pub score: u128,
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
    pub find: Option<Find>,
    pub inner_sides: Vec<Interval>,
    /// The subsets of the inner boxes, each with how many boxes in a row have it.
    pub inner_subsets: Vec<(Held, usize)>,
    pub boundary_sides: Vec<Interval>,
    pub nodes: u64,
    pub work: u64,
    /// The part of that which went on local searches.
    pub scouting_work: u64,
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

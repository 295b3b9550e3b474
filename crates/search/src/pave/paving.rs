//! A paving under way, and the rounds that refine it.

use std::collections::VecDeque;

use maxncsp_interval::{Interval, IntervalBox};
use rustc_hash::FxHashMap;

use crate::{
    core::{Context, Findings, Held, Job, Metered},
    execute::Search,
    tree::{Aim, Leaf, Orders, Outcome, Round, Task},
};

/// In more variables than this, a box costs more and tells less, and most pavings never get an inner one.
pub(super) const MOST_FILLED_AXES: usize = 4;
/// What needs more boxes to avoid a place is likely to reach it.
const MOST_AVOIDING_BOXES: usize = 100_000;
/// Enough to draw a curve and to give its ranges; and to outline a level that a near point beats.
const FLAT_SIDES: usize = 32_000;
const OUTDONE_SIDES: usize = 4_000;
/// A job repays its queueing, and a round ends soon enough to keep to the budget of boxes.
const LEAST_WORK: u64 = 25_000;
const MOST_WORK: u64 = 1_000_000;
const MOST_TASKS: usize = 128;

/// One way to improve a paving that has no epsilon.
pub(crate) trait Stage {
    /// Adds its cost to `paving.work`. True if it gained anything, and `None` if it was not due.
    fn improve(&mut self, paving: &mut Paving) -> Option<bool>;
}

impl<T: Stage> Stage for Metered<'_, T> {
    fn improve(&mut self, paving: &mut Paving) -> Option<bool> {
        paving.metered(self, T::improve)
    }
}

impl<A: Stage, B: Stage> Stage for (A, B) {
    fn improve(&mut self, paving: &mut Paving) -> Option<bool> {
        self.0.improve(paving).max(self.1.improve(paving))
    }
}

/// Every point of the level lies in a box of the findings or in a leaf.
pub(crate) struct Paving<'p, 's> {
    pub search: &'p mut Search<'s>,
    pub findings: Findings,
    pub level: u128,
    /// Boundary boxes that could be refined further.
    pub leaves: Vec<Job>,
    /// Points of the level near the ends of the ranges, round which inner boxes will be grown.
    pub ends: Vec<Vec<f64>>,
    /// The work of the proof before it, of its own descents, and of all else.
    pub proof_work: u64,
    pub work: u64,
    pub side_work: u64,
    /// The work of the descents when the leaves were last shaved.
    pub shaved_at: Option<u64>,
    /// Whether equalities leave no room for an inner box.
    pub is_flat: bool,
    /// Whether it only outlines the answer for the paving of another model.
    pub is_outline: bool,
    pub has_tight_ranges: bool,
    /// The index of each subset met, which is kept alive so that its identity stays its own.
    subsets: FxHashMap<usize, (usize, Held)>,
    pub subset_entries: usize,
}

impl<'p, 's> Paving<'p, 's> {
    pub fn new(search: &'p mut Search<'s>, findings: Findings, level: u128, leaves: Vec<Job>) -> Self {
        let (ends, proof_work, work, side_work, shaved_at, is_flat, subsets, subset_entries) =
            Default::default();
        Self {
            search,
            findings,
            level,
            leaves,
            ends,
            proof_work,
            work,
            side_work,
            shaved_at,
            is_flat,
            is_outline: false,
            has_tight_ranges: false,
            subsets,
            subset_entries,
        }
    }

    pub fn context(&self) -> Context<'s> {
        self.search.context
    }

    /// Runs and counts a technique, if it is on.
    pub fn metered<T>(
        &mut self,
        technique: &mut Metered<T>,
        run: impl FnOnce(&mut T, &mut Self) -> Option<bool>,
    ) -> Option<bool> {
        let ((technique, meter), before) = (technique.0.as_mut()?, self.work + self.side_work);
        let is_success = run(technique, self)?;
        meter.count(self.work + self.side_work - before, is_success);
        Some(is_success)
    }

    /// Makes the leaves boundary boxes, after splitting them to the epsilon if there is one.
    pub fn close(&mut self) {
        let mut leaves = std::mem::take(&mut self.leaves);
        if let Some(epsilon) = self.context().settings.epsilon() {
            leaves = self.exhaust(leaves, Leaf::Width(epsilon), |_, _| false);
        }
        self.findings.boundary_sides.extend(leaves.iter().flat_map(|job| job.sides.iter()));
    }

    /// Paves just until no box `is_unwanted`, and gives all the boxes. `None` if `work` is not enough.
    pub fn avoid(mut self, is_unwanted: impl Fn(&[Interval]) -> bool, work: u64) -> Option<Vec<IntervalBox>> {
        let dimension = self.context().model.domain().len();
        loop {
            if self.findings.boxes(dimension).any(&is_unwanted) {
                return None;
            }
            let chosen: Vec<Job> = self.leaves.extract_if(.., |job| is_unwanted(&job.sides)).collect();
            if chosen.is_empty() {
                return Some(
                    self.findings
                        .boxes(dimension)
                        .chain(self.leaves.iter().map(|job| &*job.sides))
                        .map(Into::into)
                        .collect(),
                );
            }
            self.work += 5 * (self.boxes() * dimension) as u64;
            let is_spent = |paving: &Self, waiting: usize| {
                paving.work > work || paving.boxes() + waiting > MOST_AVOIDING_BOXES
            };
            if !self.exhaust(chosen, Leaf::Splits(4), is_spent).is_empty() {
                return None;
            }
        }
    }

    /// Runs jobs, and what they hand back, until none is left or it is time to stop. Returns those left.
    pub fn exhaust(
        &mut self,
        jobs: Vec<Job>,
        leaf: Leaf,
        gives_up: impl Fn(&Self, usize) -> bool,
    ) -> Vec<Job> {
        let mut waiting = VecDeque::from(jobs);
        let Context { model, limits, .. } = self.context();
        let mut job_bytes: usize = waiting.iter().chain(&self.leaves).map(Job::bytes).sum();
        let mut mean_work = LEAST_WORK;
        while !waiting.is_empty() && !limits.should_stop() && !gives_up(self, waiting.len()) {
            // A round may double the work so far, which keeps both its overhead and its overshoot small.
            let round_work = self.work.clamp(LEAST_WORK, MOST_WORK * MOST_TASKS as u64 / 2);
            let count = waiting
                .len()
                .min(MOST_TASKS.max((round_work / mean_work.max(1)) as usize).min(64 * MOST_TASKS));
            let job_work = (round_work / count.min(MOST_TASKS / 4) as u64).clamp(LEAST_WORK, MOST_WORK);
            let mut jobs = waiting.drain(..count).inspect(|job| job_bytes -= job.bytes());
            let task = |_| Task {
                jobs: jobs.by_ref().take(count.div_ceil(MOST_TASKS)).collect(),
                ..Task::default()
            };
            let tasks = (0..count.min(MOST_TASKS)).map(task).collect();
            drop(jobs);

            let aim = Aim::Pave { level: self.level, leaf };
            let orders = Orders { aim, job_work, task_work: u64::MAX, allowance: 0 };
            let round = Round { tasks, orders, expected: (count as u64 * mean_work).max(self.work) };
            let outcomes = self.search.run(&round, self.findings.progress(model, self.boxes()));

            mean_work = outcomes.iter().map(|outcome| outcome.work).sum::<u64>() / count as u64;
            for mut outcome in outcomes {
                // A box that was handed back would get all its splits anew, and so would its own parts.
                if matches!(leaf, Leaf::Splits(_)) {
                    outcome.parked.append(&mut outcome.pending);
                }
                job_bytes += outcome.pending.iter().chain(&outcome.parked).map(Job::bytes).sum::<usize>();
                waiting.extend(outcome.pending.drain(..).rev());
                self.take(outcome);
            }
            let sides = self.findings.inner_sides.len() + self.findings.boundary_sides.len();
            let stored = sides * size_of::<Interval>()
                + 12 * self.subset_entries
                + 8 * self.findings.inner_subsets.len();
            limits.note_memory(stored + job_bytes);
            limits.note_boxes(self.boxes() + waiting.len(), model.domain().len());
        }
        waiting.into()
    }

    fn take(&mut self, outcome: Outcome) {
        let findings = &mut self.findings;
        for (held, boxes) in outcome.inner_subsets {
            let (index, _) = self.subsets.entry(held.identity()).or_insert_with(|| {
                let subset = held.to_vec();
                self.subset_entries += subset.len();
                findings.subsets.push(subset);
                (findings.subsets.len() - 1, held)
            });
            findings.inner_subsets.extend(std::iter::repeat_n(*index, boxes));
        }
        findings.inner_sides.extend_from_slice(&outcome.inner_sides);
        findings.boundary_sides.extend_from_slice(&outcome.boundary_sides);
        findings.nodes += outcome.nodes;
        self.work += outcome.work;
        self.leaves.extend(outcome.parked);
    }

    /// In many variables the budget is one of sides. An answer that no inner box can fill gets less by default.
    pub fn budget(&self) -> usize {
        let sides = self.context().settings.box_budget().saturating_mul(MOST_FILLED_AXES);
        let is_outdone = self.findings.near.as_ref().is_some_and(|near| near.score > self.level);
        let sides = if self.is_flat
            && self.context().settings.box_budget() == crate::Settings::default().box_budget()
        {
            sides.min(if is_outdone { OUTDONE_SIDES } else { FLAT_SIDES })
        } else {
            sides
        };
        (sides / self.context().model.domain().len().max(MOST_FILLED_AXES)).max(1)
    }

    pub fn boxes(&self) -> usize {
        let finished = self.findings.boundary_sides.len() / self.context().model.domain().len().max(1);
        self.findings.inner_subsets.len() + finished + self.leaves.len()
    }
}

//! The second phase: paves a known level, to a given width or until the answer is mostly inner.

use std::collections::VecDeque;

use maxncsp_interval::{Interval, IntervalBox};
use rustc_hash::FxHashMap;

use super::{
    cover::widen,
    crew::Crew,
    job::{Held, Job},
    measure::Measure,
    orders::{Aim, Leaf, Orders, Outcome},
    shave::shave,
};
use crate::{Progress, findings::Findings, solver::Run};

/// Without an epsilon, refining stops at this share of inner volume.
const INNER_SHARE: f64 = 0.95;
/// This many entries in subsets and lists of open constraints count as one box of the budget.
const ENTRIES_PER_BOX: usize = 100;
/// In more variables than this, a box costs more and tells less, and most pavings never get an inner one.
const MOST_FILLED_AXES: usize = 4;
/// There, refining that finds none ends after this much work for each box of the budget.
const WORK_PER_BOX: u64 = 4000;
/// Boundary boxes may reach beyond the inner ones by this share of their range.
const OVERHANG: f64 = 0.02;
const TRIMMING_WORK: u64 = 10_000_000;
const MOST_TRIMMED: usize = 2000;
const MOST_AVOIDING_BOXES: usize = 100_000;
const LEAST_WORK: u64 = 25_000;
const MOST_WORK: u64 = 1_000_000;
const MOST_JOBS: usize = 128;

pub(super) struct Paving<'p, 'a, 'r> {
    run: &'p mut Run<'a, 'r>,
    crew: &'p mut Crew<'a>,
    findings: &'p mut Findings,
    level: u128,
    /// The index of each subset met, which is kept alive so that its identity stays its own.
    subsets: FxHashMap<usize, (usize, Held)>,
    subset_entries: usize,
    /// Boundary boxes that could be refined further.
    leaves: Vec<Job>,
    leaf_bytes: usize,
    work: u64,
}

impl<'p, 'a, 'r> Paving<'p, 'a, 'r> {
    pub fn new(
        run: &'p mut Run<'a, 'r>,
        crew: &'p mut Crew<'a>,
        findings: &'p mut Findings,
        level: u128,
    ) -> Self {
        let (subsets, leaves) = (FxHashMap::default(), Vec::new());
        Self { run, crew, findings, level, subsets, subset_entries: 0, leaves, leaf_bytes: 0, work: 0 }
    }

    /// Cuts `seeds` down to boxes near the level, for at most `work`. Refining by volume cannot tell
    /// those from the many boxes that are merely not refuted yet.
    fn locate(&mut self, seeds: Vec<Job>, upper: u128, work: u64) -> Vec<Job> {
        let most = self.budget() / 4;
        let left = self.exhaust(seeds, Leaf::Bound(upper), |paving, waiting| {
            paving.work > work || paving.leaves.len() + waiting > most
        });
        self.leaf_bytes = 0;
        std::mem::take(&mut self.leaves).into_iter().chain(left).collect()
    }

    /// Paves just until no box `is_unwanted`, and gives all the boxes. `None` if `work` is not enough.
    pub fn avoid(
        mut self,
        seeds: Vec<Job>,
        is_unwanted: impl Fn(&[Interval]) -> bool,
        work: u64,
    ) -> Option<Vec<IntervalBox>> {
        let dimension = self.run.model.domain().len();
        self.keep(seeds);
        loop {
            let Findings { inner_sides, boundary_sides, .. } = &*self.findings;
            let finished = inner_sides.chunks(dimension).chain(boundary_sides.chunks(dimension));
            if finished.clone().any(&is_unwanted) {
                return None;
            }
            let chosen: Vec<Job> = self.leaves.extract_if(.., |job| is_unwanted(&job.sides)).collect();
            if chosen.is_empty() {
                return Some(
                    finished.chain(self.leaves.iter().map(|job| &*job.sides)).map(Into::into).collect(),
                );
            }
            self.leaf_bytes -= chosen.iter().map(Job::bytes).sum::<usize>();
            self.work += 5 * (self.boxes() * dimension) as u64;
            let is_spent = |paving: &Self, waiting: usize| {
                paving.work > work || paving.boxes() + waiting > MOST_AVOIDING_BOXES
            };
            if !self.exhaust(chosen, Leaf::Splits(4), is_spent).is_empty() {
                return None;
            }
        }
    }

    /// Paves `seeds`, after a proof that took `work` to find the bound `upper`.
    pub fn finish(mut self, mut seeds: Vec<Job>, upper: u128, work: u64) {
        match self.run.settings.epsilon() {
            Some(epsilon) => self.leaves = self.exhaust(seeds, Leaf::Width(epsilon), |_, _| false),
            None => {
                shave(self.run, &mut seeds, self.level);
                if seeds.iter().any(|job| job.upper > upper) {
                    // A lower level has more to rule in or out than the proof had.
                    let times = if self.level < upper { 16 } else { 4 };
                    seeds = self.locate(seeds, upper, 1_000_000 + times * work);
                    shave(self.run, &mut seeds, self.level);
                }
                self.refine(seeds);
                shave(self.run, &mut self.leaves, self.level);
                self.leaf_bytes = self.leaves.iter().map(Job::bytes).sum();
                self.trim();
            }
        }
        self.findings.boundary_sides.extend(self.leaves.iter().flat_map(|job| job.sides.iter()));
    }

    /// Splits the largest boundary boxes, round after round.
    fn refine(&mut self, seeds: Vec<Job>) {
        self.leaf_bytes = seeds.iter().map(Job::bytes).sum();
        self.leaves = seeds;
        let dimension = self.run.model.domain().len();
        let budget = self.budget();
        let most_work = (self.run.settings.box_budget() as u64)
            .saturating_mul(WORK_PER_BOX)
            .saturating_add(2 * self.work);
        let mut inner_hull: IntervalBox = vec![Interval::EMPTY; dimension].into();
        let mut inner_seen = 0;
        while !self.leaves.is_empty() && !self.run.limits.should_stop() {
            let inner = &self.findings.inner_sides;
            inner[inner_seen..].chunks(dimension.max(1)).for_each(|sides| widen(&mut inner_hull, sides));
            inner_seen = inner.len();
            let mut leaf_hull = IntervalBox::from(&*self.leaves[0].sides);
            self.leaves.iter().for_each(|job| widen(&mut leaf_hull, &job.sides));
            let hull = leaf_hull.hull(&inner_hull);
            let measure = Measure::new(&hull, self.findings.best.as_ref().map(|best| &best.point[..]));

            // Far-flung unbounded boxes would hide how rough the near ones are.
            let bounded = inner.chunks(dimension.max(1)).filter(|sides| is_as_bounded(sides, &leaf_hull));
            let inner_measure: f64 = bounded.map(|sides| measure.of(sides)).sum();
            let sizes: Vec<f64> = self.leaves.iter().map(|job| measure.of(&job.sides)).collect();
            let total: f64 = sizes.iter().sum();
            let entries = self.subset_entries + self.leaves.iter().map(|job| job.open.len()).sum::<usize>();
            let spent = self.boxes().max(entries / ENTRIES_PER_BOX);
            let is_mostly_inner =
                inner_measure > 0.0 && inner_measure >= INNER_SHARE * (inner_measure + total);
            let is_hopeless = inner_measure == 0.0 && dimension > MOST_FILLED_AXES && self.work > most_work;
            if is_mostly_inner || is_hopeless || spent >= budget - budget / 8 {
                break;
            }

            // Aim at the share, by the rule that boundary volume falls with the boxes' width.
            let wanted = total / (inner_measure * (1.0 / INNER_SHARE - 1.0));
            let growth = wanted.powi(dimension as i32).clamp(1.5, 6.0);
            let room = (budget - spent) as f64 * (self.boxes() as f64 / spent as f64) / 4.0;
            let most = threshold(&sizes, (growth * sizes.len() as f64 + 4.0).min(room).max(1.0));
            let (mut chosen, mut kept) = (Vec::<Job>::new(), Vec::<Job>::new());
            for (job, size) in std::mem::take(&mut self.leaves).into_iter().zip(sizes) {
                if size > most && chosen.len() as f64 <= room { chosen.push(job) } else { kept.push(job) }
            }
            self.leaf_bytes = kept.iter().map(Job::bytes).sum();
            self.leaves = kept;
            if chosen.is_empty() {
                break;
            }
            let is_overdrawn = |paving: &Self, waiting: usize| {
                (paving.boxes() + waiting).max(paving.subset_entries / ENTRIES_PER_BOX) > 2 * budget
            };
            let left = self.exhaust(chosen, Leaf::Measure(&measure, most), is_overdrawn);
            self.keep(left);
        }
    }

    /// Refines the boundary boxes that reach furthest beyond the inner ones, whatever their volume. They
    /// set the ranges that users read, and may hide a small region that has no inner box yet.
    fn trim(&mut self) {
        let dimension = self.run.model.domain().len().max(1);
        let most_boxes = self.boxes() + self.budget() / 8;
        let most_work = self.work + TRIMMING_WORK.max(self.work / 4);
        let mut known = self.findings.best.as_ref().filter(|best| best.score >= self.level).map_or_else(
            || vec![Interval::EMPTY; dimension].into(),
            |best| IntervalBox::from_point(&best.point),
        );
        let mut inner_seen = 0;
        while self.boxes() < most_boxes && self.work < most_work && !self.run.limits.should_stop() {
            self.findings.inner_sides[inner_seen..]
                .chunks(dimension)
                .for_each(|sides| widen(&mut known, sides));
            inner_seen = self.findings.inner_sides.len();
            // What is known only grows, so a box within it is finished.
            let is_within =
                |job: &mut Job| job.sides.iter().zip(&known).all(|(side, &known)| side.is_subset_of(known));
            for job in self.leaves.extract_if(.., is_within) {
                self.leaf_bytes -= job.bytes();
                self.findings.boundary_sides.extend_from_slice(&job.sides);
            }
            let mut hull = known.clone();
            self.leaves.iter().for_each(|job| widen(&mut hull, &job.sides));
            let allowed: Vec<Interval> =
                known.iter().zip(hull.iter()).map(|(&known, &hull)| allowed_range(known, hull)).collect();
            self.work += 5 * (self.leaves.len() * dimension) as u64;
            let reaches_out = |job: &mut Job| {
                job.sides.iter().zip(&allowed).any(|(side, &allowed)| !side.is_subset_of(allowed))
            };
            let most = (most_boxes - self.boxes()).div_ceil(4).min(MOST_TRIMMED);
            let chosen: Vec<Job> = self.leaves.extract_if(.., reaches_out).take(most).collect();
            if chosen.is_empty() {
                return;
            }
            self.leaf_bytes -= chosen.iter().map(Job::bytes).sum::<usize>();
            let left = self.exhaust(chosen, Leaf::Splits(2), |_, _| false);
            self.keep(left);
        }
    }

    /// Runs jobs, and what they hand back, until none is left or it is time to stop. Returns those left.
    fn exhaust(&mut self, jobs: Vec<Job>, leaf: Leaf, gives_up: impl Fn(&Self, usize) -> bool) -> Vec<Job> {
        let mut waiting = VecDeque::from(jobs);
        let mut waiting_bytes: usize = waiting.iter().map(Job::bytes).sum();
        let mut mean_work = LEAST_WORK;
        while !waiting.is_empty() && !self.run.limits.should_stop() && !gives_up(self, waiting.len()) {
            // A round may double the work so far, which keeps both its overhead and its overshoot small.
            let round_work = self.work.clamp(LEAST_WORK, MOST_WORK * MOST_JOBS as u64 / 2);
            let count = waiting
                .len()
                .min(MOST_JOBS.max((round_work / mean_work.max(1)) as usize).min(64 * MOST_JOBS));
            let work = (round_work / count.min(MOST_JOBS / 4) as u64).clamp(LEAST_WORK, MOST_WORK);
            let mut jobs = waiting.drain(..count).inspect(|job| waiting_bytes -= job.bytes());
            let tasks =
                (0..count.min(MOST_JOBS)).map(|_| jobs.by_ref().take(count.div_ceil(MOST_JOBS)).collect());
            let tasks: Vec<Vec<Job>> = tasks.collect();
            drop(jobs);

            let orders = Orders { aim: Aim::Pave { level: self.level, leaf }, work };
            let known = self.findings.progress(self.run.model, self.boxes());
            let Run { limits, reporter, .. } = &mut *self.run;
            let progress = |seconds| Progress { seconds, ..known };
            let expected = (count as u64 * mean_work).max(self.work);
            let outcomes = self.crew.run(&tasks, orders, expected, || reporter.report(limits, progress));

            mean_work = outcomes.iter().map(|outcome| outcome.work).sum::<u64>() / count as u64;
            for mut outcome in outcomes {
                // A box that was handed back would get all its splits anew, and so would its own parts.
                if matches!(leaf, Leaf::Splits(_)) {
                    outcome.parked.append(&mut outcome.pending);
                }
                waiting_bytes += outcome.pending.iter().map(Job::bytes).sum::<usize>();
                waiting.extend(outcome.pending.drain(..).rev());
                self.take(outcome);
            }
            let sides = self.findings.inner_sides.len() + self.findings.boundary_sides.len();
            let stored = sides * size_of::<Interval>()
                + 12 * self.subset_entries
                + 8 * self.findings.inner_subsets.len();
            self.run.limits.note_memory(stored + waiting_bytes + self.leaf_bytes);
            self.run.limits.note_boxes(self.boxes() + waiting.len());
        }
        waiting.into()
    }

    fn take(&mut self, outcome: Outcome) {
        let findings = &mut *self.findings;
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
        self.keep(outcome.parked);
    }

    fn keep(&mut self, leaves: Vec<Job>) {
        self.leaf_bytes += leaves.iter().map(Job::bytes).sum::<usize>();
        self.leaves.extend(leaves);
    }

    /// In many variables the budget is one of sides.
    fn budget(&self) -> usize {
        let sides = self.run.settings.box_budget().saturating_mul(MOST_FILLED_AXES);
        (sides / self.run.model.domain().len().max(MOST_FILLED_AXES)).max(1)
    }

    fn boxes(&self) -> usize {
        let finished = self.findings.boundary_sides.len() / self.run.model.domain().len().max(1);
        self.findings.inner_subsets.len() + finished + self.leaves.len()
    }
}

/// What the boxes may span on an axis: halfway from what is `known` to be reached to their `hull`, or a
/// little more than is known. An unbounded end may truly be so, and is left alone.
fn allowed_range(known: Interval, hull: Interval) -> Interval {
    let margin = OVERHANG * known.width();
    let end = |known: f64, hull: f64, outward: f64| match (hull - known) * outward {
        overhang if overhang.is_finite() && overhang > margin => known + outward * margin.max(0.5 * overhang),
        _ => hull,
    };
    if known.is_empty() {
        hull
    } else {
        Interval::new(end(known.lo(), hull.lo(), -1.0), end(known.hi(), hull.hi(), 1.0))
    }
}

fn is_as_bounded(sides: &[Interval], other: &[Interval]) -> bool {
    sides.iter().zip(other).all(|(side, other)| side.is_bounded() || !other.is_bounded())
}

/// The size to which the larger boxes must be cut to give about `pieces` boxes. The largest is always cut.
fn threshold(sizes: &[f64], pieces: f64) -> f64 {
    let largest = sizes.iter().copied().fold(0.0, f64::max);
    let pieces_at = |most: f64| sizes.iter().filter(|&&size| size > most).sum::<f64>() / most;
    let (mut too_small, mut enough) = (largest / (2.0 * pieces), 0.99 * largest);
    for _ in 0..8 {
        let middle = too_small.sqrt() * enough.sqrt();
        *(if pieces_at(middle) > pieces { &mut too_small } else { &mut enough }) = middle;
    }
    enough
}

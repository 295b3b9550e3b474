//! Finds the boxes near the level, and then splits the largest until the answer is mostly inner.

use maxncsp_interval::{Interval, IntervalBox};

use super::paving::{MOST_FILLED_AXES, Paving, Stage};
use crate::{
    core::{Context, Job, always_applies, widen},
    tree::{Leaf, Measure},
};

/// Refining stops at this share of inner volume, where a picture shows little boundary.
const INNER_SHARE: f64 = 0.95;
/// This many entries in subsets and lists of open constraints take the memory of one box.
const ENTRIES_PER_BOX: usize = 100;
/// In many variables, refining that finds no inner box ends after this much work for each box of the budget.
const WORK_PER_BOX: u64 = 4000;
/// It has less to add once the ranges are tight.
const WORK_PER_BOX_WITH_RANGES: u64 = 500;

/// Cuts the leaves down to boxes whose bound is the proved one. Refining by volume cannot tell those from
/// the many boxes that are merely not refuted yet.
pub(crate) struct Locating;
pub(crate) struct Refining;

always_applies!(Locating "locating", Refining "refining");

impl Stage for Locating {
    fn improve(&mut self, paving: &mut Paving) -> Option<bool> {
        let upper =
            paving.findings.upper.filter(|&upper| paving.leaves.iter().any(|job| job.upper > upper))?;
        // A lower level has more to rule in or out than the proof had.
        let work = 1_000_000 + paving.proof_work * if paving.level < upper { 16 } else { 4 };
        let (seeds, most) = (std::mem::take(&mut paving.leaves), paving.budget() / 4);
        let is_spent = |paving: &Paving, waiting| paving.work > work || paving.leaves.len() + waiting > most;
        let left = paving.exhaust(seeds, Leaf::Bound(upper), is_spent);
        let is_finished = left.is_empty();
        paving.leaves.extend(left);
        Some(is_finished)
    }
}

impl Stage for Refining {
    fn improve(&mut self, paving: &mut Paving) -> Option<bool> {
        let (Context { model, settings, limits, .. }, before) = (paving.context(), paving.work);
        let dimension = model.domain().len();
        let budget = paving.budget();
        let work_per_box = if paving.has_tight_ranges { WORK_PER_BOX_WITH_RANGES } else { WORK_PER_BOX };
        let most_work =
            (settings.box_budget() as u64).saturating_mul(work_per_box).saturating_add(2 * paving.work);
        let mut inner_hull: IntervalBox = vec![Interval::EMPTY; dimension].into();
        let mut inner_seen = 0;
        while !paving.leaves.is_empty() && !limits.should_stop() {
            let inner = &paving.findings.inner_sides;
            inner[inner_seen..].chunks(dimension.max(1)).for_each(|sides| widen(&mut inner_hull, sides));
            inner_seen = inner.len();
            let mut leaf_hull = IntervalBox::from(&*paving.leaves[0].sides);
            paving.leaves.iter().for_each(|job| widen(&mut leaf_hull, &job.sides));
            let hull = leaf_hull.hull(&inner_hull);
            let measure = Measure::new(&hull, paving.findings.best.as_ref().map(|best| &best.point[..]));

            // Far-flung unbounded boxes would hide how rough the near ones are.
            let bounded = inner.chunks(dimension.max(1)).filter(|sides| is_as_bounded(sides, &leaf_hull));
            let inner_measure: f64 = bounded.map(|sides| measure.of(sides)).sum();
            let sizes: Vec<f64> = paving.leaves.iter().map(|job| measure.of(&job.sides)).collect();
            let total: f64 = sizes.iter().sum();
            let entries =
                paving.subset_entries + paving.leaves.iter().map(|job| job.open.len()).sum::<usize>();
            let spent = paving.boxes().max(entries / ENTRIES_PER_BOX);
            let is_mostly_inner =
                inner_measure > 0.0 && inner_measure >= INNER_SHARE * (inner_measure + total);
            let is_hopeless = inner_measure == 0.0 && dimension > MOST_FILLED_AXES && paving.work > most_work;
            if is_mostly_inner || is_hopeless || spent >= budget - budget / 8 {
                break;
            }

            // Aim at the share, by the rule that boundary volume falls with the boxes' width.
            let wanted = total / (inner_measure * (1.0 / INNER_SHARE - 1.0));
            let growth = wanted.powi(dimension as i32).clamp(1.5, 6.0);
            let room = (budget - spent) as f64 * (paving.boxes() as f64 / spent as f64) / 4.0;
            let most = threshold(&sizes, (growth * sizes.len() as f64 + 4.0).min(room).max(1.0));
            let (mut chosen, mut kept) = (Vec::<Job>::new(), Vec::<Job>::new());
            for (job, size) in std::mem::take(&mut paving.leaves).into_iter().zip(sizes) {
                if size > most && chosen.len() as f64 <= room { chosen.push(job) } else { kept.push(job) }
            }
            paving.leaves = kept;
            if chosen.is_empty() {
                break;
            }
            let is_overdrawn = |paving: &Paving, waiting: usize| {
                (paving.boxes() + waiting).max(paving.subset_entries / ENTRIES_PER_BOX) > 2 * budget
            };
            let left = paving.exhaust(chosen, Leaf::Measure(&measure, most), is_overdrawn);
            paving.leaves.extend(left);
        }
        Some(paving.work > before)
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

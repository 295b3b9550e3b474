//! Gives an answer in many variables its ranges, where splitting boxes would say nothing.

use maxncsp_interval::{Interval, IntervalBox};

use super::{
    MOST_OUTLIERS,
    hulls::{MOST_BOXES, hulls},
};
use crate::{
    core::{Context, Job, Technique, islands, widen},
    pave::{Paving, Stage},
    relax::{polyhedron::Polyhedron, residuals::is_fit, work::Work},
};

/// In fewer variables, a paving soon finds the ranges itself, unless it starts from an unbounded box.
const FEWEST_AXES: usize = 5;
/// From this many on it shows nothing more: than the ranges of every polyhedron, and than any ranges.
const UNPAVED_AXES: (usize, usize) = (7, 10);
/// For each box of the budget: the work of finding the polyhedra, beside a multiple of the proof's, and of their ranges.
const SEARCH_WORK: (u64, u64) = (3_000, 4);
const RANGE_WORK: u64 = 20_000;

pub(crate) struct LinearRanges;

impl Technique<'_> for LinearRanges {
    const NAME: &'static str = "linear-ranges";

    fn new(Context { model, .. }: Context) -> Option<Self> {
        let may_pay = model.domain().len() >= FEWEST_AXES || unbounded_ends(model.domain()) > 0;
        (may_pay && Polyhedron::suits(model)).then_some(Self)
    }
}

impl Stage for LinearRanges {
    fn improve(&mut self, paving: &mut Paving) -> Option<bool> {
        let Context { model, settings, limits, .. } = paving.context();
        let mut seeds = IntervalBox::from(&*paving.leaves.first()?.sides);
        paving.leaves.iter().for_each(|job| widen(&mut seeds, &job.sides));
        let mean_weight = model.total_weight().div_ceil(u128::from(model.len()).max(1));
        let has_many_outliers =
            is_fit(model) && model.total_weight() - paving.level > MOST_OUTLIERS.saturating_mul(mean_weight);
        if (seeds.len() < FEWEST_AXES || has_many_outliers) && unbounded_ends(&seeds) == 0 {
            return None;
        }
        let (boxes, mut work) = (settings.box_budget() as u64, Work::up_to(u64::MAX, limits));
        let listing = boxes.saturating_mul(SEARCH_WORK.0).saturating_add(SEARCH_WORK.1 * paving.proof_work);
        let found =
            hulls(model, paving.level, [listing, boxes.saturating_mul(RANGE_WORK)], &mut work).ok()?;
        (paving.side_work, paving.is_flat) = (paving.side_work + work.done, paving.is_flat || found.is_flat);

        let within = Vec::from_iter(
            found.boxes.iter().map(|hull| hull.intersect(&seeds)).filter(|hull| !hull.is_empty()),
        );
        let islands = islands(within.iter().map(|hull| &hull[..]).collect(), MOST_BOXES);
        let is_success = islands.iter().all(|island| *island != seeds);
        let unpaved_axes = if found.is_listed { UNPAVED_AXES.0 } else { UNPAVED_AXES.1 };
        let is_unpaved = seeds.len() >= if found.is_flat { FEWEST_AXES } else { unpaved_axes };
        let is_more_bounded = islands.iter().all(|island| unbounded_ends(island) < unbounded_ends(&seeds));
        let is_better = (found.is_listed && found.is_complete) || paving.leaves.len() == 1;
        if found.is_complete && is_unpaved && settings.epsilon().is_none() {
            paving.leaves.clear();
            paving.findings.boundary_sides.extend(islands.iter().flat_map(|island| island.iter()));
        } else if is_more_bounded || (is_success && is_better) {
            paving.leaves = islands.iter().map(|island| Job::fresh(model, island)).collect();
        }
        Some(is_success)
    }
}

fn unbounded_ends(sides: &[Interval]) -> usize {
    sides.iter().flat_map(|side| [side.lo(), side.hi()]).filter(|end| end.is_infinite()).count()
}

//! Refines the boundary boxes that reach furthest beyond the inner ones, whatever their volume. They set the
//! ranges that users read, and may hide a small region that has no inner box yet.

use maxncsp_interval::{Interval, IntervalBox};

use super::paving::{Paving, Stage};
use crate::{
    core::{Context, Job, always_applies, widen},
    tree::Leaf,
};

/// Boundary boxes may reach beyond the inner ones by this share of their range, which a reader hardly sees.
const OVERHANG: f64 = 0.02;
/// It gets this, or a quarter of the paving's work if that is more.
const TRIMMING_WORK: u64 = 10_000_000;
/// After so many boxes the ranges are taken again, as they may have moved.
const MOST_TRIMMED: usize = 2000;

pub(crate) struct Trimming;

always_applies!(Trimming "trimming");

impl Stage for Trimming {
    fn improve(&mut self, paving: &mut Paving) -> Option<bool> {
        let (Context { model, limits, .. }, before) = (paving.context(), paving.findings.nodes);
        let dimension = model.domain().len().max(1);
        let most_boxes = paving.boxes() + paving.budget() / 8;
        let most_work = paving.work + TRIMMING_WORK.max(paving.work / 4);
        let mut known = paving.findings.best.as_ref().filter(|best| best.score >= paving.level).map_or_else(
            || vec![Interval::EMPTY; dimension].into(),
            |best| IntervalBox::from_point(&best.point),
        );
        let mut inner_seen = 0;
        while paving.boxes() < most_boxes && paving.work < most_work && !limits.should_stop() {
            paving.findings.inner_sides[inner_seen..]
                .chunks(dimension)
                .for_each(|sides| widen(&mut known, sides));
            inner_seen = paving.findings.inner_sides.len();
            // What is known only grows, so a box within it is finished.
            let is_within =
                |job: &mut Job| job.sides.iter().zip(&known).all(|(side, &known)| side.is_subset_of(known));
            for job in paving.leaves.extract_if(.., is_within) {
                paving.findings.boundary_sides.extend_from_slice(&job.sides);
            }
            let mut hull = known.clone();
            paving.leaves.iter().for_each(|job| widen(&mut hull, &job.sides));
            let allowed: Vec<Interval> =
                known.iter().zip(hull.iter()).map(|(&known, &hull)| allowed_range(known, hull)).collect();
            paving.work += 5 * (paving.leaves.len() * dimension) as u64;
            let reaches_out = |job: &mut Job| {
                job.sides.iter().zip(&allowed).any(|(side, &allowed)| !side.is_subset_of(allowed))
            };
            let most = (most_boxes - paving.boxes()).div_ceil(4).min(MOST_TRIMMED);
            let chosen: Vec<Job> = paving.leaves.extract_if(.., reaches_out).take(most).collect();
            if chosen.is_empty() {
                break;
            }
            let left = paving.exhaust(chosen, Leaf::Splits(2), |_, _| false);
            paving.leaves.extend(left);
        }
        Some(paving.findings.nodes > before)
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

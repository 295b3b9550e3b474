//! Grows inner boxes round the witness and the ends of the ranges, where the paving was too coarse to find any.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_operators::{CpnBox, cs, iea};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::paving::{Paving, Stage};
use crate::{
    core::{Context, Evaluators, always_applies, points, widen},
    primal::GaussNewton,
};

/// How many other points are tried, if the witness lies on the very edge of its region.
const MOST_TRIES: usize = 2000;
/// One in so many comes from a local search, which aims inside the constraints; the rest are random.
const TRIES_PER_SEARCH: usize = 32;
/// Extensions that keep coming out flat mean a region with no interior.
const MOST_EXTENSIONS: usize = 16;
/// What is left round an inner box is two boxes for each variable, so its size grows with their square.
const MOST_VARIABLES: usize = 1000;

pub(crate) struct InnerBox;

always_applies!(InnerBox "inner-extension");

impl Stage for InnerBox {
    fn improve(&mut self, paving: &mut Paving) -> Option<bool> {
        let (domain, findings) = (paving.context().model.domain(), &paving.findings);
        let has_one = findings.inner_sides.chunks(domain.len().max(1)).any(|sides| is_solid(sides, domain));
        let best = findings
            .best
            .as_ref()
            .filter(|best| best.score >= paving.level && !has_one && !paving.is_flat)
            .map(|best| best.point.clone());
        let mut gained = best.map(|best| grow_near(paving, &best, MOST_TRIES));
        let mut reached: IntervalBox = vec![Interval::EMPTY; domain.len()].into();
        paving.findings.inner_sides.chunks(domain.len().max(1)).for_each(|sides| widen(&mut reached, sides));
        for end in std::mem::take(&mut paving.ends) {
            if !reached.contains_point(&end) {
                gained = gained.max(Some(grow_near(paving, &end, 0)));
                paving
                    .findings
                    .inner_sides
                    .rchunks(domain.len())
                    .take(1)
                    .for_each(|sides| widen(&mut reached, sides));
            }
        }
        gained
    }
}

/// Cuts an inner box out of a boundary box, round `start` or else round one of `tries` points near it.
pub(crate) fn grow_near(paving: &mut Paving, start: &[f64], tries: usize) -> bool {
    let Context { model, settings, limits, .. } = paving.context();
    let (findings, domain, dimension) = (&mut paving.findings, model.domain(), start.len());
    if !(1..=MOST_VARIABLES).contains(&dimension) {
        return false;
    }
    let (evaluators, boundary) = (Evaluators::new(model), &findings.boundary_sides);
    let mut grower = Grower { evaluators, boundary, level: paving.level, extensions: 0, work: 0 };
    let Some((_, home)) = grower.holder(start) else { return false };
    let mut search = GaussNewton::default();
    let mut rng = ChaCha8Rng::seed_from_u64(settings.seed());
    let mut grown = grower.grow(start);
    for attempt in 0..tries.min(2_000_000 / (model.len() as usize).max(1)) {
        if grown.is_some() || grower.extensions >= MOST_EXTENSIONS || limits.should_stop() {
            break;
        }
        let reach = 0.5f64.powi(3 * rng.random_range(0..10));
        let around = |((&x, &side), &whole): ((&f64, &Interval), &Interval)| {
            let radius = reach * points::scale(side, x);
            Interval::new((x - radius).max(f64::MIN), (x + radius).min(f64::MAX)).intersect(whole)
        };
        let near: Vec<Interval> = start.iter().zip(home).zip(domain.iter()).map(around).collect();
        let point = match attempt % TRIES_PER_SEARCH {
            0 => search
                .walk(&mut grower.evaluators, &near, rng.random(), &mut grower.work)
                .map(|(point, _)| point),
            _ => Some(near.iter().map(|&side| points::random(side, &mut rng)).collect()),
        };
        grown = point.and_then(|point| grower.grow(&point));
    }
    paving.side_work += grower.work;
    let Some((index, grown, subset)) = grown else { return false };
    let place = index * dimension..(index + 1) * dimension;
    let rest = IntervalBox::from(&findings.boundary_sides[place.clone()]).difference(&grown);
    findings.boundary_sides.splice(place, rest.iter().flat_map(|piece| piece.iter().copied()));
    findings.inner_sides.extend_from_slice(&grown);
    findings.inner_subsets.push(findings.subsets.len());
    findings.subsets.push(subset);
    true
}

struct Grower<'a> {
    evaluators: Evaluators<'a>,
    boundary: &'a [Interval],
    level: u128,
    extensions: usize,
    work: u64,
}

impl<'a> Grower<'a> {
    /// A solid boundary box that holds the point, and its index.
    fn holder(&self, point: &[f64]) -> Option<(usize, &'a [Interval])> {
        let domain = self.evaluators.model().domain();
        let holds = |sides: &[Interval]| sides.iter().zip(point).all(|(side, &x)| side.contains(x));
        self.boundary
            .chunks(point.len().max(1))
            .enumerate()
            .find(|(_, sides)| holds(sides) && is_solid(sides, domain))
    }

    /// The index of a boundary box, a solid inner box round the point within it, and its subset.
    fn grow(&mut self, point: &[f64]) -> Option<(usize, IntervalBox, Vec<u32>)> {
        let found = self.evaluators.incumbent_at(point.to_vec(), &mut self.work)?;
        let (index, sides) = self.holder(point).filter(|_| found.score >= self.level)?;
        self.extensions += 1;
        let (held, start, classifier) =
            (found.held.to_vec(), IntervalBox::from_point(point), &mut self.evaluators.intervals);
        let (domain, mut open) =
            (classifier.model().domain(), CpnBox::new(classifier, sides.into()).ps().to_vec());
        open.retain(|id| held.binary_search(id).is_ok());
        // IEA takes one axis at a time, and on a slanted region the first could leave the others no room.
        let cube = |share: f64| -> IntervalBox {
            let around = |(&side, &x): (&Interval, &f64)| {
                Interval::new(x - share * points::scale(side, x), x + share * points::scale(side, x))
                    .intersect(side)
            };
            sides.iter().zip(point).map(around).collect()
        };
        let mut cubes = (1..16).map(|step| cube(0.125f64.powi(step)));
        let start = cubes.find(|cube| cs(classifier, &open, cube).len() == open.len()).unwrap_or(start);
        let precision =
            |(&side, &x): (&Interval, &f64)| (1e-9 * points::scale(side, x)).max(f64::MIN_POSITIVE);
        let epsilon: Vec<f64> = sides.iter().zip(point).map(precision).collect();
        let grown = iea(classifier, &open, &start, sides, &epsilon)?;
        is_solid(&grown, domain).then_some((index, grown, held))
    }
}

/// Whether the box is flat only where the domain is.
fn is_solid(sides: &[Interval], domain: &[Interval]) -> bool {
    sides.iter().zip(domain).all(|(side, whole)| !side.is_point() || whole.is_point())
}

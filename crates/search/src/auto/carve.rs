//! Grows an inner box round a good point, where the paving was too coarse to find one.

use maxncsp_interval::{Interval, IntervalBox, Verdict};
use maxncsp_operators::{Classifier, iea};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{points::scale, scout::Scout};
use crate::{
    findings::Findings,
    slabs::{Lineariser, Processor},
    solver::Run,
};

/// How many other points are tried, if the witness lies on the very edge of its region.
const MOST_TRIES: usize = 2000;
/// One in so many comes from a local search, which aims inside the constraints; the rest are random.
const TRIES_PER_SEARCH: usize = 32;
const MOST_EXTENSIONS: usize = 16;
/// What is left round an inner box is two boxes for each variable, so its size grows with their square.
const MOST_VARIABLES: usize = 1000;

pub(super) fn ensure_inner_box(run: &Run, findings: &mut Findings, level: u128) {
    let domain = run.model.domain();
    let has_one = findings.inner_sides.chunks(domain.len().max(1)).any(|sides| is_solid(sides, domain));
    if let Some(best) = findings.best.as_ref().filter(|best| best.score >= level && !has_one) {
        carve_near(run, findings, &best.point.clone(), level, MOST_TRIES);
    }
}

/// Cuts an inner box out of a boundary box, round `start` or else round one of `tries` points near it.
pub(super) fn carve_near(run: &Run, findings: &mut Findings, start: &[f64], level: u128, tries: usize) {
    let (model, limits, domain, dimension) = (run.model, run.limits, run.model.domain(), start.len());
    if !(1..=MOST_VARIABLES).contains(&dimension) {
        return;
    }
    let mut carver = Carver {
        classifier: Classifier::new(model),
        boundary: &findings.boundary_sides,
        level,
        extensions: 0,
    };
    let Some((_, home)) = carver.holder(start) else { return };
    let (mut scout, mut lineariser) = (Scout::default(), Lineariser::new(model, Processor::detect()));
    let mut rng = ChaCha8Rng::seed_from_u64(run.settings.seed());
    let mut carved = carver.grow(start);
    for attempt in 0..tries.min(2_000_000 / (model.len() as usize).max(1)) {
        if carved.is_some() || carver.extensions >= MOST_EXTENSIONS || limits.should_stop() {
            break;
        }
        let reach = 0.5f64.powi(3 * rng.random_range(0..10));
        let around = |((&x, &side), &whole): ((&f64, &Interval), &Interval)| {
            let radius = reach * scale(side, x);
            Interval::new((x - radius).max(f64::MIN), (x + radius).min(f64::MAX)).intersect(whole)
        };
        let near: Vec<Interval> = start.iter().zip(home).zip(domain.iter()).map(around).collect();
        let point = match attempt % TRIES_PER_SEARCH {
            0 => scout.search(&mut lineariser, &near, rng.random(), &mut 0).map(|(point, _)| point),
            _ => Some(near.iter().map(|&side| super::points::random(side, &mut rng)).collect()),
        };
        carved = point.and_then(|point| carver.grow(&point));
    }
    let Some((index, grown, subset)) = carved else { return };
    let place = index * dimension..(index + 1) * dimension;
    let rest = IntervalBox::from(&findings.boundary_sides[place.clone()]).difference(&grown);
    findings.boundary_sides.splice(place, rest.iter().flat_map(|piece| piece.iter().copied()));
    findings.inner_sides.extend_from_slice(&grown);
    findings.inner_subsets.push(findings.subsets.len());
    findings.subsets.push(subset);
}

struct Carver<'a> {
    classifier: Classifier<'a>,
    boundary: &'a [Interval],
    level: u128,
    extensions: usize,
}

impl<'a> Carver<'a> {
    /// A solid boundary box that holds the point, and its index.
    fn holder(&self, point: &[f64]) -> Option<(usize, &'a [Interval])> {
        let domain = self.classifier.model().domain();
        let holds = |sides: &[Interval]| sides.iter().zip(point).all(|(side, &x)| side.contains(x));
        self.boundary
            .chunks(point.len().max(1))
            .enumerate()
            .find(|(_, sides)| holds(sides) && is_solid(sides, domain))
    }

    /// The index of a boundary box, a solid inner box round the point within it, and its subset.
    fn grow(&mut self, point: &[f64]) -> Option<(usize, IntervalBox, Vec<u32>)> {
        let (model, start) = (self.classifier.model(), IntervalBox::from_point(point));
        let all: Vec<u32> = (0..model.len()).collect();
        let (mut held, mut is_feasible) = (Vec::new(), true);
        self.classifier.classify(&start, &all, |id, verdict| match verdict {
            Verdict::HoldsEverywhere => held.push(id),
            _ => is_feasible &= !model.is_hard(id),
        });
        let (index, sides) =
            (is_feasible && model.weigh(&held) >= self.level).then(|| self.holder(point))??;
        self.extensions += 1;
        let mut open = Vec::new();
        self.classifier.classify(sides, &held, |id, verdict| {
            open.extend((verdict != Verdict::HoldsEverywhere).then_some(id))
        });
        let precision = |(&side, &x): (&Interval, &f64)| (1e-9 * scale(side, x)).max(f64::MIN_POSITIVE);
        let epsilon: Vec<f64> = sides.iter().zip(point).map(precision).collect();
        let grown = iea(&mut self.classifier, &open, &start, sides, &epsilon)?;
        is_solid(&grown, model.domain()).then_some((index, grown, held))
    }
}

/// Whether the box is flat only where the domain is.
fn is_solid(sides: &[Interval], domain: &[Interval]) -> bool {
    sides.iter().zip(domain).all(|(side, whole)| !side.is_point() || whole.is_point())
}

//! Where the far points of a fit are better searched in projective coordinates, and in which.

use maxncsp_interval::{Interval, IntervalBox};
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use crate::trusted::point::{CONSTANT, Consequences, Distance, Form, Squares};
use crate::trusted::projection::Projection;
use crate::trusted::rules::{Rules, Weight};
use crate::trusted::tree::Tree;

const MOST_AXES: usize = 6;
const MOST_RULES: usize = 50_000;
/// With fewer linear rules to lose, or fewer in all, a split on conflicts is quicker.
const LEAST_LOSSES: Weight = 6;
const LEAST_RULES: usize = 20;
/// This many rules stand for all.
const SAMPLE: usize = 64;
/// The radii to try for the core of a fit of distances, as multiples of the spread of its data. The larger is for
/// rivals that come so close to the level that the relaxation lets them reach it.
const SPREADS: [f64; 2] = [1.0, 16.0];
/// A bounded side is far too if it is this many times as wide as the core.
const WIDE: f64 = 8.0;

/// The projections to try, given the `likely` points and the boxes, which the core must hold.
pub(crate) fn projections(
    rules: &Rules,
    paving: &Tree,
    likely: &[Vec<f64>],
    sides: &IntervalBox,
    needed: Weight,
) -> Vec<Projection> {
    let hull = Some(paving.root.hull.clone()).filter(|hull| hull.len() == sides.len());
    let points = likely.iter().filter(|point| point.iter().all(|x| x.is_finite()));
    let known = hull.into_iter().chain(points.map(|point| IntervalBox::from_point(point)));
    let known = known.reduce(|hull, other| hull.hull(&other));
    let size = 16.0 * known.iter().flatten().map(|side| side.mag()).fold(16.0, f64::max);
    let Some(slack) = rules.total_weight().checked_sub(needed) else { return Vec::new() };
    if sides.len() > MOST_AXES || rules.count() > MOST_RULES || !size.is_finite() {
        return Vec::new();
    }
    let sample = (0..rules.count()).step_by(rules.count().div_ceil(SAMPLE).max(1));
    let sample: Vec<_> =
        sample.take_while(|_| !rules.is_stopped()).map(|rule| Consequences::of(rules, rule)).collect();
    let bands: Vec<Squares> = sample.iter().flat_map(|rule| &rule.distances).filter_map(squared).collect();
    let (shared, spread) = shared_squares(&bands);

    let project = |spreads: f64| {
        let core = |axis: usize| {
            let factor = shared.iter().map(|(_, form)| value(form, axis).abs()).fold(0.0, f64::max);
            let known = known.as_ref().map_or(Interval::ZERO, |known| known[axis]);
            match spreads * (spread / factor + known.width()) {
                radius if radius.is_normal() => {
                    (sides[axis].width() > 2.0 * WIDE * radius).then_some((known.mid(), radius))
                }
                _ => (!sides[axis].is_bounded()).then_some((0.0, size)),
            }
        };
        Projection { core: (0..sides.len()).map(core).collect(), shared: shared.clone() }
    };
    let lightest = rules.weights.iter().filter(|&&weight| weight > 0).min().unwrap_or(&1);
    let tries = match shared.is_empty() {
        true if rules.count() < LEAST_RULES || slack / lightest < LEAST_LOSSES => &[],
        true => &SPREADS[..1],
        false => &SPREADS[..],
    };
    let has_rows = |rule: &&Consequences| !rule.rows(&shared, sides.len()).is_empty();
    let is_useful = |projection: &Projection| {
        projection.core.iter().any(Option::is_some)
            && 2 * sample.iter().filter(has_rows).count() > sample.len()
    };
    tries.iter().copied().map(project).filter(is_useful).collect()
}

/// The square of a length less that of its radius, if it is held in a band round one.
fn squared(distance: &Distance) -> Option<Squares> {
    let radius = (-BigRational::one(), distance.high.clone());
    distance.low.as_ref().map(|_| distance.squares.iter().cloned().chain([radius]).collect())
}

/// The squares of the middle band with the mean constants of all, so that their sum is small for a fit that passes
/// through the data; and the widest range of a constant.
fn shared_squares(bands: &[Squares]) -> (Squares, f64) {
    let (mut shared, mut spread) = (bands.get(bands.len() / 2).cloned().unwrap_or_default(), 0.0f64);
    shared.retain(|(_, form)| form.keys().any(|&key| key != CONSTANT));
    for (_, form) in &mut shared {
        let is_alike = |other: &&Form| other.range(..CONSTANT).eq(form.range(..CONSTANT));
        let alike = bands.iter().flatten().map(|(_, other)| other).filter(is_alike);
        let constants: Vec<f64> = alike.map(|other| value(other, CONSTANT)).collect();
        let (least, most) = constants.iter().fold((f64::MAX, f64::MIN), |(a, b), &x| (a.min(x), b.max(x)));
        spread = spread.max(most - least);
        let mean = BigRational::from_float(constants.iter().sum::<f64>() / constants.len() as f64);
        form.extend(mean.map(|mean| (CONSTANT, mean)));
    }
    (shared, spread)
}

fn value(form: &Form, key: usize) -> f64 {
    form.get(&key).and_then(ToPrimitive::to_f64).unwrap_or(0.0)
}

//! Local search for a good point, which lets the proof prune from the start.
//!
//! Each step is a damped Gauss-Newton move toward the constraints that are nearly satisfied. What counts
//! as near shrinks from step to step, so far ones, the likely outliers, lose their pull.

use maxncsp_interval::{BATCH, Interval, internal::AffineEvaluator};
use maxncsp_model::{Compiled, internal::Logic};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::least_squares::LeastSquares;
use crate::{
    core::{Context, Evaluators, Heuristic, Scope, Technique, points},
    relax::residuals::is_fit,
};

/// Enough for what counts as near to shrink a hundredfold.
const STEPS: usize = 24;
/// Longer tables are sampled.
const MOST_ROWS: usize = 2000;
/// A hard constraint pulls like so many soft ones.
const HARD_WEIGHT: f64 = 30.0;

#[derive(Default)]
pub(crate) struct GaussNewton {
    ids: Vec<u32>,
    /// For each equation of `system`: its constraint's weight, and its miss in comparable units.
    pulls: Vec<(f64, f64)>,
    system: LeastSquares,
    bands: Vec<usize>,
}

impl Technique<'_> for GaussNewton {
    const NAME: &'static str = "gauss-newton";

    fn new(_: Context) -> Option<Self> {
        Some(Self::default())
    }
}

impl Heuristic for GaussNewton {
    fn is_due(&self, start: &[Interval], _: &Scope) -> bool {
        !start.iter().all(|side| side.is_point())
    }

    fn search(&mut self, start: &[Interval], seed: u64, scope: &mut Scope) {
        // On a fit, sampling and annealing do more with the same work.
        if scope.allowance > 0 && is_fit(scope.evaluators.model()) && !seed.is_multiple_of(8) {
            return;
        }
        let found = self.walk(scope.evaluators, start, seed, &mut scope.work);
        if let Some((point, score)) = found
            && scope.bracket.best.is_none_or(|best| score > best as f64)
        {
            scope.try_anywhere(point);
        }
    }
}

impl GaussNewton {
    /// The best point met on a walk from a random point of `start`, and its apparent score.
    pub fn walk(
        &mut self,
        evaluators: &mut Evaluators,
        start: &[Interval],
        seed: u64,
        work: &mut u64,
    ) -> Option<(Vec<f64>, f64)> {
        let model = evaluators.model();
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut point: Vec<f64> = start.iter().map(|&side| points::random(side, &mut rng)).collect();
        self.ids.clear();
        let stride = (model.len() as usize).div_ceil(MOST_ROWS).max(1);
        let hard = model.hard_count();
        self.ids.extend((0..hard).step_by((hard as usize).div_ceil(MOST_ROWS).max(1)));
        self.ids.extend((hard + rng.random_range(0..stride as u32)..model.len()).step_by(stride));

        let (mut best, mut near) = (None::<(Vec<f64>, f64)>, 0.0);
        let cooling = rng.random_range(0.7..0.9);
        for step in 0..STEPS {
            let scales: Vec<f64> =
                model.domain().iter().zip(&point).map(|(&side, &x)| points::scale(side, x)).collect();
            // Early on aim for the middle of a band; later, only for just inside it.
            let depth = (2.0 - 2.2 * step as f64 / STEPS as f64).clamp(0.1, 1.0);
            let score =
                self.linearise(evaluators, &point, &scales, depth, work).map(|score| score * stride as f64);
            // Of equal points, the later lies deeper inside the constraints.
            if score >= best.as_ref().map(|best| best.1) {
                best = score.map(|score| (point.clone(), score));
            }
            if self.pulls.is_empty() {
                break;
            }
            near = if step > 0 {
                near * cooling
            } else {
                self.median_miss() * points::exp2(rng.random_range(-1.0..4.0))
            };
            for (equation, &(weight, miss)) in self.pulls.iter().enumerate() {
                let fading = 1.0 / (1.0 + (miss / near).powi(2));
                self.system
                    .weigh(equation, if weight == 0.0 { HARD_WEIGHT } else { weight * fading * fading });
            }
            let moves = self.system.solve(point.len(), work);
            let longest = moves.iter().fold(0.25, |longest, length| length.abs().max(longest));
            for (((x, length), scale), side) in
                point.iter_mut().zip(moves).zip(scales).zip(model.domain().iter())
            {
                let moved = *x + length * scale * (0.25 / longest);
                *x = if moved.is_finite() { points::inside(*side, moved) } else { *x };
            }
        }
        best
    }

    fn median_miss(&self) -> f64 {
        let mut misses: Vec<f64> = self.pulls.iter().map(|&(_, miss)| miss).collect();
        *misses.select_nth_unstable_by(self.pulls.len() / 2, f64::total_cmp).1
    }

    /// Makes an equation of each band that the point misses, in units of `scales`. Returns the weight of
    /// the rows that seem to hold, or `None` if a hard one does not.
    fn linearise(
        &mut self,
        evaluators: &mut Evaluators,
        point: &[f64],
        scales: &[f64],
        depth: f64,
        work: &mut u64,
    ) -> Option<f64> {
        const PROBE: f64 = 1e-8;
        let model: &Compiled = evaluators.model();
        let around = |(&x, &scale): (&f64, &f64)| {
            Interval::new(x - PROBE * scale, x + PROBE * scale).hull(Interval::point(x))
        };
        let region: Vec<Interval> = point.iter().zip(scales).map(around).collect();
        let mean_weight = self.ids.last().map_or(1.0, |&last| model.weight(last).max(1) as f64);
        let (mut score, mut is_feasible) = (0.0, true);
        self.pulls.clear();
        self.system.clear();
        for (index, tape, run) in model.runs(&self.ids) {
            let (first, mut steepness) = (self.pulls.len(), 0.0);
            let evaluator = evaluators.affine(index);
            evaluator.set_box(&region);
            for rows in run.chunks(BATCH) {
                evaluator.run(tape.table(), rows, tape.constraints().start);
                *work += (100 + (tape.program().steps().len() + 40) * (8 + rows.len())) as u64;
                let readings: Vec<Reading> =
                    tape.bands().iter().map(|band| Reading::new(evaluator, band)).collect();
                for (lane, &id) in rows.iter().enumerate() {
                    self.bands.clear();
                    let holds =
                        nearest_bands(tape.logic(), &|band| readings[band].outside(lane), &mut self.bands)
                            <= 0.0;
                    score += if holds { model.weight(id) as f64 } else { 0.0 };
                    is_feasible &= holds || !model.is_hard(id);
                    for reading in self.bands.iter().map(|&band| &readings[band]) {
                        let slopes =
                            reading.slopes.iter().map(|&(axis, slopes)| (axis, slopes[lane] / PROBE));
                        let length = slopes.clone().map(|(_, slope)| slope.abs()).sum::<f64>();
                        let wanted = reading.wanted_change(lane, depth, 1e-3 * depth * depth * length);
                        if wanted != 0.0 && wanted.is_finite() && length.is_finite() {
                            self.system.push(slopes, wanted);
                            self.pulls.push((model.weight(id) as f64 / mean_weight, wanted.abs()));
                            steepness += length;
                        }
                    }
                }
            }
            // Rows of one tape share a unit; those of different tapes need not.
            let unit = (steepness / (self.pulls.len() - first) as f64).max(1e-150);
            self.system.scale_from(first, 1.0 / unit);
            self.pulls[first..].iter_mut().for_each(|(_, miss)| *miss /= unit);
        }
        is_feasible.then_some(score)
    }
}

/// One band's value, bounds and gradient, by lane.
struct Reading<'e> {
    value: &'e [f64],
    low: Option<&'e [f64]>,
    high: Option<&'e [f64]>,
    slopes: Vec<(usize, &'e [f64])>,
}

impl<'e> Reading<'e> {
    fn new(evaluator: &'e AffineEvaluator, band: &maxncsp_model::internal::Band) -> Self {
        let form = evaluator.form(band.value);
        let [low, high] =
            [band.low, band.high].map(|edge| edge.map(|edge| evaluator.form(edge.slot).centre()));
        let slopes = form.axes().iter().enumerate().map(|(index, &axis)| (axis, form.slope(index))).collect();
        Self { value: form.centre(), low, high, slopes }
    }

    fn bounds(&self, lane: usize) -> (f64, f64) {
        (
            self.low.map_or(f64::NEG_INFINITY, |low| low[lane]),
            self.high.map_or(f64::INFINITY, |high| high[lane]),
        )
    }

    /// How far the value is outside the band; negative inside it, and infinite if it is undefined.
    fn outside(&self, lane: usize) -> f64 {
        let ((low, high), value) = (self.bounds(lane), self.value[lane]);
        if value.is_finite() { (low - value).max(value - high) } else { f64::INFINITY }
    }

    /// The change that takes the value `depth` of the way into a band, or `margin` past a single bound.
    fn wanted_change(&self, lane: usize, depth: f64, margin: f64) -> f64 {
        let ((low, high), value) = (self.bounds(lane), self.value[lane]);
        let margin = if (high - low).is_finite() { 0.5 * depth * (high - low) } else { margin };
        value.max(low + margin).min(high - margin) - value
    }
}

/// Lists the bands of the way to satisfy `logic` that is missed least, and returns that miss.
fn nearest_bands(logic: &Logic, outside: &impl Fn(usize) -> f64, bands: &mut Vec<usize>) -> f64 {
    match logic {
        Logic::Band(band) => {
            bands.push(*band);
            outside(*band)
        }
        Logic::All(parts) => {
            parts.iter().map(|part| nearest_bands(part, outside, bands)).fold(f64::NEG_INFINITY, f64::max)
        }
        Logic::Any(parts) => {
            let (start, mut least) = (bands.len(), f64::INFINITY);
            for part in parts {
                let end = bands.len();
                let miss = nearest_bands(part, outside, bands);
                bands.drain(if miss < least { start..end } else { end..bands.len() });
                least = least.min(miss);
            }
            least
        }
    }
}

//! LO-RANSAC for any model: fits minimal samples by Levenberg-Marquardt, and refits the best on its inliers.

use maxncsp_interval::Interval;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{first_guess::first_guess, normal_equations::NormalEquations};
use crate::{
    core::{Context, Heuristic, Projection, Scope, Technique, points},
    relax::residuals::{EQUALITY_TOLERANCE, Residuals, has_varying_tolerance, is_fit},
};

/// It draws samples for this much work, so that one refit serves many.
const SAMPLING_WORK: u64 = 400_000;
/// A sample's fit is judged on so many rows, where 4% of inliers still stand out. Refits take more.
const JUDGING_ROWS: usize = 200;
const REFITTING_ROWS: usize = 4000;
/// Enough to come from a far start. A fit ends sooner once its rows are well inside their tolerance.
const MOST_STEPS: usize = 40;
const CLOSE_ENOUGH: f64 = 1e-3;
/// Where a denominator was cleared, so many steps first solve for the numerators alone, as the direct linear
/// transform does. The quotient hardly changes far out, and would leave a far start there.
const ALGEBRAIC_STEPS: usize = 2;
/// The refits take in the rows within these multiples of the tolerance, one after another.
const WIDENINGS: [f64; 8] = [4.0, 3.0, 2.0, 2.0, 1.5, 1.25, 1.0, 1.0];
/// A hard constraint pulls like so many soft ones, toward a little inside its edge.
const HARD_WEIGHT: f64 = 100.0;
const INSIDE: f64 = 1e-3;
/// From a far start, an equality has this tolerance. A tighter one would allow only short steps along its curve.
const LOOSE_EQUALITY: f64 = 3e-3;

pub(crate) struct Ransac<'a> {
    residuals: Residuals<'a>,
    projection: Projection<'a>,
    algebraic_steps: usize,
}

impl<'a> Technique<'a> for Ransac<'a> {
    const NAME: &'static str = "lo-ransac";

    fn new(Context { model, .. }: Context<'a>) -> Option<Self> {
        is_fit(model).then(|| Self {
            residuals: Residuals::new(model),
            projection: Projection::new(model),
            algebraic_steps: if has_varying_tolerance(model) { ALGEBRAIC_STEPS } else { 0 },
        })
    }
}

impl Heuristic for Ransac<'_> {
    fn is_due(&self, start: &[Interval], scope: &Scope) -> bool {
        scope.allowance > 0 && !start.iter().all(|side| side.is_point())
    }

    fn search(&mut self, start: &[Interval], seed: u64, scope: &mut Scope) {
        let (model, rng) = (self.residuals.model, &mut ChaCha8Rng::seed_from_u64(seed));
        let (hard, end) = (model.hard_count(), scope.work + SAMPLING_WORK);
        let mut some = |most: usize, hard_rows: u32| {
            let stride = ((model.len() - hard) as usize).div_ceil(most);
            (
                Vec::from_iter(
                    (0..hard_rows)
                        .chain((hard + rng.random_range(0..stride as u32)..model.len()).step_by(stride)),
                ),
                stride as f64,
            )
        };
        let few_hard = hard.min(JUDGING_ROWS as u32);
        let ((judged, judged_stride), (all, stride)) =
            (some(JUDGING_ROWS, 0), some(REFITTING_ROWS, few_hard));
        let (mut best, mut most, mut last) = (None, 0.0, None);
        while scope.work < end {
            let Some(point) = self.fit_sample((start, last.as_deref()), few_hard, rng, &mut scope.work)
            else {
                continue;
            };
            self.residuals.evaluate(&point, &judged, &mut scope.work);
            // A minimal fit is rough, so near misses count too.
            let merit = |excess: f64| (1.0 - excess.max(0.0) / WIDENINGS[0]).max(0.0);
            let rows = self.residuals.rows().map(|terms| {
                let merits = terms.iter().map(|term| {
                    if term.is_ball { merit(term.excess) } else { f64::from(term.excess <= 0.0) }
                });
                merits.product::<f64>() * model.weight(terms[0].id) as f64
            });
            let score = rows.sum::<f64>() * judged_stride;
            if score > most {
                (best, most) = (Some(point.clone()), score);
            }
            last = Some(point);
        }
        let known = scope.bracket.best.map_or(-1.0, |best| best as f64);
        let Some(mut point) = best.filter(|_| most > 0.5 * known) else { return };
        let mut found = (known, None);
        for widening in WIDENINGS {
            self.residuals.evaluate(&point, &all, &mut scope.work);
            let score = self.residuals.score() * stride;
            let is_feasible = self
                .residuals
                .terms
                .iter()
                .all(|term| term.excess <= 0.0 || term.is_equality || !model.is_hard(term.id));
            if score > found.0 && is_feasible {
                found = (score, Some(point.clone()));
            }
            point = self.moved(&point, &self.equations(widening, &mut scope.work).0, 1e-12);
        }
        found.1.into_iter().for_each(|point| self.projection.offer(point, scope));
    }
}

impl Ransac<'_> {
    /// A point at which a few random rows, with about one equation for each variable, are met.
    fn fit_sample(
        &mut self,
        (start, last): (&[Interval], Option<&[f64]>),
        hard: u32,
        rng: &mut ChaCha8Rng,
        work: &mut u64,
    ) -> Option<Vec<f64>> {
        let model = self.residuals.model;
        let mut point = first_guess(model, start, last, rng);
        let mut ids = vec![rng.random_range(model.hard_count()..model.len())];
        self.residuals.evaluate(&point, &ids, work);
        let equations = self
            .residuals
            .terms
            .iter()
            .filter(|term| term.is_ball)
            .map(|term| term.components.len())
            .sum::<usize>();
        ids.extend(
            (1..start.len().div_ceil(equations.max(1)))
                .map(|_| rng.random_range(model.hard_count()..model.len())),
        );
        ids.extend(0..hard);
        ids.sort_unstable();
        ids.dedup();

        for _ in 0..self.algebraic_steps {
            self.residuals.evaluate_with(&point, &ids, true, work);
            point = self.moved(&point, &self.equations(f64::INFINITY, work).0, 1e-12);
        }
        self.residuals.evaluate(&point, &ids, work);
        let ((mut equations, mut cost), mut damping) = (self.equations(f64::INFINITY, work), 1e-9);
        for _ in 0..MOST_STEPS {
            if cost < CLOSE_ENOUGH || !cost.is_finite() || damping > 1e4 {
                break;
            }
            let moved = self.moved(&point, &equations, damping);
            self.residuals.evaluate(&moved, &ids, work);
            let (next, next_cost) = self.equations(f64::INFINITY, work);
            if next_cost < cost {
                let has_stalled = next_cost > 0.99 * cost && damping < 1e-3;
                (point, equations, cost, damping) = (moved, next, next_cost, 0.1 * damping);
                if has_stalled {
                    break;
                }
            } else {
                damping = (10.0 * damping).max(1e-4);
            }
        }
        // With more equations than variables, a sample of inliers is met only to within the tolerance.
        (cost <= ids.len() as f64).then_some(point)
    }

    /// The least squares of the hard rows, and of those within `widening` times their tolerance; and its cost.
    fn equations(&self, widening: f64, work: &mut u64) -> (NormalEquations, f64) {
        let (residuals, axes) = (&self.residuals, self.residuals.model.domain().len());
        let (mut equations, mut cost) = (NormalEquations::new(axes), 0.0);
        *work += 200 + (axes * axes * axes) as u64;
        for term in &residuals.terms {
            let is_hard = residuals.model.is_hard(term.id);
            let is_near = widening.is_infinite() || (term.is_ball && term.excess + 1.0 <= widening);
            if term.excess == f64::INFINITY {
                cost = f64::INFINITY;
            } else if term.is_equality {
                let weight =
                    if widening.is_infinite() { (EQUALITY_TOLERANCE / LOOSE_EQUALITY).powi(2) } else { 1.0 };
                let (value, gradient) =
                    (residuals.values[term.components.start], residuals.gradient(term.components.start));
                equations.add(weight, value, gradient);
                cost += weight * value * value;
            } else if (is_near && term.is_ball && !is_hard) || (term.excess > 0.0 && (is_near || is_hard)) {
                // Only a soft ball pulls toward its centre. The rest pull to just inside.
                let share = if is_hard && term.is_ball {
                    (term.excess + INSIDE) / (term.excess + 1.0)
                } else {
                    1.0 + INSIDE
                };
                let weight = if is_hard { HARD_WEIGHT } else { 1.0 };
                for index in term.components.clone() {
                    let value = residuals.values[index] * if is_hard || !term.is_ball { share } else { 1.0 };
                    equations.add(weight, value, residuals.gradient(index));
                    cost += weight * value * value;
                }
                *work += (term.components.len() * axes * (2 + axes / 2)) as u64;
            }
        }
        (equations, cost)
    }

    fn moved(&self, point: &[f64], equations: &NormalEquations, damping: f64) -> Vec<f64> {
        let steps = point.iter().zip(equations.factor(damping).step()).zip(self.residuals.model.domain());
        steps
            .map(|((&x, step), &side)| if step.is_finite() { points::inside(side, x + step) } else { x })
            .collect()
    }
}

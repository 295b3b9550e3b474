//! Simulated annealing of the incumbent, by hit-and-run on the tangents of the rows near their edges.
//!
//! Least squares finds the middle of the inliers. The best score lies a little aside, where a few more fit,
//! and each that is missed multiplies the cost of the proof.

use maxncsp_interval::Interval;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::normal_equations::{NormalEquations, Vector};
use crate::{
    core::{Context, Heuristic, Projection, Scope, Technique, points},
    relax::residuals::{Residuals, dot, is_fit},
};

/// In fewer variables, the centres of the boxes find the best score as soon.
const FEWEST_AXES: usize = 3;
/// The rows nearest to their edges, for each variable. The walk stays about where the others do not change.
const ROWS_PER_AXIS: usize = 20;
const STEPS_PER_AXIS: usize = 100;
/// One more row makes a place this many times as likely, at the start and at the end.
const ODDS: [f64; 2] = [2.0, 12.0];

pub(crate) struct Annealing<'a> {
    residuals: Residuals<'a>,
    projection: Projection<'a>,
    /// The value and the whitened gradient of each component of the rows in play.
    components: Vec<(f64, Vector)>,
    /// The places on a line at which the score changes, and by how much.
    events: Vec<(f64, f64)>,
}

/// A band in play, with its weight. A hard one outweighs all others.
struct Edge {
    components: std::ops::Range<usize>,
    is_ball: bool,
    weight: f64,
}

impl<'a> Technique<'a> for Annealing<'a> {
    const NAME: &'static str = "annealing";

    fn new(Context { model, .. }: Context<'a>) -> Option<Self> {
        (is_fit(model) && model.domain().len() >= FEWEST_AXES).then(|| Self {
            residuals: Residuals::new(model),
            projection: Projection::new(model),
            components: Vec::new(),
            events: Vec::new(),
        })
    }
}

impl Heuristic for Annealing<'_> {
    fn is_due(&self, start: &[Interval], scope: &Scope) -> bool {
        scope.allowance > 0 && start.iter().all(|side| side.is_point())
    }

    fn search(&mut self, start: &[Interval], seed: u64, scope: &mut Scope) {
        let (model, axes, rng) = (self.residuals.model, start.len(), &mut ChaCha8Rng::seed_from_u64(seed));
        let (point, residuals) = (Vec::from_iter(start.iter().map(|side| side.lo())), &mut self.residuals);
        residuals.evaluate(&point, &Vec::from_iter(0..model.len()), &mut scope.work);
        scope.work += (residuals.values.len() * axes * axes) as u64;
        let mut equations = NormalEquations::new(axes);
        let has_balls = residuals.terms.iter().any(|term| term.is_ball && !model.is_hard(term.id));
        for term in residuals.terms.iter().filter(|term| term.excess <= 0.0 && term.is_ball == has_balls) {
            term.components.clone().for_each(|index| equations.add(1.0, 0.0, residuals.gradient(index)));
        }
        let factor = equations.factor(1e-12);

        // Of a row with several bands, the one that is furthest from holding stands for all.
        let steepness = |index: usize| {
            Some(factor.whitened(residuals.gradient(index))).map_or(0.0, |slopes| dot(&slopes, &slopes))
        };
        let mut nearest: Vec<_> = (residuals.rows().filter_map(|terms| {
            let distances = terms.iter().map(|term| {
                (term.excess / term.components.clone().map(steepness).fold(0.0, f64::max).sqrt(), term)
            });
            distances.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(distance, _)| distance.is_finite())
        }))
        .collect();
        nearest.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        nearest.truncate(ROWS_PER_AXIS * axes);
        let Some(radius) = nearest.last().map(|(distance, _)| distance.abs() * rng.random_range(0.7..3.0))
        else {
            return;
        };
        let unit = model.total_weight() as f64 / f64::from(model.len() - model.hard_count());
        self.components.clear();
        let edges = nearest.iter().map(|(_, term)| {
            let first = self.components.len();
            self.components.extend(
                term.components
                    .clone()
                    .map(|index| (residuals.values[index], factor.whitened(residuals.gradient(index)))),
            );
            let weight = if model.is_hard(term.id) { 1e6 } else { model.weight(term.id) as f64 / unit };
            Edge { components: first..self.components.len(), is_ball: term.is_ball, weight }
        });
        let edges: Vec<Edge> = edges.collect();

        let mut most: f64 =
            nearest.iter().zip(&edges).filter(|(near, _)| near.0 <= 0.0).map(|(_, edge)| edge.weight).sum();
        let (mut place, mut best, steps) = (Vector::default(), None, STEPS_PER_AXIS * axes);
        scope.work += (steps * (edges.len() * 25 + self.components.len() * axes)) as u64;
        for step in 0..steps {
            let odds = ODDS[0] + (ODDS[1] - ODDS[0]) * (step as f64 / steps as f64).powi(2);
            let score = self.step(&edges, &mut place[..axes], radius, odds, rng);
            if score > most + 1e-9 {
                (most, best) = (score, Some(place));
            }
        }
        let Some(best) = best else { return };
        let moves = point.iter().zip(factor.unwhitened(best)).zip(model.domain());
        self.projection
            .offer(moves.map(|((x, step), &side)| points::inside(side, x + step)).collect(), scope);
    }
}

impl Annealing<'_> {
    /// Moves `place` along a random line, within `radius` of 0, and gives its new score.
    fn step(
        &mut self,
        edges: &[Edge],
        place: &mut [f64],
        radius: f64,
        odds: f64,
        rng: &mut ChaCha8Rng,
    ) -> f64 {
        let mut line = Vector::default();
        line[..place.len()].fill_with(|| rng.random_range(-1.0..1.0));
        let line = &line[..place.len()];
        let Some((first, last)) =
            roots(dot(line, line), dot(line, place), dot(place, place) - radius * radius)
        else {
            return 0.0;
        };
        let mut score = 0.0;
        self.events.clear();
        for Edge { components, is_ball, weight } in edges {
            let (mut square, mut product, mut length, mut single) = (0.0, 0.0, -1.0, (0.0, 0.0));
            for (value, slopes) in &self.components[components.clone()] {
                let slope = dot(line, slopes);
                (square, product, length) =
                    (square + slope * slope, product + slope * value, length + value * value);
                single = (-value / slope, slope);
            }
            let holds = match single {
                _ if *is_ball => roots(square, product, length),
                (root, slope) if slope > 0.0 => Some((first, root)),
                (root, _) => Some((root, last)),
            };
            let Some((from, to)) = holds.filter(|&(from, to)| from < last && first < to) else { continue };
            if from <= first {
                score += weight
            } else {
                self.events.push((from, *weight))
            }
            self.events.extend((to < last).then_some((to, -weight)));
        }
        self.events.push((last, 0.0));
        self.events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let stretches = self.events.iter().scan((first, score), |(from, score), &(to, change)| {
            Some((std::mem::replace(from, to), to, std::mem::replace(score, *score + change)))
        });
        let top = stretches.clone().fold(0.0, |top, (.., score)| score.max(top));
        let chance = |&(from, to, score): &(f64, f64, f64)| {
            (to - from) / odds.powi((top - score).min(40.0).round() as i32)
        };
        let mut drawn = rng.random::<f64>() * stretches.clone().map(|stretch| chance(&stretch)).sum::<f64>();
        let chosen = stretches.clone().find(|stretch| {
            drawn -= chance(stretch);
            drawn <= 0.0
        });
        let Some((from, to, score)) = chosen else { return 0.0 };
        let length = from + (to - from) * rng.random_range(0.2..0.8);
        place.iter_mut().zip(line).for_each(|(x, direction)| *x += length * direction);
        self.components.iter_mut().for_each(|(value, slopes)| *value += length * dot(line, slopes));
        score
    }
}

/// Where `a t² + 2 b t + c` is negative.
#[inline]
fn roots(a: f64, b: f64, c: f64) -> Option<(f64, f64)> {
    let root = Some(b * b - a * c).filter(|square| *square > 0.0)?.sqrt();
    Some(((-b - root) / a, (root - b) / a))
}

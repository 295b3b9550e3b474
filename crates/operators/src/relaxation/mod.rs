//! Contracts a box to the hull of a linear relaxation of its constraints, from affine arithmetic.

mod balls;
mod rows;
mod simplex;

use maxncsp_interval::{Interval, internal::AffineEvaluator};
use maxncsp_model::Compiled;

use self::{
    balls::Ball,
    simplex::{Outcome, Simplex},
};
use crate::newton::{STEP_WORK, Sweep};

/// A program is solved again so often at most, each time with cuts of the balls that its solution misses most.
const MOST_CUTTING_ROUNDS: usize = 24;

/// Encloses each comparison between two planes, and finds the range of each variable in what they all leave.
///
/// A simplex in floats suggests multiples of the planes, and only their sum in intervals moves a bound.
#[derive(Clone)]
pub struct LinearRelaxation<'a> {
    sweep: Sweep<'a>,
    evaluators: Vec<Option<AffineEvaluator>>,
    /// At each solution, `slopes · e` is in the range, where `e` in [-1, 1] is the place on each side.
    rows: Vec<(Vec<(usize, f64)>, Interval)>,
    /// The factor by which each row was scaled for the simplex.
    scales: Vec<f64>,
    simplex: Simplex,
    balls: Vec<Ball>,
}

/// The range of a linear function at the solutions in a box.
pub struct Extremes {
    /// It holds the value at every solution.
    pub range: Interval,
    /// Points of the relaxation at its ends. They may be no solutions.
    pub points: Vec<Vec<f64>>,
}

impl<'a> LinearRelaxation<'a> {
    /// The operator for the constraints of `model`.
    #[must_use]
    pub fn new(model: &'a Compiled) -> Self {
        let (rows, scales, simplex, balls) = Default::default();
        Self {
            sweep: Sweep::new(model),
            evaluators: vec![None; model.tapes().len()],
            rows,
            scales,
            simplex,
            balls,
        }
    }

    /// Shrinks `region` round its points that satisfy all of `constraints`; `false` if there is none.
    #[must_use]
    pub fn contract(&mut self, constraints: &[u32], region: &mut [Interval]) -> bool {
        if !self.linearise(constraints, region) {
            return false;
        }
        let mut places = vec![Interval::new(-1.0, 1.0); region.len()];
        let (mut is_reached, mut multiples) = (vec![[true; 2]; region.len()], Vec::new());
        self.rows.iter().flat_map(|(slopes, _)| slopes).for_each(|&(axis, _)| is_reached[axis] = [false; 2]);
        // All lower bounds first: they tend to have similar bases.
        for (end, axis) in (0..2).flat_map(|end| (0..region.len()).map(move |axis| (end, axis))) {
            if is_reached[axis][end] {
                continue;
            }
            let sign = [1.0, -1.0][end];
            match self.minimise(axis, sign, &mut multiples) {
                Outcome::Infeasible => return self.range_of([], &multiples, &places).contains(0.0),
                Outcome::Optimal => {
                    for (axis, place) in self.simplex.solution() {
                        is_reached[axis][0] |= place <= places[axis].lo() + 1e-3;
                        is_reached[axis][1] |= place >= places[axis].hi() - 1e-3;
                    }
                }
                Outcome::Unfinished => {}
            }
            let range =
                self.range_of([(axis, Interval::point(sign))], &multiples, &places) * Interval::point(sign);
            places[axis] = places[axis].intersect(range);
            if places[axis].is_empty() {
                return false;
            }
            self.simplex.bounds[axis] = (places[axis].lo(), places[axis].hi());
        }
        region.iter_mut().zip(places).all(|(side, place)| {
            let (centre, radius) = AffineEvaluator::frame(*side);
            if radius.is_finite() {
                *side = side.intersect(Interval::point(centre) + Interval::point(radius) * place);
            }
            !side.is_empty()
        })
    }

    /// For each of `functions`, which are the coefficients of the variables. `None` if there is no solution.
    #[must_use]
    pub fn extremes(
        &mut self,
        constraints: &[u32],
        region: &[Interval],
        functions: &[Vec<Interval>],
    ) -> Option<Vec<Extremes>> {
        self.linearise(constraints, region).then_some(())?;
        let frames = Vec::from_iter(region.iter().map(|&side| AffineEvaluator::frame(side)));
        let (places, mut multiples) = (vec![Interval::new(-1.0, 1.0); region.len()], Vec::new());
        let is_bounded = region.iter().all(|side| side.is_bounded());
        // Each function becomes a row that cuts nothing off, so that the simplex has it as a quantity.
        let mut as_row = |function: &Vec<Interval>| {
            let slopes = Vec::from_iter(
                function.iter().zip(&frames).map(|(&factor, frame)| factor * Interval::point(frame.1)),
            );
            let floats = Vec::from_iter(slopes.iter().map(|slope| slope.mid()).enumerate());
            let row = self.rows.len();
            (is_bounded && self.add_row(floats, Interval::ENTIRE, region.len())).then_some((row, slopes))
        };
        let rows = Vec::from_iter(functions.iter().map(&mut as_row));
        let mut found = Vec::new();
        for (function, row) in functions.iter().zip(rows) {
            let terms = |values: &mut dyn Iterator<Item = Interval>| {
                function.iter().zip(values).fold(Interval::ZERO, |sum, (&factor, x)| sum + factor * x)
            };
            let mut own = Extremes { range: terms(&mut region.iter().copied()), points: Vec::new() };
            for (sign, (row, slopes)) in row.iter().flat_map(|row| [(1.0, row), (-1.0, row)]) {
                if let Outcome::Infeasible = self.minimise(region.len() + row, sign, &mut multiples) {
                    self.range_of([], &multiples, &places).contains(0.0).then_some(())?;
                    continue;
                }
                let factor = Interval::point(sign * self.scales[*row]);
                let range = self.range_of(
                    slopes.iter().map(|&slope| slope * factor).enumerate(),
                    &multiples,
                    &places,
                );
                own.range = own.range.intersect(
                    terms(&mut frames.iter().map(|frame| Interval::point(frame.0))) + range / factor,
                );
                let mut point = vec![0.0; region.len()];
                self.simplex
                    .solution()
                    .for_each(|(axis, place)| point[axis] = frames[axis].0 + frames[axis].1 * place);
                own.points.push(point);
            }
            found.push(Some(own).filter(|own| !own.range.is_empty())?);
        }
        Some(found)
    }

    /// As the simplex does, with cuts.
    fn minimise(&mut self, quantity: usize, sign: f64, multiples: &mut Vec<(usize, f64)>) -> Outcome {
        for _ in 0..MOST_CUTTING_ROUNDS {
            let outcome = self.simplex.minimise(quantity, sign, multiples);
            if !(matches!(outcome, Outcome::Optimal) && self.cut()) {
                return outcome;
            }
        }
        self.simplex.minimise(quantity, sign, multiples)
    }

    /// Encloses a sum of multiples of some `e[axis]` at every solution: as a sum of rows, and what that sum leaves over.
    fn range_of(
        &mut self,
        objective: impl IntoIterator<Item = (usize, Interval)>,
        multiples: &[(usize, f64)],
        places: &[Interval],
    ) -> Interval {
        let (mut rest, mut range) = (vec![Interval::ZERO; places.len()], Interval::ZERO);
        objective.into_iter().for_each(|(axis, factor)| rest[axis] = factor);
        for &(row, factor) in multiples {
            let (factor, (slopes, bounds)) = (Interval::point(factor * self.scales[row]), &self.rows[row]);
            if !factor.is_empty() && factor != Interval::ZERO {
                range += factor * *bounds;
                slopes.iter().for_each(|&(axis, slope)| rest[axis] += factor * Interval::point(-slope));
                self.sweep.work += STEP_WORK * (2 + slopes.len() as u64);
            }
        }
        rest.into_iter().zip(places).fold(range, |range, (factor, &place)| range + factor * place)
    }

    /// The work since this was last called, in units of about a nanosecond.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.sweep.work) + std::mem::take(&mut self.simplex.work)
    }
}

//! Contracts a box to the hull of a linear relaxation of its constraints, from affine arithmetic.

mod balls;
mod simplex;

use maxncsp_interval::{Interval, Kernel, Relation, Verdict, internal::AffineEvaluator};
use maxncsp_model::{
    Compiled,
    internal::{Band, Norm, Reach},
};

use self::{
    balls::Ball,
    simplex::{Outcome, Simplex},
};
use crate::newton::{Comparison, STEP_WORK, Sweep};

/// The program is dense, so rows beyond this many cells are left out.
const MOST_CELLS: usize = 40_000;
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

    /// False if the last solution misses no ball.
    fn cut(&mut self) -> bool {
        let (mut place, before) = (vec![0.0; self.simplex.width()], self.rows.len());
        if self.balls.is_empty() || self.rows.len() * place.len() >= MOST_CELLS {
            return false;
        }
        self.simplex.solution().for_each(|(axis, at)| place[axis] = at);
        let mut misses = Vec::from_iter(
            self.balls.iter().map(|ball| (ball.miss(&place), ball)).filter(|miss| miss.0 > 1.0),
        );
        misses.sort_by(|a, b| b.0.total_cmp(&a.0));
        let cuts = Vec::from_iter(
            misses.iter().take(place.len().div_ceil(2)).filter_map(|(_, ball)| ball.cut(&place)),
        );
        self.sweep.work += (place.len() * (4 * self.balls.len() + 50 * cuts.len())) as u64;
        for (slopes, most) in cuts {
            // A cut that leaves nothing is kept just inside the box, since a row's range may not be empty.
            let most = most.max(reach(&slopes).lo());
            self.add_row(slopes, Interval::new(f64::NEG_INFINITY, most), place.len());
        }
        self.rows.len() > before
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

    /// False if one comparison already fails on the box.
    fn linearise(&mut self, constraints: &[u32], region: &[Interval]) -> bool {
        self.rows.clear();
        self.scales.clear();
        self.balls.clear();
        self.simplex.reset(region.len());
        let mut comparisons = Vec::new();
        for &constraint in constraints {
            if self.rows.len() * region.len() >= MOST_CELLS {
                break;
            }
            self.sweep.evaluate(constraint, region);
            comparisons.clear();
            self.sweep.add_necessary(&mut comparisons);
            comparisons.retain(|each| self.sweep.verdict(each) != Verdict::HoldsEverywhere);
            if !comparisons.is_empty() && !self.add_rows(&comparisons, region) {
                return false;
            }
        }
        true
    }

    /// Adds a row for each comparison of the constraint that was last evaluated.
    fn add_rows(&mut self, comparisons: &[Comparison], region: &[Interval]) -> bool {
        let (constraint, model) = (comparisons[0].constraint, self.sweep.model);
        let (index, tape) = (model.tape_of(constraint), self.sweep.tape(constraint));
        let evaluator = self.evaluators[index].get_or_insert_with(|| {
            let mut outputs: Vec<usize> = tape.bands().iter().map(|band| band.value).collect();
            for Norm { components, reach: Reach::Length(reach) | Reach::Square(reach) } in
                tape.bands().iter().filter_map(|band| tape.norm(band))
            {
                outputs.extend(components.into_iter().chain([reach]));
            }
            AffineEvaluator::new(Kernel::detect(), tape.program(), 1, &outputs)
        });
        evaluator.set_box(region);
        evaluator.run(tape.table(), &[constraint], tape.constraints().start);
        self.sweep.work += 2 * STEP_WORK * tape.program().steps().len() as u64;
        let mut rows = Vec::new();
        for comparison in comparisons {
            let (form, bound) = (evaluator.form(comparison.value), self.sweep.bound(comparison));
            let is_own = |band: &&Band| {
                band.value == comparison.value
                    && band.comparisons().eq([(comparison.relation, comparison.bound)])
            };
            let norm = tape.bands().iter().find(is_own).and_then(|band| tape.norm(band));
            self.balls.extend(norm.and_then(|norm| Ball::new(&norm, evaluator, region.len())));
            let (centre, error) = (form.centre()[0], form.error()[0]);
            if !error.is_finite() {
                continue;
            }
            let allowed = match comparison.relation {
                Relation::Lt | Relation::Le => Interval::new(f64::NEG_INFINITY, bound.hi()),
                Relation::Gt | Relation::Ge => Interval::new(bound.lo(), f64::INFINITY),
                Relation::Eq | Relation::Ne => bound,
            };
            let slopes = form.axes().iter().enumerate().map(|(index, &axis)| (axis, form.slope(index)[0]));
            let slopes: Vec<(usize, f64)> = slopes.filter(|&(_, slope)| slope != 0.0).collect();
            let (reach, range) =
                (reach(&slopes), allowed - Interval::point(centre) + Interval::new(-error, error));
            if range.intersect(reach).is_empty() {
                return false;
            }
            rows.extend((!reach.is_subset_of(range)).then_some((slopes, range)));
        }
        rows.into_iter().for_each(|(slopes, range)| _ = self.add_row(slopes, range, region.len()));
        true
    }

    /// False if its slopes are too large or too small to scale.
    fn add_row(&mut self, slopes: Vec<(usize, f64)>, range: Interval, axes: usize) -> bool {
        let (size, range) = (reach(&slopes).hi(), range.intersect(reach(&slopes)));
        let is_usable = (1.0 / size).is_normal();
        if is_usable {
            let mut dense = vec![0.0; axes];
            slopes.iter().for_each(|&(axis, slope)| dense[axis] = slope / size);
            self.simplex.add_row(&dense, (range.lo() / size, range.hi() / size));
            self.scales.push(1.0 / size);
            self.rows.push((slopes, range));
        }
        is_usable
    }

    /// The work since this was last called, in units of about a nanosecond.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.sweep.work) + std::mem::take(&mut self.simplex.work)
    }
}

/// The range of `slopes · e` on the whole box.
fn reach(slopes: &[(usize, f64)]) -> Interval {
    let size = slopes.iter().fold(Interval::ZERO, |sum, &(_, slope)| sum + Interval::point(slope.abs())).hi();
    Interval::new(-size, size)
}

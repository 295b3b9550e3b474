//! Contracts a box to the hull of a linear relaxation of its constraints, from affine arithmetic.

mod simplex;

use maxncsp_interval::{Interval, Kernel, Relation, Verdict, internal::AffineEvaluator};
use maxncsp_model::Compiled;

use self::simplex::{Outcome, Simplex};
use crate::newton::{Comparison, STEP_WORK, Sweep};

/// The program is dense, so rows beyond this many cells are left out.
const MOST_CELLS: usize = 40_000;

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
}

impl<'a> LinearRelaxation<'a> {
    /// The operator for the constraints of `model`.
    #[must_use]
    pub fn new(model: &'a Compiled) -> Self {
        let (rows, scales, simplex) = Default::default();
        Self { sweep: Sweep::new(model), evaluators: vec![None; model.tapes().len()], rows, scales, simplex }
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
            match self.simplex.minimise(axis, sign, &mut multiples) {
                Outcome::Infeasible => return self.range_of(None, &multiples, &places).contains(0.0),
                Outcome::Optimal => {
                    for (axis, place) in self.simplex.solution() {
                        is_reached[axis][0] |= place <= places[axis].lo() + 1e-3;
                        is_reached[axis][1] |= place >= places[axis].hi() - 1e-3;
                    }
                }
                Outcome::Unfinished => {}
            }
            let range = self.range_of(Some((axis, sign)), &multiples, &places) * Interval::point(sign);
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

    /// Encloses `sign * e[axis]`, or else 0, at every solution: as a sum of rows, and what that sum leaves over.
    fn range_of(
        &mut self,
        objective: Option<(usize, f64)>,
        multiples: &[(usize, f64)],
        places: &[Interval],
    ) -> Interval {
        let (mut rest, mut range) = (vec![Interval::ZERO; places.len()], Interval::ZERO);
        objective.into_iter().for_each(|(axis, sign)| rest[axis] = Interval::point(sign));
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
            let outputs: Vec<usize> = tape.bands().iter().map(|band| band.value).collect();
            AffineEvaluator::new(Kernel::detect(), tape.program(), 1, &outputs)
        });
        evaluator.set_box(region);
        evaluator.run(tape.table(), &[constraint], tape.constraints().start);
        self.sweep.work += 2 * STEP_WORK * tape.program().steps().len() as u64;
        for comparison in comparisons {
            let (form, bound) = (evaluator.form(comparison.value), self.sweep.bound(comparison));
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
            let size = slopes
                .iter()
                .fold(Interval::ZERO, |sum, &(_, slope)| sum + Interval::point(slope.abs()))
                .hi();
            let reach = Interval::new(-size, size);
            let range = (allowed - Interval::point(centre) + Interval::new(-error, error)).intersect(reach);
            if range.is_empty() {
                return false;
            }
            if range != reach && (1.0 / size).is_normal() {
                let mut dense = vec![0.0; region.len()];
                slopes.iter().for_each(|&(axis, slope)| dense[axis] = slope / size);
                self.simplex.add_row(&dense, (range.lo() / size, range.hi() / size));
                self.scales.push(1.0 / size);
                self.rows.push((slopes, range));
            }
        }
        true
    }

    /// The work since this was last called, in units of about a nanosecond.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.sweep.work) + std::mem::take(&mut self.simplex.work)
    }
}

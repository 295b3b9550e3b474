//! The rows of the program: a pair of planes for each comparison, and the cuts of its balls.

use maxncsp_interval::{Interval, Kernel, Relation, Verdict, internal::AffineEvaluator};
use maxncsp_model::internal::{Band, Norm, Reach};

use super::{LinearRelaxation, balls::Ball};
use crate::newton::{Comparison, STEP_WORK};

/// The program is dense, so rows beyond this many cells are left out.
const MOST_CELLS: usize = 40_000;

impl LinearRelaxation<'_> {
    /// False if one comparison already fails on the box.
    pub(super) fn linearise(&mut self, constraints: &[u32], region: &[Interval]) -> bool {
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
    pub(super) fn add_row(&mut self, slopes: Vec<(usize, f64)>, range: Interval, axes: usize) -> bool {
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

    /// False if the last solution misses no ball.
    pub(super) fn cut(&mut self) -> bool {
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
}

/// The range of `slopes · e` on the whole box.
fn reach(slopes: &[(usize, f64)]) -> Interval {
    let size = slopes.iter().fold(Interval::ZERO, |sum, &(_, slope)| sum + Interval::point(slope.abs())).hi();
    Interval::new(-size, size)
}

//! Krawczyk's test round a refined point, and the constraints that then hold at the solution.

use maxncsp_interval::{Interval, IntervalBox, Relation, Verdict};
use maxncsp_model::internal::{LinearComparison, Value};

use super::{
    Newton, Root,
    certify::{Candidates, residual},
    dense::{Preconditioner, ShortestStep},
    echelon::{Echelon, Standing},
    simple::{exactly, simplest_float},
    sweep::Comparison,
    system::System,
};
use crate::{Hc4Revise, Oco};

/// The box is this many times as wide as its image, so that a checker with other rounding proves it too.
const SLACK: f64 = 4.0;
const MOST_INFLATIONS: usize = 5;
/// The Jacobian is dense, and one of this size takes about a second to invert.
const MOST_CELLS: usize = 1_000_000;
/// A float of at most 24 bits this near to a coordinate is unlikely to be so by chance.
const SIMPLE_BITS: u32 = 24;
const SIMPLE_DISTANCE: f64 = 1e-13;

/// The axes that are fixed at a float first. That can settle comparisons exactly which the test could not: a
/// bound of the domain, or an equality that repeats another.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fixing {
    Simple,
    AtBounds,
    Nothing,
}

impl Newton<'_> {
    /// A box that holds a solution of the independent tight comparisons, and the candidates proved at that.
    pub(super) fn in_a_box(&mut self, candidates: &Candidates, fixing: Fixing) -> Option<(Root, Vec<u32>)> {
        let (model, domain) = (self.model(), self.model().domain());
        let (mut point, mut scales) = (candidates.point.to_vec(), self.scales(candidates.point, domain));
        let mut is_fixed = false;
        for axis in 0..point.len() {
            let window = candidates.window(axis, SIMPLE_DISTANCE).intersect(domain[axis]);
            let is_simple = |x: &f64| x.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - SIMPLE_BITS;
            let value = match fixing {
                Fixing::Simple => Some(simplest_float(window)).filter(is_simple),
                Fixing::AtBounds => {
                    [domain[axis].lo(), domain[axis].hi()].into_iter().find(|&end| window.contains(end))
                }
                Fixing::Nothing => None,
            };
            if let Some(value) = value.filter(|&value| window.contains(value)) {
                (point[axis], scales[axis], is_fixed) = (value, 0.0, true);
            }
        }
        (is_fixed || fixing == Fixing::Nothing).then_some(())?;
        let mut closed: Vec<Comparison> =
            candidates.tight.iter().copied().filter(|each| !each.is_strict()).collect();
        (closed.len().min(super::MOST_EQUATIONS) * point.len() <= MOST_CELLS).then_some(())?;
        let (enclosure, held) = loop {
            let equations = self.independent(&closed, &point, &scales);
            let enclosure = self.enclose(&equations, &point, &scales)?;
            let held = self.held(candidates, &equations, &enclosure);
            // An equation of a constraint that is not proved would widen an axis for nothing.
            let is_held = |each: &Comparison| held.binary_search(&each.constraint).is_ok();
            if equations.iter().all(is_held) {
                break (enclosure, held);
            }
            closed.retain(is_held);
        };

        // The box may pass a bound that is no float. That is a constraint, which keeps the solution inside.
        let (mut revise, mut narrowed) = (Hc4Revise::new(model), enclosure.clone());
        let mut bounds = held.iter().filter(|&&id| model.is_hard(id) && model.hard_index(id).is_none());
        let is_in_domain = enclosure.is_subset_of(domain)
            || (bounds.all(|&id| revise.contract(id, &mut narrowed)) && narrowed.is_subset_of(domain));
        is_in_domain.then_some((Root { point, exact: None, enclosure }, held))
    }

    /// Those of `equations` whose gradients at the point do not depend on the ones before.
    pub(super) fn independent(
        &mut self,
        equations: &[Comparison],
        point: &[f64],
        scales: &[f64],
    ) -> Vec<Comparison> {
        let (sides, mut span, mut gradient) =
            (IntervalBox::from_point(point), ShortestStep::new(scales), Vec::new());
        let mut independent = equations.to_vec();
        independent.retain(|equation| {
            span.rank() < point.len().min(super::MOST_EQUATIONS) && {
                self.sweep.evaluate(equation.constraint, &sides);
                self.sweep.gradient(equation, &mut gradient) && span.add(&gradient, 0.0)
            }
        });
        self.sweep.work += span.work;
        independent
    }

    /// Inflates the point on one axis for each equation, until Krawczyk's test passes.
    fn enclose(&mut self, equations: &[Comparison], point: &[f64], scales: &[f64]) -> Option<IntervalBox> {
        let mut sides = IntervalBox::from_point(point);
        let system = System::new(&mut self.sweep, equations, &sides, point);
        let by = Preconditioner::new(&system.jacobian, scales, &mut self.sweep.work);
        (by.unknowns.len() == equations.len()).then_some(())?;

        // What rounding does to each equation, carried to each unknown.
        let term = |&(axis, slope): &(usize, Interval)| f64::EPSILON * slope.mag() * point[axis].abs();
        let rows = system.jacobian.iter().zip(&system.residuals);
        let noise: Vec<f64> =
            rows.map(|(row, residual)| residual.mag() + row.iter().map(term).sum::<f64>()).collect();
        let carried =
            |weights: &Vec<f64>| weights.iter().zip(&noise).map(|(weight, noise)| weight.abs() * noise).sum();
        let mut reaches: Vec<f64> = by.weights.iter().map(carried).collect();
        for _ in 0..MOST_INFLATIONS {
            let least = (1e-12 * reaches.iter().copied().fold(0.0, f64::max)).max(1e-290);
            for (&axis, reach) in by.unknowns.iter().zip(&reaches) {
                let radius = 2.0 * SLACK * reach.max(least).max(f64::EPSILON * point[axis].abs());
                sides[axis] = Interval::point(point[axis]) + Interval::new(-radius, radius);
            }
            let system = System::new(&mut self.sweep, equations, &sides, point);
            let is_usable =
                system.jacobian.len() == equations.len() && sides.iter().all(|side| side.is_bounded());
            is_usable.then_some(())?;
            let image = system.image(&by, &sides, point, &mut self.sweep.work);
            let mut passes = true;
            for ((&axis, image), reach) in by.unknowns.iter().zip(image).zip(&mut reaches) {
                let (side, distance) = (sides[axis], (image - Interval::point(point[axis])).mag());
                let is_interior = !image.is_empty() && side.lo() < image.lo() && image.hi() < side.hi();
                passes &= is_interior && 2.0 * SLACK * distance <= side.width();
                *reach = reach.max(distance);
            }
            if passes {
                return Some(sides);
            }
        }
        None
    }

    /// The candidates that hold at a solution of `equations` in `enclosure`.
    fn held(
        &mut self,
        candidates: &Candidates,
        equations: &[Comparison],
        enclosure: &[Interval],
    ) -> Vec<u32> {
        let values: Vec<Value> = enclosure.iter().map(|&side| Value::from_enclosure(side.into())).collect();
        let is_solved =
            |edge: &Comparison| !edge.is_strict() && equations.iter().any(|each| each.has_same_sides(edge));
        let mut held = Vec::new();
        for (&id, verdict) in
            candidates.constraints.iter().zip(self.verdicts(enclosure, &candidates.constraints))
        {
            let holds = verdict == Verdict::HoldsEverywhere
                || (verdict == Verdict::Undecided && {
                    self.sweep.evaluate(id, enclosure);
                    let sweep = &self.sweep;
                    sweep.holds_if(|edge| is_solved(edge) || sweep.verdict(edge) == Verdict::HoldsEverywhere)
                        || self.holds_exactly(id, &values)
                });
            held.extend(holds.then_some(id));
        }

        // A linear constraint also holds if it follows exactly from the linear equations that do.
        let (known, others): (Vec<_>, Vec<_>) =
            candidates.linear.iter().partition(|(id, _)| held.binary_search(id).is_ok());
        let mut echelon = Echelon::default();
        for (axis, side) in
            enclosure.iter().enumerate().filter(|(_, side)| side.is_point() && !others.is_empty())
        {
            echelon.fix(axis, exactly(side.lo()));
        }
        for (id, comparisons) in known.into_iter().filter(|_| !others.is_empty()) {
            let is_tight = comparisons.len() == 1 && equations.iter().any(|each| each.constraint == *id);
            comparisons
                .iter()
                .filter(|each| is_tight || each.relation == Relation::Eq)
                .for_each(|each| _ = echelon.add(each));
        }
        let mut follows = |each: &LinearComparison| {
            each.relation.verdict(residual(each, enclosure).into(), Interval::ZERO.into())
                == Verdict::HoldsEverywhere
                || (!matches!(each.relation, Relation::Lt | Relation::Gt)
                    && echelon.test(each) == Standing::Implied)
        };
        held.extend(
            others
                .into_iter()
                .filter(|(_, comparisons)| comparisons.iter().all(&mut follows))
                .map(|(id, _)| id),
        );
        self.sweep.work += echelon.work;
        held.sort_unstable();
        held
    }
}

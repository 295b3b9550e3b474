//! Gauss-Newton steps in floats, toward a point where constraints hold.

use maxncsp_interval::{Interval, IntervalBox, Relation, Verdict};

use super::{
    Newton,
    dense::{Gradient, ShortestStep},
    sweep::Comparison,
};

/// At a double root each step only halves the error.
const MOST_STEPS: usize = 80;
/// It gives up after this many steps in a row that are not much shorter than the shortest so far.
const MOST_STALLS: usize = 7;
/// An inequality is aimed at from inside, by this share of the sizes of its terms.
const MARGIN: f64 = 1e-7;

impl Newton<'_> {
    /// The unit in which steps on each axis are compared: the side's width, unless that says little.
    pub(super) fn scales(&self, point: &[f64], region: &[Interval]) -> Vec<f64> {
        let sides = region.iter().zip(self.model().domain()).zip(point);
        let scale = |((side, domain), x): ((&Interval, &Interval), &f64)| {
            let natural = domain.width().min(x.abs().max(1.0));
            side.width().clamp(1e-3 * natural, 1e3 * natural)
        };
        sides.map(scale).collect()
    }

    /// Moves `point` within the domain toward a solution of `constraints`. Where their equalities conflict, the
    /// earlier ones win. Nothing is proved. `region` gives the scale of each axis.
    #[doc(hidden)]
    pub fn refine(&mut self, constraints: &[u32], point: &mut [f64], region: &[Interval]) {
        let (domain, scales) = (self.model().domain(), self.scales(point, region));
        point.iter_mut().zip(domain).for_each(|(x, side)| *x = x.clamp(side.lo(), side.hi()));
        let (mut shortest, mut stalls, mut active) = (f64::INFINITY, 0, Vec::new());
        let mut previous: Option<Vec<f64>> = None;
        for _ in 0..MOST_STEPS {
            let (goals, is_defined) = self.goals(constraints, point, &scales, &mut active);
            if let Some(previous) = previous.as_ref().filter(|_| !is_defined && stalls < MOST_STALLS) {
                point.iter_mut().zip(previous).for_each(|(x, before)| *x = x.midpoint(*before));
                stalls += 1;
                continue;
            }
            let step = self.step_within_domain(&goals, point, &scales);
            let share = |(step, scale): (&f64, &f64)| if *scale > 0.0 { step.abs() / scale } else { 0.0 };
            let length = step.iter().zip(&scales).map(share).fold(0.0, f64::max);
            let is_rounding =
                step.iter().zip(&*point).all(|(step, x)| step.abs() <= 2.0 * f64::EPSILON * x.abs());
            previous = Some(point.to_vec()).filter(|_| is_defined);
            for ((x, step), side) in point.iter_mut().zip(step).zip(domain) {
                *x = Some((*x + step).clamp(side.lo(), side.hi())).filter(|x| x.is_finite()).unwrap_or(*x);
            }
            (shortest, stalls) = if length < 0.9 * shortest { (length, 0) } else { (shortest, stalls + 1) };
            if is_rounding || length < 1e-30 || stalls >= if shortest < 1e-11 { 1 } else { MOST_STALLS } {
                return;
            }
        }
    }

    /// The gradient of each equality, then of each inequality that is or was broken, with the change that it
    /// needs. Also whether they are all defined at the point.
    fn goals(
        &mut self,
        constraints: &[u32],
        point: &[f64],
        scales: &[f64],
        active: &mut Vec<Comparison>,
    ) -> (Vec<(Gradient, f64)>, bool) {
        let (sweep, sides) = (&mut self.sweep, IntervalBox::from_point(point));
        let (mut goals, mut comparisons, mut is_defined) = ([const { Vec::new() }; 3], Vec::new(), true);
        for &constraint in constraints {
            sweep.evaluate(constraint, &sides);
            comparisons.clear();
            sweep.add_nearest(&mut comparisons);
            for comparison in &comparisons {
                let (residual, mut gradient) = (sweep.residual(comparison).mid(), Vec::new());
                let is_broken = sweep.verdict(comparison) != Verdict::HoldsEverywhere;
                is_defined &= residual.is_finite();
                let is_wanted = comparison.is_equality() || is_broken || active.contains(comparison);
                if !(is_wanted && residual.is_finite() && sweep.gradient(comparison, &mut gradient)) {
                    continue;
                }
                let term = |&(axis, slope): &(usize, Interval)| {
                    slope.mag() * (point[axis].abs() + 1e-3 * scales[axis])
                };
                let margin = MARGIN * gradient.iter().map(term).sum::<f64>();
                let aim = match comparison.relation {
                    Relation::Lt | Relation::Le => -margin,
                    Relation::Gt | Relation::Ge => margin,
                    Relation::Eq | Relation::Ne => 0.0,
                };
                let rank = if comparison.is_equality() { 0 } else { 2 - usize::from(is_broken) };
                if rank == 1 && !active.contains(comparison) {
                    active.push(*comparison);
                }
                // One that holds again is only kept from breaking, for as long as it is close.
                if rank < 2 || residual.abs() <= 4.0 * margin {
                    goals[rank].push((gradient, aim - residual));
                }
            }
        }
        (goals.into_iter().flatten().collect(), is_defined)
    }

    /// The shortest step to the goals, in which no axis that is at a bound of the domain moves outward.
    fn step_within_domain(&mut self, goals: &[(Gradient, f64)], point: &[f64], scales: &[f64]) -> Vec<f64> {
        let (domain, mut scales) = (self.model().domain(), scales.to_vec());
        loop {
            let mut shortest = ShortestStep::new(&scales);
            for (gradient, change) in goals {
                if shortest.rank() < point.len() {
                    shortest.add(gradient, *change);
                }
            }
            self.sweep.work += shortest.work;
            let step = shortest.step();
            let leaves = |&axis: &usize| {
                (step[axis] < 0.0 && point[axis] <= domain[axis].lo())
                    || (step[axis] > 0.0 && point[axis] >= domain[axis].hi())
            };
            let leaving: Vec<usize> = (0..point.len()).filter(leaves).collect();
            if leaving.is_empty() {
                return step;
            }
            leaving.into_iter().for_each(|axis| scales[axis] = 0.0);
        }
    }
}

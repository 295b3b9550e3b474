//! Equations in the mean-value form `f(x) ∈ f(c) + J (x - c)`, preconditioned, and what follows from it.

use maxncsp_interval::{BinaryOp, Interval, IntervalBox};

use super::{
    dense::{Gradient, Preconditioner},
    sweep::{Comparison, Sweep},
};

/// The work of one interval product and sum.
const TERM_WORK: u64 = 8;

/// Equations that are defined and continuous on a box.
#[derive(Default)]
pub(super) struct System {
    pub jacobian: Vec<Gradient>,
    /// Their values at the centre.
    pub residuals: Vec<Interval>,
}

/// One combination of the equations: at each solution `x`, `0 ∈ residual + slopes · (x - c)`.
pub(super) struct Combination {
    pub residual: Interval,
    pub slopes: Vec<Interval>,
}

impl System {
    /// Leaves out the equations that may not be smooth enough on `region`, which holds `centre`.
    pub fn new(sweep: &mut Sweep, equations: &[Comparison], region: &[Interval], centre: &[f64]) -> Self {
        let (mut system, centre) = (Self::default(), IntervalBox::from_point(centre));
        for alike in equations.chunk_by(|a, b| a.constraint == b.constraint) {
            sweep.evaluate(alike[0].constraint, region);
            let mut smooth = Vec::new();
            for equation in alike {
                let mut gradient = Vec::new();
                if sweep.gradient(equation, &mut gradient) {
                    system.jacobian.push(gradient);
                    smooth.push(equation);
                }
            }
            sweep.evaluate(alike[0].constraint, &centre);
            system.residuals.extend(smooth.into_iter().map(|equation| sweep.residual(equation)));
        }
        system
    }

    pub fn combine(&self, weights: &[f64], dimension: usize, work: &mut u64) -> Combination {
        let mut sum = Combination { residual: Interval::ZERO, slopes: vec![Interval::ZERO; dimension] };
        for ((gradient, &residual), &weight) in self.jacobian.iter().zip(&self.residuals).zip(weights) {
            if weight != 0.0 {
                let weight = Interval::point(weight);
                sum.residual += weight * residual;
                gradient.iter().for_each(|&(axis, slope)| sum.slopes[axis] += weight * slope);
                *work += TERM_WORK * (1 + gradient.len() as u64);
            }
        }
        *work += 50 + 2 * TERM_WORK * dimension as u64;
        sum
    }

    /// One Hansen-Sengupta step. `None` if there is no solution in `region`; else whether there was proved to be
    /// at most one.
    pub fn contract(&self, region: &mut [Interval], centre: &[f64], work: &mut u64) -> Option<bool> {
        // An axis that other operators have all but closed must still be able to serve as a pivot.
        let scale = |side: &Interval| if side.is_point() { 0.0 } else { side.width().clamp(1e-150, 1e150) };
        let scales: Vec<f64> = region.iter().map(scale).collect();
        let Preconditioner { unknowns, weights } = Preconditioner::new(&self.jacobian, &scales, work);
        let mut is_regular = unknowns.len() == scales.iter().filter(|&&scale| scale > 0.0).count();
        let mut couplings = Vec::new();
        for (index, weights) in weights.iter().enumerate() {
            let (sum, own) = (self.combine(weights, region.len(), work), unknowns.get(index).copied());
            let offset = |axis: usize| region[axis] - Interval::point(centre[axis]);
            let others =
                (0..region.len()).filter(|&axis| Some(axis) != own && sum.slopes[axis] != Interval::ZERO);
            let rest = others.fold(sum.residual, |rest, axis| rest + sum.slopes[axis] * offset(axis));
            let Some(own) = own else {
                rest.contains(0.0).then_some(())?;
                continue;
            };
            let (_, step) = BinaryOp::Mul.backward(-rest, sum.slopes[own], offset(own));
            region[own] = region[own].intersect(step + Interval::point(centre[own]));
            (!region[own].is_empty()).then_some(())?;
            is_regular &= !sum.slopes[own].contains(0.0);
            couplings.extend(is_regular.then_some(sum.slopes));
        }
        Some(is_regular && is_dominant(&couplings, &unknowns, scales))
    }

    /// The Krawczyk image of `region` on each unknown. If it is interior there, it holds a solution.
    pub fn image(
        &self,
        by: &Preconditioner,
        region: &[Interval],
        centre: &[f64],
        work: &mut u64,
    ) -> Vec<Interval> {
        let side = |(&own, weights): (&usize, &Vec<f64>)| {
            let Combination { residual, mut slopes } = self.combine(weights, region.len(), work);
            slopes[own] -= Interval::ONE;
            let term = |axis: usize| slopes[axis] * (region[axis] - Interval::point(centre[axis]));
            Interval::point(centre[own]) - by.unknowns.iter().fold(residual, |sum, &axis| sum + term(axis))
        };
        by.unknowns.iter().zip(&by.weights).map(side).collect()
    }
}

/// Whether, in some units, each row's own slope outweighs its others. Then every matrix in them is regular.
fn is_dominant(rows: &[Vec<Interval>], unknowns: &[usize], mut units: Vec<f64>) -> bool {
    (0..3).any(|_| {
        let coupling = |(row, &own): (&Vec<Interval>, &usize)| {
            let others = unknowns.iter().filter(|&&axis| axis != own);
            let sum = others
                .fold(Interval::ZERO, |sum, &axis| sum + row[axis].abs() * Interval::point(units[axis]));
            (sum / row[own].abs()).hi()
        };
        let couplings: Vec<f64> = rows.iter().zip(unknowns).map(coupling).collect();
        let passes =
            unknowns.iter().zip(&couplings).all(|(&own, &coupling)| (0.0..units[own]).contains(&coupling));
        // A step of the power method finds better units where the widths are very unlike.
        unknowns
            .iter()
            .zip(couplings)
            .for_each(|(&own, coupling)| units[own] = (units[own] + 2.0 * coupling.abs()).min(1e300));
        passes
    })
}

//! The dual simplex, which restores feasibility after bounds have changed or rows were added.

use super::{LinearProgram, NOISE, Outcome, Push, TOLERANCE, jitter, largest};
use crate::relax::work::{Spent, Work};

/// Costs are perturbed by this share, or ties among them would make the walk cycle.
const PERTURBATION: f64 = 1e-7;
/// Harris's ratio test lets a reduced cost get this far on the wrong side for the sake of a larger pivot: for a
/// true objective, and for one that is made up.
const SLACK: (f64, f64) = (1e-11, 1e-5);

impl LinearProgram {
    /// Moves on from the last point until all bounds hold.
    pub fn solve(&mut self, work: &mut Work) -> Result<Outcome, Spent> {
        let mut reduced_costs = self.start_dual(work)?;
        // Devex weights: estimates of the squared length of each variable's row in the tableau.
        let mut weights = Vec::new();
        for _ in 0..self.most_steps() {
            self.prepare(work)?;
            work.spend(60 + 3 * self.values.len())?;
            weights.resize(self.values.len(), 1.0);
            let Some((push, target)) = self.most_violated(&weights) else {
                let is_finite = self.values.iter().all(|value| value.is_finite());
                return Ok(if is_finite { Outcome::Solved } else { Outcome::Stalled });
            };
            self.load_row(push.variable, work);
            let Some(slot) = self.cheapest_slot(push, &reduced_costs) else {
                return Ok(Outcome::Infeasible(push));
            };
            self.load_column(slot, work);
            if !self.is_steady(slot, push.variable) {
                self.refresh();
                continue;
            }
            let (pivot, released) = (self.basis.row[slot], self.basis.active[slot]);
            self.advance((target - self.values[push.variable]) / pivot);
            self.values[push.variable] = target;

            let price = push.sign() * (reduced_costs[slot] / (push.sign() * pivot)).max(0.0);
            reduced_costs.iter_mut().zip(&self.basis.row).for_each(|(cost, entry)| *cost -= price * entry);
            reduced_costs[slot] = price;
            let weight = weights[push.variable] / (pivot * pivot);
            for (other, effect) in weights.iter_mut().zip(&self.basis.column) {
                let estimate = effect * effect * weight;
                *other = if estimate > *other { estimate } else { *other };
            }
            weights[released] = weight.max(1.0);
            if weight > 1e12 {
                weights.clear();
            }
            self.basis.exchange(slot, push.variable);
            work.add(6 * self.width());
        }
        Ok(Outcome::Stalled)
    }

    /// Brings the active variables within their bounds, and returns reduced costs under which they are best there.
    fn start_dual(&mut self, work: &mut Work) -> Result<Vec<f64>, Spent> {
        let has_costs = !self.costs.is_empty();
        if has_costs {
            self.prepare(work)?;
            let perturbed = |sum: &mut [f64]| {
                for (column, (sum, cost)) in sum.iter_mut().zip(&self.costs).enumerate() {
                    *sum = cost * (1.0 + PERTURBATION * jitter(column));
                }
            };
            self.basis.express(perturbed, work);
        }
        let reduced_cost = |(&variable, &cost): (&usize, &f64)| {
            let ((low, high), before) = (self.bounds[variable], self.values[variable]);
            let best = if cost > 0.0 { low } else { high };
            let is_moved = has_costs && cost.abs() > SLACK.0 && best.is_finite();
            let value = if is_moved { best } else { before.max(low).min(high) };
            self.values[variable] = value;
            self.is_stale |= value != before;
            let side = f64::from(i8::from(value <= low) - i8::from(value >= high));
            // Without an objective, any will do under which the point is the best of its vertex.
            if has_costs { side * (side * cost).max(0.0) } else { side * (1.0 + jitter(variable)) }
        };
        work.add(5 * self.basis.row.len());
        Ok(self.basis.active.iter().zip(&self.basis.row).map(reduced_cost).collect())
    }

    /// The variable furthest outside its bounds for its weight, and the bound that it passes.
    fn most_violated(&self, weights: &[f64]) -> Option<(Push, f64)> {
        let (mut worst, mut most) = (None, 0.0);
        for (variable, ((&value, &(low, high)), weight)) in
            self.values.iter().zip(&self.bounds).zip(weights).enumerate()
        {
            let miss = if low - value > value - high { low - value } else { value - high };
            if miss > TOLERANCE && miss * miss > most * weight && miss > TOLERANCE * value.abs() {
                let is_up = value < low;
                (worst, most) =
                    (Some((Push { variable, is_up }, if is_up { low } else { high })), miss * miss / weight);
            }
        }
        worst
    }

    /// The slot whose variable gives the push at the least cost.
    fn cheapest_slot(&self, push: Push, reduced_costs: &[f64]) -> Option<usize> {
        let least = 10.0 * NOISE * largest(&self.basis.row);
        let slack = if self.costs.is_empty() { SLACK.1 } else { SLACK.0 };
        let candidates = self.basis.row.iter().enumerate().filter_map(|(slot, entry)| {
            let effect = push.sign() * entry;
            if effect.abs() <= least {
                return None;
            }
            let variable = self.basis.active[slot];
            let ((low, high), value) = (self.bounds[variable], self.values[variable]);
            let can_move = if effect > 0.0 { value < high } else { value > low };
            can_move.then(|| (slot, effect.abs(), (reduced_costs[slot] * effect.signum()).max(0.0)))
        });
        let limit =
            candidates.clone().map(|(_, size, cost)| (cost + slack) / size).fold(f64::INFINITY, f64::min);
        let within = candidates.filter(|&(_, size, cost)| cost / size <= limit);
        within.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(slot, ..)| slot)
    }
}

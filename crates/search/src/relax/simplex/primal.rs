//! The primal simplex, which improves a feasible point. Bounds may be elastic: passed at a price.

use super::{Bounds, LinearProgram, NOISE, Outcome, Push, Stance, TOLERANCE, jitter, largest};
use crate::relax::{
    lu::scatter,
    work::{Spent, Work},
};

/// A gentler slope, as a share of the steepest reduced cost, is level.
const LEVEL: f64 = 1e-10;
/// The least pivot among elastic bounds, as a share of the largest.
const STEADY: f64 = 0.01;
/// After so many steps of no length, bounds are widened by about this share of their size, each by another amount.
const PATIENCE: usize = 10;
const PERTURBATION: f64 = 1e-6;

/// A place along an edge at which a variable meets one of its bounds.
#[derive(Clone, Copy)]
struct Breakpoint {
    distance: f64,
    variable: usize,
    bound: f64,
    rate: f64,
}

/// A convex, piecewise linear objective.
struct Objective<'p> {
    /// Its gradient on the present piece.
    gradient: Vec<f64>,
    /// For each variable: what a unit outside its bounds costs, and whether it counts as below or above them.
    prices: &'p [f64],
    sides: Vec<i8>,
}

impl Objective<'_> {
    fn price(&self, variable: usize) -> f64 {
        self.prices.get(variable).copied().unwrap_or(f64::INFINITY)
    }
}

impl LinearProgram {
    /// Takes a variable as far as it will go.
    pub fn push(&mut self, push: Push, work: &mut Work) -> Result<Outcome, Spent> {
        let mut objective = self.level_objective(&[]);
        self.add_normal(push.variable, -push.sign(), &mut objective.gradient);
        self.descend(objective, work)
    }

    /// Minimises the variables' distances from their bounds, each in its [`unit`](Self::unit) and times its price.
    /// Those with an infinite price must hold already.
    pub fn minimise_violation(&mut self, prices: &[f64], work: &mut Work) -> Result<Outcome, Spent> {
        self.prepare(work)?;
        let mut objective = self.level_objective(prices);
        for variable in (0..prices.len())
            .filter(|&variable| prices[variable].is_finite() && self.violation(variable) > 0.0)
        {
            let side = if self.values[variable] > self.bounds[variable].1 { 1 } else { -1 };
            self.set_side(variable, side, &mut objective);
        }
        self.descend(objective, work)
    }

    /// How far a variable lies outside its bounds, in its unit.
    pub fn violation(&self, variable: usize) -> f64 {
        let ((low, high), value) = (self.bounds[variable], self.values[variable]);
        Some((low - value).max(value - high))
            .filter(|miss| *miss > TOLERANCE * value.abs().max(1.0))
            .unwrap_or(0.0)
    }

    /// Moves to a feasible point at which each active variable is on a bound or is 0, as that has short fractions.
    pub fn move_to_vertex(&mut self, work: &mut Work) -> Result<(), Spent> {
        let (objective, mut breakpoints) = (self.level_objective(&[]), Vec::new());
        for slot in 0..self.width() {
            self.prepare(work)?;
            let variable = self.basis.active[slot];
            let ((low, high), value) = (self.bounds[variable], self.values[variable]);
            if low < value && value < high && value != 0.0 {
                self.load_column(slot, work);
                work.spend(4 * self.values.len())?;
                let sign = -value.signum();
                let zero = Breakpoint { distance: value.abs(), variable, bound: 0.0, rate: sign };
                let stop = self
                    .wall(sign, &objective, &mut breakpoints)
                    .filter(|wall| wall.distance < zero.distance);
                self.step(slot, sign, stop.unwrap_or(zero), work);
            }
        }
        self.prepare(work)
    }

    fn level_objective<'p>(&self, prices: &'p [f64]) -> Objective<'p> {
        Objective { gradient: vec![0.0; self.width()], prices, sides: vec![0; self.values.len()] }
    }

    fn add_normal(&self, variable: usize, multiple: f64, sum: &mut [f64]) {
        match variable.checked_sub(self.width()) {
            Some(row) => scatter(&self.rows[row], -multiple, sum),
            None => sum[variable] += multiple,
        }
    }

    fn set_side(&self, variable: usize, side: i8, objective: &mut Objective) {
        let change = side - std::mem::replace(&mut objective.sides[variable], side);
        if change != 0 {
            self.add_normal(variable, f64::from(change) * objective.price(variable), &mut objective.gradient);
        }
    }

    fn descend(&mut self, objective: Objective, work: &mut Work) -> Result<Outcome, Spent> {
        let mut unperturbed = Vec::new();
        let outcome = self.walk(objective, &mut unperturbed, work);
        for (variable, bounds) in unperturbed.into_iter().enumerate() {
            let stance = self.stance(variable).filter(|&stance| stance != Stance::Between);
            self.bounds[variable] = bounds;
            stance.into_iter().for_each(|stance| self.place(variable, stance));
        }
        self.prepare(work).and(outcome)
    }

    /// Widens the bounds that no active variable stands on, so that a degenerate vertex falls apart.
    fn perturb(&mut self, unperturbed: &mut Vec<Bounds>) {
        if unperturbed.is_empty() {
            unperturbed.clone_from(&self.bounds);
        }
        for (variable, &(low, high)) in unperturbed.iter().enumerate() {
            let width = |bound: f64| PERTURBATION * (1.0 + jitter(variable)) * bound.abs().max(1.0);
            if self.basis.slot(variable).is_none() {
                self.bounds[variable] = (low - width(low), high + width(high));
            }
        }
    }

    fn walk(
        &mut self,
        mut objective: Objective,
        unperturbed: &mut Vec<Bounds>,
        work: &mut Work,
    ) -> Result<Outcome, Spent> {
        let (mut weights, mut breakpoints, mut idle) = (vec![1.0; self.width()], Vec::new(), 0);
        for _ in 0..self.most_steps() {
            self.prepare(work)?;
            self.basis.express(|sum| sum.copy_from_slice(&objective.gradient), work);
            work.spend(100 + 8 * self.width() + 4 * self.values.len())?;
            // What is left of the gradient once nothing is missed is rounding.
            if !objective.prices.is_empty() && objective.sides.iter().all(|&side| side == 0) {
                return Ok(Outcome::Solved);
            }
            if idle > PATIENCE {
                self.perturb(unperturbed);
                idle = 0;
            }
            let Some((slot, sign)) = self.steepest_edge(&objective, &weights) else {
                return Ok(Outcome::Solved);
            };
            let mut slope = sign * self.basis.row[slot];
            self.load_column(slot, work);
            let mut stop = self.wall(sign, &objective, &mut breakpoints);
            breakpoints.retain(|breakpoint| stop.is_none_or(|wall| breakpoint.distance < wall.distance));
            breakpoints.sort_by(|a, b| a.distance.total_cmp(&b.distance));
            work.add(40 * breakpoints.len());
            let turns = |breakpoint: &Breakpoint| {
                slope += objective.price(breakpoint.variable) * breakpoint.rate.abs();
                slope > -LEVEL
            };
            let last = breakpoints
                .iter()
                .position(turns)
                .or(breakpoints.len().checked_sub(1).filter(|_| stop.is_none()));
            if let Some(last) = last {
                // A shorter step is better than a small pivot.
                let fastest =
                    breakpoints[..=last].iter().map(|breakpoint| breakpoint.rate.abs()).fold(0.0, f64::max);
                breakpoints.truncate(last + 1);
                stop =
                    std::iter::from_fn(|| breakpoints.pop()).find(|stop| stop.rate.abs() >= STEADY * fastest);
            }
            for &Breakpoint { variable, rate, .. } in &breakpoints {
                self.set_side(variable, objective.sides[variable] + rate.signum() as i8, &mut objective);
            }
            let Some(stop) = stop else { return Ok(Outcome::Unbounded) };
            idle = if stop.distance > TOLERANCE { 0 } else { idle + 1 };
            self.set_side(stop.variable, 0, &mut objective);
            if self.step(slot, sign, stop, work) {
                let weight = weights[slot] / self.basis.row[slot].powi(2);
                for (other, entry) in weights.iter_mut().zip(&self.basis.row) {
                    *other = if weight > 1e12 { 1.0 } else { other.max(entry * entry * weight) };
                }
                weights[slot] = weight.clamp(1.0, 1e12);
            }
        }
        Ok(Outcome::Stalled)
    }

    /// The bounds that lie ahead of a variable that moves at `rate`, nearest first.
    fn bounds_ahead(&self, variable: usize, rate: f64, side: i8) -> impl Iterator<Item = f64> {
        let (low, high) = self.bounds[variable];
        let (bounds, passed) = if rate > 0.0 { ([low, high], 1 + side) } else { ([high, low], 1 - side) };
        bounds.into_iter().skip(passed as usize).filter(|bound| bound.is_finite())
    }

    /// A slot, and the way to move it, in which the objective falls fastest for its Devex weight.
    fn steepest_edge(&self, objective: &Objective, weights: &[f64]) -> Option<(usize, f64)> {
        let level = LEVEL * largest(&self.basis.row).max(1e-3);
        let (mut best, mut most) = (None, 0.0);
        for (slot, &cost) in self.basis.row.iter().enumerate().filter(|(_, cost)| cost.abs() > level) {
            let (variable, sign) = (self.basis.active[slot], -cost.signum());
            let ahead = self.bounds_ahead(variable, sign, objective.sides[variable]).next();
            let is_on_bound = ahead.is_some_and(|bound| sign * (bound - self.values[variable]) <= 0.0);
            let fall = cost.abs() - if is_on_bound { objective.price(variable) } else { 0.0 };
            let merit = fall * fall / weights[slot];
            if fall > level && merit > most {
                (best, most) = (Some((slot, sign)), merit);
            }
        }
        best
    }

    /// The bound that ends the loaded edge, by Harris's ratio test. The elastic ones on it go to `elastic`.
    fn wall(&self, sign: f64, objective: &Objective, elastic: &mut Vec<Breakpoint>) -> Option<Breakpoint> {
        let (least, mut limit) = (10.0 * NOISE * largest(&self.basis.column), f64::INFINITY);
        elastic.clear();
        for (variable, effect) in self.basis.column.iter().enumerate() {
            if effect.abs() > least || *effect == 1.0 {
                let rate = sign * effect;
                for bound in self.bounds_ahead(variable, rate, objective.sides[variable]) {
                    let distance = (bound - self.values[variable]) / rate;
                    if objective.price(variable).is_infinite() {
                        limit = limit.min(distance + 0.5 * TOLERANCE / rate.abs());
                    }
                    if distance <= limit.max(0.0) {
                        elastic.push(Breakpoint { distance: distance.max(0.0), variable, bound, rate });
                    }
                }
            }
        }
        let is_wall = |breakpoint: &Breakpoint| objective.price(breakpoint.variable).is_infinite();
        let near =
            elastic.iter().filter(|breakpoint| is_wall(breakpoint) && breakpoint.distance <= limit.max(0.0));
        let wall = near.max_by(|a, b| a.rate.abs().total_cmp(&b.rate.abs())).copied();
        elastic.retain(|breakpoint| !is_wall(breakpoint));
        wall
    }

    /// Follows the loaded edge to `stop`. True if that gave the slot to another variable, whose row is then loaded.
    fn step(&mut self, slot: usize, sign: f64, stop: Breakpoint, work: &mut Work) -> bool {
        self.advance(sign * stop.distance);
        self.values[stop.variable] = stop.bound;
        if stop.variable == self.basis.active[slot] {
            return false;
        }
        self.load_row(stop.variable, work);
        let is_steady = self.is_steady(slot, stop.variable);
        self.basis.exchange(slot, stop.variable);
        if !is_steady || self.basis.row[slot] == 0.0 {
            self.refresh();
        }
        true
    }
}

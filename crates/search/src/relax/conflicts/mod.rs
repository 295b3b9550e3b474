//! Bounds the weight that is lost on a box, from conflicts among the linear enclosures of its constraints.
//!
//! Splitting shows that several constraints conflict only once the boxes are thinner than the margin by
//! which they do, and in many variables that is never. A sum of their inequalities shows it at once. Conflicts
//! that share no constraint each cost something, and for the rest the search branches on which one to give up.

mod dense;
mod simplex;
mod system;
#[cfg(test)]
mod tests;

use maxncsp_interval::{Interval, internal::AffineEvaluator};

use self::{
    simplex::{Simplex, Suggestion},
    system::System,
};
use crate::{core::Evaluators, monitor::Limits};

/// In fewer variables, splitting is quicker.
pub(crate) const FEWEST_AXES: usize = 3;
/// A set of conflicts may be finished with this much work beyond what was allowed.
const OVERDRAFT: u64 = 2_000_000;
/// How far inside its rows a point is sought, as shares of their reach.
const MARGINS: [f64; 4] = [1e-2, 1e-4, 1e-6, 1e-9];

/// What is asked about a box.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    /// A loss of this much or more is as good as any.
    pub cutoff: u128,
    /// The search ends when it meets a loss below this.
    pub harmless: u128,
    pub work: u64,
    pub limits: &'a Limits,
}

#[derive(Default)]
pub(crate) struct Conflicts {
    system: System,
    simplex: Simplex,
    /// For each constraint of the system: its weight, or `None` while it may not be given up.
    weights: Vec<Option<u128>>,
    is_given_up: Vec<bool>,
    /// The least loss met, and for each constraint whether it is then kept.
    least: u128,
    kept: Vec<bool>,
    work: u64,
    multiples: Vec<(usize, f64)>,
    sums: Vec<f64>,
}

/// Conflicts of which no two lose the same weight.
struct Packing {
    lost: u128,
    /// The one with the fewest constraints that may be given up.
    smallest: Vec<usize>,
}

impl Conflicts {
    /// A weight of the constraints `ids` that is lost at every point of the box at which the hard ones hold.
    pub fn least_loss(
        &mut self,
        evaluators: &mut Evaluators,
        sides: &[Interval],
        ids: &[u32],
        question: Question,
        work: &mut u64,
    ) -> u128 {
        let model = evaluators.model();
        self.kept.clear();
        (self.least, self.work) = (question.cutoff, 0);
        if !self.system.assign(evaluators, sides, ids, work) || self.system.rows.is_empty() {
            return 0;
        }
        let constraints = &self.system.constraints;
        self.weights.clear();
        self.weights
            .extend(constraints.iter().map(|&(id, _)| (!model.is_hard(id)).then(|| model.weight(id))));
        self.is_given_up.clear();
        self.is_given_up.resize(constraints.len(), false);
        self.simplex.bounds.clear();
        self.simplex.bounds.resize(self.system.axes.len() + self.system.rows.len(), (-1.0, 1.0));
        (0..constraints.len()).for_each(|constraint| self.give_up(constraint, false));
        self.simplex.build(&self.system);

        let packing = self.pack(0, question);
        let at_least = packing.lost;
        let lost = if self.branch(0, packing, question) { self.least.max(at_least) } else { at_least };
        *work += self.work;
        lost
    }

    /// A point well inside the rows of the least loss that was met, if that was below the cutoff.
    pub fn point(&mut self, sides: &[Interval], limits: &Limits, work: &mut u64) -> Option<Vec<f64>> {
        if self.kept.is_empty() {
            return None;
        }
        let (system, simplex) = (&self.system, &mut self.simplex);
        MARGINS.iter().find(|&&margin| {
            for (row, bounds) in system.rows.iter().zip(&mut simplex.bounds[system.axes.len()..]) {
                // Halfway from the outer linear bound to the inner one is where the true bound is likely to be.
                let (low, high) = ((row.low + row.error) / row.reach, (row.high - row.error) / row.reach);
                let margin = margin.min(0.25 * (high - low).max(0.0));
                *bounds = if self.kept[row.owner] { (low + margin, high - margin) } else { ANY };
            }
            matches!(simplex.solve(system, &mut self.multiples, limits, work), Suggestion::Feasible)
        })?;
        let mut point: Vec<f64> = sides.iter().map(|side| side.mid()).collect();
        for (unknown, value) in simplex.point() {
            let Some(&axis) = system.axes.get(unknown) else { continue };
            let (middle, radius) = AffineEvaluator::frame(sides[axis]);
            // Just inside the box, whose true bound may be no float.
            let x = middle + radius * value.clamp(-1.0 + 1e-12, 1.0 - 1e-12);
            point[axis] = if sides[axis].contains(x) { x } else { point[axis] };
        }
        Some(point)
    }

    /// Whether it is proved that giving up more, after `lost` so far, never loses less than `least`.
    fn branch(&mut self, lost: u128, packing: Packing, question: Question) -> bool {
        let floor = lost.saturating_add(packing.lost);
        let mut is_proved = floor >= self.least || !packing.smallest.is_empty();
        let mut tried = Vec::new();
        for &constraint in &packing.smallest {
            if floor >= self.least {
                break;
            }
            let Some(weight) = self.weights[constraint] else { continue };
            if lost + weight < self.least {
                is_proved = self.work < question.work
                    && self.least >= question.harmless
                    && !question.limits.should_stop()
                    && {
                        self.give_up(constraint, true);
                        let packing = self.pack(lost + weight, question);
                        let is_proved = self.branch(lost + weight, packing, question);
                        self.give_up(constraint, false);
                        is_proved
                    };
            }
            if !is_proved {
                break;
            }
            // Every choice that gives it up has been tried.
            self.weights[constraint] = None;
            tried.push((constraint, weight));
        }
        tried.into_iter().for_each(|(constraint, weight)| self.weights[constraint] = Some(weight));
        is_proved
    }

    /// Finds conflicts, and charges each the least weight left on its members, until the rest can hold.
    fn pack(&mut self, lost_before: u128, question: Question) -> Packing {
        let mut packing = Packing { lost: 0, smallest: Vec::new() };
        let (mut left, mut spent) = (self.weights.clone(), Vec::new());
        self.work += 100 + left.len() as u64;
        let most_work = question.work.saturating_add(OVERDRAFT);
        while lost_before + packing.lost < self.least
            && self.work < most_work
            && !question.limits.should_stop()
        {
            match self.simplex.solve(&self.system, &mut self.multiples, question.limits, &mut self.work) {
                Suggestion::Conflict if self.system.refutes(&self.multiples, &mut self.sums) => {}
                Suggestion::Feasible => {
                    self.note_point();
                    break;
                }
                _ => {
                    self.simplex.build(&self.system);
                    break;
                }
            }
            self.work += (100
                + self.multiples.iter().map(|&(row, _)| self.system.slopes(row).len()).sum::<usize>())
                as u64;
            let mut members: Vec<usize> =
                self.multiples.iter().map(|&(row, _)| self.system.rows[row].owner).collect();
            if members.iter().any(|&member| self.is_given_up[member]) {
                break;
            }
            members.retain(|&member| left[member].is_some());
            members.sort_unstable_by_key(|&member| (self.weights[member], member));
            members.dedup();
            let Some(charge) = members.iter().filter_map(|&member| left[member]).min() else {
                packing.lost = u128::MAX;
                break;
            };
            packing.lost += charge;
            for &member in &members {
                left[member] = left[member].map(|weight| weight - charge);
                if left[member] == Some(0) {
                    self.give_up(member, true);
                    spent.push(member);
                }
            }
            if packing.smallest.is_empty() || members.len() < packing.smallest.len() {
                packing.smallest = members;
            }
        }
        spent.into_iter().for_each(|constraint| self.give_up(constraint, false));
        packing
    }

    /// Keeps the loss at the simplex's point, if it is the least so far.
    fn note_point(&mut self) {
        let mut kept = vec![true; self.weights.len()];
        for (unknown, value) in self.simplex.point() {
            if let Some(row) = unknown.checked_sub(self.system.axes.len()).map(|row| &self.system.rows[row]) {
                kept[row.owner] &=
                    !self.is_given_up[row.owner] || (row.low..=row.high).contains(&(value * row.reach));
            }
        }
        let lost = self
            .weights
            .iter()
            .zip(&kept)
            .filter(|(_, kept)| !**kept)
            .filter_map(|(weight, _)| *weight)
            .sum();
        if lost < self.least {
            (self.least, self.kept) = (lost, kept);
        }
    }

    fn give_up(&mut self, constraint: usize, is_given_up: bool) {
        self.is_given_up[constraint] = is_given_up;
        for index in self.system.constraints[constraint].1.clone() {
            let row = &self.system.rows[index];
            self.simplex.bounds[self.system.axes.len() + index] =
                if is_given_up { ANY } else { (row.low / row.reach, row.high / row.reach) };
        }
    }
}

const ANY: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

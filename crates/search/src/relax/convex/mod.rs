//! Reads a bound on an expression as a linear part and convex terms, each of which lies above its tangents.
//!
//! Every number here is one real that lies in its interval. A sum is kept in terms, because `k` tangents to each
//! of `n` terms say as much as `k^n` tangents to the whole.

mod curvature;
mod quadratic;
mod sides;
mod term;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use crate::relax::is_finite;
use maxncsp_interval::{BinaryOp, Enclosure, Interval, Step, UnaryOp};

use self::curvature::Shape;
pub(super) use self::{
    sides::{Side, sides},
    term::Term,
};

/// Each term has its own copy of what it shares with the others, so their size could grow with the square of the sum's.
const MOST_TERM_WORK: usize = 40_000_000;

/// One row of a tape, with its constants computed, and what is known of each step on a box.
struct Expressions {
    steps: Vec<Step>,
    shapes: Vec<Shape>,
}

/// A constant, multiples of variables, and multiples of the steps that are not linear.
#[derive(Clone)]
struct Sum {
    pub constant: Interval,
    pub linear: BTreeMap<u32, Interval>,
    curved: Vec<(usize, Interval)>,
}

impl Sum {
    pub fn is_linear(&self) -> bool {
        self.curved.is_empty()
    }
}

fn add<K: Ord>(sums: &mut BTreeMap<K, Interval>, key: K, amount: Interval) {
    sums.entry(key).and_modify(|sum| *sum += amount).or_insert(amount);
}

impl Expressions {
    /// `None` unless every constant is proved to be defined and finite.
    pub fn new(program: &[Step], cells: &[Interval], domain: &[Interval]) -> Option<Self> {
        let mut all =
            Self { steps: Vec::with_capacity(program.len()), shapes: Vec::with_capacity(program.len()) };
        for &step in program {
            all.push(
                if let Step::Column(column) = step { Step::Constant(cells[column]) } else { step },
                domain,
            )?;
        }
        Some(all)
    }

    /// Returns the step's slot.
    fn push(&mut self, step: Step, domain: &[Interval]) -> Option<usize> {
        let known = |slot| self.constant(slot).map(Enclosure::from);
        let constant = match step {
            Step::Constant(value) => Some(value.into()),
            Step::Unary(op, a) => known(a).map(|a| op.apply(a)),
            Step::Binary(op, a, b) => known(a).zip(known(b)).map(|(a, b)| op.apply(a, b)),
            _ => None,
        };
        let step = match constant {
            Some(Enclosure { value, defined, .. }) if defined && is_finite(value) => Step::Constant(value),
            Some(_) => return None,
            None => step,
        };
        self.shapes.push(Shape::of(step, &self.steps, &self.shapes, domain)?);
        self.steps.push(step);
        Some(self.steps.len() - 1)
    }

    pub fn constant(&self, slot: usize) -> Option<Interval> {
        if let Step::Constant(value) = self.steps[slot] { Some(value) } else { None }
    }

    /// A multiple of a step, with its sums and constant factors multiplied out.
    pub fn sum(&self, root: usize, factor: Interval) -> Sum {
        let mut sum = Sum { constant: Interval::ZERO, linear: BTreeMap::new(), curved: Vec::new() };
        let mut pending = BTreeMap::from([(root, factor)]);
        while let Some((slot, factor)) = pending.pop_last() {
            match self.steps[slot] {
                Step::Constant(value) => sum.constant += factor * value,
                Step::Variable(axis) => add(&mut sum.linear, axis as u32, factor),
                Step::Unary(UnaryOp::Neg, a) => add(&mut pending, a, -factor),
                Step::Binary(op, a, b) => match (op, self.constant(a), self.constant(b)) {
                    (BinaryOp::Add | BinaryOp::Sub, ..) => {
                        add(&mut pending, a, factor);
                        add(&mut pending, b, if op == BinaryOp::Add { factor } else { -factor });
                    }
                    (BinaryOp::Mul, Some(by), _) => add(&mut pending, b, factor * by),
                    (BinaryOp::Mul, _, Some(by)) => add(&mut pending, a, factor * by),
                    (BinaryOp::Div, _, Some(by)) if !by.contains(0.0) => add(&mut pending, a, factor / by),
                    _ => sum.curved.push((slot, factor)),
                },
                _ => sum.curved.push((slot, factor)),
            }
        }
        sum
    }

    /// The curved part of `sum` as convex terms, if it is proved to be that. The rest may change to match.
    pub fn convex_terms(&self, sum: &mut Sum, domain: &[Interval]) -> Option<Vec<Term>> {
        let is_convex = |&(slot, factor): &(usize, Interval)| self.shapes[slot].times(factor).is_convex;
        let mut terms = match sum.curved.iter().all(is_convex) {
            true => Vec::new(),
            false => quadratic::complete_squares(self, sum, domain)?,
        };
        let mut work = 0;
        for part in &sum.curved {
            terms.push(is_convex(part).then(|| Term::of_step(&self.steps, part.0, part.1, domain))??);
            work += terms.last().map_or(0, Term::work);
            (work <= MOST_TERM_WORK).then_some(())?;
        }
        Some(terms)
    }
}

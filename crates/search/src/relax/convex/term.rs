//! One convex function, and its tangents in interval arithmetic.

use std::collections::{BTreeMap, BTreeSet};

use crate::relax::is_finite;
use maxncsp_interval::{BinaryOp, Enclosure, Interval, Step, UnaryOp};

use super::add;

/// Its last step is its value.
pub(in crate::relax) struct Term {
    steps: Vec<Step>,
    /// Its values on the domain.
    pub range: Interval,
}

/// The term is at least `slopes · x - offset`.
pub(in crate::relax) struct Tangent {
    pub slopes: Vec<(u32, Interval)>,
    pub offset: f64,
}

impl Term {
    /// `None` if it is defined nowhere.
    fn new(mut steps: Vec<Step>, factor: Interval, domain: &[Interval]) -> Option<Self> {
        let root = steps.len() - 1;
        steps.extend([Step::Constant(factor), Step::Binary(BinaryOp::Mul, root, root + 1)]);
        let range = evaluate(&steps, |axis| domain[axis]).pop()?.value;
        (!range.is_empty()).then_some(Self { steps, range })
    }

    /// A multiple of one step of a longer program.
    pub(super) fn of_step(all: &[Step], root: usize, factor: Interval, domain: &[Interval]) -> Option<Self> {
        let (mut pending, mut slots) = (BTreeSet::from([root]), Vec::new());
        while let Some(slot) = pending.pop_last() {
            slots.push(slot);
            match all[slot] {
                Step::Unary(_, a) => pending.extend([a]),
                Step::Binary(_, a, b) => pending.extend([a, b]),
                _ => {}
            }
        }
        slots.reverse();
        let place = |slot: usize| slots.partition_point(|&other| other < slot);
        let renumbered = slots.iter().map(|&slot| match all[slot] {
            Step::Unary(op, a) => Step::Unary(op, place(a)),
            Step::Binary(op, a, b) => Step::Binary(op, place(a), place(b)),
            leaf => leaf,
        });
        Self::new(renumbered.collect(), factor, domain)
    }

    /// A multiple of the square of one variable and multiples of others.
    pub(super) fn square(
        factor: Interval,
        first: u32,
        others: impl Iterator<Item = (u32, Interval)>,
        domain: &[Interval],
    ) -> Option<Self> {
        let mut steps = vec![Step::Variable(first as usize)];
        for (axis, slope) in others {
            let sum = steps.len() - 1;
            steps.extend([Step::Variable(axis as usize), Step::Constant(slope)]);
            steps.extend([
                Step::Binary(BinaryOp::Mul, sum + 1, sum + 2),
                Step::Binary(BinaryOp::Add, sum, sum + 3),
            ]);
        }
        steps.push(Step::Unary(UnaryOp::Sqr, steps.len() - 1));
        Self::new(steps, factor, domain)
    }

    /// The work of one evaluation.
    pub fn work(&self) -> usize {
        50 + 40 * self.steps.len()
    }

    /// An upper bound on its value at a point; infinite where it may be undefined.
    pub fn at(&self, point: impl Fn(usize) -> f64) -> f64 {
        let value = evaluate(&self.steps, |axis| Interval::point(point(axis))).pop();
        value.filter(|value| value.defined).map_or(f64::INFINITY, |value| value.value.hi())
    }

    /// The tangent at a point of the domain, if it has one that is proved.
    pub fn tangent(&self, point: impl Fn(usize) -> f64) -> Option<Tangent> {
        let values = evaluate(&self.steps, |axis| Interval::point(point(axis)));
        if !values.iter().all(|value| value.defined && is_finite(value.value)) {
            return None;
        }
        let (mut adjoints, mut slopes) = (vec![Interval::ZERO; values.len()], BTreeMap::new());
        adjoints[values.len() - 1] = Interval::ONE;
        for (slot, &step) in self.steps.iter().enumerate().rev() {
            let (adjoint, value) = (adjoints[slot], values[slot].value);
            let mut pass = |operand: usize, slope: Interval| {
                adjoints[operand] += adjoint * slope;
                is_finite(slope).then_some(())
            };
            match step {
                Step::Variable(axis) => add(&mut slopes, axis as u32, adjoint),
                Step::Unary(op, a) => pass(a, unary_slope(op, values[a].value, value)?)?,
                Step::Binary(op, a, b) => {
                    let [by_a, by_b] = binary_slopes(op, values[a].value, values[b].value, value)?;
                    pass(a, by_a).and(pass(b, by_b))?;
                }
                _ => {}
            }
        }
        let rise =
            |sum, (&axis, &slope): (&u32, &Interval)| sum + slope * Interval::point(point(axis as usize));
        let offset = slopes.iter().fold(-values[values.len() - 1].value, rise);
        let is_usable = is_finite(offset) && slopes.values().all(|&slope| is_finite(slope));
        is_usable.then(|| Tangent { slopes: slopes.into_iter().collect(), offset: offset.hi() })
    }
}

pub(super) fn evaluate(steps: &[Step], variable: impl Fn(usize) -> Interval) -> Vec<Enclosure> {
    let mut values: Vec<Enclosure> = Vec::with_capacity(steps.len());
    for step in steps {
        values.push(match *step {
            Step::Variable(axis) => variable(axis).into(),
            Step::Constant(value) => value.into(),
            Step::Unary(op, a) => op.apply(values[a]),
            Step::Binary(op, a, b) => op.apply(values[a], values[b]),
            _ => Interval::EMPTY.into(),
        });
    }
    values
}

/// At a kink, the interval holds a slope between those of the two sides.
fn unary_slope(op: UnaryOp, x: Interval, value: Interval) -> Option<Interval> {
    let number = Interval::point;
    Some(match op {
        UnaryOp::Neg => -Interval::ONE,
        UnaryOp::Abs => x.sign(),
        UnaryOp::Sqr => number(2.0) * x,
        UnaryOp::Sqrt => number(0.5) / value,
        UnaryOp::Exp => value,
        UnaryOp::Cosh => x.sinh(),
        UnaryOp::Ln => Interval::ONE / x,
        UnaryOp::Log2 => Interval::ONE / (x * number(2.0).ln()),
        UnaryOp::Log10 => Interval::ONE / (x * number(10.0).ln()),
        _ => return None,
    })
}

/// The exponent of `PowConst` and the base of `Pow` are constants.
fn binary_slopes(op: BinaryOp, a: Interval, b: Interval, value: Interval) -> Option<[Interval; 2]> {
    let (zero, one) = (Interval::ZERO, Interval::ONE);
    let first_if_positive = |lead: Interval| {
        let share = (one + lead.sign()) * Interval::point(0.5);
        [share, one - share]
    };
    Some(match op {
        BinaryOp::Add => [one, one],
        BinaryOp::Sub => [one, -one],
        BinaryOp::Mul => [b, a],
        BinaryOp::Div => [one / b, -value / b],
        BinaryOp::Max => first_if_positive(a - b),
        BinaryOp::Min => first_if_positive(b - a),
        BinaryOp::Hypot if value.lo() > 0.0 => [a / value, b / value],
        BinaryOp::PowConst if !a.contains(0.0) => [b * value / a, zero],
        BinaryOp::PowConst if b.is_point() && b.lo() % 1.0 == 0.0 && (2.0..1e6).contains(&b.lo()) => {
            [b * a.powi(b.lo() as i32 - 1), zero]
        }
        BinaryOp::Pow => [zero, value * a.ln()],
        _ => return None,
    })
}

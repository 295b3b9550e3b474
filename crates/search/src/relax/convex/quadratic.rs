//! Writes a convex quadratic form that has cross products as a sum of squares.

use std::collections::{BTreeMap, BTreeSet};

use maxncsp_interval::{BinaryOp, Interval, Step, UnaryOp};

use super::{Expressions, Sum, Term, add};

/// The elimination is dense, and its intervals widen with each variable.
const MOST_AXES: usize = 200;
/// Multiplying out more pairs of variables takes too long between two looks at the time.
const MOST_PAIRS: usize = 500_000;

/// Takes the products of linear functions out of `sum`. `None` unless they add up to a convex function.
pub(super) fn complete_squares(
    expressions: &Expressions,
    sum: &mut Sum,
    domain: &[Interval],
) -> Option<Vec<Term>> {
    let linear = |slot, factor| Some(expressions.sum(slot, factor)).filter(Sum::is_linear);
    let (mut products, mut size) = (Vec::new(), 0);
    sum.curved.retain(|&(slot, factor)| {
        let (a, b) = match expressions.steps[slot] {
            Step::Unary(UnaryOp::Sqr, a) => (a, a),
            Step::Binary(BinaryOp::PowConst, a, b)
                if expressions.constant(b) == Some(Interval::point(2.0)) =>
            {
                (a, a)
            }
            Step::Binary(BinaryOp::Mul, a, b) => (a, b),
            _ => return true,
        };
        if size > MOST_PAIRS {
            return true;
        }
        let Some((a, b)) = linear(a, factor).zip(linear(b, Interval::ONE)) else { return true };
        size += a.linear.len() * b.linear.len();
        products.push((a, b));
        false
    });
    let used = products.iter().flat_map(|(a, b)| a.linear.keys().chain(b.linear.keys()));
    let axes = Vec::from_iter(used.copied().collect::<BTreeSet<u32>>());
    if axes.len() > MOST_AXES || size > MOST_PAIRS {
        return None;
    }
    // The upper triangle of the symmetric matrix.
    let mut form = vec![BTreeMap::new(); axes.len()];
    let place = |axis: &u32| axes.partition_point(|other| other < axis);
    for (a, b) in &products {
        sum.constant += a.constant * b.constant;
        for (one, other) in [(a, b), (b, a)] {
            one.linear.iter().for_each(|(&axis, &slope)| add(&mut sum.linear, axis, slope * other.constant));
        }
        for ((i, &p), (j, &q)) in a.linear.iter().flat_map(|p| b.linear.iter().map(move |q| (p, q))) {
            let share = Interval::point(if i == j { 1.0 } else { 0.5 });
            add(&mut form[place(i.min(j))], *i.max(j), share * p * q);
        }
    }
    let mut squares = Vec::new();
    for (index, axis) in axes.iter().enumerate() {
        let mut row = std::mem::take(&mut form[index]);
        row.retain(|_, entry| *entry != Interval::ZERO);
        if row.is_empty() {
            continue;
        }
        let pivot = row.remove(axis).filter(|pivot| pivot.lo() > 0.0)?;
        for (i, &p) in &row {
            for (&j, &q) in row.range(i..) {
                add(&mut form[place(i)], j, -(p / pivot * q));
            }
        }
        let others = row.iter().map(|(&other, &entry)| (other, entry / pivot));
        squares.push(Term::square(pivot, *axis, others, domain)?);
    }
    Some(squares)
}

//! Where a model is better searched in the logarithm of a variable.

use maxncsp_interval::{BinaryOp, Interval, IntervalBox, UnaryOp};

use crate::trusted::formula::Node;
use crate::trusted::rules::Rules;
use crate::trusted::tree::Tree;

const TINY: Interval = Interval::new(-1e-9, 1e-9);
const HUGE: f64 = 1e200;

/// The axis of `a` in some `a * exp(u)` whose second factor can be huge, and a box in which `a` is tiny.
pub(crate) fn tiny_factor(rules: &Rules, paving: &Tree, sides: &IntervalBox) -> Option<(usize, IntervalBox)> {
    let mut values = Vec::new();
    for formula in &rules.formulas {
        let factor = |a: usize, b: usize| match (formula.nodes[a], formula.nodes[b]) {
            (Node::Variable(index), Node::Unary(UnaryOp::Exp, _)) => Some((formula.axes[index], b)),
            _ => None,
        };
        for node in &formula.nodes {
            let &Node::Binary(BinaryOp::Mul, a, b) = node else { continue };
            let Some((axis, exponential)) = factor(a, b).or(factor(b, a)) else { continue };
            let is_huge = |row| {
                formula.evaluate_on(row, sides, &mut values);
                values[exponential].value.hi() > HUGE
            };
            if sides[axis].contains(0.0) && !sides[axis].is_point() && (0..formula.rows()).any(is_huge) {
                let mut tiny = sides.clone();
                tiny[axis] = sides[axis].intersect(TINY);
                return Some((axis, without_far_boxes(tiny, paving)));
            }
        }
    }
    None
}

/// Cuts off the ends that unbounded boxes of the paving cover, as nothing need be proved there.
fn without_far_boxes(mut sides: IntervalBox, paving: &Tree) -> IntervalBox {
    let far = paving.select(|other| !other.iter().all(|side| side.is_bounded()));
    for &index in far.iter().cycle().take(far.len() * sides.len()) {
        if let [rest] = &sides.difference(paving.boxes[index])[..] {
            sides = rest.clone();
        }
    }
    sides
}

//! Where a model is better searched in other variables.

use maxncsp_interval::{BinaryOp, Interval, IntervalBox, UnaryOp};

use crate::trusted::formula::Node;
use crate::trusted::rules::{Rules, Weight};
use crate::trusted::tree::Tree;

const TINY: Interval = Interval::new(-1e-9, 1e-9);
const HUGE: f64 = 1e200;

/// The unbounded axes of a linear fit, and a size well beyond all that is known of its best points.
pub(crate) fn far_axes(
    rules: &Rules,
    paving: &Tree,
    likely: &[Vec<f64>],
    sides: &IntervalBox,
    needed: Weight,
) -> Option<(Vec<usize>, f64)> {
    const MOST_AXES: usize = 6;
    const MOST_RULES: usize = 50_000;
    /// With fewer rules to lose, or fewer in all, a split on conflicts is quicker.
    const LEAST_LOSSES: Weight = 6;
    const LEAST_RULES: usize = 20;
    let far: Vec<usize> = (0..sides.len()).filter(|&axis| !sides[axis].is_bounded()).collect();
    let losses = rules.total_weight().checked_sub(needed)?
        / rules.weights.iter().filter(|&&weight| weight > 0).min()?;
    if far.is_empty()
        || sides.len() > MOST_AXES
        || !(LEAST_RULES..=MOST_RULES).contains(&rules.count())
        || losses < LEAST_LOSSES
    {
        return None;
    }
    let known =
        paving.root.hull.iter().map(|side| side.mag()).chain(likely.iter().flatten().map(|x| x.abs()));
    let radius = 16.0 * known.fold(16.0, f64::max);
    let linear = || {
        (0..rules.count())
            .take_while(|_| !rules.is_stopped())
            .filter(|&rule| !rules.linear_rows(rule).is_empty())
            .count()
    };
    (radius.is_finite() && 2 * linear() > rules.count()).then_some((far, radius))
}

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

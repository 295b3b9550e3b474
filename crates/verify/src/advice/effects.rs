//! Which axis to halve, from each variable's effect on the undecided comparisons.

use maxncsp_interval::{BinaryOp, Enclosure, Interval, Verdict};

use crate::trusted::derivative::Gradient;
use crate::trusted::formula::{Formula, Node};
use crate::trusted::judge::Judge;
use crate::trusted::rules::{Inequality, Logic};

/// For each axis, the sum of its shares in the spread of some comparisons.
pub(crate) struct Effects<'a> {
    sides: &'a [Interval],
    pub(super) shares: Vec<f64>,
    values: Vec<Enclosure>,
    gradient: Gradient,
}

impl<'a> Effects<'a> {
    pub fn new(sides: &'a [Interval]) -> Self {
        Self { sides, shares: vec![0.0; sides.len()], values: Vec::new(), gradient: Gradient::default() }
    }

    /// An axis that an undecided comparison uses always gains something.
    pub fn add(&mut self, judge: &mut Judge, logic: &Logic, row: usize) {
        let test = match logic {
            Logic::Inequality(test) => test,
            Logic::All(parts) | Logic::Any(parts) => {
                return parts.iter().for_each(|part| self.add(judge, part, row));
            }
        };
        let formula = &judge.rules.formulas[test.formula];
        formula.evaluate_on(row, self.sides, &mut self.values);
        judge.work += 3 * formula.nodes.len() as u64;
        if test.relation.verdict(self.values[test.small], self.values[test.large]) == Verdict::Undecided {
            let spreads =
                self.by_slopes(formula, test).unwrap_or_else(|| by_widths(formula, test, &self.values));
            let total: f64 = spreads.iter().sum();
            for (&axis, spread) in formula.axes.iter().zip(spreads) {
                self.shares[axis] += (spread / total).max(f64::MIN_POSITIVE);
            }
        }
    }

    /// The axis for a box that was halved `depth` times.
    pub fn axis(&self, depth: usize) -> Option<usize> {
        let can_split = |&axis: &usize| self.shares[axis] > 0.0 && self.sides[axis].split_point().is_some();
        let axes: Vec<usize> = (0..self.sides.len()).filter(can_split).collect();
        // Slopes can mislead for ever, as near a pole, so every axis gets its turn. Ties take turns too.
        let (turn, by_turn) = if depth % 8 == 7 { (depth / 8, true) } else { (depth, false) };
        let mut rotated = axes.iter().copied().cycle().skip(turn % axes.len().max(1)).take(axes.len());
        if by_turn {
            rotated.next()
        } else {
            rotated.max_by(|&a, &b| self.shares[a].total_cmp(&self.shares[b]))
        }
    }

    /// Slope times width, if all are finite.
    fn by_slopes(&mut self, formula: &Formula, test: &Inequality) -> Option<Vec<f64>> {
        self.gradient.compute(formula, &self.values, test.small, test.large).then_some(())?;
        let spread = |(&axis, slope): (&usize, &Interval)| match (slope.mag(), self.sides[axis].width()) {
            (0.0, _) | (_, 0.0) => Some(0.0),
            (slope, width) => Some(slope * width).filter(|&spread| spread < 1e300),
        };
        formula.axes.iter().zip(&self.gradient.slopes).map(spread).collect()
    }
}

/// Hands a share down from node to operands: by their widths or, in a product, by their relative widths.
fn by_widths(formula: &Formula, test: &Inequality, values: &[Enclosure]) -> Vec<f64> {
    let width = |slot: usize| values[slot].value.width().min(1e300);
    let relative = |slot: usize| {
        if width(slot) > 0.0 { (width(slot) / values[slot].value.mag().min(1e300)).min(1.0) } else { 0.0 }
    };
    let (mut shares, mut spreads) = (vec![0.0; values.len()], vec![0.0; formula.axes.len()]);
    let divide = |shares: &mut [f64], share: f64, operands: [usize; 2], measure: &dyn Fn(usize) -> f64| {
        let sizes = operands.map(|slot| {
            if matches!(formula.nodes[slot], Node::Fixed(_)) { 0.0 } else { measure(slot) + 1e-300 }
        });
        for (slot, size) in operands.into_iter().zip(sizes).filter(|&(_, size)| size > 0.0) {
            shares[slot] += share * (size / (sizes[0] + sizes[1]));
        }
    };
    divide(&mut shares, 1.0, [test.small, test.large], &width);
    for (slot, node) in formula.nodes.iter().enumerate().rev() {
        let share = shares[slot];
        match *node {
            Node::Variable(index) => spreads[index] = share,
            Node::Fixed(_) => {}
            Node::Unary(_, a) => shares[a] += share,
            Node::Binary(BinaryOp::Mul | BinaryOp::Div | BinaryOp::Pow, a, b) => {
                divide(&mut shares, share, [a, b], &relative)
            }
            Node::Binary(_, a, b) => divide(&mut shares, share, [a, b], &width),
        }
    }
    spreads
}

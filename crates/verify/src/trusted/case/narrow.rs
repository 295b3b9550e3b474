//! HC4: a required rule narrows the nodes of its formula from the top down, and so the box.

use maxncsp_interval::{BinaryOp, Enclosure, Interval, Verdict};

use super::{Case, Workspace};
use crate::trusted::formula::Node;
use crate::trusted::rules::{Inequality, Logic, Rules};

impl Case<'_> {
    /// Shrinks the box to where an open rule can hold, if it is required.
    pub fn narrow(&mut self, index: usize, space: &mut Workspace) {
        if self.requires(&self.open[index]) && !self.is_closed {
            let (logic, row) = self.rules.logic(self.open[index].rule as usize);
            self.is_closed = !space.narrowing.condition(self.rules, logic, row, &mut self.sides);
            space.judge.work += std::mem::take(&mut space.narrowing.work);
        }
    }
}

#[derive(Default)]
pub(super) struct Narrowing {
    values: Vec<Enclosure>,
    /// For each node that must be defined, the values that it can have.
    ranges: Vec<Option<Interval>>,
    work: u64,
}

impl Narrowing {
    /// False if it holds nowhere.
    fn condition(&mut self, rules: &Rules, logic: &Logic, row: usize, sides: &mut [Interval]) -> bool {
        match logic {
            Logic::Inequality(test) => self.inequalities(rules, &[test], row, sides),
            Logic::All(parts) => match &parts[..] {
                [Logic::Inequality(a), Logic::Inequality(b)] if a.formula == b.formula => {
                    self.inequalities(rules, &[a, b], row, sides)
                }
                _ => parts.iter().all(|part| self.condition(rules, part, row, sides)),
            },
            Logic::Any(parts) => {
                let mut hull: Option<Vec<Interval>> = None;
                for part in parts {
                    let mut own = sides.to_vec();
                    if self.condition(rules, part, row, &mut own) {
                        own.iter_mut()
                            .zip(hull.iter().flatten())
                            .for_each(|(own, &other)| *own = own.hull(other));
                        hull = Some(own);
                    }
                }
                hull.map(|hull| sides.copy_from_slice(&hull)).is_some()
            }
        }
    }

    /// For inequalities of one formula.
    fn inequalities(
        &mut self,
        rules: &Rules,
        tests: &[&Inequality],
        row: usize,
        sides: &mut [Interval],
    ) -> bool {
        let (formula, Self { values, ranges, work }) = (&rules.formulas[tests[0].formula], self);
        formula.evaluate_on(row, sides, values);
        *work += 3 * formula.nodes.len() as u64;
        ranges.clear();
        ranges.resize(values.len(), None);
        let range = |ranges: &[Option<Interval>], slot: usize| ranges[slot].unwrap_or(values[slot].value);
        for test in tests {
            if test.relation.verdict(values[test.small], values[test.large]) == Verdict::HoldsNowhere {
                return false;
            }
            let (small, large) = (range(ranges, test.small), range(ranges, test.large));
            if small.is_empty() || large.is_empty() {
                return false;
            }
            ranges[test.small] = Some(small.intersect(Interval::new(f64::NEG_INFINITY, large.hi())));
            ranges[test.large] = Some(large.intersect(Interval::new(small.lo(), f64::INFINITY)));
        }
        for (slot, node) in formula.nodes.iter().enumerate().rev() {
            let Some(result) = ranges[slot] else { continue };
            match *node {
                _ if result.is_empty() => return false,
                _ if result == values[slot].value && values[slot].defined => {}
                Node::Fixed(_) => {}
                Node::Variable(index) => sides[formula.axes[index]] = result,
                Node::Unary(op, a) => ranges[a] = Some(op.backward(result, range(ranges, a))),
                Node::Binary(op, a, b) => {
                    let before = range(ranges, b);
                    let (first, second) = op.backward(result, range(ranges, a), before);
                    // Where a guard fails, what it guards need not be defined.
                    if second != before || !matches!(op, BinaryOp::IfPositive | BinaryOp::IfNotPositive) {
                        ranges[b] = Some(second);
                    }
                    ranges[a] = Some(first.intersect(range(ranges, a)));
                }
            }
        }
        true
    }
}

//! Two rules for equations, which go on where contraction stops: a few rounding errors short of a solution.

use std::sync::Arc;

use maxncsp_interval::{Interval, IntervalBox};

use super::{Case, Role, Slab, Slabs, Workspace};
use crate::Finding;
use crate::trusted::derivative::Gradient;
use crate::trusted::point::{self, Root, preconditioner};
use crate::trusted::rules::{Logic, Rules};

impl Case<'_> {
    /// Replaces the slabs by mean-value forms of the equations, whose values at the centre are exact if they can be.
    pub fn linearise_exactly(&mut self, space: &mut Workspace) {
        let mut found = Slabs { origin: self.sides.mid(), ..Slabs::default() };
        let centre = IntervalBox::from_point(&found.origin);
        for open in &mut self.open {
            let (rule, first, first_term) = (open.rule as usize, found.slabs.len(), found.terms.len());
            if let Some(slopes) = slopes(self.rules, rule, &self.sides) {
                let mut offset = point::residual(self.rules, rule, &centre);
                for (axis, slope) in slopes.into_iter().enumerate().filter(|(_, x)| *x != Interval::ZERO) {
                    offset += (slope - Interval::point(slope.mid())) * (self.sides[axis] - centre[axis]);
                    found.terms.push((axis, slope.mid()));
                }
                let terms = [first_term as u32, found.terms.len() as u32];
                found.slabs.push(Slab { terms, offset, low: 0.0, high: 0.0, role: Role::Plain });
                space.spend(3_000);
            }
            (open.slabs, open.is_whole) = ([first as u32, found.slabs.len() as u32], false);
        }
        self.slabs = Arc::new(found);
    }

    /// Shrinks the box to `root`, if that solves the required equations and their Jacobian is regular on the hull
    /// of both, so that they have no other solution there.
    pub fn isolate(&mut self, root: &Root, space: &mut Workspace) {
        let (rules, place) = (self.rules, root.sides());
        let hull: IntervalBox = self.sides.hull(&place);
        let required = self.open.iter().filter(|open| self.requires(open)).map(|open| open.rule as usize);
        let (mut used, rows): (Vec<_>, Vec<_>) =
            required.filter_map(|rule| Some((rule, slopes(rules, rule, &hull)?))).unzip();
        let free = (0..hull.len()).filter(|&axis| !hull[axis].is_point());
        let columns: Vec<Vec<_>> = free.map(|axis| rows.iter().map(|row| row[axis]).collect()).collect();
        space.spend(2 * columns.len() * columns.len() * used.len());
        if is_regular(&columns, used.len()) {
            space.spend(50_000);
            used.retain(|rule| !rules.hard().contains(rule));
            if point::check(rules, "", root, &used) == Finding::Proved {
                place.iter().enumerate().for_each(|(axis, &side)| self.restrict(axis, side));
            }
        }
    }
}

/// The slopes of `left - right` on each axis, if a rule is `left == right` and that is continuous on the box.
fn slopes(rules: &Rules, rule: usize, sides: &[Interval]) -> Option<Vec<Interval>> {
    let (Logic::All(both), row) = rules.is_equation(rule).then(|| rules.logic(rule))? else { return None };
    let Logic::Inequality(test) = &both[0] else { return None };
    let (formula, mut values, mut gradient) =
        (&rules.formulas[test.formula], Vec::new(), Gradient::default());
    formula.evaluate_on(row, sides, &mut values);
    gradient.compute(formula, &values, test.small, test.large).then_some(())?;
    let mut slopes = vec![Interval::ZERO; sides.len()];
    formula.axes.iter().zip(gradient.slopes).for_each(|(&axis, slope)| slopes[axis] = slope);
    Some(slopes)
}

/// Whether the rows are independent in each member of an interval matrix: some of its columns, times an
/// approximate inverse, are nearer than 1 to the identity.
fn is_regular(matrix: &[Vec<Interval>], columns: usize) -> bool {
    let Some((chosen, inverse)) = preconditioner(matrix, &vec![Interval::new(0.0, 1.0); columns]) else {
        return false;
    };
    inverse.iter().zip(&chosen).all(|(weights, &own)| {
        let distance = |&column: &usize| {
            let identity = if column == own { Interval::ONE } else { Interval::ZERO };
            weights
                .iter()
                .zip(matrix)
                .fold(identity, |sum, (&weight, row)| sum - Interval::point(weight) * row[column])
                .abs()
        };
        let total = chosen.iter().map(distance).fold(Interval::ZERO, |sum, distance| sum + distance);
        !total.is_empty() && total.hi() < 0.99
    })
}

//! Equations with a regular Jacobian on a box have one solution there at most.

use maxncsp_interval::{Interval, IntervalBox};

use super::{Case, Workspace};
use crate::Finding;
use crate::derivative::Gradient;
use crate::point::{self, Root, invert};
use crate::rules::Logic;

impl Case<'_> {
    /// Shrinks the box to `root`, if that solves the required equations and they have no other solution near.
    /// Contraction alone stops a few rounding errors short of it.
    pub fn isolate(&mut self, root: &Root, space: &mut Workspace) {
        let (rules, place) = (self.rules, root.sides());
        let hull: IntervalBox = self.sides.hull(&place);
        let free: Vec<usize> = (0..hull.len()).filter(|&axis| !hull[axis].is_point()).collect();
        // For each free axis, the slope of each equation.
        let (mut slopes, mut used) = (vec![Vec::new(); free.len()], Vec::new());
        let (mut values, mut gradient) = (Vec::new(), Gradient::default());
        for open in
            self.open.iter().filter(|open| self.requires(open) && rules.is_equation(open.rule as usize))
        {
            let (Logic::All(sides), row) = rules.logic(open.rule as usize) else { continue };
            let Logic::Inequality(test) = &sides[0] else { continue };
            let formula = &rules.formulas[test.formula];
            formula.evaluate_each(
                0..formula.nodes.len(),
                row,
                |index| hull[formula.axes[index]],
                &mut values,
            );
            if gradient.compute(formula, &values, test.small, test.large) {
                let slope = |axis| {
                    formula
                        .axes
                        .iter()
                        .position(|own| own == axis)
                        .map_or(Interval::ZERO, |index| gradient.slopes[index])
                };
                slopes.iter_mut().zip(&free).for_each(|(slopes, axis)| slopes.push(slope(axis)));
                used.push(open.rule as usize);
            }
        }
        space.spend(2 * free.len() * free.len() * used.len());
        if is_regular(&slopes, used.len()) {
            space.spend(50_000);
            used.retain(|rule| !rules.hard().contains(rule));
            if point::check(rules, "", root, &used) == Finding::Proved {
                place.iter().enumerate().for_each(|(axis, &side)| self.restrict(axis, side));
            }
        }
    }
}

/// Whether the rows are independent in each member of an interval matrix: some of its columns, times an
/// approximate inverse, are nearer than 1 to the identity.
fn is_regular(matrix: &[Vec<Interval>], columns: usize) -> bool {
    let Some((chosen, inverse)) = invert(matrix, &vec![Interval::new(0.0, 1.0); columns]) else {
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
        let total = || chosen.iter().map(distance).fold(Interval::ZERO, |sum, distance| sum + distance);
        weights.iter().all(|weight| weight.is_finite())
            && total().is_subset_of(Interval::new(0.0, 0.99))
            && !total().is_empty()
    })
}

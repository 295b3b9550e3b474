//! Krawczyk's test: a box that `x - C f(x)` maps into its own interior holds a zero of `f`.

use std::collections::BTreeSet;

use maxncsp_interval::Interval;

use super::graph::Equation;
use crate::advice::invert;
use crate::trusted::derivative::Gradient;
use crate::trusted::formula::Formula;

/// The test is dense, so its cost grows with the cube of this.
pub(crate) const MOST_UNKNOWNS: usize = 600;
/// A box can be too tight for the rounding of this test, which is then tried on larger ones.
const WIDENINGS: [f64; 3] = [0.0, 8.0, 500.0];

/// Whether the equations have a common solution in `sides`. Spare variables stay at their value in `point`.
pub(super) fn has_root(formula: &Formula, equations: &[Equation], sides: &[Interval], point: &[f64]) -> bool {
    let claimed: Vec<Interval> = formula.axes.iter().map(|&axis| sides[axis]).collect();
    let centre: Vec<Interval> = formula.axes.iter().map(|&axis| Interval::point(point[axis])).collect();
    let system = System { formula, equations, centre };
    equations.is_empty() || WIDENINGS.iter().any(|&widening| system.passes(&claimed, widening) == Some(true))
}

struct System<'a> {
    formula: &'a Formula,
    equations: &'a [Equation],
    centre: Vec<Interval>,
}

impl System<'_> {
    /// The slopes of each equation, if all are defined and continuous on the box.
    fn jacobian(&self, sides: &[Interval]) -> Option<Vec<Vec<Interval>>> {
        let (mut values, mut gradient) = (Vec::new(), Gradient::default());
        self.formula.evaluate(0, sides, &mut values);
        let row = |&[a, b]: &Equation| {
            gradient.compute(self.formula, &values, a, b).then(|| gradient.slopes.clone())
        };
        self.equations.iter().map(row).collect()
    }

    fn passes(&self, claimed: &[Interval], widening: f64) -> Option<bool> {
        let (unknowns, inverse) = preconditioner(&self.jacobian(&self.centre)?, claimed)?;
        let mut sides = self.centre.clone();
        for &unknown in &unknowns {
            let margin = widening * claimed[unknown].width();
            sides[unknown] = claimed[unknown] + Interval::new(-margin, margin);
        }
        let (jacobian, mut values) = (self.jacobian(&sides)?, Vec::new());
        self.formula.evaluate(0, &self.centre, &mut values);
        let residuals: Vec<Interval> =
            self.equations.iter().map(|&[a, b]| values[a].value - values[b].value).collect();
        Some(unknowns.iter().zip(&inverse).all(|(&own, weights)| {
            let combined = |terms: &mut dyn Iterator<Item = Interval>| {
                terms
                    .zip(weights)
                    .fold(Interval::ZERO, |sum, (term, &weight)| sum + term * Interval::point(weight))
            };
            let mut step = -combined(&mut residuals.iter().copied());
            for &other in &unknowns {
                let identity = if other == own { Interval::ONE } else { Interval::ZERO };
                let slope = identity - combined(&mut jacobian.iter().map(|row| row[other]));
                step += slope * (sides[other] - self.centre[other]);
            }
            let image = self.centre[own] + step;
            let is_interior = sides[own].lo() < image.lo() && image.hi() < sides[own].hi();
            !image.is_empty() && is_interior && image.is_subset_of(claimed[own])
        }))
    }
}

/// A column of its own for each row of `matrix`, and any square matrix of floats. The tests pass only if that is
/// near the inverse on those columns.
pub(crate) fn preconditioner(
    matrix: &[Vec<Interval>],
    sides: &[Interval],
) -> Option<(Vec<usize>, Vec<Vec<f64>>)> {
    let is_full = |row: &Vec<f64>| row.len() == matrix.len() && row.iter().all(|entry| entry.is_finite());
    invert(matrix, sides).filter(|(columns, inverse)| {
        [columns.len(), BTreeSet::from_iter(columns).len(), inverse.len()] == [matrix.len(); 3]
            && inverse.iter().all(is_full)
    })
}

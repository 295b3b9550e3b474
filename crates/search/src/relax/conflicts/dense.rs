//! A dual simplex on a full tableau, which small systems pivot faster than sparse factors.

use super::{simplex::Suggestion, system::System};
use crate::relax::simplex::Bounds;

/// Smaller coefficients count as 0, and smaller violations as none.
const TINY: f64 = 1e-11;
/// The tableau is rebuilt after so many pivots, before their rounding adds up.
const PIVOTS_PER_BUILD: usize = 400;

/// The unknowns are the system's columns and then its rows, each divided by its reach.
#[derive(Default)]
pub(super) struct Dense {
    /// The unknowns that are set, and those that follow from them, each with its value.
    free: Vec<(usize, f64)>,
    basic: Vec<usize>,
    values: Vec<f64>,
    /// For each unknown that is set: its effect on each of the others, and then on the objective.
    tableau: Vec<f64>,
    pivot_column: Vec<f64>,
    pivots: usize,
}

impl Dense {
    /// Starts at the centre of the box.
    pub fn build(&mut self, system: &System) {
        let (columns, rows) = (system.axes.len(), system.rows.len());
        self.free.clear();
        self.free.extend((0..columns).map(|unknown| (unknown, 0.0)));
        self.basic.clear();
        self.basic.extend(columns..columns + rows);
        self.values.clear();
        self.values.resize(rows, 0.0);
        self.tableau.clear();
        self.tableau.resize(columns * (rows + 1), 0.0);
        for (index, row) in system.rows.iter().enumerate() {
            let scale = 1.0 / row.reach;
            for &(column, slope) in system.slopes(index) {
                self.tableau[column as usize * (rows + 1) + index] = slope * scale;
            }
        }
        self.pivots = 0;
    }

    /// Every unknown with its value.
    pub fn point(&self) -> impl Iterator<Item = (usize, f64)> {
        self.free.iter().copied().chain(self.basic.iter().copied().zip(self.values.iter().copied()))
    }

    /// Moves on from the last point until `bounds` hold, or fills `multiples` with rows that conflict.
    pub fn solve(
        &mut self,
        system: &System,
        bounds: &[Bounds],
        multiples: &mut Vec<(usize, f64)>,
        work: &mut u64,
    ) -> Suggestion {
        if self.pivots > PIVOTS_PER_BUILD {
            self.build(system);
        }
        let height = self.basic.len() + 1;
        // Any objective will do under which the point is the best of its vertex. It keeps the walk from cycling.
        for (index, ((unknown, value), column)) in
            self.free.iter_mut().zip(self.tableau.chunks_exact_mut(height)).enumerate()
        {
            let (low, high) = bounds[*unknown];
            let moved = value.max(low).min(high);
            if moved != *value {
                self.values
                    .iter_mut()
                    .zip(&*column)
                    .for_each(|(other, effect)| *other += (moved - *value) * effect);
                *value = moved;
            }
            let side = f64::from(i8::from(moved <= low) - i8::from(moved >= high));
            column[height - 1] = side * (1.0 + 0.013 * index as f64);
        }
        for _ in 0..20 + 3 * (height + self.free.len()) {
            *work += (100 + 3 * height + self.tableau.len() / 3) as u64;
            let Some((row, target)) = self.most_violated(bounds) else { return Suggestion::Feasible };
            let sign = (target - self.values[row]).signum();
            match self.entering(bounds, row, sign) {
                Some(column) => self.pivot(row, column, target),
                None => {
                    let effects = self.tableau.chunks_exact(height).map(|column| -column[row]);
                    let terms =
                        self.free.iter().map(|free| free.0).zip(effects).chain([(self.basic[row], 1.0)]);
                    multiples.clear();
                    multiples.extend(terms.filter(|term| term.1.abs() > TINY).filter_map(
                        |(unknown, factor)| {
                            let index = unknown.checked_sub(system.axes.len())?;
                            Some((index, sign * factor / system.rows[index].reach))
                        },
                    ));
                    return Suggestion::Conflict;
                }
            }
        }
        Suggestion::GaveUp
    }

    /// The row furthest outside its bounds, and the bound that it passes.
    fn most_violated(&self, bounds: &[Bounds]) -> Option<(usize, f64)> {
        let (mut worst, mut most) = (None, TINY);
        for (row, (&unknown, &value)) in self.basic.iter().zip(&self.values).enumerate() {
            let (low, high) = bounds[unknown];
            if low - value > most {
                (worst, most) = (Some((row, low)), low - value);
            } else if value - high > most {
                (worst, most) = (Some((row, high)), value - high);
            }
        }
        worst
    }

    /// The unknown that moves `row` toward `sign` at the least cost.
    fn entering(&self, bounds: &[Bounds], row: usize, sign: f64) -> Option<usize> {
        let height = self.basic.len() + 1;
        let (mut best, mut least) = (None, f64::INFINITY);
        for (index, (&(unknown, value), column)) in
            self.free.iter().zip(self.tableau.chunks_exact(height)).enumerate()
        {
            let ((low, high), effect) = (bounds[unknown], sign * column[row]);
            let cost = (column[height - 1].abs() + 1e-6) / effect.abs();
            if ((effect > TINY && value < high) || (effect < -TINY && value > low)) && cost < least {
                (best, least) = (Some(index), cost);
            }
        }
        best
    }

    /// Sets the unknown of `row` to `target`, and lets that of `column` follow instead.
    fn pivot(&mut self, row: usize, column: usize, target: f64) {
        let height = self.basic.len() + 1;
        let inverse = 1.0 / self.tableau[column * height + row];
        self.pivot_column.clear();
        self.pivot_column.extend(self.tableau[column * height..][..height].iter().map(|cell| cell * inverse));
        for (index, cells) in self.tableau.chunks_exact_mut(height).enumerate() {
            let factor = cells[row];
            if index == column {
                cells.copy_from_slice(&self.pivot_column);
                cells[row] = inverse;
            } else if factor != 0.0 {
                cells.iter_mut().zip(&self.pivot_column).for_each(|(cell, effect)| *cell -= factor * effect);
                cells[row] = -factor * inverse;
            }
        }
        let change = target - self.values[row];
        self.values.iter_mut().zip(&self.pivot_column).for_each(|(value, effect)| *value += change * effect);
        let (entering, value) = std::mem::replace(&mut self.free[column], (self.basic[row], target));
        (self.basic[row], self.values[row]) = (entering, value + change * inverse);
        self.pivots += 1;
    }
}

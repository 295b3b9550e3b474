//! The factors of the active variables' normals, and the rows and columns of the tableau that they give.

use super::LinearProgram;
use crate::relax::{
    lu::{Lu, gather, scatter},
    work::{Spent, Work},
};

/// The matrix is factored again after so many exchanges, before their rounding adds up. After the lesser
/// number, that is done as soon as they cost more than the factors.
const UPDATES: (usize, usize) = (24, 100);
const NO_SLOT: u32 = u32::MAX;

/// An exchange since the last factoring: the new normal in terms of the old ones.
struct Update {
    slot: usize,
    pivot: f64,
    others: (usize, usize),
}

#[derive(Default)]
pub(super) struct Basis {
    /// The variable in each slot, and the slot of each variable.
    pub active: Vec<usize>,
    pub slots: Vec<u32>,
    /// A row of the tableau: the effect of each slot on one variable.
    pub row: Vec<f64>,
    /// A column: the effect of one slot on each variable.
    pub column: Vec<f64>,
    lu: Lu<f64>,
    is_factored: bool,
    updates: Vec<Update>,
    others: Vec<(u32, f64)>,
    scratch: Vec<f64>,
}

impl Basis {
    pub fn new(width: usize) -> Self {
        let (active, slots) = ((0..width).collect(), (0..width as u32).collect());
        Self { active, slots, row: vec![0.0; width], scratch: vec![0.0; width], ..Self::default() }
    }

    pub fn add_variable(&mut self) {
        self.slots.push(NO_SLOT);
    }

    pub fn slot(&self, variable: usize) -> Option<usize> {
        Some(self.slots[variable]).filter(|&slot| slot != NO_SLOT).map(|slot| slot as usize)
    }

    /// Follows `slots`, after variables were removed from it.
    pub fn renumber(&mut self) {
        for (variable, &slot) in self.slots.iter().enumerate().filter(|(_, slot)| **slot != NO_SLOT) {
            self.active[slot as usize] = variable;
        }
    }

    pub fn is_fresh(&self) -> bool {
        self.updates.is_empty()
    }

    fn solve_work(&self) -> usize {
        40 + 2 * (self.lu.entries() + self.others.len() + self.active.len())
    }

    /// Sets `row` to the multiples of the active normals that add up to the vector that `fill` writes.
    pub fn express(&mut self, fill: impl FnOnce(&mut [f64]), work: &mut Work) {
        self.scratch.fill(0.0);
        fill(&mut self.scratch);
        self.lu.solve_transposed(&mut self.scratch, &mut self.row);
        for update in &self.updates {
            let multiple = self.row[update.slot] / update.pivot;
            scatter(&self.others[update.others.0..update.others.1], multiple, &mut self.row);
            self.row[update.slot] = multiple;
        }
        work.add(self.solve_work());
    }

    /// The columns' values at which each slot has the value in `scratch`.
    fn solve(&mut self, columns: &mut [f64], work: &mut Work) {
        for update in self.updates.iter().rev() {
            let others = &self.others[update.others.0..update.others.1];
            self.scratch[update.slot] =
                gather(others, self.scratch[update.slot], &self.scratch) / update.pivot;
        }
        self.lu.solve(&mut self.scratch, columns);
        work.add(self.solve_work());
    }

    fn seat(&mut self, slot: usize, variable: usize) {
        self.slots[self.active[slot]] = NO_SLOT;
        (self.active[slot], self.slots[variable]) = (variable, slot as u32);
    }

    /// Gives a slot to the variable whose `row` is loaded.
    pub fn exchange(&mut self, slot: usize, variable: usize) {
        let start = self.others.len();
        let entries = (0..).zip(self.row.iter().copied());
        self.others.extend(entries.filter(|&(other, entry)| entry.abs() > 1e-15 && other as usize != slot));
        self.updates.push(Update { slot, pivot: self.row[slot], others: (start, self.others.len()) });
        self.seat(slot, variable);
        let is_dear = self.updates.len() >= UPDATES.0 && self.others.len() > 2 * self.lu.entries();
        self.is_factored &= !is_dear && self.updates.len() < UPDATES.1;
    }
}

impl LinearProgram {
    /// Makes the next step start from new factors, free of the rounding of earlier steps.
    pub fn refresh(&mut self) {
        self.basis.is_factored = false;
    }

    /// Brings the factors and the values up to date.
    pub(super) fn prepare(&mut self, work: &mut Work) -> Result<(), Spent> {
        while !self.basis.is_factored {
            self.factor(work)?;
        }
        if std::mem::take(&mut self.is_stale) {
            self.compute_values(work);
        }
        Ok(())
    }

    /// If the normals turn out dependent, columns take the place of some, and it must be called again.
    fn factor(&mut self, work: &mut Work) -> Result<(), Spent> {
        let (width, basis) = (self.columns.len(), &mut self.basis);
        basis.updates.clear();
        basis.others.clear();
        self.is_stale = true;
        let normal = |slot: usize, entries: &mut Vec<_>| match basis.active[slot].checked_sub(width) {
            Some(row) => entries.extend_from_slice(&self.rows[row]),
            None => entries.push((basis.active[slot] as u32, 1.0)),
        };
        basis.lu.factor((width, width), normal, work)?;
        basis.is_factored = basis.lu.pivots().len() == width;
        if !basis.is_factored {
            let mut has_pivot = vec![[false; 2]; width];
            for (slot, column) in basis.lu.pivots() {
                (has_pivot[slot][0], has_pivot[column][1]) = (true, true);
            }
            let is_spare = |&slot: &usize| !has_pivot[slot][0];
            let slots = Vec::from_iter((0..width).filter(is_spare));
            for (slot, column) in slots.into_iter().zip((0..width).filter(|&column| !has_pivot[column][1])) {
                basis.seat(slot, column);
                let ((low, high), value) = (self.bounds[column], self.values[column]);
                self.values[column] = (if value.is_finite() { value } else { 0.0 }).max(low).min(high);
            }
        }
        work.spend(0)
    }

    fn compute_values(&mut self, work: &mut Work) {
        let mut values = std::mem::take(&mut self.basis.column);
        self.basis
            .scratch
            .iter_mut()
            .zip(&self.basis.active)
            .for_each(|(set, &variable)| *set = self.values[variable]);
        self.follow(&mut values, work);
        self.basis.active.iter().for_each(|&variable| values[variable] = self.values[variable]);
        self.basis.column = std::mem::replace(&mut self.values, values);
    }

    /// Fills `values` for every variable, given those of the slots.
    fn follow(&mut self, values: &mut Vec<f64>, work: &mut Work) {
        values.clear();
        values.resize(self.units.len(), 0.0);
        let (columns, rows) = values.split_at_mut(self.columns.len());
        self.basis.solve(columns, work);
        for (entries, &value) in self.columns.iter().zip(&*columns).filter(|pair| *pair.1 != 0.0) {
            scatter(entries, -value, rows);
            work.add(3 + entries.len());
        }
        work.add(values.len());
    }

    pub(super) fn load_row(&mut self, variable: usize, work: &mut Work) {
        let row = variable.checked_sub(self.columns.len()).map(|row| &self.rows[row]);
        let fill = |sum: &mut [f64]| match row {
            Some(entries) => scatter(entries, -1.0, sum),
            None => sum[variable] = 1.0,
        };
        self.basis.express(fill, work);
    }

    pub(super) fn load_column(&mut self, slot: usize, work: &mut Work) {
        let mut column = std::mem::take(&mut self.basis.column);
        self.basis.scratch.fill(0.0);
        self.basis.scratch[slot] = 1.0;
        self.follow(&mut column, work);
        self.basis.active.iter().for_each(|&variable| column[variable] = 0.0);
        column[self.basis.active[slot]] = 1.0;
        self.basis.column = column;
    }

    /// Moves the variable whose column is loaded.
    pub(super) fn advance(&mut self, step: f64) {
        self.values.iter_mut().zip(&self.basis.column).for_each(|(value, effect)| *value += step * effect);
    }

    /// Whether the loaded row and column agree on their common entry, or no better factors are to be had.
    pub(super) fn is_steady(&self, slot: usize, variable: usize) -> bool {
        let (by_row, by_column) = (self.basis.row[slot], self.basis.column[variable]);
        self.basis.is_fresh() || (by_row - by_column).abs() <= 1e-7 * by_row.abs()
    }
}

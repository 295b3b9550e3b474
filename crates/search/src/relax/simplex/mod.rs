//! A sparse linear program in floats, which starts each solve from the last. It suggests, and proves nothing.
//!
//! Its *variables* are the columns and then the rows, each between two bounds. As many of them as there are
//! columns are *active*: they are set, usually to a bound, and the rest follow. The matrix that is factored has
//! the normals of the active ones as its rows. So it stays small where rows far outnumber columns, and adding,
//! freeing or restoring a row leaves it as it is.

mod basis;
mod dual;
mod primal;
#[cfg(test)]
mod tests;

use self::basis::Basis;
use super::{
    lu::gather,
    work::{Spent, Work},
};

/// A smaller violation counts as none, in scaled units and relative to the bound.
const TOLERANCE: f64 = 1e-9;
/// Entries of a tableau below this share of the largest are rounding.
const NOISE: f64 = 1e-12;
const SCALING_PASSES: usize = 3;

pub(crate) type Bounds = (f64, f64);
pub(crate) const FREE: Bounds = (f64::NEG_INFINITY, f64::INFINITY);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The point is feasible, and the best if there is an objective.
    Solved,
    /// The active variables keep this one from rising to its lower bound, or falling to its upper one.
    Infeasible(Push),
    Unbounded,
    /// It took too many steps.
    Stalled,
}

/// A variable, and the way in which it is to move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Push {
    pub variable: usize,
    pub is_up: bool,
}

impl Push {
    pub fn sign(self) -> f64 {
        if self.is_up { 1.0 } else { -1.0 }
    }
}

/// Where an active variable stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stance {
    Low,
    High,
    Between,
}

#[derive(Default)]
pub(crate) struct LinearProgram {
    /// The scaled matrix, by row and by column.
    rows: Vec<Vec<(u32, f64)>>,
    columns: Vec<Vec<(u32, f64)>>,
    /// For each variable: the power of two that is its unit, and its bounds and value in that unit.
    units: Vec<f64>,
    bounds: Vec<Bounds>,
    values: Vec<f64>,
    /// The scaled cost of each column, or none.
    costs: Vec<f64>,
    basis: Basis,
    /// Whether an active variable has moved since the others were computed.
    is_stale: bool,
}

/// The power of two at or below `size`, or 1 if that is 0 or out of range.
fn power_of_two(size: f64) -> f64 {
    if (1e-150..1e150).contains(&size) {
        f64::from_bits(size.to_bits() & f64::INFINITY.to_bits())
    } else {
        1.0
    }
}

/// The geometric mean of the largest and the smallest size.
fn middle(sizes: impl Iterator<Item = f64>) -> f64 {
    let (least, most) =
        sizes.fold((f64::INFINITY, 0.0), |(least, most), size| (size.min(least), size.max(most)));
    // One tiny entry, which may be rounding, must not set the scale.
    power_of_two(least.max(1e-8 * most).sqrt() * most.sqrt())
}

impl LinearProgram {
    /// A program whose rows are all free. The first rows decide the scale of the columns.
    pub fn new(columns: impl ExactSizeIterator<Item = Bounds>, rows: &[Vec<(u32, f64)>]) -> Self {
        let width = columns.len();
        let (mut units, mut sizes) = (vec![1.0; width], vec![Vec::new(); width]);
        for _ in 0..SCALING_PASSES {
            for row in rows.iter().filter(|row| row.len() > 1) {
                let unit = middle(row.iter().map(|&(column, entry)| entry.abs() * units[column as usize]));
                row.iter().for_each(|&(column, entry)| sizes[column as usize].push(entry.abs() / unit));
            }
            units
                .iter_mut()
                .zip(&mut sizes)
                .for_each(|(unit, sizes)| *unit = middle(sizes.drain(..)).recip());
        }
        let mut program = Self {
            columns: vec![Vec::new(); width],
            units,
            bounds: vec![FREE; width],
            values: vec![0.0; width],
            basis: Basis::new(width),
            ..Self::default()
        };
        columns.enumerate().for_each(|(column, bounds)| program.set_bounds(column, bounds));
        for row in rows {
            program.add_row(row);
        }
        program
    }

    /// The number of columns, which is the variable of the first row.
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// Adds a free row, in which no column occurs twice, and returns its variable.
    pub fn add_row(&mut self, entries: &[(u32, f64)]) -> usize {
        let scaled = entries.iter().map(|&(column, entry)| (column, entry * self.units[column as usize]));
        let unit = power_of_two(scaled.clone().map(|entry| entry.1.abs()).fold(0.0, f64::max));
        let row: Vec<_> = scaled.map(|(column, entry)| (column, entry / unit)).collect();
        row.iter()
            .for_each(|&(column, entry)| self.columns[column as usize].push((self.rows.len() as u32, entry)));
        self.values.push(-gather(&row, 0.0, &self.values));
        self.rows.push(row);
        self.units.push(unit);
        self.bounds.push(FREE);
        self.basis.add_variable();
        self.values.len() - 1
    }

    /// Keeps the rows that are marked, in their order. The active ones must be among them.
    pub fn retain_rows(&mut self, is_kept: &[bool]) {
        fn retain<T>(items: &mut Vec<T>, skipped: usize, is_kept: &[bool]) {
            let mut marks = std::iter::repeat_n(&true, skipped).chain(is_kept);
            items.retain(|_| marks.next() == Some(&true));
        }
        let width = self.width();
        retain(&mut self.rows, 0, is_kept);
        retain(&mut self.units, width, is_kept);
        retain(&mut self.bounds, width, is_kept);
        retain(&mut self.values, width, is_kept);
        retain(&mut self.basis.slots, width, is_kept);
        self.basis.renumber();
        self.columns.iter_mut().for_each(Vec::clear);
        for (index, row) in self.rows.iter().enumerate() {
            row.iter().for_each(|&(column, entry)| self.columns[column as usize].push((index as u32, entry)));
        }
    }

    pub fn set_bounds(&mut self, variable: usize, (low, high): Bounds) {
        self.bounds[variable] = (low / self.units[variable], high / self.units[variable]);
    }

    /// Makes [`solve`](Self::solve) minimise these costs. Every column must then be bounded.
    pub fn set_costs(&mut self, costs: impl Iterator<Item = f64>) {
        self.costs = costs.zip(&self.units).map(|(cost, unit)| cost * unit).collect();
    }

    pub fn value(&self, variable: usize) -> f64 {
        self.values[variable] * self.units[variable]
    }

    /// The size that counts as 1 for a variable.
    pub fn unit(&self, variable: usize) -> f64 {
        self.units[variable]
    }

    /// `None` unless the variable is active.
    pub fn stance(&self, variable: usize) -> Option<Stance> {
        let ((low, high), value) = (self.bounds[variable], self.values[variable]);
        self.basis.slot(variable).map(|_| match value {
            _ if value == low => Stance::Low,
            _ if value == high => Stance::High,
            _ => Stance::Between,
        })
    }

    /// The active variables.
    pub fn active(&self) -> &[usize] {
        &self.basis.active
    }

    /// Puts an active variable on one of its bounds, or else at 0.
    pub fn place(&mut self, variable: usize, stance: Stance) {
        let (low, high) = self.bounds[variable];
        let value = match stance {
            Stance::Low => low,
            Stance::High => high,
            Stance::Between => 0.0,
        };
        (self.values[variable], self.is_stale) = (if value.is_finite() { value } else { 0.0 }, true);
    }

    /// The active rows whose bounds resist the push, as multiples. With active columns they add up to the
    /// pushed variable, or to its negative if it is pushed down.
    pub fn resistance(&mut self, push: Push, work: &mut Work) -> Result<Vec<(usize, f64)>, Spent> {
        self.prepare(work)?;
        self.load_row(push.variable, work);
        Ok(self.multiples(push.sign(), self.units[push.variable]))
    }

    /// The same for the objective, which is pushed down. So a row at its lower bound has a negative multiple.
    pub fn duals(&mut self, work: &mut Work) -> Result<Vec<(usize, f64)>, Spent> {
        self.prepare(work)?;
        self.basis.express(|sum| sum.copy_from_slice(&self.costs), work);
        Ok(self.multiples(-1.0, 1.0))
    }

    fn multiples(&self, sign: f64, unit: f64) -> Vec<(usize, f64)> {
        let least = NOISE * largest(&self.basis.row);
        let resists = |&(variable, multiple): &(usize, f64)| {
            let (low, high) = self.bounds[variable];
            variable >= self.width()
                && multiple.abs() > least
                && (if multiple > 0.0 { high } else { low }).is_finite()
        };
        let all =
            self.basis.active.iter().zip(&self.basis.row).map(|(&variable, entry)| (variable, sign * entry));
        all.filter(resists)
            .map(|(variable, multiple)| (variable, multiple * unit / self.units[variable]))
            .collect()
    }

    fn most_steps(&self) -> usize {
        1_000 + 8 * self.values.len()
    }
}

fn largest(entries: &[f64]) -> f64 {
    entries.iter().fold(0.0, |most, entry| if entry.abs() > most { entry.abs() } else { most })
}

/// A number from 0 to 1 that looks random, to break ties.
fn jitter(seed: usize) -> f64 {
    let mixed = (seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as f64 / f64::from(1 << 24)
}

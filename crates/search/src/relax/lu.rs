//! Sparse Gaussian elimination, in floats for the simplex and modulo a prime for exact solutions.

use std::{
    cmp::Reverse,
    collections::BinaryHeap,
    ops::{Mul, Sub},
};

use super::work::{Spent, Work};

/// A pivot is at least this share of the largest entry of its column. Less would spare fill-in and lose digits.
const THRESHOLD: f64 = 0.1;
/// In a scaled matrix, a smaller entry is what rounding left of a cancellation, and a smaller pivot is none.
const NEGLIGIBLE: f64 = 1e-14;
const LEAST_PIVOT: f64 = 1e-12;

pub(super) trait Scalar: Copy + Default + PartialEq + Mul<Output = Self> + Sub<Output = Self> {
    fn size(self) -> f64;
    fn inverse(self) -> Self;
}

impl Scalar for f64 {
    fn size(self) -> f64 {
        self.abs()
    }

    fn inverse(self) -> Self {
        self.recip()
    }
}

struct Pivot<T> {
    row: usize,
    column: usize,
    inverse: T,
    /// Where its parts of `lower` and `upper` start and end.
    lower: (usize, usize),
    upper: (usize, usize),
}

/// The factors of a matrix of any shape and rank.
#[derive(Default)]
pub(super) struct Lu<T> {
    pivots: Vec<Pivot<T>>,
    /// For each pivot: the multiple of its row that other rows lose, and the rest of its row.
    lower: Vec<(u32, T)>,
    upper: Vec<(u32, T)>,
    /// What is still to be eliminated, by row. For each column, the rows that have or once had an entry.
    rows: Vec<Vec<(u32, T)>>,
    holders: Vec<Vec<(u32, T)>>,
    counts: Vec<u32>,
}

impl<T: Scalar> Lu<T> {
    /// Factors the matrix whose rows `fill` appends to a list.
    pub fn factor(
        &mut self,
        (height, width): (usize, usize),
        mut fill: impl FnMut(usize, &mut Vec<(u32, T)>),
        work: &mut Work,
    ) -> Result<(), Spent> {
        self.pivots.clear();
        self.lower.clear();
        self.upper.clear();
        for (lists, length) in [(&mut self.rows, height), (&mut self.holders, width)] {
            lists.resize_with(length, Vec::new);
            lists.iter_mut().for_each(Vec::clear);
        }
        for (index, row) in self.rows.iter_mut().enumerate() {
            fill(index, row);
            row.retain(|entry| entry.1 != T::default());
            row.iter().for_each(|&(column, value)| self.holders[column as usize].push((index as u32, value)));
            work.add(30 + 8 * row.len());
        }
        self.take_unit_rows();
        self.eliminate(work)
    }

    /// Most rows of a basis have one entry. Taking them all at once spares a search through each long row.
    fn take_unit_rows(&mut self) {
        for row in 0..self.rows.len() {
            let [(column, value)] = self.rows[row][..] else { continue };
            let (holders, start) = (&mut self.holders[column as usize], self.lower.len());
            if !holders.is_empty() {
                let inverse = value.inverse();
                let others = holders.drain(..).filter(|holder| holder.0 as usize != row);
                self.lower.extend(others.map(|(other, entry)| (other, entry * inverse)));
                let lower = (start, self.lower.len());
                self.pivots.push(Pivot { row, column: column as usize, inverse, lower, upper: (0, 0) });
            }
        }
        for row in &mut self.rows {
            row.retain(|entry| !self.holders[entry.0 as usize].is_empty());
        }
        self.counts.clear();
        self.counts.extend(self.holders.iter().map(|holders| holders.len() as u32));
    }

    /// Takes a row with one entry if there is one, and else the shortest row of the shortest column.
    fn eliminate(&mut self, work: &mut Work) -> Result<(), Spent> {
        let mut singletons = Vec::from_iter((0..self.rows.len()).filter(|&row| self.rows[row].len() == 1));
        let counted = self.counts.iter().zip(0u32..).filter(|(count, _)| **count > 0);
        let mut shortest: BinaryHeap<_> = counted.map(|(&count, column)| Reverse((count, column))).collect();
        let mut places = vec![u32::MAX; self.counts.len()];
        let mut entries = Vec::new();
        loop {
            let (column, singleton) = match singletons.pop().map(|row| (row, &self.rows[row][..])) {
                Some((row, &[(column, value)])) if value.size() > LEAST_PIVOT => (column, Some(row)),
                Some(_) => continue,
                None => match shortest.pop() {
                    Some(Reverse((count, column))) if self.counts[column as usize] == count => (column, None),
                    Some(_) => continue,
                    None => return Ok(()),
                },
            };
            self.take_column(column, &mut entries);
            let largest = entries.iter().map(|entry| entry.1.size()).fold(0.0, f64::max);
            let may_pivot = |&&(row, value): &&(usize, T)| match singleton {
                Some(singleton) => row == singleton,
                None => value.size() >= (THRESHOLD * largest).max(LEAST_PIVOT),
            };
            let best = entries.iter().filter(may_pivot).min_by_key(|entry| self.rows[entry.0].len());
            let Some(&(row, value)) = best else { continue };
            let (inverse, starts) = (value.inverse(), (self.lower.len(), self.upper.len()));
            self.upper.append(&mut self.rows[row]);
            for &(other, entry) in entries.iter().filter(|entry| entry.0 != row) {
                self.lower.push((other as u32, entry * inverse));
                self.subtract(other, entry * inverse, starts.1, &mut places);
                singletons.extend((self.rows[other].len() == 1).then_some(other));
                work.spend(20 + 6 * self.rows[other].len())?;
            }
            for &(column, _) in &self.upper[starts.1..] {
                let count = &mut self.counts[column as usize];
                *count -= 1;
                shortest.extend((*count > 0).then_some(Reverse((*count, column))));
            }
            work.add(60 + 30 * (self.upper.len() - starts.1));
            let (lower, upper) = ((starts.0, self.lower.len()), (starts.1, self.upper.len()));
            self.pivots.push(Pivot { row, column: column as usize, inverse, lower, upper });
        }
    }

    /// Moves a column's entries out of the rows.
    fn take_column(&mut self, column: u32, entries: &mut Vec<(usize, T)>) {
        entries.clear();
        self.counts[column as usize] = 0;
        for (index, _) in self.holders[column as usize].drain(..) {
            let row = &mut self.rows[index as usize];
            let place = row.iter().position(|entry| entry.0 == column);
            entries.extend(place.map(|place| (index as usize, row.swap_remove(place).1)));
        }
    }

    /// Takes a multiple of the pivot's row, which is `upper` from `start` on, from another.
    fn subtract(&mut self, index: usize, multiple: T, start: usize, places: &mut [u32]) {
        let row = &mut self.rows[index];
        row.iter().zip(0..).for_each(|(entry, place)| places[entry.0 as usize] = place);
        for &(column, value) in &self.upper[start..] {
            match row.get_mut(places[column as usize] as usize) {
                Some(entry) => entry.1 = entry.1 - multiple * value,
                None => {
                    row.push((column, T::default() - multiple * value));
                    self.holders[column as usize].push((index as u32, value));
                    self.counts[column as usize] += 1;
                }
            }
        }
        row.retain(|&(column, value)| {
            places[column as usize] = u32::MAX;
            let is_kept = value.size() > NEGLIGIBLE;
            self.counts[column as usize] -= u32::from(!is_kept);
            is_kept
        });
    }

    /// The row and the column of each pivot.
    pub fn pivots(&self) -> impl ExactSizeIterator<Item = (usize, usize)> {
        self.pivots.iter().map(|pivot| (pivot.row, pivot.column))
    }

    pub fn entries(&self) -> usize {
        2 * self.pivots.len() + self.lower.len() + self.upper.len()
    }

    /// Makes `x` satisfy the rows that have a pivot, with 0 in the columns that have none. It spoils `right`.
    pub fn solve(&self, right: &mut [T], x: &mut [T]) {
        x.fill(T::default());
        for pivot in &self.pivots {
            scatter(&self.lower[pivot.lower.0..pivot.lower.1], right[pivot.row], right);
        }
        for pivot in self.pivots.iter().rev() {
            x[pivot.column] =
                gather(&self.upper[pivot.upper.0..pivot.upper.1], right[pivot.row], x) * pivot.inverse;
        }
    }

    /// Makes `y` the multiples of the rows that add up to `sum`, which it spoils.
    pub fn solve_transposed(&self, sum: &mut [T], y: &mut [T]) {
        for pivot in &self.pivots {
            y[pivot.row] = sum[pivot.column] * pivot.inverse;
            scatter(&self.upper[pivot.upper.0..pivot.upper.1], y[pivot.row], sum);
        }
        for pivot in self.pivots.iter().rev() {
            y[pivot.row] = gather(&self.lower[pivot.lower.0..pivot.lower.1], y[pivot.row], y);
        }
    }
}

/// Subtracts a multiple of a sparse vector from a dense one.
#[inline]
pub(super) fn scatter<T: Scalar>(sparse: &[(u32, T)], multiple: T, dense: &mut [T]) {
    if multiple != T::default() {
        for &(index, value) in sparse {
            dense[index as usize] = dense[index as usize] - multiple * value;
        }
    }
}

/// `from`, less the dot product of a sparse vector and a dense one.
#[inline]
pub(super) fn gather<T: Scalar>(sparse: &[(u32, T)], from: T, dense: &[T]) -> T {
    sparse.iter().fold(from, |rest, &(index, value)| rest - value * dense[index as usize])
}

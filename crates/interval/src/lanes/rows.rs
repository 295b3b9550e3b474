//! The rows of a table that fill one vector.

use pulp::Simd;
use pulp::bytemuck::cast_slice_mut;

use crate::Interval;

/// No kernel is wider.
const MOST_LANES: usize = 8;

/// The rows of one run of an evaluator: row `numbers[i] - first` of the row-major `table` for lane `i`.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub table: &'a [Interval],
    /// In 32 bits, so that no row's end can overflow, which spares a check.
    pub width: u32,
    /// Never empty.
    pub numbers: &'a [u32],
    pub first: u32,
}

impl<'a> Rows<'a> {
    /// Finds the rows of one vector, once for all their columns. Lanes past the end repeat the last row.
    #[inline(always)]
    pub fn of_vector<S: Simd>(self, vector: usize) -> VectorRows<'a> {
        let numbers = &self.numbers[vector * S::F64_LANES..];
        let mut rows: [&[Interval]; MOST_LANES] = [&[]; MOST_LANES];
        if numbers.len() >= S::F64_LANES {
            for lane in 0..S::F64_LANES {
                rows[lane] = self.row(numbers[lane]);
            }
        } else {
            for lane in 0..S::F64_LANES {
                rows[lane] = self.row(numbers[lane.min(numbers.len() - 1)]);
            }
        }
        VectorRows(rows)
    }

    /// The full vectors of a run whose rows follow each other in the table; 0 for any other run.
    #[inline(always)]
    pub fn consecutive_vectors<S: Simd>(self) -> usize {
        let (start, count) = (self.numbers[0], self.numbers.len());
        if count < S::F64_LANES || self.numbers[count - 1].wrapping_sub(start) as usize != count - 1 {
            return 0;
        }
        let mut differences = 0;
        for (index, number) in self.numbers.iter().enumerate() {
            differences |= number.wrapping_sub(start) ^ index as u32;
        }
        if differences == 0 { count / S::F64_LANES } else { 0 }
    }

    /// [`Self::of_vector`], for one of the [`Self::consecutive_vectors`].
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "as in `bounds`")]
    pub fn of_consecutive_vector<S: Simd>(self, vector: usize) -> VectorRows<'a> {
        let (first, width) = (self.numbers[0].wrapping_sub(self.first) as usize, self.width as usize);
        let block = &self.table[(first + vector * S::F64_LANES) * width..][..S::F64_LANES * width];
        let mut rows: [&[Interval]; MOST_LANES] = [&[]; MOST_LANES];
        for lane in 0..S::F64_LANES {
            rows[lane] = &block[lane * width..][..width];
        }
        VectorRows(rows)
    }

    #[inline(always)]
    fn row(self, number: u32) -> &'a [Interval] {
        let start = number.wrapping_sub(self.first) as usize * self.width as usize;
        &self.table[start..start + self.width as usize]
    }
}

pub(crate) struct VectorRows<'a>([&'a [Interval]; MOST_LANES]);

impl VectorRows<'_> {
    /// The lower and the upper bounds of a column's cells.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "`zip` is not always inlined, which triples the time")]
    pub fn bounds<S: Simd>(&self, simd: S, column: usize) -> [S::f64s; 2] {
        let mut cells = [Interval::ZERO; MOST_LANES];
        for lane in 0..S::F64_LANES {
            cells[lane] = self.0[lane][column];
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = super::avx512::Avx512::of(simd) {
            let [lo, hi] = avx512.bounds(cells);
            return [pulp::bytemuck::cast(lo), pulp::bytemuck::cast(hi)];
        }
        let mut pair = [simd.splat_f64s(0.0); 2];
        let floats: &mut [f64] = cast_slice_mut(&mut pair);
        for lane in 0..S::F64_LANES {
            (floats[lane], floats[S::F64_LANES + lane]) = (cells[lane].lo(), cells[lane].hi());
        }
        pair
    }
}

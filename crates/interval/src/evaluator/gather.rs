//! Copies rows of a table into the slots of its columns.

use pulp::Simd;
use pulp::bytemuck::cast_slice_mut;

use super::registers::{Place, Registers, lane_bits};
use crate::Interval;
use crate::lanes::{Floats, Lanes, Mask};

/// No kernel is wider.
const MOST_LANES: usize = 8;

/// The rows of one run.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub table: &'a [Interval],
    pub width: usize,
    /// Never empty.
    pub numbers: &'a [u32],
    pub first: u32,
    /// Each column that the program reads, and where it goes.
    pub columns: &'a [(usize, Place)],
}

impl Rows<'_> {
    /// For a box, which has one lane and no columns.
    pub const NONE: Self = Self { table: &[], width: 0, numbers: &[0], first: 0, columns: &[] };

    /// Finds each row once, for all its columns. Lanes past the end repeat the last row.
    #[inline(always)]
    pub fn gather<S: Simd>(self, simd: S, registers: &mut Registers, vectors: usize) {
        if self.columns.is_empty() {
            return;
        }
        let (pairs, defined) = registers.view_mut::<S>();
        let zero = Floats(simd, simd.splat_f64s(0.0));
        let mut has_empty_cell = zero.is_negative();
        for vector in 0..vectors {
            let mut rows: [&[Interval]; MOST_LANES] = [&[]; MOST_LANES];
            for (lane, row) in rows[..S::F64_LANES].iter_mut().enumerate() {
                let number = self.numbers[(vector * S::F64_LANES + lane).min(self.numbers.len() - 1)];
                *row = &self.table[number.wrapping_sub(self.first) as usize * self.width..][..self.width];
            }
            for &(column, place) in self.columns {
                let mut pair = [zero.1; 2];
                let floats: &mut [f64] = cast_slice_mut(&mut pair);
                for (lane, row) in rows[..S::F64_LANES].iter().enumerate() {
                    (floats[lane], floats[S::F64_LANES + lane]) = (row[column].lo(), row[column].hi());
                }
                has_empty_cell = has_empty_cell | Floats(simd, pair[1]).lt(Floats(simd, pair[0]));
                pairs[place.pair(0) + vector] = pair;
            }
        }
        if !has_empty_cell.any() {
            for (_, place) in self.columns {
                defined[place.slot()] = u64::MAX;
            }
            return;
        }
        for (_, place) in self.columns {
            let mut inhabited = simd.splat_u64s(0);
            for (pair, &bits) in pairs[place.pair(0)..][..vectors].iter_mut().zip(lane_bits::<S>()) {
                let cells = Lanes::from_bounds(simd, pair[0], pair[1]);
                *pair = [cells.lo.1, cells.hi.1];
                inhabited = cells.is_inhabited().collect(bits, inhabited);
            }
            defined[place.slot()] = Mask::<S>::finish(inhabited);
        }
    }
}

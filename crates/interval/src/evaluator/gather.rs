//! Copies rows of a table into the slots of its columns.

use pulp::Simd;

use super::registers::{Place, Registers, lane_bits};
use crate::lanes::{Floats, Lanes, Mask, Rows};

/// `columns` has each column that the program reads, and where it goes.
#[inline(always)]
pub(super) fn gather<S: Simd>(
    simd: S,
    rows: Rows,
    columns: &[(usize, Place)],
    registers: &mut Registers,
    vectors: usize,
) {
    if columns.is_empty() {
        return;
    }
    let (pairs, defined) = registers.view_mut::<S>();
    let mut has_empty_cell = Floats(simd, simd.splat_f64s(0.0)).is_negative();
    for vector in 0..vectors {
        let rows = rows.of_vector::<S>(vector);
        for &(column, place) in columns {
            let pair = rows.bounds(simd, column);
            has_empty_cell = has_empty_cell | Floats(simd, pair[1]).lt(Floats(simd, pair[0]));
            pairs[place.pair(0) + vector] = pair;
        }
    }
    if !has_empty_cell.any() {
        for (_, place) in columns {
            defined[place.slot()] = u64::MAX;
        }
        return;
    }
    for (_, place) in columns {
        let mut inhabited = simd.splat_u64s(0);
        for (pair, &bits) in pairs[place.pair(0)..][..vectors].iter_mut().zip(lane_bits::<S>()) {
            let cells = Lanes::from_bounds(simd, pair[0], pair[1]);
            *pair = [cells.lo.1, cells.hi.1];
            inhabited = cells.is_inhabited().collect(bits, inhabited);
        }
        defined[place.slot()] = Mask::<S>::finish(inhabited);
    }
}

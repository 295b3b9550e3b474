//! Copies rows of a table into the slots of its columns.

use pulp::{Simd, WithSimd};

use super::registers::{Pair, Place, Registers};
use crate::lanes::{Bits, Floats, Lanes, Rows};

/// A table of at most so many columns is copied whole, by code for its width. Its offsets are then constants,
/// which saves a quarter of the time, and half where the rows are consecutive.
pub(super) const NARROW: usize = 6;

pub(super) struct Gather<'a> {
    pub rows: Rows<'a>,
    /// Each column that the program reads, and where it goes.
    pub columns: &'a [(usize, Place)],
    pub registers: &'a mut Registers,
}

impl WithSimd for Gather<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { rows, columns, registers } = self;
        let (vectors, stride) = (rows.numbers.len().div_ceil(S::F64_LANES), registers.vectors());
        let (pairs, defined) = registers.view_mut::<S>();
        let greatest_low = match rows.width {
            _ if const { S::F64_LANES == 1 } => copy_columns(simd, rows, columns, pairs),
            1 => copy_narrow::<S, 1>(simd, rows, pairs, stride),
            2 => copy_narrow::<S, 2>(simd, rows, pairs, stride),
            3 => copy_narrow::<S, 3>(simd, rows, pairs, stride),
            4 => copy_narrow::<S, 4>(simd, rows, pairs, stride),
            5 => copy_narrow::<S, 5>(simd, rows, pairs, stride),
            6 => copy_narrow::<S, NARROW>(simd, rows, pairs, stride),
            _ => copy_columns(simd, rows, columns, pairs),
        };
        // Only an empty interval starts at infinity.
        if !greatest_low.eq(greatest_low.splat(f64::INFINITY)).any() {
            for (_, place) in columns {
                defined[place.slot()] = u64::MAX;
            }
            return;
        }
        for (_, place) in columns {
            let mut inhabited = Bits::none(simd);
            for (vector, pair) in pairs[place.pair(0)..][..vectors].iter_mut().enumerate() {
                let cells = Lanes::from_bounds(simd, pair[0], pair[1]);
                *pair = [cells.lo.1, cells.hi.1];
                inhabited.add(vector, cells.is_inhabited());
            }
            defined[place.slot()] = inhabited.get();
        }
    }
}

/// Gives the greatest lower bound in each lane.
#[inline(always)]
fn copy_columns<S: Simd>(
    simd: S,
    rows: Rows,
    columns: &[(usize, Place)],
    pairs: &mut [Pair<S>],
) -> Floats<S> {
    let mut greatest_low = Floats(simd, simd.splat_f64s(0.0));
    for vector in 0..rows.numbers.len().div_ceil(S::F64_LANES) {
        let rows = rows.of_vector::<S>(vector);
        for &(column, place) in columns {
            let pair = rows.bounds(simd, column);
            greatest_low = greatest_low.max(Floats(simd, pair[0]));
            pairs[place.pair(0) + vector] = pair;
        }
    }
    greatest_low
}

/// The same for every column, whose pairs start at multiples of `stride`.
#[inline(always)]
fn copy_narrow<S: Simd, const WIDTH: usize>(
    simd: S,
    rows: Rows,
    pairs: &mut [Pair<S>],
    stride: usize,
) -> Floats<S> {
    let rows = Rows { width: WIDTH as u32, ..rows };
    let mut greatest_low = Floats(simd, simd.splat_f64s(0.0));
    // A closure may not be inlined, and would lose the vector instructions.
    macro_rules! copy {
        ($vectors:expr, $rows_of:ident) => {
            for vector in $vectors {
                let rows = rows.$rows_of::<S>(vector);
                for column in 0..WIDTH {
                    let pair = rows.bounds(simd, column);
                    greatest_low = greatest_low.max(Floats(simd, pair[0]));
                    pairs[column * stride + vector] = pair;
                }
            }
        };
    }
    let blocks = rows.consecutive_vectors::<S>();
    copy!(0..blocks, of_consecutive_vector);
    copy!(blocks..rows.numbers.len().div_ceil(S::F64_LANES), of_vector);
    greatest_low
}

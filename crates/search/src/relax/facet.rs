//! Paves a box on which one sharp slab is all that is undecided, in closed form.
//!
//! The box is cut into columns along the axis on which the slab is steepest. Each column is then at most
//! one inner box between two boundary boxes, with no search.

use maxncsp_interval::Interval;

use crate::core::{MOST_AXES, Node, Table, lanes::LANES, table::Scale};

/// The slab's error may be this share of the width asked for.
const MOST_BLUR: f64 = 0.1;
/// A box that needs more is split first, so that a task stays short.
const MOST_COLUMNS: f64 = 400.0;

pub(crate) enum Facet {
    Paved {
        work: u64,
    },
    /// It could be, on slabs made for this box.
    NeedsNewSlab,
    TooLarge,
}

/// Paves the points of `node` that satisfy its only open row, with boundary boxes about `width` wide at most.
pub(crate) fn pave_facet(
    table: &Table,
    node: &Node,
    width: f64,
    inner: &mut Vec<Interval>,
    boundary: &mut Vec<Interval>,
) -> Facet {
    let (sides, scales) = (&node.sides[..], &table.scales[..]);
    let Some(row) = node.open.rows().next().filter(|_| table.components == 0) else { return Facet::TooLarge };
    let block = table.block(row / LANES, sides.len());
    let [low, high, error] =
        [block.low, block.high, block.error].map(|field| f64::from(field.0[row % LANES]));
    let slope = |axis: usize| f64::from(block.slopes[axis].0[row % LANES]) * scales[axis].inverse;
    let pivot = (1..sides.len())
        .fold(0, |best, axis| if slope(axis).abs() > slope(best).abs() { axis } else { best });
    let run = 1.0 / slope(pivot).abs();

    // A boundary box is as tall as the slab rises across its column, and that too must fit in `width`.
    let rise = (0..sides.len()).map(|axis| slope(axis).abs()).sum::<f64>() * run - 1.0;
    let step = width * ((1.0 - 2.1 * MOST_BLUR) / rise).min(1.0);
    let (mut counts, mut columns, mut shrinkage) = ([1u16; MOST_AXES], 1.0, 0.0f64);
    for (axis, side) in sides.iter().enumerate().filter(|&(axis, _)| slope(axis) != 0.0) {
        shrinkage = shrinkage.max(0.5 * (side.hi() - side.lo()) * scales[axis].inverse);
        if axis != pivot {
            let count = ((side.hi() - side.lo()) / (0.999 * step)).min(MOST_COLUMNS) as u16 + 1;
            counts[axis] = count;
            columns *= f64::from(count);
        }
    }
    // Beside a coordinate, `width` must be well above the spacing of floats.
    let is_resolved =
        sides.iter().enumerate().all(|(axis, side)| slope(axis) == 0.0 || side.mag() * 1e-12 < step);
    let blur = error * run / (MOST_BLUR * width);
    if columns > MOST_COLUMNS || !is_resolved || !run.is_finite() || blur * shrinkage * shrinkage > 1.0 {
        return Facet::TooLarge;
    }
    if blur > 1.0 {
        return Facet::NeedsNewSlab;
    }
    let (low, high, sign) = if slope(pivot) < 0.0 { (-high, -low, -1.0) } else { (low, high, 1.0) };
    let mut grid = Grid {
        sides,
        scales,
        pivot,
        counts,
        slopes: [0.0; MOST_AXES],
        low,
        high,
        run,
        width,
        inner,
        boundary,
    };
    (0..sides.len()).for_each(|axis| grid.slopes[axis] = sign * slope(axis));
    match *sides {
        [a, b] => grid.cut(&mut [a, b], 0, 0.0, error),
        [a, b, c] => grid.cut(&mut [a, b, c], 0, 0.0, error),
        _ => grid.cut(&mut sides.to_vec(), 0, 0.0, error),
    }
    Facet::Paved { work: 50 + 15 * columns as u64 }
}

/// The slab, turned to rise along the pivot, with its slopes in the model's own units. Its error, which
/// covers `f32` arithmetic, is far above the relative rounding of these `f64` sums.
struct Grid<'a> {
    sides: &'a [Interval],
    scales: &'a [Scale],
    pivot: usize,
    counts: [u16; MOST_AXES],
    slopes: [f64; MOST_AXES],
    low: f64,
    high: f64,
    run: f64,
    width: f64,
    inner: &'a mut Vec<Interval>,
    boundary: &'a mut Vec<Interval>,
}

impl Grid<'_> {
    /// Cuts the axes from `axis` on. The earlier ones add `value ± reach` to the slab.
    fn cut(&mut self, cell: &mut impl AsMut<[Interval]>, axis: usize, value: f64, reach: f64) {
        let cut_axes = |from: usize| {
            (from..self.sides.len()).find(|&axis| axis != self.pivot && self.slopes[axis] != 0.0)
        };
        let Some(axis) = cut_axes(axis) else { return self.column(cell.as_mut(), value, reach) };
        let is_last = cut_axes(axis + 1).is_none();
        let (side, count, slope, middle) =
            (self.sides[axis], self.counts[axis], self.slopes[axis], self.scales[axis].middle);
        let (step, mut start) = ((side.hi() - side.lo()) / f64::from(count), side.lo());
        for index in 1..=count {
            let end = if index == count { side.hi() } else { side.lo() + step * f64::from(index) };
            cell.as_mut()[axis] = Interval::new(start, end);
            let value = value + 0.5 * slope * ((start - middle) + (end - middle));
            let reach = reach + 0.5 * slope.abs() * (end - start);
            if is_last {
                self.column(cell.as_mut(), value, reach)
            } else {
                self.cut(cell, axis + 1, value, reach)
            }
            start = end;
        }
    }

    #[inline(always)]
    fn column(&mut self, cell: &mut [Interval], value: f64, reach: f64) {
        let (side, middle) = (self.sides[self.pivot], self.scales[self.pivot].middle);
        let place = |level: f64, outward: f64| {
            let at = middle + (level - value) * self.run;
            at + outward * at.abs() * f64::EPSILON
        };
        let (start, end) =
            (place(self.low - reach, -1.0).max(side.lo()), place(self.high + reach, 1.0).min(side.hi()));
        if start > end {
            return;
        }
        let (inner_start, inner_end) =
            (place(self.low + reach, 1.0).max(start), place(self.high - reach, -1.0).min(end));
        let mut keep = |boxes: &mut Vec<Interval>, low: f64, high: f64| {
            cell[self.pivot] = Interval::new(low, high);
            boxes.extend_from_slice(cell);
        };
        if inner_start < inner_end {
            keep(self.inner, inner_start, inner_end);
            if start < inner_start {
                keep(self.boundary, start, inner_start);
            }
            if inner_end < end {
                keep(self.boundary, inner_end, end);
            }
        } else if end - start > self.width {
            keep(self.boundary, start, 0.5 * start + 0.5 * end);
            keep(self.boundary, 0.5 * start + 0.5 * end, end);
        } else {
            keep(self.boundary, start, end);
        }
    }
}

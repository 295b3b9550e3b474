//! The Lagrangian bound: the linear relaxation of "this row is given up", summed over the open rows.
//!
//! Counting takes every undecided row as kept. But a row that fails at the box's centre holds only toward
//! one side, and the rows pull different ways. With `e` in the cube [-1, 1]ⁿ, let a row hold only where
//! `v + t·e <= 0`. Its *hinge* `(v + t·e) / (v + |t|₁)` is at most 1, and at most 0 where the row holds. So for
//! any multipliers from 0 to 1, the least value of the hinges' weighted sum is a number of rows that is lost.

use crate::core::{
    Node, Table,
    lanes::{LANES, Lanes, Octet, Vector},
    table::Frame,
};

/// With fewer open rows, their pulls seldom cancel.
pub(super) const FEWEST_ROWS: usize = 12;
/// Multipliers are sought only if the hinges at the centre sum to this share of the slack.
const WORTH_SEEKING: f32 = 0.7;
const STEPS: usize = 4;
/// A multiplier rises from 0 to 1 over this much of its hinge. It is wide, as there are few steps.
const RAMP: f32 = 0.2;
/// About one over the density of the hinges' values near 0, which makes a step Newton's.
const GAIN: f32 = 0.6;
/// A row that holds at the centre by more than this share of its reach has too steep a hinge to help.
const DEEPEST: f32 = 0.3;

/// For each block, the hinges' values at the centre and then their slopes.
#[derive(Default)]
pub(super) struct Hinges {
    cells: Vec<Octet>,
    len: usize,
}

impl Hinges {
    #[inline(always)]
    pub fn begin(&mut self, blocks: usize, axes: usize) {
        self.len = 0;
        if self.cells.len() < blocks * (axes + 1) {
            self.cells.resize(blocks * (axes + 1), Octet::default());
        }
    }

    /// Adds the `rows` of a block that hold only where `violation + slopes·e <= 0`. `reach` is `|slopes|₁`.
    #[inline(always)]
    pub fn push<L: Lanes>(
        &mut self,
        lanes: L,
        rows: u8,
        violation: Vector<L>,
        reach: Vector<L>,
        slopes: &[Vector<L>],
    ) {
        let rows = rows & (reach * lanes.splat(-DEEPEST)).less(violation);
        let inverse = (lanes.splat(1.0) / (reach + violation).max(lanes.splat(1e-20))).only(rows, 0.0);
        let (value, cells) =
            self.cells[self.len..][..=slopes.len()].split_first_mut().expect("there is a value");
        *value = (violation * inverse).only(rows, -1.0).store();
        cells.iter_mut().zip(slopes).for_each(|(cell, &slope)| *cell = (slope * inverse).store());
        self.len += if rows == 0 { 0 } else { slopes.len() + 1 };
    }

    /// The hinges of the open slabs of `table`.
    #[inline(always)]
    pub fn assign<L: Lanes, const N: usize>(
        &mut self,
        lanes: L,
        table: &Table,
        frame: &Frame<N>,
        node: &Node,
    ) {
        self.begin(table.blocks(), frame.axes);
        let mut slopes = [lanes.splat(0.0); N];
        for index in (0..table.blocks()).filter(|&index| node.open.block(index) != 0) {
            let block = table.block(index, frame.axes);
            let ((value, reach), error) = (block.on(lanes, frame), lanes.load(block.error));
            let (below, above) = (lanes.load(block.low) - value, value - lanes.load(block.high));
            let turn = (above - below).by_sign(lanes.splat(-1.0), lanes.splat(1.0));
            for (axis, slope) in block.slopes.iter().enumerate() {
                slopes[axis] = lanes.load(slope) * turn * lanes.splat(frame.radius[axis]);
            }
            // The reach is rounded up, since the subtraction may cancel.
            let reach = reach - error * lanes.splat(1.0 - 1e-5);
            self.push(lanes, node.open.block(index), below.max(above) - error, reach, &slopes[..frame.axes]);
        }
    }

    /// Lowers the node's bound, and cuts off the ends where the loss passes its slack. `None` if it was not
    /// worth a try; else whether anything changed.
    #[inline(always)]
    pub fn bound<L: Lanes, const N: usize>(
        &self,
        lanes: L,
        table: &Table,
        frame: &Frame<N>,
        node: &mut Node,
        level: u128,
    ) -> Option<bool> {
        let (axes, zero) = (frame.axes, lanes.splat(0.0));
        let blocks = || self.cells[..self.len].chunks_exact(axes + 1);
        let slack =
            u32::try_from(node.possible - level).ok()? / u32::try_from(table.lightest()).unwrap_or(u32::MAX);
        let slack = slack as f32;
        let (mut at_centre, mut curvatures) = (zero, [zero; N]);
        blocks().for_each(|block| at_centre = at_centre + lanes.load(&block[0]).max(zero));
        if at_centre.sum() <= WORTH_SEEKING * slack {
            return None;
        }
        let (mut place, mut steps, mut best) = ([0.0f32; N], [0.0f32; N], (0.0, [0.0f32; N]));
        for step in 0..STEPS {
            let (mut sum, mut pulls) = (zero, [zero; N]);
            for block in blocks() {
                let (value, slopes) = (lanes.load(&block[0]), &block[1..]);
                let hinge = slopes
                    .iter()
                    .zip(&place)
                    .fold(value, |sum, (slope, &at)| sum + lanes.load(slope) * lanes.splat(at));
                let multiplier =
                    (hinge * lanes.splat(1.0 / RAMP) + lanes.splat(0.5)).max(zero).min(lanes.splat(1.0));
                sum = sum + multiplier * value;
                pulls
                    .iter_mut()
                    .zip(slopes)
                    .for_each(|(pull, slope)| *pull = *pull + multiplier * lanes.load(slope));
                if step == 0 {
                    curvatures
                        .iter_mut()
                        .zip(slopes)
                        .for_each(|(sum, slope)| *sum = *sum + lanes.load(slope) * lanes.load(slope));
                }
            }
            let (mut lost, mut slopes) = (sum.sum(), [0.0; N]);
            for axis in 0..axes {
                slopes[axis] = pulls[axis].sum();
                lost -= slopes[axis].abs();
                if step == 0 {
                    steps[axis] = GAIN / (curvatures[axis].sum() + 1e-6);
                }
                place[axis] = (place[axis] - steps[axis] * slopes[axis]).clamp(-1.0, 1.0);
            }
            if lost > best.0 {
                best = (lost, slopes);
            }
            if lost > slack + 0.1 {
                break;
            }
        }
        // No hinge has terms that sum to more than 2 in size, and none meets more roundings than this.
        let count = (self.len / (axes + 1)) as f32;
        let (lost, slopes) =
            (best.0 - count * LANES as f32 * (count + axes as f32 + 32.0) / (1 << 21) as f32, best.1);
        let (upper, mut has_cut) = (node.upper, false);
        node.upper =
            upper.min(node.possible.saturating_sub((lost.ceil() as u128).saturating_mul(table.lightest())));
        for axis in (0..axes).filter(|_| lost <= slack) {
            let kept = ((slack - lost) / slopes[axis].abs() + 1e-5) * 1.001;
            if kept < 1.9 {
                let kept = kept * frame.radius[axis];
                let (from_low, from_high) = if slopes[axis] > 0.0 { (kept, 4.0) } else { (4.0, kept) };
                (node.sides[axis], has_cut) =
                    (table.scales[axis].keep(node.sides[axis], from_low, from_high), true);
            }
        }
        Some(has_cut || node.upper < upper)
    }
}

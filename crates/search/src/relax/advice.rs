//! Heuristics on slabs: where to split, which way to sweep, and when to linearise again.

use crate::core::{
    Node, Table,
    lanes::{LANES, Lanes, Routine, Vector},
    table::{Block, Frame, rounding_pad},
};

/// A slab is blurred once its error is this share of its reach.
pub(crate) const BLURRED: f32 = 0.3;
/// What a split along a sweep's direction is worth, beside one across it.
const ALONG_SWEEP: f32 = 0.06;
/// An inner part must be this share of a side to be cut off.
const LEAST_PEEL: f32 = 0.25;
/// Up to this, nearly every row uses every axis.
const FEW_AXES: usize = 4;
/// More rows seldom change the advice.
const SAMPLED_BLOCKS: usize = 4;

/// A few blocks spread over the table, each with its open rows.
pub(crate) struct Sample {
    blocks: [(usize, u8); SAMPLED_BLOCKS],
    len: usize,
    rows: u32,
}

impl Sample {
    #[inline(always)]
    pub fn new(table: &Table, node: &Node) -> Self {
        let mut sample = Self { blocks: [(0, 0); SAMPLED_BLOCKS], len: 0, rows: 0 };
        let (stride, mut block) = ((table.blocks() / SAMPLED_BLOCKS).max(1), 0);
        while block < table.blocks() && sample.len < SAMPLED_BLOCKS {
            let rows = node.open.block(block);
            if rows != 0 {
                sample.blocks[sample.len] = (block, rows);
                sample.len += 1;
                sample.rows += rows.count_ones();
            }
            block += if rows == 0 { 1 } else { stride };
        }
        sample
    }

    #[inline(always)]
    fn blocks(&self) -> &[(usize, u8)] {
        &self.blocks[..self.len]
    }
}

/// The direction of a sweep, with 1 on its `pivot` axis. On no other axis does it span more of the box.
pub(crate) struct Direction<const N: usize> {
    pub pivot: usize,
    pub along: [f32; N],
}

impl<const N: usize> Direction<N> {
    /// What each slab's slope on `axis` has across this direction, over the box.
    #[inline(always)]
    pub fn across<L: Lanes>(&self, lanes: L, block: Block, frame: &Frame<N>, axis: usize) -> Vector<L> {
        let along = lanes.load(&block.slopes[self.pivot]) * lanes.splat(self.along[axis]);
        (lanes.load(&block.slopes[axis]) - along).abs() * lanes.splat(frame.radius[axis])
    }
}

#[inline(always)]
fn count_blurred<L: Lanes>(lanes: L, block: Block, reach: Vector<L>, rows: u8) -> u32 {
    (rows & (reach * lanes.splat(BLURRED)).less(lanes.load(block.error))).count_ones()
}

/// A row has a vote for each axis that it uses, or else `x >= y` would draw every split to those two.
/// In few variables that is not worth counting.
#[inline(always)]
fn votes<L: Lanes>(lanes: L, block: Block) -> Vector<L> {
    if block.slopes.len() <= FEW_AXES {
        return lanes.splat(1.0);
    }
    let mut votes = lanes.splat(0.0);
    for slope in block.slopes {
        votes = votes + (lanes.load(slope).abs() * lanes.splat(1e20)).min(lanes.splat(1.0));
    }
    votes
}

/// Rates each axis by its share in the reach of the open rows.
#[inline(always)]
pub(crate) fn weigh_axes<L: Lanes, const N: usize>(
    lanes: L,
    table: &Table,
    frame: &Frame<N>,
    node: &mut Node,
    sample: &Sample,
) {
    let (mut effects, mut blurred) = ([lanes.splat(0.0); N], 0);
    for &(index, rows) in sample.blocks() {
        let block = table.block(index, frame.axes);
        let (_, reach) = block.on(lanes, frame);
        blurred += count_blurred(lanes, block, reach, rows);
        let share = (votes(lanes, block) / reach).only(rows, 0.0);
        for (effect, slope) in effects.iter_mut().zip(block.slopes) {
            *effect = *effect + lanes.load(slope).abs() * share;
        }
    }
    for (axis, effect) in effects[..frame.axes].iter().enumerate() {
        node.advice.effects[axis] = effect.sum() * frame.radius[axis];
    }
    (node.advice.sharp, node.advice.has_blurred) = (2 * blurred < sample.rows, blurred > 0);
}

/// Rates each axis by how much it widens the open rows' shadows in a sweep.
#[inline(always)]
pub(crate) fn weigh_axes_across<L: Lanes, const N: usize>(
    lanes: L,
    table: &Table,
    frame: &Frame<N>,
    direction: &Direction<N>,
    node: &mut Node,
    sample: &Sample,
) {
    let (mut effects, mut blurred) = ([lanes.splat(0.0); N], 0);
    for &(index, rows) in sample.blocks() {
        let block = table.block(index, frame.axes);
        let (mut parts, mut reach) = ([lanes.splat(0.0); N], lanes.load(block.error));
        for (axis, slope) in block.slopes.iter().enumerate() {
            let along = lanes.load(slope).abs() * lanes.splat(ALONG_SWEEP * frame.radius[axis]);
            parts[axis] = direction.across(lanes, block, frame, axis).max(along);
            reach = reach + parts[axis];
        }
        blurred += count_blurred(lanes, block, reach, rows);
        let share = (votes(lanes, block) / reach).only(rows, 0.0);
        for axis in 0..frame.axes {
            effects[axis] = effects[axis] + parts[axis] * share;
        }
    }
    for (axis, effect) in effects[..frame.axes].iter().enumerate() {
        node.advice.effects[axis] = effect.sum();
    }
    (node.advice.sharp, node.advice.has_blurred) = (2 * blurred < sample.rows, blurred > 0);
}

/// The mean gradient of the open rows, each turned to rise along the axis of most effect.
#[inline(always)]
pub(crate) fn mean_direction<L: Lanes, const N: usize>(
    lanes: L,
    table: &Table,
    frame: &Frame<N>,
    node: &Node,
    sample: &Sample,
) -> Direction<N> {
    direction_about(lanes, table, frame, sample, strongest(&node.advice.effects[..frame.axes]))
}

#[inline(always)]
fn strongest(effects: &[f32]) -> usize {
    (1..effects.len()).fold(0, |best, axis| if effects[axis] > effects[best] { axis } else { best })
}

#[inline(always)]
fn direction_about<L: Lanes, const N: usize>(
    lanes: L,
    table: &Table,
    frame: &Frame<N>,
    sample: &Sample,
    pivot: usize,
) -> Direction<N> {
    let mut sums = [lanes.splat(0.0); N];
    for &(index, rows) in sample.blocks() {
        let block = table.block(index, frame.axes);
        let turn =
            lanes.load(&block.slopes[pivot]).by_sign(lanes.splat(-1.0), lanes.splat(1.0)).only(rows, 0.0);
        for (sum, slope) in sums.iter_mut().zip(block.slopes) {
            *sum = *sum + lanes.load(slope) * turn;
        }
    }
    let (mut along, scale) = ([0.0; N], 1.0 / sums[pivot].sum().max(1e-20));
    for axis in 0..frame.axes {
        let slope = sums[axis].sum() * scale;
        let spans_more = slope.abs() * frame.radius[axis] > frame.radius[pivot];
        along[axis] =
            if spans_more { (frame.radius[pivot] / frame.radius[axis]).copysign(slope) } else { slope };
    }
    along[pivot] = 1.0;
    Direction { pivot, along }
}

pub(crate) struct IsSharp<'a> {
    pub table: &'a Table,
    pub node: &'a mut Node,
}

impl Routine for IsSharp<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes, const N: usize>(self, lanes: L) -> bool {
        let Self { table, node } = self;
        weigh_axes(lanes, table, &Frame::<N>::new(table, &node.sides), node, &Sample::new(table, node));
        node.advice.sharp
    }
}

/// Sweeps pay where most bands are thinner than the box, or the gradients are nearly parallel.
pub(crate) struct SweepsPay<'a> {
    pub table: &'a Table,
    pub node: &'a Node,
}

impl Routine for SweepsPay<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes, const N: usize>(self, lanes: L) -> bool {
        let Self { table, node } = self;
        let (frame, sample) = (Frame::<N>::new(table, &node.sides), Sample::new(table, node));
        let (mut effects, mut thin) = ([0.0; N], 0);
        for &(index, rows) in sample.blocks() {
            let block = table.block(index, frame.axes);
            let (_, reach) = block.on(lanes, &frame);
            thin +=
                (rows & (lanes.load(block.high) - lanes.load(block.low)).less(reach + reach)).count_ones();
            for (axis, slope) in block.slopes.iter().enumerate() {
                effects[axis] += lanes.load(slope).abs().only(rows, 0.0).sum() * frame.radius[axis];
            }
        }
        if 2 * thin > sample.rows {
            return true;
        }
        let direction = direction_about(lanes, table, &frame, &sample, strongest(&effects[..frame.axes]));
        let mut across = lanes.splat(0.0);
        for &(index, rows) in sample.blocks() {
            for axis in 0..frame.axes {
                across = across
                    + direction.across(lanes, table.block(index, frame.axes), &frame, axis).only(rows, 0.0);
            }
        }
        across.sum() < 0.25 * effects.iter().sum::<f32>()
    }
}

/// Looks for a slice of the box, across the axis of most effect, on which every open row holds.
#[inline(always)]
pub(crate) fn find_peel<L: Lanes, const N: usize>(
    lanes: L,
    table: &Table,
    frame: &Frame<N>,
    node: &mut Node,
) {
    let axis = strongest(&node.advice.effects[..frame.axes]);
    let (mut spared_low, mut spared_high) = (lanes.splat(0.0), lanes.splat(0.0));
    for index in 0..table.blocks() {
        let rows = node.open.block(index);
        if rows == 0 {
            continue;
        }
        let block = table.block(index, frame.axes);
        let (value, reach) = block.on(lanes, frame);
        // A little more than the error, so that the slice is then found to be inner.
        let reach = reach + lanes.splat(rounding_pad(frame.axes));
        let under_high = (lanes.load(block.high) - (value + reach)).only(rows, 0.0);
        let over_low = ((value - reach) - lanes.load(block.low)).only(rows, 0.0);
        let slope = lanes.load(&block.slopes[axis]);
        let run = lanes.splat(1.0) / slope.abs().max(lanes.splat(1e-20));
        spared_low = spared_low.min(slope.by_sign(under_high, over_low) * run);
        spared_high = spared_high.min(slope.by_sign(over_low, under_high) * run);
    }
    let (cut_low, cut_high, width) = (-spared_low.least(), -spared_high.least(), 2.0 * frame.radius[axis]);
    if width - cut_low - cut_high > LEAST_PEEL * width {
        let (side, radius) = (node.sides[axis], table.scales[axis].radius);
        let at = if cut_low > cut_high {
            side.lo() + f64::from(cut_low) * radius
        } else {
            side.hi() - f64::from(cut_high) * radius
        };
        node.advice.peel = (side.lo() < at && at < side.hi()).then_some((axis, at));
    } else if node.open_count == 1 {
        // Splitting the other axes flattens the box, which then contracts and peels along this one.
        node.advice.effects[axis] *= 1.0 / LANES as f32;
    }
}

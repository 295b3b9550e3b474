//! Decides rows, contracts the box and bounds its score, from the slabs alone.

use super::{
    Node, Table, advice,
    lanes::{LANES, Lanes, Processor, Routine},
    sweep::Sweep,
    table::Frame,
};

/// A contraction that keeps less than this share of a side can decide more rows.
const WORTH_ANOTHER_PASS: f32 = 0.7;
const MOST_PASSES: usize = 3;

pub(crate) struct Tightener {
    processor: Processor,
    sweep: Sweep,
}

impl Tightener {
    pub fn new(processor: Processor) -> Self {
        Self { processor, sweep: Sweep::default() }
    }

    /// Decides whether sweeps pay on a new table, all of whose rows are open in `node`.
    pub fn survey(&self, table: &mut Table, node: &Node) {
        table.sweeps =
            table.len() > 1 && self.processor.run(node.sides.len(), advice::SweepsPay { table, node });
    }

    /// Whether the slabs' errors are small beside the box of `node`.
    pub fn is_sharp(&self, table: &Table, node: &mut Node) -> bool {
        self.processor.run(node.sides.len(), advice::IsSharp { table, node })
    }

    /// Tightens `node` without losing a point that scores `level`, and fills in its advice.
    /// False if it has no such point. Adds its cost to `work`.
    pub fn tighten(
        &mut self,
        table: &Table,
        node: &mut Node,
        level: u128,
        paving: bool,
        work: &mut u64,
    ) -> bool {
        let axes = node.sides.len();
        self.processor.run(axes, Tighten { sweep: &mut self.sweep, table, node, level, paving, work })
    }
}

struct Tighten<'a> {
    sweep: &'a mut Sweep,
    table: &'a Table,
    node: &'a mut Node,
    level: u128,
    paving: bool,
    work: &'a mut u64,
}

impl Routine for Tighten<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes, const N: usize>(self, lanes: L) -> bool {
        let Self { sweep, table, node, level, paving, work } = self;
        let mut frame = Frame::<N>::new(table, &node.sides);
        for pass in 1.. {
            *work += 60 + 3 * table.blocks() as u64;
            if !(classify(lanes, table, &frame, node, paving) && node.settle(table, level)) {
                return false;
            }
            if node.open_count == 0 || (paving && node.is_inner(table, level)) {
                return true;
            }
            if !node.sealed && !node.has_open_hard(table) {
                break;
            }
            let Some(least_kept) = contract(lanes, table, &frame, node) else { return false };
            if least_kept < 1.0 {
                frame = Frame::new(table, &node.sides);
            }
            if least_kept > WORTH_ANOTHER_PASS || pass == MOST_PASSES || node.open_count == 1 {
                break;
            }
        }
        let sample = advice::Sample::new(table, node);
        advice::weigh_axes(lanes, table, &frame, node, &sample);
        if table.sweeps && node.open_count > 1 {
            let direction = advice::mean_direction(lanes, table, &frame, node, &sample);
            *work += 100 + 4 * node.open_count as u64;
            if !(sweep.run(lanes, table, &frame, &direction, node, level) && node.settle(table, level)) {
                return false;
            }
            if !(paving && node.sealed) {
                frame = Frame::new(table, &node.sides);
                advice::weigh_axes_across(
                    lanes,
                    table,
                    &frame,
                    &direction,
                    node,
                    &advice::Sample::new(table, node),
                );
            }
        }
        if paving && node.open_count <= 2 * LANES {
            advice::find_peel(lanes, table, &Frame::<N>::new(table, &node.sides), node);
        }
        true
    }
}

/// Closes the rows whose slab decides them. False if a hard one fails.
#[inline(always)]
fn classify<L: Lanes, const N: usize>(
    lanes: L,
    table: &Table,
    frame: &Frame<N>,
    node: &mut Node,
    paving: bool,
) -> bool {
    let (mut at_centre, mut centre_is_feasible) = (node.certain, true);
    for word in 0..node.open.words.len() {
        let open = node.open.words[word];
        let (mut holds, mut fails, mut centred) = (0, 0, 0);
        for index in 0..(64 - open.leading_zeros() as usize).div_ceil(LANES) {
            let block = table.block(word * 8 + index, frame.axes);
            let (value, reach) = block.on(lanes, frame);
            let room = (value - lanes.load(block.low)).min(lanes.load(block.high) - value);
            holds |= u64::from(reach.less(room)) << (index * LANES);
            fails |= u64::from((room + reach).less(lanes.splat(0.0))) << (index * LANES);
            centred |= u64::from(lanes.load(block.error).less(room)) << (index * LANES);
        }
        if !node.decide(table, word, holds, fails) {
            return false;
        }
        if !paving {
            at_centre += table.weigh(word * 64, centred & open);
            centre_is_feasible &= open & !centred & table.hard_bits(word * 64) == 0;
        }
    }
    node.advice.at_centre = (centre_is_feasible && !paving).then_some(at_centre);
    true
}

/// Cuts off the ends of each side where a row that must hold fails. Returns the least share of a side
/// that is kept, or `None` if nothing is.
#[inline(always)]
fn contract<L: Lanes, const N: usize>(
    lanes: L,
    table: &Table,
    frame: &Frame<N>,
    node: &mut Node,
) -> Option<f32> {
    const WHOLE: f32 = 4.0;
    let (mut from_low, mut from_high) = ([lanes.splat(WHOLE); N], [lanes.splat(WHOLE); N]);
    for index in 0..table.blocks() {
        let needed = if node.sealed { u8::MAX } else { table.hard_bits(index * LANES) as u8 };
        if needed == 0 {
            break;
        }
        let rows = node.open.block(index) & needed;
        if rows == 0 {
            continue;
        }
        let block = table.block(index, frame.axes);
        let (value, reach) = block.on(lanes, frame);
        // How far the value can rise from its least, and fall from its greatest, before the row fails.
        let rise = (lanes.load(block.high) - (value - reach)).only(rows, WHOLE);
        let fall = ((value + reach) - lanes.load(block.low)).only(rows, WHOLE);
        for (axis, slope) in block.slopes.iter().enumerate() {
            let slope = lanes.load(slope);
            let run = lanes.splat(1.0) / slope.abs().max(lanes.splat(1e-20));
            from_low[axis] = from_low[axis].min(slope.by_sign(fall, rise) * run);
            from_high[axis] = from_high[axis].min(slope.by_sign(rise, fall) * run);
        }
    }
    let mut least_kept = 1.0f32;
    for axis in 0..frame.axes {
        let (from_low, from_high, width) =
            (from_low[axis].least(), from_high[axis].least(), 2.0 * frame.radius[axis]);
        if width > 0.0 && (from_low < width || from_high < width) {
            node.sides[axis] = table.scales[axis].keep(node.sides[axis], from_low, from_high);
            if node.sides[axis].is_empty() {
                return None;
            }
            least_kept = least_kept.min((from_low.min(width) + from_high.min(width) - width) / width);
        }
    }
    Some(least_kept)
}

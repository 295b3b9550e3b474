//! Decides rows, contracts the box and bounds its score, from the slabs alone.
//!
//! Most nodes see nothing else, so its techniques are fused into one routine for each number of axes.

#[cfg(test)]
mod ball_tests;
#[cfg(test)]
mod tests;

use super::{
    balls, clusters,
    lagrangian::{FEWEST_ROWS, Hinges},
    sweep::Sweep,
};
use crate::{
    core::{
        Context, MOST_AXES, Meter, Node, Scope, Set, Table,
        lanes::{LANES, Lanes, Processor, Routine},
        table::Frame,
    },
    relax::{Lineariser, advice, balls::BallBuilder},
};

/// A contraction that keeps less than this share of a side can decide more rows.
const WORTH_ANOTHER_PASS: f32 = 0.7;
/// Later passes gain less than a split.
const MOST_PASSES: usize = 3;
/// A long table is linearised only if so many of its rows are sharp, as on a wide box the cost is wasted.
const SAMPLE: usize = 16;
/// In fewer variables, a split gains more than balls or the Lagrangian bound do.
const FEWEST_AXES: usize = 3;
/// With more rows open, no slice is likely to satisfy them all.
const MOST_PEELED_ROWS: usize = 2 * LANES;

pub(crate) struct Slabs<'a> {
    processor: Processor,
    lineariser: Lineariser,
    balls: Option<BallBuilder<'a>>,
    sweep: Sweep,
    hinges: Hinges,
    sample: (Table, Node),
    /// Those of [`NAMES`], unless they are off.
    meters: [Option<Meter<'a>>; NAMES.len()],
}

const NAMES: [&str; 7] =
    ["slabs", "slab-contraction", "sweep", "peeling", "balls", "lagrangian", "cluster-sweep"];
const SLABS: usize = 0;
const CONTRACTION: usize = 1;
const SWEEP: usize = 2;
const PEELING: usize = 3;
const BALLS: usize = 4;
const LAGRANGIAN: usize = 5;
const CLUSTERS: usize = 6;

impl<'a> Set<'a> for Slabs<'a> {
    fn new(context: Context<'a>) -> Self {
        Self::on(Processor::detect(), context)
    }

    fn list(names: &mut Vec<&'static str>) {
        names.extend(NAMES);
    }
}

impl<'a> Slabs<'a> {
    fn on(processor: Processor, context: Context<'a>) -> Self {
        let axes = context.model.domain().len();
        let balls = BallBuilder::new(context.model).filter(|_| axes >= FEWEST_AXES);
        let applies = |technique| match technique {
            BALLS => balls.is_some(),
            LAGRANGIAN | CLUSTERS => (FEWEST_AXES..=MOST_AXES).contains(&axes),
            _ => axes <= MOST_AXES,
        };
        let meters =
            std::array::from_fn(|index| applies(index).then(|| context.meter(NAMES[index])).flatten());
        let (sweep, hinges, sample) = Default::default();
        Self { processor, lineariser: Lineariser::new(processor), balls, sweep, hinges, sample, meters }
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.meters[SLABS].is_some()
    }

    /// Whether slabs of `table` are likely to be sharp on the box of `node`.
    pub fn look_sharp(&mut self, node: &Node, table: &Table, scope: &mut Scope) -> bool {
        if table.len() <= 4 * SAMPLE {
            return true;
        }
        if self.wants_balls(node, table, scope) {
            return self.sample.1.advice.sharp;
        }
        let (rows, probe) = take_sample(&mut self.sample, node, table, scope);
        self.lineariser.linearise(scope.evaluators, rows, &node.sides, &mut scope.work);
        self.processor.run(node.sides.len(), advice::IsSharp { table: rows, node: probe })
    }

    /// Whether the box is too large for the slabs of lengths. The sample then has the advice of its balls.
    fn wants_balls(&mut self, node: &Node, table: &Table, scope: &mut Scope) -> bool {
        let may_pay = self.meters[BALLS].is_some() && !node.hardened && table.len() > SAMPLE;
        let Some(builder) = self.balls.as_mut().filter(|_| may_pay) else { return false };
        let (rows, probe) = take_sample(&mut self.sample, node, table, scope);
        builder.build(rows, &node.sides, &mut scope.work);
        self.processor.run(node.sides.len(), balls::Advise { table: rows, node: probe })
    }

    /// Gives `table`, all of whose rows are open in `node`, its slabs or its balls on that box.
    pub fn linearise(&mut self, node: &Node, table: &mut Table, scope: &mut Scope) {
        let (before, wants_balls) = (scope.work, self.wants_balls(node, table, scope));
        match self.balls.as_mut().filter(|_| wants_balls) {
            Some(builder) => builder.build(table, &node.sides, &mut scope.work),
            None => self.lineariser.linearise(scope.evaluators, table, &node.sides, &mut scope.work),
        }
        self.survey(node, table);
        let meter = &mut self.meters[if wants_balls { BALLS } else { SLABS }];
        meter.iter_mut().for_each(|meter| meter.count(scope.work - before, false));
    }

    /// Decides whether sweeps pay on a new table, all of whose rows are open in `node`.
    pub fn survey(&self, node: &Node, table: &mut Table) {
        table.sweeps = self.meters[SWEEP].is_some()
            && table.len() > 1
            && table.components == 0
            && self.processor.run(node.sides.len(), advice::SweepsPay { table, node });
    }

    /// Tightens `node` and fills in its advice. False if no point of it reaches the level.
    #[inline]
    pub fn tighten(&mut self, node: &mut Node, table: &Table, paving: bool, scope: &mut Scope) -> bool {
        let (level, work) = (scope.level, &mut scope.work);
        self.processor.run(node.sides.len(), Tighten { slabs: self, table, node, level, paving, work })
    }
}

fn take_sample<'s>(
    (rows, probe): &'s mut (Table, Node),
    node: &Node,
    table: &Table,
    scope: &Scope,
) -> (&'s mut Table, &'s mut Node) {
    let sampled = table.ids().iter().step_by(table.len().div_ceil(SAMPLE));
    rows.assign(scope.evaluators.model(), |ids| ids.extend(sampled));
    probe.reopen(rows, node);
    (rows, probe)
}

struct Tighten<'t, 'a> {
    slabs: &'t mut Slabs<'a>,
    table: &'t Table,
    node: &'t mut Node,
    level: u128,
    paving: bool,
    work: &'t mut u64,
}

impl Routine for Tighten<'_, '_> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes, const N: usize>(self, lanes: L) -> bool {
        let Self { slabs: Slabs { sweep, hinges, meters, .. }, table, node, level, paving, work } = self;
        let mut frame = Frame::<N>::new(table, &node.sides);
        if table.components > 0 {
            let (cost, open) = (100 + (table.blocks() * table.fields()) as u64 / 2, node.open_count);
            *work += cost;
            let is_alive = balls::classify(lanes, table, &frame, node, hinges) && node.settle(table, level);
            meters[BALLS].iter_mut().for_each(|meter| meter.count(cost, node.open_count < open));
            if let Some(meter) =
                meters[LAGRANGIAN].as_mut().filter(|_| is_alive && node.open_count >= FEWEST_ROWS)
            {
                meter_hinges(hinges.bound(lanes, table, &frame, node, level), table, meter, work);
            }
            if is_alive && node.upper >= level {
                balls::advise(lanes, table, &Frame::<N>::new(table, &node.sides), node);
            }
            return is_alive && node.upper >= level;
        }
        for pass in 1.. {
            let (cost, open) = (60 + 3 * table.blocks() as u64, node.open_count);
            *work += cost;
            let is_alive = classify(lanes, table, &frame, node, paving) && node.settle(table, level);
            meters[SLABS].iter_mut().for_each(|meter| meter.count(cost, node.open_count < open));
            if !is_alive || node.open_count == 0 || (paving && node.is_inner(table, level)) {
                return is_alive;
            }
            let is_needed = node.hardened || node.has_open_hard(table);
            let Some(meter) = meters[CONTRACTION].as_mut().filter(|_| is_needed) else { break };
            let least_kept = contract(lanes, table, &frame, node);
            meter.count(0, least_kept != Some(1.0));
            let Some(least_kept) = least_kept else { return false };
            if least_kept < 1.0 {
                frame = Frame::new(table, &node.sides);
            }
            if least_kept > WORTH_ANOTHER_PASS || pass == MOST_PASSES || node.open_count == 1 {
                break;
            }
        }
        let sample = advice::Sample::new(table, node);
        advice::weigh_axes(lanes, table, &frame, node, &sample);
        if let Some(meter) = meters[SWEEP].as_mut().filter(|_| table.sweeps && node.open_count > 1) {
            let direction = advice::mean_direction(lanes, table, &frame, node, &sample);
            let (cost, upper) = (100 + 4 * node.open_count as u64, node.upper);
            *work += cost;
            let is_alive =
                sweep.run(lanes, table, &frame, &direction, node, level) && node.settle(table, level);
            meter.count(cost, !is_alive || node.upper < upper);
            if !is_alive {
                return false;
            }
            if !(paving && node.hardened) {
                frame = Frame::new(table, &node.sides);
                let sample = advice::Sample::new(table, node);
                advice::weigh_axes_across(lanes, table, &frame, &direction, node, &sample);
            }
        }
        // The hinges seldom sum to more than a third of the rows.
        let may_pay = node.open_count >= FEWEST_ROWS
            && !node.hardened
            && (node.possible - level) / table.lightest() < node.open_count as u128 / 3;
        if let Some(meter) = meters[LAGRANGIAN].as_mut().filter(|_| may_pay) {
            frame = Frame::new(table, &node.sides);
            hinges.assign(lanes, table, &frame, node);
            meter_hinges(hinges.bound(lanes, table, &frame, node, level), table, meter, work);
            if node.upper < level {
                return false;
            }
        }
        if let Some(meter) =
            meters[CLUSTERS].as_mut().filter(|_| !paving && clusters::may_pay(table, node, level))
        {
            let lost = clusters::least_lost(lanes, table, &Frame::<N>::new(table, &node.sides), node);
            let (cost, upper) = (1000 + 4 * node.open_count as u64, node.upper);
            *work += cost;
            node.upper = upper.min(node.possible - u128::from(lost) * table.lightest());
            meter.count(cost, node.upper < upper);
            if node.upper < level {
                return false;
            }
        }
        if let Some(meter) =
            meters[PEELING].as_mut().filter(|_| paving && node.open_count <= MOST_PEELED_ROWS)
        {
            advice::find_peel(lanes, table, &Frame::<N>::new(table, &node.sides), node);
            meter.count(0, node.advice.peel.is_some());
        }
        true
    }
}

#[inline(always)]
fn meter_hinges(gained: Option<bool>, table: &Table, meter: &mut Meter, work: &mut u64) {
    let cost = (20 + table.blocks() * table.scales.len()) as u64 * if gained.is_some() { 4 } else { 1 };
    *work += cost;
    meter.count(cost, gained == Some(true));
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
        let needed = if node.hardened { u8::MAX } else { table.hard_bits(index * LANES) as u8 };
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

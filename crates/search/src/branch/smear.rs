//! The relative smear rule: splits the axis with the largest share in the widths of the undecided rows.

use maxncsp_interval::{BinaryOp, Enclosure, Interval, Step};
use maxncsp_operators::internal::Batch;

use super::round_robin::can_split;
use crate::core::{Branch, Context, Node, Place, Scope, Split, Technique, batch_work, points};

/// How many open rows have a say. Each costs three interval tests.
const SAMPLED_ROWS: usize = 6;
const UNUSED: f64 = -1.0;

/// What has reached a step from each sampled row. One that no row changes holds their sum in its first place.
#[derive(Clone, Copy, Default)]
struct Shares {
    is_per_row: bool,
    has_variables: bool,
    of_row: [f64; SAMPLED_ROWS],
}

impl Shares {
    fn add(&mut self, lane: usize, share: f64) {
        self.of_row[if self.is_per_row { lane } else { 0 }] += share;
    }

    fn add_all(&mut self, shares: [f64; SAMPLED_ROWS]) {
        if self.is_per_row {
            self.of_row.iter_mut().zip(shares).for_each(|(own, share)| *own += share);
        } else {
            self.of_row[0] += shares.iter().sum::<f64>();
        }
    }
}

#[derive(Default)]
pub(crate) struct Smear {
    ids: Vec<u32>,
    shares: Vec<Shares>,
    effects: Vec<f64>,
}

impl Technique<'_> for Smear {
    const NAME: &'static str = "smear";

    fn new(_: Context) -> Option<Self> {
        Some(Self::default())
    }
}

impl Branch for Smear {
    fn choose(&mut self, node: &Node, place: Place, narrowest: f64, scope: &mut Scope) -> Option<Split> {
        let (ids, sides, depth) = (place.table.ids(), &node.sides, place.depth);
        let Self { ids: sample, shares, effects } = self;
        effects.clear();
        effects.resize(sides.len(), UNUSED);
        for (_, tape, _) in scope.evaluators.model().runs(ids) {
            tape.axes().iter().for_each(|&axis| effects[axis] = 0.0);
        }
        let stride = ids.len().div_ceil(SAMPLED_ROWS).max(1);
        sample.clear();
        sample.extend(ids.iter().skip(depth as usize % stride).step_by(stride));
        scope.evaluators.intervals.batches(sides, sample, |batch| {
            share_out(&batch, shares, effects);
            scope.work += 3 * batch_work(&batch);
        });
        for (effect, _) in effects.iter_mut().zip(sides).filter(|(_, side)| !can_split(**side, narrowest)) {
            *effect = UNUSED;
        }

        // At a jump or a pole one axis has the largest share for ever, so in a deep dive the others get a turn.
        let most = effects.iter().copied().fold(UNUSED, f64::max);
        let usable = effects.iter().filter(|&&effect| effect >= 0.0).count();
        let takes_turns = depth as usize > 8 * usable + 8 && depth.is_multiple_of(3);
        let least = if takes_turns { most / 64.0 } else { most * 0.999 }.max(0.0);
        let mut candidates = (0..sides.len()).filter(|&axis| effects[axis] >= least);
        let turn = if takes_turns { depth / 3 } else { depth - depth / 3 } as usize;
        let axis = candidates.nth(turn.checked_rem(candidates.clone().count())?)?;
        Some(Split { axis, at: points::split(sides[axis])? })
    }
}

/// Passes shares from each undecided band back through the tape, and adds what arrives to `effects`.
/// A band has one unit for each variable, or else `x >= y` would draw every split to those two.
fn share_out(batch: &Batch, shares: &mut Vec<Shares>, effects: &mut [f64]) {
    let (steps, lanes) = (batch.tape.program().steps(), batch.constraints.len());
    shares.clear();
    for step in steps {
        let (is_per_row, has_variables) = match *step {
            Step::Unary(_, a) => (shares[a].is_per_row, shares[a].has_variables),
            Step::Binary(_, a, b) => {
                let (a, b) = (&shares[a], &shares[b]);
                (a.is_per_row || b.is_per_row, a.has_variables || b.has_variables)
            }
            _ => (matches!(step, Step::Column(_)), matches!(step, Step::Variable(_))),
        };
        shares.push(Shares { is_per_row, has_variables, ..Shares::default() });
    }
    let units = batch.tape.axes().len() as f64;
    for (band, (holds, fails)) in batch.tape.bands().iter().zip(batch.bands) {
        let undecided = (0..lanes).filter(|lane| (holds | fails) >> lane & 1 == 0);
        undecided.for_each(|lane| shares[band.value].add(lane, units));
    }
    for (slot, step) in steps.iter().enumerate().rev() {
        let arrived = shares[slot].of_row;
        match *step {
            Step::Variable(axis) => effects[axis] += arrived.iter().sum::<f64>(),
            Step::Unary(_, a) => shares[a].add_all(arrived),
            Step::Binary(_, a, b) if !shares[b].has_variables => shares[a].add_all(arrived),
            Step::Binary(_, a, b) if !shares[a].has_variables => shares[b].add_all(arrived),
            Step::Binary(op, a, b) => {
                for (lane, share) in arrived.into_iter().enumerate().filter(|&(_, share)| share != 0.0) {
                    let (x, y) = (batch.evaluator.enclosure(a, lane), batch.evaluator.enclosure(b, lane));
                    let first = first_share(op, x, y);
                    shares[a].add(lane, share * first);
                    shares[b].add(lane, share * (1.0 - first));
                }
            }
            _ => {}
        }
    }
}

/// The part of the result's width that comes from `a`.
fn first_share(op: BinaryOp, a: Enclosure, b: Enclosure) -> f64 {
    let (x, y) = (a.value, b.value);
    let width = |side: Interval| (side.hi() - side.lo()).max(0.0);
    let times = |factor: f64, side: Interval| if width(side) == 0.0 { 0.0 } else { factor * width(side) };
    let least = |side: Interval| side.lo().max(-side.hi()).max(0.0);
    // No split narrows a value that has overflowed everywhere.
    let relative = |side: Interval| {
        if side.is_bounded() { (width(side) / side.mag()).max(0.0) } else { f64::from(least(side) < 1e300) }
    };
    let (from_a, from_b) = match op {
        BinaryOp::Add | BinaryOp::Sub => (width(x), width(y)),
        // The shares of a product are as the factors' relative widths, which an overflow does not hide.
        BinaryOp::Mul if !(x.mag() * y.mag()).is_finite() => (relative(x), relative(y)),
        BinaryOp::Mul | BinaryOp::Atan2 => (times(y.mag(), x), times(x.mag(), y)),
        // Splitting a denominator at a pole leaves a half that still has it. Splitting 0 / 0 above can end it.
        BinaryOp::Div if x.contains(0.0) && y.contains(0.0) && width(x) > 0.0 => (3.0, 2.0),
        BinaryOp::Div => (times(least(y), x), times(x.mag(), y)),
        BinaryOp::Hypot => (times(x.mag(), x), times(y.mag(), y)),
        BinaryOp::Max => (
            width(Interval::new(x.lo().max(y.lo()), x.hi())),
            width(Interval::new(y.lo().max(x.lo()), y.hi())),
        ),
        BinaryOp::Min => (
            width(Interval::new(x.lo(), x.hi().min(y.hi()))),
            width(Interval::new(y.lo(), y.hi().min(x.hi()))),
        ),
        _ if x.is_empty() || y.is_empty() => (1.0, 1.0),
        _ => {
            let middle = |side: Interval| Enclosure::from(Interval::point(side.mid()));
            (width(op.apply(a, middle(y)).value), width(op.apply(middle(x), b).value))
        }
    };
    let share = match from_a / (from_a + from_b) {
        share if (0.0..=1.0).contains(&share) && (from_a + from_b).is_finite() => share,
        _ if from_a > from_b => 1.0,
        _ if from_a < from_b => 0.0,
        _ => 0.5,
    };
    // An operand that may be undefined keeps the constraint open, however narrow its value is.
    match (a.defined, b.defined) {
        (false, true) => share.max(0.5),
        (true, false) => share.min(0.5),
        _ => share,
    }
}

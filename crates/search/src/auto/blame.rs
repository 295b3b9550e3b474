//! Shares the width of an undecided constraint out among the variables, whatever their scales.

use maxncsp_interval::{BinaryOp, Enclosure, Interval, Step};
use maxncsp_operators::internal::Batch;

#[derive(Default)]
pub(super) struct Blame {
    shares: Vec<f64>,
}

impl Blame {
    /// Passes blame from each undecided band back through the tape, and adds what arrives to `effects`.
    /// A band has one unit for each variable, or else `x >= y` would draw every split to those two.
    pub fn share_out(&mut self, batch: &Batch, lane: usize, effects: &mut [f64]) {
        let steps = batch.tape.program().steps();
        self.shares.clear();
        self.shares.resize(steps.len(), 0.0);
        let units = batch.tape.axes().len() as f64;
        for (band, (holds, fails)) in batch.tape.bands().iter().zip(batch.bands) {
            self.shares[band.value] += units * f64::from(u8::from((holds | fails) >> lane & 1 == 0));
        }
        for (slot, step) in steps.iter().enumerate().rev() {
            let share = self.shares[slot];
            match *step {
                _ if share == 0.0 => {}
                Step::Variable(axis) => effects[axis] += share,
                Step::Unary(_, a) => self.shares[a] += share,
                Step::Binary(op, a, b) => {
                    let first = first_share(
                        op,
                        batch.evaluator.enclosure(a, lane),
                        batch.evaluator.enclosure(b, lane),
                    );
                    self.shares[a] += share * first;
                    self.shares[b] += share * (1.0 - first);
                }
                _ => {}
            }
        }
    }
}

/// The part of the result's width that comes from `a`.
fn first_share(op: BinaryOp, a: Enclosure, b: Enclosure) -> f64 {
    let (x, y) = (a.value, b.value);
    let width = |side: Interval| (side.hi() - side.lo()).max(0.0);
    let times = |factor: f64, side: Interval| if width(side) == 0.0 { 0.0 } else { factor * width(side) };
    let least = |side: Interval| side.lo().max(-side.hi()).max(0.0);
    let (from_a, from_b) = match op {
        BinaryOp::Add | BinaryOp::Sub => (width(x), width(y)),
        BinaryOp::Mul | BinaryOp::Atan2 => (times(y.mag(), x), times(x.mag(), y)),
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
        BinaryOp::PowConst => (1.0, 0.0),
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

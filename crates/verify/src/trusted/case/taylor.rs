//! Taylor's theorem for one operation, which must be defined on all of its operands' ranges.

use maxncsp_interval::{BinaryOp, Interval, UnaryOp};

use crate::trusted::derivative::{binary_slopes, unary_slope};

const ZERO: Interval = Interval::ZERO;
const HALF: Interval = Interval::point(0.5);

#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub range: Interval,
    /// A float in the range or, if it uses no variable, all of that.
    pub centre: Interval,
    pub is_fixed: bool,
}

impl Operand {
    pub fn distance(self) -> Interval {
        if self.is_fixed { ZERO } else { self.range - self.centre }
    }
}

/// The operation is `value + slopes · distances + remainder`, for some members of each.
pub(super) struct Taylor {
    pub value: Interval,
    pub slopes: [Interval; 2],
    pub remainder: Interval,
}

pub(super) fn unary(op: UnaryOp, a: Operand) -> Option<Taylor> {
    let function = |x: Interval| op.apply(x.into()).value;
    let (x, y, value) = (a.range, function(a.range), function(a.centre));
    let slope = unary_slope(op, a.centre, value)?;
    let remainder = match op {
        UnaryOp::Sqr => a.distance().sqr(),
        UnaryOp::Exp | UnaryOp::Sinh | UnaryOp::Cosh => HALF * y * a.distance().sqr(),
        UnaryOp::Sin | UnaryOp::Cos => -HALF * y * a.distance().sqr(),
        UnaryOp::Ln => -HALF * (a.distance() / x).sqr(),
        UnaryOp::Sqrt => -HALF * (y - value).sqr() / value,
        _ => (unary_slope(op, x, y)? - slope) * a.distance(),
    };
    Some(Taylor { value, slopes: [slope, ZERO], remainder })
}

pub(super) fn binary(op: BinaryOp, a: Operand, b: Operand) -> Option<Taylor> {
    let function = |a: Interval, b: Interval| op.apply(a.into(), b.into()).value;
    let (y, value) = (function(a.range, b.range), function(a.centre, b.centre));
    let (by_a, by_b) = binary_slopes(op, a.centre, b.centre, value)?;
    let (da, db) = (a.distance(), b.distance());
    let remainder = match op {
        BinaryOp::Div => (value - y) * db / b.centre,
        BinaryOp::Hypot => {
            // A length exceeds its part `along` a unit vector by `across² / (length + along)`.
            let (along, across) = (value + by_a * da + by_b * db, by_b * da - by_a * db);
            let excess = (y - along).intersect(Interval::new(0.0, f64::INFINITY));
            if (y + along).lo() > 0.0 { excess.intersect(across.sqr() / (y + along)) } else { excess }
        }
        BinaryOp::PowConst if b.is_fixed && b.range.lo() >= 2.0 => {
            let n = b.range;
            HALF * n * (n - Interval::ONE) * function(a.range, n - Interval::point(2.0)) * da.sqr()
        }
        _ => {
            let all = binary_slopes(op, a.range, b.range, y)?;
            (all.0 - by_a) * da + (all.1 - by_b) * db
        }
    };
    Some(Taylor { value, slopes: [by_a, by_b], remainder })
}

//! Taylor's theorem for one operation, which must be defined on all of its operands' ranges.

use maxncsp_interval::{BinaryOp, Interval, UnaryOp};

use crate::derivative::{binary_slopes, unary_slope};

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
#[derive(Clone, Copy)]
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
        UnaryOp::Sqr => return Some(Taylor { value, slopes: [slope, ZERO], remainder: a.distance().sqr() }),
        UnaryOp::Exp | UnaryOp::Sinh | UnaryOp::Cosh => HALF * y * a.distance().sqr(),
        UnaryOp::Sin | UnaryOp::Cos => -HALF * y * a.distance().sqr(),
        UnaryOp::Ln => -HALF * (a.distance() / x).sqr(),
        UnaryOp::Sqrt => -HALF * (y - value).sqr() / value,
        _ => (unary_slope(op, x, y)? - slope) * a.distance(),
    };
    let tangent = Taylor { value, slopes: [slope, ZERO], remainder };
    tangent_or_secant(tangent, a, y, function, |x| unary_slope(op, x, function(x)))
}

pub(super) fn binary(op: BinaryOp, a: Operand, b: Operand) -> Option<Taylor> {
    let function = |a: Interval, b: Interval| op.apply(a.into(), b.into()).value;
    let (y, value) = (function(a.range, b.range), function(a.centre, b.centre));
    let (by_a, by_b) = binary_slopes(op, a.centre, b.centre, value)?;
    let (da, db) = (a.distance(), b.distance());
    let tangent = |remainder| Taylor { value, slopes: [by_a, by_b], remainder };
    Some(tangent(match op {
        BinaryOp::Div => (value - y) * db / b.centre,
        BinaryOp::Hypot => {
            // A length exceeds its part `along` a unit vector by `across² / (length + along)`.
            let (along, across) = (value + by_a * da + by_b * db, by_b * da - by_a * db);
            let excess = (y - along).intersect(Interval::new(0.0, f64::INFINITY));
            if (y + along).lo() > 0.0 { excess.intersect(across.sqr() / (y + along)) } else { excess }
        }
        BinaryOp::PowConst if b.is_fixed && b.range.lo() >= 2.0 => {
            let n = b.range;
            let curvature = n * (n - Interval::ONE) * function(a.range, n - Interval::point(2.0));
            let slope = |x| Some(binary_slopes(op, x, n, function(x, n))?.0);
            return tangent_or_secant(tangent(HALF * curvature * da.sqr()), a, y, |x| function(x, n), slope);
        }
        _ => {
            let all = binary_slopes(op, a.range, b.range, y)?;
            (all.0 - by_a) * da + (all.1 - by_b) * db
        }
    }))
}

/// On a wide range the secant is closer. Its remainder is bounded piece by piece, by the mean-value theorem.
fn tangent_or_secant(
    tangent: Taylor,
    a: Operand,
    y: Interval,
    function: impl Fn(Interval) -> Interval,
    slopes: impl Fn(Interval) -> Option<Interval>,
) -> Option<Taylor> {
    const PIECES: u8 = 6;
    let (x, width) = (a.range, a.range.width());
    let is_wide = tangent.remainder.width() > y.width() / 2.0 && width > 1e-6 * x.mag();
    if !(is_wide && width.is_finite() && y.is_bounded()) {
        return Some(tangent);
    }
    slopes(x)?;
    let [first, last] = [x.lo(), x.hi()].map(|end| function(Interval::point(end)).mid());
    let slope = Interval::point(Some((last - first) / width).filter(|slope| slope.is_finite())?);
    let (mut value, mut from) = (Interval::EMPTY, x.lo());
    for index in (0..PIECES).rev() {
        let to = (x.hi() - width * (f64::from(index) / f64::from(PIECES))).max(from);
        let piece = Interval::new(from, to);
        let middle = Interval::point(piece.mid());
        let change = Some((slopes(piece)? - slope) * (piece - middle)).filter(|change| !change.is_empty())?;
        value = value.hull(function(middle) - slope * (middle - a.centre) + change);
        from = to;
    }
    Some(Taylor { value, slopes: [slope, ZERO], remainder: ZERO })
}

//! The slopes of each operation on a box. At a kink they hold every slope on either side.

use maxncsp_interval::{BinaryOp, Interval, UnaryOp};

const ONE: Interval = Interval::ONE;
const ZERO: Interval = Interval::ZERO;
const SIGNS: Interval = Interval::new(-1.0, 1.0);

/// The slopes of `value = op(x)`, which is defined on all of `x`. `None` if it may jump.
pub(super) fn unary(op: UnaryOp, x: Interval, value: Interval) -> Option<Interval> {
    let over = |divisor: Interval| Some(ONE / divisor);
    match op {
        UnaryOp::Neg => Some(-ONE),
        UnaryOp::Abs => Some(if x.contains(0.0) { SIGNS } else { x.sign() }),
        UnaryOp::Sqr => Some(x + x),
        UnaryOp::Sqrt => over(value + value),
        UnaryOp::Exp => Some(value),
        UnaryOp::Ln => over(x),
        UnaryOp::Log2 => over(Interval::point(2.0).ln() * x),
        UnaryOp::Log10 => over(Interval::point(10.0).ln() * x),
        UnaryOp::Sin => Some(x.cos()),
        UnaryOp::Cos => Some(-x.sin()),
        UnaryOp::Tan => Some(value.sqr() + ONE),
        UnaryOp::Asin => over((ONE - x.sqr()).sqrt()),
        UnaryOp::Acos => over(-(ONE - x.sqr()).sqrt()),
        UnaryOp::Atan => over(x.sqr() + ONE),
        UnaryOp::Sinh => Some(x.cosh()),
        UnaryOp::Cosh => Some(x.sinh()),
        UnaryOp::Tanh => over(x.cosh().sqr()),
        UnaryOp::Asinh => over(value.cosh()),
        UnaryOp::Acosh => over(value.sinh()),
        UnaryOp::Atanh => over(ONE - x.sqr()),
        UnaryOp::Sinc => Some(x.sinc_slope()),
        UnaryOp::Atanhc => Some(x.atanhc_slope()),
        UnaryOp::Atanhccc => Some(x.atanhccc_slope()),
        UnaryOp::Erf => Some(x.erf_slope()),
        UnaryOp::Floor | UnaryOp::Ceil | UnaryOp::Sign => value.is_point().then_some(ZERO),
        _ => None,
    }
}

/// The same for `value = op(a, b)`, along `a` and along `b`.
pub(super) fn binary(op: BinaryOp, a: Interval, b: Interval, value: Interval) -> Option<[Interval; 2]> {
    let choice = |takes_a: bool, takes_b: bool| match (takes_a, takes_b) {
        (true, _) => [ONE, ZERO],
        (_, true) => [ZERO, ONE],
        _ => [ZERO.hull(ONE); 2],
    };
    let along_base = || b * BinaryOp::PowConst.apply(a.into(), (b - ONE).into()).value;
    Some(match op {
        BinaryOp::Add => [ONE, ONE],
        BinaryOp::Sub => [ONE, -ONE],
        BinaryOp::Mul => [b, a],
        BinaryOp::Div => [ONE / b, -(value / b)],
        BinaryOp::Min => choice(a.hi() < b.lo(), b.hi() < a.lo()),
        BinaryOp::Max => choice(a.lo() > b.hi(), b.lo() > a.hi()),
        BinaryOp::Hypot if value.contains(0.0) => [SIGNS; 2],
        BinaryOp::Hypot => [a, b].map(|leg| (leg / value).intersect(SIGNS)),
        // The angle jumps from -π to π on the negative axis.
        BinaryOp::Atan2 if b.lo() < 0.0 && a.lo() < 0.0 && a.contains(0.0) => return None,
        BinaryOp::Atan2 => [b, -a].map(|leg| leg / (a.sqr() + b.sqr())),
        BinaryOp::Pow => [along_base(), value * a.ln()],
        BinaryOp::PowConst => [along_base(), ZERO],
        BinaryOp::IfPositive if a.lo() > 0.0 => [ZERO, ONE],
        BinaryOp::IfNotPositive if a.hi() <= 0.0 => [ZERO, ONE],
        BinaryOp::IfPositive if a.hi() <= 0.0 => [ZERO; 2],
        BinaryOp::IfNotPositive if a.lo() > 0.0 => [ZERO; 2],
        _ => return None,
    })
}

//! Lines for the rarer functions, one lane at a time, from Taylor's theorem.

use std::f64::consts::FRAC_2_SQRT_PI;

use super::form::{Line, PAD, TINY};
use super::frame;
use crate::functions::AtanhQuotient;
use crate::{BinaryOp, Enclosure, Interval, UnaryOp};

const NO_CLAIM: Line<f64> = Line { centre: f64::NAN, factor: 0.0, remainder: f64::NAN };

/// One lane of a form.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Argument {
    pub centre: f64,
    pub radius: f64,
    pub error: f64,
}

impl Argument {
    /// Empty if the lane has no claim.
    fn range(self) -> Interval {
        if self.radius.is_finite() {
            Interval::point(self.centre) + self.deviation()
        } else {
            Interval::EMPTY
        }
    }

    fn points(self) -> [f64; 3] {
        [self.centre - self.radius, self.centre, self.centre + self.radius]
    }

    fn deviation(self) -> Interval {
        Interval::new(-self.radius, self.radius)
    }

    /// The better of two lines: the function's whole range, and its tangent at the centre.
    fn line(self, range: Interval, value: Interval, derivative: Interval, curvature: Interval) -> Line<f64> {
        let flat = flat(range);
        let (factor, factor_error) = frame(derivative);
        let bend = curvature * self.deviation().sqr() * Interval::point(0.5);
        let tilt = Interval::new(-factor_error, factor_error) * self.deviation();
        let (centre, remainder) = frame(value + tilt + bend);
        if factor_error.is_finite() && factor.abs() * self.error + remainder < flat.remainder {
            Line { centre, factor, remainder }
        } else {
            flat
        }
    }
}

fn flat(range: Interval) -> Line<f64> {
    let (centre, remainder) = frame(range);
    Line { centre, factor: 0.0, remainder }
}

/// The value, or the empty interval unless it is defined throughout.
fn total(enclosure: Enclosure) -> Interval {
    if enclosure.defined { enclosure.value } else { Interval::EMPTY }
}

fn apply(op: UnaryOp, x: Interval) -> Interval {
    total(op.apply(x.into()))
}

/// The first and second derivatives on `x`; empty unless it is smooth there.
fn derivatives(op: UnaryOp, x: Interval) -> (Interval, Interval) {
    let (one, two) = (Interval::ONE, Interval::point(2.0));
    let recip = |x: Interval| total(BinaryOp::Div.apply(one.into(), x.into()));
    let inverse_root = |x: Interval| recip(apply(UnaryOp::Sqrt, x));
    let with = |first: Interval, second: &dyn Fn(Interval) -> Interval| (first, second(first));
    let of = |quotient: AtanhQuotient| (quotient.derivative(1, x), quotient.derivative(2, x));
    match op {
        UnaryOp::Atanhc => of(AtanhQuotient::ATANHC),
        UnaryOp::Atanhccc => of(AtanhQuotient::ATANHCCC),
        UnaryOp::Atanh => with(recip(one - x.sqr()), &|d| two * x * d.sqr()),
        UnaryOp::Asin => with(inverse_root(one - x.sqr()), &|d| x * d * d.sqr()),
        UnaryOp::Acos => with(-inverse_root(one - x.sqr()), &|d| x * d * d.sqr()),
        UnaryOp::Asinh => with(inverse_root(x.sqr() + one), &|d| -x * d * d.sqr()),
        UnaryOp::Acosh => with(inverse_root(x.sqr() - one), &|d| -x * d * d.sqr()),
        _ => (Interval::EMPTY, Interval::EMPTY),
    }
}

/// An odd, rising function that is concave above 0, in plain floats, which are several times as fast.
///
/// `values` are its values at the low end, the centre and the high end, each within an ulp; the rounding of
/// an end changes its value by no more than that again. `curvature` bounds the second derivative's size.
fn sigmoid(x: Argument, [low, value, high]: [f64; 3], factor: f64, curvature: f64) -> Line<f64> {
    let bend = 0.5 * (curvature + TINY) * x.radius * x.radius;
    let (centre, remainder) = if x.centre.abs() > x.radius {
        (value - 0.5 * bend.copysign(x.centre), 0.5 * bend)
    } else {
        (value, bend)
    };
    // The factor errs by a few `u` at most.
    let remainder = remainder + PAD * (x.radius + value.abs());
    let spread = 0.5 * (high - low) + PAD * (high.abs() + low.abs());
    if factor * x.error + remainder < spread {
        Line { centre, factor, remainder }
    } else {
        Line { centre: 0.5 * (low + high), factor: 0.0, remainder: spread }
    }
}

/// The second derivative is `-2 x / (1 + x²)²`.
fn atan(x: Argument) -> Line<f64> {
    let (nearest, farthest) = ((x.centre.abs() - x.radius).max(0.0), x.centre.abs() + x.radius);
    let steepest = (1.0 + nearest * nearest).recip();
    let curvature = (farthest * steepest * steepest * 2.0).min(0.65);
    sigmoid(x, x.points().map(pxfm::f_atan), (1.0 + x.centre * x.centre).recip(), curvature)
}

/// The second derivative is `-2 y (1 - y²)`, where `y` is the value.
fn tanh(x: Argument) -> Line<f64> {
    let values @ [low, value, high] = x.points().map(pxfm::f_tanh);
    let (nearest, farthest) = (low.max(-high).max(0.0), high.max(-low));
    let curvature = (2.0 * farthest * (1.0 - nearest * nearest + PAD)).min(0.77);
    sigmoid(x, values, 1.0 - value * value, curvature)
}

/// The second derivative is `-2 x` times the first.
fn erf(x: Argument) -> Line<f64> {
    let slope = |x: f64| FRAC_2_SQRT_PI * pxfm::f_exp(-x * x);
    let (nearest, farthest) = ((x.centre.abs() - x.radius).max(0.0), x.centre.abs() + x.radius);
    // The rounding of the square changes its exponential by less than 3000u.
    let curvature = (2.0 * farthest * (slope(nearest) + TINY) * (1.0 + 1e-12)).min(0.97);
    sigmoid(x, x.points().map(pxfm::f_erf), slope(x.centre), curvature)
}

pub(super) fn unary(op: UnaryOp, x: Argument) -> Line<f64> {
    match op {
        UnaryOp::Atan => atan(x),
        UnaryOp::Tanh => tanh(x),
        UnaryOp::Erf => erf(x),
        _ => by_intervals(op, x),
    }
}

fn by_intervals(op: UnaryOp, x: Argument) -> Line<f64> {
    let (domain, centre) = (x.range(), Interval::point(x.centre));
    let range = apply(op, domain);
    if range.is_empty() {
        return NO_CLAIM;
    }
    let curvature = derivatives(op, domain).1;
    if curvature.is_empty() {
        return flat(range);
    }
    x.line(range, apply(op, centre), derivatives(op, centre).0, curvature)
}

/// `x^n`, as a line in `x` that holds for every `n` in the exponent's range.
pub(super) fn power(x: Argument, exponent: Argument) -> Line<f64> {
    let power = |x: Interval, n: Interval| total(BinaryOp::PowConst.apply(x.into(), n.into()));
    let (domain, centre, n) = (x.range(), Interval::point(x.centre), exponent.range());
    let range = power(domain, n);
    if range.is_empty() {
        return NO_CLAIM;
    }
    let lower = n - Interval::ONE;
    let curvature =
        if lower == Interval::ZERO { lower } else { n * lower * power(domain, lower - Interval::ONE) };
    x.line(range, power(centre, n), n * power(centre, lower), curvature)
}

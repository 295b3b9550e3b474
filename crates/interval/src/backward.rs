//! Backward evaluation: narrowing the arguments of an operation to those that can give a result.

use std::f64::consts::PI;

use crate::{BinaryOp, Interval, UnaryOp};

const NOTHING: (Interval, Interval) = (Interval::EMPTY, Interval::EMPTY);

impl UnaryOp {
    /// Narrows `x`, keeping every member at which the operation is defined with a value in `result`.
    #[must_use]
    pub fn backward(self, result: Interval, x: Interval) -> Interval {
        if result.is_empty() || x.is_empty() {
            return Interval::EMPTY;
        }
        let up_to = |bound: Interval| result.intersect(Interval::new(0.0, bound.hi()));
        let within = |bound: Interval| result.intersect(bound.hull(-bound));
        x.intersect(match self {
            Self::Neg => -result,
            Self::Abs => with_size(x, result),
            Self::Sqr => with_size(x, result.sqrt()),
            Self::Sqrt => non_negative(result).sqr(),
            Self::Exp => result.ln(),
            Self::Ln => result.exp(),
            Self::Log2 => Interval::point(2.0).pow(result),
            Self::Log10 => Interval::point(10.0).pow(result),
            Self::Sin | Self::Cos if Interval::UNIT.is_subset_of(result) => x,
            Self::Sin => {
                let angle = result.asin();
                on_branches(x, |k| half_turns(k) + if k % 2 == 0 { angle } else { -angle })
            }
            Self::Cos => {
                let angle = result.acos();
                on_branches(x, |k| if k % 2 == 0 { half_turns(k) + angle } else { half_turns(k + 1) - angle })
            }
            Self::Tan => {
                let angle = result.atan();
                on_branches(x, |k| half_turns(k) + angle)
            }
            Self::Asin => within(Interval::HALF_PI).sin(),
            Self::Acos => up_to(Interval::PI).cos(),
            Self::Atan => with_inverse_tangent(result),
            Self::Sinh => result.asinh(),
            Self::Cosh => with_size(x, result.acosh()),
            Self::Tanh => result.atanh(),
            Self::Asinh => result.sinh(),
            Self::Acosh => non_negative(result).cosh(),
            Self::Atanh => result.tanh(),
            Self::Floor => result.whole_members() + Interval::new(0.0, 1.0),
            Self::Ceil => result.whole_members() - Interval::new(0.0, 1.0),
            Self::Sign => {
                let part = |sign, part| if result.contains(sign) { part } else { Interval::EMPTY };
                part(-1.0, Interval::NON_POSITIVE)
                    .hull(part(0.0, Interval::ZERO))
                    .hull(part(1.0, Interval::NON_NEGATIVE))
            }
            Self::Sinc => self.by_bisection(result, x.intersect(Interval::UNIT / sizes_from(result))),
            Self::Atanhc | Self::Atanhccc => self.by_bisection(result, x.intersect(Interval::UNIT)),
            Self::Erf => self.by_bisection(result, x),
        })
    }

    /// For a function without an inverse: cuts off each end of `x` the slices on which it misses `result`.
    fn by_bisection(self, result: Interval, x: Interval) -> Interval {
        const HALVINGS: usize = 32;
        let between = |a: f64, b: f64| Interval::new(a.min(b), a.max(b));
        let misses = |part: Interval| self.apply(part.into()).value.intersect(result).is_empty();
        let moved = |mut end: f64, mut limit: f64| {
            if end.is_finite() && !misses(Interval::point(end)) {
                return end;
            }
            for _ in 0..HALVINGS {
                let Some(middle) = between(end, limit).split_point() else { break };
                if misses(between(end, middle)) { end = middle } else { limit = middle }
            }
            end
        };
        if misses(x) {
            return Interval::EMPTY;
        }
        let lo = moved(x.lo(), x.hi());
        Interval::new(lo, moved(x.hi(), lo))
    }
}

impl BinaryOp {
    /// Narrows `a` and `b`, keeping every pair at which the operation is defined with a value in
    /// `result`. Both come back empty if no pair is left.
    ///
    /// [`IfPositive`](Self::IfPositive) and [`IfNotPositive`](Self::IfNotPositive) do not need `b` where
    /// their guard fails. While it may fail, `b` comes back unchanged, even if empty, and the caller
    /// must not narrow anything through it.
    #[must_use]
    pub fn backward(self, result: Interval, a: Interval, b: Interval) -> (Interval, Interval) {
        let (a, b) = match self {
            Self::IfPositive | Self::IfNotPositive => return self.with_guard(result, a, b),
            _ if result.is_empty() || a.is_empty() || b.is_empty() => NOTHING,
            Self::Add => (a.intersect(result - b), b.intersect(result - a)),
            Self::Sub => (a.intersect(result + b), b.intersect(a - result)),
            Self::Mul => {
                let a = factor(a, b, result);
                (a, factor(b, a, result))
            }
            Self::Div if b == Interval::ZERO => NOTHING,
            Self::Div => {
                let a = a.intersect(result * b);
                (a, factor(b, result, a))
            }
            Self::Min => (with_minimum(a, b, result), with_minimum(b, a, result)),
            Self::Max => (-with_minimum(-a, -b, -result), -with_minimum(-b, -a, -result)),
            Self::Hypot => {
                let a = leg(a, b, result);
                (a, leg(b, a, result))
            }
            Self::Atan2 => with_angle(a, b, result),
            Self::Pow => with_power(a, b, result),
            Self::PowConst => (with_constant_power(a, b, result), b),
        };
        if a.is_empty() || b.is_empty() { NOTHING } else { (a, b) }
    }

    fn with_guard(self, result: Interval, guard: Interval, body: Interval) -> (Interval, Interval) {
        let positive = if guard.hi() > 0.0 { non_negative(guard) } else { Interval::EMPTY };
        let rest = guard.intersect(Interval::NON_POSITIVE);
        let (passing, failing) = if self == Self::IfPositive { (positive, rest) } else { (rest, positive) };
        let wanted = body.intersect(result);
        let can_pass = !passing.is_empty() && !wanted.is_empty();
        let can_fail = !failing.is_empty() && result.contains(0.0);
        match (can_pass, can_fail) {
            (true, true) => (guard, body),
            (true, false) => (passing, wanted),
            (false, true) => (failing, body),
            (false, false) => NOTHING,
        }
    }
}

fn non_negative(x: Interval) -> Interval {
    x.intersect(Interval::NON_NEGATIVE)
}

/// The absolute values from the least of `x` up.
fn sizes_from(x: Interval) -> Interval {
    Interval::new(x.abs().lo(), f64::INFINITY)
}

/// The members of `x` whose absolute value is in `size`.
fn with_size(x: Interval, size: Interval) -> Interval {
    let size = non_negative(size);
    x.intersect(size).hull(x.intersect(-size))
}

/// The members of `x` that some member of `other` multiplies into `product`.
fn factor(x: Interval, other: Interval, product: Interval) -> Interval {
    if other.contains(0.0) && product.contains(0.0) {
        x
    } else if other.lo() < 0.0 && other.hi() > 0.0 {
        let by = |half| x.intersect(product / other.intersect(half));
        by(Interval::NON_NEGATIVE).hull(by(Interval::NON_POSITIVE))
    } else {
        x.intersect(product / other)
    }
}

fn with_minimum(x: Interval, other: Interval, minimum: Interval) -> Interval {
    let other_can_be_it = !other.intersect(minimum).is_empty();
    x.intersect(if other_can_be_it { Interval::new(minimum.lo(), f64::INFINITY) } else { minimum })
}

fn leg(x: Interval, other: Interval, hypotenuse: Interval) -> Interval {
    let hypotenuse = non_negative(hypotenuse);
    with_size(x, (hypotenuse.sqr() - other.sqr()).sqrt().intersect(Interval::new(0.0, hypotenuse.hi())))
}

fn half_turns(count: i64) -> Interval {
    Interval::point(count as f64) * Interval::PI
}

/// Trims `x` to the solutions of a periodic equation. `branch(k)` encloses those of the `k`th monotone
/// piece, which lies between `(k - 1/2)π` and `(k + 1)π`.
fn on_branches(x: Interval, branch: impl Fn(i64) -> Interval) -> Interval {
    // Further out, floats are too sparse to count half turns with.
    const FAR: f64 = 1e15;
    if branch(0).is_empty() {
        return Interval::EMPTY;
    }
    let (mut lo, mut hi) = (x.lo(), x.hi());
    if lo.abs() < FAR {
        let first = (lo / PI).floor() as i64 - 1;
        lo = (first..first + 5).map(&branch).find(|piece| piece.hi() >= lo).map_or(lo, Interval::lo);
    }
    if hi.abs() < FAR {
        let last = (hi / PI).ceil() as i64 + 1;
        hi = (last - 4..=last).rev().map(&branch).find(|piece| piece.lo() <= hi).map_or(hi, Interval::hi);
    }
    Interval::new(lo, hi)
}

fn with_inverse_tangent(angle: Interval) -> Interval {
    let last = Interval::HALF_PI.lo();
    if angle.lo() > last || angle.hi() < -last {
        return Interval::EMPTY;
    }
    let slope = angle.intersect(Interval::new(-last, last)).tan();
    Interval::new(
        if angle.lo() < -last { f64::NEG_INFINITY } else { slope.lo() },
        if angle.hi() > last { f64::INFINITY } else { slope.hi() },
    )
}

fn with_angle(y: Interval, x: Interval, angle: Interval) -> (Interval, Interval) {
    let angle = angle.intersect(y.atan2(x));
    let (radius, sin, cos) = (y.hypot(x), angle.sin(), angle.cos());
    let (y, x) = (y.intersect(radius * sin), x.intersect(radius * cos));
    // On the ray, y cos = x sin.
    let y = factor(y, cos, x * sin);
    (y, factor(x, sin, y * cos))
}

fn with_power(base: Interval, exponent: Interval, power: Interval) -> (Interval, Interval) {
    let log_power = power.ln();
    let log_base = factor(base.ln(), exponent, log_power);
    let (positive, its_exponent) = (base.intersect(log_base.exp()), factor(exponent, log_base, log_power));
    if base.contains(0.0) && power.contains(0.0) && exponent.hi() > 0.0 {
        (positive.hull(Interval::ZERO), its_exponent.hull(non_negative(exponent)))
    } else {
        (positive, its_exponent)
    }
}

fn with_constant_power(base: Interval, exponent: Interval, power: Interval) -> Interval {
    if exponent.contains(0.0) && power.contains(1.0) {
        return base;
    }
    let roots = |power: Interval, exponent: Interval| {
        if exponent == Interval::point(2.0) { power.sqrt() } else { power.pow(Interval::ONE / exponent) }
    };
    let whole = exponent.whole_members();
    // What the size of a negative base must give, by the parity of the exponent.
    let of_size = match whole.lo() % 2.0 {
        _ if !whole.is_point() => power.abs(),
        0.0 => power,
        _ => -power,
    };
    base.intersect(roots(power, exponent)).hull(base.intersect(-roots(of_size, whole)))
}

//! `sinc`, `atanhc` and `atanhccc`: quotients by a power of `x` that are smooth through 0.

use std::f64::consts::PI;

use super::rising;
use crate::Interval;

/// Holds every value of `sinc`.
pub(crate) const SINC_RANGE: Interval = Interval::new(-0.2173, 1.0);

/// Encloses `sinc x` for `x >= 0`, or its limit at infinity.
fn sinc_at(x: f64) -> Interval {
    match x {
        0.0 => Interval::ONE,
        // It falls short of 1 by less than x²/6.
        ..1e-8 => Interval::new(1f64.next_down(), 1.0),
        f64::INFINITY => Interval::ZERO,
        _ => Interval::point(x).sin() / Interval::point(x),
    }
}

/// The value of `sinc` at its `k`th turning point after 0, or nothing if that is not in `x`.
///
/// There `tan x = x`. So `x = kπ + atan x`, which narrows any enclosure of it twentyfold or more, and the
/// value is `±1 / sqrt(1 + x²)`.
fn sinc_turn(k: u32, x: Interval) -> Interval {
    let start = Interval::point(k.into()) * Interval::PI;
    let mut place = x.intersect(start + Interval::new(1.35, 1.58));
    for _ in 0..3 {
        place = place.intersect(start + place.atan());
    }
    let size = Interval::ONE / place.hypot(Interval::ONE);
    if k.is_multiple_of(2) { size } else { -size }
}

/// `Σ x²ᵏ / (2k + power)`, which is what the series of `atanh x` has from `x^power` on, divided by that.
///
/// On [0, 1) it rises, as do all its derivatives, because every term does.
#[derive(Clone, Copy)]
pub(crate) struct AtanhQuotient {
    power: u32,
}

impl AtanhQuotient {
    pub const ATANHC: Self = Self { power: 1 };
    pub const ATANHCCC: Self = Self { power: 3 };

    /// The derivative of this `order`, from 0 to 2, on the members of `x` strictly between -1 and 1.
    pub fn derivative(self, order: u32, x: Interval) -> Interval {
        if x.hi() <= -1.0 || x.lo() >= 1.0 {
            return Interval::EMPTY;
        }
        let at = |x: f64| match x.abs() {
            1.0.. => Interval::new(f64::MAX, f64::INFINITY),
            size @ ..=0.5 => self.by_series(order, size),
            size => self.by_formula(order, Interval::point(size)),
        };
        if order == 1 { rising(x, |x| if x < 0.0 { -at(x) } else { at(x) }) } else { rising(x.abs(), at) }
    }

    /// For `x` in [0, ½]. The terms after the first are positive, so Horner's rule on 35 of them errs by less
    /// than `105 u` of their sum, and those that it leaves out come to less than `u` of it.
    fn by_series(self, order: u32, x: f64) -> Interval {
        const ROUNDING: Interval = Interval::new(1.0 - 64.0 * f64::EPSILON, 1.0 + 64.0 * f64::EPSILON);
        let top = |k: u32| f64::from((0..order).map(|step| 2 * k - step).product::<u32>());
        let bottom = |k: u32| f64::from(2 * k + self.power);
        let first = order.div_ceil(2);
        let rest = (first + 1..=first + 35).rev().fold(0.0, |sum, k| sum * (x * x) + top(k) / bottom(k));
        let x = Interval::point(x);
        let leading = Interval::point(top(first)) / Interval::point(bottom(first));
        let sum = leading + x.sqr() * Interval::point(rest) * ROUNDING;
        if order == 1 { sum * x } else { sum }
    }

    /// Away from 0. The derivatives follow from `x f' + power f = 1 / (1 - x²)`.
    fn by_formula(self, order: u32, x: Interval) -> Interval {
        let (one, power) = (Interval::ONE, Interval::point(self.power.into()));
        let pole = || one / ((one - x) * (one + x));
        match order {
            0 if self.power == 1 => x.atanh() / x,
            0 => (x.atanh() / x - one) / x.sqr(),
            1 => (pole() - power * self.by_formula(0, x)) / x,
            _ => ((x + x) * pole().sqr() - (power + one) * self.by_formula(1, x)) / x,
        }
    }
}

impl Interval {
    /// `sin(x) / x`, and 1 at 0.
    #[must_use]
    pub fn sinc(self) -> Self {
        // From here on, dividing by all of a wave changes its size by next to nothing.
        const FAR: f64 = 1e9;
        let x = self.abs();
        let range = if x.is_point() {
            sinc_at(x.lo())
        } else if x.is_empty() || x.lo() > FAR {
            x.sin() / x
        } else {
            // The waves shrink, so only the first crest and the first trough count. These three hold both.
            let first = (x.lo() / PI) as u32;
            let turns = (first.max(1)..first + 3).filter(|&k| f64::from(k) * PI < x.hi());
            turns.fold(sinc_at(x.lo()).hull(sinc_at(x.hi())), |range, k| range.hull(sinc_turn(k, x)))
        };
        range.intersect(SINC_RANGE)
    }

    /// `atanh(x) / x`, and 1 at 0, of the members strictly between -1 and 1.
    #[must_use]
    pub fn atanhc(self) -> Self {
        AtanhQuotient::ATANHC.derivative(0, self)
    }

    /// `(atanh(x) - x) / x³`, and a third at 0, of the members strictly between -1 and 1.
    #[must_use]
    pub fn atanhccc(self) -> Self {
        AtanhQuotient::ATANHCCC.derivative(0, self)
    }

    /// The derivatives of `sinc`. Each is `-∫ t sin(t x) dt` over [0, 1], so the bounds `v - v³/6` and `v` of
    /// `sin v` bound it near 0.
    #[doc(hidden)]
    #[must_use]
    pub fn sinc_slope(self) -> Self {
        let third = Self::ONE / Self::point(3.0);
        let near =
            (-self * third.hull(third - self.sqr() / Self::point(30.0))).intersect(Self::new(-0.5, 0.5));
        if self.contains(0.0) { near } else { near.intersect((self.cos() - self.sinc()) / self) }
    }

    /// The derivatives of `atanhc`.
    #[doc(hidden)]
    #[must_use]
    pub fn atanhc_slope(self) -> Self {
        AtanhQuotient::ATANHC.derivative(1, self)
    }

    /// The derivatives of `atanhccc`.
    #[doc(hidden)]
    #[must_use]
    pub fn atanhccc_slope(self) -> Self {
        AtanhQuotient::ATANHCCC.derivative(1, self)
    }
}

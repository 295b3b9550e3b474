//! Exponentials, logarithms, hyperbolic functions, the inverse circular ones and the error function.

use super::{around, rising, signed};
use crate::Interval;

const FROM_ONE: Interval = Interval::new(1.0, f64::INFINITY);
const RIGHT_ANGLES: Interval = Interval::new(-Interval::HALF_PI.hi(), Interval::HALF_PI.hi());

/// The powers of ten that are floats.
const POWERS_OF_TEN: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut i = 1;
    while i < powers.len() {
        powers[i] = powers[i - 1] * 10.0;
        i += 1;
    }
    powers
};

impl Interval {
    /// `eˣ`.
    #[must_use]
    pub fn exp(self) -> Self {
        rising(self, |x| match x {
            0.0 => Self::ONE,
            _ => around(pxfm::f_exp(x)).intersect(if x > 0.0 { FROM_ONE } else { Self::new(0.0, 1.0) }),
        })
    }

    /// The natural logarithms of the positive members.
    #[must_use]
    pub fn ln(self) -> Self {
        self.logarithm(pxfm::f_log, |x, _| x == 1.0)
    }

    /// The logarithms to base 2 of the positive members.
    #[must_use]
    pub fn log2(self) -> Self {
        self.logarithm(pxfm::f_log2, |x, _| {
            let bits = x.to_bits();
            if x.is_normal() { bits << 12 == 0 } else { bits.is_power_of_two() }
        })
    }

    /// The logarithms to base 10 of the positive members.
    #[must_use]
    pub fn log10(self) -> Self {
        self.logarithm(pxfm::f_log10, |x, log| POWERS_OF_TEN.get(log.round() as usize) == Some(&x))
    }

    fn logarithm(self, log: fn(f64) -> f64, is_whole: impl Fn(f64, f64) -> bool) -> Self {
        if self.hi() <= 0.0 {
            return Self::EMPTY;
        }
        rising(self.intersect(Self::NON_NEGATIVE), |x| {
            let value = log(x);
            if is_whole(x, value) { Self::point(value.round()) } else { around(value) }
        })
    }

    /// The inverse sines of the members in [-1, 1].
    #[must_use]
    pub fn asin(self) -> Self {
        rising(self.intersect(Self::UNIT), |x| signed(x, pxfm::f_asin)).intersect(RIGHT_ANGLES)
    }

    /// The inverse cosines of the members in [-1, 1].
    #[must_use]
    pub fn acos(self) -> Self {
        let of_opposite = |x: f64| if x == -1.0 { Self::ZERO } else { around(pxfm::f_acos(-x)) };
        rising(-self.intersect(Self::UNIT), of_opposite).intersect(Self::new(0.0, Self::PI.hi()))
    }

    /// The inverse tangents.
    #[must_use]
    pub fn atan(self) -> Self {
        rising(self, |x| signed(x, pxfm::f_atan)).intersect(RIGHT_ANGLES)
    }

    /// The hyperbolic sines.
    #[must_use]
    pub fn sinh(self) -> Self {
        rising(self, |x| signed(x, pxfm::f_sinh))
    }

    /// The hyperbolic cosines.
    #[must_use]
    pub fn cosh(self) -> Self {
        rising(self.abs(), |x| if x == 0.0 { Self::ONE } else { around(pxfm::f_cosh(x)) }).intersect(FROM_ONE)
    }

    /// The hyperbolic tangents.
    #[must_use]
    pub fn tanh(self) -> Self {
        rising(self, |x| signed(x, pxfm::f_tanh)).intersect(Self::UNIT)
    }

    /// The inverse hyperbolic sines.
    #[must_use]
    pub fn asinh(self) -> Self {
        rising(self, |x| signed(x, pxfm::f_asinh))
    }

    /// The inverse hyperbolic cosines of the members from 1 up.
    #[must_use]
    pub fn acosh(self) -> Self {
        rising(self.intersect(FROM_ONE), |x| if x == 1.0 { Self::ZERO } else { around(pxfm::f_acosh(x)) })
    }

    /// The inverse hyperbolic tangents of the members strictly between -1 and 1.
    #[must_use]
    pub fn atanh(self) -> Self {
        if self.hi() <= -1.0 || self.lo() >= 1.0 {
            return Self::EMPTY;
        }
        rising(self.intersect(Self::UNIT), |x| signed(x, pxfm::f_atanh))
    }

    /// The error function.
    #[must_use]
    pub fn erf(self) -> Self {
        rising(self, |x| signed(x, pxfm::f_erf)).intersect(Self::UNIT)
    }

    /// The derivatives of the error function.
    #[doc(hidden)]
    #[must_use]
    pub fn erf_slope(self) -> Self {
        Self::point(2.0) / Self::PI.sqrt() * (-self.sqr()).exp()
    }
}

//! Powers, with whole, real and uncertain exponents.

use super::{around, rising};
use crate::Interval;
use crate::lanes::Lanes;

/// Up to this exponent, repeated squaring is both quicker than `pow` and nearly as tight.
pub(crate) const SMALL_EXPONENT: f64 = 8.0;

/// Beyond this exponent, no power of a float but 0 and 1 is a float.
const EXACT_EXPONENT: f64 = 1074.0;

fn is_whole(x: f64) -> bool {
    x.floor() == x
}

/// `x^n` by repeated squaring, for a whole `n` other than 0.
fn by_squaring(x: Interval, n: f64) -> Interval {
    let power = Lanes::from(x).powi(n.abs() as u32);
    if n < 0.0 { Lanes::from(Interval::ONE).div(power) } else { power }.into()
}

/// Encloses `x^y` for `x >= 0`, or its limit where `x` is 0 or either is infinite.
fn power_at(x: f64, y: f64) -> Interval {
    if x == 1.0 || y == 0.0 {
        return Interval::ONE;
    }
    let grows = (x > 1.0) == (y > 0.0);
    if x == 0.0 || x.is_infinite() || y.is_infinite() {
        return if grows { Interval::new(f64::MAX, f64::INFINITY) } else { Interval::ZERO };
    }
    let side = if grows { Interval::new(1.0, f64::INFINITY) } else { Interval::new(0.0, 1.0) };
    let power = around(pxfm::f_pow(x, y)).intersect(side);
    if y.abs() > EXACT_EXPONENT || !is_whole(4.0 * y) {
        return power;
    }
    // Roots and products are exact wherever they can be, as in 4^1.5.
    let (mut base, mut exponent) = (Lanes::from(Interval::point(x)), y);
    while !is_whole(exponent) {
        (base, exponent) = (base.sqrt(), 2.0 * exponent);
    }
    power.intersect(by_squaring(base.into(), exponent))
}

impl Interval {
    /// The powers `x^y` where `x > 0`, or `x = 0` and `y > 0`.
    #[must_use]
    pub fn pow(self, exponent: Self) -> Self {
        let (x, y) = (self.intersect(Self::NON_NEGATIVE), exponent);
        if x.is_empty() || y.is_empty() {
            return Self::EMPTY;
        }
        if x.hi() == 0.0 {
            return if y.hi() > 0.0 { Self::ZERO } else { Self::EMPTY };
        }
        let least = |x: f64| power_at(x, if x < 1.0 { y.hi() } else { y.lo() }).lo();
        let greatest = |x: f64| power_at(x, if x < 1.0 { y.lo() } else { y.hi() }).hi();
        if y.lo() >= 0.0 {
            Self::new(least(x.lo()), greatest(x.hi()))
        } else if y.hi() <= 0.0 {
            Self::new(least(x.hi()), greatest(x.lo()))
        } else {
            Self::new(least(x.lo()).min(least(x.hi())), greatest(x.lo()).max(greatest(x.hi())))
        }
    }

    /// The whole powers `xⁿ`, where `0⁰` is 1 and 0 has no negative power.
    #[must_use]
    pub fn powi(self, n: i32) -> Self {
        self.whole_power(f64::from(n))
    }

    fn whole_power(self, n: f64) -> Self {
        if self.is_empty() {
            self
        } else if n == 0.0 {
            Self::ONE
        } else if n.abs() <= SMALL_EXPONENT {
            by_squaring(self, n)
        } else if n % 2.0 == 0.0 {
            self.abs().pow(Self::point(n))
        } else if n > 0.0 {
            rising(self, |x| if x < 0.0 { -power_at(-x, n) } else { power_at(x, n) })
        } else {
            self.pow(Self::point(n)).hull(-(-self).pow(Self::point(n)))
        }
    }

    /// The hull of the whole members.
    pub(crate) fn whole_members(self) -> Self {
        Self::new(self.lo().ceil(), self.hi().floor())
    }

    /// The powers as [`BinaryOp::PowConst`](crate::BinaryOp::PowConst) defines them. An exponent that
    /// is not a point may or may not be whole, so both readings are covered.
    pub(crate) fn pow_const(self, exponent: Self) -> Self {
        let whole = exponent.whole_members();
        if whole.is_empty() {
            self.pow(exponent)
        } else if exponent.is_point() {
            self.whole_power(whole.lo())
        } else if whole.is_point() {
            self.pow(exponent).hull(self.whole_power(whole.lo()))
        } else {
            let of_negatives = (-self).pow(whole);
            let of_zero = if self.contains(0.0) && whole.contains(0.0) { Self::ONE } else { Self::EMPTY };
            self.pow(exponent).hull(of_negatives).hull(-of_negatives).hull(of_zero)
        }
    }
}

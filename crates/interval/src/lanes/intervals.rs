//! Vectors of intervals. The basic operations give the tightest bounds that floats allow.

use pulp::{Scalar, Simd};

use super::{Floats, Mask};
use crate::Interval;

/// A NaN with every bit set, so that selecting it is a plain `or`.
const EMPTY_BOUND: f64 = f64::from_bits(u64::MAX);

/// One interval for each lane. An empty one has two NaN bounds, which sums carry along for free.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd> {
    pub lo: Floats<S>,
    pub hi: Floats<S>,
}

impl From<Interval> for Lanes<Scalar> {
    #[inline(always)]
    fn from(x: Interval) -> Self {
        Self::splat(Scalar, x)
    }
}

impl From<Lanes<Scalar>> for Interval {
    #[inline(always)]
    fn from(x: Lanes<Scalar>) -> Self {
        Self::new(x.lo.get(), x.hi.get())
    }
}

impl<S: Simd> Lanes<S> {
    /// From bounds as [`Interval`] keeps them.
    #[inline(always)]
    pub fn from_bounds(simd: S, lo: S::f64s, hi: S::f64s) -> Self {
        let bounds = Self { lo: Floats(simd, lo), hi: Floats(simd, hi) };
        bounds.only(bounds.is_inhabited())
    }

    #[inline(always)]
    pub fn splat(simd: S, x: Interval) -> Self {
        let (lo, hi) = if x.is_empty() { (EMPTY_BOUND, EMPTY_BOUND) } else { (x.lo(), x.hi()) };
        Self { lo: Floats(simd, simd.splat_f64s(lo)), hi: Floats(simd, simd.splat_f64s(hi)) }
    }

    #[inline(always)]
    pub fn is_inhabited(self) -> Mask<S> {
        self.lo.le(self.hi)
    }

    #[inline(always)]
    pub fn excludes_zero(self) -> Mask<S> {
        self.lo.is_positive() | self.hi.is_negative()
    }

    /// Empties the other lanes.
    #[inline(always)]
    fn only(self, lanes: Mask<S>) -> Self {
        let nan = self.lo.splat(EMPTY_BOUND);
        Self { lo: lanes.select(self.lo, nan), hi: lanes.select(self.hi, nan) }
    }

    #[inline(always)]
    fn select(lanes: Mask<S>, yes: Self, no: Self) -> Self {
        Self { lo: lanes.select(yes.lo, no.lo), hi: lanes.select(yes.hi, no.hi) }
    }

    #[inline(always)]
    pub fn neg(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self { lo: self.lo.zero().max(self.lo.max(-self.hi)), hi: self.hi.max(-self.lo) }
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.min(other.hi) }.only(self.is_inhabited())
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self { lo: self.lo.max(other.lo), hi: self.hi.max(other.hi) }.only(self.is_inhabited())
    }

    #[inline(always)]
    pub fn add(self, other: Self) -> Self {
        Self { lo: self.lo.add_down(other.lo), hi: self.hi.add_up(other.hi) }
    }

    #[inline(always)]
    pub fn sub(self, other: Self) -> Self {
        Self { lo: self.lo.sub_down(other.hi), hi: self.hi.sub_up(other.lo) }
    }

    #[inline(always)]
    pub fn mul(self, other: Self) -> Self {
        // For each bound of `self`: the factors that give its least and its greatest product.
        let swapped = Self { lo: other.hi, hi: other.lo };
        let by_lo = Self::select(self.lo.is_negative(), swapped, other);
        let by_hi = Self::select(self.hi.is_negative(), swapped, other);
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = super::avx512::Avx512::of(self.lo.0) {
            use super::avx512::{DOWN, UP};
            let (a, b) = (avx512.mul::<S, DOWN>(self.lo, by_lo.lo), avx512.mul::<S, DOWN>(self.hi, by_hi.lo));
            let (c, d) = (avx512.mul::<S, UP>(self.lo, by_lo.hi), avx512.mul::<S, UP>(self.hi, by_hi.hi));
            // Empty operands and zero times infinity are rare, and take half of the work below.
            if !avx512.has_nan([a, b, c, d]) {
                return Self { lo: a.min(b), hi: c.max(d) };
            }
        }
        Self {
            lo: -Floats::greater_product_up(-self.lo, by_lo.lo, -self.hi, by_hi.lo),
            hi: Floats::greater_product_up(self.lo, by_lo.hi, self.hi, by_hi.hi),
        }
        .only(self.is_inhabited() & other.is_inhabited())
    }

    #[inline(always)]
    pub fn div(self, other: Self) -> Self {
        let upright = other.hi.is_positive();
        let (a, b) = (Self::select(upright, self, self.neg()), Self::select(upright, other, other.neg()));
        let nearest = b.lo.abs();
        let quotient = Self {
            lo: -(-a.lo).div_up(a.lo.is_negative().select(nearest, b.hi)),
            hi: a.hi.div_up(a.hi.is_positive().select(nearest, b.hi)),
        };
        let pole = b.lo.is_negative() & (a.lo.is_negative() | a.hi.is_positive());
        let entire = Self { lo: a.lo.splat(f64::NEG_INFINITY), hi: a.lo.splat(f64::INFINITY) };
        Self::select(pole, entire, quotient).only(a.is_inhabited() & b.hi.is_positive())
    }

    #[inline(always)]
    pub fn sqr(self) -> Self {
        Self::square_between(self.lo, -self.hi)
    }

    /// `self.sub(other).sqr()`.
    #[inline(always)]
    pub fn sub_sqr(self, other: Self) -> Self {
        Self::square_between(self.lo.sub_down(other.hi), other.lo.sub_down(self.hi))
    }

    #[inline(always)]
    fn square_between(lo: Floats<S>, minus_hi: Floats<S>) -> Self {
        let (nearest, minus_furthest) = (lo.zero().max(lo.max(minus_hi)), lo.min(minus_hi));
        Self { lo: nearest.scale_down(nearest), hi: minus_furthest.scale_up(minus_furthest) }
    }

    /// The product of non-negative intervals, none of whose bounds multiplies zero by infinity.
    #[inline(always)]
    fn scale(self, other: Self) -> Self {
        Self { lo: self.lo.scale_down(other.lo), hi: self.hi.scale_up(other.hi) }
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let zero = self.lo.zero();
        Self { lo: self.lo.max(zero).sqrt_down(), hi: self.hi.sqrt_up() }.only(zero.le(self.hi))
    }

    /// Within a few floats of the tightest bounds, and exact where the squares and their sum are.
    #[inline(always)]
    pub fn hypot(self, other: Self) -> Self {
        const HUGE: f64 = 1e140;
        const TINY: f64 = 1e-140;
        const GROW: f64 = f64::from_bits((1023 + 600) << 52);

        let (a, b) = (self.abs(), other.abs());
        let long = Self { lo: a.lo.max(b.lo), hi: a.hi.max(b.hi) };
        let (huge, tiny) = (a.lo.splat(HUGE), a.lo.splat(TINY));
        let (lo_huge, lo_tiny) = (huge.lt(long.lo), long.lo.lt(tiny) & long.lo.is_positive());
        let (hi_huge, hi_tiny) = (huge.lt(long.hi), long.hi.lt(tiny) & long.hi.is_positive());
        let length = if (lo_huge | lo_tiny | hi_huge | hi_tiny).any() {
            // The squares would overflow or vanish, so each bound is found at another scale.
            let (one, grow, shrink) = (a.lo.splat(1.0), a.lo.splat(GROW), a.lo.splat(1.0 / GROW));
            let there = Self {
                lo: lo_huge.select(shrink, lo_tiny.select(grow, one)),
                hi: hi_huge.select(shrink, hi_tiny.select(grow, one)),
            };
            a.scale(there).length(b.scale(there)).scale(Self { lo: one / there.lo, hi: one / there.hi })
        } else {
            a.length(b)
        };
        // On an axis the length is the other side, exactly.
        let on_axis = a.hi.min(b.hi).eq(a.hi.zero());
        Self { lo: length.lo.max(long.lo), hi: on_axis.select(long.hi, length.hi) }
            .only(a.is_inhabited() & b.is_inhabited())
    }

    #[inline(always)]
    fn length(self, other: Self) -> Self {
        let squares = self.scale(self).add(other.scale(other));
        Self { lo: squares.lo.sqrt_down(), hi: squares.hi.sqrt_up() }
    }

    /// A whole power, `n >= 1`, by repeated squaring: exact wherever the power is a float.
    #[inline(always)]
    pub fn powi(self, n: u32) -> Self {
        if n.is_multiple_of(2) {
            return self.abs().power_of_size(n);
        }
        let (lo, hi) = (self.lo.abs(), self.hi.abs());
        let (of_lo, of_hi) = (Self { lo, hi: lo }.power_of_size(n), Self { lo: hi, hi }.power_of_size(n));
        Self {
            lo: self.lo.is_negative().select(-of_lo.hi, of_lo.lo),
            hi: self.hi.is_negative().select(-of_hi.lo, of_hi.hi),
        }
    }

    #[inline(always)]
    fn power_of_size(self, n: u32) -> Self {
        let mut power = self;
        for bit in (0..n.ilog2()).rev() {
            power = power.scale(power);
            if n >> bit & 1 == 1 {
                power = power.scale(self);
            }
        }
        power
    }
}

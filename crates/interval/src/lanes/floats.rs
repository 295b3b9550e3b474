//! Vectors of floats with directed rounding, computed in round-to-nearest.
//!
//! Each result is stepped to the next float only when an exact test shows that it fell on the wrong
//! side. The tests hold through overflow and underflow, so there is no slow path. AVX-512 needs none of that.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use pulp::{Scalar, Simd};

/// Returns what the `operation` of AVX-512 gives, where that is the kernel.
macro_rules! return_on_avx512 {
    ($operation:ident, $way:ident, $first:expr $(, $second:expr)?) => {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = super::avx512::Avx512::of($first.0) {
            return avx512.$operation::<S, { super::avx512::$way }>($first $(, $second)?);
        }
    };
}

/// Whether the kernel's own `min` and `max` give their second operand on NaN and on a tie of zeros.
pub(crate) const fn has_x86_extrema<S: Simd>() -> bool {
    cfg!(target_arch = "x86_64") && S::F64_LANES > 1
}

/// `pulp`'s own calls a function that is not inlined, which spills every vector.
#[inline(always)]
pub(crate) fn abs<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    simd.transmute_f64s_u64s(simd.and_u64s(simd.transmute_u64s_f64s(x), simd.splat_u64s(u64::MAX >> 1)))
}

/// One float for each lane.
#[derive(Clone, Copy)]
pub(crate) struct Floats<S: Simd>(pub S, pub S::f64s);

/// One truth value for each lane.
#[derive(Clone, Copy)]
pub(crate) struct Mask<S: Simd>(pub S, pub S::m64s);

macro_rules! lanewise {
    ($type:ident: $($trait:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $trait for $type<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
    )*};
}
lanewise!(Floats: Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);
lanewise!(Mask: BitAnd bitand and_m64s, BitOr bitor or_m64s);

impl<S: Simd> Neg for Floats<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0, self.0.neg_f64s(self.1))
    }
}

impl<S: Simd> Not for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0, self.0.not_m64s(self.1))
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub fn select(self, yes: Floats<S>, no: Floats<S>) -> Floats<S> {
        Floats(self.0, self.0.select_f64s(self.1, yes.1, no.1))
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        let simd = self.0;
        if const { size_of::<S::m64s>() == 1 } {
            return pulp::bytemuck::bytes_of(&self.1)[0] != 0;
        }
        super::bits::union::<S>(simd.select_u64s(self.1, simd.splat_u64s(u64::MAX), simd.splat_u64s(0))) != 0
    }
}

impl Floats<Scalar> {
    #[inline(always)]
    pub fn one(x: f64) -> Self {
        Self(Scalar, x)
    }

    #[inline(always)]
    pub fn get(self) -> f64 {
        self.1
    }
}

impl<S: Simd> Floats<S> {
    /// `x` in every lane.
    #[inline(always)]
    pub fn splat(self, x: f64) -> Self {
        Self(self.0, self.0.splat_f64s(x))
    }

    #[inline(always)]
    pub fn zero(self) -> Self {
        self.splat(0.0)
    }

    #[inline(always)]
    pub fn lt(self, other: Self) -> Mask<S> {
        Mask(self.0, self.0.less_than_f64s(self.1, other.1))
    }

    #[inline(always)]
    pub fn le(self, other: Self) -> Mask<S> {
        Mask(self.0, self.0.less_than_or_equal_f64s(self.1, other.1))
    }

    #[inline(always)]
    pub fn eq(self, other: Self) -> Mask<S> {
        Mask(self.0, self.0.equal_f64s(self.1, other.1))
    }

    #[inline(always)]
    pub fn is_negative(self) -> Mask<S> {
        self.lt(self.zero())
    }

    #[inline(always)]
    pub fn is_positive(self) -> Mask<S> {
        self.zero().lt(self)
    }

    /// The greater one, or `other` if either is NaN. Processors' own instructions disagree on NaN.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        if const { has_x86_extrema::<S>() } {
            Self(self.0, self.0.max_f64s(self.1, other.1))
        } else {
            other.lt(self).select(self, other)
        }
    }

    /// The lesser one, or `other` if either is NaN.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        if const { has_x86_extrema::<S>() } {
            Self(self.0, self.0.min_f64s(self.1, other.1))
        } else {
            self.lt(other).select(self, other)
        }
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0, abs(self.0, self.1))
    }

    /// Zero in place of NaN.
    #[inline(always)]
    fn or_zero(self) -> Self {
        self.eq(self).select(self, self.zero())
    }

    /// Whether `a * b + c` is negative in exact arithmetic; false if it has no value.
    ///
    /// A fused result that underflows keeps its sign, and one that cancels is `+0.0`, so the sign bit
    /// is the answer. As integers, `-0.0` to `-inf` are the values up to `-inf`, and NaNs lie above.
    /// Callers never pass a product and a `c` that are both `-0.0`.
    #[inline(always)]
    fn falls_short(a: Self, b: Self, c: Self) -> Mask<S> {
        let simd = a.0;
        let residual = simd.transmute_i64s_f64s(simd.mul_add_f64s(a.1, b.1, c.1));
        let least_nan = simd.splat_i64s(f64::NEG_INFINITY.to_bits().cast_signed() + 1);
        Mask(simd, simd.greater_than_i64s(least_nan, residual))
    }

    /// Adds `step` to the bits of the chosen lanes.
    #[inline(always)]
    fn step(self, lanes: Mask<S>, step: S::u64s) -> Self {
        let simd = self.0;
        let step = simd.select_u64s(lanes.1, step, simd.splat_u64s(0));
        Self(simd, simd.transmute_f64s_u64s(simd.add_u64s(simd.transmute_u64s_f64s(self.1), step)))
    }

    /// The next float away from zero, in the chosen lanes.
    #[inline(always)]
    fn grown(self, lanes: Mask<S>) -> Self {
        self.step(lanes, self.0.splat_u64s(1))
    }

    /// The next float towards zero, in the chosen lanes, which are not zero.
    #[inline(always)]
    fn shrunk(self, lanes: Mask<S>) -> Self {
        self.step(lanes, self.0.splat_u64s(u64::MAX))
    }

    /// The next float up, in the chosen lanes, which are not `-0.0`.
    #[inline(always)]
    fn raised(self, lanes: Mask<S>) -> Self {
        let simd = self.0;
        self.step(
            lanes,
            simd.select_u64s(self.is_negative().1, simd.splat_u64s(u64::MAX), simd.splat_u64s(1)),
        )
    }

    /// The next float down, in the chosen lanes, which are not zero.
    #[inline(always)]
    fn lowered(self, lanes: Mask<S>) -> Self {
        let simd = self.0;
        self.step(
            lanes,
            simd.select_u64s(self.is_positive().1, simd.splat_u64s(u64::MAX), simd.splat_u64s(1)),
        )
    }

    /// Taking the larger term from the sum is exact, and rounding the other difference cannot mislead.
    #[inline(always)]
    pub fn add_up(self, other: Self) -> Self {
        return_on_avx512!(add, UP, self, other);
        let sum = self + other;
        sum.raised((sum - self).lt(other) | (sum - other).lt(self))
    }

    #[inline(always)]
    pub fn add_down(self, other: Self) -> Self {
        return_on_avx512!(add, DOWN, self, other);
        let sum = self + other;
        sum.lowered(other.lt(sum - self) | self.lt(sum - other))
    }

    #[inline(always)]
    pub fn sub_up(self, other: Self) -> Self {
        return_on_avx512!(sub, UP, self, other);
        self.add_up(-other)
    }

    #[inline(always)]
    pub fn sub_down(self, other: Self) -> Self {
        return_on_avx512!(sub, DOWN, self, other);
        self.add_down(-other)
    }

    /// The product of two non-negative numbers, or a square, rounded up.
    #[inline(always)]
    pub fn scale_up(self, other: Self) -> Self {
        return_on_avx512!(mul, UP, self, other);
        let product = self * other;
        product.grown(Self::falls_short(-self, other, product))
    }

    /// The product of two non-negative numbers, rounded down.
    #[inline(always)]
    pub fn scale_down(self, other: Self) -> Self {
        return_on_avx512!(mul, DOWN, self, other);
        let product = self * other;
        product.shrunk(Self::falls_short(self, other, -product))
    }

    /// The greater of `a * b` and `c * d`, rounded up. Zero times infinity is zero.
    #[inline(always)]
    pub fn greater_product_up(a: Self, b: Self, c: Self, d: Self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx512) = super::avx512::Avx512::of(a.0) {
            use super::avx512::UP;
            return avx512.mul::<S, UP>(a, b).or_zero().max(avx512.mul::<S, UP>(c, d).or_zero());
        }
        let greater = (a * b).or_zero().max((c * d).or_zero()) + a.zero();
        greater.raised(Self::falls_short(-a, b, greater) | Self::falls_short(-c, d, greater))
    }

    /// The quotient by a divisor whose sign bit is clear, rounded up.
    #[inline(always)]
    pub fn div_up(self, divisor: Self) -> Self {
        return_on_avx512!(div, UP, self, divisor);
        let quotient = self / divisor;
        quotient.raised(Self::falls_short(quotient, divisor, -self))
    }

    #[inline(always)]
    pub fn sqrt_up(self) -> Self {
        return_on_avx512!(sqrt, UP, self);
        let root = Self(self.0, self.0.sqrt_f64s(self.1));
        root.grown(Self::falls_short(root, root, -self))
    }

    /// The root of a number whose sign bit is clear, rounded down.
    #[inline(always)]
    pub fn sqrt_down(self) -> Self {
        return_on_avx512!(sqrt, DOWN, self);
        let root = Self(self.0, self.0.sqrt_f64s(self.1));
        root.shrunk(Self::falls_short(-root, root, self))
    }
}

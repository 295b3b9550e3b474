//! A vector of floats with ordinary operators, so that formulas read as formulas.

use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::{Simd, bytemuck};

use crate::lanes::{abs, has_x86_extrema};

/// One float for each lane. Every operation rounds to nearest.
#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd> {
    pub simd: S,
    pub raw: S::f64s,
}

/// One truth value for each lane. A comparison with NaN is false.
#[derive(Clone, Copy)]
pub(super) struct Mask<S: Simd> {
    simd: S,
    raw: S::m64s,
}

/// Lanes, or a float that stands for itself in every lane.
pub(super) trait Spread<S: Simd>: Copy {
    fn spread(self, simd: S) -> S::f64s;
}

impl<S: Simd> Spread<S> for f64 {
    #[inline(always)]
    fn spread(self, simd: S) -> S::f64s {
        simd.splat_f64s(self)
    }
}

impl<S: Simd> Spread<S> for Lanes<S> {
    #[inline(always)]
    fn spread(self, _: S) -> S::f64s {
        self.raw
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $simd_method:ident) => {
        impl<S: Simd, T: Spread<S>> $name<T> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                self.with(self.simd.$simd_method(self.raw, other.spread(self.simd)))
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.with(self.simd.neg_f64s(self.raw))
    }
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self { simd, raw: simd.splat_f64s(value) }
    }

    #[inline(always)]
    pub fn with(self, raw: S::f64s) -> Self {
        Self { simd: self.simd, raw }
    }

    #[inline(always)]
    pub fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    pub fn get(self, lane: usize) -> f64 {
        bytemuck::cast_slice(std::slice::from_ref(&self.raw))[lane]
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: f64) {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.raw))[lane] = value;
    }

    #[inline(always)]
    pub fn map_bits(mut self, map: impl Fn(u64) -> u64) -> Self {
        for lane in 0..S::F64_LANES {
            self.set(lane, f64::from_bits(map(self.get(lane).to_bits())));
        }
        self
    }

    /// `self * factor + term`, rounded once. Without FMA that is slow, but every kernel must give the same bits.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Spread<S>, term: impl Spread<S>) -> Self {
        self.with(self.simd.mul_add_f64s(self.raw, factor.spread(self.simd), term.spread(self.simd)))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.with(abs(self.simd, self.raw))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.with(self.simd.sqrt_f64s(self.raw))
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        self.constant(1.0) / self
    }

    /// The greater one, or `other` if either is NaN.
    #[inline(always)]
    pub fn max(self, other: impl Spread<S>) -> Self {
        if const { has_x86_extrema::<S>() } {
            self.with(self.simd.max_f64s(self.raw, other.spread(self.simd)))
        } else {
            self.above(other).select(self, other)
        }
    }

    /// The lesser one, or `other` if either is NaN.
    #[inline(always)]
    pub fn min(self, other: impl Spread<S>) -> Self {
        if const { has_x86_extrema::<S>() } {
            self.with(self.simd.min_f64s(self.raw, other.spread(self.simd)))
        } else {
            self.below(other).select(self, other)
        }
    }

    #[inline(always)]
    pub fn below(self, other: impl Spread<S>) -> Mask<S> {
        Mask { simd: self.simd, raw: self.simd.less_than_f64s(self.raw, other.spread(self.simd)) }
    }

    #[inline(always)]
    pub fn at_most(self, other: Self) -> Mask<S> {
        Mask { simd: self.simd, raw: self.simd.less_than_or_equal_f64s(self.raw, other.raw) }
    }

    #[inline(always)]
    pub fn above(self, other: impl Spread<S>) -> Mask<S> {
        Mask { simd: self.simd, raw: self.simd.less_than_f64s(other.spread(self.simd), self.raw) }
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub fn select(self, if_true: impl Spread<S>, if_false: impl Spread<S>) -> Lanes<S> {
        let simd = self.simd;
        Lanes { simd, raw: simd.select_f64s(self.raw, if_true.spread(simd), if_false.spread(simd)) }
    }

    #[inline(always)]
    pub fn or(self, other: Self) -> Self {
        Self { simd: self.simd, raw: self.simd.or_m64s(self.raw, other.raw) }
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self { simd: self.simd, raw: self.simd.and_m64s(self.raw, other.raw) }
    }

    #[inline(always)]
    pub fn bits(self) -> crate::lanes::Mask<S> {
        crate::lanes::Mask(self.simd, self.raw)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.bits().any()
    }
}

/// Zeroed floats that start on a cache line, so that no vector straddles two.
#[derive(Debug)]
pub(super) struct AlignedFloats {
    storage: Vec<f64>,
    start: usize,
}

impl AlignedFloats {
    const LINE: usize = 64 / size_of::<f64>();

    pub fn zeroed(len: usize) -> Self {
        let mut storage = vec![0.0; len + Self::LINE];
        let start = storage.as_ptr().align_offset(64).min(Self::LINE);
        storage.truncate(start + len);
        Self { storage, start }
    }

    #[inline(always)]
    pub fn floats(&self) -> &[f64] {
        &self.storage[self.start..]
    }

    #[inline(always)]
    pub fn floats_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start..]
    }

    #[inline(always)]
    pub fn vectors_mut<S: Simd>(&mut self) -> &mut [S::f64s] {
        bytemuck::cast_slice_mut(self.floats_mut())
    }
}

impl Clone for AlignedFloats {
    fn clone(&self) -> Self {
        let mut copy = Self::zeroed(self.floats().len());
        copy.floats_mut().copy_from_slice(self.floats());
        copy
    }
}

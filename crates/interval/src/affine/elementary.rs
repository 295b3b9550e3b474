//! The exponential, the logarithm, the sine, the cosine and `sinc` of many floats at once, with proved errors.
//!
//! Below, `u` is 2⁻⁵³. Horner's rule on `n` rounded coefficients, with a rounded argument, errs by less than
//! `3 n u` times the sum of the terms' sizes, with or without fused multiplication.

use std::f64::consts::{FRAC_1_PI, FRAC_1_SQRT_2, LN_2, LOG2_E, PI};

use pulp::Simd;

use super::lanes::Lanes;

/// Bounds the relative error of [`exp`] and [`ln`]: `256u`.
pub(super) const RELATIVE_ERROR: f64 = 128.0 * f64::EPSILON;

/// Bounds the absolute error of [`sin_cos`]: `128u`.
pub(super) const WAVE_ERROR: f64 = 64.0 * f64::EPSILON;

/// Bounds the absolute error of each result of [`sinc`], times `max(1, |x|)`: `1024u`.
pub(super) const SINC_ERROR: f64 = 8.0 * WAVE_ERROR;

/// Adding this rounds a float below 2⁵¹ to a whole number, which the low bits of the sum then hold.
pub(super) const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// The first 27 bits of `x`. Its product with a whole number up to 2²⁶ is exact.
const fn head(x: f64) -> f64 {
    f64::from_bits(x.to_bits() >> 26 << 26)
}

/// `signⁱ / (first + i step)!`. Each factorial used is a float, so each coefficient rounds once.
const fn taylor<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let mut coefficients = [0.0; N];
    let (mut index, mut order, mut factorial, mut numerator) = (0, 0, 1.0, 1.0);
    while index < N {
        while order < first + index * step {
            order += 1;
            factorial *= order as f64;
        }
        coefficients[index] = numerator / factorial;
        numerator *= sign;
        index += 1;
    }
    coefficients
}

#[inline(always)]
fn horner<S: Simd, const N: usize>(x: Lanes<S>, coefficients: &[f64; N]) -> Lanes<S> {
    let mut sum = x.constant(coefficients[N - 1]);
    for index in 1..N {
        sum = sum.mul_add(x, coefficients[N - 1 - index]);
    }
    sum
}

/// `eˣ` for `x >= -700`; infinite above 700.
///
/// `x = k ln 2 + r` with `|r| < 0.347`, and `r` errs by less than `u`. Thirteen terms leave out less than
/// `3u` of `eʳ`, and rounding adds less than `39u e^0.347 / e^-0.347 < 79u` of it.
#[inline(always)]
pub(super) fn exp<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    const LN_2_TAIL: f64 = (LN_2 - head(LN_2)) + 2.319_046_813_846_299_6e-17;
    let rounded = x.mul_add(LOG2_E, ROUNDER);
    let k = rounded - ROUNDER;
    let r = k.mul_add(-LN_2_TAIL, k.mul_add(-head(LN_2), x));
    let power_of_two = rounded.map_bits(|bits| bits.wrapping_add(1023) << 52);
    x.above(700.0).select(f64::INFINITY, horner(r, &const { taylor::<13>(0, 1, 1.0) }) * power_of_two)
}

/// `ln x` for a positive normal `x`.
///
/// `x = 2ᵏ m` with `m` between `√½` and `√2`, and `ln m = 2 atanh s` for `s = (m - 1) / (m + 1)`. As
/// `|s| < 0.172`, ten terms leave out less than `u` of it, and rounding adds less than `36u`. Adding
/// `k ln 2` can halve the larger term but no more, so the total stays below `45u`.
#[inline(always)]
pub(super) fn ln<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    const ATANH: [f64; 10] = {
        let (mut coefficients, mut index) = ([0.0; 10], 0);
        while index < 10 {
            coefficients[index] = 2.0 / (2 * index + 1) as f64;
            index += 1;
        }
        coefficients
    };
    const LEAST: u64 = FRAC_1_SQRT_2.to_bits();
    const CARRY: u64 = 1f64.to_bits() - LEAST;
    let k = x.map_bits(|bits| (bits.wrapping_add(CARRY) >> 52) | ROUNDER.to_bits()) - (ROUNDER + 1023.0);
    let m = x.map_bits(|bits| (bits.wrapping_add(CARRY) & ((1 << 52) - 1)) + LEAST);
    let s = (m - 1.0) / (m + 1.0);
    k.mul_add(LN_2, horner(s * s, &ATANH) * s)
}

/// The sine and the cosine of a finite `x`.
///
/// `x = k π + r` with `|r| < 1.571`, and for `|k| <= 2²⁶` the computed `r` errs by less than `12u`. Ten
/// terms leave out less than `32u`, and rounding adds less than `30u cosh 1.571 < 76u`.
#[inline(always)]
pub(super) fn sin_cos<S: Simd>(x: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    const PI_TAIL: f64 = (PI - head(PI)) + 1.224_646_799_147_353_2e-16;
    const LIMIT: f64 = 2e8;
    let rounded = x.mul_add(FRAC_1_PI, ROUNDER);
    let k = rounded - ROUNDER;
    let r = k.mul_add(-PI_TAIL, k.mul_add(-head(PI), x));
    let sign = rounded.map_bits(|bits| (bits << 63) | 1f64.to_bits());
    let mut sin = horner(r * r, &const { taylor::<10>(1, 2, -1.0) }) * (r * sign);
    let mut cos = horner(r * r, &const { taylor::<10>(0, 2, -1.0) }) * sign;
    if x.abs().above(LIMIT).any() {
        for lane in 0..S::F64_LANES {
            if x.get(lane).abs() > LIMIT {
                // Within an ulp each.
                let (far_sin, far_cos) = pxfm::f_sincos(x.get(lane));
                sin.set(lane, far_sin);
                cos.set(lane, far_cos);
            }
        }
    }
    (sin, cos)
}

/// `sinc x` and its first two derivatives, for a finite `x`.
///
/// All follow from `q = (cos x - sinc x) / x²`: the first is `q x`, and the second `-sinc x - 2 q`. Below 1,
/// ten terms of the series of `sinc x` and of `q` leave out less than `u`, and rounding adds less than `36u`.
/// From 1 on, the three take in the error of [`sin_cos`] once, twice and five times, each divided by `|x|`.
#[inline(always)]
pub(super) fn sinc<S: Simd>(x: Lanes<S>) -> [Lanes<S>; 3] {
    const Q: [f64; 10] = {
        let (mut coefficients, mut index) = (taylor::<10>(3, 2, -1.0), 0);
        while index < 10 {
            coefficients[index] *= -2.0 * (index + 1) as f64;
            index += 1;
        }
        coefficients
    };
    let ((sin, cos), near) = (sin_cos(x), x.abs().below(1.0));
    let value = near.select(horner(x * x, &const { taylor::<10>(1, 2, -1.0) }), sin / x);
    let (near_q, far_slope) = (horner(x * x, &Q), (cos - value) / x);
    [value, near.select(near_q * x, far_slope), near.select(near_q, far_slope / x).mul_add(-2.0, -value)]
}

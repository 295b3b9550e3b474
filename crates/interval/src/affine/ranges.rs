//! The ranges of common functions on broad intervals, from the same polynomials as the affine forms.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use pulp::Simd;

use super::elementary::{self, RELATIVE_ERROR, ROUNDER, WAVE_ERROR};
use super::lanes::{Lanes, Mask};
use crate::{UnaryOp, lanes};

/// Within this, the polynomial serves for an exponential. Beyond the next, it is no float of either kind.
const MODEST_EXPONENT: f64 = 690.0;
const HUGE_EXPONENT: f64 = 746.0;

/// The bounds of `Sin`, `Cos`, `Exp` or `Ln`, and the lanes in which they hold. Those are the broad ones, where
/// they are nearly as good as the scalar function's.
#[inline(always)]
pub(crate) fn range<S: Simd>(simd: S, op: UnaryOp, [lo, hi]: [S::f64s; 2]) -> ([S::f64s; 2], lanes::Mask<S>) {
    let (lo, hi) = (Lanes { simd, raw: lo }, Lanes { simd, raw: hi });
    let is_broad = (hi - lo).above((lo.abs().min(hi.abs()) + 1.0) * 1e-6);
    let ((low, high), applies) = match op {
        UnaryOp::Sin | UnaryOp::Cos => {
            let crest = if op == UnaryOp::Sin { FRAC_PI_2 } else { 0.0 };
            (wave(lo, hi, crest), lo.above(-1e6).and(hi.below(1e6)).and(avoids(lo, hi, 0.0)))
        }
        UnaryOp::Exp => (exp(lo, hi), is_plain_exponent(lo).and(is_plain_exponent(hi))),
        _ => {
            (widened(elementary::ln(lo), elementary::ln(hi)), is_plain_base(lo, hi).and(avoids(lo, hi, 1.0)))
        }
    };
    ([low.raw, high.raw], is_broad.and(applies).bits())
}

/// The same for a power of a positive base, which is `exp(exponent ln base)`.
#[inline(always)]
pub(crate) fn power<S: Simd>(
    simd: S,
    [lo, hi]: [S::f64s; 2],
    exponent: lanes::Lanes<S>,
) -> ([S::f64s; 2], lanes::Mask<S>) {
    let (lo, hi) = (Lanes { simd, raw: lo }, Lanes { simd, raw: hi });
    let (low, high) = widened(elementary::ln(lo), elementary::ln(hi));
    let product = exponent.mul(lanes::Lanes::from_bounds(simd, low.raw, high.raw));
    let (bounds, holds) = range(simd, UnaryOp::Exp, [product.lo.1, product.hi.1]);
    (bounds, holds & is_plain_base(lo, hi).bits())
}

/// An end at which the function is exact is left to the scalar one.
#[inline(always)]
fn avoids<S: Simd>(lo: Lanes<S>, hi: Lanes<S>, exact_at: f64) -> Mask<S> {
    (lo - exact_at).abs().min((hi - exact_at).abs()).above(0.0)
}

#[inline(always)]
fn is_plain_base<S: Simd>(lo: Lanes<S>, hi: Lanes<S>) -> Mask<S> {
    lo.above(1e-300).and(hi.below(1e300)).and(lo.at_most(hi))
}

#[inline(always)]
fn is_plain_exponent<S: Simd>(x: Lanes<S>) -> Mask<S> {
    x.abs().below(MODEST_EXPONENT).or(x.abs().above(HUGE_EXPONENT))
}

#[inline(always)]
fn exp<S: Simd>(lo: Lanes<S>, hi: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    const NEARLY_LEAST: f64 = f64::from_bits(4);
    const NEARLY_GREATEST: f64 = f64::from_bits(f64::MAX.to_bits() - 4);
    let (least, most) = (-MODEST_EXPONENT, MODEST_EXPONENT);
    let (low, high) =
        widened(elementary::exp(lo.max(least).min(most)), elementary::exp(hi.max(least).min(most)));
    let low = lo
        .below(0.0)
        .select(lo.below(least).select(0.0, low), lo.above(most).select(NEARLY_GREATEST, low.max(1.0)));
    let high = hi.above(0.0).select(
        hi.above(most).select(f64::INFINITY, high),
        hi.below(least).select(NEARLY_LEAST, high.min(1.0)),
    );
    (low, high)
}

#[inline(always)]
fn widened<S: Simd>(lo: Lanes<S>, hi: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    (lo - lo.abs() * (2.0 * RELATIVE_ERROR), hi + hi.abs() * (2.0 * RELATIVE_ERROR))
}

/// A wave is the cosine of the distance to its nearest crest, and that distance lies in `[0, π]`.
#[inline(always)]
fn wave<S: Simd>(lo: Lanes<S>, hi: Lanes<S>, crest: f64) -> (Lanes<S>, Lanes<S>) {
    let phase = (lo + hi) * 0.5 - crest;
    let turns = phase.mul_add(1.0 / TAU, ROUNDER) - ROUNDER;
    let distance = turns.mul_add(-TAU, phase).abs();
    // A dozen roundings, and those of the constants, move the ends by less than this.
    let radius = (hi - lo) * 0.5 + (lo.abs() + hi.abs() + 8.0) * (8.0 * f64::EPSILON);
    let (nearest, farthest) = ((distance - radius).max(0.0).min(PI), (distance + radius).min(PI));
    let (bottom, top) = (elementary::sin_cos(farthest).1, elementary::sin_cos(nearest).1);
    ((bottom - 2.0 * WAVE_ERROR).max(-1.0), (top + 2.0 * WAVE_ERROR).min(1.0))
}

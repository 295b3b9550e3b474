//! The ranges of common functions on broad intervals, from the same polynomials as the affine forms.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use pulp::Simd;

use super::elementary::{self, RELATIVE_ERROR, ROUNDER, WAVE_ERROR};
use super::lanes::Lanes;
use crate::UnaryOp;

/// Whether [`range`] encloses `op` on `[lo, hi]`, and is then nearly as good as the scalar function.
/// Narrow intervals and ends at which the function is exact are left to that.
#[inline(always)]
pub(crate) fn is_broad(op: UnaryOp, lo: f64, hi: f64) -> bool {
    let (least, most, exact_at) = match op {
        UnaryOp::Sin | UnaryOp::Cos => (-1e6, 1e6, 0.0),
        UnaryOp::Exp => (-690.0, 690.0, 0.0),
        _ => (1e-300, 1e300, 1.0),
    };
    least < lo && hi < most && hi - lo > 1e-6 * (1.0 + lo.abs()) && lo != exact_at && hi != exact_at
}

/// The bounds of `Sin`, `Cos`, `Exp` or `Ln`. Lanes that are not [broad](is_broad) get any value.
#[inline(always)]
pub(crate) fn range<S: Simd>(simd: S, op: UnaryOp, [lo, hi]: [S::f64s; 2]) -> [S::f64s; 2] {
    let (lo, hi) = (Lanes { simd, raw: lo }, Lanes { simd, raw: hi });
    let (lo, hi) = match op {
        UnaryOp::Sin => wave(lo, hi, FRAC_PI_2),
        UnaryOp::Cos => wave(lo, hi, 0.0),
        UnaryOp::Exp => widened(elementary::exp(lo), elementary::exp(hi)),
        _ => widened(elementary::ln(lo), elementary::ln(hi)),
    };
    [lo.raw, hi.raw]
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

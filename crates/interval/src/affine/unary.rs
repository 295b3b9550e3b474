//! Lines that enclose the common functions of one argument, on the range `c ± r`.
//!
//! `form.rs` says which rounding errors they may leave unmentioned. A radius that is not finite voids the
//! result there, so nothing here has to preserve it.

use pulp::Simd;

use super::elementary::{self, RELATIVE_ERROR};
use super::form::{Line, PAD, TINY};
use super::lanes::Lanes;
use crate::functions::SINC_RANGE;

/// `(c + d)² = c² + 2 c d + d²`, and `d²` is `r²/2 ± r²/2`.
#[inline(always)]
pub(super) fn sqr<S: Simd>(c: Lanes<S>, r: Lanes<S>) -> Line<Lanes<S>> {
    let remainder = r * 0.5 * r;
    Line { centre: c.mul_add(c, remainder), factor: c + c, remainder }
}

/// With `m = max(r, |c|)` and `k = c / m`, the chord gives `k c <= |c + d| - k d <= m`.
#[inline(always)]
pub(super) fn abs<S: Simd>(c: Lanes<S>, r: Lanes<S>) -> Line<Lanes<S>> {
    let reach = (r + TINY).max(c.abs());
    let factor = c / reach;
    let remainder = (reach - factor * c) * 0.5;
    Line { centre: reach - remainder, factor, remainder }
}

/// Between `l²` and `h²`, the root exceeds its chord `(x + l h) / (l + h)` by at most
/// `(h - l)² / 4 (l + h)`. `never_negative` says that the argument cannot be below 0, whatever its range.
#[inline(always)]
pub(super) fn sqrt<S: Simd>(c: Lanes<S>, r: Lanes<S>, never_negative: bool) -> Line<Lanes<S>> {
    let least = if never_negative { (c - r).max(0.0) } else { c - r };
    // A negative `least` gives NaN. `TINY` keeps the factor too small to magnify an underflow.
    let low = least.sqrt() * (1.0 - PAD);
    let high = (c + r + TINY).sqrt() * (1.0 + PAD);
    let factor = (low + high).recip();
    let remainder = (high - low) * factor * (high - low) * 0.125;
    Line { centre: low.mul_add(high, c).mul_add(factor, remainder), factor, remainder }
}

/// An upper bound of `r / |c|`, or NaN unless that is below 1.
#[inline(always)]
fn relative_radius<S: Simd>(r: Lanes<S>, inverse: Lanes<S>) -> Lanes<S> {
    let ratio = r * inverse.abs() * (1.0 + PAD);
    ratio.below(1.0).select(ratio, f64::NAN)
}

/// `1 / (1 + τ) = 1 - τ + τ² / (1 + τ)`, where `τ = d / c`.
#[inline(always)]
pub(super) fn recip<S: Simd>(c: Lanes<S>, r: Lanes<S>) -> Line<Lanes<S>> {
    let inverse = c.recip();
    let t = relative_radius(r, inverse);
    let half_gap = t * t / t.mul_add(-2.0, 2.0) * inverse;
    // The factor may have underflowed, and the radius magnifies what it lost.
    Line {
        centre: inverse + half_gap,
        factor: -(inverse * inverse),
        remainder: r.mul_add(TINY, half_gap.abs()),
    }
}

/// `τ - ln(1 + τ)` lies between 0 and its value at `τ = -t`, which is `t²/2 + t³/3 + t⁴/4 + …`.
#[inline(always)]
pub(super) fn ln<S: Simd>(c: Lanes<S>, r: Lanes<S>) -> Line<Lanes<S>> {
    let factor = c.above(TINY).select(c.recip(), f64::NAN);
    let t = relative_radius(r, factor);
    // Up to ½, the terms after t³/3 sum to less than t⁴/2.
    let mut gap = t * t * t.mul_add(0.5, 1.0 / 3.0).mul_add(t, 0.5);
    let wide = t.above(0.5);
    if wide.any() {
        gap = wide.select(elementary::ln(-t + 1.0) * -(1.0 + 2.0 * RELATIVE_ERROR) - t, gap);
    }
    let value = elementary::ln(c);
    Line {
        centre: gap.mul_add(-0.5, value),
        factor,
        remainder: value.abs().mul_add(RELATIVE_ERROR, gap * 0.5),
    }
}

/// The excess of `e^(c + d)` over its tangent lies between 0 and its value at `d = r`.
#[inline(always)]
pub(super) fn exp<S: Simd>(c: Lanes<S>, r: Lanes<S>) -> Line<Lanes<S>> {
    // Below this the line is 0 instead of the tangent.
    const FLOOR: f64 = -600.0;
    let vanishing = c.below(FLOOR);
    let value = vanishing.select(0.0, elementary::exp(c.max(FLOOR)));
    // Up to ½, the terms after r³/6 sum to less than r⁴/20.
    let mut gap = value * (r * r) * r.mul_add(0.05, 1.0 / 6.0).mul_add(r, 0.5);
    let wide = vanishing.or(r.above(0.5));
    if wide.any() {
        // The rounding of `c + r` changes its exponential by less than 700u.
        let top = elementary::exp((c + r).max(FLOOR)) * (1.0 + 1e-12);
        gap = wide.select(top - r.mul_add(value, value), gap);
    }
    let remainder = (r.mul_add(value, value) + gap).mul_add(2.0 * RELATIVE_ERROR, gap * 0.5);
    Line { centre: gap.mul_add(0.5, value), factor: value, remainder }
}

/// The sine, or the cosine if `cosine` is set, of an argument with this error term.
///
/// Either is `v cos d + w sin d`, where `v` and `w` are its value and its derivative at `c`. Then `cos d` is
/// `1 - h ± h` for `h = min(r²/4, 1)`, and `sin d` is within `r³/24 + r⁵/120` of `(1 - r²/8) d`.
#[inline(always)]
pub(super) fn wave<S: Simd>(c: Lanes<S>, r: Lanes<S>, error: Lanes<S>, cosine: bool) -> Line<Lanes<S>> {
    let (sin, cos) = elementary::sin_cos(c);
    let (value, derivative) = if cosine { (cos, -sin) } else { (sin, cos) };
    let square = r * r;
    let sag = (square * 0.25).min(1.0);
    let bend = square * r * square.mul_add(1.0 / 120.0, 1.0 / 24.0);
    let factor = derivative * square.mul_add(-0.125, 1.0);
    // The constant covers the errors of `v` and `w`, and cancellation in the centre and the factor.
    let remainder = value.abs().mul_add(sag, derivative.abs().mul_add(bend, 3.0 * elementary::WAVE_ERROR));
    let useful = factor.abs().mul_add(error, remainder).below(1.0);
    Line {
        centre: useful.select(value - value * sag, 0.0),
        factor: useful.select(factor, 0.0),
        remainder: useful.select(remainder, 1.0),
    }
}

/// `sinc`, of an argument with this error term, by its parabola at `c`.
///
/// Its third derivative is `∫ t³ sin(t x) dt` over [0, 1], whose size is at most `¼`, and at most `2 / |x|`.
/// On a wide range the line is flat: `sinc x` is no larger than `1 / |x|`.
#[inline(always)]
pub(super) fn sinc<S: Simd>(c: Lanes<S>, r: Lanes<S>, error: Lanes<S>) -> Line<Lanes<S>> {
    let [value, factor, curvature] = elementary::sinc(c);
    let envelope = (c.abs() - r).max(1.0).recip() * (1.0 + PAD);
    let sag = curvature * 0.25 * r * r;
    let bend = (envelope * 2.0).min(0.25) * r * r * r * (1.0 / 6.0);
    let rounding = r.mul_add(r + 1.0, 1.0) * envelope.mul_add(elementary::SINC_ERROR, TINY);
    let remainder = sag.abs() + bend + rounding;

    let bottom = (-envelope).max(SINC_RANGE.lo());
    let spread = (envelope - bottom) * 0.5;
    let useful = factor.abs().mul_add(error, remainder).below(spread);
    Line {
        centre: useful.select(value + sag, (envelope + bottom) * 0.5),
        factor: useful.select(factor, 0.0),
        remainder: useful.select(remainder, spread),
    }
}

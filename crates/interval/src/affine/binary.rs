//! Operations on two or three forms. `form.rs` says which rounding errors they may leave unmentioned.

use std::f64::consts::PI;

use pulp::Simd;

use super::form::{Form, Line, PAD, Register, TINY, Term, growth, sum_error};
use super::lanes::Lanes;

/// `a + sign b`, where `sign` is 1 or -1.
#[inline(always)]
pub(super) fn add<S: Simd>(out: Register<'_, S>, a: Form<'_, S>, b: Form<'_, S>, sign: Lanes<S>) {
    let centre = b.centre.mul_add(sign, a.centre);
    for axis in 0..a.width() {
        out.set_slope(axis, b.slope(axis).mul_add(sign, a.slope(axis)));
    }
    let spread = out.sum_slopes();
    out.set_head(centre, sum_error(a.error + b.error, centre.abs() + spread), spread);
}

/// The line of `a` times a number within `error` of `factor`.
#[inline(always)]
pub(super) fn scale<S: Simd>(
    a: Form<'_, S>,
    radius: Lanes<S>,
    factor: Lanes<S>,
    error: Lanes<S>,
) -> Line<Lanes<S>> {
    Line { centre: a.centre * factor, factor, remainder: (a.centre.abs() + radius) * error }
}

/// `a b`. Each square `eⱼ²` in the product of the deviations is `½ ± ½`, not `0 ± 1`. There are none
/// unless the two `share_axes`.
#[inline(always)]
pub(super) fn multiply<S: Simd>(out: Register<'_, S>, a: Form<'_, S>, b: Form<'_, S>, share_axes: bool) {
    let (mut squares, mut squares_size) = (a.centre.constant(0.0), a.centre.constant(0.0));
    if share_axes {
        for axis in 0..a.width() {
            let product = a.slope(axis) * b.slope(axis);
            squares = squares + product;
            squares_size = squares_size + product.abs();
        }
    }
    let a_term = Term { form: a, radius: a.radius(), factor: b.centre };
    let b_term = Term { form: b, radius: b.radius(), factor: a.centre };
    // The slack in the two radii covers the rounding of both sums.
    let remainder = squares_size.mul_add(-0.5, a_term.radius * b_term.radius);
    out.set_plane(squares.mul_add(0.5, a.centre * b.centre), a_term, b_term, remainder);
}

/// `max(a, b)` if `sign` is 1, and `min(a, b)` if it is -1.
///
/// Both are `(a + b ± |a - b|) / 2`. With `a - b` in `c ± r`, `m = max(r, |c|)` and `k = c / m`, the chord
/// gives `0 <= |a - b| - k (a - b) <= m - k c`.
#[inline(always)]
pub(super) fn extremum<S: Simd>(out: Register<'_, S>, a: Form<'_, S>, b: Form<'_, S>, sign: Lanes<S>) {
    let lead = a.centre - b.centre;
    let mut spread = a.error + b.error + TINY;
    for axis in 0..a.width() {
        spread = spread + (a.slope(axis) - b.slope(axis)).abs();
    }
    let spread = spread * growth(a.width());
    let reach = spread.max(lead.abs());
    let tilt = lead / reach;
    let half_gap = (reach - tilt * lead) * 0.25;
    let a_term = Term { form: a, radius: a.radius(), factor: (tilt * sign).mul_add(0.5, 0.5) };
    let b_term = Term { form: b, radius: b.radius(), factor: (tilt * sign).mul_add(-0.5, 0.5) };
    let centre = a.centre.mul_add(a_term.factor, b.centre.mul_add(b_term.factor, half_gap * sign));
    // Where one side always wins, the factors are 0 and 1 and nothing above has rounded.
    let rounding = lead.abs().above(spread).select(0.0, reach * PAD);
    out.set_plane(centre, a_term, b_term, half_gap + rounding);
}

/// The plane vector `(x, y)`, seen along and across the direction of its centre.
struct Polar<S: Simd> {
    distance: Lanes<S>,
    cos: Lanes<S>,
    sin: Lanes<S>,
    /// Bounds of the deviation's two components, short by a few `u` times the radii at most.
    along: Lanes<S>,
    across: Lanes<S>,
}

/// Squares of numbers above this do not underflow.
const NEAR_ORIGIN: f64 = 1e-120;

impl<S: Simd> Polar<S> {
    #[inline(always)]
    fn new(x: Form<'_, S>, y: Form<'_, S>) -> Self {
        let distance = x.centre.mul_add(x.centre, y.centre * y.centre).sqrt();
        let inverse = distance.recip();
        let (cos, sin) = (x.centre * inverse, y.centre * inverse);
        let mut along = cos.abs().mul_add(x.error, sin.abs() * y.error);
        let mut across = sin.abs().mul_add(x.error, cos.abs() * y.error);
        for axis in 0..x.width() {
            along = along + cos.mul_add(x.slope(axis), sin * y.slope(axis)).abs();
            across = across + cos.mul_add(y.slope(axis), -(sin * x.slope(axis))).abs();
        }
        let growth = growth(x.width());
        Self { distance, cos, sin, along: along * growth, across: across * growth }
    }
}

/// The length of a vector, as a line in its component `s` along the direction of its centre.
///
/// It is `sqrt(s² + p²)`, with `s` in `distance ± along` and `p²` up to `across_squared`. For
/// `k = distance / max(distance, along)`, its excess over `k s` is never negative, and is greatest at the
/// least `s`. `radii` is the sum of the components' radii.
#[inline(always)]
fn length<S: Simd>(
    distance: Lanes<S>,
    along: Lanes<S>,
    across_squared: Lanes<S>,
    radii: Lanes<S>,
) -> Line<Lanes<S>> {
    let factor = distance / distance.max(along);
    let nearest = distance - along;
    let half_gap = (nearest.mul_add(nearest, across_squared).sqrt() - factor * nearest) * 0.5;
    // Every length above is at most the sum below, and each step changes by no more than its inputs do.
    let rounding = (distance + radii).mul_add(4.0 * PAD, 4.0 * NEAR_ORIGIN);
    Line { centre: factor.mul_add(distance, half_gap), factor, remainder: half_gap + rounding }
}

/// Moving a vector's centre off the origin moves its length by no more than that.
#[inline(always)]
fn off_origin<S: Simd>(mut x: Form<'_, S>) -> Form<'_, S> {
    x.centre = x.centre.abs().below(NEAR_ORIGIN).select(NEAR_ORIGIN, x.centre);
    x
}

/// `sqrt(x² + y²)`.
#[inline(always)]
pub(super) fn hypot<S: Simd>(out: Register<'_, S>, x: Form<'_, S>, y: Form<'_, S>) {
    let x = off_origin(x);
    let Polar { distance, cos, sin, along, across } = Polar::new(x, y);
    let line = length(distance, along, across * across, x.radius() + y.radius());
    let x_term = Term { form: x, radius: x.radius(), factor: line.factor * cos };
    let y_term = Term { form: y, radius: y.radius(), factor: line.factor * sin };
    out.set_plane(line.centre, x_term, y_term, line.remainder);
}

/// `sqrt(x² + y² + z²)`.
///
/// The deviation's part across the centre's direction is no longer than the deviation less any multiple of
/// that direction. Two multiples are tried: none, and the one that the slopes give along it. As in [`Polar`],
/// rounding leaves each bound short by a few `u` times the radii at most.
#[inline(always)]
pub(super) fn norm<S: Simd>(out: Register<'_, S>, x: Form<'_, S>, y: Form<'_, S>, z: Form<'_, S>) {
    let x = off_origin(x);
    let centre = [x.centre, y.centre, z.centre];
    let distance = dot(centre, centre).sqrt();
    let inverse = distance.recip();
    let direction = [x.centre * inverse, y.centre * inverse, z.centre * inverse];
    let mut across = [x.error, y.error, z.error];
    let inherited = dot([direction[0].abs(), direction[1].abs(), direction[2].abs()], across);
    for axis in 0..x.width() {
        let slopes = [x.slope(axis), y.slope(axis), z.slope(axis)];
        let along = dot(direction, slopes);
        for part in 0..3 {
            across[part] = across[part] + (-direction[part]).mul_add(along, slopes[part]).abs();
        }
        out.set_slope(axis, along);
    }
    let (radii, growth) = ([x.radius(), y.radius(), z.radius()], growth(x.width()));
    let across_squared = (dot(across, across) * (growth * growth)).min(dot(radii, radii));
    let along = (inherited + out.sum_slopes()) * growth;
    let line = length(distance, along, across_squared, radii[0] + radii[1] + radii[2]);
    let mut component = out.form();
    component.error = inherited;
    out.set_line(component, along, line);
}

#[inline(always)]
fn dot<S: Simd>(a: [Lanes<S>; 3], b: [Lanes<S>; 3]) -> Lanes<S> {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

/// The angle of `(x, y)`.
///
/// Away from the cut it is the centre's angle plus `atan(p / (1 + s))`, where `s` and `p` are the deviations
/// along and across, divided by the distance. With `z = |p| / (1 - |s|)`, that is within `z |s| + z³ / 3`
/// of `p`, and also within `|p| + π / 2` of it.
#[inline(always)]
pub(super) fn atan2<S: Simd>(out: Register<'_, S>, y: Form<'_, S>, x: Form<'_, S>) {
    let Polar { distance, cos, sin, along, across } = Polar::new(x, y);
    let (x_radius, y_radius) = (x.radius(), y.radius());
    let rounding = (x_radius + y_radius) * (2.0 * PAD);
    let (along, across) = ((along + rounding) / distance, (across + rounding) / distance);
    let tangent = across / (-along + 1.0);
    let remainder = tangent * (tangent * tangent).mul_add(1.0 / 3.0, along);
    let remainder = remainder.min(across + 1.58) + (rounding / distance + PAD);
    let mut angle = distance;
    for lane in 0..S::F64_LANES {
        // Within an ulp.
        angle.set(lane, pxfm::f_atan2(y.centre.get(lane), x.centre.get(lane)));
    }

    let off_cut = y.centre.abs().above(y_radius).or(x.centre.above(x_radius));
    let defined = off_cut.or(x.centre.abs().above(x_radius)).or(along.below(1.0));
    let smooth = off_cut.select(along.below(1.0).select(remainder, f64::NAN), f64::NAN).below(PI);
    let inverse = smooth.select(distance.recip(), 0.0);
    let remainder = defined.select(smooth.select(remainder, PI), f64::NAN);
    let remainder = distance.above(NEAR_ORIGIN).select(distance.mul_add(0.0, remainder), f64::NAN);
    let x_term = Term { form: x, radius: x_radius, factor: -sin * inverse };
    let y_term = Term { form: y, radius: y_radius, factor: cos * inverse };
    out.set_plane(smooth.select(angle, 0.0), x_term, y_term, remainder);
}

/// `value` where `test > 0` is as `positive` says; elsewhere 0, even if `value` has no claim.
#[inline(always)]
pub(super) fn gate<S: Simd>(out: Register<'_, S>, test: Form<'_, S>, value: Form<'_, S>, positive: bool) {
    let (test_radius, radius) = (test.radius(), value.radius());
    let (above, below) = (test.centre.above(test_radius), test.centre.at_most(-test_radius));
    let (open, shut) = if positive { (above, below) } else { (below, above) };

    let (low, high) = ((value.centre - radius).min(0.0), (value.centre + radius).max(0.0));
    let size = value.centre.abs() + radius;
    let centre = open.select(value.centre, shut.select(0.0, (low + high) * 0.5));
    let error = open.select(value.error, shut.select(0.0, (high - low) * 0.5));
    for axis in 0..value.width() {
        out.set_slope(axis, open.select(value.slope(axis), 0.0));
    }
    out.set_padded(centre, error, test_radius.mul_add(0.0, shut.select(0.0, size)));
}

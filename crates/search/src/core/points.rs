//! The points of an interval that are worth trying. Each is finite and lies in the interval.

use maxncsp_interval::Interval;
pub(crate) use maxncsp_operators::internal::simplest_float as simplest;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

pub(crate) fn centre(side: Interval) -> f64 {
    if side.is_bounded() { side.mid() } else { side.split_point().unwrap_or(side.mid()) }
}

pub(crate) fn end(side: Interval, high: bool) -> f64 {
    if high { side.hi().min(f64::MAX) } else { side.lo().max(f64::MIN) }
}

pub(crate) fn random(side: Interval, rng: &mut ChaCha8Rng) -> f64 {
    let centre = centre(side);
    let point = centre + scale(side, centre) * rng.random_range(-0.5..0.5);
    if side.contains(point) { point } else { centre }
}

/// A point about `2^exponent` from the side's least member in size, or any point if the side is too narrow.
pub(crate) fn of_size(side: Interval, exponent: f64, rng: &mut ChaCha8Rng) -> f64 {
    let size = exp2(exponent) * if rng.random() { 1.0 } else { -1.0 };
    let nearest = 0f64.clamp(side.lo(), side.hi());
    [nearest + size, nearest - size]
        .into_iter()
        .find(|&x| side.contains(x))
        .unwrap_or_else(|| random(side, rng))
}

/// The nearest point to `x` just inside the side, whose true bound may be no float.
pub(crate) fn inside(side: Interval, x: f64) -> f64 {
    x.min(side.hi().next_down()).max(side.lo().next_up()).min(side.hi())
}

/// Where to split: at 0, the home of poles and kinks, unless that is near an end.
pub(crate) fn split(side: Interval) -> Option<f64> {
    let nearer = (-side.lo()).min(side.hi());
    if nearer > 0.0 && (nearer >= 0.125 * side.mag() || !side.is_bounded()) {
        Some(0.0)
    } else {
        split_by_size(side).or_else(|| side.split_point())
    }
}

/// A tiny side that reaches far toward 0 is split in its exponent, or else a pole there would be 1,000 halvings away.
fn split_by_size(side: Interval) -> Option<f64> {
    const TINY: f64 = 1.0 / (1u64 << 50) as f64;
    let size = side.abs();
    let at = if size.lo() == 0.0 { size.hi() * size.hi() } else { size.lo().sqrt() * size.hi().sqrt() };
    let at = at.max(f64::from_bits(1)).copysign(side.lo() + side.hi());
    (size.hi() < TINY && size.lo() < 1e-3 * size.hi() && side.lo() < at && at < side.hi()).then_some(at)
}

/// A finite length that stands for a side's width.
pub(crate) fn scale(side: Interval, near: f64) -> f64 {
    if side.width().is_finite() { side.width() } else { near.abs().max(1.0) }
}

/// `f64::exp2` is the system's, whose last bit differs from one machine to another.
pub(crate) fn exp2(x: f64) -> f64 {
    Interval::point(x * std::f64::consts::LN_2).exp().lo()
}

//! Sine, cosine, tangent and the angle of a point.

use std::f64::consts::{FRAC_2_PI, PI, TAU};

use super::{around, rising, signed};
use crate::Interval;

/// `floor(x / (π/2)) mod 4`, exactly, for any finite `x`.
fn quadrant(x: f64) -> u32 {
    let turns = x * FRAC_2_PI;
    let whole = turns.floor();
    // Below 1e6 the product is good to 1e-9.
    if turns.abs() < 1e6 && (1e-6..1.0 - 1e-6).contains(&(turns - whole)) {
        return (whole as i32).rem_euclid(4).cast_unsigned();
    }
    if x.abs() < 1.0 {
        return if x < 0.0 { 3 } else { 0 };
    }
    // No other float is a multiple of π/2, and a small relative error cannot change a sign.
    match (pxfm::f_sin(x) > 0.0, pxfm::f_cos(x) > 0.0) {
        (true, true) => 0,
        (true, false) => 1,
        (false, false) => 2,
        (false, true) => 3,
    }
}

/// Bit `q` is set if `x`, which is not empty, enters quadrant `q` from the one before.
fn quadrants_entered(x: Interval) -> u32 {
    let width = x.hi() - x.lo();
    if width == 0.0 {
        return 0;
    }
    if width >= TAU {
        return 0b1111;
    }
    let first = quadrant(x.lo());
    let count = match (quadrant(x.hi()) + 4 - first) % 4 {
        0 if width > PI => 4,
        count => count,
    };
    (1..=count).fold(0, |entered, step| entered | 1 << ((first + step) % 4))
}

/// The range of a wave whose crest is at the start of quadrant `crest`.
fn wave(x: Interval, crest: u32, at: impl Fn(f64) -> Interval) -> Interval {
    if x.is_empty() {
        return x;
    }
    let entered = quadrants_entered(x);
    let (top, bottom) = (entered >> crest & 1 == 1, entered >> (crest + 2) & 1 == 1);
    if top && bottom {
        return Interval::UNIT;
    }
    let ends = if x.is_point() { at(x.lo()) } else { at(x.lo()).hull(at(x.hi())) };
    Interval::new(if bottom { -1.0 } else { ends.lo() }, if top { 1.0 } else { ends.hi() })
        .intersect(Interval::UNIT)
}

/// Encloses a sine or a tangent, which near zero has the sign of its argument.
fn odd_at(x: f64, f: fn(f64) -> f64) -> Interval {
    if x.abs() < 1.0 { signed(x, f) } else { around(f(x)) }
}

/// The angle of a point other than the origin, with `y >= 0`.
fn angle_at(y: f64, x: f64) -> Interval {
    if y == 0.0 {
        if x > 0.0 { Interval::ZERO } else { Interval::PI }
    } else if x == 0.0 {
        Interval::HALF_PI
    } else {
        let (right, straight) = (Interval::HALF_PI, Interval::PI);
        let quadrant = if x > 0.0 { right.hull(Interval::ZERO) } else { right.hull(straight) };
        around(pxfm::f_atan2(y, x)).intersect(quadrant)
    }
}

impl Interval {
    /// The sines, of radians.
    #[must_use]
    pub fn sin(self) -> Self {
        wave(self, 1, |x| odd_at(x, pxfm::f_sin))
    }

    /// The cosines, of radians.
    #[must_use]
    pub fn cos(self) -> Self {
        wave(self, 0, |x| if x == 0.0 { Self::ONE } else { around(pxfm::f_cos(x)) })
    }

    /// The tangents, of radians: every real if there is a pole inside, and bounded otherwise.
    #[must_use]
    pub fn tan(self) -> Self {
        if !self.is_empty() && quadrants_entered(self) & 0b1010 != 0 {
            return Self::ENTIRE;
        }
        rising(self, |x| odd_at(x, pxfm::f_tan))
    }

    /// The angles in (-π, π] of the points `(x, self)`, the origin aside.
    #[must_use]
    pub fn atan2(self, x: Self) -> Self {
        let y = self;
        if y.is_empty() || x.is_empty() {
            Self::EMPTY
        } else if y == Self::ZERO {
            let east = if x.hi() > 0.0 { Self::ZERO } else { Self::EMPTY };
            if x.lo() < 0.0 { east.hull(Self::PI) } else { east }
        } else if y.lo() >= 0.0 {
            let least = angle_at(if x.hi() > 0.0 { y.lo() } else { y.hi() }, x.hi());
            let greatest = angle_at(if x.lo() < 0.0 { y.lo() } else { y.hi() }, x.lo());
            least.hull(greatest)
        } else {
            // Points just under the cut mirror those on it, so the lower half is the mirror of an upper one.
            let below = -(-y.intersect(Self::NON_POSITIVE)).atan2(x);
            below.hull(y.intersect(Self::NON_NEGATIVE).atan2(x))
        }
    }
}

//! The interval type and its operations as a set.

use std::f64::consts;
use std::fmt;

use crate::lanes::Floats;

/// A closed set of reals between two floats. It may be empty or unbounded; infinity is never a member.
///
/// An operation encloses its exact results at the points where it is defined, and is empty when there
/// are none. A zero bound is always `+0.0`, so equal intervals have equal bits.
#[derive(Clone, Copy, PartialEq)]
pub struct Interval {
    lo: f64,
    hi: f64,
}

impl Interval {
    /// The empty set.
    pub const EMPTY: Self = Self { lo: f64::INFINITY, hi: f64::NEG_INFINITY };
    /// Every real.
    pub const ENTIRE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    /// Exactly 0.
    pub const ZERO: Self = Self::point(0.0);
    /// Exactly 1.
    pub const ONE: Self = Self::point(1.0);
    /// The two floats around π.
    pub const PI: Self = Self::new(consts::PI, consts::PI.next_up());

    pub(crate) const HALF_PI: Self = Self::new(consts::FRAC_PI_2, consts::FRAC_PI_2.next_up());
    pub(crate) const NON_NEGATIVE: Self = Self::new(0.0, f64::INFINITY);
    pub(crate) const NON_POSITIVE: Self = Self::new(f64::NEG_INFINITY, 0.0);
    pub(crate) const UNIT: Self = Self::new(-1.0, 1.0);

    /// The reals from `lo` to `hi`: empty if there are none, or if a bound is NaN.
    #[inline]
    #[must_use]
    pub const fn new(lo: f64, hi: f64) -> Self {
        if lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY {
            Self { lo: lo + 0.0, hi: hi + 0.0 }
        } else {
            Self::EMPTY
        }
    }

    /// Exactly the float `x`, or empty if it is not finite. For a decimal such as 0.1, see
    /// [`from_decimal`](Self::from_decimal).
    #[inline]
    #[must_use]
    pub const fn point(x: f64) -> Self {
        Self::new(x, x)
    }

    /// The lower bound: `+inf` when empty.
    #[inline(always)]
    #[must_use]
    pub const fn lo(self) -> f64 {
        self.lo
    }

    /// The upper bound: `-inf` when empty.
    #[inline(always)]
    #[must_use]
    pub const fn hi(self) -> f64 {
        self.hi
    }

    /// Whether it holds no real.
    #[inline]
    #[must_use]
    pub const fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    /// Whether it reaches neither infinity. The empty set is bounded.
    #[inline]
    #[must_use]
    pub const fn is_bounded(self) -> bool {
        self.lo > f64::NEG_INFINITY && self.hi < f64::INFINITY
    }

    /// Whether it holds exactly one real.
    #[inline]
    #[must_use]
    pub const fn is_point(self) -> bool {
        self.lo == self.hi
    }

    /// `hi - lo`, rounded up; 0 when empty.
    #[inline]
    #[must_use]
    pub fn width(self) -> f64 {
        if self.is_empty() { 0.0 } else { Floats::one(self.hi).add_up(Floats::one(-self.lo)).get() }
    }

    /// A finite member: the middle, or the [`split_point`](Self::split_point) when unbounded. NaN when empty.
    #[inline]
    #[must_use]
    pub fn mid(self) -> f64 {
        if self.is_bounded() {
            return self.lo.midpoint(self.hi) + 0.0;
        }
        // Squaring reaches any magnitude in a few steps.
        let beyond = |a: f64| if a < 0.0 { 0.0 } else { (2.0 * a).max(a * a).clamp(1.0, f64::MAX) };
        match (self.lo.is_finite(), self.hi.is_finite()) {
            (true, _) => beyond(self.lo),
            (_, true) => 0.0 - beyond(-self.hi),
            _ => 0.0,
        }
    }

    /// A float strictly inside, if there is one: the middle, 0 for an unbounded interval around 0, and
    /// ever longer steps along any other half-line.
    #[inline]
    #[must_use]
    pub fn split_point(self) -> Option<f64> {
        let mid = self.mid();
        (self.lo < mid && mid < self.hi).then_some(mid)
    }

    /// The greatest absolute value; 0 when empty.
    #[inline]
    #[must_use]
    pub fn mag(self) -> f64 {
        (0.0 - self.lo).max(self.hi).max(0.0)
    }

    /// Whether `x` is a member.
    #[inline]
    #[must_use]
    pub const fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi && x.is_finite()
    }

    /// Whether every member is in `other`.
    #[inline]
    #[must_use]
    pub const fn is_subset_of(self, other: Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    /// The common members.
    #[inline]
    #[must_use]
    pub fn intersect(self, other: Self) -> Self {
        let (lo, hi) = (greater(self.lo, other.lo), lesser(self.hi, other.hi));
        if lo <= hi { Self { lo, hi } } else { Self::EMPTY }
    }

    /// The smallest interval that holds both.
    #[inline]
    #[must_use]
    pub fn hull(self, other: Self) -> Self {
        Self { lo: lesser(self.lo, other.lo), hi: greater(self.hi, other.hi) }
    }
}

// Bounds are never NaN, so these need not pay for `f64::min`'s care.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl fmt::Debug for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() { f.write_str("[empty]") } else { write!(f, "[{:?}, {:?}]", self.lo, self.hi) }
    }
}

/// Each bound is printed as the shortest decimal that reads back as the same float.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

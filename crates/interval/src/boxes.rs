//! Boxes: one interval for each axis.

use std::ops::{Deref, DerefMut};

use crate::Interval;

/// The volume of a box, rounded to nearest: 0 if it is flat or empty, even when it is also unbounded.
#[must_use]
pub fn volume(sides: &[Interval]) -> f64 {
    let mut product = 1.0;
    for side in sides {
        if side.lo() >= side.hi() {
            return 0.0;
        }
        product *= side.hi() - side.lo();
    }
    if product.is_normal() {
        product
    } else {
        // A partial product may have overflowed or vanished though the whole does not.
        pxfm::f_exp(sides.iter().map(|side| pxfm::f_log(side.hi() - side.lo())).sum())
    }
}

/// A product of intervals. It reads as a slice of its sides.
///
/// Operations on two boxes expect them to have the same number of sides.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct IntervalBox(Vec<Interval>);

impl IntervalBox {
    /// The box that holds only `point`.
    #[must_use]
    pub fn from_point(point: &[f64]) -> Self {
        point.iter().copied().map(Interval::point).collect()
    }

    /// Whether it holds no point, because a side is empty.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.iter().any(|side| side.is_empty())
    }

    /// See [`volume`].
    #[must_use]
    pub fn volume(&self) -> f64 {
        volume(self)
    }

    /// The [`mid`](Interval::mid) of each side.
    #[must_use]
    pub fn mid(&self) -> Vec<f64> {
        self.iter().map(|side| side.mid()).collect()
    }

    /// Whether `point` is in the box or on its surface.
    #[must_use]
    pub fn contains_point(&self, point: &[f64]) -> bool {
        self.len() == point.len() && self.iter().zip(point).all(|(side, &x)| side.contains(x))
    }

    /// Whether every point is in `other`.
    #[must_use]
    pub fn is_subset_of(&self, other: &[Interval]) -> bool {
        self.is_empty() || self.iter().zip(other).all(|(side, &other)| side.is_subset_of(other))
    }

    /// The common points.
    #[must_use]
    pub fn intersect(&self, other: &[Interval]) -> Self {
        self.iter().zip(other).map(|(side, &other)| side.intersect(other)).collect()
    }

    /// The smallest box that holds both.
    #[must_use]
    pub fn hull(&self, other: &[Interval]) -> Self {
        if self.is_empty() {
            other.into()
        } else if other.iter().any(|side| side.is_empty()) {
            self.clone()
        } else {
            self.iter().zip(other).map(|(side, &other)| side.hull(other)).collect()
        }
    }

    /// The lower and upper halves at an axis's [`split_point`](Interval::split_point), if it has one.
    #[must_use]
    pub fn bisect(&self, axis: usize) -> Option<(Self, Self)> {
        let side = self[axis];
        let cut = side.split_point()?;
        Some((self.with_side(axis, side.lo(), cut), self.with_side(axis, cut, side.hi())))
    }

    /// At most two boxes for each axis, which cover the points that are not in `other`. They share
    /// faces at most, with each other and with `other`.
    #[must_use]
    pub fn difference(&self, other: &[Interval]) -> Vec<Self> {
        if self.is_empty() {
            return Vec::new();
        }
        let common = self.intersect(other);
        // Taking away a slice with no thickness leaves a set whose closure is the whole box.
        if common.is_empty() || self.iter().zip(&common).any(|(side, cut)| cut.is_point() && !side.is_point())
        {
            return vec![self.clone()];
        }
        let mut pieces = Vec::new();
        let mut rest = self.clone();
        for (axis, (side, &cut)) in self.iter().zip(&common).enumerate() {
            for (lo, hi) in [(side.lo(), cut.lo()), (cut.hi(), side.hi())] {
                if lo < hi {
                    pieces.push(rest.with_side(axis, lo, hi));
                }
            }
            rest[axis] = cut;
        }
        pieces
    }

    fn with_side(&self, axis: usize, lo: f64, hi: f64) -> Self {
        let mut changed = self.clone();
        changed[axis] = Interval::new(lo, hi);
        changed
    }
}

impl Deref for IntervalBox {
    type Target = [Interval];

    #[inline]
    fn deref(&self) -> &[Interval] {
        &self.0
    }
}

impl DerefMut for IntervalBox {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Interval] {
        &mut self.0
    }
}

impl From<Vec<Interval>> for IntervalBox {
    fn from(sides: Vec<Interval>) -> Self {
        Self(sides)
    }
}

impl From<&[Interval]> for IntervalBox {
    fn from(sides: &[Interval]) -> Self {
        Self(sides.to_vec())
    }
}

impl FromIterator<Interval> for IntervalBox {
    fn from_iter<I: IntoIterator<Item = Interval>>(sides: I) -> Self {
        Self(sides.into_iter().collect())
    }
}

impl<'a> IntoIterator for &'a IntervalBox {
    type Item = &'a Interval;
    type IntoIter = std::slice::Iter<'a, Interval>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

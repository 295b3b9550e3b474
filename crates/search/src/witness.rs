//! Points of an answer: those that are proved, and those that only come near.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::{Fraction, Score};

/// A real point proved to satisfy the hard constraints and a subset of the soft ones.
///
/// It is the floats of [`point`](Self::point), unless it has [`exact`](Self::exact) fractions or an
/// [`enclosure`](Self::enclosure).
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    point: Vec<f64>,
    subset: usize,
    exact: Option<Vec<Fraction>>,
    enclosure: Option<IntervalBox>,
    freedom: Option<usize>,
}

impl Witness {
    /// A witness read from elsewhere; nothing is checked.
    #[doc(hidden)]
    #[must_use]
    pub fn new(point: Vec<f64>, subset: usize) -> Self {
        Self { point, subset, exact: None, enclosure: None, freedom: None }
    }

    /// Says that the point is these fractions, to which the floats must be the nearest.
    #[doc(hidden)]
    #[must_use]
    pub fn with_exact(self, exact: Option<Vec<Fraction>>) -> Self {
        Self { exact, ..self }
    }

    /// Says that the point is somewhere in this box, which must hold the floats too.
    #[doc(hidden)]
    #[must_use]
    pub fn with_enclosure(self, enclosure: Option<IntervalBox>) -> Self {
        Self { enclosure, ..self }
    }

    /// Sets [`freedom`](Self::freedom).
    #[doc(hidden)]
    #[must_use]
    pub fn with_freedom(self, freedom: Option<usize>) -> Self {
        Self { freedom, ..self }
    }

    /// Its coordinates, or floats near them.
    #[must_use]
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The index of its subset in [`Solution::subsets`](crate::Solution::subsets).
    #[must_use]
    pub fn subset(&self) -> usize {
        self.subset
    }

    /// Its coordinates, if they are fractions and not all floats.
    #[must_use]
    pub fn exact(&self) -> Option<&[Fraction]> {
        self.exact.as_deref()
    }

    /// A box proved to hold it, if no more is known. The box is flat on each axis that was fixed for the proof.
    #[must_use]
    pub fn enclosure(&self) -> Option<&[Interval]> {
        self.enclosure.as_deref()
    }

    /// If it solves equalities, the number of variables less the number of those that are independent there:
    /// 0 at an isolated solution, 1 on a curve. `None` too if they are singular there. It is no proof.
    #[must_use]
    pub fn freedom(&self) -> Option<usize> {
        self.freedom
    }

    /// Whether [`point`](Self::point) is the proved point itself.
    #[doc(hidden)]
    #[must_use]
    pub fn is_float(&self) -> bool {
        self.exact.is_none() && self.enclosure.is_none()
    }

    /// A small box that holds it, whichever way it is given.
    #[doc(hidden)]
    #[must_use]
    pub fn sides(&self) -> IntervalBox {
        match (&self.exact, &self.enclosure) {
            (Some(exact), _) => exact.iter().map(Fraction::enclosure).collect(),
            (None, Some(enclosure)) => enclosure.clone(),
            (None, None) => IntervalBox::from_point(&self.point),
        }
    }

    pub(crate) fn has_dimension(&self, dimension: usize) -> bool {
        let others = [self.exact.as_ref().map(Vec::len), self.enclosure.as_ref().map(|sides| sides.len())];
        self.point.len() == dimension && others.into_iter().flatten().all(|length| length == dimension)
    }
}

/// A point at which the hard constraints and a subset that beats the lower bound all hold to within rounding.
///
/// It is no proof. Equalities that agree and outnumber the variables give one, and so does a double root.
#[derive(Clone, Debug, PartialEq)]
pub struct Near {
    point: Vec<f64>,
    subset: usize,
    score: Score,
    miss: f64,
}

impl Near {
    /// One read from elsewhere; nothing is checked.
    #[doc(hidden)]
    #[must_use]
    pub fn new(point: Vec<f64>, subset: usize, score: Score, miss: f64) -> Self {
        Self { point, subset, score, miss }
    }

    /// Its coordinates.
    #[must_use]
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The index of its subset in [`Solution::subsets`](crate::Solution::subsets).
    #[must_use]
    pub fn subset(&self) -> usize {
        self.subset
    }

    /// The weight of that subset.
    #[must_use]
    pub fn score(&self) -> Score {
        self.score
    }

    /// About how far the worst of those constraints is from holding.
    #[must_use]
    pub fn miss(&self) -> f64 {
        self.miss
    }
}

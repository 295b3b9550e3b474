//! A proved solution.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Fraction;

/// A real point of the domain, proved to satisfy some constraints.
#[derive(Clone, Debug, PartialEq)]
pub struct Root {
    pub(super) point: Vec<f64>,
    pub(super) exact: Option<Vec<Fraction>>,
    pub(super) enclosure: IntervalBox,
}

impl Root {
    pub(super) fn at(exact: Vec<Fraction>) -> Self {
        let (point, enclosure): (_, Vec<Interval>) =
            exact.iter().map(|x| (x.to_f64(), x.enclosure())).unzip();
        let exact = Some(exact).filter(|_| !enclosure.iter().all(|side| side.is_point()));
        Self { point, exact, enclosure: enclosure.into() }
    }

    /// Floats near it.
    #[must_use]
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// Its coordinates, if they are known as fractions and are not all floats.
    #[must_use]
    pub fn exact(&self) -> Option<&[Fraction]> {
        self.exact.as_deref()
    }

    /// A small box that holds it and [`point`](Self::point). It is flat on each axis whose value is a known float.
    #[must_use]
    pub fn enclosure(&self) -> &[Interval] {
        &self.enclosure
    }
}

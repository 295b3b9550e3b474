//! A point that a search gave, which may be no float point, or only near to holding.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Score;
use maxncsp_search::{Solution, Witness};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Point {
    pub floats: Vec<f64>,
    /// A box that holds the real point. Only what holds on all of it is proved there.
    pub sides: IntervalBox,
}

impl Point {
    /// The box within which rounding could have moved it.
    pub fn surroundings(&self) -> IntervalBox {
        let radius = 1e-13 * self.floats.iter().fold(0.0, |size: f64, x| size.max(x.abs()));
        self.sides.iter().map(|&side| side + Interval::new(-radius, radius)).collect()
    }
}

impl From<Vec<f64>> for Point {
    fn from(floats: Vec<f64>) -> Self {
        Self { sides: IntervalBox::from_point(&floats), floats }
    }
}

impl From<&Witness> for Point {
    fn from(witness: &Witness) -> Self {
        Self { floats: witness.point().to_vec(), sides: witness.sides() }
    }
}

/// The best that a search found.
pub(crate) struct Best<'s> {
    pub point: Point,
    pub subset: &'s [usize],
    pub score: Score,
    /// Whether the subset only holds to within rounding.
    pub is_near: bool,
}

impl<'s> Best<'s> {
    /// The near point, which keeps what the witness gives up over a rounding error; or else the witness.
    pub fn of(solution: &'s Solution) -> Option<Self> {
        let (point, subset, score) = match (solution.near(), solution.witness()) {
            (Some(near), _) => (near.point().to_vec().into(), near.subset(), near.score()),
            (None, witness) => (witness?.into(), witness?.subset(), solution.lower()?),
        };
        Some(Self { point, subset: &solution.subsets()[subset], score, is_near: solution.near().is_some() })
    }
}

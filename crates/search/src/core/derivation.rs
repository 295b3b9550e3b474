//! The models that a search derives from its own, described in a few bytes for the workers of a cluster.

use maxncsp_interval::Interval;
use maxncsp_model::{
    Compiled,
    internal::{Chart, Shear, Units},
};

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "distribute", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Derivation {
    /// One of its independent components.
    Component(usize),
    /// In homogeneous coordinates, on the box with these bounds.
    Homogeneous(Bounds, Units),
    /// With its distances squared.
    SquaredDistances,
    /// In the coordinates of a chart.
    Chart(Change),
    /// With this weight for one constraint, and the others' doubled.
    Reweighted { constraint: u32, weight: u128 },
}

/// A change of coordinates, on the whole domain or on the box with these bounds.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "distribute", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Change {
    Centring,
    Shear(Bounds, Shear),
    Logarithm(Bounds, usize),
}

type Bounds = Vec<(f64, f64)>;

pub(crate) fn to_bounds(sides: &[Interval]) -> Bounds {
    sides.iter().map(|side| (side.lo(), side.hi())).collect()
}

pub(crate) fn to_sides(bounds: &[(f64, f64)]) -> Box<[Interval]> {
    bounds.iter().map(|&(low, high)| Interval::new(low, high)).collect()
}

impl Change {
    pub fn chart(&self, model: &Compiled) -> Option<Chart> {
        match self {
            Self::Centring => model.centred(0.0),
            Self::Shear(cell, shear) => Some(model.sheared(&to_sides(cell), shear)),
            Self::Logarithm(cell, axis) => Some(model.logarithmic(&to_sides(cell), *axis)),
        }
    }
}

impl Derivation {
    /// `None` if it was not made for this model.
    pub fn apply(&self, model: &Compiled) -> Option<Compiled> {
        Some(match self {
            Self::Component(index) => model.parts()?.0.into_iter().nth(*index)?.model,
            Self::Homogeneous(region, units) => model.projective(&to_sides(region), units.clone()).model,
            Self::SquaredDistances => model.with_squared_distances()?.model,
            Self::Chart(change) => change.chart(model)?.model,
            &Self::Reweighted { constraint, weight } => {
                model.reweighted(|other| if other == constraint { weight } else { 2 * model.weight(other) })
            }
        })
    }
}

//! The models that a search derives from its own, described in a few bytes for the workers of a cluster.

use maxncsp_model::Compiled;

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "distribute", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Derivation {
    /// One of its independent components.
    Component(usize),
    /// In homogeneous coordinates, on the box with these bounds.
    Homogeneous(Vec<(f64, f64)>),
    /// With this weight for one constraint, and the others' doubled.
    Reweighted { constraint: u32, weight: u128 },
}

impl Derivation {
    /// `None` if it was not made for this model.
    pub fn apply(&self, model: &Compiled) -> Option<Compiled> {
        use maxncsp_interval::Interval;
        Some(match self {
            Self::Component(index) => model.parts()?.0.into_iter().nth(*index)?.model,
            Self::Homogeneous(bounds) => {
                let region = Vec::from_iter(bounds.iter().map(|&(low, high)| Interval::new(low, high)));
                model.projective(&region).model
            }
            &Self::Reweighted { constraint, weight } => {
                model.reweighted(|other| if other == constraint { weight } else { 2 * model.weight(other) })
            }
        })
    }
}

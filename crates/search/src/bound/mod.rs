//! Each file lowers a node's bound or shrinks its box.

mod acid;
mod balls;
mod clique;
mod clusters;
mod conflicts;
mod equations;
mod hc4;
mod intervals;
mod lagrangian;
mod lifting;
mod newton;
mod pairs;
mod polytope;
mod slabs;
mod sweep;

pub(crate) use clique::Clique;
pub(crate) use conflicts::LinearConflicts;
pub(crate) use equations::Contractor;
pub(crate) use hc4::{Hc4, MOST_PROPAGATED_ROWS};
pub(crate) use intervals::NaturalExtension;
pub(crate) use lifting::Lifting;
pub(crate) use pairs::Pairs;
pub(crate) use slabs::Slabs;

use self::{acid::Acid, equations::OnEquations, newton::HansenSengupta, polytope::PolytopeHull};
use crate::core::techniques;

/// The contractors for systems of equations, which follow HC4 both in the descent and in an isolation.
pub(crate) type EquationContractors<'a> =
    techniques![OnEquations<Acid<'a>>, OnEquations<PolytopeHull<'a>>, OnEquations<HansenSengupta<'a>>];

//! From a solution to the plain claim that the checker takes.

use crate::search::Witness;
use crate::verify::{Claim, Location};
use crate::{Solution, Status};

/// What `solution` asserts, for [`verify::verify`](crate::verify::verify) to prove again.
///
/// ```
/// use maxncsp::{Model, Settings, claim_of, solve, verify::verify};
///
/// let mut model = Model::new();
/// let x = model.var("x", -5.0, 5.0)?;
/// model.soft(x.sqr().le(2.0))?;
/// let solution = solve(&model, &Settings::default())?;
/// assert!(verify(&model, &claim_of(&solution))?.is_accepted());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub fn claim_of(solution: &Solution) -> Claim {
    let parts = solution.clone().into_parts();
    let mut claim = Claim::default();
    claim.lower = parts.lower;
    claim.upper = parts.upper.filter(|_| parts.status != Status::Infeasible);
    claim.optimal = parts.status == Status::Optimal;
    claim.within = parts.within;
    claim.level = parts.level;
    claim.subsets = parts.subsets;
    claim.witness_location = parts.witness.as_ref().and_then(location);
    claim.roots =
        parts.roots.iter().map(|root| (root.point().to_vec(), root.subset(), location(root))).collect();
    claim.witness = parts.witness.map(|witness| (witness.point().to_vec(), witness.subset()));
    claim.inner_sides = parts.inner_sides;
    claim.inner_subsets = parts.inner_subsets;
    claim.boundary_sides = parts.boundary_sides;
    claim
}

fn location(witness: &Witness) -> Option<Location> {
    let exact = witness.exact().map(|exact| Location::Exact(exact.to_vec()));
    exact.or_else(|| witness.enclosure().map(|sides| Location::Within(sides.into())))
}

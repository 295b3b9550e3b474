//! All that concludes anything. Start here, then read `soundness`, `hunt` and `case`.
//!
//! What comes from `advice` is only ever a choice: whatever it returns, a finding is true. It cannot make, copy,
//! split or drop a case, nor make the rules, because those functions are private to this module.

pub(crate) mod case;
pub(crate) mod derivative;
pub(crate) mod formula;
pub(crate) mod hunt;
pub(crate) mod judge;
pub(crate) mod point;
pub(crate) mod projection;
mod proof;
pub(crate) mod rules;
mod soundness;
mod substitution;
#[cfg(test)]
mod tests;
pub(crate) mod tree;

use maxncsp_interval::IntervalBox;
use maxncsp_model::Model;

use self::hunt::{Hunt, Quarry};
use self::point::Root;
use self::rules::Rules;
use self::tree::Tree;
use crate::watch::Watch;
use crate::{Claim, ClaimError, Finding, Guarantee, Verification, advice};

/// The quick checks come first, so that a time limit costs only the searches.
pub(crate) fn check(
    model: &Model,
    claim: &Claim,
    effort: f64,
    watch: &Watch,
) -> Result<Verification, ClaimError> {
    check_shape(claim, model)?;
    let rules = &Rules::new(model, watch);
    let boxes = claim.boxes(rules.dimension());
    let paving = &Tree::new(&boxes, (0..boxes.len()).collect());
    // Any loop may end early once the watch has stopped, so nothing is proved after that.
    let settle = |guarantee, check: &dyn Fn() -> Finding| {
        watch.begin(guarantee);
        match check() {
            Finding::Proved | Finding::Unproved { .. } if watch.has_stopped() => {
                Finding::Undecided { boxes: 0, volume: 0.0 }
            }
            finding => finding,
        }
    };
    let lower = settle(Guarantee::LowerBound, &|| check_lower(rules, claim));
    let overlap = settle(Guarantee::NoOverlap, &|| soundness::check_overlap(rules, claim, paving));
    let soundness = settle(Guarantee::Soundness, &|| soundness::check(rules, claim, &boxes));
    let complete = || settle(Guarantee::Completeness, &|| check_complete(rules, claim, paving, effort));
    let early = advice::is_completeness_first(claim, rules, paving).then(complete);
    // Then a point above the upper bound reaches the level, and so is in a box.
    let is_confined = early == Some(Finding::Proved) && claim.level <= claim.upper && !boxes.is_empty();
    let sides = if is_confined { rules.outer.intersect(&paving.root.hull) } else { rules.outer.clone() };
    let upper = settle(Guarantee::UpperBound, &|| check_upper(rules, claim, &sides, effort));
    let completeness = early.unwrap_or_else(complete);
    Ok(Verification::new([lower, upper, soundness, completeness, overlap], watch.has_stopped()))
}

fn check_shape(claim: &Claim, model: &Model) -> Result<(), ClaimError> {
    let dimension = model.variables().len();
    let locations = claim.roots.iter().flat_map(|(.., location)| location);
    if claim.within.iter().any(|(sides, _)| sides.len() != dimension)
        || Some(claim.inner_sides.len()) != claim.inner_subsets.len().checked_mul(dimension)
        || !claim.boundary_sides.len().is_multiple_of(dimension)
        || claim.witness.iter().any(|(point, _)| point.len() != dimension)
        || claim.roots.iter().any(|(point, ..)| point.len() != dimension)
        || locations.chain(&claim.witness_location).any(|location| location.dimension() != dimension)
    {
        return Err(ClaimError::Dimension(dimension));
    }
    if claim.inner_sides.iter().chain(&claim.boundary_sides).any(|side| side.is_empty()) {
        return Err(ClaimError::EmptyBox);
    }
    let of_roots = claim.roots.iter().map(|(_, subset, _)| subset);
    let mut used =
        claim.inner_subsets.iter().chain(claim.witness.iter().map(|(_, subset)| subset)).chain(of_roots);
    if let Some(&unknown) = used.find(|&&subset| subset >= claim.subsets.len()) {
        return Err(ClaimError::UnknownSubset(unknown));
    }
    let is_bad = |subset: &Vec<usize>| {
        !subset.is_sorted_by(|a, b| a < b) || subset.last().is_some_and(|&last| last >= model.soft_count())
    };
    claim.subsets.iter().position(is_bad).map_or(Ok(()), |index| Err(ClaimError::BadSubset(index)))
}

fn check_lower(rules: &Rules, claim: &Claim) -> Finding {
    if claim.optimal && (claim.lower.is_none() || claim.lower != claim.upper) {
        return Finding::contradiction("the result is called optimal, but its bounds are not equal");
    }
    let (lower, (point, subset)) = match (claim.lower, &claim.witness) {
        (None, None) => return Finding::NotClaimed,
        (Some(lower), Some(witness)) => (lower, witness),
        _ => return Finding::contradiction("a lower bound and a witness must come together"),
    };
    if claim.upper.is_none_or(|upper| upper < lower) {
        return Finding::contradiction(format!("the lower bound {lower} is above the upper bound"));
    }
    let subset = &claim.subsets[*subset];
    let weight = rules.weight(subset);
    if weight != lower {
        return Finding::contradiction(format!("the witness's subset weighs {weight}, not {lower}"));
    }
    point::check(rules, "the witness", &Root::new(point, &claim.witness_location), subset)
}

fn check_complete(rules: &Rules, claim: &Claim, paving: &Tree, effort: f64) -> Finding {
    let Some(level) = claim.level else { return Finding::NotClaimed };
    let (quarry, roots) = (Quarry::AtLeast(level), &advice::roots(claim, paving));
    Hunt { rules, quarry, paving, roots, effort }.run(rules.outer.clone(), &[])
}

fn check_upper(rules: &Rules, claim: &Claim, sides: &IntervalBox, effort: f64) -> Finding {
    let paving = &Tree::new(&[], Vec::new());
    let hunt = |quarry| Hunt { rules, quarry, paving, roots: &[], effort };
    let quarry = claim.upper.map_or(Quarry::Feasible, Quarry::Above);
    let everywhere = hunt(quarry).run(sides.clone(), &advice::likely_points(claim, rules));
    let Some((within, most)) = claim.within.as_ref().filter(|_| !everywhere.rejects()) else {
        return everywhere;
    };
    let within = hunt(Quarry::Above(*most)).run(within.intersect(&rules.outer), &[]);
    if within == Finding::Proved { everywhere } else { within }
}

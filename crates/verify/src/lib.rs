#![doc = include_str!("../README.md")]

mod bracket;
mod claim;
mod cuts;
mod derivative;
mod finding;
mod formula;
mod hunt;
mod judge;
mod point;
mod proof;
mod rules;
mod soundness;
mod tree;

use std::sync::atomic::AtomicBool;

use maxncsp_interval::{Interval, IntervalBox, with_default_float_mode};
use maxncsp_model::Model;

pub use claim::{Claim, ClaimError, Location};
pub use finding::{Finding, Guarantee, Verification};

use crate::hunt::{Hunt, Quarry};
use crate::rules::Rules;
use crate::tree::Tree;

/// Checks each guarantee of `claim`, on the current `rayon` pool. The findings do not depend on its size,
/// or on the floating-point mode of its threads.
///
/// # Errors
/// If the claim does not fit the model, so that there is nothing to prove.
pub fn verify(model: &Model, claim: &Claim) -> Result<Verification, ClaimError> {
    verify_with_effort(model, claim, 1.0)
}

/// Like [`verify`], with `effort` times as much work allowed in the searches for a better or a lost point.
///
/// # Errors
/// If the claim does not fit the model.
pub fn verify_with_effort(model: &Model, claim: &Claim, effort: f64) -> Result<Verification, ClaimError> {
    with_default_float_mode(|| {
        claim.check(model)?;
        Ok(check_all(&Rules::new(model), claim, effort))
    })
}

/// Like [`verify_with_effort`], but ends soon with `None` once another thread sets `stop`.
///
/// # Errors
/// If the claim does not fit the model.
pub fn verify_until(
    model: &Model,
    claim: &Claim,
    effort: f64,
    stop: &AtomicBool,
) -> Result<Option<Verification>, ClaimError> {
    with_default_float_mode(|| {
        claim.check(model)?;
        let rules = Rules::new(model).until(stop);
        let verification = check_all(&rules, claim, effort);
        Ok((!rules.is_stopped()).then_some(verification))
    })
}

fn check_all(rules: &Rules, claim: &Claim, effort: f64) -> Verification {
    let boxes = claim.boxes(rules.dimension());
    let paving = Tree::new(&boxes, (0..boxes.len()).collect());
    let hunt = |quarry, paving| Hunt { rules, quarry, paving, effort };
    let nothing = Tree::new(&[], Vec::new());

    let beyond_upper = claim.upper.map_or(Quarry::Feasible, Quarry::Above);
    let mut upper = hunt(beyond_upper, &nothing).run(&bracket::likely_points(claim, &boxes));
    if let Some((within, most)) = claim.within.as_ref().filter(|_| !upper.rejects()) {
        let beyond = IntervalBox::from(vec![Interval::ENTIRE; within.len()]).difference(within);
        let beyond: Vec<&[Interval]> = beyond.iter().map(|sides| &sides[..]).collect();
        let paving = &Tree::new(&beyond, (0..beyond.len()).collect());
        let within = Hunt { rules, quarry: Quarry::Above(*most), paving, effort }.run(&[]);
        upper = if within == Finding::Proved { upper } else { within };
    }
    Verification::new([
        bracket::check_lower(rules, claim),
        upper,
        soundness::check(rules, claim, &boxes),
        claim.level.map_or(Finding::NotClaimed, |level| hunt(Quarry::AtLeast(level), &paving).run(&[])),
        soundness::check_overlap(rules, claim, &paving),
    ])
}

#![doc = include_str!("../README.md")]

mod advice;
mod claim;
mod finding;
mod trusted;
mod verifier;
mod watch;

use std::sync::atomic::{AtomicBool, Ordering};

use maxncsp_model::Model;

pub use claim::{Claim, ClaimError, Location};
pub use finding::{Finding, Guarantee, Verification};
pub use verifier::Verifier;
pub use watch::Progress;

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
    Verifier::new(model, claim).with_effort(effort).verify()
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
    let verifier = Verifier::new(model, claim).with_effort(effort);
    let verification = verifier.with_stop(|| stop.load(Ordering::Relaxed)).verify()?;
    Ok((!verification.was_stopped() && !stop.load(Ordering::Relaxed)).then_some(verification))
}

//! Explaining a model, and proving a result again.

use maxncsp::{
    explain::Explainer,
    report::internal::{Likeness, likeness},
    verify::{Finding, Verifier},
};
use pyo3::prelude::*;

use crate::{
    answer::{Answer, as_solved},
    convert::refused,
    model::Model,
    search::{Settings, Watch},
};

/// The explanation as text and as JSON.
#[pyfunction]
pub fn explain(
    py: Python<'_>,
    model: &Model,
    settings: &Settings,
    most: usize,
    effort: f64,
    watch: &Watch,
) -> PyResult<(String, String)> {
    let explainer = Explainer::new(&model.model, &settings.0).with_most(most).with_effort(effort);
    let explanation = py.detach(|| explainer.with_cancel(watch.cancel.clone()).explain()).map_err(refused)?;
    Ok((explanation.to_string(), explanation.to_json()))
}

/// The verdict, the reason, the point and the volume.
type Found = (&'static str, Option<String>, Option<Vec<f64>>, Option<f64>);

#[derive(IntoPyObject)]
pub struct Verification {
    accepted: bool,
    proved: bool,
    stopped: bool,
    model_changed: bool,
    findings: Vec<(String, Found)>,
}

#[pyfunction]
pub fn verify(
    py: Python<'_>,
    model: &Model,
    answer: &Answer,
    settings: &Settings,
    effort: Option<f64>,
    watch: &Watch,
) -> PyResult<Verification> {
    py.detach(|| {
        let model = as_solved(model, answer.options())?.model;
        let claim = maxncsp::claim_of(answer.solution());
        let verifier = Verifier::new(&model, &claim).with_stop(|| watch.cancel.is_cancelled());
        let verifier = effort.into_iter().fold(verifier, Verifier::with_effort);
        let verifier = settings.0.threads().into_iter().fold(verifier, Verifier::with_threads);
        let verifier = settings.0.time_limit().into_iter().fold(verifier, Verifier::with_time_limit);
        let checked =
            verifier.on_progress(|progress| watch.note_check(progress)).verify().map_err(refused)?;
        let findings = checked.findings().map(|(guarantee, finding)| (guarantee.to_string(), found(finding)));
        Ok(Verification {
            accepted: checked.is_accepted(),
            proved: checked.is_proved(),
            stopped: checked.was_stopped(),
            model_changed: likeness(answer.fingerprint().as_deref(), &model) == Likeness::Changed,
            findings: findings.collect(),
        })
    })
}

#[deny(clippy::wildcard_enum_match_arm)]
fn found(finding: &Finding) -> Found {
    match finding {
        Finding::Proved => ("proved", None, None, None),
        Finding::NotClaimed => ("not claimed", None, None, None),
        Finding::Undecided { volume, .. } => ("undecided", None, None, Some(*volume)),
        Finding::Unproved { reason, volume, .. } => ("unproved", Some(reason.clone()), None, Some(*volume)),
        Finding::Refuted { reason, point, .. } => ("refuted", Some(reason.clone()), point.clone(), None),
        _ => ("unproved", None, None, None),
    }
}

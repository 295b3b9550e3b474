//! Explaining a model, and proving a result again.

use maxncsp::{
    explain::Explainer,
    report::internal::{Likeness, likeness},
    verify::{Finding, verify_until},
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
    model_changed: bool,
    findings: Vec<(String, Found)>,
}

#[pyfunction]
pub fn verify(
    py: Python<'_>,
    model: &Model,
    answer: &Answer,
    effort: f64,
    watch: &Watch,
) -> PyResult<Verification> {
    py.detach(|| {
        let model = as_solved(model, answer.options())?.model;
        let checked = verify_until(&model, &maxncsp::claim_of(answer.solution()), effort, &watch.stop);
        let checked = checked.map_err(refused)?.ok_or_else(|| refused("the verification was cancelled"))?;
        let findings = checked.findings().map(|(guarantee, finding)| (guarantee.to_string(), found(finding)));
        Ok(Verification {
            accepted: checked.is_accepted(),
            proved: checked.is_proved(),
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

//! An explanation as JSON.

use maxncsp_model::Score;
use maxncsp_search::StopReason;
use serde::Serialize;
use serde_json::{Value, value::RawValue};

use crate::{Explanation, Relaxation};

#[derive(Serialize)]
struct File<'a> {
    format: &'static str,
    version: u32,
    status: &'static str,
    stopped_by: Option<&'static str>,
    optimum: Optimum,
    near: Option<Near>,
    variables: &'a [String],
    conflicts: Vec<ConflictEntry<'a>>,
    give_up: Vec<Vec<&'a str>>,
    points: Vec<&'a [f64]>,
    relaxations: Vec<RelaxationEntry<'a>>,
    undecided: Vec<&'a str>,
    complete: Complete,
}

#[derive(Serialize)]
struct Optimum {
    lower: Option<Box<RawValue>>,
    upper: Option<Box<RawValue>>,
}

#[derive(Serialize)]
struct Near {
    score: Box<RawValue>,
}

#[derive(Serialize)]
struct CorrectionEntry {
    from: f64,
    to: f64,
}

#[derive(Serialize)]
struct ConflictEntry<'a> {
    constraints: Vec<&'a str>,
    minimal: bool,
    hard: Vec<&'a str>,
}

#[derive(Serialize)]
struct RelaxationEntry<'a> {
    constraint: Option<&'a str>,
    give_up: Option<usize>,
    too_little: Option<Value>,
    enough: Option<f64>,
    bounds: Vec<MoveEntry>,
    correction: Option<CorrectionEntry>,
    point: Option<&'a [f64]>,
}

#[derive(Serialize)]
struct MoveEntry {
    comparison: usize,
    relation: &'static str,
    from: f64,
    to: f64,
}

#[derive(Serialize)]
struct Complete {
    conflicts: bool,
    give_up: bool,
    relaxations: bool,
}

impl Explanation {
    /// The explanation as one line of JSON, in the format `maxncsp-explanation`.
    #[must_use]
    pub fn to_json(&self) -> String {
        // A score can have more digits than a float.
        let exact = |score: Option<Score>| RawValue::from_string(score?.to_string()).ok();
        let conflicts = self.conflicts.iter().map(|conflict| ConflictEntry {
            constraints: self.names_of(&conflict.constraints),
            minimal: conflict.minimal,
            hard: self.names_of(&conflict.hard),
        });
        let file = File {
            format: "maxncsp-explanation",
            version: 1,
            status: self.status.name(),
            stopped_by: self.stop_reason.map(StopReason::name),
            optimum: Optimum { lower: exact(self.lower), upper: exact(self.upper) },
            near: exact(self.near).map(|score| Near { score }),
            variables: &self.variables,
            conflicts: conflicts.collect(),
            give_up: self.give_up.iter().map(|set| self.names_of(&set.constraints)).collect(),
            points: self.give_up.iter().map(|set| set.point()).collect(),
            relaxations: self.relaxations.iter().map(|relaxation| self.entry(relaxation)).collect(),
            undecided: self.names_of(&self.undecided),
            complete: Complete {
                conflicts: self.has_every_conflict,
                give_up: self.has_every_set,
                relaxations: self.has_every_relaxation,
            },
        };
        serde_json::to_string(&file).expect("names and numbers always serialise")
    }

    fn entry<'a>(&'a self, relaxation: &'a Relaxation) -> RelaxationEntry<'a> {
        let bounds = relaxation.moves.iter().map(|bound| MoveEntry {
            comparison: bound.comparison,
            relation: bound.relation.sign(),
            from: bound.from,
            to: bound.to,
        });
        RelaxationEntry {
            constraint: self.name(relaxation.constraint),
            give_up: relaxation.give_up,
            too_little: relaxation
                .too_little
                .map(|amount| if amount.is_finite() { amount.into() } else { "inf".into() }),
            enough: relaxation.enough(),
            bounds: bounds.collect(),
            correction: relaxation
                .correction
                .map(|found| CorrectionEntry { from: found.from(), to: found.to() }),
            point: relaxation.point(),
        }
    }
}

//! `maxncsp verify`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueHint;
use maxncsp::report::internal::{Likeness, likeness, printable};
use maxncsp::verify::{Finding, Guarantee, Verification, verify_with_effort};
use maxncsp::{Model, ResultFile, Solution, claim_of};

use crate::{source, terminal};

const REJECTED: u8 = 1;

#[derive(clap::Args)]
pub struct Args {
    /// The model that was solved
    #[arg(value_hint = ValueHint::FilePath)]
    model: PathBuf,
    /// The result file (.json); the options of its run are read from it
    #[arg(value_hint = ValueHint::FilePath)]
    result: PathBuf,
    /// Search F times as long for a better or a lost point
    #[arg(long, value_name = "F", default_value = "1", value_parser = effort, allow_negative_numbers = true)]
    effort: f64,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let file = ResultFile::read(&self.result)?;
        let model = source::load(&self.model, file.options())?.into_model();
        let verification = if file.fits(&model) {
            Some(verify_with_effort(&model, &claim_of(file.solution()), self.effort)?)
        } else {
            None
        };
        terminal::print(|out| {
            match compare(&model, &file) {
                Likeness::Same => {}
                Likeness::Changed => {
                    writeln!(out, "The model or its tables have changed since the result was written.")?
                }
                Likeness::Unknown => writeln!(
                    out,
                    "The result was written with other arithmetic for these functions, so its fingerprint \
                     does not tell whether the model is the same."
                )?,
            }
            match &verification {
                Some(verification) => describe(out, &model, &file, verification),
                None => writeln!(
                    out,
                    "Rejected: the result has {} variables and {} soft constraints, and the model {} and {}.",
                    file.variables().len(),
                    file.constraints().len(),
                    model.variables().len(),
                    model.soft_count(),
                ),
            }
        })?;
        if !volumes_agree(&file) {
            terminal::note("warning", &"the volumes stated in the result are not those of its boxes");
        }
        let accepted = verification.is_some_and(|verification| verification.is_accepted());
        Ok(if accepted { ExitCode::SUCCESS } else { ExitCode::from(REJECTED) })
    }
}

fn effort(text: &str) -> Result<f64, &'static str> {
    let factor = text.trim().parse().ok().filter(|factor: &f64| factor.is_finite() && *factor >= 0.0);
    factor.ok_or("write a factor, 0 or more, such as 10")
}

fn compare(model: &Model, file: &ResultFile) -> Likeness {
    let has_same_names = model.variables().iter().map(|variable| variable.name()).eq(file.variables())
        && model.soft_names() == file.constraints();
    if has_same_names { likeness(file.fingerprint(), model) } else { Likeness::Changed }
}

fn volumes_agree(file: &ResultFile) -> bool {
    let is_close = |stated: f64, found: f64| stated == found || (stated / found - 1.0).abs() < 1e-6;
    let (inner, boundary) = file.stated_volumes();
    is_close(inner, file.solution().inner_volume()) && is_close(boundary, file.solution().boundary_volume())
}

fn describe(
    out: &mut dyn Write,
    model: &Model,
    file: &ResultFile,
    verification: &Verification,
) -> io::Result<()> {
    for (guarantee, finding) in verification.findings() {
        #[deny(clippy::wildcard_enum_match_arm)]
        let (word, detail) = match finding {
            Finding::Proved => ("proved", statement(guarantee, file.solution())),
            Finding::Undecided { boxes, volume, .. } => (
                "undecided",
                format!("nothing found against it, but {} not cleared", extent(*boxes, *volume)),
            ),
            Finding::Unproved { reason, boxes: 0, .. } => ("NOT PROVED", reason.clone()),
            Finding::Unproved { reason, boxes, volume, .. } => {
                ("NOT PROVED", format!("{reason}; {} in doubt", extent(*boxes, *volume)))
            }
            Finding::Refuted { reason, point: Some(point), .. } => {
                let named =
                    model.variables().iter().zip(point).map(|(axis, x)| format!("{} = {x:?}", axis.name()));
                ("REFUTED", format!("{reason}, at {}", named.collect::<Vec<_>>().join(", ")))
            }
            Finding::Refuted { reason, .. } => ("REFUTED", reason.clone()),
            Finding::NotClaimed => ("-", "not claimed".to_owned()),
            other => ("NOT PROVED", format!("{other:?}")),
        };
        writeln!(out, "{guarantee:<14}{word:<12}{}", printable(&detail))?;
    }
    let conclusion = match (verification.is_accepted(), verification.is_proved()) {
        (false, _) => "Rejected.",
        (true, true) => "Accepted: everything that the result claims is proved.",
        (true, false) => "Accepted: nothing is refuted. A larger --effort may settle what is undecided.",
    };
    writeln!(out, "\n{conclusion}")
}

/// What a guarantee says of this solution.
#[deny(clippy::wildcard_enum_match_arm)]
fn statement(guarantee: Guarantee, solution: &Solution) -> String {
    let level = solution.level().unwrap_or_default();
    match guarantee {
        Guarantee::LowerBound => {
            format!("the witness scores {} or more", solution.lower().unwrap_or_default())
        }
        Guarantee::UpperBound => match solution.upper() {
            Some(upper) => format!("no point scores more than {upper}"),
            None => "no point satisfies the hard constraints".to_owned(),
        },
        Guarantee::Soundness => match solution.inner().len() {
            0 if !solution.roots().is_empty() => format!("every further root scores {level} or more"),
            0 => "there is no inner box".to_owned(),
            1 => format!("every point of the inner box scores {level} or more"),
            count => format!("every point of the {count} inner boxes scores {level} or more"),
        },
        Guarantee::Completeness => format!("every point that scores {level} or more is in a box"),
        Guarantee::NoOverlap => "boxes share faces at most".to_owned(),
        _ => String::new(),
    }
}

fn extent(boxes: usize, volume: f64) -> String {
    match boxes {
        1 => format!("1 box of volume {volume:.2e} is"),
        _ => format!("{boxes} boxes of total volume {volume:.2e} are"),
    }
}

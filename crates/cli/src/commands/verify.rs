//! `maxncsp verify`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::ValueHint;
use maxncsp::report::internal::{Likeness, likeness, printable};
use maxncsp::verify::{ClaimError, Finding, Guarantee, Verification, Verifier};
use maxncsp::{Cancel, Model, ResultFile, Settings, Solution, claim_of};

use crate::{interrupt::Interrupt, limits::duration, progress::ProgressLine, source, terminal};

const REJECTED: u8 = 1;

#[derive(clap::Args)]
pub struct Args {
    /// The model that was solved
    #[arg(value_hint = ValueHint::FilePath)]
    model: PathBuf,
    /// The result file (.json); the options of its run are read from it
    #[arg(value_hint = ValueHint::FilePath)]
    result: PathBuf,
    /// Exit with status 1 unless every claim is proved
    #[arg(long)]
    strict: bool,
    /// Search F times as long for a better or a lost point [default: 1, or no limit with --time-limit]
    #[arg(long, value_name = "F", value_parser = effort, allow_negative_numbers = true)]
    effort: Option<f64>,
    /// Leave undecided what is not settled after this many seconds
    #[arg(long, value_name = "SECONDS", value_parser = duration, allow_hyphen_values = true)]
    time_limit: Option<Duration>,
    /// Use N threads; the findings are the same on any number [default: all cores]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    threads: Option<usize>,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (start, interrupt) = (Instant::now(), Interrupt::watch());
        self.threads.into_iter().fold(Settings::default(), Settings::with_threads).validate()?;
        let file = ResultFile::read(&self.result)?;
        let model = source::load(&self.model, file.options())?.into_model();
        let cancel = interrupt.cancel();
        let verification =
            file.fits(&model).then(|| self.check(&model, &file, start, &cancel)).transpose()?;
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
        let passes = if self.strict { Verification::is_proved } else { Verification::is_accepted };
        let is_rejected = !cancel.is_cancelled() && !verification.as_ref().is_some_and(passes);
        Ok(if is_rejected { ExitCode::from(REJECTED) } else { interrupt.exit_code() })
    }

    fn check(
        &self,
        model: &Model,
        file: &ResultFile,
        start: Instant,
        cancel: &Cancel,
    ) -> Result<Verification, ClaimError> {
        let (claim, line) = (claim_of(file.solution()), ProgressLine::new());
        let verifier = Verifier::new(model, &claim).with_stop(|| cancel.is_cancelled());
        let verifier = self.effort.into_iter().fold(verifier, Verifier::with_effort);
        let verifier = self.threads.into_iter().fold(verifier, Verifier::with_threads);
        let left = self.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
        let verifier = left.into_iter().fold(verifier, Verifier::with_time_limit);
        verifier.on_progress(move |progress| line.show_check(progress)).verify()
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
            Finding::Undecided { boxes: 0, .. } => ("undecided", "stopped before it was settled".to_owned()),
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
    writeln!(out, "\n{}", conclusion(verification))
}

/// Only a result that is proved whole is called accepted.
fn conclusion(verification: &Verification) -> String {
    if !verification.is_accepted() {
        return "Rejected.".to_owned();
    }
    if verification.is_proved() {
        return "Accepted: everything that the result claims is proved.".to_owned();
    }
    let open = verification.findings().filter(|(_, finding)| matches!(finding, Finding::Undecided { .. }));
    let open: Vec<String> = open.map(|(guarantee, _)| guarantee.to_string()).collect();
    let cause =
        if verification.was_stopped() { "the check was stopped" } else { "a larger --effort may help" };
    format!("Undecided: {}. Nothing is refuted, but the result is NOT verified; {cause}.", open.join(", "))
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

//! The answer in a screenful of text.

mod advice;
mod constraints;
mod equalities;
mod fit;
mod layout;
mod places;
mod point;
mod ranges;
mod room;

use std::fmt;

use layout::{counted, paragraph};
use maxncsp_interval::{Interval, with_default_float_mode};
use maxncsp_model::Score;
use maxncsp_search::{Status, StopReason};

use crate::{
    Report,
    digits::{grouped, significant},
};

/// How a summary writes the options that it suggests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// As on the command line: `--at-least 5`.
    #[default]
    Flags,
    /// As keyword arguments: `at_least=5`.
    Keywords,
}

/// A [`Report`] as plain text, for people and not for programs: its wording may change.
///
/// Ranges are rounded outward, and no control character of a name is passed on.
#[derive(Clone, Copy, Debug)]
pub struct Summary<'a> {
    report: &'a Report<'a>,
    list_length: usize,
    spelling: Spelling,
}

impl Report<'_> {
    /// The optimum, a best point, the ranges, the regions and the constraints given up, ready to print.
    #[must_use]
    pub fn summary(&self) -> Summary<'_> {
        Summary { report: self, list_length: 10, spelling: Spelling::Flags }
    }
}

impl Summary<'_> {
    /// Cuts lists of regions and constraints short after this many entries: 10 by default, and at least 1.
    #[must_use]
    pub fn with_list_length(self, list_length: usize) -> Self {
        Self { list_length: list_length.max(1), ..self }
    }

    /// Chooses how suggested options are written.
    #[doc(hidden)]
    #[must_use]
    pub fn with_spelling(self, spelling: Spelling) -> Self {
        Self { spelling, ..self }
    }

    fn verdict(&self) -> String {
        let (model, solution) = (self.report.model(), self.report.solution());
        let upper = solution.upper().unwrap_or_default();
        let bracket = match solution.lower() {
            Some(_) if model.soft_count() == 0 => "the hard constraints can be met".to_owned(),
            Some(lower) if lower == upper => format!("the optimum is {lower}, proved"),
            Some(lower) => format!("the optimum is at least {lower} and at most {upper}"),
            None if model.hard_count() == 0 => {
                format!("no point is confirmed, and none scores more than {upper}")
            }
            None if model.soft_count() == 0 => "no point is proved to meet the hard constraints".to_owned(),
            None => {
                format!("no point is proved to meet the hard constraints, and none scores more than {upper}")
            }
        };
        let stopped = match solution.stop_reason() {
            Some(StopReason::TimeLimit) => "Stopped by the time limit",
            Some(StopReason::MemoryLimit) => "Stopped by the memory limit",
            _ => "Stopped early",
        };
        #[deny(clippy::wildcard_enum_match_arm)]
        paragraph(&match solution.status() {
            Status::Infeasible => {
                "Infeasible, proved: no point of the domain meets all the hard constraints.".to_owned()
            }
            Status::Optimal if model.soft_count() == 0 => {
                "Feasible, proved: the hard constraints can be met.".to_owned()
            }
            Status::Optimal => format!("Optimum {upper}, proved: {}.", self.achievement(upper)),
            Status::Gap => format!("Gap: {bracket}."),
            Status::Stopped => format!("{stopped}: {bracket}."),
            other => format!("Status {}: {bracket}.", other.name()),
        })
    }

    fn achievement(&self, optimum: Score) -> String {
        let (model, solution) = (self.report.model(), self.report.solution());
        let held = solution.witness().map_or(0, |witness| solution.subsets()[witness.subset()].len());
        let weights = model.soft_rows().map(|(statement, row)| statement.weight(row));
        let (count, all_weigh_one) = weights
            .filter(|&weight| weight != Score::ZERO)
            .fold((0, true), |(count, all), weight| (count + 1, all && weight == Score::ONE));
        let that_count = if count < model.soft_count() { " with a weight" } else { "" };
        let of_all =
            format!("{} of the {} soft constraints{that_count}", grouped(held as u64), grouped(count as u64));
        match held {
            0 => format!("no soft constraint{that_count} can be met"),
            _ if held == count => format!("every soft constraint{that_count} can be met"),
            _ if all_weigh_one => format!("{of_all} can be met at once, and no more"),
            _ => format!("the best point meets {of_all}, worth {optimum} out of {}", model.total_weight()),
        }
    }

    fn effort(&self) -> String {
        let solution = self.report.solution();
        let (inner, boundary) = (solution.inner().len(), solution.boundary().len());
        let paving = match self.inner_share() {
            _ if inner + boundary == 0 => String::new(),
            share => format!(
                "{} and {}{}; ",
                counted(inner, "inner", "inner"),
                counted(boundary, "boundary box", "boundary boxes"),
                share.map_or(String::new(), |share| format!(
                    ", {}% of the volume inner",
                    (100.0 * share).floor()
                )),
            ),
        };
        let nodes = counted(solution.stats().nodes as usize, "node", "nodes");
        format!("{paving}{nodes} in {} s\n", significant(solution.stats().seconds, 2))
    }

    /// Fixed variables are left out, as they make every box flat.
    fn inner_share(&self) -> Option<f64> {
        let (solution, hull) = (self.report.solution(), self.report.regions().hull()?);
        let variables = self.report.model().variables();
        let free: Vec<usize> =
            (0..hull.len()).filter(|&axis| variables[axis].inner().width() > 0.0).collect();
        let share = |sides: &[Interval]| -> f64 {
            free.iter()
                .map(|&axis| (sides[axis].hi() - sides[axis].lo()) / (hull[axis].hi() - hull[axis].lo()))
                .product()
        };
        let inner = solution.inner().fold(0.0, |total, (sides, _)| total + share(sides));
        Some(inner / (inner + solution.boundary().map(share).sum::<f64>())).filter(|share| share.is_finite())
    }

    /// Whether the paved points are those with the best score known, and no others.
    fn paves_the_best(&self) -> bool {
        self.report.solution().level() == self.report.solution().lower()
    }
}

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        with_default_float_mode(|| {
            let solution = self.report.solution();
            // What is proved of a level that a near point beats would only advise giving up what agrees.
            let mut sections = match solution.near() {
                Some(near) => {
                    let blame =
                        if Some(near.score()) < solution.upper() { self.blame() } else { String::new() };
                    vec![
                        self.verdict() + &self.agreement(near) + &blame,
                        self.variables(),
                        self.given_up_near(near),
                    ]
                }
                None => [
                    vec![
                        self.verdict_within().unwrap_or_else(|| self.verdict() + &self.blame()),
                        self.variables(),
                        self.regions() + &self.freedom(),
                    ],
                    self.constraints(),
                ]
                .concat(),
            };
            sections.insert(1, self.terms_of_fit());
            sections.extend([self.advice(), self.effort()]);
            sections.retain(|section| !section.is_empty());
            f.write_str(sections.join("\n").trim_end())
        })
    }
}

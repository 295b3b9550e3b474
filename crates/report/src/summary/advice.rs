//! What to try next.

use maxncsp_interval::Relation;
use maxncsp_model::{Condition, ConditionKind, Score};
use maxncsp_search::{Status, StopReason, internal::GapCause};

use super::{
    Spelling, Summary,
    layout::{name, paragraph, series},
};
use crate::Outcome;

/// With more, a paving is coarse whatever the tolerance.
const MOST_VARIABLES_PAVED: usize = 4;

impl Summary<'_> {
    pub(super) fn advice(&self) -> String {
        let hints = [
            self.on_equalities(),
            self.on_open_domains(),
            self.on_bounds_of_fit(),
            self.on_loose_ranges(),
            self.on_widening(),
            self.on_limits(),
            self.on_conflicts(),
        ];
        // A no-break space keeps each suggested option on one line until the text is wrapped.
        hints
            .into_iter()
            .flatten()
            .map(|hint| paragraph(&format!("Hint: {hint}")).replace('\u{a0}', " "))
            .collect()
    }

    pub(super) fn option(&self, name: &str, value: impl std::fmt::Display) -> String {
        match self.spelling {
            Spelling::Flags => format!("--{name}\u{a0}{value}"),
            Spelling::Keywords => format!("{}={value}", name.replace('-', "_")),
        }
    }

    pub(super) fn blames_an_equality(&self) -> bool {
        self.report.blamed().iter().any(|(statement, _)| needs_equality(statement.condition(), false))
    }

    fn on_equalities(&self) -> Option<String> {
        let (model, solution) = (self.report.model(), self.report.solution());
        let misses_inner_boxes = model.variables().len() <= MOST_VARIABLES_PAVED
            && solution.level().is_some()
            && !self.inner_share().is_some_and(|share| share > 0.0);
        let loses_an_equality = || {
            model.soft_rows().zip(self.report.outcomes()).any(|((statement, _), outcome)| {
                *outcome != Outcome::Kept && needs_equality(statement.condition(), false)
            })
        };
        let matters = match solution.status() {
            Status::Gap => self.blames_an_equality(),
            Status::Infeasible => true,
            _ if misses_inner_boxes || solution.lower().is_none() => true,
            _ => solution.lower() != Some(model.total_weight()) && loses_an_equality(),
        };
        let mut conditions = model.constraints().iter().map(|constraint| constraint.condition());
        (matters && conditions.any(|condition| needs_equality(condition, false))).then(|| {
            format!(
                "`==` is exact, so it seldom holds on a whole box. {} reads each `a == b` as \
                 `abs(a\u{a0}-\u{a0}b)\u{a0}<=\u{a0}T`.",
                self.option("tolerance", "T")
            )
        })
    }

    fn on_open_domains(&self) -> Option<String> {
        let variables = self.report.model().variables().iter();
        let open = variables.filter(|variable| !variable.outer().is_bounded());
        let (solution, count) = (self.report.solution(), open.clone().count());
        (solution.gap_cause() == Some(GapCause::Distance)
            && solution.within().is_none()
            && solution.near().is_none()
            && count > 0)
            .then(|| {
                let names = series(open.map(|variable| name(variable.name())), count, self.list_length);
                format!("finite bounds on {names} may close the gap.")
            })
    }

    fn on_widening(&self) -> Option<String> {
        let (model, solution) = (self.report.model(), self.report.solution());
        let has_data =
            model.constraints().iter().any(|constraint| !constraint.is_hard() && constraint.rows() > 1);
        if !has_data || solution.status() != Status::Optimal || !self.paves_the_best() {
            return None;
        }
        let rows = model.soft_rows().zip(self.report.outcomes());
        let met = rows.filter(|(_, outcome)| matches!(outcome, Outcome::Kept | Outcome::Depends));
        let lightest =
            met.map(|((statement, row), _)| statement.weight(row)).filter(|&w| w != Score::ZERO).min()?;
        let level =
            Score::from_f64(solution.lower()?.to_f64() - lightest.to_f64()).filter(|&k| k != Score::ZERO)?;
        Some(format!(
            "noise can put the true value outside the best region; {} or {} widens it.",
            self.option("slack", lightest),
            self.option("at-least", level),
        ))
    }

    fn on_limits(&self) -> Option<String> {
        let solution = self.report.solution();
        let (name, value) = match solution.stop_reason()? {
            StopReason::TimeLimit => ("time-limit", "SECONDS"),
            StopReason::MemoryLimit => ("memory-limit", "SIZE"),
            _ => return None,
        };
        let shortcut = match solution.lower() == solution.upper() {
            true => format!("pave more coarsely with {}", self.option("epsilon", "E")),
            false => "narrow the domains".to_owned(),
        };
        Some(format!(
            "all of the above is still true. To finish, raise {} or {shortcut}.",
            self.option(name, value)
        ))
    }

    fn on_conflicts(&self) -> Option<String> {
        let (model, solution) = (self.report.model(), self.report.solution());
        let is_a_design = model.constraints().iter().all(|constraint| constraint.rows() <= 1);
        let has_conflict = match solution.status() {
            Status::Gap => {
                is_a_design && solution.near().is_some_and(|near| near.score() != model.total_weight())
            }
            Status::Infeasible => true,
            Status::Optimal => is_a_design && solution.lower() != Some(model.total_weight()),
            _ => false,
        };
        let explain = if self.spelling == Spelling::Flags { "maxncsp explain" } else { "explain()" };
        has_conflict.then(|| format!("`{explain}` says which constraints conflict."))
    }
}

fn needs_equality(condition: &Condition, negated: bool) -> bool {
    match condition.kind() {
        ConditionKind::Compare(_, relation, _) => *relation == Relation::Eq && !negated,
        ConditionKind::All(parts) | ConditionKind::Any(parts) => {
            parts.iter().any(|part| needs_equality(part, negated))
        }
        ConditionKind::Not(part) => needs_equality(part, !negated),
        _ => false,
    }
}

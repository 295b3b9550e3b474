//! An explanation for people.

use std::fmt::{self, Formatter};

use maxncsp_interval::with_default_float_mode;
use maxncsp_model::Score;
use maxncsp_search::{Status, StopReason};

use crate::{ConstraintId, Correction, Explanation, Relaxation};

/// Longer lists are cut short; the JSON has them whole.
const MOST_NAMES: usize = 12;
const MOST_SETS: usize = 6;

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        with_default_float_mode(|| {
            self.write_verdict(f)?;
            self.write_conflicts(f)?;
            self.write_sets(f)?;
            if self.status == Status::Infeasible && !self.relaxations.is_empty() {
                writeln!(f, "\nAny one of these changes lets the hard constraints hold:")?;
                self.write_relaxations(f, None)?;
            }
            let Some(reason) = self.stop_reason else { return Ok(()) };
            #[deny(clippy::wildcard_enum_match_arm)]
            match reason {
                StopReason::TimeLimit => {
                    writeln!(f, "\nThe time limit cut this short; what it says is proved.")
                }
                StopReason::MemoryLimit => {
                    writeln!(f, "\nThe memory limit cut this short; what it says is proved.")
                }
                StopReason::Cancelled => writeln!(f, "\nThis was interrupted; what it says is proved."),
                _ => writeln!(f, "\nThis was cut short; what it says is proved."),
            }
        })
    }
}

impl Explanation {
    fn write_verdict(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let total = self.total;
        if let Some(near) = self.near {
            return self.write_near_verdict(f, near);
        }
        match (self.lower, self.upper) {
            (_, None) => writeln!(f, "The hard constraints cannot all hold.")?,
            (Some(lower), _) if lower == total => {
                writeln!(f, "Nothing conflicts: every constraint can hold.")?;
                for set in self.give_up.iter().filter(|set| !set.point().is_empty()) {
                    writeln!(f, "For example, at {}.", self.place(set.point()))?;
                }
            }
            (Some(lower), Some(upper)) if lower == upper => {
                writeln!(f, "Not everything can hold: the best score is {lower} of {total}.")?;
            }
            (Some(lower), Some(upper)) => {
                writeln!(f, "The best score is at least {lower} and at most {upper}, of {total}.")?;
            }
            (None, Some(_)) => writeln!(
                f,
                "No point was proved to satisfy the hard constraints, and they were not refuted."
            )?,
        }
        if !self.undecided.is_empty() {
            writeln!(f, "The arithmetic cannot decide {}.", self.list(&self.undecided))?;
            writeln!(
                f,
                "Regions may only touch there, or an equality may be singular; --tolerance mends that."
            )?;
        }
        Ok(())
    }

    fn write_near_verdict(&self, f: &mut Formatter<'_>, near: Score) -> fmt::Result {
        let (total, upper) = (self.total, self.upper.unwrap_or(near));
        match near {
            _ if near == total => writeln!(f, "Nothing conflicts by more than rounding.")?,
            _ if near == upper => writeln!(
                f,
                "Not everything can hold: the best score is {near} of {total}, to within rounding."
            )?,
            _ => writeln!(
                f,
                "The best score is at least {near}, to within rounding, and at most {upper}, of {total}."
            )?,
        }
        let verb = if self.undecided.len() == 1 { "This holds" } else { "These agree" };
        writeln!(
            f,
            "{verb} to within rounding, which is all that can be shown: {}.",
            self.list(&self.undecided)
        )?;
        for set in self.give_up.iter().filter(|_| near == total) {
            writeln!(f, "For example, at {}.", self.place(set.point()))?;
        }
        Ok(())
    }

    fn write_conflicts(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.conflicts.is_empty() {
            return if self.has_every_conflict || self.near == Some(self.total) {
                Ok(())
            } else {
                writeln!(f, "\nNo conflict was proved.")
            };
        }
        let extent = if self.has_every_conflict { "there is no other" } else { "there may be others" };
        writeln!(f, "\nConflicts, each proved impossible within the variables' domains ({extent}):")?;
        for (conflict, number) in self.conflicts.iter().zip(1..) {
            write!(f, "{number:>3}. ")?;
            match conflict.constraints.len() {
                0 => write!(f, "the domains")?,
                1 => write!(f, "{} alone", self.list(&conflict.constraints))?,
                _ => write!(f, "{}", self.list(&conflict.constraints))?,
            }
            if !conflict.hard.is_empty() {
                write!(f, "; given the hard {}", self.list(&conflict.hard))?;
            }
            writeln!(f, "{}", if conflict.minimal { "" } else { " (not proved minimal)" })?;
        }
        Ok(())
    }

    fn write_sets(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.give_up.iter().all(|set| set.constraints.is_empty()) {
            return Ok(());
        }
        let extent = match self.status == Status::Optimal || self.near == self.upper {
            true if self.has_every_set => "no other choice is as good",
            true => "other choices may be as good",
            _ => "the best found, not proved best",
        };
        let choice = if self.give_up.len() > 1 { "any one of these" } else { "this" };
        writeln!(f, "\nGive up {choice} ({extent}):")?;
        for (index, set) in self.give_up.iter().enumerate().take(MOST_SETS) {
            writeln!(f, "{:>3}. {}", index + 1, self.list(&set.constraints))?;
            self.write_relaxations(f, Some(index))?;
        }
        if self.give_up.len() > MOST_SETS {
            writeln!(f, "     and {} more, which --json lists", self.give_up.len() - MOST_SETS)?;
        }
        Ok(())
    }

    fn write_relaxations(&self, f: &mut Formatter<'_>, set: Option<usize>) -> fmt::Result {
        for relaxation in
            self.relaxations.iter().filter(|relaxation| relaxation.give_up == set).take(MOST_NAMES)
        {
            let name = self.list(&[relaxation.constraint]);
            if let Some(correction) = relaxation.correction {
                writeln!(f, "       {name} would be {}", corrected(correction))?;
            }
            // How far an exact equality must be loosened is in other units than were typed, and adds nothing.
            if relaxation.correction.is_none() || !relaxation.moves.is_empty() {
                writeln!(f, "       to keep {name}: {}", advice(relaxation))?;
            }
        }
        Ok(())
    }

    fn list(&self, constraints: &[ConstraintId]) -> String {
        let shown = &constraints[..constraints.len().min(MOST_NAMES)];
        let names = self.names_of(shown).into_iter().map(harmless).collect::<Vec<_>>().join(", ");
        match constraints.len() - shown.len() {
            0 => names,
            more => format!("{names} and {more} more"),
        }
    }

    fn place(&self, point: &[f64]) -> String {
        let pairs =
            self.variables.iter().zip(point).map(|(name, &x)| format!("{} = {}", harmless(name), number(x)));
        pairs.collect::<Vec<_>>().join(", ")
    }
}

/// The new value to four digits, or as many more as show two of the change; then all of them, if there are more.
fn corrected(correction: Correction) -> String {
    let (from, to) = (correction.from(), correction.to());
    let rounded = |digits: usize| format!("{to:.*e}", digits - 1).parse().unwrap_or(to);
    let short =
        (4..12).map(rounded).find(|short| (short - to).abs() <= 0.02 * (to - from).abs()).unwrap_or(to);
    let exactly = if short == to { String::new() } else { format!(" (more exactly, {})", number(to)) };
    format!("{}, not {}{exactly}", number(short), number(from))
}

fn advice(relaxation: &Relaxation) -> String {
    let too_little = relaxation.too_little.filter(|&amount| amount > 0.0);
    let Some(enough) = relaxation.enough() else {
        return match too_little {
            Some(f64::INFINITY) => "no bound helps, as it is undefined wherever the rest holds".into(),
            _ => "no bound was proved to help".into(),
        };
    };
    let size = relaxation.point().unwrap_or_default().iter().fold(0.0, |size: f64, x| size.max(x.abs()));
    if relaxation.moves.is_empty() && enough < 1e-13 * size {
        return "it misses by no more than a rounding of the numbers given, so any tolerance will do".into();
    }
    let moves = relaxation.moves.iter().map(|bound| {
        format!("{0} {1} to {0} {2}", bound.relation.sign(), number(bound.from), number(bound.to))
    });
    let moves = moves.collect::<Vec<_>>().join(" and ");
    let change = if moves.is_empty() { String::new() } else { format!("move {moves}; ") };
    match too_little {
        Some(amount) => {
            format!("{change}loosening by {} works, by {} does not", number(enough), number(amount))
        }
        None => format!("{change}loosening by {} works, and less may", number(enough)),
    }
}

/// Every digit, so that the number can be copied into a model.
fn number(x: f64) -> String {
    if x == 0.0 || (1e-5..1e12).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") }
}

/// Spells out the characters that could move a terminal's cursor or reorder its text.
fn harmless(name: &str) -> String {
    let mut text = String::new();
    for character in name.chars() {
        if character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            text.extend(character.escape_default());
        } else {
            text.push(character);
        }
    }
    text
}

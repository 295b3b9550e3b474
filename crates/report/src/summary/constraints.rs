//! The constraints that are given up, and those to blame for a gap.

use maxncsp_search::{Status, internal::GapCause};

use super::{
    Summary,
    layout::{name, paragraph, rest, series, table},
};
use crate::{
    Outcome,
    digits::{grouped, significant},
    judge::Judge,
};

impl Summary<'_> {
    /// A section for each outcome but `Kept`.
    pub(super) fn constraints(&self) -> Vec<String> {
        let solution = self.report.solution();
        if solution.witness().is_none() {
            return Vec::new();
        }
        let (given_up, depends) = match (solution.inner().len(), self.report.regions().confirmed().len()) {
            (0, _) if solution.roots().is_empty() => ("Given up at the best point", ""),
            (0, _) => ("Given up at every proved point", "Kept at some proved points, given up at others"),
            // The boundary boxes may well hide other best choices.
            _ if self.inner_share().is_some_and(|share| share < 0.5) => {
                ("Given up in every inner box", "Kept in some inner boxes, given up in others")
            }
            (_, 1) => ("Given up in the whole region", "Kept in only part of the region"),
            _ => ("Given up in every region", "Depends on the region"),
        };
        [
            (Outcome::GivenUp, given_up),
            (Outcome::Depends, depends),
            (Outcome::Undecided, "Not proved to be kept or given up"),
        ]
        .map(|(outcome, title)| self.listing(outcome, title))
        .into()
    }

    fn listing(&self, outcome: Outcome, title: &str) -> String {
        let outcomes = self.report.outcomes();
        let mut listed: Vec<usize> =
            (0..outcomes.len()).filter(|&index| outcomes[index] == outcome).collect();
        let count = listed.len();
        if count == 0 {
            return String::new();
        }
        let misses = self.report.misses();
        let miss = |index: usize| misses[index].unwrap_or(f64::INFINITY);
        let worst_first = |a: &usize, b: &usize| miss(*b).total_cmp(&miss(*a)).then(a.cmp(b));
        if count > self.list_length {
            listed.select_nth_unstable_by(self.list_length, worst_first);
            listed.truncate(self.list_length);
        }
        listed.sort_unstable_by(worst_first);

        let (mut judge, solution) = (Judge::soft(self.report.model()), self.report.solution());
        let witness = solution.witness().expect("outcomes are listed only with a witness");
        let (point, held) = (witness.sides(), &solution.subsets()[witness.subset()]);
        let rows = listed.into_iter().map(|index| {
            let (statement, row) = judge.locate(index);
            let state = match misses[index] {
                _ if held.binary_search(&index).is_ok() || judge.all_hold(&point, &[index]) => {
                    "holds".to_owned()
                }
                None => "is undefined".to_owned(),
                Some(0.0) => "is on its bound".to_owned(),
                Some(miss) => format!("misses by {}", significant(miss, 3)),
            };
            vec![name(&statement.row_name(row)), state]
        });
        let header = vec!["constraint".to_owned(), "at the best point".to_owned()];
        let rows: Vec<_> = [header].into_iter().chain(rows).collect();
        format!("{title} ({}):\n{}{}", grouped(count as u64), table(&rows), rest(count, self.list_length))
    }

    pub(super) fn blame(&self) -> String {
        if self.report.solution().status() != Status::Gap {
            return String::new();
        }
        let blamed = self.report.blamed();
        let names = blamed.iter().map(|(statement, row)| name(&statement.row_name(*row)));
        paragraph(&match blamed.len() {
            0 => {
                "The search cannot close it: a better point could only lie on a bound of the domain that is \
                  not a float."
                    .to_owned()
            }
            count => format!(
                "The search could not decide {}{}.",
                series(names, count, self.list_length),
                match self.report.solution().gap_cause() {
                    Some(GapCause::Distance) => " far out on an unbounded axis, where floats are too coarse",
                    Some(GapCause::Precision) => " before this algorithm reached its epsilon",
                    Some(GapCause::Rounding) if self.blames_an_equality() =>
                        " where an equality is singular, or holds only at an edge",
                    Some(GapCause::Rounding) =>
                        " where regions only touch, or miss each other by less than rounding",
                    None => "",
                }
            ),
        })
    }
}

//! Where the answer lies: its regions.

use maxncsp_interval::Interval;
use maxncsp_model::Score;
use maxncsp_search::Status;

use super::{
    Summary,
    layout::{counted, name, paragraph, rest, series, table},
};
use crate::{
    digits::{grouped, outward},
    fitted::Fitted,
};

const MOST_VARIABLES: usize = 50;
const MOST_AXES_ON_A_LINE: usize = 4;

impl Summary<'_> {
    pub(super) fn most_variables(&self) -> usize {
        MOST_VARIABLES.max(self.list_length)
    }

    pub(super) fn regions(&self) -> String {
        let (solution, regions) = (self.report.solution(), self.report.regions());
        let hulls = regions.confirmed().iter().enumerate().map(|(index, region)| {
            let in_its_terms = |fit: &Fitted| Some((fit.names(), fit.ranges(|of| of.regions.get(index))?));
            self.shape().and_then(in_its_terms).unwrap_or_else(|| self.sides(region.hull()))
        });
        let unconfirmed = regions.unconfirmed().len();
        let groups = counted(unconfirmed, "group", "groups");
        let isolated = self.isolated_solutions();
        let mut text = match (solution.level(), hulls.len(), unconfirmed) {
            _ if solution.status() == Status::Infeasible => return String::new(),
            (None, ..) => return String::new(),
            (_, 1, _) if solution.within().is_some() => return String::new(),
            (Some(level), 0, 0) => return format!("No point scores {level} or more.\n"),
            (_, 0, _) => {
                let table = self.hull_table(regions.unconfirmed().map(|hull| self.sides(hull)));
                return format!(
                    "No region is confirmed. What is left is {groups} of boundary boxes:\n{table}"
                );
            }
            _ if isolated.is_some() => isolated.unwrap_or_default(),
            (_, 1, 0) => "One connected region.\n".to_owned(),
            (_, 1, _) if self.shape().is_some() => "One confirmed region.\n".to_owned(),
            (_, 1, _) => format!("One confirmed region:\n{}", self.hull_table(hulls)),
            (_, count, _) => {
                format!("{} separate regions:\n{}", grouped(count as u64), self.hull_table(hulls))
            }
        };
        if unconfirmed > 0 {
            text += &format!("Unconfirmed, and perhaps empty: {groups} of boundary boxes alone.\n");
        }
        text + &self.edge_warning()
    }

    /// The names of the first variables, and their ranges.
    fn sides(&self, hull: &[Interval]) -> (Vec<String>, Vec<String>) {
        let sides = self.report.model().variables().iter().zip(hull).take(self.most_variables());
        sides.map(|(variable, &side)| (name(variable.name()), outward(side))).unzip()
    }

    fn hull_table(&self, hulls: impl ExactSizeIterator<Item = (Vec<String>, Vec<String>)>) -> String {
        let (count, mut rows) = (hulls.len(), Vec::new());
        for (index, (names, ranges)) in hulls.enumerate().take(self.list_length) {
            let ranges =
                Vec::from_iter(names.iter().zip(ranges).map(|(name, range)| format!("{name} in {range}")));
            for (line, ranges) in ranges.chunks(MOST_AXES_ON_A_LINE).enumerate() {
                let number = if line == 0 { (index + 1).to_string() } else { String::new() };
                rows.push([&[number], ranges].concat());
            }
        }
        table(&rows) + &rest(count, self.list_length)
    }

    pub(super) fn edge_warning(&self) -> String {
        // Both what a stopped search has not reached and the points that score nothing lie at the edge anyway.
        let solution = self.report.solution();
        let asks_nothing = solution.level() == Some(Score::ZERO) && self.report.model().hard_count() == 0;
        if solution.status() == Status::Stopped || asks_nothing {
            return String::new();
        }
        let (variables, confirmed) = (self.report.model().variables(), self.report.regions().confirmed());
        let mut at_edge = vec![false; variables.len()];
        confirmed.iter().flat_map(|region| self.report.edges(region)).for_each(|axis| at_edge[axis] = true);
        self.report.fit().iter().flat_map(|fit| &fit.whole_axes).for_each(|&axis| at_edge[axis] = false);
        let names = variables.iter().zip(&at_edge).filter(|(_, at_edge)| **at_edge);
        let names = names.map(|(variable, _)| variable.name());
        let names =
            names.chain(self.report.fit().into_iter().flat_map(|fit| &fit.at_bound).map(String::as_str));
        match names.clone().count() {
            0 => String::new(),
            count => paragraph(&format!(
                "Warning: {} region touches the edge of the domain in {}. There may be more beyond it.",
                if confirmed.len() == 1 { "the" } else { "a" },
                series(names.map(name), count, self.list_length),
            )),
        }
    }
}

//! What is special to exact equalities: isolated solutions, degrees of freedom, and points that are only near.

use maxncsp_interval::{Interval, IntervalBox, Verdict};
use maxncsp_model::Score;
use maxncsp_search::{Near, Witness};

use super::{
    Summary,
    layout::{counted, name, paragraph, rest, series, table},
    point::{approximate, real_point},
};
use crate::{
    Region,
    digits::{grouped, significant},
    judge::Judge,
};

const MOST_AXES_ON_A_LINE: usize = 5;

/// A side of this width, as a share of the largest coordinate, is one value for all that a reader cares.
const NARROW: f64 = 1e-9;

pub(super) fn is_narrow(sides: &[Interval]) -> bool {
    let size = sides.iter().fold(1e-3, |size: f64, side| size.max(side.mag()));
    size.is_finite() && sides.iter().all(|side| side.width() <= NARROW * size)
}

impl Summary<'_> {
    /// The regions as a list of points, if that is what they all are.
    pub(super) fn isolated_solutions(&self) -> Option<String> {
        let (solution, regions) = (self.report.solution(), self.report.regions().confirmed());
        let solves_equalities = solution.witness()?.freedom().is_some()
            || regions.iter().any(|region| region.witness().is_some_and(|point| !point.is_float()));
        (solves_equalities && !regions.is_empty() && regions.iter().all(|region| is_narrow(region.hull())))
            .then_some(())?;
        if regions.len() == 1 {
            return Some("One isolated solution.\n".to_owned());
        }
        let differ = regions.iter().any(|region| region.subsets() != regions[0].subsets());
        let mut rows = Vec::new();
        for (index, region) in regions.iter().enumerate().take(self.list_length) {
            let values = region.witness().map_or_else(|| approximate(region.point()), real_point);
            let variables = self.report.model().variables().iter().zip(values).take(self.most_variables());
            let cells: Vec<_> =
                variables.map(|(variable, x)| format!("{} = {x}", name(variable.name()))).collect();
            for (line, cells) in cells.chunks(MOST_AXES_ON_A_LINE).enumerate() {
                let number = if line == 0 { (index + 1).to_string() } else { String::new() };
                let lacking = (line == 0 && differ).then(|| self.lacking(region));
                rows.push(
                    [number]
                        .into_iter()
                        .chain(lacking.or(differ.then(String::new)))
                        .chain(cells.iter().cloned())
                        .collect(),
                );
            }
        }
        let count = grouped(regions.len() as u64);
        Some(format!(
            "{count} isolated solutions:\n{}{}",
            table(&rows),
            rest(regions.len(), self.list_length)
        ))
    }

    fn lacking(&self, region: &Region) -> String {
        let held = &self.report.solution().subsets()[region.subsets()[0]];
        let names = self.names_outside(held);
        if names.is_empty() {
            "with all".to_owned()
        } else {
            format!("without {}", series(names.iter().cloned(), names.len(), 3))
        }
    }

    fn names_outside(&self, subset: &[usize]) -> Vec<String> {
        let rows = self.report.model().soft_rows().enumerate();
        let outside = rows.filter(|(index, (statement, row))| {
            subset.binary_search(index).is_err() && statement.weight(*row) != Score::ZERO
        });
        outside.map(|(_, (statement, row))| name(&statement.row_name(row))).collect()
    }

    pub(super) fn freedom(&self) -> String {
        let solution = self.report.solution();
        let Some(freedom @ 1..) =
            solution.witness().into_iter().chain(solution.roots()).filter_map(Witness::freedom).max()
        else {
            return String::new();
        };
        let shape = match freedom {
            1 => ": the solutions lie along a curve",
            2 => ": the solutions lie on a surface",
            _ => "",
        };
        paragraph(&format!(
            "The equalities leave {} of freedom{shape}.",
            counted(freedom, "degree", "degrees")
        ))
    }

    /// Says which constraints agree to within rounding, and what that means.
    pub(super) fn agreement(&self, near: &Near) -> String {
        let (model, solution) = (self.report.model(), self.report.solution());
        let size = near.point().iter().fold(0.0, |size: f64, x| size.max(x.abs()));
        let around: IntervalBox = near
            .point()
            .iter()
            .map(|&x| Interval::point(x) + Interval::new(-1e-13 * size, 1e-13 * size))
            .collect();
        let (mut names, every_hard) = (Vec::new(), Vec::from_iter(0..model.hard_count()));
        for (mut judge, ids) in
            [(Judge::soft(model), &solution.subsets()[near.subset()]), (Judge::hard(model), &every_hard)]
        {
            let mut tight = Vec::new();
            judge.each(&around, ids, |id, found| {
                tight.extend((found.verdict != Verdict::HoldsEverywhere).then_some(id))
            });
            names.extend(tight.into_iter().map(|id| judge.locate(id)));
        }
        let listed = series(
            names.iter().map(|(statement, row)| name(&statement.row_name(*row))),
            names.len(),
            self.list_length,
        );
        let subject = match names.len() {
            0 => "The constraints agree".to_owned(),
            1 => format!("The constraint {listed} holds"),
            _ => format!("The constraints {listed} agree"),
        };
        let score = if model.soft_count() == 0 {
            String::new()
        } else {
            format!(" and would score {}", near.score())
        };
        paragraph(&format!(
            "{subject} to within rounding: the near point below misses by {} at most{score}. That is no proof. Equalities \
             that repeat each other, a double root and regions that only touch all look like this.",
            significant(near.miss(), 1),
        ))
    }

    /// The constraints that fail at the near point by more than rounding.
    pub(super) fn given_up_near(&self, near: &Near) -> String {
        let names = self.names_outside(&self.report.solution().subsets()[near.subset()]);
        match names.len() {
            0 => String::new(),
            count => paragraph(&format!(
                "Given up at the near point: {}.",
                series(names.into_iter(), count, self.list_length)
            )),
        }
    }
}

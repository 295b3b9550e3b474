//! The table of variables: the best point, how far each may vary round it, and their ranges.

use maxncsp_interval::{Interval, IntervalBox};

use super::{
    Summary,
    equalities::is_narrow,
    fit::Column,
    layout::{name, paragraph, rest, series, table},
    point::{approximate, caveat, short_witness},
    room::room_round_witness,
};
use crate::digits::{Rounding, outward, resolution, rounded};

/// A range that is longer than this many times what inner boxes reach is shown beside that.
const LOOSE: f64 = 1.25;

impl Summary<'_> {
    pub(super) fn variables(&self) -> String {
        let (solution, variables) = (self.report.solution(), self.report.model().variables());
        let point =
            solution.near().map(|near| approximate(near.point())).or_else(|| short_witness(self.report));
        let hull = self.ranges().filter(|hull| !(is_narrow(hull) && self.isolated_solutions().is_some()));
        let hull = hull.filter(|_| solution.near().is_none() || solution.witness().is_none());
        let witness = solution.witness().filter(|_| solution.near().is_none());
        if variables.is_empty() || (point.is_none() && hull.is_none()) {
            return String::new();
        }
        let is_optimum = solution.lower() == solution.upper() || solution.within().is_some();
        let there = if solution.within().is_some() { " there" } else { "" };
        let (point_title, range_title) = match solution.level() {
            _ if self.report.model().soft_count() == 0 => ("a solution", "every solution is in".to_owned()),
            _ if is_optimum && self.paves_the_best() => {
                ("best point", format!("every best point{there} is in"))
            }
            level => (
                if is_optimum { "best point" } else { "best point found" },
                format!("every point{there} that scores {} or more is in", level.unwrap_or_default()),
            ),
        };
        let each = |sides: &[Interval]| sides.iter().map(|&side| outward(side)).collect::<Vec<_>>();
        let has_room = witness.is_some_and(|witness| witness.is_float());
        let room =
            point.as_ref().filter(|_| has_room).and_then(|point| room_round_witness(self.report, point));
        if let Some(fit) = self.shape() {
            return self.columns(vec![
                (&fit.shape, Some(fit.names())),
                (&point_title.replace("point", "fit"), fit.values(|quantity| quantity.best.as_deref())),
                (&range_title.replace("point", "fit"), fit.ranges(|quantity| quantity.ranges.as_ref())),
                self.refit_column(),
            ]);
        }
        let columns = vec![
            ("variable", Some(variables.iter().map(|variable| name(variable.name())).collect())),
            (if solution.near().is_some() { "near point" } else { point_title }, point),
            ("all may vary by", room),
            (&range_title, hull.as_deref().map(each)),
            (
                "inner boxes reach",
                self.loose_reach().map(|reach| reach.iter().map(|&side| inward(side)).collect()),
            ),
            (
                "the bounds",
                solution.within().map(|(sides, _)| sides.iter().map(|&side| inward(side)).collect()),
            ),
            self.refit_column(),
        ];
        self.columns(columns) + &witness.and_then(caveat).as_deref().map(paragraph).unwrap_or_default()
    }

    /// A table of those columns that have cells. The first has the names.
    fn columns(&self, columns: Vec<Column>) -> String {
        let columns: Vec<(&str, Vec<String>)> =
            columns.into_iter().filter_map(|(title, cells)| Some((title, cells?))).collect();
        let (count, shown) = (columns[0].1.len(), self.most_variables());
        let mut rows = vec![columns.iter().map(|(title, _)| title.to_string()).collect()];
        rows.extend(
            (0..count.min(shown)).map(|axis| columns.iter().map(|(_, cells)| cells[axis].clone()).collect()),
        );
        table(&rows) + &rest(count, shown)
    }

    /// The hull of the boxes, less those beyond the finite box within which the answer is proved.
    fn ranges(&self) -> Option<IntervalBox> {
        let solution = self.report.solution();
        let Some((within, _)) = solution.within() else {
            return self.report.regions().hull();
        };
        let boxes =
            solution.inner().map(|(sides, _)| sides).chain(solution.boundary()).map(IntervalBox::from);
        boxes.filter(|sides| sides.is_subset_of(within)).reduce(|hull, sides| hull.hull(&sides))
    }

    /// What the inner boxes reach, if some range is notably longer.
    fn loose_reach(&self) -> Option<IntervalBox> {
        let (mut inner, ranges) = (self.report.solution().inner().map(|(sides, _)| sides), self.ranges()?);
        let mut reach = IntervalBox::from(inner.next()?);
        inner.for_each(|sides| {
            reach.iter_mut().zip(sides).for_each(|(reach, &side)| *reach = reach.hull(side))
        });
        // No budget gives the solutions of equalities more inner boxes.
        let solution = self.report.solution();
        solution.witness().is_none_or(|witness| witness.freedom().is_none()).then_some(())?;
        let is_loose = ranges.iter().zip(&reach).any(|(range, reach)| range.width() > LOOSE * reach.width());
        (is_loose && self.report.solution().stop_reason().is_none()).then_some(reach)
    }

    pub(super) fn on_loose_ranges(&self) -> Option<String> {
        self.loose_reach().map(|reach| {
            let ranges = self.ranges().unwrap_or_else(|| reach.clone());
            if ranges.iter().zip(&reach).any(|(range, reach)| !range.is_bounded() && reach.is_bounded()) {
                return "floats cannot rule out points far from the inner boxes. Finite bounds on the variables \
                        would give finite ranges."
                    .to_owned();
            }
            let (doubt, remedy) = match self.shape() {
                Some(_) => ("may be well inside those that are shown", "narrows them"),
                None => ("lie between the two that are shown", "brings them closer"),
            };
            format!(
                "the true ranges {doubt}. A larger {}, or a smaller {}, {remedy}.",
                self.option("box-budget", "N"),
                self.option("epsilon", "E")
            )
        })
    }

    /// The verdict on an answer that is proved within a finite box.
    pub(super) fn verdict_within(&self) -> Option<String> {
        let ((_, best), model) = (self.report.solution().within()?, self.report.model());
        let open = model.variables().iter().filter(|variable| !variable.outer().is_bounded());
        let names =
            series(open.clone().map(|variable| name(variable.name())), open.count(), self.list_length);
        Some(paragraph(&format!(
            "Score {best} is the best within these bounds, proved: {}. Beyond the bounds on {names} it is undecided \
             whether a point scores more, up to {}.",
            self.achievement(best),
            self.report.solution().upper()?,
        )))
    }
}

/// For a claim that holds on no more than this side.
fn inward(side: Interval) -> String {
    let Some(place) = resolution(side) else { return outward(side) };
    format!("[{}, {}]", rounded(side.lo(), place, Rounding::Up), rounded(side.hi(), place, Rounding::Down))
}

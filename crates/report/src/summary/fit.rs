//! What the summary of a fit adds: what was searched, and the shape in the user's terms.

use maxncsp_interval::Interval;

use super::{
    Spelling, Summary,
    layout::{name, paragraph},
};
use crate::{
    digits::{leading_place, outward, resolution, significant},
    fitted::{Fitted, Quantity},
    text::printable,
};

/// A column of the table of variables: its title, and its cells if it has any.
pub(super) type Column<'t> = (&'t str, Option<Vec<String>>);

impl Summary<'_> {
    /// The fit, if its quantities stand in for the model's variables. A proof within a finite box is in those.
    pub(super) fn shape(&self) -> Option<&Fitted> {
        self.report.fit().filter(|fit| !fit.is_plain && self.report.solution().within().is_none())
    }

    pub(super) fn terms_of_fit(&self) -> String {
        let Some(fit) = self.report.fit() else { return String::new() };
        let searched = fit.searched.iter().map(|part| format!("  {}\n", printable(part)));
        paragraph(&printable(&format!("{} The search covers:", fit.rule))) + &searched.collect::<String>()
    }

    pub(super) fn refit_column(&self) -> Column<'static> {
        let cells = self.report.fit().and_then(|fit| fit.values(|quantity| quantity.refit.as_deref()));
        ("least squares (not proved)", cells)
    }

    pub(super) fn on_bounds_of_fit(&self) -> Option<String> {
        let (variables, solution) = (self.report.model().variables(), self.report.solution());
        let is_open = variables.iter().any(|variable| !variable.outer().is_bounded());
        let matters = (is_open && solution.lower() != solution.upper()) || !self.edge_warning().is_empty();
        (self.report.fit().is_some() && matters)
            .then(|| format!("{} sets the bounds of a parameter.", self.option_for_bounds()))
    }

    fn option_for_bounds(&self) -> &'static str {
        match self.spelling {
            Spelling::Flags => "--bound\u{a0}NAME=LOW,HIGH",
            Spelling::Keywords => "bounds={name:\u{a0}(low,\u{a0}high)}",
        }
    }
}

impl Fitted {
    fn entries(&self) -> impl Iterator<Item = (&Quantity, usize)> {
        self.quantities
            .iter()
            .flat_map(|quantity| quantity.listed.iter().map(move |&entry| (quantity, entry)))
    }

    pub(super) fn names(&self) -> Vec<String> {
        let entries = self.entries();
        entries
            .map(|(quantity, entry)| name(&Quantity::entry_name(&quantity.name, &quantity.sizes, entry)))
            .collect()
    }

    pub(super) fn values(&self, part: impl Fn(&Quantity) -> Option<&[f64]>) -> Option<Vec<String>> {
        let shown = |(quantity, entry): (&Quantity, usize)| {
            let x = part(quantity)?[entry];
            let place = quantity.ranges.as_ref().and_then(|ranges| resolution(ranges[entry]));
            // So far below its range, a value is only the rounding of 0.
            let x = if place.is_some_and(|place| leading_place(x) < place - 7) { 0.0 } else { x };
            let digits = place.map_or(0, |place| leading_place(x) + 1 - place).clamp(self.digits, 17);
            Some(if x.is_nan() { "undefined".to_owned() } else { significant(x, digits) })
        };
        self.entries().map(shown).collect()
    }

    pub(super) fn ranges(&self, part: impl Fn(&Quantity) -> Option<&Vec<Interval>>) -> Option<Vec<String>> {
        let shown = |side: Interval| if side.is_empty() { "undefined".to_owned() } else { outward(side) };
        self.entries().map(|(quantity, entry)| Some(shown(part(quantity)?[entry]))).collect()
    }
}

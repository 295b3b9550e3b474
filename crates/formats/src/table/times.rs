//! The columns that are read as dates, times or durations.

use std::fmt::Write;

use maxncsp_model::internal::Heading;

use super::cells::Table;
use super::{Request, number};
use crate::dates::{self, Kind, Order};
use crate::error::Result;
use crate::words::quote;

/// What the model and a column's own cells say of its dates.
#[derive(Clone, Copy)]
pub struct DateForm {
    order: Option<Order>,
    /// The first row that holds a time, and its kind.
    first: Option<(usize, Kind)>,
}

impl Table {
    /// One cell such as `31/01/2024` decides the order of its whole column.
    pub(super) fn choose_date_forms(&mut self, request: &Request<'_>) {
        let rows = self.rows();
        for (column, used) in self.columns.iter_mut().zip(request.columns) {
            column.dates = used.dates.map(|stated| {
                let cells = &*column;
                let times = |order| {
                    (0..rows).filter_map(move |row| Some((row, dates::parse(cells.cell(row), order).ok()?)))
                };
                let order = stated.order.or_else(|| times(None).find_map(|(_, time)| time.order));
                DateForm { order, first: times(order).map(|(row, time)| (row, time.kind)).next() }
            });
        }
    }

    /// What a picture writes on the column's axis.
    pub fn heading(&self, column: usize) -> Heading {
        let name = self.column_name(column);
        let mut name = if self.has_header { name.to_owned() } else { format!("column {name}") };
        let kind = self.columns[column].dates.and_then(|form| form.first).map(|(_, kind)| kind);
        if kind == Some(Kind::Duration) {
            name += " (seconds)";
        }
        Heading { name, is_date: kind.is_some_and(|kind| kind != Kind::Duration) }
    }

    /// The cell in seconds, or `None` if it is empty, `NA` or `NaT`.
    pub(super) fn seconds<'a>(
        &self,
        column: usize,
        row: usize,
        form: DateForm,
        out: &'a mut String,
    ) -> Result<Option<&'a str>> {
        let cell = self.text(column, row);
        if number::is_missing(cell) || cell == "NaT" {
            return Ok(None);
        }
        let refuse = |cause: &str| {
            self.error_in(
                column,
                row,
                format!("{} in column {} {cause}", quote(cell), quote(self.column_name(column))),
            )
        };
        let time =
            dates::parse(cell, form.order).map_err(|fault| refuse(fault.cause()).with_help(fault.help()))?;
        if let Some((first, kind)) = form.first.filter(|&(_, kind)| kind != time.kind) {
            let cause = format!("is {}, and line {} has {kind}", time.kind, self.line(first));
            return Err(refuse(&cause).with_help("write them all one way"));
        }
        out.clear();
        let _ = write!(out, "{time}");
        Ok(Some(out))
    }
}

//! The choice of each column's decimal mark.

use super::Request;
use super::cells::{Origin, Table};
use super::column::{Column, Evidence};
use super::delimited::Separator;
use super::number::{self, DecimalMark};
use crate::error::{Result, Warning};
use crate::words::quote;

const STATE_THE_MARK: &str =
    "state the decimal mark: write `decimal \".\"` or `decimal \",\"` after the file's name";

impl Table {
    /// A column's own cells decide its mark. Where they leave a doubt, the other used columns do.
    pub(super) fn choose_marks(&mut self, request: &Request<'_>, warnings: &mut Vec<Warning>) -> Result<()> {
        use DecimalMark::{Comma, Point};
        let is_proved = |mark| self.columns.iter().any(|column| column.evidence() == Evidence::Proved(mark));
        let elsewhere = (is_proved(Point), is_proved(Comma));
        let has_semicolons = matches!(self.origin, Origin::Text { separator: Separator::Byte(b';'), .. });
        let mut choose = |(index, column): (usize, &Column)| {
            let (written, row) = match column.evidence() {
                Evidence::Indifferent => return Ok(Point),
                Evidence::Proved(mark) => return Ok(mark),
                Evidence::Doubtful(written, row) => (written, row),
                Evidence::Conflicting { earlier, later } => {
                    let cause = format!(
                        "column {} mixes number formats: {} here, and {} on line {}",
                        quote(&column.name),
                        quote(column.cell(later)),
                        quote(column.cell(earlier)),
                        self.line(earlier)
                    );
                    let help = format!("write them all one way, or {STATE_THE_MARK}");
                    return Err(self.error_in(index, later, cause).with_help(help));
                }
            };
            let cell = format!("{} in column {}", quote(column.cell(row)), quote(&column.name));
            let mark = match (written, elsewhere) {
                (Point, (true, false)) => return Ok(Point),
                (Point, (false, false)) if !has_semicolons => return Ok(Point),
                (Comma, (false, true)) => return Ok(Comma),
                (Point, (false, false)) | (Comma, (true, false)) => Point,
                (Point, (false, true)) => Comma,
                _ => {
                    let cause =
                        format!("{cell} is ambiguous: its mark may be decimal, or may group thousands");
                    return Err(self.error_in(index, row, cause).with_help(STATE_THE_MARK));
                }
            };
            let mut read = String::new();
            number::rewrite(column.cell(row), mark, &mut read);
            let cause = format!("{cell} is ambiguous, and was read as {read}; to be sure, {STATE_THE_MARK}");
            warnings.push(Warning::new(&self.name, Some(self.line(row)), cause));
            Ok(mark)
        };
        let marks =
            self.columns.iter().enumerate().map(|column| request.decimal.map_or_else(|| choose(column), Ok));
        self.marks = marks.collect::<Result<_>>()?;
        Ok(())
    }
}

//! The data rows under a header, and the numbers in them.

use std::rc::Rc;

use super::column::Column;
use super::delimited::{Separator, TextRecords};
use super::header::Header;
use super::number::{self, DecimalMark, Reading};
use super::record::{Record, Records};
use super::workbook::address;
use crate::error::{LoadError, Result};
use crate::lines::Lines;
use crate::text::{Source, Span};
use crate::words::quote;
use crate::{dates, value};

/// Where the cells came from, kept to show the place of an error.
#[derive(Clone)]
pub enum Origin {
    Text { text: Rc<String>, separator: Separator },
    Sheet(String),
    Cloud,
}

/// A header, and where it puts the used columns in the rows under it.
pub struct Section {
    pub line: usize,
    pub names: usize,
    pub positions: Vec<usize>,
}

/// The used columns of a table, in the order of the request.
pub struct Table {
    pub(super) name: String,
    pub(super) origin: Origin,
    pub(super) sections: Vec<Section>,
    pub(super) columns: Vec<Column>,
    pub(super) marks: Vec<DecimalMark>,
    pub(super) lines: Vec<u32>,
    /// If not, the one section starts with its first row.
    pub(super) has_header: bool,
    pub(super) cells_read: usize,
    /// The rows of the file that are not blank, whether they are the table's or not.
    pub(super) rows_in_file: usize,
}

impl Table {
    pub(super) fn new(name: &str, header: &Header, origin: Origin) -> Self {
        let columns = header.positions().map(|position| match header.names.cell(position) {
            "" => Column::new(&(position + 1).to_string()),
            name => Column::new(name),
        });
        let mut table = Self {
            name: name.to_owned(),
            origin,
            sections: Vec::new(),
            columns: columns.collect(),
            marks: Vec::new(),
            lines: Vec::new(),
            has_header: !header.is_absent,
            cells_read: 0,
            rows_in_file: 0,
        };
        table.add_section(header);
        table
    }

    pub(super) fn add_section(&mut self, header: &Header) {
        let (line, names) = (header.names.line, header.names.len());
        self.sections.push(Section { line, names, positions: header.positions().collect() });
    }

    /// Keeps the first rows.
    pub(super) fn truncate(&mut self, rows: usize) {
        self.lines.truncate(rows);
        self.columns.iter_mut().for_each(|column| column.truncate(rows));
    }

    pub fn sheet(&self) -> Option<&str> {
        if let Origin::Sheet(sheet) = &self.origin { Some(sheet) } else { None }
    }

    pub fn lines_of(&self, rows: impl IntoIterator<Item = usize>) -> Lines {
        rows.into_iter().map(|row| self.line(row)).collect()
    }

    /// Says where the header is.
    pub fn header_account(&self) -> String {
        match self.origin {
            Origin::Cloud => "a point cloud".to_owned(),
            _ if !self.has_header => "no header".to_owned(),
            _ => format!("header on {}", self.sections.iter().map(|section| section.line).collect::<Lines>()),
        }
    }

    /// The rows of the file that are neither the table's nor its headers: titles, comments, statistics.
    pub fn rows_outside(&self) -> usize {
        self.rows_in_file - self.rows() - if self.has_header { self.sections.len() } else { 0 }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    pub fn line(&self, row: usize) -> usize {
        self.lines[row] as usize
    }

    pub fn cells_read(&self) -> usize {
        self.cells_read
    }

    pub fn column_name(&self, column: usize) -> &str {
        &self.columns[column].name
    }

    pub fn text(&self, column: usize, row: usize) -> &str {
        self.columns[column].cell(row)
    }

    /// The cell in the form `-1234.5e6`, or `None` if it is empty or `NA`. A date is in seconds.
    pub fn number<'a>(
        &'a self,
        column: usize,
        row: usize,
        scratch: &'a mut String,
    ) -> Result<Option<&'a str>> {
        let (cells, mark) = (&self.columns[column], self.marks[column]);
        if let Some(form) = cells.dates {
            return self.seconds(column, row, form, scratch);
        }
        let cell = cells.cell(row);
        let decimal = if cells.storage(row).is_number
            || (mark == DecimalMark::Point && number::plain(cell).is_some())
        {
            cell
        } else if number::is_missing(cell) {
            return Ok(None);
        } else if number::rewrite(cell, mark, scratch) {
            scratch
        } else {
            let help = match number::classify(cell, scratch) {
                Reading::Text if cell == cells.name => {
                    "this looks like a header, but lacks a column that is used"
                }
                Reading::Text if dates::is_time(cell) => {
                    "`days(r.column)` makes a number of a date or a time"
                }
                Reading::Text => number::advice(cell),
                _ => "it does not have the decimal mark that the model states",
            };
            let cause = format!("{} in column {} is not a number", quote(cell), quote(&cells.name));
            return Err(self.error_in(column, row, cause).with_help(help));
        };
        value::check_size(decimal).map_err(|cause| self.cell_error(column, row, &cause))?;
        Ok(Some(decimal))
    }

    pub fn cell_error(&self, column: usize, row: usize, cause: &str) -> LoadError {
        self.error_in(column, row, format!("in column {}, {cause}", quote(self.column_name(column))))
    }

    pub(super) fn error_in(&self, column: usize, row: usize, cause: impl AsRef<str>) -> LoadError {
        let line = self.line(row);
        let above = self.sections.partition_point(|section| section.line < line);
        self.error(line, self.sections[above.saturating_sub(1)].positions[column], cause)
    }

    pub(super) fn error(&self, line: usize, position: usize, cause: impl AsRef<str>) -> LoadError {
        let (text, separator) = match &self.origin {
            Origin::Text { text, separator } => (text, *separator),
            Origin::Cloud => return LoadError::new(&self.name, Some(line), cause),
            Origin::Sheet(sheet) => {
                let place = format!("cell {} of sheet {}", address(position, line), quote(sheet));
                return LoadError::new(&self.name, Some(line), format!("{} ({place})", cause.as_ref()));
            }
        };
        // Places are not kept for the sake of a rare error: the row is found again.
        let source = Source { name: &self.name, text };
        let (mut records, mut record) = (TextRecords::new(source, separator), Record::default());
        let mut sections = self.sections.iter().peekable();
        while record.line < line && records.read(&mut record).unwrap_or(false) {
            if let Some(section) = sections.next_if(|section| section.line == record.line) {
                records.start_data(section.names);
            }
        }
        let start = record.offset(position);
        source.error(Span::new(start, start + record.cell(position).len()), cause)
    }
}

//! The data rows under a header, and the numbers in them.

use std::rc::Rc;

use super::Request;
use super::column::{Column, Evidence};
use super::delimited::{Separator, TextRecords};
use super::header::Header;
use super::number::{self, DecimalMark, Reading};
use super::record::{Record, Records};
use super::workbook::address;
use crate::error::{Lines, LoadError, Result, Warning, quote};
use crate::text::{Source, Span};
use crate::{limits, value};

const STATE_THE_MARK: &str =
    "state the decimal mark: write `decimal \".\"` or `decimal \",\"` after the file's name";

/// Where the cells came from, kept to show the place of an error.
pub enum Origin {
    Text { text: Rc<String>, separator: Separator },
    Sheet(String),
}

/// The used columns of a table, in the order of the request.
pub struct Table {
    name: String,
    origin: Origin,
    header: Record,
    columns: Vec<Column>,
    marks: Vec<DecimalMark>,
    lines: Vec<u32>,
    cells_read: usize,
}

impl Table {
    pub(super) fn new(name: &str, header: &Header, origin: Origin) -> Self {
        let columns = header.matches.iter().map(|found| Column::new(found[0], header.names.cell(found[0])));
        let (name, header) = (name.to_owned(), header.names.clone());
        Self {
            name,
            origin,
            header,
            columns: columns.collect(),
            marks: Vec::new(),
            lines: Vec::new(),
            cells_read: 0,
        }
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

    /// The cell in the form `-1234.5e6`, or `None` if it is empty or `NA`.
    pub fn number<'a>(
        &'a self,
        column: usize,
        row: usize,
        scratch: &'a mut String,
    ) -> Result<Option<&'a str>> {
        let (cells, mark) = (&self.columns[column], self.marks[column]);
        let cell = cells.cell(row);
        let decimal =
            if cells.is_stored_number(row) || (mark == DecimalMark::Point && number::plain(cell).is_some()) {
                cell
            } else if number::is_missing(cell) {
                return Ok(None);
            } else if number::rewrite(cell, mark, scratch) {
                scratch
            } else {
                let help = match number::classify(cell, scratch) {
                    Reading::Text if cell == cells.name => "the header is repeated here: delete this row",
                    Reading::Text => number::advice(cell),
                    _ => "it does not have the decimal mark that the model states",
                };
                let cause = format!("{} in column {} is not a number", quote(cell), quote(&cells.name));
                return Err(self.error(self.line(row), cells.position, cause).with_help(help));
            };
        value::check_size(decimal).map_err(|cause| self.cell_error(column, row, &cause))?;
        Ok(Some(decimal))
    }

    pub fn cell_error(&self, column: usize, row: usize, cause: &str) -> LoadError {
        let column = &self.columns[column];
        self.error(self.line(row), column.position, format!("in column {}, {cause}", quote(&column.name)))
    }

    fn error(&self, line: usize, position: usize, cause: impl AsRef<str>) -> LoadError {
        let (text, separator) = match &self.origin {
            Origin::Text { text, separator } => (text, *separator),
            Origin::Sheet(sheet) => {
                let place = format!("cell {} of sheet {}", address(position, line), quote(sheet));
                return LoadError::new(&self.name, Some(line), format!("{} ({place})", cause.as_ref()));
            }
        };
        // Places are not kept for the sake of a rare error: the row is found again.
        let source = Source { name: &self.name, text };
        let (mut records, mut record) = (TextRecords::new(source, separator), Record::default());
        while record.line < line && records.read(&mut record).unwrap_or(false) {
            if record.line == self.header.line {
                records.align_with(&self.header);
            }
        }
        let start = record.offset(position);
        source.error(Span::new(start, start + record.cell(position).len()), cause)
    }

    pub(super) fn fill_from_text(
        &mut self,
        header: &Header,
        request: &Request<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<()> {
        let Origin::Text { text, separator } = &self.origin else { return Ok(()) };
        let (name, text) = (self.name.clone(), Rc::clone(text));
        self.fill(
            &mut TextRecords::new(Source { name: &name, text: &text }, *separator),
            header,
            request,
            warnings,
        )
    }

    pub(super) fn fill(
        &mut self,
        records: &mut dyn Records,
        header: &Header,
        request: &Request<'_>,
        warnings: &mut Vec<Warning>,
    ) -> Result<()> {
        let (mut record, mut last, mut scratch) = (Record::default(), Record::default(), String::new());
        while record.line != header.names.line && records.read(&mut record)? {}
        records.align_with(&header.names);
        let (mut commented_out, mut kept_despite_mark, mut short) =
            (Lines::default(), Lines::default(), Lines::default());
        // A workbook's cells cannot slip into the wrong column.
        let (full_width, mut bytes) =
            (if matches!(self.origin, Origin::Text { .. }) { self.header.width() } else { 0 }, 0);
        while records.read(&mut record)? {
            self.cells_read += record.len() + record.bytes() / 16;
            self.check_size(bytes, request)?;
            if record.is_commented {
                if !self.reads_as_data(&record, full_width, request) {
                    continue;
                }
                let first = record.cell(0);
                let is_name = first.starts_with('#') && first.len() > 1 && !first.starts_with("# ");
                if !is_name || self.numeric_columns(request).any(|column| column.position == 0) {
                    commented_out.push(record.line);
                    continue;
                }
                kept_despite_mark.push(record.line);
            }
            self.check_shape(&record)?;
            if record.len() < full_width && self.columns.iter().all(|column| column.position < record.len()) {
                short.push(record.line);
            }
            self.lines.push(record.line as u32);
            for (column, used) in self.columns.iter_mut().zip(request.columns) {
                let cell = record.cell(column.position);
                bytes += cell.len() as u64;
                column.push(cell, record.is_stored_number(column.position));
                if used.is_number {
                    column.observe(&mut scratch);
                }
            }
            std::mem::swap(&mut record, &mut last);
        }
        self.check_size(bytes, request)?;
        for (lines, what) in [
            (commented_out, "rows that look like data were left out as comments"),
            (kept_despite_mark, "rows that start with `#` were read as data, since no space follows it"),
            (short, "rows with fewer cells than the header were taken to lack their last ones"),
        ] {
            warnings.extend(lines.warning(&self.name, what));
        }
        self.columns.iter_mut().for_each(Column::shrink);
        self.choose_marks(request, warnings)?;
        self.drop_totals(&last, request, warnings);
        Ok(())
    }

    fn numeric_columns(&self, request: &Request<'_>) -> impl Iterator<Item = &Column> {
        self.columns.iter().zip(request.columns).filter(|(_, used)| used.is_number).map(|(column, _)| column)
    }

    fn reads_as_data(&self, record: &Record, full_width: usize, request: &Request<'_>) -> bool {
        let is_number = |column: &Column| {
            let cell = record.cell(column.position).trim_start_matches(['#', ' ']);
            number::classify(cell, &mut String::new()) != Reading::Text
        };
        record.defect.is_none()
            && record.len() >= full_width
            && record.width() <= self.header.len()
            && self.numeric_columns(request).all(is_number)
    }

    fn check_shape(&self, record: &Record) -> Result<()> {
        let expected = self.header.len();
        if let Some(defect) = record.defect {
            return Err(self.error(record.line, record.len() - 1, defect));
        }
        // Notes beside the table of a workbook do no harm.
        if record.len() > expected && record.width() > expected && matches!(self.origin, Origin::Text { .. })
        {
            let cause = format!("this row has {} cells, and the header has {expected}", record.width());
            let help = "put quotes around a cell that holds the separator, as a decimal comma may, \
                        or name every column in the header";
            return Err(self.error(record.line, expected, cause).with_help(help));
        }
        Ok(())
    }

    fn check_size(&self, bytes: u64, request: &Request<'_>) -> Result<()> {
        let cause = if self.rows() > limits::ROWS {
            limits::exceeded("rows", limits::ROWS)
        } else if self.rows() * self.columns.len() > limits::CELLS {
            limits::exceeded("cells in the columns that are used", limits::CELLS)
        } else if bytes > limits::TABLE_BYTES {
            limits::too_large("the text in the columns that are used", limits::TABLE_BYTES)
        } else if self.cells_read > request.budget {
            limits::exceeded("steps of work on tables", limits::ROW_STEPS)
        } else {
            return Ok(());
        };
        Err(LoadError::new(&self.name, None, cause))
    }

    /// A column's own cells decide its mark. Where they leave a doubt, the other used columns do.
    fn choose_marks(&mut self, request: &Request<'_>, warnings: &mut Vec<Warning>) -> Result<()> {
        use DecimalMark::{Comma, Point};
        let is_proved = |mark| self.columns.iter().any(|column| column.evidence() == Evidence::Proved(mark));
        let elsewhere = (is_proved(Point), is_proved(Comma));
        let has_semicolons = matches!(self.origin, Origin::Text { separator: Separator::Byte(b';'), .. });
        let mut choose = |column: &Column| {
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
                    return Err(self.error(self.line(later), column.position, cause).with_help(help));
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
                    return Err(self.error(self.line(row), column.position, cause).with_help(STATE_THE_MARK));
                }
            };
            let mut read = String::new();
            number::rewrite(column.cell(row), mark, &mut read);
            let cause = format!("{cell} is ambiguous, and was read as {read}; to be sure, {STATE_THE_MARK}");
            warnings.push(Warning::new(&self.name, Some(self.line(row)), cause));
            Ok(mark)
        };
        let marks = self.columns.iter().map(|column| request.decimal.map_or_else(|| choose(column), Ok));
        self.marks = marks.collect::<Result<_>>()?;
        Ok(())
    }

    /// A last row called "Total" is left out if it does add up the rows above.
    fn drop_totals(&mut self, last: &Record, request: &Request<'_>, warnings: &mut Vec<Warning>) {
        const NAMES: [&str; 9] =
            ["total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "average", "mean"];
        let is_name =
            |cell: &&str| NAMES.iter().any(|name| cell.trim_end_matches(':').eq_ignore_ascii_case(name));
        let Some(name) = last.cells().find(|cell| !cell.is_empty()).filter(is_name) else { return };
        let above = self.rows() - 1;
        let mut scratch = String::new();
        let mut adds_up = |column: usize| {
            let mut float = |row| self.number(column, row, &mut scratch).ok()??.parse::<f64>().ok();
            let total = float(above)?;
            let (sum, size) = (0..above).filter_map(float).fold((0.0, 0.0), |(s, m), x| (s + x, m + x.abs()));
            Some((sum - total).abs() <= 1e-4 * size)
        };
        let sums: Vec<bool> = (0..request.columns.len())
            .filter(|&c| request.columns[c].is_number)
            .filter_map(&mut adds_up)
            .collect();
        let fate = if above > 1 && sums.iter().all(|&adds_up| adds_up) {
            self.lines.pop();
            "holds totals, and was left out"
        } else {
            "was read as data; if it sums up the others, delete it or start it with `# `"
        };
        warnings.push(Warning::new(
            &self.name,
            Some(last.line),
            format!("the last row, {}, {fate}", quote(name)),
        ));
    }
}

//! One table of a file while it is read, with the rows that will need a warning.

use super::cells::{Origin, Table};
use super::delimited::Separator;
use super::header::Header;
use super::record::{Record, SavedResult, Storage};
use super::statistics::Outline;
use super::{Request, number, storage};
use crate::error::{LoadError, Result, Warning};
use crate::limits;
use crate::lines::Lines;

/// Why a row or a header needs a warning.
#[derive(Clone, Copy)]
enum Doubt {
    HeaderAgain,
    Title,
    CommentedOut,
    KeptDespiteMark,
    Short,
    QuotedRows,
}

/// In the order of [`Doubt`].
const WARNINGS: [&str; 6] = [
    "a header appears again, and the rows under it were read as more of the same table",
    "rows of one cell were left out as titles of the header under them",
    "rows that look like data were left out as comments",
    "rows that start with `#` were read as data, since no space follows it",
    "rows with fewer cells than the header were taken to lack their last ones",
    "lines that look like rows stand between quotes, and were read as part of one cell",
];

/// A row that cannot be split as its header is. That is an error only if the row stays in the table.
struct Fault {
    row: usize,
    position: usize,
    cause: String,
    help: Option<&'static str>,
}

pub struct Part<'a> {
    table: Table,
    /// The last one so far.
    header: Header,
    request: &'a Request<'a>,
    outline: Outline,
    doubts: [Lines; WARNINGS.len()],
    fault: Option<Fault>,
    bytes: u64,
    scratch: String,
}

impl<'a> Part<'a> {
    pub fn new(name: &str, origin: Origin, header: Header, request: &'a Request<'a>) -> Self {
        Self {
            table: Table::new(name, &header, origin),
            header,
            request,
            outline: Outline::default(),
            doubts: Default::default(),
            fault: None,
            bytes: 0,
            scratch: String::new(),
        }
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    pub fn data_rows(&self) -> usize {
        self.outline.data_rows(self.table.rows())
    }

    pub fn into_lines(self) -> Vec<u32> {
        self.table.lines
    }

    fn doubt(&mut self, doubt: Doubt, line: usize) {
        self.doubts[doubt as usize].push(line);
    }

    fn is_text(&self) -> bool {
        matches!(self.table.origin, Origin::Text { .. })
    }

    pub fn continue_under(&mut self, header: Header) {
        self.doubt(Doubt::HeaderAgain, header.names.line);
        self.outline.note_break(self.table.rows());
        self.table.add_section(&header);
        self.header = header;
    }

    /// Takes back the titles at the end, which belong to the header that follows. Says if there were any.
    pub fn drop_last_titles(&mut self) -> bool {
        let rows = self.table.rows();
        let end = self.outline.without_last_titles(rows);
        for row in end..rows {
            self.doubt(Doubt::Title, self.table.line(row));
        }
        self.truncate(end);
        end < rows
    }

    fn truncate(&mut self, rows: usize) {
        if rows < self.table.rows() {
            self.doubts[Doubt::Short as usize].truncate(self.table.line(rows));
            self.fault.take_if(|fault| fault.row >= rows);
            self.outline.truncate(rows);
            self.table.truncate(rows);
        }
    }

    pub fn add(&mut self, record: &Record, follows_gap: bool, is_aligned: bool) {
        let row = self.table.rows();
        if follows_gap {
            self.outline.note_break(row);
        }
        if record.is_commented && !self.keeps_commented(record, is_aligned) {
            return;
        }
        // A workbook's cells cannot slip into the wrong column, and notes beside its table do no harm.
        if self.is_text() {
            self.check_shape(record);
        }
        let may_be_title =
            self.header.names.len() > 1 || self.request.columns.iter().any(|used| used.is_number);
        let is_statistic = !self.request.has_only_data && self.outline.note_row(row, record, may_be_title);
        self.table.lines.push(record.line as u32);
        let columns = self.table.columns.iter_mut().zip(self.request.columns);
        for ((column, used), position) in columns.zip(self.header.positions()) {
            let (cell, storage) = (record.cell(position), record.storage(position));
            // Neither a note that is merged over the column nor a total yet to be calculated is a number.
            let is_note = storage.is_merged && !number::is_number(cell);
            let is_open_total =
                is_statistic && storage.formula.is_some_and(|saved| saved != SavedResult::Calculated);
            if used.is_number && (is_note || is_open_total) {
                column.push("", Storage::default());
                continue;
            }
            self.bytes += cell.len() as u64;
            column.push(cell, storage);
            if used.is_number {
                column.observe(&mut self.scratch);
            }
        }
    }

    /// Whether a row that starts with a comment mark is data, as one named `#7` is.
    fn keeps_commented(&mut self, record: &Record, is_aligned: bool) -> bool {
        let names = &self.header.names;
        let reads_as_data = |row: &Record| {
            row.defect.is_none()
                && (row.len() >= names.width() || !self.is_text())
                && row.width() <= names.len()
                && self.header.has_numbers_in(row, self.request)
        };
        if !(reads_as_data(record) || (is_aligned && reads_as_data(&record.without_mark()))) {
            return false;
        }
        let first = record.cell(0);
        let first_is_number =
            self.header.positions().zip(self.request.columns).any(|(at, used)| at == 0 && used.is_number);
        let is_name =
            first.starts_with('#') && first.len() > 1 && !first.starts_with("# ") && !first_is_number;
        self.doubt(if is_name { Doubt::KeptDespiteMark } else { Doubt::CommentedOut }, record.line);
        is_name
    }

    fn check_shape(&mut self, record: &Record) {
        let (row, expected) = (self.table.rows(), self.header.names.len());
        let model = if self.header.is_absent { "the table" } else { "the header" };
        if let Some(defect) = record.defect {
            self.fault.get_or_insert_with(|| Fault {
                row,
                position: record.len() - 1,
                cause: defect.into(),
                help: None,
            });
        } else if record.len() > expected && record.width() > expected {
            self.fault.get_or_insert_with(|| Fault {
                row,
                position: expected,
                cause: format!("this row has {} cells, and {model} has {expected}", record.width()),
                help: Some(
                    "put quotes around a cell that holds the separator, as a decimal comma may, \
                     or name every column in the header",
                ),
            });
        } else if record.len() < self.header.names.width()
            && self.header.positions().all(|at| at < record.len())
        {
            self.doubt(Doubt::Short, record.line);
        }
        // Two stray quotes, such as ditto marks, make one cell of the rows between them.
        if let Origin::Text { separator: Separator::Byte(separator), .. } = self.table.origin
            && record.line_breaks > 0
        {
            let holds_row =
                |cell: &str| cell.bytes().filter(|&byte| byte == separator).count() + 1 >= expected;
            let has_number =
                |cell: &str| cell.split([char::from(separator), '\n', '\r']).any(number::is_number);
            if record.cells().any(|cell| holds_row(cell) && has_number(cell)) {
                (0..=record.line_breaks).for_each(|below| self.doubt(Doubt::QuotedRows, record.line + below));
            }
        }
    }

    pub fn check_size(&self) -> Result<()> {
        let rows = self.table.rows() + self.table.sections.len() - 1;
        let cause = if rows > limits::ROWS {
            limits::exceeded("rows", limits::ROWS)
        } else if rows * self.table.columns.len() > limits::CELLS {
            limits::exceeded("cells in the columns that are used", limits::CELLS)
        } else if self.bytes > limits::TABLE_BYTES {
            limits::too_large("the text in the columns that are used", limits::TABLE_BYTES)
        } else {
            return Ok(());
        };
        Err(LoadError::new(self.table.name(), None, cause))
    }

    pub fn finish(mut self, warnings: &mut Vec<Warning>) -> Result<Table> {
        let end = self.outline.before_statistics(&self.table, warnings);
        if end < self.table.rows() {
            self.doubts[Doubt::HeaderAgain as usize].truncate(self.table.line(end - 1));
            self.truncate(end);
        }
        let mut table = self.table;
        if let Some(Fault { row, position, cause, help }) = self.fault {
            return Err(table
                .error(table.line(row), position, cause)
                .with_optional_help(help.map(Into::into)));
        }
        let doubts = self.doubts.iter().zip(WARNINGS);
        warnings.extend(doubts.filter_map(|(lines, what)| lines.warning(table.name(), what)));
        table.columns.iter_mut().for_each(|column| column.shrink());
        table.choose_marks(self.request, warnings)?;
        table.choose_date_forms(self.request);
        self.outline.review_end(&mut table, self.request, warnings);
        if table.sheet().is_some() {
            storage::check(&table, self.request, warnings)?;
        }
        Ok(table)
    }
}

//! One row of a table, whatever kind of file it came from.

use crate::error::Result;

#[derive(Clone, Copy)]
struct Cell {
    /// Where its text ends in the record's buffer.
    end: u32,
    /// Where it starts in a text file.
    offset: u32,
    storage: Storage,
}

/// How a workbook stores a cell. None of this holds in a text file.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Storage {
    /// It is a number, so its text is in the standard form.
    pub is_number: bool,
    /// It lies in a merged range, and has the value of that range's first cell.
    pub is_merged: bool,
    pub formula: Option<SavedResult>,
}

/// What a workbook holds of a formula's result.
#[derive(Clone, Copy, PartialEq)]
pub enum SavedResult {
    Calculated,
    /// The workbook asks to be calculated again.
    Stale,
    Absent,
}

/// The cells of a row, trimmed.
#[derive(Clone, Default)]
pub struct Record {
    pub line: usize,
    /// The line breaks inside its quoted cells.
    pub line_breaks: usize,
    /// A formula in it sums up the column above.
    pub has_aggregate: bool,
    /// The line starts with a comment mark.
    pub is_commented: bool,
    /// Why the line could not be split into cells. It matters only if the line is data.
    pub defect: Option<&'static str>,
    text: String,
    cells: Vec<Cell>,
}

/// The rows of a file, in order.
pub trait Records {
    /// Reads the next row that is not blank into `record`, or gives `false` at the end.
    fn read(&mut self, record: &mut Record) -> Result<bool>;

    fn is_aligned(&self) -> bool {
        false
    }

    /// The row read last, split without regard to any header above it.
    fn unaligned(&self, last: &Record) -> Record {
        last.clone()
    }

    /// Called when a header of so many names has been read: aligned columns are told by where it puts them.
    fn start_data(&mut self, names: usize);
}

impl Record {
    pub fn restart(&mut self, line: usize) {
        (self.line, self.is_commented, self.defect) = (line, false, None);
        (self.line_breaks, self.has_aggregate) = (0, false);
        self.text.clear();
        self.cells.clear();
    }

    pub fn push(&mut self, text: &str, offset: usize) {
        self.push_stored(text, offset, Storage::default());
    }

    pub fn push_stored(&mut self, text: &str, offset: usize, storage: Storage) {
        self.text.push_str(trim(text));
        self.cells.push(Cell { end: self.text.len() as u32, offset: offset as u32, storage });
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + self.cells.len()
    }

    /// A cell past the end of the row is empty.
    pub fn cell(&self, index: usize) -> &str {
        let Some(cell) = self.cells.get(index) else { return "" };
        let start = index.checked_sub(1).map_or(0, |before| self.cells[before].end);
        &self.text[start as usize..cell.end as usize]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.cell(index))
    }

    pub fn offset(&self, index: usize) -> usize {
        self.cells.get(index).or(self.cells.last()).map_or(0, |cell| cell.offset as usize)
    }

    pub fn storage(&self, index: usize) -> Storage {
        self.cells.get(index).map_or_else(Storage::default, |cell| cell.storage)
    }

    /// The cells that are not empty.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// The row without the comment mark that stands before it as a cell of its own.
    pub fn without_mark(&self) -> Self {
        let mark_stands_alone = self.is_commented && matches!(self.cell(0), "#" | "%" | "//");
        let mut rest = Self { text: String::new(), cells: Vec::new(), ..*self };
        for (index, cell) in self.cells().enumerate().skip(mark_stands_alone.into()) {
            rest.push(cell, self.offset(index));
        }
        rest
    }

    pub fn with_empty_first_cell(&self) -> Self {
        let mut longer = self.clone();
        longer.cells.insert(0, Cell { end: 0, offset: self.offset(0) as u32, storage: Storage::default() });
        longer
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.len()).rposition(|index| !self.cell(index).is_empty()).map_or(0, |last| last + 1)
    }

    /// Empty, or a rule such as `-----  ---` drawn under a header.
    pub fn is_blank(&self) -> bool {
        let is_rule = |text: &str| text.bytes().all(|byte| b"-=+|: ".contains(&byte)) && text.len() >= 3;
        let lacks_result = |cell: &Cell| cell.storage.formula == Some(SavedResult::Absent);
        (self.text.is_empty() && !self.cells.iter().any(lacks_result))
            || (is_rule(&self.text) && self.cells().all(|cell| cell != "-"))
    }
}

fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim_matches(|c: char| c.is_whitespace() || "\0\u{1a}\u{200b}\u{feff}".contains(c)),
    }
}

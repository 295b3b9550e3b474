//! One row of a table, whatever kind of file it came from.

use crate::error::Result;

#[derive(Clone, Copy)]
struct Cell {
    /// Where its text ends in the record's buffer.
    end: u32,
    /// Where it starts in a text file.
    offset: u32,
    /// A workbook stores it as a number, so its text is in the standard form.
    is_stored_number: bool,
}

/// The cells of a row, trimmed.
#[derive(Clone, Default)]
pub struct Record {
    pub line: usize,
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

    /// Called when the header has been read: aligned columns are told by where it puts them.
    fn align_with(&mut self, _header: &Record) {}
}

impl Record {
    pub fn restart(&mut self, line: usize) {
        (self.line, self.is_commented, self.defect) = (line, false, None);
        self.text.clear();
        self.cells.clear();
    }

    pub fn push(&mut self, text: &str, offset: usize, is_stored_number: bool) {
        self.text.push_str(trim(text));
        self.cells.push(Cell { end: self.text.len() as u32, offset: offset as u32, is_stored_number });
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

    pub fn is_stored_number(&self, index: usize) -> bool {
        self.cells.get(index).is_some_and(|cell| cell.is_stored_number)
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.len()).rposition(|index| !self.cell(index).is_empty()).map_or(0, |last| last + 1)
    }

    /// Empty, or a rule such as `-----  ---` drawn under a header.
    pub fn is_blank(&self) -> bool {
        let is_rule = |text: &str| text.bytes().all(|byte| b"-=+|: ".contains(&byte)) && text.len() >= 3;
        self.text.is_empty() || (is_rule(&self.text) && self.cells().all(|cell| cell != "-"))
    }
}

fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim_matches(|c: char| c.is_whitespace() || "\0\u{1a}\u{200b}\u{feff}".contains(c)),
    }
}

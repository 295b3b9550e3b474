//! The cells of one used column, and the choice of its decimal mark.

use super::number::{self, DecimalMark, Reading};
use super::record::Storage;
use super::times::DateForm;

#[derive(Default)]
pub struct Column {
    pub name: String,
    /// `None` unless its cells are read as dates.
    pub dates: Option<DateForm>,
    text: String,
    ends: Vec<u32>,
    /// For a workbook, how it stores each cell. Empty for a text file.
    storage: Vec<Storage>,
    /// The first row that is a number only with a decimal point, and likewise with a comma.
    proves: [Option<usize>; 2],
    /// The first row with a point before three digits, and likewise with a comma.
    doubts: [Option<usize>; 2],
}

/// What a column's own cells say of its decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub enum Evidence {
    /// No cell depends on it.
    Indifferent,
    Proved(DecimalMark),
    /// This row has the mark before three digits, and no row settles what that means.
    Doubtful(DecimalMark, usize),
    /// The later row cannot have the mark of the earlier.
    Conflicting {
        earlier: usize,
        later: usize,
    },
}

impl Column {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub fn push(&mut self, cell: &str, storage: Storage) {
        if storage != Storage::default() {
            self.storage.resize(self.ends.len(), Storage::default());
            self.storage.push(storage);
        }
        self.text.push_str(cell);
        self.ends.push(self.text.len() as u32);
    }

    /// Takes note of the form of the cell pushed last.
    pub fn observe(&mut self, scratch: &mut String) {
        let row = self.ends.len() - 1;
        let first = match number::classify(self.cell(row), scratch) {
            _ if self.storage(row).is_number => return,
            Reading::Only(mark) => &mut self.proves[mark as usize],
            Reading::Ambiguous(mark) => &mut self.doubts[mark as usize],
            Reading::Either | Reading::Text => return,
        };
        first.get_or_insert(row);
    }

    pub fn truncate(&mut self, rows: usize) {
        self.ends.truncate(rows);
        self.storage.truncate(rows);
        self.text.truncate(self.ends.last().map_or(0, |&end| end as usize));
        for first in self.proves.iter_mut().chain(&mut self.doubts) {
            first.take_if(|row| *row >= rows);
        }
    }

    pub fn shrink(&mut self) {
        self.text.shrink_to_fit();
        self.ends.shrink_to_fit();
    }

    pub fn cell(&self, row: usize) -> &str {
        let start = row.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[row] as usize]
    }

    pub fn storage(&self, row: usize) -> Storage {
        self.storage.get(row).copied().unwrap_or_default()
    }

    pub fn evidence(&self) -> Evidence {
        match (self.proves, self.doubts) {
            ([Some(a), Some(b)], _) | ([None, None], [Some(a), Some(b)]) => {
                Evidence::Conflicting { earlier: a.min(b), later: a.max(b) }
            }
            ([Some(_), None], _) => Evidence::Proved(DecimalMark::Point),
            ([None, Some(_)], _) => Evidence::Proved(DecimalMark::Comma),
            (_, [Some(row), None]) => Evidence::Doubtful(DecimalMark::Point, row),
            (_, [None, Some(row)]) => Evidence::Doubtful(DecimalMark::Comma, row),
            (_, [None, None]) => Evidence::Indifferent,
        }
    }
}

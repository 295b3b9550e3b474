//! Finds the header: the row that names the columns that the model uses, with data under it.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Request;
use super::delimited::Separator;
use super::number::{self, Reading};
use super::record::{Record, Records};
use crate::error::Result;
use crate::text::composed;

/// How many rows are searched for the header, and used to judge it.
pub const SAMPLE_ROWS: usize = 300;
pub const SAMPLE_BYTES: usize = 8 << 20;

const COMMENT_MARKS: [char; 3] = ['#', '%', '/'];

const ROW_NUMBERS: &str = "the rows have one cell more than this header, and their first was taken for a row number, \
    as R and pandas write it; to be sure, name that column too";

#[derive(Clone)]
pub struct Header {
    pub names: Record,
    /// For each column asked for, the cells that answer to its name. Exactly one should.
    pub matches: Vec<Vec<usize>>,
    pub fit: Fit,
    /// The table has none. `names` then numbers the columns, on the line of the first row of data.
    pub is_absent: bool,
    /// A warning about how the table was found.
    pub doubt: Option<&'static str>,
}

/// How well a row serves as the header. Greater is better.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    columns_found: usize,
    /// Rows below it that read as data, and have just its width. Each counts for the lines that it spans, or
    /// a separator would gain by cutting a quoted cell in two.
    good_rows: usize,
    /// Those that read as data, but end early or have cells under no name.
    ragged_rows: usize,
    bad_rows: Reverse<usize>,
    is_uncommented: bool,
    /// Where no column is asked for, or some are lacking, only the shape of the table tells.
    width: usize,
}

impl Header {
    pub fn new(names: Record, request: &Request<'_>) -> Self {
        let matches = Wanted::new(request).matches(&names);
        let columns_found = matches.iter().filter(|found| !found.is_empty()).count();
        Self { names, matches, fit: Fit { columns_found, ..Fit::default() }, is_absent: false, doubt: None }
    }

    /// Rates a table that was found by its rows, some of which have cells that are split wrongly.
    pub fn with_rows(self, good_rows: usize, bad_rows: usize) -> Self {
        Self { fit: Fit { good_rows, bad_rows: Reverse(bad_rows), ..self.fit }, ..self }
    }

    pub fn has_data(&self) -> bool {
        self.is_complete() && self.fit.good_rows > 0
    }

    pub fn is_complete(&self) -> bool {
        self.fit.columns_found == self.matches.len()
    }

    /// Whether it is the same line split in a way that fits no row, as `x (mm),y (mm)` is by spaces.
    pub fn cuts_the_names_of(&self, other: &Self) -> bool {
        self.names.line == other.names.line
            && !self.is_complete()
            && self.fit.good_rows == 0
            && other.fit.good_rows > 0
            && other.names.len() > 1
    }

    /// The place of each column asked for. The header must be complete.
    pub fn positions(&self) -> impl Iterator<Item = usize> {
        self.matches.iter().map(|found| found[0])
    }

    /// Whether the row has numbers where they are asked for, or at least one and no text.
    pub fn has_numbers_in(&self, row: &Record, request: &Request<'_>) -> bool {
        let used = self.positions().zip(request.columns).filter(|(_, column)| column.is_number);
        let cells = used.map(|(at, _)| match row.is_commented && at == 0 {
            true => unmarked(row.cell(at)),
            false => row.cell(at),
        });
        let (mut asked, mut found) = (0, 0);
        for cell in cells {
            asked += 1;
            if number::is_number(cell) {
                found += 1;
            } else if !number::is_missing(cell) {
                return false;
            }
        }
        found > 0 || asked == 0
    }

    fn is_unambiguous(&self) -> bool {
        self.matches.iter().all(|found| found.len() == 1)
    }

    /// The header in a row further down, if it is this one again or another that names the same columns.
    pub fn next_in(&self, row: &Record, records: &dyn Records, wanted: &Wanted<'_>) -> Option<Self> {
        let known = self.names.cell(self.positions().next().unwrap_or(0));
        let may_be = match row.is_commented {
            true => self.names.is_commented,
            false => row.cells().any(|cell| cell.eq_ignore_ascii_case(known)),
        };
        if !may_be || self.is_absent {
            return None;
        }
        let mut names = records.unaligned(row);
        if records.is_aligned() && self.names.cell(0) != "#" {
            names = names.without_mark();
        }
        if names.cells().eq(self.names.cells()) {
            let has_text = !names.filled().all(number::is_number);
            return has_text.then(|| Self { names, ..self.clone() });
        }
        if wanted.request.is_by_position() {
            return None;
        }
        let old: FxHashSet<&str> = self.names.filled().map(unmarked).collect();
        let shared = names.filled().filter(|name| old.contains(unmarked(name))).count();
        // A comment or a row of text that merely speaks of a column is no header.
        let has_numbers = wanted.request.columns.iter().any(|column| column.is_number);
        let is_names = match row.is_commented || !has_numbers {
            true => shared >= 2 && shared == old.len().min(names.filled().count()),
            false => !self.has_numbers_in(row, wanted.request),
        };
        if !is_names || names.filled().any(|name| number::is_number(name) && !old.contains(name)) {
            return None;
        }
        Some(Self { matches: wanted.matches(&names), names, ..*self }).filter(Self::is_unambiguous)
    }

    /// Whether the two have the same names, but for their order or for those that one adds at the end.
    pub fn resembles(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|header| header.names.filled().map(loose).collect::<Vec<_>>());
        let set = |names: &[String]| names.iter().cloned().collect::<FxHashSet<_>>();
        ours.iter().zip(&theirs).all(|(a, b)| a == b) || set(&ours) == set(&theirs)
    }
}

/// A row of the sample, with what every candidate above it will ask.
struct Sampled {
    record: Record,
    width: usize,
    readable: Vec<bool>,
    has_number: bool,
}

impl Sampled {
    fn new(record: &Record, scratch: &mut String) -> Self {
        let mut has_number = false;
        let mut is_readable = |cell| {
            let is_number = number::classify(cell, scratch) != Reading::Text;
            has_number |= is_number;
            is_number || number::is_missing(cell)
        };
        let readable = record.cells().map(&mut is_readable).collect();
        Self { record: record.clone(), width: record.width(), readable, has_number }
    }
}

/// The best header among the first rows, or the stated one. `None` if there is no such row.
///
/// If one above the best has data under it too, that one is given, with the fit of the best.
pub fn find(
    records: &mut dyn Records,
    separator: Option<Separator>,
    request: &Request<'_>,
) -> Result<Option<Header>> {
    let (mut sample, mut record, mut bytes, mut scratch) = (Vec::new(), Record::default(), 0, String::new());
    while sample.len() < SAMPLE_ROWS && bytes < SAMPLE_BYTES && records.read(&mut record)? {
        if request.header.is_none_or(|line| record.line >= line) {
            bytes += record.bytes();
            sample.push(Sampled::new(&record, &mut scratch));
        }
    }
    let wanted = Wanted::new(request);
    let (mut best, mut with_data) = (None::<Header>, Vec::new());
    let mut lines_below: usize = sample.iter().map(|row| 1 + row.record.line_breaks).sum();
    for (index, Sampled { record: row, .. }) in sample.iter().enumerate() {
        if request.header.is_some_and(|line| row.line != line) {
            break;
        }
        let below = &sample[index + 1..];
        lines_below -= 1 + row.line_breaks;
        // `#` may also name a column of row numbers, and then the rows are as wide as the header.
        let is_shorter = |other: &Sampled| other.record.len() < row.len();
        let block = below
            .chunk_by(|a, b| a.record.is_commented == b.record.is_commented)
            .find(|block| !block[0].record.is_commented);
        let is_mark = records.is_aligned()
            && (below.last().is_some_and(is_shorter)
                || block.is_some_and(|block| block.iter().all(is_shorter)));
        // A decimal comma adds a cell too, and a sheet's cells keep their columns.
        let has_row_numbers = separator.is_some_and(|separator| separator != Separator::Byte(b','))
            && are_numbered(below, row)
            && wanted.names_any_of(row);
        let names = match (is_mark, has_row_numbers) {
            (true, _) => row.without_mark(),
            (false, true) => row.with_empty_first_cell(),
            (false, false) => row.clone(),
        };
        let matches = wanted.matches(&names);
        let columns_found = matches.iter().filter(|found| !found.is_empty()).count();
        if best
            .as_ref()
            .is_some_and(|best| (best.fit.columns_found, best.fit.good_rows) > (columns_found, lines_below))
        {
            continue;
        }
        let fit = Fit {
            columns_found,
            is_uncommented: !row.is_commented,
            ..judge(&names, &matches, below, request)
        };
        let doubt = has_row_numbers.then_some(ROW_NUMBERS);
        let header = Header { names, matches, fit, is_absent: false, doubt };
        let is_data = |row: &Record| row.width() <= header.names.len() && header.has_numbers_in(row, request);
        let first_row = below.iter().map(|row| &row.record).find(|row| !row.is_commented);
        if columns_found > 0 && header.is_unambiguous() && first_row.is_some_and(is_data) {
            with_data.push(header.clone());
        }
        if best.as_ref().is_none_or(|best| fit > best.fit) {
            best = Some(header);
        }
    }
    Ok(best.map(|best| {
        // Without numbers to tell them from data, titles that happen to name a column would pass.
        let has_numbers = request.columns.iter().any(|column| column.is_number);
        let is_earlier = |header: &Header| {
            header.names.line < best.names.line
                && match header.names.is_commented || !has_numbers {
                    true => header.names.is_commented == best.names.is_commented && header.resembles(&best),
                    false => true,
                }
        };
        let first = with_data.into_iter().find(is_earlier);
        first.map(|first| Header { fit: best.fit, ..first }).unwrap_or(best)
    }))
}

/// Whether each row has a cell more than `names`, and those first cells are rising whole numbers.
fn are_numbered(rows: &[Sampled], names: &Record) -> bool {
    let number =
        |row: &Sampled| row.record.cell(0).parse::<u64>().ok().filter(|_| row.width == names.len() + 1);
    let rises = |pair: &[Sampled]| number(&pair[0]).zip(number(&pair[1])).is_some_and(|(a, b)| a < b);
    !names.is_commented && names.len() > 1 && rows.len() > 1 && rows.windows(2).all(rises)
}

pub fn unmarked(name: &str) -> &str {
    name.trim_start_matches(COMMENT_MARKS).trim_start()
}

/// The requested columns, by the loosest form of their names.
pub struct Wanted<'a> {
    columns: FxHashMap<String, Vec<usize>>,
    request: &'a Request<'a>,
}

impl<'a> Wanted<'a> {
    pub fn new(request: &'a Request<'a>) -> Self {
        let mut columns = FxHashMap::<_, Vec<_>>::default();
        for (index, column) in
            request.columns.iter().enumerate().filter(|(_, column)| column.position.is_none())
        {
            columns.entry(loose(&column.name)).or_default().push(index);
        }
        Self { columns, request }
    }

    fn names_any_of(&self, names: &Record) -> bool {
        names.cells().any(|name| self.columns.contains_key(&loose(name)))
    }

    /// A name in its exact spelling wins over those that differ in case or spaces.
    fn matches(&self, names: &Record) -> Vec<Vec<usize>> {
        let request = self.request;
        let mut matches = vec![Vec::new(); request.columns.len()];
        for (position, name) in names.cells().enumerate() {
            let uncommented = || (position == 0).then(|| self.columns.get(&loose(unmarked(name))))?;
            for &column in self.columns.get(&loose(name)).or_else(uncommented).into_iter().flatten() {
                matches[column].push(position);
            }
        }
        for (found, column) in matches.iter_mut().zip(request.columns) {
            let is_exact = |position: &usize| composed(names.cell(*position)) == column.name;
            if found.iter().any(is_exact) {
                found.retain(is_exact);
            }
            found.extend(column.position.filter(|&position| position < names.len()));
        }
        matches
    }
}

/// A name without its case, with one `_` for each run of spaces.
pub fn loose(name: &str) -> String {
    composed(name).to_lowercase().split_whitespace().collect::<Vec<_>>().join("_")
}

fn judge(names: &Record, matches: &[Vec<usize>], below: &[Sampled], request: &Request<'_>) -> Fit {
    let (rows, width) = (below.iter().filter(|row| !row.record.is_commented), names.width());
    if matches.is_empty() || matches.iter().any(Vec::is_empty) {
        let good_rows = rows.filter(|row| row.width == width && row.has_number).count();
        return Fit { good_rows, width, ..Fit::default() };
    }
    let mut fit = Fit::default();
    for row in rows {
        let mut used = matches.iter().map(|found| found[0]).zip(request.columns);
        let repeats_names = used.clone().all(|(at, _)| row.record.cell(at) == names.cell(at));
        let is_data = used.all(|(at, column)| !column.is_number || row.readable.get(at) != Some(&false));
        if repeats_names || !is_data || row.width > names.len() {
            fit.bad_rows.0 += 1;
        } else if row.width > width || row.record.len() < width {
            fit.ragged_rows += 1;
        } else {
            fit.good_rows += 1 + row.record.line_breaks;
        }
    }
    fit
}

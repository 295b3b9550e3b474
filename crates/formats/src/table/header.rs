//! Finds the header: the row that names the columns that the model uses, with data under it.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Request;
use super::number::{self, Reading};
use super::record::{Record, Records};
use crate::error::Result;
use crate::text::composed;

/// How many rows are searched for the header, and used to judge it.
const SAMPLE_ROWS: usize = 300;
const SAMPLE_BYTES: usize = 8 << 20;

pub struct Header {
    pub names: Record,
    /// For each column asked for, the cells that answer to its name. Exactly one should.
    pub matches: Vec<Vec<usize>>,
    pub fit: Fit,
}

/// How well a row serves as the header. Greater is better.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    columns_found: usize,
    /// Rows below it that read as data, and have just its width.
    good_rows: usize,
    /// Those that read as data, but end early or have cells under no name.
    ragged_rows: usize,
    bad_rows: Reverse<usize>,
    is_uncommented: bool,
    /// Where no column is asked for, or some are lacking, only the shape of the table tells.
    width: usize,
}

impl Header {
    pub fn is_complete(&self) -> bool {
        self.fit.columns_found == self.matches.len()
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
pub fn find(records: &mut dyn Records, request: &Request<'_>) -> Result<Option<Header>> {
    let (mut sample, mut record, mut bytes, mut scratch) = (Vec::new(), Record::default(), 0, String::new());
    while sample.len() < SAMPLE_ROWS && bytes < SAMPLE_BYTES && records.read(&mut record)? {
        if request.header.is_none_or(|line| record.line >= line) {
            bytes += record.bytes();
            sample.push(Sampled::new(&record, &mut scratch));
        }
    }
    let wanted = Wanted::new(request);
    let mut best: Option<Header> = None;
    for (index, Sampled { record: row, .. }) in sample.iter().enumerate() {
        if request.header.is_some_and(|line| row.line != line) {
            break;
        }
        let below = &sample[index + 1..];
        // `#` may also name a column of row numbers, and then the rows are as wide as the header.
        let is_mark = records.is_aligned() && below.last().is_some_and(|last| last.record.len() < row.len());
        let names = as_names(row, is_mark);
        let matches = wanted.matches(&names, request);
        let columns_found = matches.iter().filter(|found| !found.is_empty()).count();
        if best
            .as_ref()
            .is_some_and(|best| (best.fit.columns_found, best.fit.good_rows) > (columns_found, below.len()))
        {
            continue;
        }
        let fit = Fit {
            columns_found,
            is_uncommented: !row.is_commented,
            ..judge(&names, &matches, below, request)
        };
        if best.as_ref().is_none_or(|best| fit > best.fit) {
            best = Some(Header { names, matches, fit });
        }
    }
    Ok(best)
}

/// The row without the comment mark that some programs write before a header.
fn as_names(row: &Record, is_mark: bool) -> Record {
    let mut names = Record::default();
    names.restart(row.line);
    names.is_commented = row.is_commented;
    let mark_stands_alone = is_mark && row.is_commented && matches!(row.cell(0), "#" | "%" | "//");
    for (index, cell) in row.cells().enumerate().skip(mark_stands_alone.into()) {
        names.push(cell, row.offset(index), false);
    }
    names
}

/// The requested columns, by the loosest form of their names.
struct Wanted(FxHashMap<String, Vec<usize>>);

impl Wanted {
    fn new(request: &Request<'_>) -> Self {
        let mut columns = FxHashMap::<_, Vec<_>>::default();
        for (index, column) in request.columns.iter().enumerate() {
            columns.entry(loose(&column.name)).or_default().push(index);
        }
        Self(columns)
    }

    /// A name in its exact spelling wins over those that differ in case or spaces.
    fn matches(&self, names: &Record, request: &Request<'_>) -> Vec<Vec<usize>> {
        let mut matches = vec![Vec::new(); request.columns.len()];
        for (position, name) in names.cells().enumerate() {
            let uncommented =
                || (position == 0).then(|| self.0.get(&loose(name.trim_start_matches(['#', '%', '/']))))?;
            for &column in self.0.get(&loose(name)).or_else(uncommented).into_iter().flatten() {
                matches[column].push(position);
            }
        }
        for (found, column) in matches.iter_mut().zip(request.columns) {
            let is_exact = |position: &usize| composed(names.cell(*position)) == column.name;
            if found.iter().any(is_exact) {
                found.retain(is_exact);
            }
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
            fit.good_rows += 1;
        }
    }
    fit
}

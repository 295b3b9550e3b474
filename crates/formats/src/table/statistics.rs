//! Rows that sum up the data instead of being part of it.
//!
//! A name alone never leaves a row out: Max may be a person, and SD a state.

use std::ops::Range;

use super::cells::Table;
use super::record::Record;
use super::{Request, number};
use crate::error::Warning;
use crate::words::{list, quote};

/// Words that mark a statistic, also at the start or the end of a longer name.
const CLEAR_WORDS: &[&str] = &[
    "total",
    "totals",
    "subtotal",
    "sum",
    "mean",
    "average",
    "avg",
    "median",
    "std",
    "stdev",
    "stddev",
    "deviation",
    "variance",
    "summe",
    "gesamt",
    "mittelwert",
    "standardabweichung",
    "totale",
    "somme",
    "moyenne",
    "écart-type",
    "suma",
    "promedio",
];
/// Names that mark one only at the end of the table.
const VAGUE_NAMES: &[&str] = &[
    "min",
    "max",
    "minimum",
    "maximum",
    "sd",
    "s.d",
    "se",
    "sem",
    "standard error",
    "var",
    "cv",
    "rsd",
    "n",
    "count",
    "range",
    "mode",
    "media",
    "q1",
    "q3",
    "iqr",
    "25%",
    "50%",
    "75%",
];
/// More rows than this under an empty line are taken for more data.
const MOST_ROWS_SET_APART: usize = 20;
/// The distinct names that are kept for the warnings.
const MOST_NAMES: usize = 100;

#[derive(Clone, Copy)]
struct Statistic {
    row: u32,
    is_clear: bool,
    /// Its place among the outline's names.
    name: Option<u8>,
}

/// The rows of a table that stand out, each list in order.
#[derive(Default)]
pub struct Outline {
    /// Those under an empty line, a rule or a further header.
    breaks: Vec<u32>,
    /// Those that hold one text and nothing else.
    titles: Vec<u32>,
    statistics: Vec<Statistic>,
    names: Vec<String>,
    /// The last row, if its first cell is empty and that of the first row is not.
    unnamed: Option<usize>,
    first_is_named: bool,
}

impl Outline {
    pub fn note_break(&mut self, row: usize) {
        if row > 0 && self.breaks.last() != Some(&(row as u32)) {
            self.breaks.push(row as u32);
        }
    }

    /// Says whether the row is clearly a statistic.
    pub fn note_row(&mut self, row: usize, record: &Record, may_be_title: bool) -> bool {
        self.first_is_named |= row == 0 && !record.cell(0).is_empty();
        self.unnamed = (self.first_is_named && record.cell(0).is_empty()).then_some(row);
        let is_own = |index: &usize| !record.storage(*index).is_merged && !record.cell(*index).is_empty();
        let mut own = (0..record.len()).filter(is_own).map(|index| record.cell(index));
        if let (Some(only), None, false) = (own.next(), own.next(), record.has_aggregate)
            && may_be_title
            && !number::is_number(only)
            && !number::is_missing(only)
            && (0..record.len()).all(|index| record.storage(index).formula.is_none())
        {
            self.titles.push(row as u32);
            return false;
        }
        let texts = record
            .cells()
            .filter(|cell| cell.starts_with(char::is_alphabetic) || cell.as_bytes().last() == Some(&b'%'));
        let named = texts.take(2).find_map(|cell| Some((cell, is_clear_name(cell)?)));
        if named.is_none() && !record.has_aggregate {
            return false;
        }
        let name = named.and_then(|(name, _)| self.place_of(name));
        let is_clear = record.has_aggregate || named.is_some_and(|(_, is_clear)| is_clear);
        self.statistics.push(Statistic { row: row as u32, is_clear, name });
        is_clear && self.statistics[0].row > 0
    }

    fn place_of(&mut self, name: &str) -> Option<u8> {
        if self.names.len() < MOST_NAMES && !self.names.iter().any(|known| known == name) {
            self.names.push(name.to_owned());
        }
        self.names.iter().position(|known| known == name).map(|place| place as u8)
    }

    pub fn truncate(&mut self, rows: usize) {
        self.breaks.truncate(self.breaks.partition_point(|&row| (row as usize) < rows));
        self.titles.truncate(self.titles_in(0..rows));
        self.statistics.truncate(self.statistics_in(0..rows).len());
        self.unnamed = None;
    }

    fn titles_in(&self, rows: Range<usize>) -> usize {
        let before = |end| self.titles.partition_point(|&row| (row as usize) < end);
        before(rows.end) - before(rows.start)
    }

    fn statistics_in(&self, rows: Range<usize>) -> &[Statistic] {
        let before = |end| self.statistics.partition_point(|statistic| (statistic.row as usize) < end);
        &self.statistics[before(rows.start)..before(rows.end)]
    }

    pub fn data_rows(&self, rows: usize) -> usize {
        rows - self.titles.len() - self.statistics.len()
    }

    pub fn without_last_titles(&self, rows: usize) -> usize {
        rows - self
            .titles
            .iter()
            .rev()
            .zip((0..rows).rev())
            .take_while(|&(&title, row)| title as usize == row)
            .count()
    }

    /// Whether such names are what the table is about.
    fn is_about_statistics(&self, rows: usize) -> bool {
        self.statistics.first().is_some_and(|first| first.row == 0) && 2 * self.statistics.len() > rows
    }

    /// The number of rows above the blocks of statistics that are set apart at the end. Warns of those.
    pub fn before_statistics(&self, table: &Table, warnings: &mut Vec<Warning>) -> usize {
        let (rows, mut end) = (table.rows(), table.rows());
        if self.is_about_statistics(rows) {
            return rows;
        }
        for start in self.breaks.iter().rev().map(|&row| row as usize).filter(|&row| row < rows) {
            let (found, others) = (self.statistics_in(start..end), end - start - self.titles_in(start..end));
            let names_differ = found.iter().any(|statistic| statistic.name != found[0].name);
            let is_block = 2 * found.len() > others
                && found.len() <= MOST_ROWS_SET_APART
                && (names_differ || (found.len() == 1 && found[0].is_clear) || found[0].name.is_none());
            if !is_block && (others > 0 || end == rows) {
                break;
            }
            end = start;
        }
        let what =
            format!("statistics under the data{} were left out", self.named(self.statistics_in(end..rows)));
        warnings.extend(table.lines_of(end..rows).warning(table.name(), &what));
        end
    }

    /// Leaves out a last row of totals that does add up, and warns of the other rows that may be statistics.
    pub fn review_end(&mut self, table: &mut Table, request: &Request<'_>, warnings: &mut Vec<Warning>) {
        let Some(last) = table.rows().checked_sub(1).filter(|_| !self.is_about_statistics(table.rows()))
        else {
            return;
        };
        let in_last = self.statistics_in(last..last + 1);
        if in_last.iter().any(|statistic| statistic.is_clear) && last_adds_up(table, request) {
            let cause = format!("the last row{} holds totals, and was left out", self.named(in_last));
            warnings.push(Warning::new(table.name(), Some(table.line(last)), cause));
            table.truncate(last);
            self.truncate(last);
        }
        let rows = table.rows();
        let at_end = self.statistics.iter().rev().zip((0..rows).rev());
        let at_end = at_end.take_while(|(statistic, row)| statistic.row as usize == *row).count();
        let (above, at_end) = self.statistics.split_at(self.statistics.len() - at_end);
        let seen_above =
            above.iter().filter_map(|statistic| statistic.name).fold(0_u128, |set, name| set | 1 << name);
        let is_new = |statistic: &&Statistic| {
            statistic.is_clear || statistic.name.is_none_or(|name| seen_above >> name & 1 == 0)
        };
        let doubtful: Vec<Statistic> = above
            .iter()
            .filter(|statistic| statistic.is_clear)
            .chain(at_end.iter().filter(is_new))
            .copied()
            .collect();
        let advice = "if they sum up the others, delete them or start them with `# `";
        let what =
            format!("rows that may be statistics{} were read as data; {advice}", self.named(&doubtful));
        let lines = table.lines_of(doubtful.iter().map(|statistic| statistic.row as usize));
        warnings.extend(lines.warning(table.name(), &what));
        let apart = match self.breaks[..] {
            [start] if table.sections.len() == 1 && rows - start as usize <= MOST_ROWS_SET_APART => {
                start as usize
            }
            _ if self.unnamed.is_some() && last_adds_up(table, request) => last,
            _ => rows,
        };
        let what = format!("the last rows stand apart from the rest, and were read as data; {advice}");
        warnings.extend(table.lines_of(apart..rows).warning(table.name(), &what));
    }

    /// Their names in brackets, after a space.
    fn named(&self, statistics: &[Statistic]) -> String {
        let mut places: Vec<u8> = statistics.iter().filter_map(|statistic| statistic.name).collect();
        places.sort_unstable();
        places.dedup();
        let names = list(places.iter().map(|&place| quote(&self.names[usize::from(place)])), 6);
        if names.is_empty() { names } else { format!(" ({names})") }
    }
}

/// `None` if the cell is not the name of a statistic, and else whether it can hardly be anything else.
fn is_clear_name(cell: &str) -> Option<bool> {
    const LONGEST: usize = 40;
    let is_among = |names: &[&str], text: &str| names.iter().any(|name| text.eq_ignore_ascii_case(name));
    let name = Some(cell).filter(|cell| cell.len() <= LONGEST)?.trim_end_matches([':', '.', '=', ' ']);
    let mut words = name.split([' ', '.', '(', ':', '_']);
    match words.next().into_iter().chain(words.next_back()).any(|word| is_among(CLEAR_WORDS, word)) {
        true => Some(true),
        false => is_among(VAGUE_NAMES, name).then_some(false),
    }
}

/// Whether each number of the last row is the sum of those above it, of which there are two or more.
fn last_adds_up(table: &Table, request: &Request<'_>) -> bool {
    let (above, mut scratch) = (table.rows() - 1, String::new());
    let adds_up = |column: usize| {
        let mut float = |row| table.number(column, row, &mut scratch).ok()??.parse::<f64>().ok();
        let total = float(above)?;
        let (sum, size) = (0..above).filter_map(float).fold((0.0, 0.0), |(s, m), x| (s + x, m + x.abs()));
        Some((sum - total).abs() <= 1e-4 * size)
    };
    let numeric = (0..request.columns.len()).filter(|&column| request.columns[column].is_number);
    above > 1 && numeric.filter_map(adds_up).all(|adds_up| adds_up)
}

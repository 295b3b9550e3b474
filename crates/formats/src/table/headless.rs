//! Finds a table whose cells are read by number. It starts at its first row of data, and needs no header.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::delimited::Separator;
use super::header::{Header, SAMPLE_BYTES, SAMPLE_ROWS};
use super::record::{Record, Records};
use super::{Request, number};
use crate::dates;
use crate::error::Result;

const MAY_BE_HEADER: &str = "this row may be a header, and was read as data; \
    to be sure, write `header N` for its line N, or `header none`, after the file's name";
const MAY_BE_DECIMALS: &str = "the commas may be decimal marks, and were read as separators; \
    to be sure, write `decimal \",\"` or `separator \",\"` after the file's name";

/// `separator` is `None` for a sheet. The result is `None` if there is no row.
pub fn find(
    records: &mut dyn Records,
    separator: Option<Separator>,
    request: &Request<'_>,
) -> Result<Option<Header>> {
    let (mut sample, mut record, mut bytes) = (Vec::new(), Record::default(), 0);
    while sample.len() < SAMPLE_ROWS && bytes < SAMPLE_BYTES && records.read(&mut record)? {
        if !record.is_commented {
            bytes += record.bytes();
            sample.push(record.clone());
        }
    }
    let good: Vec<&Record> = sample.iter().filter(|row| is_data(row, request)).collect();
    // Where no row will do, the table is still found, so that the error can name a cell.
    let with_values = || sample.iter().filter(|row| row.cells().any(is_value)).collect();
    let choices = [good.clone(), with_values(), sample.iter().collect()];
    let Some(rows) = choices.iter().find(|rows| !rows.is_empty()) else { return Ok(None) };
    // A sheet's rows end at their last cell, and so vary in length.
    let width = if separator.is_some() {
        usual_length(rows)
    } else {
        rows.iter().map(|row| row.len()).max().unwrap_or(0)
    };
    let can_start = |row: &&Record| row.len() == width || (!records.is_aligned() && row.len() > 1);
    let first = match request.has_no_header {
        true => &sample[0],
        false => rows.iter().copied().find(can_start).unwrap_or(rows[0]),
    };
    let (above, below) = sample.split_at(sample.partition_point(|row| row.line < first.line));
    let is_names = |row: &&Record| row.len() == width && !row.cells().any(is_value);
    let mut header = match above.last().filter(is_names) {
        Some(names) => Header::new(names.clone(), request),
        None => {
            let mut numbers = Record::default();
            numbers.restart(first.line);
            (1..=width).for_each(|number| numbers.push(&number.to_string(), 0));
            Header { is_absent: true, ..Header::new(numbers, request) }
        }
    };
    let may_be_comma =
        separator == Some(Separator::Byte(b',')) && request.separator.is_none() && request.decimal.is_none();
    if header.is_absent && may_be_comma && may_be_one_column(below, request) {
        header.doubt = Some(MAY_BE_DECIMALS);
    } else if header.is_absent && !request.has_no_header && may_be_header(first, &below[1..]) {
        header.doubt = Some(MAY_BE_HEADER);
    }
    let garbled = match separator {
        // These seldom stand in a cell, so what they leave together belongs together.
        Some(Separator::Byte(b'\t' | b';')) if width > 1 => 0,
        _ => good.iter().filter(|row| row.cells().any(holds_several_numbers)).count(),
    };
    // A later guess must not win by the few bad cells of an earlier one, as spaces would by cutting `Site 5` in two.
    let is_convincing = width > 1 && garbled == 0 && 2 * good.len() > choices[1].len();
    Ok(Some(header.with_rows(if is_convincing { SAMPLE_ROWS + 1 } else { good.len() }, garbled)))
}

/// The sign of a wrong separator.
fn holds_several_numbers(cell: &str) -> bool {
    let numbers = cell.split([' ', '\t', ';', ',', '|']).filter(|piece| number::is_number(piece));
    numbers.count() > 1 && (cell.contains(' ') || !number::is_number(cell)) && !dates::is_time(cell)
}

pub fn is_value(cell: &str) -> bool {
    number::is_number(cell) || dates::is_time(cell)
}

fn is_data(row: &Record, request: &Request<'_>) -> bool {
    let is_readable = request.columns.iter().all(|column| {
        column.position.is_some_and(|at| {
            let cell = row.cell(at);
            let fits = match column.dates {
                Some(_) => dates::is_time(cell),
                None => !column.is_number || number::is_number(cell),
            };
            at < row.len() && (fits || number::is_missing(cell))
        })
    });
    is_readable && (row.cells().any(is_value) || row.cells().all(number::is_missing))
}

fn usual_length(rows: &[&Record]) -> usize {
    let mut counts = FxHashMap::<usize, (usize, Reverse<usize>)>::default();
    for row in rows {
        counts.entry(row.len()).or_insert((0, Reverse(row.line))).0 += 1;
    }
    counts
        .into_iter()
        .max_by_key(|&(length, (count, first))| (count, length > 1, first))
        .map_or(0, |(length, _)| length)
}

/// Whether the first row has text above numbers, or counts its columns from 0 as pandas does.
fn may_be_header(first: &Record, below: &[Record]) -> bool {
    let is_text = |cell| !is_value(cell) && !number::is_missing(cell);
    let column = |at| below.iter().map(move |row| row.cell(at));
    let is_name = |at| is_text(first.cell(at)) && column(at).any(is_value) && !column(at).any(is_text);
    let counts =
        first.len() > 1 && first.filled().zip(0_usize..).all(|(cell, place)| cell.parse() == Ok(place));
    let is_unlike_rest = first.cell(0).is_empty() || column(0).any(|cell| cell.parse::<i64>().is_err());
    (0..first.len()).any(is_name) || (counts && is_unlike_rest)
}

/// Whether each row is like `12,5`, and only its first cell is used.
fn may_be_one_column(rows: &[Record], request: &Request<'_>) -> bool {
    request.columns.iter().all(|column| column.position == Some(0))
        && rows.iter().all(|row| row.len() <= 2 && row.cells().all(|cell| cell.parse::<i64>().is_ok()))
        && rows.iter().any(|row| row.len() == 2)
}

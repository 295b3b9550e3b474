//! Reads a file from its first row to its last, and decides which rows are the table's.

use super::cells::{Origin, Table};
use super::header::{Header, Wanted};
use super::part::Part;
use super::record::{Record, Records};
use super::{Request, number};
use crate::error::{LoadError, Result, Warning};
use crate::limits;
use crate::lines::Lines;

pub fn read(
    records: &mut dyn Records,
    name: &str,
    origin: Origin,
    header: Header,
    request: &Request<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Table> {
    let (mut record, mut above, mut rows_in_file) =
        (Record::default(), Lines::default(), usize::from(!header.is_absent));
    while records.read(&mut record)? && record.line != header.names.line {
        rows_in_file += 1;
        if request.header.is_none() && looks_like_data(&record, &header, request) {
            above.push(record.line);
        }
    }
    records.start_data(header.names.len());
    warnings.extend(header.doubt.map(|doubt| Warning::new(name, Some(header.names.line), doubt)));
    let (has_header, mut is_unread) = (!header.is_absent, header.is_absent);
    let (wanted, mut cells_read) = (Wanted::new(request), 0);
    let (mut part, mut choice) = (Part::new(name, origin.clone(), header, request), Choice::default());
    let mut next_line = record.line + record.line_breaks + 1;
    while std::mem::take(&mut is_unread) || records.read(&mut record)? {
        let follows_gap = record.line > next_line;
        (next_line, rows_in_file) = (record.line + record.line_breaks + 1, rows_in_file + 1);
        cells_read += record.len() + record.bytes() / 16;
        if !request.has_only_data
            && let Some(header) = part.header().next_in(&record, records, &wanted)
        {
            cells_read += STEPS_PER_NAME * header.names.len();
            records.start_data(header.names.len());
            let follows_title = part.drop_last_titles();
            if (follows_gap || follows_title) && !part.header().resembles(&header) {
                let next = Part::new(name, origin.clone(), header, request);
                choice.offer(std::mem::replace(&mut part, next), request);
            } else {
                part.continue_under(header);
            }
        } else {
            part.add(&record, follows_gap, records.is_aligned());
        }
        part.check_size()?;
        if cells_read > request.budget {
            return Err(LoadError::new(
                name,
                None,
                limits::exceeded("steps of work on tables", limits::ROW_STEPS),
            ));
        }
    }
    choice.offer(part, request);
    let Choice { best, mut others } = choice;
    others.sort_unstable();
    let others: Lines = others.into_iter().map(|line| line as usize).collect();
    if !has_header {
        let what = "rows that look like data, but do not fit the table under them, were left out";
        warnings.extend(std::mem::take(&mut above).warning(name, what));
    }
    for (lines, what) in [
        (above, "rows that look like data stand above the header, and were left out"),
        (others, "rows of another table, under a header of their own, were left out"),
    ] {
        let what = format!("{what} (`header N` after the file's name chooses the header on line N)");
        warnings.extend(lines.warning(name, &what));
    }
    let mut table = best.expect("a part was offered").finish(warnings)?;
    (table.cells_read, table.rows_in_file) = (cells_read, rows_in_file);
    Ok(table)
}

/// What matching a name of a further header costs, in cells read.
const STEPS_PER_NAME: usize = 20;

/// Whether a row above the header would fit under it, or holds mostly numbers and dates.
fn looks_like_data(row: &Record, header: &Header, request: &Request<'_>) -> bool {
    let is_value = |cell: &&str| cell.starts_with(|c: char| c.is_ascii_digit()) || number::is_number(cell);
    let values = row.filled().filter(is_value).count();
    let fits = row.width() == header.names.width() && header.has_numbers_in(row, request);
    let is_as_wide = header.is_absent && row.len() == header.names.len() && values > 0;
    !row.is_commented && (fits || is_as_wide || 2 * values > row.filled().count())
}

/// Among the tables of one file, the stated one, or else the first with the most rows of data.
#[derive(Default)]
struct Choice<'a> {
    best: Option<Part<'a>>,
    /// The lines of the others' rows.
    others: Vec<u32>,
}

impl<'a> Choice<'a> {
    fn offer(&mut self, part: Part<'a>, request: &Request<'_>) {
        let is_better = |best: &Part<'_>| request.header.is_none() && part.data_rows() > best.data_rows();
        let loser =
            if self.best.as_ref().is_none_or(is_better) { self.best.replace(part) } else { Some(part) };
        self.others.extend(loser.into_iter().flat_map(Part::into_lines));
    }
}

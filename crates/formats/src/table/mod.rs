//! Tables as people save them. Only the columns that a statement uses are kept.

mod body;
mod cells;
mod cloud;
mod column;
mod delimited;
mod header;
mod headless;
mod marks;
mod merged;
mod number;
mod part;
mod record;
mod statistics;
mod storage;
mod times;
mod workbook;
mod xyz;

use std::cmp::Reverse;
use std::rc::Rc;

pub use cells::Table;
pub use delimited::Separator;
pub use header::loose;
pub use number::DecimalMark;

use cells::Origin;
use cloud::Cloud;
use delimited::TextRecords;
use header::Header;
use record::Records;
use workbook::Workbook;

use crate::dates::Order;
use crate::error::{FirstRow, LoadError, Result, Warning};
use crate::text::{Source, Span, decode};
use crate::words::{clip, list, plural, quote, suggest};

/// A column that a statement reads.
#[derive(Clone)]
pub struct ColumnUse {
    pub name: String,
    /// Its place from 0, if it is asked for by number. The name is then that number.
    pub position: Option<usize>,
    pub is_number: bool,
    pub dates: Option<DateUse>,
    /// Where the model first names it.
    pub span: Span,
}

impl ColumnUse {
    /// Whether it is read as numbers or as dates.
    pub fn has_values(&self) -> bool {
        self.is_number || self.dates.is_some()
    }
}

/// What the model states about a column of dates.
#[derive(Clone, Copy, PartialEq)]
pub struct DateUse {
    pub order: Option<Order>,
}

/// What a statement wants of a table, and what it states about the file.
pub struct Request<'a> {
    pub model: Source<'a>,
    /// Where the model names the file.
    pub span: Span,
    pub columns: &'a [ColumnUse],
    pub separator: Option<Separator>,
    pub decimal: Option<DecimalMark>,
    /// The line of the header, counted from 1.
    pub header: Option<usize>,
    pub has_no_header: bool,
    pub sheet: Option<&'a str>,
    /// A program wrote it, so no row is a title, a further header or a statistic, whatever its text.
    pub has_only_data: bool,
    /// How many cells may still be looked at.
    pub budget: usize,
}

impl Request<'_> {
    fn is_by_position(&self) -> bool {
        !self.columns.is_empty() && self.columns.iter().all(|column| column.position.is_some())
    }
}

/// Reads a text table, a workbook or a point cloud, whichever the bytes are.
pub fn read(bytes: Vec<u8>, name: &str, request: &Request<'_>, warnings: &mut Vec<Warning>) -> Result<Table> {
    if bytes.starts_with(b"PK\x03\x04") {
        return read_workbook(&bytes, name, request, warnings);
    }
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(LoadError::new(name, None, "this is an old .xls workbook, or one with a password")
            .with_help("save it as .xlsx or CSV, without a password"));
    }
    if request.sheet.is_some() {
        return Err(request.model.error(request.span, "this table is a text file, and has no sheets"));
    }
    if let Some(cloud) = Cloud::open(&bytes, name)? {
        return cloud.read(request, warnings);
    }
    let text = Rc::new(decode(bytes, name, warnings)?);
    let source = Source { name, text: &text };
    if let Some(cloud) = Cloud::open(text.as_bytes(), name)? {
        return cloud.read(request, warnings);
    }
    let mut found = find_in_text(source, request)?;
    let numbered = match &found {
        Some((_, header)) if !header.is_complete() => xyz::numbered_columns(source, request, warnings)?,
        _ => None,
    };
    let request = &Request { columns: numbered.as_deref().unwrap_or(request.columns), ..*request };
    if numbered.is_some() {
        found = find_in_text(source, request)?;
    }
    let (separator, header) = found.ok_or_else(|| no_header(name, request))?;
    check_columns(&header, name, request)?;
    let origin = Origin::Text { text: Rc::clone(&text), separator };
    body::read(&mut TextRecords::new(source, separator), name, origin, header, request, warnings)
}

/// `separator` is `None` for a sheet.
fn find_header(
    records: &mut dyn Records,
    separator: Option<Separator>,
    request: &Request<'_>,
) -> Result<Option<Header>> {
    match request.has_no_header || (request.is_by_position() && request.header.is_none()) {
        true => headless::find(records, separator, request),
        false => header::find(records, separator, request),
    }
}

/// The separator under which the text is most like a table, and the header that it gives.
fn find_in_text(source: Source<'_>, request: &Request<'_>) -> Result<Option<(Separator, Header)>> {
    let stated = request.separator.or_else(|| Separator::declared_in(source.text));
    let mut guesses = Separator::GUESSES.to_vec();
    if request.is_by_position() && request.decimal == Some(DecimalMark::Comma) {
        // Without quotes, a comma cannot be both the decimal mark and the separator.
        guesses.retain(|&separator| separator != Separator::Byte(b',') || source.text.contains('"'));
    }
    let mut best: Option<(Separator, Header)> = None;
    for separator in stated.map_or(guesses, |stated| vec![stated]) {
        if let Some(header) = find_header(&mut TextRecords::new(source, separator), Some(separator), request)?
            && best.as_ref().is_none_or(|(chosen, best)| {
                // Gaps fall back on single spaces, and unlike those they notice an empty cell.
                let is_covered = *chosen == Separator::Gaps
                    && best.is_complete()
                    && best.names.len() == header.names.len()
                    && best.names.line == header.names.line;
                (header.fit, Reverse(header.names.line)) > (best.fit, Reverse(best.names.line))
                    && !is_covered
                    && !header.cuts_the_names_of(best)
            })
        {
            best = Some((separator, header));
        }
    }
    Ok(best)
}

fn read_workbook(
    bytes: &[u8],
    name: &str,
    request: &Request<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Table> {
    const MOST_SHEETS_SEARCHED: usize = 100;
    let mut book = Workbook::open(bytes, name)?;
    let sheets = book.sheets();
    let is_candidate = |(sheet, visible): &&(String, bool)| {
        request.sheet.map_or(*visible, |stated| header::loose(stated) == header::loose(sheet))
    };
    if let Some(stated) = request.sheet.filter(|_| !sheets.iter().any(|sheet| is_candidate(&sheet))) {
        let error = request.model.error(request.span, format!("{name} has no sheet {}", quote(stated)));
        return Err(
            error.with_help(format!("its sheets are {}", list(sheets.iter().map(|s| quote(&s.0)), 20)))
        );
    }
    let (mut complete, mut nearest) = (Vec::new(), None::<Header>);
    for (sheet, _) in sheets.iter().filter(is_candidate).take(MOST_SHEETS_SEARCHED) {
        match find_header(&mut book.records(sheet)?, None, request)? {
            Some(header) if header.is_complete() => complete.push((sheet, header)),
            Some(header) if nearest.as_ref().is_none_or(|best| header.fit > best.fit) => {
                nearest = Some(header)
            }
            _ => {}
        }
    }
    let Some((sheet, header)) = complete.first() else {
        nearest.map_or(Ok(()), |header| check_columns(&header, name, request))?;
        return Err(no_header(name, request));
    };
    if complete.len() > 1 {
        let all = list(complete.iter().map(|(sheet, _)| quote(sheet)), 10);
        let cause = format!(
            "the sheets {all} all have these columns, and the first was read; \
             to choose, write `sheet \"{}\"` after the file's name",
            clip(sheet)
        );
        warnings.push(Warning::new(name, None, cause));
    }
    check_columns(header, name, request)?;
    let origin = Origin::Sheet((*sheet).clone());
    body::read(&mut book.records(sheet)?, name, origin, header.clone(), request, warnings)
}

fn no_header(name: &str, request: &Request<'_>) -> LoadError {
    let cause = match request.header {
        Some(line) => format!("{name} has no header on line {line}"),
        None => format!("{name} is empty"),
    };
    request.model.error(request.span, cause).with_help("a table needs a row that names its columns")
}

/// Refuses a header that lacks a column, or has it twice.
fn check_columns(header: &Header, name: &str, request: &Request<'_>) -> Result<()> {
    let Some((found, column)) =
        header.matches.iter().zip(request.columns).find(|(found, _)| found.len() != 1)
    else {
        return Ok(());
    };
    if !found.is_empty() {
        let places = list(found.iter().map(|position| position + 1), 10);
        let cause = format!("{name} has more than one column {}: columns {places}", quote(&column.name));
        return Err(request.model.error(column.span, cause).with_help("rename all but one of them"));
    }
    let names = || header.names.filled();
    let has_no_header = names().all(|cell| headless::is_value(cell) || number::is_missing(cell));
    let help = if column.position.is_some() {
        format!("it has {} column{}", header.names.len(), plural(header.names.len()))
    } else if has_no_header {
        "the table seems to have no header: read its cells by number, as in `r[1]`, or add a row that names the columns".to_owned()
    } else {
        let longer = || {
            let start = header::loose(&column.name);
            let longer = names().find(|name| start.len() > 2 && header::loose(name).starts_with(&start))?;
            Some(format!("did you mean `[\"{}\"]`?", clip(longer)))
        };
        let near = suggest(&column.name, names()).or_else(longer).map_or(String::new(), |near| near + " ");
        let place =
            if header.names.line == 0 { String::new() } else { format!(" on line {}", header.names.line) };
        format!("{near}the columns{place} are {}", list(names().map(quote), 30))
    };
    let cause = format!("{name} has no column {}", quote(&column.name));
    let first_row = match has_no_header {
        true => FirstRow::Values(header.names.len()),
        false => FirstRow::Names(names().map(|name| header::unmarked(name).to_owned()).collect()),
    };
    Err(request.model.error(column.span, cause).with_help(help).with_first_row(first_row))
}

//! Tables as people save them. Only the columns that a statement uses are kept.

mod body;
mod cells;
mod column;
mod delimited;
mod header;
mod marks;
mod merged;
mod number;
mod part;
mod record;
mod statistics;
mod storage;
mod workbook;

use std::cmp::Reverse;
use std::rc::Rc;

pub use cells::Table;
pub use delimited::Separator;
pub use number::DecimalMark;

use cells::Origin;
use delimited::TextRecords;
use header::Header;
use workbook::Workbook;

use crate::error::{LoadError, Result, Warning, clip, list, quote, suggest};
use crate::text::{Source, Span, decode};

/// A column that a statement reads.
pub struct ColumnUse {
    pub name: String,
    pub is_number: bool,
    /// Where the model first names it.
    pub span: Span,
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
    pub sheet: Option<&'a str>,
    /// How many cells may still be looked at.
    pub budget: usize,
}

/// Reads a text table or a workbook, whichever the bytes are.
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
    let text = Rc::new(decode(bytes, name, warnings)?);
    let source = Source { name, text: &text };
    let stated = request.separator.or_else(|| Separator::declared_in(&text));
    let mut best: Option<(Separator, Header)> = None;
    for separator in stated.map_or(Separator::GUESSES.to_vec(), |stated| vec![stated]) {
        if let Some(header) = header::find(&mut TextRecords::new(source, separator), request)?
            && best.as_ref().is_none_or(|(chosen, best)| {
                // Gaps fall back on single spaces, and unlike those they notice an empty cell.
                let is_covered = *chosen == Separator::Gaps
                    && best.is_complete()
                    && best.names.len() == header.names.len()
                    && best.names.line == header.names.line;
                (header.fit, Reverse(header.names.line)) > (best.fit, Reverse(best.names.line)) && !is_covered
            })
        {
            best = Some((separator, header));
        }
    }
    let (separator, header) = best.ok_or_else(|| no_header(name, request))?;
    check_columns(&header, name, request)?;
    let origin = Origin::Text { text: Rc::clone(&text), separator };
    body::read(&mut TextRecords::new(source, separator), name, origin, header, request, warnings)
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
        match header::find(&mut book.records(sheet)?, request)? {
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
    let help = if names().all(number::is_number) {
        "the table seems to have no header: add a first row that names the columns".to_owned()
    } else {
        let longer = || {
            let start = header::loose(&column.name);
            let longer = names().find(|name| start.len() > 2 && header::loose(name).starts_with(&start))?;
            Some(format!("did you mean `[\"{}\"]`?", clip(longer)))
        };
        let near = suggest(&column.name, names()).or_else(longer).map_or(String::new(), |near| near + " ");
        format!("{near}the columns on line {} are {}", header.names.line, list(names().map(quote), 30))
    };
    let cause = format!("{name} has no column {}", quote(&column.name));
    Err(request.model.error(column.span, cause).with_help(help))
}

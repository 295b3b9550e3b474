//! Finds the columns that a shape needs.

use maxncsp_formats::internal::{FirstRow, list, loose, plural, quote};
use maxncsp_report::internal::Spelling;

use crate::{
    request::{FitError, Result},
    source::{Source, cell},
};

/// How the model reads each column of one of `forms`, which are the usual names from the fewest to the most.
pub(crate) fn choose(forms: &[&[&'static str]], source: &Source) -> Result<Vec<String>> {
    let (request, longest) = (source.request, forms[forms.len() - 1]);
    let (option, shape) = (request.option("columns", "columns"), quote(&request.shape));
    let needs = Vec::from_iter(forms.iter().map(|form| list(*form, 6))).join(" or ");
    let has_width = |width: usize| forms.iter().any(|form| form.len() == width);
    let named = |form: &[&str]| form.iter().copied().map(cell).collect::<Result<Vec<_>>>();
    if !request.columns.is_empty() {
        let count = request.columns.len();
        if !has_width(count) {
            let cause = format!("{option} names {count} column{}, but {shape} needs {needs}", plural(count));
            return Err(FitError::new(cause));
        }
        let first_row = source.first_row(request.columns.iter().map(|column| column.trim()))?;
        let cells = request.columns.iter().map(|column| chosen(column, &first_row, source));
        return cells.collect();
    }
    match source.first_row(longest.iter().copied())? {
        FirstRow::Names(header) => {
            let is_plain = |name: &&str| header.iter().any(|column| loose(column) == *name);
            let has_units = !forms[0].iter().all(is_plain);
            let find = |name: &'static str| match is_plain(&name) {
                true => Some(name),
                false => with_unit(name, &header).filter(|_| has_units),
            };
            // A table with `z` but no `w` is more likely incomplete than flat.
            let is_in_space = longest.iter().any(|name| !forms[0].contains(name) && find(name).is_some());
            let lacks = |name| {
                missing(name, &header, source)
                    .with_help(format!("{shape} needs {needs}; {option} chooses others, in that order"))
            };
            let form = if is_in_space { longest } else { forms[0] };
            form.iter().map(|name| cell(find(name).ok_or_else(|| lacks(name))?)).collect()
        }
        FirstRow::Values(width) if has_width(width) => Ok((1..=width).map(numbered).collect()),
        // The reader knows the columns of an `.xyz` file.
        FirstRow::Values(_) if source.read_cells(&named(forms[0])?).is_ok() => named(forms[0]),
        FirstRow::Values(width) => Err(FitError::new(format!(
            "{} has {width} column{} and no header, but {shape} needs {needs}",
            source.name,
            plural(width)
        ))
        .with_help(match (request.spelling, width) {
            (_, 3) if request.shape.trim() == "line" => {
                format!("a line in space is a `cylinder` of radius 0; for one in the plane, use {option}")
            }
            (Spelling::Flags, _) => format!("{option} chooses columns by their numbers, from 1"),
            _ => format!(
                "an array has a row for each point, and a tuple such as (x, y) puts arrays side by side; \
                 {option} chooses columns by their places, from 0"
            ),
        })),
    }
}

/// The one column that is called `name` but for a unit, as `Time (s)` is for `time`. The exact spelling wins.
pub(crate) fn with_unit<'h>(name: &str, header: &'h [String]) -> Option<&'h str> {
    let bare = |column: &'h str| {
        let (bare, _) = column.strip_suffix([')', ']'])?.split_once(['(', '['])?;
        Some(bare.trim_end_matches([' ', '.', '_']))
    };
    let only = |is_same: &dyn Fn(&str) -> bool| {
        let mut found = header.iter().filter(|column| bare(column).is_some_and(is_same));
        found.next().filter(|_| found.next().is_none()).map(String::as_str)
    };
    only(&|bare| bare == name).or_else(|| only(&|bare| loose(bare) == loose(name)))
}

pub(crate) fn numbered(number: usize) -> String {
    format!("r[{number}]")
}

/// The cell of a column that the user names, or else counts from 1.
pub(crate) fn chosen(column: &str, first_row: &FirstRow, source: &Source) -> Result<String> {
    match (first_row, column.trim().parse()) {
        (FirstRow::Names(header), _) if header.iter().any(|name| loose(name) == loose(column)) => {
            cell(column.trim())
        }
        (_, Ok(number)) => Ok(numbered(number)),
        (FirstRow::Names(header), _) => Err(missing(column, header, source)),
        (FirstRow::Values(_), _) => {
            let first = u8::from(source.request.spelling == Spelling::Flags);
            Err(FitError::new(format!("{} has no header, and so no column {}", source.name, quote(column)))
                .with_help(format!("choose the columns by their numbers, from {first}")))
        }
    }
}

pub(crate) fn missing(name: &str, header: &[String], source: &Source) -> FitError {
    let columns = list(header.iter().map(|name| quote(name)), 30);
    FitError::new(format!("{} has no column {}: its columns are {columns}", source.name, quote(name)))
}

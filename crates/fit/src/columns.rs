//! Finds the columns that a shape needs.

use maxncsp_formats::internal::{Heading, list, loose, plural, quote};

use crate::{
    request::{FitError, Result},
    source::{Source, cell},
};

/// How the model reads each column of one of `forms`, which are the usual names from the fewest to the most.
pub(crate) fn choose(forms: &[&[&str]], source: &Source) -> Result<Vec<String>> {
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
        let heading = source.heading(request.columns.iter().map(|column| column.trim()))?;
        let cells = request.columns.iter().map(|column| chosen(column, &heading, source));
        return cells.collect();
    }
    match source.heading(longest.iter().copied())? {
        Heading::Names(header) => {
            let has = |name: &&str| header.iter().any(|column| loose(column) == *name);
            // A table with `z` but no `w` is more likely incomplete than flat.
            let is_in_space = longest.iter().filter(|name| !forms[0].contains(name)).any(has);
            let form = if is_in_space { longest } else { forms[0] };
            match form.iter().find(|name| !has(name)) {
                None => named(form),
                Some(name) => Err(missing(name, &header, source)
                    .with_help(format!("{shape} needs {needs}; {option} chooses others, in that order"))),
            }
        }
        Heading::Values(width) if has_width(width) => Ok((1..=width).map(numbered).collect()),
        // The reader knows the columns of an `.xyz` file.
        Heading::Values(_) if source.read_cells(&named(forms[0])?).is_ok() => named(forms[0]),
        Heading::Values(width) => Err(FitError::new(format!(
            "{} has {width} column{} and no header, but {shape} needs {needs}",
            source.name,
            plural(width)
        ))
        .with_help(format!("{option} chooses columns by their numbers, from 1"))),
    }
}

pub(crate) fn numbered(number: usize) -> String {
    format!("r[{number}]")
}

/// The cell of a column that the user names, or else counts from 1.
pub(crate) fn chosen(column: &str, heading: &Heading, source: &Source) -> Result<String> {
    match (heading, column.trim().parse()) {
        (Heading::Names(header), _) if header.iter().any(|name| loose(name) == loose(column)) => {
            cell(column.trim())
        }
        (_, Ok(number)) => Ok(numbered(number)),
        (Heading::Names(header), _) => Err(missing(column, header, source)),
        (Heading::Values(_), _) => {
            Err(FitError::new(format!("{} has no header, and so no column {}", source.name, quote(column)))
                .with_help("choose the columns by their numbers, from 1"))
        }
    }
}

pub(crate) fn missing(name: &str, header: &[String], source: &Source) -> FitError {
    let columns = list(header.iter().map(|name| quote(name)), 30);
    FitError::new(format!("{} has no column {}: its columns are {columns}", source.name, quote(name)))
}

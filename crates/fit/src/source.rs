//! The table, which is read from its file once and then by several models.

use std::{path::Path, sync::Arc};

use maxncsp_formats::{
    LoadError, LoadOptions, Loaded,
    internal::{FirstRow, plural, quote, read_table},
    parse,
};

use crate::request::{FitError, Request, Result, Table, tokens};

/// What messages call a model that is written here.
const MODEL: &str = "the model";

pub(crate) struct Source<'r> {
    pub request: &'r Request,
    /// What messages call it.
    pub name: String,
    /// The file's name in quotes, and the clauses that follow it.
    pub clause: String,
    bytes: Arc<[u8]>,
}

impl<'r> Source<'r> {
    pub fn open(request: &'r Request) -> Result<Self> {
        let (name, path, bytes) = match &request.table {
            Table::File(path) => (path.display().to_string(), absolute(path), read_table(path)?.into()),
            Table::Text(text) => ("the data".to_owned(), "data.csv".to_owned(), text.as_bytes().into()),
        };
        let (clauses, _) = tokens(&request.clauses, &request.option("clauses", "clauses"))?;
        let clause = format!("{} {clauses}", quoted(&path)?).trim_end().to_owned();
        Ok(Self { request, name, clause, bytes })
    }

    /// Other rows for the same request.
    pub fn with_rows(&self, csv: &str) -> Self {
        let clause = "\"sample.csv\" separator \",\" decimal \".\" header none".to_owned();
        Self { request: self.request, name: self.name.clone(), clause, bytes: csv.as_bytes().into() }
    }

    pub fn read(&self, model: &str) -> Result<Loaded, LoadError> {
        let options = LoadOptions::default().with_table(&self.name, Arc::clone(&self.bytes));
        parse(model, MODEL, "", &options.with_only_data(matches!(self.request.table, Table::Text(_))))
    }

    /// A model whose only statement has a comparison for each of `cells`, with that cell on its left.
    pub fn read_cells(&self, cells: &[String]) -> Result<Loaded, LoadError> {
        let comparisons = Vec::from_iter(cells.iter().map(|cell| format!("{cell} <= x")));
        self.read(&format!("var x\nsoft for r in {}: {}", self.clause, comparisons.join(" and ")))
    }

    /// The header that has most of `names`. The reader tells it when it is asked for a column too many.
    pub fn first_row<'n>(&self, names: impl Iterator<Item = &'n str>) -> Result<FirstRow> {
        // A column's number could be found in a row of data.
        let names = names.filter(|name| name.parse::<usize>().is_err());
        let cells = names.chain(["no such column"]).map(cell).collect::<Result<Vec<_>>>()?;
        match self.read_cells(&cells) {
            Ok(_) => Err(FitError::new(format!("{} has a column called `no such column`", self.name))),
            Err(error) => error.first_row().cloned().ok_or_else(|| self.blame(&error)),
        }
    }

    /// A fault of the table keeps its place. A place in the model would mean nothing to the user.
    pub fn blame(&self, error: &LoadError) -> FitError {
        let error =
            if error.file() == MODEL { FitError::without_place("", error) } else { error.clone().into() };
        FitError::new(self.advise(error.to_string()))
    }

    /// The reader's advice is for those who write the model themselves.
    pub fn advise(&self, message: String) -> String {
        message.replace("after the file's name", &format!("in {}", self.request.option("clauses", "clauses")))
    }

    pub fn check_rows(&self, rows: usize, fewest: usize) -> Result<()> {
        if rows >= fewest {
            return Ok(());
        }
        let (name, shape) = (&self.name, quote(&self.request.shape));
        Err(FitError::new(format!(
            "too few rows: {name} has {rows} usable row{}, and {shape} needs at least {fewest}",
            plural(rows)
        )))
    }
}

/// So that a printed model finds its table wherever it is saved.
fn absolute(path: &Path) -> String {
    std::path::absolute(path).as_deref().unwrap_or(path).display().to_string()
}

/// How the model reads the cell under a header.
pub(crate) fn cell(header: &str) -> Result<String> {
    let is_plain = header.starts_with(|c: char| c.is_ascii_alphabetic())
        && header.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    Ok(if is_plain { format!("r.{header}") } else { format!("r[{}]", quoted(header)?) })
}

/// The language has no escapes, but several kinds of quotes.
fn quoted(text: &str) -> Result<String> {
    let quotes = [('"', '"'), ('\'', '\''), ('«', '»')].into_iter().find(|&(_, close)| !text.contains(close));
    match quotes.filter(|_| !text.contains(char::is_control)) {
        Some((open, close)) => Ok(format!("{open}{text}{close}")),
        None => Err(FitError::new(format!("a model cannot name {:?}", text)).with_help("rename it")),
    }
}

//! The `.ncsp` language. Statements are read in order, and each goes into the model at once.

mod advice;
mod array;
mod builtins;
mod calls;
mod cells;
mod condition;
mod declaration;
mod embedded;
mod expression;
mod formula;
mod lexer;
mod loops;
mod names;
mod outline;
mod parser;
mod rows;
mod statement;
mod term;
mod tokens;

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use maxncsp_model::{Constraint, Model};
use rustc_hash::FxHashSet;

pub use embedded::call_on_vectors;
pub use outline::{Piece, outline};
pub use statement::CLAUSES;
pub use tokens::RESERVED;

use array::Array;
use lexer::Kind;
use parser::{Names, Parser, Work};
use rows::{Reading, Spent};
use statement::{Statement, TableClause};
use tokens::{STATEMENT_WORDS, Tokens};

use crate::error::{LoadError, Result, Warning};
use crate::graph::{Graph, Id};
use crate::limits;
use crate::logic::Extended;
use crate::lower::{Columns, Lowering};
use crate::options::LoadOptions;
use crate::table::{self, Request, Table};
use crate::text::{Source, Span, read_file};
use crate::words::{list, suggest};

/// What a model took from its tables.
#[derive(Default)]
pub struct Tables {
    pub paths: Vec<PathBuf>,
    /// Which lines each statement read, without repeats.
    pub accounts: Vec<String>,
    /// For each row of a table that the options supply, whether it makes a constraint.
    pub kept: Vec<bool>,
}

pub fn read(
    source: Source<'_>,
    folder: &Path,
    options: &LoadOptions,
    warnings: &mut Vec<Warning>,
) -> Result<(Model, Tables)> {
    let mut graph = Graph::default();
    let tolerance = options.tolerance(&mut graph)?;
    let mut reader = Reader {
        tokens: Tokens::new(source)?,
        folder,
        options,
        warnings,
        graph,
        tolerance,
        names: Names::default(),
        work: Work::default(),
        constants: Vec::new(),
        constraint_names: FxHashSet::default(),
        lowering: Lowering::default(),
        spent: Spent::default(),
        tables: Tables::default(),
    };
    while reader.tokens.current.kind != Kind::End {
        reader.statement()?;
        reader.tokens.advance()?;
    }
    options.check_settings(source.name, &reader.constants.iter().map(String::as_str).collect::<Vec<_>>())?;
    if reader.lowering.model.variables().is_empty() {
        let cause = if reader.names.is_empty() && reader.constraint_names.is_empty() {
            "is empty"
        } else {
            "has no variable"
        };
        let error = LoadError::new(source.name, None, format!("the model {cause}"));
        return Err(error.with_help("declare a variable, as in `var x in [0, 1]`"));
    }
    let mut seen = FxHashSet::default();
    reader.warnings.retain(|warning| seen.insert(warning.to_string()));
    reader.tables.accounts.retain(|account| seen.insert(account.clone()));
    Ok((reader.lowering.finish(&reader.graph), reader.tables))
}

/// The constant expression given to an option such as `--set`.
pub fn option_value(option: &str, text: &str, graph: &mut Graph) -> Result<Extended> {
    let value = option_array(option, text, graph, &Names::default(), &mut Work::default())?;
    value.number().ok_or_else(|| LoadError::new(option, None, format!("expected a number, found {value}")))
}

fn option_array(
    option: &str,
    text: &str,
    graph: &mut Graph,
    names: &Names<'_>,
    work: &mut Work,
) -> Result<Array> {
    let tokens = &mut Tokens::new(Source { name: option, text })?;
    let value = Parser::new(tokens, graph, names, work, None).constant("the value")?;
    tokens.expect(Kind::End, "the end of the value")?;
    tokens.expect(Kind::End, "the end of the value")?;
    Ok(value)
}

struct Reader<'a, 'w> {
    tokens: Tokens<'a>,
    folder: &'a Path,
    options: &'a LoadOptions,
    warnings: &'w mut Vec<Warning>,
    graph: Graph,
    tolerance: Option<Id>,
    names: Names<'a>,
    work: Work,
    constants: Vec<String>,
    constraint_names: FxHashSet<String>,
    lowering: Lowering,
    spent: Spent,
    tables: Tables,
}

impl<'a> Reader<'a, '_> {
    fn parser(&mut self) -> Parser<'a, '_> {
        let Self { tokens, graph, names, work, tolerance, .. } = self;
        Parser::new(tokens, graph, names, work, *tolerance)
    }

    fn error(&self, span: Span, cause: impl AsRef<str>) -> LoadError {
        self.tokens.source.error(span, cause)
    }

    fn expect_end(&self) -> Result<()> {
        match self.tokens.current.kind {
            Kind::End => Ok(()),
            _ => Err(self.tokens.unexpected("the end of the statement")),
        }
    }

    fn statement(&mut self) -> Result<()> {
        let (word, span) = (self.tokens.word(self.tokens.current), self.tokens.current.span);
        if !STATEMENT_WORDS.contains(&&*word) {
            let help = advice::for_statement(&self.tokens);
            return Err(self.tokens.unexpected("`var`, `const`, `let`, `soft` or `hard`").with_help(help));
        }
        self.tokens.advance()?;
        match &*word {
            "var" => self.variables(),
            "const" | "let" => self.definition(word == "const"),
            _ => self.constraints(word == "hard", span),
        }
    }

    fn constraints(&mut self, is_hard: bool, span: Span) -> Result<()> {
        let line = self.tokens.previous.line;
        let (name, turns) = self.parser().statement(is_hard)?;
        self.expect_end()?;
        let mut name = name.unwrap_or_else(|| format!("line {line}"));
        if !self.constraint_names.insert(name.clone()) {
            name = format!("{name} (line {line})");
        }
        for turn in turns {
            let name = indexed_name(&name, &turn.counters);
            // A loop must not fill the memory with copies of a long name.
            self.parser().charge(span, if turn.counters.is_empty() { 0 } else { name.len() / 4 })?;
            self.constraint(turn, name, span)?;
        }
        Ok(())
    }

    fn constraint(&mut self, mut statement: Statement<'_>, name: String, span: Span) -> Result<()> {
        let (source, is_hard) = (self.tokens.source, statement.is_hard || self.options.all_hard());
        let fixed_weight = statement.weight.and_then(|(id, span)| Some((self.graph.value(id)?, span)));
        let fixed_weight = fixed_weight
            .map(|(value, span)| formula::weight(value).map_err(|cause| source.error(span, cause)))
            .transpose()?;
        rows::isolate_row_tests(&mut self.graph, &mut statement.condition);
        let (mut rows, mut labels) = (None, None);
        if let Some(clause) = &statement.table {
            let table = self.table(clause)?;
            let reading = Reading { source, statement: &statement, clause, table: &table };
            let read = reading.rows(&mut self.graph, &mut self.spent, self.warnings)?;
            self.tables.accounts.push(reading.account(&read));
            if self.options.has_table() {
                self.tables.kept = vec![false; table.rows()];
                read.kept.iter().for_each(|&row| self.tables.kept[row as usize] = true);
            }
            if read.kept.is_empty() {
                return Ok(());
            }
            labels = reading.labels(&read.kept, &mut self.spent)?;
            rows = Some(read);
        } else if let Some((logic, span)) = &statement.filter
            && !formula::holds(&mut self.graph, logic, source, *span)?
        {
            return Ok(());
        }
        let columns = rows.as_mut().map_or_else(Columns::default, rows::Rows::take_columns);
        let condition = self
            .lowering
            .condition(&mut self.graph, &statement.condition, &columns)
            .map_err(|cause| source.error(span, cause))?;
        let mut constraint =
            if is_hard { Constraint::hard(condition) } else { Constraint::soft(condition) }.named(name);
        if let Some(weight) = fixed_weight.filter(|_| !is_hard) {
            constraint = constraint.with_weight(weight);
        }
        if let Some(rows) = rows {
            constraint = constraint.with_rows(rows.kept.len());
            if let Some(weights) = rows.weights.filter(|_| !is_hard) {
                constraint = constraint.with_weights(weights);
            }
        }
        if let Some(labels) = labels {
            constraint = constraint.with_labels(labels);
        }
        let place = statement.weight.map_or(span, |(_, span)| span);
        self.lowering.model.add(constraint).map_err(|error| source.error(place, error.to_string()))
    }

    /// The name and the content of a statement's table.
    fn table_file(&mut self, clause: &TableClause<'_>) -> Result<(String, Vec<u8>)> {
        let mut path = self.folder.join(clause.path);
        if !path.exists() && clause.path.contains('\\') {
            path = self.folder.join(clause.path.replace('\\', "/"));
        }
        let name = path.display().to_string();
        let bytes = read_file(&path, limits::TABLE_BYTES).map_err(|cause| {
            let error = self.error(clause.span, format!("cannot read the table {name}: {cause}"));
            if path.exists() { error } else { error.with_help(missing_file_help(&path)) }
        })?;
        if !self.tables.paths.contains(&path) {
            self.tables.paths.push(path);
        }
        Ok((name, bytes))
    }

    fn table(&mut self, clause: &TableClause<'_>) -> Result<Table> {
        let (name, bytes) = self.options.table().map_or_else(|| self.table_file(clause), Ok)?;
        // Opening a table and finding its header cost about as much as this many cells.
        self.spent.steps += 50_000 + bytes.len() / 16;
        let &TableClause { span, separator, decimal, header, has_no_header, sheet, .. } = clause;
        let budget = limits::ROW_STEPS.saturating_sub(self.spent.steps);
        let request = Request {
            model: self.tokens.source,
            span,
            columns: &clause.columns,
            separator,
            decimal,
            header,
            has_no_header,
            sheet,
            has_only_data: self.options.has_only_data(),
            budget,
        };
        table::read(bytes, &name, &request, self.warnings)
    }
}

/// `name`, `name[2]` or `name[2, 1]`.
fn indexed_name(name: &str, indices: &[impl Display]) -> String {
    if indices.is_empty() { name.to_owned() } else { format!("{name}[{}]", list(indices, usize::MAX)) }
}

fn missing_file_help(path: &Path) -> String {
    similar_file(path).unwrap_or_else(|| "a table's path starts from the model's folder".to_owned())
}

/// "did you mean ...?", if the folder of `path` has a file of nearly that name.
pub fn similar_file(path: &Path) -> Option<String> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().take(10_000);
    let names: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    suggest(&path.file_name().unwrap_or_default().to_string_lossy(), names.iter().map(String::as_str))
}

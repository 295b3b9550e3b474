//! The `.ncsp` language. Statements are read in order, and each goes into the model at once.

mod expression;
mod formula;
mod lexer;
mod names;
mod parser;
mod rows;
mod statement;

use std::fs;
use std::path::{Path, PathBuf};

use maxncsp_interval::Verdict;
use maxncsp_model::{Constraint, Model};
use rustc_hash::FxHashSet;

pub use parser::{Names, RESERVED};
pub use statement::CLAUSES;

use formula::Formula;
use lexer::Kind;
use parser::{Parser, STATEMENT_WORDS, Tokens};
use rows::{Reading, Spent};
use statement::{Statement, TableClause};

use crate::error::{LoadError, Result, Warning, clip, quote, suggest};
use crate::graph::{Graph, Id, Node};
use crate::limits;
use crate::logic::Extended;
use crate::lower::{Columns, Lowering};
use crate::options::LoadOptions;
use crate::table::{self, Request, Table};
use crate::text::{Source, Span, read_file};

/// What a model took from its tables.
#[derive(Default)]
pub struct Tables {
    pub paths: Vec<PathBuf>,
    /// Which lines each statement read, without repeats.
    pub accounts: Vec<String>,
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
pub fn option_value(option: &str, text: &str, graph: &mut Graph, names: &Names) -> Result<Extended> {
    let tokens = &mut Tokens::new(Source { name: option, text })?;
    let value =
        Parser { tokens, graph, names, tolerance: None, row: None, depth: 0 }.constant("the value")?;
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
    names: Names,
    constants: Vec<String>,
    constraint_names: FxHashSet<String>,
    lowering: Lowering,
    spent: Spent,
    tables: Tables,
}

impl<'a> Reader<'a, '_> {
    fn parser(&mut self) -> Parser<'a, '_> {
        let Self { tokens, graph, names, tolerance, .. } = self;
        Parser { tokens, graph, names, tolerance: *tolerance, row: None, depth: 0 }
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
            let help = match &*word.to_lowercase() {
                "variables" | "constants" => "this looks like Minibex: end the file's name in .mbx".to_owned(),
                _ => suggest(&word, STATEMENT_WORDS).unwrap_or_else(|| {
                    "a constraint starts with `soft:` or `hard:`; to continue the line above, indent this one".to_owned()
                }),
            };
            return Err(self.tokens.unexpected("`var`, `const`, `let`, `soft` or `hard`").with_help(help));
        }
        self.tokens.advance()?;
        match &*word {
            "var" => self.variables(),
            "const" | "let" => self.definition(word == "const"),
            _ => {
                let statement = self.parser().statement(word == "hard")?;
                self.expect_end()?;
                self.constraint(statement, word == "hard" || self.options.all_hard(), span)
            }
        }
    }

    fn new_name(&mut self) -> Result<(String, lexer::Token)> {
        let token = self.tokens.expect(Kind::Name, "a name")?;
        let name = self.tokens.word(token);
        if RESERVED.contains(&&*name) {
            return Err(
                self.error(token.span, format!("{} is built in, and cannot be declared", quote(&name)))
            );
        }
        Ok((name.into_owned(), token))
    }

    fn declare(&mut self, name: String, token: lexer::Token, meaning: Extended) -> Result<()> {
        if let Some((_, line)) = self.names.get(&name) {
            let error = self.error(token.span, format!("{} is declared twice", quote(&name)));
            return Err(error.with_help(format!("the first declaration is on line {line}")));
        }
        if self.names.len() == limits::STATEMENTS {
            return Err(self.error(token.span, limits::exceeded("names", limits::STATEMENTS)));
        }
        self.names.insert(name, (meaning, token.line));
        Ok(())
    }

    fn variables(&mut self) -> Result<()> {
        let (first_axis, mut declared) = (self.lowering.model.variables().len(), Vec::new());
        while declared.is_empty() || self.tokens.take(',')? {
            let (name, token) = self.new_name()?;
            let axis = first_axis + declared.len();
            if axis == limits::VARIABLES {
                return Err(self.error(token.span, limits::exceeded("variables", limits::VARIABLES)));
            }
            let variable = self.graph.add(Node::Variable(axis as u32));
            self.declare(name.clone(), token, Extended::Finite(variable))?;
            declared.push((name, token.span));
        }
        let (low, high) = match self.tokens.take_word("in")? {
            true => self.parser().range(|parser| parser.constant("a variable's bound"))?,
            false => (Extended::MinusInfinity, Extended::PlusInfinity),
        };
        self.expect_end().map_err(|error| match error.help() {
            Some(_) => error,
            None => error.with_help("the form is `var x, y in [LOW, HIGH]`, with a line for each domain"),
        })?;
        for (name, span) in declared {
            self.lowering.variable(&self.graph, &name, low, high).map_err(|cause| self.error(span, cause))?;
        }
        Ok(())
    }

    fn definition(&mut self, is_constant: bool) -> Result<()> {
        let (name, token) = self.new_name()?;
        self.tokens.expect(Kind::Sign('='), "`=`")?;
        let mut meaning =
            if is_constant { self.parser().constant("a `const`")? } else { self.parser().bound()?.0 };
        self.expect_end()?;
        if is_constant {
            if let Some(text) = self.options.setting(&name) {
                meaning =
                    option_value(&format!("--set {}", clip(&name)), text, &mut self.graph, &self.names)?;
            }
            self.constants.push(name.clone());
        }
        self.declare(name, token, meaning)
    }

    fn constraint(&mut self, mut statement: Statement<'_>, is_hard: bool, span: Span) -> Result<()> {
        let source = self.tokens.source;
        let line = statement.line;
        let mut name = statement.name.take().unwrap_or_else(|| format!("line {line}"));
        if !self.constraint_names.insert(name.clone()) {
            name = format!("{name} (line {line})");
        }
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
            if read.kept.is_empty() {
                return Ok(());
            }
            labels = reading.labels(&read.kept, &mut self.spent)?;
            rows = Some(read);
        } else if let Some((logic, span)) = &statement.filter {
            match Formula::new(&mut self.graph, logic.sides()).verdict(logic) {
                Verdict::HoldsEverywhere => {}
                Verdict::HoldsNowhere => return Ok(()),
                Verdict::Undecided => {
                    return Err(formula::undecided(source.error(*span, "`where` cannot be decided")));
                }
            }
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

    fn table(&mut self, clause: &TableClause<'_>) -> Result<Table> {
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
        // Opening a table and finding its header cost about as much as this many cells.
        self.spent.steps += 50_000 + bytes.len() / 16;
        let &TableClause { span, separator, decimal, header, sheet, .. } = clause;
        let budget = limits::ROW_STEPS.saturating_sub(self.spent.steps);
        let request = Request {
            model: self.tokens.source,
            span,
            columns: &clause.columns,
            separator,
            decimal,
            header,
            sheet,
            budget,
        };
        table::read(bytes, &name, &request, self.warnings)
    }
}

fn missing_file_help(path: &Path) -> String {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().take(10_000);
    let names: Vec<String> = entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    suggest(&path.file_name().unwrap_or_default().to_string_lossy(), names.iter().map(String::as_str))
        .unwrap_or_else(|| "a table's path starts from the model's folder".to_owned())
}

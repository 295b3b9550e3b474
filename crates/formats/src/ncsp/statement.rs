//! A `soft` or `hard` statement: its name, its clauses and its condition.

use std::borrow::Cow;

use super::advice;
use super::cells::Row;
use super::lexer::Kind;
use super::parser::Parser;
use super::term::Meaning;
use crate::error::Result;
use crate::graph::Id;
use crate::limits;
use crate::logic::Logic;
use crate::table::{ColumnUse, DecimalMark, Separator};
use crate::text::Span;

pub const CLAUSES: [&str; 8] = ["for", "where", "label", "weight", "separator", "decimal", "header", "sheet"];

/// A statement, or one turn of its loops.
#[derive(Clone)]
pub struct Statement<'a> {
    pub line: usize,
    pub is_hard: bool,
    pub counters: Vec<i64>,
    pub table: Option<TableClause<'a>>,
    pub filter: Option<(Logic, Span)>,
    pub weight: Option<(Id, Span)>,
    pub condition: Logic,
}

#[derive(Clone, Default)]
pub struct TableClause<'a> {
    pub path: &'a str,
    pub span: Span,
    pub columns: Vec<ColumnUse>,
    pub label: Option<usize>,
    pub separator: Option<Separator>,
    pub decimal: Option<DecimalMark>,
    pub header: Option<usize>,
    pub has_no_header: bool,
    pub sheet: Option<&'a str>,
}

impl<'a> Parser<'a, '_> {
    /// Reads what follows the word `soft` or `hard`. Gives the name, and a statement for each turn of the loops.
    pub fn statement(&mut self, is_hard: bool) -> Result<(Option<String>, Vec<Statement<'a>>)> {
        let (line, name, mut turns) = (self.tokens.previous.line, self.statement_name()?, Vec::new());
        let condition = Logic::All(Vec::new());
        let statement = Statement {
            line,
            is_hard,
            counters: Vec::new(),
            table: None,
            filter: None,
            weight: None,
            condition,
        };
        self.clauses(statement, Vec::new(), &mut turns).map_err(|error| {
            let is_no_condition = error.message().starts_with("expected a condition");
            error.with_optional_help(
                name.as_deref().and_then(advice::for_word).filter(|_| is_no_condition).map(Into::into),
            )
        })?;
        Ok((name, turns))
    }

    /// Reads the rest of the statement, after the clauses `seen`.
    fn clauses(
        &mut self,
        mut statement: Statement<'a>,
        mut seen: Vec<&str>,
        turns: &mut Vec<Statement<'a>>,
    ) -> Result<()> {
        while !self.tokens.take(':')? {
            let is_next_loop = self.tokens.at(',') && !statement.counters.is_empty();
            let clause = CLAUSES.into_iter().find(|clause| self.tokens.at_word(clause));
            let Some(clause) = clause.or(is_next_loop.then_some("for")) else {
                let form =
                    "the form is `soft NAME for ROW in \"FILE\" where ... label ... weight ...: CONDITION`";
                return Err(self.tokens.unexpected("`:` before the condition").or_help(form));
            };
            let span = self.tokens.advance()?.span;
            let name = if clause == "for" { Some(self.loop_name()?) } else { None };
            if let Some(counter) = name.clone().filter(|_| self.tokens.current.kind != Kind::Text) {
                let row = self.row.take();
                return self.each_turn(counter, &mut |parser, value| {
                    let mut turn = statement.clone();
                    turn.counters.push(value);
                    parser.start_turn(&turn, row.clone(), span)?;
                    parser.clauses(turn, seen.clone(), turns)
                });
            }
            if seen.contains(&clause) {
                let what = if clause == "for" { "a table".to_owned() } else { format!("`{clause}`") };
                return Err(self.error(span, format!("this statement already has {what}")));
            }
            seen.push(clause);
            match (clause, name, &mut statement.table) {
                (_, Some(name), table) => *table = Some(self.table_clause(name)?),
                ("where", ..) => match self.filter()? {
                    // What follows may not make sense in a turn that is ruled out, as `w[i - 1]` where `i > 1`.
                    (logic, span) if !statement.counters.is_empty() && !self.uses_cells(&logic) => {
                        let is_skipped = self.skips(&logic, span)?;
                        return self.dry_if(is_skipped, |parser| parser.clauses(statement, seen, turns));
                    }
                    filter => statement.filter = Some(filter),
                },
                ("weight", ..) if statement.is_hard => {
                    return Err(self
                        .error(span, "a hard constraint has no weight")
                        .with_help("drop the weight, or write `soft`"));
                }
                ("weight", ..) => statement.weight = Some(self.weight()?),
                (.., Some(table)) => self.table_option(clause, table)?,
                (.., None) => {
                    return Err(self.error(span, format!("`{clause}` must follow `for ROW in \"FILE\"`")));
                }
            }
        }
        let (condition, span) = self.condition()?;
        statement.condition = condition;
        if let Some((table, row)) = statement.table.as_mut().zip(self.row.take()) {
            table.columns = row.columns;
            // The results of calls hold the numbers of these columns.
            self.results.clear();
        }
        if turns.len() == limits::STATEMENTS {
            return Err(self.error(span, limits::exceeded("constraints", limits::STATEMENTS)));
        }
        turns.extend((!self.is_dry).then_some(statement));
        Ok(())
    }

    /// Each turn has its own copy of the clauses before the loop, which counts as work.
    fn start_turn(&mut self, turn: &Statement<'_>, row: Option<Row>, span: Span) -> Result<()> {
        let sides = turn.filter.as_ref().map_or(0, |(logic, _)| logic.sides().len());
        let columns =
            row.iter().flat_map(|row| &row.columns).map(|column| limits::STEPS_PER_TURN + column.name.len());
        self.charge(span, turn.counters.len() + sides + columns.sum::<usize>())?;
        self.row = row;
        Ok(())
    }

    /// The word of a clause is a name too, where no clause can start.
    fn statement_name(&mut self) -> Result<Option<String>> {
        let word = self.tokens.word(self.tokens.current);
        let next = self.tokens.peek()?;
        let is_name = !CLAUSES[..4].contains(&&*word)
            || next.kind == Kind::Sign(':')
            || self.tokens.word(next) == "for";
        if word.is_empty() || !is_name {
            return Ok(None);
        }
        self.tokens.advance()?;
        Ok(Some(word.into_owned()))
    }

    fn table_clause(&mut self, name: Cow<'a, str>) -> Result<TableClause<'a>> {
        let (path, span) = self.tokens.text("the name of a file, in quotes")?;
        self.row = Some(Row::new(name.to_string()));
        self.scope.locals.push((name, Meaning::Row));
        Ok(TableClause { path, span, ..TableClause::default() })
    }

    fn weight(&mut self) -> Result<(Id, Span)> {
        let term = self.disjunction()?;
        let (id, span) = (self.as_number(&term)?, term.span);
        match self.graph.uses(id).variables {
            true => Err(self.error(span, "a weight cannot depend on a variable")),
            false => Ok((id, span)),
        }
    }

    fn table_option(&mut self, clause: &str, table: &mut TableClause<'a>) -> Result<()> {
        let span = self.tokens.current.span;
        let allowed = |parser: &Self, values: &str| parser.error(span, format!("`{clause}` takes {values}"));
        match clause {
            "label" => {
                if !self.row.as_ref().is_some_and(|row| self.tokens.at_word(&row.name)) {
                    return Err(allowed(self, "a cell, as in `label ROW.column`"));
                }
                self.tokens.advance()?;
                table.label = match self.cells(span)?.meaning {
                    Meaning::Cell(column) => Some(column),
                    Meaning::Unknown => None,
                    _ => return Err(allowed(self, "one cell")),
                };
            }
            "separator" => {
                let separator = Separator::from_text(self.tokens.text("a separator in quotes")?.0);
                table.separator = Some(
                    separator
                        .ok_or_else(|| allowed(self, "one sign such as \";\", or \"tab\" or \"space\""))?,
                );
            }
            "decimal" => {
                table.decimal = Some(match self.tokens.text("\".\" or \",\"")?.0 {
                    "." => DecimalMark::Point,
                    "," => DecimalMark::Comma,
                    _ => return Err(allowed(self, "\".\" or \",\"")),
                });
            }
            "header" if self.tokens.take_word("none")? => table.has_no_header = true,
            "header" => {
                let line = self.tokens.source.slice(span).parse().ok().filter(|&line| line > 0);
                table.header =
                    Some(line.ok_or_else(|| allowed(self, "the number of a line, from 1, or `none`"))?);
                self.tokens.advance()?;
            }
            _ => table.sheet = Some(self.tokens.text("the name of a sheet, in quotes")?.0),
        }
        Ok(())
    }
}

//! A `soft` or `hard` statement: its name, its clauses and its condition.

use super::lexer::Kind;
use super::parser::{Parser, RESERVED, Row};
use crate::error::{Result, quote};
use crate::graph::Id;
use crate::logic::Logic;
use crate::table::{ColumnUse, DecimalMark, Separator};
use crate::text::Span;

pub const CLAUSES: [&str; 8] = ["for", "where", "label", "weight", "separator", "decimal", "header", "sheet"];

pub struct Statement<'a> {
    pub line: usize,
    pub name: Option<String>,
    pub table: Option<TableClause<'a>>,
    pub filter: Option<(Logic, Span)>,
    pub weight: Option<(Id, Span)>,
    pub condition: Logic,
}

#[derive(Default)]
pub struct TableClause<'a> {
    pub path: &'a str,
    pub span: Span,
    pub columns: Vec<ColumnUse>,
    pub label: Option<usize>,
    pub separator: Option<Separator>,
    pub decimal: Option<DecimalMark>,
    pub header: Option<usize>,
    pub sheet: Option<&'a str>,
}

impl<'a> Parser<'a, '_> {
    /// Reads what follows the word `soft` or `hard`.
    pub fn statement(&mut self, is_hard: bool) -> Result<Statement<'a>> {
        let (line, name) = (self.tokens.previous.line, self.statement_name()?);
        let mut statement = Statement {
            line,
            name,
            table: None,
            filter: None,
            weight: None,
            condition: Logic::All(Vec::new()),
        };
        let mut seen = Vec::new();
        while !self.tokens.take(':')? {
            let Some(clause) = CLAUSES.into_iter().find(|clause| self.tokens.at_word(clause)) else {
                let error = self.tokens.unexpected("`:` before the condition");
                return Err(match error.help() {
                    Some(_) => error,
                    None => error.with_help("the form is `soft NAME for ROW in \"FILE\" where ... label ... weight ...: CONDITION`"),
                });
            };
            let span = self.tokens.advance()?.span;
            if seen.contains(&clause) {
                return Err(self.error(span, format!("this statement already has `{clause}`")));
            }
            seen.push(clause);
            match (clause, &mut statement.table) {
                ("for", table) => *table = Some(self.table_clause()?),
                ("where", _) => statement.filter = Some(self.filter()?),
                ("weight", _) if is_hard => {
                    return Err(self
                        .error(span, "a hard constraint has no weight")
                        .with_help("drop the weight, or write `soft`"));
                }
                ("weight", _) => statement.weight = Some(self.weight()?),
                (_, Some(table)) => self.table_option(clause, table)?,
                (_, None) => {
                    return Err(self.error(span, format!("`{clause}` must follow `for ROW in \"FILE\"`")));
                }
            }
        }
        statement.condition = self.condition()?.0;
        if let Some((table, row)) = statement.table.as_mut().zip(self.row.take()) {
            table.columns = row.columns;
        }
        Ok(statement)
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

    fn table_clause(&mut self) -> Result<TableClause<'a>> {
        let row = self.tokens.expect(Kind::Name, "a name for the row")?;
        let name = self.tokens.word(row);
        if RESERVED.contains(&&*name) {
            return Err(self.error(row.span, format!("{} cannot name the row", quote(&name))));
        }
        if !self.tokens.take_word("in")? {
            return Err(self.tokens.unexpected("`in \"FILE\"`"));
        }
        let (path, span) = self.tokens.text("the name of a file, in quotes")?;
        self.row = Some(Row::new(name.into_owned()));
        Ok(TableClause { path, span, ..TableClause::default() })
    }

    fn filter(&mut self) -> Result<(Logic, Span)> {
        let (logic, span) = self.condition()?;
        if logic.sides().into_iter().any(|side| self.graph.uses(side).variables) {
            let error = self.error(span, "`where` cannot depend on a variable");
            return Err(error.with_help("it picks rows; conditions on variables go after the colon"));
        }
        Ok((logic, span))
    }

    fn weight(&mut self) -> Result<(Id, Span)> {
        let (id, span) = self.expression()?;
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
                table.label = Some(self.column(span)?);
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
            "header" => {
                let line = self.tokens.source.slice(span).parse().ok().filter(|&line| line > 0);
                table.header = Some(line.ok_or_else(|| allowed(self, "the number of a line, from 1"))?);
                self.tokens.advance()?;
            }
            _ => table.sheet = Some(self.tokens.text("the name of a sheet, in quotes")?.0),
        }
        Ok(())
    }
}

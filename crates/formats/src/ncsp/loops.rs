//! `for i in 1..3`, in a statement and in brackets.

use std::borrow::Cow;
use std::mem;

use super::array::Array;
use super::formula;
use super::lexer::Kind;
use super::parser::Parser;
use super::term::Meaning;
use super::tokens::Tokens;
use crate::error::Result;
use crate::expansion::turns;
use crate::limits;
use crate::logic::Logic;
use crate::text::Span;
use crate::words::clip;

const FORM: &str = "a loop is written `for i in 1..3`, and includes both ends; a table `for r in \"FILE\"`";

impl<'a> Parser<'a, '_> {
    /// Reads `NAME in`.
    pub fn loop_name(&mut self) -> Result<Cow<'a, str>> {
        let (name, _) = self.tokens.new_name("a name for the row or the counter")?;
        match self.tokens.take_word("in")? {
            true => Ok(name),
            false => Err(self.tokens.unexpected("`in`").with_help(FORM)),
        }
    }

    /// Reads `LOW..HIGH`, and then runs `body` on the text after it for each value of the counter.
    pub fn each_turn(
        &mut self,
        name: Cow<'a, str>,
        body: &mut dyn FnMut(&mut Self, i64) -> Result<()>,
    ) -> Result<()> {
        let start = self.tokens.current.span;
        let next = self.tokens.peek()?.kind;
        if next == Kind::Sign('.') || (self.tokens.at_word("range") && self.declared("range").is_none()) {
            return Err(self
                .tokens
                .unexpected("`LOW..HIGH`, or the name of a file in quotes")
                .with_help(FORM));
        }
        let low = self.whole("a counter's bound").map_err(|error| error.with_note(FORM))?;
        self.tokens.expect(Kind::Dots, "`..`").map_err(|error| error.with_help(FORM))?;
        let high = self.whole("a counter's bound")?;
        let is_skipped = self.is_dry || high < low;
        let values = if is_skipped { low..=low } else { self.placed(start, turns(low, high))? };
        let (rest, range, outer) = (self.tokens.clone(), self.tokens.since(start), self.scope.locals.len());
        for value in values {
            *self.tokens = rest.clone();
            let counter = Meaning::Numbers(self.graph.whole(value).into());
            self.scope.locals.push((name.clone(), counter));
            self.dry_if(is_skipped, |parser| body(parser, value)).map_err(|error| match is_skipped {
                true => error,
                false => error.with_note(&format!("here {} is {value}", clip(&name))),
            })?;
            self.scope.locals.truncate(outer);
            self.charge(range, self.steps_since(&rest))?;
        }
        Ok(())
    }

    /// Reads the condition after `where`.
    pub fn filter(&mut self) -> Result<(Logic, Span)> {
        let (logic, span) = self.condition()?;
        if logic.sides().into_iter().any(|side| self.graph.uses(side).variables) {
            let error = self.error(span, "`where` cannot depend on a variable");
            return Err(error.with_help("it picks rows or turns; conditions on variables go after the colon"));
        }
        Ok((logic, span))
    }

    pub fn uses_cells(&self, logic: &Logic) -> bool {
        logic.sides().into_iter().any(|side| self.graph.uses(side).cells)
    }

    /// Whether a `where` of constants rules out the turn.
    pub fn skips(&mut self, logic: &Logic, span: Span) -> Result<bool> {
        Ok(self.is_dry || !formula::holds(self.graph, logic, self.tokens.source, span)?)
    }

    /// If the bracket at `open` holds `TERM for i in 1..3`, reads it to its end, and gives the terms.
    pub fn generated(&mut self, open: Span, closer: char) -> Result<Option<Vec<Array>>> {
        let Some(clauses) = self.tokens.generator_in(open)? else { return Ok(None) };
        let (term, mut terms) = (mem::replace(self.tokens, clauses), Vec::new());
        self.generate(&term, &mut terms)?;
        self.tokens.close(closer, open)?;
        Ok(Some(terms))
    }

    fn generate(&mut self, term: &Tokens<'a>, terms: &mut Vec<Array>) -> Result<()> {
        if self.tokens.take_word("for")? || self.tokens.take(',')? {
            let name = self.loop_name()?;
            if self.tokens.current.kind == Kind::Text {
                let error = self.error(self.tokens.current.span, "a sum or a vector cannot run over a table");
                return Err(
                    error.with_help("make a constraint of each row, with `soft for r in \"FILE\": ...`")
                );
            }
            return self.each_turn(name, &mut |parser, _| parser.generate(term, terms));
        }
        if self.tokens.take_word("where")? {
            let (logic, span) = self.filter()?;
            if !self.is_dry && self.uses_cells(&logic) {
                return Err(self.error(span, "a `where` in brackets cannot depend on a cell"));
            }
            let is_skipped = self.skips(&logic, span)?;
            return self.dry_if(is_skipped, |parser| parser.generate(term, terms));
        }
        if self.tokens.current.kind == Kind::Name {
            return Err(self.tokens.unexpected("`for`, `where` or the closing bracket"));
        }
        let after = mem::replace(self.tokens, term.clone());
        let value = self.nested(Self::disjunction)?;
        let array = self.as_array(&value)?;
        if !self.tokens.at_word("for") {
            return Err(self.tokens.unexpected("`for`"));
        }
        self.charge(value.span, self.steps_since(term) + array.len())?;
        if terms.len() == limits::ENTRIES {
            return Err(
                self.error(value.span, limits::exceeded("terms of one sum or vector", limits::ENTRIES))
            );
        }
        terms.extend((!self.is_dry).then_some(array));
        *self.tokens = after;
        Ok(())
    }
}

//! What a piece of an expression comes to, and the checks that it is what its place needs.

use super::array::{Array, finite};
use super::lexer::Kind;
use super::parser::Parser;
use crate::error::Result;
use crate::graph::{Graph, Id, Node};
use crate::limits;
use crate::logic::{Extended, Logic};
use crate::matrix::Outcome;
use crate::text::Span;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Meaning<'a> {
    Numbers(Array),
    /// With the depth of its connectives.
    Condition(Logic, usize),
    Text(&'a str),
    /// A number, a date or a text: its use tells.
    Cell(usize),
    Row,
    /// Anything, in text that is only checked.
    Unknown,
}

pub struct Term<'a> {
    pub meaning: Meaning<'a>,
    pub span: Span,
}

impl<'a> Parser<'a, '_> {
    pub fn term(&self, meaning: Meaning<'a>, start: Span) -> Result<Term<'a>> {
        self.graph.check_size().map_err(|cause| self.error(self.tokens.previous.span, cause))?;
        if matches!(meaning, Meaning::Condition(_, depth) if depth > limits::LOGIC_DEPTH) {
            return Err(self.error(
                start,
                limits::exceeded("levels of nested `and`, `or` and `not`", limits::LOGIC_DEPTH),
            ));
        }
        Ok(Term { meaning, span: self.tokens.since(start) })
    }

    /// The term that `compute` gives in so many steps. One step is free, so that plain arithmetic costs none.
    pub fn computed(
        &mut self,
        start: Span,
        steps: usize,
        compute: impl FnOnce(&mut Graph) -> Outcome<Array>,
    ) -> Result<Term<'a>> {
        if self.is_dry {
            return self.term(Meaning::Unknown, start);
        }
        self.charge(start, steps.saturating_sub(1))?;
        let array = compute(self.graph);
        self.term(Meaning::Numbers(self.placed(start, array)?), start)
    }

    pub fn as_array(&mut self, term: &Term<'_>) -> Result<Array> {
        let refuse = |found| self.error(term.span, format!("expected a number here, found {found}"));
        match term.meaning {
            Meaning::Numbers(ref array) => Ok(array.clone()),
            Meaning::Cell(column) => Ok(self.number_in(column, term.span)?.into()),
            Meaning::Unknown => Ok(self.graph.add(Node::Parameter(0)).into()),
            Meaning::Condition(..) => Err(refuse("a condition")),
            Meaning::Row => Err(refuse("a row").with_help("read a cell with `.column`, `[\"Any header\"]` or `[2]`")),
            Meaning::Text(_) => Err(refuse("text")
                .with_help("text can only be compared with a cell, by `==` or `!=`; `days(...)` makes a number of a date")),
        }
    }

    /// One number, or `inf` with or without a sign.
    pub fn as_bound(&mut self, term: &Term<'_>) -> Result<Extended> {
        let array = self.as_array(term)?;
        array.number().ok_or_else(|| {
            self.error(term.span, format!("expected a number here, found {array}"))
                .with_help("take an entry, as in `v[1]`, the `norm`, `sum`, `min` or `max`, or loop with `for i in 1..3`")
        })
    }

    pub fn as_number(&mut self, term: &Term<'_>) -> Result<Id> {
        finite(self.as_bound(term)?).map_err(|cause| self.error(term.span, cause))
    }

    /// Reads a constant whole number. `what` names it in the message.
    pub fn whole(&mut self, what: &str) -> Result<i64> {
        let term = self.nested(Self::sum)?;
        let id = self.as_array(&term)?.number().and_then(Extended::finite);
        if let Some(whole) = id.and_then(|id| self.graph.exact(id)?.to_i64()).or(self.is_dry.then_some(1)) {
            return Ok(whole);
        }
        let by_group = "to give each group of rows its own entry, write `for g in 1..3 for r in \"FILE\" where r.group == g`";
        let help = id.filter(|&id| self.graph.uses(id).cells).map(|_| by_group.to_owned());
        Err(self.error(term.span, format!("{what} must be a constant whole number")).with_optional_help(help))
    }

    /// Reads an expression whose entries use no variable and are surely defined. `what` names it in messages.
    pub fn constant(&mut self, what: &str) -> Result<Array> {
        let term = self.disjunction()?;
        let array = self.as_array(&term)?;
        let mut ids = array.entries().iter().filter_map(|entry| entry.finite());
        ids.try_for_each(|id| self.check_constant(id, term.span, what))?;
        Ok(array)
    }

    pub fn check_constant(&self, id: Id, span: Span, what: &str) -> Result<()> {
        let fault = match self.graph.value(id) {
            _ if self.is_dry => return Ok(()),
            Some(value) if value.is_defined() => return Ok(()),
            Some(value) if value.is_undefined() => "is undefined",
            Some(_) => "may be undefined: it is too close to a pole or to the edge of a function's domain",
            None if what == "a `const`" => {
                let error = self.error(span, "a `const` cannot depend on a variable");
                return Err(error.with_help("`let` names an expression over variables"));
            }
            None => "must be a constant expression",
        };
        Err(self.error(span, format!("{what} {fault}")))
    }

    /// `[LOW, HIGH]`, each read by `bound`, and its place.
    pub fn range<T>(&mut self, bound: impl Fn(&mut Self) -> Result<T>) -> Result<(T, T, Span)> {
        let open = self.tokens.expect(Kind::Sign('['), "`[LOW, HIGH]`")?.span;
        let low = bound(self)?;
        self.tokens.expect(Kind::Sign(','), "`,` between the two bounds")?;
        let high = bound(self)?;
        self.tokens.close(']', open)?;
        Ok((low, high, self.tokens.since(open)))
    }

    pub fn check_range(&self, low: Extended, high: Extended, span: Span) -> Result<()> {
        match low.is_beyond(high, self.graph) {
            true => Err(self.error(span, "this range is empty").with_help("write the lower bound first")),
            false => Ok(()),
        }
    }
}

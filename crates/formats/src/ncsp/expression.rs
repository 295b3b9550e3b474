//! Expressions and conditions. One grammar reads both, because a bracket may open either.

use maxncsp_interval::{BinaryOp, Relation};

use super::lexer::{Kind, SUPERSCRIPTS};
use super::parser::{Parser, RESERVED};
use crate::error::{LoadError, Result};
use crate::graph::{Id, Node};
use crate::logic::{Extended, Logic};
use crate::text::{Span, composed};
use crate::{limits, value};

pub enum Meaning<'a> {
    Number(Extended),
    /// With the depth of its connectives.
    Condition(Logic, usize),
    Text(&'a str),
    /// A number or a text: what it is compared with tells.
    Cell(usize),
}

pub struct Term<'a> {
    meaning: Meaning<'a>,
    span: Span,
}

impl<'a> Parser<'a, '_> {
    pub fn condition(&mut self) -> Result<(Logic, Span)> {
        let term = self.disjunction()?;
        let span = term.span;
        Ok((self.as_condition(term)?.0, span))
    }

    /// An expression, or `inf` with or without a sign.
    pub fn bound(&mut self) -> Result<(Extended, Span)> {
        let term = self.disjunction()?;
        Ok((self.as_bound(&term)?, term.span))
    }

    pub fn expression(&mut self) -> Result<(Id, Span)> {
        let term = self.disjunction()?;
        Ok((self.as_number(&term)?, term.span))
    }

    /// A bound that uses no variable and is surely defined. `what` names it in messages.
    pub fn constant(&mut self, what: &str) -> Result<Extended> {
        let (bound, span) = self.bound()?;
        bound.finite().map_or(Ok(()), |id| self.check_constant(id, span, what))?;
        Ok(bound)
    }

    pub fn check_constant(&self, id: Id, span: Span, what: &str) -> Result<()> {
        let fault = match self.graph.value(id) {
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

    /// `[LOW, HIGH]`, each read by `bound`.
    pub fn range(&mut self, bound: impl Fn(&mut Self) -> Result<Extended>) -> Result<(Extended, Extended)> {
        let open = self.tokens.expect(Kind::Sign('['), "`[LOW, HIGH]`")?.span;
        let low = bound(self)?;
        self.tokens.expect(Kind::Sign(','), "`,` between the two bounds")?;
        let high = bound(self)?;
        self.tokens.close(']', open)?;
        if low.is_beyond(high, self.graph) {
            let error = self.error(self.tokens.since(open), "this range is empty");
            return Err(error.with_help("write the lower bound first"));
        }
        Ok((low, high))
    }

    /// `.name` or `["name"]`, after the name of the row.
    pub fn column(&mut self, start: Span) -> Result<usize> {
        let name = if self.tokens.take('.')? {
            let name = self.tokens.expect(Kind::Name, "the name of a column")?;
            self.tokens.source.slice(name.span)
        } else {
            let open =
                self.tokens.expect(Kind::Sign('['), "`.column` or `[\"Any header\"]` after the row")?;
            let (name, _) = self.tokens.text("the name of a column, in quotes")?;
            self.tokens.close(']', open.span)?;
            name.trim()
        };
        let span = self.tokens.since(start);
        let column = self.row.as_mut().map(|row| row.column(composed(name).into_owned(), span));
        column.ok_or_else(|| self.error(span, "only a statement with `for ROW in \"FILE\"` has columns"))
    }

    pub fn error(&self, span: Span, cause: impl AsRef<str>) -> LoadError {
        self.tokens.source.error(span, cause)
    }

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

    fn number(&self, id: Id, start: Span) -> Result<Term<'a>> {
        self.term(Meaning::Number(Extended::Finite(id)), start)
    }

    fn as_bound(&mut self, term: &Term<'_>) -> Result<Extended> {
        match term.meaning {
            Meaning::Number(bound) => Ok(bound),
            Meaning::Cell(column) => {
                self.row.iter_mut().for_each(|row| row.columns[column].is_number = true);
                Ok(Extended::Finite(self.graph.add(Node::Cell(column as u32))))
            }
            Meaning::Condition(..) => Err(self.error(term.span, "expected a number here, found a condition")),
            Meaning::Text(_) => Err(self
                .error(term.span, "expected a number here, found text")
                .with_help("text can only be compared with a cell, by `==` or `!=`")),
        }
    }

    pub fn as_number(&mut self, term: &Term<'_>) -> Result<Id> {
        self.as_bound(term)?
            .finite()
            .ok_or_else(|| self.error(term.span, "`inf` can only be a bound, not part of a formula"))
    }

    fn as_condition(&self, term: Term<'_>) -> Result<(Logic, usize)> {
        match (term.meaning, self.tokens.current.kind) {
            (Meaning::Condition(logic, depth), _) => Ok((logic, depth)),
            (_, Kind::Number | Kind::Text | Kind::Sign('(' | ',' | '[' | '.')) => {
                Err(self.tokens.unexpected("an operator"))
            }
            (_, Kind::Name)
                if !["and", "or", "label", "weight"].iter().any(|word| self.tokens.at_word(word)) =>
            {
                Err(self.tokens.unexpected("an operator"))
            }
            _ => Err(self
                .error(term.span, "expected a condition, found an expression")
                .with_help("compare it with something, by `<=`, `>=`, `==` or `in [LOW, HIGH]`")),
        }
    }

    pub fn nested(&mut self, read: impl FnOnce(&mut Self) -> Result<Term<'a>>) -> Result<Term<'a>> {
        if self.depth == limits::NESTING {
            return Err(
                self.error(self.tokens.previous.span, limits::exceeded("levels of nesting", limits::NESTING))
            );
        }
        self.depth += 1;
        let term = read(self);
        self.depth -= 1;
        term
    }

    pub fn disjunction(&mut self) -> Result<Term<'a>> {
        self.joined("or", |parser| parser.joined("and", Self::negation))
    }

    fn joined(&mut self, word: &str, part: fn(&mut Self) -> Result<Term<'a>>) -> Result<Term<'a>> {
        let mut next = part(self)?;
        if !self.tokens.at_word(word) {
            return Ok(next);
        }
        let (start, mut parts, mut deepest) = (next.span, Vec::new(), 0);
        loop {
            match (self.as_condition(next)?, word) {
                ((Logic::All(inner), depth), "and") | ((Logic::Any(inner), depth), "or") => {
                    parts.extend(inner);
                    deepest = deepest.max(depth);
                }
                ((logic, depth), _) => {
                    parts.push(logic);
                    deepest = deepest.max(depth + 1);
                }
            }
            if !self.tokens.take_word(word)? {
                let logic = if word == "and" { Logic::All(parts) } else { Logic::Any(parts) };
                return self.term(Meaning::Condition(logic, deepest), start);
            }
            next = part(self)?;
        }
    }

    fn negation(&mut self) -> Result<Term<'a>> {
        let (start, mut is_negated) = (self.tokens.current.span, None);
        while self.tokens.take_word("not")? {
            is_negated = Some(is_negated != Some(true));
        }
        let term = self.comparison()?;
        let Some(is_negated) = is_negated else { return Ok(term) };
        let (logic, depth) = self.as_condition(term)?;
        self.term(Meaning::Condition(if is_negated { logic.negated() } else { logic }, depth + 1), start)
    }

    fn comparison(&mut self) -> Result<Term<'a>> {
        let mut left = self.sum()?;
        let start = left.span;
        let is_outside = self.tokens.at_word("not") && self.tokens.word(self.tokens.peek()?) == "in";
        if is_outside || self.tokens.at_word("in") {
            self.tokens.take_word("not")?;
            self.tokens.advance()?;
            let x = self.as_bound(&left)?;
            let (low, high) =
                self.range(|parser| parser.nested(Self::sum).and_then(|term| parser.as_bound(&term)))?;
            self.count_comparison()?;
            let logic = Logic::within(self.graph, x, low, high);
            return self.term(Meaning::Condition(if is_outside { logic.negated() } else { logic }, 1), start);
        }
        let mut links = Vec::new();
        while let Kind::Relation(relation) = self.tokens.current.kind {
            self.tokens.advance()?;
            let right = self.sum()?;
            links.push(self.compare(&left, relation, &right)?);
            left = right;
        }
        if self.tokens.at('=') {
            let error = self.error(self.tokens.current.span, "`=` does not compare");
            return Err(error.with_help("write `==` for equality; `<=` and `>=` have no space inside"));
        }
        match links.len() {
            0 => Ok(left),
            1 => self.term(Meaning::Condition(links.remove(0), 0), start),
            _ => self.term(Meaning::Condition(Logic::All(links), 1), start),
        }
    }

    fn count_comparison(&mut self) -> Result<()> {
        self.tokens.comparisons += 1;
        match self.tokens.comparisons > limits::TERMS {
            true => {
                Err(self.error(self.tokens.previous.span, limits::exceeded("comparisons", limits::TERMS)))
            }
            false => Ok(()),
        }
    }

    fn compare(&mut self, left: &Term<'_>, relation: Relation, right: &Term<'_>) -> Result<Logic> {
        self.count_comparison()?;
        if let (&Meaning::Cell(column), &Meaning::Text(text)) | (&Meaning::Text(text), &Meaning::Cell(column)) =
            (&left.meaning, &right.meaning)
            && matches!(relation, Relation::Eq | Relation::Ne)
        {
            let text = self.graph.intern(&composed(text.trim()));
            let (is_same, one) = (self.graph.add(Node::CellIs(column as u32, text)), self.graph.whole(1));
            return Ok(Logic::Compare(
                is_same,
                if relation == Relation::Eq { Relation::Ge } else { Relation::Lt },
                one,
            ));
        }
        let (a, b) = (self.as_bound(left)?, self.as_bound(right)?);
        Ok(Logic::compare(self.graph, a, relation, b, self.tolerance))
    }

    fn sum(&mut self) -> Result<Term<'a>> {
        self.chain([('+', BinaryOp::Add), ('-', BinaryOp::Sub)], |parser| {
            parser.chain([('*', BinaryOp::Mul), ('/', BinaryOp::Div)], Self::signed)
        })
    }

    fn chain(
        &mut self,
        operators: [(char, BinaryOp); 2],
        operand: fn(&mut Self) -> Result<Term<'a>>,
    ) -> Result<Term<'a>> {
        let mut left = operand(self)?;
        while let Some(&(_, op)) = operators.iter().find(|(sign, _)| self.tokens.at(*sign)) {
            self.tokens.advance()?;
            let right = operand(self)?;
            let (a, b) = (self.as_number(&left)?, self.as_number(&right)?);
            let id = self.graph.binary(op, a, b);
            left = self.number(id, left.span)?;
        }
        Ok(left)
    }

    fn signed(&mut self) -> Result<Term<'a>> {
        if !self.tokens.at('-') && !self.tokens.at('+') {
            return self.power();
        }
        let sign = self.tokens.advance()?;
        let operand = self.nested(Self::signed)?;
        let bound = self.as_bound(&operand)?;
        let bound = if sign.kind == Kind::Sign('-') { bound.negated(self.graph) } else { bound };
        self.term(Meaning::Number(bound), sign.span)
    }

    fn power(&mut self) -> Result<Term<'a>> {
        let base = self.atom()?;
        let exponent = if self.tokens.take('^')? {
            let exponent = self.nested(Self::signed)?;
            self.as_number(&exponent)?
        } else if self.tokens.current.kind == Kind::Superscript {
            let span = self.tokens.advance()?.span;
            let lower =
                |c| SUPERSCRIPTS.chars().zip('0'..).find(|pair| pair.0 == c).map_or('-', |pair| pair.1);
            let digits: String = self.tokens.source.slice(span).chars().map(lower).collect();
            let exponent = digits.parse().map_err(|_| self.error(span, "write this exponent with `^`"))?;
            self.graph.whole(exponent)
        } else {
            return Ok(base);
        };
        let a = self.as_number(&base)?;
        let id = self.graph.power(a, exponent);
        self.number(id, base.span)
    }

    fn atom(&mut self) -> Result<Term<'a>> {
        let start = self.tokens.current.span;
        match self.tokens.current.kind {
            Kind::Number => {
                let decimal = self.tokens.source.slice(start);
                value::check_size(decimal).map_err(|cause| self.error(start, cause))?;
                self.tokens.advance()?;
                let id = self.graph.number(decimal);
                self.number(id, start)
            }
            Kind::Text => {
                let (text, _) = self.tokens.text("text")?;
                self.term(Meaning::Text(text), start)
            }
            Kind::Sign('(') => {
                self.tokens.advance()?;
                let inner = self.nested(Self::disjunction)?;
                self.tokens.close(')', start)?;
                self.term(inner.meaning, start)
            }
            Kind::Name if !RESERVED[..4].iter().any(|word| self.tokens.at_word(word)) => self.named(),
            _ => Err(self.tokens.unexpected("a number, a name or `(`")),
        }
    }
}

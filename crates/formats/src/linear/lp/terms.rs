//! The numbers and sums of an LP file.

use maxncsp_interval::Relation;

use super::lexer::{Kind, Token};
use super::{Reader, Section};
use crate::error::Result;
use crate::linear::program::{Number, Term, is_infinity};
use crate::logic::Extended;

impl Reader<'_> {
    fn is_number(&self, token: Token) -> bool {
        token.kind == Kind::Number || (token.kind == Kind::Name && is_infinity(self.source.slice(token.span)))
    }

    /// Whether the signs here make a minus, if there are any.
    fn signs(&mut self) -> Option<bool> {
        let mut is_negative = None;
        while let Kind::Sign(sign @ ('+' | '-')) = self.current.kind {
            is_negative = Some(is_negative.unwrap_or(false) != (sign == '-'));
            self.advance();
        }
        is_negative
    }

    pub(super) fn signed_bound(&mut self) -> Result<Extended> {
        let is_negative = self.signs() == Some(true);
        if !self.is_number(self.current) {
            return Err(self.unexpected("a number"));
        }
        let span = self.advance().span;
        let number = Number { is_negative, ..self.program.number(span)? };
        Ok(self.program.bound(number))
    }

    /// The `1 <=` of `1 <= x`, as the relation in which `x` stands to the number.
    pub(super) fn leading_bound(&mut self) -> Result<Option<(Relation, Extended)>> {
        let start = self.current;
        self.signs();
        let number = std::mem::replace(&mut self.current, start);
        let next = self.after(number);
        let Kind::Relation(relation) = next.kind else { return Ok(None) };
        // In `0 >= -1`, a row with no variable, the first number is the sum.
        self.current = self.after(next);
        self.signs();
        let beyond = self.after(self.current);
        let is_constant_row =
            self.current.kind == Kind::Number && (beyond.starts_line || beyond.kind == Kind::End);
        self.current = start;
        if !self.is_number(number) || is_constant_row {
            return Ok(None);
        }
        let bound = self.signed_bound()?;
        self.advance();
        Ok(Some((relation.mirrored(), bound)))
    }

    /// A sum, which may be empty. Products stand in square brackets.
    pub(super) fn terms(&mut self, section: Section) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        while let Some(is_negative) =
            self.signs().or((terms.is_empty() && self.starts_term()).then_some(false))
        {
            if !self.take('[') {
                terms.push(self.term(is_negative)?);
                continue;
            }
            let mut sign = Some(self.signs().unwrap_or(false));
            while let Some(is_inner_negative) = sign {
                terms.push(self.term(is_negative != is_inner_negative)?);
                sign = self.signs();
            }
            if !self.take(']') {
                return Err(self.unexpected("`+`, `-` or `]`"));
            }
            // Only the objective halves its products, and it is ignored.
            if section == Section::Objective && self.take('/') {
                self.signed_bound()?;
            }
        }
        Ok(terms)
    }

    fn starts_term(&self) -> bool {
        matches!(self.current.kind, Kind::Number | Kind::Sign('[')) || self.at_variable()
    }

    fn at_variable(&self) -> bool {
        self.current.kind == Kind::Name && self.heading().is_none()
    }

    /// `3`, `x`, `3 x`, `3 x * y` or `3 x ^ 2`.
    fn term(&mut self, is_negative: bool) -> Result<Term> {
        let span = self.current.span;
        let coefficient = if self.is_number(self.current) {
            self.advance();
            let coefficient = Number { is_negative, ..self.program.number(span)? };
            if !self.take('*') && !self.at_variable() {
                return self.program.term(coefficient, [None, None]);
            }
            coefficient
        } else {
            Number { is_negative, size: self.program.whole(1).finite(), span }
        };
        let first = self.column()?;
        let second = if self.take('*') {
            Some(self.column()?)
        } else if self.take('^') {
            if !self.is_word(self.current, "2") {
                return Err(self.unexpected("2, the only power"));
            }
            self.advance();
            Some(first)
        } else {
            None
        };
        self.program.term(coefficient, [Some(first), second])
    }

    fn column(&mut self) -> Result<usize> {
        let span = self.variable()?;
        if self.source.slice(span).starts_with([',', '.']) {
            let error = self.source.error(span, "a name cannot start with a comma or a point");
            return Err(error.with_help("the decimal mark is a point, and a number has one at most"));
        }
        self.program.column(span)
    }
}

//! Arithmetic, brackets and indices.

use maxncsp_interval::BinaryOp;

use super::array::{Array, Index};
use super::lexer::{Kind, SUPERSCRIPTS};
use super::parser::Parser;
use super::term::{Meaning, Term};
use super::tokens::RESERVED;
use crate::error::Result;
use crate::graph::{Graph, Id};
use crate::text::Span;
use crate::{limits, value};

impl<'a> Parser<'a, '_> {
    pub fn sum(&mut self) -> Result<Term<'a>> {
        self.chain(&['+', '-'], |parser| parser.chain(&['*', '/', '@'], Self::signed))
    }

    fn chain(&mut self, signs: &[char], operand: fn(&mut Self) -> Result<Term<'a>>) -> Result<Term<'a>> {
        let mut left = operand(self)?;
        while let Some(&sign) = signs.iter().find(|&&sign| self.tokens.at(sign)) {
            self.tokens.advance()?;
            let right = operand(self)?;
            left = self.operate(&left, sign, &right)?;
        }
        Ok(left)
    }

    fn operate(&mut self, left: &Term<'_>, sign: char, right: &Term<'_>) -> Result<Term<'a>> {
        let operands = [self.as_array(left)?, self.as_array(right)?];
        let [a, b] = &operands;
        if sign == '@' {
            return self.computed(left.span, a.product_steps(b), |graph| a.product(b, graph));
        }
        let apply = |graph: &mut Graph, ids: &[Id]| match sign {
            '+' => graph.binary(BinaryOp::Add, ids[0], ids[1]),
            '-' => graph.binary(BinaryOp::Sub, ids[0], ids[1]),
            '*' => graph.binary(BinaryOp::Mul, ids[0], ids[1]),
            '/' => graph.binary(BinaryOp::Div, ids[0], ids[1]),
            _ => graph.power(ids[0], ids[1]),
        };
        let term =
            self.computed(left.span, a.len().max(b.len()), |graph| Array::entrywise(&operands, graph, apply));
        term.map_err(|error| match sign == '*' && (a.is_matrix() || b.is_matrix()) {
            true => error.with_help("`*` works entry by entry; the matrix product is `@`"),
            false => error,
        })
    }

    fn signed(&mut self) -> Result<Term<'a>> {
        if !self.tokens.at('-') && !self.tokens.at('+') {
            return self.power();
        }
        let sign = self.tokens.advance()?;
        let operand = self.nested(Self::signed)?;
        let array = self.as_array(&operand)?;
        self.computed(sign.span, array.len(), |graph| match sign.kind {
            Kind::Sign('-') => array.negated(graph),
            _ => Ok(array),
        })
    }

    fn power(&mut self) -> Result<Term<'a>> {
        let mut base = self.atom()?;
        while self.tokens.at('[') || (self.tokens.at('.') && base.meaning == Meaning::Unknown) {
            base = self.indexed(&base)?;
        }
        let exponent = if self.tokens.take('^')? {
            self.nested(Self::signed)?
        } else if self.tokens.current.kind == Kind::Superscript {
            self.superscript()?
        } else {
            return Ok(base);
        };
        self.operate(&base, '^', &exponent)
    }

    fn superscript(&mut self) -> Result<Term<'a>> {
        let span = self.tokens.advance()?.span;
        let lower = |c| SUPERSCRIPTS.chars().zip('0'..).find(|pair| pair.0 == c).map_or('-', |pair| pair.1);
        let digits: String = self.tokens.source.slice(span).chars().map(lower).collect();
        let exponent = digits.parse().map_err(|_| self.error(span, "write this exponent with `^`"))?;
        self.computed(span, 1, |graph| Ok(graph.whole(exponent).into()))
    }

    /// `[i]`, `[i, j]`, `[i..j]` or `[:, j]`, after `base`.
    fn indexed(&mut self, base: &Term<'_>) -> Result<Term<'a>> {
        if self.tokens.at('.') || (base.meaning == Meaning::Unknown && self.tokens.peek()?.kind == Kind::Text)
        {
            return self.cells(base.span);
        }
        let (array, open) = (self.as_array(base)?, self.tokens.advance()?.span);
        let mut indices = vec![self.index()?];
        if self.tokens.take(',')? {
            indices.push(self.index()?);
        }
        self.tokens.close(']', open)?;
        let term = self.computed(base.span, 1, |_| array.part(&indices))?;
        if let Meaning::Numbers(part) = &term.meaning {
            self.charge(base.span, part.len())?;
        }
        Ok(term)
    }

    pub fn index(&mut self) -> Result<Index> {
        if self.tokens.take(':')? {
            return Ok(Index::All);
        }
        let first = self.whole("an index")?;
        if self.tokens.at(':') {
            return Err(self
                .tokens
                .unexpected("`]`")
                .with_help("a range is written `1..3`, and includes both ends"));
        }
        if self.tokens.current.kind != Kind::Dots {
            return Ok(Index::One(first));
        }
        self.tokens.advance()?;
        Ok(Index::Range(first, self.whole("an index")?))
    }

    /// The terms between commas, up to the bracket that closes the one at `open`.
    pub fn list(&mut self, open: Span, closer: char, what: &str) -> Result<Vec<Term<'a>>> {
        let mut terms = Vec::new();
        while !self.tokens.at(closer) {
            terms.push(self.nested(Self::disjunction)?);
            if terms.len() > limits::ENTRIES {
                return Err(self.error(open, limits::exceeded(what, limits::ENTRIES)));
            }
            if !self.tokens.take(',')? {
                break;
            }
        }
        self.tokens.close(closer, open)?;
        Ok(terms)
    }

    pub fn as_arrays(&mut self, terms: &[Term<'_>]) -> Result<Vec<Array>> {
        terms.iter().map(|term| self.as_array(term)).collect()
    }

    /// `[a, b]`, `[[a, b], [c, d]]` or `[TERM for i in 1..3]`.
    fn vector(&mut self) -> Result<Term<'a>> {
        let open = self.tokens.advance()?.span;
        let items = match self.generated(open, ']')? {
            Some(items) => items,
            None => self.list(open, ']', "entries in a matrix").and_then(|terms| self.as_arrays(&terms))?,
        };
        self.stacked(open, &items)
    }

    pub fn stacked(&mut self, start: Span, items: &[Array]) -> Result<Term<'a>> {
        self.computed(start, items.iter().map(Array::len).sum(), |_| Array::stacked(items))
    }

    fn atom(&mut self) -> Result<Term<'a>> {
        let start = self.tokens.current.span;
        match self.tokens.current.kind {
            Kind::Number => {
                let decimal = self.tokens.source.slice(start);
                value::check_size(decimal).map_err(|cause| self.error(start, cause))?;
                self.tokens.advance()?;
                let id = self.graph.number(decimal);
                self.term(Meaning::Numbers(id.into()), start)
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
            Kind::Sign('[') => self.vector(),
            Kind::Name if !RESERVED[..4].iter().any(|word| self.tokens.at_word(word)) => self.named(),
            _ => Err(self.tokens.unexpected("a number, a name or `(`")),
        }
    }
}

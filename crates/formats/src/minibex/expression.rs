//! Expressions, with the precedence of Minibex: `^` groups to the left, and a sign takes a whole product.

use std::ops::RangeInclusive;

use maxncsp_interval::{BinaryOp, Relation};
use maxncsp_model::Fraction;

use super::lexer::Kind;
use super::matrix::{Matrix, Scalar};
use super::reader::Reader;
use crate::error::Result;
use crate::expansion::{turns, within};
use crate::graph::Id;
use crate::limits;
use crate::logic::Extended;
use crate::matrix::Entry;
use crate::text::Span;

impl<'a> Reader<'a, '_> {
    pub fn expression(&mut self) -> Result<Matrix> {
        self.nested(|reader| reader.chain([(b'+', BinaryOp::Add), (b'-', BinaryOp::Sub)], Self::product))
    }

    pub fn scalar(&mut self) -> Result<Scalar> {
        let (start, value) = (self.current().span, self.expression()?);
        self.placed(start, value.scalar())
    }

    pub fn real(&mut self, start: Span, value: &Matrix) -> Result<Id> {
        let real = value.scalar().and_then(|scalar| scalar.real(&mut self.problem.graph));
        self.placed(start, real)
    }

    /// A constant whole number. `what` names it in the message.
    pub fn whole(&mut self, what: &str) -> Result<i64> {
        let start = self.current().span;
        let whole = match self.expression()? {
            Matrix::One(Scalar::Point(Extended::Finite(id))) => {
                self.problem.graph.exact(id).and_then(Fraction::to_i64)
            }
            _ => None,
        };
        whole.ok_or_else(|| {
            self.source.error(self.since(start), format!("{what} must be a constant whole number"))
        })
    }

    /// `k=lo:hi`, as in a loop or a sum.
    pub fn counter(&mut self) -> Result<(&'a str, RangeInclusive<i64>)> {
        let (start, name) = (self.current().span, self.new_name()?);
        self.expect_equals()?;
        let low = self.whole("a counter's bound")?;
        self.expect_sign(b':')?;
        let high = self.whole("a counter's bound")?;
        Ok((name, self.placed(start, turns(low, high))?))
    }

    pub fn combine(&mut self, start: Span, a: &Matrix, op: BinaryOp, b: &Matrix) -> Result<Matrix> {
        self.charge(start, a.cost(op, b))?;
        let result = a.combine(op, b, &mut self.problem.graph);
        self.placed(start, result)
    }

    fn chain(
        &mut self,
        operators: [(u8, BinaryOp); 2],
        operand: fn(&mut Self) -> Result<Matrix>,
    ) -> Result<Matrix> {
        let (start, mut left) = (self.current().span, operand(self)?);
        while let Some(&(_, op)) = operators.iter().find(|(sign, _)| self.take_sign(*sign)) {
            let right = operand(self)?;
            left = self.combine(start, &left, op, &right)?;
        }
        Ok(left)
    }

    fn product(&mut self) -> Result<Matrix> {
        self.chain([(b'*', BinaryOp::Mul), (b'/', BinaryOp::Div)], Self::power)
    }

    fn power(&mut self) -> Result<Matrix> {
        let (start, mut base) = (self.current().span, self.operand()?);
        loop {
            if self.take_sign(b'\'') {
                self.charge(start, base.shape().len())?;
                base = self.indexed(start, self.placed(start, base.transposed())?)?;
            } else if self.take_sign(b'^') {
                let exponent = self.operand()?;
                let (a, b) = (self.real(start, &base)?, self.real(start, &exponent)?);
                base = self.problem.graph.minibex_power(a, b).into();
            } else {
                return Ok(base);
            }
        }
    }

    fn operand(&mut self) -> Result<Matrix> {
        let start = self.current().span;
        self.charge(start, 0)?;
        if self.take_sign(b'+') {
            return self.nested(Self::product);
        }
        if self.take_sign(b'-') {
            let value = self.nested(Self::product)?;
            self.charge(start, value.shape().len())?;
            let negated = value.map(|entry| Ok(entry.negated(&mut self.problem.graph)));
            return self.placed(start, negated);
        }
        let atom = self.atom()?;
        self.indexed(start, atom)
    }

    fn atom(&mut self) -> Result<Matrix> {
        let start = self.current().span;
        let read: fn(&mut Self, Span) -> Result<Matrix> = match self.current().kind {
            Kind::Number => |reader, span| Ok(reader.problem.graph.number(reader.source.slice(span)).into()),
            Kind::Bits => Self::float_from_bits,
            Kind::Name => Self::named,
            Kind::Sign(b'(') => Self::bracketed,
            Kind::Sign(b'[') => Self::interval,
            Kind::Relation(Relation::Lt) => Self::ball,
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        read(self, start)
    }

    fn float_from_bits(&mut self, span: Span) -> Result<Matrix> {
        let float = u64::from_str_radix(&self.source.slice(span)[1..], 16).map_or(f64::NAN, f64::from_bits);
        if float.is_nan() {
            return Err(self.source.error(span, "these bits are not a number"));
        }
        // No float has more significant digits than this, so the decimal is exact.
        let size = match format!("{:.800e}", float.abs()).split_once('e') {
            Some((digits, exponent)) => Extended::Finite(
                self.problem.graph.number(&format!("{}e{exponent}", digits.trim_end_matches('0'))),
            ),
            None => Extended::PlusInfinity,
        };
        Ok(Matrix::One(Scalar::Point(if float < 0.0 { size.negated(&mut self.problem.graph) } else { size })))
    }

    /// `(a)`, `(a, b)` or `(a; b)`.
    fn bracketed(&mut self, start: Span) -> Result<Matrix> {
        let mut blocks = vec![self.expression()?];
        let is_stacked = self.current().kind == Kind::Sign(b';');
        while self.take_sign(if is_stacked { b';' } else { b',' }) {
            if blocks.len() == limits::ENTRIES {
                return self.placed(start, Err(limits::exceeded("entries in a matrix", limits::ENTRIES)));
            }
            blocks.push(self.expression()?);
        }
        if matches!(self.current().kind, Kind::Sign(b';' | b',')) {
            return Err(self.unexpected("`)`").with_help("one pair of brackets cannot mix `,` and `;`"));
        }
        self.expect_sign(b')')?;
        if blocks.len() == 1 {
            return Ok(blocks.remove(0));
        }
        self.charge(start, blocks.iter().map(|block| block.shape().len()).sum())?;
        self.placed(start, Matrix::joined(&blocks, is_stacked))
    }

    fn constant_bounds(&mut self) -> Result<(Extended, Extended)> {
        let (start, scalar) = (self.current().span, self.scalar()?);
        self.placed(start, scalar.bounds(&self.problem.graph))
    }

    /// `[a, b]`
    fn interval(&mut self, start: Span) -> Result<Matrix> {
        let (low, _) = self.constant_bounds()?;
        self.expect_sign(b',')?;
        let (_, high) = self.constant_bounds()?;
        self.expect_sign(b']')?;
        self.placed(start, Scalar::range(&self.problem.graph, low, high).map(Matrix::One))
    }

    /// `<centre, radius>`. The centre may be a matrix.
    fn ball(&mut self, start: Span) -> Result<Matrix> {
        let centre = self.expression()?;
        self.expect_sign(b',')?;
        let (_, radius) = self.constant_bounds()?;
        self.expect(Kind::Relation(Relation::Gt), "`>`")?;
        self.charge(start, centre.shape().len())?;
        let graph = &mut self.problem.graph;
        let low = radius.negated(graph);
        let ball = Scalar::range(graph, low, radius)
            .map_err(|_| "the radius is negative".to_owned())
            .and_then(|spread| {
                centre.map(|entry| {
                    entry.bounds(graph).and_then(|_| entry.combine(BinaryOp::Add, spread, graph))
                })
            });
        self.placed(start, ball)
    }

    /// Applies each `(i)`, `(i, j)` and `[i]` that follows.
    fn indexed(&mut self, start: Span, mut value: Matrix) -> Result<Matrix> {
        loop {
            let (first, closer) = match self.current().kind {
                Kind::Sign(b'(') => (1, b')'),
                Kind::Sign(b'[') => (0, b']'),
                _ => return Ok(value),
            };
            self.advance();
            let shape = value.shape();
            let mut index = self.index().map_err(|error| match value {
                Matrix::One(_) if error.help().is_none() => {
                    error.with_help("a bracket after a value is an index; a product needs its `*`")
                }
                _ => error,
            })?;
            let mut second = None;
            if first == 1 && self.take_sign(b',') {
                second = self.index()?;
            } else if shape.rows == 1 {
                second = index.take();
            }
            self.expect_sign(closer)?;
            let rows = self.placed(start, within(index, first, shape.rows))?;
            let columns = self.placed(start, within(second, first, shape.columns))?;
            self.charge(start, rows.len() * columns.len())?;
            value = self.placed(start, value.block(rows, columns))?;
        }
    }

    /// `i` or `i:j`, or `None` for `:`.
    fn index(&mut self) -> Result<Option<(i64, i64)>> {
        if self.take_sign(b':') {
            return Ok(None);
        }
        let low = self.whole("an index")?;
        Ok(Some((low, if self.take_sign(b':') { self.whole("an index")? } else { low })))
    }
}

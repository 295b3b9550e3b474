//! The `constraints` block: comparisons, loops and temporary symbols.

use maxncsp_interval::{BinaryOp, Relation, UnaryOp};

use super::builtins;
use super::lexer::{Keyword, Kind, Token};
use super::matrix::Scalar;
use super::reader::Reader;
use crate::error::Result;
use crate::graph::Graph;
use crate::limits;
use crate::logic::{Extended, Logic};
use crate::matrix::Outcome;
use crate::unrolled::Item;
use crate::words::quote;

impl Reader<'_, '_> {
    /// Reads items up to an `end`, and takes it.
    pub fn items(&mut self) -> Result<()> {
        let mut temporaries = Vec::new();
        while !self.take(Kind::Keyword(Keyword::End)) {
            let first = self.current();
            if self.take(Kind::Keyword(Keyword::For)) {
                self.nested(|reader| reader.unroll(first))?;
                self.take_sign(b';');
                continue;
            }
            let name = self.source.slice(first.span);
            if first.kind == Kind::EndOfFile {
                return Err(self.unexpected("`end`"));
            } else if self.at_assignment() && !self.is_declared(name) && !builtins::is_reserved(name) {
                self.at += 2;
                let value = self.expression()?;
                self.bind(name, value);
                temporaries.push((name, first.line));
            } else {
                self.constraint()?;
            }
            if !self.at_keyword(Keyword::End) {
                self.expect(Kind::Sign(b';'), "`;` or `end`")?;
            }
        }
        for (name, line) in temporaries {
            if self.locals.remove(name).is_some_and(|local| !local.is_used) {
                let cause = format!(
                    "{} is not declared, so this defines a symbol that nothing uses, and is no constraint",
                    quote(name)
                );
                self.warn(line, &cause);
            }
        }
        Ok(())
    }

    pub fn at_assignment(&self) -> bool {
        self.current().kind == Kind::Name && self.kind_after(1) == Kind::Relation(Relation::Eq)
    }

    fn unroll(&mut self, first: Token) -> Result<()> {
        let (name, range) = self.counter()?;
        self.expect_sign(b';')?;
        if range.is_empty() {
            self.at += self.distance_to_close(Kind::Keyword(Keyword::For), Kind::Keyword(Keyword::End))?;
            return self.expect(Kind::Keyword(Keyword::End), "`end`").map(drop);
        }
        let body = self.at;
        for turn in range {
            self.charge(first.span, limits::STEPS_PER_TURN)?;
            self.at = body;
            let counter = self.problem.graph.whole(turn);
            self.bind(name, counter.into());
            self.items()?;
        }
        self.locals.remove(name);
        Ok(())
    }

    /// How many tokens lie before the `close` that matches an `open` already taken, or before the file's end.
    fn distance_to_close(&mut self, open: Kind, close: Kind) -> Result<usize> {
        let (rest, mut depth) = (&self.tokens[self.at..], 1);
        let closes = |token: &Token| {
            depth += i32::from(token.kind == open) - i32::from(token.kind == close);
            depth == 0
        };
        let distance = rest.iter().position(closes).unwrap_or(rest.len() - 1);
        self.charge(self.current().span, distance / 8)?;
        Ok(distance)
    }

    fn constraint(&mut self) -> Result<()> {
        let first = self.current();
        if self.take_sign(b'(') {
            let distance = self.distance_to_close(Kind::Sign(b'('), Kind::Sign(b')'))?;
            if matches!(self.kind_after(distance + 1), Kind::Sign(b';' | b')') | Kind::Keyword(Keyword::End))
            {
                self.nested(Self::constraint)?;
                return self.expect_sign(b')');
            }
            self.at -= 1;
        }
        if self.source.slice(first.span) == "integer" {
            return self.integer(first);
        }
        let left = self.expression()?;
        if self.take(Kind::In) {
            let (x, interval) = (self.placed(first.span, left.scalar())?, self.scalar()?);
            let graph = &mut self.problem.graph;
            let logic = interval.bounds(graph).and_then(|(low, high)| {
                let x = side(x, graph)?;
                Ok(Logic::within(graph, x, low, high))
            });
            return self.add(first, logic);
        }
        let Kind::Relation(relation) = self.current().kind else {
            return Err(self.unexpected("`=`, `<=`, `>=`, `<`, `>` or `in`"));
        };
        self.advance();
        let right = self.expression()?;
        if matches!(self.current().kind, Kind::Relation(_)) {
            return Err(self
                .unexpected("`;`")
                .with_help("Minibex has no chains: write two constraints, or `x in [a, b]`"));
        }
        self.placed(first.span, left.same_shape(&right))?;
        for (&a, &b) in left.entries().iter().zip(right.entries()) {
            let graph = &mut self.problem.graph;
            let sides = side(a, graph).and_then(|a| Ok((a, side(b, graph)?)));
            let logic = sides.map(|(a, b)| Logic::compare(graph, a, relation, b, self.tolerance));
            self.add(first, logic)?;
        }
        Ok(())
    }

    /// `integer(x)`: x equals its nearest whole number.
    fn integer(&mut self, first: Token) -> Result<()> {
        self.advance();
        self.expect_sign(b'(')?;
        let value = self.expression()?;
        self.expect_sign(b')')?;
        let x = self.real(first.span, &value)?;
        let graph = &mut self.problem.graph;
        let half = graph.number("0.5");
        let shifted = graph.binary(BinaryOp::Add, x, half);
        let nearest = Extended::Finite(graph.unary(UnaryOp::Floor, shifted));
        let logic = Logic::compare(graph, Extended::Finite(x), Relation::Eq, nearest, self.tolerance);
        self.add(first, Ok(logic))
    }

    fn add(&mut self, first: Token, logic: Outcome<Logic>) -> Result<()> {
        let logic = self.placed(first.span, logic)?;
        self.charge(first.span, 1)?;
        if self.problem.constraints.len() == limits::STATEMENTS {
            return self.placed(first.span, Err(limits::exceeded("constraints", limits::STATEMENTS)));
        }
        if logic.sides().into_iter().any(|side| self.problem.graph.uses(side).uncertainty) {
            let cause = "an interval constant stands for one unknown number, so the answer holds for each value in it \
                         and the optimum may stay open; to allow any of its values, write `expr in [a, b]`";
            self.warn(first.line, cause);
        }
        self.problem.constraints.push(Item {
            name: format!("line {}", first.line),
            logic,
            span: self.since(first.span),
        });
        Ok(())
    }
}

/// One side of a comparison, which may be `oo`.
fn side(scalar: Scalar, graph: &mut Graph) -> Outcome<Extended> {
    match scalar {
        Scalar::Point(point) => Ok(point),
        Scalar::Range(..) => scalar.real(graph).map(Extended::Finite),
    }
}

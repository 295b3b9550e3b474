//! Conditions. The grammar runs on into that of expressions, because a bracket may open either.

use maxncsp_interval::Relation;

use super::lexer::Kind;
use super::parser::Parser;
use super::term::{Meaning, Term};
use crate::error::Result;
use crate::graph::Node;
use crate::limits;
use crate::logic::Logic;
use crate::text::{Span, composed};

impl<'a> Parser<'a, '_> {
    pub fn condition(&mut self) -> Result<(Logic, Span)> {
        let term = self.disjunction()?;
        let span = term.span;
        Ok((self.as_condition(term)?.0, span))
    }

    fn as_condition(&self, term: Term<'_>) -> Result<(Logic, usize)> {
        match (term.meaning, self.tokens.current.kind) {
            (Meaning::Condition(logic, depth), _) => Ok((logic, depth)),
            (Meaning::Unknown, _) => Ok((Logic::All(Vec::new()), 0)),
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
            let (low, high, span) =
                self.range(|parser| parser.nested(Self::sum).and_then(|term| parser.as_bound(&term)))?;
            if !self.is_dry {
                self.check_range(low, high, span)?;
            }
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
        self.work.comparisons += 1;
        match self.work.comparisons > limits::TERMS {
            true => {
                Err(self.error(self.tokens.previous.span, limits::exceeded("comparisons", limits::TERMS)))
            }
            false => Ok(()),
        }
    }

    fn compare(&mut self, left: &Term<'_>, relation: Relation, right: &Term<'_>) -> Result<Logic> {
        self.count_comparison()?;
        if [left, right].iter().any(|side| side.meaning == Meaning::Unknown) {
            return Ok(Logic::All(Vec::new()));
        }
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
}

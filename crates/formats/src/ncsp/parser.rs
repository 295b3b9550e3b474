//! The parser's state: the names in scope, and the work done so far.
//!
//! It evaluates as it parses, and goes back over the text for each turn of a loop and each call.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::array::Array;
use super::calls::Definition;
use super::cells::Row;
use super::term::Meaning;
use super::tokens::Tokens;
use crate::error::{LoadError, Result};
use crate::graph::{Graph, Id};
use crate::matrix::Outcome;
use crate::text::Span;
use crate::{expansion, limits};

pub enum Symbol<'a> {
    Value(Array),
    Function(Rc<Definition<'a>>),
}

pub struct Declared<'a> {
    pub symbol: Symbol<'a>,
    pub line: usize,
    /// How many names were declared before it.
    pub order: usize,
}

pub type Names<'a> = FxHashMap<String, Declared<'a>>;

/// What the whole model has taken so far.
#[derive(Default)]
pub struct Work {
    pub comparisons: usize,
    pub steps: usize,
}

/// What a statement, or the body of a function, can name.
pub struct Scope<'a> {
    /// Parameters, counters and the row, the innermost last.
    pub locals: Vec<(Cow<'a, str>, Meaning<'a>)>,
    /// How many of the declared names: a function does not see those below it.
    pub visible: usize,
    pub function: Option<Cow<'a, str>>,
}

pub struct Parser<'a, 'm> {
    pub tokens: &'m mut Tokens<'a>,
    pub graph: &'m mut Graph,
    pub names: &'m Names<'a>,
    pub work: &'m mut Work,
    pub tolerance: Option<Id>,
    pub row: Option<Row>,
    pub scope: Scope<'a>,
    /// The text is only checked, and nothing is computed: a function's definition, or a turn that is skipped.
    pub is_dry: bool,
    /// The results of calls, by the function's order and the arguments.
    pub results: FxHashMap<(usize, Vec<Meaning<'a>>), Array>,
    depth: usize,
}

impl<'a, 'm> Parser<'a, 'm> {
    pub fn new(
        tokens: &'m mut Tokens<'a>,
        graph: &'m mut Graph,
        names: &'m Names<'a>,
        work: &'m mut Work,
        tolerance: Option<Id>,
    ) -> Self {
        let scope = Scope { locals: Vec::new(), visible: names.len(), function: None };
        Self {
            tokens,
            graph,
            names,
            work,
            tolerance,
            row: None,
            scope,
            is_dry: false,
            results: FxHashMap::default(),
            depth: 0,
        }
    }

    pub fn declared(&self, name: &str) -> Option<&'m Symbol<'a>> {
        self.names
            .get(name)
            .filter(|declared| declared.order < self.scope.visible)
            .map(|declared| &declared.symbol)
    }

    pub fn error(&self, span: Span, cause: impl AsRef<str>) -> LoadError {
        self.tokens.source.error(span, cause)
    }

    /// Gives a fault the place that runs from `first` to here.
    pub fn placed<T>(&self, first: Span, outcome: Outcome<T>) -> Result<T> {
        outcome.map_err(|cause| self.error(self.tokens.since(first), cause))
    }

    pub fn charge(&mut self, first: Span, steps: usize) -> Result<()> {
        let outcome = expansion::charge(&mut self.work.steps, steps, self.graph);
        self.placed(first, outcome)
    }

    /// The steps that a turn or a call counts for, which has just read the text from `start` again.
    pub fn steps_since(&self, start: &Tokens<'_>) -> usize {
        limits::STEPS_PER_TURN + self.tokens.current.span.end().saturating_sub(start.previous.span.end()) / 2
    }

    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == limits::NESTING {
            return Err(
                self.error(self.tokens.previous.span, limits::exceeded("levels of nesting", limits::NESTING))
            );
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    pub fn dry_if<T>(&mut self, is_skipped: bool, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let was_dry = self.is_dry;
        self.is_dry |= is_skipped;
        let result = self.nested(read);
        self.is_dry = was_dry;
        result
    }
}

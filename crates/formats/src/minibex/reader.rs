//! The reader's state. It evaluates as it parses, and goes back over the tokens to unroll a loop.

use maxncsp_interval::Relation;
use rustc_hash::FxHashMap;

use super::builtins;
use super::lexer::{KEYWORDS, Keyword, Kind, Token};
use super::matrix::Matrix;
use crate::error::{LoadError, Result, Warning};
use crate::graph::Id;
use crate::matrix::{Outcome, Shape};
use crate::options::LoadOptions;
use crate::text::{Source, Span};
use crate::unrolled::Problem;
use crate::words::{quote, suggest};
use crate::{expansion, limits};

/// A function's result, as expressions of its parameters.
#[derive(Clone)]
pub struct Definition {
    pub parameters: Vec<Shape>,
    pub result: Matrix,
}

pub struct Local {
    pub value: Matrix,
    pub is_used: bool,
}

pub struct Reader<'a, 'w> {
    pub source: Source<'a>,
    pub options: &'a LoadOptions,
    pub warnings: &'w mut Vec<Warning>,
    pub tokens: Vec<Token>,
    pub at: usize,
    pub problem: Problem,
    pub tolerance: Option<Id>,
    pub constants: FxHashMap<&'a str, Matrix>,
    pub variables: FxHashMap<&'a str, Matrix>,
    pub functions: FxHashMap<&'a str, Definition>,
    /// Parameters, counters and temporary symbols.
    pub locals: FxHashMap<&'a str, Local>,
    pub depth: usize,
    pub steps: usize,
}

impl<'a> Reader<'a, '_> {
    pub fn current(&self) -> Token {
        self.tokens[self.at]
    }

    pub fn kind_after(&self, skipped: usize) -> Kind {
        self.tokens.get(self.at + skipped).map_or(Kind::EndOfFile, |token| token.kind)
    }

    pub fn advance(&mut self) -> Token {
        let token = self.current();
        self.at += usize::from(token.kind != Kind::EndOfFile);
        self.steps += 1;
        token
    }

    pub fn take(&mut self, kind: Kind) -> bool {
        let is_there = self.current().kind == kind;
        if is_there {
            self.advance();
        }
        is_there
    }

    pub fn take_sign(&mut self, sign: u8) -> bool {
        self.take(Kind::Sign(sign))
    }

    pub fn at_keyword(&self, keyword: Keyword) -> bool {
        self.current().kind == Kind::Keyword(keyword)
    }

    pub fn expect(&mut self, kind: Kind, expected: &str) -> Result<Token> {
        if self.current().kind == kind { Ok(self.advance()) } else { Err(self.unexpected(expected)) }
    }

    pub fn expect_sign(&mut self, sign: u8) -> Result<()> {
        if self.take_sign(sign) { Ok(()) } else { Err(self.unexpected(&format!("`{}`", char::from(sign)))) }
    }

    pub fn expect_equals(&mut self) -> Result<Token> {
        self.expect(Kind::Relation(Relation::Eq), "`=`")
    }

    pub fn unexpected(&self, expected: &str) -> LoadError {
        let (token, before) = (self.current(), self.tokens[self.at.saturating_sub(1)]);
        let text = self.source.slice(token.span);
        let found =
            if token.kind == Kind::EndOfFile { "the end of the file".to_owned() } else { quote(text) };
        let keyword = suggest(text, KEYWORDS[..8].iter().map(|(word, _)| *word));
        let help = match token.kind {
            _ if [text, self.source.slice(before.span)]
                .iter()
                .any(|word| word.eq_ignore_ascii_case("maximize")) =>
            {
                Some("Minibex has only `minimize`".to_owned())
            }
            Kind::Name if keyword.is_some() => keyword,
            Kind::Name if before.kind == Kind::Number && before.span.end() == token.span.start() => {
                Some("a product needs its `*`".to_owned())
            }
            _ if expected.contains("`;`") && before.line < token.line => {
                Some(format!("line {} may lack its `;`", before.line))
            }
            _ => None,
        };
        self.source.error(token.span, format!("expected {expected}, found {found}")).with_optional_help(help)
    }

    /// From the start of `first` to the end of the last token taken.
    pub fn since(&self, first: Span) -> Span {
        first.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    /// Gives a fault the place that runs from `first` to here.
    pub fn placed<T>(&self, first: Span, outcome: Outcome<T>) -> Result<T> {
        outcome.map_err(|cause| self.source.error(self.since(first), cause))
    }

    /// Counts work before it is done.
    pub fn charge(&mut self, first: Span, steps: usize) -> Result<()> {
        let outcome = expansion::charge(&mut self.steps, steps, &self.problem.graph);
        self.placed(first, outcome)
    }

    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == limits::NESTING {
            return Err(self
                .source
                .error(self.current().span, limits::exceeded("levels of nesting", limits::NESTING)));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// Warns once of each thing, however often a loop meets it.
    pub fn warn(&mut self, line: u32, cause: &str) {
        const MOST: usize = 20;
        if self.warnings.len() < MOST && self.warnings.iter().all(|warning| warning.message() != cause) {
            self.warnings.push(Warning::new(self.source.name, Some(line as usize), cause));
        }
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.locals.contains_key(name)
            || self.variables.contains_key(name)
            || self.constants.contains_key(name)
            || self.functions.contains_key(name)
    }

    /// Takes a name that is not yet in use.
    pub fn new_name(&mut self) -> Result<&'a str> {
        let span = self.expect(Kind::Name, "a name")?.span;
        let name = self.source.slice(span);
        match (builtins::is_reserved(name), self.is_declared(name)) {
            (true, _) => {
                Err(self.source.error(span, format!("{} is built in, and cannot be declared", quote(name))))
            }
            (_, true) => Err(self.source.error(span, format!("{} is declared twice", quote(name)))),
            _ => Ok(name),
        }
    }

    pub fn bind(&mut self, name: &'a str, value: Matrix) {
        self.locals.insert(name, Local { value, is_used: false });
    }
}

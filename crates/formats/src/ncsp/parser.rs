//! The parser's place in the text, and the names in scope.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::lexer::{Kind, Lexer, Token};
use crate::error::{LoadError, Result, clip, quote};
use crate::graph::{Graph, Id};
use crate::logic::Extended;
use crate::table::ColumnUse;
use crate::text::{Source, Span, composed};

pub const STATEMENT_WORDS: [&str; 5] = ["var", "const", "let", "soft", "hard"];
pub const RESERVED: [&str; 6] = ["and", "or", "not", "in", "pi", "inf"];

/// The declared names, each with its meaning and its line.
pub type Names = FxHashMap<String, (Extended, usize)>;

/// The row of a `for` statement, and the columns that it has been asked for so far.
pub struct Row {
    pub name: String,
    pub columns: Vec<ColumnUse>,
    indices: FxHashMap<String, usize>,
}

impl Row {
    pub fn new(name: String) -> Self {
        Self { name, columns: Vec::new(), indices: FxHashMap::default() }
    }

    pub fn column(&mut self, name: String, span: Span) -> usize {
        *self.indices.entry(name).or_insert_with_key(|name| {
            self.columns.push(ColumnUse { name: name.clone(), is_number: false, span });
            self.columns.len() - 1
        })
    }
}

pub struct Parser<'a, 'm> {
    pub tokens: &'m mut Tokens<'a>,
    pub graph: &'m mut Graph,
    pub names: &'m Names,
    pub tolerance: Option<Id>,
    pub row: Option<Row>,
    pub depth: usize,
}

/// The lexer, one token ahead.
#[derive(Clone)]
pub struct Tokens<'a> {
    pub source: Source<'a>,
    lexer: Lexer<'a>,
    pub current: Token,
    pub previous: Token,
    /// How many comparisons have been read.
    pub comparisons: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(source: Source<'a>) -> Result<Self> {
        let mut lexer = Lexer::new(source);
        let current = lexer.next()?;
        Ok(Self { source, lexer, current, previous: current, comparisons: 0 })
    }

    pub fn advance(&mut self) -> Result<Token> {
        self.previous = std::mem::replace(&mut self.current, self.lexer.next()?);
        Ok(self.previous)
    }

    /// The token after the current one.
    pub fn peek(&self) -> Result<Token> {
        self.lexer.clone().next()
    }

    /// A name, with the symbols that stand for words spelt out. Any other token gives "".
    pub fn word(&self, token: Token) -> Cow<'a, str> {
        match self.source.slice(token.span) {
            _ if token.kind != Kind::Name => "".into(),
            "π" | "𝜋" => "pi".into(),
            "∞" => "inf".into(),
            "∈" => "in".into(),
            name => composed(name),
        }
    }

    pub fn at_word(&self, word: &str) -> bool {
        self.word(self.current) == word
    }

    pub fn at(&self, sign: char) -> bool {
        self.current.kind == Kind::Sign(sign)
    }

    pub fn take_word(&mut self, word: &str) -> Result<bool> {
        Ok(self.at_word(word) && self.advance().map(|_| true)?)
    }

    pub fn take(&mut self, sign: char) -> Result<bool> {
        Ok(self.at(sign) && self.advance().map(|_| true)?)
    }

    pub fn expect(&mut self, kind: Kind, expected: &str) -> Result<Token> {
        if self.current.kind == kind { self.advance() } else { Err(self.unexpected(expected)) }
    }

    /// Takes text in quotes, and gives it without them.
    pub fn text(&mut self, expected: &str) -> Result<(&'a str, Span)> {
        let span = self.expect(Kind::Text, expected)?.span;
        let mut inside = self.source.slice(span).chars();
        inside.next();
        inside.next_back();
        Ok((inside.as_str(), span))
    }

    /// Takes the bracket that closes the one at `open`.
    pub fn close(&mut self, sign: char, open: Span) -> Result<()> {
        if self.current.kind == Kind::End {
            let help = format!("add `{sign}`; if the statement goes on, indent its next line");
            return Err(self.source.error(open, "this bracket is never closed").with_help(help));
        }
        self.expect(Kind::Sign(sign), &format!("`{sign}`")).map(drop)
    }

    /// From the start of `first` to the end of the last token taken.
    pub fn since(&self, first: Span) -> Span {
        first.to(self.previous.span)
    }

    /// Whether the rest of the text declares `name`, and on which line.
    pub fn later_declaration(&self, name: &str) -> Option<usize> {
        let (mut tokens, mut is_declaring) = (self.clone(), false);
        loop {
            let token = tokens.advance().ok()?;
            match token.kind {
                Kind::End if tokens.current.kind == Kind::End => return None,
                Kind::Name if is_declaring && tokens.word(token) == name => return Some(token.line),
                Kind::Name if token.starts_line => {
                    is_declaring = STATEMENT_WORDS[..3].contains(&&*tokens.word(token))
                }
                Kind::Name | Kind::Sign(',') => {}
                _ => is_declaring = false,
            }
        }
    }

    pub fn unexpected(&self, expected: &str) -> LoadError {
        let found = match self.current.kind {
            Kind::End => "the end of the statement".to_owned(),
            _ => quote(self.source.slice(self.current.span)),
        };
        let error = self.source.error(self.current.span, format!("expected {expected}, found {found}"));
        error.with_optional_help(self.likely_fix())
    }

    fn likely_fix(&self) -> Option<String> {
        let (before, token) = (self.previous, self.current);
        let [left, right] = [before, token].map(|token| clip(self.source.slice(token.span)));
        let is_operand = |token: Token| match token.kind {
            Kind::Name => {
                !["and", "or", "not", "in", "for", "where", "label", "weight"].contains(&&*self.word(token))
            }
            kind => kind == Kind::Number,
        };
        let touches = before.span.end() == token.span.start();
        let ends_operand =
            is_operand(before) || matches!(before.kind, Kind::Sign(')' | ']') | Kind::Superscript);
        Some(match token.kind {
            Kind::Name if token.starts_line && STATEMENT_WORDS.contains(&right.as_str()) => {
                "an indented line continues the statement above it: remove the indent".to_owned()
            }
            Kind::Name
                if ["and", "or", "not", "in"].contains(&right.to_lowercase().as_str())
                    && is_operand(token) =>
            {
                format!("write `{}` in lower case", right.to_lowercase())
            }
            Kind::Sign(',') if touches && before.kind == Kind::Number => {
                "a number in a model has a decimal point, and no thousands separator".to_owned()
            }
            Kind::Number if before.kind == Kind::Number => {
                "write a number in one piece, with one point at most".to_owned()
            }
            Kind::Sign(')') => "check that each closing bracket has an opening one".to_owned(),
            Kind::End if !ends_operand => "if the statement goes on, indent its next line".to_owned(),
            _ if ends_operand
                && (is_operand(token) || token.kind == Kind::Sign('('))
                && (touches || before.kind != Kind::Name) =>
            {
                format!("a product needs its sign: write `{left} * {right}`")
            }
            _ => return None,
        })
    }
}

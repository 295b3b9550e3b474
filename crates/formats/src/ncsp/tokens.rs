//! The parser's place in the text.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::advice;
use super::lexer::{Kind, Lexer, Token};
use crate::error::{LoadError, Result};
use crate::limits;
use crate::text::{Source, Span, composed};
use crate::words::quote;

pub const STATEMENT_WORDS: [&str; 5] = ["var", "const", "let", "soft", "hard"];
pub const RESERVED: [&str; 6] = ["and", "or", "not", "in", "pi", "inf"];

/// The lexer, one token ahead. A loop or a call goes back to a copy of it.
#[derive(Clone)]
pub struct Tokens<'a> {
    pub source: Source<'a>,
    lexer: Lexer<'a>,
    pub current: Token,
    pub previous: Token,
    /// For each bracket that holds `TERM for NAME in ...`, by its offset, the lexer just before the `for`.
    generators: Rc<FxHashMap<usize, Lexer<'a>>>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: Source<'a>) -> Result<Self> {
        let mut lexer = Lexer::new(source);
        let current = lexer.next()?;
        let mut tokens = Self { source, lexer, current, previous: current, generators: Rc::default() };
        if source.text.contains("for") {
            tokens.generators = Rc::new(tokens.find_generators()?);
        }
        Ok(tokens)
    }

    /// A term comes before the `for` that declares its counter, so these are found in a pass of their own.
    fn find_generators(&self) -> Result<FxHashMap<usize, Lexer<'a>>> {
        let (mut lexer, mut open, mut found) = (Lexer::new(self.source), Vec::new(), FxHashMap::default());
        let mut last = Kind::End;
        loop {
            let before = lexer.clone();
            // The parser reports a bad token, after any fault above it.
            let Ok(token) = lexer.next() else { return Ok(found) };
            match (token.kind, open.last()) {
                (Kind::End, _) if last == Kind::End => return Ok(found),
                (Kind::End, _) => open.clear(),
                (Kind::Sign('(' | '['), _) => open.push(token.span),
                (Kind::Sign(')' | ']'), _) => _ = open.pop(),
                (Kind::Name, Some(bracket)) if self.source.slice(token.span) == "for" => {
                    let mut ahead = lexer.clone();
                    let [name, word] =
                        [(); 2].map(|()| ahead.next().map_or("".into(), |next| self.word(next)));
                    if !name.is_empty() && !RESERVED.contains(&&*name) && word == "in" {
                        found.entry(bracket.start()).or_insert(before);
                    }
                }
                _ => {}
            }
            if found.len() > limits::ENTRIES {
                return Err(self.source.error(token.span, limits::exceeded("sums", limits::ENTRIES)));
            }
            last = token.kind;
        }
    }

    /// The tokens from the `for` on, if the bracket at `open` holds `TERM for NAME in ...`.
    pub fn generator_in(&self, open: Span) -> Result<Option<Self>> {
        let Some(lexer) = self.generators.get(&open.start()) else { return Ok(None) };
        let mut tokens = Self { lexer: lexer.clone(), ..self.clone() };
        tokens.advance()?;
        Ok(Some(tokens))
    }

    /// Takes a name that may be declared.
    pub fn new_name(&mut self, expected: &str) -> Result<(Cow<'a, str>, Token)> {
        let token = self.expect(Kind::Name, expected)?;
        match self.word(token) {
            name if RESERVED.contains(&&*name) => Err(self
                .source
                .error(token.span, format!("{} is built in, and cannot be declared", quote(&name)))),
            name => Ok((name, token)),
        }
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
        let mut in_size = false;
        loop {
            let token = tokens.advance().ok()?;
            match token.kind {
                Kind::End if tokens.current.kind == Kind::End => return None,
                Kind::Sign(sign @ ('[' | ']')) => in_size = sign == '[',
                Kind::End => (in_size, is_declaring) = (false, false),
                _ if in_size => {}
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
        error.with_optional_help(advice::likely_fix(self))
    }
}

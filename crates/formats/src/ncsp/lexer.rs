//! The tokens of `.ncsp`, as people type or paste them.

use maxncsp_interval::Relation;
use unicode_ident::{is_xid_continue, is_xid_start};

use crate::error::Result;
use crate::limits;
use crate::text::{Source, Span, line_length, number_length};
use crate::words::quote;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    /// In quotes, which the span includes.
    Text,
    /// An exponent such as `²` or `⁻¹`.
    Superscript,
    Relation(Relation),
    /// The `..` of a range.
    Dots,
    /// One of `+ - * / @ ^ ( ) [ ] , : . =`, whichever way it was spelt.
    Sign(char),
    /// The end of a statement.
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    pub line: usize,
    pub starts_line: bool,
}

pub const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

#[derive(Clone)]
pub struct Lexer<'a> {
    source: Source<'a>,
    at: usize,
    line: usize,
    /// The indent of the current line, until its first token is taken.
    indent: Option<usize>,
    /// The indent of the statement in progress. Lines that are indented more continue it.
    statement_indent: Option<usize>,
    last: Span,
}

impl<'a> Lexer<'a> {
    pub fn new(source: Source<'a>) -> Self {
        Self { source, at: 0, line: 1, indent: Some(0), statement_indent: None, last: Span::default() }
    }

    /// The next token. Only at the end of the text does one `End` follow another.
    pub fn next(&mut self) -> Result<Token> {
        self.skip_blanks();
        let rest = &self.source.text[self.at..];
        let is_outdented =
            self.indent.zip(self.statement_indent).is_some_and(|(line, statement)| line <= statement);
        if rest.is_empty() || (is_outdented && !rest.starts_with([')', ']'])) {
            self.statement_indent = None;
            let span = Span::new(self.last.end(), self.last.end());
            return Ok(Token { kind: Kind::End, span, line: self.line, starts_line: false });
        }
        let indent = self.indent.take();
        self.statement_indent = self.statement_indent.or(indent);
        let (kind, length) = self.scan(rest)?;
        self.last = Span::new(self.at, self.at + length);
        self.at += length;
        Ok(Token { kind, span: self.last, line: self.line, starts_line: indent.is_some() })
    }

    fn skip_blanks(&mut self) {
        loop {
            let rest = &self.source.text[self.at..];
            let Some(c) = rest.chars().next() else { return };
            self.at += match c {
                '\n' | '\r' => {
                    (self.line, self.indent) = (self.line + 1, Some(0));
                    if rest.starts_with("\r\n") { 2 } else { 1 }
                }
                '#' => line_length(rest),
                '`' if self.indent.is_some() && rest.starts_with("```") => line_length(rest),
                '\u{1a}' | '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}' => {
                    c.len_utf8()
                }
                _ if c.is_whitespace() => {
                    self.indent = self.indent.map(|indent| indent + if c == '\t' { 8 } else { 1 });
                    c.len_utf8()
                }
                _ => return,
            };
        }
    }

    fn scan(&self, rest: &str) -> Result<(Kind, usize)> {
        let span = |length| Span::new(self.at, self.at + length);
        let refuse = |length, help: &str| {
            let cause = format!("{} is not part of the language", quote(&rest[..length]));
            Err(self.source.error(span(length), cause).with_help(help))
        };
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let first = rest.chars().next().unwrap_or(' ');
        let pair = match rest.get(..2).unwrap_or("") {
            "<=" => Some(Kind::Relation(Relation::Le)),
            ">=" => Some(Kind::Relation(Relation::Ge)),
            "==" => Some(Kind::Relation(Relation::Eq)),
            "!=" => Some(Kind::Relation(Relation::Ne)),
            "**" => Some(Kind::Sign('^')),
            ".." => Some(Kind::Dots),
            "&&" => return refuse(2, "write `and`"),
            "||" => return refuse(2, "write `or`"),
            "<>" | "~=" => return refuse(2, "write `!=`"),
            "=<" => return refuse(2, "write `<=`"),
            "=>" => return refuse(2, "write `>=`; for an implication, write `not a or b`"),
            "//" | "/*" => {
                return refuse(
                    2,
                    "a comment starts with `#`; the name of a Minibex file ends in .mbx or .bch",
                );
            }
            _ => None,
        };
        if let Some(kind) = pair {
            return Ok((kind, 2));
        }
        if let length @ 1.. = number_length(rest, b"eE") {
            let starts_range = rest[length - 1..].starts_with("..");
            return Ok((Kind::Number, length - usize::from(starts_range)));
        }
        let width = first.len_utf8();
        let kind = match first {
            '+' | '-' | '*' | '/' | '@' | '^' | '(' | ')' | '[' | ']' | ',' | ':' | '.' | '=' => {
                Kind::Sign(first)
            }
            '−' | '–' | '‐' | '‑' | '‒' | '－' => Kind::Sign('-'),
            '×' | '·' | '⋅' | '∗' | '∙' => Kind::Sign('*'),
            '÷' | '∕' | '⁄' => Kind::Sign('/'),
            '（' => Kind::Sign('('),
            '）' => Kind::Sign(')'),
            '，' => Kind::Sign(','),
            '：' => Kind::Sign(':'),
            '<' => Kind::Relation(Relation::Lt),
            '>' => Kind::Relation(Relation::Gt),
            '≤' | '⩽' | '≦' => Kind::Relation(Relation::Le),
            '≥' | '⩾' | '≧' => Kind::Relation(Relation::Ge),
            '≠' => Kind::Relation(Relation::Ne),
            '∞' | '∈' => Kind::Name,
            '"' | '“' | '”' | '„' => return self.quoted(rest, width, &['"', '”', '“']),
            '\'' | '‘' | '’' => return self.quoted(rest, width, &['\'', '’', '‘']),
            '«' => return self.quoted(rest, width, &['»']),
            _ if first == '⁻' || SUPERSCRIPTS.contains(first) => {
                return Ok((Kind::Superscript, run(|c| c == '⁻' || SUPERSCRIPTS.contains(c))));
            }
            _ if first == '_' || is_xid_start(first) => {
                let length = run(|c| (is_xid_continue(c) && c != '·') || ('₀'..='₉').contains(&c));
                if length > limits::NAME_BYTES {
                    return Err(self
                        .source
                        .error(span(length), limits::exceeded("bytes in a name", limits::NAME_BYTES)));
                }
                return Ok((Kind::Name, length));
            }
            '&' | '∧' => return refuse(width, "write `and`"),
            '|' | '∨' => {
                return refuse(width, "write `abs(x)` for an absolute value, and `or` between conditions");
            }
            '!' | '~' | '¬' => return refuse(width, "write `not`"),
            ';' => return refuse(width, "a statement ends with its line; start the next one on a new line"),
            '\\' => return refuse(width, "to continue a statement, indent the next line"),
            '{' | '}' => {
                return refuse(
                    width,
                    "write round brackets, or square ones for a vector; for a choice, `x == 0 or x == 1`",
                );
            }
            '√' => return refuse(width, "write `sqrt(x)`"),
            '°' => return refuse(width, "angles are in radians: write `radians(30)`"),
            '%' => return refuse(width, "write `/ 100` for a percentage; a comment starts with `#`"),
            '±' => return refuse(width, "write `abs(x - a) <= b` for `x = a ± b`"),
            _ => {
                return refuse(
                    width,
                    &format!("this is the character U+{:04X}; delete it", u32::from(first)),
                );
            }
        };
        Ok((kind, width))
    }

    /// A straight quote closes with its like if it can, so that the text may hold curly ones.
    fn quoted(&self, rest: &str, opening: usize, closers: &[char]) -> Result<(Kind, usize)> {
        let inside = &rest[opening..];
        let find = |closers: &[char]| {
            let mut line = inside.char_indices().take_while(|&(_, c)| c != '\n' && c != '\r');
            line.find(|(_, c)| closers.contains(c)).map(|(at, c)| (Kind::Text, opening + at + c.len_utf8()))
        };
        let like = if opening == 1 { find(&closers[..1]) } else { None };
        like.or_else(|| find(closers)).ok_or_else(|| {
            self.source.error(Span::new(self.at, self.at + opening), "this quote is not closed on its line")
        })
    }
}

//! The tokens of an LP file.

use maxncsp_interval::Relation;

use crate::text::{Span, line_length, number_length};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// A decimal without a sign.
    Number,
    /// `<` means `<=` here, and `>` means `>=`.
    Relation(Relation),
    /// One of `+ - * ^ / : [ ] ;`.
    Sign(char),
    /// The `->` of an indicator constraint.
    Arrow,
    End,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    pub starts_line: bool,
}

/// The first token from the byte `start` on.
pub fn token_at(text: &str, mut start: usize) -> Token {
    let mut starts_line = start == 0;
    let first = loop {
        match text[start..].chars().next() {
            Some('\\') => start += line_length(&text[start..]),
            Some(blank) if blank.is_whitespace() || blank == '\u{1a}' => {
                starts_line |= matches!(blank, '\n' | '\r');
                start += blank.len_utf8();
            }
            first => break first,
        }
    };
    let rest = &text[start..];
    let (kind, length) = match (first, rest.as_bytes()) {
        (None, _) => (Kind::End, 0),
        (_, [b'<', b'=', ..] | [b'=', b'<', ..]) => (Kind::Relation(Relation::Le), 2),
        (_, [b'>', b'=', ..] | [b'=', b'>', ..]) => (Kind::Relation(Relation::Ge), 2),
        (_, [b'=', b'=', ..]) => (Kind::Relation(Relation::Eq), 2),
        (_, [b'-', b'>', ..]) => (Kind::Arrow, 2),
        (Some('<'), _) => (Kind::Relation(Relation::Le), 1),
        (Some('>'), _) => (Kind::Relation(Relation::Ge), 1),
        (Some('='), _) => (Kind::Relation(Relation::Eq), 1),
        (Some(sign @ ('+' | '-' | '*' | '^' | '/' | ':' | '[' | ']' | ';')), _) => (Kind::Sign(sign), 1),
        _ => match number_length(rest, b"eE") {
            0 => (Kind::Name, name_length(rest)),
            // A label may start with a digit.
            _ if starts_line && rest[name_length(rest)..].starts_with(':') => (Kind::Name, name_length(rest)),
            length => (Kind::Number, length),
        },
    };
    Token { kind, span: Span::new(start, start + length), starts_line }
}

/// A name runs to the next blank or operator, and may hold anything between square brackets, as in `x[-1]`.
fn name_length(text: &str) -> usize {
    let mut depth = 0_usize;
    let ends = |&(_, c): &(usize, char)| {
        let is_end = c.is_whitespace() || (depth == 0 && "+-*^:<>=]\\\u{1a}".contains(c));
        depth = (depth + usize::from(c == '[')).saturating_sub(usize::from(c == ']'));
        is_end
    };
    text.char_indices().find(ends).map_or(text.len(), |(end, _)| end)
}

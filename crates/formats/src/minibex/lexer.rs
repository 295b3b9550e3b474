//! The tokens of Minibex. Loops read them again and again, so they are all kept.

use maxncsp_interval::Relation;

use crate::error::Result;
use crate::text::{Source, Span, line_ends, line_length, number_length};
use crate::words::quote;
use crate::{limits, value};

/// Each has three spellings: `end`, `End` and `END`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Constants,
    Variables,
    Function,
    Return,
    Minimize,
    Constraints,
    For,
    End,
    /// `begin` and `parameters`, which no rule uses.
    Unused,
}

pub const KEYWORDS: [(&str, Keyword); 10] = [
    ("constants", Keyword::Constants),
    ("variables", Keyword::Variables),
    ("function", Keyword::Function),
    ("return", Keyword::Return),
    ("minimize", Keyword::Minimize),
    ("constraints", Keyword::Constraints),
    ("for", Keyword::For),
    ("end", Keyword::End),
    ("begin", Keyword::Unused),
    ("parameters", Keyword::Unused),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Keyword(Keyword),
    In,
    Number,
    /// `#` and the 64 bits of a float.
    Bits,
    Relation(Relation),
    Sign(u8),
    EndOfFile,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    pub line: u32,
}

/// The tokens, with `EndOfFile` last.
pub fn tokens(source: Source<'_>) -> Result<Vec<Token>> {
    let (mut tokens, mut at, mut line) = (Vec::<Token>::new(), 0, 1);
    loop {
        let start = skip_blanks(source, at)?;
        line += line_ends(&source.text.as_bytes()[at..start]) as u32;
        if start == source.text.len() {
            tokens.push(Token { kind: Kind::EndOfFile, span: Span::new(at, at), line });
            return Ok(tokens);
        }
        let (kind, length) = scan(source, start)?;
        at = start + length;
        if tokens.len() == limits::TOKENS {
            return Err(source.error(Span::new(start, at), limits::exceeded("tokens", limits::TOKENS)));
        }
        tokens.push(Token { kind, span: Span::new(start, at), line });
    }
}

fn skip_blanks(source: Source<'_>, mut at: usize) -> Result<usize> {
    loop {
        let rest = source.text[at..]
            .trim_start_matches(|c: char| c.is_whitespace() || "\u{1a}\u{200b}\u{feff}".contains(c));
        at = source.text.len() - rest.len();
        if rest.starts_with("//") || rest.starts_with("```") {
            at += line_length(rest);
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed = || source.error(Span::new(at, at + 2), "this comment is never closed");
            at += comment.find("*/").ok_or_else(unclosed)? + 4;
        } else {
            return Ok(at);
        }
    }
}

fn scan(source: Source<'_>, at: usize) -> Result<(Kind, usize)> {
    let rest = &source.text[at..];
    let error = |length, cause: &str| source.error(Span::new(at, at + length), cause);
    let refuse = |length, help| {
        Err(error(length, &format!("{} is not part of Minibex", quote(&rest[..length]))).with_help(help))
    };
    if let length @ 1.. = number_length(rest, b"eE") {
        if rest[..length].contains('E') {
            return refuse(length, "write the exponent with a small `e`");
        }
        value::check_size(&rest[..length]).map_err(|cause| error(length, &cause))?;
        return Ok((Kind::Number, length));
    }
    match rest.get(..2).unwrap_or("") {
        "<=" => return Ok((Kind::Relation(Relation::Le), 2)),
        ">=" => return Ok((Kind::Relation(Relation::Ge), 2)),
        "==" => return refuse(2, "write `=`"),
        "**" => return refuse(2, "write `^`"),
        "!=" | "&&" | "||" => return refuse(2, "an .ncsp model has `!=`, `and`, `or` and `not`"),
        _ => {}
    }
    let first = rest.chars().next().unwrap_or(' ');
    let kind = match first {
        '+' | '-' | '*' | '/' | '^' | '\'' | '(' | ')' | '[' | ']' | ',' | ';' | ':' => {
            Kind::Sign(first as u8)
        }
        '−' | '–' => Kind::Sign(b'-'),
        '×' => Kind::Sign(b'*'),
        '’' => Kind::Sign(b'\''),
        '=' => Kind::Relation(Relation::Eq),
        '<' => Kind::Relation(Relation::Lt),
        '>' => Kind::Relation(Relation::Gt),
        '≤' => Kind::Relation(Relation::Le),
        '≥' => Kind::Relation(Relation::Ge),
        'π' => Kind::Name,
        '#' => match rest[1..].bytes().take_while(u8::is_ascii_hexdigit).count() {
            digits @ 1..=16 => return Ok((Kind::Bits, 1 + digits)),
            _ => {
                return refuse(
                    1,
                    "a comment starts with `//`; `#` takes the 16 hexadecimal digits of a float",
                );
            }
        },
        '_' | 'a'..='z' | 'A'..='Z' => {
            let length =
                rest.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
            if length > limits::NAME_BYTES {
                return Err(error(length, &limits::exceeded("bytes in a name", limits::NAME_BYTES)));
            }
            return Ok((word_kind(&rest[..length]), length));
        }
        _ => return refuse(first.len_utf8(), "a name is made of the letters a to z, digits and `_`"),
    };
    Ok((kind, first.len_utf8()))
}

fn word_kind(word: &str) -> Kind {
    let is_lower = |text: &str| text.bytes().all(|byte| byte.is_ascii_lowercase());
    let has_keyword_case = || is_lower(&word[1..]) || word.bytes().all(|byte| byte.is_ascii_uppercase());
    match KEYWORDS.iter().find(|(spelling, _)| spelling.eq_ignore_ascii_case(word)) {
        Some(&(_, keyword)) if has_keyword_case() => Kind::Keyword(keyword),
        _ if word == "in" => Kind::In,
        _ => Kind::Name,
    }
}

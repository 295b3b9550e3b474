//! The tokens of an expression that is not yet a model, for a caller that writes one round it.

use std::ops::Range;

use maxncsp_interval::Relation;

use super::lexer::{Kind, Lexer};
use super::tokens::{RESERVED, Tokens};
use crate::error::Result;
use crate::text::Source;

/// What a token is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// A name that is not reserved, as the language compares it.
    Name(String),
    /// An operator, a bracket or a mark. `==` is `=`.
    Sign(char),
    /// A comparison other than an equality.
    Inequality,
    /// A number, a text or a reserved word.
    Other,
}

/// Each token of `text`, and its bytes. `name` stands for the text in an error.
pub fn outline(text: &str, name: &str) -> Result<Vec<(Piece, Range<usize>)>> {
    let source = Source { name, text };
    let (tokens, mut lexer, mut pieces) = (Tokens::new(source)?, Lexer::new(source), Vec::new());
    loop {
        let token = lexer.next()?;
        let piece = match token.kind {
            Kind::End => return Ok(pieces),
            Kind::Name if !RESERVED.contains(&&*tokens.word(token)) => Piece::Name(tokens.word(token).into()),
            Kind::Sign(sign) => Piece::Sign(sign),
            Kind::Relation(Relation::Eq) => Piece::Sign('='),
            Kind::Relation(_) => Piece::Inequality,
            _ => Piece::Other,
        };
        pieces.push((piece, token.span.start()..token.span.end()));
    }
}

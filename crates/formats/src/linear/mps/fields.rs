//! Cuts an MPS file into lines, and a line into fields: at blanks, or at the columns of the fixed form.

use crate::error::Result;
use crate::text::{Source, Span, line_length};

/// The characters of each field in the fixed form, counted from 0.
const FIXED: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)];
/// Punched cards were numbered from here on.
const CARD_NUMBER: usize = 72;
/// No line has more fields. A comment may.
const MOST_WORDS: usize = 8;

/// The lines that are neither blank nor comments.
pub fn lines(source: Source<'_>) -> impl Iterator<Item = Span> {
    let mut start = 0;
    let all = std::iter::from_fn(move || {
        let line = Span::new(start, start + line_length(source.text.get(start..)?));
        start = line.end() + 1;
        Some(line)
    });
    all.filter(move |&line| {
        let text = source.slice(line);
        !text.trim_start_matches(is_blank).is_empty() && !text.trim_start().starts_with('*')
    })
}

/// DOS ends a file with Ctrl-Z.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == '\u{1a}'
}

/// The span of `part`, which is a slice of the source.
fn span_of(source: Source<'_>, part: &str) -> Span {
    let start = part.as_ptr().addr() - source.text.as_ptr().addr();
    Span::new(start, start + part.len())
}

pub fn words(source: Source<'_>, line: Span) -> Vec<Span> {
    let words = source.slice(line).split(is_blank).filter(|word| !word.is_empty());
    words.take(MOST_WORDS).map(|word| span_of(source, word)).collect()
}

/// The fields of the fixed form that are not blank. A name may hold spaces, and a number may run on.
pub fn fixed(source: Source<'_>, line: Span) -> Result<Vec<(usize, Span)>> {
    let text = source.slice(line);
    let offset = |column: usize| text.char_indices().nth(column).map_or(text.len(), |(offset, _)| offset);
    let stray = |gap: &str| match gap.trim_matches(is_blank) {
        "" => Ok(()),
        text => Err(source.error(span_of(source, text), "this is outside the fields of the fixed form")),
    };
    let (mut fields, mut done) = (Vec::new(), 0);
    for (index, (first, last)) in FIXED.into_iter().enumerate() {
        let (start, mut end) = (offset(first).max(done), offset(last).max(done));
        stray(&text[done..start])?;
        if matches!(index, 2 | 4) && text[start..].starts_with("$ ") {
            return Ok(fields);
        }
        if matches!(index, 3 | 5) && !text[..end].ends_with(is_blank) {
            end += text[end..].find(is_blank).unwrap_or(text.len() - end);
        }
        let field = text[start..end].trim_matches(is_blank);
        if field.contains('\t') {
            stray(field)?;
        }
        fields.extend((!field.is_empty()).then(|| (index, span_of(source, field))));
        done = end;
    }
    stray(&text[done..offset(CARD_NUMBER).max(done)])?;
    Ok(fields)
}

//! From bytes to text, and from a place in the text to a line of a message.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use crate::error::{LoadError, Result, Warning};
use crate::limits;

/// Reads a whole file, or says in plain words why not.
pub fn read_file(path: &Path, limit: u64) -> Result<Vec<u8>, String> {
    let explain = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        _ if path.is_dir() => "it is a folder, not a file".to_owned(),
        _ => error.to_string(),
    };
    let file = File::open(path).map_err(explain)?;
    let size = file.metadata().map_err(explain)?.len();
    let mut bytes = Vec::new();
    if size <= limit {
        bytes.reserve_exact(size as usize + 1);
        // A pipe has no size, so the reading is bounded too.
        file.take(limit + 1).read_to_end(&mut bytes).map_err(explain)?;
    }
    if size.max(bytes.len() as u64) > limit {
        return Err(limits::too_large("the file", limit));
    }
    Ok(bytes)
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and drops the byte-order mark.
pub fn decode(mut bytes: Vec<u8>, name: &str, warnings: &mut Vec<Warning>) -> Result<String> {
    let refuse = |cause| LoadError::new(name, None, cause).with_help("save it as UTF-8 text");
    if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0, 0xfe, 0xff]) {
        return Err(refuse("the file is encoded in UTF-32"));
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked_encoding(&bytes), 0));
    bytes.drain(..mark);
    let text = if encoding == UTF_8 {
        match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => decode_legacy(error.as_bytes(), name, warnings)?,
        }
    } else {
        let mut text = encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or_else(|| refuse("the file is not text, or is damaged UTF-16"))?
            .into_owned();
        text.shrink_to_fit();
        text
    };
    let is_binary = |byte: &&u8| matches!(byte, 1..=8 | 14..=25);
    let head = &text.as_bytes()[..text.len().min(1024)];
    if head.iter().filter(is_binary).count() > 4 + head.len() / 64 {
        return Err(refuse("the file is not text"));
    }
    Ok(text)
}

/// UTF-16 without a mark shows in its zero bytes, which all fall on one side of each pair.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(1024)];
    let zeros = |side: usize| head.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let lopsided = |many: usize, few: usize| many > head.len() / 6 && few <= many / 16;
    match (zeros(0), zeros(1)) {
        (even, odd) if lopsided(odd, even) => UTF_16LE,
        (even, odd) if lopsided(even, odd) => UTF_16BE,
        _ => UTF_8,
    }
}

/// Windows-1252, or UTF-8 into which some of it was pasted.
fn decode_legacy(bytes: &[u8], name: &str, warnings: &mut Vec<Warning>) -> Result<String> {
    // Such a byte may take three in UTF-8, and Western text has few of them.
    let high = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    if (bytes.len() + 2 * high) as u64 > limits::TABLE_BYTES {
        return Err(LoadError::new(name, None, limits::too_large("the decoded file", limits::TABLE_BYTES)));
    }
    let (mut text, mut mixed) = (String::with_capacity(bytes.len() + 2 * high), false);
    for chunk in bytes.utf8_chunks() {
        mixed |= !chunk.valid().is_ascii();
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    let other_script = bytes.windows(4).any(|run| run.iter().all(|byte| !byte.is_ascii()));
    if mixed || other_script {
        let cause = "the encoding is not UTF-8, and was read as Windows-1252; \
                     if names look wrong, save the file as UTF-8";
        warnings.push(Warning::new(name, None, cause));
    }
    Ok(text)
}

/// The text with accents composed, so that it equals the same text typed on another system.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { Cow::Borrowed(text) } else { Cow::Owned(text.nfc().collect()) }
}

/// The length of the line at the start of `text`, without its line end.
pub fn line_length(text: &str) -> usize {
    text.bytes().position(|byte| byte == b'\n' || byte == b'\r').unwrap_or(text.len())
}

/// The number of line ends (LF, CR or CRLF) in `text`.
pub fn line_ends(text: &[u8]) -> usize {
    let ends_line = |i: usize| text[i] == b'\n' || (text[i] == b'\r' && text.get(i + 1) != Some(&b'\n'));
    (0..text.len()).filter(|&i| ends_line(i)).count()
}

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The limits on files keep offsets within 32 bits.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end.max(self.start) }
    }
}

/// A text, and the name that messages give it.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl<'a> Source<'a> {
    pub fn slice(self, span: Span) -> &'a str {
        &self.text[span.start()..span.end()]
    }

    pub fn line(self, span: Span) -> usize {
        1 + line_ends(&self.text.as_bytes()[..span.start()])
    }

    pub fn error(self, span: Span, cause: impl AsRef<str>) -> LoadError {
        let start = self.text[..span.start()].rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let line = &self.text[start..start + line_length(&self.text[start..])];
        let error = LoadError::new(self.name, Some(self.line(span)), cause);
        error.pointing_at(line, span.start() - start, span.end() - span.start())
    }
}

/// The length of the number at the start of `text`, such as `7.`, `.25` or `7e-3`, or 0 if there is none.
pub fn number_length(text: &str, exponent_marks: &[u8]) -> usize {
    let bytes = text.as_bytes();
    let digits = |from: usize| bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits(0);
    if bytes.get(end) == Some(&b'.') && end + digits(end + 1) > 0 {
        end += 1 + digits(end + 1);
    }
    if end > 0 && bytes.get(end).is_some_and(|mark| exponent_marks.contains(mark)) {
        let sign = usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if let exponent @ 1.. = digits(end + 1 + sign) {
            end += 1 + sign + exponent;
        }
    }
    end
}

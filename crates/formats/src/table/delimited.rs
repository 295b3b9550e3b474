//! The rows of a text file, with separators or aligned columns.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::record::{Record, Records};
use crate::error::{LoadError, Result};
use crate::limits::{self, ROW_BYTES};
use crate::text::{Source, line_ends, line_length};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Byte(u8),
    /// Two spaces or more, so that a cell may hold single ones.
    Gaps,
    Spaces,
}

impl Separator {
    /// Those that are tried, the likeliest first.
    pub const GUESSES: [Self; 6] =
        [Self::Byte(b'\t'), Self::Byte(b';'), Self::Byte(b','), Self::Byte(b'|'), Self::Gaps, Self::Spaces];

    pub fn from_text(text: &str) -> Option<Self> {
        match text.as_bytes() {
            b"tab" | b"\\t" | b"\t" => Some(Self::Byte(b'\t')),
            b"space" | b" " => Some(Self::Spaces),
            &[byte] if byte.is_ascii_punctuation() && byte != b'"' => Some(Self::Byte(byte)),
            _ => None,
        }
    }

    /// The separator that the file's own first lines call for.
    pub fn declared_in(text: &str) -> Option<Self> {
        Self::in_first_line(text).or_else(|| nist_preamble(text).map(|_| Self::Spaces))
    }

    /// As `sep=;` declares it.
    fn in_first_line(text: &str) -> Option<Self> {
        let line = text[..line_length(text)].trim_start_matches('"');
        line.get(..4).filter(|start| start.eq_ignore_ascii_case("sep="))?;
        Self::from_text(line.get(4..5)?)
    }
}

/// The length of the description that opens one of NIST's reference data sets. The names of the columns follow
/// its last `Data:`.
fn nist_preamble(text: &str) -> Option<usize> {
    const LABEL: &str = "Data:";
    const LONGEST: usize = 20_000;
    let head = &text[..(0..=text.len().min(LONGEST)).rfind(|&end| text.is_char_boundary(end))?];
    let starts_line = |at: &usize| head[..*at].trim_end_matches(' ').ends_with(['\n', '\r']);
    let label = head.rmatch_indices(LABEL).map(|(at, _)| at).find(starts_line)?;
    ["Dataset Name:", "Certified Values"]
        .iter()
        .all(|words| head[..label].contains(words))
        .then_some(label + LABEL.len())
}

const OPEN_QUOTE: &str = "a quote opens in this row and does not close at the end of a cell";

pub struct TextRecords<'a> {
    source: Source<'a>,
    separator: Separator,
    csv: Reader,
    at: usize,
    line: usize,
    field: Vec<u8>,
    /// The characters of the header line that each column's name covers.
    columns: Vec<Range<usize>>,
    last_line: Range<usize>,
}

impl<'a> TextRecords<'a> {
    pub fn new(source: Source<'a>, separator: Separator) -> Self {
        let byte = if let Separator::Byte(byte) = separator { byte } else { b' ' };
        let csv = ReaderBuilder::new().delimiter(byte).build();
        let declaration = Separator::in_first_line(source.text).map(|_| line_length(source.text));
        let at = declaration.or_else(|| nist_preamble(source.text)).unwrap_or(0);
        Self {
            source,
            separator,
            csv,
            at,
            line: 1 + line_ends(&source.text.as_bytes()[..at]),
            field: vec![0; 256],
            columns: Vec::new(),
            last_line: 0..0,
        }
    }

    fn too_long(&self) -> LoadError {
        LoadError::new(self.source.name, Some(self.line), limits::too_large("this row", ROW_BYTES as u64))
    }

    /// Splits the row at `self.at`. Quotes may carry it past the end of its line, but not past `limit`.
    fn split_delimited(&mut self, separator: u8, limit: usize, record: &mut Record) -> Result<()> {
        let (text, row_start) = (self.source.text, self.at);
        let input = &text.as_bytes()[..limit];
        loop {
            // Spaces before a quote would make it an ordinary character.
            self.at += input[self.at..].iter().take_while(|&&byte| byte == b' ').count();
            let start = self.at;
            if input.get(start) == Some(&b'"') {
                match self.unquote(input) {
                    Some(length) => record.push(&String::from_utf8_lossy(&self.field[..length]), start),
                    None => {
                        record.defect = Some(OPEN_QUOTE);
                        record.push("\"", start);
                        self.at = start + line_length(&text[start..]);
                    }
                }
            } else {
                let is_end = |&byte: &u8| byte == separator || byte == b'\n' || byte == b'\r';
                self.at += input[start..].iter().position(is_end).unwrap_or(limit - start);
                if self.at - start <= ROW_BYTES {
                    record.push(&text[start..self.at], start);
                }
            }
            if self.at - row_start > ROW_BYTES {
                return Err(self.too_long());
            }
            if input.get(self.at) != Some(&separator) {
                return Ok(());
            }
            self.at += 1;
        }
    }

    /// Reads the quoted cell at `self.at` into `self.field`, and gives its length.
    fn unquote(&mut self, input: &[u8]) -> Option<usize> {
        let input = &input[self.at..input.len().min(self.at + ROW_BYTES + 1)];
        let (mut read, mut written) = (0, 0);
        self.csv.reset();
        let end = loop {
            let (result, taken, given) = self.csv.read_field(&input[read..], &mut self.field[written..]);
            (read, written) = (read + taken, written + given);
            match result {
                ReadFieldResult::OutputFull => self.field.resize(self.field.len() * 2, 0),
                ReadFieldResult::Field { .. } => break read - 1,
                ReadFieldResult::InputEmpty | ReadFieldResult::End => break read,
            }
        };
        // The parser forgives a stray quote by swallowing the rows after it, which must not pass unseen.
        let raw = input[..end].trim_ascii_end();
        let quotes = raw.iter().filter(|&&byte| byte == b'"').count();
        let lines = line_ends(raw);
        if quotes % 2 == 1 || (lines > 0 && !raw.ends_with(b"\"")) {
            return None;
        }
        self.at += end;
        self.line += lines;
        Some(written)
    }

    fn split_aligned(&mut self, end: usize, record: &mut Record) {
        let (start, line) = (self.at, &self.source.text[self.at..end]);
        let mut words = words(line, self.separator);
        if self.separator == Separator::Gaps && words.len() < self.columns.len() {
            words = self.place(line, words);
        }
        if !self.columns.is_empty() && words.len() < self.columns.len() {
            record.defect =
                Some("this row has fewer cells than the table has columns, and they do not line up");
        }
        push_words(line, start, words, record);
        self.at = end;
    }

    /// Mends a row with too few cells: either some are empty, or wide ones have closed a gap.
    fn place(&self, line: &str, found: Vec<Range<usize>>) -> Vec<Range<usize>> {
        let mut placed = vec![0..0; self.columns.len()];
        let lines_up = !line.contains('\t')
            && found.iter().zip(characters(line, &found)).all(|(word, span)| {
                let first = self.columns.partition_point(|name| name.end <= span.start);
                let covered = self.columns[first..].iter().take_while(|name| name.start < span.end).count();
                covered == 1 && std::mem::replace(&mut placed[first], word.clone()).is_empty()
            });
        let narrow = words(line, Separator::Spaces);
        match lines_up {
            true => placed,
            false if narrow.len() == self.columns.len() => narrow,
            false => found,
        }
    }
}

impl Records for TextRecords<'_> {
    fn read(&mut self, record: &mut Record) -> Result<bool> {
        let text = self.source.text;
        loop {
            let blank = text.as_bytes()[self.at..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
            self.line += line_ends(&text.as_bytes()[self.at..self.at + blank]);
            self.at += blank;
            if self.at == text.len() {
                return Ok(false);
            }
            let (start, rest) = (self.at, &text[self.at..]);
            if rest.starts_with("```") {
                self.at += line_length(rest);
                continue;
            }
            record.restart(self.line);
            record.is_commented = is_comment(rest.trim_start_matches(' '));
            if let Separator::Byte(separator) = self.separator {
                let limit = if record.is_commented { start + line_length(rest) } else { text.len() };
                self.split_delimited(separator, limit, record)?;
            } else if line_length(rest) > ROW_BYTES {
                return Err(self.too_long());
            } else {
                self.split_aligned(start + line_length(rest), record);
            }
            (self.last_line, record.line_breaks) = (start..self.at, self.line - record.line);
            if !record.is_blank() {
                return Ok(true);
            }
        }
    }

    fn is_aligned(&self) -> bool {
        !matches!(self.separator, Separator::Byte(_))
    }

    fn unaligned(&self, last: &Record) -> Record {
        let mut record = last.clone();
        if self.is_aligned() {
            record.restart(last.line);
            record.is_commented = last.is_commented;
            let line = &self.source.text[self.last_line.clone()];
            push_words(line, self.last_line.start, words(line, self.separator), &mut record);
        }
        record
    }

    fn start_data(&mut self, count: usize) {
        if self.is_aligned() {
            let line = &self.source.text[self.last_line.clone()];
            let names = words(line, self.separator);
            self.columns = characters(line, &names[names.len().saturating_sub(count)..]);
        }
    }
}

fn push_words(line: &str, start: usize, words: Vec<Range<usize>>, record: &mut Record) {
    for word in words {
        let cell = &line[word.clone()];
        let bare = cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"'));
        record.push(bare.unwrap_or(cell), start + word.start);
    }
}

fn is_comment(line: &str) -> bool {
    // A spreadsheet's errors start with the same mark.
    let errors = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
    (line.starts_with('#') && !errors.iter().any(|error| line.starts_with(error)))
        || line.starts_with("//")
        || line.starts_with("% ")
}

/// The bytes that each cell of an aligned line covers.
fn words(line: &str, separator: Separator) -> Vec<Range<usize>> {
    let bytes = line.as_bytes();
    let is_blank = |at: usize| bytes.get(at).is_none_or(|&byte| byte == b' ' || byte == b'\t');
    let is_gap =
        |at| is_blank(at) && (separator == Separator::Spaces || is_blank(at + 1) || bytes[at] == b'\t');
    let (mut words, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        let start = at;
        if bytes[at] == b'"' {
            at += line[at + 1..].find('"').map_or(0, |close| close + 1);
        }
        if !is_blank(start) {
            while !is_gap(at) {
                at += 1;
            }
            words.push(start..at);
        }
        at += 1;
    }
    words
}

/// The same ranges, counted in characters.
fn characters(line: &str, words: &[Range<usize>]) -> Vec<Range<usize>> {
    let (mut byte, mut character) = (0, 0);
    let mut advance = |to: usize| {
        character += line[byte..to].chars().count();
        byte = to;
        character
    };
    words.iter().map(|word| advance(word.start)..advance(word.end)).collect()
}

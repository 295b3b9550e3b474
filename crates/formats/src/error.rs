//! Errors and warnings, and how they read on a terminal.

use std::fmt;

use unicode_width::UnicodeWidthChar;

/// Why a model could not be read.
///
/// `Display` gives the whole message: the place, the cause, the line with a caret, and a likely fix.
/// It holds no control character from the input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadError(Box<Message>);

/// Something that was skipped, ignored or assumed while reading. `Display` gives its place and text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(Message);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Message {
    file: String,
    line: Option<usize>,
    column: Option<usize>,
    cause: String,
    /// The source line, and the carets under it.
    excerpt: Option<(String, String)>,
    help: Option<String>,
    first_row: Option<FirstRow>,
}

/// The first row of a table, as an error about a missing column found it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FirstRow {
    /// The names of its columns.
    Names(Vec<String>),
    /// It holds so many values, and so the table has no header.
    Values(usize),
}

impl LoadError {
    /// The file at fault: the model, one of its tables, or an option such as `--tolerance`.
    #[must_use]
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line at fault, counted from 1. In a workbook it is the row.
    #[must_use]
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The character of that line, counted from 1.
    #[must_use]
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }

    /// The cause, without its place.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.0.cause
    }

    /// A likely fix.
    #[must_use]
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// What the table has, if the cause is a column that it lacks.
    #[doc(hidden)]
    #[must_use]
    pub fn first_row(&self) -> Option<&FirstRow> {
        self.0.first_row.as_ref()
    }

    pub(crate) fn with_first_row(mut self, first_row: FirstRow) -> Self {
        self.0.first_row = Some(first_row);
        self
    }

    pub(crate) fn new(file: &str, line: Option<usize>, cause: impl AsRef<str>) -> Self {
        Self(Box::new(Message::new(file, line, cause.as_ref())))
    }

    /// An error about the `length` bytes that start `offset` bytes into `text`, the line's content.
    pub(crate) fn pointing_at(mut self, text: &str, offset: usize, length: usize) -> Self {
        const BEFORE: usize = 70;
        const AFTER: usize = 50;
        let (before, after) = text.split_at(offset.min(text.len()));
        let count = before.chars().count();
        let mut shown = String::from(if count > BEFORE { "..." } else { "" });
        shown.extend(before.chars().skip(count.saturating_sub(BEFORE)).map(visible));
        let indent: usize = shown.chars().map(width).sum();
        let marked = after.char_indices().take(AFTER).take_while(|&(at, _)| at < length);
        let carets: usize = marked.map(|(_, c)| width(visible(c))).sum();
        shown.extend(after.chars().take(AFTER).map(visible));
        if after.chars().nth(AFTER).is_some() {
            shown.push_str("...");
        }
        self.0.column = Some(count + 1);
        self.0.excerpt = Some((shown, " ".repeat(indent) + &"^".repeat(carets.max(1))));
        self
    }

    pub(crate) fn with_help(mut self, help: impl AsRef<str>) -> Self {
        self.0.help = Some(help.as_ref().chars().map(visible).collect());
        self
    }

    /// Adds to the help, unless that is long already.
    pub(crate) fn with_note(self, note: &str) -> Self {
        match self.help().map(str::to_owned) {
            Some(help) if help.len() > 400 => self,
            Some(help) => self.with_help(format!("{help}; {note}")),
            None => self.with_help(note),
        }
    }

    /// Gives it help, if it has none.
    pub(crate) fn or_help(self, help: &str) -> Self {
        if self.help().is_some() { self } else { self.with_help(help) }
    }

    pub(crate) fn with_optional_help(self, help: Option<String>) -> Self {
        match help {
            Some(help) => self.with_help(help),
            None => self,
        }
    }
}

impl Warning {
    /// The file that it is about.
    #[must_use]
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line that it is about, counted from 1.
    #[must_use]
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The text, without its place.
    #[must_use]
    pub fn message(&self) -> &str {
        &self.0.cause
    }

    pub(crate) fn new(file: &str, line: Option<usize>, cause: impl AsRef<str>) -> Self {
        Self(Message::new(file, line, cause.as_ref()))
    }
}

impl Message {
    fn new(file: &str, line: Option<usize>, cause: &str) -> Self {
        let clean = |text: &str| text.chars().map(visible).take(1_000).collect();
        Self { file: clean(file), line, cause: clean(cause), ..Self::default() }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.file)?;
        for number in [self.line, self.column].into_iter().flatten() {
            write!(out, ":{number}")?;
        }
        write!(out, ": {}", self.cause)?;
        if let (Some(line), Some((text, carets))) = (self.line, &self.excerpt) {
            write!(out, "\n{line:>4} | {text}\n{:>1$} | {carets}", "", line.to_string().len().max(4))?;
        }
        self.help.iter().try_for_each(|help| write!(out, "\nhelp: {help}"))
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl std::error::Error for LoadError {}

pub type Result<T, E = LoadError> = std::result::Result<T, E>;

/// Replaces what would move the cursor, change colours or reorder text.
fn visible(c: char) -> char {
    match c {
        '\t' | '\n' | '\r' => ' ',
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

fn width(c: char) -> usize {
    c.width().unwrap_or(1)
}

//! MPS, fixed and free: the sections of a file, and its rows and columns.

mod bounds;
mod fields;

use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Number, Program, Row};
use crate::error::{LoadError, Result};
use crate::limits;
use crate::logic::Extended;
use crate::text::{Source, Span, composed};
use crate::words::{quote, suggest};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Section {
    Name,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    /// The products of two columns in one row.
    Products,
    /// It concerns the objective alone.
    Skipped,
    Unsupported,
    End,
}

const SECTIONS: [(&str, Section); 20] = [
    ("NAME", Section::Name),
    ("ROWS", Section::Rows),
    ("LAZYCONS", Section::Rows),
    ("USERCUTS", Section::Rows),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::Rhs),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("QCMATRIX", Section::Products),
    ("OBJSENSE", Section::Skipped),
    ("OBJSENCE", Section::Skipped),
    ("OBJNAME", Section::Skipped),
    ("QUADOBJ", Section::Skipped),
    ("QMATRIX", Section::Skipped),
    ("QSECTION", Section::Unsupported),
    ("CSECTION", Section::Unsupported),
    ("SOS", Section::Unsupported),
    ("INDICATORS", Section::Unsupported),
    ("GENCONS", Section::Unsupported),
    ("ENDATA", Section::End),
];

#[derive(Clone, Copy)]
enum Sense {
    AtMost,
    AtLeast,
    Equal,
}

/// What the file says of a row's bounds.
struct Sides {
    sense: Sense,
    rhs: Option<Number>,
    range: Option<Number>,
}

struct Reader<'a> {
    program: Program<'a>,
    source: Source<'a>,
    is_fixed: bool,
    /// Each row's place in the program. The objective and other free rows have none.
    rows: FxHashMap<String, Option<usize>>,
    sides: Vec<Sides>,
    entries: FxHashSet<(usize, usize)>,
    /// The name of the first set of right sides, of ranges and of bounds.
    sets: FxHashMap<Section, &'a str>,
    column: Option<usize>,
    is_integer: bool,
    product_row: Option<usize>,
}

/// A file does not say which form it has. If it fits neither, the one that reads further is the likelier.
pub fn read(source: Source<'_>) -> Result<Program<'_>> {
    let attempt = |is_fixed| {
        let (rows, sides, entries, sets, column, is_integer, product_row) = Default::default();
        let program = Program::new(source);
        Reader { program, source, is_fixed, rows, sides, entries, sets, column, is_integer, product_row }
            .file()
    };
    attempt(true)
        .or_else(|fixed| attempt(false).map_err(|free| if fixed.line() > free.line() { fixed } else { free }))
}

impl<'a> Reader<'a> {
    fn file(mut self) -> Result<Program<'a>> {
        let (mut section, mut last) = (None, Span::default());
        for line in fields::lines(self.source) {
            let words = fields::words(self.source, line);
            last = line;
            if let Some(next) = self.header(line, &words, section)? {
                if next == Section::End {
                    return self.finish();
                }
                section = Some(next);
                continue;
            }
            match section {
                Some(Section::Rows) => self.row(&self.fields(line, words, None)?, line)?,
                Some(Section::Columns) if self.marker(&words)? => {}
                Some(Section::Columns) => self.entries(line, words)?,
                Some(section @ (Section::Rhs | Section::Ranges)) => self.sides(section, line, words)?,
                Some(Section::Bounds) => self.bound(line, words)?,
                Some(Section::Products) => self.product(&self.fields(line, words, None)?, line)?,
                Some(Section::Skipped) => {}
                None | Some(Section::Name | Section::Unsupported | Section::End) => {
                    return Err(self.source.error(words[0], "expected the section ROWS"));
                }
            }
        }
        Err(self.source.error(last, "the file ends without ENDATA").with_help("it may have been cut short"))
    }

    /// The section that the line starts, if any.
    fn header(&mut self, line: Span, words: &[Span], current: Option<Section>) -> Result<Option<Section>> {
        let word = self.source.slice(words[0]);
        let is_indented = words[0].start() > line.start();
        let section = SECTIONS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|known| known.1);
        // Some writers do not indent their data, and a set of right sides is often called RHS.
        let is_header = match section {
            Some(Section::Name) => self.rows.is_empty(),
            _ => words.len() == 1 || (words.len() == 2 && !is_indented),
        };
        match section.filter(|_| is_header) {
            Some(Section::Products) => {
                let name =
                    words.get(1).ok_or_else(|| self.source.error(line, "expected the name of a row"))?;
                self.product_row = self.known_row(*name)?;
            }
            Some(Section::Unsupported) if words.len() == 2 && self.known_row(words[1]) == Ok(None) => {
                return Ok(Some(Section::Skipped));
            }
            Some(Section::Unsupported) => {
                return Err(self.source.error(words[0], format!("the section {word} is not supported")));
            }
            None if words.len() == 1 && !is_indented && current != Some(Section::Skipped) => {
                let error = self.source.error(words[0], format!("{} is not a section of MPS", quote(word)));
                return Err(error.with_optional_help(suggest(word, SECTIONS.map(|known| known.0))));
            }
            _ => {}
        }
        Ok(section.filter(|_| is_header))
    }

    /// The fields of a line. In the fixed form, the one at `optional` is listed even if it is blank.
    fn fields(&self, line: Span, mut words: Vec<Span>, optional: Option<usize>) -> Result<Vec<Span>> {
        if !self.is_fixed {
            let comment = words.iter().skip(2).position(|&word| self.source.slice(word) == "$");
            words.truncate(comment.map_or(words.len(), |place| place + 2));
            return Ok(words);
        }
        let mut fields = fields::fixed(self.source, line)?;
        if let Some(optional) = optional
            && let Err(place) = fields.binary_search_by_key(&optional, |field| field.0)
        {
            fields.insert(place, (optional, Span::new(line.start(), line.start())));
        }
        match fields.windows(2).find(|pair| pair[1].0 != pair[0].0 + 1) {
            Some(pair) => Err(self.source.error(pair[1].1, "the field before this one is blank")),
            None => Ok(fields.into_iter().map(|field| field.1).collect()),
        }
    }

    fn malformed(&self, line: Span, expected: &str) -> LoadError {
        self.source.error(line, format!("expected {expected}"))
    }

    fn row(&mut self, fields: &[Span], line: Span) -> Result<()> {
        let &[kind, span] = fields else { return Err(self.malformed(line, "a row's type and its name")) };
        let sense = match self.source.slice(kind) {
            "N" | "n" => None,
            "L" | "l" => Some(Sense::AtMost),
            "G" | "g" => Some(Sense::AtLeast),
            "E" | "e" => Some(Sense::Equal),
            _ => return Err(self.source.error(kind, "a row's type is N, L, G or E")),
        };
        let name = self.program.name(span)?;
        if self.rows.contains_key(&name) {
            return Err(self.source.error(span, format!("there is already a row {}", quote(&name))));
        }
        if self.rows.len() > limits::STATEMENTS {
            return Err(self.source.error(span, limits::exceeded("constraints", limits::STATEMENTS)));
        }
        let place = match sense {
            Some(sense) => {
                self.sides.push(Sides { sense, rhs: None, range: None });
                let (low, high) = (Extended::MinusInfinity, Extended::PlusInfinity);
                Some(self.program.add_row(Row { name: name.clone(), span, terms: Vec::new(), low, high })?)
            }
            None if self.rows.len() == self.sides.len() => {
                self.program.note_objective(span);
                None
            }
            None => {
                self.program.note(span, "further rows of type N have no bound, and are left out");
                None
            }
        };
        self.rows.insert(name, place);
        Ok(())
    }

    fn known_row(&self, span: Span) -> Result<Option<usize>> {
        let name = self.source.slice(span);
        self.rows.get(&*composed(name)).copied().ok_or_else(|| {
            let error = self.source.error(span, format!("ROWS lists no row {}", quote(name)));
            error.with_optional_help(suggest(name, self.rows.keys().map(String::as_str)))
        })
    }

    fn known_column(&self, span: Span) -> Result<usize> {
        self.program.known_column(span).ok_or_else(|| {
            let (name, columns) = (self.source.slice(span), self.program.columns.iter());
            let error = self.source.error(span, format!("COLUMNS lists no column {}", quote(name)));
            error.with_optional_help(suggest(name, columns.map(|column| column.name.as_str())))
        })
    }

    /// Whether the line starts or ends a run of integer columns.
    fn marker(&mut self, words: &[Span]) -> Result<bool> {
        let text = |span| self.source.slice(span).trim_matches(['\'', '"']).to_ascii_uppercase();
        let &[.., marker, kind] = words else { return Ok(false) };
        if text(marker) != "MARKER" || self.rows.contains_key(self.source.slice(marker)) {
            return Ok(false);
        }
        self.is_integer = match text(kind).as_str() {
            "INTORG" => true,
            "INTEND" => false,
            _ => return Err(self.source.error(kind, "only the markers 'INTORG' and 'INTEND' are supported")),
        };
        Ok(true)
    }

    fn entries(&mut self, line: Span, words: Vec<Span>) -> Result<()> {
        let fields = self.fields(line, words, Some(1))?;
        let malformed =
            |reader: &Self| reader.malformed(line, "a column, and one or two rows with a number each");
        let column = match fields[..] {
            [name, _, _] | [name, _, _, _, _] if name.start() < name.end() => self.program.column(name)?,
            [_, _, _] | [_, _, _, _, _] => self.column.ok_or_else(|| malformed(self))?,
            _ => return Err(malformed(self)),
        };
        self.column = Some(column);
        self.program.columns[column].is_integer |= self.is_integer;
        for pair in fields[1..].chunks_exact(2) {
            let (row, coefficient) = (self.known_row(pair[0])?, self.program.number(pair[1])?);
            let Some(row) = row else { continue };
            if !self.entries.insert((row, column)) {
                let name = quote(&self.program.columns[column].name);
                return Err(self.source.error(pair[0], format!("{name} already has a number in this row")));
            }
            let term = self.program.term(coefficient, [Some(column), None])?;
            self.program.rows[row].terms.push(term);
        }
        Ok(())
    }

    fn product(&mut self, fields: &[Span], line: Span) -> Result<()> {
        let &[a, b, number] = fields else { return Err(self.malformed(line, "two columns and a number")) };
        let columns = [Some(self.known_column(a)?), Some(self.known_column(b)?)];
        let coefficient = self.program.number(number)?;
        let term = self.program.term(coefficient, columns)?;
        if let Some(row) = self.product_row {
            self.program.rows[row].terms.push(term);
        }
        Ok(())
    }
}

//! Point clouds: the vertices of a `.ply` file, and the points of a `.pcd` file.

mod encoding;
mod pcd;
mod ply;

use std::borrow::Cow;

use encoding::{Encoding, NumberType};

use super::cells::{Origin, Table};
use super::header::Header;
use super::record::{Record, Records, Storage};
use super::{Request, body, check_columns, number};
use crate::error::{LoadError, Result, Warning};
use crate::limits::{self, ROW_BYTES};
use crate::words::quote;

/// Properties of one element. Descriptors of a point's surroundings have up to a few thousand.
const MOST_PROPERTIES: usize = 16_384;

struct Property {
    name: String,
    number: NumberType,
    /// For a list, the type of its length. A list is no column.
    length: Option<NumberType>,
}

/// So many items with the same properties.
#[derive(Default)]
struct Element {
    count: usize,
    properties: Vec<Property>,
}

/// A file, from some place on.
struct Input<'a> {
    name: &'a str,
    bytes: Cow<'a, [u8]>,
    at: usize,
    /// The line that was read last. Among binary points, the point.
    line: usize,
}

impl Input<'_> {
    fn error(&self, cause: impl AsRef<str>) -> LoadError {
        LoadError::new(self.name, Some(self.line), cause)
    }

    /// The next line that is not blank. Only its own end is taken, since binary data may follow.
    fn next_line(&mut self) -> Result<Option<String>> {
        while self.at < self.bytes.len() {
            let rest = &self.bytes[self.at..];
            let length = rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(rest.len());
            self.at +=
                length + rest[length..].len().min(if rest[length..].starts_with(b"\r\n") { 2 } else { 1 });
            self.line += 1;
            if length > ROW_BYTES {
                return Err(self.error(limits::too_large("this row", ROW_BYTES as u64)));
            }
            let line = String::from_utf8_lossy(&rest[..length]);
            let line = line.trim_matches(|c: char| c.is_whitespace() || "\0\u{1a}\u{feff}".contains(c));
            if !line.is_empty() {
                return Ok(Some(line.to_owned()));
            }
        }
        Ok(None)
    }

    fn header_line(&mut self) -> Result<String> {
        self.next_line()?.ok_or_else(|| self.error("the file ends inside its header"))
    }

    fn count(&self, word: &str) -> Result<usize> {
        word.parse().map_err(|_| self.error(format!("{} is not a count", quote(word))))
    }
}

/// What a header says.
struct Layout {
    encoding: Encoding,
    /// The elements that come before the points.
    skipped: Vec<Element>,
    points: Element,
    /// Nothing should follow the points.
    is_last: bool,
}

pub struct Cloud<'a> {
    input: Input<'a>,
    layout: Layout,
    /// For each column, whether its cells are needed.
    is_used: Vec<bool>,
    /// Given as the first row.
    names: Option<Record>,
    points_read: usize,
    scratch: String,
}

impl<'a> Cloud<'a> {
    /// Reads the header, if the bytes start as a point cloud does.
    pub fn open(bytes: &'a [u8], name: &'a str) -> Result<Option<Self>> {
        let head = String::from_utf8_lossy(&bytes[..bytes.len().min(8_192)]);
        let lines = head.split(['\r', '\n']).filter(|line| !line.starts_with('#'));
        let words: Vec<&str> = lines.filter_map(|line| line.split_whitespace().next()).take(12).collect();
        let mut input = Input { name, bytes: bytes.into(), at: 0, line: 0 };
        let layout = match words[..] {
            ["ply", ..] if words.contains(&"format") => ply::header(&mut input)?,
            ["VERSION" | "FIELDS", ..] if words.contains(&"SIZE") && words.contains(&"TYPE") => {
                pcd::header(&mut input)?
            }
            _ => return Ok(None),
        };
        Ok(Some(Self {
            input,
            layout,
            is_used: Vec::new(),
            names: None,
            points_read: 0,
            scratch: String::new(),
        }))
    }

    pub fn read(mut self, request: &Request<'_>, warnings: &mut Vec<Warning>) -> Result<Table> {
        if request.separator.is_some() || request.header.is_some() || request.has_no_header {
            return Err(request
                .model
                .error(request.span, "this is a point cloud, which states its own layout"));
        }
        let (name, mut names) = (self.input.name, Record::default());
        let columns = self.layout.points.properties.iter().filter(|property| property.length.is_none());
        columns.for_each(|property| names.push(&property.name, 0));
        let header = Header::new(names.clone(), request);
        check_columns(&header, name, request)?;
        for element in
            std::mem::take(&mut self.layout.skipped).iter().filter(|element| !element.properties.is_empty())
        {
            (0..element.count).try_for_each(|_| self.item(element, &mut Record::default()))?;
        }
        self.is_used = vec![false; names.len()];
        header.positions().for_each(|position| self.is_used[position] = true);
        self.names = Some(names);
        body::read(&mut self, name, Origin::Cloud, header, request, warnings)
    }

    fn item(&mut self, element: &Element, record: &mut Record) -> Result<()> {
        match self.layout.encoding {
            Encoding::Text => self.text_item(element, record),
            Encoding::Binary { is_big_endian } => {
                record.restart(self.points_read + 1);
                self.binary_item(element, is_big_endian, record).ok_or_else(|| self.cut_short())
            }
        }
    }

    fn cut_short(&self) -> LoadError {
        let cause = format!("the file ends too soon, after {} of its points", self.points_read);
        LoadError::new(self.input.name, None, cause).with_help("it is cut short, or its header is wrong")
    }

    fn text_item(&mut self, element: &Element, record: &mut Record) -> Result<()> {
        let line = self.input.next_line()?.ok_or_else(|| self.cut_short())?;
        let mut words = line.split_whitespace();
        let miscounted = |how| self.input.error(format!("this row has {how} numbers than the header states"));
        record.restart(self.input.line);
        for property in &element.properties {
            let word = words.next().ok_or_else(|| miscounted("fewer"))?;
            if property.length.is_some() {
                let length = self.input.count(word)?;
                (words.by_ref().take(length).count() == length)
                    .then_some(())
                    .ok_or_else(|| miscounted("fewer"))?;
            } else {
                let storage = Storage { is_number: number::plain(word).is_some(), ..Storage::default() };
                record.push_stored(if word == "-nan" { "NaN" } else { word }, 0, storage);
            }
        }
        words.next().map_or(Ok(()), |_| Err(miscounted("more")))
    }

    fn binary_item(&mut self, element: &Element, is_big_endian: bool, record: &mut Record) -> Option<()> {
        for property in &element.properties {
            let stored = property.length.unwrap_or(property.number);
            let bits = stored.bits(self.input.bytes.get(self.input.at..)?, is_big_endian)?;
            self.input.at += stored.size();
            if property.length.is_some() {
                let size = usize::try_from(bits).ok()?.checked_mul(property.number.size())?;
                self.input.at =
                    self.input.at.checked_add(size).filter(|&end| end <= self.input.bytes.len())?;
                continue;
            }
            self.scratch.clear();
            let is_number =
                self.is_used.get(record.len()) == Some(&true) && stored.spell(bits, &mut self.scratch);
            record.push_stored(&self.scratch, 0, Storage { is_number, ..Storage::default() });
        }
        Some(())
    }

    fn check_end(&mut self) -> Result<()> {
        let has_more = match self.layout.encoding {
            _ if !self.layout.is_last => false,
            Encoding::Text => self.input.next_line()?.is_some(),
            // Some writers end the file with a line break.
            Encoding::Binary { .. } => self.input.bytes.len() - self.input.at > 2,
        };
        let cause = format!("the file goes on after the {} points that its header states", self.points_read);
        if has_more { Err(LoadError::new(self.input.name, None, cause)) } else { Ok(()) }
    }
}

impl Records for Cloud<'_> {
    fn read(&mut self, record: &mut Record) -> Result<bool> {
        if let Some(names) = self.names.take() {
            *record = names;
            return Ok(true);
        }
        if self.points_read == self.layout.points.count {
            return self.check_end().map(|()| false);
        }
        let points = std::mem::take(&mut self.layout.points);
        self.item(&points, record)?;
        (self.layout.points, self.points_read) = (points, self.points_read + 1);
        Ok(true)
    }

    fn start_data(&mut self, _names: usize) {}
}

//! The rows of an `.xlsx` sheet.

use std::fmt::{Display, Write};
use std::io::{self, Cursor, Read};

use calamine::{Cell, DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxCellReader};
use zip::ZipArchive;

use super::record::{Record, Records};
use crate::error::{LoadError, Result, quote};
use crate::limits::{self, ROW_BYTES, TABLE_BYTES, WORKBOOK_STYLE_BYTES, WORKBOOK_TEXT_BYTES};

const MOST_COLUMNS: usize = 16_384;

pub struct Workbook<'a> {
    name: &'a str,
    book: Xlsx<Cursor<&'a [u8]>>,
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], name: &'a str) -> Result<Self> {
        check_unpacked_size(bytes, name)?;
        Ok(Self { name, book: Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(name, error))? })
    }

    /// The names of the sheets that hold cells, each with whether it is visible.
    pub fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = self.book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    pub fn records(&mut self, sheet: &str) -> Result<SheetRecords<'_, 'a>> {
        let name = self.name;
        let mut cells = self.book.worksheet_cells_reader(sheet).map_err(|error| damaged(name, error))?;
        let ahead = cells.next_cell().map_err(|error| damaged(name, error))?;
        Ok(SheetRecords { name, cells, ahead, scratch: String::new(), gaps: 0 })
    }
}

fn damaged(name: &str, error: impl Display) -> LoadError {
    LoadError::new(name, None, format!("this is not an .xlsx workbook, or it is damaged: {error}"))
        .with_help("save it again as .xlsx or CSV")
}

/// Unpacks every part that may be read once, because the sizes that an archive states may be false.
fn check_unpacked_size(bytes: &[u8], name: &str) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(name, error))?;
    let refuse = |cause: String| Err(LoadError::new(name, None, cause).with_help("save the sheet as CSV"));
    let mut total = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(name, error))?;
        let path = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        let ends_in = |ends: &[&str]| ends.iter().any(|end| path.ends_with(end));
        let own_limit = match () {
            () if ends_in(&["sharedstrings.xml"]) => WORKBOOK_TEXT_BYTES,
            () if ends_in(&["styles.xml", "workbook.xml", ".rels"]) => WORKBOOK_STYLE_BYTES,
            () => TABLE_BYTES,
        };
        let (room, mut styles) = (own_limit.min(TABLE_BYTES - total), Vec::new());
        let size = match part.size() {
            stated if stated > room => Ok(stated),
            _ if ends_in(&["styles.xml"]) => io::copy(&mut part.take(room + 1), &mut styles),
            _ => io::copy(&mut part.take(room + 1), &mut io::sink()),
        };
        let size = size.map_err(|error| damaged(name, error))?;
        total = total.saturating_add(size);
        if total > TABLE_BYTES {
            return refuse(limits::too_large("the unpacked workbook", TABLE_BYTES));
        }
        if size > own_limit {
            return refuse(limits::too_large(&format!("the unpacked part {}", quote(&path)), own_limit));
        }
        check_styles(&styles).or_else(refuse)?;
    }
    Ok(())
}

fn check_styles(xml: &[u8]) -> Result<(), String> {
    let tags = || xml.split(|&byte| byte == b'<');
    let is_format = |tag: &&[u8]| {
        tag.split(|byte| b" \t\r\n/>".contains(byte)).next().is_some_and(|name| name.ends_with(b"xf"))
    };
    if tags().filter(is_format).count() > limits::WORKBOOK_FORMATS {
        return Err(limits::exceeded("cell formats", limits::WORKBOOK_FORMATS));
    }
    match tags().any(|tag| tag.len() > limits::STYLE_TAG_BYTES) {
        true => Err(limits::exceeded("bytes in one style", limits::STYLE_TAG_BYTES)),
        false => Ok(()),
    }
}

pub struct SheetRecords<'book, 'a> {
    name: &'a str,
    cells: XlsxCellReader<'book, Cursor<&'a [u8]>>,
    ahead: Option<Cell<DataRef<'book>>>,
    scratch: String,
    /// The empty cells filled in so far. A few bytes of a sheet can ask for thousands.
    gaps: usize,
}

impl Records for SheetRecords<'_, '_> {
    fn read(&mut self, record: &mut Record) -> Result<bool> {
        while let Some((row, _)) = self.ahead.as_ref().map(Cell::get_position) {
            record.restart(row as usize + 1);
            while let Some(cell) = self.ahead.take_if(|cell| cell.get_position().0 == row) {
                self.ahead = self.cells.next_cell().map_err(|error| damaged(self.name, error))?;
                let column = cell.get_position().1 as usize;
                if *cell.get_value() == DataRef::Empty {
                    continue;
                }
                if column < record.len() || column >= MOST_COLUMNS {
                    return Err(damaged(self.name, format!("row {} has a cell out of place", record.line)));
                }
                self.gaps += column - record.len();
                if self.gaps > limits::ROW_STEPS {
                    return Err(LoadError::new(
                        self.name,
                        None,
                        limits::exceeded("empty cells", limits::ROW_STEPS),
                    ));
                }
                while record.len() < column {
                    record.push("", 0, false);
                }
                let is_number = spell(cell.get_value(), &mut self.scratch);
                record.push(&self.scratch, 0, is_number);
                if record.bytes() > ROW_BYTES {
                    let cause = limits::too_large("this row", ROW_BYTES as u64);
                    return Err(LoadError::new(self.name, Some(record.line), cause));
                }
            }
            record.is_commented = record.cell(0).starts_with("# ");
            if !record.is_blank() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Writes a cell as text, and says whether it is a number. A float's text is the shortest that gives it.
fn spell(value: &DataRef<'_>, out: &mut String) -> bool {
    out.clear();
    let _ = match value {
        DataRef::Int(number) => write!(out, "{number}"),
        DataRef::Float(number) if *number == 0.0 || (1e-7..1e21).contains(&number.abs()) => {
            write!(out, "{number}")
        }
        DataRef::Float(number) => write!(out, "{number:e}"),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            out.write_str(text)
        }
        DataRef::SharedString(text) => out.write_str(text),
        DataRef::Bool(truth) => out.write_str(if *truth { "TRUE" } else { "FALSE" }),
        DataRef::Error(error) => write!(out, "{error}"),
        DataRef::DateTime(time) if (0.0..3e6).contains(&time.as_f64()) => match time.to_ymd_hms_milli() {
            (.., hour, minute, second, _) if time.as_f64() < 1.0 => {
                write!(out, "{hour:02}:{minute:02}:{second:02}")
            }
            (year, month, day, 0, 0, 0, _) => write!(out, "{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                write!(out, "{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        DataRef::DateTime(_) => out.write_str("a date"),
        DataRef::Empty => Ok(()),
    };
    matches!(value, DataRef::Int(_)) || matches!(value, DataRef::Float(number) if number.is_finite())
}

/// A cell's address, such as `AB12`.
pub fn address(column: usize, row: usize) -> String {
    let (mut address, mut rest) = (row.to_string(), column + 1);
    while rest > 0 {
        address.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    address
}

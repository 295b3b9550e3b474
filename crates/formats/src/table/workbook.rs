//! The rows of an `.xlsx` sheet.

use std::fmt::{self, Display, Write};
use std::io::{self, Cursor, Read};

use calamine::{
    DataRef, Dimensions, ExcelDateTime, ExcelDateTimeType, Reader, SheetType, SheetVisible, Xlsx,
    XlsxCellFormulaMetadataRecord, XlsxCellReader, XlsxFormulaMetadata,
};
use rustc_hash::FxHashMap;
use zip::ZipArchive;

use super::merged::{MergeDetector, MergedRanges};
use super::record::{Record, Records, SavedResult, Storage};
use crate::error::{LoadError, Result};
use crate::limits::{self, ROW_BYTES, TABLE_BYTES, WORKBOOK_STYLE_BYTES, WORKBOOK_TEXT_BYTES};
use crate::words::quote;

pub const MOST_COLUMNS: usize = 16_384;

pub struct Workbook<'a> {
    name: &'a str,
    book: Xlsx<Cursor<&'a [u8]>>,
    saved_results: SavedResult,
    has_merged_cells: bool,
    /// By sheet. They come after the cells, so finding them takes a pass of its own.
    merged: FxHashMap<String, Vec<Dimensions>>,
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], name: &'a str) -> Result<Self> {
        let mut merges = MergeDetector::default();
        let saved_results = inspect_parts(bytes, name, &mut merges)?;
        let book = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(name, error))?;
        Ok(Self { name, book, saved_results, has_merged_cells: merges.found, merged: FxHashMap::default() })
    }

    /// The names of the sheets that hold cells, each with whether it is visible.
    pub fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = self.book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    pub fn records(&mut self, sheet: &str) -> Result<SheetRecords<'_, 'a>> {
        let (name, is_1904) = (self.name, self.book.has_1904_epoch());
        if self.has_merged_cells && !self.merged.contains_key(sheet) {
            let ranges = self.book.merge_cells_by_sheet_name(sheet).map_err(|error| damaged(name, error))?;
            self.merged.insert(sheet.to_owned(), ranges);
        }
        let (merged, saved_results) =
            (MergedRanges::new(self.merged.get(sheet).map_or(&[], Vec::as_slice)), self.saved_results);
        let mut cells = self.book.worksheet_cells_reader(sheet).map_err(|error| damaged(name, error))?;
        let ahead = cells.next_cell_with_formula_metadata().map_err(|error| damaged(name, error))?;
        Ok(SheetRecords {
            name,
            cells,
            ahead,
            merged,
            saved_results,
            is_1904,
            scratch: String::new(),
            gaps: 0,
        })
    }
}

fn damaged(name: &str, error: impl Display) -> LoadError {
    LoadError::new(name, None, format!("this is not an .xlsx workbook, or it is damaged: {error}"))
        .with_help("save it again as .xlsx or CSV")
}

/// Unpacks every part that may be read once, because the sizes that an archive states may be false.
/// Gives what the results saved with its formulas are worth.
fn inspect_parts(bytes: &[u8], name: &str, merges: &mut MergeDetector) -> Result<SavedResult> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(name, error))?;
    let refuse = |cause: String| Err(LoadError::new(name, None, cause).with_help("save the sheet as CSV"));
    let (mut total, mut saved_results) = (0, SavedResult::Calculated);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(name, error))?;
        let path = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        let ends_in = |ends: &[&str]| ends.iter().any(|end| path.ends_with(end));
        let own_limit = match () {
            () if ends_in(&["sharedstrings.xml"]) => WORKBOOK_TEXT_BYTES,
            () if ends_in(&["styles.xml", "workbook.xml", ".rels"]) => WORKBOOK_STYLE_BYTES,
            () => TABLE_BYTES,
        };
        let (room, mut xml) = (own_limit.min(TABLE_BYTES - total), Vec::new());
        let size = match part.size() {
            stated if stated > room => Ok(stated),
            _ if ends_in(&["styles.xml", "workbook.xml"]) => io::copy(&mut part.take(room + 1), &mut xml),
            _ => io::copy(&mut part.take(room + 1), merges),
        };
        let size = size.map_err(|error| damaged(name, error))?;
        total = total.saturating_add(size);
        if total > TABLE_BYTES {
            return refuse(limits::too_large("the unpacked workbook", TABLE_BYTES));
        }
        if size > own_limit {
            return refuse(limits::too_large(&format!("the unpacked part {}", quote(&path)), own_limit));
        }
        if ends_in(&["styles.xml"]) {
            if let Err(cause) = check_styles(&xml) {
                return refuse(cause);
            }
        } else if asks_for_calculation(&String::from_utf8_lossy(&xml)) {
            saved_results = SavedResult::Stale;
        }
    }
    Ok(saved_results)
}

/// Libraries that write formulas without calculating them set the first of these.
fn asks_for_calculation(workbook: &str) -> bool {
    let settings = workbook.split('<').filter(|tag| tag.contains("calcPr")).flat_map(str::split_whitespace);
    settings
        .map(|setting| setting.replace(['"', '\'', '/', '>'], ""))
        .any(|setting| matches!(&*setting, "fullCalcOnLoad=1" | "fullCalcOnLoad=true" | "calcMode=manual"))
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
    ahead: Option<XlsxCellFormulaMetadataRecord<'book>>,
    merged: MergedRanges,
    saved_results: SavedResult,
    is_1904: bool,
    scratch: String,
    /// The empty cells filled in so far. A few bytes of a sheet can ask for thousands.
    gaps: usize,
}

impl SheetRecords<'_, '_> {
    fn read_row(&mut self, row: u32, record: &mut Record) -> Result<()> {
        record.restart(row as usize + 1);
        while let Some(cell) = self.ahead.take_if(|cell| cell.pos.0 == row) {
            self.ahead =
                self.cells.next_cell_with_formula_metadata().map_err(|error| damaged(self.name, error))?;
            let (column, is_empty) = (cell.pos.1 as usize, cell.value == DataRef::Empty);
            if is_empty && cell.formula.is_none() {
                continue;
            }
            if column < record.len() || column >= MOST_COLUMNS {
                return Err(damaged(self.name, format!("row {} has a cell out of place", record.line)));
            }
            self.gaps += column - record.len();
            while record.len() < column {
                record.push("", 0);
            }
            if let Some(
                XlsxFormulaMetadata::Normal { formula } | XlsxFormulaMetadata::Shared { formula, .. },
            ) = &cell.formula
            {
                record.has_aggregate |= is_aggregate(formula, column, record.line);
            }
            let formula =
                cell.formula.map(|_| if is_empty { SavedResult::Absent } else { self.saved_results });
            let is_number = spell(&cell.value, self.is_1904, &mut self.scratch);
            record.push_stored(&self.scratch, 0, Storage { is_number, is_merged: false, formula });
            self.check_size(record)?;
        }
        Ok(())
    }

    fn check_size(&self, record: &Record) -> Result<()> {
        if self.gaps > limits::ROW_STEPS {
            return Err(LoadError::new(self.name, None, limits::exceeded("empty cells", limits::ROW_STEPS)));
        }
        if record.bytes() > ROW_BYTES {
            let cause = limits::too_large("this row", ROW_BYTES as u64);
            return Err(LoadError::new(self.name, Some(record.line), cause));
        }
        Ok(())
    }
}

impl Records for SheetRecords<'_, '_> {
    fn read(&mut self, record: &mut Record) -> Result<bool> {
        while let Some(row) = self.ahead.as_ref().map(|cell| cell.pos.0) {
            self.read_row(row, record)?;
            // A row with nothing of its own only makes the merged cells above it taller.
            if !record.is_blank() {
                self.gaps += self.merged.fill(record);
                self.check_size(record)?;
                record.is_commented = record.cell(0).starts_with("# ");
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn start_data(&mut self, _names: usize) {
        self.merged.fills_across = true;
    }
}

/// Whether a formula takes a range of its own column that ends above it, as `AVERAGE(B2:B9)` in `B11` does.
fn is_aggregate(formula: &str, column: usize, line: usize) -> bool {
    let line_of = |reference: &str| {
        let digits = reference.trim_start_matches(|c: char| c.is_ascii_uppercase() || c == '$');
        let line = digits.parse().ok()?;
        (reference.replace('$', "") == address(column, line)).then_some(line)
    };
    let terms = formula.split(|c: char| !c.is_ascii_alphanumeric() && !"$:!".contains(c));
    let mut ranges = terms.filter_map(|term| term.split_once(':'));
    ranges.any(|(first, last)| line_of(first).is_some() && line_of(last).is_some_and(|last| last < line))
}

/// Writes a cell as text, and says whether it is a number. A float's text is the shortest that gives it.
fn spell(value: &DataRef<'_>, is_1904: bool, out: &mut String) -> bool {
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
        DataRef::DateTime(time) => spell_time(time, is_1904, out),
        DataRef::Empty => Ok(()),
    };
    matches!(value, DataRef::Int(_)) || matches!(value, DataRef::Float(number) if number.is_finite())
}

/// Writes `2024-01-31`, `2024-01-31 08:30:00.250`, `08:30:00`, or for a duration `36:00:00`.
fn spell_time(time: &ExcelDateTime, is_1904: bool, out: &mut String) -> fmt::Result {
    const DAY: u64 = 86_400_000;
    let days = time.as_f64();
    if !(-3e6..3e6).contains(&days) {
        return out.write_str("a date");
    }
    let mut milliseconds = (days.abs() * DAY as f64).round() as u64;
    if days < 0.0 {
        out.push('-');
    } else if !time.is_duration() && days >= 1.0 {
        let date = ExcelDateTime::new((milliseconds / DAY) as f64, ExcelDateTimeType::DateTime, is_1904);
        let (year, month, day, ..) = date.to_ymd_hms_milli();
        write!(out, "{year}-{month:02}-{day:02}")?;
        milliseconds %= DAY;
        if milliseconds == 0 {
            return Ok(());
        }
        out.push(' ');
    }
    let (seconds, fraction) = (milliseconds / 1000, milliseconds % 1000);
    write!(out, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
    if fraction == 0 { Ok(()) } else { write!(out, ".{fraction:03}") }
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

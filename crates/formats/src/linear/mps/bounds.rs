//! The sections RHS, RANGES and BOUNDS.

use maxncsp_interval::BinaryOp;

use super::{Reader, Section, Sense, Sides};
use crate::error::Result;
use crate::linear::program::{Number, Program};
use crate::logic::Extended::{self, Finite, MinusInfinity, PlusInfinity};
use crate::text::Span;
use crate::words::quote;

impl<'a> Reader<'a> {
    /// A section may offer several sets to choose from.
    fn is_first_set(&mut self, section: Section, set: Option<Span>) -> bool {
        let Some(set) = set.filter(|set| set.start() < set.end()) else { return true };
        let name = self.source.slice(set);
        let is_first = *self.sets.entry(section).or_insert(name) == name;
        if !is_first {
            self.program.note(set, "only the first set of a section is read, and this is another");
        }
        is_first
    }

    /// A line of RHS or RANGES.
    pub(super) fn sides(&mut self, section: Section, line: Span, words: Vec<Span>) -> Result<()> {
        let fields = self.fields(line, words, Some(1))?;
        if !(2..=5).contains(&fields.len()) || (self.is_fixed && fields.len() % 2 == 0) {
            return Err(self.malformed(line, "a set's name, and one or two rows with a number each"));
        }
        let (set, pairs) = fields.split_at(fields.len() % 2);
        let is_read = self.is_first_set(section, set.first().copied());
        for pair in pairs.chunks_exact(2) {
            let (row, number) = (self.known_row(pair[0])?, self.program.number(pair[1])?);
            let Some(sides) = row.filter(|_| is_read).map(|row| &mut self.sides[row]) else { continue };
            let slot = if section == Section::Rhs { &mut sides.rhs } else { &mut sides.range };
            if slot.replace(number).is_some() {
                return Err(self.source.error(pair[0], "this row already has a number in this section"));
            }
        }
        Ok(())
    }

    pub(super) fn bound(&mut self, line: Span, words: Vec<Span>) -> Result<()> {
        let fields = self.fields(line, words, Some(1))?;
        let kind = self.source.slice(fields[0]).to_ascii_uppercase();
        let needs_number = match kind.as_str() {
            "UP" | "LO" | "FX" | "LI" | "UI" => true,
            "FR" | "MI" | "PL" | "BV" | "SC" | "SI" => false,
            _ => {
                let error = self.source.error(fields[0], format!("{} is not a type of bound", quote(&kind)));
                return Err(error.with_help("the types are UP, LO, FX, FR, MI, PL, BV, LI, UI, SC and SI"));
            }
        };
        let is_column = |span| self.program.known_column(span).is_some();
        let (set, name, number) = match fields[1..] {
            [set, name, number] => (Some(set), name, Some(number)),
            [set, name] if !needs_number && (is_column(name) || !is_column(set)) => (Some(set), name, None),
            [name, number] if !self.is_fixed && (is_column(name) || !is_column(number)) => {
                (None, name, Some(number))
            }
            [name] if !needs_number => (None, name, None),
            _ => return Err(self.malformed(line, "a type of bound, a set's name, a column and a number")),
        };
        let (place, number) =
            (self.known_column(name)?, number.map(|span| self.program.number(span)).transpose()?);
        if !self.is_first_set(Section::Bounds, set) {
            return Ok(());
        }
        let value = number.map_or(PlusInfinity, |number| self.program.bound(number));
        let (low, high) = match kind.as_str() {
            "LO" | "LI" => (Some(value), None),
            "FX" => (Some(value), Some(value)),
            "FR" => (Some(MinusInfinity), Some(PlusInfinity)),
            "MI" => (Some(MinusInfinity), None),
            "PL" => (None, Some(PlusInfinity)),
            "BV" => (Some(self.program.whole(0)), Some(self.program.whole(1))),
            _ => (None, Some(value)),
        };
        let column = &mut self.program.columns[place];
        (column.low, column.high, column.span) = (low.or(column.low), high.or(column.high), name);
        column.is_integer |= matches!(kind.as_str(), "BV" | "LI" | "UI" | "SI");
        column.is_semicontinuous |= matches!(kind.as_str(), "SC" | "SI");
        Ok(())
    }

    /// Fills in the bounds that the file leaves to convention.
    pub(super) fn finish(self) -> Result<Program<'a>> {
        let mut program = self.program;
        for (place, sides) in self.sides.iter().enumerate() {
            (program.rows[place].low, program.rows[place].high) = row_bounds(&mut program, sides);
        }
        for place in 0..program.columns.len() {
            let column = &program.columns[place];
            match (column.span, column.is_integer, column.low, column.high) {
                (span, true, None, None) => {
                    program.note(span, "an integer column with no bound is read as lying in [0, 1]");
                    program.columns[place].high = Some(program.whole(1));
                }
                (span, _, None, Some(high)) if program.is_negative(high) => {
                    program.note(
                        span,
                        "a column with only a negative upper bound has no lower bound, instead of 0",
                    );
                    program.columns[place].low = Some(MinusInfinity);
                }
                _ => {}
            }
        }
        Ok(program)
    }
}

/// A range gives a row its missing bound. For an equality, its sign says which.
fn row_bounds(program: &mut Program, sides: &Sides) -> (Extended, Extended) {
    let rhs = match sides.rhs {
        Some(number) => program.bound(number),
        None => program.whole(0),
    };
    let (reaches_down, width) = match (sides.sense, sides.range) {
        (Sense::Equal, None) => return (rhs, rhs),
        (Sense::Equal, Some(range)) => (range.is_negative, Some(range)),
        (Sense::AtMost, range) => (true, range),
        (Sense::AtLeast, range) => (false, range),
    };
    let width = width.and_then(|width| program.bound(Number { is_negative: false, ..width }).finite());
    match (rhs.finite().zip(width), reaches_down) {
        (Some((end, width)), true) => (Finite(program.graph.binary(BinaryOp::Sub, end, width)), rhs),
        (Some((end, width)), false) => (rhs, Finite(program.graph.binary(BinaryOp::Add, end, width))),
        (None, true) => (MinusInfinity, rhs),
        (None, false) => (rhs, PlusInfinity),
    }
}

//! The cells of a row in an expression: by name, by number, and as dates.

use maxncsp_interval::BinaryOp;
use rustc_hash::FxHashMap;

use super::array::{Array, Index};
use super::lexer::Kind;
use super::parser::Parser;
use super::term::{Meaning, Term};
use crate::dates::{self, Order, SECONDS_IN_DAY};
use crate::error::Result;
use crate::graph::{Id, Node};
use crate::limits;
use crate::logic::Extended;
use crate::table::{ColumnUse, DateUse};
use crate::text::{Span, composed};
use crate::words::quote;

const MIXED_USE: &str = "this column cannot be read in two ways: as numbers and as dates, or in two orders";

/// The row of a `for` statement, and the columns that it has been asked for so far.
#[derive(Clone, Default)]
pub struct Row {
    pub name: String,
    pub columns: Vec<ColumnUse>,
    indices: FxHashMap<(String, Option<usize>), usize>,
}

impl Row {
    pub fn new(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    fn column(&mut self, name: String, position: Option<usize>, span: Span) -> usize {
        *self.indices.entry((name, position)).or_insert_with_key(|(name, _)| {
            self.columns.push(ColumnUse {
                name: name.clone(),
                position,
                is_number: false,
                dates: None,
                span,
            });
            self.columns.len() - 1
        })
    }
}

impl<'a> Parser<'a, '_> {
    /// `.name`, `["name"]`, `[2]` or `[1..3]`, after the row at `start`.
    pub fn cells(&mut self, start: Span) -> Result<Term<'a>> {
        let name = if self.tokens.take('.')? {
            let name = self.tokens.expect(Kind::Name, "the name of a column")?;
            self.tokens.source.slice(name.span)
        } else {
            let open = self
                .tokens
                .expect(Kind::Sign('['), "`.column`, `[\"Any header\"]` or `[2]` after the row")?;
            if self.tokens.current.kind != Kind::Text {
                return self.numbered_cells(start, open.span);
            }
            let (name, _) = self.tokens.text("the name of a column")?;
            self.tokens.close(']', open.span)?;
            name.trim()
        };
        Ok(self.cell(composed(name).into_owned(), None, start))
    }

    fn cell(&mut self, name: String, position: Option<usize>, start: Span) -> Term<'a> {
        let (span, row) = (self.tokens.since(start), self.row.as_mut().filter(|_| !self.is_dry));
        Term {
            meaning: row.map_or(Meaning::Unknown, |row| Meaning::Cell(row.column(name, position, span))),
            span,
        }
    }

    fn numbered_cells(&mut self, start: Span, open: Span) -> Result<Term<'a>> {
        let index = self.index().map_err(|error| error.with_note("the name of a column goes in quotes"))?;
        self.tokens.close(']', open)?;
        let (first, last) = match index {
            _ if self.is_dry => return self.term(Meaning::Unknown, start),
            Index::One(only) => (only, only),
            Index::Range(first, last) => (first, last),
            Index::All => return self.placed(start, Err("say which cells, as in `[1..3]`".to_owned())),
        };
        if first < 1 || last < first || last > limits::ENTRIES as i64 {
            return self.placed(start, Err("a row has no such cell: they are counted from 1".to_owned()));
        }
        let numbers = first as usize..last as usize + 1;
        self.charge(start, limits::STEPS_PER_TURN * numbers.len())?;
        let mut terms: Vec<_> =
            numbers.map(|number| self.cell(number.to_string(), Some(number - 1), start)).collect();
        if let Index::One(_) = index {
            return Ok(terms.remove(0));
        }
        let items = self.as_arrays(&terms)?;
        self.stacked(start, &items)
    }

    /// Notes how a column is read, unless it is read in another way too. Gives its cell.
    fn read_as(&mut self, column: usize, dates: Option<DateUse>, span: Span) -> Result<Id> {
        if let Some(used) = self.row.as_mut().filter(|_| !self.is_dry).map(|row| &mut row.columns[column]) {
            if (used.is_number || used.dates.is_some()) && used.dates != dates {
                return Err(self.error(span, MIXED_USE));
            }
            (used.is_number, used.dates) = (dates.is_none(), dates);
        }
        Ok(self.graph.add(Node::Cell(column as u32)))
    }

    pub fn number_in(&mut self, column: usize, span: Span) -> Result<Id> {
        self.read_as(column, None, span)
    }

    /// A date is held in seconds, which unlike days are exact decimals.
    pub fn days(&mut self, start: Span, date: &Term<'_>, order: Option<&Term<'_>>) -> Result<Term<'a>> {
        let order = match order.map(|order| (&order.meaning, order.span)) {
            None | Some((Meaning::Unknown, _)) => None,
            Some((Meaning::Text("dmy"), _)) => Some(Order::DayFirst),
            Some((Meaning::Text("mdy"), _)) => Some(Order::MonthFirst),
            Some((_, span)) => return Err(self.error(span, "the order of a date is \"dmy\" or \"mdy\"")),
        };
        let seconds = match date.meaning {
            Meaning::Text(_) | Meaning::Unknown if self.is_dry => return self.term(Meaning::Unknown, start),
            Meaning::Cell(column) => {
                Extended::Finite(self.read_as(column, Some(DateUse { order }), date.span)?)
            }
            Meaning::Text(text) => {
                let time = dates::parse(text, order).map_err(|fault| {
                    self.error(date.span, format!("{} {}", quote(text), fault.cause()))
                        .with_help(fault.help())
                })?;
                let decimal = time.to_string();
                let size = Extended::Finite(self.graph.number(decimal.trim_start_matches('-')));
                if decimal.starts_with('-') { size.negated(self.graph) } else { size }
            }
            _ => {
                let error = self.error(date.span, "`days` takes a cell, or a date in quotes");
                return Err(error.with_help("write `days(r.date)` or `days(\"2024-01-02\")`"));
            }
        };
        self.computed(start, 1, |graph| {
            let operands = [seconds.into(), graph.whole(SECONDS_IN_DAY).into()];
            Array::entrywise(&operands, graph, |graph, ids| graph.binary(BinaryOp::Div, ids[0], ids[1]))
        })
    }
}

//! Turns a `for` statement and its table into columns, weights and labels.

use std::hash::BuildHasher;

use maxncsp_interval::{BinaryOp, Interval, Relation, UnaryOp, Verdict};
use maxncsp_model::{
    Expr, Score,
    internal::{DecimalCells, Heading},
};
use rustc_hash::FxBuildHasher;

use super::formula::{self, Formula, LongCells};
use super::statement::{Statement, TableClause};
use crate::error::{LoadError, Result, Warning};
use crate::graph::{Graph, Id, Node};
use crate::limits;
use crate::lines::Lines;
use crate::logic::Logic;
use crate::lower::Columns;
use crate::table::Table;
use crate::text::{Source, composed};
use crate::words::{list, plural, quote};

/// What all the tables of a model have taken so far.
#[derive(Default)]
pub struct Spent {
    pub steps: usize,
    rows: usize,
    cells: usize,
}

impl Spent {
    fn check(&self) -> Result<(), String> {
        let uses = [
            ("steps of work on tables", self.steps, limits::ROW_STEPS),
            ("rows", self.rows, limits::ROWS),
            ("cells kept from tables", self.cells, limits::CELLS),
        ];
        uses.iter()
            .find(|(_, used, limit)| used > limit)
            .map_or(Ok(()), |(what, _, limit)| Err(limits::exceeded(what, *limit)))
    }
}

/// The rows that a statement keeps.
pub struct Rows {
    /// Their places in the table.
    pub kept: Vec<u32>,
    /// `None` where the weight does not depend on the row.
    pub weights: Option<Vec<Score>>,
    /// Those that are read from the table, and not computed, know their decimals.
    columns: Vec<(Id, Vec<Interval>, Option<DecimalCells>)>,
    headings: Vec<Option<Heading>>,
    /// How many were skipped for an empty cell.
    incomplete: usize,
}

/// Hands each comparison of cells and constants to exact arithmetic, as a column of ones and zeros.
pub fn isolate_row_tests(graph: &mut Graph, condition: &mut Logic) {
    condition.replace_comparisons(&mut |a, relation, b| {
        let (left, right) = (graph.uses(a), graph.uses(b));
        if left.variables || right.variables || !(left.cells || right.cells) {
            return Logic::Compare(a, relation, b);
        }
        Logic::Compare(graph.add(Node::Holds(a, relation, b)), Relation::Ge, graph.whole(1))
    });
}

/// The nodes of a condition that become columns: cells, and what rounding could make jump.
fn column_nodes(graph: &mut Graph, condition: &Logic) -> Vec<Id> {
    let is_column = |graph: &Graph, id| {
        let jumps = matches!(graph.node(id), Node::Unary(UnaryOp::Floor | UnaryOp::Ceil | UnaryOp::Sign, _));
        let uses = graph.uses(id);
        matches!(graph.node(id), Node::Cell(_) | Node::Holds(..)) || (jumps && uses.cells && !uses.variables)
    };
    let order = graph.walk(condition.sides(), |graph, id| graph.uses(id).cells && !is_column(graph, id));
    let column_at = |id| match graph.node(id) {
        _ if is_column(graph, id) => Some(id),
        Node::Binary(BinaryOp::PowConst, _, operand) | Node::Chi(operand, ..) => {
            Some(operand).filter(|&operand| graph.uses(operand).cells && !graph.uses(operand).variables)
        }
        _ => None,
    };
    let mut nodes: Vec<Id> = order.into_iter().filter_map(column_at).collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

pub struct Reading<'a> {
    pub source: Source<'a>,
    pub statement: &'a Statement<'a>,
    pub clause: &'a TableClause<'a>,
    pub table: &'a Table,
}

impl Reading<'_> {
    pub fn rows(&self, graph: &mut Graph, spent: &mut Spent, warnings: &mut Vec<Warning>) -> Result<Rows> {
        let Self { statement, table, clause, .. } = *self;
        let nodes = column_nodes(graph, &statement.condition);
        let cell_of = |graph: &Graph, id| {
            if let Node::Cell(column) = graph.node(id) { Some(column as usize) } else { None }
        };
        let cells: Vec<Option<usize>> = nodes.iter().map(|&id| cell_of(graph, id)).collect();
        let weight = statement.weight.map(|(id, _)| id).filter(|&id| graph.uses(id).cells);
        let computed = nodes.iter().zip(&cells).filter(|(_, cell)| cell.is_none()).map(|(&id, _)| id);
        let (mut formula, mut weighing) = (Formula::new(graph, computed), Formula::new(graph, weight));
        let mut filter =
            statement.filter.as_ref().map(|(logic, _)| (logic, Formula::new(graph, logic.sides())));
        let tests = statement.filter.as_ref().map_or(0, |(logic, _)| logic.sides().len());
        // A weight takes the memory of two cells, and the model copies it.
        let row_size = nodes.len() + if weight.is_some() { 4 } else { 0 };
        let room = table.rows().min(limits::CELLS.saturating_sub(spent.cells) / row_size.max(1) + 1);
        let columns = nodes
            .iter()
            .zip(&cells)
            .map(|(&id, cell)| (id, Vec::with_capacity(room), cell.map(|_| DecimalCells::default())))
            .collect();
        let mut rows = Rows {
            kept: Vec::with_capacity(room),
            weights: weight.map(|_| Vec::with_capacity(room)),
            columns,
            headings: cells.iter().map(|cell| cell.map(|column| table.heading(column))).collect(),
            incomplete: 0,
        };
        let (mut numbers, mut scratch) = (vec![Interval::EMPTY; clause.columns.len()], String::new());
        let mut long = vec![None; clause.columns.len()];
        let (mut skipped, mut lacking) = (Lines::default(), vec![false; clause.columns.len()]);
        spent.steps += table.cells_read();
        for row in 0..table.rows() {
            spent.check().map_err(|cause| self.source.error(clause.span, cause))?;
            let verdict = filter.as_mut().map_or(Verdict::HoldsEverywhere, |(logic, formula)| {
                spent.steps += tests + formula.run(graph, table, row, LongCells::Enclosed);
                match formula.verdict(logic) {
                    Verdict::Undecided => {
                        spent.steps += tests + formula.run(graph, table, row, LongCells::Exact);
                        formula.verdict(logic)
                    }
                    decided => decided,
                }
            });
            if verdict == Verdict::HoldsNowhere {
                continue;
            }
            let mut is_complete = true;
            for column in (0..numbers.len()).filter(|&column| clause.columns[column].has_values()) {
                match table.number(column, row, &mut scratch)? {
                    Some(decimal) => {
                        numbers[column] = Interval::from_decimal(decimal)
                            .map_err(|error| table.cell_error(column, row, &error.to_string()))?;
                        long[column] = DecimalCells::long(decimal, numbers[column], rows.kept.len());
                    }
                    None => (is_complete, lacking[column]) = (false, true),
                }
            }
            if !is_complete {
                skipped.push(table.line(row));
                continue;
            }
            if verdict == Verdict::Undecided {
                return Err(formula::undecided(self.row_error(row, "`where` cannot be decided")));
            }
            spent.steps += formula.run(graph, table, row, LongCells::Exact);
            if let Some((weights, id)) = rows.weights.as_mut().zip(weight) {
                spent.steps += weighing.run(graph, table, row, LongCells::Enclosed);
                let weight = formula::evident_weight(weighing.value(id)).map(Ok).unwrap_or_else(|| {
                    spent.steps += weighing.run(graph, table, row, LongCells::Exact);
                    formula::weight(weighing.value(id))
                });
                weights.push(weight.map_err(|cause| match cell_of(graph, id) {
                    Some(column) => table.cell_error(column, row, cause),
                    None => self.row_error(row, cause),
                })?);
            }
            for ((id, values, decimals), cell) in rows.columns.iter_mut().zip(&cells) {
                if let Some((decimals, column)) = decimals.as_mut().zip(*cell) {
                    decimals.note(values.len(), long[column].take());
                }
                values.push(
                    cell.map_or_else(|| self.computed(&formula, *id, row), |column| Ok(numbers[column]))?,
                );
            }
            rows.kept.push(row as u32);
            (spent.rows, spent.cells) = (spent.rows + 1, spent.cells + row_size);
        }
        spent.check().map_err(|cause| self.source.error(clause.span, cause))?;
        self.warn(rows.kept.len(), &skipped, &lacking, warnings);
        rows.incomplete = skipped.count();
        Ok(rows)
    }

    /// One line that says which lines of the table were read, and how many were left out.
    pub fn account(&self, rows: &Rows) -> String {
        let (table, kept) = (self.table, rows.kept.len());
        let reasons = [
            (table.rows() - kept - rows.incomplete, "by `where`"),
            (rows.incomplete, "for an empty or NA cell"),
            (table.rows_outside(), "outside the data"),
        ];
        let left_out: usize = reasons.iter().map(|(count, _)| count).sum();
        let reasons =
            reasons.iter().filter(|(count, _)| *count > 0).map(|(count, why)| format!("{count} {why}"));
        let lines = table.lines_of(rows.kept.iter().map(|&row| row as usize));
        let in_brackets = |count, text: String| if count == 0 { String::new() } else { format!(" ({text})") };
        format!(
            "{}{}: {}; read {kept} row{}{}; left out {left_out}{}.",
            table.name(),
            table.sheet().map_or(String::new(), |sheet| format!(", sheet {}", quote(sheet))),
            table.header_account(),
            plural(kept),
            in_brackets(kept, lines.to_string()),
            in_brackets(left_out, list(reasons, 3)),
        )
    }

    fn computed(&self, formula: &Formula, id: Id, row: usize) -> Result<Interval> {
        match formula.value(id) {
            value if value.is_defined() || value.is_undefined() => Ok(value.enclosure().value),
            _ => {
                Err(self
                    .row_error(row, "it cannot be decided whether an exponent or a rounded value is defined"))
            }
        }
    }

    fn row_error(&self, row: usize, cause: &str) -> LoadError {
        let statement = format!("{}:{}", self.source.name, self.source.line(self.clause.span));
        LoadError::new(
            self.table.name(),
            Some(self.table.line(row)),
            format!("for this row of the statement at {statement}, {cause}"),
        )
    }

    fn warn(&self, kept: usize, skipped: &Lines, lacking: &[bool], warnings: &mut Vec<Warning>) {
        let table = self.table;
        let columns = (0..lacking.len()).filter(|&column| lacking[column]);
        let columns = list(columns.map(|column| quote(table.column_name(column))), 10);
        let what = format!(
            "skipped {} row{} with an empty or NA cell in {columns}",
            skipped.count(),
            plural(skipped.count())
        );
        warnings.extend(skipped.warning(table.name(), &what));
        if kept == 0 {
            let cause = if table.rows() == 0 { "the table has no rows" } else { "no row is kept" };
            let cause = format!(
                "{cause}, so the statement at {}:{} makes no constraint",
                self.source.name, self.statement.line
            );
            warnings.push(Warning::new(table.name(), None, cause));
        }
    }

    /// What goes in the brackets of each name, or `None` if that is just 1, 2, 3 and so on.
    pub fn labels(&self, kept: &[u32], spent: &mut Spent) -> Result<Option<Vec<String>>> {
        let number = |row: u32| (row + 1).to_string();
        if self.clause.label.is_none() && kept.last().is_none_or(|&last| last as usize + 1 == kept.len()) {
            return Ok(None);
        }
        // A label takes about the memory of three numbers.
        spent.cells += 3 * kept.len();
        spent.check().map_err(|cause| self.source.error(self.clause.span, cause))?;
        let Some(column) = self.clause.label else {
            return Ok(Some(kept.iter().map(|&row| number(row)).collect()));
        };
        let mut labels = Vec::with_capacity(kept.len());
        for &row in kept {
            let text = self.table.text(column, row as usize);
            if text.len() > limits::NAME_BYTES {
                let cause = limits::exceeded("bytes in a label", limits::NAME_BYTES);
                return Err(self.table.cell_error(column, row as usize, &cause));
            }
            spent.cells += text.len() / 16;
            labels.push(if text.is_empty() { number(row) } else { composed(text).into_owned() });
        }
        for index in repeated(&labels) {
            labels[index] += &format!(", row {}", number(kept[index]));
        }
        Ok(Some(labels))
    }
}

/// The places of the labels that occur more than once.
fn repeated(labels: &[String]) -> Vec<usize> {
    // Sorting by hash is several times as fast as a table that does not fit in the cache.
    let mut order: Vec<(u64, usize)> =
        labels.iter().map(|label| FxBuildHasher.hash_one(label)).zip(0..).collect();
    let compare =
        |a: &(u64, usize), b: &(u64, usize)| a.0.cmp(&b.0).then_with(|| labels[a.1].cmp(&labels[b.1]));
    order.sort_unstable_by(compare);
    let groups = order.chunk_by(|a, b| compare(a, b).is_eq()).filter(|group| group.len() > 1);
    groups.flatten().map(|&(_, index)| index).collect()
}

impl Rows {
    pub fn take_columns(&mut self) -> Columns {
        self.columns
            .drain(..)
            .zip(self.headings.drain(..))
            .map(|((id, cells, decimals), heading)| {
                (id, Expr::headed_column(cells.into(), decimals, heading))
            })
            .collect()
    }
}

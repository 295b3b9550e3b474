//! Exact arithmetic on the cells of one row, for what intervals must not blur.

use maxncsp_interval::{Enclosure, Interval, Verdict};
use maxncsp_model::{Fraction, Score};

use crate::error::LoadError;
use crate::graph::{Graph, Id, Node};
use crate::logic::Logic;
use crate::table::Table;
use crate::text::{Source, Span, composed};
use crate::value::Value;

const UNKNOWN: Value = Value::Enclosed(Enclosure { value: Interval::ENTIRE, defined: false });

/// How to read a cell with more digits than a machine word holds.
#[derive(Clone, Copy)]
pub enum LongCells {
    /// Quick, and enough for most comparisons.
    Enclosed,
    Exact,
}

/// Expressions without variables, ready to be run on row after row.
pub struct Formula {
    /// The graph's nodes that the slots stand for, in ascending order.
    ids: Vec<Id>,
    /// The slots that depend on the row, with operands numbered as slots.
    steps: Vec<(usize, Node)>,
    slots: Vec<Value>,
    scratch: String,
}

impl Formula {
    pub fn new(graph: &mut Graph, roots: impl IntoIterator<Item = Id>) -> Self {
        let ids = graph.walk(roots, |graph, id| graph.uses(id).cells);
        let slots = ids.iter().map(|&id| graph.value(id).cloned().unwrap_or(UNKNOWN)).collect();
        let mut formula = Self { ids, steps: Vec::new(), slots, scratch: String::new() };
        for (slot, &id) in formula.ids.iter().enumerate().filter(|&(_, &id)| graph.uses(id).cells) {
            formula.steps.push((slot, graph.node(id).map(|operand| Id::new(formula.slot(operand)))));
        }
        formula
    }

    fn slot(&self, id: Id) -> usize {
        self.ids.partition_point(|&earlier| earlier < id)
    }

    /// Computes every slot, and gives the cost. A cell that is no number leaves its slot unknown.
    pub fn run(&mut self, graph: &Graph, table: &Table, row: usize, long: LongCells) -> usize {
        let read = |decimal: &str| match long {
            LongCells::Enclosed if decimal.len() > 18 => Value::enclosing(decimal),
            _ => Value::from_decimal(decimal),
        };
        let mut cost = 0;
        for &(slot, node) in &self.steps {
            let value = match node {
                Node::Cell(column) => {
                    table.number(column as usize, row, &mut self.scratch).ok().flatten().map(read)
                }
                Node::CellIs(column, text) => Some(Value::whole(
                    (composed(table.text(column as usize, row)) == graph.text(text)).into(),
                )),
                _ => node.evaluate(|operand| self.slots.get(operand.index())),
            };
            self.slots[slot] = value.unwrap_or(UNKNOWN);
            cost += 4 * self.slots[slot].cost();
        }
        cost
    }

    /// The value of one of the roots, as of the last run.
    pub fn value(&self, root: Id) -> &Value {
        &self.slots[self.slot(root)]
    }

    /// The verdict on a condition whose sides are among the roots.
    pub fn verdict(&self, logic: &Logic) -> Verdict {
        let (parts, decisive, otherwise) = match logic {
            &Logic::Compare(a, relation, b) => return self.value(a).compare(relation, self.value(b)),
            Logic::All(parts) => (parts, Verdict::HoldsNowhere, Verdict::HoldsEverywhere),
            Logic::Any(parts) => (parts, Verdict::HoldsEverywhere, Verdict::HoldsNowhere),
        };
        parts.iter().map(|part| self.verdict(part)).fold(otherwise, |so_far, verdict| match verdict {
            _ if so_far == decisive || verdict == otherwise => so_far,
            _ => verdict,
        })
    }
}

/// The weight, if more digits of the value could not change it.
pub fn evident_weight(value: &Value) -> Option<Score> {
    let Value::Enclosed(Enclosure { value: range, defined }) = *value else { return weight(value).ok() };
    let is_ordinary = defined && range.lo() > 1e-300 && range.hi() < 1e300;
    Score::from_f64(range.lo()).filter(|&low| is_ordinary && Score::from_f64(range.hi()) == Some(low))
}

/// A value as a weight of 12 significant digits, or what is wrong with it.
pub fn weight(value: &Value) -> Result<Score, &'static str> {
    if let Some((digits @ 0..1_000_000_000_000, scale)) = value.exact().and_then(Fraction::words)
        && 10_i128.pow(scale.ilog10()) == scale
    {
        return Ok(Score::new(digits as u128, -(scale.ilog10() as i32)));
    }
    let range = value.enclosure().value;
    if value.is_undefined() {
        return Err("the weight is undefined");
    }
    if range.hi() < 0.0 || value.exact().is_some_and(|exact| exact.sign().is_lt()) {
        return Err("the weight is negative; it must be 0 or more");
    }
    if range.hi() > 1e300
        || (range.lo() > 0.0 || value.exact().is_some()) && range.hi() > 0.0 && range.hi() < 1e-300
    {
        return Err("the weight is out of range; it must be 0, or lie between 1e-300 and 1e300");
    }
    let is_sharp = value.is_defined() && range.width() <= 1e-12 * range.lo();
    let nearest = value.exact().map_or_else(|| range.mid(), Fraction::to_f64);
    Score::from_f64(nearest).filter(|_| is_sharp).ok_or("the weight cannot be computed to 12 digits")
}

/// Decides a `where` of constants.
pub fn holds(graph: &mut Graph, logic: &Logic, source: Source<'_>, span: Span) -> Result<bool, LoadError> {
    match Formula::new(graph, logic.sides()).verdict(logic) {
        Verdict::HoldsEverywhere => Ok(true),
        Verdict::HoldsNowhere => Ok(false),
        Verdict::Undecided => Err(undecided(source.error(span, "`where` cannot be decided"))),
    }
}

pub fn undecided(error: LoadError) -> LoadError {
    error.with_help("its two sides are too close to tell apart; leave a margin, as in `abs(a - b) <= 1e-9`")
}

//! Straight-line programs, which the many-lane evaluators run over the rows of a table.

use crate::{BinaryOp, Enclosure, Interval, UnaryOp};

/// The most rows that one run of an evaluator takes: one for each bit of a `u64`.
pub const BATCH: usize = 64;

/// One step of a [`Program`]. Its value is kept in the slot with the step's own index.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// The box's range on this axis.
    Variable(usize),
    /// One real number, somewhere in this interval. An empty interval is an undefined value.
    Constant(Interval),
    /// Like a constant, read from this column of the row.
    Column(usize),
    /// A function of an earlier slot.
    Unary(UnaryOp, usize),
    /// A function of two earlier slots.
    Binary(BinaryOp, usize, usize),
}

/// A [`Step`] that the other crates match with no wildcard, so that a new kind fails their build.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum ClosedStep {
    Variable(usize),
    Constant(Interval),
    Column(usize),
    Unary(UnaryOp, usize),
    Binary(BinaryOp, usize, usize),
}

impl Step {
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn closed(self) -> ClosedStep {
        match self {
            Self::Variable(axis) => ClosedStep::Variable(axis),
            Self::Constant(value) => ClosedStep::Constant(value),
            Self::Column(column) => ClosedStep::Column(column),
            Self::Unary(op, a) => ClosedStep::Unary(op, a),
            Self::Binary(op, a, b) => ClosedStep::Binary(op, a, b),
        }
    }
}

/// Fills `values` with an enclosure of each step on a box, for the one row that has `cell` in each column.
#[inline]
pub fn evaluate(
    steps: &[Step],
    region: &[Interval],
    cell: impl Fn(usize) -> Interval,
    values: &mut Vec<Enclosure>,
) {
    values.clear();
    for step in steps {
        values.push(match *step {
            Step::Variable(axis) => region[axis].into(),
            Step::Constant(value) => value.into(),
            Step::Column(column) => cell(column).into(),
            Step::Unary(op, a) => op.apply(values[a]),
            Step::Binary(op, a, b) => op.apply(values[a], values[b]),
        });
    }
}

/// A list of steps, each of which reads only the steps before it.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    steps: Vec<Step>,
    per_row: Vec<bool>,
    columns: usize,
}

impl Program {
    /// A program over a table with `columns` columns.
    ///
    /// # Panics
    /// If a step reads itself, a later step, or a column that the table lacks.
    #[must_use]
    pub fn new(steps: Vec<Step>, columns: usize) -> Self {
        let mut per_row: Vec<bool> = Vec::with_capacity(steps.len());
        for step in &steps {
            per_row.push(match *step {
                Step::Variable(_) | Step::Constant(_) => false,
                Step::Column(column) => {
                    assert!(column < columns, "the table has no column {column}");
                    true
                }
                Step::Unary(_, a) => per_row[a],
                Step::Binary(_, a, b) => per_row[a] | per_row[b],
            });
        }
        Self { steps, per_row, columns }
    }

    /// The steps, in the order in which they run.
    #[must_use]
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The number of cells in each row of the table.
    #[must_use]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The same, as the evaluators keep it.
    pub(crate) fn width(&self) -> u32 {
        u32::try_from(self.columns).expect("a table has fewer than 2^32 columns")
    }

    /// Whether a slot depends on the row. The others are computed once for a box.
    #[must_use]
    pub(crate) fn is_per_row(&self, slot: usize) -> bool {
        self.per_row[slot]
    }
}

//! Straight-line programs, which the many-lane evaluators run over the rows of a table.

use crate::{BinaryOp, Interval, UnaryOp};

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

    /// Whether a slot depends on the row. The others are computed once for a box.
    #[must_use]
    pub(crate) fn is_per_row(&self, slot: usize) -> bool {
        self.per_row[slot]
    }
}

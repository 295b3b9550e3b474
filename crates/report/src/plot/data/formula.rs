//! An expression as a function of its columns, which need not hold the table's own cells.

use std::cell::RefCell;

use maxncsp_interval::{
    BATCH, BinaryOp, Enclosure, Evaluator, Interval, Kernel, Program, UnaryOp, internal::ClosedStep,
};
use maxncsp_model::internal::Flat;

pub struct Formula {
    flat: Flat,
    /// For each column that it reads, the statement's number for it.
    columns: Vec<usize>,
    evaluator: RefCell<Evaluator>,
}

/// Rows of cells to run a formula on.
pub struct Inputs {
    cells: Vec<Interval>,
    count: usize,
}

/// How an expression depends on one column.
#[derive(Clone, Copy)]
pub struct Dependence {
    pub is_used: bool,
    pub is_affine: bool,
    /// Whether the column meets the variables only in sums, as a measured value does.
    pub is_apart: bool,
    has_variables: bool,
}

impl Formula {
    pub fn new(flat: Flat, columns: Vec<usize>) -> Self {
        let program = Program::new(flat.steps().to_vec(), columns.len());
        Self { evaluator: Evaluator::new(Kernel::detect(), &program, BATCH).into(), flat, columns }
    }

    pub fn steps(&self) -> usize {
        self.flat.steps().len()
    }

    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// A row for each item, which has `cell(item, column)` in each column.
    pub fn inputs<T>(&self, items: &[T], cell: impl Fn(&T, usize) -> Interval) -> Inputs {
        let mut cells = Vec::with_capacity(items.len() * self.columns.len());
        for item in items {
            cells.extend(self.columns.iter().map(|&column| cell(item, column)));
        }
        Inputs { cells, count: items.len() }
    }

    /// Its range on a box of the variables, for each row.
    pub fn ranges(&self, fit: &[Interval], inputs: &Inputs) -> Vec<Enclosure> {
        let (mut evaluator, root) = (self.evaluator.borrow_mut(), self.flat.roots()[0]);
        let mut ranges = Vec::with_capacity(inputs.count);
        let lanes: [u32; BATCH] = std::array::from_fn(|lane| lane as u32);
        evaluator.set_box(fit);
        for first in (0..inputs.count).step_by(BATCH) {
            let count = BATCH.min(inputs.count - first);
            evaluator.run(&inputs.cells[first * self.columns.len()..], &lanes[..count], 0);
            ranges.extend((0..count).map(|lane| evaluator.enclosure(root, lane)));
        }
        ranges
    }

    /// Its value at a point for each item, or NaN.
    pub fn values<T>(&self, fit: &[Interval], items: &[T], cell: impl Fn(&T, usize) -> Interval) -> Vec<f64> {
        let ranges = items.chunks(64 * BATCH).flat_map(|items| self.ranges(fit, &self.inputs(items, &cell)));
        ranges.map(|range| middle(range.value)).collect()
    }

    pub fn dependence(&self, column: usize) -> Dependence {
        const CONSTANT: Dependence =
            Dependence { is_used: false, is_affine: true, is_apart: true, has_variables: false };
        let mut found: Vec<Dependence> = Vec::with_capacity(self.steps());
        for step in self.flat.steps() {
            found.push(match step.closed() {
                ClosedStep::Variable(_) => Dependence { has_variables: true, ..CONSTANT },
                ClosedStep::Constant(_) => CONSTANT,
                ClosedStep::Column(own) => Dependence { is_used: self.columns[own] == column, ..CONSTANT },
                ClosedStep::Unary(UnaryOp::Neg, a) => found[a],
                ClosedStep::Unary(_, a) => found[a].bent(),
                ClosedStep::Binary(op, a, b) => found[a].combined(op, found[b]),
            });
        }
        found[self.flat.roots()[0]]
    }
}

impl Dependence {
    /// After a function that is not linear.
    fn bent(self) -> Self {
        Self { is_affine: !self.is_used, is_apart: !(self.is_used && self.has_variables), ..self }
    }

    fn combined(self, op: BinaryOp, other: Self) -> Self {
        let sum = Self {
            is_used: self.is_used || other.is_used,
            is_affine: self.is_affine && other.is_affine,
            is_apart: self.is_apart && other.is_apart,
            has_variables: self.has_variables || other.has_variables,
        };
        let factor = match op {
            BinaryOp::Add | BinaryOp::Sub => return sum,
            BinaryOp::Mul | BinaryOp::Div if !other.is_used => other,
            BinaryOp::Mul if !self.is_used => self,
            _ => return sum.bent(),
        };
        Self { is_apart: sum.is_apart && !(sum.is_used && factor.has_variables), ..sum }
    }
}

/// NaN unless the range is bounded and not empty.
pub fn middle(range: Interval) -> f64 {
    if range.is_bounded() && !range.is_empty() { range.mid() } else { f64::NAN }
}

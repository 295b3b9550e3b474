//! Tight interval evaluation of a program, with lanes across the rows of a table.

mod compare;
mod execute;
mod fuse;
mod gather;
mod registers;

use std::fmt;

use self::compare::Compare;
use self::execute::{Execute, Instruction};
use self::fuse::{Fusion, fuse};
use self::gather::Gather;
use self::registers::{Place, Registers};
use crate::lanes::Rows;
use crate::{BATCH, Enclosure, Interval, Kernel, Program, Relation, Step, Verdict};

/// Runs a [`Program`] on a box and up to [`BATCH`] rows at a time, without allocating.
///
/// Every slot gets the same [`Enclosure`] as [`UnaryOp::apply`](crate::UnaryOp::apply) and
/// [`BinaryOp::apply`](crate::BinaryOp::apply) would give it, on every [`Kernel`], unless it is asked for
/// [quick functions](Self::with_quick_functions).
///
/// ```
/// use maxncsp_interval::{BinaryOp, Evaluator, Interval, Kernel, Program, Relation, Step};
///
/// // x * gain <= 5, for three gains.
/// let limit = Step::Constant(Interval::point(5.0));
/// let steps = vec![Step::Variable(0), Step::Column(0), Step::Binary(BinaryOp::Mul, 0, 1), limit];
/// let gains = [1.0, 3.0, 9.0].map(Interval::point);
///
/// let mut evaluator = Evaluator::new(Kernel::detect(), &Program::new(steps, 1), gains.len());
/// evaluator.set_box(&[Interval::new(1.0, 2.0)]);
/// evaluator.run(&gains, &[0, 1, 2], 0);
/// assert_eq!(evaluator.compare(2, Relation::Le, 3), (0b001, 0b100));
/// ```
#[derive(Clone)]
pub struct Evaluator {
    kernel: Kernel,
    per_box: Vec<Instruction>,
    per_row: Vec<Instruction>,
    registers: Registers,
    columns: Vec<(usize, Place)>,
    /// The step of each slot that is not stored.
    absorbed: Vec<Option<Step>>,
    table_width: u32,
    max_rows: usize,
    rows: usize,
}

impl Evaluator {
    /// An evaluator for runs of at most `max_rows` rows, and never more than [`BATCH`].
    #[must_use]
    pub fn new(kernel: Kernel, program: &Program, max_rows: usize) -> Self {
        Self::with_fusions(kernel, program, max_rows, &vec![Fusion::Alone; program.steps().len()])
    }

    /// The same, but quicker on squared distances, whose inner slots it does not store. It computes those when
    /// they are read, which must be before the next box is set.
    #[doc(hidden)]
    #[must_use]
    pub fn fused(kernel: Kernel, program: &Program, max_rows: usize) -> Self {
        Self::with_fusions(kernel, program, max_rows, &fuse(program))
    }

    fn with_fusions(kernel: Kernel, program: &Program, max_rows: usize, fusions: &[Fusion]) -> Self {
        let max_rows = max_rows.clamp(1, BATCH);
        let mut absorbed = vec![None; fusions.len()];
        let mut registers = Registers::new(program, kernel.lanes(), max_rows);
        let (mut constants, mut per_box, mut per_row, mut columns) = (vec![], vec![], vec![], vec![]);
        for (slot, &step) in program.steps().iter().enumerate() {
            let instruction = || Instruction::new(program, slot, &registers);
            match (step, fusions[slot]) {
                (_, Fusion::Absorbed) => absorbed[slot] = Some(step),
                (_, Fusion::Square(square)) => per_row.push(Instruction::square(slot, square, &registers)),
                (Step::Column(column), _) => columns.push((column, registers.place(slot))),
                (Step::Constant(_), _) => constants.push(instruction()),
                _ if program.is_per_row(slot) => per_row.push(instruction()),
                _ => per_box.push(instruction()),
            }
        }
        kernel.arch().dispatch(Execute::once(&constants, &mut registers, &[]));
        let table_width = program.width();
        Self { kernel, per_box, per_row, registers, columns, absorbed, table_width, max_rows, rows: 1 }
    }

    /// Computes `sin`, `cos`, `exp`, `ln` and powers of broad intervals in vectors, where they depend on the row.
    /// That is several times faster, and the results are wider by about 1e-13.
    #[must_use]
    pub fn with_quick_functions(mut self) -> Self {
        self.per_row.iter_mut().for_each(Instruction::quicken);
        self
    }

    /// Computes the slots that do not depend on the row. They can be read at once, in lane 0.
    ///
    /// # Panics
    /// If the program reads an axis that `sides` lacks.
    pub fn set_box(&mut self, sides: &[Interval]) {
        self.rows = 1;
        self.kernel.arch().dispatch(Execute::once(&self.per_box, &mut self.registers, sides));
    }

    /// Computes the other slots on the last box. Lane `i` is row `rows[i] - first` of the row-major `table`.
    ///
    /// # Panics
    /// If there are more rows than the evaluator was made for, or one is outside the table.
    pub fn run(&mut self, table: &[Interval], rows: &[u32], first: u32) {
        assert!(rows.len() <= self.max_rows, "more rows than the evaluator was made for");
        (self.rows, self.registers.scalar_values) = (rows.len(), 0);
        if !rows.is_empty() && !self.columns.is_empty() {
            let rows = Rows { table, width: self.table_width, numbers: rows, first };
            let (arch, registers) = (self.kernel.arch(), &mut self.registers);
            arch.dispatch(Gather { rows, columns: &self.columns, registers });
            arch.dispatch(Execute { instructions: &self.per_row, registers, sides: &[], rows: self.rows });
        }
    }

    /// How many values the last run had to compute one at a time, which is far slower than in vectors.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn scalar_values(&self) -> usize {
        self.registers.scalar_values
    }

    /// What the last run found for a slot in one of its lanes.
    #[inline]
    #[must_use]
    pub fn enclosure(&self, slot: usize, lane: usize) -> Enclosure {
        match self.absorbed[slot] {
            None => self.registers.read(self.registers.place(slot), lane),
            Some(step) => self.compute(step, lane),
        }
    }

    fn compute(&self, absorbed: Step, lane: usize) -> Enclosure {
        match absorbed {
            Step::Unary(op, a) => op.apply(self.enclosure(a, lane)),
            Step::Binary(op, a, b) => op.apply(self.enclosure(a, lane), self.enclosure(b, lane)),
            _ => unreachable!("leaves are stored"),
        }
    }

    /// Compares two slots in each lane of the last run. Returns a bit for each lane where the relation
    /// holds on the whole box, then a bit for each lane where it holds nowhere.
    #[must_use]
    pub fn compare(&self, left: usize, relation: Relation, right: usize) -> (u64, u64) {
        if self.rows == 0 {
            return (0, 0);
        }
        if self.absorbed[left].is_some() || self.absorbed[right].is_some() {
            return self.compare_each(left, relation, right);
        }
        let registers = &self.registers;
        self.kernel.arch().dispatch(Compare { registers, left, relation, right, rows: self.rows })
    }

    #[cold]
    fn compare_each(&self, left: usize, relation: Relation, right: usize) -> (u64, u64) {
        let verdict = |lane| relation.verdict(self.enclosure(left, lane), self.enclosure(right, lane));
        let lanes = |wanted| (0..self.rows).map(|lane| u64::from(verdict(lane) == wanted) << lane).sum();
        (lanes(Verdict::HoldsEverywhere), lanes(Verdict::HoldsNowhere))
    }
}

impl fmt::Debug for Evaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator")
            .field("kernel", &self.kernel)
            .field("max_rows", &self.max_rows)
            .finish_non_exhaustive()
    }
}

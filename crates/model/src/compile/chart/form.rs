//! Linear combinations whose coefficients may differ from row to row, over the slots of one shared graph.

use std::rc::Rc;

use maxncsp_interval::{BinaryOp, Enclosure, Interval, Step, UnaryOp, internal::evaluate};

use crate::compile::{
    Band, Edge,
    lower::{Fixed, Lowering, Op, Value},
};

/// `constant + Σ coefficient × slot`. The slots ascend.
#[derive(Clone)]
pub(super) struct Form {
    pub constant: Fixed,
    pub terms: Vec<(usize, Fixed)>,
}

pub(super) fn number(value: f64) -> Fixed {
    Fixed::Constant(Rc::new(Interval::point(value)))
}

pub(super) fn is(fixed: &Fixed, value: f64) -> bool {
    matches!(fixed, Fixed::Constant(constant) if **constant == Interval::point(value))
}

/// `None` if that may be undefined in some row, which sums and products never are.
pub(super) fn fold(op: BinaryOp, a: &Fixed, b: &Fixed) -> Option<Fixed> {
    match op {
        BinaryOp::Add if is(a, 0.0) => Some(b.clone()),
        BinaryOp::Add if is(b, 0.0) => Some(a.clone()),
        BinaryOp::Mul if is(a, 1.0) || is(b, 0.0) => Some(b.clone()),
        BinaryOp::Mul if is(b, 1.0) || is(a, 0.0) => Some(a.clone()),
        _ => Fixed::fold(a.rows().or(b.rows()), |row| op.apply(a.at(row).into(), b.at(row).into())),
    }
}

fn exactly(op: BinaryOp, a: &Fixed, b: &Fixed) -> Fixed {
    fold(op, a, b).expect("sums and products are defined wherever their operands are")
}

impl Form {
    pub fn fixed(constant: Fixed) -> Self {
        Self { constant, terms: Vec::new() }
    }

    pub fn slot(slot: usize) -> Self {
        Self { constant: number(0.0), terms: vec![(slot, number(1.0))] }
    }

    pub fn as_fixed(&self) -> Option<&Fixed> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The slot and its coefficient, if that is all there is.
    pub fn as_multiple(&self) -> Option<&(usize, Fixed)> {
        self.terms.first().filter(|_| self.terms.len() == 1 && is(&self.constant, 0.0))
    }

    pub fn times(&self, factor: &Fixed) -> Self {
        let terms = self.terms.iter().map(|(slot, own)| (*slot, exactly(BinaryOp::Mul, own, factor)));
        Self { constant: exactly(BinaryOp::Mul, &self.constant, factor), terms: terms.collect() }
    }

    /// `self + factor × other`
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let (mut terms, other) = (self.terms.clone(), other.times(&number(factor)));
        for (slot, more) in other.terms {
            match terms.binary_search_by_key(&slot, |term| term.0) {
                Ok(index) => terms[index].1 = exactly(BinaryOp::Add, &terms[index].1, &more),
                Err(index) => terms.insert(index, (slot, more)),
            }
        }
        terms.retain(|(_, coefficient)| !is(coefficient, 0.0));
        Self { constant: exactly(BinaryOp::Add, &self.constant, &other.constant), terms }
    }
}

/// The operations of all tapes. Its first slots are the variables.
#[derive(Default)]
pub(super) struct Graph {
    lowering: Lowering,
    is_per_row: Vec<bool>,
}

impl Graph {
    pub fn op(&self, slot: usize) -> Op {
        self.lowering.ops[slot]
    }

    pub fn is_per_row(&self, slot: usize) -> bool {
        self.is_per_row[slot]
    }

    /// Whether no row changes its terms.
    pub fn is_shared(&self, form: &Form) -> bool {
        form.terms.iter().all(|(slot, factor)| !self.is_per_row[*slot] && factor.rows().is_none())
    }

    /// The band `abs(residual) - reach <= 0`.
    pub fn strip(&mut self, residual: usize, reach: usize) -> Band {
        let size = self.push(Op::Unary(UnaryOp::Abs, residual));
        let high = Some(Edge { slot: self.fixed(&number(0.0)), strict: false });
        Band { value: self.push(Op::Binary(BinaryOp::Sub, size, reach)), low: None, high }
    }

    pub fn push(&mut self, op: Op) -> usize {
        let slot = self.lowering.intern(op);
        let is_per_row = operands(op).any(|operand| self.is_per_row[operand]);
        self.is_per_row.extend((slot == self.is_per_row.len()).then_some(is_per_row));
        slot
    }

    pub fn fixed(&mut self, fixed: &Fixed) -> usize {
        let slot = self.lowering.slot(&Value::Fixed(fixed.clone()));
        self.is_per_row.extend((slot == self.is_per_row.len()).then_some(fixed.rows().is_some()));
        slot
    }

    /// The slot of a form's value. What no row changes is summed first, and so only once for a box.
    pub fn sum(&mut self, form: &Form) -> usize {
        let mut terms: Vec<_> = form.terms.iter().collect();
        terms.sort_by_key(|(slot, coefficient)| self.is_per_row[*slot] || coefficient.rows().is_some());
        let mut sum = None;
        for (slot, coefficient) in terms {
            sum = Some(match sum {
                None if is(coefficient, -1.0) => self.push(Op::Unary(UnaryOp::Neg, *slot)),
                Some(sum) if is(coefficient, -1.0) => self.push(Op::Binary(BinaryOp::Sub, sum, *slot)),
                _ => {
                    let factor = (!is(coefficient, 1.0)).then(|| self.fixed(coefficient));
                    let term =
                        factor.map_or(*slot, |factor| self.push(Op::Binary(BinaryOp::Mul, *slot, factor)));
                    sum.map_or(term, |sum| self.push(Op::Binary(BinaryOp::Add, sum, term)))
                }
            });
        }
        if let Some(sum) = sum.filter(|_| is(&form.constant, 0.0)) {
            return sum;
        }
        let constant = self.fixed(&form.constant);
        sum.map_or(constant, |sum| self.push(Op::Binary(BinaryOp::Add, sum, constant)))
    }

    /// These slots and all that they depend on, ascending.
    pub fn needed(&self, mut slots: Vec<usize>) -> Vec<usize> {
        let mut needed = std::collections::BTreeSet::new();
        while let Some(slot) = slots.pop() {
            if needed.insert(slot) {
                slots.extend(operands(self.op(slot)));
            }
        }
        needed.into_iter().collect()
    }

    /// The steps that `roots` need, and their columns. Each root becomes its place among those steps.
    pub fn extract<'r>(&self, roots: impl IntoIterator<Item = &'r mut usize>) -> (Vec<Step>, Vec<&Fixed>) {
        let mut roots: Vec<&mut usize> = roots.into_iter().collect();
        let (needed, mut columns) = (self.needed(roots.iter().map(|root| **root).collect()), Vec::new());
        let place = |slot: usize| needed.partition_point(|&other| other < slot);
        roots.iter_mut().for_each(|root| **root = place(**root));
        let steps = needed.iter().map(|&slot| match self.op(slot) {
            Op::Variable(axis) => Step::Variable(axis),
            Op::Unary(op, a) => Step::Unary(op, place(a)),
            Op::Binary(op, a, b) => Step::Binary(op, place(a), place(b)),
            Op::Fixed(index) => match &self.lowering.fixed[index] {
                Fixed::Constant(value) => Step::Constant(**value),
                column => {
                    columns.push(column);
                    Step::Column(columns.len() - 1)
                }
            },
        });
        (steps.collect(), columns)
    }

    /// A function of the variables alone, for slots that no row changes.
    pub fn map(&self, mut outputs: Vec<usize>) -> Map {
        Map { steps: self.extract(&mut outputs).0, outputs }
    }
}

pub(super) fn operands(op: Op) -> impl Iterator<Item = usize> {
    let operands = match op {
        Op::Variable(_) | Op::Fixed(_) => [None, None],
        Op::Unary(_, a) => [Some(a), None],
        Op::Binary(_, a, b) => [Some(a), Some(b)],
    };
    operands.into_iter().flatten()
}

#[derive(Clone, Debug)]
pub(super) struct Map {
    steps: Vec<Step>,
    outputs: Vec<usize>,
}

impl Map {
    pub fn axes(&self) -> impl Iterator<Item = usize> {
        self.steps.iter().filter_map(|step| if let Step::Variable(axis) = *step { Some(axis) } else { None })
    }

    pub fn has_only_floats(&self) -> bool {
        self.steps.iter().all(|step| !matches!(step, Step::Constant(value) if !value.is_point()))
    }

    pub fn on(&self, sides: &[Interval]) -> impl Iterator<Item = Enclosure> {
        let values = enclose(&self.steps, sides, &[]);
        self.outputs.iter().map(move |&output| values[output])
    }
}

pub(super) fn enclose(steps: &[Step], sides: &[Interval], row: &[Interval]) -> Vec<Enclosure> {
    let mut values = Vec::new();
    evaluate(steps, sides, |column| row[column], &mut values);
    values
}

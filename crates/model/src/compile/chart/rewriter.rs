//! Rewrites a tape with forms in place of its variables, and collects like terms.
//!
//! Without that, intervals would see the large terms of `a * x + d` that the change of variables cancels.

use std::rc::Rc;

use maxncsp_interval::{BinaryOp, Interval, Program, Step, UnaryOp, internal::ClosedStep};

use super::form::{Form, Graph, enclose, fold, number};
use crate::compile::{
    Band, Logic, Tape,
    lower::{Fixed, Op},
};

/// A value's range is taken from so many rows.
pub(super) const SAMPLED_ROWS: usize = 16;

#[derive(Clone)]
struct Value {
    form: Form,
    /// The slot of the form, once that was needed.
    sum: Option<usize>,
    is_per_row: bool,
    /// Whether it is nonlinear in the tape's own variables.
    is_curved: bool,
    /// The form of `u`, if the value is a multiple of `exp(u)`.
    exponent: Option<Form>,
}

pub(super) struct Rewriter<'t> {
    pub tape: &'t Tape,
    values: Vec<Value>,
    /// The forms that differ from row to row and go into a band or a nonlinear operation, with their slots.
    pub linear_parts: Vec<(usize, Form)>,
    /// Whether a pole was cleared, a square undone or a chain joined, which makes a band far easier to bound.
    pub has_simplified: bool,
}

impl<'t> Rewriter<'t> {
    /// With each variable as itself.
    pub fn new(tape: &'t Tape, graph: &mut Graph) -> Self {
        let mut rewriter = Self { tape, values: Vec::new(), linear_parts: Vec::new(), has_simplified: false };
        for &step in tape.program().steps() {
            let value = rewriter.evaluate(step, graph);
            rewriter.values.push(value);
        }
        rewriter
    }

    /// Puts forms, each with its exponent if it has one, in place of some variables. Values that use none of
    /// those keep their slots, so that a form can cancel them.
    pub fn substitute(&mut self, variables: &[Option<(Form, Option<Form>)>], graph: &mut Graph) {
        let mut has_changed = Vec::new();
        for (slot, &step) in self.tape.program().steps().iter().enumerate() {
            let value = match step {
                Step::Variable(axis) => {
                    variables[axis].clone().map(|(form, exponent)| Value { exponent, ..linear(form) })
                }
                Step::Unary(_, a) if has_changed[a] => Some(self.evaluate(step, graph)),
                Step::Binary(_, a, b) if has_changed[a] || has_changed[b] => Some(self.evaluate(step, graph)),
                _ => None,
            };
            has_changed.push(value.is_some());
            value.into_iter().for_each(|value| self.values[slot] = value);
        }
    }

    pub fn form(&self, slot: usize) -> &Form {
        &self.values[slot].form
    }

    fn evaluate(&mut self, step: Step, graph: &mut Graph) -> Value {
        let operands = match step.closed() {
            ClosedStep::Variable(axis) => return linear(Form::slot(axis)),
            ClosedStep::Constant(value) => return linear(Form::fixed(Fixed::Constant(Rc::new(value)))),
            ClosedStep::Column(column) => {
                let cells = self.tape.table().iter().skip(column).step_by(self.tape.program().columns());
                return Value {
                    is_per_row: true,
                    ..linear(Form::fixed(Fixed::Column(cells.copied().collect())))
                };
            }
            ClosedStep::Unary(_, a) => [a, a],
            ClosedStep::Binary(_, a, b) => [a, b],
        };
        let (form, exponent) = (self.linear_step(step, graph), self.exponent(step));
        let [a, b] = operands.map(|operand| &self.values[operand]);
        let (is_per_row, is_curved) =
            (a.is_per_row || b.is_per_row, a.is_curved || b.is_curved || form.is_none());
        let form = form.unwrap_or_else(|| self.curved_step(step, exponent.as_ref(), graph));
        Value { form, sum: None, is_per_row, is_curved, exponent }
    }

    fn linear_step(&mut self, step: Step, graph: &mut Graph) -> Option<Form> {
        let form = |slot: usize| &self.values[slot].form;
        let (scaled, factor) = match step {
            Step::Unary(UnaryOp::Neg, a) => (a, number(-1.0)),
            Step::Binary(BinaryOp::Add, a, b) => return Some(form(a).plus(1.0, form(b))),
            Step::Binary(BinaryOp::Sub, a, b) => return Some(form(a).plus(-1.0, form(b))),
            _ => self.scaling(step)?,
        };
        // A shared value such as an entry of a rotation stays one term, or each row would pay for its parts.
        let Value { is_curved, is_per_row, exponent, .. } = &self.values[scaled];
        if *is_curved && !is_per_row && factor.rows().is_some() && exponent.is_none() {
            return Some(Form::slot(self.sum(scaled, graph)).times(&factor));
        }
        Some(self.values[scaled].form.times(&factor))
    }

    /// The slot and the factor, if the step multiplies or divides by a fixed value.
    pub fn scaling(&self, step: Step) -> Option<(usize, Fixed)> {
        let fixed = |slot: usize| self.values[slot].form.as_fixed();
        match step {
            Step::Binary(BinaryOp::Mul, a, b) => {
                fixed(b).map(|b| (a, b.clone())).or_else(|| Some((b, fixed(a)?.clone())))
            }
            Step::Binary(BinaryOp::Div, a, b) => Some((a, fold(BinaryOp::Div, &number(1.0), fixed(b)?)?)),
            _ => None,
        }
    }

    fn exponent(&self, step: Step) -> Option<Form> {
        let exponent = |slot: usize| self.values[slot].exponent.as_ref();
        match (step, self.scaling(step)) {
            (Step::Unary(UnaryOp::Exp, a), _) => Some(self.values[a].form.clone()),
            (Step::Binary(BinaryOp::Pow, base, power), _) => {
                let base = self.values[base].form.as_fixed()?;
                let is_positive = (0..base.rows().unwrap_or(1)).all(|row| base.at(row).lo() > 0.0);
                let logarithm = Fixed::fold(base.rows(), |row| UnaryOp::Ln.apply(base.at(row).into()));
                Some(self.values[power].form.times(&logarithm.filter(|_| is_positive)?))
            }
            (Step::Unary(UnaryOp::Neg, a), _) | (_, Some((a, _))) => exponent(a).cloned(),
            (Step::Binary(BinaryOp::Mul, a, b), _) => Some(exponent(a)?.plus(1.0, exponent(b)?)),
            _ => None,
        }
    }

    fn curved_step(&mut self, step: Step, exponent: Option<&Form>, graph: &mut Graph) -> Form {
        let op = match step.closed() {
            ClosedStep::Unary(op, a) => Op::Unary(op, self.sum(a, graph)),
            ClosedStep::Binary(op, a, b) => {
                let factors =
                    [a, b].map(|slot| self.values[slot].form.as_multiple().map(|term| term.1.clone()));
                // A product of exponentials is one exponential, which overflows only where the product does.
                if let (BinaryOp::Mul, Some(exponent), [Some(first), Some(second)]) = (op, exponent, factors)
                {
                    let sum = graph.sum(exponent);
                    return Form::slot(graph.push(Op::Unary(UnaryOp::Exp, sum))).times(&first).times(&second);
                }
                Op::Binary(op, self.sum(a, graph), self.sum(b, graph))
            }
            ClosedStep::Variable(_) | ClosedStep::Constant(_) | ClosedStep::Column(_) => {
                unreachable!("leaves are linear")
            }
        };
        Form::slot(graph.push(op))
    }

    pub fn sum(&mut self, slot: usize, graph: &mut Graph) -> usize {
        let value = &mut self.values[slot];
        *value.sum.get_or_insert_with(|| {
            let sum = graph.sum(&value.form);
            self.linear_parts.extend(value.is_per_row.then(|| (sum, value.form.clone())));
            sum
        })
    }

    /// The variables that multiply an exponential, each with the most that the exponential reaches in some rows.
    pub fn amplitudes(&self, region: &[Interval]) -> Vec<(usize, f64)> {
        let steps = self.tape.program().steps();
        let amplitude = |variable: usize, power: usize| {
            let axis = self.values[variable].form.as_multiple().filter(|term| term.0 < region.len())?.0;
            self.values[power].exponent.as_ref()?;
            let rows = self.tape.constraints().step_by(self.tape.constraints().len().div_ceil(SAMPLED_ROWS));
            let sizes =
                rows.map(|id| enclose(&steps[..=power], region, self.tape.row(id))[power].value.mag());
            Some((axis, sizes.fold(0.0, f64::max)))
        };
        let product = |step: &Step| match *step {
            Step::Binary(BinaryOp::Mul, a, b) => amplitude(a, b).or_else(|| amplitude(b, a)),
            _ => None,
        };
        steps.iter().filter_map(product).collect()
    }
}

fn linear(form: Form) -> Value {
    Value { form, sum: None, is_per_row: false, is_curved: false, exponent: None }
}

/// The tape of `bands`, which are on the graph's slots, with its constraints numbered from `first`.
pub(super) fn extract(graph: &Graph, mut bands: Vec<Band>, logic: Logic, first: u32, rows: usize) -> Tape {
    let (steps, columns) = graph.extract(bands.iter_mut().flat_map(Band::slots_mut));
    let table: Vec<Interval> =
        (0..rows).flat_map(|row| columns.iter().map(move |column| column.at(row))).collect();
    Tape::assemble(Program::new(steps, columns.len()), table.into(), first..first + rows as u32, bands, logic)
}

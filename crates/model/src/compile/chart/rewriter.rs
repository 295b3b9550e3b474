//! Rewrites a tape with forms in place of its variables, and collects like terms.
//!
//! Without that, intervals would see the large terms of `a * x + d` that the change of variables cancels.

use std::rc::Rc;

use maxncsp_interval::{BinaryOp, Interval, Program, Step, UnaryOp, internal::ClosedStep};

use super::form::{Form, Graph, enclose, fold, number};
use crate::compile::{
    Band, Edge, Logic, Norm, Reach, Tape,
    lower::{Fixed, Op},
};

/// A denominator is sought this many operations deep, and tested for a pole in so many rows.
const MOST_DEPTH: usize = 8;
const SAMPLED_ROWS: usize = 16;
/// In fewer variables, a sum of squares is refuted as soon as its length is.
const FEWEST_AXES_FOR_LENGTHS: usize = 3;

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

/// A band holds only where the vector of these slots, less `middle` in each, is no longer than `reach`.
pub(super) struct Tolerance {
    pub components: Vec<usize>,
    pub middle: Fixed,
    pub reach: Fixed,
    /// Whether the band is on the square of that length.
    pub is_square: bool,
}

pub(super) struct Rewriter<'t> {
    pub tape: &'t Tape,
    values: Vec<Value>,
    /// The forms that differ from row to row and go into a band or a nonlinear operation, with their slots.
    pub linear_parts: Vec<(usize, Form)>,
    /// Whether a pole was cleared or a square undone, which makes a band far easier to bound.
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
    fn scaling(&self, step: Step) -> Option<(usize, Fixed)> {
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

    fn sum(&mut self, slot: usize, graph: &mut Graph) -> usize {
        let value = &mut self.values[slot];
        *value.sum.get_or_insert_with(|| {
            let sum = graph.sum(&value.form);
            self.linear_parts.extend(value.is_per_row.then(|| (sum, value.form.clone())));
            sum
        })
    }

    /// Bands on the graph's slots, each of which holds wherever the tape's own does.
    pub fn bands(&mut self, region: &[Interval], graph: &mut Graph) -> Vec<Band> {
        let tape = self.tape;
        let rewrite = |band: &Band| {
            self.simplified(band, region, graph).unwrap_or_else(|| {
                let mut edge = |edge: Edge| Edge { slot: self.sum(edge.slot, graph), ..edge };
                let (low, high) = (band.low.map(&mut edge), band.high.map(&mut edge));
                let value = match (tape.norm(band), tape.program().steps()[band.value]) {
                    // A length less its reach stays in that form, by which it is recognised.
                    (Some(_), Step::Binary(BinaryOp::Sub, length, reach)) => {
                        let operands = (self.sum(length, graph), self.sum(reach, graph));
                        graph.push(Op::Binary(BinaryOp::Sub, operands.0, operands.1))
                    }
                    _ => self.sum(band.value, graph),
                };
                Band { value, low, high }
            })
        };
        tape.bands().iter().map(rewrite).collect()
    }

    /// `None` unless the band has a fixed tolerance.
    pub fn tolerance(&self, band: &Band) -> Option<Tolerance> {
        let fixed = |slot: usize| self.values[slot].form.as_fixed();
        let (components, middle, reach, is_square) = match self.tape.norm(band) {
            Some(Norm { components, reach: Reach::Length(slot) }) => {
                (components, number(0.0), fixed(slot)?.clone(), false)
            }
            Some(Norm { components, reach: Reach::Square(slot) }) => {
                let square = fixed(slot)?;
                (
                    components,
                    number(0.0),
                    Fixed::fold(square.rows(), |row| UnaryOp::Sqrt.apply(square.at(row).into()))?,
                    true,
                )
            }
            None => {
                let (low, high) = (fixed(band.low?.slot)?, fixed(band.high?.slot)?);
                let half = |op| fold(BinaryOp::Mul, &fold(op, high, low)?, &number(0.5));
                (vec![band.value], half(BinaryOp::Add)?, half(BinaryOp::Sub)?, false)
            }
        };
        Some(Tolerance { components, middle, reach, is_square })
    }

    pub fn form(&self, slot: usize) -> &Form {
        &self.values[slot].form
    }

    /// The band as a bound on a length, if that clears a denominator or undoes a square. Affine arithmetic says nothing
    /// near a pole, and refutes a sum of squares only on boxes half as wide.
    fn simplified(&mut self, band: &Band, region: &[Interval], graph: &mut Graph) -> Option<Band> {
        let Tolerance { components, middle, reach, is_square } = self.tolerance(band)?;
        let cleared = self.denominator(components[0]).and_then(|denominator| {
            let cleared = components
                .iter()
                .map(|&slot| self.times(slot, denominator, 0))
                .collect::<Option<Vec<Form>>>()?;
            let shift = self.values[denominator].form.times(&middle);
            Some((cleared.iter().map(|form| form.plus(-1.0, &shift)).collect::<Vec<_>>(), denominator))
        });
        let has_pole = cleared.as_ref().is_some_and(|&(_, denominator)| self.may_vanish(denominator, region));
        let (sums, denominator): (Vec<usize>, _) = match cleared {
            Some((forms, denominator)) => {
                let sums: Vec<usize> = forms.iter().map(|form| graph.sum(form)).collect();
                self.linear_parts.extend(sums.iter().copied().zip(forms));
                (sums, Some(self.sum(denominator, graph)))
            }
            None if is_square => (components.iter().map(|&slot| self.sum(slot, graph)).collect(), None),
            None => return None,
        };
        self.has_simplified |= has_pole || (is_square && region.len() >= FEWEST_AXES_FOR_LENGTHS);
        let first = if sums.len() == 1 { graph.push(Op::Unary(UnaryOp::Abs, sums[0])) } else { sums[0] };
        let length =
            sums[1..].iter().fold(first, |length, &sum| graph.push(Op::Binary(BinaryOp::Hypot, length, sum)));
        let (mut value, mut bound) = (length, graph.fixed(&reach));
        if let Some(denominator) = denominator {
            let size = graph.push(Op::Unary(UnaryOp::Abs, denominator));
            let reach = graph.push(Op::Binary(BinaryOp::Mul, size, bound));
            (value, bound) =
                (graph.push(Op::Binary(BinaryOp::Sub, length, reach)), graph.fixed(&number(0.0)));
        }
        Some(Band { value, low: None, high: Some(Edge { slot: bound, strict: false }) })
    }

    /// The denominator of a term of `slot`.
    fn denominator(&self, slot: usize) -> Option<usize> {
        let (steps, mut waiting) = (self.tape.program().steps(), vec![(slot, 0)]);
        loop {
            let (slot, depth) = waiting.pop()?;
            match (steps[slot], self.scaling(steps[slot])) {
                _ if depth == MOST_DEPTH => {}
                (Step::Unary(UnaryOp::Neg, a), _) | (_, Some((a, _))) => waiting.push((a, depth + 1)),
                (Step::Binary(BinaryOp::Add | BinaryOp::Sub, a, b), _) => {
                    waiting.extend([(a, depth + 1), (b, depth + 1)])
                }
                (Step::Binary(BinaryOp::Div, _, denominator), _) => return Some(denominator),
                _ => {}
            }
        }
    }

    /// Whether a slot can be 0 on `region` in some rows.
    fn may_vanish(&self, slot: usize, region: &[Interval]) -> bool {
        let steps = &self.tape.program().steps()[..=slot];
        let mut rows = self.tape.constraints().step_by(self.tape.constraints().len().div_ceil(SAMPLED_ROWS));
        rows.any(|id| enclose(steps, region, self.tape.row(id))[slot].value.contains(0.0))
    }

    /// The product of two slots with no division in it, if each term of the first is fixed or over the second.
    fn times(&self, slot: usize, denominator: usize, depth: usize) -> Option<Form> {
        let (step, times) =
            (self.tape.program().steps()[slot], |slot| self.times(slot, denominator, depth + 1));
        if let Some(fixed) = self.values[slot].form.as_fixed() {
            return Some(self.values[denominator].form.times(fixed));
        }
        match (step, self.scaling(step)) {
            _ if depth == MOST_DEPTH => None,
            (_, Some((a, factor))) => Some(times(a)?.times(&factor)),
            (Step::Unary(UnaryOp::Neg, a), _) => Some(times(a)?.times(&number(-1.0))),
            (Step::Binary(BinaryOp::Add, a, b), _) => Some(times(a)?.plus(1.0, &times(b)?)),
            (Step::Binary(BinaryOp::Sub, a, b), _) => Some(times(a)?.plus(-1.0, &times(b)?)),
            (Step::Binary(BinaryOp::Div, a, b), _) if b == denominator => Some(self.values[a].form.clone()),
            _ => None,
        }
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

//! Affine arithmetic: each node of a formula as a linear function of the variables, and a bound on the rest.

use maxncsp_interval::{BinaryOp, Enclosure, Interval, UnaryOp};

use super::taylor::{Operand, Taylor, binary, unary};
use crate::trusted::formula::{Formula, Node};

/// A rounded sum or product is off by this share of its size at most, underflow aside.
const ROUNDING: f64 = f64::EPSILON / 2.0;

/// Wherever a node is defined, it is within `error` of `centre + coefficients · (x - origin)`.
#[derive(Clone, Copy, Default)]
struct Form {
    centre: f64,
    error: f64,
    /// No value of the linear part in the box is larger.
    size: f64,
}

#[derive(Default)]
pub(super) struct Forms {
    /// For each node, and one more for a difference.
    forms: Vec<Form>,
    /// For each form, one for each variable of the formula.
    coefficients: Vec<f64>,
    /// For each variable, its origin, and how far the box reaches from that.
    axes: Vec<(f64, f64)>,
    /// More than underflow can take from one form.
    underflow: f64,
}

impl Forms {
    pub fn start(&mut self, formula: &Formula, sides: &[Interval], origin: &[f64]) {
        let axis = |&axis: &usize| (origin[axis], (sides[axis] - Interval::point(origin[axis])).mag());
        self.axes.clear();
        self.axes.extend(formula.axes.iter().map(axis));
        self.underflow = self.axes.iter().fold(1.0, |sum, (_, reach)| sum + reach) * 1e-300;
        self.forms.resize(formula.nodes.len() + 1, Form::default());
        self.coefficients.resize(self.forms.len() * self.axes.len(), 0.0);
    }

    /// Finds a node's form from those of its operands and from all `values` on the box. Where that fails or is
    /// no better, or if `is_wanted` is false, the node counts as a constant in its range.
    pub fn compute(&mut self, formula: &Formula, slot: usize, values: &[Enclosure], is_wanted: bool) {
        let (Enclosure { value: range, defined }, width) = (values[slot], self.axes.len());
        let found = match formula.nodes[slot] {
            Node::Variable(index) => {
                self.coefficients[slot * width..][..width].fill(0.0);
                self.coefficients[slot * width + index] = 1.0;
                self.forms[slot] = Form { centre: self.axes[index].0, error: 0.0, size: self.axes[index].1 };
                return;
            }
            _ if !(defined && is_wanted) => None,
            Node::Fixed(_) => None,
            Node::Unary(UnaryOp::Neg, a) => Some(self.sum(slot, [(-1.0, a), (0.0, a)])),
            Node::Binary(BinaryOp::Add, a, b) => Some(self.sum(slot, [(1.0, a), (1.0, b)])),
            Node::Binary(BinaryOp::Sub, a, b) => Some(self.sum(slot, [(1.0, a), (-1.0, b)])),
            Node::Binary(BinaryOp::Mul, a, b) => {
                let (x, y) = (self.forms[a], self.forms[b]);
                let (centre, rest) = (x.centre * y.centre, (x.size + x.error) * (y.size + y.error));
                Some(self.linear(
                    slot,
                    (centre, rest + ROUNDING * centre.abs()),
                    [(y.centre, a), (x.centre, b)],
                ))
            }
            Node::Unary(op, a) => {
                let x = self.operand(formula, a, values);
                unary(op, x).and_then(|taylor| self.expanded(slot, taylor, [(a, x), (a, x)]))
            }
            Node::Binary(op, a, b) => {
                let (x, y) = (self.operand(formula, a, values), self.operand(formula, b, values));
                binary(op, x, y).and_then(|taylor| self.expanded(slot, taylor, [(a, x), (b, y)]))
            }
        };
        // The factor keeps forms on boxes that are only a few floats wide.
        let is_useful = |form: &Form| {
            form.is_finite() && form.error <= (range.hi() - range.lo()) / 2.0 + 1e-14 * form.centre.abs()
        };
        self.forms[slot] = found.filter(is_useful).unwrap_or_else(|| {
            self.coefficients[slot * width..][..width].fill(0.0);
            let (centre, error) = middle_and_radius(range);
            Form { centre, error, size: 0.0 }
        });
    }

    /// Appends `terms` such that `plus - minus` is their sum over `x - origin`, plus a member of the result.
    pub fn export(
        &mut self,
        formula: &Formula,
        (plus, minus): (usize, Option<usize>),
        terms: &mut Vec<(usize, f64)>,
    ) -> Interval {
        let spare = formula.nodes.len();
        let (slot, form) = match minus {
            Some(minus) => (spare, self.sum(spare, [(1.0, plus), (-1.0, minus)])),
            None => (plus, self.forms[plus]),
        };
        if !form.is_finite() {
            return Interval::ENTIRE;
        }
        let coefficients = formula.axes.iter().zip(&self.coefficients[slot * self.axes.len()..]);
        terms.extend(
            coefficients.map(|(&axis, &coefficient)| (axis, coefficient)).filter(|term| term.1 != 0.0),
        );
        around(form.centre, form.error)
    }

    /// For factors that are 1, -1 or 0.
    fn sum(&mut self, slot: usize, parts: [(f64, usize); 2]) -> Form {
        let centre = parts[0].0 * self.forms[parts[0].1].centre + parts[1].0 * self.forms[parts[1].1].centre;
        self.linear(slot, (centre, ROUNDING * centre.abs()), parts)
    }

    /// A number within `error` of `centre`, plus multiples of two nodes' distances from their centres.
    fn linear(
        &mut self,
        slot: usize,
        (centre, error): (f64, f64),
        [(p, a), (q, b)]: [(f64, usize); 2],
    ) -> Form {
        let (width, mut size) = (self.axes.len(), self.underflow);
        let (earlier, own) = self.coefficients.split_at_mut(slot * width);
        let operands = earlier[a * width..][..width].iter().zip(&earlier[b * width..]);
        for ((own, (x, y)), (_, reach)) in own.iter_mut().zip(operands).zip(&self.axes) {
            *own = p * x + q * y;
            size += own.abs() * reach;
        }
        let passed = |form: Form| form.error + 3.0 * ROUNDING * form.size;
        let error =
            error + p.abs() * passed(self.forms[a]) + q.abs() * passed(self.forms[b]) + self.underflow;
        // Both are sums of terms that are not negative, so their own rounding is a small share of them.
        let upward = 1.0 + (width + 16) as f64 * f64::EPSILON;
        Form { centre, error: error * upward, size: size * upward }
    }

    fn operand(&self, formula: &Formula, slot: usize, values: &[Enclosure]) -> Operand {
        let (form, mut range) = (self.forms[slot], values[slot].value);
        if matches!(formula.nodes[slot], Node::Fixed(_)) || range.is_empty() {
            return Operand { range, centre: range, is_fixed: true };
        }
        if form.is_finite() && values[slot].defined {
            range = range.intersect(around(form.centre, (form.size + form.error).next_up()));
        }
        Operand {
            range,
            centre: Interval::point(form.centre.max(range.lo()).min(range.hi())),
            is_fixed: false,
        }
    }

    fn expanded(&mut self, slot: usize, taylor: Taylor, operands: [(usize, Operand); 2]) -> Option<Form> {
        let (mut constant, mut parts) =
            (taylor.value + taylor.remainder, operands.map(|(slot, _)| (0.0, slot)));
        for ((part, (_, operand)), slopes) in parts.iter_mut().zip(operands).zip(taylor.slopes) {
            if slopes != Interval::ZERO && !operand.is_fixed {
                part.0 = Some(slopes.mid()).filter(|slope| slope.is_finite())?;
                let (slope, own) = (Interval::point(part.0), Interval::point(self.forms[part.1].centre));
                constant += (slopes - slope) * operand.distance() + slope * (own - operand.centre);
            }
        }
        Some(self.linear(slot, middle_and_radius(constant), parts))
    }
}

impl Form {
    fn is_finite(&self) -> bool {
        (self.centre.abs() + self.error + self.size).is_finite()
    }
}

fn around(centre: f64, radius: f64) -> Interval {
    Interval::point(centre) + Interval::new(-radius, radius)
}

fn middle_and_radius(range: Interval) -> (f64, f64) {
    if range.is_empty() {
        return (0.0, f64::INFINITY);
    }
    let middle = range.mid();
    (middle, (range.hi() - middle).max(middle - range.lo()) * (1.0 + 2.0 * f64::EPSILON))
}

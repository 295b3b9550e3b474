//! Rewrites a program into the operations that the machine has.

use super::sum::Terms;
use crate::{BinaryOp, Enclosure, Interval, Program, Step, UnaryOp};

/// An operation of the machine. Its operands are called `a` to `d`; a sign is 1 or -1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Op {
    Constant(Enclosure),
    Variable(usize),
    Column(usize),
    /// `a + sign b`
    Add(f64),
    /// `a + sign b`, where `b` has no slopes.
    Shift(f64),
    Multiply {
        share_axes: bool,
    },
    /// `a b`, where `b` has no slopes.
    Scale,
    Neg,
    Abs,
    Sqr,
    Sqrt {
        never_negative: bool,
    },
    Recip,
    Hypot,
    /// `hypot(a, b, c)`
    Norm,
    Shared(SharedOp),
    /// `(a + sign b)²`, where `b` has no slopes.
    ShiftSqr(f64),
    /// The same, plus `c`.
    ShiftSqrAdd(f64),
    /// `hypot(a + sign₀ b, c + sign₁ d)`, where `b` and `d` have no slopes.
    ShiftHypot([f64; 2]),
    Sum(Terms),
}

/// An operation whose code all numbers of axes share, because it is rare or spends little on the slopes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SharedOp {
    Exp,
    Ln,
    Wave {
        cosine: bool,
    },
    /// The maximum if the sign is 1, and otherwise the minimum.
    Extremum(f64),
    Atan2,
    Gate {
        positive: bool,
    },
    Power,
    Sinc,
    Unary(UnaryOp),
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub op: Op,
    pub operands: Vec<usize>,
    pub per_row: bool,
    /// A bit for each axis on which it has a slope, modulo 64.
    axes: u64,
    /// Holds wherever the node is defined.
    never_negative: bool,
    /// The node of its reciprocal, which all divisions by it share.
    inverse: Option<usize>,
}

impl Node {
    /// Whether it has no slopes.
    pub fn is_flat(&self) -> bool {
        self.axes == 0
    }
}

/// Nodes in the order of evaluation, and the node of each of the program's slots.
pub(super) fn lower(program: &Program) -> (Vec<Node>, Vec<usize>) {
    let mut graph = Graph::default();
    let mut slots: Vec<usize> = Vec::with_capacity(program.steps().len());
    for step in program.steps() {
        slots.push(match *step {
            Step::Variable(axis) => graph.push(Op::Variable(axis), &[]),
            Step::Constant(value) => graph.constant(value),
            Step::Column(column) => graph.push(Op::Column(column), &[]),
            Step::Unary(op, a) => graph.unary(op, slots[a]),
            Step::Binary(op, a, b) => graph.binary(op, slots[a], slots[b]),
        });
    }
    (graph.nodes, slots)
}

#[derive(Default)]
struct Graph {
    nodes: Vec<Node>,
}

impl Graph {
    fn push(&mut self, op: Op, operands: &[usize]) -> usize {
        let inputs = || operands.iter().map(|&operand| &self.nodes[operand]);
        let never_negative = match op {
            Op::Constant(constant) => constant.value.lo() >= 0.0,
            Op::Abs | Op::Sqr | Op::Sqrt { .. } | Op::Shared(SharedOp::Exp) | Op::Hypot | Op::Norm => true,
            Op::Shared(SharedOp::Extremum(1.0)) => inputs().any(|node| node.never_negative),
            Op::Add(1.0)
            | Op::Shift(1.0)
            | Op::Multiply { .. }
            | Op::Scale
            | Op::Recip
            | Op::Shared(SharedOp::Extremum(_)) => inputs().all(|node| node.never_negative),
            _ => false,
        };
        let node = Node {
            op,
            operands: operands.to_vec(),
            per_row: matches!(op, Op::Column(_)) || inputs().any(|node| node.per_row),
            axes: match op {
                Op::Variable(axis) => 1 << (axis % 64),
                _ => inputs().fold(0, |axes, node| axes | node.axes),
            },
            never_negative,
            inverse: None,
        };
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn constant(&mut self, value: impl Into<Enclosure>) -> usize {
        self.push(Op::Constant(value.into()), &[])
    }

    fn value(&self, node: usize) -> Option<Enclosure> {
        if let Op::Constant(value) = self.nodes[node].op { Some(value) } else { None }
    }

    fn unary(&mut self, op: UnaryOp, a: usize) -> usize {
        if let Some(value) = self.value(a) {
            return self.constant(op.apply(value));
        }
        let op = match op {
            UnaryOp::Neg => Op::Neg,
            UnaryOp::Abs => Op::Abs,
            UnaryOp::Sqr => Op::Sqr,
            UnaryOp::Sqrt => return self.root(a),
            UnaryOp::Exp => Op::Shared(SharedOp::Exp),
            UnaryOp::Ln => Op::Shared(SharedOp::Ln),
            UnaryOp::Log2 => return self.logarithm(a, 2.0),
            UnaryOp::Log10 => return self.logarithm(a, 10.0),
            UnaryOp::Sin => Op::Shared(SharedOp::Wave { cosine: false }),
            UnaryOp::Cos => Op::Shared(SharedOp::Wave { cosine: true }),
            UnaryOp::Tan => {
                let (sin, cos) = (self.unary(UnaryOp::Sin, a), self.unary(UnaryOp::Cos, a));
                return self.binary(BinaryOp::Div, sin, cos);
            }
            UnaryOp::Sinh => return self.hyperbolic(BinaryOp::Sub, a),
            UnaryOp::Cosh => return self.hyperbolic(BinaryOp::Add, a),
            UnaryOp::Sinc => Op::Shared(SharedOp::Sinc),
            _ => Op::Shared(SharedOp::Unary(op)),
        };
        self.push(op, &[a])
    }

    fn binary(&mut self, op: BinaryOp, a: usize, b: usize) -> usize {
        if let (Some(a), Some(b)) = (self.value(a), self.value(b)) {
            return self.constant(op.apply(a, b));
        }
        let (a_is_flat, b_is_flat) = (self.nodes[a].is_flat(), self.nodes[b].is_flat());
        let op = match op {
            BinaryOp::Add if b_is_flat => Op::Shift(1.0),
            BinaryOp::Add if a_is_flat => return self.binary(op, b, a),
            BinaryOp::Add => Op::Add(1.0),
            BinaryOp::Sub if b_is_flat => Op::Shift(-1.0),
            BinaryOp::Sub => Op::Add(-1.0),
            BinaryOp::Mul if a == b => return self.unary(UnaryOp::Sqr, a),
            BinaryOp::Mul if b_is_flat => Op::Scale,
            BinaryOp::Mul if a_is_flat => return self.binary(op, b, a),
            BinaryOp::Mul => Op::Multiply { share_axes: self.nodes[a].axes & self.nodes[b].axes != 0 },
            BinaryOp::Div => {
                let inverse = self.recip(b);
                return self.binary(BinaryOp::Mul, a, inverse);
            }
            BinaryOp::Min => Op::Shared(SharedOp::Extremum(-1.0)),
            BinaryOp::Max => Op::Shared(SharedOp::Extremum(1.0)),
            BinaryOp::Hypot => return self.hypot(a, b),
            BinaryOp::Atan2 => Op::Shared(SharedOp::Atan2),
            BinaryOp::Pow => return self.positive_power(a, b),
            BinaryOp::PowConst => return self.constant_power(a, b),
            BinaryOp::IfPositive => Op::Shared(SharedOp::Gate { positive: true }),
            BinaryOp::IfNotPositive => Op::Shared(SharedOp::Gate { positive: false }),
        };
        self.push(op, &[a, b])
    }

    /// A hypotenuse with another for a side is one norm, unless that computes a value of the box for every row.
    fn hypot(&mut self, a: usize, b: usize) -> usize {
        for (inner, other) in [(a, b), (b, a)] {
            let Node { op, ref operands, per_row, .. } = self.nodes[inner];
            if op == Op::Hypot && (per_row || !self.nodes[other].per_row) {
                return self.push(Op::Norm, &[operands[0], operands[1], other]);
            }
        }
        self.push(Op::Hypot, &[a, b])
    }

    /// A root of two or three squares becomes a length, whose error is less than half as large.
    fn root(&mut self, a: usize) -> usize {
        match self.bases(a, 3).as_deref() {
            Some(&[first, ref others @ ..]) if !others.is_empty() => {
                others.iter().fold(first, |length, &next| self.binary(BinaryOp::Hypot, length, next))
            }
            _ => self.push(Op::Sqrt { never_negative: self.nodes[a].never_negative }, &[a]),
        }
    }

    /// The nodes whose squares sum to this one, if there are no more than `most`.
    fn bases(&self, sum: usize, most: usize) -> Option<Vec<usize>> {
        let Node { op, ref operands, .. } = self.nodes[sum];
        match op {
            Op::Sqr => Some(operands.clone()),
            Op::Add(1.0) | Op::Shift(1.0) if most > 1 => {
                let first = self.bases(operands[0], most - 1)?;
                let second = self.bases(operands[1], most - first.len())?;
                Some([first, second].concat())
            }
            _ => None,
        }
    }

    fn recip(&mut self, a: usize) -> usize {
        let inverse = self.nodes[a].inverse.unwrap_or_else(|| match self.value(a) {
            Some(value) => self.constant(BinaryOp::Div.apply(Interval::ONE.into(), value)),
            None => self.push(Op::Recip, &[a]),
        });
        *self.nodes[a].inverse.insert(inverse)
    }

    /// `(eᵃ ± e⁻ᵃ) / 2`.
    fn hyperbolic(&mut self, op: BinaryOp, a: usize) -> usize {
        let opposite = self.unary(UnaryOp::Neg, a);
        let (rising, falling) = (self.unary(UnaryOp::Exp, a), self.unary(UnaryOp::Exp, opposite));
        let (sum, half) = (self.binary(op, rising, falling), self.constant(Interval::point(0.5)));
        self.binary(BinaryOp::Mul, sum, half)
    }

    fn logarithm(&mut self, a: usize, base: f64) -> usize {
        let natural = self.unary(UnaryOp::Ln, a);
        let unit = self.constant(UnaryOp::Ln.apply(Interval::point(base).into()));
        self.binary(BinaryOp::Div, natural, unit)
    }

    /// `a^b` where `a > 0`, which both kinds of power allow.
    fn positive_power(&mut self, a: usize, b: usize) -> usize {
        let logarithm = self.unary(UnaryOp::Ln, a);
        let product = self.binary(BinaryOp::Mul, logarithm, b);
        self.unary(UnaryOp::Exp, product)
    }

    fn constant_power(&mut self, a: usize, b: usize) -> usize {
        let Some(Enclosure { value: exponent, defined: true }) = self.value(b) else {
            return self.push(Op::Shared(SharedOp::Power), &[a, b]);
        };
        let n = exponent.lo();
        if exponent == Interval::point(0.5) {
            self.root(a)
        } else if !exponent.is_point() || n.fract() != 0.0 {
            self.positive_power(a, b)
        } else if n == 0.0 || n.abs() > f64::from(u16::MAX) {
            self.push(Op::Shared(SharedOp::Power), &[a, b])
        } else {
            let base = if n < 0.0 { self.recip(a) } else { a };
            self.whole_power(base, n.abs() as u16)
        }
    }

    /// Repeated squaring loses nothing to second order.
    fn whole_power(&mut self, base: usize, n: u16) -> usize {
        if n == 1 {
            return base;
        }
        let half = self.whole_power(base, n / 2);
        let even = self.unary(UnaryOp::Sqr, half);
        if n.is_multiple_of(2) { even } else { self.binary(BinaryOp::Mul, even, base) }
    }
}

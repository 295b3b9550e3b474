//! Rewrites a program into the operations that the machine has.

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
    Multiply,
    /// `a b`, where `b` has no slopes.
    Scale,
    Neg,
    Abs,
    Sqr,
    Sqrt {
        never_negative: bool,
    },
    Recip,
    Exp,
    Ln,
    Wave {
        cosine: bool,
    },
    /// The maximum if the sign is 1, and otherwise the minimum.
    Extremum(f64),
    Hypot,
    Rare(RareOp),
    /// `(a + sign b)²`, where `b` has no slopes.
    ShiftSqr(f64),
    /// The same, plus `c`.
    ShiftSqrAdd(f64),
    /// `hypot(a + sign₀ b, c + sign₁ d)`, where `b` and `d` have no slopes.
    ShiftHypot([f64; 2]),
    /// `sign₀ a b + sign₁ c`, where `b` has no slopes.
    ScaleAdd([f64; 2]),
}

/// An operation that is not worth a copy for each number of axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RareOp {
    Atan2,
    Gate { positive: bool },
    Power,
    Sinc,
    Unary(UnaryOp),
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub op: Op,
    pub operands: Vec<usize>,
    pub per_row: bool,
    has_slopes: bool,
    /// Holds wherever the node is defined.
    never_negative: bool,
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
            Op::Abs | Op::Sqr | Op::Sqrt { .. } | Op::Exp | Op::Hypot => true,
            Op::Extremum(1.0) => inputs().any(|node| node.never_negative),
            Op::Add(1.0) | Op::Shift(1.0) | Op::Multiply | Op::Scale | Op::Recip | Op::Extremum(_) => {
                inputs().all(|node| node.never_negative)
            }
            _ => false,
        };
        let node = Node {
            op,
            operands: operands.to_vec(),
            per_row: matches!(op, Op::Column(_)) || inputs().any(|node| node.per_row),
            has_slopes: matches!(op, Op::Variable(_)) || inputs().any(|node| node.has_slopes),
            never_negative,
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
            UnaryOp::Exp => Op::Exp,
            UnaryOp::Ln => Op::Ln,
            UnaryOp::Log2 => return self.logarithm(a, 2.0),
            UnaryOp::Log10 => return self.logarithm(a, 10.0),
            UnaryOp::Sin => Op::Wave { cosine: false },
            UnaryOp::Cos => Op::Wave { cosine: true },
            UnaryOp::Tan => {
                let (sin, cos) = (self.unary(UnaryOp::Sin, a), self.unary(UnaryOp::Cos, a));
                return self.binary(BinaryOp::Div, sin, cos);
            }
            UnaryOp::Sinh => return self.hyperbolic(BinaryOp::Sub, a),
            UnaryOp::Cosh => return self.hyperbolic(BinaryOp::Add, a),
            UnaryOp::Sinc => Op::Rare(RareOp::Sinc),
            _ => Op::Rare(RareOp::Unary(op)),
        };
        self.push(op, &[a])
    }

    fn binary(&mut self, op: BinaryOp, a: usize, b: usize) -> usize {
        if let (Some(a), Some(b)) = (self.value(a), self.value(b)) {
            return self.constant(op.apply(a, b));
        }
        let (a_is_flat, b_is_flat) = (!self.nodes[a].has_slopes, !self.nodes[b].has_slopes);
        let op = match op {
            BinaryOp::Add if b_is_flat => Op::Shift(1.0),
            BinaryOp::Add if a_is_flat => return self.binary(op, b, a),
            BinaryOp::Add => Op::Add(1.0),
            BinaryOp::Sub if b_is_flat => Op::Shift(-1.0),
            BinaryOp::Sub => Op::Add(-1.0),
            BinaryOp::Mul if a == b => return self.unary(UnaryOp::Sqr, a),
            BinaryOp::Mul if b_is_flat => Op::Scale,
            BinaryOp::Mul if a_is_flat => return self.binary(op, b, a),
            BinaryOp::Mul => Op::Multiply,
            BinaryOp::Div => {
                let inverse = self.recip(b);
                return self.binary(BinaryOp::Mul, a, inverse);
            }
            BinaryOp::Min => Op::Extremum(-1.0),
            BinaryOp::Max => Op::Extremum(1.0),
            BinaryOp::Hypot => Op::Hypot,
            BinaryOp::Atan2 => Op::Rare(RareOp::Atan2),
            BinaryOp::Pow => return self.positive_power(a, b),
            BinaryOp::PowConst => return self.constant_power(a, b),
            BinaryOp::IfPositive => Op::Rare(RareOp::Gate { positive: true }),
            BinaryOp::IfNotPositive => Op::Rare(RareOp::Gate { positive: false }),
        };
        self.push(op, &[a, b])
    }

    /// A root of two squares becomes a hypotenuse, whose error is less than half as large.
    fn root(&mut self, a: usize) -> usize {
        let base = |node: usize| (self.nodes[node].op == Op::Sqr).then(|| self.nodes[node].operands[0]);
        let sum = &self.nodes[a];
        if matches!(sum.op, Op::Add(1.0) | Op::Shift(1.0))
            && let (Some(x), Some(y)) = (base(sum.operands[0]), base(sum.operands[1]))
        {
            return self.binary(BinaryOp::Hypot, x, y);
        }
        self.push(Op::Sqrt { never_negative: sum.never_negative }, &[a])
    }

    fn recip(&mut self, a: usize) -> usize {
        match self.value(a) {
            Some(value) => self.constant(BinaryOp::Div.apply(Interval::ONE.into(), value)),
            None => self.push(Op::Recip, &[a]),
        }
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
            return self.push(Op::Rare(RareOp::Power), &[a, b]);
        };
        let n = exponent.lo();
        if exponent == Interval::point(0.5) {
            self.root(a)
        } else if !exponent.is_point() || n.fract() != 0.0 {
            self.positive_power(a, b)
        } else if n == 0.0 || n.abs() > f64::from(u16::MAX) {
            self.push(Op::Rare(RareOp::Power), &[a, b])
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

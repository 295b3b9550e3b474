//! Symbolic derivatives, for `diff`.

use maxncsp_interval::BinaryOp::{self, Add, Div, Mul, Sub};
use maxncsp_interval::UnaryOp;
use rustc_hash::FxHashMap;

use crate::functions::{Function, whole_power};
use crate::graph::{Graph, Id, Node};
use crate::matrix::Outcome;

/// The derivative of each output by `input`. `order` lists the nodes under the outputs, operands first.
pub fn derivative(graph: &mut Graph, order: &[Id], outputs: &[Id], input: Id) -> Outcome<Vec<Id>> {
    let (zero, one) = (graph.whole(0), graph.whole(1));
    let mut rules = Rules { graph, zero, one };
    // Only the slopes that are not zero.
    let mut slopes = FxHashMap::from_iter([(input, one)]);
    for &id in order {
        let node = rules.graph.node(id);
        if node.operands().any(|operand| slopes.contains_key(&operand)) {
            let slope = rules.slope(id, node, |operand| slopes.get(&operand).copied().unwrap_or(zero))?;
            slopes.insert(id, slope);
            rules.graph.check_size()?;
        }
    }
    Ok(outputs.iter().map(|output| slopes.get(output).copied().unwrap_or(zero)).collect())
}

struct Rules<'a> {
    graph: &'a mut Graph,
    zero: Id,
    one: Id,
}

impl Rules<'_> {
    fn slope(&mut self, id: Id, node: Node, of: impl Fn(Id) -> Id) -> Outcome<Id> {
        Ok(match node {
            Node::Unary(UnaryOp::Neg, x) => self.op(Sub, self.zero, of(x)),
            Node::Unary(op, x) => {
                let outer = self.outer_slope(op, x, id)?;
                self.op(Mul, outer, of(x))
            }
            Node::Binary(op @ (Add | Sub), a, b) => self.op(op, of(a), of(b)),
            Node::Binary(Mul, a, b) => self.products(Add, (of(a), b), (a, of(b))),
            Node::Binary(Div, a, b) => {
                let top = self.products(Sub, (of(a), self.one), (id, of(b)));
                self.op(Div, top, b)
            }
            Node::Binary(op @ (BinaryOp::Min | BinaryOp::Max), a, b) => {
                let excess = if op == BinaryOp::Min { self.op(Sub, a, b) } else { self.op(Sub, b, a) };
                self.graph.add(Node::Chi(excess, of(a), of(b)))
            }
            Node::Binary(BinaryOp::Atan2, y, x) => {
                let (top, bottom) =
                    (self.products(Sub, (x, of(y)), (y, of(x))), self.products(Add, (x, x), (y, y)));
                self.op(Div, top, bottom)
            }
            Node::Binary(BinaryOp::PowConst, _, n)
                if self.graph.exact(n).is_some_and(|n| n.sign().is_eq()) =>
            {
                self.zero
            }
            Node::Binary(BinaryOp::PowConst, a, n) => self.power_rule(a, n, of(a)),
            Node::RealPower(a, b) if of(b) == self.zero => self.power_rule(a, b, of(a)),
            Node::RealPower(a, b) => {
                let (logarithm, ratio) = (self.graph.unary(UnaryOp::Ln, a), self.op(Div, b, a));
                let inner = self.products(Add, (of(b), logarithm), (ratio, of(a)));
                self.op(Mul, id, inner)
            }
            Node::Chi(test, a, b) => self.graph.add(Node::Chi(test, of(a), of(b))),
            _ => return Err("`diff` cannot differentiate this expression".to_owned()),
        })
    }

    fn power_rule(&mut self, base: Id, exponent: Id, slope: Id) -> Id {
        let lowered = self.graph.binary(Sub, exponent, self.one);
        let power = self.graph.minibex_power(base, lowered);
        let outer = self.op(Mul, exponent, power);
        self.op(Mul, outer, slope)
    }

    /// The derivative of `op` at `x`, where its value is `y`.
    fn outer_slope(&mut self, op: UnaryOp, x: Id, y: Id) -> Outcome<Id> {
        let (zero, one) = (self.zero, self.one);
        let square =
            whole_power(self.graph, if matches!(op, UnaryOp::Tan | UnaryOp::Tanh) { y } else { x }, 2);
        let (above, below) = (self.op(Add, one, square), self.op(Sub, one, square));
        let mut of = |op, x| self.graph.unary(op, x);
        let (top, bottom) = match op {
            UnaryOp::Abs => (of(UnaryOp::Sign, x), one),
            UnaryOp::Exp => (y, one),
            UnaryOp::Sin => (of(UnaryOp::Cos, x), one),
            UnaryOp::Cos => (of(UnaryOp::Sin, x), one),
            UnaryOp::Sinh => (of(UnaryOp::Cosh, x), one),
            UnaryOp::Cosh => (of(UnaryOp::Sinh, x), one),
            UnaryOp::Tan => (above, one),
            UnaryOp::Tanh => (below, one),
            UnaryOp::Ln => (one, x),
            UnaryOp::Atan => (one, above),
            UnaryOp::Atanh => (one, below),
            UnaryOp::Asin | UnaryOp::Acos => (one, of(UnaryOp::Sqrt, below)),
            UnaryOp::Asinh => (one, of(UnaryOp::Sqrt, above)),
            UnaryOp::Acosh => {
                let excess = of(UnaryOp::Neg, below);
                (one, of(UnaryOp::Sqrt, excess))
            }
            UnaryOp::Sinc => {
                let cosine = of(UnaryOp::Cos, x);
                return Ok(self.quotient_slope(cosine, 1, x, y));
            }
            UnaryOp::Atanhc | UnaryOp::Atanhccc => {
                let pole = self.op(Div, one, below);
                return Ok(self.quotient_slope(pole, if op == UnaryOp::Atanhc { 1 } else { 3 }, x, y));
            }
            UnaryOp::Sqrt => (one, self.op(Add, y, y)),
            _ => {
                return Err(format!(
                    "`diff` cannot differentiate `{}`, which jumps",
                    Function::Unary(op).name()
                ));
            }
        };
        let slope = self.op(Div, top, bottom);
        Ok(if matches!(op, UnaryOp::Cos | UnaryOp::Acos) { self.op(Sub, zero, slope) } else { slope })
    }

    /// The slope of an even function `y` of `x`, for which `x y' + power y` is `total`.
    fn quotient_slope(&mut self, total: Id, power: i64, x: Id, y: Id) -> Id {
        let (power, size) = (self.graph.whole(power), self.graph.unary(UnaryOp::Abs, x));
        let top = self.products(Sub, (self.one, total), (power, y));
        let slope = self.op(Div, top, x);
        self.graph.add(Node::Chi(size, self.zero, slope))
    }

    fn products(&mut self, op: BinaryOp, left: (Id, Id), right: (Id, Id)) -> Id {
        let (left, right) = (self.op(Mul, left.0, left.1), self.op(Mul, right.0, right.1));
        self.op(op, left, right)
    }

    /// Leaves out the zeros and ones that the rules would pile up.
    fn op(&mut self, op: BinaryOp, a: Id, b: Id) -> Id {
        match op {
            Add | Sub if b == self.zero => a,
            Add if a == self.zero => b,
            Sub if a == self.zero => self.graph.unary(UnaryOp::Neg, b),
            Mul if a == self.zero || b == self.zero => self.zero,
            Mul if a == self.one => b,
            Mul | Div if b == self.one => a,
            _ => self.graph.binary(op, a, b),
        }
    }
}

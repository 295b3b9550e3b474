//! Interval gradients, by reverse differentiation.

use maxncsp_interval::{BinaryOp, Enclosure, Interval, UnaryOp};

use crate::trusted::formula::{Formula, Node};

const ZERO: Interval = Interval::ZERO;
const ONE: Interval = Interval::ONE;
const TWO: Interval = Interval::point(2.0);
const UNIT: Interval = Interval::new(-1.0, 1.0);

#[derive(Default)]
pub(crate) struct Gradient {
    adjoints: Vec<Interval>,
    /// For each variable of the formula, every slope that the function has along it on the box.
    pub slopes: Vec<Interval>,
}

impl Gradient {
    /// Differentiates `plus - minus`, given the formula's `values` on a box. Returns false, with no
    /// slopes, unless it is proved defined and continuous there. A kink is fine.
    pub fn compute(&mut self, formula: &Formula, values: &[Enclosure], plus: usize, minus: usize) -> bool {
        if !values[plus].defined || !values[minus].defined {
            return false;
        }
        let Self { adjoints, slopes } = self;
        adjoints.clear();
        adjoints.resize(formula.nodes.len(), ZERO);
        slopes.clear();
        slopes.resize(formula.axes.len(), ZERO);
        if plus != minus {
            (adjoints[plus], adjoints[minus]) = (ONE, -ONE);
        }
        for (slot, node) in formula.nodes.iter().enumerate().rev() {
            let (adjoint, result) = (adjoints[slot], values[slot].value);
            if adjoint == ZERO {
                continue;
            }
            let mut pass = |operand: usize, slope: Interval| {
                if !matches!(formula.nodes[operand], Node::Fixed(_)) {
                    accumulate(&mut adjoints[operand], adjoint, slope);
                }
            };
            match *node {
                Node::Variable(index) => slopes[index] = adjoint,
                Node::Fixed(_) => {}
                Node::Unary(op, a) => {
                    let Some(slope) = unary_slope(op, values[a].value, result) else { return false };
                    pass(a, slope);
                }
                Node::Binary(op, a, b) => {
                    let Some(by) = binary_slopes(op, values[a].value, values[b].value, result) else {
                        return false;
                    };
                    pass(a, by.0);
                    pass(b, by.1);
                }
            }
        }
        true
    }
}

/// Adds `adjoint * slope` to `total`, skipping the arithmetic in the commonest cases.
fn accumulate(total: &mut Interval, adjoint: Interval, slope: Interval) {
    let term = match slope {
        // The slope's formula has no value here, as for a root at exactly 0.
        _ if slope.is_empty() => Interval::ENTIRE,
        ONE => adjoint,
        _ if slope == -ONE => -adjoint,
        _ => adjoint * slope,
    };
    *total = if *total == ZERO { term } else { *total + term };
}

/// The slopes of `y = op(x)`, or `None` if it may jump.
pub(crate) fn unary_slope(op: UnaryOp, x: Interval, y: Interval) -> Option<Interval> {
    Some(match op {
        UnaryOp::Neg => -ONE,
        UnaryOp::Abs if x.lo() >= 0.0 => ONE,
        UnaryOp::Abs if x.hi() <= 0.0 => -ONE,
        UnaryOp::Abs => UNIT,
        UnaryOp::Sqr => TWO * x,
        UnaryOp::Sqrt => Interval::point(0.5) / y,
        UnaryOp::Exp => y,
        UnaryOp::Ln => ONE / x,
        UnaryOp::Log2 => ONE / (x * TWO.ln()),
        UnaryOp::Log10 => ONE / (x * Interval::point(10.0).ln()),
        UnaryOp::Sin => x.cos(),
        UnaryOp::Cos => -x.sin(),
        UnaryOp::Tan => ONE + y.sqr(),
        UnaryOp::Asin => ONE / (ONE - x.sqr()).sqrt(),
        UnaryOp::Acos => -ONE / (ONE - x.sqr()).sqrt(),
        UnaryOp::Atan => ONE / (ONE + x.sqr()),
        UnaryOp::Sinh => x.cosh(),
        UnaryOp::Cosh => x.sinh(),
        UnaryOp::Tanh => ONE - y.sqr(),
        UnaryOp::Asinh => ONE / x.hypot(ONE),
        UnaryOp::Acosh => ONE / (x.sqr() - ONE).sqrt(),
        UnaryOp::Atanh => ONE / (ONE - x.sqr()),
        UnaryOp::Sinc => x.sinc_slope(),
        UnaryOp::Atanhc => x.atanhc_slope(),
        UnaryOp::Atanhccc => x.atanhccc_slope(),
        UnaryOp::Erf => x.erf_slope(),
        _ if y.is_point() => ZERO,
        _ => return None,
    })
}

/// The slopes of `y = op(a, b)` along `a` and along `b`, or `None` if it may jump.
pub(crate) fn binary_slopes(
    op: BinaryOp,
    a: Interval,
    b: Interval,
    y: Interval,
) -> Option<(Interval, Interval)> {
    let either = ZERO.hull(ONE);
    let by_base = || b * BinaryOp::PowConst.apply(a.into(), (b - ONE).into()).value;
    Some(match op {
        BinaryOp::Add => (ONE, ONE),
        BinaryOp::Sub => (ONE, -ONE),
        BinaryOp::Mul => (b, a),
        BinaryOp::Div => (ONE / b, -y / b),
        BinaryOp::Min if a.hi() <= b.lo() => (ONE, ZERO),
        BinaryOp::Min if b.hi() <= a.lo() => (ZERO, ONE),
        BinaryOp::Max if a.hi() <= b.lo() => (ZERO, ONE),
        BinaryOp::Max if b.hi() <= a.lo() => (ONE, ZERO),
        BinaryOp::Min | BinaryOp::Max => (either, either),
        BinaryOp::Hypot => ((a / y).intersect(UNIT), (b / y).intersect(UNIT)),
        BinaryOp::Atan2 if b.lo() < 0.0 && a.lo() < 0.0 && a.hi() >= 0.0 => return None,
        BinaryOp::Atan2 => {
            let radius_squared = a.sqr() + b.sqr();
            (b / radius_squared, -a / radius_squared)
        }
        BinaryOp::Pow => (by_base(), y * a.ln()),
        BinaryOp::PowConst => (by_base(), ZERO),
        BinaryOp::IfPositive | BinaryOp::IfNotPositive if a.lo() > 0.0 || a.hi() <= 0.0 => {
            (ZERO, if (a.lo() > 0.0) == (op == BinaryOp::IfPositive) { ONE } else { ZERO })
        }
        _ => return None,
    })
}

//! Proves steps convex or concave on a box, by the rules for composing such functions.

use crate::relax::is_finite;
use maxncsp_interval::{BinaryOp, Enclosure, Interval, Step, UnaryOp};

const NOT_NEGATIVE: Interval = Interval::new(0.0, f64::INFINITY);

/// A function is convex here if it lies above its tangents wherever it is defined.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    range: Enclosure,
    pub is_convex: bool,
    is_concave: bool,
    /// The same of its logarithm. It is then defined and positive on the whole box.
    is_log_convex: bool,
    pub is_log_concave: bool,
    /// It is a sum of squares of linear functions, so its root is convex.
    is_sum_of_squares: bool,
}

impl Shape {
    /// `None` for a kind of step that is not known.
    pub fn of(step: Step, steps: &[Step], shapes: &[Self], domain: &[Interval]) -> Option<Self> {
        let constant = |slot: usize| if let Step::Constant(value) = steps[slot] { Some(value) } else { None };
        let (range, shape) = match step {
            Step::Variable(axis) => (domain[axis].into(), Self::with(true, true)),
            Step::Constant(value) => {
                let is_sum_of_squares = value.lo() >= 0.0;
                (value.into(), Self { is_log_convex: true, is_sum_of_squares, ..Self::with(true, true) })
            }
            Step::Unary(op, a) => (op.apply(shapes[a].range), shapes[a].unary(op)),
            Step::Binary(op, a, b) => {
                let shape = match (op, constant(a), constant(b)) {
                    (BinaryOp::Mul, ..) if a == b => shapes[a].unary(UnaryOp::Sqr),
                    (BinaryOp::Mul, Some(factor), _) => shapes[b].times(factor),
                    (BinaryOp::Mul, _, Some(factor)) => shapes[a].times(factor),
                    (BinaryOp::Div, _, Some(divisor)) => shapes[a].times(Interval::ONE / divisor),
                    (BinaryOp::Div, Some(factor), _) => shapes[b].power(-Interval::ONE).times(factor),
                    (BinaryOp::PowConst, _, Some(exponent)) => shapes[a].power(exponent),
                    (BinaryOp::Pow, Some(base), _) if base.lo() > 0.0 => {
                        shapes[b].times(base.ln()).unary(UnaryOp::Exp)
                    }
                    _ => shapes[a].binary(op, shapes[b]),
                };
                (op.apply(shapes[a].range, shapes[b].range), shape)
            }
            _ => return None,
        };
        let is_positive = range.defined && range.value.lo() > 0.0;
        let is_log_convex = is_positive && shape.is_log_convex;
        let is_log_concave = is_positive && (shape.is_log_concave || shape.is_concave);
        Some(Self {
            range,
            is_convex: shape.is_convex || is_log_convex,
            is_log_convex,
            is_log_concave,
            ..shape
        })
    }

    fn with(is_convex: bool, is_concave: bool) -> Self {
        let (is_log_convex, is_log_concave, is_sum_of_squares) = Default::default();
        Self {
            range: Interval::ENTIRE.into(),
            is_convex,
            is_concave,
            is_log_convex,
            is_log_concave,
            is_sum_of_squares,
        }
    }

    fn is_linear(self) -> bool {
        self.is_convex && self.is_concave
    }

    pub fn times(self, factor: Interval) -> Self {
        match factor {
            _ if !is_finite(factor) => Self::with(false, false),
            _ if factor.lo() >= 0.0 => self,
            _ if factor.hi() <= 0.0 => Self::with(self.is_concave, self.is_convex),
            _ => Self::with(self.is_linear(), self.is_linear()),
        }
    }

    /// Whether a convex function of it that is least at 0 is convex.
    fn has_convex_size(self) -> bool {
        let range = self.range.value;
        self.is_linear() || (self.is_convex && range.lo() >= 0.0) || (self.is_concave && range.hi() <= 0.0)
    }

    fn unary(self, op: UnaryOp) -> Self {
        match op {
            UnaryOp::Neg => self.times(-Interval::ONE),
            UnaryOp::Abs | UnaryOp::Cosh => Self::with(self.has_convex_size(), false),
            UnaryOp::Sqr => self.power(Interval::point(2.0)),
            UnaryOp::Sqrt => self.power(Interval::point(0.5)),
            UnaryOp::Exp => Self {
                is_log_convex: self.is_convex,
                is_log_concave: self.is_concave,
                ..Self::with(self.is_convex, false)
            },
            UnaryOp::Ln | UnaryOp::Log2 | UnaryOp::Log10 => {
                Self::with(self.is_log_convex, self.is_concave || self.is_log_concave)
            }
            _ => Self::with(false, false),
        }
    }

    fn power(self, exponent: Interval) -> Self {
        let is_even = exponent.is_point() && exponent.lo() > 0.0 && exponent.lo() % 2.0 == 0.0;
        // A power that is not whole is defined for no negative base.
        let is_fractional = exponent.lo().ceil() > exponent.hi();
        let is_on_half_line = is_fractional || self.range.value.is_subset_of(NOT_NEGATIVE);
        let (is_convex, is_concave) = match exponent {
            _ if is_even => (self.has_convex_size(), false),
            _ if self.is_sum_of_squares && exponent.lo() >= 0.5 => (true, false),
            _ if !is_on_half_line => (false, false),
            _ if exponent.lo() >= 1.0 => (self.is_convex, false),
            _ if exponent.lo() > 0.0 && exponent.hi() <= 1.0 => (false, self.is_concave),
            _ => (exponent.hi() < 0.0 && self.is_concave, false),
        };
        let logarithm = Self::with(self.is_log_convex, self.is_log_concave).times(exponent);
        Self {
            is_log_convex: logarithm.is_convex,
            is_log_concave: logarithm.is_concave,
            is_sum_of_squares: exponent == Interval::point(2.0) && self.is_linear() && self.range.defined,
            ..Self::with(is_convex, is_concave)
        }
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        let (is_convex, is_concave) =
            (self.is_convex && other.is_convex, self.is_concave && other.is_concave);
        let is_log_convex = self.is_log_convex && other.is_log_convex;
        match op {
            BinaryOp::Add => {
                let is_sum_of_squares = self.is_sum_of_squares && other.is_sum_of_squares;
                Self { is_log_convex, is_sum_of_squares, ..Self::with(is_convex, is_concave) }
            }
            BinaryOp::Sub => self.binary(BinaryOp::Add, other.unary(UnaryOp::Neg)),
            BinaryOp::Mul => {
                let is_log_concave = self.is_log_concave && other.is_log_concave;
                Self { is_log_convex, is_log_concave, ..Self::with(false, false) }
            }
            BinaryOp::Div => self.binary(BinaryOp::Mul, other.power(-Interval::ONE)),
            BinaryOp::Max => Self::with(is_convex, false),
            BinaryOp::Min => Self::with(false, is_concave),
            BinaryOp::Hypot => Self::with(self.has_convex_size() && other.has_convex_size(), false),
            _ => Self::with(false, false),
        }
    }
}

//! Forward evaluation, which carries definedness beside each value.

use crate::{BinaryOp, Interval, Relation, UnaryOp, Verdict};

/// What is known of an expression on a box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Enclosure {
    /// Holds its value at every point where it has one. Empty if it is defined nowhere.
    pub value: Interval,
    /// Whether it is proved to be defined on the whole box.
    pub defined: bool,
}

impl From<Interval> for Enclosure {
    #[inline]
    fn from(value: Interval) -> Self {
        Self { value, defined: !value.is_empty() }
    }
}

impl UnaryOp {
    /// Every unary operation.
    pub const ALL: &'static [Self] = crate::all_variants![
        Neg, Abs, Sqr, Sqrt, Exp, Ln, Log2, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh,
        Acosh, Atanh, Floor, Ceil, Sign, Sinc, Atanhc, Atanhccc, Erf,
    ];

    /// Encloses the operation's values on `x`.
    #[must_use]
    pub fn apply(self, x: Enclosure) -> Enclosure {
        let Enclosure { value: x, defined } = x;
        let (value, in_domain) = match self {
            Self::Neg => (-x, true),
            Self::Abs => (x.abs(), true),
            Self::Sqr => (x.sqr(), true),
            Self::Sqrt => (x.sqrt(), x.lo() >= 0.0),
            Self::Exp => (x.exp(), true),
            Self::Ln => (x.ln(), x.lo() > 0.0),
            Self::Log2 => (x.log2(), x.lo() > 0.0),
            Self::Log10 => (x.log10(), x.lo() > 0.0),
            Self::Sin => (x.sin(), true),
            Self::Cos => (x.cos(), true),
            Self::Tan => {
                let value = x.tan();
                (value, value.is_bounded())
            }
            Self::Asin => (x.asin(), x.mag() <= 1.0),
            Self::Acos => (x.acos(), x.mag() <= 1.0),
            Self::Atan => (x.atan(), true),
            Self::Sinh => (x.sinh(), true),
            Self::Cosh => (x.cosh(), true),
            Self::Tanh => (x.tanh(), true),
            Self::Asinh => (x.asinh(), true),
            Self::Acosh => (x.acosh(), x.lo() >= 1.0),
            Self::Atanh => (x.atanh(), x.mag() < 1.0),
            Self::Floor => (x.floor(), true),
            Self::Ceil => (x.ceil(), true),
            Self::Sign => (x.sign(), true),
            Self::Sinc => (x.sinc(), true),
            Self::Atanhc => (x.atanhc(), x.mag() < 1.0),
            Self::Atanhccc => (x.atanhccc(), x.mag() < 1.0),
            Self::Erf => (x.erf(), true),
        };
        Enclosure { value, defined: defined && in_domain && !value.is_empty() }
    }
}

impl BinaryOp {
    /// Every binary operation.
    pub const ALL: &'static [Self] = crate::all_variants![
        Add,
        Sub,
        Mul,
        Div,
        Min,
        Max,
        Hypot,
        Atan2,
        Pow,
        PowConst,
        IfPositive,
        IfNotPositive
    ];

    /// Encloses the operation's values on `a` and `b`.
    #[must_use]
    pub fn apply(self, a: Enclosure, b: Enclosure) -> Enclosure {
        let (x, y) = (a.value, b.value);
        let has_real_power = || x.lo() > 0.0 || (x.lo() == 0.0 && y.lo() > 0.0);
        let (value, in_domain) = match self {
            Self::Add => (x + y, true),
            Self::Sub => (x - y, true),
            Self::Mul => (x * y, true),
            Self::Div => (x / y, !y.contains(0.0)),
            Self::Min => (x.min(y), true),
            Self::Max => (x.max(y), true),
            Self::Hypot => (x.hypot(y), true),
            Self::Atan2 => (x.atan2(y), !(x.contains(0.0) && y.contains(0.0))),
            Self::Pow => (x.pow(y), has_real_power()),
            Self::PowConst if y.is_point() && y == y.whole_members() => {
                (x.pow_const(y), y.lo() >= 0.0 || !x.contains(0.0))
            }
            Self::PowConst => (x.pow_const(y), has_real_power()),
            Self::IfPositive => return guarded(a, b, x.hi() > 0.0, x.lo() <= 0.0),
            Self::IfNotPositive => return guarded(a, b, x.lo() <= 0.0, x.hi() > 0.0),
        };
        Enclosure { value, defined: a.defined && b.defined && in_domain && !value.is_empty() }
    }
}

/// `body` where the guard passes, and 0 where it fails.
fn guarded(guard: Enclosure, body: Enclosure, may_pass: bool, may_fail: bool) -> Enclosure {
    let passed = if may_pass { body.value } else { Interval::EMPTY };
    let value = if may_fail { passed.hull(Interval::ZERO) } else { passed };
    Enclosure { value, defined: guard.defined && (body.defined || !may_pass) && !value.is_empty() }
}

impl Relation {
    /// Compares two expressions on a box. A comparison holds only where both sides are defined.
    #[inline]
    #[must_use]
    pub fn verdict(self, left: Enclosure, right: Enclosure) -> Verdict {
        let (a, b) = (left.value, right.value);
        if a.is_empty() || b.is_empty() || self.negated().is_certain(a, b) {
            Verdict::HoldsNowhere
        } else if left.defined && right.defined && self.is_certain(a, b) {
            Verdict::HoldsEverywhere
        } else {
            Verdict::Undecided
        }
    }

    #[inline]
    fn is_certain(self, a: Interval, b: Interval) -> bool {
        match self {
            Self::Lt => a.hi() < b.lo(),
            Self::Le => a.hi() <= b.lo(),
            Self::Gt => a.lo() > b.hi(),
            Self::Ge => a.lo() >= b.hi(),
            Self::Eq => a.hi() <= b.lo() && a.lo() >= b.hi(),
            Self::Ne => a.hi() < b.lo() || a.lo() > b.hi(),
        }
    }
}

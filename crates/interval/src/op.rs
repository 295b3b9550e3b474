//! The operations that an expression can hold, and what each means on the reals.

/// A real function of one argument. Each is undefined outside its usual real domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOp {
    /// `-x`
    Neg,
    /// `|x|`
    Abs,
    /// `x²`
    Sqr,
    /// The square root, for `x >= 0`.
    Sqrt,
    /// `eˣ`
    Exp,
    /// The natural logarithm, for `x > 0`.
    Ln,
    /// The logarithm to base 2, for `x > 0`.
    Log2,
    /// The logarithm to base 10, for `x > 0`.
    Log10,
    /// The sine, of radians.
    Sin,
    /// The cosine, of radians.
    Cos,
    /// The tangent, away from its poles.
    Tan,
    /// The inverse sine, for `|x| <= 1`.
    Asin,
    /// The inverse cosine, for `|x| <= 1`.
    Acos,
    /// The inverse tangent.
    Atan,
    /// The hyperbolic sine.
    Sinh,
    /// The hyperbolic cosine.
    Cosh,
    /// The hyperbolic tangent.
    Tanh,
    /// The inverse hyperbolic sine.
    Asinh,
    /// The inverse hyperbolic cosine, for `x >= 1`.
    Acosh,
    /// The inverse hyperbolic tangent, for `|x| < 1`.
    Atanh,
    /// The greatest whole number not above `x`.
    Floor,
    /// The least whole number not below `x`.
    Ceil,
    /// -1, 0 or 1.
    Sign,
    /// `sin(x) / x`, and 1 at 0.
    Sinc,
    /// `atanh(x) / x`, and 1 at 0, for `|x| < 1`.
    Atanhc,
    /// `(atanh(x) - x) / x³`, and a third at 0, for `|x| < 1`.
    Atanhccc,
    /// The error function.
    Erf,
}

/// A real function of two arguments `a` and `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BinaryOp {
    /// `a + b`
    Add,
    /// `a - b`
    Sub,
    /// `a * b`
    Mul,
    /// `a / b`, for `b != 0`.
    Div,
    /// The lesser of the two.
    Min,
    /// The greater of the two.
    Max,
    /// `sqrt(a² + b²)`
    Hypot,
    /// The angle in (-π, π] of the point `(b, a)`; undefined at the origin.
    Atan2,
    /// `a^b` with an exponent that varies: for `a > 0`, or `a = 0` with `b > 0`.
    Pow,
    /// `a^b` with a constant exponent. A whole `b` allows every `a`, except 0 when `b < 0`, and `0^0` is 1.
    /// Any other `b` has the domain of [`Pow`](Self::Pow).
    PowConst,
    /// `b` where `a > 0`. Elsewhere 0, whether or not `b` is defined.
    IfPositive,
    /// `b` where `a <= 0`. Elsewhere 0, whether or not `b` is defined.
    IfNotPositive,
}

/// How two real numbers compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
    /// `==`
    Eq,
    /// `!=`
    Ne,
}

impl Relation {
    /// Its sign in the model language, such as `<=`.
    #[must_use]
    pub fn sign(self) -> &'static str {
        match self {
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Eq => "==",
            Self::Ne => "!=",
        }
    }

    /// The relation that holds exactly where this one fails, both sides being defined.
    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
        }
    }

    /// The same comparison with its sides exchanged.
    #[must_use]
    pub fn mirrored(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
            Self::Eq | Self::Ne => self,
        }
    }
}

/// What interval arithmetic can say of a condition on a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It is defined and true at every point.
    HoldsEverywhere,
    /// Neither of the others could be proved.
    Undecided,
    /// It is false or undefined at every point.
    HoldsNowhere,
}

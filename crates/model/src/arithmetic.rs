//! The operators, functions and comparisons that build expressions and conditions.

use std::ops::{Add, Div, Mul, Neg, Sub};

use maxncsp_interval::{BinaryOp, Relation, UnaryOp};

use crate::{Condition, Expr, Var};

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        operators!(@each $name $method: Var, Expr, &Expr);
    )*};
    (@each $name:ident $method:ident: $($operand:ty),*) => {$(
        impl<T: Into<Expr>> $name<T> for $operand {
            type Output = Expr;
            fn $method(self, other: T) -> Expr {
                Expr::binary(BinaryOp::$name, self, other)
            }
        }
        impl $name<$operand> for f64 {
            type Output = Expr;
            fn $method(self, other: $operand) -> Expr {
                Expr::binary(BinaryOp::$name, self, other)
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

macro_rules! negation {
    ($($operand:ty),*) => {$(
        impl Neg for $operand {
            type Output = Expr;
            fn neg(self) -> Expr {
                Expr::unary(UnaryOp::Neg, self)
            }
        }
    )*};
}
negation!(Var, Expr, &Expr);

macro_rules! methods {
    ($owner:ty) => {
        methods! { $owner;
            abs Abs, sqr Sqr, sqrt Sqrt, exp Exp, ln Ln, log2 Log2, log10 Log10, sin Sin, cos Cos, tan Tan,
            asin Asin, acos Acos, atan Atan, sinh Sinh, cosh Cosh, tanh Tanh, asinh Asinh, acosh Acosh,
            atanh Atanh, floor Floor, ceil Ceil, sign Sign, sinc Sinc, atanhc Atanhc, atanhccc Atanhccc,
            erf Erf;
            min Min, max Max, hypot Hypot, atan2 Atan2, pow PowConst;
            lt Lt "<", le Le "<=", gt Gt ">", ge Ge ">=", equals Eq "==", differs Ne "!="
        }
    };
    ($owner:ty; $($unary:ident $u:ident),*; $($binary:ident $b:ident),*; $($compare:ident $r:ident $sign:literal),*) => {
        impl $owner {
            $(
                #[doc = concat!("See [`UnaryOp::", stringify!($u), "`].")]
                #[must_use]
                pub fn $unary(&self) -> Expr {
                    Expr::unary(UnaryOp::$u, self.to_owned())
                }
            )*
            $(
                #[doc = concat!("See [`BinaryOp::", stringify!($b), "`].")]
                #[must_use]
                pub fn $binary(&self, other: impl Into<Expr>) -> Expr {
                    Expr::binary(BinaryOp::$b, self.to_owned(), other)
                }
            )*
            $(
                #[doc = concat!("The condition `self ", $sign, " other`.")]
                #[must_use]
                pub fn $compare(&self, other: impl Into<Expr>) -> Condition {
                    Condition::compare(self.to_owned(), Relation::$r, other)
                }
            )*

            /// The condition `low <= self <= high`.
            #[must_use]
            pub fn within(&self, low: impl Into<Expr>, high: impl Into<Expr>) -> Condition {
                self.ge(low) & self.le(high)
            }
        }
    };
}
methods!(Var);
methods!(Expr);

//! The elementary functions, from `pxfm`'s values at the bounds.

mod monotone;
mod power;
mod quotients;
mod trigonometry;

pub(crate) use power::SMALL_EXPONENT;
pub(crate) use quotients::{AtanhQuotient, SINC_RANGE};

use crate::Interval;

/// Encloses the real that `pxfm` rounded to `value`.
///
/// We rely on `value` being one of the two floats next to that real, and allow one float more on each side.
/// `pxfm` proves no such bound: it gives measured errors, and not for every function. The tests against MPFR
/// check it for each function that we call. An infinite value stands for an overflow or a limit.
#[inline]
fn around(value: f64) -> Interval {
    debug_assert!(!value.is_nan(), "arguments are inside the function's domain");
    Interval::new(value.next_down().next_down(), value.next_up().next_up())
}

/// The range on `x` of a rising function, given its enclosure `at` a bound.
#[inline]
fn rising(x: Interval, at: impl Fn(f64) -> Interval) -> Interval {
    if x.is_empty() {
        x
    } else if x.is_point() {
        at(x.lo())
    } else {
        Interval::new(at(x.lo()).lo(), at(x.hi()).hi())
    }
}

/// Encloses `f(x)` for a function that has the sign of its argument.
#[inline]
fn signed(x: f64, f: impl Fn(f64) -> f64) -> Interval {
    if x == 0.0 {
        Interval::ZERO
    } else {
        around(f(x)).intersect(if x > 0.0 { Interval::NON_NEGATIVE } else { Interval::NON_POSITIVE })
    }
}

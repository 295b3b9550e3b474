//! The simplest numbers near a float, where exact solutions tend to be.

use maxncsp_interval::Interval;
use maxncsp_model::Fraction;
use num_rational::BigRational;

/// The float with the fewest bits in an interval; 0 if that is empty.
#[must_use]
pub fn simplest_float(side: Interval) -> f64 {
    if side.contains(0.0) || side.is_empty() {
        return 0.0;
    }
    if side.hi() < 0.0 {
        return -simplest_float(-side);
    }
    if !side.is_bounded() {
        return side.lo();
    }
    // Keep the bits that the ends share, and the first in which the high end is greater.
    let (below, high) = (side.lo().to_bits() - 1, side.hi().to_bits());
    f64::from_bits(high & (u64::MAX << (below ^ high).ilog2()))
}

pub(super) fn exactly(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap_or_default()
}

/// The first convergent of the continued fraction of `x` that lies in `window`.
pub(super) fn simplest_fraction(x: f64, window: Interval) -> BigRational {
    let (mut rest, mut older, mut last) = (x, (0.0, 1.0), (1.0, 0.0));
    while !window.contains(0.0) {
        let whole = rest.floor();
        (older, last) = (last, (whole * last.0 + older.0, whole * last.1 + older.1));
        if !(last.0.abs() < 1e15 && last.1 < 1e15) {
            return exactly(x);
        } else if window.contains(last.0 / last.1) {
            return exactly(last.0) / exactly(last.1);
        }
        rest = 1.0 / (rest - whole);
    }
    exactly(0.0)
}

/// The decimal with the fewest digits in `window`, which holds `x`.
pub(super) fn shortest_decimal(x: f64, window: Interval) -> BigRational {
    let texts = std::iter::once("0".to_owned()).chain((0..17).map(|digits| format!("{x:.digits$e}")));
    let inside = texts.into_iter().find(|text| text.parse().is_ok_and(|rounded| window.contains(rounded)));
    let decimal = inside.and_then(|text| text.parse::<Fraction>().ok());
    decimal.map_or_else(|| exactly(x), |decimal| decimal.big().into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_simplest_float_has_the_fewest_bits() {
        for (low, high, expected) in
            [(0.3, 0.4, 0.375), (-7.5, -6.1, -7.0), (-1.0, 0.0, 0.0), (0.1, 0.1, 0.1), (3.0, 3.9, 3.0)]
        {
            assert_eq!(simplest_float(Interval::new(low, high)), expected);
        }
    }
}

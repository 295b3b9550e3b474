//! From a big fraction to the floats on either side of it.

use std::cmp::Ordering;

use maxncsp_interval::Interval;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::fraction::cross_compare;

/// The tightest interval around `value`. Exact comparisons decide it, so a bad `guess` costs only time.
pub fn enclose(value: &BigRational, guess: f64) -> Interval {
    // The floats from 0 to infinity are in the order of their bits.
    let (size, infinity) = (value.abs(), f64::INFINITY.to_bits());
    let order =
        |bits| BigRational::from_float(f64::from_bits(bits)).map(|float| cross_compare(&float, &size));
    if size.is_zero() {
        return Interval::ZERO;
    }
    let guess = guess.abs().to_bits();
    let mut likely = [guess, guess + 1, guess.saturating_sub(1)].into_iter();
    let (mut below, mut above) = (0, infinity);
    while above - below > 1 {
        let tried = likely.find(|&bits| below < bits && bits < above).unwrap_or(below.midpoint(above));
        match order(tried) {
            Some(Ordering::Equal) => (below, above) = (tried, tried),
            Some(Ordering::Less) => below = tried,
            _ => above = tried,
        }
    }
    let enclosure = Interval::new(f64::from_bits(below), f64::from_bits(above));
    if value.is_negative() { -enclosure } else { enclosure }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_does_not_depend_on_the_guess() {
        for (digits, exponent) in
            [(1, -300), (-1, -1), (3, -324), (-1, -400), (1, 309), (25, -2), (0, 0), (7, 40)]
        {
            let value =
                BigRational::from_integer(10.into()).pow(exponent) * BigRational::from_integer(digits.into());
            let truth = Interval::from_decimal(&format!("{digits}e{exponent}")).unwrap();
            for guess in
                [0.0, -1.0, 1e300, f64::INFINITY, f64::NAN, truth.lo(), truth.hi(), truth.hi().next_up()]
            {
                assert_eq!(enclose(&value, guess), truth, "{digits}e{exponent} from {guess}");
            }
        }
    }
}

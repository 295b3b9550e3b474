//! Numbers written for people, with only the digits that matter.

use maxncsp_interval::Interval;

/// No float has more significant decimal digits than this.
const EXACT_DIGITS: usize = 767;

/// Which way a number goes when digits are dropped.
#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    /// Toward minus infinity.
    Down,
    /// To the nearest, and a half away from zero.
    Nearest,
    /// Toward infinity.
    Up,
}

/// The power of ten of the first digit of a finite `x`.
pub fn leading_place(x: f64) -> i32 {
    format!("{x:e}").split_once('e').and_then(|(_, exponent)| exponent.parse().ok()).unwrap_or(0)
}

/// The power of ten of the third digit of the side's width, if that is finite and not zero.
pub(crate) fn resolution(side: Interval) -> Option<i32> {
    let width = side.width();
    (width > 0.0 && width.is_finite()).then(|| leading_place(width) - 2)
}

/// `[lo, hi]` as short decimals that enclose `side`.
pub fn outward(side: Interval) -> String {
    let bound = |x: f64, rounding| {
        let place = match resolution(side) {
            Some(place) => place.min(leading_place(x) - 1),
            None if side.is_point() => leading_place(x) - 16,
            None => leading_place(x) - 5,
        };
        rounded(x, place, rounding)
    };
    format!("[{}, {}]", bound(side.lo(), Rounding::Down), bound(side.hi(), Rounding::Up))
}

/// `x` to about `digits` significant digits.
pub(crate) fn significant(x: f64, digits: i32) -> String {
    rounded(x, leading_place(x) + 1 - digits, Rounding::Nearest)
}

/// `x` rounded exactly to a multiple of ten to the `place`, or to 18 digits if that is coarser.
pub fn rounded(x: f64, place: i32, rounding: Rounding) -> String {
    if !x.is_finite() {
        return x.to_string();
    }
    let exact = format!("{:.EXACT_DIGITS$e}", x.abs());
    let (mantissa, exponent) = exact.split_once('e').unwrap_or((&exact, "0"));
    let leading: i32 = exponent.parse().unwrap_or(0);
    let place = place.max(leading - 17);
    let digits: Vec<u8> = mantissa.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0').collect();
    let (kept, dropped) = digits.split_at(usize::try_from(leading + 1 - place).unwrap_or(0));
    let away_from_zero = match rounding {
        Rounding::Nearest => place <= leading + 1 && dropped[0] >= 5,
        _ => (rounding == Rounding::Up) == (x > 0.0) && dropped.iter().any(|&digit| digit > 0),
    };
    let units =
        kept.iter().fold(0, |units, &digit| 10 * units + u64::from(digit)) + u64::from(away_from_zero);
    match units {
        0 => "0".to_owned(),
        _ => format!("{}{}", if x < 0.0 { "-" } else { "" }, decimal(units, place)),
    }
}

/// `units` times ten to the `place`, with an exponent only if it is very large or very small.
fn decimal(units: u64, place: i32) -> String {
    let all = units.to_string();
    let digits = all.trim_end_matches('0');
    let leading = place + all.len() as i32 - 1;
    let with_point = |whole: usize| match digits.split_at_checked(whole) {
        Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
        _ => format!("{digits:0<whole$}"),
    };
    match leading {
        0..12 => with_point(leading as usize + 1),
        -5..0 => format!("0.{}{digits}", "0".repeat((-1 - leading) as usize)),
        _ => format!("{}e{leading}", with_point(1)),
    }
}

/// A count with its thousands set apart.
pub(crate) fn grouped(count: impl Into<u128>) -> String {
    let mut text = count.into().to_string();
    for comma in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(comma, ',');
    }
    text
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn ranges_keep_the_digits_that_matter() {
        for (lo, hi, expected) in [
            (1.23456, 1.98765, "[1.234, 1.988]"),
            (-9.23456, -7.8123, "[-9.24, -7.81]"),
            (3785106.301, 3785108.777, "[3785106.3, 3785108.78]"),
            (0.5, 0.5, "[0.5, 0.5]"),
            (0.0, 999.99, "[0, 1000]"),
            (0.012345, 500.0, "[0.012, 500]"),
            (1.5e-9, 2.25e20, "[1.4e-9, 2.25e20]"),
            (6.907755278, f64::INFINITY, "[6.90775, inf]"),
            (-f64::MAX, f64::MAX, "[-1.7977e308, 1.7977e308]"),
        ] {
            assert_eq!(outward(Interval::new(lo, hi)), expected);
        }
    }

    #[test]
    fn a_written_range_encloses_the_true_one() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..2000 {
            let a = match random.random() {
                true => f64::from_bits(random.random()),
                false => f64::from(random.random_range(-2000..2000)) / 1000.0,
            };
            let b = f64::from_bits(a.to_bits() ^ (random.random::<u64>() >> random.random_range(0..64)));
            if a.is_finite() && b.is_finite() {
                let text = outward(Interval::new(a.min(b), a.max(b)));
                let (lo, hi) = text.trim_matches(['[', ']']).split_once(", ").unwrap();
                assert!(Interval::from_decimal(lo).unwrap().hi() <= a.min(b), "{a:e} {b:e} {text}");
                assert!(Interval::from_decimal(hi).unwrap().lo() >= a.max(b), "{a:e} {b:e} {text}");
            }
        }
    }

    #[test]
    fn rounds_to_nearest_and_groups_thousands() {
        assert_eq!(
            [0.0, 0.99996, -12345.6, 0.00123456].map(|x| significant(x, 3)),
            ["0", "1", "-12300", "0.00123"]
        );
        assert_eq!([0.006, 0.0006].map(|x| rounded(x, -2, Rounding::Nearest)), ["0.01", "0"]);
        assert_eq!([0u32, 999, 1000, 1234567].map(grouped), ["0", "999", "1,000", "1,234,567"]);
    }
}

//! Exact decimal input: the nearest float, and an exact comparison to say on which side the number lies.

use std::cmp::Ordering;

use crate::{Interval, with_default_float_mode};

/// A text that is not a decimal number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a decimal number, such as 12, -0.5 or 1.5e-3")]
#[non_exhaustive]
pub struct DecimalError;

/// No float has more significant decimal digits than this.
const FLOAT_DIGITS: usize = 768;

impl Interval {
    /// The tightest interval around a decimal such as `0.1`, `.5`, `3.` or `-77.6E0`, of any length.
    ///
    /// A number beyond the largest float gives a half-line. The thread may be in any floating-point mode.
    ///
    /// # Errors
    /// If the text is anything else, including `inf`, `nan` and a number with spaces around it.
    pub fn from_decimal(text: &str) -> Result<Self, DecimalError> {
        with_default_float_mode(|| Self::enclose_decimal(text))
    }

    fn enclose_decimal(text: &str) -> Result<Self, DecimalError> {
        let (negative, unsigned) = split_sign(text);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, parse_exponent(exponent)?),
            None => (unsigned, 0),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = whole.bytes().chain(fraction.bytes());
        if whole.len() + fraction.len() == 0 || !digits.clone().all(|digit| digit.is_ascii_digit()) {
            return Err(DecimalError);
        }
        let exponent = exponent.saturating_sub(fraction.len() as i64);
        let small =
            digits.clone().try_fold(0u64, |n, digit| n.checked_mul(10)?.checked_add((digit - b'0').into()));
        let (nearest, side) = match small {
            Some(0) => return Ok(Self::ZERO),
            Some(number) if (-27..=27).contains(&exponent) => {
                let nearest = unsigned.parse().map_err(|_| DecimalError)?;
                (nearest, compare_short(number, exponent as i32, nearest))
            }
            _ => locate_long(&digits.map(char::from).collect::<String>(), exponent)?,
        };
        let size = match side {
            Ordering::Less => Self::new(nearest.next_down(), nearest),
            Ordering::Equal => Self::point(nearest),
            Ordering::Greater => Self::new(nearest, nearest.next_up()),
        };
        Ok(if negative { -size } else { size })
    }
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

fn parse_exponent(text: &str) -> Result<i64, DecimalError> {
    let (negative, digits) = split_sign(text);
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err(DecimalError);
    }
    let size = digits.parse().unwrap_or(i64::MAX);
    Ok(if negative { -size } else { size })
}

/// Compares `number * 10^exponent` with its nearest float. As 5^27 < 2^63, both sides fit 128 bits.
fn compare_short(number: u64, exponent: i32, nearest: f64) -> Ordering {
    let bits = nearest.to_bits();
    let (mut decimal, mut binary) = (u128::from(number), u128::from(bits & ((1 << 52) - 1) | 1 << 52));
    *(if exponent < 0 { &mut binary } else { &mut decimal }) *= 5u128.pow(exponent.unsigned_abs());
    let shift = (bits >> 52) as i32 - 1075 - exponent;
    *(if shift < 0 { &mut decimal } else { &mut binary }) <<= shift.unsigned_abs();
    decimal.cmp(&binary)
}

/// A float next to `digits * 10^exponent`, which is not 0, and how the number compares with it.
fn locate_long(digits: &str, exponent: i64) -> Result<(f64, Ordering), DecimalError> {
    let digits = digits.trim_start_matches('0');
    let magnitude = exponent.saturating_add(digits.len() as i64 - 1).clamp(-1000, 1000);
    let digits = digits.trim_end_matches('0');
    let leading = &digits[..digits.len().min(FLOAT_DIGITS)];
    let nearest: f64 = format!("0.{leading}e{}", magnitude + 1).parse().map_err(|_| DecimalError)?;
    if nearest == 0.0 {
        return Ok((nearest, Ordering::Greater));
    }
    if nearest.is_infinite() {
        return Ok((nearest, Ordering::Less));
    }
    // With this many digits, printing a float is exact.
    let printed = format!("{nearest:.FLOAT_DIGITS$e}").replace('.', "");
    let (its_digits, its_magnitude) = printed.split_once('e').ok_or(DecimalError)?;
    let float = (parse_exponent(its_magnitude)?, its_digits.trim_end_matches('0'));
    Ok((nearest, (magnitude, digits).cmp(&float)))
}

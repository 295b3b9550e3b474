//! Weights and their sums, as exact decimals.

use std::{cmp::Ordering, fmt, str::FromStr};

use maxncsp_interval::with_default_float_mode;

const WEIGHT_DIGITS: u32 = 12;
const LARGEST_EXPONENT: i64 = 100_000;

/// A weight or a sum of weights: an exact decimal, zero or more, of up to 38 significant digits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Score {
    /// Never a multiple of ten, except for zero, whose exponent is 0.
    digits: u128,
    exponent: i32,
}

/// Text that is not a [`Score`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a decimal number, zero or more, of at most 38 significant digits")]
#[non_exhaustive]
pub struct ParseScoreError;

impl Score {
    /// The score of a point that satisfies nothing.
    pub const ZERO: Self = Self { digits: 0, exponent: 0 };
    /// The default weight.
    pub const ONE: Self = Self { digits: 1, exponent: 0 };

    /// `digits` times ten to the `exponent`.
    #[must_use]
    pub fn new(mut digits: u128, mut exponent: i32) -> Self {
        if digits == 0 {
            return Self::ZERO;
        }
        while digits.is_multiple_of(10) && exponent < i32::MAX {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Self { digits, exponent }
    }

    /// The weight nearest to a float, or `None` if that is negative, infinite or NaN.
    #[must_use]
    pub fn from_f64(value: f64) -> Option<Self> {
        with_default_float_mode(|| format!("{:.11e}", value + 0.0).parse().ok())
    }

    /// The nearest float.
    #[must_use]
    pub fn to_f64(self) -> f64 {
        with_default_float_mode(|| format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN))
    }

    /// The exact sum, or `None` if it has too many digits.
    #[must_use]
    pub fn checked_add(self, other: Self) -> Option<Self> {
        let exponent = [self, other].iter().filter_map(|score| score.last_place()).min().unwrap_or(0);
        Some(Self::new(self.exact_units(exponent)?.checked_add(other.exact_units(exponent)?)?, exponent))
    }

    /// Rounded to the twelve significant digits of a weight, ties to even.
    pub(crate) fn to_weight(self) -> Self {
        if self.digits < 10u128.pow(WEIGHT_DIGITS) {
            return self;
        }
        let excess = self.digits.ilog10() + 1 - WEIGHT_DIGITS;
        let scale = 10u128.pow(excess);
        let (kept, rest) = (self.digits / scale, self.digits % scale);
        let up = 2 * rest > scale || (2 * rest == scale && kept % 2 == 1);
        Self::new(kept + u128::from(up), self.exponent.saturating_add_unsigned(excess))
    }

    /// The power of ten of the last digit that is not zero.
    pub(crate) fn last_place(self) -> Option<i32> {
        (self.digits != 0).then_some(self.exponent)
    }

    /// The number of units of ten to the `exponent`, if that is whole and fits.
    pub(crate) fn exact_units(self, exponent: i32) -> Option<u128> {
        if self.digits == 0 || exponent == self.exponent {
            return Some(self.digits);
        }
        let shift = u32::try_from(i64::from(self.exponent) - i64::from(exponent)).ok()?;
        self.digits.checked_mul(10u128.checked_pow(shift)?)
    }

    /// The number of units of ten to the `exponent`, rounded down and up; saturating.
    pub(crate) fn units(self, exponent: i32) -> (u128, u128) {
        if self.digits == 0 || self.exponent >= exponent {
            let units = self.exact_units(exponent).unwrap_or(u128::MAX);
            return (units, units);
        }
        let whole = 10u128.checked_pow(exponent.abs_diff(self.exponent)).map_or(0, |unit| self.digits / unit);
        (whole, whole + 1)
    }
}

impl From<u32> for Score {
    fn from(whole: u32) -> Self {
        Self::new(whole.into(), 0)
    }
}

impl Ord for Score {
    fn cmp(&self, other: &Self) -> Ordering {
        let exponent = self.exponent.min(other.exponent);
        match (self.exact_units(exponent), other.exact_units(exponent)) {
            (Some(a), Some(b)) => a.cmp(&b),
            (None, _) => Ordering::Greater,
            (_, None) => Ordering::Less,
        }
    }
}

impl PartialOrd for Score {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Score {
    type Err = ParseScoreError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let text = text.strip_prefix('+').unwrap_or(text);
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = [whole, fraction].concat();
        if all.is_empty() || !all.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(ParseScoreError);
        }
        let significant = all.trim_end_matches('0');
        let exponent = i64::from(exponent.parse::<i32>().map_err(|_| ParseScoreError)?)
            + (all.len() - significant.len()) as i64
            - fraction.len() as i64;
        if significant.is_empty() {
            return Ok(Self::ZERO);
        }
        if exponent.abs() > LARGEST_EXPONENT {
            return Err(ParseScoreError);
        }
        Ok(Self::new(significant.parse().map_err(|_| ParseScoreError)?, exponent as i32))
    }
}

/// Writes every digit, as a valid JSON number.
impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.digits.to_string();
        let places = self.exponent.unsigned_abs() as usize;
        f.pad(&match self.exponent {
            0..=20 => digits + &"0".repeat(places),
            -40..0 if places < digits.len() => {
                let (whole, fraction) = digits.split_at(digits.len() - places);
                format!("{whole}.{fraction}")
            }
            -40..0 => format!("0.{digits:0>places$}"),
            exponent => format!("{digits}e{exponent}"),
        })
    }
}

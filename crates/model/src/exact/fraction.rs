//! Exact fractions, which stay in machine words while they can.

use std::{borrow::Cow, cmp::Ordering, fmt, str::FromStr};

use maxncsp_interval::{Interval, with_default_float_mode};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::enclosure::enclose;

/// Bits in the result of an exact operation. A larger one is enclosed in an interval instead.
const EXACT_BITS: u64 = 4_096;
/// Reducing a fraction takes time that grows with the square of its length.
const MOST_DIGITS: usize = 20_000;

/// An exact rational number. It is read from `1/10`, `-3` or `2.5e-3`, and displays in lowest terms.
#[derive(Clone)]
pub struct Fraction(Size);

#[derive(Clone)]
enum Size {
    /// A numerator and a positive denominator. They are not reduced, which would cost most of the time.
    Small(i64, i64),
    Big(Box<BigRational>),
}

use Size::{Big, Small};

/// A text that is not a [`Fraction`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a fraction such as 1/10, -3 or 0.25, with at most 20,000 digits in each part")]
#[non_exhaustive]
pub struct ParseFractionError;

/// Arithmetic for the other crates. It gives `None` where the result is undefined, or would pass 4,096 bits.
#[doc(hidden)]
impl Fraction {
    pub const fn whole(value: i64) -> Self {
        Self(Small(value, 1))
    }

    /// The value of well-formed text such as `-77.6e3`.
    pub fn from_decimal(text: &str) -> Option<Self> {
        let (mut digits, mut count, mut places, mut end) = (0_i64, 0, None, text.len());
        for (at, byte) in text.bytes().enumerate() {
            match byte {
                b'0'..=b'9' => {
                    digits = digits.wrapping_mul(10).wrapping_add(i64::from(byte - b'0'));
                    count += 1;
                    places = places.map(|places: i64| places + 1);
                }
                b'.' => places = Some(0),
                b'e' | b'E' => {
                    end = at;
                    break;
                }
                _ => {}
            }
        }
        let exponent = if end < text.len() { text[end + 1..].parse::<i64>().ok()? } else { 0 };
        let scale = exponent.checked_sub(places.unwrap_or(0))?;
        if count <= 18 && scale.unsigned_abs() <= 18 {
            let digits = if text.starts_with('-') { -digits } else { digits };
            let power = 10_i64.pow(scale.unsigned_abs() as u32);
            return if scale <= 0 {
                Some(Self(Small(digits, power)))
            } else {
                Self::from_wide(i128::from(digits) * i128::from(power), 1)
            };
        }
        if scale.unsigned_abs() > EXACT_BITS / 3 {
            return None;
        }
        let digits: BigInt = text[..end].replace('.', "").parse().ok()?;
        let power = BigInt::from(10).pow(scale.unsigned_abs() as u32);
        Self::from_big(if scale < 0 { BigRational::new(digits, power) } else { (digits * power).into() })
    }

    pub fn from_float(value: f64) -> Option<Self> {
        if value.fract() == 0.0 && value.abs() < 1e18 {
            return Some(Self::whole(value as i64));
        }
        Self::from_big(BigRational::from_float(value)?)
    }

    fn from_wide(numerator: i128, denominator: i128) -> Option<Self> {
        let narrow = |n: i128, d: i128| Some(Self(Small(n.try_into().ok()?, d.try_into().ok()?)));
        narrow(numerator, denominator).or_else(|| {
            let common = numerator.gcd(&denominator);
            let (n, d) = (numerator / common, denominator / common);
            narrow(n, d).or_else(|| Some(BigRational::new_raw(n.into(), d.into()).into()))
        })
    }

    fn from_big(value: BigRational) -> Option<Self> {
        Some(Self::from(value)).filter(|fraction| fraction.bits() <= EXACT_BITS)
    }

    pub fn big(&self) -> Cow<'_, BigRational> {
        match &self.0 {
            Small(n, d) => {
                let common = i128::from(*n).gcd(&i128::from(*d)) as i64;
                Cow::Owned(BigRational::new_raw((n / common).into(), (d / common).into()))
            }
            Big(value) => Cow::Borrowed(value),
        }
    }

    /// The size of a fraction that has outgrown machine words, and 0 for the others.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Small(..) => 0,
            Big(value) => value.numer().bits().max(value.denom().bits()),
        }
    }

    /// The numerator and the positive denominator, not reduced, while they fit in machine words.
    pub fn words(&self) -> Option<(i128, i128)> {
        match self.0 {
            Small(numerator, denominator) => Some((numerator.into(), denominator.into())),
            Big(_) => None,
        }
    }

    pub fn add(&self, other: &Self) -> Option<Self> {
        match (self.words(), other.words()) {
            (Some((a, b)), Some((c, d))) if b == d => Self::from_wide(a + c, b),
            (Some((a, b)), Some((c, d))) => Self::from_wide(a * d + c * b, b * d),
            _ => Self::from_big(&*self.big() + &*other.big()),
        }
    }

    pub fn neg(&self) -> Option<Self> {
        match self.words() {
            Some((n, d)) => Self::from_wide(-n, d),
            None => Self::from_big(-&*self.big()),
        }
    }

    pub fn mul(&self, other: &Self) -> Option<Self> {
        match (self.words(), other.words()) {
            (Some((a, b)), Some((c, d))) => Self::from_wide(a * c, b * d),
            _ => Self::from_big(&*self.big() * &*other.big()),
        }
    }

    pub fn recip(&self) -> Option<Self> {
        match self.words() {
            _ if self.sign().is_eq() => None,
            Some((n, d)) => Self::from_wide(d * n.signum(), n.abs()),
            None => Self::from_big(self.big().recip()),
        }
    }

    pub fn pow(&self, exponent: i64) -> Option<Self> {
        let base = if exponent < 0 { self.recip()? } else { self.clone() };
        let times = u32::try_from(exponent.unsigned_abs()).ok()?;
        if let Small(n, d) = base.0
            && let (Some(n), Some(d)) = (n.checked_pow(times), d.checked_pow(times))
        {
            return Some(Self(Small(n, d)));
        }
        let base = base.big();
        let bits = base.numer().bits().max(base.denom().bits());
        if (bits - 1) * u64::from(times) > EXACT_BITS {
            return None;
        }
        Self::from_big(BigRational::new_raw(base.numer().pow(times), base.denom().pow(times)))
    }

    /// The square root, if it is a fraction.
    pub fn sqrt(&self) -> Option<Self> {
        if self.sign().is_lt() {
            return None;
        }
        if let Some((n, d)) = self.words() {
            let root = (n * d).isqrt();
            return if root * root == n * d { Self::from_wide(root, d) } else { None };
        }
        let value = self.big();
        let root = |square: &BigInt| Some(square.sqrt()).filter(|root| &(root * root) == square);
        Self::from_big(BigRational::new_raw(root(value.numer())?, root(value.denom())?))
    }

    pub fn floor(&self) -> Option<Self> {
        match &self.0 {
            Small(n, d) => Some(Self::whole(n.div_euclid(*d))),
            Big(value) => Self::from_big(value.floor()),
        }
    }

    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Small(numerator, _) => numerator.cmp(&0),
            Big(value) if value.is_negative() => Ordering::Less,
            Big(_) => Ordering::Greater,
        }
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        match (self.words(), other.words()) {
            (Some((a, b)), Some((c, d))) => (a * d).cmp(&(c * b)),
            _ => cross_compare(&self.big(), &other.big()),
        }
    }

    pub fn is_whole(&self) -> bool {
        match &self.0 {
            Small(n, d) => n % d == 0,
            Big(value) => value.is_integer(),
        }
    }

    pub fn to_i64(&self) -> Option<i64> {
        match &self.0 {
            Small(n, d) if n % d == 0 => Some(n / d),
            _ => None,
        }
    }
}

impl Fraction {
    /// The nearest float.
    #[must_use]
    pub fn to_f64(&self) -> f64 {
        with_default_float_mode(|| match self.float_parts() {
            Some((n, d)) => n / d,
            None => self.big().to_f64().unwrap_or(0.0),
        })
    }

    fn float_parts(&self) -> Option<(f64, f64)> {
        const EXACT: u64 = 1 << 53;
        match self.0 {
            Small(n, d) if n.unsigned_abs() <= EXACT && d.unsigned_abs() <= EXACT => {
                Some((n as f64, d as f64))
            }
            _ => None,
        }
    }

    /// The tightest interval of floats that holds it.
    #[must_use]
    pub fn enclosure(&self) -> Interval {
        with_default_float_mode(|| self.enclose())
    }

    fn enclose(&self) -> Interval {
        if let Some((n, d)) = self.float_parts() {
            return if d == 1.0 { Interval::point(n) } else { Interval::point(n) / Interval::point(d) };
        }
        enclose(&self.big(), self.to_f64())
    }
}

#[doc(hidden)]
impl From<BigRational> for Fraction {
    fn from(value: BigRational) -> Self {
        Self(match (value.numer().to_i64(), value.denom().to_i64()) {
            (Some(numerator), Some(denominator)) => Small(numerator, denominator),
            _ => Big(Box::new(value)),
        })
    }
}

impl FromStr for Fraction {
    type Err = ParseFractionError;

    fn from_str(text: &str) -> Result<Self, ParseFractionError> {
        let whole = |text: &str| {
            let digits = text.strip_prefix('-').unwrap_or(text);
            let is_plain = digits.len() <= MOST_DIGITS && digits.bytes().all(|byte| byte.is_ascii_digit());
            is_plain.then(|| text.parse::<BigInt>().ok())?
        };
        let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
        match (whole(top), whole(bottom)) {
            (Some(top), Some(bottom)) if !bottom.is_zero() => Some(BigRational::new(top, bottom).into()),
            _ if text.len() <= MOST_DIGITS && Interval::from_decimal(text).is_ok() => {
                Self::from_decimal(text)
            }
            _ => None,
        }
        .ok_or(ParseFractionError)
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.big().fmt(f)
    }
}

impl fmt::Debug for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Fraction {
    fn eq(&self, other: &Self) -> bool {
        self.compare(other).is_eq()
    }
}

impl Eq for Fraction {}

/// `BigRational`'s own order recurses once for each term of a continued fraction.
pub(super) fn cross_compare(a: &BigRational, b: &BigRational) -> Ordering {
    (a.numer() * b.denom()).cmp(&(b.numer() * a.denom()))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// A decimal's text, and its value built without reading the text.
    fn decimal(rng: &mut ChaCha8Rng) -> (String, BigRational) {
        let digits = match rng.random_range(0..8) {
            0 => [0, 1, i128::from(i64::MAX), i128::from(i64::MIN)][rng.random_range(0..4)],
            _ => rng.random::<i128>() >> rng.random_range(50..127),
        };
        let exponent = [0, 0, 1, -3, 18, -18, 19, 320, -340][rng.random_range(0..9)];
        let places = rng.random_range(0..4_usize);
        let mut text = format!("{:04}", digits.unsigned_abs());
        text.insert(text.len() - places, '.');
        let scale = BigRational::from(BigInt::from(10)).pow(exponent - places as i32);
        (format!("{}{text}e{exponent}", if digits < 0 { "-" } else { "" }), scale * BigInt::from(digits))
    }

    #[test]
    fn reads_fractions_and_decimals_and_nothing_else() {
        for (text, shown) in [("2/20", "1/10"), ("-3", "-3"), ("2.5e-3", "1/400"), ("0/7", "0")] {
            assert_eq!(text.parse::<Fraction>().unwrap().to_string(), shown);
        }
        for text in
            ["", "1/0", "1/", "/2", "1_0", "0.5/2", "1/2/3", "nan", " 1", "1e99999", &"7".repeat(20_001)]
        {
            assert!(text.parse::<Fraction>().is_err(), "{text}");
        }
    }

    #[test]
    fn word_arithmetic_agrees_with_big_fractions() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..600 {
            let ((left, x), (right, y)) = (decimal(&mut rng), decimal(&mut rng));
            let [a, b] = [&left, &right].map(|text| Fraction::from_decimal(text).unwrap());
            let same = |ours: Option<Fraction>, expected: BigRational| {
                assert_eq!(*ours.unwrap().big(), expected, "{left} {right}");
            };
            same(a.add(&b), &x + &y);
            same(a.mul(&b), &x * &y);
            same(a.neg(), -&x);
            same(a.floor(), x.floor());
            same(a.pow(3), x.pow(3));
            same(a.pow(2).unwrap().sqrt(), x.abs());
            if x.is_zero() {
                assert!(a.recip().is_none() && a.pow(-2).is_none());
            } else {
                same(a.recip(), x.recip());
                assert!(a.pow(2).unwrap().mul(&Fraction::whole(2)).unwrap().sqrt().is_none());
            }
            assert_eq!((a.compare(&b), a.is_whole()), (x.cmp(&y), x.is_integer()));
            assert_eq!(a.enclosure(), Interval::from_decimal(&left).unwrap(), "{left}");
        }
    }
}

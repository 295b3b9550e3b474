//! The values of constant expressions, and the limits on a number's size.

pub use maxncsp_model::internal::{Value, holds, verdict};

use crate::limits;

/// Refuses a well-formed number that passes the limits on digits and exponents.
pub fn check_size(decimal: &str) -> Result<(), String> {
    let mark = decimal.bytes().position(|byte| byte | 0x20 == b'e');
    let digits = &decimal[..mark.unwrap_or(decimal.len())];
    if digits.len() > limits::DIGITS && digits.bytes().filter(u8::is_ascii_digit).count() > limits::DIGITS {
        return Err(limits::exceeded("digits in a number", limits::DIGITS));
    }
    match mark.map_or(Ok(0), |mark| decimal[mark + 1..].parse::<i64>()) {
        Ok(exponent) if (-limits::EXPONENT..=limits::EXPONENT).contains(&exponent) => Ok(()),
        _ => Err(format!("the number's exponent is too large: the limit is ±{}", limits::EXPONENT)),
    }
}

//! Decimal input against big rationals.

use maxncsp_interval::Interval;
use num_bigint::BigInt;
use num_rational::BigRational;

use crate::basic::is_tightest;
use crate::random::Random;

fn read(text: &str) -> Interval {
    Interval::from_decimal(text).unwrap()
}

#[test]
fn a_decimal_gets_its_tightest_enclosure() {
    let mut random = Random::new(1);
    for _ in 0..4000 {
        let longest = random.pick(&[3, 17, 22, 60]);
        let digits: String =
            (0..=random.below(longest)).map(|_| random.pick(b"00012345556789") as char).collect();
        let (whole, fraction) = digits.split_at(random.below(digits.len() + 1));
        let reach = random.pick(&[0, 5, 30, 350]);
        let exponent = random.below(2 * reach + 1) as i32 - reach as i32;
        let sign = random.pick(&["", "+", "-"]);
        let text = format!("{sign}{whole}.{fraction}{}{exponent}", random.pick(&["e", "E"]));

        let scale = BigRational::from(BigInt::from(10)).pow(exponent - fraction.len() as i32);
        let value = scale * format!("{sign}{digits}").parse::<BigInt>().unwrap();
        assert!(is_tightest(read(&text), &value, &value), "{text} gave {}", read(&text));
    }
}

#[test]
fn a_float_written_in_full_is_a_point_and_one_more_digit_is_not() {
    let mut random = Random::new(2);
    for _ in 0..500 {
        let x = random.interval_and_member().1.abs();
        let text = format!("{x:.1100}");
        assert_eq!(read(&text), Interval::point(x));
        assert_eq!(read(&format!("{text}1")), Interval::new(x, x.next_up()));
    }
}

#[test]
fn extreme_lengths_and_exponents() {
    assert_eq!(read("1e99999999999999999999"), Interval::new(f64::MAX, f64::INFINITY));
    assert_eq!(read("-0.01e-99999999999999999999"), Interval::new(-5e-324, 0.0));
    assert_eq!(read("-0e99999999999999999999"), Interval::ZERO);
    assert_eq!(read(&format!("0.{}5e100001", "0".repeat(100_000))), Interval::point(5.0));
    assert_eq!(read(&format!("5{}e-100000", "0".repeat(100_000))), Interval::point(5.0));
    assert_eq!(read(&format!("0.{}", "9".repeat(5000))), Interval::new(1f64.next_down(), 1.0));
}

#[test]
fn other_texts_are_errors() {
    let texts = [
        "", ".", "-", "e5", "1e", "1e+", "1.2.3", "--1", " 1", "1 ", "inf", "NaN", "0x10", "1_0", "1,5", "１",
    ];
    for text in texts {
        assert!(Interval::from_decimal(text).is_err(), "{text:?}");
    }
}

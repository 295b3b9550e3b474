//! Backward evaluation never loses a solution, and does narrow.

use std::f64::consts::{FRAC_PI_4, PI};

use maxncsp_interval::{BinaryOp, Interval, UnaryOp};

use crate::random::Random;

#[test]
fn unary_operations_keep_every_solution() {
    let mut random = Random::new(1);
    for &op in UnaryOp::ALL {
        for _ in 0..10_000 {
            let (range, x) = random.interval_and_member();
            let value = op.apply(Interval::point(x).into());
            let result = random.around(value.value);
            let narrowed = op.backward(result, range);
            assert!(narrowed.is_subset_of(range));
            assert!(!value.defined || narrowed.contains(x), "{op:?} {range} in {result} lost {x:e}");
        }
    }
}

#[test]
fn binary_operations_keep_every_solution() {
    let mut random = Random::new(2);
    for &op in BinaryOp::ALL {
        for _ in 0..30_000 {
            let ((a, x), (b, y)) = (random.interval_and_member(), random.interval_and_member());
            let value = op.apply(Interval::point(x).into(), Interval::point(y).into());
            let result = random.around(value.value);
            let (left, right) = op.backward(result, a, b);
            assert!(left.is_subset_of(a) && right.is_subset_of(b));
            let kept = left.contains(x) && right.contains(y);
            assert!(!value.defined || kept, "{op:?} {a} {b} in {result} lost {x:e} {y:e}");
        }
    }
}

#[track_caller]
fn assert_near(found: Interval, lo: f64, hi: f64) {
    assert!((found.lo() - lo).abs() < 1e-9 && (found.hi() - hi).abs() < 1e-9, "{found} is not [{lo}, {hi}]");
}

#[test]
fn unary_operations_narrow_to_the_solutions() {
    use UnaryOp::*;
    for &op in UnaryOp::ALL.iter().filter(|op| ![Floor, Ceil, Sign].contains(op)) {
        let shift = if op == Acosh { 1.0 } else { 0.0 };
        let (lo, hi) = (shift + 0.25, shift + 0.5);
        let result = op.apply(Interval::new(lo, hi).into()).value;
        assert_near(op.backward(result, Interval::new(0.0, 2.0)), lo, hi);
    }
    let (wide, upper) = (Interval::new(-7.0, 20.0), Interval::new(0.5, 2.0));
    assert_near(Sin.backward(upper, wide), -11.0 * PI / 6.0, 20.0);
    assert_near(Cos.backward(-upper, wide), -4.0 * PI / 3.0, 16.0 * PI / 3.0);
    assert_near(Tan.backward(Interval::ONE, wide), FRAC_PI_4 - 2.0 * PI, FRAC_PI_4 + 6.0 * PI);
    assert!(Cos.backward(Interval::new(-1.0, -0.9), Interval::new(1e10, 1e10 + 7.0)).width() < 1.0);
    assert!(Sin.backward(upper, Interval::new(3.0, 6.0)).is_empty());
    let main_lobe = Sinc.backward(Interval::new(2.0 / PI, 2.0), Interval::ENTIRE);
    assert_near(main_lobe, -PI / 2.0, PI / 2.0);
    assert_near(Sinc.backward(Interval::ZERO, Interval::new(4.0, 7.0)), 2.0 * PI, 2.0 * PI);
    assert!(Sinc.backward(Interval::new(1.01, 2.0), wide).is_empty());
    assert_near(Floor.backward(upper, wide), 1.0, 3.0);
    assert_near(Ceil.backward(upper, wide), 0.0, 2.0);
    assert_near(Sign.backward(upper, wide), 0.0, 20.0);
}

#[test]
fn binary_operations_narrow_to_the_solutions() {
    use BinaryOp::*;
    let (wanted, other, wide) = (Interval::new(2.0, 2.5), Interval::point(3.0), Interval::new(0.5, 9.0));
    for op in [Add, Sub, Mul, Div, Min, Hypot, Atan2, Pow, PowConst] {
        let result = op.apply(wanted.into(), other.into()).value;
        assert_near(op.backward(result, wide, other).0, 2.0, 2.5);
        if op != PowConst {
            let result = op.apply(other.into(), wanted.into()).value;
            assert_near(op.backward(result, other, wide).1, 2.0, 2.5);
        }
    }
    assert_near(Max.backward(wanted, wide, Interval::ONE).0, 2.0, 2.5);
    assert_near(PowConst.backward(Interval::new(-27.0, -8.0), Interval::ENTIRE, other).0, -3.0, -2.0);
    assert_near(Mul.backward(wanted, wide, Interval::new(-1.0, 1.0)).0, 2.0, 9.0);

    let either = Interval::new(-1.0, 1.0);
    assert_eq!(IfPositive.backward(wanted, either, wide), (Interval::new(0.0, 1.0), wanted));
    let without_body = IfPositive.backward(Interval::ZERO, either, Interval::EMPTY);
    assert_eq!(without_body, (Interval::new(-1.0, 0.0), Interval::EMPTY));
}

//! Every operation forward, against the standard library's value at a point.

use maxncsp_interval::{BinaryOp, Enclosure, Interval, Relation, UnaryOp, Verdict};

use crate::random::Random;

/// Roughly the value, or `None` where it is undefined.
fn unary(op: UnaryOp, x: f64) -> Option<f64> {
    // The standard library's inverse hyperbolic functions overflow and cancel in places.
    let log_of_double = x.abs().ln() + 2f64.ln();
    let value = match op {
        UnaryOp::Neg => -x,
        UnaryOp::Abs => x.abs(),
        UnaryOp::Sqr => x * x,
        UnaryOp::Sqrt => x.sqrt(),
        UnaryOp::Exp => x.exp(),
        UnaryOp::Ln | UnaryOp::Log2 | UnaryOp::Log10 if x == 0.0 => return None,
        UnaryOp::Ln => x.ln(),
        UnaryOp::Log2 => x.log2(),
        UnaryOp::Log10 => x.log10(),
        UnaryOp::Sin => x.sin(),
        UnaryOp::Cos => x.cos(),
        UnaryOp::Tan => x.tan(),
        UnaryOp::Asin => x.asin(),
        UnaryOp::Acos => x.acos(),
        UnaryOp::Atan => x.atan(),
        UnaryOp::Sinh => x.sinh(),
        UnaryOp::Cosh => x.cosh(),
        UnaryOp::Tanh => x.tanh(),
        UnaryOp::Asinh if x.abs() > 1e100 => log_of_double.copysign(x),
        UnaryOp::Asinh => x.asinh(),
        UnaryOp::Acosh if x > 1e100 => log_of_double,
        UnaryOp::Acosh if x < 1.0 => return None,
        UnaryOp::Acosh => (x - 1.0 + ((x - 1.0) * (x + 1.0)).sqrt()).ln_1p(),
        UnaryOp::Atanh if x.abs() >= 1.0 => return None,
        UnaryOp::Atanh => x.abs().atanh().copysign(x),
        UnaryOp::Floor => x.floor(),
        UnaryOp::Ceil => x.ceil(),
        UnaryOp::Sign => f64::from(i8::from(x > 0.0) - i8::from(x < 0.0)),
        UnaryOp::Sinc if x == 0.0 => 1.0,
        UnaryOp::Sinc => x.sin() / x,
        UnaryOp::Atanhc => 1.0 + x * x * unary(UnaryOp::Atanhccc, x)?,
        UnaryOp::Atanhccc if x.abs() < 0.7 => (0..60).map(|k| x.powi(2 * k) / f64::from(2 * k + 3)).sum(),
        UnaryOp::Atanhccc => (unary(UnaryOp::Atanh, x)? - x) / x.powi(3),
        UnaryOp::Erf if x.abs() > 6.0 => x.signum(),
        UnaryOp::Erf => {
            let series = (1..150).rev().fold(1.0, |sum, k| 1.0 + sum * x * x / (f64::from(k) + 0.5));
            std::f64::consts::FRAC_2_SQRT_PI * x * (-x * x).exp() * series
        }
        _ => panic!("no oracle for {op:?}"),
    };
    (!value.is_nan()).then_some(value)
}

pub fn is_defined(op: BinaryOp, a: f64, b: f64) -> bool {
    match op {
        BinaryOp::Div => b != 0.0,
        BinaryOp::Atan2 => a != 0.0 || b != 0.0,
        BinaryOp::PowConst if b.fract() == 0.0 => a != 0.0 || b >= 0.0,
        BinaryOp::Pow | BinaryOp::PowConst => a > 0.0 || (a == 0.0 && b > 0.0),
        _ => true,
    }
}

fn binary(op: BinaryOp, a: f64, b: f64) -> Option<f64> {
    is_defined(op, a, b).then(|| match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div => a / b,
        BinaryOp::Min => a.min(b),
        BinaryOp::Max => a.max(b),
        BinaryOp::Hypot => a.hypot(b),
        BinaryOp::Atan2 => (a + 0.0).atan2(b),
        BinaryOp::Pow | BinaryOp::PowConst => a.powf(b),
        BinaryOp::IfPositive if a > 0.0 => b,
        BinaryOp::IfNotPositive if a <= 0.0 => b,
        BinaryOp::IfPositive | BinaryOp::IfNotPositive => 0.0,
        _ => panic!("no oracle for {op:?}"),
    })
}

/// Whether the enclosures on a box and at a point of it agree with the rough value at the point.
fn agree(on_box: Enclosure, at_point: Enclosure, value: Option<f64>) -> bool {
    let Some(value) = value else {
        return !on_box.defined && !at_point.defined && at_point.value.is_empty();
    };
    let value = value.clamp(f64::MIN, f64::MAX);
    let slack = value.abs() * 1e-13 + 1e-322;
    let near = Interval::new(value - slack, value + slack);
    let tight = at_point.value.is_subset_of(near) || !(1e-307..1e307).contains(&value.abs());
    let meets = |found: Enclosure| !found.value.intersect(near).is_empty();
    at_point.defined && tight && meets(at_point) && meets(on_box)
}

fn at(x: f64) -> Enclosure {
    Interval::point(x).into()
}

#[test]
fn unary_operations_enclose_their_values_and_know_their_domains() {
    let mut random = Random::new(1);
    for &op in UnaryOp::ALL {
        for _ in 0..10_000 {
            let (range, x) = random.interval_and_member();
            let (on_box, at_point) = (op.apply(range.into()), op.apply(at(x)));
            assert!(
                agree(on_box, at_point, unary(op, x)),
                "{op:?} {range} at {x:e}: {on_box:?} {at_point:?}"
            );
        }
        assert_eq!(op.apply(Interval::EMPTY.into()), Interval::EMPTY.into());
        assert!(!op.apply(Enclosure { value: Interval::ONE, defined: false }).defined);
    }
}

#[test]
fn binary_operations_enclose_their_values_and_know_their_domains() {
    let mut random = Random::new(2);
    for &op in BinaryOp::ALL {
        for _ in 0..30_000 {
            let ((a, x), (b, y)) = (random.interval_and_member(), random.interval_and_member());
            let (on_box, at_point) = (op.apply(a.into(), b.into()), op.apply(at(x), at(y)));
            let value = binary(op, x, y);
            assert!(agree(on_box, at_point, value), "{op:?} {a} {b} at {x:e} {y:e}: {on_box:?} {at_point:?}");
        }
        assert_eq!(op.apply(Interval::EMPTY.into(), at(0.0)), Interval::EMPTY.into());
    }
}

#[test]
fn special_points_are_exact() {
    use UnaryOp::*;
    let zero_at_zero = [Sin, Tan, Asin, Atan, Sinh, Tanh, Asinh, Atanh, Erf].map(|op| (op, 0.0, 0.0));
    let zero_at_one = [Ln, Log2, Log10, Acos, Acosh].map(|op| (op, 1.0, 0.0));
    let one_at_zero = [Exp, Cos, Cosh, Sinc, Atanhc].map(|op| (op, 0.0, 1.0));
    let others = [(Log2, 0.125, -3.0), (Log2, 5e-324, -1074.0), (Log10, 1e3, 3.0), (Log10, 1e22, 22.0)];
    for (op, x, value) in [&zero_at_zero[..], &zero_at_one, &one_at_zero, &others].concat() {
        assert_eq!(op.apply(at(x)), at(value), "{op:?} {x}");
    }
    assert!(!Interval::point(0.1).log10().is_point() && !Interval::point(1e23).log10().is_point());

    let (huge, tiny) = (2f64.powi(1000), 2f64.powi(-1000));
    for (op, a, b, value) in [
        (BinaryOp::Hypot, 3.0, -4.0, 5.0),
        (BinaryOp::Hypot, 3.0 * huge, 4.0 * huge, 5.0 * huge),
        (BinaryOp::Hypot, 3.0 * tiny, 4.0 * tiny, 5.0 * tiny),
        (BinaryOp::Hypot, -0.3, 0.0, 0.3),
        (BinaryOp::Atan2, 0.0, 2.0, 0.0),
        (BinaryOp::Pow, 4.0, 1.5, 8.0),
        (BinaryOp::Pow, 10.0, 22.0, 1e22),
        (BinaryOp::Pow, 0.0, 0.5, 0.0),
        (BinaryOp::PowConst, 0.0, 0.0, 1.0),
        (BinaryOp::PowConst, -3.0, 21.0, -10_460_353_203.0),
        (BinaryOp::PowConst, -2.0, -3.0, -0.125),
        (BinaryOp::PowConst, -1.0, 1e300, 1.0),
    ] {
        assert_eq!(op.apply(at(a), at(b)), at(value), "{op:?} {a} {b}");
    }
}

#[test]
fn results_stay_in_their_ranges() {
    let (all, unit) = (Interval::ENTIRE, Interval::new(-1.0, 1.0));
    assert_eq!(all.exp(), Interval::new(0.0, f64::INFINITY));
    assert_eq!((all.sin(), all.cos(), all.tanh()), (unit, unit, unit));
    assert_eq!(Interval::point(1e-300).cos().hi(), 1.0);
    assert_eq!(Interval::point(5e-324).sin().lo(), 0.0);
    assert_eq!(Interval::new(0.25, 0.5).powi(1100).lo(), 0.0);
    assert_eq!(Interval::new(0.0, 1.0).ln(), Interval::new(f64::NEG_INFINITY, 0.0));
}

#[test]
fn sinc_has_the_range_of_its_samples() {
    let mut random = Random::new(3);
    for _ in 0..300 {
        let (lo, width) =
            (random.member(Interval::new(-30.0, 30.0)), random.member(Interval::new(0.0, 12.0)));
        let at = |step| unary(UnaryOp::Sinc, lo + width * (f64::from(step) / 2e3)).map(Interval::point);
        let samples = (0..=2000).filter_map(at).fold(Interval::EMPTY, Interval::hull);
        let found = Interval::new(lo, lo + width).sinc();
        let within = |slack: f64, x: Interval| x + Interval::new(-slack, slack);
        assert!(samples.is_subset_of(within(1e-15, found)), "{lo} {width}: {found} misses {samples}");
        assert!(found.is_subset_of(within(1e-5, samples)), "{lo} {width}: {found} exceeds {samples}");
    }
}

#[test]
fn far_waves_poles_and_the_cut() {
    assert_eq!(Interval::new(1e10, 1e10 + 7.0).cos(), Interval::new(-1.0, 1.0));
    assert!(Interval::new(1e10, 1e10 + 0.01).cos().width() < 0.01);

    let pole = std::f64::consts::FRAC_PI_2;
    assert!(UnaryOp::Tan.apply(Interval::new(0.0, pole).into()).defined);
    let across = UnaryOp::Tan.apply(Interval::new(pole, pole.next_up()).into());
    assert_eq!(across, Enclosure { value: Interval::ENTIRE, defined: false });

    let (west, up, down) = (Interval::new(-2.0, -1.0), Interval::new(0.0, 1.0), Interval::new(-1.0, 0.0));
    assert!(up.atan2(west).lo() > 2.35);
    assert_eq!(down.atan2(west), Interval::PI.hull(-Interval::PI));
    assert_eq!(up.atan2(Interval::ZERO) * Interval::point(2.0), Interval::PI);
    assert!(down.atan2(Interval::ZERO).hi() < -1.57);
}

#[test]
fn an_exponent_that_may_be_whole_keeps_negative_bases_without_proving_them() {
    let nearly_three = Interval::new(3f64.next_down(), 3f64.next_up());
    let cube = BinaryOp::PowConst.apply(at(-2.0), nearly_three.into());
    assert_eq!(cube, Enclosure { value: Interval::point(-8.0), defined: false });
    let third = Interval::ONE / Interval::point(3.0);
    assert!(BinaryOp::PowConst.apply(at(-8.0), third.into()).value.is_empty());
}

#[test]
fn a_failed_guard_does_not_need_its_body() {
    let undefined = Interval::EMPTY.into();
    assert_eq!(BinaryOp::IfPositive.apply(at(0.0), undefined), at(0.0));
    assert_eq!(BinaryOp::IfNotPositive.apply(at(0.0), undefined), undefined);
    let partly = BinaryOp::IfPositive.apply(Interval::new(-1.0, 1.0).into(), undefined);
    assert_eq!(partly, Enclosure { value: Interval::ZERO, defined: false });
}

pub const RELATIONS: [Relation; 6] =
    [Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge, Relation::Eq, Relation::Ne];

#[test]
fn verdicts_match_a_count_of_the_points() {
    let ranges: Vec<(i32, i32)> = (0..4).flat_map(|lo| (lo..4).map(move |hi| (lo, hi))).collect();
    let enclose = |(lo, hi): (i32, i32)| Enclosure::from(Interval::new(lo.into(), hi.into()));
    let tests = [i32::lt, i32::le, i32::gt, i32::ge, i32::eq, i32::ne];
    for (relation, test) in RELATIONS.into_iter().zip(tests) {
        for (&a, &b) in ranges.iter().flat_map(|a| ranges.iter().map(move |b| (a, b))) {
            let truths: Vec<bool> =
                (a.0..=a.1).flat_map(|x| (b.0..=b.1).map(move |y| test(&x, &y))).collect();
            let (whole, partial) = match (truths.contains(&true), truths.contains(&false)) {
                (true, false) => (Verdict::HoldsEverywhere, Verdict::Undecided),
                (true, true) => (Verdict::Undecided, Verdict::Undecided),
                (false, _) => (Verdict::HoldsNowhere, Verdict::HoldsNowhere),
            };
            assert_eq!(relation.verdict(enclose(a), enclose(b)), whole);
            assert_eq!(relation.verdict(Enclosure { defined: false, ..enclose(a) }, enclose(b)), partial);
        }
        assert_eq!(relation.verdict(Interval::EMPTY.into(), Interval::ENTIRE.into()), Verdict::HoldsNowhere);
    }
}

//! The elementary functions against MPFR's correctly rounded values.

use std::fs;
use std::path::PathBuf;

use maxncsp_interval::{BinaryOp, Interval, UnaryOp};
use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::PowAssignRound;

use crate::functions::is_defined;
use crate::random::Random;

/// The tightest interval around what `apply` makes of `x`. It is empty where that is not a real.
fn tightest(x: f64, apply: impl Fn(&mut Float, Round) -> std::cmp::Ordering) -> Interval {
    let bound = |round| {
        let mut value = Float::with_val(53, x + 0.0);
        apply(&mut value, round);
        value.to_f64_round(round)
    };
    Interval::new(bound(Round::Down), bound(Round::Up))
}

#[test]
fn unary_functions_enclose_the_true_value_within_a_few_floats() {
    type Oracle = fn(&mut Float, Round) -> std::cmp::Ordering;
    let oracles: [(UnaryOp, Oracle); 17] = [
        (UnaryOp::Exp, Float::exp_round),
        (UnaryOp::Ln, Float::ln_round),
        (UnaryOp::Log2, Float::log2_round),
        (UnaryOp::Log10, Float::log10_round),
        (UnaryOp::Sin, Float::sin_round),
        (UnaryOp::Cos, Float::cos_round),
        (UnaryOp::Tan, Float::tan_round),
        (UnaryOp::Asin, Float::asin_round),
        (UnaryOp::Acos, Float::acos_round),
        (UnaryOp::Atan, Float::atan_round),
        (UnaryOp::Sinh, Float::sinh_round),
        (UnaryOp::Cosh, Float::cosh_round),
        (UnaryOp::Tanh, Float::tanh_round),
        (UnaryOp::Asinh, Float::asinh_round),
        (UnaryOp::Acosh, Float::acosh_round),
        (UnaryOp::Atanh, Float::atanh_round),
        (UnaryOp::Erf, Float::erf_round),
    ];
    // The float that is nearest to a multiple of π/2.
    let hardest = 6_381_956_970_095_103.0 * 2f64.powi(797);
    let mut random = Random::new(1);
    for (op, oracle) in oracles {
        let huge = [1e22, 1e300, f64::MAX, hardest].map(|x| (Interval::point(x), x));
        for (range, x) in (0..20_000).map(|_| random.interval_and_member()).chain(huge) {
            let (truth, found) = (tightest(x, oracle), op.apply(Interval::point(x).into()));
            assert!(truth.is_subset_of(op.apply(range.into()).value), "{op:?} {range} at {x:e}");
            assert!(truth.is_subset_of(found.value), "{op:?} {x:e}: {found:?}, not {truth}");
            assert_eq!(found.defined, !truth.is_empty(), "{op:?} {x:e}");
            let loose = Interval::new(truth.lo().next_down().next_down(), truth.hi().next_up().next_up());
            assert!(
                !found.defined || found.value.is_subset_of(loose),
                "{op:?} {x:e}: {found:?}, not {truth}"
            );
        }
    }
}

#[test]
fn quotients_and_their_slopes_enclose_the_true_values() {
    type Case = (UnaryOp, fn(Interval) -> Interval, fn(Float) -> Float);
    let cases: [Case; 4] = [
        (UnaryOp::Sinc, Interval::sinc_slope, |x| x.clone().sin() / x),
        (UnaryOp::Atanhc, Interval::atanhc_slope, |x| x.clone().atanh() / x),
        (UnaryOp::Atanhccc, Interval::atanhccc_slope, |x| (x.clone().atanh() / &x - 1u32) / x.square()),
        (UnaryOp::Erf, Interval::erf_slope, Float::erf),
    ];
    let holds = |range: Interval, value: &Float| range.lo() <= *value && *value <= range.hi();
    let mut random = Random::new(5);
    for (op, slope, oracle) in cases {
        // Beyond these sizes the oracle's 500 bits cancel, or are too few for a difference.
        let sizes = 1e-12..if op == UnaryOp::Erf { 9.0 } else { 1e20 };
        for (range, x) in (0..6_000).map(|_| random.interval_and_member()) {
            if !sizes.contains(&x.abs()) || !op.apply(Interval::point(x).into()).defined {
                continue;
            }
            let (x_exactly, step) = (Float::with_val(500, x), Float::with_val(500, 1) >> 180);
            let value = oracle(x_exactly.clone());
            let derivative = (oracle(x_exactly + &step) - &value) / step;
            for range in [range, Interval::point(x)] {
                assert!(holds(op.apply(range.into()).value, &value), "{op:?} {range} at {x:e}");
                assert!(holds(slope(range), &derivative), "the slope of {op:?} {range} at {x:e}");
            }
        }
    }
}

#[test]
fn binary_functions_enclose_the_true_value() {
    let mut random = Random::new(2);
    for op in [BinaryOp::Hypot, BinaryOp::Atan2, BinaryOp::Pow, BinaryOp::PowConst] {
        for _ in 0..50_000 {
            let ((a, x), (b, y)) = (random.interval_and_member(), random.interval_and_member());
            if !is_defined(op, x, y) {
                continue;
            }
            let second = Float::with_val(53, y);
            let truth = tightest(x, |value, round| match op {
                BinaryOp::Hypot => value.hypot_round(&second, round),
                BinaryOp::Atan2 => value.atan2_round(&second, round),
                _ => value.pow_assign_round(&second, round),
            });
            for (a, b) in [(a, b), (Interval::point(x), Interval::point(y))] {
                let found = op.apply(a.into(), b.into()).value;
                assert!(
                    !truth.is_empty() && truth.is_subset_of(found),
                    "{op:?} {a} {b}: {found}, not {truth}"
                );
            }
        }
    }
}

/// Pairs our call of each function of `pxfm` with MPFR's.
macro_rules! unary {
    ($($ours:ident $theirs:ident),*) => {
        [$((stringify!($ours), (|x, _| pxfm::$ours(x)) as Call, (|x, _, round| x.$theirs(round)) as BinaryOracle)),*]
    };
}

type Call = fn(f64, f64) -> f64;
type BinaryOracle = fn(&mut Float, &Float, Round) -> std::cmp::Ordering;

fn pxfm_functions() -> Vec<(&'static str, Call, BinaryOracle)> {
    let others: [(_, Call, BinaryOracle); 4] = [
        ("f_sincos", |x, _| pxfm::f_sincos(x).0, |x, _, round| x.sin_round(round)),
        ("f_sincos", |x, _| pxfm::f_sincos(x).1, |x, _, round| x.cos_round(round)),
        ("f_atan2", pxfm::f_atan2, |y, x, round| y.atan2_round(x, round)),
        (
            "f_pow",
            |x, y| pxfm::f_pow(x.abs(), y),
            |x, y, round| {
                *x = x.clone().abs();
                x.pow_assign_round(y, round)
            },
        ),
    ];
    let unary = unary!(
        f_exp exp_round, f_log ln_round, f_log2 log2_round, f_log10 log10_round,
        f_sin sin_round, f_cos cos_round, f_tan tan_round,
        f_asin asin_round, f_acos acos_round, f_atan atan_round,
        f_sinh sinh_round, f_cosh cosh_round, f_tanh tanh_round,
        f_asinh asinh_round, f_acosh acosh_round, f_atanh atanh_round, f_erf erf_round
    );
    unary.into_iter().chain(others).collect()
}

/// The claim on which the intervals and the affine forms rest.
#[test]
fn each_function_of_pxfm_gives_a_float_next_to_the_true_value() {
    let mut random = Random::new(4);
    for (name, call, oracle) in pxfm_functions() {
        // Every binade, the floats on both sides of 1, and the ends of the exponentials' ranges.
        let binades = (0..2047).map(|exponent| f64::from_bits(exponent << 52 | 0x5_a827_999f_cef3));
        let near_one = (1..53).flat_map(|place| [1.0 - 0.5f64.powi(place), 1.0 + 0.5f64.powi(place)]);
        let ends = (0..400).map(|step| 707.0 + f64::from(step) / 10.0);
        let mut arguments: Vec<f64> = binades.chain(near_one).chain(ends).flat_map(|x| [x, -x]).collect();
        arguments.extend((0..5_000).map(|_| random.float()));
        let mut compared = 0;
        for x in arguments {
            let y = random.float();
            if !(x.is_finite() && y.is_finite()) || x == 0.0 {
                continue;
            }
            let second = Float::with_val(53, y);
            let truth = tightest(x, |value, round| oracle(value, &second, round));
            if !truth.is_empty() {
                let found = call(x, y);
                assert!(
                    truth.lo() <= found && found <= truth.hi(),
                    "{name}({x:e}, {y:e}) is {found:e}, not in {truth:?}"
                );
                compared += 1;
            }
        }
        assert!(compared > 2_000, "{name}: {compared}");
    }
}

#[test]
fn no_function_of_pxfm_is_called_without_that_test() {
    let (tested, mut calls) = (pxfm_functions(), 0);
    let mut paths = vec![PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("src")];
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        for rest in fs::read_to_string(&path).unwrap().split("pxfm::").skip(1) {
            let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
            assert!(tested.iter().any(|(known, ..)| *known == name), "{} calls pxfm::{name}", path.display());
            calls += 1;
        }
    }
    assert!(calls > 0);
}

#[test]
fn crests_troughs_and_poles_are_found_exactly() {
    let quarter = Float::with_val(1200, Constant::Pi) / 2u32;
    let quarters = |x: f64| (Float::with_val(1200, x) / &quarter).floor();
    let mut random = Random::new(3);
    for _ in 0..20_000 {
        let x = random.interval_and_member().0;
        if !x.is_bounded() {
            continue;
        }
        let (first, last) = (quarters(x.lo()), quarters(x.hi()));
        // Whether `x` reaches a multiple of π/2 that is `residue` more than a multiple of 2π.
        let reaches = |residue: u32| {
            ((first.clone() - residue) / 4u32).floor() != ((last.clone() - residue) / 4u32).floor()
        };
        assert_eq!(x.tan().is_bounded(), !reaches(1) && !reaches(3), "{x}");
        let extremes = [x.cos().hi(), x.sin().hi(), -x.cos().lo(), -x.sin().lo()];
        assert!((0..4).zip(extremes).all(|(residue, extreme)| !reaches(residue) || extreme == 1.0), "{x}");
    }
}

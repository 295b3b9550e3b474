//! The basic operations give the tightest bounds.

use maxncsp_interval::Interval;
use num_rational::BigRational;
use num_traits::Signed;

use crate::random::Random;

const INF: f64 = f64::INFINITY;

pub fn exact(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

/// Whether `x` is the smallest interval that holds `lo` and `hi`.
pub fn is_tightest(x: Interval, lo: &BigRational, hi: &BigRational) -> bool {
    let rounds_down = |bound: f64, value: &BigRational| {
        (bound == -INF || exact(bound) <= *value) && (bound == f64::MAX || exact(bound.next_up()) > *value)
    };
    !x.is_empty() && rounds_down(x.lo(), lo) && rounds_down(-x.hi(), &-hi)
}

#[test]
fn bounds_are_the_exact_ones_rounded_outward() {
    let mut random = Random::new(1);
    for _ in 0..1000 {
        let (a, b) = (random.interval_and_member().0, random.interval_and_member().0);
        if !a.is_bounded() || !b.is_bounded() {
            continue;
        }
        let check = |name, found, op: fn(BigRational, BigRational) -> BigRational| {
            let corners = [(a.lo(), b.lo()), (a.lo(), b.hi()), (a.hi(), b.lo()), (a.hi(), b.hi())]
                .map(|(x, y)| op(exact(x), exact(y)));
            let (lo, hi) = (corners.iter().min().unwrap(), corners.iter().max().unwrap());
            assert!(is_tightest(found, lo, hi), "{a} {name} {b} = {found}");
        };
        check("+", a + b, |x, y| x + y);
        check("-", a - b, |x, y| x - y);
        check("*", a * b, |x, y| x * y);
        check("min", a.min(b), Ord::min);
        check("max", a.max(b), Ord::max);
        if !b.contains(0.0) {
            check("/", a / b, |x, y| x / y);
            check("abs, of the second", b.abs(), |_, y| y.abs());
            check("sqr, of the second", b.sqr(), |_, y| y.pow(2));
        }
    }
}

#[test]
fn a_root_lies_between_neighbouring_floats() {
    let mut random = Random::new(2);
    for _ in 0..2000 {
        let x = random.interval_and_member().1.abs();
        let root = Interval::point(x).sqrt();
        let (lo, hi, square) = (exact(root.lo()).pow(2), exact(root.hi()).pow(2), exact(x));
        let brackets = root.hi() == root.lo().next_up() && lo < square && square < hi;
        assert!(brackets || (lo == square && hi == square), "sqrt {x:e} = {root}");
    }
}

#[test]
fn zeros_and_infinities() {
    let new = Interval::new;
    assert_eq!(Interval::ZERO * Interval::ENTIRE, Interval::ZERO);
    assert_eq!(new(0.0, 1.0) * new(2.0, INF), new(0.0, INF));
    assert_eq!(new(1.0, 2.0) / new(0.0, 4.0), new(0.25, INF));
    assert_eq!(new(1.0, 2.0) / new(-4.0, 0.0), new(-INF, -0.25));
    assert_eq!(new(1.0, 2.0) / new(-1.0, 1.0), Interval::ENTIRE);
    assert_eq!(Interval::ZERO / new(-1.0, 1.0), Interval::ZERO);
    assert_eq!(Interval::ONE / Interval::ZERO, Interval::EMPTY);
    assert_eq!(Interval::EMPTY + Interval::ENTIRE, Interval::EMPTY);
    assert_eq!(new(-4.0, 0.0).sqrt(), Interval::ZERO);
    assert_eq!(new(-4.0, -1.0).sqrt(), Interval::EMPTY);
    assert_eq!(Interval::point(1e-200).sqr(), new(0.0, 5e-324));
    assert_eq!(Interval::point(1e200).sqr(), new(f64::MAX, INF));
    assert_eq!((-Interval::ZERO).lo().to_bits(), 0);
    for (lo, hi) in [(1.0, 0.0), (f64::NAN, 1.0), (INF, INF), (-INF, -INF)] {
        assert_eq!(new(lo, hi), Interval::EMPTY);
    }
}

#[cfg(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma")))]
#[test]
fn every_lane_width_gives_the_bits_of_inari() {
    use maxncsp_interval::{BATCH, BinaryOp, Evaluator, Kernel, Program, Step, UnaryOp};

    type Oracle = fn(inari::Interval, inari::Interval) -> inari::Interval;
    let cases: [(Step, Oracle); 10] = [
        (Step::Unary(UnaryOp::Neg, 0), |a, _| -a),
        (Step::Unary(UnaryOp::Abs, 0), |a, _| a.abs()),
        (Step::Unary(UnaryOp::Sqr, 0), |a, _| a.sqr()),
        (Step::Unary(UnaryOp::Sqrt, 0), |a, _| a.sqrt()),
        (Step::Binary(BinaryOp::Add, 0, 1), |a, b| a + b),
        (Step::Binary(BinaryOp::Sub, 0, 1), |a, b| a - b),
        (Step::Binary(BinaryOp::Mul, 0, 1), |a, b| a * b),
        (Step::Binary(BinaryOp::Div, 0, 1), |a, b| a / b),
        (Step::Binary(BinaryOp::Min, 0, 1), |a, b| a.min(b)),
        (Step::Binary(BinaryOp::Max, 0, 1), |a, b| a.max(b)),
    ];
    let steps = [Step::Column(0), Step::Column(1)].into_iter().chain(cases.map(|(step, _)| step));
    let program = Program::new(steps.collect(), 2);
    let rows: Vec<u32> = (0..BATCH as u32).collect();
    let bits = |x: Interval| (x.lo().to_bits(), x.hi().to_bits());
    for kernel in Kernel::available() {
        let (mut random, mut evaluator) = (Random::new(3), Evaluator::new(kernel, &program, BATCH));
        for _ in 0..2000 {
            let table: Vec<Interval> = (0..2 * BATCH).map(|_| random.interval()).collect();
            evaluator.run(&table, &rows, 0);
            for (lane, row) in table.chunks(2).enumerate() {
                for (case, (step, oracle)) in cases.iter().enumerate() {
                    let expected = Interval::from(oracle(row[0].into(), row[1].into()));
                    let found = evaluator.enclosure(2 + case, lane).value;
                    assert_eq!(
                        bits(found),
                        bits(expected),
                        "{kernel:?} {step:?} {row:?}: {found}, {expected}"
                    );
                }
            }
        }
    }
}

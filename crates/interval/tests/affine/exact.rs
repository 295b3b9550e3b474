//! The rounding terms, against exact arithmetic. Intervals are too coarse to see a missing ulp.

use maxncsp_interval::{BinaryOp, Interval, Kernel, Step, UnaryOp, internal::AffineEvaluator};
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::sample::{Claim, Sampler};

fn exact(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

/// The last step's value, or its square if that step is a root.
fn evaluate(steps: &[Step], point: &[Interval], cell: f64) -> (BigRational, bool) {
    let mut values: Vec<BigRational> = Vec::new();
    for step in steps {
        let at = |slot: usize| values[slot].clone();
        values.push(match *step {
            Step::Variable(axis) => exact(point[axis].lo()),
            Step::Column(_) => exact(cell),
            Step::Unary(UnaryOp::Neg, a) => -at(a),
            Step::Unary(UnaryOp::Abs, a) => at(a).abs(),
            Step::Unary(UnaryOp::Sqr, a) => at(a) * at(a),
            Step::Unary(UnaryOp::Sqrt, a) => return (at(a), true),
            Step::Binary(BinaryOp::Add, a, b) => at(a) + at(b),
            Step::Binary(BinaryOp::Sub, a, b) => at(a) - at(b),
            Step::Binary(BinaryOp::Mul, a, b) => at(a) * at(b),
            Step::Binary(BinaryOp::Div, a, b) => at(a) / at(b),
            Step::Binary(BinaryOp::Min, a, b) => at(a).min(at(b)),
            Step::Binary(BinaryOp::Max, a, b) => at(a).max(at(b)),
            Step::Binary(BinaryOp::Hypot, a, b) => return (at(a) * at(a) + at(b) * at(b), true),
            _ => unreachable!(),
        });
    }
    (values.pop().unwrap(), false)
}

fn holds(
    claim: &Claim,
    sides: &[Interval],
    point: &[Interval],
    (value, squared): (BigRational, bool),
) -> bool {
    let mut middle = exact(claim.centre);
    for &(axis, slope) in &claim.slopes {
        let (centre, radius) = AffineEvaluator::frame(sides[axis]);
        let offset = exact(point[axis].lo()) - exact(centre);
        assert!(offset.abs() <= exact(radius), "{:?} leaves its frame", sides[axis]);
        if !offset.is_zero() {
            middle += exact(slope) * offset / exact(radius);
        }
    }
    let (low, high) = (&middle - exact(claim.error), middle + exact(claim.error));
    if squared {
        (low.is_negative() || &low * &low <= value) && !high.is_negative() && value <= &high * &high
    } else {
        low <= value && value <= high
    }
}

#[test]
fn algebraic_operations_are_enclosed_to_the_last_bit() {
    use BinaryOp::{Add, Div, Hypot, Max, Min, Mul, Sub};
    let mut tails = vec![
        vec![Step::Binary(Sub, 0, 2), Step::Unary(UnaryOp::Sqr, 3)],
        vec![Step::Binary(Mul, 0, 2), Step::Binary(Add, 3, 1)],
    ];
    tails.extend([UnaryOp::Abs, UnaryOp::Sqr, UnaryOp::Sqrt].map(|op| vec![Step::Unary(op, 0)]));
    for op in [Add, Sub, Mul, Div, Min, Max, Hypot] {
        tails.extend([vec![Step::Binary(op, 0, 1)], vec![Step::Binary(op, 0, 2)]]);
    }
    let (mut sampler, kernels) = (Sampler::new(6), Kernel::available());
    for tail in tails {
        let steps = [vec![Step::Variable(0), Step::Variable(1), Step::Column(0)], tail].concat();
        let mut claims = 0;
        for round in 0..60 {
            let (sides, cell) = ([sampler.bounded_side(), sampler.bounded_side()], sampler.number());
            let point = sides.map(|side| sampler.point_in(side));
            // On a flat box, rounding is the only error.
            let sides = if round % 3 == 0 { point } else { sides };
            let kernel = kernels[round % kernels.len()];
            if let Some(claim) = Claim::last(kernel, &steps, &sides, &[Interval::point(cell)]) {
                claims += 1;
                let value = evaluate(&steps, &point, cell);
                assert!(
                    holds(&claim, &sides, &point, value),
                    "{steps:?} {sides:?} {point:?} {cell} {claim:?}"
                );
            }
        }
        assert!(claims > 12, "{steps:?}");
    }
}

/// Numbers of one size, so that terms cancel and no error hides another.
#[test]
fn sums_and_lengths_are_enclosed_to_the_last_bit() {
    let (mut sampler, kernels) = (Sampler::new(11), Kernel::available());
    for round in 0..400 {
        let axes = 1 + round % 10;
        let mut steps: Vec<Step> = (0..axes).map(Step::Variable).chain([Step::Column(0)]).collect();
        let mut last = sampler.sum(&mut steps, axes, axes..axes + 1);
        if round % 3 == 0 {
            steps.push(Step::Unary(UnaryOp::Sqr, last));
            for _ in 0..2 {
                steps.push(Step::Unary(UnaryOp::Sqr, sampler.below(axes)));
                steps.push(Step::Binary(BinaryOp::Add, steps.len() - 2, steps.len() - 1));
            }
            last = steps.len();
            steps.push(Step::Unary(UnaryOp::Sqrt, last - 1));
        }
        steps.truncate(last + 1);
        let (offset, width) = sampler.pick(&[(1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, 0.1)]);
        let mut side = |_| {
            let (centre, radius) = (offset * sampler.unit(), width * sampler.unit().abs());
            Interval::new(centre - radius, centre + radius)
        };
        let (sides, cell): (Vec<_>, _) = ((0..axes).map(&mut side).collect(), 3.0 * sampler.unit());
        let claim = Claim::last(kernels[round / 3 % kernels.len()], &steps, &sides, &[Interval::point(cell)]);
        let claim = claim.unwrap();
        for _ in 0..2 {
            let point: Vec<_> = sides.iter().map(|&side| sampler.point_in(side)).collect();
            let value = evaluate(&steps, &point, cell);
            assert!(holds(&claim, &sides, &point, value), "{steps:?} {sides:?} {point:?} {cell} {claim:?}");
        }
    }
}

/// On a flat box the polynomials' own errors are all there is, and they must stay small.
#[test]
fn polynomials_keep_their_error_bounds() {
    let mut sampler = Sampler::new(7);
    for kernel in Kernel::available() {
        for round in 0..8000 {
            let wide = sampler.unit() * 10f64.powf(5.0 + 5.0 * sampler.unit());
            let (op, x) = match round % 5 {
                0 => (UnaryOp::Sin, wide),
                1 => (UnaryOp::Cos, wide),
                2 => (UnaryOp::Exp, 550.0 * sampler.unit()),
                3 => (UnaryOp::Ln, 10f64.powf(250.0 * sampler.unit())),
                _ => (UnaryOp::Ln, 1.0 + 0.6 * sampler.unit()),
            };
            let x = Interval::point(x);
            let claim = Claim::last(kernel, &[Step::Variable(0), Step::Unary(op, 0)], &[x], &[]).unwrap();
            let value = op.apply(x.into()).value;
            let miss = (value - Interval::point(claim.centre)).mag();
            assert!(miss <= 0.25 * claim.error, "{op:?} of {x:?}: {claim:?}");
            let scale = if round % 5 < 2 { 1.0 } else { value.mag() };
            assert!(claim.error <= 1e-13 * scale, "{op:?} of {x:?}: {claim:?}");
        }
    }
}

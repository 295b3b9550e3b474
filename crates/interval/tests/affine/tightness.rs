//! The errors are small enough to be of use.

use maxncsp_interval::{BinaryOp, Interval, Kernel, Step, UnaryOp};

use crate::sample::Claim;

/// The error of the last step, where slots 0 and 1 are variables within `radius` of `centres`.
fn error(kernel: Kernel, tail: &[Step], centres: [f64; 2], radius: f64) -> f64 {
    let steps = [&[Step::Variable(0), Step::Variable(1)], tail].concat();
    let sides = centres.map(|centre| Interval::new(centre - radius, centre + radius));
    Claim::last(kernel, &steps, &sides, &[Interval::point(-3.0)]).unwrap_or_else(|| panic!("{tail:?}")).error
}

#[test]
fn errors_shrink_with_the_square_of_the_width() {
    let mut tails: Vec<Vec<Step>> = UnaryOp::ALL.iter().map(|&op| vec![Step::Unary(op, 0)]).collect();
    let varying = BinaryOp::ALL.iter().filter(|&&op| op != BinaryOp::PowConst);
    tails.extend(varying.map(|&op| vec![Step::Binary(op, 0, 1)]));
    let exponents = [0.0, 3.0, 6.0, -2.0, 0.5, 1.7].map(|n| Step::Constant(Interval::point(n)));
    for exponent in exponents.into_iter().chain([Step::Column(0)]) {
        tails.push(vec![exponent, Step::Binary(BinaryOp::PowConst, 0, 2)]);
    }
    for kernel in Kernel::available() {
        for tail in &tails {
            let x = if tail[0] == Step::Unary(UnaryOp::Acosh, 0) { 1.6 } else { 0.6 };
            let [wide, narrow] = [1e-2, 1e-4].map(|radius| error(kernel, tail, [x, 1.3], radius));
            assert!(wide < 1e-2 && narrow <= wide * 1.2e-4 + 1e-12, "{tail:?}: {wide} then {narrow}");
        }
    }
}

#[test]
fn errors_are_near_the_best_that_a_plane_can_do() {
    let unary = |op| vec![Step::Unary(op, 0)];
    let binary = |op| vec![Step::Binary(op, 0, 1)];
    let squares =
        [Step::Unary(UnaryOp::Sqr, 0), Step::Unary(UnaryOp::Sqr, 1), Step::Binary(BinaryOp::Add, 2, 3)];
    let norm = [&squares[..], &[Step::Unary(UnaryOp::Sqrt, 4)]].concat();
    let three = [&squares[..], &[Step::Binary(BinaryOp::Add, 4, 2), Step::Unary(UnaryOp::Sqrt, 5)]].concat();
    let cases = [
        (unary(UnaryOp::Sqr), [7.0, 0.0], 2.0, 2.0),
        (unary(UnaryOp::Sqrt), [5.0, 0.0], 4.0, 0.125),
        (unary(UnaryOp::Abs), [1.0, 0.0], 2.0, 0.75),
        (unary(UnaryOp::Abs), [-3.0, 0.0], 2.0, 0.0),
        (unary(UnaryOp::Sin), [1.0, 0.0], 1e6, 1.0),
        (unary(UnaryOp::Atan), [0.0, 0.0], 1e200, std::f64::consts::FRAC_PI_2),
        (unary(UnaryOp::Exp), [-1000.0, 0.0], 1000.0, 0.5),
        (unary(UnaryOp::Ln), [1.0, 0.0], 0.999, 2.96),
        (unary(UnaryOp::Floor), [1.5, 0.0], 0.25, 0.0),
        (binary(BinaryOp::Max), [0.0, 0.0], 1.0, 0.5),
        (binary(BinaryOp::Min), [0.0, 3.0], 1.0, 0.0),
        (binary(BinaryOp::Hypot), [0.0, 0.0], 1.0, 0.71),
        (binary(BinaryOp::Hypot), [0.0, 0.0], 0.0, 0.0),
        (binary(BinaryOp::Atan2), [0.0, -2.0], 1.0, std::f64::consts::PI),
        (norm, [100.0, 0.0], 1.0, 0.00253),
        (three, [0.0, 0.0], 1.0, 1.0),
    ];
    for kernel in Kernel::available() {
        for (tail, centres, radius, most) in &cases {
            let error = error(kernel, tail, *centres, *radius);
            assert!(error <= most + 1e-10, "{tail:?} at {centres:?}: {error}");
        }
    }
}

#[test]
fn sinc_of_a_length_is_of_second_order_at_the_origin_too() {
    let tail = [Step::Binary(BinaryOp::Hypot, 0, 1), Step::Unary(UnaryOp::Sinc, 2)];
    for centre in [0.0, 1e-4, 1e-2, 0.7, 3.0] {
        for radius in [1e-1, 1e-2, 1e-4] {
            let error = error(Kernel::detect(), &tail, [centre; 2], radius);
            assert!(error < radius * radius, "{centre} ± {radius}: {error}");
        }
    }
}

//! Whatever is taken for convex must lie above its tangents, and its terms must add up to it.

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::*;

fn steps(rng: &mut ChaCha8Rng) -> Vec<Step> {
    use BinaryOp::{Add, Div, Hypot, Max, Min, Mul, Pow, PowConst, Sub};
    use UnaryOp::{Abs, Cosh, Exp, Ln, Log2, Log10, Neg, Sin, Sqr, Sqrt};
    let mut steps = vec![Step::Variable(0), Step::Variable(1)];
    for _ in 0..rng.random_range(1..=6) {
        let (last, other) = (steps.len() - 1, rng.random_range(0..steps.len()));
        let constant = Step::Constant(Interval::point(
            *[-2.0, -1.0, -0.5, 0.5, 1.5, 2.0, 2.0, 3.0].choose(rng).unwrap(),
        ));
        let op = *[Add, Add, Add, Sub, Mul, Mul, Div, Max, Min, Hypot].choose(rng).unwrap();
        steps.extend(match rng.random_range(0..8) {
            0 => vec![Step::Unary(
                *[Abs, Cosh, Exp, Ln, Log2, Log10, Neg, Sin, Sqr, Sqrt].choose(rng).unwrap(),
                last,
            )],
            1 => vec![Step::Unary(*[Exp, Ln, Neg, Sqr, Sqrt].choose(rng).unwrap(), other)],
            2 => vec![constant, Step::Binary(PowConst, other, last + 1)],
            3 => vec![constant, Step::Binary(if rng.random_bool(0.2) { Pow } else { op }, last + 1, last)],
            4 => vec![Step::Binary(Mul, rng.random_range(0..2), other), Step::Binary(Add, last, last + 1)],
            _ => vec![Step::Binary(op, last, other)],
        });
    }
    steps
}

#[test]
fn convex_terms_add_up_to_their_sum_and_lie_above_their_tangents() {
    let (mut rng, mut tangents, mut completed) = (ChaCha8Rng::seed_from_u64(1), 0, 0);
    for round in 0..12_000 {
        let steps = steps(&mut rng);
        let sides = [(-3.0, 3.0), (0.0, 3.0), (0.25, 3.0), (0.25, 3.0), (-3.0, -0.25)];
        let domain =
            [(); 2].map(|()| sides.choose(&mut rng).map(|&(low, high)| Interval::new(low, high)).unwrap());
        let Some(expressions) = Expressions::new(&steps, &[], &domain) else { continue };
        let sign = Interval::point(if rng.random() { 1.0 } else { -1.0 });
        let mut sum = expressions.sum(steps.len() - 1, sign);
        let parts = sum.curved.len();
        let Some(terms) = expressions.convex_terms(&mut sum, &domain) else { continue };
        completed += usize::from(sum.curved.len() < parts);
        // Quarters, so that points often lie on kinks.
        let mut point = || domain.map(|side| (4.0 * rng.random_range(side.lo()..=side.hi())).round() / 4.0);
        for (at, x) in [(); 6].map(|()| (point(), point())) {
            let value = term::evaluate(&steps, |axis| Interval::point(x[axis]))[steps.len() - 1];
            if !value.defined || value.value.mag() > 1e6 {
                continue;
            }
            let rise = |(axis, slope): (u32, Interval)| slope.mid() * x[axis as usize];
            let linear: f64 = sum.linear.iter().map(|(&axis, &slope)| rise((axis, slope))).sum();
            let heights = Vec::from_iter(terms.iter().map(|term| term.at(|axis| x[axis])));
            let error =
                sum.constant.mid() + linear + heights.iter().sum::<f64>() - (sign * value.value).mid();
            assert!(error.abs() < 1e-6, "round {round}: {steps:?} at {x:?}");
            for (term, height) in terms.iter().zip(heights) {
                let Some(tangent) = term.tangent(|axis| at[axis]) else { continue };
                let below = |at: [f64; 2]| {
                    let rises = tangent
                        .slopes
                        .iter()
                        .map(|&(axis, slope)| slope * Interval::point(at[axis as usize]));
                    rises.fold(-Interval::point(tangent.offset), |sum, rise| sum + rise)
                };
                assert!(
                    below(x).lo() <= height,
                    "round {round}: {steps:?} on {domain:?}, from {at:?} to {x:?}"
                );
                assert!(term.range.lo() <= height);
                tangents += 1;
            }
        }
    }
    assert!(tangents > 5_000 && completed > 20, "{tangents}, {completed}");
}

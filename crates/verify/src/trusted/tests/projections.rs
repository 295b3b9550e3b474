//! Whatever core and squares the advice proposes, a far point keeps its score on its face.

use maxncsp_interval::{Interval, IntervalBox, Verdict};
use maxncsp_model::{Condition, Expr, Model, reference_verdict};
use num_rational::BigRational;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::trusted::case::tests::quarter;
use crate::trusted::point::{CONSTANT, Consequences, Form};
use crate::trusted::projection::{Face, Projection};
use crate::trusted::rules::Rules;
use crate::watch::Watch;

/// Factors of the three variables, and a constant.
type Linear = [f64; 4];

fn expression(linear: &Linear) -> Expr {
    (0..3).fold(linear[3].into(), |sum: Expr, axis| sum + Expr::variable(axis) * linear[axis])
}

fn value(linear: &Linear, point: &[f64]) -> Interval {
    let term = |axis: usize| Interval::point(linear[axis]) * Interval::point(point[axis]);
    (0..3).fold(Interval::point(linear[3]), |sum, axis| sum + term(axis))
}

fn fraction(x: f64) -> BigRational {
    BigRational::from_float(x).unwrap()
}

fn form(linear: &Linear) -> Form {
    let terms = [0, 1, 2, CONSTANT].into_iter().zip(*linear);
    terms.filter(|&(_, factor)| factor != 0.0).map(|(key, factor)| (key, fraction(factor))).collect()
}

/// Ways to write that the length of `(a, b, height)` is within `reach` of `radius`, or at most that far above.
fn band(spelling: u8, [a, b, radius]: [Expr; 3], height: f64, reach: f64) -> Condition {
    let length = match spelling % 3 {
        0 => a.hypot(b).hypot(height),
        1 => (a.sqr() + &b * &b + height * height).sqrt(),
        _ => ((a * 2.0).sqr() / 4.0 + (b.sqr() + height * height).sqrt().sqr()).sqrt(),
    };
    match spelling / 3 {
        0 => (length - radius).abs().le(reach),
        1 => ((radius - length) * 3.0).within(-3.0 * reach, 3.0 * reach),
        2 => ((length - radius).sqr() * 2.0).le(2.0 * reach * reach),
        _ => length.le(radius + reach),
    }
}

fn arb_linear() -> impl Strategy<Value = Linear> {
    [-6..7i8, -6..7i8, -6..7i8, -6..7i8].prop_map(|linear| linear.map(quarter))
}

proptest! {
    #![proptest_config(Config {
        cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn a_far_point_keeps_its_rules_on_its_face(
        mut parts in [arb_linear(), arb_linear(), arb_linear()],
        (spelling, height, reach) in (0..12u8, 0..3i8, 1..20i8),
        miss in prop::sample::select(vec![-0.999, -0.5, 0.0, 0.999]),
        (point, scale) in ([-9..10i8, -9..10i8, -9..10i8], prop::sample::select(vec![1.0, 1.0, 1e3])),
        core in prop::collection::vec(prop::option::weighted(0.8, (-4..5i8, 1..5i8)), 3),
        (shifts, multiple, is_wrong) in (arb_linear(), 1..9i8, prop::bool::weighted(0.2)),
        margin in prop::sample::select(vec![0.5, f64::INFINITY]),
    ) {
        let (point, height, reach) = (point.map(|x| quarter(x) * scale), quarter(height), quarter(reach));
        let [a, b, radius] = parts.map(|part| value(&part, &point).mid());
        parts[2][3] += a.hypot(b).hypot(height) - radius + miss * reach;
        let condition = band(spelling, parts.each_ref().map(expression), height, reach);
        prop_assert_eq!(reference_verdict(&condition, 0, &IntervalBox::from_point(&point)), Verdict::HoldsEverywhere);
        let mut model = Model::new();
        for (axis, x) in point.iter().enumerate() {
            model.var(format!("x{axis}"), x - margin, x + 3.0 * margin).unwrap();
        }
        model.soft(condition).unwrap();
        let watch = Watch::new(None, &|| false, None);
        let rules = Rules::new(&model, &watch);

        (0..3).for_each(|index| parts[index][3] = shifts[index]);
        parts[0][0] += f64::from(is_wrong);
        let multiples = [1.0, 1.0, -1.0].map(|sign| sign * quarter(multiple));
        let projection = &Projection {
            core: core.iter().map(|side| side.map(|(centre, radius)| (quarter(centre), quarter(radius)))).collect(),
            shared: multiples.map(fraction).into_iter().zip(parts.iter().map(form)).collect(),
        };
        let rows = Consequences::of(&rules, 0).rows(&projection.shared, 3);
        let has_products = (0..3).any(|i| parts[0][i].powi(2) + parts[1][i].powi(2) != parts[2][i].powi(2));
        prop_assert!(rows.len() >= 2 || is_wrong || !has_products || spelling >= 9);

        let radii = |axis: usize| projection.core[axis].map(|(centre, radius)| {
            Interval::point(point[axis] - centre) / Interval::point(radius)
        });
        let size = |axis| radii(axis).map_or(0.0, Interval::mag);
        let largest = (0..3).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap();
        prop_assume!(size(largest) > 1.0);
        let (sign, w) = (radii(largest).unwrap().mid().signum(), Interval::ONE / radii(largest).unwrap().abs());
        let squares = (0..3).map(|index| value(&parts[index], &point).sqr() * Interval::point(multiples[index]));
        let image: IntervalBox = (0..3)
            .map(|axis| if axis == largest { w } else { radii(axis).map_or(Interval::point(point[axis]), |u| u * w) })
            .chain([squares.fold(Interval::ZERO, |sum, square| sum + square) * w])
            .collect();
        let face = Face { projection, largest, sign };
        prop_assert!(face.sides(&rules.outer).is_some_and(|sides| !sides.intersect(&image).is_empty()));
        for constraint in face.model(&rules, &[rows]).unwrap().constraints() {
            prop_assert_ne!(reference_verdict(constraint.condition(), 0, &image), Verdict::HoldsNowhere);
        }
    }
}

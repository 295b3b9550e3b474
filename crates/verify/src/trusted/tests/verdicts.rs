//! What the judge says of a box is true of its points.

use maxncsp_model::{Model, arb_condition, reference_verdict};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::trusted::judge::{Aim, Judge, Truth};
use crate::trusted::rules::Rules;
use maxncsp_interval::{Interval, Verdict};

fn arb_side() -> impl Strategy<Value = Interval> {
    let width = prop::sample::select(vec![0.0, 0.01, 0.25, 0.25, 1.0, 3.0]);
    (-12..12, width).prop_map(|(lo, width)| Interval::new(f64::from(lo) / 4.0, f64::from(lo) / 4.0 + width))
}

proptest! {
    #![proptest_config(Config {
        cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn no_point_of_a_box_contradicts_its_verdict(condition in arb_condition(2), x in arb_side(), y in arb_side()) {
        let mut model = Model::new();
        for name in ["x", "y"] {
            model.var(name, -9.0, 9.0)?;
        }
        model.soft(condition.clone())?;
        let watch = crate::watch::Watch::new(None, &|| false, None);
        let rules = Rules::new(&model, &watch);
        let truth = Judge::new(&rules).rule(0, &[x, y], Aim::DecideOrFace);
        let grid = |side: Interval| [side.lo(), side.lo().midpoint(side.mid()), side.mid(), side.hi()];
        for point in grid(x).into_iter().flat_map(|x| grid(y).map(|y| [x, y])) {
            let impossible = match truth {
                Truth::Everywhere => Verdict::HoldsNowhere,
                Truth::Nowhere => Verdict::HoldsEverywhere,
                Truth::OnlyOn(face) if point[face.axis] != face.at => Verdict::HoldsEverywhere,
                _ => continue,
            };
            prop_assert_ne!(reference_verdict(&condition, 0, &point.map(Interval::point)), impossible);
        }
    }
}

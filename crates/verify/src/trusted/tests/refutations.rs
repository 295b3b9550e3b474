//! Whatever the advice suspects, only a point that is sought refutes a claim.

use std::collections::BTreeSet;

use maxncsp_interval::{Interval, IntervalBox, Verdict};
use maxncsp_model::{Score, reference_verdict};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::Location;
use crate::trusted::case::tests::{arb_simple_condition, model_of, quarter};
use crate::trusted::hunt::{Hunt, Quarry};
use crate::trusted::point::Root;
use crate::trusted::rules::Rules;
use crate::trusted::tree::Tree;
use crate::watch::Watch;

proptest! {
    #![proptest_config(Config {
        cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn a_suspect_refutes_only_what_is_false(
        conditions in prop::collection::vec((arb_simple_condition(), 1..3u32), 1..4),
        point in [-9..10i8, -9..10i8],
        radius in prop::sample::select(vec![0.0, 1e-12]),
        subset in prop::collection::btree_set(0..4usize, 0..3),
        level in 0..3u32,
        face in -8..9i8,
        is_stopped in prop::bool::weighted(0.2),
    ) {
        let (model, stop) = (model_of(&conditions, 2.0), || is_stopped);
        let (watch, point) = (Watch::new(None, &stop, None), point.map(quarter));
        let rules = &Rules::new(&model, &watch);
        let paved = [Interval::new(-2.0, quarter(face)), Interval::new(-2.0, 0.0)];
        let boxes = [&paved[..]];
        let (paving, quarry) = (&Tree::new(&boxes, vec![0]), Quarry::AtLeast(Score::from(level)));
        let sides: IntervalBox = point.iter().map(|x| Interval::new(x - radius, x + radius)).collect();
        let root = Root::new(&point, &(radius > 0.0).then(|| Location::Within(sides.clone())));
        let hunt = Hunt { rules, quarry, paving, roots: &[], effort: 0.0 };
        let is_refuted = hunt.refutation(&[(root, BTreeSet::clone(&subset))]).is_some();

        let named = || subset.iter().filter_map(|&rule| conditions.get(rule));
        let verdicts = || named().map(|(condition, _)| reference_verdict(condition, 0, &sides));
        let is_possible = named().map(|(_, weight)| weight).sum::<u32>() >= level
            && model.domain().contains_point(&point)
            && !IntervalBox::from(&paved[..]).contains_point(&point);
        if is_refuted {
            prop_assert!(is_possible && verdicts().all(|verdict| verdict != Verdict::HoldsNowhere));
        } else if is_possible && radius == 0.0 && !is_stopped {
            prop_assert!(verdicts().any(|verdict| verdict != Verdict::HoldsEverywhere));
        }
    }
}

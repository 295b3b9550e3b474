//! True claims are accepted, and each kind of false one is rejected for the right reason.

mod counterexamples;
mod optima;
mod points;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use maxncsp_interval::{Interval, IntervalBox, Verdict};
use maxncsp_model::{Condition, Constraint, Expr, Model, Score, Var, arb_model, reference_verdict};
use maxncsp_verify::{
    Claim, ClaimError, Finding, Guarantee, Verification, Verifier, verify_until, verify_with_effort,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn check(model: &Model, claim: &Claim) -> Verification {
    verify_with_effort(model, claim, 1e-4).unwrap()
}

#[track_caller]
fn refutation(model: &Model, claim: &Claim, guarantee: Guarantee) -> Option<Vec<f64>> {
    let verification = check(model, claim);
    assert!(!verification.is_accepted());
    match verification.finding(guarantee) {
        Finding::Refuted { point, .. } => point.clone(),
        other => panic!("{guarantee}: {other:?}"),
    }
}

/// The soft constraints that hold on a box, their weight, and the most that a point can score.
/// The first two are `None` unless the hard constraints hold, and the last if one cannot.
fn standing(model: &Model, sides: &[Interval]) -> (Option<(Vec<usize>, Score)>, Option<Score>) {
    let verdict =
        |(constraint, row): (&Constraint, usize)| reference_verdict(constraint.condition(), row, sides);
    let hard: Vec<Verdict> = model.hard_rows().map(verdict).collect();
    let (mut subset, mut certain, mut possible) = (Vec::new(), Score::ZERO, Score::ZERO);
    for (index, (constraint, row)) in model.soft_rows().enumerate() {
        let verdict = verdict((constraint, row));
        if verdict != Verdict::HoldsNowhere {
            possible = possible.checked_add(constraint.weight(row)).unwrap();
        }
        if verdict == Verdict::HoldsEverywhere {
            certain = certain.checked_add(constraint.weight(row)).unwrap();
            subset.push(index);
        }
    }
    let in_domain =
        model.variables().iter().zip(sides).all(|(variable, side)| side.is_subset_of(variable.inner()));
    let feasible = in_domain && hard.iter().all(|&verdict| verdict == Verdict::HoldsEverywhere);
    (feasible.then_some((subset, certain)), (!hard.contains(&Verdict::HoldsNowhere)).then_some(possible))
}

/// An honest claim, by plain bisection to a fixed depth.
fn pave(model: &Model, level: Score, depth: usize) -> Claim {
    let mut claim = Claim::default();
    claim.level = Some(level);
    let mut pending = vec![(model.domain(), depth)];
    while let Some((sides, depth)) = pending.pop() {
        let (certain, possible) = standing(model, &sides);
        let is_kept = possible.is_some_and(|possible| possible >= level);
        if let Some((subset, weight)) = certain.filter(|(_, weight)| *weight >= level) {
            if Some(weight) > claim.lower {
                (claim.lower, claim.witness) = (Some(weight), Some((sides.mid(), claim.subsets.len())));
            }
            claim.inner_sides.extend(&sides);
            claim.inner_subsets.push(claim.subsets.len());
            claim.subsets.push(subset);
        } else if let Some((lower, upper)) =
            sides.bisect(depth % sides.len()).filter(|_| is_kept && depth > 0)
        {
            pending.extend([(lower, depth - 1), (upper, depth - 1)]);
            continue;
        } else if is_kept {
            claim.boundary_sides.extend(&sides);
        }
        claim.upper = claim.upper.max(possible);
    }
    claim
}

fn plane() -> (Model, Var, Var) {
    let mut model = Model::new();
    let (x, y) = (model.var("x", -4.0, 4.0).unwrap(), model.var("y", -4.0, 4.0).unwrap());
    (model, x, y)
}

/// Two discs that meet in a lens, a third far from both, and a paving of the lens.
fn lens() -> (Model, Claim) {
    let (mut model, x, y) = plane();
    let (cx, cy) = (Expr::column([-0.5, 0.6, 3.0]), Expr::column([0.1, 0.0, 3.0]));
    model.soft(((x - cx).sqr() + (y - cy).sqr()).le(1.0)).unwrap();
    model.hard(y.ge(-0.4)).unwrap();
    let mut claim = pave(&model, Score::from(2), 14);
    claim.optimal = true;
    (model, claim)
}

/// Says that the model's one soft constraint holds on `sides`, with the rest of the domain as boundary.
fn one_box(model: &Model, sides: &[Interval]) -> Claim {
    let mut claim = Claim::default();
    (claim.upper, claim.level) = (Some(Score::ONE), Some(Score::ONE));
    (claim.subsets, claim.inner_subsets, claim.inner_sides) = (vec![vec![0]], vec![0], sides.to_vec());
    claim.boundary_sides = model.domain().difference(sides).iter().flatten().copied().collect();
    claim
}

#[test]
fn an_honest_paving_is_proved() {
    let (model, claim) = lens();
    assert!(check(&model, &claim).findings().all(|(_, finding)| *finding == Finding::Proved));
}

#[test]
fn a_stopped_check_says_nothing() {
    let (model, claim) = lens();
    let until = |stop| verify_until(&model, &claim, 1e-4, &AtomicBool::new(stop)).unwrap();
    assert_eq!((until(true), until(false)), (None, Some(check(&model, &claim))));
}

#[test]
fn a_false_claim_is_not_proved_wherever_the_check_is_stopped() {
    let (model, mut claim) = lens();
    claim.inner_sides[0] = claim.inner_sides[0].hull(Interval::point(0.51));
    claim.boundary_sides.truncate(20);
    claim.upper = Some(Score::ONE);
    for last in (0..14).map(|power| (1 << power) - 1) {
        let calls = AtomicUsize::new(0);
        let verifier = Verifier::new(&model, &claim).with_threads(1);
        let found = verifier.with_stop(|| calls.fetch_add(1, Ordering::Relaxed) == last).verify().unwrap();
        assert_eq!(found.was_stopped(), calls.into_inner() > last);
        for guarantee in [Guarantee::UpperBound, Guarantee::Soundness, Guarantee::Completeness] {
            assert!(matches!(found.finding(guarantee), Finding::Refuted { .. } | Finding::Undecided { .. }));
        }
    }
}

#[test]
fn any_dropped_inner_box_is_found() {
    let (model, honest) = lens();
    for index in (0..honest.inner_subsets.len()).step_by(7) {
        let mut claim = honest.clone();
        let dropped: IntervalBox = claim.inner_sides.drain(2 * index..2 * index + 2).collect();
        claim.inner_subsets.remove(index);
        assert!(dropped.contains_point(&refutation(&model, &claim, Guarantee::Completeness).unwrap()));
    }
}

#[test]
fn dropped_boundary_boxes_are_found() {
    let (model, mut claim) = lens();
    claim.boundary_sides.truncate(20);
    let point = refutation(&model, &claim, Guarantee::Completeness).unwrap();
    assert_eq!(standing(&model, &IntervalBox::from_point(&point)).0.unwrap().1, Score::from(2));
}

#[test]
fn an_inflated_box_is_refuted_at_a_point_that_fails() {
    let (model, mut claim) = lens();
    claim.inner_sides[0] = claim.inner_sides[0].hull(Interval::point(0.51));
    let point = refutation(&model, &claim, Guarantee::Soundness).unwrap();
    assert!(standing(&model, &IntervalBox::from_point(&point)).1 < Some(Score::from(2)));

    claim.inner_sides[0] = Interval::new(0.0, f64::INFINITY);
    assert!(refutation(&model, &claim, Guarantee::Soundness).unwrap()[0] > 4.0);
}

#[test]
fn a_moved_witness_is_refuted() {
    let (model, mut claim) = lens();
    // Out of a disc, out of the hard constraint, out of the domain, and nowhere.
    for point in [[0.7, 0.0], [0.0, -0.45], [9.0, 0.0], [f64::NAN, 0.0]] {
        claim.witness.as_mut().unwrap().0 = point.to_vec();
        assert!(refutation(&model, &claim, Guarantee::LowerBound).is_some());
    }
}

#[test]
fn a_raised_optimum_is_refuted() {
    let (model, mut claim) = lens();
    (claim.lower, claim.upper, claim.level) = (Some(3.into()), Some(3.into()), Some(3.into()));
    assert_eq!(refutation(&model, &claim, Guarantee::LowerBound), None);
    assert_eq!(refutation(&model, &claim, Guarantee::Soundness), None);
    claim.subsets.fill(vec![0, 1, 2]);
    assert!(refutation(&model, &claim, Guarantee::LowerBound).is_some());
    claim.subsets.fill(vec![0, 1, 1]);
    assert_eq!(verify_with_effort(&model, &claim, 0.0), Err(ClaimError::BadSubset(0)));
}

#[test]
fn a_lowered_optimum_is_refuted_though_all_else_agrees() {
    let mut claim = Claim::default();
    (claim.lower, claim.upper, claim.optimal) = (Some(Score::ONE), Some(Score::ONE), true);
    (claim.subsets, claim.witness) = (vec![vec![2]], Some((vec![3.0, 3.0], 0)));
    let model = lens().0;
    assert_eq!(*check(&model, &claim).finding(Guarantee::LowerBound), Finding::Proved);
    let point = refutation(&model, &claim, Guarantee::UpperBound).unwrap();
    assert_eq!(standing(&model, &IntervalBox::from_point(&point)).0.unwrap().1, Score::from(2));
}

#[test]
fn an_open_bracket_is_not_optimal() {
    let (model, mut claim) = lens();
    claim.upper = Some(3.into());
    assert_eq!(refutation(&model, &claim, Guarantee::LowerBound), None);
    claim.optimal = false;
    assert!(check(&model, &claim).is_proved());
}

#[test]
fn overlapping_boxes_are_refuted() {
    let (model, mut claim) = lens();
    let repeated = IntervalBox::from(&claim.inner_sides[10..12]);
    claim.boundary_sides.extend(&repeated);
    assert!(repeated.contains_point(&refutation(&model, &claim, Guarantee::NoOverlap).unwrap()));
}

#[test]
fn infeasibility_is_proved_or_refuted() {
    let (mut model, x, y) = plane();
    model.hard((x * y).ge(15.0)).unwrap();
    assert!(refutation(&model, &Claim::default(), Guarantee::UpperBound).is_some());
    model.hard((x + y).abs().le(7.0)).unwrap();
    assert!(check(&model, &Claim::default()).is_proved());
}

#[test]
fn boxes_that_plain_intervals_cannot_prove_are_proved_to_a_hair() {
    type Case = (fn(Var, Var, f64) -> Condition, f64);
    let cases: [Case; 6] = [
        (|x, y, most| (x * y - x * 0.5 + y).le(most), 5.0),
        (|x, y, most| (x * (2.5 - x) + y * (3.5 - y)).le(most), 4.625),
        (|x, y, most| (x / (x + y) - 0.5).abs().le(most), 1.0 / 6.0),
        (|x, y, most| (x * y - x - y + 0.5).sqr().le(most), 0.25),
        (|x, y, most| (x * x - x * y + y * y - 0.5).sqrt().le(most), 3.5f64.sqrt()),
        (|x, y, most| (x + y).le(most) | (x - y).ge(0.5), 4.0),
    ];
    for (condition, greatest) in cases {
        for (margin, holds) in [(1e-9, true), (-1e-9, false)] {
            let (mut model, x, y) = plane();
            model.soft(condition(x, y, greatest + margin)).unwrap();
            let claim = one_box(&model, &[Interval::new(1.0, 2.0); 2]);
            if holds {
                assert!(check(&model, &claim).is_proved(), "{greatest}");
            } else {
                assert!(refutation(&model, &claim, Guarantee::Soundness).is_some());
            }
        }
    }
}

#[test]
fn a_box_is_not_inner_where_its_constraint_is_undefined() {
    let (mut model, x, _) = plane();
    model.soft(!x.sqrt().lt(0.0)).unwrap();
    let claim = one_box(&model, &[Interval::new(-1e-3, 1.0); 2]);
    assert!(refutation(&model, &claim, Guarantee::Soundness).unwrap()[0] < 0.0);
}

#[test]
fn a_box_that_rounding_cannot_settle_is_rejected_as_unproved() {
    let (mut model, x, _) = plane();
    model.soft(x.le(Interval::from_decimal("0.1").unwrap())).unwrap();
    let verification = check(&model, &one_box(&model, &[Interval::new(0.0, 0.1); 2]));
    assert!(matches!(verification.finding(Guarantee::Soundness), Finding::Unproved { boxes: 1, .. }));
    assert!(!verification.is_accepted());
}

#[test]
fn solutions_on_a_face_or_a_line_need_a_box_too() {
    let (mut model, x, y) = plane();
    model.soft((x.ge(1.0) & y.ge(1.0)) | x.le(-4.0)).unwrap();
    let mut claim = one_box(&model, &[Interval::new(1.0, 4.0); 2]);
    claim.boundary_sides = vec![Interval::point(-4.0), Interval::new(-4.0, 4.0)];
    assert!(check(&model, &claim).is_proved());
    claim.boundary_sides[1] = Interval::new(-4.0, 3.0);
    assert_eq!(refutation(&model, &claim, Guarantee::Completeness).unwrap()[0], -4.0);
}

#[test]
fn what_cannot_be_cleared_is_measured() {
    let (mut model, x, y) = plane();
    let radius = x.hypot(y);
    model.soft(radius.lt(1.0)).unwrap();
    model.soft(radius.gt(1.0)).unwrap();
    let mut claim = Claim::default();
    claim.upper = Some(Score::ONE);
    let left =
        |effort| match *verify_with_effort(&model, &claim, effort).unwrap().finding(Guarantee::UpperBound) {
            Finding::Undecided { volume, .. } => volume,
            ref other => panic!("{other:?}"),
        };
    assert_eq!(left(0.0), 64.0);
    assert!((1e-3..0.5).contains(&left(1e-4)));
}

#[test]
fn a_claim_that_does_not_fit_is_an_error() {
    let (model, honest) = lens();
    let error = |change: fn(&mut Claim)| {
        let mut claim = honest.clone();
        change(&mut claim);
        verify_with_effort(&model, &claim, 0.0).unwrap_err()
    };
    assert_eq!(error(|claim| claim.boundary_sides.push(Interval::ONE)), ClaimError::Dimension(2));
    assert_eq!(error(|claim| claim.witness = Some((vec![], 0))), ClaimError::Dimension(2));
    assert_eq!(error(|claim| claim.inner_sides[0] = Interval::EMPTY), ClaimError::EmptyBox);
    assert_eq!(error(|claim| claim.inner_subsets[0] = 99_999), ClaimError::UnknownSubset(99_999));
    assert_eq!(error(|claim| claim.subsets[1].push(3)), ClaimError::BadSubset(1));
}

proptest! {
    #![proptest_config(Config {
        cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn random_pavings_are_accepted_until_a_box_is_dropped(model in arb_model(), level in 0..3u32) {
        let mut claim = pave(&model, level.into(), 6);
        let verification = verify_with_effort(&model, &claim, 3e-6)?;
        prop_assert!(verification.is_accepted(), "{verification:?}");

        if claim.inner_subsets.pop().is_some() {
            claim.inner_sides.truncate(claim.inner_sides.len() - model.variables().len());
            let verification = verify_with_effort(&model, &claim, 3e-5)?;
            let finding = verification.finding(Guarantee::Completeness);
            prop_assert!(finding.rejects(), "{finding:?}");
        }
    }
}

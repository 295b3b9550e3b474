//! False claims that no probe of a box's centre shows to be false.

use maxncsp_interval::Interval;
use maxncsp_model::{Condition, Expr, Fraction, Model, Score, Var};
use maxncsp_verify::{Claim, Guarantee, verify_with_effort};

use crate::{check, plane, refutation};

fn number(text: &str) -> Expr {
    text.parse::<Fraction>().unwrap().into()
}

fn model_of(conditions: impl Fn(Var, Var) -> Vec<Condition>) -> Model {
    let (mut model, x, y) = plane();
    conditions(x, y).into_iter().for_each(|condition| model.soft(condition).unwrap());
    model
}

/// The point that refutes an upper bound.
#[track_caller]
fn point_above(model: &Model, bound: u32) -> Vec<f64> {
    let mut claim = Claim::default();
    claim.upper = Some(bound.into());
    refutation(model, &claim, Guarantee::UpperBound).unwrap()
}

#[test]
fn a_dropped_root_is_found_though_it_is_irrational() {
    let model = model_of(|x, y| vec![(x.sqr() + y.sqr()).equals(3.0), y.equals(x.exp())]);
    let mut claim = Claim::default();
    (claim.upper, claim.level) = (Some(2.into()), Some(2.into()));
    claim.boundary_sides = vec![Interval::new(0.0, 4.0); 2];
    let point = refutation(&model, &claim, Guarantee::Completeness).unwrap();
    assert!(point[0] < 0.0 && (point[0].powi(2) + (2.0 * point[0]).exp() - 3.0).abs() < 1e-12);

    claim.boundary_sides[0] = Interval::new(-2.0, 4.0);
    assert!(check(&model, &claim).is_proved());
}

#[test]
fn more_equations_than_unknowns_are_met_in_fractions() {
    let system = |product| {
        model_of(|x, y| {
            let circle = (x.sqr() + y.sqr()).equals(number("0.58"));
            vec![circle, (x - y).equals(number("0.4")), (x * y).equals(number(product)), x.ge(0.0)]
        })
    };
    assert_eq!(point_above(&system("0.21"), 3), [0.7, 0.3]);

    // These miss each other by less than floats can show.
    let mut claim = Claim::default();
    claim.upper = Some(3.into());
    assert!(check(&system("0.21000000000000000001"), &claim).is_proved());
}

#[test]
fn a_better_point_on_a_line_is_found() {
    let model = model_of(|x, y| vec![(3.0 * x + 7.0 * y).equals(number("0.1")), x.gt(1.3), x.lt(1.31)]);
    assert!((1.3..1.31).contains(&point_above(&model, 2)[0]));
}

#[test]
fn a_witness_that_can_be_improved_is_refuted_with_no_search_of_boxes() {
    let model = model_of(|x, y| vec![x.hypot(y).le(1.0), (x - 1.4).hypot(y - 1.4).le(1.0)]);
    let mut claim = Claim::default();
    (claim.lower, claim.upper, claim.subsets) = (Some(Score::ONE), Some(Score::ONE), vec![vec![0]]);
    claim.witness = Some((vec![0.1, 0.0], 0));
    assert!(verify_with_effort(&model, &claim, 0.0).unwrap().finding(Guarantee::UpperBound).rejects());
}

#[test]
fn a_complete_paving_hides_no_point_above_the_upper_bound() {
    // 30 rows hold near -1, and 31 near 1.
    let mut model = Model::new();
    let x = model.var("x", -9.0, 9.0).unwrap();
    let centres = Expr::column((0..61).map(|row| if row < 30 { -1.0 } else { 1.0 }));
    model.soft((x - centres).abs().le(0.1)).unwrap();
    let paved = |upper: u32, level: u32, low, high| {
        let mut claim = Claim::default();
        (claim.upper, claim.level) = (Some(upper.into()), Some(level.into()));
        claim.boundary_sides = vec![Interval::new(low, high)];
        claim
    };
    assert!(check(&model, &paved(31, 31, 0.0, 8.0)).is_proved());
    for claim in [paved(30, 30, -2.0, 8.0), paved(30, 30, -2.0, 0.0), paved(30, 32, 5.0, 6.0)] {
        assert!(refutation(&model, &claim, Guarantee::UpperBound).unwrap()[0] > 0.0);
    }
}

//! Points that are no floats: fractions, and boxes that hold a solution.

use maxncsp_interval::Interval;
use maxncsp_model::{Condition, Expr, Fraction, Model, Var, internal::Value};
use maxncsp_verify::{Claim, Finding, Guarantee, Location};

use crate::check;

fn number(text: &str) -> Expr {
    text.parse::<Fraction>().unwrap().into()
}

fn finding(conditions: impl Fn(Var, Var) -> Vec<Condition>, point: [f64; 2], location: Location) -> Finding {
    let mut model = Model::new();
    let low = Some(Value::from_decimal("0.1"));
    let (x, y) = (model.var_valued("x", low, None).unwrap(), model.var("y", -9.0, 9.0).unwrap());
    conditions(x, y).into_iter().for_each(|condition| model.hard(condition).unwrap());
    let mut claim = Claim::default();
    (claim.lower, claim.upper, claim.subsets) = (Some(0.into()), Some(0.into()), vec![Vec::new()]);
    (claim.witness, claim.witness_location) = (Some((point.to_vec(), 0)), Some(location.clone()));
    let of_witness = check(&model, &claim).finding(Guarantee::LowerBound).clone();

    (claim.level, claim.roots) = (claim.lower, vec![(point.to_vec(), 0, Some(location))]);
    assert_eq!(check(&model, &claim).finding(Guarantee::Soundness).rejects(), of_witness.rejects());
    of_witness
}

fn at(conditions: impl Fn(Var, Var) -> Vec<Condition>, texts: [&str; 2]) -> Finding {
    let exact = texts.map(|text| text.parse::<Fraction>().unwrap());
    finding(conditions, [exact[0].to_f64(), exact[1].to_f64()], Location::Exact(exact.to_vec()))
}

fn around(conditions: impl Fn(Var, Var) -> Vec<Condition>, point: [f64; 2], radii: [f64; 2]) -> Finding {
    let sides = point.iter().zip(radii).map(|(x, radius)| Interval::new(x - radius, x + radius));
    finding(conditions, point, Location::Within(sides.collect()))
}

#[test]
fn fractions_are_checked_with_no_rounding() {
    let line = |x: Var, y: Var| vec![(3.0 * y).equals(x), (x * y).le(number("1/300"))];
    assert_eq!(at(line, ["1/10", "1/30"]), Finding::Proved);
    assert!(matches!(at(line, ["1/10", "0.03333333333333333333333"]), Finding::Refuted { .. }));
    assert!(matches!(at(|_, _| vec![], ["0.09999999999999999999999", "0"]), Finding::Refuted { .. }));
    assert!(matches!(at(|x, _| vec![x.gt(number("0.1"))], ["1/10", "0"]), Finding::Refuted { .. }));
    let elsewhere = Location::Exact(vec!["1/10".parse().unwrap(); 2]);
    assert!(finding(|_, _| vec![], [0.2, 0.1], elsewhere).rejects());
}

#[test]
fn a_box_needs_a_solution_of_every_equality() {
    let root = 0.5f64.sqrt();
    let circle = |x: Var, y: Var| (x.sqr() + y.sqr()).equals(1.0);
    let crossing = |x: Var, y: Var| vec![circle(x, y), x.equals(y) | y.lt(0.0)];
    assert_eq!(around(crossing, [root, root], [1e-14; 2]), Finding::Proved);
    assert_eq!(around(|x, y| vec![circle(x, y)], [0.5, 0.75f64.sqrt()], [0.0, 1e-14]), Finding::Proved);

    // In each of these, no constraint on its own fails on the box.
    assert!(around(crossing, [root + 1.2e-9, root - 0.6e-9], [1e-9; 2]).rejects());
    let third = |x: Var, y: Var| vec![circle(x, y), x.equals(y), (x * y).equals(0.5 + 1e-12)];
    assert!(around(third, [root, root], [1e-9; 2]).rejects());
    assert!(around(|_, y| vec![(y * y - 2.0 * y + 1.0).equals(-1e-12)], [1.0, 1.0], [0.0, 1e-5]).rejects());
    assert!(around(|_, y| vec![(y + y.floor()).equals(1.5)], [1.0, 1.0], [0.0, 0.6]).rejects());
    assert!(around(|x, y| vec![circle(x, y), x.equals(y), x.lt(y)], [root, root], [1e-14; 2]).rejects());
}

#[test]
fn linear_equalities_may_repeat_each_other_exactly() {
    let system = |twice: &'static str| {
        move |x: Var, y: Var| {
            vec![x.equals(number("0.1")), (2.0 * x).equals(number(twice)), y.sqr().equals(2.0)]
        }
    };
    let point = [0.1, 2f64.sqrt()];
    assert_eq!(around(system("0.2"), point, [1e-14; 2]), Finding::Proved);
    assert!(around(system("0.2000000000000000000001"), point, [1e-14; 2]).rejects());
}

#[test]
fn an_inner_box_that_is_a_point_may_need_fractions() {
    for (product, is_proved) in [("0.3", true), ("0.30000000000000000001", false)] {
        let mut model = Model::new();
        let x = model.var("x", 3.0, 3.0).unwrap();
        model.hard((x * number("0.1")).equals(number(product))).unwrap();
        let mut claim = Claim::default();
        (claim.level, claim.upper, claim.subsets) = (Some(0.into()), Some(0.into()), vec![Vec::new()]);
        (claim.inner_sides, claim.inner_subsets) = (vec![Interval::point(3.0)], vec![0]);
        assert_eq!(check(&model, &claim).finding(Guarantee::Soundness) == &Finding::Proved, is_proved);
    }
}

//! Models whose explanation is known by reasoning.

use std::time::Duration;

use maxncsp_explain::{
    ConstraintId::{Hard, Soft},
    Explainer, Explanation, explain,
};
use maxncsp_interval::Interval;
use maxncsp_model::{Condition, Constraint, Expr, Model, Var};
use maxncsp_search::{Cancel, Settings, Status, StopReason};
use serde_json::{Value, json};

fn model(soft: impl Fn(Var, Var) -> Vec<Condition>) -> Model {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.var(name, -10.0, 10.0).unwrap());
    soft(x, y).into_iter().for_each(|condition| model.soft(condition).unwrap());
    model
}

fn explained(model: &Model) -> Explanation {
    Explainer::new(model, &Settings::default()).with_effort(0.1).explain().unwrap()
}

/// 300 readings of `y = 2 t + 1`, of which every tenth is too high by 5 or more.
fn fit() -> Model {
    let times = || (0..300).map(|row| f64::from(row) / 100.0);
    let error = |row: usize| if row % 10 == 3 { 5.0 + (row % 7) as f64 } else { 0.05 * (row as f64).sin() };
    let readings = Expr::column(times().enumerate().map(|(row, t)| 2.0 * t + 1.0 + error(row)));
    model(|a, b| vec![(a * Expr::column(times()) + b - &readings).abs().le(0.1)])
}

#[test]
fn a_design_is_explained_in_json_and_in_words() {
    let mut beam = Model::new();
    let [width, height] = ["width", "height"].map(|name| beam.var(name, 1.0, 100.0).unwrap());
    let wishes =
        [("stiff", (width * height.pow(3.0)).ge(16000.0)), ("low", height.le(10.0)), ("slim", width.le(2.0))];
    for (name, condition) in wishes {
        beam.add(Constraint::soft(condition).named(name)).unwrap();
    }
    let found = explained(&beam);
    let file: Value = serde_json::from_str(&found.to_json()).unwrap();
    assert_eq!(
        file["conflicts"],
        json!([{"constraints": ["stiff", "low", "slim"], "minimal": true, "hard": []}])
    );
    assert_eq!(file["give_up"], json!([["stiff"], ["low"], ["slim"]]));
    assert_eq!(file["optimum"], json!({"lower": 2, "upper": 2}));
    assert_eq!(file["complete"], json!({"conflicts": true, "give_up": true, "relaxations": true}));
    for (relaxation, (from, to)) in
        found.relaxations().iter().zip([(16000.0, 2000.0), (10.0, 20.0), (2.0, 16.0)])
    {
        let bound = relaxation.moves()[0];
        let overshoot = (bound.to() - from) / (to - from);
        assert!(bound.from() == from && (1.0..1.002).contains(&overshoot), "{relaxation:?}");
    }
    let text = found.to_string();
    assert!(
        text.contains("1. stiff, low, slim\n") && text.contains("to keep slim: move <= 2 to <= 16"),
        "{text}"
    );
}

#[test]
fn a_model_without_conflicts_gives_up_nothing() {
    for model in [model(|x, y| vec![x.ge(1.0), y.le(x)]), model(|_, _| Vec::new()), Model::new()] {
        let found = explained(&model);
        assert!(found.conflicts().is_empty() && found.has_every_conflict() && found.has_every_set());
        assert!(found.give_up()[0].constraints().is_empty());
        assert!(found.to_string().starts_with("Nothing conflicts"));
    }
}

#[test]
fn the_outliers_of_a_table_are_each_explained() {
    let found = Explainer::new(&fit(), &Settings::default()).with_most(4).explain().unwrap();
    let outliers: Vec<_> = (3..300).step_by(10).map(Soft).collect();
    assert!(found.has_every_set() && found.give_up()[0].constraints() == outliers);
    assert!(found.conflicts().len() == 4 && !found.has_every_conflict());
    assert!(
        found.conflicts().iter().all(|conflict| conflict.is_minimal() && conflict.constraints().len() <= 3)
    );
    for (relaxation, row) in found.relaxations().iter().zip((3..300).step_by(10)) {
        let excess = 5.0 + f64::from(row % 7) - relaxation.moves()[0].to();
        assert!((0.04..0.08).contains(&excess), "{relaxation:?}");
    }
    assert!(found.relaxations().len() == 30 && found.to_string().contains("and 18 more"));
}

#[test]
fn the_answer_does_not_depend_on_threads() {
    let model = fit();
    let with =
        |threads| Explainer::new(&model, &Settings::default().with_threads(threads)).with_most(1).explain();
    assert_eq!(with(1), with(3));
}

#[test]
fn a_best_set_that_holds_at_one_point_is_found() {
    let found = explained(&model(|x, _| vec![x.le(-1.0), x.le(-2.0), x.ge(4.0), x.within(3.0, 4.0)]));
    let sets: Vec<_> = found.give_up().iter().map(|set| set.constraints()).collect();
    assert_eq!(sets, [[Soft(0), Soft(1)], [Soft(2), Soft(3)]]);
}

#[test]
fn a_conflict_with_an_equality_is_minimal_and_has_a_corrected_value() {
    let found = explained(&model(|x, _| vec![x.sqr().equals(2.0), x.abs().le(1.0)]));
    assert_eq!(found.conflicts()[0].constraints(), [Soft(0), Soft(1)]);
    assert!(found.conflicts()[0].is_minimal() && found.has_every_set() && found.give_up().len() == 2);
    assert!((1.0..1.002).contains(&found.relaxations()[0].enough().unwrap()));
    assert!((found.relaxations()[0].correction().unwrap().to() - 1.0).abs() < 0.002);
}

#[test]
fn a_dimension_is_corrected_as_it_was_typed_also_with_a_tolerance() {
    let degrees = |angle: f64| Expr::from(angle) * Interval::PI / 180.0;
    let sketch = model(|x, y| {
        vec![
            x.equals(3.0),
            y.atan2(x).equals(degrees(60.0)),
            (x.sqr() + y.sqr()).equals(Expr::from(6.5).pow(2.0)),
        ]
    });
    let found = explained(&sketch);
    assert!(
        found.has_every_conflict() && found.has_every_set() && found.conflicts()[0].constraints().len() == 3
    );
    for line in [
        "soft1 would be 3.25, not 3\n",
        "soft2 would be 62.51, not 60 (more exactly, 62.5135",
        "soft3 would be 6, not 6.5\n",
    ] {
        assert!(found.to_string().contains(line), "no `{line}` in {found}");
    }
    let loose = explained(&sketch.with_tolerance(Interval::point(1e-6)));
    assert!(loose.to_string().contains("soft3 would be 6, not 6.5"), "{loose}");
}

#[test]
fn equalities_that_agree_to_within_rounding_are_never_given_up() {
    let agreeing = |x: Var| vec![x.sqr().equals(2.0), x.pow(4.0).equals(4.0)];
    let found = explained(&model(|x, y| [agreeing(x), vec![y.ge(-20.0)]].concat()));
    assert_eq!(
        (found.status(), found.near(), found.undecided()),
        (Status::Gap, Some(3.into()), &[Soft(0), Soft(1)][..])
    );
    assert!(
        found.conflicts().is_empty()
            && found.relaxations().is_empty()
            && found.give_up()[0].constraints().is_empty()
    );
    assert!(found.to_string().contains("agree to within rounding") && !found.to_string().contains("Give up"));

    let found = explained(&model(|x, _| [agreeing(x), vec![x.pow(6.0).equals(9.0)]].concat()));
    let sets: Vec<_> = found.give_up().iter().map(|set| (set.constraints(), set.is_near())).collect();
    assert_eq!(
        (sets, found.has_every_set(), found.conflicts().len()),
        (vec![(&[Soft(2)][..], true)], true, 2)
    );
    assert!(found.to_string().contains("soft3 would be 8, not 9"), "{found}");
}

#[test]
fn close_bounds_on_one_quantity_are_found_among_others() {
    let tenth = Interval::from_decimal("0.1").unwrap();
    let found = explained(&model(|x, y| {
        let mass = Expr::from(tenth) * x.sqr() + y.sqr();
        vec![x.ge(-9.0), mass.lt(5.0), y.le(9.0), mass.ge(5.0)]
    }));
    let [conflict] = found.conflicts() else { panic!("{found:?}") };
    assert!(conflict.constraints() == [Soft(1), Soft(3)] && conflict.is_minimal());
}

#[test]
fn a_strict_bound_must_pass_the_value() {
    let found = explained(&model(|x, _| vec![x.lt(1.0), x.ge(3.0), x.ge(2.0)]));
    assert_eq!(found.relaxations()[0].moves()[0].to(), 3.001);
}

#[test]
fn no_bound_helps_where_a_constraint_is_undefined() {
    let mut model = model(|x, y| vec![x.sqrt().ge(1.0), y.ln().ge(5.0)]);
    model.hard(Expr::variable(0).le(-1.0)).unwrap();
    let found = explained(&model);
    assert_eq!(found.conflicts()[0].hard(), [Hard(0)]);
    assert_eq!(found.conflicts()[1].hard(), []);
    let [root, logarithm] = found.relaxations() else { panic!("{found:?}") };
    assert_eq!((root.too_little(), root.enough()), (Some(f64::INFINITY), None));
    assert_eq!(logarithm.moves()[0].to(), 2.302);
    assert!(found.to_json().contains(r#""too_little":"inf""#));
}

#[test]
fn limits_end_it_with_no_false_claim() {
    let (model, cancel) = (fit(), Cancel::new());
    cancel.cancel();
    let cancelled = Explainer::new(&model, &Settings::default()).with_cancel(cancel).explain().unwrap();
    let late = explain(&model, &Settings::default().with_time_limit(Duration::ZERO)).unwrap();
    for (found, reason) in [(cancelled, StopReason::Cancelled), (late, StopReason::TimeLimit)] {
        assert_eq!((found.status(), found.stop_reason()), (Status::Stopped, Some(reason)));
        assert!(found.conflicts().is_empty() && !found.has_every_conflict() && !found.has_every_set());
    }
    assert!(explain(&model, &Settings::default().with_time_limit(Duration::MAX).with_threads(0)).is_err());

    let hurried = Explainer::new(&model, &Settings::default()).with_effort(1e-6).explain().unwrap();
    assert!(!hurried.conflicts()[0].is_minimal() && !hurried.has_every_relaxation());
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let mut model = model(|_, _| Vec::new());
    model.add(Constraint::hard(Expr::variable(0).ge(11.0)).with_labels(["\u{1b}[2J\n\u{202e}é"])).unwrap();
    let text = explained(&model).to_string();
    assert!(text.contains(r"hard1[\u{1b}[2J\n\u{202e}é] alone") && text.contains(">= 11 to >= 10"), "{text}");
}

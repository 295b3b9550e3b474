//! What a model refuses, and how its constraints become tapes.

use maxncsp_interval::{Interval, Step, UnaryOp, Verdict};
use maxncsp_model::{Compiled, Constraint, Expr, Fraction, Model, ModelError, Var, internal::Value};

fn plane() -> (Model, Var, Var) {
    let mut model = Model::new();
    let (x, y) = (model.var("x", -3.0, 3.0).unwrap(), model.var("y", -3.0, 3.0).unwrap());
    (model, x, y)
}

#[test]
fn bad_parts_are_refused_and_leave_the_model_alone() {
    let (mut model, x, _) = plane();
    assert_eq!(model.var("x", 0.0, 1.0).unwrap_err(), ModelError::DuplicateVariable("x".into()));
    for (low, high) in [(1.0, 0.0), (f64::NAN, 1.0), (f64::INFINITY, f64::INFINITY)] {
        assert_eq!(model.var("z", low, high).unwrap_err(), ModelError::EmptyDomain("z".into()));
    }
    let (two, three) = (Expr::column([1.0; 2]), Expr::column([1.0; 3]));
    assert_eq!(model.soft((x + two).le(three)), Err(ModelError::UnlikeLengths(2, 3)));
    assert_eq!(model.soft(x.le(Expr::column([f64::NAN]))), Err(ModelError::NotANumber));
    assert_eq!(model.soft(Expr::variable(2).le(1.0)), Err(ModelError::ForeignVariable));
    assert_eq!(
        model.add(Constraint::hard(x.le(1.0)).with_weight(2)),
        Err(ModelError::WeightedHardConstraint)
    );
    let nested = (0..100_000).fold(x.le(1.0), |inner, _| !inner);
    assert_eq!(model.soft(nested), Err(ModelError::ConditionTooLarge));
    assert_eq!((model.variables().len(), model.constraints().len()), (2, 0));
}

#[test]
fn deep_and_shared_expressions_compile_in_linear_space() {
    let (mut model, x, y) = plane();
    model.soft((0..200_000).fold(Expr::from(x), |sum, _| sum + y).le(1.0)).unwrap();
    model.soft((0..200).fold(Expr::from(x), |doubled, _| &doubled + &doubled).le(1.0)).unwrap();
    model.soft((0..5_000).fold(x.le(0.0), |any, step| any | x.ge(f64::from(step)))).unwrap();
    let lengths: Vec<usize> =
        Compiled::new(&model).tapes().iter().map(|tape| tape.program().steps().len()).collect();
    assert_eq!(lengths, [200_003, 202, 5_001]);
}

#[test]
fn like_statements_share_a_tape_and_keep_their_numbers() {
    let (mut model, x, y) = plane();
    model.soft(((x - 0.5).sqr() + y).le(2.0)).unwrap();
    model.soft(y.ge(1.0)).unwrap();
    model.hard(x.ge(1.0)).unwrap();
    model.soft(((x - Expr::column([1.0, 1.5])).pow(2.0) + y).le(2.0)).unwrap();
    let compiled = Compiled::new(&model);
    let indices: Vec<_> = (0..compiled.len()).map(|id| compiled.soft_index(id)).collect();
    assert_eq!(indices, [None, Some(0), Some(2), Some(3), Some(1)]);
    assert_eq!(compiled.tapes()[1].table(), [0.5, 1.0, 1.5].map(Interval::point));
}

#[test]
fn a_product_is_a_square_only_of_one_real() {
    let tenth = Interval::from_decimal("0.1").unwrap();
    let is_square = |first: &Expr, second: &Expr| {
        let (mut model, x, _) = plane();
        model.soft(((x - first) * (x - second)).ge(0.0)).unwrap();
        Compiled::new(&model).tapes()[0]
            .program()
            .steps()
            .iter()
            .any(|step| matches!(step, Step::Unary(UnaryOp::Sqr, _)))
    };
    let shared = Expr::from(tenth);
    assert!(is_square(&shared, &shared));
    assert!(!is_square(&shared, &Expr::from(tenth)));
}

#[test]
fn a_bound_that_is_no_float_becomes_a_hard_constraint() {
    let mut model = Model::new();
    model.var_between("x", Some(Interval::ZERO), Some(Interval::from_decimal("0.1").unwrap())).unwrap();
    let compiled = Compiled::new(&model);
    assert_eq!((compiled.len(), compiled.is_hard(0), compiled.hard_index(0)), (1, true, None));
}

fn number(text: &str) -> Expr {
    text.parse::<Fraction>().unwrap().into()
}

#[test]
fn linear_conditions_give_their_coefficients_as_fractions() {
    let (_, x, y) = plane();
    let shown = |condition: maxncsp_model::Condition| {
        let rows = condition.linear_comparisons(1)?.into_iter().map(|row| {
            let terms: Vec<_> = row.terms.iter().map(|(axis, factor)| format!("{factor} x{axis}")).collect();
            format!("{} {} {}", terms.join(" + "), row.relation.sign(), row.bound)
        });
        Some(rows.collect::<Vec<_>>().join("; "))
    };
    let sum = (x - y) / 3.0 * number("0.1") + Expr::column([1.0, 2.0]);
    assert_eq!(shown((&sum + &sum).equals(-y)).unwrap(), "1/15 x0 + 14/15 x1 == -4");
    assert_eq!(shown(!(x - 1.0).abs().gt(number("0.3"))).unwrap(), "1 x0 <= 13/10; 1 x0 >= 7/10");
    let enclosed = Interval::from_decimal("0.1").unwrap();
    for curved in [
        (x * y).le(1.0),
        x.le(1.0) | y.le(1.0),
        x.differs(y),
        x.abs().ge(1.0),
        x.le(enclosed),
        (x / 0.0).le(1.0),
    ] {
        assert_eq!(shown(curved), None);
    }
}

#[test]
fn compiled_constraints_are_decided_exactly_at_fractions() {
    let mut model = Model::new();
    let tenth = Value::from_decimal("0.1");
    let x = model.var_valued("x", None, Some(tenth.clone())).unwrap();
    model.soft(x.sqr().equals(number("0.01"))).unwrap();
    let compiled = Compiled::new(&model);
    for (text, verdict) in
        [("0.1", Verdict::HoldsEverywhere), ("0.1000000000000000000001", Verdict::HoldsNowhere)]
    {
        assert_eq!([0, 1].map(|id| compiled.exact_verdict(id, &[Value::from_decimal(text)])), [verdict; 2]);
    }
    assert_eq!(compiled.linear_comparisons(0).unwrap()[0].bound.to_string(), "1/10");
}

#[test]
fn a_length_is_recognised_inside_a_size_or_a_square() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.var(name, -1.0, 1.0).unwrap());
    for size in [x.hypot(y).abs(), x.hypot(y).sqr(), (x.sqr() + y.sqr()).sqrt().abs()] {
        model.soft(size.le(0.25)).unwrap();
    }
    for tape in maxncsp_model::Compiled::new(&model).tapes() {
        assert_eq!(tape.norm(&tape.bands()[0]).map(|norm| norm.components.len()), Some(2));
    }
}

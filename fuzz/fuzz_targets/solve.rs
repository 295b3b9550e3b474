//! Solves a generated model with any algorithm, samples its inner boxes, and looks for a lost point.
//! The checker must refute nothing in the answer, and must not prove a bound below its witness.
//! With `SHOW_MODEL` set, it prints the model of each input.

#![no_main]

use std::time::Duration;

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use libfuzzer_sys::fuzz_target;
use maxncsp::verify::{Claim, Finding, Guarantee, verify_with_effort};
use maxncsp_interval::{BinaryOp, Interval, IntervalBox, Relation, UnaryOp, Verdict};
use maxncsp_model::{Condition, Constraint, Expr, Model, Score, reference_verdict};
use maxncsp_search::{Algorithm, ClsParameters, Goal, Settings, Solution, assert_inner_boxes_sound, solve};

const RELATIONS: [Relation; 6] =
    [Relation::Le, Relation::Ge, Relation::Lt, Relation::Gt, Relation::Eq, Relation::Ne];
const ROWS: usize = 5;

fn float(bytes: &mut Unstructured) -> Result<f64> {
    Ok(match bytes.int_in_range(0..=7)? {
        6 => *bytes.choose(&[f64::MAX, f64::MIN, f64::MIN_POSITIVE, 5e-324, -0.0, 1e154])?,
        7 => Some(bytes.arbitrary::<f64>()?).filter(|x| x.is_finite()).unwrap_or(1.0),
        _ => f64::from(bytes.arbitrary::<i8>()?) / 8.0,
    })
}

/// A float, or a tenth of one, which is seldom a float.
fn constant(bytes: &mut Unstructured) -> Result<Interval> {
    Ok(Interval::point(float(bytes)?) / Interval::point(*bytes.choose(&[1.0, 1.0, 10.0])?))
}

fn expr(bytes: &mut Unstructured, dimension: usize, depth: u32) -> Result<Expr> {
    let part = |bytes: &mut Unstructured| expr(bytes, dimension, depth - 1);
    Ok(match bytes.int_in_range(0..=if depth == 0 { 3 } else { 9 })? {
        0 | 1 => Expr::variable(bytes.choose_index(dimension).unwrap_or(0)),
        2 => constant(bytes)?.into(),
        3 => Expr::enclosed_column((0..ROWS).map(|_| constant(bytes)).collect::<Result<Vec<_>>>()?),
        4 | 5 => Expr::unary(*bytes.choose(UnaryOp::ALL)?, part(bytes)?),
        _ => Expr::binary(*bytes.choose(BinaryOp::ALL)?, part(bytes)?, part(bytes)?),
    })
}

fn condition(bytes: &mut Unstructured, dimension: usize, depth: u32) -> Result<Condition> {
    let part = |bytes: &mut Unstructured| condition(bytes, dimension, depth - 1);
    Ok(match bytes.int_in_range(0..=if depth == 0 { 0 } else { 7 })? {
        5 => part(bytes)? & part(bytes)?,
        6 => part(bytes)? | part(bytes)?,
        7 => !part(bytes)?,
        _ => Condition::compare(
            expr(bytes, dimension, 3)?,
            *bytes.choose(&RELATIONS)?,
            expr(bytes, dimension, 1)?,
        ),
    })
}

fn model(bytes: &mut Unstructured) -> Result<Model> {
    let (mut model, dimension) = (Model::new(), bytes.int_in_range(1..=3)?);
    for axis in 0..dimension {
        let (a, b) = (constant(bytes)?, constant(bytes)?);
        let (low, high) = if a.lo() <= b.lo() { (a, b) } else { (b, a) };
        let open = bytes.int_in_range(0..=11)?;
        let (low, high) = (Some(low).filter(|_| open < 10), Some(high).filter(|_| open != 9 && open != 10));
        model.var_between(format!("x{axis}"), low, high).unwrap();
    }
    for _ in 0..bytes.int_in_range(1..=4)? {
        let condition = condition(bytes, dimension, 2)?;
        let constraint = match bytes.int_in_range(0..=5)? {
            4 => Constraint::soft(condition).with_weight(Score::new(bytes.int_in_range(0..=30)?, -1)),
            5 => Constraint::hard(condition),
            _ => Constraint::soft(condition),
        };
        model.add(constraint).unwrap();
    }
    Ok(model)
}

fn settings(bytes: &mut Unstructured) -> Result<Settings> {
    let amount = Score::new(bytes.int_in_range(0..=30)?, -1);
    let goal = *bytes.choose(&[Goal::Best, Goal::AtLeast(amount), Goal::Slack(amount), Goal::OptimumOnly])?;
    let settings = Settings::default()
        .with_algorithm(*bytes.choose(Algorithm::ALL)?)
        .with_goal(goal)
        .with_cls(ClsParameters::default().with_tries(1).with_steps(2).with_neighbours(2))
        .with_box_budget(bytes.int_in_range(1..=64)?)
        .with_threads(1)
        .with_time_limit(Duration::from_millis(10));
    Ok(bytes
        .choose(&[None, None, Some(4.0), Some(1.0)])?
        .iter()
        .copied()
        .fold(settings, Settings::with_epsilon))
}

fn assert_is_not_lost(model: &Model, solution: &Solution, point: &IntervalBox) {
    let holds = |&(statement, row): &(&Constraint, usize)| {
        reference_verdict(statement.condition(), row, point) == Verdict::HoldsEverywhere
    };
    let is_in_domain =
        point.iter().zip(model.variables()).all(|(x, variable)| x.is_subset_of(variable.inner()));
    if is_in_domain && model.hard_rows().all(|row| holds(&row)) {
        let mut weights = model.soft_rows().filter(holds).map(|(statement, row)| statement.weight(row));
        let score = weights.try_fold(Score::ZERO, Score::checked_add);
        assert!(score <= solution.upper(), "{point:?} scores above the upper bound");
        let mut boxes = solution.inner().map(|(region, _)| region).chain(solution.boundary());
        let is_wanted = solution.level().is_some() && score >= solution.level();
        assert!(!is_wanted || boxes.any(|region| point.is_subset_of(region)), "{point:?} is in no box");
    }
}

fn assert_checker_agrees(model: &Model, solution: &Solution) {
    let verification = verify_with_effort(model, &maxncsp::claim_of(solution), 1e-6).unwrap();
    let is_refuted = |(_, finding): (_, &Finding)| matches!(finding, Finding::Refuted { .. });
    assert!(!verification.findings().any(is_refuted), "{verification:?}");
    if let Some(lower) = solution.lower() {
        let mut lowered = Claim::default();
        lowered.upper = Score::from_f64(lower.to_f64() - 0.05);
        let verification = verify_with_effort(model, &lowered, 1e-5).unwrap();
        assert_ne!(*verification.finding(Guarantee::UpperBound), Finding::Proved);
    }
}

fn check(bytes: &mut Unstructured) -> Result<()> {
    let (settings, model) = (settings(bytes)?, model(bytes)?);
    if std::env::var_os("SHOW_MODEL").is_some() {
        eprintln!("{settings:?}\n{model:?}");
    }
    let solution = solve(&model, &settings).unwrap();
    assert_inner_boxes_sound(&model, &solution);
    assert_checker_agrees(&model, &solution);
    for _ in 0..8 {
        let coordinate = |side: &Interval| Ok(Interval::point(float(bytes)?.clamp(side.lo(), side.hi())));
        assert_is_not_lost(&model, &solution, &model.domain().iter().map(coordinate).collect::<Result<_>>()?);
    }
    Ok(())
}

fuzz_target!(|data: &[u8]| {
    let _ = check(&mut Unstructured::new(data));
});

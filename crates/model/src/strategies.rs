//! `proptest` strategies for expressions and models, and a plain evaluator to judge operators by.

use maxncsp_interval::{BinaryOp, Interval, Relation, UnaryOp, Verdict, arb_box, with_default_float_mode};
use proptest::{collection::vec, prelude::*, sample::select};

use crate::{Condition, ConditionKind, Constraint, Expr, Model, Score, internal::Flat};

const ROWS: usize = 3;

/// Expressions over the first `dimension` variables, with every operation, and constants of which some
/// are no floats. Many are undefined somewhere.
pub fn arb_expr(dimension: usize) -> impl Strategy<Value = Expr> + Clone {
    expr_over(dimension, constant().prop_map(Expr::from).boxed())
}

/// Comparisons of such expressions by every relation, joined by `and`, `or` and `not`.
pub fn arb_condition(dimension: usize) -> impl Strategy<Value = Condition> + Clone {
    condition_over(dimension, constant().prop_map(Expr::from).boxed())
}

/// Models of one to three variables and one to five statements: hard, soft, weighted and per-row.
/// Some domains are flat or unbounded.
pub fn arb_model() -> impl Strategy<Value = Model> + Clone {
    let parts =
        (1..=3usize).prop_flat_map(|dimension| (arb_box(dimension), vec(statement(dimension), 1..=5)));
    parts.prop_map(|(domain, statements)| {
        let mut model = Model::new();
        for (axis, side) in domain.iter().enumerate() {
            model.var(format!("x{axis}"), side.lo(), side.hi()).expect("the side is not empty");
        }
        for statement in statements {
            model.add(statement).expect("the statement uses only these variables");
        }
        model
    })
}

fn constant() -> impl Strategy<Value = Interval> + Clone {
    let ratio = |top: i32, bottom: f64| Interval::point(top.into()) / Interval::point(bottom);
    prop_oneof![
        (-6..=6).prop_map(move |halves| ratio(halves, 2.0)),
        (-30..=30).prop_map(move |tenths| ratio(tenths, 10.0))
    ]
}

fn expr_over(dimension: usize, fixed: BoxedStrategy<Expr>) -> BoxedStrategy<Expr> {
    let leaf = match dimension {
        0 => fixed,
        _ => prop_oneof![2 => (0..dimension).prop_map(Expr::variable), 1 => fixed].boxed(),
    };
    let grown = leaf.prop_recursive(3, 12, 2, |part| {
        let common = select(&[BinaryOp::Add, BinaryOp::Sub, BinaryOp::Mul]);
        let binary = prop_oneof![common, select(BinaryOp::ALL)];
        prop_oneof![
            2 => (select(UnaryOp::ALL), part.clone()).prop_map(|(op, a)| Expr::unary(op, a)),
            3 => (binary, part.clone(), part).prop_map(|(op, a, b)| Expr::binary(op, a, b)),
        ]
    });
    grown.boxed()
}

fn condition_over(dimension: usize, fixed: BoxedStrategy<Expr>) -> BoxedStrategy<Condition> {
    use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    let expr = expr_over(dimension, fixed.clone());
    let sides = (expr.clone(), select(&[Le, Ge, Lt, Gt, Le, Ge, Lt, Gt, Eq, Ne]), prop_oneof![fixed, expr]);
    let comparison = sides.prop_map(|(left, relation, right)| Condition::compare(left, relation, right));
    let joined = comparison.clone().prop_recursive(2, 6, 2, |part| {
        prop_oneof![
            vec(part.clone(), 2..=3).prop_map(Condition::all),
            vec(part.clone(), 2..=3).prop_map(Condition::any),
            part.prop_map(|part| !part),
        ]
    });
    prop_oneof![comparison, joined].boxed()
}

fn statement(dimension: usize) -> impl Strategy<Value = Constraint> + Clone {
    let column = vec(constant(), ROWS).prop_map(Expr::enclosed_column).boxed();
    let condition = prop_oneof![3 => arb_condition(dimension), 1 => condition_over(dimension, column)];
    (condition, 0..6, 0..30u128).prop_map(|(condition, kind, tenths)| match kind {
        4 => Constraint::soft(condition).with_weight(Score::new(tenths, -1)),
        5 => Constraint::hard(condition),
        _ => Constraint::soft(condition),
    })
}

/// The verdict on one row of `condition`, evaluated as written in scalar interval arithmetic.
///
/// It uses no tape and no vector instruction, so tests can judge those by it.
///
/// # Panics
/// If `region` lacks an axis, or a column lacks the row.
#[must_use]
pub fn reference_verdict(condition: &Condition, row: usize, region: &[Interval]) -> Verdict {
    with_default_float_mode(|| signed_verdict(condition, false, row, region))
}

fn signed_verdict(condition: &Condition, negated: bool, row: usize, region: &[Interval]) -> Verdict {
    match condition.kind() {
        ConditionKind::Compare(left, relation, right) => {
            let (flat, mut values) = (Flat::new([left, right]), Vec::new());
            flat.evaluate(region, row, &mut values);
            let relation = if negated { relation.negated() } else { *relation };
            relation.verdict(values[flat.roots()[0]], values[flat.roots()[1]])
        }
        ConditionKind::Not(part) => signed_verdict(part, !negated, row, region),
        kind @ (ConditionKind::All(parts) | ConditionKind::Any(parts)) => {
            let (neutral, decisive) = match matches!(kind, ConditionKind::All(_)) != negated {
                true => (Verdict::HoldsEverywhere, Verdict::HoldsNowhere),
                false => (Verdict::HoldsNowhere, Verdict::HoldsEverywhere),
            };
            let verdicts = parts.iter().map(|part| signed_verdict(part, negated, row, region));
            verdicts.fold(
                neutral,
                |so_far, next| if so_far == decisive || next == neutral { so_far } else { next },
            )
        }
    }
}

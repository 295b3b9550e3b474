use std::collections::HashSet;

use maxncsp_model::{Condition, Constraint, Expr, Model, Var};
use maxncsp_report::fingerprint;

fn of(high: f64, constraint: impl Fn(Var, Var) -> Constraint) -> String {
    let mut model = Model::new();
    let (x, y) = (model.var("x", 0.0, high).unwrap(), model.var("y", 0.0, 1.0).unwrap());
    model.add(constraint(x, y)).unwrap();
    fingerprint(&model)
}

fn line(x: Var, y: Var, last_cell: f64) -> Condition {
    (x * Expr::column((0..3000).map(f64::from).chain([last_cell])) - y).le(1.0)
}

#[test]
fn every_change_of_meaning_changes_it() {
    let prints = [
        of(1.0, |x, y| Constraint::soft(line(x, y, 5.0))),
        of(2.0, |x, y| Constraint::soft(line(x, y, 5.0))),
        of(1.0, |x, y| Constraint::soft(line(y, x, 5.0))),
        of(1.0, |x, y| Constraint::soft(line(x, y, 5f64.next_up()))),
        of(1.0, |x, y| Constraint::soft(!line(x, y, 5.0))),
        of(1.0, |x, y| Constraint::hard(line(x, y, 5.0))),
        of(1.0, |x, y| Constraint::soft(line(x, y, 5.0)).with_weight(2)),
        of(1.0, |x, y| Constraint::soft(x.le(y))),
        of(1.0, |x, y| Constraint::soft(x.lt(y))),
        of(1.0, |x, y| Constraint::soft(x.sin().le(y))),
        of(1.0, |x, y| Constraint::soft(x.cos().le(y))),
        of(1.0, |x, y| Constraint::soft(x.le(0.5) & y.le(0.5))),
        of(1.0, |x, y| Constraint::soft(x.le(0.5) | y.le(0.5))),
    ];
    assert_eq!(prints.iter().collect::<HashSet<_>>().len(), prints.len());
}

#[test]
fn names_and_sharing_do_not_count() {
    let shared = of(1.0, |x, y| {
        let sum = x + y;
        Constraint::soft((&sum * &sum).le(1.0)).named("square")
    });
    assert_eq!(shared, of(1.0, |x, y| Constraint::soft(((x + y) * (x + y)).le(1.0))));
}

#[test]
fn a_difference_is_an_edit_only_between_models_that_were_read_alike() {
    use maxncsp_report::internal::{Likeness::*, likeness};
    let model = |high, stamp| {
        let mut model = Model::new();
        model.var("x", 0.0, high).unwrap();
        model.with_stamp(stamp)
    };
    for (then, now) in [(0, 0), (0, 7), (7, 0), (7, 7), (7, u32::MAX)] {
        let stored = fingerprint(&model(1.0, then));
        assert_eq!((stored.len(), likeness(Some(&stored), &model(1.0, now))), (32, Same));
        assert_eq!(likeness(Some(&stored), &model(2.0, now)), if then == now { Changed } else { Unknown });
    }
}

/// Stored results hold fingerprints, so renaming an operation must not pass unnoticed.
#[test]
fn it_is_the_same_in_every_release() {
    use maxncsp_interval::{BinaryOp, Relation::*, UnaryOp};
    let print = of(1.0, |x, y| {
        let unary = UnaryOp::ALL[..23].iter().fold(Expr::from(x), |a, &op| Expr::unary(op, a));
        let all = BinaryOp::ALL[..12].iter().fold(unary, |a, &op| Expr::binary(op, a, 2.0)).pow(y);
        let comparisons = [Lt, Le, Gt, Ge, Eq, Ne].map(|relation| Condition::compare(&all, relation, y));
        Constraint::soft(!Condition::any(comparisons) & line(x, y, 5.0)).with_weight(3)
    });
    assert_eq!(print, "60f2beb91743445092b4014113ad885f");
}

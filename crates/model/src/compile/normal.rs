//! Rewrites a condition as one-sided bounds under `and` and `or`, which hold at exactly the same points.

use maxncsp_interval::{BinaryOp, Interval, Relation, UnaryOp};

use super::Logic;
use crate::{Condition, ConditionKind, Expr, ExprKind};

/// `value` against a `bound` that uses no variable, by an order relation.
pub(super) struct Bound {
    pub value: Expr,
    pub relation: Relation,
    pub bound: Expr,
}

/// The condition, or its negation, over the bounds that this adds to `bounds`.
pub(super) fn normalise(condition: &Condition, negated: bool, bounds: &mut Vec<Bound>) -> Logic {
    match condition.kind() {
        ConditionKind::Compare(left, relation, right) => {
            comparison(left, if negated { relation.negated() } else { *relation }, right, bounds)
        }
        ConditionKind::Not(part) => normalise(part, !negated, bounds),
        kind @ (ConditionKind::All(parts) | ConditionKind::Any(parts)) => {
            let parts = parts.iter().map(|part| normalise(part, negated, bounds));
            join(matches!(kind, ConditionKind::All(_)) != negated, parts)
        }
    }
}

fn join(all: bool, parts: impl IntoIterator<Item = Logic>) -> Logic {
    let mut flat = Vec::new();
    for part in parts {
        match part {
            Logic::All(inner) if all => flat.extend(inner),
            Logic::Any(inner) if !all => flat.extend(inner),
            other => flat.push(other),
        }
    }
    match flat.len() {
        1 => flat.remove(0),
        _ if all => Logic::All(flat),
        _ => Logic::Any(flat),
    }
}

fn comparison(left: &Expr, relation: Relation, right: &Expr, bounds: &mut Vec<Bound>) -> Logic {
    let mut bound = |left: &Expr, relation, right: &Expr| one_bound(left, relation, right, bounds);
    let (small, less, large) = match relation {
        Relation::Eq => {
            return join(true, [Relation::Le, Relation::Ge].map(|order| bound(left, order, right)));
        }
        Relation::Ne => {
            return join(false, [Relation::Lt, Relation::Gt].map(|order| bound(left, order, right)));
        }
        Relation::Lt | Relation::Le => (left, relation, right),
        Relation::Gt | Relation::Ge => (right, relation.mirrored(), left),
    };
    // A residual between two bounds is smooth, where its size has a kink or a fold inside the band.
    let (residual, reach) = match (small.kind(), squared(small)) {
        (ExprKind::Unary(UnaryOp::Abs, residual), _) if residual.has_variables() => (residual, large.clone()),
        (_, Some(residual)) if residual.has_variables() && !large.has_variables() => (residual, large.sqrt()),
        _ => return bound(left, relation, right),
    };
    // A length is never negative, and is recognised only under one bound.
    if matches!(residual.kind(), ExprKind::Binary(BinaryOp::Hypot, ..) | ExprKind::Unary(UnaryOp::Sqrt, _)) {
        return bound(residual, less, &reach);
    }
    join(true, [bound(residual, less, &reach), bound(residual, less.mirrored(), &-reach)])
}

fn squared(expr: &Expr) -> Option<&Expr> {
    match expr.kind() {
        ExprKind::Unary(UnaryOp::Sqr, base) => Some(base),
        ExprKind::Binary(BinaryOp::PowConst, base, exponent) => {
            matches!(exponent.kind(), ExprKind::Constant(two) if *two == Interval::point(2.0)).then_some(base)
        }
        _ => None,
    }
}

fn one_bound(left: &Expr, relation: Relation, right: &Expr, bounds: &mut Vec<Bound>) -> Logic {
    bounds.push(match (left.has_variables(), right.has_variables()) {
        (_, false) => Bound { value: left.clone(), relation, bound: right.clone() },
        (false, true) => Bound { value: right.clone(), relation: relation.mirrored(), bound: left.clone() },
        (true, true) => Bound { value: left - right, relation, bound: Expr::from(0.0) },
    });
    Logic::Band(bounds.len() - 1)
}

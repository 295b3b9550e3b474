//! The tiny values of `a` in `a * exp(u)`, where floats cannot follow either factor, as `exp(s + u)`.

use maxncsp_interval::{BinaryOp, Interval, Step, UnaryOp};
use maxncsp_model::{Condition, Constraint, Expr, Model, internal::Flat};

/// The model with `sign * exp(s)` for the variable on `axis`, and `s` in its place, with no bounds.
pub(crate) fn substitute(model: &Model, axis: usize, sign: f64) -> Option<Model> {
    let mut changed = Model::new();
    for (index, side) in model.domain().iter().enumerate() {
        let side = if index == axis { Interval::ENTIRE } else { *side };
        changed.var(format!("x{index}"), side.lo(), side.hi()).ok()?;
    }
    for statement in model.constraints() {
        let condition = statement.condition().map_comparisons(&mut |left, relation, right| {
            Condition::compare(rewrite(left, axis, sign), relation, rewrite(right, axis, sign))
        });
        let weights = (0..statement.rows()).map(|row| statement.weight(row));
        let constraint = if statement.is_hard() {
            Constraint::hard(condition)
        } else {
            Constraint::soft(condition).with_weights(weights)
        };
        changed.add(constraint.with_rows(statement.rows())).ok()?;
    }
    Some(changed)
}

fn rewrite(expr: &Expr, axis: usize, sign: f64) -> Expr {
    let (flat, sources) = Flat::with_sources([expr]);
    let (steps, mut rewritten) = (flat.steps(), Vec::<Expr>::new());
    for (step, source) in steps.iter().zip(sources) {
        let exponent = |a: usize, b: usize| match (&steps[a], &steps[b]) {
            (&Step::Variable(own), &Step::Unary(UnaryOp::Exp, exponent)) if own == axis => Some(exponent),
            _ => None,
        };
        rewritten.push(match *step {
            Step::Variable(own) if own == axis => source.exp() * sign,
            Step::Unary(op, a) => Expr::unary(op, &rewritten[a]),
            Step::Binary(op, a, b) => match exponent(a, b).or(exponent(b, a)).filter(|_| op == BinaryOp::Mul)
            {
                Some(exponent) => (Expr::variable(axis) + &rewritten[exponent]).exp() * sign,
                None => Expr::binary(op, &rewritten[a], &rewritten[b]),
            },
            _ => source.clone(),
        });
    }
    rewritten.swap_remove(flat.roots()[0])
}

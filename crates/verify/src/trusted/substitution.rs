//! A change of variables for the parts of a domain where floats cannot follow the model as it is written.

use maxncsp_interval::{BinaryOp, Interval, IntervalBox, Step, UnaryOp};
use maxncsp_model::{Condition, Constraint, Expr, Model, internal::Flat};

use crate::trusted::hunt::Hunt;

impl Hunt<'_> {
    /// Whether no point sought is in `sides`: where one variable is 0, where it is above, and where below.
    pub(super) fn clears_by_logarithms(&self, axis: usize, sides: &IntervalBox) -> bool {
        let clears = |model: &Model, side| {
            let mut sides = sides.clone();
            sides[axis] = side;
            self.clears(model, sides)
        };
        let clears_sign = |sign: f64| {
            let logarithms = (sides[axis] * Interval::point(sign)).ln();
            logarithms.is_empty()
                || in_logarithms(self.rules.model, axis, sign).is_some_and(|model| clears(&model, logarithms))
        };
        clears(self.rules.model, Interval::ZERO) && clears_sign(1.0) && clears_sign(-1.0)
    }
}

pub(super) fn unbounded_model(dimension: usize) -> Option<Model> {
    let mut model = Model::new();
    for axis in 0..dimension {
        model.var_between(format!("x{axis}"), None, None).ok()?;
    }
    Some(model)
}

/// The model with `sign * exp(s)` for the variable on `axis`, and `s` in its place. So `a * exp(u)` can
/// become `sign * exp(s + u)`.
fn in_logarithms(model: &Model, axis: usize, sign: f64) -> Option<Model> {
    let mut changed = unbounded_model(model.variables().len())?;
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

//! Changes of variables for the parts of a domain where floats cannot follow the model as it is written.

use maxncsp_interval::{BinaryOp, Interval, IntervalBox, Step, UnaryOp};
use maxncsp_model::{Condition, Constraint, Expr, Fraction, Model, internal::Flat};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};

use crate::trusted::hunt::Hunt;
use crate::trusted::point::LinearRow;
use crate::trusted::rules::Rules;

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

    /// Whether no point sought in `sides` is `radius` or more in size on one of the `far` axes.
    ///
    /// Such a point has a largest of those coordinates, `±1 / w`. The others are `u / w` with `u` in [-1, 1].
    pub(super) fn clears_beyond(&self, far: &[usize], radius: f64, sides: &IntervalBox) -> bool {
        let clears_face = |(largest, sign): (usize, f64)| {
            let mut face = sides.clone();
            for &axis in far {
                face[axis] = sides[axis].sign().hull(Interval::ZERO);
            }
            face[largest] = Interval::ZERO.hull(Interval::ONE / Interval::point(radius));
            (sides[largest] * Interval::point(sign)).hi() < radius
                || homogeneous(self.rules, far, largest, sign).is_some_and(|model| self.clears(&model, face))
        };
        radius > 0.0 && far.iter().flat_map(|&axis| [(axis, 1.0), (axis, -1.0)]).all(clears_face)
    }
}

fn unbounded_model(dimension: usize) -> Option<Model> {
    let mut model = Model::new();
    for axis in 0..dimension {
        model.var_between(format!("x{axis}"), None, None).ok()?;
    }
    Some(model)
}

/// The linear rows of each rule times `w`, which takes the place of the variable on the axis `largest`.
fn homogeneous(rules: &Rules, far: &[usize], largest: usize, sign: f64) -> Option<Model> {
    let (mut model, w) = (unbounded_model(rules.dimension())?, Expr::variable(largest));
    let times_w = |row: &LinearRow| {
        let scale = row.terms.iter().map(|(_, whole)| whole.abs()).max().unwrap_or_else(BigInt::one);
        let number = |whole: &BigInt| {
            Expr::from(Fraction::from(BigRational::new(whole.clone(), scale.clone())).enclosure())
        };
        let term = |(axis, whole): &(usize, BigInt)| match *axis {
            axis if axis == largest => number(whole) * sign,
            axis if far.contains(&axis) => number(whole) * Expr::variable(axis),
            axis => number(whole) * Expr::variable(axis) * &w,
        };
        row.terms.iter().map(term).fold(number(&row.constant) * &w, |sum, term| sum + term).le(0.0)
    };
    for rule in (0..rules.count()).take_while(|_| !rules.is_stopped()) {
        let condition = Condition::all(rules.linear_rows(rule).iter().map(times_w));
        let constraint = match rules.hard().contains(&rule) {
            true => Constraint::hard(condition),
            false => Constraint::soft(condition).with_weight(rules.weight(&[rule])),
        };
        model.add(constraint).ok()?;
    }
    (!rules.watch.has_stopped()).then_some(model)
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

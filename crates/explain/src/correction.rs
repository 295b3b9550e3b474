//! The value that an equality's constant would need, in the terms in which it was typed.

use maxncsp_interval::{BinaryOp, Interval, Relation, UnaryOp};
use maxncsp_model::{Condition, ConditionKind, Expr, ExprKind, internal::Flat};

/// How deep in a constant its typed number is looked for.
const MOST_DEPTH: usize = 6;
const MOST_SECANT_STEPS: usize = 60;

/// What a dimension would be, where it is given up and the rest holds. It is computed in floats.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Correction {
    from: f64,
    to: f64,
}

impl Correction {
    /// The number that was typed: 51 in `x^2 + y^2 == 51^2`, and 75 in `angle == 75 * pi / 180`. Where no one
    /// number stands out, it is the value of the whole constant side.
    #[must_use]
    pub fn from(&self) -> f64 {
        self.from
    }

    /// The number in its place that makes the sides equal at the relaxation's point, to 12 digits.
    #[must_use]
    pub fn to(&self) -> f64 {
        self.to
    }

    /// For `a == b` or `abs(a - b) <= t`, where one of `a` and `b` is constant.
    pub(crate) fn at(condition: &Condition, point: &[f64]) -> Option<Self> {
        let (a, b) = match condition.kind() {
            ConditionKind::Compare(a, Relation::Eq, b) => (a, b),
            ConditionKind::Compare(size, Relation::Le, tolerance) if !tolerance.has_variables() => {
                let ExprKind::Unary(UnaryOp::Abs, difference) = size.kind() else { return None };
                let ExprKind::Binary(BinaryOp::Sub, a, b) = difference.kind() else { return None };
                (a, b)
            }
            _ => return None,
        };
        let (measured, constant) = if a.has_variables() { (a, b) } else { (b, a) };
        (measured.has_variables() && !constant.has_variables()).then_some(())?;
        let wanted = value(measured, point);
        let typed = typed_number(constant, MOST_DEPTH)
            .and_then(|(typed, form)| Some((typed, invert(&form, typed, wanted)?)));
        let (from, to) = typed.unwrap_or((value(constant, &[]), wanted));
        let rounded = |x: f64, digits: usize| {
            format!("{:.*e}", digits - 1, x + 0.0).parse().ok().filter(|x: &f64| x.is_finite())
        };
        let to = if to.abs() < 1e-12 * from.abs() { 0.0 } else { to };
        Some(Self { from: rounded(from, 15)?, to: rounded(to, 12)? }).filter(|found| found.from != found.to)
    }
}

/// NaN where it is undefined.
fn value(expr: &Expr, point: &[f64]) -> f64 {
    let (flat, mut values) = (Flat::new([expr]), Vec::new());
    flat.evaluate(&point.iter().copied().map(Interval::point).collect::<Vec<_>>(), 0, &mut values);
    values[flat.roots()[0]].value.mid()
}

/// The one number of a constant that is no exponent, unit or divisor, and the constant as a function of it.
fn typed_number(constant: &Expr, depth: usize) -> Option<(f64, Expr)> {
    let (constant, depth) = (constant.written().unwrap_or(constant), depth.checked_sub(1)?);
    let is_plain = |expr: &Expr| matches!(expr.written().unwrap_or(expr).kind(), ExprKind::Constant(_));
    let within = |inner: &Expr, wrap: &dyn Fn(Expr) -> Expr| {
        typed_number(inner, depth).map(|(typed, form)| (typed, wrap(form)))
    };
    match constant.kind() {
        ExprKind::Constant(_) => Some((constant.leaf_value(0)?.exact()?.to_f64(), Expr::variable(0))),
        ExprKind::Unary(UnaryOp::Neg, a) => {
            let (typed, form) = typed_number(a, depth)?;
            Some(if is_plain(a) { (-typed, form) } else { (typed, -form) })
        }
        ExprKind::Unary(op, a) => within(a, &|form| Expr::unary(*op, form)),
        ExprKind::Binary(BinaryOp::PowConst, a, b) => within(a, &|form| form.pow(b)),
        ExprKind::Binary(BinaryOp::Div, a, b) if !is_plain(a) => within(a, &|form| form / b),
        ExprKind::Binary(BinaryOp::Mul, a, b) => {
            match (within(a, &|form| form * b), within(b, &|form| form * a)) {
                (Some(only), None) | (None, Some(only)) => Some(only),
                _ => None,
            }
        }
        _ => None,
    }
}

/// The argument near `start` at which `form` has the value `wanted`, by the secant method.
fn invert(form: &Expr, start: f64, wanted: f64) -> Option<f64> {
    let excess = |x: f64| value(form, &[x]) - wanted;
    let (mut last, mut x) = (start, start + 1e-3 * start.abs().max(1e-3));
    for _ in 0..MOST_SECANT_STEPS {
        let next = x - excess(x) * (x - last) / (excess(x) - excess(last));
        if !next.is_finite() {
            break;
        }
        (last, x) = (x, next);
    }
    (excess(x).abs() <= 1e-12 * wanted.abs().max(excess(start).abs())).then_some(x)
}

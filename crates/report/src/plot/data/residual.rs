//! Reads a row's condition as a residual and a tolerance, however it is written.

use maxncsp_interval::{BinaryOp, Interval, Relation};
use maxncsp_model::{
    Condition, Expr, ExprKind,
    internal::{ClosedCondition, Flat, Heading},
};

use crate::plot::length::{Length, MOST_DEPTH, is_number, is_same};

/// A condition with more comparisons is no fit.
const MOST_COMPARISONS: usize = 16;

/// One way for a row to hold: where `over <= 0` and `under >= 0`.
#[derive(Clone)]
pub struct Residual {
    /// It vanishes on the fitted shape.
    pub value: Expr,
    pub over: Expr,
    /// Absent if the condition has one side, and so holds right up to the shape.
    pub under: Option<Expr>,
    /// What must be small, if that is a vector.
    pub components: Vec<Expr>,
    /// The bound on that vector's length, if it has one.
    pub radius: Option<Expr>,
}

/// One residual, or one for each alternative of an `or`.
pub fn residuals(condition: &Condition) -> Vec<Residual> {
    if condition.comparisons().len() > MOST_COMPARISONS {
        return Vec::new();
    }
    let alternatives = parts((condition, false), false);
    alternatives.into_iter().filter_map(|alternative| Residual::of_all(&parts(alternative, true))).collect()
}

/// A condition, and whether it is negated.
type Literal<'a> = (&'a Condition, bool);

/// What is joined by `and`, or else by `or`. Tests of the row alone, or of the variables alone, are left out.
fn parts((condition, negated): Literal<'_>, by_and: bool) -> Vec<Literal<'_>> {
    let (is_all, list) = match condition.closed() {
        ClosedCondition::Not(part) => return parts((part, !negated), by_and),
        ClosedCondition::Compare(left, _, right) if !is_fitted(&(left - right)) => return Vec::new(),
        ClosedCondition::Compare(..) => return vec![(condition, negated)],
        ClosedCondition::All(list) => (!negated, list),
        ClosedCondition::Any(list) => (negated, list),
    };
    if is_all == by_and || list.len() == 1 {
        list.iter().flat_map(|part| parts((part, negated), by_and)).collect()
    } else {
        vec![(condition, negated)]
    }
}

fn is_fitted(expr: &Expr) -> bool {
    expr.has_variables() && expr.rows().is_some()
}

/// The lesser and the greater side of a comparison.
fn sides((condition, negated): Literal<'_>) -> Option<[Expr; 2]> {
    let ClosedCondition::Compare(left, relation, right) = condition.closed() else { return None };
    match if negated { relation.negated() } else { relation } {
        Relation::Lt | Relation::Le => Some([left.clone(), right.clone()]),
        Relation::Gt | Relation::Ge => Some([right.clone(), left.clone()]),
        Relation::Eq => Some([(left - right).abs(), 0.0.into()]),
        Relation::Ne => None,
    }
}

impl Residual {
    /// What a legend calls the area in which a row would hold.
    pub fn meaning(&self) -> &'static str {
        if self.under.is_some() { "within the tolerance" } else { "where a row holds" }
    }

    fn of_all(parts: &[Literal]) -> Option<Self> {
        let sides: Vec<[Expr; 2]> = parts.iter().map(|&part| sides(part)).collect::<Option<_>>()?;
        let lengths: Vec<_> =
            sides.iter().filter_map(|[size, bound]| bounded_vector(size, bound, 0)).collect();
        let excess = sides.iter().map(|[lesser, greater]| lesser - greater).reduce(|a, b| a.max(b))?;
        Some(match (&lengths[..], &sides[..]) {
            ([(components, Some(bound))], _) if components.len() == 1 => Self::within(&components[0], bound),
            ([], [first, second]) => Self::between(first, second).unwrap_or_else(|| Self::one_sided(excess)),
            _ => Self {
                components: lengths.iter().flat_map(|(components, _)| components.clone()).collect(),
                radius: if let [(_, radius)] = &lengths[..] { radius.clone() } else { None },
                ..Self::one_sided(excess)
            },
        })
    }

    fn one_sided(excess: Expr) -> Self {
        Self { value: excess.clone(), over: excess, under: None, components: Vec::new(), radius: None }
    }

    /// `abs(value) <= bound`
    fn within(value: &Expr, bound: &Expr) -> Self {
        let (value, bound) = match value.kind() {
            // Each row's own error belongs to the tolerance, and not among the axes.
            ExprKind::Binary(BinaryOp::Div, value, error) if !error.has_variables() => {
                (value, bound * error.abs())
            }
            _ => (value, bound.clone()),
        };
        Self { over: value - &bound, under: Some(value + bound), ..Self::one_sided(value.clone()) }
    }

    /// Two inequalities, if they bound one quantity from both sides.
    fn between([a, b]: &[Expr; 2], [c, d]: &[Expr; 2]) -> Option<Self> {
        let chain =
            [[a, b, c, d], [c, d, a, b]].into_iter().find(|[_, inner, again, _]| is_same(inner, again));
        let value = match chain {
            Some([low, inner, _, high]) => match (low.kind(), high.kind()) {
                (ExprKind::Constant(low), ExprKind::Constant(high)) if low.hull(*high).contains(0.0) => {
                    inner.clone()
                }
                (ExprKind::Column(lows), ExprKind::Column(highs)) => {
                    let (middle, reach) = middle_and_reach(lows, highs, low.heading().zip(high.heading()));
                    return Some(Self::within(&(inner - middle), &reach));
                }
                _ => inner - (low + high) / 2.0,
            },
            None if variables(&(a - b)) == variables(&(c - d)) => ((a - b) - (c - d)) / 2.0,
            None => return None,
        };
        let (over, under) = chain.map_or((a - b, d - c), |[low, inner, _, high]| (inner - high, inner - low));
        Some(Self { over, under: Some(under), ..Self::one_sided(value) })
    }
}

/// Two columns of bounds, as a reading and its error.
fn middle_and_reach(
    lows: &[Interval],
    highs: &[Interval],
    headings: Option<(&Heading, &Heading)>,
) -> (Expr, Expr) {
    let ends = || lows.iter().zip(highs).map(|(low, high)| (low.mid(), high.mid()));
    let heading =
        headings.map(|(low, high)| Heading { name: format!("{} to {}", low.name, high.name), ..low.clone() });
    let middles = ends().map(|(low, high)| Interval::point(low.midpoint(high))).collect();
    (
        Expr::headed_column(middles, None, heading),
        Expr::column(ends().map(|(low, high)| high / 2.0 - low / 2.0)),
    )
}

fn variables(expr: &Expr) -> Vec<usize> {
    let (_, nodes) = Flat::with_sources([expr]);
    let axis = |node: &Expr| if let ExprKind::Variable(axis) = node.kind() { Some(*axis) } else { None };
    let mut axes: Vec<usize> = nodes.into_iter().filter_map(axis).collect();
    axes.sort_unstable();
    axes.dedup();
    axes
}

/// The vector that `size <= bound` keeps small, and the bound on its length unless each component has its own.
fn bounded_vector(size: &Expr, bound: &Expr, depth: usize) -> Option<(Vec<Expr>, Option<Expr>)> {
    if let Some(Length { components, is_squared }) = Length::of(size) {
        let radius = if is_squared { bound.sqrt() } else { bound.clone() };
        let is_residual = components.iter().any(|component| is_fitted(component));
        return is_residual.then(|| (components.into_iter().cloned().collect(), Some(radius)));
    }
    let inner = |size, bound: Expr| bounded_vector(size, &bound, depth + 1);
    match size.kind() {
        _ if depth == MOST_DEPTH => None,
        ExprKind::Binary(BinaryOp::Div, a, b) => inner(a, bound * b),
        ExprKind::Binary(BinaryOp::Mul, a, b) => inner(a, bound / b).or_else(|| inner(b, bound / a)),
        ExprKind::Binary(BinaryOp::Sub, a, b) if is_number(bound, 0.0) => inner(a, b.clone()),
        ExprKind::Binary(BinaryOp::Max, a, b) => {
            Some(([inner(a, bound.clone())?.0, inner(b, bound.clone())?.0].concat(), None))
        }
        _ => None,
    }
}

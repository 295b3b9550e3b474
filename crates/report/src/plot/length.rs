//! Finds lengths in expressions: they show which coordinates share a unit, and what a residual is.

use std::collections::BTreeSet;

use maxncsp_interval::{BinaryOp, Interval, UnaryOp};
use maxncsp_model::{Expr, ExprKind, Model, internal::Flat};

/// A longer sum is no length in space, and would take the recursion too deep.
pub const MOST_DEPTH: usize = 8;
/// The statements of a model that are searched for lengths.
const MOST_STATEMENTS: usize = 200;

/// The length of a vector, or its square. An absolute value is the length of one component.
pub struct Length<'a> {
    pub components: Vec<&'a Expr>,
    pub is_squared: bool,
}

impl<'a> Length<'a> {
    pub fn of(expr: &'a Expr) -> Option<Self> {
        let (components, is_squared) =
            squares(expr, 0).map_or_else(|| (components(expr, 0), false), |found| (found, true));
        (!is_same(components[0], expr)).then_some(Self { components, is_squared })
    }
}

/// Whether the two are one node of the graph.
pub fn is_same(a: &Expr, b: &Expr) -> bool {
    std::ptr::eq(a.kind(), b.kind())
}

pub fn is_number(expr: &Expr, number: f64) -> bool {
    matches!(expr.kind(), ExprKind::Constant(value) if *value == Interval::point(number))
}

/// Expressions whose squares sum to the square of `expr`.
fn components(expr: &Expr, depth: usize) -> Vec<&Expr> {
    let found = match expr.kind() {
        _ if depth == MOST_DEPTH => None,
        ExprKind::Unary(UnaryOp::Abs, a) => Some(components(a, depth + 1)),
        ExprKind::Binary(BinaryOp::Hypot, a, b) => {
            Some([a, b].map(|part| components(part, depth + 1)).concat())
        }
        ExprKind::Unary(UnaryOp::Sqrt, sum) => squares(sum, depth + 1),
        ExprKind::Binary(BinaryOp::PowConst, sum, power) if is_number(power, 0.5) => squares(sum, depth + 1),
        _ => None,
    };
    found.unwrap_or_else(|| vec![expr])
}

/// Expressions whose squares sum to `expr`.
fn squares(expr: &Expr, depth: usize) -> Option<Vec<&Expr>> {
    match expr.kind() {
        _ if depth == MOST_DEPTH => None,
        ExprKind::Unary(UnaryOp::Sqr, a) => Some(components(a, depth + 1)),
        ExprKind::Binary(BinaryOp::PowConst, a, power) if is_number(power, 2.0) => {
            Some(components(a, depth + 1))
        }
        ExprKind::Binary(BinaryOp::Mul, a, b) if is_same(a, b) => Some(components(a, depth + 1)),
        ExprKind::Binary(BinaryOp::Add, a, b) => {
            Some([squares(a, depth + 1)?, squares(b, depth + 1)?].concat())
        }
        _ => None,
    }
}

/// The pairs of variables in whose plane the model measures a distance or an angle, each in both orders.
pub fn coordinate_pairs(model: &Model) -> BTreeSet<[usize; 2]> {
    let statements = model.constraints().iter().take(MOST_STATEMENTS);
    let comparisons = statements.flat_map(|statement| statement.condition().comparisons());
    let (_, nodes) = Flat::with_sources(comparisons.flat_map(|(left, _, right)| [left, right]));
    let mut pairs = BTreeSet::new();
    for node in nodes {
        let parts = match node.kind() {
            ExprKind::Binary(BinaryOp::Atan2, y, x) => vec![y, x],
            _ => Length::of(node).map_or(Vec::new(), |length| length.components),
        };
        let axes: Vec<usize> = parts.into_iter().filter_map(|part| shifted_variable(part, 0)).collect();
        pairs.extend(axes.iter().flat_map(|&x| axes.iter().filter(move |&&y| y != x).map(move |&y| [x, y])));
    }
    pairs
}

/// The axis of a variable to which at most a number or a cell is added.
fn shifted_variable(expr: &Expr, depth: usize) -> Option<usize> {
    match expr.kind() {
        _ if depth == MOST_DEPTH => None,
        ExprKind::Variable(axis) => Some(*axis),
        ExprKind::Unary(UnaryOp::Neg, a) => shifted_variable(a, depth + 1),
        ExprKind::Binary(BinaryOp::Add | BinaryOp::Sub, a, b) if a.has_variables() != b.has_variables() => {
            shifted_variable(if a.has_variables() { a } else { b }, depth + 1)
        }
        _ => None,
    }
}

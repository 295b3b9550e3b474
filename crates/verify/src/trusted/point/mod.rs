//! Proves that a claimed point, or some point of a claimed box, satisfies its constraints.

mod distances;
mod fractions;
mod graph;
mod krawczyk;
mod linear;

use maxncsp_interval::{BinaryOp, Interval, IntervalBox, Relation};
use maxncsp_model::{Condition, ConditionKind, Expr};

pub(crate) use self::distances::{Consequences, Distance, Squares};
pub(crate) use self::fractions::{CONSTANT, Form};
use self::graph::{Graph, Standing};
pub(super) use self::krawczyk::preconditioner;
pub(crate) use self::linear::{LinearRow, linear_rows};
use crate::trusted::judge::Judge;
use crate::trusted::proof::{Proof, prove};
use crate::trusted::rules::Rules;
use crate::{Finding, Location};

/// Intervals get this much work on the small box round a point, before fractions and Newton's test take over.
const INTERVAL_WORK: u64 = 2_000;

/// A point of a claim: floats, and where the real point is if they only stand for it.
pub(crate) struct Root {
    pub point: Vec<f64>,
    pub location: Option<Location>,
}

impl Root {
    pub fn new(point: &[f64], location: &Option<Location>) -> Self {
        Self { point: point.to_vec(), location: location.clone() }
    }

    /// A box that holds the real point.
    pub fn sides(&self) -> IntervalBox {
        match &self.location {
            None => IntervalBox::from_point(&self.point),
            Some(Location::Within(sides)) => sides.clone(),
            Some(Location::Exact(exact)) => exact.iter().map(|x| x.enclosure()).collect(),
        }
    }
}

/// Whether the point lies in the domain and satisfies the hard rules and `subset`. Reasons call it `name`.
pub(crate) fn check(rules: &Rules, name: &str, root: &Root, subset: &[usize]) -> Finding {
    let (Root { point, location }, sides) = (root, root.sides());
    let refuted = |reason: String| Finding::refuted_at(point.to_vec(), format!("{name} {reason}"));
    let unproved =
        |reason: String| Finding::Unproved { reason: format!("{name} {reason}"), boxes: 0, volume: 0.0 };
    let exact = match location {
        Some(Location::Exact(exact)) => Some(&exact[..]),
        _ => None,
    };
    if location.is_some() && !sides.contains_point(point) {
        return refuted("has a `point` that is not where its `exact` or `box` says".to_owned());
    }
    if sides.intersect(&rules.outer).is_empty() {
        return refuted("is outside the domain".to_owned());
    }

    let (mut graph, mut equations, mut doubt) = (Graph::new(&sides, exact), Vec::new(), None);
    let (bounds, mut judge) = (doubtful_bounds(rules, &sides), Judge::new(rules));
    let open = rules.hard().chain(subset.iter().copied()).take_while(|_| !rules.is_stopped());
    let open = open.filter(|&rule| !matches!(prove(&mut judge, rule, &sides, INTERVAL_WORK), Proof::Done));
    let open = open.map(|rule| (rules.condition(rule), Some(rule)));
    for ((condition, row), rule) in bounds.iter().map(|bound| ((bound, 0), None)).chain(open) {
        let fault = |fails, is| match rule {
            Some(rule) => format!("{fails} {}", rules.name(rule)),
            None => format!("{is} outside the domain"),
        };
        match graph.standing(condition, false, row) {
            Standing::Fails => return refuted(fault("fails", "is")),
            Standing::HoldsIfZero(more) => equations.extend(more),
            Standing::Unknown => doubt = doubt.or_else(|| Some(fault("may fail", "may be"))),
        }
    }
    if let Some(reason) = doubt {
        return unproved(reason);
    }
    match fractions::independent(&graph, equations, rules) {
        Some(equations) if krawczyk::has_root(&graph.formula, &equations, &sides, point) => Finding::Proved,
        _ => unproved("has a box in which Newton's test finds no solution of its equalities".to_owned()),
    }
}

/// Whether fractions prove a rule on a box. They can where it is flat on the axes that the rule uses.
pub(crate) fn holds_exactly(rules: &Rules, rule: usize, sides: &[Interval]) -> bool {
    let (condition, row) = rules.condition(rule);
    matches!(Graph::new(sides, None).standing(condition, false, row), Standing::HoldsIfZero(equations) if equations.is_empty())
}

/// Encloses `left - right` at a point where it is defined, for a rule that compares the two.
pub(crate) fn residual(rules: &Rules, rule: usize, point: &[Interval]) -> Interval {
    let ((condition, row), mut graph) = (rules.condition(rule), Graph::new(point, None));
    let ConditionKind::Compare(left, _, right) = condition.kind() else { return Interval::ENTIRE };
    let [left, right] = graph.read([left, right], row);
    let difference = graph.binary(BinaryOp::Sub, left, right);
    graph.values[difference].value
}

/// The bounds of the domain that are not plainly met on all of `sides`.
fn doubtful_bounds(rules: &Rules, sides: &[Interval]) -> Vec<Condition> {
    let mut bounds = Vec::new();
    for (axis, (variable, side)) in rules.variables().iter().zip(sides).enumerate() {
        if !side.is_subset_of(rules.inner[axis]) {
            for (bound, relation) in variable.bounds().into_iter().zip([Relation::Ge, Relation::Le]) {
                bounds.extend(
                    bound.map(|bound| {
                        Condition::compare(Expr::variable(axis), relation, Expr::constant(&bound))
                    }),
                );
            }
        }
    }
    bounds
}

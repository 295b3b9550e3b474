//! The linear inequalities that a condition states, in whole numbers.

use maxncsp_interval::{Relation, UnaryOp};
use maxncsp_model::{Condition, internal::ClosedCondition};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One;

use super::fractions::{CONSTANT, Form, linear_form};
use super::graph::Graph;
use crate::trusted::formula::Node;
use crate::trusted::rules::Rules;

/// `terms · x + constant` is below 0 or, unless it is strict, equal to 0.
pub(crate) struct LinearRow {
    pub terms: Vec<(usize, BigInt)>,
    pub constant: BigInt,
    pub is_strict: bool,
}

/// A sum of multiples of slots that is 0 at most, and whether it is below 0.
type Difference = ([(usize, i8); 2], bool);

pub(crate) fn linear_rows(rules: &Rules, rule: usize) -> Vec<LinearRow> {
    let (graph, differences) = differences(rules, rule);
    let row = |(sum, is_strict): &Difference| Some(whole(&graph, linear_form(&graph, sum)?, *is_strict));
    differences.iter().filter_map(row).collect()
}

/// Differences that hold wherever a rule does, and the graph of their slots.
pub(super) fn differences<'a>(rules: &'a Rules, rule: usize) -> (Graph<'a>, Vec<Difference>) {
    let (condition, row) = rules.condition(rule);
    let (mut graph, mut rows) = (Graph::new(&rules.outer, None), Vec::new());
    collect(&mut graph, condition, false, row, &mut rows);
    (graph, rows)
}

/// Appends differences that hold wherever a condition, or its negation, does.
fn collect(graph: &mut Graph, condition: &Condition, negated: bool, row: usize, rows: &mut Vec<Difference>) {
    match (condition.closed(), negated) {
        (ClosedCondition::Not(part), _) => collect(graph, part, !negated, row, rows),
        (ClosedCondition::All(parts), false) | (ClosedCondition::Any(parts), true) => {
            parts.iter().for_each(|part| collect(graph, part, negated, row, rows));
        }
        (ClosedCondition::All(_) | ClosedCondition::Any(_), _) => {}
        (ClosedCondition::Compare(left, relation, right), _) => {
            let [left, right] = graph.read([left, right], row);
            let mut below = |small: usize, large, is_strict| match graph.formula.nodes[small] {
                Node::Unary(UnaryOp::Abs, residual) => {
                    rows.extend([1, -1].map(|sign| ([(residual, sign), (large, -1)], is_strict)));
                }
                _ => rows.push(([(small, 1), (large, -1)], is_strict)),
            };
            match if negated { relation.negated() } else { relation } {
                relation @ (Relation::Lt | Relation::Le) => below(left, right, relation == Relation::Lt),
                relation @ (Relation::Gt | Relation::Ge) => below(right, left, relation == Relation::Gt),
                Relation::Eq => {
                    below(left, right, false);
                    below(right, left, false);
                }
                Relation::Ne => {}
            }
        }
    }
}

fn whole(graph: &Graph, mut form: Form, is_strict: bool) -> LinearRow {
    let scale = form.values().fold(BigInt::one(), |scale, value| (value * &scale).denom() * scale);
    let scaled = |value: BigRational| (value * &scale).to_integer();
    let constant = form.remove(&CONSTANT).map(scaled).unwrap_or_default();
    let terms = form.into_iter().map(|(index, value)| (graph.formula.axes[index], scaled(value))).collect();
    LinearRow { terms, constant, is_strict }
}

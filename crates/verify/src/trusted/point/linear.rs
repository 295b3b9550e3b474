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

pub(crate) fn linear_rows(rules: &Rules, rule: usize) -> Vec<LinearRow> {
    let ((condition, row), mut rows) = (rules.condition(rule), Vec::new());
    collect(&mut Graph::new(&rules.outer, None), condition, false, row, &mut rows);
    rows
}

/// Appends rows that hold wherever a condition, or its negation, does.
fn collect(graph: &mut Graph, condition: &Condition, negated: bool, row: usize, rows: &mut Vec<LinearRow>) {
    match (condition.closed(), negated) {
        (ClosedCondition::Not(part), _) => collect(graph, part, !negated, row, rows),
        (ClosedCondition::All(parts), false) | (ClosedCondition::Any(parts), true) => {
            parts.iter().for_each(|part| collect(graph, part, negated, row, rows));
        }
        (ClosedCondition::All(_) | ClosedCondition::Any(_), _) => {}
        (ClosedCondition::Compare(left, relation, right), _) => {
            let [left, right] = graph.read([left, right], row);
            let mut below = |small, large, is_strict| {
                let forms = differences(graph, small, large);
                rows.extend(forms.into_iter().flatten().map(|form| whole(graph, form, is_strict)));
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

/// Linear forms that are at most `small - large`.
fn differences(graph: &Graph, small: usize, large: usize) -> Vec<Option<Form>> {
    let Node::Unary(UnaryOp::Abs, residual) = graph.formula.nodes[small] else {
        return vec![linear_form(graph, &[(small, 1), (large, -1)])];
    };
    [1, -1].map(|sign| linear_form(graph, &[(residual, sign), (large, -1)])).into()
}

fn whole(graph: &Graph, mut form: Form, is_strict: bool) -> LinearRow {
    let scale = form.values().fold(BigInt::one(), |scale, value| (value * &scale).denom() * scale);
    let scaled = |value: BigRational| (value * &scale).to_integer();
    let constant = form.remove(&CONSTANT).map(scaled).unwrap_or_default();
    let terms = form.into_iter().map(|(index, value)| (graph.formula.axes[index], scaled(value))).collect();
    LinearRow { terms, constant, is_strict }
}

//! From the graph to a [`Model`].

use maxncsp_interval::{BinaryOp, Relation, UnaryOp, Verdict};
use maxncsp_model::{Condition, Expr, Model};
use rustc_hash::FxHashMap;

use crate::graph::{Graph, Id, Node};
use crate::limits;
use crate::logic::{Extended, Logic};
use crate::stamp::stamp;
use crate::value::{self, Value};

/// Enough for `cos(75 * pi / 180)^2`.
const WRITTEN_DEPTH: usize = 5;

/// The columns of a statement, by the node that each stands for.
pub type Columns = FxHashMap<Id, Expr>;

#[derive(Default)]
pub struct Lowering {
    pub model: Model,
    /// What each node became, so that constraints share it. Those of a table last for one statement.
    exprs: Vec<Option<Expr>>,
    expanded_terms: usize,
}

impl Lowering {
    /// The bounds must be constants.
    pub fn variable(
        &mut self,
        graph: &Graph,
        name: &str,
        low: Extended,
        high: Extended,
    ) -> Result<(), String> {
        let bound = |bound: Extended| graph.value(bound.finite()?).cloned();
        self.model.var_valued(name, bound(low), bound(high)).map(drop).map_err(|error| error.to_string())
    }

    pub fn condition(
        &mut self,
        graph: &mut Graph,
        logic: &Logic,
        columns: &Columns,
    ) -> Result<Condition, String> {
        if self.model.constraints().len() >= limits::STATEMENTS {
            return Err(limits::exceeded("constraints", limits::STATEMENTS));
        }
        let order =
            graph.walk(logic.sides(), |graph, id| settled(graph, id).is_none() && !columns.contains_key(&id));
        self.expanded_terms += order.len();
        if self.expanded_terms > limits::EXPANDED_TERMS {
            return Err(limits::exceeded("terms over all constraints", limits::EXPANDED_TERMS));
        }
        self.exprs.resize(graph.len(), None);
        for id in targets(graph, logic) {
            if let Some(value) = settled(graph, id)
                .filter(|_| self.exprs[id.index()].as_ref().is_none_or(|known| known.written().is_none()))
                && let Some(written) =
                    as_written(graph, id, WRITTEN_DEPTH).filter(|_| !is_a_number(graph, id))
            {
                self.exprs[id.index()] = Some(Expr::folded(value, Some(written)));
            }
        }
        for id in order {
            if self.exprs[id.index()].is_none() || graph.uses(id).cells {
                self.exprs[id.index()] =
                    Some(columns.get(&id).cloned().unwrap_or_else(|| self.build(graph, id)));
            }
        }
        Ok(self.connect(graph, logic))
    }

    pub fn finish(self, graph: &Graph) -> Model {
        self.model.with_stamp(stamp(graph))
    }

    fn expr(&self, id: Id) -> Expr {
        self.exprs[id.index()].clone().expect("operands are built first")
    }

    fn build(&self, graph: &Graph, id: Id) -> Expr {
        if let Some(constant) = settled(graph, id) {
            return Expr::constant(constant);
        }
        match graph.node(id) {
            Node::Variable(axis) => Expr::variable(axis as usize),
            Node::Named(_, a) => self.expr(a),
            Node::Unary(op, a) => Expr::unary(op, self.expr(a)),
            Node::Binary(op, a, b) => Expr::binary(op, self.expr(a), self.expr(b)),
            Node::RealPower(a, b) => Expr::unary(UnaryOp::Exp, self.expr(b) * self.expr(a).ln()),
            Node::Chi(test, a, b) => {
                Expr::binary(BinaryOp::IfNotPositive, self.expr(test), self.expr(a))
                    + Expr::binary(BinaryOp::IfPositive, self.expr(test), self.expr(b))
            }
            other => unreachable!("{other:?} is a constant or a column, or was substituted"),
        }
    }

    fn connect(&self, graph: &Graph, logic: &Logic) -> Condition {
        match logic {
            Logic::All(parts) => Condition::all(parts.iter().map(|part| self.connect(graph, part))),
            Logic::Any(parts) => Condition::any(parts.iter().map(|part| self.connect(graph, part))),
            &Logic::Compare(a, relation, b) => match decide(graph, a, relation, b) {
                Verdict::HoldsEverywhere => Condition::all([]),
                Verdict::HoldsNowhere => Condition::any([]),
                Verdict::Undecided => Condition::compare(self.expr(a), relation, self.expr(b)),
            },
        }
    }
}

/// Expressions that belong to no model. `given` must have every leaf that is no constant.
pub fn lower_expressions(graph: &mut Graph, roots: &[Id], given: &Columns) -> Vec<Expr> {
    let mut lowering = Lowering { exprs: vec![None; graph.len()], ..Lowering::default() };
    for id in graph.walk(roots.iter().copied(), |graph, id| settled(graph, id).is_none()) {
        lowering.exprs[id.index()] =
            Some(given.get(&id).cloned().unwrap_or_else(|| lowering.build(graph, id)));
    }
    roots.iter().map(|&id| lowering.expr(id)).collect()
}

/// Both sides of each `a == b` and `abs(a - b) <= t`. An explanation speaks of the numbers typed in those.
fn targets(graph: &Graph, logic: &Logic) -> Vec<Id> {
    match *logic {
        Logic::Compare(a, Relation::Eq, b) => vec![a, b],
        Logic::Compare(size, Relation::Le, _) => match graph.node(size) {
            Node::Unary(UnaryOp::Abs, inner)
                if matches!(graph.node(inner), Node::Binary(BinaryOp::Sub, ..)) =>
            {
                graph.node(inner).operands().collect()
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

fn is_a_number(graph: &Graph, id: Id) -> bool {
    let unsigned = if let Node::Unary(UnaryOp::Neg, size) = graph.node(id) { size } else { id };
    matches!(graph.node(unsigned), Node::Number(_))
}

/// A constant with nothing folded, unless it is deeper than `depth`.
fn as_written(graph: &Graph, id: Id, depth: usize) -> Option<Expr> {
    let operand = |id| as_written(graph, id, depth.checked_sub(1)?);
    match graph.node(id) {
        Node::Number(_) | Node::Pi => graph.value(id).map(Expr::constant),
        Node::Named(_, a) => operand(a),
        Node::Unary(op, a) => Some(Expr::unary(op, operand(a)?)),
        Node::Binary(op, a, b) => Some(Expr::binary(op, operand(a)?, operand(b)?)),
        _ => None,
    }
}

/// A constant's value, unless it is in doubt whether it is defined, which an interval cannot say.
fn settled(graph: &Graph, id: Id) -> Option<&Value> {
    graph.value(id).filter(|value| value.is_defined() || value.is_undefined())
}

/// Compares constants here, where they are still exact.
fn decide(graph: &Graph, a: Id, relation: Relation, b: Id) -> Verdict {
    match graph.value(a).zip(graph.value(b)) {
        Some((same, _)) if a == b && Value::is_defined(same) => {
            value::verdict(value::holds(relation, std::cmp::Ordering::Equal))
        }
        Some((a, b)) => a.compare(relation, b),
        None => Verdict::Undecided,
    }
}

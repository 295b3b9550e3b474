//! Expressions as a list of steps, exactly as written.

use std::sync::Arc;

use maxncsp_interval::{Enclosure, Interval, Step, internal::evaluate};
use rustc_hash::FxHashMap;

use crate::{Expr, ExprKind};

/// Some expressions, flattened with no rewriting. A shared node is one step.
#[derive(Clone, Debug, Default)]
pub struct Flat {
    steps: Vec<Step>,
    columns: Vec<Arc<[Interval]>>,
    roots: Vec<usize>,
}

impl Flat {
    /// Flattens `roots`, however deep they are.
    #[must_use]
    pub fn new<'a>(roots: impl IntoIterator<Item = &'a Expr>) -> Self {
        Self::visiting(roots, |_| {})
    }

    /// The same, with the expression that each step came from.
    #[must_use]
    pub fn with_sources<'a>(roots: impl IntoIterator<Item = &'a Expr>) -> (Self, Vec<&'a Expr>) {
        let mut sources = Vec::new();
        (Self::visiting(roots, |expr| sources.push(expr)), sources)
    }

    fn visiting<'a>(roots: impl IntoIterator<Item = &'a Expr>, mut visit: impl FnMut(&'a Expr)) -> Self {
        let mut flat = Self::default();
        let mut slots = FxHashMap::<usize, usize>::default();
        let mut pending = Vec::new();
        for root in roots {
            pending.push(root);
            while let Some(&expr) = pending.last() {
                if slots.contains_key(&expr.address()) {
                    pending.pop();
                    continue;
                }
                let slot = |operand: &'a Expr| slots.get(&operand.address()).copied().ok_or(operand);
                let step = match expr.kind() {
                    ExprKind::Variable(axis) => Ok(Step::Variable(*axis)),
                    ExprKind::Constant(value) => Ok(Step::Constant(*value)),
                    ExprKind::Column(cells) => {
                        flat.columns.push(Arc::clone(cells));
                        Ok(Step::Column(flat.columns.len() - 1))
                    }
                    ExprKind::Unary(op, a) => slot(a).map(|a| Step::Unary(*op, a)),
                    ExprKind::Binary(op, a, b) => slot(a).and_then(|a| Ok(Step::Binary(*op, a, slot(b)?))),
                };
                match step {
                    Ok(step) => {
                        slots.insert(expr.address(), flat.steps.len());
                        flat.steps.push(step);
                        visit(expr);
                    }
                    Err(unvisited) => pending.push(unvisited),
                }
            }
            flat.roots.push(slots[&root.address()]);
        }
        flat
    }

    /// The steps; each reads only earlier ones.
    #[must_use]
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The columns that [`Step::Column`] numbers.
    #[must_use]
    pub fn columns(&self) -> &[Arc<[Interval]>] {
        &self.columns
    }

    /// The step of each expression given, in order.
    #[must_use]
    pub fn roots(&self) -> &[usize] {
        &self.roots
    }

    /// Fills `values` with an enclosure of each step on a box, for one row, in scalar interval arithmetic.
    ///
    /// # Panics
    /// If the box lacks an axis, or a column lacks the row.
    pub fn evaluate(&self, region: &[Interval], row: usize, values: &mut Vec<Enclosure>) {
        evaluate(&self.steps, region, |column| self.columns[column][row], values);
    }
}

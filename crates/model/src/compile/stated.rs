//! Leads from a compiled constraint back to its statement, whose constants are exact.

use std::sync::Arc;

use maxncsp_interval::{Interval, Relation, Verdict};

use super::{Compiled, DOMAIN_BOUND};
use crate::{
    Condition, Expr, Model,
    exact::{LinearComparison, Value},
};

#[derive(Clone, Debug)]
pub(super) struct Stated {
    source: Arc<Source>,
    /// The stated model's number for each axis, ascending.
    axes: Vec<usize>,
}

#[derive(Debug)]
struct Source {
    /// The soft statements and the hard ones, each with the number of its first row.
    statements: [Vec<(usize, Condition)>; 2],
    bounds: Vec<[Option<Value>; 2]>,
}

impl Stated {
    pub fn new(model: &Model) -> Self {
        let (mut statements, mut counts) = ([Vec::new(), Vec::new()], [0, 0]);
        for constraint in model.constraints() {
            let kind = usize::from(constraint.is_hard());
            statements[kind].push((counts[kind], constraint.condition().clone()));
            counts[kind] += constraint.rows();
        }
        let bounds: Vec<_> = model.variables().iter().map(|variable| variable.bounds()).collect();
        Self { axes: (0..bounds.len()).collect(), source: Arc::new(Source { statements, bounds }) }
    }

    /// The same for a part of the model.
    pub fn on_axes(&self, axes: &[usize]) -> Self {
        Self { source: Arc::clone(&self.source), axes: axes.iter().map(|&axis| self.axes[axis]).collect() }
    }

    fn own_axis(&self, stated: usize) -> Option<usize> {
        self.axes.binary_search(&stated).ok()
    }
}

impl Compiled {
    /// A constraint's condition and row, in the stated model's variables.
    fn statement(&self, constraint: u32) -> Option<(&Stated, Condition, usize)> {
        let (stated, origin) = (self.stated.as_ref()?, self.origins[constraint as usize]);
        if origin == DOMAIN_BOUND {
            let tape = &self.tapes[self.tape_of(constraint)];
            let (axis, is_high) = (stated.axes[*tape.axes().first()?], tape.bands().first()?.high.is_some());
            let bound = Expr::constant(stated.source.bounds[axis][usize::from(is_high)].as_ref()?);
            let relation = if is_high { Relation::Le } else { Relation::Ge };
            return Some((stated, Condition::compare(Expr::variable(axis), relation, bound), 0));
        }
        let statements = &stated.source.statements[usize::from(self.is_hard(constraint))];
        let (first, condition) =
            &statements[statements.partition_point(|(first, _)| *first <= origin as usize) - 1];
        Some((stated, condition.clone(), origin as usize - first))
    }

    /// See [`Condition::linear_comparisons`]. A bound of the domain that is no float is such a constraint too.
    #[doc(hidden)]
    #[must_use]
    pub fn linear_comparisons(&self, constraint: u32) -> Option<Vec<LinearComparison>> {
        let (stated, condition, row) = self.statement(constraint)?;
        let mut comparisons = condition.linear_comparisons(row)?;
        for (axis, _) in comparisons.iter_mut().flat_map(|comparison| &mut comparison.terms) {
            *axis = stated.own_axis(*axis)?;
        }
        Some(comparisons)
    }

    /// The verdict on a constraint where each axis has this fraction, or any value in this enclosure.
    #[doc(hidden)]
    #[must_use]
    pub fn exact_verdict(&self, constraint: u32, point: &[Value]) -> Verdict {
        self.statement(constraint).map_or(Verdict::Undecided, |(stated, condition, row)| {
            let any = || Value::Enclosed(Interval::ENTIRE.into());
            condition
                .exact_verdict(row, |axis| stated.own_axis(axis).map_or_else(any, |axis| point[axis].clone()))
        })
    }
}

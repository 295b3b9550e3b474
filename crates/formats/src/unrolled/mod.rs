//! A file of another solver, unrolled to scalar variables and scalar constraints.

mod writer;

use maxncsp_model::{Constraint, Model};

use crate::error::Result;
use crate::graph::Graph;
use crate::logic::{Extended, Logic};
use crate::lower::{Columns, Lowering};
use crate::text::{Source, Span};

pub struct Variable {
    pub name: String,
    pub low: Extended,
    pub high: Extended,
    pub span: Span,
}

pub struct Item {
    pub name: String,
    pub logic: Logic,
    pub span: Span,
}

#[derive(Default)]
pub struct Problem {
    pub language: &'static str,
    pub graph: Graph,
    pub variables: Vec<Variable>,
    pub constraints: Vec<Item>,
    pub is_hard: bool,
}

impl Problem {
    pub fn into_model(mut self, source: Source<'_>) -> Result<Model> {
        let mut lowering = Lowering::default();
        for Variable { name, low, high, span } in &self.variables {
            lowering.variable(&self.graph, name, *low, *high).map_err(|cause| source.error(*span, cause))?;
        }
        for item in self.constraints {
            let condition = lowering.condition(&mut self.graph, &item.logic, &Columns::default());
            let condition = condition.map_err(|cause| source.error(item.span, cause))?;
            let constraint =
                if self.is_hard { Constraint::hard(condition) } else { Constraint::soft(condition) };
            lowering
                .model
                .add(constraint.named(item.name))
                .map_err(|error| source.error(item.span, error.to_string()))?;
        }
        Ok(lowering.finish(&self.graph))
    }
}

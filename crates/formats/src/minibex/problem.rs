//! A Minibex file, unrolled to scalar variables and scalar constraints.

use maxncsp_model::{Constraint, Model};
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::graph::Graph;
use crate::logic::{Extended, Logic};
use crate::lower::{Columns, Lowering};
use crate::text::{Source, Span};

pub struct Variable {
    /// `x`, `x(2)` or `x(2,3)`.
    pub name: String,
    pub low: Extended,
    pub high: Extended,
    pub span: Span,
}

pub struct Item {
    pub logic: Logic,
    pub line: u32,
    pub span: Span,
}

#[derive(Default)]
pub struct Problem {
    pub graph: Graph,
    pub variables: Vec<Variable>,
    pub constraints: Vec<Item>,
    pub is_hard: bool,
}

impl Problem {
    /// `line 7`, or `line 7[1]`, `line 7[2]` and so on where a line makes several constraints.
    pub fn constraint_names(&self) -> Vec<String> {
        let mut lines = FxHashMap::<u32, (usize, usize)>::default();
        self.constraints.iter().for_each(|item| lines.entry(item.line).or_default().0 += 1);
        let name = |&Item { line, .. }: &Item| {
            let (total, seen) = lines.entry(line).or_default();
            *seen += 1;
            if *total == 1 { format!("line {line}") } else { format!("line {line}[{seen}]") }
        };
        self.constraints.iter().map(name).collect()
    }

    pub fn into_model(mut self, source: Source<'_>) -> Result<Model> {
        let mut lowering = Lowering::default();
        for Variable { name, low, high, span } in &self.variables {
            lowering.variable(&self.graph, name, *low, *high).map_err(|cause| source.error(*span, cause))?;
        }
        for (name, item) in self.constraint_names().into_iter().zip(self.constraints) {
            let condition = lowering.condition(&mut self.graph, &item.logic, &Columns::default());
            let condition = condition.map_err(|cause| source.error(item.span, cause))?;
            let constraint =
                if self.is_hard { Constraint::hard(condition) } else { Constraint::soft(condition) };
            lowering
                .model
                .add(constraint.named(name))
                .map_err(|error| source.error(item.span, error.to_string()))?;
        }
        Ok(lowering.model)
    }
}

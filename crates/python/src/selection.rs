//! Expressions on some of their rows.

use maxncsp::{Expr, interval::internal::ClosedStep, model::internal::Flat, with_default_float_mode};
use pyo3::prelude::*;

/// Rows that the expressions have.
#[derive(FromPyObject)]
pub enum Selection {
    /// Each column becomes a constant.
    One(usize),
    Many(Vec<usize>),
}

impl Selection {
    /// The results share what `roots` share.
    pub fn of(&self, roots: &[Expr]) -> Vec<Expr> {
        let (flat, sources) = Flat::with_sources(roots);
        let mut made: Vec<Expr> = Vec::with_capacity(sources.len());
        for (step, source) in flat.steps().iter().zip(sources) {
            made.push(match step.closed() {
                ClosedStep::Column(_) => self.of_column(source).expect("the step came from a column"),
                ClosedStep::Unary(op, a) if source.rows().is_some() => Expr::unary(op, &made[a]),
                ClosedStep::Binary(op, a, b) if source.rows().is_some() => {
                    Expr::binary(op, &made[a], &made[b])
                }
                _ => source.clone(),
            });
        }
        flat.roots().iter().map(|&root| made[root].clone()).collect()
    }

    fn of_column(&self, column: &Expr) -> Option<Expr> {
        match self {
            Self::One(row) => with_default_float_mode(|| Some(Expr::constant(&column.leaf_value(*row)?))),
            Self::Many(rows) => column.select_rows(rows),
        }
    }
}

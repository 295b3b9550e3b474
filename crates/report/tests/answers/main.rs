//! Regions, outcomes, summaries and files, through the public API.

mod destination;
mod fingerprint;
mod outcomes;
mod regions;
mod result_file;
mod spreadsheet;
mod summary;

use maxncsp_interval::Interval;
use maxncsp_model::{Constraint, Expr, Model};
use maxncsp_search::{Goal, Settings, Solution, internal::SolutionParts, solve};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// `x` in [0, 10], and a row for each reading that holds within 1 of it.
fn readings(values: &[f64]) -> Model {
    let mut model = Model::new();
    let x = model.var("x", 0.0, 10.0).unwrap();
    let near = (x - Expr::column(values.iter().copied())).abs().le(1.0);
    model.add(Constraint::soft(near).named("reading")).unwrap();
    model
}

fn solved(model: &Model, goal: Goal) -> Solution {
    solve(model, &Settings::default().with_goal(goal)).unwrap()
}

/// Parts with these boxes and one empty subset, which claim nothing else.
fn paving(dimension: usize, inner: &[Vec<Interval>], boundary: &[Vec<Interval>]) -> SolutionParts {
    let mut parts = SolutionParts::default();
    (parts.dimension, parts.subsets) = (dimension, vec![Vec::new()]);
    (parts.inner_sides, parts.inner_subsets) = (inner.concat(), vec![0; inner.len()]);
    parts.boundary_sides = boundary.concat();
    parts
}

fn sides(bounds: &[(f64, f64)]) -> Vec<Interval> {
    bounds.iter().map(|&(lo, hi)| Interval::new(lo, hi)).collect()
}

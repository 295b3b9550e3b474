//! Suggests a point or a conflict for a system, by whichever simplex is quicker at its size.

use super::{dense::Dense, system::System};
use crate::{
    monitor::Limits,
    relax::{
        simplex::{Bounds, LinearProgram, Outcome},
        work::Work,
    },
};

/// On random systems the dense one is six times as fast at 120 cells, and the two are about level at this many.
const MOST_CELLS: usize = 6_000;
/// One sparse solve gets no more work than so many passes over the system.
const MOST_PASSES: usize = 20_000;

pub(super) enum Suggestion {
    Feasible,
    Conflict,
    GaveUp,
}

/// The unknowns are the system's columns and then its rows, each divided by its reach.
#[derive(Default)]
pub(super) struct Simplex {
    pub bounds: Vec<Bounds>,
    dense: Dense,
    /// If there is one, it takes the place of `dense`.
    sparse: Option<LinearProgram>,
}

impl Simplex {
    /// Starts at the centre of the box. `bounds` stays as it is.
    pub fn build(&mut self, system: &System) {
        let (columns, rows) = (system.axes.len(), system.rows.len());
        let is_dense = columns * rows <= MOST_CELLS;
        self.sparse = (!is_dense).then(|| {
            let scaled = |row: usize| {
                system
                    .slopes(row)
                    .iter()
                    .map(move |&(column, slope)| (column, slope / system.rows[row].reach))
            };
            let rows = Vec::from_iter((0..rows).map(|row| scaled(row).collect()));
            LinearProgram::new(self.bounds[..columns].iter().copied(), &rows)
        });
        if is_dense {
            self.dense.build(system);
        }
    }

    /// Every unknown with its value.
    pub fn point(&self) -> impl Iterator<Item = (usize, f64)> {
        let sparse = self
            .sparse
            .iter()
            .flat_map(|program| (0..self.bounds.len()).map(|unknown| (unknown, program.value(unknown))));
        sparse.chain(self.sparse.is_none().then(|| self.dense.point()).into_iter().flatten())
    }

    /// Moves on from the last point until `bounds` hold, or fills `multiples` with rows that conflict.
    pub fn solve(
        &mut self,
        system: &System,
        multiples: &mut Vec<(usize, f64)>,
        limits: &Limits,
        done: &mut u64,
    ) -> Suggestion {
        let Some(program) = &mut self.sparse else {
            return self.dense.solve(system, &self.bounds, multiples, done);
        };
        self.bounds.iter().enumerate().for_each(|(unknown, &bounds)| program.set_bounds(unknown, bounds));
        let mut work = Work::up_to((MOST_PASSES * (self.bounds.len() + system.entries())) as u64, limits);
        let suggestion = match program.solve(&mut work) {
            Ok(Outcome::Solved) => Suggestion::Feasible,
            Ok(Outcome::Infeasible(push)) => {
                let all = program
                    .resistance(push, &mut work)
                    .into_iter()
                    .flatten()
                    .chain([(push.variable, -push.sign())]);
                let rows = all.filter_map(|(unknown, multiple)| {
                    Some((unknown.checked_sub(system.axes.len())?, multiple))
                });
                *multiples = rows.map(|(row, multiple)| (row, -multiple / system.rows[row].reach)).collect();
                Suggestion::Conflict
            }
            Ok(Outcome::Unbounded | Outcome::Stalled) | Err(_) => Suggestion::GaveUp,
        };
        *done += work.done + 3 * self.bounds.len() as u64;
        suggestion
    }
}

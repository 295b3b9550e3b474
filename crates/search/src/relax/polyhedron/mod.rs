//! A polyhedron that holds every point at which a chosen set of constraints does, over the whole domain.
//!
//! A linear constraint is its own rows, and a convex one gains tangents as they are needed. Any other has no rows.
//! A linear program in floats suggests conflicts, bounds and points. Each is then proved in intervals or, where
//! something cancels exactly, in fractions.

mod bounds;
mod build;
mod elastic;
mod exact;
mod knapsack;
mod refine;
mod tangents;
mod verified;
mod witness;

use std::cell::OnceCell;

use crate::relax::is_finite;
use maxncsp_interval::Interval;
use maxncsp_model::Compiled;

use self::{exact::ExactRow, tangents::Curve};
pub(crate) use self::{
    knapsack::Cut,
    witness::{Found, Witness},
};
use super::{
    simplex::{Bounds, FREE, LinearProgram, Outcome, Push},
    work::{Spent, Work},
};

/// A bound that no point may touch is moved inward by the first share of its size. A conflict that only this
/// causes makes it fall, as far as the second, which is just above the tolerance of the linear program.
const MARGINS: (f64, f64) = (1e-2, 1e-8);
const MARGIN_FALL: f64 = 1e-2;
/// One question adds tangents so many times at most.
const MOST_ROUNDS: usize = 2_000;

/// A sum of multiples of columns, and the range in which it lies wherever its constraint holds.
struct Row {
    constraint: u32,
    terms: Vec<(u32, Interval)>,
    range: Interval,
    /// Whether a point must keep off its low end and its high one: the end is strict, or not known exactly.
    is_open: [bool; 2],
    /// The row as it was stated, if that is known in fractions.
    stated: Option<ExactRow>,
    /// Otherwise, the floats in the middle of its coefficients.
    rounded: OnceCell<ExactRow>,
}

/// Constraints that hold together nowhere on the domain.
#[derive(Clone, Debug)]
pub struct Conflict {
    /// Ascending, and with the hard ones.
    pub constraints: Vec<u32>,
    /// The multiples of rows whose sum is impossible.
    pub multiples: Vec<Multiple>,
}

/// A multiple of one row of a constraint.
#[derive(Clone, Copy, Debug)]
pub struct Multiple {
    /// The constraint.
    pub constraint: u32,
    /// Counted within it: its linear comparisons in order, with a band as one, and then any tangents.
    pub row: usize,
    /// To within rounding. A positive one uses the row's upper bound.
    pub factor: f64,
}

pub(crate) enum Answer {
    /// The linear program has a point. That is no proof.
    Likely,
    Conflict(Conflict),
    Unknown,
}

pub(crate) struct Polyhedron<'a> {
    model: &'a Compiled,
    /// The model's variables, and then one for each convex term.
    columns: Vec<Interval>,
    rows: Vec<Row>,
    /// The rows from this one on are tangents of the curves.
    first_tangent: usize,
    curves: Vec<Curve>,
    /// For each constraint: its rows, whether they are exactly what it states, and whether they count.
    rows_of: Vec<Vec<usize>>,
    is_stated: Vec<bool>,
    is_kept: Vec<bool>,
    /// Whether the rows and curves say all that the constraints do.
    is_complete: bool,
    /// Whether the columns are the logarithms of the variables, in which a geometric program is convex.
    is_logarithmic: bool,
    /// The constraint whose rows have been moved from what it states.
    loosened: Option<u32>,
    program: LinearProgram,
    /// How far the program keeps off the open ends, and off all ends.
    margin: f64,
    depth: f64,
}

impl Polyhedron<'_> {
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Whether a kept constraint is an equality, so that no point lies well inside.
    pub fn is_flat(&self) -> bool {
        let is_thin = |range: Interval| range.width() <= 1e-14 * range.mid().abs() && is_finite(range);
        self.rows.iter().any(|row| self.is_kept[row.constraint as usize] && is_thin(row.range))
    }

    /// The constraints that have rows, ascending.
    pub fn constraints(&self) -> impl Iterator<Item = u32> {
        (0..self.model.len()).filter(|&constraint| !self.rows_of[constraint as usize].is_empty())
    }

    /// At first the hard constraints are kept, and no others.
    pub fn keep(&mut self, constraint: u32, is_kept: bool) {
        if std::mem::replace(&mut self.is_kept[constraint as usize], is_kept) != is_kept {
            for &row in &self.rows_of[constraint as usize] {
                self.program.set_bounds(self.columns.len() + row, self.program_bounds(row));
            }
        }
    }

    /// Whether the constraints that are kept can hold together.
    pub fn check(&mut self, work: &mut Work) -> Result<Answer, Spent> {
        self.prune_tangents(work);
        let mut is_refreshed = false;
        loop {
            let outcome = self.solve(work)?;
            match outcome {
                Outcome::Solved => return Ok(Answer::Likely),
                Outcome::Infeasible(push) => {
                    if let Some(conflict) = self.prove_conflict(push, work)? {
                        return Ok(Answer::Conflict(conflict));
                    }
                }
                Outcome::Unbounded | Outcome::Stalled => {}
            }
            let is_open = |row: &Row| self.is_kept[row.constraint as usize] && row.is_open.contains(&true);
            if outcome != Outcome::Stalled && self.margin > 2.0 * MARGINS.1 && self.rows.iter().any(is_open) {
                self.set_margins(self.margin * MARGIN_FALL, 0.0, work);
            } else if std::mem::replace(&mut is_refreshed, true) {
                break;
            }
            self.program.refresh();
        }
        Ok(match self.find_exact_point(work)? {
            Found::Point(_) => Answer::Likely,
            Found::Conflict(conflict) => Answer::Conflict(conflict),
            Found::Nothing => Answer::Unknown,
        })
    }

    /// Solves the linear program, with tangents until its point satisfies the convex constraints.
    fn solve(&mut self, work: &mut Work) -> Result<Outcome, Spent> {
        for _ in 0..MOST_ROUNDS {
            let outcome = self.program.solve(work)?;
            if outcome != Outcome::Solved || !self.add_tangents(0.0, work)? {
                return Ok(outcome);
            }
        }
        Ok(Outcome::Stalled)
    }

    fn set_margins(&mut self, margin: f64, depth: f64, work: &mut Work) {
        (self.margin, self.depth) = (margin, depth);
        for row in 0..self.rows.len() {
            self.program.set_bounds(self.columns.len() + row, self.program_bounds(row));
        }
        work.add(20 * self.rows.len());
    }

    /// How far the program keeps from a row's low end, and from its high one.
    fn insets(&self, index: usize) -> [f64; 2] {
        let (row, unit) = (&self.rows[index], self.program.unit(self.columns.len() + index));
        let inset = |end: f64, is_open: bool| {
            let share = if is_open { self.margin.max(self.depth) } else { self.depth };
            if share > 0.0 && end.is_finite() {
                (share * end.abs().max(unit)).min(0.25 * row.range.width())
            } else {
                0.0
            }
        };
        [inset(row.range.lo(), row.is_open[0]), inset(row.range.hi(), row.is_open[1])]
    }

    fn program_bounds(&self, index: usize) -> Bounds {
        let row = &self.rows[index];
        if !self.is_kept[row.constraint as usize] {
            return FREE;
        }
        if row.stated.as_ref().is_some_and(ExactRow::is_equality) {
            return (row.range.mid(), row.range.mid());
        }
        let [low, high] = self.insets(index);
        (row.range.lo() + low, row.range.hi() - high)
    }

    /// The row of a variable of the program, unless it is a column.
    fn row(&self, variable: usize) -> Option<&Row> {
        variable.checked_sub(self.columns.len()).map(|row| &self.rows[row])
    }

    /// Where a variable of the program lies while the kept constraints hold.
    fn range(&self, variable: usize) -> Interval {
        match self.row(variable) {
            Some(row) if self.is_kept[row.constraint as usize] => row.range,
            Some(_) => Interval::ENTIRE,
            None => self.columns[variable],
        }
    }

    /// The program's point, within the domain.
    fn coordinate(&self, axis: usize) -> f64 {
        self.program
            .value(axis)
            .max(self.columns[axis].lo())
            .min(self.columns[axis].hi())
            .clamp(f64::MIN, f64::MAX)
    }

    /// The values of a variable whose column has these.
    fn in_model(&self, column: Interval) -> Interval {
        if self.is_logarithmic { column.exp() } else { column }
    }

    /// The conflict between a variable and the rows that keep it from its bound.
    fn conflict(&self, push: Push, resistance: impl Iterator<Item = (usize, f64)>) -> Conflict {
        let all = resistance.chain([(push.variable, -push.sign())]);
        let rows = all
            .filter_map(|(variable, multiple)| Some((variable.checked_sub(self.columns.len())?, multiple)));
        let multiples = Vec::from_iter(rows.map(|(index, factor)| {
            let constraint = self.rows[index].constraint;
            let row = self.rows_of[constraint as usize].partition_point(|&other| other < index);
            Multiple { constraint, row, factor }
        }));
        let mut constraints = Vec::from_iter(multiples.iter().map(|multiple| multiple.constraint));
        constraints.sort_unstable();
        constraints.dedup();
        Conflict { constraints, multiples }
    }
}

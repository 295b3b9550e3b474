//! The rows and curves of a model's constraints.

use std::cell::OnceCell;

use maxncsp_interval::Interval;
use maxncsp_model::{Compiled, internal::Tape};

use super::{MARGINS, Polyhedron, Row, exact::ExactRow, tangents::Curve};
use crate::relax::{
    convex::{self, Side},
    simplex::LinearProgram,
    work::{Spent, Work},
};

/// Reading a constraint costs about this much for each step of its tape.
const WORK_PER_STEP: usize = 300;
/// So many tapes tell what kind of model it is.
const SAMPLED_TAPES: usize = 32;
/// Floats cannot steer with larger numbers.
const HUGE: f64 = 1e100;

impl<'a> Polyhedron<'a> {
    /// Whether at least half of the constraints look linear or convex.
    pub fn suits(model: &Compiled) -> bool {
        convex_share(model, false) >= 0.5 || is_geometric(model)
    }

    /// What [`new`](Self::new) costs.
    pub fn setup_work(model: &Compiled) -> u64 {
        model.tapes().iter().map(|tape| (tape.constraints().len() * constraint_work(tape)) as u64).sum()
    }

    pub fn new(model: &'a Compiled, work: &mut Work) -> Result<Self, Spent> {
        let is_logarithmic = is_geometric(model);
        let domain = columns(model, is_logarithmic);
        let mut all = Self {
            model,
            columns: domain.clone(),
            rows: Vec::new(),
            first_tangent: 0,
            curves: Vec::new(),
            rows_of: vec![Vec::new(); model.len() as usize],
            is_stated: vec![false; model.len() as usize],
            is_kept: (0..model.len()).map(|constraint| model.is_hard(constraint)).collect(),
            is_complete: true,
            is_logarithmic,
            loosened: None,
            program: LinearProgram::default(),
            margin: MARGINS.0,
            depth: 0.0,
        };
        for tape in model.tapes() {
            for constraint in tape.constraints() {
                work.spend(constraint_work(tape))?;
                let is_read = match (!is_logarithmic).then(|| model.linear_comparisons(constraint)).flatten()
                {
                    Some(comparisons) => all.add_stated(constraint, ExactRow::from_comparisons(comparisons)),
                    None => all.add_enclosed(constraint, tape, &domain),
                };
                all.is_complete &= is_read;
            }
        }
        all.first_tangent = all.rows.len();
        let floats = Vec::from_iter(all.rows.iter().map(Row::floats));
        all.program = LinearProgram::new(all.columns.iter().map(|side| (side.lo(), side.hi())), &floats);
        all.set_margins(MARGINS.0, 0.0, work);
        Ok(all)
    }

    /// False if its numbers are out of range, and it was left out.
    pub(super) fn add_row(&mut self, row: Row) -> bool {
        let is_tame = |end: f64| end.is_infinite() || end.abs() < HUGE;
        let is_added = row.terms.iter().all(|term| term.1.mag() < HUGE)
            && !row.range.is_empty()
            && is_tame(row.range.lo())
            && is_tame(row.range.hi());
        if is_added {
            self.rows_of[row.constraint as usize].push(self.rows.len());
            self.rows.push(row);
        }
        is_added
    }

    fn add_stated(&mut self, constraint: u32, rows: Vec<(Vec<(u32, Interval)>, ExactRow)>) -> bool {
        let mut is_read = true;
        for (terms, exact) in rows {
            let row = Row::enclosed(constraint, terms, exact.outer_range());
            is_read &= self.add_row(Row { is_open: exact.strict_ends(), stated: Some(exact), ..row });
        }
        self.is_stated[constraint as usize] = is_read;
        is_read
    }

    fn add_enclosed(&mut self, constraint: u32, tape: &Tape, domain: &[Interval]) -> bool {
        let mut is_read = true;
        for side in convex::sides(tape, constraint, domain, self.is_logarithmic) {
            is_read &= side.is_some_and(|side| self.add_side(constraint, side));
        }
        is_read
    }

    fn add_side(&mut self, constraint: u32, Side { linear, terms, most }: Side) -> bool {
        let first_column = self.columns.len();
        let heights = (first_column..first_column + terms.len()).map(|column| (column as u32, Interval::ONE));
        let linear = linear.into_iter().filter(|term| term.1 != Interval::ZERO);
        let range = Interval::new(f64::NEG_INFINITY, most);
        let row = Row {
            is_open: [false, true],
            ..Row::enclosed(constraint, linear.chain(heights).collect(), range)
        };
        if !self.add_row(row) {
            return false;
        }
        self.columns.extend(terms.iter().map(|term| term.range));
        // The row bounds each term from above, which spares exact multiples where the variables are unbounded.
        let add =
            |sum: Interval, &(column, entry): &(u32, Interval)| sum + entry * self.columns[column as usize];
        let least = self.rows[self.rows.len() - 1].terms.iter().fold(Interval::ZERO, add).lo();
        if least.is_finite() && range.hi().is_finite() {
            let room = (Interval::point(range.hi()) - Interval::point(least)).hull(Interval::ZERO);
            for height in &mut self.columns[first_column..] {
                *height = height.intersect(Interval::point(height.lo()) + room);
            }
        }
        self.curves.extend((!terms.is_empty()).then(|| Curve {
            row: self.rows.len() - 1,
            first_column,
            terms,
        }));
        true
    }
}

impl Row {
    pub(super) fn enclosed(constraint: u32, terms: Vec<(u32, Interval)>, range: Interval) -> Self {
        Self { constraint, terms, range, is_open: [false; 2], stated: None, rounded: OnceCell::new() }
    }

    pub(super) fn floats(&self) -> Vec<(u32, f64)> {
        self.terms.iter().map(|&(column, entry)| (column, entry.mid())).collect()
    }
}

fn columns(model: &Compiled, is_logarithmic: bool) -> Vec<Interval> {
    model.domain().iter().map(|&side| if is_logarithmic { side.ln() } else { side }).collect()
}

/// The share of the constraints that are linear or convex, by the first row of some tapes.
fn convex_share(model: &Compiled, is_logarithmic: bool) -> f64 {
    let domain = columns(model, is_logarithmic);
    let is_convex = |tape: &&Tape| {
        convex::sides(tape, tape.constraints().start, &domain, is_logarithmic).iter().all(Option::is_some)
    };
    let tapes = model.tapes().iter().step_by(model.tapes().len().div_ceil(SAMPLED_TAPES).max(1));
    let count = |tape: &Tape| tape.constraints().len();
    tapes.clone().filter(is_convex).map(count).sum::<usize>() as f64
        / tapes.map(count).sum::<usize>().max(1) as f64
}

/// Whether the model is convex in the logarithms of its variables, and not as it is written.
fn is_geometric(model: &Compiled) -> bool {
    model.domain().iter().all(|side| side.lo() > 0.0)
        && convex_share(model, false) < 1.0
        && convex_share(model, true) == 1.0
}

fn constraint_work(tape: &Tape) -> usize {
    WORK_PER_STEP * (4 + tape.program().steps().len())
}

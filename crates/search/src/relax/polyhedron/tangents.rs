//! Cuts the program's point off from the convex constraints that it breaks: Kelley's method, term by term.

use maxncsp_interval::Interval;

use super::{Polyhedron, Row};
use crate::relax::{
    convex::Term,
    work::{Spent, Work},
};

/// Past this many rows, a step of the linear program costs more than a tangent gains.
const MOST_ROWS: usize = 50_000;
/// Between questions, no more than so many are kept for each column.
const TANGENTS_PER_COLUMN: usize = 8;
/// Where a term has no tangent, or too steep a one, the point moves by these shares toward another.
const RETREATS: [f64; 6] = [0.0, 0.3, 3e-2, 1e-3, 1e-5, 1e-8];
const STEEPEST: f64 = 1e9;

/// A row with a column in the place of each convex term. Tangents keep the columns from falling below the terms.
pub(super) struct Curve {
    pub row: usize,
    pub first_column: usize,
    pub terms: Vec<Term>,
}

impl Polyhedron<'_> {
    /// Whether a convex constraint is kept.
    pub(super) fn is_curved(&self) -> bool {
        self.curves.iter().any(|curve| self.is_kept[self.rows[curve.row].constraint as usize])
    }

    /// False if no tangent cuts the point off, or it satisfies the convex constraints to within a `slack` of their size.
    pub(super) fn add_tangents(&mut self, slack: f64, work: &mut Work) -> Result<bool, Spent> {
        let mut cuts = Vec::new();
        for curve in &self.curves {
            let row = &self.rows[curve.row];
            if !self.is_kept[row.constraint as usize] || self.rows.len() > MOST_ROWS {
                continue;
            }
            work.spend(curve.terms.iter().map(Term::work).sum())?;
            let shortfall = |(term, column): (&Term, usize)| {
                term.at(|axis| self.coordinate(axis)) - self.program.value(column)
            };
            let shortfalls = Vec::from_iter(curve.terms.iter().zip(curve.first_column..).map(shortfall));
            let (sum, inset) =
                (self.program.value(self.columns.len() + curve.row), self.insets(curve.row)[1]);
            let slack = slack * row.range.hi().abs().max(self.program.unit(self.columns.len() + curve.row));
            if sum + shortfalls.iter().sum::<f64>() <= row.range.hi() - 0.1 * inset + slack {
                continue;
            }
            let least = 0.5 * (inset + slack) / curve.terms.len() as f64;
            for (index, term) in
                curve.terms.iter().enumerate().filter(|&(index, _)| shortfalls[index] > least)
            {
                cuts.extend(self.cut(row.constraint, term, curve.first_column + index, work));
            }
        }
        let before = self.rows.len();
        for cut in cuts {
            let floats = cut.floats();
            if self.add_row(cut) {
                let variable = self.program.add_row(&floats);
                self.program.set_bounds(variable, self.program_bounds(self.rows.len() - 1));
            }
        }
        Ok((before..self.rows.len()).any(|row| self.program.violation(self.columns.len() + row) > 0.0))
    }

    /// Drops the older half of the tangents, but for those that are active, once there are many.
    pub(super) fn prune_tangents(&mut self, work: &mut Work) {
        let (width, tangents) = (self.columns.len(), self.rows.len() - self.first_tangent);
        if tangents <= TANGENTS_PER_COLUMN * width {
            return;
        }
        let old = self.first_tangent..self.first_tangent + tangents / 2;
        let is_kept = |row: usize| !old.contains(&row) || self.program.stance(width + row).is_some();
        let is_kept = Vec::from_iter((0..self.rows.len()).map(is_kept));
        self.program.retain_rows(&is_kept);
        let mut marks = is_kept.iter();
        self.rows.retain(|_| marks.next() == Some(&true));
        self.rows_of.iter_mut().for_each(Vec::clear);
        self.rows
            .iter()
            .enumerate()
            .for_each(|(index, row)| self.rows_of[row.constraint as usize].push(index));
        work.add(100 * is_kept.len());
    }

    /// A tangent of the term that its column lies below.
    fn cut(&self, constraint: u32, term: &Term, column: usize, work: &mut Work) -> Option<Row> {
        let mut tries = [0.7, 0.3].into_iter().flat_map(|place| RETREATS.map(|share| (place, share)));
        tries.find_map(|(place, share)| {
            work.add(3 * term.work());
            let point = |axis: usize| {
                let (x, side) = (self.coordinate(axis), self.columns[axis]);
                let reach = 2.0 * x.abs().max(1.0);
                let (low, high) = (side.lo().max(x - reach), side.hi().min(x + reach));
                shortened(x + share * (low + place * (high - low) - x)).max(side.lo()).min(side.hi())
            };
            let tangent = term.tangent(point)?;
            let rise =
                |&(axis, slope): &(u32, Interval)| slope * Interval::point(self.coordinate(axis as usize));
            let height = tangent.slopes.iter().map(rise).fold(Interval::ZERO, |sum, rise| sum + rise);
            let is_gentle = share > 0.0 || tangent.slopes.iter().all(|slope| slope.1.mag() < STEEPEST);
            (is_gentle && height.lo() - tangent.offset > self.program.value(column)).then(|| {
                let slopes = tangent.slopes.into_iter().filter(|slope| slope.1 != Interval::ZERO);
                let terms = slopes.chain([(column as u32, -Interval::ONE)]).collect();
                Row::enclosed(constraint, terms, Interval::new(f64::NEG_INFINITY, tangent.offset))
            })
        })
    }
}

/// With half its bits, so that the slopes of a quadratic are often exact and can cancel in fractions.
fn shortened(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & !((1 << 26) - 1))
}

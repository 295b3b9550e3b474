//! The elastic program: the kept soft constraints may be missed, at a price in proportion to their weight.

use num_rational::BigRational;

use super::{Answer, MARGINS, Polyhedron};
use crate::relax::work::{Spent, Work};

impl Polyhedron<'_> {
    /// Minimises the price, from a point that satisfies the hard constraints. Returns the constraints that are then
    /// missed, each with how far.
    pub fn least_misses(&mut self, work: &mut Work) -> Result<Vec<(u32, f64)>, Spent> {
        let (model, width) = (self.model, self.columns.len());
        let heaviest =
            self.constraints().map(|constraint| model.weight(constraint)).max().unwrap_or(1) as f64;
        let mut prices = vec![f64::INFINITY; width];
        prices.extend(self.rows.iter().map(|row| match model.is_hard(row.constraint) {
            true => f64::INFINITY,
            false => (model.weight(row.constraint) as f64 / heaviest).max(1e-6),
        }));
        work.add(30 * self.rows.len());
        self.program.minimise_violation(&prices, work)?;
        let miss = |constraint: u32| {
            let rows = self.rows_of[constraint as usize].iter();
            (constraint, rows.map(|row| self.program.violation(width + row)).sum())
        };
        let soft = self.constraints().filter(|&constraint| !model.is_hard(constraint));
        Ok(soft.map(miss).filter(|miss| miss.1 > 0.0).collect())
    }

    /// About the least by which a constraint's rows are missed while the kept ones hold, if it is linear.
    pub fn least_loosening(&mut self, constraint: u32, work: &mut Work) -> Result<Option<f64>, Spent> {
        if !self.is_stated[constraint as usize] || !matches!(self.check(work)?, Answer::Likely) {
            return Ok(None);
        }
        self.set_margins(self.margin.min(MARGINS.1), 0.0, work);
        self.solve(work)?;
        self.keep(constraint, true);
        let variables =
            Vec::from_iter(self.rows_of[constraint as usize].iter().map(|row| self.columns.len() + row));
        let mut prices = vec![f64::INFINITY; self.columns.len() + self.rows.len()];
        variables.iter().for_each(|&variable| prices[variable] = 1.0);
        self.program.minimise_violation(&prices, work)?;
        let misses =
            variables.iter().map(|&variable| self.program.violation(variable) * self.program.unit(variable));
        Ok(misses.reduce(f64::max).filter(|miss| miss.is_normal()))
    }

    /// Moves the bounds of a linear constraint outward, until the next call moves them back.
    pub fn loosen(&mut self, constraint: u32, amount: &BigRational) -> Option<()> {
        self.is_stated[constraint as usize].then_some(())?;
        self.loosened = self.loosened.xor(Some(constraint));
        for &index in &self.rows_of[constraint as usize] {
            let row = &mut self.rows[index];
            let stated = row.stated.as_mut()?;
            let [low, high] = &mut stated.ends;
            low.iter_mut().for_each(|end| end.value -= amount);
            high.iter_mut().for_each(|end| end.value += amount);
            row.range = stated.outer_range();
            self.program.set_bounds(self.columns.len() + index, self.program_bounds(index));
        }
        Some(())
    }
}

//! Turns the linear program's point into one that is proved: a float point well inside, or else an exact vertex.

use maxncsp_interval::{Interval, Verdict};
use maxncsp_model::{Fraction, internal::Value};
use maxncsp_operators::Classifier;
use num_rational::BigRational;

use super::{Conflict, Polyhedron, Row};
use crate::relax::{
    is_finite,
    lifting::Fractions,
    simplex::Outcome,
    work::{Spent, Work},
};

/// How far inside the rows a float point is sought, as shares of their size.
const DEPTHS: [f64; 3] = [1e-2, 1e-5, 1e-8];

/// A point of the domain at which the hard constraints are proved, and those in `held`.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    /// The nearest floats, and the point itself if it is not those.
    pub point: Vec<f64>,
    pub exact: Option<Vec<Fraction>>,
    pub held: Vec<u32>,
}

pub(crate) enum Found<T> {
    Point(T),
    Conflict(Conflict),
    Nothing,
}

impl Polyhedron<'_> {
    /// Looks for a point of the kept constraints. What it finds may miss those that the rows do not fully describe.
    pub fn witness(&mut self, work: &mut Work) -> Result<Found<Witness>, Spent> {
        let mut fallback = None;
        for depth in DEPTHS.into_iter().take(if self.is_flat() { 0 } else { usize::MAX }) {
            self.set_margins(self.margin, depth, work);
            let outcome = self.solve(work);
            self.set_margins(self.margin, 0.0, work);
            if outcome? == Outcome::Solved {
                let coordinate = |(axis, side): (usize, &Interval)| {
                    self.in_model(Interval::point(self.coordinate(axis))).mid().max(side.lo()).min(side.hi())
                        + 0.0
                };
                let point = Vec::from_iter(self.model.domain().iter().enumerate().map(coordinate));
                let sides = Vec::from_iter(point.iter().copied().map(Interval::point));
                let Some(held) = self.holding(&sides, |id| self.is_well_inside(id, &sides), work) else {
                    continue;
                };
                let is_held = |constraint: u32| {
                    !self.is_kept[constraint as usize] || held.binary_search(&constraint).is_ok()
                };
                let is_whole = self.constraints().all(is_held);
                fallback = Some(Witness { point, exact: None, held });
                if is_whole {
                    return Ok(fallback.map_or(Found::Nothing, Found::Point));
                }
            }
        }
        if self.is_logarithmic {
            return Ok(fallback.map_or(Found::Nothing, Found::Point));
        }
        if self.solve(work)? == Outcome::Solved && !self.is_curved() {
            self.program.move_to_vertex(work)?;
        }
        let exact = match self.find_exact_point(work)? {
            Found::Point(point) => self.exact_witness(&point, work)?,
            Found::Conflict(conflict) => return Ok(Found::Conflict(conflict)),
            Found::Nothing => None,
        };
        let best = exact.into_iter().chain(fallback).max_by_key(|witness| self.model.weigh(&witness.held));
        Ok(best.map_or(Found::Nothing, Found::Point))
    }

    /// The constraints that intervals or else `is_proved` prove at a point, ascending. `None` if a hard one is
    /// kept and not proved.
    fn holding(
        &self,
        sides: &[Interval],
        mut is_proved: impl FnMut(u32) -> bool,
        work: &mut Work,
    ) -> Option<Vec<u32>> {
        let (all, mut held) = (Vec::from_iter(0..self.model.len()), Vec::new());
        Classifier::new(self.model).classify(sides, &all, |constraint, verdict| {
            let is_in_doubt = verdict == Verdict::Undecided || self.loosened == Some(constraint);
            let holds = verdict == Verdict::HoldsEverywhere || (is_in_doubt && is_proved(constraint));
            held.extend(holds.then_some(constraint));
        });
        work.done += Self::setup_work(self.model) / 16;
        held.sort_unstable();
        let mut hard = all.iter().take_while(|&&constraint| self.model.is_hard(constraint));
        hard.all(|constraint| !self.is_kept[*constraint as usize] || held.binary_search(constraint).is_ok())
            .then_some(held)
    }

    /// Whether a box lies strictly within the rows of a linear constraint, which may have been loosened.
    fn is_well_inside(&self, constraint: u32, sides: &[Interval]) -> bool {
        let is_inside = |row: &Row| {
            let value = row
                .terms
                .iter()
                .fold(Interval::ZERO, |sum, &(axis, entry)| sum + entry * sides[axis as usize]);
            row.range.lo().next_up() < value.lo() && value.hi() < row.range.hi().next_down()
        };
        self.is_stated[constraint as usize]
            && self.rows_of[constraint as usize].iter().all(|&row| is_inside(&self.rows[row]))
    }

    fn exact_witness(&self, point: &Fractions, work: &mut Work) -> Result<Option<Witness>, Spent> {
        let mut exact = Vec::new();
        for numerator in &point.numerators[..self.model.domain().len()] {
            work.spend(200 + (numerator.bits() * (10 + point.denominator.bits() / 32)) as usize)?;
            exact.push(Fraction::from(BigRational::new(numerator.clone(), point.denominator.clone())));
        }
        let sides = Vec::from_iter(exact.iter().map(Fraction::enclosure));
        if !sides
            .iter()
            .zip(&self.columns)
            .all(|(side, domain)| is_finite(*side) && side.is_subset_of(*domain))
        {
            return Ok(None);
        }
        let values = Vec::from_iter(exact.iter().cloned().map(Value::Exact));
        let is_proved = |constraint: u32| match &self.rows_of[constraint as usize][..] {
            rows if self.is_stated[constraint as usize] => rows.iter().all(|&row| {
                let variable = self.columns.len() + row;
                self.exact_row(variable).admits(&self.activity(variable, point))
            }),
            _ => self.model.exact_verdict(constraint, &values) == Verdict::HoldsEverywhere,
        };
        let held = self.holding(&sides, is_proved, work);
        let floats = exact.iter().map(Fraction::to_f64).collect();
        let exact = Some(exact).filter(|_| !sides.iter().all(|side| side.is_point()));
        Ok(held.map(|held| Witness { point: floats, exact, held }))
    }
}

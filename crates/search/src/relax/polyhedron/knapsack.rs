//! Strengthens a conflict to an inequality that says how much must be given up, so that constraints which compete
//! for one resource are not refuted one combination at a time.
//!
//! A row that is given up still cannot be missed by more than the domain allows. So the multiples of those misses must
//! add up to the amount by which the conflict fails. Rows that draw on the same residual join the sum.

use std::collections::BTreeMap;

use maxncsp_interval::Interval;

use super::{Conflict, Multiple, Polyhedron, Row};
use crate::relax::work::Work;

/// Multiples fall short of cancelling by this share, so that rounding leaves the sign of a residual alone.
const SHY: f64 = 1.0 - 1e-10;

/// At every point that satisfies the hard constraints, the shares of the soft ones that fail add up to `least` or more.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cut {
    pub shares: Vec<(u32, f64)>,
    pub least: f64,
}

impl Polyhedron<'_> {
    /// The cuts that follow from a conflict. The first says that one of its soft constraints fails.
    pub fn cuts(&self, conflict: &Conflict, work: &mut Work) -> Vec<Cut> {
        let soft = conflict.constraints.iter().filter(|&&constraint| !self.model.is_hard(constraint));
        let mut cuts = vec![Cut { shares: soft.map(|&constraint| (constraint, 1.0)).collect(), least: 1.0 }];
        if let Some(knapsack) = self.knapsack(conflict, work)
            && let Some(largest) = knapsack
                .shares
                .iter()
                .map(|share| share.1)
                .filter(|&share| share < 0.999 * knapsack.least)
                .reduce(f64::max)
        {
            // Chvátal's rounding, which counts the constraints if their shares are equal.
            let ratio = |amount: f64| Interval::point(amount) / Interval::point(largest * (2.0 - SHY));
            let shares =
                knapsack.shares.iter().map(|&(constraint, share)| (constraint, ratio(share).hi().ceil()));
            let rounded = Cut { shares: shares.collect(), least: ratio(knapsack.least).lo().ceil() };
            cuts.extend([rounded, knapsack].into_iter().filter(|cut| cut.least < 1e9));
        }
        cuts
    }

    /// The most by which a multiple of a row passes the same multiple of its bound, anywhere on the domain.
    fn worst_miss(&self, row: &Row, multiple: f64) -> f64 {
        let activity = row
            .terms
            .iter()
            .fold(Interval::ZERO, |sum, &(column, entry)| sum + entry * self.columns[column as usize]);
        let bound = Interval::point(if multiple > 0.0 { row.range.hi() } else { row.range.lo() });
        Some(Interval::point(multiple) * (activity - bound))
            .filter(|miss| !miss.is_empty())
            .map_or(f64::INFINITY, |miss| miss.hi().max(0.0))
    }

    fn knapsack(&self, conflict: &Conflict, work: &mut Work) -> Option<Cut> {
        let mut sum = Sum {
            residuals: vec![Interval::ZERO; self.columns.len()],
            bound: Interval::ZERO,
            shares: BTreeMap::new(),
        };
        let place =
            |multiple: &Multiple| (self.rows_of[multiple.constraint as usize][multiple.row], multiple.factor);
        let multiples = Vec::from_iter(conflict.multiples.iter().map(place));
        let is_bounded = |&(row, multiple): &(usize, f64)| {
            work.add(10 * self.rows[row].terms.len());
            !self.model.is_hard(self.rows[row].constraint)
                && self.worst_miss(&self.rows[row], multiple).is_finite()
        };
        let bounded = Vec::from_iter(multiples.iter().map(is_bounded));
        if !bounded.contains(&true) {
            return None;
        }
        for (&(row, multiple), is_bounded) in multiples.iter().zip(bounded) {
            self.add_to(&mut sum, &self.rows[row], if is_bounded { SHY * multiple } else { multiple });
        }
        work.add(30 * self.rows.len() + 10 * self.columns.len());
        let soft = self.rows.iter().filter(|row| !self.model.is_hard(row.constraint));
        for (row, sign) in soft.flat_map(|row| [(row, -1.0), (row, 1.0)]) {
            let room = |&(column, entry): &(u32, Interval)| {
                Some(-sum.residuals[column as usize].mid() / (sign * entry.mid())).filter(|room| *room > 1e-6)
            };
            let room = row.terms.iter().try_fold(f64::INFINITY, |least, term| Some(least.min(room(term)?)));
            if let Some(multiple) = room.map(|room| sign * room * SHY).filter(|multiple| multiple.is_finite())
                && (f64::MIN_POSITIVE..f64::MAX).contains(&self.worst_miss(row, multiple))
            {
                self.add_to(&mut sum, row, multiple);
            }
        }
        let excess = sum
            .residuals
            .iter()
            .zip(&self.columns)
            .fold(-sum.bound, |sum, (&residual, &side)| sum + residual * side);
        let least = Some(excess.lo()).filter(|least| (1e-100..1e100).contains(least))?;
        let share = |(constraint, share): (u32, f64)| (constraint, share.min(least));
        Some(Cut { shares: sum.shares.into_iter().filter(|share| share.1 > 0.0).map(share).collect(), least })
    }

    fn add_to(&self, sum: &mut Sum, row: &Row, multiple: f64) {
        let factor = Interval::point(multiple);
        for &(column, entry) in &row.terms {
            sum.residuals[column as usize] += factor * entry;
        }
        sum.bound += factor * row.range;
        if !self.model.is_hard(row.constraint) {
            let share = sum.shares.entry(row.constraint).or_insert(0.0);
            *share = (*share + self.worst_miss(row, multiple)).next_up();
        }
    }
}

/// Multiples of rows, added up: the coefficient of each column, the bound, and what each constraint can add to that.
struct Sum {
    residuals: Vec<Interval>,
    bound: Interval,
    shares: BTreeMap<u32, f64>,
}

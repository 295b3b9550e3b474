//! Proves how far a variable can go, from the multiples of rows that the linear program suggests.
//!
//! The variable is those multiples and a residual, which the domain bounds. Where a column is unbounded its residual
//! must vanish, which floats do not achieve. The true multiples are then enclosed, or else computed exactly.

use maxncsp_interval::Interval;

use super::{Conflict, Polyhedron, verified};
use crate::relax::{
    simplex::{Outcome, Push},
    work::{Spent, Work},
};

/// Enclosing takes cubic time, so fractions come first for more rows than this, and are all that is tried for many.
const ENCLOSED_ROWS: (usize, usize) = (40, 800);
/// For the end of a range: the margin, how far a convex constraint may be missed, and the rounds of tangents.
const RANGE_MARGIN: f64 = 1e-6;
const RANGE_SLACK: f64 = 1e-4;
const RANGE_ROUNDS: usize = 60;
/// How many times further than its value an unbounded variable is pushed, so that tangents can be taken there.
const RANGE_REACH: f64 = 1e4;

type Multiples = [(usize, f64)];

impl Polyhedron<'_> {
    /// Proves what the linear program found when it could not push a variable to its bound.
    pub(super) fn prove_conflict(&mut self, push: Push, work: &mut Work) -> Result<Option<Conflict>, Spent> {
        let multiples = self.program.resistance(push, work)?;
        let needed = (Interval::point(push.sign()) * self.range(push.variable)).lo();
        let by_intervals =
            |most: f64| (most < needed).then(|| self.conflict(push, multiples.iter().copied()));
        if let Some(conflict) = by_intervals(self.most_by_floats(push, &multiples, work)) {
            return Ok(Some(conflict));
        }
        let is_small = multiples.len() <= ENCLOSED_ROWS.0;
        if is_small && let Some(conflict) = by_intervals(self.most_by_enclosure(push, &multiples, work)?) {
            return Ok(Some(conflict));
        }
        let active_rows =
            self.program.active().iter().copied().filter(|&variable| self.row(variable).is_some());
        // A multiple that looked like rounding may be needed.
        let supports = [Vec::from_iter(multiples.iter().map(|multiple| multiple.0)), active_rows.collect()];
        for support in &supports[..1 + usize::from(supports[1].len() > supports[0].len())] {
            if let Some(most) = self.most_exactly(push, support, work)?
                && self.falls_short(push, &most)
            {
                return Ok(Some(self.conflict(push, most.multiples.into_iter())));
            }
        }
        Ok(if is_small { None } else { by_intervals(self.most_by_enclosure(push, &multiples, work)?) })
    }

    /// Widens `hull` to hold every point at which the kept constraints hold. An axis that the allowance does not
    /// suffice for takes its whole domain.
    pub fn widen(&mut self, hull: &mut [Interval], work: &mut Work) {
        self.set_margins(self.margin.min(RANGE_MARGIN), 0.0, work);
        for (axis, side) in hull.iter_mut().enumerate() {
            let (column, domain) = (self.columns[axis], self.model.domain()[axis]);
            let mut end = |is_up: bool, is_reached: bool, limit: f64| match is_reached {
                true => limit,
                false => self.extreme(Push { variable: axis, is_up }, work).unwrap_or(limit),
            };
            let low = end(false, side.lo() == domain.lo(), column.lo());
            let high = end(true, side.hi() == domain.hi(), column.hi());
            *side = side.hull(self.in_model(Interval::new(low.min(high), high.max(low))).intersect(domain));
        }
    }

    /// A value that a column does not pass while the kept constraints hold.
    fn extreme(&mut self, push: Push, work: &mut Work) -> Result<f64, Spent> {
        let (axis, domain) = (push.variable, self.columns[push.variable]);
        let limit = if push.is_up { domain.hi() } else { domain.lo() };
        if self.is_curved() {
            self.prune_tangents(work);
            let reach = RANGE_REACH * self.coordinate(axis).abs().max(1.0);
            self.program.set_bounds(axis, (domain.lo().max(-reach), domain.hi().min(reach)));
        }
        let outcome = self.push_through_tangents(push, work);
        self.program.set_bounds(axis, (domain.lo(), domain.hi()));
        if outcome? != Outcome::Solved || self.program.stance(axis).is_some() {
            return Ok(limit);
        }
        let multiples = self.program.resistance(push, work)?;
        let support = Vec::from_iter(multiples.iter().map(|multiple| multiple.0));
        let mut most = self.most_by_floats(push, &multiples, work);
        if most.is_infinite() && multiples.len() <= ENCLOSED_ROWS.0 {
            most = self.most_by_enclosure(push, &multiples, work)?;
        }
        if most.is_infinite() {
            most = self.most_exactly(push, &support, work)?.map_or(most, |most| most.rounded_up());
        }
        if most.is_infinite() && multiples.len() > ENCLOSED_ROWS.0 {
            most = self.most_by_enclosure(push, &multiples, work)?;
        }
        Ok((push.sign() * most).max(domain.lo()).min(domain.hi()) + 0.0)
    }

    fn push_through_tangents(&mut self, push: Push, work: &mut Work) -> Result<Outcome, Spent> {
        let mut rounds = 0..RANGE_ROUNDS;
        loop {
            let outcome = match self.program.solve(work)? {
                Outcome::Solved => self.program.push(push, work)?,
                failure => failure,
            };
            if outcome != Outcome::Solved
                || rounds.next().is_none()
                || !self.add_tangents(RANGE_SLACK, work)?
            {
                return Ok(outcome);
            }
        }
    }

    /// The terms of the pushed variable, negated if it is pushed down.
    fn pushed_terms(&self, push: Push) -> Vec<(u32, Interval)> {
        let sign = Interval::point(push.sign());
        match self.row(push.variable) {
            Some(row) => row.terms.iter().map(|&(column, entry)| (column, sign * entry)).collect(),
            None => vec![(push.variable as u32, sign)],
        }
    }

    fn terms(&self, variable: usize) -> &[(u32, Interval)] {
        &self.rows[variable - self.columns.len()].terms
    }

    /// An upper bound on the pushed variable, from any multiples. Their residual is known to be 0 on `pinned`.
    fn most(
        &self,
        push: Push,
        multiples: impl Iterator<Item = (usize, Interval)>,
        pinned: &[u32],
        work: &mut Work,
    ) -> f64 {
        let (mut residuals, mut most) = (vec![Interval::ZERO; self.columns.len()], Interval::ZERO);
        self.pushed_terms(push).into_iter().for_each(|(column, entry)| residuals[column as usize] = entry);
        for (variable, multiple) in multiples {
            most += multiple * self.range(variable);
            for &(column, entry) in self.terms(variable) {
                residuals[column as usize] -= multiple * entry;
            }
            work.add(20 + 8 * self.terms(variable).len());
        }
        pinned.iter().for_each(|&column| residuals[column as usize] = Interval::ZERO);
        work.add(100 + 2 * residuals.len());
        let rest = residuals.iter().zip(&self.columns).filter(|(residual, _)| **residual != Interval::ZERO);
        let most = rest.fold(most, |most, (&residual, &side)| most + residual * side);
        // An empty interval is what became of a float that was not a number.
        if most.is_empty() { f64::INFINITY } else { most.hi() }
    }

    fn most_by_floats(&self, push: Push, multiples: &Multiples, work: &mut Work) -> f64 {
        self.most(
            push,
            multiples.iter().map(|&(variable, multiple)| (variable, Interval::point(multiple))),
            &[],
            work,
        )
    }

    /// The columns of these rows, and of the pushed variable, that are not active: there the residual should vanish.
    pub(super) fn pinned_columns(&self, push: Push, support: impl Iterator<Item = usize>) -> Vec<u32> {
        let mut columns = Vec::from_iter(self.pushed_terms(push).iter().map(|term| term.0));
        columns.extend(support.flat_map(|variable| self.terms(variable)).map(|term| term.0));
        columns.retain(|&column| self.program.stance(column as usize).is_none());
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// The same bound from an enclosure of the multiples whose residual vanishes, if there is one for each column.
    fn most_by_enclosure(&self, push: Push, multiples: &Multiples, work: &mut Work) -> Result<f64, Spent> {
        let pinned = self.pinned_columns(push, multiples.iter().map(|multiple| multiple.0));
        if pinned.len() != multiples.len() || pinned.len() > ENCLOSED_ROWS.1 {
            return Ok(f64::INFINITY);
        }
        let on_pinned = |terms: &[(u32, Interval)]| {
            let place =
                |&(column, entry): &(u32, Interval)| Some((pinned.binary_search(&column).ok()?, entry));
            Vec::from_iter(terms.iter().filter_map(place))
        };
        let vectors = Vec::from_iter(multiples.iter().map(|multiple| on_pinned(self.terms(multiple.0))));
        let guess = Vec::from_iter(multiples.iter().map(|multiple| multiple.1));
        let enclosed = verified::enclose(&vectors, &on_pinned(&self.pushed_terms(push)), &guess, work)?;
        let variables = multiples.iter().map(|multiple| multiple.0);
        Ok(enclosed.map_or(f64::INFINITY, |enclosed| self.most(push, variables.zip(enclosed), &pinned, work)))
    }
}

//! Computes the linear program's vertex in fractions.
//!
//! A vertex that misses a row by less than floats can see is refined, as Gleixner, Steffy and Wolter do: the program
//! is solved again around it, magnified. That ends in a better vertex or in a conflict.

use maxncsp_interval::Interval;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::{
    Found, Polyhedron, Row,
    exact::{common_denominator, fraction},
};
use crate::relax::{
    lifting::{self, Equation, Fractions},
    simplex::{Bounds, FREE, Outcome, Stance},
    work::{Spent, Work},
};

const MOST_REFINEMENTS: usize = 12;
/// What is left of the margin of strict bounds after it has caused a conflict.
const MARGIN_FALL: f64 = 1e-9;
/// A magnified bound that is further off than this would only spoil the rounding.
const FAR: f64 = 1e30;

/// The value to which each active variable is set.
type Settings = FxHashMap<usize, BigRational>;

impl Polyhedron<'_> {
    /// A variable's value at a point, not reduced.
    pub(super) fn activity(&self, variable: usize, point: &Fractions) -> BigRational {
        let row = self.exact_row(variable);
        BigRational::new_raw(point.dot(&row.terms), &row.denominator * &point.denominator)
    }

    /// Whether a variable has bounds that can be checked in fractions.
    fn is_checked(&self, variable: usize) -> bool {
        match self.row(variable) {
            Some(row) => row.stated.is_some() && self.is_kept[row.constraint as usize],
            None => variable < self.model.domain().len(),
        }
    }

    /// A point of the domain that satisfies the stated rows that are kept, starting from the program's vertex.
    pub(super) fn find_exact_point(&mut self, work: &mut Work) -> Result<Found<Fractions>, Spent> {
        let (margin, mut is_magnified) = (self.margin, false);
        let found = self.refine(&mut is_magnified, work);
        self.margin = margin;
        if is_magnified {
            let bounds = |variable: usize| match variable.checked_sub(self.columns.len()) {
                Some(row) => self.program_bounds(row),
                None => (self.columns[variable].lo(), self.columns[variable].hi()),
            };
            self.rebound(Vec::from_iter((0..self.columns.len() + self.rows.len()).map(bounds)));
        }
        found
    }

    fn refine(&mut self, is_magnified: &mut bool, work: &mut Work) -> Result<Found<Fractions>, Spent> {
        let (mut settings, mut has_shrunk) = (Settings::default(), false);
        let variables = 0..self.columns.len() + self.rows.len();
        for _ in 0..MOST_REFINEMENTS {
            let setting = |&variable: &usize| (variable, self.setting(variable, settings.get(&variable)));
            settings = self.program.active().iter().map(setting).collect();
            let Some(point) = self.vertex(&settings, work)? else { break };
            let mut values = Vec::new();
            for variable in variables.clone() {
                work.spend((4 + self.row(variable).map_or(8, |row| row.terms.len())) * point.term_work())?;
                values.push(self.is_checked(variable).then(|| self.activity(variable, &point)));
            }
            let holds = |variable: usize| {
                values[variable].as_ref().is_none_or(|value| self.exact_row(variable).admits(value))
            };
            if variables.clone().all(holds) {
                return Ok(Found::Point(point));
            }
            work.spend(values.len() * 20 * point.term_work())?;
            let gaps = Vec::from_iter(
                variables.clone().map(|variable| self.gaps(variable, values[variable].as_ref())),
            );
            let miss = |(variable, gaps): (usize, &Bounds)| gaps.0.max(-gaps.1) / self.program.unit(variable);
            let worst = gaps.iter().enumerate().map(miss).fold(1e-200, f64::max);
            let magnified = |gap: f64| if gap.is_finite() { (gap / worst).clamp(-FAR, FAR) } else { gap };
            self.rebound(gaps.into_iter().map(|(low, high)| (magnified(low), magnified(high))).collect());
            *is_magnified = true;
            if let Outcome::Infeasible(push) = self.program.solve(work)? {
                if let Some(conflict) = self.prove_conflict(push, work)? {
                    return Ok(Found::Conflict(conflict));
                }
                let is_strict = |row: &Row| row.stated.is_some() && row.is_open.contains(&true);
                if std::mem::replace(&mut has_shrunk, true) && !self.rows.iter().any(is_strict) {
                    break;
                }
                self.margin *= MARGIN_FALL;
            }
        }
        Ok(Found::Nothing)
    }

    /// Sets all bounds of the program, and leaves each active variable on the same one.
    fn rebound(&mut self, bounds: Vec<Bounds>) {
        for (variable, bounds) in bounds.into_iter().enumerate() {
            let stance = self.program.stance(variable);
            self.program.set_bounds(variable, bounds);
            stance.into_iter().for_each(|stance| self.program.place(variable, stance));
        }
    }

    /// A variable's low or high end, less its margin.
    fn inner_end(&self, variable: usize, is_high: bool) -> Option<BigRational> {
        let end = self.exact_row(variable).ends[usize::from(is_high)].clone()?.value;
        match variable
            .checked_sub(self.columns.len())
            .map_or(0.0, |row| self.insets(row)[usize::from(is_high)])
        {
            0.0 => Some(end),
            inset => Some(end + fraction(if is_high { -inset } else { inset })),
        }
    }

    /// The exact value of an active variable. One that is on no checked bound stays where it was.
    fn setting(&self, variable: usize, before: Option<&BigRational>) -> BigRational {
        let stance = self
            .program
            .stance(variable)
            .filter(|&stance| stance != Stance::Between && self.is_checked(variable));
        let end = stance.and_then(|stance| self.inner_end(variable, stance == Stance::High));
        end.or_else(|| before.cloned()).unwrap_or_else(|| fraction(self.program.value(variable)))
    }

    /// How far a variable's bounds lie from its value. One that is not checked stays as it is if it is active.
    fn gaps(&self, variable: usize, value: Option<&BigRational>) -> Bounds {
        let Some(value) = value else {
            let is_held = self.program.stance(variable).is_some() && self.range(variable) != Interval::ENTIRE;
            return if is_held { (0.0, 0.0) } else { FREE };
        };
        let gap = |end: BigRational| {
            let difference = end.numer() * value.denom() - value.numer() * end.denom();
            BigRational::new_raw(difference, end.denom() * value.denom()).to_f64()
        };
        let [low, high] = [false, true].map(|is_high| self.inner_end(variable, is_high).and_then(gap));
        (low.unwrap_or(FREE.0), high.unwrap_or(FREE.1))
    }

    /// The point at which the active variables have these values.
    fn vertex(&self, settings: &Settings, work: &mut Work) -> Result<Option<Fractions>, Spent> {
        let active = self.program.active();
        let common = common_denominator(active.iter().map(|variable| &settings[variable]));
        let equation = |variable: &usize| {
            let (row, value) = (self.exact_row(*variable), &settings[variable]);
            Equation {
                terms: row.terms.clone(),
                right: value.numer() * (&common / value.denom()) * &row.denominator,
            }
        };
        let equations = Vec::from_iter(active.iter().map(equation));
        work.spend(1_500 * active.len())?;
        let scaled = lifting::solve(&Vec::from_iter(&equations), active.len(), work)?;
        Ok(scaled.map(|point| Fractions { denominator: point.denominator * common, ..point }))
    }
}

//! Rows in whole numbers, and bounds that are proved from them with no rounding.

use std::{borrow::Cow, cmp::Ordering, collections::BTreeMap};

use maxncsp_interval::{Interval, Relation};
use maxncsp_model::{Fraction, internal::LinearComparison};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Polyhedron;
use crate::relax::{
    lifting::{self, Equation},
    simplex::Push,
    work::{Spent, Work},
};

#[derive(Clone, Debug)]
pub(super) struct End {
    pub value: BigRational,
    pub is_strict: bool,
}

/// `terms / denominator`, between a low end and a high one.
#[derive(Clone, Debug)]
pub(super) struct ExactRow {
    pub terms: Vec<(u32, BigInt)>,
    pub denominator: BigInt,
    pub ends: [Option<End>; 2],
}

/// `BigRational`'s own order runs through a continued fraction. Neither need be reduced.
pub(super) fn compare(a: &BigRational, b: &BigRational) -> Ordering {
    (a.numer() * b.denom()).cmp(&(b.numer() * a.denom()))
}

pub(super) fn common_denominator<'f>(fractions: impl Iterator<Item = &'f BigRational>) -> BigInt {
    let join =
        |common: BigInt, next: &BigInt| if (&common % next).is_zero() { common } else { common.lcm(next) };
    fractions.map(BigRational::denom).fold(BigInt::one(), join)
}

/// Infinity counts as 0.
pub(super) fn fraction(float: f64) -> BigRational {
    BigRational::from_float(float).unwrap_or_default()
}

fn enclosure(value: &BigRational) -> Interval {
    Fraction::from(value.clone()).enclosure()
}

impl ExactRow {
    fn new(terms: &[(usize, BigRational)], ends: [Option<End>; 2]) -> Self {
        let denominator = common_denominator(terms.iter().map(|term| &term.1));
        let whole = |(column, entry): &(usize, BigRational)| {
            (*column as u32, entry.numer() * (&denominator / entry.denom()))
        };
        Self { terms: terms.iter().map(whole).collect(), denominator, ends }
    }

    fn from_floats(terms: &[(u32, f64)], range: Interval) -> Self {
        let end = |end| Some(End { value: BigRational::from_float(end)?, is_strict: false });
        let terms = Vec::from_iter(terms.iter().map(|&(column, entry)| (column as usize, fraction(entry))));
        Self::new(&terms, [end(range.lo()), end(range.hi())])
    }

    /// The rows of one constraint, each with its coefficients as intervals. A band becomes one row.
    pub fn from_comparisons(comparisons: Vec<LinearComparison>) -> Vec<(Vec<(u32, Interval)>, Self)> {
        let mut rows: Vec<(Vec<_>, [Option<End>; 2])> = Vec::new();
        for LinearComparison { terms, relation, bound } in comparisons {
            let end = End { value: bound, is_strict: matches!(relation, Relation::Lt | Relation::Gt) };
            let has = |relations: [Relation; 2]| (!relations.contains(&relation)).then(|| end.clone());
            let ends = [has([Relation::Lt, Relation::Le]), has([Relation::Gt, Relation::Ge])];
            let is_room = |low: &End, high: &End| compare(&low.value, &high.value).is_lt();
            match (rows.last_mut().filter(|last| last.0 == terms).map(|last| &mut last.1), &ends) {
                (Some([Some(low), high @ None]), [None, Some(new)]) if is_room(low, new) => *high = Some(end),
                (Some([low @ None, Some(high)]), [Some(new), None]) if is_room(new, high) => *low = Some(end),
                _ => rows.push((terms, ends)),
            }
        }
        let enclosed = |(column, entry): &(usize, BigRational)| (*column as u32, enclosure(entry));
        rows.into_iter()
            .map(|(terms, ends)| (terms.iter().map(enclosed).collect(), Self::new(&terms, ends)))
            .collect()
    }

    pub fn outer_range(&self) -> Interval {
        let [low, high] = self.ends.each_ref().map(|end| end.as_ref().map(|end| enclosure(&end.value)));
        Interval::new(low.map_or(f64::NEG_INFINITY, Interval::lo), high.map_or(f64::INFINITY, Interval::hi))
    }

    pub fn strict_ends(&self) -> [bool; 2] {
        self.ends.each_ref().map(|end| end.as_ref().is_some_and(|end| end.is_strict))
    }

    pub fn is_equality(&self) -> bool {
        matches!(&self.ends, [Some(low), Some(high)] if low.value.numer() == high.value.numer() && low.value.denom() == high.value.denom())
    }

    pub fn admits(&self, value: &BigRational) -> bool {
        let is_within = |(end, outside): (&Option<End>, Ordering)| {
            end.as_ref().is_none_or(|end| match compare(value, &end.value) {
                Ordering::Equal => !end.is_strict,
                order => order != outside,
            })
        };
        self.ends.iter().zip([Ordering::Less, Ordering::Greater]).all(is_within)
    }
}

/// An upper bound on a pushed variable, and the multiples of rows that prove it.
pub(super) struct Most {
    end: End,
    pub multiples: Vec<(usize, f64)>,
}

impl Most {
    pub fn rounded_up(&self) -> f64 {
        enclosure(&self.end.value.reduced()).hi()
    }
}

impl Polyhedron<'_> {
    /// A variable of the program in fractions. They are its true coefficients if `is_exact` says so.
    pub(super) fn exact_row(&self, variable: usize) -> Cow<'_, ExactRow> {
        let Some(row) = self.row(variable) else {
            return Cow::Owned(ExactRow::from_floats(&[(variable as u32, 1.0)], self.columns[variable]));
        };
        let rounded = || row.rounded.get_or_init(|| ExactRow::from_floats(&row.floats(), row.range));
        Cow::Borrowed(row.stated.as_ref().unwrap_or_else(rounded))
    }

    fn is_exact(&self, variable: usize) -> bool {
        self.row(variable)
            .is_none_or(|row| row.stated.is_some() || row.terms.iter().all(|term| term.1.is_point()))
    }

    /// Whether the bound keeps the variable from the end of its range that it is pushed toward.
    pub(super) fn falls_short(&self, push: Push, most: &Most) -> bool {
        self.exact_row(push.variable).ends[usize::from(!push.is_up)].as_ref().is_some_and(|end| {
            let needed = if push.is_up { end.value.clone() } else { -&end.value };
            let order = compare(&most.end.value, &needed);
            order.is_lt() || (order.is_eq() && (most.end.is_strict || end.is_strict))
        })
    }

    /// Bounds the pushed variable by the multiples of these rows whose residual vanishes off the active columns.
    pub(super) fn most_exactly(
        &self,
        push: Push,
        support: &[usize],
        work: &mut Work,
    ) -> Result<Option<Most>, Spent> {
        if !support.iter().chain([&push.variable]).all(|&variable| self.is_exact(variable)) {
            return Ok(None);
        }
        let pushed = self.exact_row(push.variable);
        let rows = Vec::from_iter(support.iter().map(|&variable| self.exact_row(variable)));
        let mut by_column: BTreeMap<u32, Equation> = BTreeMap::new();
        for (column, entry) in &pushed.terms {
            by_column.entry(*column).or_default().right = if push.is_up { entry.clone() } else { -entry };
        }
        for (row, index) in rows.iter().zip(0..) {
            row.terms.iter().for_each(|(column, entry)| {
                by_column.entry(*column).or_default().terms.push((index, entry.clone()))
            });
            work.spend(100 * row.terms.len())?;
        }
        let pinned = by_column.iter().filter(|(column, _)| self.program.stance(**column as usize).is_none());
        let Some(multiples) = lifting::solve(&Vec::from_iter(pinned.map(|entry| entry.1)), rows.len(), work)?
        else {
            return Ok(None);
        };

        // From here on nothing rests on what the multiples are. Each part is a whole multiple of an end.
        let mut parts: Vec<(BigInt, End)> = Vec::new();
        let mut add = |multiple: BigInt, ends: &[Option<End>; 2]| match multiple.is_zero() {
            true => Some(()),
            false => ends[usize::from(multiple.is_positive())].clone().map(|end| parts.push((multiple, end))),
        };
        let (scale, mut floats) = (&multiples.denominator * &pushed.denominator, Vec::new());
        for ((row, &variable), numerator) in rows.iter().zip(support).zip(&multiples.numerators) {
            if numerator.is_zero() {
                continue;
            }
            let multiple = numerator * &row.denominator;
            floats.push((
                variable,
                BigRational::new_raw(multiple.clone(), scale.clone()).to_f64().unwrap_or(0.0),
            ));
            if self.range(variable) == Interval::ENTIRE || add(multiple, &row.ends).is_none() {
                return Ok(None);
            }
        }
        for (&column, equation) in &by_column {
            work.spend((2 + equation.terms.len()) * multiples.term_work())?;
            let residual = &equation.right * &multiples.denominator - multiples.dot(&equation.terms);
            if !residual.is_zero() && add(residual, &self.exact_row(column as usize).ends).is_none() {
                return Ok(None);
            }
        }
        work.spend(parts.len() * (500 + multiples.term_work()))?;
        let common = common_denominator(parts.iter().map(|part| &part.1.value));
        let sum = parts
            .iter()
            .map(|(multiple, end)| multiple * (end.value.numer() * (&common / end.value.denom())))
            .sum();
        let end = End {
            value: BigRational::new_raw(sum, common * scale),
            is_strict: parts.iter().any(|part| part.1.is_strict),
        };
        Ok(Some(Most { end, multiples: floats }))
    }
}

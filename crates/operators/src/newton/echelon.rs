//! Linear equations, solved in fractions.

use std::collections::BTreeMap;

use maxncsp_model::internal::LinearComparison;
use num_rational::BigRational;
use num_traits::{One, Zero};

/// Elimination stops where a coefficient passes this size, which bounds its time.
const MOST_BITS: u64 = 4_096;

/// `Σ coefficient * variable = constant`, with no coefficient 0.
struct Row {
    terms: BTreeMap<usize, BigRational>,
    constant: BigRational,
}

/// How an equation stands to those before it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Implied,
    Contradicted,
    Independent,
    /// The numbers grew too large to tell.
    Unknown,
}

/// Independent equations, each solved for its lowest axis.
#[derive(Default)]
pub(super) struct Echelon {
    rows: BTreeMap<usize, Row>,
    pub work: u64,
}

impl Echelon {
    /// How the equation between a comparison's sides stands to these.
    pub fn test(&mut self, equation: &LinearComparison) -> Standing {
        self.reduce(equation).0
    }

    /// The same, and keeps it if it is independent.
    pub fn add(&mut self, equation: &LinearComparison) -> Standing {
        let (standing, mut row) = self.reduce(equation);
        if let (Standing::Independent, Some((axis, lead))) = (standing, row.terms.pop_first()) {
            row.terms.values_mut().chain([&mut row.constant]).for_each(|number| *number /= &lead);
            self.rows.insert(axis, row);
        }
        standing
    }

    /// Adds the equation that gives an axis this value.
    pub fn fix(&mut self, axis: usize, value: BigRational) {
        let (terms, relation) = (vec![(axis, BigRational::one())], maxncsp_interval::Relation::Eq);
        self.add(&LinearComparison { terms, relation, bound: value });
    }

    fn reduce(&mut self, equation: &LinearComparison) -> (Standing, Row) {
        let mut row =
            Row { terms: equation.terms.iter().cloned().collect(), constant: equation.bound.clone() };
        while let Some(first) = row.terms.first_entry() {
            let bits = first.get().numer().bits().max(first.get().denom().bits());
            let earlier = match self.rows.get(first.key()) {
                _ if bits > MOST_BITS => return (Standing::Unknown, row),
                None => return (Standing::Independent, row),
                Some(earlier) => earlier,
            };
            let factor = first.remove();
            row.constant -= &factor * &earlier.constant;
            for (&axis, coefficient) in &earlier.terms {
                let entry = row.terms.remove(&axis).unwrap_or_default() - &factor * coefficient;
                row.terms.extend((!entry.is_zero()).then_some((axis, entry)));
            }
            self.work += (1 + earlier.terms.len() as u64) * (1_000 + 40 * bits);
        }
        (if row.constant.is_zero() { Standing::Implied } else { Standing::Contradicted }, row)
    }

    /// The solution in which each axis that the equations leave free has its value in `point`.
    pub fn solve(&mut self, mut point: Vec<BigRational>) -> Vec<BigRational> {
        for (&axis, row) in self.rows.iter().rev() {
            point[axis] = row
                .terms
                .iter()
                .fold(row.constant.clone(), |rest, (&other, factor)| rest - factor * &point[other]);
            self.work += 1_000 * row.terms.len() as u64;
        }
        point
    }
}

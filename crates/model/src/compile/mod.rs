//! Compiles a model to a few tapes, each over the rows of a table.

mod chart;
mod isometry;
mod linearity;
mod lower;
mod norm;
mod normal;
mod parts;
mod polynomial;
mod projective;
mod rivals;
mod stated;
mod tape;

use std::sync::{Arc, OnceLock};

pub use chart::{Chart, Lifted, Shear, orthogonalise};
pub use isometry::Match;
use maxncsp_interval::{Interval, IntervalBox, with_default_float_mode};
pub use norm::{Norm, Reach};
pub use parts::Part;
pub use projective::{Projective, Units};
pub use rivals::Rivals;
use rustc_hash::FxHashMap;
pub use tape::{Band, Edge, Logic, Tape};

use self::{
    lower::{Fixed, Shape},
    stated::Stated,
};
use crate::{Condition, Expr, Model, Score};

/// A model as the operators and the search read it.
///
/// Its constraints are numbered from 0, tape by tape, the hard ones first; this is not the model's order.
/// Rows of weight 0 are left out. A domain bound that is no float adds a hard constraint, so a part of
/// [`domain`](Self::domain) on which all hard constraints hold lies in the true domain.
/// Weights are whole numbers of a unit, so that sums are exact.
#[derive(Clone, Debug)]
pub struct Compiled {
    domain: IntervalBox,
    tapes: Vec<Tape>,
    hard_count: u32,
    origins: Vec<u32>,
    weights: Vec<u128>,
    common_weight: Option<u128>,
    unit: i32,
    rivals: Vec<Rivals>,
    /// `None` once the constraints are rewritten in other variables.
    stated: Option<Stated>,
    lifted: OnceLock<Option<Arc<Lifted>>>,
}

/// The rows that one statement brings to a tape.
struct Member {
    fixed: Vec<Fixed>,
    /// The row in the statement, its number among the model's soft or hard constraints, and its weight.
    rows: Vec<(u32, u32, u128)>,
}

const DOMAIN_BOUND: u32 = u32::MAX;

impl Compiled {
    /// Compiles `model`. Statements that differ only in their constants share a tape.
    #[must_use]
    pub fn new(model: &Model) -> Self {
        with_default_float_mode(|| Self::compile(model))
    }

    fn compile(model: &Model) -> Self {
        let unit = model.unit();
        let mut groups: FxHashMap<(bool, Shape), (usize, Vec<Member>)> = FxHashMap::default();
        let mut quantities = rivals::Quantities::default();
        let mut join = |condition: &Condition, hard: bool, rows: Vec<(u32, u32, u128)>| {
            if let Some(&(_, origin, _)) = rows.first() {
                if origin != DOMAIN_BOUND {
                    quantities.add(condition, hard, rows.iter().map(|&(row, origin, _)| (row, origin)));
                }
                let (shape, fixed) = lower::lower(condition);
                let order = groups.len();
                groups.entry((hard, shape)).or_insert((order, Vec::new())).1.push(Member { fixed, rows });
            }
        };
        for (axis, variable) in model.variables().iter().enumerate() {
            let inexact = |bound: &Interval| !bound.is_point();
            let low = variable.low().filter(inexact).map(|low| Expr::variable(axis).ge(low));
            let high = variable.high().filter(inexact).map(|high| Expr::variable(axis).le(high));
            low.iter().chain(&high).for_each(|bound| join(bound, true, vec![(0, DOMAIN_BOUND, 0)]));
        }
        let mut counts = [0, 0];
        for constraint in model.constraints() {
            let (hard, rows) = (constraint.is_hard(), constraint.rows() as u32);
            let first = counts[usize::from(hard)];
            counts[usize::from(hard)] += rows;
            let weighed =
                (0..rows).map(|row| (row, first + row, constraint.weight(row as usize).units(unit).0));
            join(constraint.condition(), hard, weighed.filter(|&(.., weight)| hard || weight > 0).collect());
        }

        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.sort_unstable_by_key(|((hard, _), (order, _))| (!hard, *order));
        let (mut tapes, mut origins, mut weights, mut hard_count) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for ((hard, shape), (_, members)) in groups {
            tapes.push(Tape::new(shape, &members, origins.len() as u32));
            for member in &members {
                origins.extend(member.rows.iter().map(|&(_, origin, _)| origin));
                weights.extend(member.rows.iter().map(|&(.., weight)| weight));
            }
            if hard {
                hard_count = origins.len() as u32;
            }
        }
        let ids = std::cell::LazyCell::new(|| {
            (0..)
                .zip(&origins)
                .map(|(id, &origin)| ((id < hard_count, origin), id))
                .collect::<FxHashMap<_, _>>()
        });
        let rivals = quantities.into_rivals(|constraint| ids[&constraint]);
        drop(ids);
        let soft = &weights[hard_count as usize..];
        let first = soft.first().copied().unwrap_or(1);
        let common_weight = soft.iter().all(|&weight| weight == first).then_some(first);
        let stated = Some(Stated::new(model));
        Self {
            domain: model.domain(),
            tapes,
            hard_count,
            origins,
            weights,
            common_weight,
            unit,
            rivals,
            stated,
            lifted: OnceLock::new(),
        }
    }

    /// A box that holds the whole domain.
    #[must_use]
    pub fn domain(&self) -> &IntervalBox {
        &self.domain
    }

    /// The tapes, in the order of their constraints.
    #[doc(hidden)]
    #[must_use]
    pub fn tapes(&self) -> &[Tape] {
        &self.tapes
    }

    /// The groups of constraints that bound one quantity and conflict.
    #[doc(hidden)]
    #[must_use]
    pub fn rivals(&self) -> &[Rivals] {
        &self.rivals
    }

    /// The same constraints, with other weights above 0 for the soft ones.
    #[doc(hidden)]
    #[must_use]
    pub fn reweighted(&self, weight: impl Fn(u32) -> u128) -> Self {
        let weights = (0..self.len()).map(|id| if self.is_hard(id) { 0 } else { weight(id) }).collect();
        Self { weights, common_weight: None, lifted: OnceLock::new(), ..self.clone() }
    }

    /// The index of the tape that holds a constraint.
    #[doc(hidden)]
    #[must_use]
    pub fn tape_of(&self, constraint: u32) -> usize {
        self.tapes.partition_point(|tape| tape.constraints().end <= constraint)
    }

    /// Cuts a list of constraints into runs that each lie on one tape, given with its index.
    #[doc(hidden)]
    #[inline]
    pub fn runs<'c>(&self, mut constraints: &'c [u32]) -> impl Iterator<Item = (usize, &Tape, &'c [u32])> {
        std::iter::from_fn(move || {
            let index = self.tape_of(*constraints.first()?);
            let range = self.tapes[index].constraints();
            let length = match self.tapes.len() {
                1 => constraints.len(),
                _ => constraints.iter().take_while(|constraint| range.contains(constraint)).count(),
            };
            let run;
            (run, constraints) = constraints.split_at(length);
            Some((index, &self.tapes[index], run))
        })
    }

    /// The number of constraints, hard and soft.
    #[must_use]
    pub fn len(&self) -> u32 {
        self.origins.len() as u32
    }

    /// Whether there is no constraint.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.origins.is_empty()
    }

    /// Whether a constraint must hold.
    #[inline]
    #[must_use]
    pub fn is_hard(&self, constraint: u32) -> bool {
        constraint < self.hard_count
    }

    /// A constraint's weight in units; 0 if it is hard.
    #[inline]
    #[must_use]
    pub fn weight(&self, constraint: u32) -> u128 {
        self.weights[constraint as usize]
    }

    /// The total weight of some constraints, in units.
    #[must_use]
    pub fn weigh(&self, constraints: &[u32]) -> u128 {
        match self.common_weight {
            Some(weight) => weight * constraints.iter().filter(|&&c| !self.is_hard(c)).count() as u128,
            None => constraints.iter().map(|&constraint| self.weight(constraint)).sum(),
        }
    }

    /// The weight of all constraints, in units.
    #[doc(hidden)]
    #[must_use]
    pub fn total_weight(&self) -> u128 {
        let soft = u128::from(self.len() - self.hard_count);
        self.common_weight.map_or_else(|| self.weights.iter().sum(), |weight| weight * soft)
    }

    /// The number of hard constraints, which come first.
    #[doc(hidden)]
    #[must_use]
    pub fn hard_count(&self) -> u32 {
        self.hard_count
    }

    /// The weight of every soft constraint, if they all weigh the same.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn common_weight(&self) -> Option<u128> {
        self.common_weight
    }

    /// A soft constraint's place in [`Model::soft_rows`].
    #[must_use]
    pub fn soft_index(&self, constraint: u32) -> Option<usize> {
        (!self.is_hard(constraint)).then(|| self.origins[constraint as usize] as usize)
    }

    /// A hard constraint's place in [`Model::hard_rows`]; `None` for a domain bound too.
    #[must_use]
    pub fn hard_index(&self, constraint: u32) -> Option<usize> {
        let origin = self.origins[constraint as usize];
        (self.is_hard(constraint) && origin != DOMAIN_BOUND).then_some(origin as usize)
    }

    /// A number of units, as a score.
    #[must_use]
    pub fn score(&self, units: u128) -> Score {
        Score::new(units, self.unit)
    }

    /// The fewest units that reach `score`; saturating.
    #[doc(hidden)]
    #[must_use]
    pub fn units_at_least(&self, score: Score) -> u128 {
        score.units(self.unit).1
    }

    /// The most units that do not pass `score`; saturating.
    #[doc(hidden)]
    #[must_use]
    pub fn units_at_most(&self, score: Score) -> u128 {
        score.units(self.unit).0
    }
}

impl Compiled {
    /// A model whose `tapes` are `added` hard constraints, one on each, and then this one's in other terms.
    fn derived(&self, domain: IntervalBox, tapes: Vec<Tape>, added: usize) -> Self {
        Self {
            domain,
            tapes,
            hard_count: self.hard_count + added as u32,
            origins: [&vec![DOMAIN_BOUND; added], &self.origins[..]].concat(),
            weights: [&vec![0; added], &self.weights[..]].concat(),
            common_weight: self.common_weight,
            unit: self.unit,
            rivals: Vec::new(),
            stated: None,
            lifted: Default::default(),
        }
    }
}

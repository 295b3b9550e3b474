//! What an algorithm found, in the compiled model's terms, and its translation to a [`Solution`].

use maxncsp_interval::{Interval, IntervalBox, internal::touch};
use maxncsp_model::{Compiled, Fraction, internal::Chart};
use maxncsp_operators::Newton;
use rustc_hash::FxHashMap;

use super::{
    context::Context,
    held::Held,
    roots::{NearPoint, equalities},
};
use crate::{
    Algorithm, Goal, Near, Phase, Progress, Solution, Stats, Status, Witness,
    solution::{GapCause, SolutionParts},
};

/// The best point so far. It is proved to satisfy the hard constraints and `held`, which weighs `score`.
#[derive(Clone, Debug)]
pub(crate) struct Incumbent {
    pub point: Vec<f64>,
    /// The point itself, if those are only the floats nearest to it.
    pub exact: Option<Vec<Fraction>>,
    /// Or else a box that is proved to hold it. With either, nothing is proved of `point` itself.
    pub enclosure: Option<IntervalBox>,
    pub held: Held,
    pub score: u128,
    /// When the search took it.
    pub seconds: f64,
}

impl Incumbent {
    pub fn new(point: Vec<f64>, held: Held, score: u128) -> Self {
        Self { point, exact: None, enclosure: None, held, score, seconds: 0.0 }
    }
}

#[derive(Default)]
pub(crate) struct Findings {
    pub best: Option<Incumbent>,
    /// Further points of the level, in boundary boxes.
    pub roots: Vec<Incumbent>,
    pub near: Option<NearPoint>,
    /// `None` if no point can satisfy the hard constraints.
    pub upper: Option<u128>,
    /// A finite box that holds the best point, and in which none scores more than this.
    pub within: Option<(IntervalBox, u128)>,
    /// Sets of constraints in any order. They may repeat, go unused, and list hard constraints.
    pub subsets: Vec<Vec<u32>>,
    pub inner_sides: Vec<Interval>,
    pub inner_subsets: Vec<usize>,
    pub boundary_sides: Vec<Interval>,
    /// The constraints that keep the bracket open.
    pub blamed: Vec<u32>,
    pub gap_cause: Option<GapCause>,
    pub nodes: u64,
}

impl Findings {
    /// The inner boxes and then the boundary ones, in so many variables.
    pub fn boxes(&self, axes: usize) -> impl Iterator<Item = &[Interval]> {
        self.inner_sides.chunks(axes).chain(self.boundary_sides.chunks(axes))
    }

    /// At most so many boxes in the original variables that hold all of a chart's paving.
    pub fn original_islands(&self, chart: &Chart, most: usize) -> Vec<IntervalBox> {
        let originals = self.boxes(chart.region().len()).map(|sides| chart.original(sides));
        let originals = Vec::from_iter(originals.filter(|sides| !sides.is_empty()));
        super::islands(originals.iter().map(|sides| &sides[..]).collect(), most)
    }

    /// The state of a paving with so many boxes. Its time is for the reporter to fill in.
    pub fn progress(&self, model: &Compiled, boxes: usize) -> Progress {
        let lower = self.best.as_ref().map(|best| model.score(best.score));
        let upper = self.upper.map(|units| model.score(units));
        Progress { phase: Phase::Paving, lower, upper, nodes: self.nodes, boxes, seconds: 0.0 }
    }

    pub fn into_solution(mut self, Context { model, settings, limits, statistics }: Context) -> Solution {
        let goal = settings.goal();
        let lower = self.best.as_ref().map(|best| best.score);
        let upper = self.upper.max(lower);
        let status = match limits.reason() {
            _ if upper.is_none() => Status::Infeasible,
            Some(_) => Status::Stopped,
            None if lower == upper => Status::Optimal,
            None => Status::Gap,
        };
        let level = match goal {
            Goal::AtLeast(score) => Some(score),
            _ => goal.level(model, lower).map(|units| model.score(units)),
        };

        let mut indices = FxHashMap::default();
        let mut intern = |constraints: &[u32]| {
            let next = indices.len();
            *indices.entry(ascending(constraints, |constraint| model.soft_index(constraint))).or_insert(next)
        };
        let seconds_to_best = self.best.as_ref().map(|best| best.seconds);
        if let Some(best) = &self.best {
            let sides = best.sides();
            self.roots.retain(|root| !touch(&sides, &root.sides()));
        }
        let counts_freedom = settings.algorithm() == Algorithm::Auto && !equalities(model).is_empty();
        let mut newton = counts_freedom.then(|| Newton::new(model));
        let mut witness_of = |found: Incumbent| {
            let mut held = found.held.to_vec();
            held.sort_unstable();
            let freedom = newton.as_mut().and_then(|newton| newton.freedom(&held, &found.point));
            let witness = Witness::new(found.point, intern(&held)).with_freedom(freedom);
            witness.with_exact(found.exact).with_enclosure(found.enclosure)
        };
        let (witness, roots) =
            (self.best.map(&mut witness_of), self.roots.into_iter().map(witness_of).collect());
        let near = self.near.filter(|_| status == Status::Gap);
        let near =
            near.map(|near| Near::new(near.point, intern(&near.held), model.score(near.score), near.miss));
        let mut renumbered = vec![None; self.subsets.len()];
        for subset in &mut self.inner_subsets {
            *subset = *renumbered[*subset]
                .get_or_insert_with(|| intern(&std::mem::take(&mut self.subsets[*subset])));
        }
        let mut subsets = vec![Vec::new(); indices.len()];
        indices.into_iter().for_each(|(subset, index)| subsets[index] = subset);

        let blamed = if status == Status::Gap { self.blamed } else { Vec::new() };
        Solution::new(SolutionParts {
            status,
            stop_reason: limits.reason().filter(|_| status == Status::Stopped),
            lower: lower.map(|units| model.score(units)),
            upper: upper.map(|units| model.score(units)),
            level,
            dimension: model.domain().len(),
            subsets,
            witness,
            roots,
            near,
            inner_sides: self.inner_sides,
            inner_subsets: self.inner_subsets,
            boundary_sides: self.boundary_sides,
            blamed_soft: ascending(&blamed, |constraint| model.soft_index(constraint)),
            blamed_hard: ascending(&blamed, |constraint| model.hard_index(constraint)),
            stats: Stats { nodes: self.nodes, seconds: limits.seconds(), seconds_to_best },
            within: self
                .within
                .filter(|_| status == Status::Gap)
                .map(|(sides, upper)| (sides, model.score(upper))),
            gap_cause: self.gap_cause.filter(|_| status == Status::Gap),
            techniques: statistics.take(),
        })
    }
}

fn ascending(constraints: &[u32], index: impl Fn(u32) -> Option<usize>) -> Vec<usize> {
    let mut indices: Vec<usize> = constraints.iter().filter_map(|&constraint| index(constraint)).collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}

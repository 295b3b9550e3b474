//! Branch and prune for systems of equations, which ends in a narrow box round each isolated solution.
//!
//! Contraction needs to know which equalities hold. So this first branches on keeping or giving up each soft one,
//! until those kept determine the variables, and only then splits boxes.

mod case;
mod dive;

use std::collections::BTreeMap;

use maxncsp_interval::{IntervalBox, with_default_float_mode};
use rayon::{ThreadPool, ThreadPoolBuilder, prelude::*};

use self::{case::Case, dive::Diver};
use crate::core::{Context, Incumbent, NearPoint, equalities};

/// Enough dives for a round to keep several threads busy.
const DIVES: usize = 16;
/// A round takes about a quarter of the work so far, within these bounds for each dive.
const DIVE_WORK: (u64, u64) = (100_000, 5_000_000);
/// Threads repay their start only after some milliseconds.
const WORTH_THREADS: u64 = 5_000_000;
/// So many leaves without a proved root are a curve on which the equations are singular, or are far out.
const MOST_UNPROVED_LEAVES: usize = 200;
/// Beyond this many waiting cases, there are too many ways to choose.
const MOST_CASES: usize = 100_000;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    /// The level rises past each score that is proved.
    Optimum,
    /// Every point of the level ends in a leaf.
    Cover,
}

/// A narrow box that could not be refuted.
pub(crate) struct Leaf {
    pub sides: IntervalBox,
    /// A point of the level, in it or next to it.
    pub root: Option<Incumbent>,
    /// Whether it is proved to stand for no other point than a solution that is known to exist.
    pub is_only: bool,
}

/// What dives have found.
#[derive(Default)]
pub(crate) struct Harvest {
    pending: Vec<Case>,
    /// For [`Aim::Cover`].
    pub leaves: Vec<Leaf>,
    pub has_continuum: bool,
    /// For [`Aim::Optimum`]: the best point, and the highest bound that no search is going to lower.
    pub best: Option<Incumbent>,
    pub stuck: Option<u128>,
    pub near: Vec<NearPoint>,
    /// Whether it has branched on a constraint, so that boxes may overlap.
    pub has_chosen: bool,
    pub nodes: u64,
    pub work: u64,
}

pub(crate) struct Isolation<'a> {
    context: Context<'a>,
    aim: Aim,
    /// Points that score less may be lost.
    pub level: u128,
    /// By bound, and then by age.
    queue: BTreeMap<(u128, u64), Case>,
    serial: u64,
    pub found: Harvest,
    pool: Option<Option<ThreadPool>>,
}

/// Whether a model's equalities could leave few of their variables free, and are not lost among its other rows.
pub(crate) fn is_system_of_equations(context: Context) -> bool {
    let (model, equalities) = (context.model, equalities(context.model));
    let tapes = model.runs(&equalities).map(|(_, tape, run)| (tape, run.len()));
    let (mut is_used, mut count) = (vec![false; model.domain().len()], 0);
    for (tape, rows) in tapes {
        tape.axes().iter().for_each(|&axis| is_used[axis] = true);
        count += rows * tape.bands().len();
    }
    let axes = is_used.into_iter().filter(|&is_used| is_used).count();
    count > 0 && 2 * count >= axes && model.len() as usize <= 8 * axes + 30
}

impl<'a> Isolation<'a> {
    pub fn new(context: Context<'a>, aim: Aim, level: u128, boxes: Vec<IntervalBox>) -> Self {
        let (queue, serial, found, pool) = Default::default();
        let mut isolation = Self { context, aim, level, queue, serial, found, pool };
        boxes.into_iter().for_each(|sides| isolation.file(Case::new(context.model, sides)));
        isolation
    }

    fn file(&mut self, case: Case) {
        self.serial += 1;
        let rank = if self.aim == Aim::Optimum { case.upper } else { 0 };
        self.queue.insert((rank, self.serial), case);
    }

    /// The highest bound of a case that is still to be searched and can reach the level.
    pub fn top(&self) -> Option<u128> {
        self.queue
            .last_key_value()
            .map(|(_, case)| case.upper)
            .filter(|&upper| upper >= self.level || self.aim == Aim::Cover)
    }

    /// The boxes of the cases that are still to be searched.
    pub fn pending(&self) -> impl Iterator<Item = &IntervalBox> {
        self.queue.values().map(|case| &case.sides)
    }

    /// Whether the solutions have turned out not to be few and isolated.
    pub fn is_hopeless(&self) -> bool {
        let unproved = self.found.leaves.iter().filter(|leaf| !leaf.is_only).count();
        self.found.has_continuum || unproved > MOST_UNPROVED_LEAVES || self.queue.len() > MOST_CASES
    }

    /// Runs rounds until no case is left, it is hopeless or stopped, or `is_enough`.
    pub fn run(&mut self, mut is_enough: impl FnMut(&Self) -> bool) {
        while self.top().is_some()
            && !self.is_hopeless()
            && !self.context.limits.should_stop()
            && !is_enough(self)
        {
            let cases: Vec<Case> =
                std::iter::from_fn(|| Some(self.queue.pop_last()?.1)).take(DIVES).collect();
            // The newest case goes first, so the first dive's deepest one is filed last.
            let mut harvests = self.dive_into(cases);
            harvests.iter_mut().for_each(|harvest| self.merge(harvest));
            harvests.into_iter().rev().flat_map(|harvest| harvest.pending).for_each(|case| self.file(case));
        }
    }

    fn dive_into(&mut self, cases: Vec<Case>) -> Vec<Harvest> {
        let (context, aim, level) = (self.context, self.aim, self.level);
        let work = (self.found.work / (4 * DIVES as u64)).clamp(DIVE_WORK.0, DIVE_WORK.1);
        if self.pool.is_none() && self.found.work >= WORTH_THREADS {
            let threads =
                context.settings.threads().or_else(|| Some(std::thread::available_parallelism().ok()?.get()));
            self.pool =
                Some(threads.filter(|&threads| threads > 1).and_then(|threads| {
                    ThreadPoolBuilder::new().num_threads(threads.min(DIVES)).build().ok()
                }));
        }
        let diver = || with_default_float_mode(|| Diver::new(context, aim));
        let dive = |diver: &mut Diver, case| with_default_float_mode(|| diver.dive(case, level, work));
        match &self.pool {
            Some(Some(pool)) => pool.install(|| cases.into_par_iter().map_init(diver, dive).collect()),
            _ => cases.into_iter().scan(diver(), |diver, case| Some(dive(diver, case))).collect(),
        }
    }

    fn merge(&mut self, harvest: &mut Harvest) {
        let found = &mut self.found;
        if let Some(best) = harvest.best.take().filter(|best| best.score >= self.level) {
            (self.level, found.best) = (best.score + 1, Some(best));
        }
        found.leaves.append(&mut harvest.leaves);
        found.near.append(&mut harvest.near);
        found.stuck = found.stuck.max(harvest.stuck);
        found.has_continuum |= harvest.has_continuum;
        found.has_chosen |= harvest.has_chosen;
        (found.nodes, found.work) = (found.nodes + harvest.nodes, found.work + harvest.work);
    }
}

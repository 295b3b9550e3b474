//! The entry point, and the order of the work.

use std::time::Instant;

use maxncsp_interval::Verdict;
use maxncsp_interval::with_default_float_mode;
use maxncsp_model::Model;
use maxncsp_search::{Cancel, Settings, SettingsError, Solution, Status};

use crate::{
    ConstraintId, Explanation, GiveUp, Relaxation, best_sets,
    conflicts::ConflictSearch,
    oracle::{Answer, Oracle},
    point::Best,
    relax::relax,
    rows::{Rows, union, without},
};

/// A set to give up has several members, so there is room for more relaxations than sets.
const RELAXATIONS_PER_SET: usize = 10;

/// Explains `model`. Of the settings, only the limits, the threads and the seed matter.
///
/// Reaching a limit is no error: what was proved by then is returned.
pub fn explain(model: &Model, settings: &Settings) -> Result<Explanation, SettingsError> {
    Explainer::new(model, settings).explain()
}

/// An explanation that the caller can size and cancel.
#[derive(Debug)]
pub struct Explainer<'a> {
    model: &'a Model,
    settings: &'a Settings,
    cancel: Cancel,
    most: usize,
    effort: f64,
}

impl<'a> Explainer<'a> {
    /// An explanation that has not started.
    #[must_use]
    pub fn new(model: &'a Model, settings: &'a Settings) -> Self {
        Self { model, settings, cancel: Cancel::new(), most: 20, effort: 1.0 }
    }

    /// Stops soon after `cancel` is raised.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// Lists at most this many sets to give up, as many conflicts, and ten times as many relaxations.
    /// It is 20 by default, and is kept between 1 and 1,000.
    #[must_use]
    pub fn with_most(self, most: usize) -> Self {
        Self { most: most.clamp(1, 1000), ..self }
    }

    /// Multiplies the work after which a question is left undecided, or a list unfinished. Work is counted,
    /// not timed, so the answer stays repeatable. A factor that is not above 0 allows none.
    #[must_use]
    pub fn with_effort(self, effort: f64) -> Self {
        Self { effort, ..self }
    }

    /// Does the work, as [`explain`] does.
    pub fn explain(self) -> Result<Explanation, SettingsError> {
        with_default_float_mode(|| self.run())
    }

    fn run(self) -> Result<Explanation, SettingsError> {
        self.settings.validate()?;
        let start = Instant::now();
        let rows = Rows::new(self.model);
        let mut oracle = Oracle::new(&rows, self.settings, start, self.cancel.clone(), self.effort);
        oracle.begin_part(0.6);
        let solution = oracle.optimum();
        let blamed_soft = solution.blamed_soft().iter().copied().map(ConstraintId::Soft);
        let mut found = Explanation {
            status: solution.status(),
            lower: solution.lower(),
            upper: solution.upper(),
            total: self.model.total_weight(),
            variables: self.model.variables().iter().map(|variable| variable.name().to_owned()).collect(),
            undecided: blamed_soft
                .chain(solution.blamed_hard().iter().copied().map(ConstraintId::Hard))
                .collect(),
            ..Explanation::default()
        };
        if solution.status() == Status::Infeasible {
            self.explain_hard(&mut oracle, &mut found);
        } else {
            self.find_sets(&mut oracle, &solution, &mut found);
            self.explain_soft(&mut oracle, &mut found);
        }
        found.stop_reason = oracle.stop_reason;

        let in_sets = found.give_up.iter().flat_map(|set| &set.constraints);
        let in_conflicts =
            found.conflicts.iter().flat_map(|conflict| conflict.constraints.iter().chain(&conflict.hard));
        for &id in in_sets.chain(in_conflicts).chain(&found.undecided) {
            found.names.entry(id).or_insert_with(|| rows.name(id));
        }
        Ok(found)
    }

    fn find_sets(&self, oracle: &mut Oracle, solution: &Solution, found: &mut Explanation) {
        let rows = oracle.rows;
        let Some(first) = Best::of(solution).map(|best| best_sets::of_best(rows, best)) else { return };
        let score = |set: &GiveUp| Some(rows.weigh(&without(&rows.soft, &set.constraints)));
        oracle.begin_part(0.25);
        let best = if score(&first) == found.upper {
            first.clone()
        } else {
            best_sets::improve(oracle, first.clone())
        };
        if best == first {
            (found.give_up, found.has_every_set) = best_sets::all(oracle, solution, first, self.most);
        } else {
            found.give_up = vec![best];
        }
        found.lower = found.give_up.iter().filter(|set| !set.is_near).map(score).fold(found.lower, Ord::max);
        if let Some(near) = found.give_up.first().filter(|set| score(set) > found.lower) {
            let around = near.point.surroundings();
            let tight = rows.having([&around[..]], |verdict| verdict != Verdict::HoldsEverywhere);
            (found.near, found.undecided) = (score(near), without(&tight, &near.constraints));
            found
                .undecided
                .retain(|id| matches!(id, ConstraintId::Hard(_)) || rows.soft.binary_search(id).is_ok());
        }
        if found.lower == found.upper {
            found.status = Status::Optimal;
            found.undecided.clear();
        }
    }

    fn explain_soft(&self, oracle: &mut Oracle, found: &mut Explanation) {
        let (rows, are_best) = (oracle.rows, found.status == Status::Optimal || found.near == found.upper);
        oracle.begin_part(0.6);
        let mut search = ConflictSearch::new(oracle, false, self.most);
        search.explain_sets(&found.give_up, are_best);
        (found.conflicts, found.has_every_conflict) = search.finish();

        oracle.begin_part(1.0);
        for (index, set) in found.give_up.iter().enumerate() {
            let rest = union(&without(&rows.soft, &set.constraints), &rows.hard);
            for &id in &set.constraints {
                if found.relaxations.len() >= RELAXATIONS_PER_SET * self.most || oracle.is_spent() {
                    return;
                }
                let relaxation = relax(oracle, id, &rest, &set.point, are_best, set.is_near);
                found.relaxations.push(Relaxation { give_up: Some(index), ..relaxation });
            }
        }
        found.has_every_relaxation = true;
    }

    fn explain_hard(&self, oracle: &mut Oracle, found: &mut Explanation) {
        let rows = oracle.rows;
        found.has_every_set = true;
        oracle.begin_part(0.7);
        let mut search = ConflictSearch::new(oracle, true, self.most);
        search.add_within(rows.hard.clone());
        (found.conflicts, found.has_every_conflict) = search.finish();

        // Loosening one constraint can help only if it is in every conflict.
        oracle.begin_part(1.0);
        let is_in_all = |id: &&ConstraintId| {
            found.conflicts.iter().all(|other| other.constraints.binary_search(id).is_ok())
        };
        for &id in found.conflicts[0].constraints.iter().filter(is_in_all) {
            if found.relaxations.len() >= RELAXATIONS_PER_SET * self.most || oracle.is_spent() {
                return;
            }
            let rest = without(&rows.hard, &[id]);
            if let Answer::Feasible(point) = oracle.ask(&rest, None) {
                found.relaxations.push(relax(oracle, id, &rest, &point, true, false));
            }
        }
        found.has_every_relaxation = true;
    }
}

//! Finds minimal conflicts: first one behind each constraint given up, then the others.
//!
//! The others come from the duality of conflicts and corrections. A set that breaks every known conflict,
//! yet holds no known correction, either is a new correction or leaves a new conflict.

use crate::{
    Conflict, ConstraintId, GiveUp,
    oracle::{Answer, Oracle},
    rows::{is_subset, union, without},
};

/// Independent conflicts multiply the corrections, so the proof that none is missing has to stop somewhere.
const MOST_CORRECTIONS: usize = 500;
const MOST_BRANCHES: usize = 20_000;

pub(crate) struct ConflictSearch<'s, 'a> {
    oracle: &'s mut Oracle<'a>,
    /// Conflicts are sought among these, while those hold.
    candidates: &'a [ConstraintId],
    background: &'a [ConstraintId],
    conflicts: Vec<Conflict>,
    /// Sets without which the other candidates are proved to hold.
    corrections: Vec<Vec<ConstraintId>>,
    /// Sets without which that stayed undecided.
    doubtful: Vec<Vec<ConstraintId>>,
    most: usize,
}

impl<'s, 'a> ConflictSearch<'s, 'a> {
    pub fn new(oracle: &'s mut Oracle<'a>, among_hard: bool, most: usize) -> Self {
        let rows = oracle.rows;
        let (candidates, background) =
            if among_hard { (&rows.hard[..], &[][..]) } else { (&rows.soft[..], &rows.hard[..]) };
        let (conflicts, corrections, doubtful) = Default::default();
        Self { oracle, candidates, background, conflicts, corrections, doubtful, most }
    }

    /// Adds the conflict within a set that is already proved to have no point.
    pub fn add_within(&mut self, infeasible: Vec<ConstraintId>) {
        let (constraints, minimal) = self.shrink(infeasible, self.background, true);
        let (hard, _) = self.shrink(self.background.to_vec(), &constraints, false);
        self.conflicts.push(Conflict { constraints, hard, minimal });
    }

    /// Adds a conflict between each constraint of the sets and what they keep. If the sets are proved best,
    /// that there is one needs no further proof.
    pub fn explain_sets(&mut self, sets: &[GiveUp], are_best: bool) {
        for set in sets {
            if set.is_near { &mut self.doubtful } else { &mut self.corrections }
                .push(set.constraints.clone());
        }
        for set in sets {
            let kept = without(self.candidates, &set.constraints);
            for &id in &set.constraints {
                if self.conflicts.len() >= self.most || self.oracle.is_spent() {
                    return;
                }
                let wanted = union(&kept, &[id]);
                let is_explained = self.conflicts.iter().any(|known| is_subset(&known.constraints, &wanted));
                if !is_explained && (are_best || matches!(self.ask(&wanted), Answer::Infeasible)) {
                    self.add_within(wanted);
                }
            }
        }
    }

    /// Looks for the remaining conflicts. Returns all that were found, and whether there is no other.
    pub fn finish(mut self) -> (Vec<Conflict>, bool) {
        let is_complete = loop {
            let (mut removed, mut branches) = (Vec::new(), MOST_BRANCHES);
            if !self.find_untried(&mut removed, &mut Vec::new(), &mut branches) {
                break branches > 0
                    && self.doubtful.is_empty()
                    && self.conflicts.iter().all(Conflict::is_minimal);
            }
            if self.corrections.len() + self.doubtful.len()
                >= self.most.saturating_mul(25).max(MOST_CORRECTIONS)
                || self.oracle.is_spent()
            {
                break false;
            }
            removed.sort_unstable();
            let rest = without(self.candidates, &removed);
            match self.ask(&rest) {
                Answer::Infeasible if self.conflicts.len() >= self.most => break false,
                Answer::Infeasible => self.add_within(rest),
                Answer::Feasible(point) => {
                    self.corrections.push(without(&removed, &self.oracle.rows.holding_at(&point)));
                }
                Answer::Near(_) | Answer::Unknown => self.doubtful.push(removed),
            }
        };
        self.conflicts.sort_by(|a, b| {
            (a.constraints.len(), &a.constraints).cmp(&(b.constraints.len(), &b.constraints))
        });
        // A conflict that was not proved minimal may hold one that was found later.
        let mut kept: Vec<Conflict> = Vec::new();
        for conflict in self.conflicts {
            if !kept.iter().any(|smaller| is_subset(&smaller.constraints, &conflict.constraints)) {
                kept.push(conflict);
            }
        }
        (kept, is_complete)
    }

    fn ask(&mut self, constraints: &[ConstraintId]) -> Answer {
        self.oracle.ask(&union(constraints, self.background), None)
    }

    /// Extends `removed`, with none of `spared`, until it meets every conflict but holds no set already tried.
    fn find_untried(
        &self,
        removed: &mut Vec<ConstraintId>,
        spared: &mut Vec<ConstraintId>,
        branches: &mut usize,
    ) -> bool {
        *branches = branches.saturating_sub(1);
        let is_removed = |id: &ConstraintId| removed.contains(id);
        if *branches == 0
            || self.corrections.iter().chain(&self.doubtful).any(|set| set.iter().all(is_removed))
        {
            return false;
        }
        let Some(unmet) = self.conflicts.iter().find(|conflict| !conflict.constraints.iter().any(is_removed))
        else {
            return true;
        };
        let spared_before = spared.len();
        for &id in &unmet.constraints {
            if *branches > 0 && !spared[..spared_before].contains(&id) {
                removed.push(id);
                if self.find_untried(removed, spared, branches) {
                    return true;
                }
                removed.pop();
                spared.push(id);
            }
        }
        spared.truncate(spared_before);
        false
    }

    /// Drops members, in ever smaller runs, while the others and `fixed` are proved to have no point.
    /// Also says whether each member left is proved to be needed.
    fn shrink(
        &mut self,
        mut members: Vec<ConstraintId>,
        fixed: &[ConstraintId],
        are_candidates: bool,
    ) -> (Vec<ConstraintId>, bool) {
        let mut needed = Vec::new();
        let mut run = if are_candidates { members.len().div_ceil(2) } else { members.len() }.max(1);
        if let Some(core) =
            self.oracle.linear(|linear, allowance| linear.core(&union(&members, fixed), allowance))
        {
            members.retain(|id| core.binary_search(id).is_ok());
            run = 1;
        }
        loop {
            let (mut end, before) = (members.len(), members.len());
            while end > 0 && !self.oracle.is_spent() {
                let dropped = end.saturating_sub(run)..end;
                end = dropped.start;
                if members[dropped.clone()].iter().any(|id| needed.contains(id)) {
                    continue;
                }
                let rest = [&members[..dropped.start], &members[dropped.end..]].concat();
                let is_corrected =
                    |correction: &Vec<_>| !rest.iter().any(|id| correction.binary_search(id).is_ok());
                let holds = (are_candidates && self.corrections.iter().any(is_corrected))
                    || match self.oracle.ask(&union(&rest, fixed), None) {
                        Answer::Feasible(_) => true,
                        Answer::Near(_) | Answer::Unknown => false,
                        Answer::Infeasible => {
                            members = rest;
                            continue;
                        }
                    };
                if holds && dropped.len() == 1 {
                    needed.push(members[dropped.start]);
                }
            }
            // An undecided question is asked again once the set is smaller.
            let is_minimal = needed.len() == members.len();
            if is_minimal || (run == 1 && members.len() == before) || self.oracle.is_spent() {
                return (members, is_minimal);
            }
            run = run.div_ceil(2);
        }
    }
}

//! Branch and bound for a point of a given score that no box holds.
//!
//! A case is done with when it is closed or lies in one box. Otherwise it is split as the adviser says, or
//! counted as undecided. Rounds of dives with a fixed amount of work make the findings the same on any threads.

use std::collections::{BTreeSet, VecDeque};

use maxncsp_interval::{IntervalBox, with_default_float_mode};
use maxncsp_model::{Model, Score};
use rayon::prelude::*;

use crate::Finding;
use crate::advice::{Advice, Adviser, Notes, Schedule, projections, tiny_factor};
use crate::trusted::case::Case;
use crate::trusted::point::{self, Root};
use crate::trusted::rules::{Rules, Weight};
use crate::trusted::tree::{Tree, covers};

/// The points sought, among those that satisfy the hard constraints.
#[derive(Clone, Copy)]
pub(crate) enum Quarry {
    Feasible,
    AtLeast(Score),
    Above(Score),
}

/// A point that may refute the claim, and the soft rules that it is said to satisfy.
pub(crate) type Suspect = (Root, BTreeSet<usize>);

pub(crate) type Task<'a> = (Notes, Case<'a>);

#[derive(Default)]
struct Dive<'a> {
    left: Vec<Task<'a>>,
    /// The volumes of the cases that the adviser gave up.
    undecided: Vec<f64>,
    refutation: Option<Finding>,
    work: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Hunt<'a> {
    pub rules: &'a Rules<'a>,
    pub quarry: Quarry,
    pub paving: &'a Tree<'a>,
    /// Points that the claim says solve its equations.
    pub roots: &'a [Root],
    pub effort: f64,
}

impl<'a> Hunt<'a> {
    /// The least weight of a point sought.
    pub fn needed(&self) -> Weight {
        match self.quarry {
            Quarry::Feasible => 0,
            Quarry::AtLeast(level) => self.rules.units(level).1,
            Quarry::Above(bound) => self.rules.units(bound).0.saturating_add(1),
        }
    }

    /// Tries the `likely` points, then all of `sides`.
    pub(super) fn run(&self, mut sides: IntervalBox, likely: &[Vec<f64>]) -> Finding {
        let rules = self.rules;
        if let Some(finding) = self.refutation(&Adviser::new(self).suspects_near(likely, &sides)) {
            return finding;
        }
        let projections = projections(rules, self.paving, likely, &sides, self.needed());
        sides = projections.iter().find_map(|projection| self.confined(projection, &sides)).unwrap_or(sides);
        match tiny_factor(rules, self.paving, &sides)
            .filter(|(axis, tiny)| self.clears_by_logarithms(*axis, tiny))
        {
            Some((_, tiny)) => self.search(sides.difference(&tiny)),
            None => self.search(vec![sides]),
        }
    }

    /// Whether a short search of a model with the same weights finds that no such point is in `sides`.
    pub(super) fn clears(&self, model: &Model, sides: IntervalBox) -> bool {
        let (rules, paving) = (&Rules::new(model, self.rules.watch), &Tree::new(&[], Vec::new()));
        let hunt =
            Hunt { rules, quarry: self.quarry, paving, roots: &[], effort: self.effort.min(10.0) / 10.0 };
        hunt.search(vec![sides]) == Finding::Proved
    }

    fn search(&self, boxes: Vec<IntervalBox>) -> Finding {
        let (rules, mut undecided) = (self.rules, Vec::new());
        let cases = boxes.into_iter().map(|sides| Case::new(rules, sides, self.needed()));
        let mut waiting: VecDeque<Task> = cases
            .filter(|case| !case.is_closed())
            .map(|case| (Notes::new(self.paving, case.sides()), case))
            .collect();
        let mut schedule = Schedule::new(self);
        while let Some((chosen, share)) = schedule.round(&waiting).filter(|_| !rules.is_stopped()) {
            let round: Vec<Task> = waiting.drain(chosen).collect();
            let dive = |task| with_default_float_mode(|| self.dive(task, share));
            for dive in round.into_par_iter().with_max_len(1).map(dive).collect::<Vec<_>>() {
                if let Some(finding) = dive.refutation {
                    return finding;
                }
                schedule.record(dive.work, !dive.undecided.is_empty());
                undecided.extend(dive.undecided);
                waiting.extend(dive.left);
            }
        }
        undecided.extend(waiting.iter().map(|(_, case)| rules.volume(case.sides())));
        match undecided.len() {
            0 => Finding::Proved,
            boxes => Finding::Undecided { boxes, volume: undecided.iter().sum() },
        }
    }

    fn dive(&self, task: Task<'a>, work: u64) -> Dive<'a> {
        let mut adviser = Adviser::new(self);
        let (mut dive, mut nodes) = (Dive { left: vec![task], ..Dive::default() }, 0);
        while adviser.work() < work && dive.refutation.is_none() && !self.rules.is_stopped() {
            let Some((mut notes, mut case)) = dive.left.pop() else { break };
            let (advice, suspects) = adviser.examine(&mut case, &mut notes);
            dive.refutation = self.refutation(&suspects);
            nodes += 1;
            match advice {
                _ if case.is_closed() => {}
                Advice::Covered(index) if covers(self.paving.boxes[index], case.sides()) => {}
                Advice::Split(split) => {
                    let parts = case.split(&split).into_iter().rev().filter(|part| !part.is_closed());
                    dive.left.extend(parts.map(|part| (notes.for_part(self.paving, &part), part)));
                }
                _ => dive.undecided.push(self.rules.volume(case.sides())),
            }
        }
        self.rules.watch.count(nodes);
        Dive { work: adviser.work(), ..dive }
    }

    /// A refutation, if one of the `suspects` is proved to be a point sought.
    pub(super) fn refutation(&self, suspects: &[Suspect]) -> Option<Finding> {
        suspects.iter().find_map(|(root, subset)| {
            let (rules, sides) = (self.rules, root.sides());
            let subset: Vec<usize> = subset.range(..rules.hard().start).copied().collect();
            let score = rules.weight(&subset);
            let is_sought = rules.units(score).0 >= self.needed()
                && self.paving.select(|other| !sides.intersect(other).is_empty()).is_empty()
                && point::check(rules, "", root, &subset) == Finding::Proved
                && !rules.watch.has_stopped();
            is_sought.then(|| Finding::counterexample(root, self.quarry, score))
        })
    }
}

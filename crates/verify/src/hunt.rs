//! Branch and bound for a point of a given score that no box holds.
//!
//! A case is done with when it is closed or lies in one box. Otherwise it is split as the adviser says, or
//! counted as undecided. Rounds of dives with a fixed amount of work make the findings the same on any threads.

use std::collections::VecDeque;

use maxncsp_interval::{Interval, IntervalBox, with_default_float_mode};
use maxncsp_model::{Model, Score};
use rayon::prelude::*;

use crate::Finding;
use crate::advice::{Advice, Adviser, Notes, far_axes, tiny_factor};
use crate::case::Case;
use crate::judge::{Aim, Judge, Truth};
use crate::point::Root;
use crate::rules::{Rules, Weight};
use crate::tree::{Tree, covers};

/// The work allowed at effort 1, in interval operations: a minute or two of one core.
const WORK: f64 = 5e9;
/// More is allowed for each box, because there is a little to clear beside each.
const WORK_PER_BOX: f64 = 2e4;
/// Once a case is undecided, only a refutation is left to find. That gets this share of the work.
const SHARE_AFTER_DOUBT: f64 = 0.02;
const DIVES_IN_A_ROUND: usize = 32;
/// A dive gets a small part of the work so far, within these bounds.
const DIVE_WORK: (u64, u64) = (2_000, 2_000_000);
/// With about this much memory in waiting cases, the search turns depth-first.
const WAITING_BYTES: usize = 200 << 20;

/// The points sought, among those that satisfy the hard constraints.
#[derive(Clone, Copy)]
pub(crate) enum Quarry {
    Feasible,
    AtLeast(Score),
    Above(Score),
}

impl Quarry {
    fn needed(self, rules: &Rules) -> Weight {
        match self {
            Self::Feasible => 0,
            Self::AtLeast(level) => rules.units(level).1,
            Self::Above(bound) => rules.units(bound).0.saturating_add(1),
        }
    }

    fn describe(self, score: Score) -> String {
        match self {
            Self::Feasible => "a point satisfies the hard constraints".to_owned(),
            Self::AtLeast(_) => format!("a point that scores {score} or more is in no box"),
            Self::Above(bound) => format!("a point scores {score} or more, above the bound {bound}"),
        }
    }
}

type Task<'a> = (Notes, Case<'a>);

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
    pub roots: &'a [Root<'a>],
    pub effort: f64,
}

impl<'a> Hunt<'a> {
    /// Tries the `likely` points, then all of `sides`.
    pub fn run(&self, mut sides: IntervalBox, likely: &[Vec<f64>]) -> Finding {
        let rules = self.rules;
        let probe = |point: &Vec<f64>| with_default_float_mode(|| self.probe(&mut Judge::new(rules), point));
        if let Some(finding) = likely.par_iter().filter(|_| !rules.is_stopped()).find_map_first(probe) {
            return finding;
        }
        let far = far_axes(rules, self.paving, likely, &sides, self.quarry.needed(rules));
        if let Some((far, radius)) = far.filter(|(far, radius)| self.clears_beyond(far, *radius, &sides)) {
            far.iter().for_each(|&axis| sides[axis] = sides[axis].intersect(Interval::new(-radius, radius)));
        }
        match tiny_factor(rules, self.paving, &sides)
            .filter(|(axis, tiny)| self.clears_by_logarithms(*axis, tiny))
        {
            Some((_, tiny)) => self.search(sides.difference(&tiny)),
            None => self.search(vec![sides]),
        }
    }

    /// Whether a short search of a model with the same weights finds that no such point is in `sides`.
    pub fn clears(&self, model: &Model, sides: IntervalBox) -> bool {
        let (rules, paving) = (&Rules::new(model, self.rules.watch), &Tree::new(&[], Vec::new()));
        let hunt =
            Hunt { rules, quarry: self.quarry, paving, roots: &[], effort: self.effort.min(10.0) / 10.0 };
        hunt.search(vec![sides]) == Finding::Proved
    }

    fn search(&self, boxes: Vec<IntervalBox>) -> Finding {
        let (rules, needed) = (self.rules, self.quarry.needed(self.rules));
        let mut limit = (self.effort * WORK + WORK_PER_BOX * self.paving.boxes.len() as f64) as u64;
        let cases =
            boxes.into_iter().map(|sides| Case::new(rules, sides, needed)).filter(|case| !case.is_closed());
        let mut waiting: VecDeque<Task> =
            cases.map(|case| (Notes::new(self.paving, case.sides()), case)).collect();
        let (mut work, mut undecided, mut waiting_bytes) =
            (0, Vec::new(), waiting.iter().map(bytes).sum::<usize>());

        while !waiting.is_empty() && work < limit && !rules.is_stopped() {
            let count = waiting.len().min(DIVES_IN_A_ROUND);
            let first = if waiting_bytes < WAITING_BYTES { 0 } else { waiting.len() - count };
            let round: Vec<Task> = waiting.drain(first..first + count).collect();
            waiting_bytes -= round.iter().map(bytes).sum::<usize>();
            let share = (work / (4 * DIVES_IN_A_ROUND as u64)).clamp(DIVE_WORK.0, DIVE_WORK.1);
            let dive = |task| with_default_float_mode(|| self.dive(task, share));
            for dive in round.into_par_iter().with_max_len(1).map(dive).collect::<Vec<_>>() {
                if let Some(finding) = dive.refutation {
                    return finding;
                }
                work += dive.work;
                undecided.extend(dive.undecided);
                waiting_bytes += dive.left.iter().map(bytes).sum::<usize>();
                waiting.extend(dive.left);
            }
            if !undecided.is_empty() {
                let more = SHARE_AFTER_DOUBT * WORK * if self.effort.is_finite() { self.effort } else { 1.0 };
                limit = limit.min(work.saturating_add(more as u64));
            }
        }
        undecided.extend(waiting.iter().map(|(_, case)| rules.volume(case.sides())));
        match undecided.len() {
            0 => Finding::Proved,
            boxes => Finding::Undecided { boxes, volume: undecided.iter().sum() },
        }
    }

    fn dive(&self, task: Task<'a>, work: u64) -> Dive<'a> {
        let mut adviser = Adviser::new(self.rules, self.paving, self.roots);
        let (mut dive, mut nodes) = (Dive { left: vec![task], ..Dive::default() }, 0);
        while adviser.work() < work && dive.refutation.is_none() && !self.rules.is_stopped() {
            let Some((mut notes, mut case)) = dive.left.pop() else { break };
            let (advice, suspect) = adviser.examine(&mut case, &mut notes);
            dive.refutation = suspect.and_then(|point| self.probe(adviser.judge(), &point));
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

    /// A refutation, if `point` is proved to be one of those sought.
    fn probe(&self, judge: &mut Judge, point: &[f64]) -> Option<Finding> {
        let (rules, sides) = (self.rules, IntervalBox::from_point(point));
        let is_covered = || !self.paving.select(|other: &[Interval]| covers(other, &sides)).is_empty();
        let mut holds = |rule: &usize| judge.rule(*rule, &sides, Aim::Plain) == Truth::Everywhere;
        if !rules.inner.contains_point(point) || is_covered() || !rules.hard().all(|rule| holds(&rule)) {
            return None;
        }
        let score = rules.weight(&(0..rules.hard().start).filter(holds).collect::<Vec<_>>());
        let is_sought = rules.units(score).0 >= self.quarry.needed(rules);
        is_sought.then(|| Finding::refuted_at(point.to_vec(), self.quarry.describe(score)))
    }
}

fn bytes((_, case): &Task) -> usize {
    size_of::<Task>() + size_of_val(&**case.sides()) + size_of_val(case.open()) + case.slabs().bytes() / 4
}

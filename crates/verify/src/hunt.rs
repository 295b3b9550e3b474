//! Branch and bound over the domain, for a point of a given score that no box holds.
//!
//! Regions that boxes enter are cut along the boxes' faces until each is covered or bare. Bare ones are
//! then halved, largest first, until none can reach the score or the work is spent.

use std::collections::VecDeque;
use std::sync::Arc;

use maxncsp_interval::{Interval, IntervalBox, with_default_float_mode};
use maxncsp_model::Score;
use rayon::prelude::*;

use crate::Finding;
use crate::cuts::{best_cut, covers, enters};
use crate::judge::{Aim, Face, Judge, Truth, axis_to_split};
use crate::rules::Rules;
use crate::tree::{Tree, hull_of};

/// The interval operations allowed for halving, at effort 1: some seconds.
const WORK: f64 = 3e8;
/// More is allowed for each box, because there is a little to clear beside each.
const WORK_PER_BOX: f64 = 5e3;
/// What handling a region costs, in the same unit.
const REGION_WORK: u64 = 40;
/// Boxes that cross each other's faces can take exponentially many cuts, so cuts are counted too.
const CUTS_PER_BOX: usize = 64;
/// About the memory that the bare regions may take while they wait.
const WAITING_BYTES: usize = 400 << 20;
/// With this few rules open, it pays to look closely at each.
const FEW: usize = 8;
/// Bounds the regions and the rules that are examined in parallel, and so the work past the limit.
const ROUND_REGIONS: usize = 2048;
const ROUND_RULES: usize = 1 << 20;

/// The points sought, among those that satisfy the hard constraints.
#[derive(Clone, Copy)]
pub(crate) enum Quarry {
    Feasible,
    AtLeast(Score),
    Above(Score),
}

impl Quarry {
    fn is_reached_by(self, score: Score) -> bool {
        match self {
            Self::Feasible => true,
            Self::AtLeast(level) => score >= level,
            Self::Above(bound) => score > bound,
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

/// What is known of the rules on a region: the weight of those that hold, and those still open.
struct Standing {
    certain: Score,
    open: Vec<u32>,
}

struct Region {
    sides: IntervalBox,
    /// The boxes that enter it.
    boxes: Vec<usize>,
    /// As found on a region that holds this one.
    standing: Arc<Standing>,
    depth: usize,
}

impl Region {
    fn bytes(&self) -> usize {
        2 * size_of::<Self>() + size_of_val(&*self.sides) + size_of_val(&*self.standing.open) / 2
    }
}

enum Fate {
    Becomes(Vec<Region>),
    Undecided(f64),
    Caught(Finding),
}

pub(crate) struct Hunt<'a> {
    pub rules: &'a Rules<'a>,
    pub quarry: Quarry,
    pub paving: &'a Tree<'a>,
    pub effort: f64,
}

impl Hunt<'_> {
    /// Tries the `likely` points, then the whole domain.
    pub fn run(&self, likely: &[Vec<f64>]) -> Finding {
        let standing =
            Arc::new(Standing { certain: Score::ZERO, open: (0..self.rules.count() as u32).collect() });
        let probe = |point: &Vec<f64>| {
            with_default_float_mode(|| self.probe(&mut Judge::new(self.rules), &standing, point.clone()))
        };
        if let Some(finding) = likely.par_iter().find_map_first(probe) {
            return finding;
        }
        let sides = self.rules.outer.clone();
        let boxes = self.paving.select(|other| enters(other, &sides));
        let mut work = (self.effort * (WORK + WORK_PER_BOX * boxes.len() as f64)) as u64;
        let mut cuts = CUTS_PER_BOX * (boxes.len() + 1000);
        // Regions fresh from a cut, which are all looked at, and the parts of bare ones, while work lasts.
        let mut fresh = VecDeque::from([Region { sides, boxes, standing, depth: 0 }]);
        let (mut waiting, mut waiting_bytes) = (VecDeque::new(), 0);
        let (mut undecided, mut volume) = (0, 0.0);

        while (!fresh.is_empty() || (work > 0 && !waiting.is_empty())) && !self.rules.is_stopped() {
            let is_halving = fresh.is_empty();
            let round = take_round(if is_halving { &mut waiting } else { &mut fresh });
            self.rules.watch.count(round.len() as u64);
            let examine = |judge: &mut Judge, region: &Region| {
                judge.work = REGION_WORK + region.sides.len() as u64;
                (with_default_float_mode(|| self.examine(judge, region)), judge.work)
            };
            let fates: Vec<_> = round.par_iter().map_init(|| Judge::new(self.rules), examine).collect();
            for (region, (fate, spent)) in round.iter().zip(fates) {
                if is_halving {
                    (work, waiting_bytes) = (work.saturating_sub(spent), waiting_bytes - region.bytes());
                }
                let is_cut = !region.boxes.is_empty();
                cuts = cuts.saturating_sub(usize::from(is_cut));
                match fate {
                    Fate::Caught(finding) => return finding,
                    Fate::Undecided(more) => (undecided, volume) = (undecided + 1, volume + more),
                    Fate::Becomes(parts) => {
                        for part in parts {
                            if is_cut && cuts > 0 {
                                fresh.push_front(part);
                            } else if waiting_bytes < WAITING_BYTES {
                                waiting_bytes += part.bytes();
                                waiting.push_back(part);
                            } else {
                                (undecided, volume) =
                                    (undecided + 1, volume + self.rules.volume(&part.sides));
                            }
                        }
                    }
                }
            }
        }
        waiting.extend(fresh);
        let volume = waiting.iter().fold(volume, |volume, region| volume + self.rules.volume(&region.sides));
        match undecided + waiting.len() {
            0 => Finding::Proved,
            boxes => Finding::Undecided { boxes, volume },
        }
    }

    fn examine(&self, judge: &mut Judge, region: &Region) -> Fate {
        let Region { sides, boxes, standing, depth } = region;
        if boxes.iter().any(|&index| covers(self.paving.boxes[index], sides)) {
            return Fate::Becomes(Vec::new());
        }
        let is_close = boxes.is_empty() && standing.open.len() <= FEW;
        let aim = if is_close { Aim::DecideOrFace } else { Aim::Decide };
        let Some((standing, faces)) = self.narrow(judge, standing, sides, aim) else {
            return Fate::Becomes(Vec::new());
        };
        let standing = Arc::new(standing);
        let part = |sides, boxes| Region { sides, boxes, standing: Arc::clone(&standing), depth: depth + 1 };

        if let Some(faces) = faces {
            // A neighbour's box may hold a face, as when a box ends exactly where a constraint does.
            let flats = faces.into_iter().map(|face| with_side(sides, face.axis, face.at, face.at));
            let entered = flats.map(|flat| (self.paving.select(|other| enters(other, &flat)), flat));
            return Fate::Becomes(entered.map(|(boxes, flat)| part(flat, boxes)).collect());
        }
        if !boxes.is_empty() {
            judge.work += (boxes.len() * sides.len()) as u64;
            return Fate::Becomes(
                self.cut(region).into_iter().map(|(sides, boxes)| part(sides, boxes)).collect(),
            );
        }
        let halves = self.halve(judge, &standing, sides, *depth);
        if (standing.open.len() <= FEW || depth % 4 == 0 || halves.is_none())
            && let Some(finding) = self.probe(judge, &standing, sides.mid())
        {
            return Fate::Caught(finding);
        }
        match halves {
            Some((lower, upper)) => Fate::Becomes(vec![part(lower, Vec::new()), part(upper, Vec::new())]),
            None => Fate::Undecided(self.rules.volume(sides)),
        }
    }

    /// Tests the open rules on `sides`. `None` if the quarry cannot be there; else the new standing and,
    /// if it can only be on some faces, those.
    fn narrow(
        &self,
        judge: &mut Judge,
        before: &Standing,
        sides: &[Interval],
        aim: Aim,
    ) -> Option<(Standing, Option<Vec<Face>>)> {
        let rules = self.rules;
        let (mut certain, mut open) = (before.certain, Vec::new());
        let (mut faces, mut on_faces) = (Vec::new(), Vec::new());
        // The hard rules come last, and any one of them can end the matter.
        for rule in before.open.iter().rev().map(|&rule| rule as usize) {
            match judge.rule(rule, sides, aim) {
                Truth::Everywhere => certain = rules.plus_weight(certain, rule),
                Truth::Nowhere if rules.is_hard(rule) => return None,
                Truth::Nowhere => {}
                truth => {
                    open.push(rule as u32);
                    if let Truth::OnlyOn(face) = truth {
                        on_faces.push(rule);
                        faces.extend(Some(face).filter(|face| !faces.contains(face)));
                    }
                }
            }
        }
        open.reverse();
        let can_reach_without = |lost: &[usize]| {
            let kept = open.iter().map(|&rule| rule as usize).filter(|rule| !lost.contains(rule));
            !lost.iter().any(|&rule| rules.is_hard(rule))
                && self.quarry.is_reached_by(kept.fold(certain, |total, rule| rules.plus_weight(total, rule)))
        };
        if !can_reach_without(&[]) {
            return None;
        }
        let faces = (!faces.is_empty() && !can_reach_without(&on_faces)).then_some(faces);
        Some((Standing { certain, open }, faces))
    }

    /// The margins around a region's boxes, and the two sides of a cut between the boxes.
    fn cut(&self, region: &Region) -> Vec<(IntervalBox, Vec<usize>)> {
        let all = self.paving.boxes;
        let core = hull_of(all, &region.boxes).intersect(&region.sides);
        let margins = region.sides.difference(&core);
        // Flat boxes leave no margins, only places to cut.
        let is_flat = margins.first() == Some(&region.sides);
        let (core, margins) = if is_flat { (region.sides.clone(), Vec::new()) } else { (core, margins) };
        let mut parts: Vec<_> = margins.into_iter().map(|margin| (margin, Vec::new())).collect();
        if let Some(Face { axis, at }) = best_cut(all, &region.boxes, &core, region.depth) {
            for half in
                [with_side(&core, axis, core[axis].lo(), at), with_side(&core, axis, at, core[axis].hi())]
            {
                let boxes = region.boxes.iter().copied().filter(|&index| enters(all[index], &half)).collect();
                parts.push((half, boxes));
            }
        } else if !region.boxes.iter().any(|&index| covers(all[index], &core)) {
            // The boxes are flat, and lie in the faces of their own hull.
            parts.push((core, Vec::new()));
        }
        parts
    }

    fn halve(
        &self,
        judge: &mut Judge,
        standing: &Standing,
        sides: &IntervalBox,
        depth: usize,
    ) -> Option<(IntervalBox, IntervalBox)> {
        let mut effects = vec![0.0; sides.len()];
        let stride = standing.open.len().div_ceil(FEW).max(1);
        for &rule in standing.open.iter().skip(depth % stride).step_by(stride) {
            let (logic, row) = self.rules.logic(rule as usize);
            judge.add_effects(logic, row, sides, &mut effects);
        }
        let mut axis = axis_to_split(sides, &effects, depth);
        if axis.is_none() && stride > 1 {
            // The sample missed the rules that can still be split for.
            axis = axis_to_split(sides, &vec![1.0; sides.len()], depth);
        }
        sides.bisect(axis?)
    }

    /// A refutation, if `point` is proved to be the quarry. It must lie where `standing` was found.
    fn probe(&self, judge: &mut Judge, standing: &Standing, point: Vec<f64>) -> Option<Finding> {
        if !self.rules.inner.contains_point(&point) {
            return None;
        }
        let (sides, mut score) = (IntervalBox::from_point(&point), standing.certain);
        for rule in standing.open.iter().rev().map(|&rule| rule as usize) {
            match judge.rule(rule, &sides, Aim::Plain) {
                Truth::Everywhere => score = self.rules.plus_weight(score, rule),
                _ if self.rules.is_hard(rule) => return None,
                _ => {}
            }
        }
        (self.quarry.is_reached_by(score) && self.paving.select(|other| covers(other, &sides)).is_empty())
            .then(|| Finding::refuted_at(point, self.quarry.describe(score)))
    }
}

fn take_round(queue: &mut VecDeque<Region>) -> Vec<Region> {
    let mut rules = 0;
    let fits = |region: &&Region| {
        rules += region.standing.open.len();
        rules <= ROUND_RULES
    };
    let count = queue.iter().take(ROUND_REGIONS).take_while(fits).count();
    queue.drain(..count.max(1)).collect()
}

fn with_side(sides: &IntervalBox, axis: usize, lo: f64, hi: f64) -> IntervalBox {
    let mut changed = sides.clone();
    changed[axis] = Interval::new(lo, hi);
    changed
}

//! A part of the search for a point, and the rules of inference that act on it.
//!
//! Nothing outside this module can write to a [`Case`]'s fields, and each method keeps every point sought
//! whatever its arguments are.

mod affine;
mod combination;
mod equations;
mod exact;
mod linearise;
mod narrow;
mod slabs;
mod sweep;
mod taylor;
#[cfg(test)]
pub(super) mod tests;

use std::sync::Arc;

use maxncsp_interval::{Interval, IntervalBox};

pub(crate) use self::exact::ExactMultiplier;
pub(crate) use self::linearise::Detail;
pub(crate) use self::slabs::{Reach, Role, Slab, Slabs};
use crate::trusted::judge::{Aim, Judge, Truth};
use crate::trusted::rules::{HARD, Rules, Weight};

/// A rule that is still undecided in a case.
#[derive(Clone, Copy)]
pub(crate) struct Open {
    pub rule: u32,
    /// Whether the case is about the points at which it holds.
    is_kept: bool,
    /// Whether it holds wherever its slabs do. This only saves work.
    pub is_whole: bool,
    slabs: [u32; 2],
}

/// The points of a box at which the open rules that fail weigh `slack` at most.
pub(crate) struct Case<'a> {
    rules: &'a Rules<'a>,
    sides: IntervalBox,
    /// In ascending order.
    open: Vec<Open>,
    slack: Weight,
    slabs: Arc<Slabs>,
    /// Sets of rules that hold together nowhere in the box.
    conflicts: Vec<Arc<[u32]>>,
    /// Whether it is proved to hold no point sought.
    is_closed: bool,
}

/// A way to divide a case.
pub(crate) enum Split {
    /// Cuts a side at each of these values.
    Axis(usize, Vec<f64>),
    /// For each of these open rules, it fails and those before it hold; or else they all hold.
    Rules(Vec<u32>),
}

/// Buffers for one thread, and its count of work.
pub(crate) struct Workspace<'a> {
    pub judge: Judge<'a>,
    forms: affine::Forms,
    narrowing: narrow::Narrowing,
}

impl<'a> Workspace<'a> {
    pub fn new(rules: &'a Rules<'a>) -> Self {
        Self { judge: Judge::new(rules), forms: Default::default(), narrowing: Default::default() }
    }

    pub fn spend(&mut self, work: usize) {
        self.judge.work += work as u64;
    }
}

impl<'a> Case<'a> {
    /// The points of `sides` that satisfy the hard rules, and soft ones of the weight `needed`.
    pub(super) fn new(rules: &'a Rules<'a>, sides: IntervalBox, needed: Weight) -> Self {
        let open = |rule| Open { rule: rule as u32, is_kept: false, is_whole: false, slabs: [0, 0] };
        let slack = rules.total_weight().checked_sub(needed);
        Self {
            rules,
            is_closed: slack.is_none() || sides.is_empty(),
            sides,
            open: (0..rules.count()).filter(|&rule| rules.weights[rule] > 0).map(open).collect(),
            slack: slack.unwrap_or(0),
            slabs: Arc::default(),
            conflicts: Vec::new(),
        }
    }

    pub fn sides(&self) -> &IntervalBox {
        &self.sides
    }

    pub fn open(&self) -> &[Open] {
        &self.open
    }

    pub fn slack(&self) -> Weight {
        self.slack
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn position(&self, rule: u32) -> Option<usize> {
        self.open.binary_search_by_key(&rule, |open| open.rule).ok()
    }

    /// What it costs if an open rule fails.
    pub fn cost(&self, open: &Open) -> Weight {
        if open.is_kept { HARD } else { self.rules.weights[open.rule as usize] }
    }

    /// Whether an open rule holds at every point sought.
    pub fn requires(&self, open: &Open) -> bool {
        self.cost(open) > self.slack
    }

    /// The parts, which between them hold every point of the case.
    pub(super) fn split(mut self, split: &Split) -> Vec<Self> {
        let mut parts = Vec::new();
        match split {
            &Split::Axis(axis, ref cuts) => {
                for &at in cuts {
                    let side = self.sides[axis];
                    if side.lo() < at && at < side.hi() {
                        let mut lower = self.copy();
                        lower.sides[axis] = Interval::new(side.lo(), at);
                        self.sides[axis] = Interval::new(at, side.hi());
                        parts.push(lower);
                    }
                }
            }
            Split::Rules(rules) => {
                for &rule in rules {
                    let Some(index) = self.position(rule) else { continue };
                    let mut failing = self.copy();
                    let lost = failing.open.remove(index);
                    failing.lose(self.cost(&lost));
                    self.open[index].is_kept = true;
                    parts.push(failing);
                }
            }
        }
        parts.push(self);
        parts
    }

    /// Shrinks the box to the hull of what `examine` leaves of the parts.
    pub fn shrink_by_parts(&mut self, split: &Split, mut examine: impl FnMut(&mut Self)) {
        let mut parts = self.copy().split(split);
        parts.iter_mut().filter(|part| !part.is_closed).for_each(&mut examine);
        let left = parts.into_iter().filter(|part| !part.is_closed).map(|part| part.sides);
        match left.reduce(|hull, sides| hull.hull(&sides)) {
            Some(hull) => self.sides = hull,
            None => self.is_closed = true,
        }
    }

    /// Judges an open rule with derivatives. If it is required and can only hold on a face, the box
    /// becomes that face.
    pub fn judge_closely(&mut self, index: usize, space: &mut Workspace) -> Truth {
        let open = self.open[index];
        let truth = space.judge.rule(open.rule as usize, &self.sides, Aim::DecideOrFace);
        match truth {
            Truth::Everywhere => drop(self.open.remove(index)),
            Truth::Nowhere => {
                self.open.remove(index);
                self.lose(self.cost(&open));
            }
            Truth::OnlyOn(face) if self.requires(&open) => self.restrict(face.axis, Interval::point(face.at)),
            Truth::OnlyOn(_) | Truth::Undecided => {}
        }
        truth
    }

    /// Settles the open rules for which `holds` has an answer. It is always safe to say that one holds.
    fn settle(&mut self, mut holds: impl FnMut(&mut Open) -> Option<bool>) {
        let mut open = std::mem::take(&mut self.open);
        open.retain_mut(|open| {
            let answer = if self.is_closed { None } else { holds(open) };
            if answer == Some(false) {
                self.lose(self.cost(open));
            }
            answer.is_none()
        });
        self.open = open;
    }

    fn lose(&mut self, weight: Weight) {
        self.is_closed |= weight > self.slack;
        self.slack = self.slack.saturating_sub(weight);
    }

    fn restrict(&mut self, axis: usize, range: Interval) {
        match self.sides[axis].intersect(range) {
            side if side.is_empty() => self.is_closed = true,
            side => self.sides[axis] = side,
        }
    }

    /// Not `Clone`, with which one case could be put in the place of another.
    fn copy(&self) -> Self {
        let (sides, open, conflicts) = (self.sides.clone(), self.open.clone(), self.conflicts.clone());
        Self { sides, open, conflicts, slabs: Arc::clone(&self.slabs), ..*self }
    }
}

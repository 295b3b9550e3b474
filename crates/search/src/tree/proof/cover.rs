//! The boxes that a proof starts from, which strategies narrow, and from which the paving starts.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Compiled;

use super::Proof;
use crate::core::{Cover, Job, hull};

impl Proof {
    /// Starts again from `cover`, keeping the best point.
    pub fn confine(&mut self, model: &Compiled, cover: Cover) {
        self.cap(self.upper().unwrap_or(0));
        self.queue.clear();
        // What lies outside is not searched, and may score just less than the level.
        (self.bracket.stuck, self.is_stuck_far) = (cover.level.checked_sub(1), false);
        cover.boxes.iter().for_each(|sides| self.queue.file(Job::fresh(model, sides), self.bracket));
        self.cover = cover;
    }

    /// Starts again from what lies in `sides`, outside which no point reaches `level`.
    pub fn narrow(&mut self, model: &Compiled, sides: &IntervalBox, level: u128) {
        let within = self.cover.boxes.iter().map(|own| own.intersect(sides)).filter(|own| !own.is_empty());
        self.confine(model, Cover { level: level.max(self.cover.level), boxes: within.collect() });
    }

    /// Puts the boxes of `cover`, in which no point scores more than `upper`, in place of `cell`.
    pub fn replace(&mut self, model: &Compiled, cell: &[Interval], cover: Cover, upper: u128) {
        self.queue.remove(cell, self.bracket);
        for sides in &cover.boxes {
            self.queue.file(Job { upper, ..Job::fresh(model, sides) }, self.bracket);
        }
        let rest = self.cover.boxes.iter().flat_map(|sides| sides.difference(cell));
        self.cover =
            Cover { level: self.cover.level.max(cover.level), boxes: rest.chain(cover.boxes).collect() };
    }

    /// Notes that no point satisfies the hard constraints.
    pub fn refute(&mut self, model: &Compiled) {
        self.confine(model, Cover { level: 0, boxes: Vec::new() });
    }

    /// The hull of the boxes that it started from, or was last confined to.
    pub fn region(&self) -> Option<IntervalBox> {
        hull(self.cover.boxes.iter().map(|sides| &sides[..]))
    }

    /// Only looks for a point that reaches the level of `cover`, which is above 0, and ends at the first.
    pub fn seek(&mut self, model: &Compiled, cover: Cover) {
        self.bracket.best = Some(cover.level - 1);
        self.cap(cover.level);
        self.confine(model, cover);
    }

    /// Goes on to seek a higher level.
    pub fn seek_higher(&mut self, level: u128) {
        let before = self.bracket.best.replace(level - 1);
        self.ceiling = level;
        self.refile(before);
    }

    /// Boxes that hold every point of `level` or more. Ties give at most `most`, or else their hull.
    pub fn into_seeds(self, model: &Compiled, level: u128, most: usize) -> Vec<Job> {
        let fresh = |sides: &IntervalBox| Job::fresh(model, sides);
        if level < self.cover.level {
            vec![fresh(model.domain())]
        } else if level != self.bracket.level() || !self.bracket.keep_ties {
            self.cover.boxes.iter().map(fresh).collect()
        } else {
            self.queue.into_boxes(most).unwrap_or_else(|hull| {
                let within =
                    hull.iter().flat_map(|hull| self.cover.boxes.iter().map(|sides| sides.intersect(hull)));
                within.filter(|sides| !sides.is_empty()).map(|sides| fresh(&sides)).collect()
            })
        }
    }
}

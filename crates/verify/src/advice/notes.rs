//! What the adviser remembers of a case.

use maxncsp_interval::Interval;

use super::cuts::enters;
use crate::trusted::case::Case;
use crate::trusted::tree::{Tree, covers};

pub(crate) struct Notes {
    /// The boxes of the paving that enter it.
    pub(super) boxes: Vec<usize>,
    /// How many of its sides were points when those were chosen.
    flat_sides: usize,
    pub(super) depth: usize,
    /// The depth at which its slabs were made.
    pub(super) fresh_at: usize,
    /// New slabs would be useless before this depth.
    pub(super) rough_until: usize,
}

impl Notes {
    pub fn new(paving: &Tree, sides: &[Interval]) -> Self {
        let boxes = paving.select(|other| enters(other, sides));
        Self { boxes, flat_sides: flat_sides(sides), depth: 0, fresh_at: 0, rough_until: 0 }
    }

    pub fn for_part(&self, paving: &Tree, part: &Case) -> Self {
        let boxes = self.boxes.iter().copied().filter(|&index| enters(paving.boxes[index], part.sides()));
        Self { boxes: boxes.collect(), depth: self.depth + 1, ..*self }
    }

    /// The box that holds a case, which may have shrunk.
    pub(super) fn cover(&mut self, paving: &Tree, sides: &[Interval]) -> Option<usize> {
        if flat_sides(sides) > self.flat_sides {
            // A face can lie in a neighbour, as when a box ends exactly where a constraint does.
            *self = Self { depth: self.depth, ..Self::new(paving, sides) };
        }
        self.boxes.retain(|&index| enters(paving.boxes[index], sides));
        self.boxes.iter().copied().find(|&index| covers(paving.boxes[index], sides))
    }
}

fn flat_sides(sides: &[Interval]) -> usize {
    sides.iter().filter(|side| side.is_point()).count()
}

//! The descent as a paving uses it: boxes are split until they are inner, refuted or small enough.

use super::{
    purpose::{Fate, Purpose},
    task::{Leaf, Outcome},
};
use crate::{
    core::{Job, Meter, Node, Place},
    relax::{Facet, pave_facet},
};

/// The technique that paves round one slab in closed form.
pub(super) const FACETS: &str = "facets";

pub(super) struct Paving<'p, 'a> {
    pub level: u128,
    pub leaf: Leaf<'p>,
    pub facets: Option<&'p mut Meter<'a>>,
    /// The depth of the job in hand.
    pub start: u32,
}

impl Purpose for Paving<'_, '_> {
    const IS_PAVING: bool = true;

    fn begin(&mut self, job: &Job) {
        self.start = job.depth;
    }

    #[inline]
    fn take(&mut self, node: &Node, place: Place, _: Option<u128>, outcome: &mut Outcome) -> Fate {
        if node.is_inner(place.table, self.level) {
            outcome.inner_sides.extend_from_slice(&node.sides);
            outcome.count_inner(place.trail.held(), 1);
            return Fate::Done;
        }
        if matches!(self.leaf, Leaf::Bound(bound) if node.upper <= bound) { Fate::Tie } else { Fate::Open }
    }

    fn take_unsplittable(&mut self, node: &Node, _: Place, _: Option<u128>, outcome: &mut Outcome) -> bool {
        outcome.boundary_sides.extend_from_slice(&node.sides);
        false
    }

    #[inline]
    fn take_leaf(
        &mut self,
        node: &Node,
        place: Place,
        matters: impl Fn(usize) -> bool,
        outcome: &mut Outcome,
    ) -> bool {
        let is_leaf = match self.leaf {
            Leaf::Width(width) => node
                .sides
                .iter()
                .enumerate()
                .all(|(axis, side)| side.hi() - side.lo() <= width || !matters(axis)),
            Leaf::Measure(measure, most) => measure.of(&node.sides) <= most,
            Leaf::Splits(splits) => place.depth >= self.start + splits,
            Leaf::Bound(_) => false,
        };
        match self.leaf {
            _ if !is_leaf => {}
            Leaf::Width(_) => outcome.boundary_sides.extend_from_slice(&node.sides),
            _ => outcome.parked.push(Job::of(node, place)),
        }
        is_leaf
    }

    #[inline]
    fn take_facet(&mut self, node: &Node, place: Place, outcome: &mut Outcome) -> Facet {
        let (Leaf::Width(width), 1, true, Some(meter)) =
            (self.leaf, node.open_count, node.hardened, &mut self.facets)
        else {
            return Facet::TooLarge;
        };
        let before = outcome.inner_sides.len();
        let facet =
            pave_facet(place.table, node, width, &mut outcome.inner_sides, &mut outcome.boundary_sides);
        if let Facet::Paved { work } = facet {
            outcome.count_inner(place.trail.held(), (outcome.inner_sides.len() - before) / node.sides.len());
            meter.count(work, true);
        } else {
            meter.count(0, false);
        }
        facet
    }

    #[inline]
    fn narrowest(&self) -> f64 {
        if let Leaf::Width(width) = self.leaf { width } else { 0.0 }
    }
}

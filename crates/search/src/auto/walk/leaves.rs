//! Where a walk stops splitting, and what becomes of the box.

use maxncsp_interval::Interval;

use super::{FEW_ROWS, State, Step, Walk, halves, strongest_split};
use crate::{
    auto::{
        job::{Job, Trail},
        orders::Leaf,
        points,
    },
    slabs::{Node, Table},
};

impl Walk<'_, '_> {
    /// Takes what the box has to give. True if nothing is left to do on it.
    pub(super) fn concludes(
        &mut self,
        steps: &mut [Step],
        table: &Table,
        node: &Node,
        trail: &Trail,
        state: State,
    ) -> bool {
        let settled = match self.leaf {
            Some(leaf) => {
                if node.is_inner(table, self.level) {
                    self.outcome.inner_sides.extend_from_slice(&node.sides);
                    self.outcome.count_inner(trail.held(), 1);
                    return true;
                }
                matches!(leaf, Leaf::Bound(bound) if node.upper <= bound)
            }
            None => {
                let is_new_and_cheap = state.tested && !state.linearised && node.open_count <= 4 * FEW_ROWS;
                if node.advice.at_centre > self.bounds.best || node.open_count == 0 || is_new_and_cheap {
                    self.probe(table, node, trail, points::centre);
                }
                if is_new_and_cheap {
                    self.probe(table, node, trail, points::simplest);
                }
                if node.upper < self.level {
                    return true;
                }
                Some(node.upper) <= self.bounds.best
            }
        };
        if settled && self.survives(steps, table, node, &mut (4 * node.sides.len())) {
            self.outcome.parked.push(Job::of(table, node, trail, state.depth));
        }
        settled
    }

    /// Whether a few more splits fail to refute the box. Most boxes that only just reach the level do not.
    fn survives(&mut self, steps: &mut [Step], table: &Table, node: &Node, splits: &mut usize) -> bool {
        let split = strongest_split(node, |_| true).filter(|_| node.advice.sharp && *splits > 0);
        let (Some((axis, at)), Some((step, steps))) = (split, steps.split_first_mut()) else { return true };
        *splits -= 1;
        let child = &mut step.nodes[0];
        halves(node.sides[axis], at).into_iter().any(|half| {
            child.inherit(table, node);
            child.sides[axis] = half;
            self.tighten(table, child) && self.survives(steps, table, child, splits)
        })
    }

    pub(super) fn uses(&self, table: &Table, node: &Node, axis: usize) -> bool {
        let model = self.tools.model;
        table
            .ids_of(&node.open)
            .any(|id| model.tapes()[model.tape_of(id)].axes().binary_search(&axis).is_ok())
    }

    #[inline]
    pub(super) fn is_too_wide(&self, side: Interval) -> bool {
        !matches!(self.leaf, Some(Leaf::Width(epsilon)) if side.hi() - side.lo() <= epsilon)
    }

    /// An axis that no open row uses needs no splitting, however wide it is.
    #[inline]
    pub(super) fn is_leaf(&self, node: &Node, state: State, matters: impl Fn(usize) -> bool) -> bool {
        match self.leaf {
            Some(Leaf::Width(_)) => {
                (0..node.sides.len()).all(|axis| !self.is_too_wide(node.sides[axis]) || !matters(axis))
            }
            Some(Leaf::Measure(measure, most)) => measure.of(&node.sides) <= most,
            Some(Leaf::Splits(splits)) => state.depth >= self.start + splits,
            _ => false,
        }
    }

    pub(super) fn keep_leaf(&mut self, table: &Table, node: &Node, trail: &Trail, state: State) {
        match self.leaf {
            Some(Leaf::Width(_)) => self.outcome.boundary_sides.extend_from_slice(&node.sides),
            _ => self.outcome.parked.push(Job::of(table, node, trail, state.depth)),
        }
    }
}

//! The points that a walk tries, to raise the best score.

use maxncsp_interval::Interval;

use super::{State, Walk};
use crate::{
    auto::{
        explorer::Tools,
        job::{Job, Trail},
        orders::Find,
        points,
    },
    slabs::{Node, Table},
};

impl Walk<'_, '_> {
    /// Raises the best score if a point of the box beats it.
    pub(super) fn probe(
        &mut self,
        table: &Table,
        node: &Node,
        trail: &Trail,
        pick: impl Fn(Interval) -> f64,
    ) {
        self.try_point(table, node, trail, node.sides.iter().map(|&side| pick(side)));
    }

    pub(super) fn try_point(
        &mut self,
        table: &Table,
        node: &Node,
        trail: &Trail,
        point: impl Iterator<Item = f64>,
    ) {
        if Some(node.upper) <= self.bounds.best {
            return;
        }
        let wide = &mut self.tools.wide;
        let Some(gained) = wide.score_point(point, table.ids_of(&node.open), &mut self.outcome.work) else {
            return;
        };
        let score = node.certain + gained;
        if Some(score) > self.bounds.best && (!node.sealed || score == node.possible) {
            let (point, holding) = wide.last_point();
            let held = if node.sealed { trail.held().clone() } else { trail.held().and(holding.to_vec()) };
            self.take(Find { point, held, score });
        }
    }

    /// Raises the best score if a local search from within `start` beats it.
    pub fn scout(&mut self, start: &[Interval], seed: u64) {
        let Tools { wide, lineariser, scout, .. } = &mut *self.tools;
        let mut work = 0;
        let found = scout.search(lineariser, start, seed, &mut work);
        let promising = found.filter(|(_, score)| self.bounds.best.is_none_or(|best| *score > best as f64));
        let find = promising.and_then(|(point, _)| wide.find_at(point, &mut work));
        if let Some(find) = find.filter(|find| Some(find.score) > self.bounds.best) {
            self.take(find);
        }
        self.outcome.work += work;
        self.outcome.scouting_work += work;
    }

    pub(super) fn take(&mut self, find: Find) {
        self.bounds.best = Some(find.score);
        self.level = self.bounds.level();
        self.outcome.find = Some(find);
    }

    /// No float lies inside the box on any axis that matters.
    pub(super) fn reach_floor(&mut self, table: &Table, node: &Node, trail: &Trail, state: State) {
        if self.leaf.is_some() {
            return self.outcome.boundary_sides.extend_from_slice(&node.sides);
        }
        for corner in 0..1u32 << node.sides.len().min(4) {
            let axis = std::cell::Cell::new(0);
            self.probe(table, node, trail, |side| {
                points::end(side, corner >> (axis.replace(axis.get() + 1) % 4) & 1 == 1)
            });
        }
        let job = Job::of(table, node, trail, state.depth);
        if Some(node.upper) > self.bounds.best {
            // Its neighbours are as stuck, and there may be 2⁵² of them.
            self.deadline = 0;
            self.outcome.stuck.push(job);
        } else if node.upper >= self.level {
            self.outcome.parked.push(job);
        }
    }
}

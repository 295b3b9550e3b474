//! When a proof looks for conflicts among the open constraints of a box, and what it makes of them.

use super::Walk;
use crate::{
    auto::{explorer::Tools, job::Trail},
    conflicts::{FEWEST_AXES, MOST_CONSTRAINTS, Question},
    slabs::{Node, Table},
};

/// Searches that settle nothing get one part in so many of the other work.
const SHARE: u64 = 4;
/// A box that is settled would have cost at least this many times as much to split.
const REWARD: u64 = 4;
/// With more rows open, sweeps would soon have settled it too.
const REWARDED_ROWS_PER_AXIS: usize = 4;
/// In so few variables, splitting is as quick unless few constraints are open.
const FEW_AXES: usize = 4;

/// The work spent on conflicts, and that earned for them beside their share.
#[derive(Clone, Copy)]
pub(super) struct Purse {
    spent: u64,
    earned: u64,
}

impl Walk<'_, '_> {
    /// Lets it look for conflicts, with this much work to begin with.
    pub fn allow_conflicts(&mut self, work: u64) {
        self.purse = Some(Purse { spent: 0, earned: work });
    }

    /// The bound of `node`, lowered by conflicts if there is work to spare. `None` if the level is out of reach.
    #[inline]
    pub(super) fn bound_by_conflicts(&mut self, table: &Table, node: &Node, trail: &Trail) -> Option<u128> {
        let (axes, slack) = (node.sides.len(), node.possible - self.level);
        let most_open = if axes > FEW_AXES { MOST_CONSTRAINTS } else { 2 * axes };
        let may_pay = axes >= FEWEST_AXES
            && (2..=most_open).contains(&node.open_count)
            && slack <= (node.possible - node.certain) / 2;
        let Some(Purse { spent, earned }) = self.purse.filter(|_| may_pay) else { return Some(node.upper) };
        let before = self.outcome.work;
        let Some(work) = (earned + (before - spent) / SHARE).checked_sub(spent) else {
            return Some(node.upper);
        };

        // A bound that leaves the box above the best score is of little use.
        let harmless = node.possible.saturating_sub(self.bounds.best.unwrap_or(0));
        let upper = self.examine(
            table,
            node,
            trail,
            Question { fatal: slack + 1, harmless, work, limits: self.limits },
        );
        let cost = self.outcome.work - before;
        let reward = if upper <= self.bounds.best && node.open_count <= REWARDED_ROWS_PER_AXIS * axes {
            REWARD * cost
        } else {
            0
        };
        self.purse = Some(Purse { spent: spent + cost, earned: earned + reward });
        upper
    }

    fn examine(&mut self, table: &Table, node: &Node, trail: &Trail, question: Question) -> Option<u128> {
        let Tools { conflicts, lineariser, .. } = &mut *self.tools;
        let ids: Vec<u32> = table.ids_of(&node.open).collect();
        let lost = conflicts.least_loss(lineariser, &node.sides, &ids, question, &mut self.outcome.work);
        let upper = node.possible.checked_sub(lost)?.min(node.upper);
        if Some(upper) > self.bounds.best
            && let Some(point) = conflicts.point(&node.sides, &mut self.outcome.work)
        {
            self.try_point(table, node, trail, point.into_iter());
        }
        (upper >= self.level).then_some(upper)
    }
}

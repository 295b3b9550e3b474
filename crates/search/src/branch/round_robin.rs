//! Splits each axis in turn. It is the last resort, and always on.

use maxncsp_interval::Interval;

use crate::core::{Branch, Node, Place, Scope, Split, points};

pub(crate) struct RoundRobin;

impl Branch for RoundRobin {
    /// `None` only if no axis that an open row uses can be split.
    fn choose(&mut self, node: &Node, place: Place, narrowest: f64, scope: &mut Scope) -> Option<Split> {
        let runs = scope.evaluators.model().runs(place.table.ids());
        let mut axes: Vec<usize> = runs.flat_map(|(_, tape, _)| tape.axes()).copied().collect();
        axes.sort_unstable();
        axes.dedup();
        axes.retain(|&axis| can_split(node.sides[axis], narrowest));
        let axis = axes[(place.depth as usize).checked_rem(axes.len())?];
        Some(Split { axis, at: points::split(node.sides[axis])? })
    }
}

pub(super) fn can_split(side: Interval, narrowest: f64) -> bool {
    side.hi() - side.lo() > narrowest && side.split_point().is_some()
}

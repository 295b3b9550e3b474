//! Sums of slabs (Farkas's lemma and the Lagrangian bound), and the weight that conflicts cost.

use std::sync::Arc;

use maxncsp_interval::Interval;

use super::{Case, Workspace};
use crate::trusted::rules::Weight;

impl Case<'_> {
    /// Adds up slabs, each given as an open rule's position, a slab's number and a multiplier, which takes the
    /// upper limit if positive and the lower one if negative.
    ///
    /// If the sum holds nowhere in the box, its rules are a conflict, and the result is true. Otherwise, if
    /// they are all required, the box shrinks to where it holds.
    pub fn combine(&mut self, parts: &[(usize, usize, f64)], space: &mut Workspace) -> bool {
        let slabs = Arc::clone(&self.slabs);
        let distance = |axis: usize| self.sides[axis] - Interval::point(slabs.origin[axis]);
        // The sum says that `coefficients · (x - origin) + constant <= 0`.
        let (mut coefficients, mut constant) = (vec![Interval::ZERO; self.sides.len()], Interval::ZERO);
        // For each rule that may fail, the most that its slabs can then add to the sum.
        let mut excesses: Vec<(usize, Interval)> = Vec::new();
        for &(index, which, multiplier) in parts {
            let Some(slab) = slabs.of(&self.open[index]).get(which) else { return false };
            let (limit, offset) =
                if multiplier > 0.0 { (slab.high, slab.offset.lo()) } else { (slab.low, slab.offset.hi()) };
            if !(limit.is_finite() && offset.is_finite() && multiplier.is_finite()) {
                return false;
            }
            let (multiplier, may_fail) = (Interval::point(multiplier), !self.requires(&self.open[index]));
            let mut excess = multiplier * (Interval::point(offset) - Interval::point(limit));
            constant += excess;
            for &(axis, coefficient) in slabs.terms(slab) {
                let term = multiplier * Interval::point(coefficient);
                coefficients[axis] += term;
                if may_fail {
                    excess += term * distance(axis);
                }
            }
            space.spend(2 * slabs.terms(slab).len() + 4);
            match excesses.iter_mut().find(|(known, _)| *known == index) {
                Some((_, total)) => *total += excess,
                None if may_fail => excesses.push((index, excess)),
                None => {}
            }
        }
        let terms: Vec<_> =
            coefficients.into_iter().enumerate().filter(|(_, x)| *x != Interval::ZERO).collect();
        space.spend(10 * terms.len());
        let gap = terms.iter().fold(constant, |sum, &(axis, term)| sum + term * distance(axis)).lo();
        if gap > 0.0 {
            // The rules that fail must make up the gap, and none gives more for its weight than the best.
            let least = excesses.iter().filter(|(_, excess)| excess.hi() > 0.0).map(|&(index, excess)| {
                let weight = (self.cost(&self.open[index]) as f64).next_down();
                let share = Interval::point(gap.min(f64::MAX)) / Interval::new(0.0, excess.hi());
                (Interval::point(weight.max(0.0)) * share).lo()
            });
            self.is_closed |= least.fold(f64::INFINITY, f64::min) > (self.slack as f64).next_up();
            self.add_conflict(parts.iter().map(|&(index, ..)| index));
        } else if excesses.is_empty() {
            self.confine(&terms, Interval::new(f64::NEG_INFINITY, -constant.lo()));
        }
        gap > 0.0
    }

    /// Shrinks the box to where `terms · (x - origin)` can be in `range`. No axis may have two terms.
    pub(super) fn confine(&mut self, terms: &[(usize, Interval)], range: Interval) {
        let slabs = Arc::clone(&self.slabs);
        let origin = |axis: usize| Interval::point(slabs.origin[axis]);
        let values: Vec<_> =
            terms.iter().map(|&(axis, term)| term * (self.sides[axis] - origin(axis))).collect();
        let mut after = vec![Interval::ZERO; terms.len() + 1];
        for index in (0..terms.len()).rev() {
            after[index] = after[index + 1] + values[index];
        }
        let mut left = range;
        for (index, &(axis, term)) in terms.iter().enumerate() {
            if !term.contains(0.0) {
                self.restrict(axis, (left - after[index + 1]) / term + origin(axis));
            }
            left -= values[index];
        }
    }

    pub(super) fn add_conflict(&mut self, positions: impl Iterator<Item = usize>) {
        let members = positions.map(|index| &self.open[index]).filter(|open| !self.requires(open));
        let mut members: Vec<u32> = members.map(|open| open.rule).collect();
        members.sort_unstable();
        members.dedup();
        self.is_closed |= members.is_empty();
        self.conflicts.push(members.into());
    }

    /// The known conflicts, as the positions of their members that may fail, the shortest first.
    pub fn conflicts(&self) -> Vec<Vec<usize>> {
        let positions = |members: &Arc<[u32]>| {
            let mut positions: Vec<usize> =
                members.iter().map(|&rule| self.position(rule)).collect::<Option<_>>()?;
            positions.retain(|&index| !self.requires(&self.open[index]));
            Some(positions)
        };
        let mut conflicts: Vec<_> = self.conflicts.iter().filter_map(positions).collect();
        conflicts.sort_by_key(Vec::len);
        conflicts
    }

    /// Each conflict loses a member, so it claims from each the least weight that any has left. The claims add
    /// up to a weight that must be lost, and a rule with more left than the rest of the slack must hold.
    ///
    /// Returns the weight that each open rule has left, and the rest of the slack.
    pub fn charge_conflicts(&mut self, space: &mut Workspace) -> (Vec<Weight>, Weight) {
        let mut left: Vec<Weight> = self.open.iter().map(|open| self.cost(open)).collect();
        let mut slack = self.slack;
        let open = &self.open;
        self.conflicts.retain(|members| {
            members.iter().all(|rule| open.binary_search_by_key(rule, |open| open.rule).is_ok())
        });
        for members in self.conflicts() {
            space.spend(10 * members.len());
            match members.iter().map(|&index| left[index]).min().filter(|&claim| claim <= slack) {
                Some(claim) => {
                    slack -= claim;
                    members.iter().for_each(|&index| left[index] -= claim);
                }
                None => self.is_closed = true,
            }
        }
        for (open, &left) in self.open.iter_mut().zip(&left) {
            open.is_kept |= left > slack;
        }
        (left, slack)
    }
}

//! Paves a level whose points are isolated solutions of equalities, with one narrow box for each.

use maxncsp_interval::{IntervalBox, internal::first_of_group};

use super::paving::{Paving, Stage};
use crate::{
    core::{Context, Incumbent, Job, Technique, islands},
    tree::{Isolation, IsolationAim, IsolationLeaf, is_system_of_equations},
};

/// Contraction is stronger than the splits of the proof were, so it starts again from a few hulls of its boxes.
const MOST_ISLANDS: usize = 4;
/// For each box of the budget, which by default comes to some minutes. A system that takes longer is left to
/// the other stages.
const WORK_PER_BOX: u64 = 1_000_000;
/// On an unbounded axis the roots may never end, or the far boxes never be refuted.
const MOST_WORK_UNBOUNDED: u64 = 300_000_000;
/// After a gap the level is not the optimum, and its solutions are of less interest.
const MOST_WORK_AFTER_A_GAP: u64 = 100_000_000;

pub(crate) struct Isolating;

impl Technique<'_> for Isolating {
    const NAME: &'static str = "isolating";

    fn new(context: Context) -> Option<Self> {
        is_system_of_equations(context).then_some(Self)
    }
}

impl Stage for Isolating {
    fn improve(&mut self, paving: &mut Paving) -> Option<bool> {
        let (context, findings) = (paving.context(), &paving.findings);
        let is_below_near =
            findings.near.as_ref().is_some_and(|near| near.score > paving.level && findings.best.is_some());
        let boxes = islands(paving.leaves.iter().map(|job| &*job.sides).collect(), MOST_ISLANDS);
        let most_work = WORK_PER_BOX.saturating_mul(context.settings.box_budget() as u64);
        let most_work = most_work.min(if is_below_near { MOST_WORK_AFTER_A_GAP } else { u64::MAX });
        let isolation = isolate(paving, boxes, most_work);
        if isolation.is_hopeless() {
            return Some(false);
        }
        let mut pending: Vec<IntervalBox> = isolation.pending().cloned().collect();
        let (mut leaves, has_chosen) = (isolation.found.leaves, isolation.found.has_chosen);
        if pending.is_empty() {
            paving.leaves.clear();
            merge(leaves).into_iter().for_each(|group| group.add_to(paving));
            return Some(true);
        }
        // The roots so far are kept. Boxes of different cases may overlap, so only their hulls can be paved further.
        paving.findings.roots.extend(leaves.iter_mut().filter_map(|leaf| leaf.root.take()));
        pending.extend(leaves.into_iter().map(|leaf| leaf.sides));
        let most = if has_chosen { MOST_ISLANDS } else { context.settings.box_budget() };
        let hulls = islands(pending.iter().map(|sides| &sides[..]).collect(), most);
        paving.leaves = hulls.iter().map(|sides| Job::fresh(context.model, sides)).collect();
        Some(false)
    }
}

/// Searches `boxes` for the points of the level, and charges the paving for that.
pub(super) fn isolate<'s>(
    paving: &mut Paving<'_, 's>,
    boxes: Vec<IntervalBox>,
    most_work: u64,
) -> Isolation<'s> {
    let context = paving.context();
    let mut isolation = Isolation::new(context, IsolationAim::Cover, paving.level, boxes);
    let progress = paving.findings.progress(context.model, paving.boxes());
    isolation.run(|isolation @ Isolation { found, .. }| {
        paving.search.report(crate::Progress { nodes: progress.nodes + found.nodes, ..progress });
        // A leaf is a box, a point, and the box round that.
        context.limits.note_memory(found.leaves.len() * (200 + 64 * context.model.domain().len()));
        let is_unbounded = || isolation.pending().any(|sides| !sides.iter().all(|side| side.is_bounded()));
        found.work >= most_work
            || found.leaves.len() > context.settings.box_budget()
            || (found.work >= MOST_WORK_UNBOUNDED && is_unbounded())
    });
    paving.findings.nodes += isolation.found.nodes;
    paving.side_work += isolation.found.work;
    isolation
}

/// The hull of leaves that touch, and the best root in it. Several cases may have led to the same solution.
pub(super) struct Group {
    pub sides: IntervalBox,
    pub root: Option<Incumbent>,
}

/// Groups that share no point, in the order of their coordinates.
pub(super) fn merge(leaves: Vec<IsolationLeaf>) -> Vec<Group> {
    let mut groups: Vec<Group> =
        leaves.into_iter().map(|leaf| Group { sides: leaf.sides, root: leaf.root }).collect();
    loop {
        let (count, firsts) = (groups.len(), first_of_group(groups.len(), |index| &groups[index].sides));
        let mut merged: Vec<Option<Group>> = Vec::new();
        for (group, first) in groups.into_iter().zip(firsts) {
            let Some(Some(known)) = merged.get_mut(first) else {
                merged.push(Some(group));
                continue;
            };
            known.sides = known.sides.hull(&group.sides);
            known.root = group.root.into_iter().chain(known.root.take()).max_by_key(|root| root.score);
            merged.push(None);
        }
        groups = merged.into_iter().flatten().collect();
        if groups.len() == count {
            groups.sort_by(|a, b| {
                a.sides.mid().partial_cmp(&b.sides.mid()).unwrap_or(std::cmp::Ordering::Equal)
            });
            return groups;
        }
    }
}

impl Group {
    /// A solution that is a float point is an inner box, and needs no other proof.
    fn add_to(self, paving: &mut Paving) {
        let findings = &mut paving.findings;
        match self.root {
            Some(root) if root.sides() == self.sides && self.sides.iter().all(|side| side.is_point()) => {
                findings.inner_sides.extend_from_slice(&self.sides);
                findings.inner_subsets.push(findings.subsets.len());
                findings.subsets.push(root.held.to_vec());
            }
            root => {
                findings.boundary_sides.extend_from_slice(&self.sides);
                findings.roots.extend(root);
            }
        }
    }
}

//! `best(ResultL)`: the bracket and the paving that the result list proves.

use std::cmp::Reverse;

use maxncsp_interval::IntervalBox;
use rustc_hash::FxHashMap;

use super::lists::{Entry, Lists, reaches};
use crate::{core::Findings, solution::GapCause};

pub(super) fn findings(lists: Lists) -> Findings {
    let (max_sat, level) = (lists.max_sat(), lists.level());
    let is_stopped = lists.limits().reason().is_some();
    let most_boxes = if is_stopped { lists.settings().box_budget() } else { usize::MAX };
    let mut findings = Findings {
        best: lists.best,
        upper: max_sat,
        gap_cause: Some(GapCause::Precision),
        nodes: lists.nodes,
        ..Findings::default()
    };

    let mut is_blamed = vec![false; lists.classifier.model().len() as usize];
    for Entry { cpn, .. } in lists.results.iter().filter(|entry| entry.cpn.upper() > max_sat) {
        findings.upper = findings.upper.max(cpn.upper());
        if !is_stopped {
            cpn.ps().iter().for_each(|&constraint| is_blamed[constraint as usize] = true);
        }
    }
    findings.blamed =
        (0..).zip(is_blamed).filter_map(|(constraint, blamed)| blamed.then_some(constraint)).collect();

    let mut paving = lists.results;
    paving.retain(|entry| reaches(entry.cpn.upper(), level));
    let mut merged = blocks_to_merge(&paving, most_boxes);
    let mut subsets = FxHashMap::default();
    for Entry { cpn, block } in paving {
        if let Some(Some(hull)) = merged.get_mut(block) {
            hull.iter_mut().zip(cpn.region()).for_each(|(all, &side)| *all = all.hull(side));
        } else if reaches(cpn.lower(), level) {
            let next = subsets.len();
            findings.inner_subsets.push(*subsets.entry(cpn.cs()).or_insert(next));
            findings.inner_sides.extend(cpn.region());
        } else {
            findings.boundary_sides.extend(cpn.region());
        }
    }
    findings.boundary_sides.extend(merged.iter().flatten().flatten());
    findings.subsets = vec![Vec::new(); subsets.len()];
    subsets.into_iter().for_each(|(subset, index)| findings.subsets[index] = subset);
    findings
}

/// A stopped search can hold millions of boxes. To leave about `most_boxes`, the fullest blocks each
/// become one boundary box, the hull of their own. For each of those, this gives one box to start from.
fn blocks_to_merge(paving: &[Entry], most_boxes: usize) -> Vec<Option<IntervalBox>> {
    let Some(mut excess) = paving.len().checked_sub(most_boxes) else { return Vec::new() };
    let mut blocks = vec![(0usize, None); paving.iter().map(|entry| entry.block + 1).max().unwrap_or(0)];
    for entry in paving {
        blocks[entry.block] = (blocks[entry.block].0 + 1, Some(entry));
    }
    let mut merged = vec![None; blocks.len()];
    blocks.sort_by_key(|&(count, _)| Reverse(count));
    for (count, member) in blocks {
        let Some(member) = member.filter(|_| excess > 0 && count > 1) else { break };
        merged[member.block] = Some(member.cpn.region().clone());
        excess = excess.saturating_sub(count - 1);
    }
    merged
}

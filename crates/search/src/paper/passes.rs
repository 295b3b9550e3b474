//! Runs an algorithm at the user's ε or, without one, again and again on the boxes that it leaves open,
//! each time at about half the ε.

use maxncsp_operators::CpnBox;

use super::{
    answer,
    lists::{Lists, reaches},
    precision::{Precision, undecided_axes},
};
use crate::core::Findings;

const INNER_SHARE: f64 = 0.95;
/// Ends a refinement that keeps few boxes and yet does not converge.
const NODES_PER_BOX: u64 = 40;

pub(super) fn search(mut lists: Lists, mut algorithm: impl FnMut(&mut Lists)) -> Findings {
    while !lists.limits().should_stop() {
        // An unbounded boundary has no end of boxes at any ε, so the budget applies until none is left.
        let last_epsilon = lists.settings().epsilon().filter(|_| !has_unbounded_side(&lists));
        match last_epsilon {
            Some(epsilon) => open_last_pass(&mut lists, epsilon),
            None if open_proving_pass(&mut lists) || open_paving_pass(&mut lists) => {}
            None => break,
        }
        algorithm(&mut lists);
        lists.close();
        if last_epsilon.is_some() {
            break;
        }
    }
    answer::findings(lists)
}

fn has_unbounded_side(lists: &Lists) -> bool {
    let mut open = lists.results.iter().map(|entry| &entry.cpn).filter(|cpn| !lists.is_settled(cpn));
    open.any(|cpn| undecided_axes(lists.classifier.model(), cpn).any(|axis| !cpn.region()[axis].is_bounded()))
}

fn open_last_pass(lists: &mut Lists, epsilon: f64) {
    lists.precision = Precision::fixed(epsilon, lists.classifier.model().domain().len());
    (lists.most_boxes, lists.most_nodes) = (usize::MAX, u64::MAX);
    lists.reopen(|_| true);
}

/// Reopens the boxes that keep the bracket open. Half of the budget is kept for the paving, if any.
fn open_proving_pass(lists: &mut Lists) -> bool {
    let (max_sat, budget) = (lists.max_sat(), lists.settings().box_budget());
    open_pass(lists, if lists.level().is_some() { budget.div_ceil(2) } else { budget }, |cpn| {
        cpn.upper() > max_sat
    })
}

/// Reopens the boundary boxes, unless they are a small enough part of the paving.
fn open_paving_pass(lists: &mut Lists) -> bool {
    let level = lists.level();
    let is_boundary = |cpn: &CpnBox| reaches(cpn.upper(), level) && !reaches(cpn.lower(), level);
    (lists.settings().epsilon().is_some() || !is_mostly_inner(lists))
        && open_pass(lists, lists.settings().box_budget(), is_boundary)
}

fn open_pass(lists: &mut Lists, budget: usize, is_open: impl Fn(&CpnBox) -> bool) -> bool {
    let most_nodes = NODES_PER_BOX.saturating_mul(budget as u64);
    if lists.results.len() >= budget || lists.nodes >= most_nodes {
        return false;
    }
    let (model, epsilon) = (lists.classifier.model(), lists.settings().epsilon().unwrap_or(0.0));
    let open = lists.results.iter().map(|entry| &entry.cpn).filter(|cpn| is_open(cpn));
    let relative = Precision::relative_to(open.clone(), epsilon, model.domain().len());
    let Some(precision) = relative.finer_than(model, open) else { return false };
    (lists.precision, lists.most_boxes, lists.most_nodes) = (precision, budget, most_nodes);
    lists.reopen(is_open);
    true
}

fn is_mostly_inner(lists: &Lists) -> bool {
    let (domain, level) = (lists.classifier.model().domain(), lists.level());
    let paving = lists.results.iter().map(|entry| &entry.cpn).filter(|cpn| reaches(cpn.upper(), level));
    let scale = Precision::relative_to(paving.clone(), 0.0, domain.len());
    let (mut inner, mut all) = (0.0, 0.0);
    for cpn in paving {
        let free_axes = (0..domain.len()).filter(|&axis| domain[axis].split_point().is_some());
        let volume: f64 = free_axes.map(|axis| scale.size(axis, cpn.region()[axis])).product();
        inner += if reaches(cpn.lower(), level) { volume } else { 0.0 };
        all += volume;
    }
    inner > INNER_SHARE * all
}

//! Bounds each variable over the points of a level, by linear programs.
//!
//! The search lists the sets that may be given up, and each leaves a polyhedron. If they are too many, one
//! polyhedron is left: that of the constraints which are proved to hold at every point of the level.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Compiled;

use super::{
    cover::Choice,
    search::{BranchAndCut, Node},
};
use crate::relax::{
    polyhedron::{Answer, Polyhedron},
    work::{Spent, Work},
};

/// More polyhedra than the first number are not listed, and more than the second share one box.
const MOST_POLYHEDRA: usize = 64;
pub(super) const MOST_BOXES: usize = 8;

/// Boxes that hold every point of a level. They may overlap, or be empty.
pub(super) struct Hulls {
    pub boxes: Vec<IntervalBox>,
    /// Whether they are those of every set that may be given up, and whether each set keeps an equality.
    pub is_listed: bool,
    pub is_flat: bool,
    /// Whether the polyhedra say all that the constraints do.
    pub is_complete: bool,
}

/// `allowed` is the work for finding the polyhedra, and for their ranges.
pub(super) fn hulls(
    model: &Compiled,
    level: u128,
    allowed: [u64; 2],
    work: &mut Work,
) -> Result<Hulls, Spent> {
    let mut search = BranchAndCut::new(model, Polyhedron::new(model, work)?);
    (search.cutoff, search.seeks_points) = (search.loss(level) + 1, false);
    let listed = work.within(allowed[0], |work| list(&mut search, work)).ok().flatten();
    let is_complete = search.polyhedron.is_complete();
    let mut found = Hulls { boxes: Vec::new(), is_listed: listed.is_some(), is_flat: true, is_complete };
    let nodes = listed.unwrap_or_else(|| vec![work.within(allowed[0], |work| backbone(&mut search, work))]);
    let (nothing, start) = (IntervalBox::from(vec![Interval::EMPTY; model.domain().len()]), work.done);
    // Many polyhedra share one box, so that an end which has reached the domain's bound is not sought again.
    found.boxes = vec![nothing; if nodes.len() <= MOST_BOXES { nodes.len() } else { 1 }];
    for (index, node) in nodes.iter().enumerate() {
        let (place, left) = (index % found.boxes.len(), allowed[1].saturating_sub(work.done - start));
        work.within(left, |work| bound(&mut search, node, &mut found.boxes[place], work));
        found.is_flat &= search.polyhedron.is_flat();
    }
    Ok(found)
}

/// Parts of the search that hold every point of the level, unless they are too many.
fn list(search: &mut BranchAndCut, work: &mut Work) -> Result<Option<Vec<Node>>, Spent> {
    let mut leaves = Vec::new();
    while let Some(leaf) = search.next_leaf(work)? {
        if leaves.len() == MOST_POLYHEDRA {
            return Ok(None);
        }
        leaves.push(leaf);
    }
    Ok(Some(leaves))
}

/// The whole search, with each constraint kept whose loss is proved to put the level out of reach.
fn backbone(search: &mut BranchAndCut, work: &mut Work) -> Node {
    let mut whole = Node { is_root: false, ..search.root() };
    let mut is_dispensable = vec![false; search.items.len()];
    for item in 0..search.items.len() {
        if is_dispensable[item] {
            continue;
        }
        let mut without = whole.clone();
        without.choices[item] = Choice::GiveUp;
        search.open = vec![without];
        let share = work.left() / (search.items.len() - item).min(8) as u64;
        match work.within(share, |work| search.next_leaf(work)) {
            Ok(None) => whole.choices[item] = Choice::Keep,
            Ok(Some(leaf)) => {
                let given_up = leaf.choices.iter().map(|&choice| choice == Choice::GiveUp);
                is_dispensable.iter_mut().zip(given_up).for_each(|(known, now)| *known |= now);
            }
            Err(Spent) if work.spend(100_000).is_err() => break,
            Err(Spent) => {}
        }
    }
    whole
}

/// Widens `hull` to hold the points at which the node's kept constraints hold.
fn bound(search: &mut BranchAndCut, node: &Node, hull: &mut [Interval], work: &mut Work) {
    let may_fail = (0..search.items.len()).filter(|&item| node.choices[item] != Choice::Keep);
    search.keep_all_but(&Vec::from_iter(may_fail), work);
    if !matches!(search.polyhedron.check(work), Ok(Answer::Conflict(_))) {
        search.polyhedron.widen(hull, work);
    }
}

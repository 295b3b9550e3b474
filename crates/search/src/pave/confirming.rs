//! Settles each group of touching boundary boxes that equalities leave: by a root in it, or by refuting it.

use maxncsp_interval::{
    Interval, IntervalBox,
    internal::{first_of_group, touch},
};
use maxncsp_operators::Newton;

use super::{
    isolating::{isolate, merge},
    paving::{Paving, Stage},
};
use crate::core::{Attempt, Context, Incumbent, Technique, equalities};

/// A root is sought from so many boxes of a group.
const STARTS: usize = 6;
/// The work for isolating the solutions of one group, and for all the groups.
const GROUP_WORK: u64 = 20_000_000;
const MOST_WORK: u64 = 500_000_000;
/// Each step of an isolation classifies all the rows, and sets up the lists of them.
const MOST_ISOLATED_ROWS: u32 = 5_000;

pub(crate) struct Confirming {
    equalities: Vec<u32>,
}

impl Technique<'_> for Confirming {
    const NAME: &'static str = "confirming";

    fn new(context: Context) -> Option<Self> {
        Some(Self { equalities: equalities(context.model) }).filter(|own| !own.equalities.is_empty())
    }
}

impl Stage for Confirming {
    fn improve(&mut self, paving: &mut Paving) -> Option<bool> {
        let (Context { model, limits, .. }, level) = (paving.context(), paving.level);
        if paving.findings.boundary_sides.is_empty() || limits.should_stop() {
            return None;
        }
        let (mut newton, end, mut is_success) = (Newton::new(model), paving.side_work + MOST_WORK, false);
        let (mut known, groups) = (std::mem::take(&mut paving.findings.roots), take_groups(paving));
        let witness = paving.findings.best.clone().filter(|best| best.score >= level);
        known.splice(0..0, witness);
        let places: Vec<IntervalBox> = known.iter().map(Incumbent::sides).collect();
        for mut boxes in groups {
            let hull = boxes.iter().fold(boxes[0].clone(), |hull, sides| hull.hull(sides));
            let inside = |at: &IntervalBox| touch(&hull, at) && boxes.iter().any(|sides| touch(sides, at));
            let mut roots: Vec<Incumbent> =
                places.iter().position(inside).map(|index| known[index].clone()).into_iter().collect();
            let is_finished = boxes.len() == 1 && !roots.is_empty() && is_tiny(&boxes[0]);
            if !is_finished && paving.side_work < end && !limits.should_stop() {
                if roots.is_empty() {
                    roots.extend(self.root_in(&mut newton, &boxes, level));
                    is_success |= !roots.is_empty();
                }
                let is_free =
                    roots.iter().any(|root| newton.freedom(&root.held.to_vec(), &root.point) > Some(0));
                paving.side_work += newton.take_work();
                if let Some(found) = (!is_free && model.len() <= MOST_ISOLATED_ROWS)
                    .then(|| trim(paving, hull, &mut boxes))
                    .flatten()
                {
                    (roots, is_success) = (found, true);
                }
            }
            paving.findings.boundary_sides.extend(boxes.iter().flatten());
            paving.findings.roots.extend(roots);
        }
        Some(is_success)
    }
}

fn is_tiny(sides: &[Interval]) -> bool {
    let size = sides.iter().fold(1e-3, |size: f64, side| size.max(side.mag()));
    sides.iter().all(|side| side.width() <= 1e-11 * size)
}

/// Takes out of the findings each group of boundary boxes that touches no inner box.
fn take_groups(paving: &mut Paving) -> Vec<Vec<IntervalBox>> {
    let (dimension, findings) = (paving.context().model.domain().len(), &mut paving.findings);
    let boundary = std::mem::take(&mut findings.boundary_sides);
    let boxes: Vec<&[Interval]> =
        findings.inner_sides.chunks(dimension).chain(boundary.chunks(dimension)).collect();
    let (inner, mut groups) = (findings.inner_subsets.len(), vec![Vec::new(); boxes.len()]);
    for (sides, first) in boxes.iter().zip(first_of_group(boxes.len(), |index| boxes[index])).skip(inner) {
        if first < inner {
            findings.boundary_sides.extend_from_slice(sides);
        } else {
            groups[first].push(IntervalBox::from(*sides));
        }
    }
    groups.retain(|group| !group.is_empty());
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    groups
}

impl Confirming {
    fn root_in(&self, newton: &mut Newton, boxes: &[IntervalBox], level: u128) -> Option<Incumbent> {
        let model = newton.model();
        boxes.iter().step_by(boxes.len().div_ceil(STARTS)).find_map(|start| {
            let mut aims: Vec<u32> = (0..model.len()).collect();
            let mut verdicts = newton.verdicts(start, &aims).into_iter();
            aims.retain(|_| verdicts.next() == Some(maxncsp_interval::Verdict::Undecided));
            aims.sort_by_key(|id| (self.equalities.binary_search(id).is_err(), !model.is_hard(*id)));
            aims.truncate(2 * start.len() + 30);
            let root = Attempt::new(newton, &aims, start.mid(), start, level).proved?;
            (root.score >= level && boxes.iter().any(|sides| sides.contains_point(&root.point)))
                .then_some(root)
        })
    }
}

/// If the solutions in `hull` are isolated, cuts the boxes down to those, and gives the roots among them.
fn trim(paving: &mut Paving, hull: IntervalBox, boxes: &mut Vec<IntervalBox>) -> Option<Vec<Incumbent>> {
    let isolation = isolate(paving, vec![hull], GROUP_WORK);
    if isolation.top().is_some() || isolation.is_hopeless() {
        return None;
    }
    let (mut pieces, mut roots) = (Vec::new(), Vec::new());
    for group in merge(isolation.found.leaves) {
        let before = pieces.len();
        pieces.extend(
            boxes
                .iter()
                .filter(|sides| touch(sides, &group.sides))
                .map(|sides| sides.intersect(&group.sides)),
        );
        roots.extend(group.root.filter(|_| pieces.len() > before));
    }
    *boxes = pieces;
    Some(roots)
}

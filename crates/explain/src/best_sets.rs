//! Finds the best sets of constraints to give up.

use maxncsp_interval::{Interval, IntervalBox, Verdict};
use maxncsp_model::Condition;
use maxncsp_search::Solution;

use crate::{
    ConstraintId::{self, Soft},
    GiveUp,
    oracle::{Answer, Oracle},
    point::{Best, Point},
    rows::{Rows, union, without},
};

/// In fewer variables, the paving has already shown the best sets.
const FEWEST_LINEAR_AXES: usize = 5;

fn give_up(rows: &Rows, kept: &[ConstraintId], point: Point, is_near: bool) -> GiveUp {
    GiveUp { constraints: without(&rows.soft, kept), point, is_near }
}

fn soft(indices: &[usize]) -> Vec<ConstraintId> {
    indices.iter().copied().map(Soft).collect()
}

pub(crate) fn of_best(rows: &Rows, best: Best) -> GiveUp {
    give_up(rows, &soft(best.subset), best.point, best.is_near)
}

/// Takes back each constraint that can hold with the rest, as a search that did not finish may leave some.
pub(crate) fn improve(oracle: &mut Oracle, mut set: GiveUp) -> GiveUp {
    let rows = oracle.rows;
    for id in set.constraints.clone() {
        if oracle.is_spent() {
            break;
        }
        let wanted = union(&without(&rows.soft, &set.constraints), &[id]);
        if set.constraints.contains(&id) {
            let answer = oracle.ask(&union(&wanted, &rows.hard), None);
            let is_near = matches!(answer, Answer::Near(_));
            if let Answer::Feasible(point) | Answer::Near(point) = answer {
                set = give_up(rows, &union(&wanted, &rows.holding_at(&point)), point, is_near);
            }
        }
    }
    set
}

/// Up to `most` sets as good as `first`, which is the best point's, and whether there is proved to be no other.
///
/// The paving shows most of them. Any other lies in its boundary boxes, and keeps something from each set
/// already known, so a search under that condition finds it or refutes it.
pub(crate) fn all(
    oracle: &mut Oracle,
    solution: &Solution,
    first: GiveUp,
    most: usize,
) -> (Vec<GiveUp>, bool) {
    let rows = oracle.rows;
    let score = Some(rows.weigh(&without(&rows.soft, &first.constraints)));
    let mut sets = vec![first];
    let mut seen = vec![false; solution.subsets().len()];
    let inner = solution.inner().map(|(sides, subset)| (Point::from(IntervalBox::from(sides).mid()), subset));
    for (point, subset) in inner.chain(solution.roots().iter().map(|root| (root.into(), root.subset()))) {
        if sets.len() <= most && !std::mem::replace(&mut seen[subset], true) {
            let kept = soft(&solution.subsets()[subset]);
            let set = give_up(rows, &kept, point, false);
            let is_new = sets.iter().all(|known| known.constraints != set.constraints);
            if is_new && Some(rows.weigh(&kept)) == score {
                sets.push(set);
            }
        }
    }
    let is_complete = score == solution.upper()
        && list_linear(oracle, solution, &mut sets, most)
            .unwrap_or_else(|| search_boundary(oracle, solution, &mut sets, most));
    sets.sort_by(|a, b| a.constraints.cmp(&b.constraints));
    sets.truncate(most);
    (sets, is_complete)
}

/// As [`search_boundary`], by the hitting sets of a linear model. `None` where the boxes do better.
fn list_linear(
    oracle: &mut Oracle,
    solution: &Solution,
    sets: &mut Vec<GiveUp>,
    most: usize,
) -> Option<bool> {
    let optimum = solution.upper().filter(|_| solution.dimension() >= FEWEST_LINEAR_AXES)?;
    let (points, is_complete) =
        oracle.linear(|linear, allowance| Some(linear.best_sets(optimum, most, allowance)))?;
    for (point, kept) in points {
        let set = give_up(oracle.rows, &kept, point, false);
        if sets.iter().all(|known| known.constraints != set.constraints) {
            sets.push(set);
        }
    }
    Some(is_complete)
}

/// True if `sets` ends up with every best set, and with no more than `most`.
fn search_boundary(oracle: &mut Oracle, solution: &Solution, sets: &mut Vec<GiveUp>, most: usize) -> bool {
    let rows = oracle.rows;
    if sets[0].constraints.is_empty() {
        return true;
    }
    let mut hull: IntervalBox = vec![Interval::EMPTY; solution.dimension()].into();
    // Inner boxes of a lower level may hold better points too.
    let inner = solution.inner().map(|(sides, _)| sides).filter(|_| solution.level() < solution.upper());
    let boxes = solution.boundary().chain(inner);
    for sides in boxes.clone() {
        hull.iter_mut().zip(sides).for_each(|(hull, side)| *hull = hull.hull(*side));
    }
    let boxes = boxes.take_while(|_| !oracle.is_spent());
    let possible = without(&rows.having(boxes, |verdict| verdict != Verdict::HoldsNowhere), &rows.hard);
    while sets.len() <= most && !oracle.is_spent() {
        let regained: Vec<Vec<ConstraintId>> = sets
            .iter()
            .map(|set| {
                set.constraints.iter().copied().filter(|id| possible.binary_search(id).is_ok()).collect()
            })
            .collect();
        if regained.iter().any(Vec::is_empty) {
            return true;
        }
        let mut model = rows.submodel(&hull, &rows.hard, &possible);
        for ids in regained {
            if model.hard(Condition::any(ids.into_iter().map(|id| rows.condition(id)))).is_err() {
                return false;
            }
        }
        let other = oracle.bracket(&model);
        let Some(best) = Best::of(&other).filter(|best| Some(best.score) == solution.upper()) else {
            return other.upper() < solution.upper();
        };
        let kept: Vec<_> = best.subset.iter().map(|&index| possible[index]).collect();
        sets.push(give_up(rows, &kept, best.point, best.is_near));
    }
    false
}

//! Finds the best sets of constraints to give up.

use maxncsp_interval::{Interval, IntervalBox, Verdict};
use maxncsp_model::Condition;
use maxncsp_search::Solution;

use crate::{
    ConstraintId::{self, Soft},
    GiveUp,
    oracle::{Answer, Oracle},
    rows::{Rows, union, without},
};

fn give_up(rows: &Rows, kept: &[ConstraintId], point: Vec<f64>) -> GiveUp {
    GiveUp { constraints: without(&rows.soft, kept), point }
}

fn soft(indices: &[usize]) -> Vec<ConstraintId> {
    indices.iter().copied().map(Soft).collect()
}

/// The set of the witness, if there is one.
pub(crate) fn of_witness(rows: &Rows, solution: &Solution) -> Option<GiveUp> {
    let witness = solution.witness()?;
    Some(give_up(rows, &soft(&solution.subsets()[witness.subset()]), witness.point().to_vec()))
}

/// Takes back each constraint that can hold with the rest, as a search that did not finish may leave some.
pub(crate) fn improve(oracle: &mut Oracle, mut set: GiveUp) -> GiveUp {
    let rows = oracle.rows;
    for id in set.constraints.clone() {
        if oracle.is_spent() {
            break;
        }
        let wanted = union(&without(&rows.soft, &set.constraints), &[id]);
        if set.constraints.contains(&id)
            && let Answer::Feasible(point) = oracle.ask(&union(&wanted, &rows.hard), None)
        {
            set = give_up(rows, &union(&wanted, &rows.holding_at(&point)), point);
        }
    }
    set
}

/// Up to `most` sets as good as `first`, which is the witness's, and whether there is proved to be no other.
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
    let mut sets = vec![first];
    let mut seen = vec![false; solution.subsets().len()];
    for (sides, subset) in solution.inner() {
        if sets.len() <= most && !std::mem::replace(&mut seen[subset], true) {
            let kept = soft(&solution.subsets()[subset]);
            let set = give_up(rows, &kept, sides.iter().map(|side| side.mid()).collect());
            let is_new = sets.iter().all(|known| known.constraints != set.constraints);
            if is_new && Some(rows.weigh(&kept)) == solution.lower() {
                sets.push(set);
            }
        }
    }
    let is_complete =
        solution.lower() == solution.upper() && search_boundary(oracle, solution, &mut sets, most);
    sets.sort_by(|a, b| a.constraints.cmp(&b.constraints));
    sets.truncate(most);
    (sets, is_complete)
}

/// True if `sets` ends up with every best set, and with no more than `most`.
fn search_boundary(oracle: &mut Oracle, solution: &Solution, sets: &mut Vec<GiveUp>, most: usize) -> bool {
    let rows = oracle.rows;
    if sets[0].constraints.is_empty() {
        return true;
    }
    let mut hull: IntervalBox = vec![Interval::EMPTY; solution.dimension()].into();
    for sides in solution.boundary() {
        hull.iter_mut().zip(sides).for_each(|(hull, side)| *hull = hull.hull(*side));
    }
    let boxes = solution.boundary().take_while(|_| !oracle.is_spent());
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
        let Some(witness) = other.witness().filter(|_| other.lower() == solution.lower()) else {
            return other.upper() < solution.lower();
        };
        let kept: Vec<_> = other.subsets()[witness.subset()].iter().map(|&index| possible[index]).collect();
        sets.push(give_up(rows, &kept, witness.point().to_vec()));
    }
    false
}

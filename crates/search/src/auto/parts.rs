//! Proves the parts of a model one by one, so that their costs add up instead of multiplying.
//!
//! No point scores more than the parts' upper bounds and the links between them. The parts' best points
//! make one of the whole, which reaches that sum if it happens to satisfy the links.

use maxncsp_interval::{Interval, IntervalBox, Verdict};
use maxncsp_model::{Compiled, internal::Part};
use maxncsp_operators::Classifier;

use super::{
    Effort, begin, conclude_at,
    cover::{Cover, islands},
    job::Held,
    optimise,
    orders::Find,
    points,
    proof::Proof,
    prove,
    wide::Wide,
};
use crate::{findings::Findings, solver::Run};

const FIRST_TURN: u64 = 2_000_000;
/// The boxes of the cover, which are combinations of the parts' separate regions.
const MOST_COMBINATIONS: usize = 64;
/// The boxes with which the range of a part is outlined.
const LEAST_BOXES: usize = 16;
const MOST_BOXES: usize = 4000;
const WORK_PER_NODE: u64 = 300;

/// Tells `whole` what the parts of its model prove, if it has any.
pub(super) fn prove_apart(whole: &mut Proof, run: &mut Run, effort: Effort) {
    let Some((parts, links)) = run.model.parts() else { return };
    let Some(links) = possible_links(run.model, &links) else { return whole.refute(run.model) };
    let mut proofs: Vec<Proof> = parts.iter().map(|part| begin(&part.model, run.settings)).collect();
    proofs.iter_mut().for_each(|proof| proof.grace = whole.grace / parts.len() as u64);

    // Each gets a short turn first, so that a hard part cannot use up the time before another has a point.
    let mut bytes = proofs.iter().map(Proof::bytes).sum::<usize>();
    for is_first_turn in [true, false] {
        for (part, proof) in parts.iter().zip(&mut proofs) {
            if (proof.is_over() && !proof.is_stuck_far()) || run.limits.should_stop() {
                continue;
            }
            let (nodes, work) = (proof.nodes, proof.work);
            let effort = effort.within(work.saturating_add(effort.work.saturating_sub(whole.work)));
            bytes -= proof.bytes();
            run.aside(&part.model, run.settings, whole.progress(run.model, 0.0), |run, crew| {
                if is_first_turn {
                    prove(proof, run, crew, |proof| proof.work >= FIRST_TURN.min(effort.work));
                } else {
                    optimise(proof, run, crew, effort);
                }
            });
            bytes += proof.bytes();
            run.limits.note_memory(bytes);
            whole.account(proof.nodes - nodes, proof.work - work);
            if proof.upper().is_none() {
                return whole.refute(run.model);
            }
        }
    }

    let ceiling = proofs.iter().filter_map(Proof::upper).sum::<u128>() + run.model.weigh(&links);
    whole.cap(ceiling);
    let combined = combine(run.model, &parts, &proofs);
    // Searching the whole can only help with a link that depends on the point, and if there is a point.
    let (mut wide, mut missed) = (Wide::new(run.model), Vec::new());
    if let Some(Find { point, held, score }) = combined {
        let gained = wide.score_point(point.iter().copied(), links.iter().copied(), &mut 0);
        let (_, kept) = wide.last_point();
        missed.extend(links.iter().filter(|link| kept.binary_search(link).is_err()));
        if let Some(gained) = gained {
            let find = Find { point, held: held.and(kept.to_vec()), score: score + gained };
            whole.take_find(find, run.limits.seconds());
        }
    }
    let is_constant = |&link: &u32| run.model.tapes()[run.model.tape_of(link)].axes().is_empty();
    let is_settled = proofs.iter().all(Proof::is_over) && missed.iter().all(is_constant);
    let gaps = parts.iter().zip(&proofs).filter(|(_, proof)| proof.lower() < proof.upper());
    let blamed: Vec<u32> =
        gaps.flat_map(|(part, proof)| in_whole(part, proof.blamed())).chain(missed).collect();

    let better = whole.lower().map_or(0, |lower| lower + 1);
    let paved = run.settings.goal().level(run.model, whole.lower());
    if paved.is_some() || !(is_settled || whole.work >= effort.work) {
        let level = paved.unwrap_or(better).min(better);
        let boxes = match ceiling.checked_sub(level) {
            Some(slack) => outline(whole, run, &parts, proofs, slack),
            None => Vec::new(),
        };
        whole.confine(run.model, Cover { level, boxes });
    }
    if is_settled {
        whole.settle(blamed);
    }
}

fn in_whole(part: &Part, constraints: Vec<u32>) -> impl Iterator<Item = u32> {
    constraints.into_iter().map(|id| part.constraints[id as usize])
}

/// The links that may hold somewhere. `None` if a hard one cannot.
fn possible_links(model: &Compiled, links: &[u32]) -> Option<Vec<u32>> {
    let (mut possible, mut is_feasible) = (Vec::new(), true);
    Classifier::new(model).classify(model.domain(), links, |link, verdict| match verdict {
        Verdict::HoldsNowhere => is_feasible &= !model.is_hard(link),
        _ => possible.push(link),
    });
    is_feasible.then_some(possible)
}

/// The point made of the parts' best ones, with nothing said of the links.
fn combine(model: &Compiled, parts: &[Part], proofs: &[Proof]) -> Option<Find> {
    let mut point: Vec<f64> = model.domain().iter().map(|&side| points::centre(side)).collect();
    let (mut held, mut score) = (Vec::new(), 0);
    for (part, proof) in parts.iter().zip(proofs) {
        let (find, _) = proof.best.as_ref()?;
        part.axes.iter().zip(&find.point).for_each(|(&axis, &x)| point[axis] = x);
        held.extend(in_whole(part, find.held.to_vec()));
        score += find.score;
    }
    Some(Find { point, held: Held::default().and(held), score })
}

/// Boxes that hold every point at which no part falls more than `slack` short of its upper bound.
fn outline(
    whole: &mut Proof,
    run: &mut Run,
    parts: &[Part],
    proofs: Vec<Proof>,
    slack: u128,
) -> Vec<IntervalBox> {
    let budget = (run.settings.box_budget() / parts.len()).clamp(LEAST_BOXES, MOST_BOXES);
    let settings = run.settings.coarse(budget);
    let mut boxes = vec![run.model.domain().clone()];
    for (part, proof) in parts.iter().zip(proofs) {
        let (level, nodes) = (proof.upper().unwrap_or(0).saturating_sub(slack), proof.nodes);
        let known = whole.progress(run.model, 0.0);
        let Findings { inner_sides, boundary_sides, nodes: all_nodes, .. } =
            run.aside(&part.model, &settings, known, |run, crew| conclude_at(proof, run, crew, Some(level)));
        whole.account(all_nodes - nodes, WORK_PER_NODE * (all_nodes - nodes));
        let paving = inner_sides.chunks(part.axes.len()).chain(boundary_sides.chunks(part.axes.len()));
        let islands = islands(paving.collect(), MOST_COMBINATIONS / boxes.len().max(1));
        let place = |whole: &mut IntervalBox, island: &[Interval]| {
            part.axes.iter().zip(island).for_each(|(&axis, &side)| whole[axis] = side);
        };
        let count = boxes.len();
        boxes.resize(count * islands.len(), IntervalBox::from(Vec::new()));
        for index in (0..boxes.len()).rev() {
            if index >= count {
                boxes[index] = boxes[index % count].clone();
            }
            place(&mut boxes[index], &islands[index / count]);
        }
    }
    boxes
}

//! Looks for points of the level at which a constraint fares otherwise than in every inner box.
//!
//! A coarse paving may have inner boxes for one best choice of constraints alone, and so suggest that there
//! is no other. Each question is put to the proof, as a model whose weights reward the other outcome.

use maxncsp_interval::{IntervalBox, Verdict};
use maxncsp_model::Compiled;
use maxncsp_operators::Classifier;

use super::{
    Effort, begin,
    carve::carve_near,
    cover::{Cover, islands},
    optimise,
};
use crate::{Goal, findings::Findings, solver::Run};

/// In fewer variables the paving finds every choice that has any size.
const FEWEST_AXES: usize = 3;
const MOST_CONSTRAINTS: u32 = 2000;
const MOST_ISLANDS: usize = 16;
/// The work for all the questions, for each box of the budget, and the share of that for one.
const WORK_PER_BOX: u64 = 2000;
const QUESTIONS: u64 = 8;
const MOST_TRIES: usize = 100;
/// Setting up a question, or carving, costs about this much for each variable and constraint.
const OVERHEAD: u64 = 5000;

/// Adds an inner box to `findings` for each other outcome that a bounded search finds.
pub(super) fn carve_alternatives(run: &mut Run, findings: &mut Findings, level: u128) {
    let (model, dimension) = (run.model, run.model.domain().len());
    if dimension < FEWEST_AXES
        || model.len() > MOST_CONSTRAINTS
        || findings.inner_subsets.is_empty()
        || level == 0
    {
        return;
    }
    let boxes = islands(findings.boundary_sides.chunks(dimension).collect(), MOST_ISLANDS);
    let (may_keep, may_drop) = open_questions(model, &boxes, level);
    let mut seen = Seen {
        kept: vec![false; model.len() as usize],
        dropped: vec![false; model.len() as usize],
        subsets: 0,
    };
    let settings = run.settings.clone().with_goal(Goal::OptimumOnly);
    let most_work = WORK_PER_BOX.saturating_mul(settings.box_budget() as u64);
    let (total, mut work) = (model.weigh(&Vec::from_iter(0..model.len())), 0);

    for (id, is_kept) in
        may_keep.into_iter().map(|id| (id, true)).chain(may_drop.into_iter().map(|id| (id, false)))
    {
        if work >= most_work || run.limits.should_stop() {
            return;
        }
        seen.catch_up(findings);
        if (if is_kept { &seen.kept } else { &seen.dropped })[id as usize] {
            continue;
        }
        // Either the target is out of reach without this constraint, or it is too light to help.
        let (weight, target) = match is_kept {
            true => (2 * total + 1, 2 * total + 1 + 2 * level.saturating_sub(model.weight(id))),
            false => (1, 2 * level),
        };
        let asked = model.reweighted(|other| if other == id { weight } else { 2 * model.weight(other) });
        let mut proof = begin(&asked, &settings);
        proof.seek(&asked, Cover { level: target, boxes: boxes.clone() });
        let known = findings.progress(model, findings.inner_subsets.len());
        run.aside(&asked, &settings, known, |run, crew| {
            optimise(&mut proof, run, crew, Effort::up_to(most_work / QUESTIONS));
        });
        findings.nodes += proof.nodes;
        work += proof.work + OVERHEAD * (dimension as u64 + u64::from(model.len()));
        if let Some((find, _)) = proof.best {
            carve_near(run, findings, &find.point, level, MOST_TRIES);
        }
    }
}

/// The soft constraints that may hold at some point of the level in `boxes`, and those that may fail at one.
fn open_questions(model: &Compiled, boxes: &[IntervalBox], level: u128) -> (Vec<u32>, Vec<u32>) {
    let soft: Vec<u32> = (0..model.len()).filter(|&id| !model.is_hard(id)).collect();
    let (mut classifier, mut may_keep, mut may_drop) = (Classifier::new(model), Vec::new(), Vec::new());
    for sides in boxes {
        let mut verdicts = Vec::new();
        classifier.classify(sides, &soft, |id, verdict| verdicts.push((id, verdict)));
        let possible = verdicts.iter().filter(|(_, verdict)| *verdict != Verdict::HoldsNowhere);
        let Some(slack) = possible.map(|&(id, _)| model.weight(id)).sum::<u128>().checked_sub(level) else {
            continue;
        };
        for (id, verdict) in verdicts {
            may_keep.extend((verdict != Verdict::HoldsNowhere).then_some(id));
            let may_fail = verdict == Verdict::HoldsNowhere
                || (verdict == Verdict::Undecided && model.weight(id) <= slack);
            may_drop.extend(may_fail.then_some(id));
        }
    }
    for ids in [&mut may_keep, &mut may_drop] {
        ids.sort_unstable();
        ids.dedup();
    }
    (may_keep, may_drop)
}

/// For each constraint, whether some subset has it and whether some subset lacks it.
struct Seen {
    kept: Vec<bool>,
    dropped: Vec<bool>,
    subsets: usize,
}

impl Seen {
    fn catch_up(&mut self, findings: &Findings) {
        for subset in &findings.subsets[self.subsets..] {
            let mut has = vec![false; self.kept.len()];
            subset.iter().for_each(|&id| has[id as usize] = true);
            for ((kept, dropped), has) in self.kept.iter_mut().zip(&mut self.dropped).zip(has) {
                *(if has { kept } else { dropped }) = true;
            }
        }
        self.subsets = findings.subsets.len();
    }
}

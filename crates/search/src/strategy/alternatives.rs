//! Looks for points of the level at which a constraint fares otherwise than in every inner box.
//!
//! A coarse paving may have inner boxes for one best choice of constraints alone, and so suggest that there
//! is no other. Each question is put to the proof, as a model whose weights reward the other outcome.

use maxncsp_interval::IntervalBox;
use maxncsp_model::Compiled;
use maxncsp_operators::{Classifier, CpnBox};

use super::plan::{Completion, Plan};
use crate::{
    Goal,
    core::{Context, Cover, Derivation, Findings, Technique, islands},
    pave::{Paving, grow_near},
    tree::Proof,
};

/// In fewer variables the paving finds every choice that has any size.
const FEWEST_AXES: usize = 3;
/// With more, the work would run out after a few of the questions.
const MOST_CONSTRAINTS: u32 = 2000;
/// Each question starts from so many boxes at most.
const MOST_ISLANDS: usize = 16;
/// The work for all the questions, for each box of the budget, and the share of that for one.
const WORK_PER_BOX: u64 = 2000;
const QUESTIONS: u64 = 8;
/// For a point with room round it. Few, since there may be many questions.
const MOST_TRIES: usize = 100;
/// Setting up a question, or growing a box, costs about this much for each variable and constraint.
const OVERHEAD: u64 = 5000;

pub(crate) struct Alternatives;

impl Technique<'_> for Alternatives {
    const NAME: &'static str = "alternatives";

    fn new(Context { model, settings, .. }: Context) -> Option<Self> {
        let applies = model.domain().len() >= FEWEST_AXES && model.len() <= MOST_CONSTRAINTS;
        (applies && settings.epsilon().is_none()).then_some(Self)
    }
}

impl Completion for Alternatives {
    /// Adds an inner box for each other outcome that a bounded search finds.
    fn complete(&mut self, paving: &mut Paving, plan: Plan) -> Option<bool> {
        let (Context { model, settings, limits, .. }, level, findings) =
            (paving.context(), paving.level, &paving.findings);
        let is_proved = findings.best.as_ref().map(|best| best.score) == findings.upper;
        if !is_proved || findings.inner_subsets.is_empty() || level == 0 {
            return None;
        }
        let (dimension, total) = (model.domain().len(), model.total_weight());
        let boxes = islands(findings.boundary_sides.chunks(dimension).collect(), MOST_ISLANDS);
        let (may_keep, may_drop) = open_questions(model, &boxes, level);
        let mut seen = Seen {
            kept: vec![false; model.len() as usize],
            dropped: vec![false; model.len() as usize],
            subsets: 0,
        };
        let settings = settings.clone().with_goal(Goal::OptimumOnly);
        let most_work = WORK_PER_BOX.saturating_mul(settings.box_budget() as u64);
        let (mut work, mut is_success) = (0, false);

        let questions =
            may_keep.into_iter().map(|id| (id, true)).chain(may_drop.into_iter().map(|id| (id, false)));
        for (constraint, is_kept) in questions {
            if work >= most_work || limits.should_stop() {
                break;
            }
            seen.catch_up(&paving.findings);
            if (if is_kept { &seen.kept } else { &seen.dropped })[constraint as usize] {
                continue;
            }
            // Either the target is out of reach without this constraint, or it is too light to help.
            let (weight, target) = match is_kept {
                true => (2 * total + 1, 2 * total + 1 + 2 * level.saturating_sub(model.weight(constraint))),
                false => (1, 2 * level),
            };
            let derivation = Derivation::Reweighted { constraint, weight };
            let asked = derivation.apply(model)?;
            let mut proof = Proof::new(&asked, &settings);
            proof.seek(&asked, Cover { level: target, boxes: boxes.clone() });
            let progress = paving.findings.progress(model, paving.findings.inner_subsets.len());
            let plan = plan.up_to(most_work / QUESTIONS);
            plan.optimise(&mut proof, &mut paving.search.derive(derivation, &asked, &settings, progress));
            paving.findings.nodes += proof.nodes;
            work += proof.work + OVERHEAD * (dimension as u64 + u64::from(model.len()));
            is_success |= proof.best.is_some_and(|best| grow_near(paving, &best.point, MOST_TRIES));
        }
        paving.side_work += work;
        Some(is_success)
    }
}

/// The soft constraints that may hold at some point of the level in `boxes`, and those that may fail at one.
fn open_questions(model: &Compiled, boxes: &[IntervalBox], level: u128) -> (Vec<u32>, Vec<u32>) {
    let (mut classifier, mut may_keep, mut may_drop) = (Classifier::new(model), Vec::new(), Vec::new());
    for sides in boxes {
        let cpn = CpnBox::new(&mut classifier, sides.clone());
        let Some(slack) = cpn.upper().and_then(|upper| upper.checked_sub(level)) else { continue };
        may_keep.extend(cpn.cs().iter().chain(cpn.ps()));
        may_drop.extend(cpn.ns().iter().chain(cpn.ps().iter().filter(|&&id| model.weight(id) <= slack)));
    }
    for ids in [&mut may_keep, &mut may_drop] {
        ids.retain(|&id| !model.is_hard(id));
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

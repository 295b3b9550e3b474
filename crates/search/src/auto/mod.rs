//! The `auto` search: prove the optimum, then pave the level.

mod alternatives;
mod blame;
mod carve;
mod cover;
pub(crate) mod crew;
pub(crate) mod explorer;
mod horizon;
pub(crate) mod ids;
pub(crate) mod job;
mod least_squares;
mod measure;
pub(crate) mod orders;
mod parts;
mod paving;
mod points;
pub(crate) mod proof;
mod rivalry;
mod scout;
mod scouts;
mod shave;
mod stall;
mod walk;
mod whole;
mod wide;

use maxncsp_model::{Compiled, Score};

use self::{
    crew::Crew,
    orders::{Aim, Orders},
    paving::Paving,
    proof::Proof,
};
use crate::{
    Goal, Progress, Settings,
    findings::{Findings, Incumbent},
    solver::Run,
};

/// The work on a model as a whole before it is taken apart. The easiest need no more.
const TRIAL_WORK: u64 = 100_000;

/// A proof is reviewed after this much work, and whenever that has doubled.
const FIRST_REVIEW: u64 = 1_000_000;
const LONG_PROOF: u64 = 8_000_000;

/// How far a proof may go.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// It ends after this much work in all.
    work: u64,
    /// How many times over a model may be taken apart.
    splits: u32,
}

impl Effort {
    pub const FULL: Self = Self::up_to(u64::MAX);

    pub const fn up_to(work: u64) -> Self {
        Self { work, splits: 3 }
    }

    /// The effort for a part.
    fn within(self, work: u64) -> Self {
        Self { work, splits: self.splits - 1 }
    }
}

/// The answer, and the work that its proof took.
pub(crate) fn search(mut run: Run, effort: Effort) -> (Findings, u64) {
    let mut crew = Crew::new(run.model, run.limits, run.settings.threads());
    let mut proof = begin(run.model, run.settings);
    optimise(&mut proof, &mut run, &mut crew, effort);
    let work = proof.work;
    (conclude(proof, &mut run, &mut crew), work)
}

pub(crate) fn begin(model: &Compiled, settings: &Settings) -> Proof {
    Proof::new(model, paves_ties(settings), settings)
}

/// Closes the bracket as far as `effort` allows, by way of the model's parts or its horizon where they help.
pub(crate) fn optimise(proof: &mut Proof, run: &mut Run, crew: &mut Crew, effort: Effort) {
    let limits = run.limits;
    let is_spent = |proof: &Proof| proof.work >= effort.work || limits.should_stop();
    prove(proof, run, crew, |proof| is_spent(proof) || proof.work >= TRIAL_WORK);
    if effort.splits > 0 && proof.lower() < proof.upper() && !is_spent(proof) {
        parts::prove_apart(proof, run, effort);
    }
    let (mut due, mut has_conflicts) = (FIRST_REVIEW.max(proof.work), true);
    let is_paused = |proof: &Proof| proof.is_over() || is_spent(proof) || proof.is_stuck_far();
    while !is_paused(proof) {
        if proof.work >= due {
            has_conflicts = has_conflicts && whole::weigh_conflicts(proof, run, due / 2);
            if proof.work >= LONG_PROOF && !proof.is_over() {
                proof.drop_ties_if_tight(run.model);
            }
            due = 2 * proof.work;
        }
        prove(proof, run, crew, |proof| is_paused(proof) || proof.work >= due);
    }
    if proof.is_stuck_far() && !is_spent(proof) {
        horizon::look_beyond(proof, run, effort);
    }
    prove(proof, run, crew, is_spent);
}

/// Runs rounds until the proof is over, is stopped, or has done `enough`.
fn prove(proof: &mut Proof, run: &mut Run, crew: &mut Crew, enough: impl Fn(&Proof) -> bool) {
    let Run { model, limits, reporter, .. } = run;
    loop {
        let progress = proof.progress(model, 0.0);
        let mut report = || reporter.report(limits, |seconds| Progress { seconds, ..progress });
        report();
        if proof.is_over() || enough(proof) || limits.should_stop() {
            return;
        }
        let round = proof.next_round(model);
        let orders = Orders { aim: Aim::Prove(round.bounds), work: round.work };
        let outcomes = crew.run(&round.tasks, orders, round.expected, report);
        proof.merge(&round, outcomes, limits.seconds());
        limits.note_memory(proof.bytes());
    }
}

/// Whether the level is the best score, so that the proof's ties are where paving starts.
fn paves_ties(settings: &Settings) -> bool {
    matches!(settings.goal(), Goal::Best | Goal::Slack(Score::ZERO))
}

/// Paves what the settings ask for, after a proof that has ended or been stopped.
pub(crate) fn conclude<'a>(proof: Proof, run: &mut Run<'a, '_>, crew: &mut Crew<'a>) -> Findings {
    let level = run.settings.goal().level(run.model, proof.lower());
    let mut findings = conclude_at(proof, run, crew, level);
    if let Some(level) = level {
        carve::ensure_inner_box(run, &mut findings, level);
        let is_proved = findings.best.as_ref().map(|best| best.score) == findings.upper;
        if is_proved && run.settings.epsilon().is_none() {
            alternatives::carve_alternatives(run, &mut findings, level);
        }
    }
    findings
}

fn conclude_at<'a>(
    mut proof: Proof,
    run: &mut Run<'a, '_>,
    crew: &mut Crew<'a>,
    level: Option<u128>,
) -> Findings {
    let (model, settings, upper) = (run.model, run.settings, proof.upper());
    let best = proof.best.take().map(|(find, seconds)| Incumbent {
        held: find.held.to_vec(),
        point: find.point,
        score: find.score,
        seconds,
    });
    let mut findings =
        Findings { best, upper, blamed: proof.blamed(), nodes: proof.nodes, ..Findings::default() };
    let Some((level, upper)) = level.zip(upper).filter(|(level, upper)| level <= upper) else {
        return findings;
    };
    let (work, seeds) = (proof.work, proof.into_seeds(model, level, settings.box_budget() / 2));
    Paving::new(run, crew, &mut findings, level).finish(seeds, upper, work);
    findings
}

//! The `auto` search: prove the optimum, then pave the level.

mod blame;
mod carve;
pub(crate) mod crew;
pub(crate) mod explorer;
pub(crate) mod ids;
pub(crate) mod job;
mod least_squares;
mod measure;
pub(crate) mod orders;
mod paving;
mod points;
pub(crate) mod proof;
mod rivalry;
mod scout;
mod scouts;
mod walk;
mod wide;

use maxncsp_model::{Compiled, Score};

use self::{
    crew::Crew,
    job::Job,
    orders::{Aim, Orders},
    paving::Paving,
    proof::Proof,
};
use crate::{
    Goal, Progress, Settings,
    findings::{Findings, Incumbent},
    solver::Run,
};

pub(crate) fn search(mut run: Run) -> Findings {
    let mut crew = Crew::new(run.model, run.limits, run.settings.threads());
    let mut proof = begin(run.model, run.settings);
    prove(&mut proof, &mut run, &mut crew, u64::MAX);
    conclude(proof, &mut run, &mut crew)
}

pub(crate) fn begin(model: &Compiled, settings: &Settings) -> Proof {
    Proof::new(model, paves_ties(settings), settings)
}

/// Runs rounds until the proof is over, is stopped, or has taken `work` in all.
pub(crate) fn prove(proof: &mut Proof, run: &mut Run, crew: &mut Crew, work: u64) {
    let Run { model, limits, reporter, .. } = run;
    loop {
        let progress = proof.progress(model, 0.0);
        let mut report = || reporter.report(limits, |seconds| Progress { seconds, ..progress });
        report();
        if proof.is_over() || proof.work >= work || limits.should_stop() {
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
pub(crate) fn conclude<'a>(mut proof: Proof, run: &mut Run<'a, '_>, crew: &mut Crew<'a>) -> Findings {
    let (model, settings) = (run.model, run.settings);
    let (lower, upper) = (proof.lower(), proof.upper());
    let best = proof.best.take().map(|(find, seconds)| Incumbent {
        held: find.held.to_vec(),
        point: find.point,
        score: find.score,
        seconds,
    });
    let mut findings =
        Findings { best, upper, blamed: proof.blamed(), nodes: proof.nodes, ..Findings::default() };
    let Some((level, upper)) =
        settings.goal().level(model, lower).zip(upper).filter(|(level, upper)| level <= upper)
    else {
        return findings;
    };
    let mut paving = Paving::new(run, crew, &mut findings, level);
    let seeds = match settings.epsilon() {
        _ if paves_ties(settings) => proof.take_seeds(model, settings.box_budget() / 2),
        Some(_) => vec![Job::fresh(model, model.domain())],
        None => paving.locate(upper, 1_000_000 + 16 * proof.work),
    };
    drop(proof);
    paving.finish(seeds);
    carve::ensure_inner_box(model, &mut findings, level, settings.seed(), run.limits);
    findings
}

//! Brackets the optimum of a system of equations by branch and prune, in turns with the search over boxes.

use super::plan::{Plan, Strategy};
use crate::{
    core::{Context, Technique, equalities},
    execute::Search,
    tree::{Isolation, IsolationAim, Proof, is_system_of_equations},
};

/// Its first turn, which settles most sketches, and its work for each unit of the other search's after that.
const FIRST_TURN: u64 = 50_000_000;
const SHARE: u64 = 8;
/// Its work in all, if the other search has ended in a gap.
const MOST_WORK_ALONE: u64 = 1_000_000_000;
/// Once the bracket cannot close, the lower bound gets this much, beside as much again as it all took so far.
const GRACE_WORK: u64 = 30_000_000;

pub(crate) struct Cases<'a> {
    /// `None` once it can show no more.
    isolation: Option<Isolation<'a>>,
    /// The work of the proof at which its next turn comes.
    due: u64,
    /// Its own work when no case was left that could lower the upper bound.
    stuck_at: Option<u64>,
}

impl<'a> Technique<'a> for Cases<'a> {
    const NAME: &'static str = "equality-cases";

    fn new(context: Context<'a>) -> Option<Self> {
        let start =
            || Isolation::new(context, IsolationAim::Optimum, 0, vec![context.model.domain().clone()]);
        is_system_of_equations(context).then(|| Self { isolation: Some(start()), due: 0, stuck_at: None })
    }
}

impl Strategy for Cases<'_> {
    fn is_due(&self, proof: &Proof, _: Plan) -> bool {
        let has_turn = |isolation: &Isolation| {
            proof.work >= self.due || (proof.is_over() && isolation.found.work < MOST_WORK_ALONE)
        };
        self.isolation.as_ref().is_some_and(has_turn) && proof.lower() < proof.upper() && !proof.is_settled()
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, plan: Plan) -> bool {
        let (Some(isolation), Context { model, limits, .. }) = (&mut self.isolation, search.context) else {
            return false;
        };
        let (before, nodes, work) =
            ((proof.lower(), proof.upper()), isolation.found.nodes, isolation.found.work);
        let end = work + work.max(FIRST_TURN).min(plan.work.saturating_sub(proof.work));
        isolation.level = isolation.level.max(proof.lower().map_or(0, |lower| lower + 1));
        let (progress, stuck_at) = (proof.progress(model), &mut self.stuck_at);
        let mut is_over = |isolation: &Isolation| {
            let work = isolation.found.work;
            *stuck_at = (isolation.top() <= isolation.found.stuck).then(|| stuck_at.unwrap_or(work));
            isolation.top().is_none()
                || Some(isolation.level) > before.1
                || stuck_at.is_some_and(|at| work > 2 * at + GRACE_WORK)
        };
        isolation.run(|isolation| {
            search.report(crate::Progress {
                nodes: progress.nodes + isolation.found.nodes - nodes,
                ..progress
            });
            is_over(isolation) || isolation.found.work >= end
        });
        let (is_over, is_hopeless, top) = (is_over(isolation), isolation.is_hopeless(), isolation.top());

        let found = &mut isolation.found;
        found.best.take().into_iter().for_each(|best| proof.offer(best, limits.seconds()));
        proof.near.extend(found.near.drain(..));
        proof.account(found.nodes - nodes, found.work - work);
        match top.max(found.stuck).max(isolation.level.checked_sub(1)) {
            Some(upper) => proof.cap(upper),
            None => proof.refute(model),
        }
        self.due = proof.work + (found.work - work) / SHARE + 1;
        // With soft inequalities left to decide, the other search may still raise the lower bound.
        let equalities = equalities(model);
        let near = proof
            .near
            .within(proof.lower(), proof.upper())
            .filter(|near| is_over && Some(near.score) == proof.upper());
        if let Some(near) =
            near.filter(|_| (model.hard_count()..model.len()).all(|id| equalities.binary_search(&id).is_ok()))
        {
            proof.settle(
                near.held.iter().copied().filter(|id| equalities.binary_search(id).is_ok()).collect(),
            );
        }
        self.isolation.take_if(|_| is_over || is_hopeless);
        (proof.lower(), proof.upper()) != before
    }
}

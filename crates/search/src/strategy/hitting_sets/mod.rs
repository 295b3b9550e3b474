//! Implicit hitting sets, for linear and convex models. Every point gives up a member of each conflict, so the
//! lightest set that meets the known conflicts bounds the score. What it keeps either has a point or more conflicts.
//!
//! Its cost grows with what is given up, and that of the search over boxes with the variables. So they share the work.

mod cover;
mod hulls;
mod oracle;
mod ranges;
mod search;
#[cfg(test)]
mod tests;

use maxncsp_model::Compiled;

pub use self::oracle::{Allowance, LinearOracle, Reply};
pub(crate) use self::ranges::LinearRanges;
use self::search::BranchAndCut;
use super::plan::{Plan, Strategy};
use crate::{
    core::{Context, Incumbent, Technique},
    execute::Search,
    relax::{
        polyhedron::{Polyhedron, Witness},
        residuals::is_fit,
        work::Work,
    },
    tree::Proof,
};

/// Its work for each 16 of the boxes', by the number of variables: up to 3, 4, 5, 6, and more.
const SHARES: [u64; 5] = [1, 2, 4, 16, 256];
/// The least share while the bracket is no wider than so many constraints, which branching soon closes.
const WITHIN_REACH: (u64, u128) = (64, 4);
/// A fit is the boxes' task while it has more outliers than this to prove.
const MOST_OUTLIERS: u128 = 12;
/// The work of the boxes that earns it a turn, and the most for one. The caller hears of progress between turns.
const TURN: (u64, u64) = (2_000_000, 200_000_000);
/// Its work in all once the boxes have ended in a gap: if the rows say all that the constraints do, and if not.
const MOST_WORK_ALONE: (u64, u64) = (100_000_000_000, 300_000_000);

pub(crate) struct HittingSets<'a> {
    model: &'a Compiled,
    search: Option<BranchAndCut<'a>>,
    /// Its own work, and that of its next turn.
    work: u64,
    turn: u64,
    is_finished: bool,
}

impl<'a> Technique<'a> for HittingSets<'a> {
    const NAME: &'static str = "hitting-sets";

    fn new(Context { model, .. }: Context<'a>) -> Option<Self> {
        let turn = TURN.0 * usual_share(model) / 16;
        Polyhedron::suits(model).then_some(Self { model, search: None, work: 0, turn, is_finished: false })
    }
}

fn usual_share(model: &Compiled) -> u64 {
    SHARES[model.domain().len().saturating_sub(3).min(SHARES.len() - 1)]
}

impl HittingSets<'_> {
    fn share(&self, proof: &Proof) -> u64 {
        let (model, share) = (self.model, usual_share(self.model));
        let Some(search) = &self.search else { return share };
        let mean_weight = model.total_weight().div_ceil(search.items.len().max(1) as u128);
        let gap = search.upper().unwrap_or(0).saturating_sub(proof.lower().unwrap_or(0));
        match search.polyhedron.is_complete() {
            _ if is_fit(model) && gap > MOST_OUTLIERS.saturating_mul(mean_weight) => SHARES[0],
            false => share.min(16),
            true if gap <= WITHIN_REACH.1.saturating_mul(mean_weight) => share.max(WITHIN_REACH.0),
            true => share,
        }
    }
}

impl Strategy for HittingSets<'_> {
    fn is_due(&self, proof: &Proof, plan: Plan) -> bool {
        // A fit in other coordinates has the same conflicts.
        let is_repeated = plan.nesting > 0 && is_fit(self.model);
        if self.is_finished || is_repeated || proof.lower() >= proof.upper() {
            return false;
        }
        if proof.is_over() {
            let is_complete = self.search.as_ref().is_none_or(|search| search.polyhedron.is_complete());
            return self.work < if is_complete { MOST_WORK_ALONE.0 } else { MOST_WORK_ALONE.1 };
        }
        let share = self.share(proof);
        let cost = match self.search {
            Some(_) => self.work,
            None if share > 16 => 0,
            None => Polyhedron::setup_work(self.model).max(self.turn / 2),
        };
        (proof.work - self.work).saturating_mul(share) / 16 >= cost
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, plan: Plan) -> bool {
        let (model, limits, before) = (self.model, search.context.limits, (proof.lower(), proof.upper()));
        let setup = if self.search.is_none() { Polyhedron::setup_work(model) } else { 0 };
        let mut work = Work::up_to((setup + self.turn).min(plan.work - proof.work), limits);
        if self.search.is_none() {
            self.search =
                Polyhedron::new(model, &mut work).ok().map(|polyhedron| BranchAndCut::new(model, polyhedron));
        }
        let mut nodes = 0;
        if let Some(search) = &mut self.search {
            search.cutoff = search.cutoff.min(proof.lower().map_or(u128::MAX, |lower| search.loss(lower)));
            self.is_finished = search.run(&mut work).is_ok();
            nodes = std::mem::take(&mut search.nodes);
            if let Some(witness) = search.best.take() {
                proof.offer(incumbent(model, witness), limits.seconds());
            }
            match search.upper() {
                Some(upper) => proof.cap(upper),
                None => proof.refute(model),
            }
        }
        // A step that takes longer than a turn would never end.
        self.turn = self.turn.saturating_mul(2).min(if nodes == 0 { u64::MAX } else { TURN.1 });
        self.work += work.done;
        proof.account(nodes, work.done);
        search.report(proof.progress(model));
        (proof.lower(), proof.upper()) != before
    }
}

fn incumbent(model: &Compiled, Witness { point, exact, held }: Witness) -> Incumbent {
    let score = model.weigh(&held);
    Incumbent { exact, ..Incumbent::new(point, held.into(), score) }
}

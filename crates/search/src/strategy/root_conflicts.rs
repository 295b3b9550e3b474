//! Weighs the conflicts on the whole domain, where the boxes of a linear model would each repeat the search.

use super::plan::{Plan, Strategy};
use crate::{
    core::{Context, Evaluators, Technique},
    execute::Search,
    relax::conflicts::{Conflicts, FEWEST_AXES, Question},
    tree::Proof,
};

/// It first runs after this much work, and then whenever that has doubled, for half as much.
const FIRST_WORK: u64 = 1_000_000;
/// Or, if that is more, some ten times what it costs to linearise the rows.
const FIRST_WORK_PER_ROW: u64 = 10_000;
/// Branching is hopeless if it must prove that more constraints than this go, beyond the separate conflicts.
const MOST_BRANCHINGS: u128 = 7;

pub(crate) struct RootConflicts {
    due: u64,
}

impl Technique<'_> for RootConflicts {
    const NAME: &'static str = "root-conflicts";

    fn new(Context { model, .. }: Context) -> Option<Self> {
        let due = FIRST_WORK.max(FIRST_WORK_PER_ROW * u64::from(model.len()));
        (model.domain().len() >= FEWEST_AXES).then_some(Self { due })
    }
}

impl Strategy for RootConflicts {
    fn is_due(&self, proof: &Proof, _: Plan) -> bool {
        proof.work >= self.due && !proof.is_over() && !proof.is_stuck_far()
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, _: Plan) -> bool {
        let Context { model, limits, .. } = search.context;
        let (ids, total, before) =
            (Vec::from_iter(0..model.len()), model.total_weight(), (proof.lower(), proof.upper()));
        let cutoff = total + 1 - proof.lower().map_or(0, |lower| lower + 1);
        let (mut conflicts, mut evaluators, mut done) = (Conflicts::default(), Evaluators::new(model), 0);
        let mut least_loss = |work| {
            let question = Question { cutoff, harmless: 0, work, limits };
            conflicts.least_loss(&mut evaluators, model.domain(), &ids, question, &mut done)
        };
        let (mut lost, work) = (least_loss(0), self.due / 2);
        let mean_weight = total.div_ceil(u128::from(model.len()).max(1));
        let is_in_reach = cutoff.saturating_sub(lost) <= mean_weight.saturating_mul(MOST_BRANCHINGS);
        if is_in_reach && lost < cutoff {
            lost = least_loss(work);
        }
        let may_show_more = !is_in_reach || done >= work;
        let point = conflicts.point(model.domain(), limits, &mut done);
        if let Some(incumbent) = point.and_then(|point| evaluators.incumbent_at(point, &mut done)) {
            proof.offer(incumbent, limits.seconds());
        }
        match total.checked_sub(lost) {
            Some(ceiling) => proof.cap(ceiling),
            None => proof.refute(model),
        }
        proof.account(0, done);
        self.due = if may_show_more { 2 * proof.work } else { u64::MAX };
        (proof.lower(), proof.upper()) != before
    }
}

//! Weighs the conflicts on the whole domain. That settles a linear model, whose boxes would each repeat the search.

use super::{proof::Proof, wide::Wide};
use crate::{
    conflicts::{Conflicts, FEWEST_AXES, MOST_CONSTRAINTS, Question},
    slabs::{Lineariser, Processor},
    solver::Run,
};

/// Branching is hopeless if it must prove that more constraints than this go, beyond the separate conflicts.
const MOST_BRANCHINGS: u128 = 7;

/// Tells `proof` what a search of about `work` shows. True if a longer one might show more.
pub(super) fn weigh_conflicts(proof: &mut Proof, run: &Run, work: u64) -> bool {
    let (model, limits) = (run.model, run.limits);
    if model.len() as usize > MOST_CONSTRAINTS || model.domain().len() < FEWEST_AXES {
        return false;
    }
    let ids: Vec<u32> = (0..model.len()).collect();
    let total = model.weigh(&ids);
    let fatal = total + 1 - proof.lower().map_or(0, |lower| lower + 1);
    let (mut conflicts, mut lineariser) = (Conflicts::default(), Lineariser::new(model, Processor::detect()));
    let (question, mut done) = (Question { fatal, harmless: 0, work: 0, limits }, 0);
    let mut lost = conflicts.least_loss(&mut lineariser, model.domain(), &ids, question, &mut done);
    let mean_weight = total.div_ceil(u128::from(model.len()).max(1));
    let is_in_reach = fatal.saturating_sub(lost) <= mean_weight.saturating_mul(MOST_BRANCHINGS);
    if is_in_reach && lost < fatal {
        lost = conflicts.least_loss(
            &mut lineariser,
            model.domain(),
            &ids,
            Question { work, ..question },
            &mut done,
        );
    }
    let may_show_more = !is_in_reach || done >= work;
    let point = conflicts.point(model.domain(), &mut done);
    if let Some(find) = point.and_then(|point| Wide::new(model).find_at(point, &mut done)) {
        proof.take_find(find, limits.seconds());
    }
    match total.checked_sub(lost) {
        Some(ceiling) => proof.cap(ceiling),
        None => proof.refute(model),
    }
    proof.account(0, done);
    may_show_more
}

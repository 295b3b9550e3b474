//! Stops keeping the boxes that only equal the best score, in a long proof that gives up few constraints.
//! Without them a box runs out of slack much sooner, and is then contracted.

use super::plan::{Plan, Strategy};
use crate::{
    core::{Context, Technique},
    execute::Search,
    tree::Proof,
};

/// A shorter proof gains less than the paving then has to repeat.
const LONG_PROOF: u64 = 8_000_000;
/// Beside more, one constraint of slack changes little.
const FEW_GIVEN_UP: usize = 4;

pub(crate) struct DroppingTies {
    due: u64,
}

impl Technique<'_> for DroppingTies {
    const NAME: &'static str = "dropping-ties";

    fn new(context: Context) -> Option<Self> {
        context.settings.goal().is_best().then_some(Self { due: LONG_PROOF })
    }
}

impl Strategy for DroppingTies {
    fn is_due(&self, proof: &Proof, _: Plan) -> bool {
        proof.work >= self.due && proof.keeps_ties() && !proof.is_over() && !proof.is_stuck_far()
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, _: Plan) -> bool {
        let model = search.context.model;
        self.due = 2 * proof.work;
        let kept = proof
            .best
            .as_ref()
            .map(|best| best.held.to_vec().iter().filter(|&&id| !model.is_hard(id)).count());
        let is_tight =
            kept.is_some_and(|kept| (model.len() - model.hard_count()) as usize <= kept + FEW_GIVEN_UP);
        if is_tight {
            proof.drop_ties();
        }
        is_tight
    }
}

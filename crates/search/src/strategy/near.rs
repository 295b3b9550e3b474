//! After a gap, looks where the boxes are stuck: for a solution in fractions, or else for a point that is near one.

use maxncsp_operators::Newton;

use super::plan::{Plan, Strategy};
use crate::{
    core::{Attempt, Context, MOST_NEWTON_AXES, Technique, equalities, points},
    execute::Search,
    tree::Proof,
};

/// Beyond this, floats are so coarse that any point would pass for near.
const FAR: f64 = 1e12;

pub(crate) struct StuckPoints;

impl Technique<'_> for StuckPoints {
    const NAME: &'static str = "stuck-points";

    fn new(context: Context) -> Option<Self> {
        (context.model.domain().len() <= MOST_NEWTON_AXES).then_some(Self)
    }
}

impl Strategy for StuckPoints {
    fn is_due(&self, proof: &Proof, _: Plan) -> bool {
        !proof.stuck_boxes.is_empty() && proof.lower() < proof.upper() && proof.is_over()
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, _: Plan) -> bool {
        let (Context { model, limits, .. }, before) = (search.context, proof.lower());
        let (mut newton, equalities) = (Newton::new(model), equalities(model));
        for job in std::mem::take(&mut proof.stuck_boxes) {
            let centre: Vec<f64> = job.sides.iter().copied().map(points::centre).collect();
            if proof.lower() < proof.upper() && centre.iter().all(|x| x.abs() < FAR) && !limits.should_stop()
            {
                let mut aims = job.open.to_vec();
                aims.retain(|id| equalities.binary_search(id).is_ok());
                aims.truncate(2 * centre.len());
                let attempt = Attempt::new(
                    &mut newton,
                    &aims,
                    centre,
                    &job.sides,
                    proof.lower().map_or(0, |lower| lower + 1),
                );
                attempt.proved.into_iter().for_each(|incumbent| proof.offer(incumbent, limits.seconds()));
                proof.near.extend(attempt.near);
            }
        }
        proof.account(0, newton.take_work());
        proof.lower() > before || proof.near.within(proof.lower(), proof.upper()).is_some()
    }
}

//! Moves the witness from the edge of its region, where a search finds it, to the middle.

use super::plan::{Plan, Strategy};
use crate::{
    core::{Context, Evaluators, Incumbent, Projection, Technique},
    execute::Search,
    primal::centre::{least_squares, toward_centre},
    relax::residuals::{MOST_PARAMETERS, Residuals, is_fit},
    tree::Proof,
};

pub(crate) struct CentralPoint {
    has_run: bool,
}

impl Technique<'_> for CentralPoint {
    const NAME: &'static str = "central-point";

    fn new(context: Context) -> Option<Self> {
        (1..=MOST_PARAMETERS).contains(&context.model.domain().len()).then_some(Self { has_run: false })
    }
}

impl Strategy for CentralPoint {
    fn is_due(&self, proof: &Proof, plan: Plan) -> bool {
        !self.has_run && plan.is_whole() && proof.is_over() && proof.best.is_some()
    }

    /// Takes the least-squares fit to the kept rows if that keeps them, and else the analytic centre.
    fn run(&mut self, proof: &mut Proof, search: &mut Search, _: Plan) -> bool {
        self.has_run = true;
        let (model, mut work) = (search.context.model, 0);
        let region = proof.within.as_ref().map_or(model.domain(), |(within, _)| within);
        let Some(best) = &mut proof.best else { return false };
        let (mut residuals, mut evaluators, ids) =
            (Residuals::new(model), Evaluators::new(model), best.held.ascending());
        let mut projection = Projection::new(model);
        let mut as_good = |point: Vec<f64>, work: &mut u64| {
            projection
                .incumbent_near(point, best.score, &mut evaluators, work)
                .filter(|found| found.score == best.score && region.contains_point(&found.point))
        };
        let fitted =
            is_fit(model).then(|| least_squares(&mut residuals, &best.point, &ids, &mut work)).flatten();
        let central = fitted.and_then(|point| as_good(point, &mut work)).or_else(|| {
            let path = toward_centre(&mut residuals, &best.point, &ids, &mut work);
            path.into_iter().skip(1).rev().find_map(|point| as_good(point, &mut work))
        });
        let is_success = central.is_some();
        central.into_iter().for_each(|central| *best = Incumbent { seconds: best.seconds, ..central });
        proof.account(0, work);
        is_success
    }
}

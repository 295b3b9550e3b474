//! Proves a fit with its data centred and decorrelated, its poles cleared and its squared lengths undone.

use maxncsp_model::internal::Chart;

use super::chart_proof::prove_in;
use crate::{
    core::{Change, Context, Technique},
    execute::Search,
    relax::residuals::is_fit,
    strategy::plan::{Plan, Strategy},
    tree::Proof,
};

/// The chart is made once the proof has taken a few times what that costs.
const FIRST_WORK: u64 = 200_000;
const FIRST_WORK_PER_ROW: u64 = 1000;
/// A smaller gain may be lost again to the larger domain.
const LEAST_GAIN: f64 = 2.0;
/// The proof starts again, so it waits until its work times the gain reaches this.
const WORTH_STARTING_AGAIN: f64 = 100e6;

pub(crate) struct Centring {
    due: u64,
    chart: Option<Chart>,
}

impl Technique<'_> for Centring {
    const NAME: &'static str = "centring";

    fn new(Context { model, .. }: Context) -> Option<Self> {
        is_fit(model)
            .then(|| Self { due: FIRST_WORK + FIRST_WORK_PER_ROW * u64::from(model.len()), chart: None })
    }
}

impl Strategy for Centring {
    fn is_due(&self, proof: &Proof, plan: Plan) -> bool {
        let has_ended_in_a_gap = proof.is_over() && self.due < u64::MAX;
        (proof.work >= self.due || has_ended_in_a_gap)
            && proof.lower() < proof.upper()
            && plan.may_nest()
            && !plan.is_whitened
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, plan: Plan) -> bool {
        self.due = u64::MAX;
        let model = search.context.model;
        let Some(chart) = self.chart.take().or_else(|| model.centred(LEAST_GAIN)) else {
            return false;
        };
        let due = (WORTH_STARTING_AGAIN / chart.gain) as u64;
        if proof.work < due && !proof.is_over() {
            (self.due, self.chart) = (due, Some(chart));
            return false;
        }
        prove_in(proof, search, plan, Change::Centring, &chart, u64::MAX).is_some()
    }
}

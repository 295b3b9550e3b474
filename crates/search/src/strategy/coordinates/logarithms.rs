//! Proves the tiny values of an exponential's amplitude by their logarithms.
//!
//! In `a * exp(b * t)` with a large `b`, an `a` between 0 and the least float gives the product any size, so
//! no split refutes that box. As `exp(s + b * t)` it is an ordinary one.

use maxncsp_interval::Interval;

use super::chart_proof::prove_in_chart;
use crate::{
    Goal,
    core::{Change, Context, Cover, Technique, to_bounds},
    execute::Search,
    relax::residuals::is_fit,
    strategy::plan::{Plan, Strategy},
    tree::Proof,
};

/// The proof has had time for a first good score by then.
const FIRST_WORK: u64 = 40_000_000;
/// Larger amplitudes keep their own coordinates, in which they enter linearly.
const TINY: f64 = 1.0 / (1 << 20) as f64;

pub(crate) struct Logarithms {
    has_run: bool,
    /// A paving meets the same boxes, even if the proof did not.
    paves: bool,
}

impl Technique<'_> for Logarithms {
    const NAME: &'static str = "logarithms";

    fn new(context: Context) -> Option<Self> {
        // Far out on an unbounded axis, logarithms are as stuck.
        (is_fit(context.model) && context.model.domain().iter().all(|side| side.is_bounded()))
            .then_some(Self { has_run: false, paves: context.settings.goal() != Goal::OptimumOnly })
    }
}

impl Strategy for Logarithms {
    fn is_due(&self, proof: &Proof, plan: Plan) -> bool {
        !self.has_run
            && (proof.work >= FIRST_WORK || proof.is_over())
            && (proof.lower() < proof.upper() || self.paves)
            && plan.may_nest()
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, plan: Plan) -> bool {
        self.has_run = true;
        let model = search.context.model;
        let Some((axis, upper)) = model.amplitude().zip(proof.upper()) else { return false };
        // The boxes that were stuck lie here, and the rest was searched with little to prune by.
        proof.narrow(model, model.domain(), 0);
        let Some(region) = proof.region() else { return false };
        let slice = |low: f64, high: f64| {
            let mut slice = region.clone();
            slice[axis] = slice[axis].intersect(Interval::new(low, high));
            slice
        };
        let mut is_success = false;
        for cell in [slice(0.0, TINY), slice(-TINY, 0.0)]
            .into_iter()
            .filter(|cell| cell[axis].contains(0.0) && !cell[axis].is_point())
        {
            let change = Change::Logarithm(to_bounds(&cell), axis);
            is_success |= prove_in_chart(proof, search, plan, change, u64::MAX).is_some();
        }
        // An amplitude of 0 has no logarithm.
        if is_success {
            proof.replace(model, &slice(0.0, 0.0), Cover { level: 0, boxes: vec![slice(0.0, 0.0)] }, upper);
        }
        is_success
    }
}

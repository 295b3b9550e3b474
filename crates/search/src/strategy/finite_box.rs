//! Proves the best score within a finite box, where only far places on unbounded axes hold the bracket open.

use maxncsp_interval::{Interval, IntervalBox};

use super::{
    coordinates::prove_in_chart,
    plan::{Plan, Strategy},
};
use crate::{
    core::{Change, Context, Technique, to_bounds},
    execute::Search,
    tree::Proof,
};

/// The boxes reach so many times the witness's largest coordinate from it, one after another.
const REACHES: [f64; 3] = [16.0, 1024.0, 65536.0];
/// A larger box gets this much work, and so many times that of the first, which gets all that it needs.
const LEAST_WORK: u64 = 500_000_000;
const TIMES_THE_FIRST: u64 = 2;

pub(crate) struct FiniteBox {
    has_run: bool,
}

impl Technique<'_> for FiniteBox {
    const NAME: &'static str = "finite-box";

    fn new(context: Context) -> Option<Self> {
        context.model.domain().iter().any(|side| !side.is_bounded()).then_some(Self { has_run: false })
    }
}

impl Strategy for FiniteBox {
    fn is_due(&self, proof: &Proof, plan: Plan) -> bool {
        !self.has_run && plan.is_whole() && proof.is_stuck_far()
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, plan: Plan) -> bool {
        self.has_run = true;
        let (model, before, mut work) = (search.context.model, proof.work, u64::MAX);
        for reach in REACHES {
            let centre = proof.best.as_ref().map_or_else(|| model.domain().mid(), |best| best.point.clone());
            let reach = Interval::new(-reach, reach)
                * Interval::point(centre.iter().fold(1.0, |most, x| x.abs().max(most)));
            let side = |(&side, &x): (&Interval, &f64)| {
                if side.is_bounded() { side } else { side.intersect(Interval::point(x) + reach) }
            };
            let cell: IntervalBox = model.domain().iter().zip(&centre).map(side).collect();
            if !cell.iter().all(|side| side.is_bounded()) || proof.lower() == proof.upper() {
                break;
            }
            let change = Change::Shear(to_bounds(&cell), Vec::new());
            let upper = change
                .chart(model)
                .and_then(|chart| prove_in_chart(proof, search, plan, change, &chart, work));
            let holds_best = proof.best.as_ref().is_some_and(|best| cell.contains_point(&best.point));
            match upper.filter(|&upper| Some(upper) == proof.lower() && holds_best) {
                Some(upper) => proof.within = Some((cell, upper)),
                None => break,
            }
            work = work.min(LEAST_WORK + TIMES_THE_FIRST * (proof.work - before));
        }
        proof.within.is_some()
    }
}

//! Proves the cell in which the work lies in coordinates that whiten the gradients there.
//!
//! Near a good fit the points that score well form a thin, slanted valley, which takes a great many boxes
//! on the model's own axes. The proof of a cell can whiten a part of it again.

use maxncsp_interval::IntervalBox;

use super::chart_proof::prove_in_chart;
use crate::{
    core::{Change, Context, Technique, points, to_bounds},
    execute::Search,
    relax::{
        residuals::{Residuals, is_fit},
        whitening::whiten,
    },
    strategy::plan::{Plan, Strategy},
    tree::Proof,
};

/// The work between two looks, which doubles while they find nothing to do.
const LEAST_PAUSE: u64 = 10_000_000;
/// The cell's earlier work is lost, and intervals are looser in the new coordinates.
const LEAST_GAIN: f64 = 3.0;
/// While boxes are larger than this share of the cell, they are too large to feel the valley.
const MOST_BOX: f64 = 0.3;
/// A cell is proved to the end, so the incumbent must be this near its bound. Otherwise best-first search would
/// find a better one before most of that work.
const LEAST_TENTHS: u128 = 6;

pub(crate) struct Whitening {
    due: u64,
    pause: u64,
}

impl Technique<'_> for Whitening {
    const NAME: &'static str = "whitening";

    fn new(Context { model, .. }: Context) -> Option<Self> {
        (is_fit(model) && model.domain().len() > 1).then_some(Self { due: LEAST_PAUSE, pause: LEAST_PAUSE })
    }
}

impl Strategy for Whitening {
    fn is_due(&self, proof: &Proof, plan: Plan) -> bool {
        proof.own_work() >= self.due && !proof.is_over() && plan.may_nest()
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, plan: Plan) -> bool {
        let before = proof.work;
        let is_success = prove_busiest_cell(proof, search, plan).is_some();
        self.pause = if is_success {
            LEAST_PAUSE
        } else {
            (2 * self.pause).min(LEAST_PAUSE.max(proof.own_work() / 8))
        };
        // What a failure wasted is made up for before the next attempt.
        self.due = proof.own_work() + self.pause + if is_success { 0 } else { 2 * (proof.work - before) };
        is_success
    }
}

fn prove_busiest_cell(proof: &mut Proof, search: &mut Search, plan: Plan) -> Option<u128> {
    let (model, job, mut work) = (search.context.model, proof.busiest()?, 0);
    proof.lower().filter(|&best| best >= job.upper / 10 * LEAST_TENTHS)?;
    let (sides, ids) = (IntervalBox::from(&*job.sides), job.held.and(job.open.to_vec()).ascending());
    let point = Vec::from_iter(sides.iter().copied().map(points::centre));
    let region = proof.region()?;
    let mut whiten_for = |ids: &[u32]| whiten(&mut Residuals::new(model), &point, ids, &region, &mut work);
    let best_in = |cell: &IntervalBox| proof.best.as_ref().filter(|best| cell.contains_point(&best.point));
    // A box's rows change from look to look, and would start the incumbent's cell again and again.
    let whitening = whiten_for(&ids)
        .and_then(|own| best_in(&own.cell).map_or(Some(own), |best| whiten_for(&best.held.ascending())));
    let holds_best = whitening.as_ref().is_some_and(|whitening| best_in(&whitening.cell).is_some());
    proof.account(0, work);
    let whitening = whitening?;
    let small =
        sides.iter().zip(&whitening.cell).filter(|(side, cell)| side.width() <= MOST_BOX * cell.width());
    if whitening.gain < LEAST_GAIN || small.count() + 1 < sides.len() {
        return None;
    }
    // Elsewhere a better incumbent may yet make the cell easy, so it gets no more than the proof has had.
    let work = if holds_best { u64::MAX } else { 2 * proof.work };
    let change = Change::Shear(to_bounds(&whitening.cell), whitening.shear);
    prove_in_chart(proof, search, plan.whitened(), change, work)
}

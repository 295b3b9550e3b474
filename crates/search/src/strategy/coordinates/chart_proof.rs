//! Proves a region in the coordinates of a chart, and puts the answer in the region's place.
//!
//! A chart is a relaxation, so its bounds and its outer boxes hold here. Its points are proved again.

use maxncsp_interval::IntervalBox;
use maxncsp_model::{Compiled, internal::Chart};
use maxncsp_operators::Newton;

use crate::{
    core::{
        Attempt, Change, Context, Cover, Derivation, Evaluators, Incumbent, equalities, incumbent_near,
        points,
    },
    execute::Search,
    primal::centre::toward_centre,
    relax::residuals::{MOST_PARAMETERS, Residuals},
    strategy::plan::Plan,
    tree::Proof,
};

/// The boxes that outline the answer in the chart, and the separate regions that are kept of them.
const OUTLINE_BOXES: usize = 3000;
const MOST_ISLANDS: usize = 32;

/// No point of the region scores more than this. `None` if `work` was not
/// enough, or the search was stopped: the region then stays as it was.
pub(crate) fn prove_in_chart(
    proof: &mut Proof,
    search: &mut Search,
    plan: Plan,
    change: Change,
    work: u64,
) -> Option<u128> {
    let chart = change.chart(search.context.model)?;
    prove_in(proof, search, plan, change, &chart, work)
}

/// The same where the chart of `change` is at hand.
pub(super) fn prove_in(
    proof: &mut Proof,
    search: &mut Search,
    plan: Plan,
    change: Change,
    chart: &Chart,
    work: u64,
) -> Option<u128> {
    let Context { model, settings, .. } = search.context;
    // An amplitude of 0 has no logarithm, so that chart misses a face of its region.
    let is_whole = chart.region() == model.domain() && !matches!(change, Change::Logarithm(..));
    let mut side_work = 0;
    let known = proof.best.as_ref().filter(|best| chart.region().contains_point(&best.point));
    let image = known
        .map(|best| chart.image(&IntervalBox::from_point(&best.point)))
        .filter(|image| !image.is_empty());
    let known = image.and_then(|image| incumbent_near(&chart.model, image.mid(), &mut side_work));
    let mut inner = Proof::nested(proof, &chart.model, settings, known);

    let (plan, coarse) =
        (plan.nested(work.min(plan.work.saturating_sub(proof.work))), settings.coarse(OUTLINE_BOXES));
    let mut search = search.derive(Derivation::Chart(change), &chart.model, &coarse, proof.progress(model));
    plan.optimise(&mut inner, &mut search);
    if let Some(best) = inner.best.as_ref().filter(|best| Some(best.score) > proof.lower()) {
        confirm(best, chart, model, &mut side_work)
            .into_iter()
            .for_each(|found| proof.offer(found, best.seconds));
    }
    proof.account(inner.nodes, inner.work + side_work);
    if is_whole {
        proof.cap(inner.upper().unwrap_or(0));
    }
    // A point that holds in the chart alone leaves the region to the search in these coordinates.
    if !inner.is_over() || inner.lower() > proof.lower() {
        return None;
    }

    let (upper, better) = (inner.upper().min(proof.upper()), proof.lower().map_or(0, |lower| lower + 1));
    if upper > proof.lower() {
        proof.take_gap(&inner, chart.model.len() - model.len());
    }
    let paved = settings.goal().level(model, proof.lower());
    let level = paved.unwrap_or(better).min(better);
    let boxes = match paved {
        _ if upper < Some(level) => Vec::new(),
        None => vec![chart.region().clone()],
        Some(_) => {
            let before = inner.nodes;
            let paving = plan.pave(inner, &mut search, level);
            proof.account(paving.findings.nodes - before, paving.work + paving.side_work);
            paving.findings.original_islands(chart, MOST_ISLANDS)
        }
    };
    proof.replace(model, chart.region(), Cover { level, boxes }, upper.unwrap_or(0));
    Some(upper.unwrap_or(0))
}

/// The chart's best point in `model`. If it lies so near an edge that rounding takes it across, one further inside.
/// One that solves equalities is refined again.
fn confirm(best: &Incumbent, chart: &Chart, model: &Compiled, work: &mut u64) -> Option<Incumbent> {
    let floats = |image: &[f64]| -> Vec<f64> {
        let point = chart.original(&IntervalBox::from_point(image));
        point.iter().zip(model.domain()).map(|(x, &side)| points::inside(side, x.mid())).collect()
    };
    let (mut aims, added) = (equalities(model), chart.model.len() - model.len());
    let held = best.held.ascending();
    aims.retain(|id| held.binary_search(&(id + added)).is_ok());
    if !aims.is_empty() {
        let mut newton = Newton::new(model);
        let attempt = Attempt::new(&mut newton, &aims, floats(&best.point), model.domain(), 0);
        *work += newton.take_work();
        return attempt.proved;
    }
    let mut evaluators = Evaluators::new(model);
    let mut original = |image: &[f64], work: &mut u64| evaluators.incumbent_at(floats(image), work);
    let found = original(&best.point, work);
    if found.as_ref().is_some_and(|found| found.score >= best.score) || best.point.len() > MOST_PARAMETERS {
        return found;
    }
    let centre =
        toward_centre(&mut Residuals::new(&chart.model), &best.point, &best.held.ascending(), work).pop();
    found.into_iter().chain(centre.and_then(|centre| original(&centre, work))).max_by_key(|found| found.score)
}

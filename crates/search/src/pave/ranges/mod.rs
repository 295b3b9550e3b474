//! Finds the range of each parameter of a fit, from outside and from inside.
//!
//! Boxes on the model's axes cannot fill a thin, slanted region. This paves it in whitened coordinates, only
//! as far as its ends, and then cuts the leaves down to the ranges and notes a point near each end.

mod approach;
mod choices;
mod ends;

use maxncsp_interval::IntervalBox;
use maxncsp_model::{Compiled, internal::Chart};

use self::{approach::Approach, ends::Ends};
use super::paving::{MOST_FILLED_AXES, Paving, Stage};
use crate::{
    core::{Change, Context, Derivation, Findings, Job, Technique, islands, to_bounds},
    relax::{
        residuals::{Residuals, is_fit},
        whitening::whiten,
    },
};

/// In fewer variables the paving itself gives tight ranges.
const FEWEST_AXES: usize = 3;
/// It gets this work for each box of the budget, and a few times that of the proof.
const WORK_PER_BOX: u64 = 15_000;
const PROOFS: u64 = 2;
/// The boxes that hold a bracket open may lie anywhere, and no work removes them.
const LESS_AFTER_A_GAP: u64 = 8;
/// The first attempt gets one part in so many. Each later one starts from a smaller hull with twice as much.
const FIRST_SHARE: u64 = 64;
const MOST_ISLANDS: usize = 8;
/// A chart that saves fewer boxes does not repay its looser intervals.
const LEAST_GAIN: f64 = 2.0;

pub(crate) struct Ranges;

impl Technique<'_> for Ranges {
    const NAME: &'static str = "ranges";

    fn new(Context { model, .. }: Context) -> Option<Self> {
        (is_fit(model) && model.domain().len() >= FEWEST_AXES).then_some(Self)
    }
}

impl Stage for Ranges {
    fn improve(&mut self, paving: &mut Paving) -> Option<bool> {
        let Context { model, settings, limits, .. } = paving.context();
        let best = paving
            .findings
            .best
            .as_ref()
            .filter(|best| best.score >= paving.level && !paving.is_flat && !paving.leaves.is_empty())?;
        let mut ends =
            Ends::new(model, &best.point, paving.is_outline && model.domain().len() > MOST_FILLED_AXES);
        let most = WORK_PER_BOX
            .saturating_mul(settings.box_budget() as u64)
            .saturating_add(PROOFS * paving.proof_work);
        let is_open = paving.findings.upper > Some(best.score) && paving.findings.within.is_none();
        let most = if is_open { most / LESS_AFTER_A_GAP } else { most };
        let (mut work, mut allowed, mut is_tight) = (0, most / FIRST_SHARE, false);
        while !is_tight && work < most && !limits.should_stop() {
            let (leaves, mut kept, before) = (std::mem::take(&mut paving.leaves), Vec::new(), work);
            let hulls = islands(leaves.iter().map(|job| &*job.sides).collect(), MOST_ISLANDS);
            is_tight = true;
            for hull in &hulls {
                let inside: Vec<Job> = leaves
                    .iter()
                    .filter(|job| IntervalBox::from(&*job.sides).is_subset_of(hull))
                    .cloned()
                    .collect();
                let (boxes, is_done) = outline(
                    paving,
                    hull,
                    &inside,
                    &mut ends,
                    [allowed, most - before].map(|work| work / hulls.len() as u64),
                    &mut work,
                );
                is_tight &= is_done;
                kept.extend(boxes);
            }
            paving.leaves = kept;
            if work == before {
                break;
            }
            allowed = (2 * allowed).min(most.saturating_sub(work));
        }
        // The box budget is for the paving that follows.
        if paving.leaves.len() > paving.budget() / 2 {
            let hulls = islands(paving.leaves.iter().map(|job| &*job.sides).collect(), MOST_ISLANDS);
            paving.leaves = hulls.iter().map(|hull| Job::fresh(model, hull)).collect();
        }
        paving.side_work += work;
        (paving.ends, paving.has_tight_ranges) = (ends.points, is_tight);
        Some(is_tight)
    }
}

/// Leaves in place of those `inside` one island, and whether their ranges are tight.
fn outline(
    paving: &mut Paving,
    hull: &IntervalBox,
    inside: &[Job],
    ends: &mut Ends,
    [allowed, most]: [u64; 2],
    work: &mut u64,
) -> (Vec<Job>, bool) {
    let (Context { model, settings, .. }, level) = (paving.context(), paving.level);
    if ends.overhang(hull, hull) == 0.0 {
        return (inside.to_vec(), true);
    }
    let point =
        ends.points.iter().find(|point| hull.contains_point(point)).cloned().unwrap_or_else(|| hull.mid());
    let held = paving.findings.best.as_ref().map_or_else(Vec::new, |best| best.held.ascending());
    // Linear programs finish hardened leaves in any coordinates, so those get the first attempt.
    let may_whiten = *work > 0 || inside.iter().all(|job| !job.hardened);
    let chart = may_whiten.then(|| whitened(model, hull, inside, &point, &held, work)).flatten();
    let progress = paving.findings.progress(model, paving.boxes());
    let Some((chart, change)) = chart else {
        let mut own = Paving::new(paving.search, Findings::default(), level, inside.to_vec());
        let (leaves, is_tight) = Approach { paving: &mut own, chart: None, ends }.run(allowed, most);
        let finished = own.findings.boxes(hull.len()).map(|sides| Job::fresh(model, sides));
        let leaves = leaves.into_iter().map(|(job, seen)| Job { sides: seen[..].into(), ..job });
        let leaves = finished.chain(leaves).collect();
        (*work, paving.findings.nodes) = (*work + own.work, paving.findings.nodes + own.findings.nodes);
        return (leaves, is_tight);
    };
    let mut search = paving.search.derive(Derivation::Chart(change), &chart.model, settings, progress);
    let whole = vec![Job::fresh(&chart.model, chart.model.domain())];
    let mut own = Paving::new(&mut search, Findings::default(), level, whole);
    let (leaves, is_tight) = Approach { paving: &mut own, chart: Some(&chart), ends }.run(allowed, most);
    (*work, paving.findings.nodes) = (*work + own.work, paving.findings.nodes + own.findings.nodes);
    let finished = own.findings.original_islands(&chart, MOST_ISLANDS);
    let boxes = leaves.iter().map(|(_, seen)| seen).chain(&finished).map(|sides| &sides[..]);
    let (hulls, upper) = (islands(boxes.collect(), MOST_ISLANDS), paving.findings.upper.unwrap_or(0));
    (hulls.iter().map(|hull| Job { upper, ..Job::fresh(model, hull) }).collect(), is_tight)
}

/// A chart of `hull` that whitens the rows `held` at `point`. A paving in it starts again from the hull, so it must
/// suit all of that.
fn whitened(
    model: &Compiled,
    hull: &IntervalBox,
    inside: &[Job],
    point: &[f64],
    held: &[u32],
    work: &mut u64,
) -> Option<(Chart, Change)> {
    let whitening = whiten(&mut Residuals::new(model), point, held, hull, work)?;
    let is_linear = |model: &Compiled| model.has_linear_residuals(&|_| true);
    let (gains, is_fresh) = (whitening.gain > LEAST_GAIN, inside.iter().all(|job| job.depth == 0));
    let suits = gains && whitening.cell == *hull;
    (suits || (is_fresh && !is_linear(model))).then_some(())?;
    let change = Change::Shear(to_bounds(hull), whitening.shear);
    // The gradients of a quotient bend, but a chart clears its denominator.
    Some((change.chart(model).filter(|chart| suits || is_linear(&chart.model))?, change))
}

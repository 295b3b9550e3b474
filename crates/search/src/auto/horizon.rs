//! Bounds the score far out on endless axes, where floats decide nothing, by a proof in projective
//! coordinates. If the best points turn out to be at a finite distance, the search is confined to them.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::{Compiled, internal::Projective};
use maxncsp_operators::{Ac3, Hc4Revise};

use super::{
    Effort,
    cover::{Cover, islands},
    job::Job,
    paves_ties,
    paving::Paving,
    proof::Proof,
    prove,
    wide::{MOST_PROPAGATED_ROWS, Wide},
};
use crate::{findings::Findings, solver::Run};

/// Each endless axis adds two faces to search.
const MOST_ENDLESS_AXES: usize = 16;
/// After this much work, and so much more for each constraint, a gap is the more useful answer.
const MOST_WORK: u64 = 4_000_000_000;
const MOST_WORK_PER_CONSTRAINT: u64 = 200_000;
/// It is divided by this if the coordinates do not remove infinity, as from `exp(x)`.
const LESS_HOPE: u64 = 20;
const MOST_ISLANDS: usize = 64;
/// Stands in for a `w` of 0, as a direction that scores well often has distant points that do.
const NEARLY_INFINITE: f64 = 1.0 / (1 << 20) as f64;

/// Tells `proof` what projective coordinates show.
pub(super) fn look_beyond(proof: &mut Proof, run: &mut Run, effort: Effort) {
    let model = run.model;
    let region = feasible_region(model);
    if !(1..=MOST_ENDLESS_AXES).contains(&region.iter().filter(|side| !side.is_bounded()).count()) {
        return;
    }
    let projective = model.projective(&region);
    let mut far = Proof::new(&projective.model, paves_ties(run.settings), run.settings);
    far.confine(&projective.model, Cover { level: 0, boxes: projective.faces() });
    far.grace = 0;
    let work = MOST_WORK + MOST_WORK_PER_CONSTRAINT * u64::from(model.len());
    let work = if projective.divides() { work / LESS_HOPE } else { work };
    let work = work.min(effort.work.saturating_sub(proof.work));

    run.aside(&projective.model, run.settings, proof.progress(model, 0.0), |run, crew| {
        prove(&mut far, run, crew, |far| far.work >= work);
        proof.account(far.nodes, far.work);
        let Some(upper) = far.upper() else {
            return proof.refute(model);
        };
        proof.cap(upper);
        let point = far.best.as_ref().map(|(find, _)| original_point(&projective, &region, &find.point));
        if let Some(find) = point.and_then(|point| Wide::new(model).find_at(point, &mut 0)) {
            proof.take_find(find, run.limits.seconds());
        }
        let goal = run.settings.goal();
        if !far.is_over() || (proof.lower() == Some(upper) && goal.level(model, Some(upper)).is_none()) {
            return;
        }
        // The level that will be paved if no better point is found, or else if the bracket closes.
        let level = |best: Option<u128>| goal.level(model, best).unwrap_or(upper).min(upper);
        let (sure, hoped) = (level(proof.lower()), level(Some(upper)));
        let work = (10_000_000 + 4 * far.work).min(effort.work.saturating_sub(proof.work));
        let faces = projective.faces().iter().map(|face| Job::fresh(run.model, face)).collect();
        let ties = far.into_seeds(run.model, hoped, usize::MAX);
        for (level, seeds) in (sure < hoped).then_some((sure, faces)).into_iter().chain([(hoped, ties)]) {
            let is_endless = |sides: &[Interval]| sides.last().is_some_and(|w| w.contains(0.0));
            let mut findings = Findings::default();
            if let Some(images) = Paving::new(run, crew, &mut findings, level).avoid(seeds, is_endless, work)
            {
                let within = images.iter().map(|sides| projective.original(sides).intersect(&region));
                let within: Vec<IntervalBox> = within.filter(|sides| !sides.is_empty()).collect();
                let boxes = islands(within.iter().map(|sides| &sides[..]).collect(), MOST_ISLANDS);
                return proof.confine(model, Cover { level, boxes });
            }
        }
    });
}

/// The domain, less what the hard constraints plainly rule out.
fn feasible_region(model: &Compiled) -> IntervalBox {
    let hard: Vec<u32> =
        (0..model.len()).take_while(|&id| model.is_hard(id)).take(MOST_PROPAGATED_ROWS).collect();
    let mut region = model.domain().clone();
    if Ac3::new(Hc4Revise::new(model)).propagate(&hard, &mut region) {
        region
    } else {
        model.domain().clone()
    }
}

fn original_point(projective: &Projective, region: &[Interval], image: &[f64]) -> Vec<f64> {
    let mut image = IntervalBox::from_point(image);
    if let Some(w) = image.last_mut().filter(|w| **w == Interval::ZERO) {
        *w = Interval::point(NEARLY_INFINITE);
    }
    let clamped = |(x, side): (f64, &Interval)| x.clamp(side.lo(), side.hi());
    projective.original(&image).mid().into_iter().zip(region).map(clamped).collect()
}

//! Proves a whole model in projective coordinates. If the best points turn out to be at a finite distance, the search
//! is confined to them.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::{Compiled, internal::Projective};
use maxncsp_operators::{Ac3, Hc4Revise};

use crate::{
    bound::MOST_PROPAGATED_ROWS,
    core::{Context, Cover, Derivation, Evaluators, Findings, Job, islands, to_bounds},
    execute::Search,
    pave::Paving,
    relax::residuals::is_fit,
    strategy::plan::Plan,
    tree::Proof,
};

/// Each unbounded axis adds two faces to search.
const MOST_UNBOUNDED_AXES: usize = 16;
/// The work is divided by this if the coordinates do not remove infinity, as from `exp(x)`, or if the
/// unbounded variables of a fit multiply a curve of the others.
const LESS_HOPE: u64 = 20;
/// The search starts again from at most so many separate regions.
const MOST_ISLANDS: usize = 64;
/// Stands in for a `w` of 0, as a direction that scores well often has distant points that do.
const NEARLY_INFINITE: f64 = 1.0 / (1 << 20) as f64;

/// It gives up after about this much `work`.
pub(super) fn bound(proof: &mut Proof, search: &mut Search, plan: Plan, work: u64) {
    let Context { model, settings, limits, .. } = search.context;
    let region = feasible_region(model);
    if !(1..=MOST_UNBOUNDED_AXES).contains(&region.iter().filter(|side| !side.is_bounded()).count()) {
        return;
    }
    let units = Projective::plain_units(&region);
    let projective = model.projective(&region, units.clone());
    let mut far = Proof::new(&projective.model, settings);
    far.confine(&projective.model, Cover { level: 0, boxes: projective.faces() });
    far.grace = 0;
    let is_curved_fit = is_fit(model) && units.contains(&None);
    let work = if projective.divides() || is_curved_fit { work / LESS_HOPE } else { work };
    let work = work.min(plan.work.saturating_sub(proof.work));

    let derivation = Derivation::Homogeneous(to_bounds(&region), units);
    let mut search = search.derive(derivation, &projective.model, settings, proof.progress(model));
    search.prove(&mut far, |far| far.work >= work);
    proof.account(far.nodes, far.work);
    let Some(upper) = far.upper() else {
        proof.refute(model);
        return;
    };
    proof.cap(upper);
    let point = far.best.as_ref().map(|best| original_point(&projective, &region, &best.point));
    if let Some(incumbent) = point.and_then(|point| Evaluators::new(model).incumbent_at(point, &mut 0)) {
        proof.offer(incumbent, limits.seconds());
    }
    let goal = settings.goal();
    if !far.is_over() || (proof.lower() == Some(upper) && goal.level(model, Some(upper)).is_none()) {
        return;
    }
    // The level that will be paved if no better point is found, or else if the bracket closes.
    let level = |best: Option<u128>| goal.level(model, best).unwrap_or(upper).min(upper);
    let (sure, hoped) = (level(proof.lower()), level(Some(upper)));
    let work = (10_000_000 + 4 * far.work).min(plan.work.saturating_sub(proof.work));
    let faces = projective.faces().iter().map(|face| Job::fresh(&projective.model, face)).collect();
    let ties = far.into_seeds(&projective.model, hoped, usize::MAX);
    for (level, seeds) in (sure < hoped).then_some((sure, faces)).into_iter().chain([(hoped, ties)]) {
        let is_unbounded = |sides: &[Interval]| sides.last().is_some_and(|w| w.contains(0.0));
        if let Some(images) =
            Paving::new(&mut search, Findings::default(), level, seeds).avoid(is_unbounded, work)
        {
            let within = images.iter().map(|sides| projective.original(sides).intersect(&region));
            let within: Vec<IntervalBox> = within.filter(|sides| !sides.is_empty()).collect();
            let boxes = islands(within.iter().map(|sides| &sides[..]).collect(), MOST_ISLANDS);
            proof.confine(model, Cover { level, boxes });
            break;
        }
    }
}

/// The domain, less what the hard constraints plainly rule out.
fn feasible_region(model: &Compiled) -> IntervalBox {
    let hard: Vec<u32> = (0..model.hard_count()).take(MOST_PROPAGATED_ROWS).collect();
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

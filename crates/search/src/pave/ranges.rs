//! Finds the range of each parameter of a fit, from outside and from inside.
//!
//! Boxes on the model's axes cannot fill a thin, slanted region. This paves it in whitened coordinates, only
//! as far as its ends, and then cuts the leaves down to the ranges and notes a point near each end.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::{Compiled, internal::Chart};

use super::paving::{Paving, Stage};
use crate::{
    core::{
        Change, Context, Derivation, Evaluators, Findings, Job, Technique, islands, points, to_bounds, widen,
    },
    relax::{
        residuals::{Residuals, is_fit},
        whitening::whiten,
    },
    tree::Leaf,
};

/// In fewer variables the paving itself gives tight ranges.
const FEWEST_AXES: usize = 3;
/// Each end may reach beyond the points by this share of their range, which keeps the ratio under 1.25.
const OVERHANG: f64 = 0.08;
/// It gets this work for each box of the budget, and a few times that of the proof.
const WORK_PER_BOX: u64 = 15_000;
const PROOFS: u64 = 2;
/// The first attempt gets one part in so many. Each later one starts from a smaller hull with twice as much.
const FIRST_SHARE: u64 = 64;
const MOST_ISLANDS: usize = 8;
/// A round splits so many boxes at most, and an attempt keeps so many.
const MOST_CHOSEN: usize = 4000;
const MOST_BOXES: usize = 500_000;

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
        let mut ends = Ends::new(model, &best.point);
        let most = WORK_PER_BOX
            .saturating_mul(settings.box_budget() as u64)
            .saturating_add(PROOFS * paving.proof_work);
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
                let (boxes, is_done) =
                    outline(paving, hull, &inside, &mut ends, allowed / hulls.len() as u64, &mut work);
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
        paving.ends = ends.points;
        Some(is_tight)
    }
}

/// The points of the level that reach furthest, low and high on each axis.
struct Ends<'a> {
    evaluators: Evaluators<'a>,
    points: Vec<Vec<f64>>,
    reached: IntervalBox,
}

impl<'a> Ends<'a> {
    fn new(model: &'a Compiled, point: &[f64]) -> Self {
        Self {
            evaluators: Evaluators::new(model),
            points: vec![point.to_vec(); 2 * point.len()],
            reached: IntervalBox::from_point(point),
        }
    }

    /// Takes the point if it reaches notably further, and is proved to be of the level.
    fn offer(&mut self, point: Vec<f64>, level: u128, work: &mut u64) {
        let domain = self.evaluators.model().domain();
        let point = Vec::from_iter(point.iter().zip(domain).map(|(&x, &side)| points::inside(side, x)));
        let is_new = point.iter().zip(&self.reached).any(|(&x, &side)| !widened(side, 0.002).contains(x));
        if is_new
            && self.evaluators.incumbent_at(point.clone(), work).is_some_and(|found| found.score >= level)
        {
            for (axis, (&x, side)) in point.iter().zip(self.reached.iter_mut()).enumerate() {
                if !side.contains(x) {
                    self.points[2 * axis + usize::from(x > side.hi())].clone_from(&point);
                    *side = side.hull(Interval::point(x));
                }
            }
        }
    }

    /// How far a box reaches beyond the points, as a share of `hull`; 0 if that is within the overhang.
    fn overhang(&self, sides: &[Interval], hull: &[Interval]) -> f64 {
        let share = |beyond: f64, most: f64| if beyond > 0.0 { (beyond / most).min(1.0) } else { 0.0 };
        let bounded = sides.iter().zip(&self.reached).zip(hull).filter(|(_, hull)| hull.is_bounded());
        let shares = bounded.map(|((side, &reached), hull)| {
            let allowed = widened(reached, OVERHANG);
            let below = share(allowed.lo() - side.lo(), allowed.lo() - hull.lo());
            below.max(share(side.hi() - allowed.hi(), hull.hi() - allowed.hi()))
        });
        shares.fold(0.0, f64::max)
    }
}

fn widened(side: Interval, share: f64) -> Interval {
    Interval::new(side.lo() - share * side.width(), side.hi() + share * side.width())
}

/// Leaves in place of those `inside` one island, and whether their ranges are tight.
fn outline(
    paving: &mut Paving,
    hull: &IntervalBox,
    inside: &[Job],
    ends: &mut Ends,
    allowed: u64,
    work: &mut u64,
) -> (Vec<Job>, bool) {
    let (Context { model, settings, .. }, level) = (paving.context(), paving.level);
    if ends.overhang(hull, hull) == 0.0 {
        return (inside.to_vec(), true);
    }
    let point =
        ends.points.iter().find(|point| hull.contains_point(point)).cloned().unwrap_or_else(|| hull.mid());
    let held = paving.findings.best.as_ref().map_or_else(Vec::new, |best| best.held.ascending());
    let whitening = whiten(&mut Residuals::new(model), &point, &held, hull, work)
        .filter(|whitening| whitening.cell == *hull && whitening.gain > 2.0);
    let progress = paving.findings.progress(model, paving.boxes());
    let change = whitening.map(|whitening| Change::Shear(to_bounds(hull), whitening.shear));
    let chart = change.and_then(|change| Some((change.chart(model)?, change)));
    let Some((chart, change)) = chart else {
        let mut own = Paving::new(paving.search, Findings::default(), level, inside.to_vec());
        let is_tight = approach_ends(&mut own, None, ends, allowed);
        let finished = own.findings.boxes(hull.len()).map(|sides| Job::fresh(model, sides));
        let leaves = finished.chain(std::mem::take(&mut own.leaves)).collect();
        (*work, paving.findings.nodes) = (*work + own.work, paving.findings.nodes + own.findings.nodes);
        return (leaves, is_tight);
    };
    let mut search = paving.search.derive(Derivation::Chart(change), &chart.model, settings, progress);
    let mut own = Paving::new(
        &mut search,
        Findings::default(),
        level,
        vec![Job::fresh(&chart.model, chart.model.domain())],
    );
    let is_tight = approach_ends(&mut own, Some(&chart), ends, allowed);
    own.close();
    (*work, paving.findings.nodes) = (*work + own.work, paving.findings.nodes + own.findings.nodes);
    let hulls = own.findings.original_islands(&chart, MOST_ISLANDS);
    let upper = paving.findings.upper.unwrap_or(0);
    (hulls.iter().map(|hull| Job { upper, ..Job::fresh(model, hull) }).collect(), is_tight)
}

/// Splits the leaves that reach furthest beyond the ends, and moves those out. False if the work runs out.
fn approach_ends(paving: &mut Paving, chart: Option<&Chart>, ends: &mut Ends, allowed: u64) -> bool {
    let (Context { model, limits, .. }, level) = (paving.context(), paving.level);
    let original = |sides: &[Interval]| chart.map_or_else(|| sides.into(), |chart| chart.original(sides));
    let (axes, mut evaluators) = (model.domain().len(), Evaluators::new(model));
    let (mut open, mut finished, mut inner_seen) = (Vec::<(Job, IntervalBox)>::new(), Vec::new(), 0);
    let slope = |axis, own| chart.map_or(f64::from(own == axis), |chart| chart.slope(axis, own));
    let slopes = Vec::from_iter((0..axes).map(|axis| Vec::from_iter((0..axes).map(|own| slope(axis, own)))));
    let is_tight = loop {
        for sides in paving.findings.inner_sides[inner_seen..].chunks(axes) {
            // Each variable is linear in the chart's, so its ends lie at vertices.
            let (centre, seen) = (Vec::from_iter(sides.iter().copied().map(points::centre)), original(sides));
            for axis in 0..axes {
                if seen[axis].is_subset_of(widened(ends.reached[axis], 0.02)) {
                    continue;
                }
                for sign in [-1.0, 1.0] {
                    let vertex = sides.iter().zip(&centre).zip(&slopes[axis]).map(|((&side, &x), &slope)| {
                        if slope == 0.0 {
                            x
                        } else {
                            x + 0.49 * sign * points::scale(side, x) * slope.signum()
                        }
                    });
                    ends.offer(
                        original(&Vec::from_iter(vertex.map(Interval::point))).mid(),
                        level,
                        &mut paving.work,
                    );
                }
            }
        }
        inner_seen = paving.findings.inner_sides.len();
        for job in std::mem::take(&mut paving.leaves) {
            let (seen, centre) =
                (original(&job.sides), Vec::from_iter(job.sides.iter().copied().map(points::centre)));
            paving.work += 300;
            if seen.is_empty() {
                continue;
            }
            if !seen.is_subset_of(&ends.reached) {
                let gained = evaluators.score_point(
                    centre.iter().copied(),
                    job.open.to_vec().into_iter(),
                    &mut paving.work,
                );
                if gained.is_some_and(|gained| job.certain + gained >= level) {
                    ends.offer(original(&IntervalBox::from_point(&centre)).mid(), level, &mut paving.work);
                }
            }
            open.push((job, seen));
        }
        let mut hull = ends.reached.clone();
        open.iter().for_each(|(_, seen)| widen(&mut hull, seen));
        finished
            .extend(open.extract_if(.., |(_, seen)| ends.overhang(seen, &hull) == 0.0).map(|(job, _)| job));
        paving.work += 10 * (open.len() * axes) as u64;
        if open.is_empty()
            || paving.work > allowed
            || open.len() + finished.len() > MOST_BOXES
            || limits.should_stop()
        {
            break open.is_empty();
        }
        let chosen = open
            .extract_if(.., |(_, seen)| ends.overhang(seen, &hull) >= 0.5)
            .take(MOST_CHOSEN)
            .map(|(job, _)| job)
            .collect();
        let left = paving.exhaust(chosen, Leaf::Splits(3), |_, _| false);
        paving.leaves.extend(left);
    };
    paving.leaves = finished.into_iter().chain(open.into_iter().map(|(job, _)| job)).collect();
    is_tight
}

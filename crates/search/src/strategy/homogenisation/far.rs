//! Refutes all of a fit's domain that lies far from the incumbent, and confines the proof to the rest.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::{
    Compiled,
    internal::{Projective, Units},
};

use crate::{
    core::{Context, Cover, Derivation, incumbent_near, to_bounds},
    execute::Search,
    relax::{residuals::is_fit, spread::natural_units},
    strategy::plan::Plan,
    tree::Proof,
};

/// It pays if boxes are still open so many units from the incumbent, on so many axes.
const WIDE: f64 = 16.0;
const FEWEST_WIDE_AXES: usize = 2;
/// A huge amplitude magnifies a curve of the other variables at every scale, so it may never be refuted.
const DIFFICULTY_OF_CURVES: u64 = 8;
/// A search of few rows that takes longer is held up by something that no work removes.
const MOST_WORK_PER_ROW: u64 = 25_000_000;

/// What a search outside the core found.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finding {
    Nothing,
    /// A point of the level so many times as far out as the core ends, or at infinity a box that floats cannot refute.
    Rival(f64),
    Unfinished,
}

/// A search for a point of some level outside `core`.
pub(super) struct FarSearch {
    core: IntervalBox,
    /// The model that `projective` was made from, unless that is the fit itself.
    squared: Option<Compiled>,
    region: IntervalBox,
    units: Units,
    projective: Projective,
    proof: Proof,
}

/// The score that no far point may reach. `None` unless the incumbent keeps more rows than a few that any point
/// can be made to fit.
pub(super) fn level(proof: &Proof, Context { model, settings, .. }: Context) -> Option<u128> {
    let best = proof.best.as_ref()?;
    let kept = best.held.to_vec().iter().filter(|&&id| !model.is_hard(id)).count();
    let level = settings.goal().level(model, Some(best.score)).unwrap_or(u128::MAX).min(best.score + 1);
    let (axes, rows) = (model.domain().len(), (model.len() - model.hard_count()) as usize);
    (kept > (rows / 2).clamp(axes, 2 * axes) && level > 0).then_some(level)
}

impl FarSearch {
    /// The core reaches `distance` natural units from the incumbent. `None` if the open boxes are near enough, or
    /// far on axes that projective coordinates do not simplify.
    pub fn new(proof: &mut Proof, context: Context, distance: f64, level: u128) -> Option<Self> {
        let (model, best, mut region, mut work) = (context.model, proof.best.as_ref()?, proof.region()?, 0);
        let (held, mut point) = (best.held.ascending(), best.point.clone());
        let open = if proof.is_stuck_far() { region.clone() } else { proof.open_hull()? };
        let natural = natural_units(model, &point, &held, &mut work);
        proof.account(0, work);
        let mut natural = natural?;
        let reach =
            |axis: usize| (open[axis] - Interval::point(point[axis])).mag() / (distance * natural[axis]);
        let reaches = Vec::from_iter((0..point.len()).map(reach));
        let wide = || (0..reaches.len()).filter(|&axis| reaches[axis] >= WIDE);
        if wide().count() < FEWEST_WIDE_AXES {
            return None;
        }

        // An axis that stayed as it is would be multiplied by `w`, so the narrow ones are taken too.
        let mut axes = Vec::from_iter(0..reaches.len());
        axes.sort_by(|&a, &b| reaches[b].total_cmp(&reaches[a]));
        let squared = model.with_squared_distances().filter(|squared| is_fit(&squared.model));
        if let Some(squared) = &squared {
            (region, point) =
                (squared.image(&region)?, squared.image(&IntervalBox::from_point(&point))?.mid());
            let held = Vec::from_iter(held.iter().map(|id| id + squared.model.len() - model.len()));
            let own = natural_units(&squared.model, &point, &held, &mut 0)?;
            axes.splice(0..0, natural.len()..own.len());
            natural.extend(&own[natural.len()..]);
        }
        let squared = squared.map(|squared| squared.model);
        let (base, mut units) = (squared.as_ref().unwrap_or(model), vec![None; point.len()]);
        for axis in axes {
            units[axis] = Some((point[axis], distance * natural[axis])).filter(|(_, unit)| unit.is_normal());
            units[axis] = units[axis].filter(|_| base.has_linear_residuals(&|axis| units[axis].is_some()));
        }
        let projective = base.projective(&region, units.clone());
        let mut used = projective.model.tapes().iter().flat_map(|tape| tape.axes());
        if wide().filter(|&axis| units[axis].is_some()).count() < FEWEST_WIDE_AXES
            || projective.divides()
            || used.any(|&axis| !projective.model.domain()[axis].is_bounded())
        {
            return None;
        }

        let mut proof = Proof::new(&projective.model, context.settings);
        proof.drop_ties();
        proof.drop_heuristics();
        proof.seek(&projective.model, Cover { level, boxes: projective.far_faces() });
        Some(Self {
            core: projective.core()[..reaches.len()].into(),
            squared,
            region,
            units,
            projective,
            proof,
        })
    }

    pub fn surrounds_incumbent(&self, proof: &Proof) -> bool {
        proof.best.as_ref().is_some_and(|best| self.core.contains_point(&best.point))
    }

    /// The part of the `most` work that it is worth.
    pub fn worth(&self, most: u64) -> u64 {
        let most = most.min(MOST_WORK_PER_ROW * u64::from(self.projective.model.len()));
        if self.units.contains(&None) { most / DIFFICULTY_OF_CURVES } else { most }
    }

    /// Searches on until it has done this much `work` in all, and tells `outer` what that shows.
    pub fn run(
        &mut self,
        outer: &mut Proof,
        search: &mut Search,
        level: u128,
        work: u64,
        plan: Plan,
    ) -> Finding {
        let Self { core, squared, region, units, projective, proof } = self;
        let Context { model, settings, limits, .. } = search.context;
        let (before, progress) = ((proof.nodes, proof.work), outer.progress(model));
        let work = work.min(proof.work.saturating_add(plan.work.saturating_sub(outer.work)));
        proof.seek_higher(level);
        let mut prove = |search: &mut Search| {
            let derivation = Derivation::Homogeneous(to_bounds(region), units.clone());
            let mut search = search.derive(derivation, &projective.model, settings, progress);
            search.prove(proof, |proof| proof.work >= work || proof.is_stuck());
        };
        match squared {
            Some(squared) => {
                prove(&mut search.derive(Derivation::SquaredDistances, squared, settings, progress))
            }
            None => prove(search),
        }
        outer.account(proof.nodes - before.0, proof.work - before.1);
        if proof.upper() < Some(level) {
            outer.narrow(model, core, level);
            return Finding::Nothing;
        }
        let Some(rival) = proof.best.as_ref() else {
            return if proof.is_stuck() { Finding::Rival(f64::INFINITY) } else { Finding::Unfinished };
        };
        let point = projective.original(&IntervalBox::from_point(&rival.point));
        let point = Some(model.domain().intersect(&point[..core.len()])).filter(|point| !point.is_empty());
        if let Some(found) = point.and_then(|point| incumbent_near(model, point.mid(), &mut 0)) {
            outer.offer(found, limits.seconds());
        }
        Finding::Rival(1.0 / rival.point[units.len()])
    }
}

//! Bounds the solutions of equations on unbounded axes. Far out, terms overflow and no box can be refuted; in
//! projective coordinates those places are an ordinary thin slice.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::internal::Projective;

use super::paving::{Paving, Stage};
use crate::{
    core::{Context, Technique},
    tree::{Isolation, IsolationAim, is_system_of_equations},
};

/// Each unbounded axis adds two faces to search.
const MOST_UNBOUNDED_AXES: usize = 16;
/// The distances beyond which it tries to refute everything, in turn, and the work for each.
const DISTANCES: [f64; 3] = [1e3, 1e6, 1e12];
const MOST_WORK: u64 = 20_000_000;

pub(crate) struct RootBound;

impl Technique<'_> for RootBound {
    const NAME: &'static str = "root-bound";

    fn new(context: Context) -> Option<Self> {
        let unbounded = context.model.domain().iter().filter(|side| !side.is_bounded()).count();
        ((1..=MOST_UNBOUNDED_AXES).contains(&unbounded) && is_system_of_equations(context)).then_some(Self)
    }
}

impl Stage for RootBound {
    fn improve(&mut self, paving: &mut Paving) -> Option<bool> {
        let context = paving.context();
        paving.leaves.iter().flat_map(|job| &job.sides).find(|side| side.mag() > DISTANCES[2])?;
        let domain = context.model.domain();
        let projective = context.model.projective(domain, Projective::plain_units(domain));
        let with_w = |mut sides: IntervalBox, low: f64, high: f64| {
            sides.last_mut().into_iter().for_each(|w| *w = w.intersect(Interval::new(low, high)));
            sides
        };
        for distance in DISTANCES {
            let faces = projective.faces().into_iter().map(|face| with_w(face, 0.0, 1.0 / distance));
            let (faces, context) = (
                faces.filter(|face| !face.is_empty()).collect(),
                Context { model: &projective.model, ..context },
            );
            let mut far = Isolation::new(context, IsolationAim::Cover, paving.level, faces);
            far.run(|far| !far.found.leaves.is_empty() || far.found.work >= MOST_WORK);
            paving.findings.nodes += far.found.nodes;
            paving.side_work += far.found.work;
            if far.top().is_none() && far.found.leaves.is_empty() {
                let rest =
                    projective.original(&with_w(projective.model.domain().clone(), 1.0 / distance, 1.0));
                paving.leaves.retain_mut(|job| {
                    job.sides = rest.intersect(&job.sides)[..].into();
                    job.sides.iter().all(|side| !side.is_empty())
                });
                return Some(true);
            }
        }
        Some(false)
    }
}

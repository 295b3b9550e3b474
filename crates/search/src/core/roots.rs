//! Turns a starting point into a proved solution of equalities, or into one that is only near.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Compiled;
use maxncsp_operators::{Newton, Root, internal::has_equality};

use super::findings::Incumbent;

/// The linear algebra is dense, so in more variables a step costs more than it is likely to gain.
pub(crate) const MOST_NEWTON_AXES: usize = 500;

/// A point at which the hard constraints and `held` hold to within rounding. It proves nothing.
#[derive(Clone, Debug)]
pub(crate) struct NearPoint {
    pub point: Vec<f64>,
    pub held: Vec<u32>,
    pub score: u128,
    pub miss: f64,
}

/// The constraints in which some branch asks for an equality, ascending. None in a model too large for Newton.
pub(crate) fn equalities(model: &Compiled) -> Vec<u32> {
    let tapes =
        model.tapes().iter().filter(|tape| model.domain().len() <= MOST_NEWTON_AXES && has_equality(tape));
    tapes.flat_map(|tape| tape.constraints()).collect()
}

/// Whether no point reaches the level without satisfying some equality.
pub(crate) fn needs_an_equality(model: &Compiled, level: u128) -> bool {
    let mut equations = equalities(model);
    if equations.is_empty() {
        return false;
    }
    let mut newton = Newton::new(model);
    // On a box that refutes no part of an `or`, its equalities do not count.
    equations.retain(|&id| newton.count_equations(&[id], model.domain()) > 0);
    equations.first().is_some_and(|&id| model.is_hard(id))
        || model.total_weight() - model.weigh(&equations) < level
}

impl Incumbent {
    fn at_root(root: &Root, held: Vec<u32>, model: &Compiled) -> Self {
        let is_known = root.exact().is_some() || root.enclosure().iter().all(|side| side.is_point());
        let (exact, enclosure) = (root.exact().map(Into::into), (!is_known).then(|| root.enclosure().into()));
        let score = model.weigh(&held);
        Self { exact, enclosure, ..Self::new(root.point().to_vec(), held.into(), score) }
    }

    /// A small box that holds the real point.
    pub fn sides(&self) -> IntervalBox {
        match (&self.exact, &self.enclosure) {
            (Some(exact), _) => exact.iter().map(|x| x.enclosure()).collect(),
            (None, Some(enclosure)) => enclosure.clone(),
            (None, None) => IntervalBox::from_point(&self.point),
        }
    }
}

/// What one attempt gave.
#[derive(Default)]
pub(crate) struct Attempt {
    pub proved: Option<Incumbent>,
    pub near: Option<NearPoint>,
}

impl Attempt {
    /// Moves from `point` toward a solution of `aims`, of which the earlier win a conflict, and proves all that it
    /// can there. `region` gives the scale of the steps. It gives nothing where the score is below `least`.
    pub fn new(
        newton: &mut Newton,
        aims: &[u32],
        mut point: Vec<f64>,
        region: &[Interval],
        least: u128,
    ) -> Self {
        let model = newton.model();
        newton.refine(aims, &mut point, region);
        newton.certify(&Vec::from_iter(0..model.len()), &point, least).map_or_else(Self::default, |found| {
            Self {
                proved: found.proved.map(|(root, held)| Incumbent::at_root(&root, held, model)),
                near: Some(NearPoint {
                    point,
                    score: model.weigh(&found.near),
                    held: found.near,
                    miss: found.miss,
                }),
            }
        })
    }
}

/// The best near point known for each score. A better one may turn out to lie above the upper bound.
#[derive(Clone, Default)]
pub(crate) struct NearPoints(std::collections::BTreeMap<u128, NearPoint>);

impl Extend<NearPoint> for NearPoints {
    fn extend<I: IntoIterator<Item = NearPoint>>(&mut self, points: I) {
        // The miss is infinite where a constraint is undefined.
        for near in points.into_iter().filter(|near| near.miss.is_finite()) {
            if self.0.get(&near.score).is_none_or(|known| near.miss < known.miss) {
                self.0.insert(near.score, near);
            }
        }
    }
}

impl NearPoints {
    /// The best that beats `lower` and does not pass `upper`.
    pub fn within(&self, lower: Option<u128>, upper: Option<u128>) -> Option<&NearPoint> {
        self.0.range(..=upper?).next_back().map(|(_, near)| near).filter(|near| Some(near.score) > lower)
    }
}

//! One thread's evaluators of a model, which its techniques share, and the scoring of points.

use maxncsp_interval::{Interval, Kernel, internal::AffineEvaluator};
use maxncsp_model::{Compiled, internal::Band};
use maxncsp_operators::{Classifier, internal::Batch};

use super::findings::Incumbent;

pub(crate) struct Evaluators<'a> {
    pub intervals: Classifier<'a>,
    affine: Vec<Option<AffineEvaluator>>,
    point: Vec<Interval>,
    ids: Vec<u32>,
    holding: Vec<u32>,
}

impl<'a> Evaluators<'a> {
    pub fn new(model: &'a Compiled) -> Self {
        let (affine, (point, ids, holding)) =
            (model.tapes().iter().map(|_| None).collect(), Default::default());
        Self { intervals: Classifier::new(model), affine, point, ids, holding }
    }

    #[inline]
    pub fn model(&self) -> &'a Compiled {
        self.intervals.model()
    }

    /// The affine evaluator of a tape, for the values and bounds of its bands.
    pub fn affine(&mut self, tape: usize) -> &mut AffineEvaluator {
        let (evaluator, tape) = (&mut self.affine[tape], &self.intervals.model().tapes()[tape]);
        evaluator.get_or_insert_with(|| {
            let slots = |band: &Band| {
                let strip = tape.strip(band).into_iter().flat_map(<[usize; 2]>::from);
                band.comparisons().map(|(_, bound)| bound).chain([band.value]).chain(strip)
            };
            let outputs: Vec<usize> = tape.bands().iter().flat_map(slots).collect();
            AffineEvaluator::new(Kernel::detect(), tape.program(), tape.constraints().len(), &outputs)
        })
    }

    /// The weight of the constraints among `ids` proved at a point; `None` if a hard one is not.
    pub fn score_point(
        &mut self,
        point: impl Iterator<Item = f64>,
        ids: impl Iterator<Item = u32>,
        work: &mut u64,
    ) -> Option<u128> {
        self.point.clear();
        self.point.extend(point.map(Interval::point));
        self.ids.clear();
        ids.for_each(|id| self.ids.push(id));
        self.holding.clear();
        self.intervals.batches(&self.point, &self.ids, |batch| {
            let lanes = batch.constraints.iter().enumerate();
            self.holding.extend(lanes.filter(|(lane, _)| batch.holds >> lane & 1 == 1).map(|(_, &id)| id));
            *work += batch_work(&batch);
        });
        let model = self.model();
        let hard = |ids: &[u32]| ids.iter().take_while(|&&id| model.is_hard(id)).count();
        (hard(&self.holding) == hard(&self.ids)).then(|| model.weigh(&self.holding))
    }

    /// The point with all that holds there, if the hard constraints do.
    pub fn incumbent_at(&mut self, point: Vec<f64>, work: &mut u64) -> Option<Incumbent> {
        let score = self.score_point(point.iter().copied(), 0..self.model().len(), work)?;
        Some(Incumbent::new(point, self.holding.clone().into(), score))
    }

    /// The point last scored, and the constraints that hold there.
    pub fn last_point(&self) -> (Vec<f64>, &[u32]) {
        (self.point.iter().map(|side| side.lo()).collect(), &self.holding)
    }
}

/// The cost of one batch of interval arithmetic.
#[inline]
pub(crate) fn batch_work(batch: &Batch) -> u64 {
    (batch.tape.program().steps().len() * (8 + batch.constraints.len())
        + 40 * batch.evaluator.scalar_values()
        + 30) as u64
}

//! Box consistency, by shaving off the slices on which a constraint fails.

use maxncsp_interval::{Interval, Verdict, with_default_float_mode};
use maxncsp_model::Compiled;

use super::Oco;
use crate::Classifier;

/// How many times a side is halved in the search for each of its ends.
const DEPTH: u32 = 10;

/// Box narrowing: moves each face in to the first slice that the constraint's enclosure cannot refute.
///
/// Slices are a thousandth of a bounded side. It costs more than [`Hc4Revise`](super::Hc4Revise), and
/// can be tighter where a variable occurs several times.
#[derive(Clone)]
pub struct BoxNarrowing<'a> {
    classifier: Classifier<'a>,
}

impl<'a> BoxNarrowing<'a> {
    /// The operator for the constraints of `model`.
    #[must_use]
    pub fn new(model: &'a Compiled) -> Self {
        Self { classifier: Classifier::new(model) }
    }

    /// The lowest or highest slice of `region[axis]` that is not refuted. It overwrites that side.
    fn outermost(
        &mut self,
        constraint: u32,
        region: &mut [Interval],
        axis: usize,
        lowest: bool,
        depth: u32,
    ) -> Option<Interval> {
        let side = region[axis];
        let cut = match (self.classifier.verdict(region, constraint), side.split_point()) {
            (Verdict::HoldsNowhere, _) => return None,
            (Verdict::Undecided, Some(cut)) if depth > 0 => cut,
            _ => return Some(side),
        };
        let (low, high) = (Interval::new(side.lo(), cut), Interval::new(cut, side.hi()));
        if lowest { [low, high] } else { [high, low] }.into_iter().find_map(|half| {
            region[axis] = half;
            self.outermost(constraint, region, axis, lowest, depth - 1)
        })
    }
}

impl Oco for BoxNarrowing<'_> {
    fn model(&self) -> &Compiled {
        self.classifier.model()
    }

    fn contract(&mut self, constraint: u32, region: &mut [Interval]) -> bool {
        with_default_float_mode(|| {
            let model = self.classifier.model();
            for &axis in model.tapes()[model.tape_of(constraint)].axes() {
                let side = region[axis];
                let Some(first) = self.outermost(constraint, region, axis, true, DEPTH) else { return false };
                region[axis] = Interval::new(first.lo(), side.hi());
                let Some(last) = self.outermost(constraint, region, axis, false, DEPTH) else { return false };
                region[axis] = Interval::new(first.lo(), last.hi());
            }
            self.classifier.verdict(region, constraint) != Verdict::HoldsNowhere
        })
    }
}

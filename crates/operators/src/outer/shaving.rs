//! Shaving with constructive disjunction (3BCID).

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Compiled;

use super::{Ac3, Hc4Revise, Oco};
use crate::newton::STEP_WORK;

/// A side is cut into this many slices.
const SLICES: usize = 8;

/// HC4-revise, with its work counted.
#[derive(Clone)]
struct Counted<'a>(Hc4Revise<'a>, u64);

impl Oco for Counted<'_> {
    fn model(&self) -> &Compiled {
        self.0.model()
    }

    fn contract(&mut self, constraint: u32, region: &mut [Interval]) -> bool {
        let tape = &self.model().tapes()[self.model().tape_of(constraint)];
        self.1 += 3 * STEP_WORK * (2 + tape.program().steps().len() as u64);
        self.0.contract(constraint, region)
    }
}

/// Propagates constraints on a box, and on slices of it. Its methods return `false` if no solution is left.
#[derive(Clone)]
pub struct Shaving<'a> {
    propagation: Ac3<Counted<'a>>,
}

impl<'a> Shaving<'a> {
    /// The operator for the constraints of `model`.
    #[must_use]
    pub fn new(model: &'a Compiled) -> Self {
        Self { propagation: Ac3::new(Counted(Hc4Revise::new(model), 0)) }
    }

    /// HC4 on the whole box.
    #[must_use]
    pub fn propagate(&mut self, constraints: &[u32], region: &mut [Interval]) -> bool {
        self.propagation.propagate(constraints, region)
    }

    /// Drops the slices at each end of `axis` that propagation refutes. What it leaves of the next slice from each
    /// end, and of the part between those, has a hull that may be smaller on every axis.
    #[must_use]
    pub fn shave(&mut self, constraints: &[u32], region: &mut [Interval], axis: usize) -> bool {
        let side = region[axis];
        if !side.width().is_finite() || side.split_point().is_none() {
            return true;
        }
        let cut = |index: usize| match index {
            SLICES => side.hi(),
            _ => (side.lo() + side.width() / SLICES as f64 * index as f64).min(side.hi()),
        };
        let mut left_of = |from: usize, to: usize| {
            let mut slice = IntervalBox::from(&*region);
            slice[axis] = Interval::new(cut(from), cut(to));
            self.propagation.propagate_from(axis, constraints, &mut slice).then_some(slice)
        };
        let mut slices = 0..SLICES;
        let Some(mut hull) = slices.find_map(|index| left_of(index, index + 1)) else { return false };
        let highest = slices.by_ref().rev().find_map(|index| left_of(index, index + 1));
        let between = (!slices.is_empty()).then(|| left_of(slices.start, slices.end)).flatten();
        highest.into_iter().chain(between).for_each(|part| hull = hull.hull(&part));
        region.copy_from_slice(&hull);
        true
    }

    /// The work since this was last called, in units of about a nanosecond.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.propagation.oco_mut().1)
    }
}

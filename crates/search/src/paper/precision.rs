//! When a box is narrow enough, and where to split one that is not.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Compiled;
use maxncsp_operators::CpnBox;

/// Each pass refines boxes to this share of the largest. It is above a half, so that one bisection of each
/// side is enough whatever the rounding.
const REFINEMENT: f64 = 0.6;

/// The ε of one pass: a side is narrow if its width is within `epsilon` or its size within `threshold`.
pub(super) struct Precision {
    epsilon: f64,
    threshold: f64,
    /// The width that has size 1 on each axis. Where that is infinite, sizes are on a compressed scale.
    scales: Vec<f64>,
}

impl Precision {
    /// The paper's: one width for every axis.
    pub fn fixed(epsilon: f64, dimension: usize) -> Self {
        Self { epsilon, threshold: 0.0, scales: vec![1.0; dimension] }
    }

    /// Sizes relative to the hull of `boxes`.
    pub fn relative_to<'b>(boxes: impl Iterator<Item = &'b CpnBox>, epsilon: f64, dimension: usize) -> Self {
        let mut hull = vec![Interval::EMPTY; dimension];
        for cpn in boxes {
            hull.iter_mut().zip(cpn.region()).for_each(|(all, &side)| *all = all.hull(side));
        }
        Self { epsilon, threshold: 0.0, scales: hull.iter().map(|side| side.width()).collect() }
    }

    /// The precision that splits the largest of `boxes`, if any can be split.
    pub fn finer_than<'b>(self, model: &Compiled, boxes: impl Iterator<Item = &'b CpnBox>) -> Option<Self> {
        let largest =
            boxes.filter_map(|cpn| self.largest_side(model, cpn)).map(|(_, size)| size).reduce(f64::max)?;
        Some(Self { threshold: REFINEMENT * largest, ..self })
    }

    /// The width of `side` on a scale on which the axes compare.
    pub fn size(&self, axis: usize, side: Interval) -> f64 {
        match self.scales[axis] {
            f64::INFINITY if side.width() > 0.01 * (1.0 + nearest(side)) => {
                compressed(side.hi()) - compressed(side.lo())
            }
            _ => side.width() / self.scale_at(axis, side),
        }
    }

    fn scale_at(&self, axis: usize, side: Interval) -> f64 {
        match self.scales[axis] {
            f64::INFINITY => ((1.0 + nearest(side)) * (1.0 + nearest(side).ln_1p())).min(f64::MAX),
            scale => scale,
        }
    }

    /// ε as a width on each axis, within `region`.
    pub fn epsilons(&self, region: &[Interval]) -> Vec<f64> {
        let at = |(axis, &side)| (self.threshold * self.scale_at(axis, side)).max(self.epsilon);
        region.iter().enumerate().map(at).collect()
    }

    /// The axis and size of the largest side that is not narrow and that an undecided constraint uses.
    pub fn largest_side(&self, model: &Compiled, cpn: &CpnBox) -> Option<(usize, f64)> {
        let sides = undecided_axes(model, cpn).map(|axis| (axis, cpn.region()[axis]));
        let wide = sides.filter(|(_, side)| side.width() > self.epsilon && side.split_point().is_some());
        let sizes =
            wide.map(|(axis, side)| (axis, self.size(axis, side))).filter(|&(_, size)| size > self.threshold);
        sizes.reduce(|largest, next| if next.1 > largest.1 { next } else { largest })
    }

    /// The halves of a box, unless it is narrow.
    pub fn split(&self, model: &Compiled, cpn: &CpnBox) -> Option<[IntervalBox; 2]> {
        let (axis, _) = self.largest_side(model, cpn)?;
        let side = cpn.region()[axis];
        let (near, far) = (nearest(side).max(1.0), side.mag());
        // Halving would take hundreds of steps to come back from far out on an unbounded axis.
        let cut = match self.scales[axis] {
            f64::INFINITY if far.is_finite() && far / near > 16.0 => {
                (near.sqrt() * far.sqrt()).copysign(side.mid())
            }
            _ => side.split_point()?,
        };
        Some([Interval::new(side.lo(), cut), Interval::new(cut, side.hi())].map(|half| {
            let mut part = cpn.region().clone();
            part[axis] = half;
            part
        }))
    }
}

/// The axes that the undecided constraints use, perhaps several times each.
pub(super) fn undecided_axes<'a>(model: &'a Compiled, cpn: &'a CpnBox) -> impl Iterator<Item = usize> + 'a {
    let mut rest = cpn.ps();
    let tapes = std::iter::from_fn(move || {
        let tape = &model.tapes()[model.tape_of(*rest.first()?)];
        rest = &rest[rest.partition_point(|&constraint| constraint < tape.constraints().end)..];
        Some(tape)
    });
    tapes.flat_map(|tape| tape.axes().iter().copied())
}

/// The least magnitude in `side`.
fn nearest(side: Interval) -> f64 {
    side.lo().max(-side.hi()).max(0.0)
}

/// Maps all the floats into about [-6.6, 6.6], changing little near 0.
fn compressed(x: f64) -> f64 {
    x.abs().min(f64::MAX).ln_1p().ln_1p().copysign(x)
}

//! The points of the level that are known to reach furthest.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Compiled;

use crate::core::{Evaluators, points};

/// Each end may reach beyond the points by this share of their range, which keeps the ratio under 1.25.
const OVERHANG: f64 = 0.08;
/// In many variables the last of the overhang costs most, and the paving that an outline serves would pay for it again.
const OUTLINE_OVERHANG: f64 = 1.0;

/// Low and high on each axis.
pub(super) struct Ends<'a> {
    evaluators: Evaluators<'a>,
    pub points: Vec<Vec<f64>>,
    pub reached: IntervalBox,
    allowed: f64,
}

impl<'a> Ends<'a> {
    pub fn new(model: &'a Compiled, point: &[f64], is_outline: bool) -> Self {
        Self {
            evaluators: Evaluators::new(model),
            points: vec![point.to_vec(); 2 * point.len()],
            reached: IntervalBox::from_point(point),
            allowed: if is_outline { OUTLINE_OVERHANG } else { OVERHANG },
        }
    }

    /// Takes the point if it reaches notably further, and is proved to be of the level. False if it is not.
    pub fn offer(&mut self, point: Vec<f64>, level: u128, work: &mut u64) -> bool {
        let domain = self.evaluators.model().domain();
        let point = Vec::from_iter(point.iter().zip(domain).map(|(&x, &side)| points::inside(side, x)));
        let is_new = point.iter().zip(&self.reached).any(|(&x, &side)| !widened(side, 0.002).contains(x));
        let is_taken = is_new
            && self.evaluators.incumbent_at(point.clone(), work).is_some_and(|found| found.score >= level);
        if is_taken {
            for (axis, (&x, side)) in point.iter().zip(self.reached.iter_mut()).enumerate() {
                if !side.contains(x) {
                    self.points[2 * axis + usize::from(x > side.hi())].clone_from(&point);
                    *side = side.hull(Interval::point(x));
                }
            }
        }
        is_taken || !is_new
    }

    /// How far a box reaches beyond the points, as a share of `hull`; 0 if that is within the overhang.
    pub fn overhang(&self, sides: &[Interval], hull: &[Interval]) -> f64 {
        let share = |beyond: f64, most: f64| if beyond > 0.0 { (beyond / most).min(1.0) } else { 0.0 };
        let bounded = sides.iter().zip(&self.reached).zip(hull).filter(|(_, hull)| hull.is_bounded());
        let shares = bounded.map(|((side, &reached), hull)| {
            let allowed = widened(reached, self.allowed);
            let below = share(allowed.lo() - side.lo(), allowed.lo() - hull.lo());
            below.max(share(side.hi() - allowed.hi(), hull.hi() - allowed.hi()))
        });
        shares.fold(0.0, f64::max)
    }
}

pub(super) fn widened(side: Interval, share: f64) -> Interval {
    Interval::new(side.lo() - share * side.width(), side.hi() + share * side.width())
}

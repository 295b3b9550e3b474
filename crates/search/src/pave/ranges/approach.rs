//! Closes in on the ends of the ranges: splits the leaves that reach furthest beyond them, and moves them out.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::internal::Chart;

use super::{
    choices::Choices,
    ends::{Ends, widened},
};
use crate::{
    core::{Context, Evaluators, Job, points, widen},
    pave::Paving,
    tree::Leaf,
};

/// A round splits so many boxes at most, and an attempt keeps so many.
const MOST_CHOSEN: usize = 4000;
const MOST_BOXES: usize = 500_000;
/// Linear programs get this much work, and as much again as the boxes have had.
const FIRST_LINEAR_WORK: u64 = 10_000_000;
/// A chart is given up for a new one once the sides have shrunk to about this share.
const WORTH_A_NEW_CHART: f64 = 0.1;
/// The end of a relaxation lies just outside its region, so points are tried these shares of the way from the middle.
const SHARES: [f64; 4] = [0.99, 0.95, 0.85, 0.6];

/// A leaf, and a box in the original variables that holds its points of the level.
pub(super) type Seen = (Job, IntervalBox);

pub(super) struct Approach<'x, 'p, 's, 'e> {
    pub paving: &'x mut Paving<'p, 's>,
    /// `None` if the paving is in the original variables.
    pub chart: Option<&'x Chart>,
    pub ends: &'x mut Ends<'e>,
}

impl Approach<'_, '_, '_, '_> {
    /// Takes the paving's leaves. Gives what is left of them, and whether that is tight. It stops after the `most`
    /// work, or after the work `allowed` if a new attempt would lose nothing or gain a far smaller chart.
    pub fn run(&mut self, allowed: u64, most: u64) -> (Vec<Seen>, bool) {
        let Context { model, limits, .. } = self.paving.context();
        let (axes, mut evaluators) = (model.domain().len(), Evaluators::new(model));
        let unit = |axis, own| Interval::point(f64::from(own == axis));
        let slope = |axis, own| self.chart.map_or(unit(axis, own), |chart| chart.slope(axis, own));
        let slopes =
            Vec::from_iter((0..axes).map(|axis| Vec::from_iter((0..axes).map(|own| slope(axis, own)))));
        let (mut open, mut finished, mut inner_seen) = (Vec::<Seen>::new(), Vec::new(), 0);
        let mut choices = Choices::new(model, slopes.clone());
        loop {
            self.try_vertices(inner_seen, &slopes);
            inner_seen = self.paving.findings.inner_sides.len();
            let leaves = std::mem::take(&mut self.paving.leaves).into_iter();
            let mut new = Vec::from_iter(leaves.filter_map(|job| self.see(job, &mut evaluators)));
            self.trim(&mut new, &mut choices);
            open.append(&mut new);

            let (ends, mut hull) = (&*self.ends, self.ends.reached.clone());
            open.iter().for_each(|(_, seen)| widen(&mut hull, seen));
            finished.extend(open.extract_if(.., |(_, seen)| ends.overhang(seen, &hull) == 0.0));
            self.paving.work += 10 * (open.len() * axes) as u64;
            let has_shrunk = self.chart.is_none_or(|chart| {
                let shares =
                    hull.iter().zip(chart.region()).map(|(now, before)| now.width() / before.width());
                shares.filter(|share| share.is_finite()).product::<f64>()
                    < WORTH_A_NEW_CHART.powi(axes as i32)
            });
            let is_spent = self.paving.work + choices.work > if has_shrunk { allowed } else { most }
                || open.len() + finished.len() > MOST_BOXES;
            if open.is_empty() || is_spent || limits.should_stop() {
                break;
            }
            let chosen = open.extract_if(.., |(_, seen)| ends.overhang(seen, &hull) >= 0.5);
            let chosen = chosen.take(MOST_CHOSEN).map(|(job, _)| job).collect();
            let left = self.paving.exhaust(chosen, Leaf::Splits(3), |_, _| false);
            self.paving.leaves.extend(left);
        }
        self.paving.work += choices.work;
        let is_tight = open.is_empty();
        finished.append(&mut open);
        (finished, is_tight)
    }

    fn original(&self, sides: &[Interval]) -> IntervalBox {
        self.chart.map_or_else(|| sides.into(), |chart| chart.original(sides))
    }

    fn offer(&mut self, point: &[f64]) -> bool {
        let point = self.original(&IntervalBox::from_point(point));
        !point.is_empty() && self.ends.offer(point.mid(), self.paving.level, &mut self.paving.work)
    }

    /// Each variable is linear in the chart's, so its ends in an inner box lie at vertices.
    fn try_vertices(&mut self, from: usize, slopes: &[Vec<Interval>]) {
        let inner = self.paving.findings.inner_sides[from..].to_vec();
        for sides in inner.chunks(slopes.len()) {
            for (axis, (seen, slopes)) in self.original(sides).iter().zip(slopes).enumerate() {
                if seen.is_subset_of(widened(self.ends.reached[axis], 0.02)) {
                    continue;
                }
                for sign in [-1.0, 1.0] {
                    let end = |(&side, slope): (&Interval, &Interval)| {
                        let (x, slope) = (points::centre(side), slope.mid());
                        if slope == 0.0 {
                            x
                        } else {
                            x + 0.49 * sign * points::scale(side, x) * slope.signum()
                        }
                    };
                    self.offer(&Vec::from_iter(sides.iter().zip(slopes).map(end)));
                }
            }
        }
    }

    /// Tries the centre of a new leaf. `None` if the leaf holds no point of the chart's region.
    fn see(&mut self, job: Job, evaluators: &mut Evaluators) -> Option<Seen> {
        self.paving.work += 300;
        let seen = Some(self.original(&job.sides)).filter(|seen| !seen.is_empty())?;
        if !seen.is_subset_of(&self.ends.reached) {
            let centre = Vec::from_iter(job.sides.iter().copied().map(points::centre));
            let (point, open) = (centre.iter().copied(), job.open.to_vec().into_iter());
            let gained = evaluators.score_point(point, open, &mut self.paving.work);
            if gained.is_some_and(|gained| job.certain + gained >= self.paving.level) {
                self.offer(&centre);
            }
        }
        Some((job, seen))
    }

    /// Cuts each hardened leaf down to the region of its choice of rows.
    fn trim(&mut self, leaves: &mut Vec<Seen>, choices: &mut Choices) {
        let indices = Vec::from_iter(leaves.iter().map(|(job, _)| choices.note(job)));
        let mut indices = indices.into_iter();
        leaves.retain_mut(|(job, seen)| {
            let Some(index) = indices.next().flatten() else { return true };
            let may_bound = choices.work <= FIRST_LINEAR_WORK + self.paving.work
                && !self.paving.context().limits.should_stop();
            if may_bound && choices.get(index, &job.sides).is_none() {
                self.try_ends(&choices.bound(index));
            }
            let Some(choice) = choices.get(index, &job.sides) else { return true };
            let Some((sides, ranges)) = &choice.outer else { return false };
            let sides = sides.intersect(&job.sides);
            (job.sides, *seen) = (sides[..].into(), seen.intersect(ranges));
            if !sides.is_empty() {
                *seen = seen.intersect(&self.original(&sides));
            }
            !sides.is_empty() && !seen.is_empty()
        });
    }

    fn try_ends(&mut self, ends: &[Vec<f64>]) {
        for end in ends {
            let middle = |axis: usize| ends.iter().map(|end| end[axis]).sum::<f64>() / ends.len() as f64;
            let toward = |share: f64| {
                Vec::from_iter((0..end.len()).map(|axis| middle(axis) + share * (end[axis] - middle(axis))))
            };
            SHARES.into_iter().any(|share| self.offer(&toward(share)));
        }
    }
}

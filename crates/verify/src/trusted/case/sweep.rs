//! Interval stabbing: along one direction, each rule can hold on one stretch only.

use maxncsp_interval::Interval;

use super::{Case, Reach, Role, Slab, Workspace};
use crate::trusted::rules::Weight;

impl Case<'_> {
    /// Projects the slabs of each open rule on `direction`; of a vector, only slab number `which`. A point can
    /// only be where enough of those stretches overlap. The rules that miss all such places fail, and the box
    /// shrinks to them.
    pub fn sweep(&mut self, direction: &[f64], which: usize, space: &mut Workspace) {
        let reach = self.reach();
        let Some(line) = Line::new(direction, &reach) else { return };
        let stretch = |open| {
            let slabs = self.slabs.of(open).iter().enumerate();
            let chosen = slabs.filter(|&(index, slab)| slab.role == Role::Plain || index == which);
            let each = chosen.map(|(_, slab)| line.stretch(slab, self.slabs.terms(slab)));
            each.fold((-line.length, line.length), |all, own| (own.0.max(all.0), own.1.min(all.1)))
        };
        let stretches: Vec<(f64, f64)> = self.open.iter().map(stretch).collect();
        space.spend(8 * stretches.len() + 20);

        // The map from places to buckets is monotone, so stretches that share a place share a bucket.
        let (mut start, mut end) = (line.length, -line.length);
        for &(from, to) in stretches.iter().filter(|(from, to)| from <= to) {
            (start, end) = (start.min(from), end.max(to));
        }
        let count = (2 * stretches.len()).clamp(32, 2048);
        let scale = count as f64 / (end - start);
        if !(scale > 0.0 && scale.is_finite()) {
            return;
        }
        let bucket = |place: f64| (((place - start) * scale) as usize).min(count - 1);
        let (mut changes, mut total) = (vec![0 as Weight; count + 1], 0 as Weight);
        let (mut first, mut last) = (0, count - 1);
        for (open, &(from, to)) in self.open.iter().zip(&stretches) {
            if self.requires(open) {
                (first, last) =
                    if from <= to { (first.max(bucket(from)), last.min(bucket(to))) } else { (count, 0) };
                continue;
            }
            let weight = self.cost(open);
            total += weight;
            if from <= to {
                changes[bucket(from)] = changes[bucket(from)].wrapping_add(weight);
                changes[bucket(to) + 1] = changes[bucket(to) + 1].wrapping_sub(weight);
            }
        }
        // Outside the stretches every rule fails, which must be too much.
        if total <= self.slack && !self.open.iter().any(|open| self.requires(open)) {
            return;
        }
        let (mut deep_before, mut depth) = (vec![0u32; count + 1], 0 as Weight);
        for index in 0..count {
            depth = depth.wrapping_add(changes[index]);
            let is_deep = (first..=last).contains(&index) && total - depth <= self.slack;
            deep_before[index + 1] = deep_before[index] + u32::from(is_deep);
        }
        let is_deep_in =
            |(from, to): (f64, f64)| from <= to && deep_before[bucket(to) + 1] > deep_before[bucket(from)];
        self.is_closed |= deep_before[count] == 0;
        let mut each = stretches.iter();
        self.settle(|_| each.next().is_some_and(|&stretch| !is_deep_in(stretch)).then_some(false));
        if self.is_closed {
            return;
        }

        // Half a bucket more on each side covers the rounding of the map.
        let first = deep_before.partition_point(|&deep| deep == 0) - 1;
        let last = deep_before.partition_point(|&deep| deep < deep_before[count]);
        let place = |bucket: f64| Interval::point(start) + Interval::point(bucket) / Interval::point(scale);
        let mut places = place(first as f64 - 0.5).hull(place(last as f64 + 0.5));
        let terms: Vec<_> = direction.iter().map(|&part| Interval::point(part)).enumerate().collect();
        for (&(_, part), &(middle, _)) in terms.iter().zip(&reach.axes) {
            places += part * Interval::point(middle);
        }
        self.confine(&terms, places);
    }
}

/// The place of a point is `direction · (x - middle of the box)`.
struct Line<'a> {
    direction: &'a [f64],
    reach: &'a Reach,
    /// No place in the box is larger.
    length: f64,
    /// Their product with a slab's terms is the multiple of `direction` that is nearest to those.
    projection: Vec<f64>,
}

impl<'a> Line<'a> {
    fn new(direction: &'a [f64], reach: &'a Reach) -> Option<Self> {
        let spans = || {
            direction
                .iter()
                .zip(&reach.axes)
                .map(|(&part, (_, radius))| if part == 0.0 { 0.0 } else { part * radius })
        };
        let length = spans().map(f64::abs).sum::<f64>() * (1.0 + reach.rounding);
        let square: f64 = spans().map(|span| span * span).sum();
        let projection = spans().zip(&reach.axes).map(|(span, (_, radius))| span * radius / square).collect();
        let is_sound = direction.len() == reach.axes.len() && square.is_normal();
        is_sound.then_some(Self { direction, reach, length, projection })
    }

    /// The least and the greatest place at which a slab can hold in the box.
    fn stretch(&self, slab: &Slab, terms: &[(usize, f64)]) -> (f64, f64) {
        let multiple: f64 =
            terms.iter().map(|&(axis, coefficient)| coefficient * self.projection[axis]).sum();
        let (middle, radius) = self.reach.of(terms);
        // The terms less their multiple of the direction: first as if there were none, then axis by axis.
        let along = multiple.abs() * self.length;
        let across = terms.iter().fold(along, |across, &(axis, coefficient)| {
            let part = multiple * self.direction[axis];
            across + ((coefficient - part).abs() - part.abs()) * self.reach.axes[axis].1
        });
        let (low, high) = (slab.low - slab.offset.hi(), slab.high - slab.offset.lo());
        let size = middle.abs() + radius + along;
        let spread =
            |limit: f64| across + 4.0 * self.reach.rounding * (size + limit.abs()) + f64::MIN_POSITIVE;
        let (low, high) =
            ((low - middle - spread(low)) / multiple, (high - middle + spread(high)) / multiple);
        let (from, to) = if multiple > 0.0 { (low, high) } else { (high, low) };
        if multiple.is_normal() && size.is_finite() {
            // These return the other operand for a NaN, and the steps cover underflow in the division.
            ((from - f64::MIN_POSITIVE).max(-self.length), (to + f64::MIN_POSITIVE).min(self.length))
        } else {
            (-self.length, self.length)
        }
    }
}

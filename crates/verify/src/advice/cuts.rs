//! Cutting a case along the faces of a paving, to lay bare what that does not cover.

use maxncsp_interval::Interval;

use crate::trusted::case::Split;
use crate::trusted::judge::Face;
use crate::trusted::tree::hull_of;

/// Whether `sides` reaches past the faces of `region`, or along it where `region` is flat.
pub(super) fn enters(sides: &[Interval], region: &[Interval]) -> bool {
    sides.iter().zip(region).all(|(side, region)| {
        if region.is_point() {
            side.contains(region.lo())
        } else {
            side.lo() < region.hi() && region.lo() < side.hi()
        }
    })
}

/// Cuts off the widest margin round the `members`, or else between them. There is a cut unless one covers
/// the region.
pub(super) fn cut(
    boxes: &[&[Interval]],
    members: &[usize],
    region: &[Interval],
    turn: usize,
) -> Option<Split> {
    const WIDE: f64 = 0.3;
    let hull = hull_of(boxes, members);
    let margin = |axis: usize| {
        let left = hull[axis].intersect(region[axis]);
        if left == region[axis] {
            0.0
        } else {
            let kept = left.width() / region[axis].width();
            if kept.is_nan() { 1.0 } else { (1.0 - kept).max(f64::MIN_POSITIVE) }
        }
    };
    let widest = (0..region.len()).max_by(|&a, &b| margin(a).total_cmp(&margin(b)))?;
    if margin(widest) > if members.len() == 1 { 0.0 } else { WIDE } {
        return Some(Split::Axis(widest, vec![hull[widest].lo(), hull[widest].hi()]));
    }
    best_cut(boxes, members, region, turn).map(|Face { axis, at }| Split::Axis(axis, vec![at]))
}

/// A face of one of the `members` that is strictly inside `region`, parts them evenly and crosses few.
/// There is one unless every member covers the region.
fn best_cut(boxes: &[&[Interval]], members: &[usize], region: &[Interval], turn: usize) -> Option<Face> {
    const CROSSING_COST: usize = 8;
    let count = members.len();
    let mut best: Option<(usize, Face)> = None;
    for axis in (0..region.len()).map(|offset| (turn + offset) % region.len()) {
        let sorted = |bound: fn(Interval) -> f64| {
            let mut bounds: Vec<f64> = members.iter().map(|&member| bound(boxes[member][axis])).collect();
            bounds.sort_unstable_by(f64::total_cmp);
            bounds
        };
        let (starts, ends) = (sorted(Interval::lo), sorted(Interval::hi));
        for candidates in [&starts, &ends] {
            let (mut started, mut ended) = (0, 0);
            for &at in candidates.iter().filter(|&&at| region[axis].lo() < at && at < region[axis].hi()) {
                started += starts[started..].iter().take_while(|&&start| start < at).count();
                ended += ends[ended..].iter().take_while(|&&end| end <= at).count();
                let cost = started.max(count - ended) + CROSSING_COST * started.saturating_sub(ended);
                if best.is_none_or(|(least, _)| cost < least) {
                    best = Some((cost, Face { axis, at }));
                }
            }
        }
        if best.is_some_and(|(cost, _)| 4 * cost <= 3 * count) {
            break;
        }
    }
    best.map(|(_, cut)| cut)
}

/// The axis on which a tree best divides its `members`, of which there must be some.
pub(crate) fn sorting_axis(boxes: &[&[Interval]], members: &[usize]) -> usize {
    let breadths = (0..boxes[members[0]].len()).map(|axis| (axis, breadth(boxes, members, axis)));
    breadths.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(axis, _)| axis)
}

/// How many of a sample's pairs lie apart on an axis. Counting, unlike measuring, needs no units.
fn breadth(boxes: &[&[Interval]], members: &[usize], axis: usize) -> f64 {
    let (first, second) = members.split_at(members.len() / 2);
    let pairs = first.iter().zip(second.iter().rev()).step_by(first.len().div_ceil(64));
    let apart = pairs.map(|(&a, &b)| (boxes[a][axis], boxes[b][axis])).map(|(a, b)| {
        let gap = (a.lo() - b.hi()).max(b.lo() - a.hi());
        // Far pairs count for a little more than touching ones, which breaks ties.
        if gap > 0.0 { 1.0 + (gap / a.hull(b).width()).min(1.0) } else { f64::from(gap == 0.0 && a != b) }
    });
    apart.sum()
}

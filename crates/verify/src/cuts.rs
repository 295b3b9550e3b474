//! Cutting a region along the faces of boxes, to lay bare what they do not cover.

use maxncsp_interval::Interval;

use crate::judge::Face;

/// Whether `sides` reaches past the faces of `region`, or along it where `region` is flat.
pub(crate) fn enters(sides: &[Interval], region: &[Interval]) -> bool {
    sides.iter().zip(region).all(|(side, region)| {
        if region.is_point() {
            side.contains(region.lo())
        } else {
            side.lo() < region.hi() && region.lo() < side.hi()
        }
    })
}

pub(crate) fn covers(sides: &[Interval], region: &[Interval]) -> bool {
    region.iter().zip(sides).all(|(region, &side)| region.is_subset_of(side))
}

/// A face of one of the `members` that is strictly inside `region`, parts them evenly and crosses few.
/// There is one unless every member covers the region.
pub(crate) fn best_cut(
    boxes: &[&[Interval]],
    members: &[usize],
    region: &[Interval],
    turn: usize,
) -> Option<Face> {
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

//! A few boxes that hold every point of some score, to start a proof or a paving from.

use maxncsp_interval::{Interval, IntervalBox};

/// Every point that satisfies the hard constraints and scores `level` or more lies in one of the boxes.
/// They have no point in common.
pub(crate) struct Cover {
    pub level: u128,
    pub boxes: Vec<IntervalBox>,
}

/// The hulls of the groups into which gaps along the axes divide `boxes`: at most `most`, or else one.
pub(super) fn islands(boxes: Vec<&[Interval]>, most: usize) -> Vec<IntervalBox> {
    let Some(dimension) = boxes.first().map(|sides| sides.len()) else { return Vec::new() };
    let mut groups = vec![boxes];
    for axis in 0..dimension {
        let finer: Vec<_> = groups.iter_mut().flat_map(|group| split_at_gaps(group, axis)).collect();
        if finer.len() <= most {
            groups = finer;
        }
    }
    let hull = |group: &Vec<&[Interval]>| {
        let mut hull = IntervalBox::from(group[0]);
        group.iter().for_each(|sides| widen(&mut hull, sides));
        hull
    };
    groups.iter().map(hull).collect()
}

fn split_at_gaps<'a>(boxes: &mut [&'a [Interval]], axis: usize) -> Vec<Vec<&'a [Interval]>> {
    boxes.sort_by(|a, b| a[axis].lo().total_cmp(&b[axis].lo()));
    let (mut groups, mut reach) = (Vec::<Vec<_>>::new(), f64::NEG_INFINITY);
    for &sides in boxes.iter() {
        match groups.last_mut() {
            Some(group) if sides[axis].lo() <= reach => group.push(sides),
            _ => groups.push(vec![sides]),
        }
        reach = reach.max(sides[axis].hi());
    }
    groups
}

pub(super) fn widen(hull: &mut [Interval], sides: &[Interval]) {
    hull.iter_mut().zip(sides).for_each(|(hull, side)| *hull = hull.hull(*side));
}

//! A few boxes that hold every point of some score, to start a proof or a paving from.

use maxncsp_interval::{Interval, IntervalBox, internal::widen};

/// Enough to see the gaps between a few regions.
const BUCKETS: usize = 256;

/// Every point that satisfies the hard constraints and scores `level` or more lies in one of the boxes.
/// They have no point in common.
pub(crate) struct Cover {
    pub level: u128,
    pub boxes: Vec<IntervalBox>,
}

/// The hulls of the groups into which gaps along the axes divide `boxes`: at most `most`, or else one.
pub(crate) fn islands(boxes: Vec<&[Interval]>, most: usize) -> Vec<IntervalBox> {
    let Some(dimension) = boxes.first().map(|sides| sides.len()) else { return Vec::new() };
    let mut groups = vec![boxes];
    for axis in 0..dimension {
        let finer: Vec<_> = groups.iter().flat_map(|group| split_at_gaps(group, axis)).collect();
        if finer.len() <= most {
            groups = finer;
        }
    }
    groups.into_iter().filter_map(hull).collect()
}

/// `None` for no boxes.
pub(crate) fn hull<'a>(boxes: impl IntoIterator<Item = &'a [Interval]>) -> Option<IntervalBox> {
    let mut boxes = boxes.into_iter();
    let mut hull = IntervalBox::from(boxes.next()?);
    boxes.for_each(|sides| widen(&mut hull, sides));
    Some(hull)
}

/// Cuts between buckets of the axis that no box joins, which spares a sort.
fn split_at_gaps<'a>(boxes: &[&'a [Interval]], axis: usize) -> Vec<Vec<&'a [Interval]>> {
    let sides = boxes.iter().map(|sides| sides[axis]);
    let (least, most) = sides
        .clone()
        .fold((f64::MAX, f64::MIN), |(least, most), side| (least.min(side.hi()), most.max(side.lo())));
    if least >= most {
        return vec![boxes.to_vec()];
    }
    let scale = BUCKETS as f64 / (most - least);
    let bucket = |x: f64| if x >= most { BUCKETS } else { (((x - least) * scale) as usize).min(BUCKETS) };
    let mut reaches = [None; BUCKETS + 1];
    for side in sides {
        let reach = &mut reaches[bucket(side.lo())];
        *reach = (*reach).max(Some(bucket(side.hi())));
    }
    let (mut groups, mut group_of, mut reached) = (Vec::new(), [0; BUCKETS + 1], None);
    for (start, reach) in reaches.into_iter().enumerate().filter(|(_, reach)| reach.is_some()) {
        groups.extend((Some(start) > reached).then(Vec::new));
        (group_of[start], reached) = (groups.len() - 1, reached.max(reach));
    }
    boxes.iter().for_each(|&sides| groups[group_of[bucket(sides[axis].lo())]].push(sides));
    groups
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, seq::IndexedRandom};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn islands_hold_every_box_and_share_no_point() {
        let (mut rng, mut divided) = (ChaCha8Rng::seed_from_u64(1), 0);
        for _ in 0..2000 {
            let unit = *[1.0, 0.1, 5e-324, 1.7e307].choose(&mut rng).unwrap();
            let mut side = || {
                let low = rng.random_range(-9..8);
                let [low, high] = [low, low + rng.random_range(0..3)].map(|end| f64::from(end) * unit);
                let sides = [(f64::NEG_INFINITY, high), (low, f64::INFINITY), (low, high)];
                let (low, high) = sides[rng.random_range(0..40).min(2)];
                Interval::new(low, high)
            };
            let boxes: Vec<IntervalBox> = (0..6).map(|_| vec![side(), side()].into()).collect();
            let islands = islands(boxes.iter().map(|sides| &sides[..]).collect(), 4);
            assert!(
                islands.len() <= 4
                    && boxes.iter().all(|sides| islands.iter().any(|island| sides.is_subset_of(island)))
            );
            for (index, island) in islands.iter().enumerate() {
                assert!(
                    islands[..index].iter().all(|other| island.intersect(other).is_empty()),
                    "{islands:?}"
                );
            }
            divided += usize::from(islands.len() > 1);
        }
        assert!(divided > 1000, "{divided}");
    }
}

//! A balanced tree of hulls over a list of boxes.

use maxncsp_interval::{Interval, IntervalBox, with_default_float_mode};

use crate::advice::sorting_axis;

const LEAF: usize = 8;

pub(crate) struct Tree<'a> {
    pub boxes: &'a [&'a [Interval]],
    pub root: Branch,
}

pub(crate) struct Branch {
    pub hull: IntervalBox,
    pub content: Content,
}

pub(crate) enum Content {
    Boxes(Vec<usize>),
    Halves(Box<[Branch; 2]>),
}

impl<'a> Tree<'a> {
    /// A tree over the `chosen` ones of `boxes`.
    pub fn new(boxes: &'a [&'a [Interval]], mut chosen: Vec<usize>) -> Self {
        Self { boxes, root: Branch::new(boxes, &mut chosen) }
    }

    /// The boxes that pass a test, which must also pass for any box that holds one of them.
    pub fn select(&self, test: impl Fn(&[Interval]) -> bool) -> Vec<usize> {
        let (mut found, mut pending) = (Vec::new(), vec![&self.root]);
        while let Some(branch) = pending.pop() {
            match &branch.content {
                Content::Boxes(members) => {
                    found.extend(members.iter().filter(|&&index| test(self.boxes[index])))
                }
                Content::Halves(halves) => pending.extend(halves.iter().filter(|half| test(&half.hull))),
            }
        }
        found
    }
}

impl Branch {
    fn new(boxes: &[&[Interval]], members: &mut [usize]) -> Self {
        let dimension = members.first().map_or(0, |&first| boxes[first].len());
        if members.len() <= LEAF || dimension == 0 {
            return Self { hull: hull_of(boxes, members), content: Content::Boxes(members.to_vec()) };
        }
        let axis = sorting_axis(boxes, members);
        let middle = members.len() / 2;
        members.select_nth_unstable_by(middle, |&a, &b| boxes[a][axis].lo().total_cmp(&boxes[b][axis].lo()));
        let (lower, upper) = members.split_at_mut(middle);
        let half = |members| with_default_float_mode(|| Self::new(boxes, members));
        let (lower, upper) = rayon::join(|| half(lower), || half(upper));
        Self { hull: lower.hull.hull(&upper.hull), content: Content::Halves(Box::new([lower, upper])) }
    }
}

/// The hull of the `members` of `boxes`. It has no sides if there are none.
pub(crate) fn hull_of(boxes: &[&[Interval]], members: &[usize]) -> IntervalBox {
    let mut hull = members.first().map(|&first| IntervalBox::from(boxes[first])).unwrap_or_default();
    for &member in members {
        for (side, &other) in hull.iter_mut().zip(boxes[member]) {
            *side = side.hull(other);
        }
    }
    hull
}

pub(crate) fn covers(sides: &[Interval], region: &[Interval]) -> bool {
    region.iter().zip(sides).all(|(region, &side)| region.is_subset_of(side))
}

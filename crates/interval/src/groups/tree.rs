//! A hierarchy of hulls over a list of boxes.

use std::ops::Range;

use crate::Interval;

const LEAF_SIZE: usize = 10;
const SAMPLE_SIZE: usize = 9;

/// A binary tree of logarithmic depth. A node's number is below those of its children.
pub struct Tree {
    dimension: usize,
    order: Vec<usize>,
    nodes: Vec<Node>,
    hulls: Vec<Interval>,
}

struct Node {
    members: Range<usize>,
    /// The second child, or 0 in a leaf. The first child follows its parent.
    second: usize,
}

#[allow(missing_docs, clippy::len_without_is_empty)]
impl Tree {
    pub const ROOT: usize = 0;

    /// A tree over `count` boxes, unless there is none.
    pub fn new<'a>(count: usize, sides: impl Fn(usize) -> &'a [Interval]) -> Option<Self> {
        let dimension = sides(count.checked_sub(1)?).len();
        let mut tree = Self { dimension, order: (0..count).collect(), nodes: Vec::new(), hulls: Vec::new() };
        tree.grow(0..count, &sides);
        Some(tree)
    }

    /// The members of the leaves whose hulls touch `sides`.
    pub fn touching(&self, sides: &[Interval]) -> Vec<usize> {
        let (mut found, mut pending) = (Vec::new(), vec![Self::ROOT]);
        while let Some(node) = pending.pop() {
            match self.children(node) {
                _ if !touch(self.hull(node), sides) => {}
                Some(children) => pending.extend(children),
                None => found.extend(self.members(node)),
            }
        }
        found
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn hull(&self, node: usize) -> &[Interval] {
        &self.hulls[node * self.dimension..][..self.dimension]
    }

    #[inline]
    pub fn children(&self, node: usize) -> Option<[usize; 2]> {
        let second = self.nodes[node].second;
        (second != 0).then_some([node + 1, second])
    }

    /// The boxes under a node; there is at least one.
    #[inline]
    pub fn members(&self, node: usize) -> &[usize] {
        &self.order[self.nodes[node].members.clone()]
    }

    fn grow<'a>(&mut self, members: Range<usize>, sides: &impl Fn(usize) -> &'a [Interval]) {
        let (node, dimension) = (self.nodes.len(), self.dimension);
        self.nodes.push(Node { members: members.clone(), second: 0 });
        self.hulls.resize((node + 1) * dimension, Interval::EMPTY);
        if members.len() <= LEAF_SIZE || dimension == 0 {
            for &member in &self.order[members] {
                widen(&mut self.hulls[node * dimension..], sides(member));
            }
            return;
        }
        let cut = members.start + divide(&mut self.order[members.clone()], dimension, sides);
        self.grow(members.start..cut, sides);
        let second = self.nodes.len();
        self.nodes[node].second = second;
        self.grow(cut..members.end, sides);
        let (hull, below) = self.hulls[node * dimension..].split_at_mut(dimension);
        widen(hull, below);
        widen(hull, &below[(second - node - 1) * dimension..]);
    }
}

/// Makes `hull` hold `sides` too.
#[inline]
pub fn widen(hull: &mut [Interval], sides: &[Interval]) {
    hull.iter_mut().zip(sides).for_each(|(hull, &side)| *hull = hull.hull(side));
}

/// Reorders `members` into two groups that lie apart, and returns the size of the first.
fn divide<'a>(members: &mut [usize], dimension: usize, sides: &impl Fn(usize) -> &'a [Interval]) -> usize {
    let count = members.len();
    let sample: [_; SAMPLE_SIZE] =
        std::array::from_fn(|i| sides(members[i * (count - 1) / (SAMPLE_SIZE - 1)]));
    let by_axis = (0..dimension).map(|axis| (crowding(sample.map(|sides| sides[axis])), axis));
    let axis = by_axis.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, axis)| axis);

    // Boxes with equal centres stay together: in many dimensions an axis has only a few of them.
    let mut centres = sample.map(|sides| centre(sides[axis]));
    centres.sort_unstable_by(f64::total_cmp);
    let median = centres[SAMPLE_SIZE / 2];
    let pivot = if median == centres[0] { median.next_up() } else { median };
    let mut below = 0;
    for next in 0..count {
        let is_below = centre(sides(members[next])[axis]) < pivot;
        members.swap(below, next);
        below += usize::from(is_below);
    }
    if below.min(count - below) > count / 16 {
        return below;
    }
    members.select_nth_unstable_by(count / 2, |&a, &b| {
        centre(sides(a)[axis]).total_cmp(&centre(sides(b)[axis]))
    });
    count / 2
}

/// How much of their spread the sides cover. It has no unit, so axes of any scale can be compared.
fn crowding(sides: [Interval; SAMPLE_SIZE]) -> f64 {
    let centres = sides.map(centre);
    let spread = centres.into_iter().fold(f64::MIN, f64::max) - centres.into_iter().fold(f64::MAX, f64::min);
    match spread > 0.0 {
        true => {
            sides.iter().map(|side| (0.125 * side.hi() - 0.125 * side.lo()).min(spread)).sum::<f64>() / spread
        }
        false => f64::INFINITY,
    }
}

/// A quarter of the centre, which is finite and cannot overflow in a difference.
fn centre(side: Interval) -> f64 {
    side.lo().max(f64::MIN) * 0.125 + side.hi().min(f64::MAX) * 0.125
}

/// Whether two boxes share a point.
#[inline]
pub fn touch(a: &[Interval], b: &[Interval]) -> bool {
    a.iter().zip(b).fold(true, |all, (a, b)| all & (a.lo() <= b.hi()) & (b.lo() <= a.hi()))
}

//! Finds which boxes are joined by chains of touching boxes.

mod tree;

pub use self::tree::{Tree, touch, widen};
use crate::Interval;

/// For each of `count` boxes, the first box of its group.
pub fn first_of_group<'a>(count: usize, sides: impl Fn(usize) -> &'a [Interval]) -> Vec<usize> {
    let Some(tree) = Tree::new(count, &sides) else { return Vec::new() };
    let mut groups =
        Groups { tree: &tree, sides, parents: (0..count).collect(), united: vec![false; tree.len()] };
    for node in (0..tree.len()).rev() {
        groups.connect_within(node);
    }
    (0..count).map(|index| groups.find(index)).collect()
}

struct Groups<'t, S> {
    tree: &'t Tree,
    sides: S,
    parents: Vec<usize>,
    /// Whether a node's boxes are known to be in one group. Two such nodes need only one touch between
    /// them, which matters in many dimensions, where nearly every box touches every other.
    united: Vec<bool>,
}

impl<'a, S: Fn(usize) -> &'a [Interval]> Groups<'_, S> {
    fn connect_within(&mut self, node: usize) {
        match self.tree.children(node) {
            Some([first, second]) => self.connect_across(first, second),
            None => {
                let members = self.tree.members(node);
                (1..members.len()).for_each(|next| self.connect_box(members[next], &members[..next]));
            }
        }
        self.review(node);
    }

    fn connect_across(&mut self, a: usize, b: usize) {
        let tree = self.tree;
        if !touch(tree.hull(a), tree.hull(b)) || self.are_one(a, b) {
            return;
        }
        let (larger, smaller) = if tree.members(a).len() >= tree.members(b).len() { (a, b) } else { (b, a) };
        match tree.children(larger) {
            Some(children) => children.into_iter().for_each(|child| self.connect_across(child, smaller)),
            None => {
                for &member in tree.members(larger) {
                    if touch((self.sides)(member), tree.hull(smaller)) {
                        self.connect_box(member, tree.members(smaller));
                    }
                }
            }
        }
        self.review(larger);
        self.review(smaller);
    }

    fn connect_box(&mut self, index: usize, others: &[usize]) {
        let sides = (self.sides)(index);
        for &other in others {
            if touch(sides, (self.sides)(other)) {
                let (a, b) = (self.find(index), self.find(other));
                self.parents[a.max(b)] = a.min(b);
            }
        }
    }

    fn review(&mut self, node: usize) {
        self.united[node] = self.united[node]
            || match self.tree.children(node) {
                Some([first, second]) => self.are_one(first, second),
                None => {
                    self.tree.members(node).windows(2).all(|pair| self.find(pair[0]) == self.find(pair[1]))
                }
            };
    }

    fn are_one(&mut self, a: usize, b: usize) -> bool {
        self.united[a]
            && self.united[b]
            && self.find(self.tree.members(a)[0]) == self.find(self.tree.members(b)[0])
    }

    fn find(&mut self, mut index: usize) -> usize {
        while self.parents[index] != index {
            self.parents[index] = self.parents[self.parents[index]];
            index = self.parents[index];
        }
        index
    }
}

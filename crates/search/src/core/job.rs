//! A box waiting to be explored.

use maxncsp_interval::Interval;
use maxncsp_model::Compiled;

use super::{held::Held, ids::Ids, node::Node, scope::Place, table::Table};

/// A [`Node`] that stands alone, so that it can wait in a queue or travel.
#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub sides: Box<[Interval]>,
    pub open: Ids,
    pub held: Held,
    pub certain: u128,
    pub upper: u128,
    pub hardened: bool,
    /// Whether slabs were in use on the way to it, and so are likely to pay at once.
    pub sharp: bool,
    pub depth: u32,
}

impl Job {
    /// A box on which nothing is decided.
    pub fn fresh(model: &Compiled, sides: &[Interval]) -> Self {
        let (sides, open, held) = (sides.into(), Ids::All(model.len()), Held::default());
        let upper = model.total_weight();
        Self { sides, open, held, certain: 0, upper, hardened: false, sharp: false, depth: 0 }
    }

    pub fn of(node: &Node, Place { table, trail, depth, .. }: Place) -> Self {
        let mut open = Vec::with_capacity(node.open_count);
        table.append_ids(&node.open, &mut open);
        Self {
            sides: node.sides[..].into(),
            open: if open.len() > 64 { Ids::new(&open) } else { Ids::List(open.into()) },
            held: trail.held().clone(),
            certain: node.certain,
            upper: node.upper,
            hardened: node.hardened,
            sharp: table.has_slabs(),
            depth,
        }
    }

    /// Makes `table` its open rows, and `node` its box on that table.
    pub fn unpack(&self, model: &Compiled, table: &mut Table, node: &mut Node) {
        table.assign(model, |ids| self.open.append_to(ids));
        node.sides.clear();
        node.sides.extend_from_slice(&self.sides);
        node.open.fill(table.len());
        node.held.clear(table.len());
        (node.open_count, node.hardened) = (table.len(), self.hardened);
        (node.certain, node.upper) = (self.certain, self.upper);
        node.possible = self.certain + model.weigh(table.ids());
        (node.advice.sharp, node.advice.at_centre, node.advice.peel) = (false, None, None);
    }

    /// About the memory that it alone keeps alive.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 64 + size_of_val(&*self.sides) + self.open.bytes() + self.held.own_bytes()
    }
}

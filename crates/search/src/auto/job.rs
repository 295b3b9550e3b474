//! A box waiting to be explored, and the constraints known to hold on it.

use std::{cell::OnceCell, sync::Arc};

use maxncsp_interval::Interval;
use maxncsp_model::Compiled;

use super::ids::Ids;
use crate::slabs::{Mask, Node, Table};

/// A [`Node`] that stands alone, so that it can wait in a queue or travel.
#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub sides: Box<[Interval]>,
    pub open: Ids,
    pub held: Held,
    pub certain: u128,
    pub upper: u128,
    pub sealed: bool,
    /// Whether slabs were in use on the way to it, and so are likely to pay at once.
    pub sharp: bool,
    pub depth: u32,
    pub errand: Errand,
}

/// What to do with a job. Only a job to explore is part of the tree; the others can be dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "distribute", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Errand {
    Explore,
    /// Run a local search that starts in the box.
    Scout {
        seed: u64,
    },
    /// Look for a box that keeps the job's bound and cannot be split, toward infinity or toward 0.
    Plunge {
        outward: bool,
        work: u64,
    },
}

impl Job {
    /// A box on which nothing is decided.
    pub fn fresh(model: &Compiled, sides: &[Interval]) -> Self {
        let open: Vec<u32> = (0..model.len()).collect();
        let (upper, open, held) = (model.weigh(&open), Ids::new(&open), Held::default());
        Self {
            sides: sides.into(),
            open,
            held,
            certain: 0,
            upper,
            sealed: false,
            sharp: false,
            depth: 0,
            errand: Errand::Explore,
        }
    }

    pub fn scouting(sides: &[Interval], seed: u64) -> Self {
        let (open, held) = (Ids::new(&[]), Held::default());
        let (sides, errand) = (sides.into(), Errand::Scout { seed });
        Self { sides, open, held, certain: 0, upper: 0, sealed: false, sharp: false, depth: 0, errand }
    }

    pub fn of(table: &Table, node: &Node, trail: &Trail, depth: u32) -> Self {
        let mut open = Vec::with_capacity(node.open_count);
        table.append_ids(&node.open, &mut open);
        Self {
            sides: node.sides[..].into(),
            open: if open.len() > 64 { Ids::new(&open) } else { Ids::List(open.into()) },
            held: trail.held().clone(),
            certain: node.certain,
            upper: node.upper,
            sealed: node.sealed,
            sharp: table.has_slabs(),
            depth,
            errand: Errand::Explore,
        }
    }

    /// Makes `table` its open rows, and `node` its box on that table.
    pub fn unpack(&self, model: &Compiled, table: &mut Table, node: &mut Node) {
        table.assign(model, |ids| self.open.append_to(ids));
        node.sides.clear();
        node.sides.extend_from_slice(&self.sides);
        node.open.fill(table.len());
        node.held.clear(table.len());
        (node.open_count, node.sealed) = (table.len(), self.sealed);
        (node.certain, node.upper) = (self.certain, self.upper);
        node.possible = self.certain + model.weigh(table.ids());
        (node.advice.sharp, node.advice.at_centre, node.advice.peel) = (false, None, None);
    }

    /// About the memory that it alone keeps alive.
    pub fn bytes(&self) -> usize {
        let last_link = self.held.0.as_ref().map_or(0, |link| size_of_val(&link.ids[..]));
        size_of::<Self>() + 64 + size_of_val(&*self.sides) + self.open.bytes() + last_link
    }
}

/// Deals jobs out to at most `most` tasks, each of which one explorer runs in order.
pub(crate) fn deal(jobs: impl Iterator<Item = Job>, most: usize) -> Vec<Vec<Job>> {
    let mut tasks: Vec<Vec<Job>> = Vec::new();
    for (index, job) in jobs.enumerate() {
        match tasks.get_mut(index % most) {
            Some(task) => task.push(job),
            None => tasks.push(vec![job]),
        }
    }
    tasks
}

/// A set of constraints, as a chain whose older links are shared between boxes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Held(Option<Arc<Link>>);

#[derive(Debug)]
struct Link {
    older: Held,
    ids: Vec<u32>,
}

impl Held {
    pub fn and(&self, ids: Vec<u32>) -> Self {
        Self(Some(Arc::new(Link { older: self.clone(), ids })))
    }

    pub fn to_vec(&self) -> Vec<u32> {
        let links = std::iter::successors(self.0.as_deref(), |link| link.older.0.as_deref());
        links.map(|link| &link.ids[..]).collect::<Vec<_>>().concat()
    }

    /// Equal for clones, while any of them lives.
    #[inline]
    pub fn identity(&self) -> usize {
        self.0.as_ref().map_or(0, |link| Arc::as_ptr(link).addr())
    }
}

/// Unlinks in a loop, because a chain can be longer than the stack is deep.
impl Drop for Link {
    fn drop(&mut self) {
        let mut older = self.older.0.take();
        while let Some(mut link) = older.and_then(Arc::into_inner) {
            older = link.older.0.take();
        }
    }
}

/// The same set on the call stack. It costs nothing until a box needs it.
pub(crate) struct Trail<'a> {
    step: Option<(&'a Trail<'a>, &'a Table, &'a Mask)>,
    held: OnceCell<Held>,
}

impl<'a> Trail<'a> {
    pub fn start(held: Held) -> Self {
        Self { step: None, held: held.into() }
    }

    #[inline]
    pub fn and(&'a self, table: &'a Table, rows: &'a Mask) -> Self {
        Self { step: Some((self, table, rows)), held: OnceCell::new() }
    }

    #[inline]
    pub fn held(&self) -> &Held {
        self.held.get_or_init(|| match self.step {
            Some((older, table, rows)) => {
                let mut ids = Vec::with_capacity(rows.count());
                table.append_ids(rows, &mut ids);
                older.held().and(ids)
            }
            None => Held::default(),
        })
    }
}

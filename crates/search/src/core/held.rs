//! The constraints known to hold on a box.

use std::{cell::OnceCell, sync::Arc};

use super::{mask::Mask, table::Table};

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

    pub fn ascending(&self) -> Vec<u32> {
        let mut ids = self.to_vec();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// The memory of its newest link.
    pub fn own_bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |link| size_of_val(&link.ids[..]))
    }

    /// Equal for clones, while any of them lives.
    #[inline]
    pub fn identity(&self) -> usize {
        self.0.as_ref().map_or(0, |link| Arc::as_ptr(link).addr())
    }
}

impl From<Vec<u32>> for Held {
    fn from(ids: Vec<u32>) -> Self {
        Self::default().and(ids)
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

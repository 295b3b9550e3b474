//! An ascending set of constraints, stored compactly while its box waits in a queue.

use super::mask::bits;

#[derive(Clone, Debug)]
pub(crate) enum Ids {
    /// Every constraint of a model that has so many.
    All(u32),
    List(Box<[u32]>),
    /// One bit for each constraint from `first` on.
    Dense {
        first: u32,
        len: u32,
        words: Box<[u64]>,
    },
}

impl Ids {
    pub fn new(ids: &[u32]) -> Self {
        match *ids {
            [first, .., last] if ids.len() > 64 && ((last - first) as usize) < 16 * ids.len() => {
                let mut words = vec![0u64; (last - first) as usize / 64 + 1];
                ids.iter().for_each(|id| words[(id - first) as usize / 64] |= 1 << ((id - first) % 64));
                Self::Dense { first, len: ids.len() as u32, words: words.into() }
            }
            _ => Self::List(ids.into()),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::List(ids) => ids.len(),
            Self::All(len) | Self::Dense { len, .. } => *len as usize,
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::All(_) => 0,
            Self::List(ids) => size_of_val(&**ids),
            Self::Dense { words, .. } => size_of_val(&**words),
        }
    }

    pub fn append_to(&self, ids: &mut Vec<u32>) {
        match self {
            Self::All(len) => ids.extend(0..*len),
            Self::List(list) => ids.extend_from_slice(list),
            Self::Dense { first, words, .. } => {
                for (start, &word) in (*first..).step_by(64).zip(words) {
                    ids.extend(bits(word).map(|bit| start + bit as u32));
                }
            }
        }
    }

    pub fn to_vec(&self) -> Vec<u32> {
        let mut ids = Vec::with_capacity(self.len());
        self.append_to(&mut ids);
        ids
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dense_and_sparse_sets_read_back() {
        for step in [1, 3, 100] {
            let ids: Vec<u32> = (70..9000).step_by(step).collect();
            let stored = Ids::new(&ids);
            assert_eq!((stored.to_vec(), stored.len()), (ids.clone(), ids.len()));
            assert_eq!(stored.bytes() < ids.len(), step < 100);
        }
    }
}

//! A set of a table's rows, one to a bit.

#[derive(Clone, Debug, Default)]
pub(crate) struct Mask {
    pub(crate) words: Vec<u64>,
}

impl Mask {
    /// Becomes the empty set, with room for `rows`.
    #[inline]
    pub fn clear(&mut self, rows: usize) {
        self.words.clear();
        match rows {
            1..=64 => self.words.push(0),
            _ => self.words.resize(rows.div_ceil(64), 0),
        }
    }

    /// Becomes the set of all `rows`.
    #[inline]
    pub fn fill(&mut self, rows: usize) {
        self.words.clear();
        self.words.resize(rows / 64, u64::MAX);
        if !rows.is_multiple_of(64) {
            self.words.push((1 << (rows % 64)) - 1);
        }
    }

    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.words.clear();
        match other.words[..] {
            [word] => self.words.push(word),
            _ => self.words.extend_from_slice(&other.words),
        }
    }

    /// Adds the rows from `first` on whose bits are set in `bits`.
    #[inline]
    pub fn insert_run(&mut self, first: usize, bits: u64) {
        let spread = u128::from(bits) << (first % 64);
        self.words[first / 64] |= spread as u64;
        if spread >> 64 != 0 {
            self.words[first / 64 + 1] |= (spread >> 64) as u64;
        }
    }

    #[inline]
    pub fn word(&self, index: usize) -> u64 {
        self.words[index]
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The rows, ascending.
    #[inline]
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.words.iter().enumerate().flat_map(|(index, &word)| bits(word).map(move |bit| index * 64 + bit))
    }

    /// The rows of one block of eight.
    #[inline(always)]
    pub(crate) fn block(&self, block: usize) -> u8 {
        (self.words[block / 8] >> (block % 8 * 8)) as u8
    }
}

/// The positions of the set bits, ascending. Its length is known, so a vector extends by it at full speed.
#[inline(always)]
pub(crate) fn bits(mut word: u64) -> impl ExactSizeIterator<Item = usize> {
    (0..word.count_ones()).map(move |_| {
        let bit = word.trailing_zeros() as usize % 64;
        word &= word.wrapping_sub(1);
        bit
    })
}

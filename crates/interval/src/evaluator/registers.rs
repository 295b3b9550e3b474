//! Where the slots' values live.

use pulp::Simd;

use super::gather::NARROW;
use crate::lanes::{Floats, Lanes};
use crate::{Enclosure, Interval, Program, Step};

/// A vector of lower bounds, then one of upper bounds.
pub(super) type Pair<S> = [<S as Simd>::f64s; 2];

/// The floats in a cache line. A vector that straddles two lines is slower to load and store.
const LINE: usize = 8;

/// Where one slot is kept. A slot that is the same for every row has one pair, equal in all its lanes.
#[derive(Clone, Copy)]
pub(super) struct Place {
    slot: u32,
    first_pair: u32,
    /// All ones for a slot that depends on the row, else 0.
    index_mask: u32,
}

impl Place {
    #[inline(always)]
    pub fn slot(self) -> usize {
        self.slot as usize
    }

    #[inline(always)]
    pub fn is_per_row(self) -> bool {
        self.index_mask != 0
    }

    /// The index of the pair that holds this vector of a run.
    #[inline(always)]
    pub fn pair(self, vector: usize) -> usize {
        self.first_pair as usize + (vector & self.index_mask as usize)
    }

    /// Its values in a run of so many `vectors`.
    #[inline(always)]
    pub fn values<S: Simd>(self, simd: S, pairs: &[Pair<S>], vectors: usize) -> Values<'_, S> {
        let (first, last) = (self.pair(0), (vectors - 1) & self.index_mask as usize);
        Values { simd, pairs: &pairs[first..first + last + 1] }
    }
}

/// The pairs of one slot, found once for a loop over the vectors of a run.
pub(super) struct Values<'a, S: Simd> {
    simd: S,
    pairs: &'a [Pair<S>],
}

impl<S: Simd> Values<'_, S> {
    #[inline(always)]
    pub fn at(&self, vector: usize) -> Lanes<S> {
        let [lo, hi] = self.pairs[vector.min(self.pairs.len() - 1)];
        Lanes { lo: Floats(self.simd, lo), hi: Floats(self.simd, hi) }
    }
}

/// The bounds of every slot, and the lanes in which each is defined. The columns of a narrow table come first, and
/// then the other slots in their order.
pub(super) struct Registers {
    places: Vec<Place>,
    floats: Vec<f64>,
    /// The floats skipped to reach the start of a cache line.
    skipped: usize,
    defined: Vec<u64>,
    lanes: usize,
    vectors: usize,
    /// How many values were computed one at a time.
    pub scalar_values: usize,
}

impl Registers {
    pub fn new(program: &Program, lanes: usize, max_rows: usize) -> Self {
        let narrow = |index| u32::try_from(index).expect("a program has fewer than 2^26 steps");
        let (vectors, is_narrow) = (max_rows.div_ceil(lanes), program.columns() <= NARROW);
        let mut pairs = if is_narrow { program.columns() * vectors } else { 0 };
        let places: Vec<Place> = (0..program.steps().len())
            .map(|slot| {
                let (count, index_mask) = if program.is_per_row(slot) { (vectors, u32::MAX) } else { (1, 0) };
                let first_pair = match program.steps()[slot] {
                    Step::Column(column) if is_narrow => column * vectors,
                    _ => {
                        pairs += count;
                        pairs - count
                    }
                };
                Place { slot: narrow(slot), first_pair: narrow(first_pair), index_mask }
            })
            .collect();
        let (floats, skipped) = aligned(2 * lanes * pairs);
        Self { defined: vec![0; places.len()], places, floats, skipped, lanes, vectors, scalar_values: 0 }
    }

    /// The pairs of a slot that depends on the row.
    #[inline(always)]
    pub fn vectors(&self) -> usize {
        self.vectors
    }

    #[inline(always)]
    pub fn place(&self, slot: usize) -> Place {
        self.places[slot]
    }

    #[inline(always)]
    pub fn view<S: Simd>(&self) -> (&[Pair<S>], &[u64]) {
        (S::as_simd_f64s(&self.floats[self.skipped..]).0.as_chunks().0, &self.defined)
    }

    #[inline(always)]
    pub fn view_mut<S: Simd>(&mut self) -> (&mut [Pair<S>], &mut [u64]) {
        (S::as_mut_simd_f64s(&mut self.floats[self.skipped..]).0.as_chunks_mut().0, &mut self.defined)
    }

    /// The index of a lane's lower bound. Its upper bound is one vector later.
    #[inline]
    fn index(&self, place: Place, lane: usize) -> usize {
        let (vector, within) = (lane >> self.lanes.trailing_zeros(), lane & (self.lanes - 1));
        self.skipped + 2 * self.lanes * place.pair(vector) + within
    }

    #[inline]
    pub fn read(&self, place: Place, lane: usize) -> Enclosure {
        let index = self.index(place, lane);
        let value = Interval::new(self.floats[index], self.floats[index + self.lanes]);
        Enclosure { value, defined: self.defined[place.slot()] >> lane & 1 == 1 }
    }

    /// Replaces one lane of a slot that depends on the row.
    pub fn write(&mut self, place: Place, lane: usize, result: Enclosure) {
        let (value, index) = (Lanes::from(result.value), self.index(place, lane));
        (self.floats[index], self.floats[index + self.lanes]) = (value.lo.get(), value.hi.get());
        self.scalar_values += 1;
        let defined = &mut self.defined[place.slot()];
        *defined = *defined & !(1 << lane) | u64::from(result.defined) << lane;
    }

    /// Fills a slot one lane at a time, for the operations that have no vector form.
    #[inline]
    pub fn fill(&mut self, place: Place, rows: usize, compute: impl Fn(&Self, usize) -> Enclosure) {
        let (copies, bits) = if place.is_per_row() { (1, 1) } else { (self.lanes, u64::MAX) };
        let mut defined = 0;
        for lane in 0..rows {
            let result = compute(self, lane);
            let (value, index) = (Lanes::from(result.value), self.index(place, lane));
            for index in index..index + copies {
                self.floats[index] = value.lo.get();
                self.floats[index + self.lanes] = value.hi.get();
            }
            defined |= if result.defined { bits << lane } else { 0 };
        }
        self.defined[place.slot()] = defined;
        self.scalar_values += rows;
    }
}

/// Room for `count` floats from the start of a cache line, and the index of that start.
fn aligned(count: usize) -> (Vec<f64>, usize) {
    let floats = vec![0.0; count + LINE];
    let skipped = floats.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
    (floats, skipped)
}

impl Clone for Registers {
    fn clone(&self) -> Self {
        let count = self.floats.len() - LINE;
        let (mut floats, skipped) = aligned(count);
        floats[skipped..][..count].copy_from_slice(&self.floats[self.skipped..][..count]);
        Self { places: self.places.clone(), floats, skipped, defined: self.defined.clone(), ..*self }
    }
}

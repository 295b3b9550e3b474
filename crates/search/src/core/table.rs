//! The constraints that were undecided on an anchor box, with their weights and slabs.

use maxncsp_interval::{Interval, internal::AffineEvaluator};
use maxncsp_model::Compiled;

use super::{
    lanes::{LANES, Lanes, Octet, Vector},
    mask::{Mask, bits},
};

/// Outside these sizes, scaling a side or a row could overflow or lose digits to underflow.
pub(crate) const SMALLEST: f64 = 1e-290;
pub(crate) const LARGEST: f64 = 1e290;
/// Marks an axis that a row uses, though its slope there is 0 or next to it.
pub(crate) const LEAST_SLOPE: f32 = 1e-12;
/// Besides one slope for each axis, a slab has a low bound, a high bound and an error.
pub(crate) const EXTRA_FIELDS: usize = 3;

/// How one side of the anchor maps to [-1, 1]. A side that the slabs ignore has all three at 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scale {
    pub middle: f64,
    pub radius: f64,
    pub inverse: f64,
}

/// Rows, each a constraint. With `e` the point in the anchor's coordinates, a row's constraint is false
/// where `slopes·e ± error` is wholly outside `[low, high]`, and true where it is wholly inside.
///
/// Each row is scaled so that `|slopes| + error <= 1` and its bounds lie in [-4, 4]. So any `f32` sum over
/// a row is wrong by less than [`rounding_pad`], which `error` includes, as it does the strictness of bounds.
#[derive(Debug, Default)]
pub(crate) struct Table {
    ids: Vec<u32>,
    /// The hard constraints come first.
    hard: usize,
    /// Empty if every soft row weighs 1.
    weights: Vec<u128>,
    lightest: u128,
    pub(crate) scales: Vec<Scale>,
    /// For each block of eight rows, its fields. Empty if the table has no slabs.
    pub(crate) cells: Vec<Octet>,
    /// If this is not 0, the cells are those of balls with so many components.
    pub(crate) components: usize,
    /// Whether the slabs are thin or alike enough for sweeps to pay.
    pub(crate) sweeps: bool,
}

/// Covers the `2n + 12` roundings, each of at most 2⁻²⁴ of a number below 2, in any test of a slab.
#[inline(always)]
pub(crate) fn rounding_pad(axes: usize) -> f32 {
    (axes + 8) as f32 / (1 << 22) as f32
}

impl Table {
    /// Becomes some rows of `source`, without slabs.
    pub fn select(&mut self, model: &Compiled, source: &Self, rows: &Mask) {
        self.assign(model, |ids| source.append_ids(rows, ids));
    }

    /// Becomes a table, without slabs, of the ascending constraints that `list` appends.
    #[inline]
    pub fn assign(&mut self, model: &Compiled, list: impl FnOnce(&mut Vec<u32>)) {
        self.ids.clear();
        list(&mut self.ids);
        self.hard = self.ids.iter().take_while(|&&id| model.is_hard(id)).count();
        self.weights.clear();
        self.lightest = 1;
        if model.common_weight() != Some(1) {
            self.weights.extend(self.ids.iter().map(|&id| model.weight(id)));
            self.lightest = self.weights[self.hard..].iter().copied().min().unwrap_or(1);
        }
        self.cells.clear();
        self.components = 0;
    }

    /// Becomes some rows of `source`, with their slabs.
    pub fn pack(&mut self, model: &Compiled, source: &Self, rows: &Mask) {
        self.select(model, source, rows);
        self.scales.clone_from(&source.scales);
        self.components = source.components;
        let fields = self.fields();
        self.cells.resize(self.len().div_ceil(LANES) * fields, Octet::default());
        let mut to = 0;
        for (word, &kept) in rows.words.iter().enumerate() {
            for from in bits(kept).map(|bit| word * 64 + bit) {
                let target = &mut self.cells[to / LANES * fields..][..fields];
                for (target, source) in
                    target.iter_mut().zip(&source.cells[from / LANES * fields..][..fields])
                {
                    target.0[to % LANES] = source.0[from % LANES];
                }
                to += 1;
            }
        }
    }

    /// Makes `anchor` the box that slabs will be built on.
    pub fn set_anchor(&mut self, anchor: &[Interval]) {
        self.scales.clear();
        self.scales.extend(anchor.iter().map(|&side| match AffineEvaluator::frame(side) {
            (middle, radius) if (SMALLEST..LARGEST).contains(&radius) => {
                Scale { middle, radius, inverse: 1.0 / radius }
            }
            _ => Scale::default(),
        }));
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    #[inline]
    pub fn ids(&self) -> &[u32] {
        &self.ids
    }

    #[inline]
    pub fn hard_ids(&self) -> &[u32] {
        &self.ids[..self.hard]
    }

    #[inline]
    pub fn ids_of(&self, rows: &Mask) -> impl Iterator<Item = u32> {
        rows.rows().map(|row| self.ids[row])
    }

    #[inline]
    pub fn append_ids(&self, rows: &Mask, ids: &mut Vec<u32>) {
        for (&word, run) in rows.words.iter().zip(self.ids.chunks(64)) {
            ids.extend(bits(word).map(|bit| run[bit]));
        }
    }

    #[inline]
    pub fn has_slabs(&self) -> bool {
        !self.cells.is_empty()
    }

    /// The hard rows among the 64 from `first` on.
    #[inline(always)]
    pub fn hard_bits(&self, first: usize) -> u64 {
        match self.hard.saturating_sub(first) {
            count @ 0..64 => (1 << count) - 1,
            _ => u64::MAX,
        }
    }

    /// The weight of the rows from `first` on whose bits are set.
    #[inline(always)]
    pub fn weigh(&self, first: usize, rows: u64) -> u128 {
        if self.weights.is_empty() {
            return (rows & !self.hard_bits(first)).count_ones().into();
        }
        bits(rows).map(|bit| self.weights[first + bit]).sum()
    }

    /// No soft row weighs less.
    #[inline(always)]
    pub fn lightest(&self) -> u128 {
        self.lightest
    }

    #[inline(always)]
    pub(crate) fn weights(&self) -> &[u128] {
        &self.weights
    }

    #[inline(always)]
    pub(crate) fn fields(&self) -> usize {
        match self.components {
            0 => self.scales.len() + EXTRA_FIELDS,
            components => (components + 1) * (self.scales.len() + 1) + 2,
        }
    }

    #[inline(always)]
    pub(crate) fn blocks(&self) -> usize {
        self.len().div_ceil(LANES)
    }

    #[inline(always)]
    pub(crate) fn block(&self, block: usize, axes: usize) -> Block<'_> {
        let (slopes, rest) =
            self.cells[block * (axes + EXTRA_FIELDS)..][..axes + EXTRA_FIELDS].split_at(axes);
        Block { slopes, low: &rest[0], high: &rest[1], error: &rest[2] }
    }
}

/// Eight slabs.
#[derive(Clone, Copy)]
pub(crate) struct Block<'a> {
    pub slopes: &'a [Octet],
    pub low: &'a Octet,
    pub high: &'a Octet,
    pub error: &'a Octet,
}

impl Block<'_> {
    /// Each slab's value at the centre of a box, and how far it can be from that, error included.
    #[inline(always)]
    pub fn on<L: Lanes, const N: usize>(self, lanes: L, frame: &Frame<N>) -> (Vector<L>, Vector<L>) {
        let (mut value, mut reach) = (lanes.splat(0.0), lanes.load(self.error));
        for (axis, slope) in self.slopes.iter().enumerate() {
            let slope = lanes.load(slope);
            value = value + slope * lanes.splat(frame.centre[axis]);
            reach = reach + slope.abs() * lanes.splat(frame.radius[axis]);
        }
        (value, reach)
    }
}

/// A part of the anchor, in the anchor's coordinates.
pub(crate) struct Frame<const N: usize> {
    pub axes: usize,
    pub centre: [f32; N],
    pub radius: [f32; N],
}

impl<const N: usize> Frame<N> {
    #[inline(always)]
    pub fn new(table: &Table, sides: &[Interval]) -> Self {
        let axes = super::lanes::axes::<N>(sides.len());
        let mut frame = Self { axes, centre: [0.0; N], radius: [0.0; N] };
        for (axis, (scale, side)) in table.scales[..axes].iter().zip(&sides[..axes]).enumerate() {
            if scale.inverse != 0.0 {
                let (low, high) = (side.lo() - scale.middle, side.hi() - scale.middle);
                frame.centre[axis] = ((high + low) * (0.5 * scale.inverse)) as f32;
                frame.radius[axis] = ((high - low) * (0.5 * scale.inverse)) as f32;
            }
        }
        frame
    }
}

impl Scale {
    /// The part of `side` within `from_low` of its low end and `from_high` of its high end, both in the
    /// anchor's coordinates, rounded outward.
    #[inline(always)]
    pub fn keep(&self, side: Interval, from_low: f32, from_high: f32) -> Interval {
        let high = side.lo() + f64::from(from_low) * self.radius;
        let low = side.hi() - f64::from(from_high) * self.radius;
        let (low, high) = (low - low.abs() * f64::EPSILON, high + high.abs() * f64::EPSILON);
        Interval::new(
            if low > side.lo() { low } else { side.lo() },
            if high < side.hi() { high } else { side.hi() },
        )
    }
}

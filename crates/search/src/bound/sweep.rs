//! Bounds a box's score by the deepest overlap of its slabs' shadows along one direction.
//!
//! Counting undecided constraints is a weak bound for thin bands, most of which cannot hold together.
//! The direction is cut into buckets, so no sorting is needed. A row whose shadow meets no bucket that is
//! deep enough is false wherever the level is reached, and is dropped.

use crate::{
    core::{
        Node, Table, bits,
        lanes::{LANES, Lanes},
        table::{Frame, rounding_pad},
    },
    relax::advice::Direction,
};

/// More would not fit in the fastest cache beside the shadows.
const MOST_BUCKETS: usize = 512;
/// So few shadows are first compared in pairs, which tells apart those that share a bucket.
const FEW_ROWS: usize = 8;
const FINE_BUCKETS: usize = 1 << 20;

pub(super) struct Sweep {
    /// The first and the last bucket of each row's shadow, by word of the mask.
    shadows: Vec<[[u32; 64]; 2]>,
    /// The weight of the shadows that start in each bucket; then the depth there; then the next bucket
    /// that is deep enough.
    buckets: Box<[u64; MOST_BUCKETS]>,
    /// The weight of the shadows that end in each bucket.
    ends: Box<[u64; MOST_BUCKETS]>,
}

impl Default for Sweep {
    fn default() -> Self {
        Self { shadows: Vec::new(), buckets: Box::new([0; MOST_BUCKETS]), ends: Box::new([0; MOST_BUCKETS]) }
    }
}

impl Sweep {
    /// Lowers the node's bound, drops rows and contracts the pivot axis. False if nothing reaches `level`.
    #[inline(always)]
    pub fn run<L: Lanes, const N: usize>(
        &mut self,
        lanes: L,
        table: &Table,
        frame: &Frame<N>,
        direction: &Direction<N>,
        node: &mut Node,
        level: u128,
    ) -> bool {
        let span: f32 = (0..frame.axes).map(|axis| direction.along[axis].abs() * frame.radius[axis]).sum();
        if span < 1e-6 {
            return true;
        }
        if node.open_count <= FEW_ROWS {
            self.cast_shadows(lanes, table, frame, direction, node, span, FINE_BUCKETS);
            let Some(deepest) = self.deepest_of_few(table, node) else { return false };
            node.upper = node.upper.min(node.certain + deepest);
            if node.upper < level {
                return false;
            }
        }
        let count = node.open_count.clamp(32, MOST_BUCKETS);
        self.cast_shadows(lanes, table, frame, direction, node, span, count);

        // Weights are rounded up to a coarser unit, where that keeps their sum within 64 bits.
        let shift = (128 - (node.possible - node.certain).leading_zeros()).saturating_sub(60);
        let (mut first, mut last) = (0, count - 1);
        let Self { shadows, buckets, ends } = self;
        buckets[..count].fill(0);
        ends[..count].fill(0);
        for (word, (&open, shadows)) in node.open.words.iter().zip(shadows.iter()).enumerate() {
            let hard = table.hard_bits(word * 64);
            for (from, to) in bits(open & hard).map(|bit| shadow(shadows, bit)) {
                (first, last) = (first.max(from), last.min(to));
            }
            if table.weights().is_empty() {
                for (from, to) in bits(open & !hard).map(|bit| shadow(shadows, bit)) {
                    buckets[from] += 1;
                    ends[to] += 1;
                }
                continue;
            }
            for bit in bits(open & !hard) {
                let ((from, to), weight) =
                    (shadow(shadows, bit), ((table.weights()[word * 64 + bit] - 1) >> shift) as u64 + 1);
                buckets[from] += weight;
                ends[to] += weight;
            }
        }
        let mut carried = 0;
        for (bucket, ending) in buckets[..count].iter_mut().zip(ends.iter()) {
            *bucket += carried;
            carried = *bucket - ending;
        }
        if first > last {
            return false;
        }
        let deepest = buckets[first..=last].iter().copied().max().unwrap_or(0);
        node.upper = node.upper.min(node.certain + (u128::from(deepest) << shift));
        if node.upper < level {
            return false;
        }

        let needed = (level.saturating_sub(node.certain) >> shift) as u64;
        let (mut next, mut last_deep, mut deep_count) = (count, 0, 0);
        for (index, bucket) in buckets[..count].iter_mut().enumerate().rev() {
            let is_deep = *bucket >= needed && first <= index && index <= last;
            next = if is_deep { index } else { next };
            last_deep = last_deep.max(if is_deep { index } else { 0 });
            deep_count += usize::from(is_deep);
            *bucket = next as u64;
        }
        if deep_count == count {
            return true;
        }
        // One run of deep buckets needs no look-up, and is tested in vectors.
        let is_one_run = deep_count + next == last_deep + 1;
        for (word, shadows) in shadows[..node.open.words.len()].iter().enumerate() {
            let mut missed = 0;
            if is_one_run {
                let (before, after) = (lanes.splat(next as f32), lanes.splat(last_deep as f32));
                let blocks = shadows[0].as_chunks().0.iter().zip(shadows[1].as_chunks().0);
                for (index, (from, to)) in blocks.take(table.blocks() - word * 8).enumerate() {
                    let outside = lanes.whole(to).less(before) | after.less(lanes.whole(from));
                    missed |= u64::from(outside) << (index * LANES);
                }
            } else {
                for bit in bits(node.open.words[word]) {
                    let (from, to) = shadow(shadows, bit);
                    missed |= u64::from(buckets[from] > to as u64) << bit;
                }
            }
            if !node.decide(table, word, 0, missed) {
                return false;
            }
        }

        // The other axes account for this much of a position along the direction, and rounding for the rest.
        let pivot = direction.pivot;
        let blur = 2.0 * (span - frame.radius[pivot]) + 8.0 * rounding_pad(frame.axes) * span;
        let (bucket_width, width) = (2.0 * span / count as f32, 2.0 * frame.radius[pivot]);
        let cut_low = next as f32 * bucket_width - blur;
        let cut_high = (count - 1 - last_deep) as f32 * bucket_width - blur;
        if cut_low > 0.0 || cut_high > 0.0 {
            node.sides[pivot] =
                table.scales[pivot].keep(node.sides[pivot], width - cut_high, width - cut_low);
        }
        !node.sides[pivot].is_empty()
    }

    /// The most weight over the start of any shadow. `None` if the hard rows have no place in common.
    #[inline(always)]
    fn deepest_of_few(&self, table: &Table, node: &Node) -> Option<u128> {
        let (mut rows, mut len) = ([(0, 0, 0); FEW_ROWS], 0);
        for row in node.open.rows() {
            let [from, to] = &self.shadows[row / 64];
            rows[len] = (from[row % 64], to[row % 64], table.weigh(row, 1));
            len += 1;
        }
        let depth_at = |place: u32| -> Option<u128> {
            let over = |&(from, to, weight): &(u32, u32, u128)| {
                if from <= place && place <= to { Some(weight) } else { (weight > 0).then_some(0) }
            };
            rows[..len].iter().map(over).sum()
        };
        rows[..len].iter().filter_map(|&(from, ..)| depth_at(from)).max()
    }

    /// With `t` the position along the direction, in `[-span, span]`, a row's value is its value at the
    /// centre, plus `t` times its slope on the pivot, plus what its slopes have across the direction.
    #[inline(always)]
    #[allow(clippy::too_many_arguments)]
    fn cast_shadows<L: Lanes, const N: usize>(
        &mut self,
        lanes: L,
        table: &Table,
        frame: &Frame<N>,
        direction: &Direction<N>,
        node: &Node,
        span: f32,
        count: usize,
    ) {
        if self.shadows.len() < node.open.words.len() {
            self.shadows.resize(node.open.words.len(), [[0; 64]; 2]);
        }
        let (zero, top) = (lanes.splat(0.0), lanes.splat(count as f32 - 1.0));
        let (middle, per_unit) = (lanes.splat(0.5 * count as f32), lanes.splat(0.5 * count as f32 / span));
        // No axis spans more than the pivot, so the new terms sum to at most twice the number of axes.
        let pad = lanes.splat(2.0 * rounding_pad(frame.axes) * (1.0 + span));
        for index in 0..table.blocks() {
            if node.open.block(index) == 0 {
                continue;
            }
            let block = table.block(index, frame.axes);
            let (value, _) = block.on(lanes, frame);
            let mut reach = lanes.load(block.error) + pad;
            for axis in 0..frame.axes {
                reach = reach + direction.across(lanes, block, frame, axis);
            }
            let slope = lanes.load(&block.slopes[direction.pivot]);
            let run = per_unit / slope.abs().max(lanes.splat(1e-12));
            let (low, high) = (lanes.load(block.low) - value - reach, lanes.load(block.high) - value + reach);
            let from = (slope.by_sign(zero - high, low) * run + middle).max(zero).min(top);
            let to = (slope.by_sign(zero - low, high) * run + middle).max(from).min(top);
            let [starts, ends] = &mut self.shadows[index / 8];
            starts.as_chunks_mut().0[index % 8] = from.truncate();
            ends.as_chunks_mut().0[index % 8] = to.truncate();
        }
    }
}

/// The remainders change nothing, and spare the checks of indices.
#[inline(always)]
fn shadow([from, to]: &[[u32; 64]; 2], bit: usize) -> (usize, usize) {
    (from[bit] as usize % MOST_BUCKETS, to[bit] as usize % MOST_BUCKETS)
}

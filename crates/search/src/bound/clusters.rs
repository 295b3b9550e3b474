//! Sweeps each cluster of rows with like gradients along its own direction, and adds up the deepest overlaps.
//!
//! Round a closed shape the gradients point every way, so along any one direction most shadows are long.

use crate::core::{
    Node, Table, bits,
    lanes::{LANES, Lanes, Octet, Vector},
    table::{Frame, rounding_pad},
};

/// Each cluster finds its own best place, which gives away too much if it has few rows.
const FEWEST_ROWS: usize = 16 * CLUSTERS;
/// One for each lane, so that a row fetches its direction with one instruction for each axis.
const CLUSTERS: usize = LANES;
/// Shadows are seldom shorter than a few of these.
const BUCKETS: usize = 32;
/// The directions come from so many steps of k-means, on so many rows.
const STEPS: usize = 2;
const SAMPLED_ROWS: usize = 40;

/// For each axis, a component of each cluster's direction. No guarantee rests on their values.
type Directions<const N: usize> = [Octet; N];

/// It seldom lowers the bound of a single sweep by more than an eighth of the rows.
#[inline(always)]
pub(super) fn may_pay(table: &Table, node: &Node, level: u128) -> bool {
    table.sweeps
        && node.open_count >= FEWEST_ROWS
        && (node.upper - level) / table.lightest() <= node.open_count as u128 / 8
}

/// A number of open soft rows that fail at every point of the box.
#[inline(always)]
pub(super) fn least_lost<L: Lanes, const N: usize>(
    lanes: L,
    table: &Table,
    frame: &Frame<N>,
    node: &Node,
) -> u32 {
    let directions = directions(lanes, table, frame, node);
    let (mut starts, mut ends, mut count) = ([0u32; CLUSTERS * BUCKETS], [0u32; CLUSTERS * BUCKETS], 0);
    let mut shadows = [[[0; LANES]; 8]; 2];
    for (word, &open) in node.open.words.iter().enumerate() {
        let soft = open & !table.hard_bits(word * 64);
        for index in (0..8).filter(|index| (soft >> (index * LANES)) as u8 != 0) {
            [shadows[0][index], shadows[1][index]] =
                cast_shadows(lanes, table, frame, &directions, word * 8 + index);
        }
        for bit in bits(soft) {
            // The remainders change nothing, and spare the checks of indices.
            starts[shadows[0].as_flattened()[bit] as usize % starts.len()] += 1;
            ends[shadows[1].as_flattened()[bit] as usize % ends.len()] += 1;
        }
        count += soft.count_ones();
    }
    let (mut depths, mut deepest) = ([0; CLUSTERS], [0; CLUSTERS]);
    for (starts, ends) in starts.as_chunks::<CLUSTERS>().0.iter().zip(ends.as_chunks::<CLUSTERS>().0) {
        for cluster in 0..CLUSTERS {
            deepest[cluster] = deepest[cluster].max(depths[cluster] + starts[cluster]);
            depths[cluster] = depths[cluster] + starts[cluster] - ends[cluster];
        }
    }
    count - deepest.iter().sum::<u32>()
}

/// The first and the last counter of each row's shadow: its bucket times [`CLUSTERS`], plus its cluster.
///
/// With `e` in the cube [-1, 1]ⁿ and `d` a direction, a row's value changes by `g·e = k (d·e) + (g - k d)·e`
/// for any `k`. The buckets divide the range of `d·e`, and the last term widens the shadow.
#[inline(always)]
fn cast_shadows<L: Lanes, const N: usize>(
    lanes: L,
    table: &Table,
    frame: &Frame<N>,
    directions: &Directions<N>,
    index: usize,
) -> [[u32; LANES]; 2] {
    let (block, zero, axes) = (table.block(index, frame.axes), lanes.splat(0.0), frame.axes);
    let mut gradient = [zero; N];
    for (axis, slope) in block.slopes.iter().enumerate() {
        gradient[axis] = lanes.load(slope) * lanes.splat(frame.radius[axis]);
    }
    let (mut along, mut nearest) = (zero, zero);
    for cluster in 0..CLUSTERS {
        let product =
            (0..axes).fold(zero, |sum, axis| sum + gradient[axis] * lanes.splat(directions[axis].0[cluster]));
        let lead = along.abs() - product.abs();
        (along, nearest) = (lead.by_sign(product, along), lead.by_sign(lanes.splat(cluster as f32), nearest));
    }
    // `k` and the length of `d` are at most 1, so the new terms sum to less than the number of axes.
    let mut reach = lanes.load(block.error) + lanes.splat((axes + 4) as f32 * rounding_pad(axes));
    let mut span = lanes.splat(1e-3);
    for axis in 0..axes {
        let component = lanes.load(&directions[axis]).pick(nearest);
        (reach, span) = (reach + (gradient[axis] - along * component).abs(), span + component.abs());
    }
    let (value, middle) = (block.on(lanes, frame).0, lanes.splat(0.5 * BUCKETS as f32));
    let run = middle / (span * along.abs().max(lanes.splat(1e-12)));
    let (low, high) = (lanes.load(block.low) - value - reach, lanes.load(block.high) - value + reach);
    let top = lanes.splat(BUCKETS as f32 - 1.0);
    let from = (along.by_sign(zero - high, low) * run + middle).max(zero).min(top);
    let to = (along.by_sign(zero - low, high) * run + middle).max(from).min(top);
    [counter(lanes, from, nearest), counter(lanes, to, nearest)]
}

#[inline(always)]
fn counter<L: Lanes>(lanes: L, bucket: Vector<L>, cluster: Vector<L>) -> [u32; LANES] {
    (lanes.whole(&bucket.truncate()) * lanes.splat(CLUSTERS as f32) + cluster).truncate()
}

/// Unit vectors, or 0, near which the open rows' gradients or their opposites lie.
#[inline(always)]
fn directions<L: Lanes, const N: usize>(
    lanes: L,
    table: &Table,
    frame: &Frame<N>,
    node: &Node,
) -> Directions<N> {
    let (mut sample, mut len, axes) = ([[0.0f32; N]; SAMPLED_ROWS], 0, frame.axes);
    for index in (0..table.blocks()).step_by(table.blocks().div_ceil(SAMPLED_ROWS)) {
        let Some(lane) = bits(node.open.block(index).into()).next() else { continue };
        for (axis, slope) in table.block(index, axes).slopes.iter().enumerate() {
            sample[len][axis] = slope.0[lane] * frame.radius[axis];
        }
        len += 1;
    }
    let mut sums = [Octet::default(); N];
    for cluster in 0..CLUSTERS {
        (0..axes).for_each(|axis| sums[axis].0[cluster] = sample[cluster * len / CLUSTERS][axis]);
    }
    for _ in 0..STEPS {
        let (directions, mut next) = (normalised(lanes, &sums, axes), [lanes.splat(0.0); N]);
        for gradient in &sample[..len] {
            let products = (0..axes).fold(lanes.splat(0.0), |sum, axis| {
                sum + lanes.load(&directions[axis]) * lanes.splat(gradient[axis])
            });
            let distances = lanes.splat(0.0) - products.abs();
            let others = lanes.splat(distances.least()).less(distances);
            let turn = products.by_sign(lanes.splat(-1.0), lanes.splat(1.0)).only(!others, 0.0);
            (0..axes).for_each(|axis| next[axis] = next[axis] + turn * lanes.splat(gradient[axis]));
        }
        (0..axes).for_each(|axis| sums[axis] = next[axis].store());
    }
    normalised(lanes, &sums, axes)
}

#[inline(always)]
fn normalised<L: Lanes, const N: usize>(lanes: L, sums: &Directions<N>, axes: usize) -> Directions<N> {
    let square = sums[..axes]
        .iter()
        .fold(lanes.splat(1e-30), |square, sum| square + lanes.load(sum) * lanes.load(sum));
    let (inverse, mut unit) = (lanes.splat(1.0) / square.sqrt(), *sums);
    unit[..axes].iter_mut().for_each(|component| *component = (lanes.load(component) * inverse).store());
    unit
}

#[cfg(test)]
mod tests {
    use maxncsp_model::{Compiled, Expr, Model};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::{
        core::{
            Evaluators, Job,
            lanes::{Processor, Routine},
        },
        relax::Lineariser,
    };

    const AXES: usize = 4;

    struct LeastLost<'a>(&'a Table, &'a Node);

    impl Routine for LeastLost<'_> {
        type Output = u32;

        #[inline(always)]
        fn run<L: Lanes, const N: usize>(self, lanes: L) -> u32 {
            least_lost(lanes, self.0, &Frame::<N>::new(self.0, &self.1.sides), self.1)
        }
    }

    /// The numbers are whole, so the oracle is exact. The rows that hold at the point only touch it.
    #[test]
    fn no_more_rows_are_lost_than_fail_at_a_point() {
        let (mut rng, mut lost_in_all) = (ChaCha8Rng::seed_from_u64(6), 0);
        for round in 0..200 {
            let mut whole = |most: i32| f64::from(rng.random_range(-most..=most));
            let point = [(); AXES].map(|()| whole(if round % 2 == 0 { 16 } else { 999 }).clamp(-16.0, 16.0));
            let kinds = [(); 3].map(|()| [(); AXES].map(|()| whole(50)));
            let rows = Vec::from_iter((0..150).map(|row| {
                let factor = whole(9);
                let slopes = kinds[row % 3].map(|slope| factor * slope + whole(round % 3 * 20));
                let miss = if round % 4 == 3 && row % 5 == 0 { whole(3000) } else { 0.0 };
                let through = slopes.iter().zip(point).map(|(slope, x)| slope * x).sum::<f64>() + miss;
                (slopes, through, miss != 0.0)
            }));
            let mut model = Model::new();
            let value = (0..AXES).fold(Expr::from(0.0), |sum, axis| {
                let x = model.var(format!("x{axis}"), -16.0, 16.0).unwrap();
                sum + x * Expr::column(rows.iter().map(|row| row.0[axis]))
            });
            model.soft((value - Expr::column(rows.iter().map(|row| row.1))).within(0.0, 0.5)).unwrap();
            let (model, mut table, mut node) = (&Compiled::new(&model), Table::default(), Node::default());
            Job::fresh(model, model.domain()).unpack(model, &mut table, &mut node);
            Lineariser::new(Processor::detect()).linearise(
                &mut Evaluators::new(model),
                &mut table,
                model.domain(),
                &mut 0,
            );
            let [lost, portably] =
                [Processor::detect(), Processor::Portable].map(|on| on.run(AXES, LeastLost(&table, &node)));
            assert!(
                lost as usize <= rows.iter().filter(|row| row.2).count() && lost == portably,
                "round {round}"
            );
            lost_in_all += lost;
        }
        assert!(lost_in_all > 200, "{lost_in_all}");
    }
}

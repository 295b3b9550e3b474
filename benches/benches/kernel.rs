//! The disc test, `(x - cx)² + (y - cy)² <= r²`, on each kernel and in `inari`.
//!
//! Run with `cargo bench -p maxncsp-benches --bench kernel`. One element is one disc against one box.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use maxncsp_interval::{BATCH, BinaryOp, Evaluator, Interval, Kernel, Program, Relation, Step, UnaryOp};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const COLUMNS: usize = 3;
const DISTANCE_SQUARED: usize = 8;
const RADIUS_SQUARED: usize = 9;
const SIDES: [Interval; 2] = [Interval::new(-0.3, 0.9), Interval::new(0.1, 1.7)];

fn disc_program() -> Program {
    let steps = vec![
        Step::Variable(0),
        Step::Variable(1),
        Step::Column(0),
        Step::Column(1),
        Step::Binary(BinaryOp::Sub, 0, 2),
        Step::Binary(BinaryOp::Sub, 1, 3),
        Step::Unary(UnaryOp::Sqr, 4),
        Step::Unary(UnaryOp::Sqr, 5),
        Step::Binary(BinaryOp::Add, 6, 7),
        Step::Column(2),
    ];
    Program::new(steps, COLUMNS)
}

fn discs(count: usize) -> Vec<Interval> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let mut draw = |range| Interval::point(rng.random_range(range));
    (0..count).flat_map(|_| [draw(-5.0..5.0), draw(-5.0..5.0), draw(1.0..36.0)]).collect()
}

/// The discs that hold the box, and those that miss it.
fn with_kernel(evaluator: &mut Evaluator, table: &[Interval], rows: &[u32]) -> (u64, u64) {
    evaluator.set_box(black_box(&SIDES));
    evaluator.run(table, rows, 0);
    evaluator.compare(DISTANCE_SQUARED, Relation::Le, RADIUS_SQUARED)
}

#[cfg(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma")))]
fn with_inari([x, y]: [inari::Interval; 2], table: &[inari::Interval]) -> (u64, u64) {
    let (mut inside, mut outside) = (0, 0);
    for (row, disc) in table.chunks_exact(COLUMNS).enumerate() {
        let distance_squared = (x - disc[0]).sqr() + (y - disc[1]).sqr();
        inside |= u64::from(distance_squared.precedes(disc[2])) << row;
        outside |= u64::from(disc[2].strict_precedes(distance_squared)) << row;
    }
    (inside, outside)
}

/// The kernel tests every `step`th row of its table. `inari` is handed those rows side by side.
fn disc_test(criterion: &mut Criterion, count: usize, step: usize) {
    let (program, table) = (disc_program(), discs(count * step));
    let rows: Vec<u32> = (0..).step_by(step).take(count).collect();
    let mut group =
        criterion.benchmark_group(format!("{count} discs{}", if step > 1 { ", scattered" } else { "" }));
    group.throughput(Throughput::Elements(count as u64));
    for kernel in Kernel::available() {
        let mut evaluator = Evaluator::fused(kernel, &program, count);
        group.bench_function(kernel.name(), |b| {
            b.iter(|| with_kernel(&mut evaluator, black_box(&table), black_box(&rows)))
        });
    }
    #[cfg(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma")))]
    {
        let expected = with_kernel(&mut Evaluator::fused(Kernel::detect(), &program, count), &table, &rows);
        let cells = table.chunks_exact(COLUMNS).step_by(step).flatten();
        let (sides, table): (_, Vec<_>) = (SIDES.map(Into::into), cells.map(|&cell| cell.into()).collect());
        assert_eq!(with_inari(sides, &table), expected, "both sides do the same work");
        group.bench_function("inari", |b| b.iter(|| with_inari(black_box(sides), black_box(&table))));
    }
    group.finish();
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    // A full batch, as at the root of a search and below it, and the few rows left undecided near a boundary.
    for (count, step) in [(BATCH, 1), (BATCH, 3), (2, 1)] {
        disc_test(&mut criterion, count, step);
    }
    criterion.final_summary();
}

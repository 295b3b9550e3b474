//! The affine evaluator on common residuals. Run `cargo bench -p maxncsp-benches --bench affine`.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use maxncsp_interval::{
    BATCH,
    BinaryOp::{Add, Atan2, Hypot, Mul, Sub},
    Interval, Kernel, Program,
    Step::{self, Binary, Column, Unary, Variable},
    UnaryOp::{Exp, Sin, Sqr, Tanh},
    internal::AffineEvaluator,
};

const COLUMNS: usize = 3;
/// Slots 0 to 6 of every program.
const LEAVES: [Step; 7] =
    [Variable(0), Variable(1), Variable(2), Variable(3), Column(0), Column(1), Column(2)];
const SHAPES: [(&str, &[Step]); 7] = [
    ("disc", &[Binary(Sub, 0, 4), Binary(Sub, 1, 5), Unary(Sqr, 7), Unary(Sqr, 8), Binary(Add, 9, 10)]),
    ("range", &[Binary(Sub, 0, 4), Binary(Sub, 1, 5), Binary(Hypot, 7, 8), Binary(Sub, 9, 6)]),
    ("bearing", &[Binary(Sub, 0, 4), Binary(Sub, 1, 5), Binary(Atan2, 7, 8), Binary(Sub, 9, 6)]),
    (
        "plane",
        &[Binary(Mul, 0, 4), Binary(Mul, 1, 5), Binary(Add, 7, 8), Binary(Add, 9, 2), Binary(Sub, 10, 6)],
    ),
    (
        "wave",
        &[
            Binary(Mul, 0, 4),
            Binary(Add, 7, 1),
            Unary(Sin, 8),
            Binary(Mul, 2, 9),
            Binary(Add, 10, 3),
            Binary(Sub, 11, 5),
        ],
    ),
    ("decay", &[Binary(Mul, 0, 4), Unary(Exp, 7), Binary(Mul, 1, 8), Binary(Sub, 9, 5)]),
    ("saturation", &[Binary(Mul, 0, 4), Unary(Tanh, 7), Binary(Mul, 1, 8), Binary(Sub, 9, 5)]),
];

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let cells = 0..(3 * BATCH * COLUMNS) as u32;
    let table: Vec<Interval> = cells.map(|cell| Interval::point(2.0 + f64::from(cell).sin())).collect();
    let sides = [Interval::new(0.5, 0.51); 4];
    // A full batch, as near the root of a search, and the few rows left undecided near a boundary.
    for count in [BATCH as u32, 2] {
        let rows: Vec<u32> = (0..count).map(|row| 3 * row).collect();
        let mut group = criterion.benchmark_group(format!("affine/{count} rows"));
        group.throughput(Throughput::Elements(count.into()));
        for (name, steps) in SHAPES {
            let (program, last) =
                (Program::new([&LEAVES, steps].concat(), COLUMNS), LEAVES.len() + steps.len() - 1);
            let mut evaluator = AffineEvaluator::new(Kernel::detect(), &program, BATCH, &[last]);
            group.bench_function(name, |b| {
                b.iter(|| {
                    evaluator.set_box(black_box(&sides));
                    evaluator.run(&table, black_box(&rows), 0);
                    evaluator.form(last).error()[0]
                })
            });
        }
        group.finish();
    }
    criterion.final_summary();
}

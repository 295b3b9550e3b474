//! The evaluator's quick functions enclose the scalar ones' values, and are nearly as tight.

use maxncsp_interval::{BinaryOp, Evaluator, Interval, Kernel, Program, Step, UnaryOp};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn random_interval(rng: &mut ChaCha8Rng) -> Interval {
    let mut size = |least: f64, most: f64| 10f64.powf(rng.random_range(least..most));
    let (start, width) = (size(-3.0, 6.5), size(-7.0, 1.5));
    let quarter_turns = (start * 4.0).round() * std::f64::consts::FRAC_PI_2;
    let overflow = rng.random_range(680.0..750.0);
    let lows = [start, -start, quarter_turns, quarter_turns - width, 0.0, -width, 1.0, overflow, -overflow];
    let low = lows[rng.random_range(0..lows.len())];
    match rng.random_range(0..20) {
        0 => Interval::new(f64::NEG_INFINITY, low),
        1 => Interval::new(low, f64::INFINITY),
        2 => Interval::point(low),
        3 => Interval::EMPTY,
        _ => Interval::new(low, low + width),
    }
}

#[test]
fn quick_ranges_hold_the_tight_ones() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let unary = [UnaryOp::Sin, UnaryOp::Cos, UnaryOp::Exp, UnaryOp::Ln].map(|op| Step::Unary(op, 0));
    let powers = [BinaryOp::Pow, BinaryOp::PowConst].map(|op| Step::Binary(op, 0, 1));
    for step in unary.into_iter().chain(powers) {
        let program = Program::new(vec![Step::Column(0), Step::Column(1), step], 2);
        for kernel in Kernel::available() {
            let mut evaluator = Evaluator::new(kernel, &program, 64).with_quick_functions();
            let mut widened = 0;
            for rows in (1..=64).cycle().take(300) {
                let table: Vec<Interval> = (0..2 * rows).map(|_| random_interval(&mut rng)).collect();
                evaluator.run(&table, &(0..rows).collect::<Vec<_>>(), 0);
                for (lane, cells) in table.chunks(2).enumerate() {
                    let (tight, slack) = match step {
                        Step::Unary(op, _) => (op.apply(cells[0].into()), 1e-12),
                        Step::Binary(op, ..) => (op.apply(cells[0].into(), cells[1].into()), 1e-10),
                        _ => unreachable!(),
                    };
                    let quick = evaluator.enclosure(2, lane);
                    assert_eq!(quick.defined, tight.defined, "{step:?} of {cells:?}");
                    assert!(tight.value.is_subset_of(quick.value), "{step:?} of {cells:?} gave {quick:?}");
                    let allowed = tight.value.width() + slack * (tight.value.mag() + cells[0].mag() + 1.0);
                    assert!(
                        quick == tight || quick.value.width() <= allowed,
                        "{step:?} of {cells:?} is loose"
                    );
                    widened += usize::from(quick != tight);
                }
            }
            assert!(widened > 1000, "the quick {step:?} hardly ran");
        }
    }
}

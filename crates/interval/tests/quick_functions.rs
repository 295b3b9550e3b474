//! The evaluator's quick functions enclose the scalar ones' values, and are nearly as tight.

use maxncsp_interval::{Evaluator, Interval, Kernel, Program, Step, UnaryOp};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn random_interval(rng: &mut ChaCha8Rng) -> Interval {
    let mut size = |least: f64, most: f64| 10f64.powf(rng.random_range(least..most));
    let (start, width) = (size(-3.0, 6.5), size(-7.0, 1.5));
    let quarter_turns = (start * 4.0).round() * std::f64::consts::FRAC_PI_2;
    let low = [start, -start, quarter_turns, quarter_turns - width, 0.0, 1.0][rng.random_range(0..6)];
    Interval::new(low, low + width)
}

#[test]
fn quick_ranges_hold_the_tight_ones() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for op in [UnaryOp::Sin, UnaryOp::Cos, UnaryOp::Exp, UnaryOp::Ln] {
        let program = Program::new(vec![Step::Column(0), Step::Unary(op, 0)], 1);
        for kernel in Kernel::available() {
            let mut evaluator = Evaluator::new(kernel, &program, 64).with_quick_functions();
            let mut widened = 0;
            for rows in (1..=64).cycle().take(300) {
                let table: Vec<Interval> = (0..rows).map(|_| random_interval(&mut rng)).collect();
                evaluator.run(&table, &(0..rows).collect::<Vec<_>>(), 0);
                for (lane, &argument) in table.iter().enumerate() {
                    let (quick, tight) = (evaluator.enclosure(1, lane), op.apply(argument.into()));
                    assert_eq!(quick.defined, tight.defined);
                    assert!(tight.value.is_subset_of(quick.value), "{op:?} of {argument:?} gave {quick:?}");
                    let allowed = tight.value.width() + 1e-12 * (tight.value.mag() + argument.mag() + 1.0);
                    assert!(
                        quick == tight || quick.value.width() <= allowed,
                        "{op:?} of {argument:?} is loose"
                    );
                    widened += usize::from(quick != tight);
                }
            }
            assert!(widened > 1000, "the quick {op:?} hardly ran");
        }
    }
}

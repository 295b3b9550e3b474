//! The many-lane evaluator against one interval at a time.

use maxncsp_interval::{
    BATCH, BinaryOp, Enclosure, Evaluator, Interval, Kernel, Program, Step, UnaryOp, Verdict,
};

use crate::functions::RELATIONS;
use crate::random::Random;

const AXES: usize = 2;

fn random_program(random: &mut Random) -> Program {
    let exponent = Step::Constant(Interval::point(random.below(21) as f64 - 10.0));
    let mut steps = vec![exponent, Step::Constant(random.interval())];
    let columns = 1 + random.below(8);
    steps.extend((0..AXES).map(Step::Variable).chain((0..3).map(|_| Step::Column(random.below(columns)))));
    for _ in 0..12 {
        let (a, b) = (random.below(steps.len()), random.below(steps.len()));
        if random.below(8) == 0 {
            push_squared_distance(random, &mut steps);
            continue;
        }
        steps.push(match random.below(8) {
            0 => Step::Binary(BinaryOp::PowConst, a, 0),
            1 => Step::Unary(random.pick(&[UnaryOp::Abs, UnaryOp::Sqr, UnaryOp::Sqrt]), a),
            2 | 3 => Step::Unary(random.pick(UnaryOp::ALL), a),
            _ => Step::Binary(random.pick(BinaryOp::ALL), a, b),
        });
    }
    Program::new(steps, columns)
}

/// One or two squares in a sum, as the evaluator fuses them unless a later step reads their parts.
fn push_squared_distance(random: &mut Random, steps: &mut Vec<Step>) {
    let before = steps.len();
    let [left, right] = [(); 2].map(|()| {
        let (a, b) = (random.below(2 + AXES), 2 + AXES + random.below(before - 2 - AXES));
        if random.below(3) == 0 {
            return random.pick(&[a, b]);
        }
        let (a, b) = random.pick(&[(a, b), (b, a)]);
        steps.extend([Step::Binary(BinaryOp::Sub, a, b), Step::Unary(UnaryOp::Sqr, steps.len())]);
        steps.len() - 1
    });
    steps.push(Step::Binary(random.pick(&[BinaryOp::Add, BinaryOp::Add, BinaryOp::Sub]), left, right));
}

fn one_at_a_time(program: &Program, sides: &[Interval], row: &[Interval]) -> Vec<Enclosure> {
    let mut slots: Vec<Enclosure> = Vec::new();
    for step in program.steps() {
        slots.push(match *step {
            Step::Variable(axis) => sides[axis].into(),
            Step::Constant(value) => value.into(),
            Step::Column(column) => row[column].into(),
            Step::Unary(op, a) => op.apply(slots[a]),
            Step::Binary(op, a, b) => op.apply(slots[a], slots[b]),
            _ => unreachable!(),
        });
    }
    slots
}

fn check_run(random: &mut Random, evaluator: &mut Evaluator, program: &Program, max_rows: usize) {
    const FIRST: u32 = 1000;
    let sides: Vec<Interval> = (0..AXES).map(|_| random.interval()).collect();
    let cell = random.pick(&[Random::interval, |random: &mut Random| random.interval_and_member().0]);
    let table_rows = max_rows + 4;
    let table: Vec<Interval> = (0..table_rows * program.columns()).map(|_| cell(random)).collect();
    let count = if random.below(3) == 0 { max_rows } else { random.below(max_rows + 1) };
    // Rows that follow each other, but for none, a few or all of them.
    let start = FIRST + random.below(table_rows - count + 1) as u32;
    let mut rows: Vec<u32> = (start..).take(count).collect();
    for _ in 0..random.pick(&[0, 1, 2 * count]).min(2 * count) {
        rows[random.below(count)] = FIRST + random.below(table_rows) as u32;
    }
    evaluator.set_box(&sides);
    evaluator.run(&table, &rows, FIRST);

    let lanes = rows
        .iter()
        .map(|row| one_at_a_time(program, &sides, &table[(row - FIRST) as usize * program.columns()..]));
    let lanes: Vec<Vec<Enclosure>> = lanes.collect();
    for (lane, slots) in lanes.iter().enumerate() {
        for (slot, &expected) in slots.iter().enumerate() {
            assert_eq!(evaluator.enclosure(slot, lane), expected, "{evaluator:?} slot {slot} of {program:?}");
        }
    }
    for relation in RELATIONS {
        let (left, right) = (random.below(program.steps().len()), random.below(program.steps().len()));
        let lanes_with = |verdict| {
            let each = lanes.iter().map(|slots| relation.verdict(slots[left], slots[right]) == verdict);
            each.enumerate().map(|(lane, is)| u64::from(is) << lane).sum::<u64>()
        };
        let expected = (lanes_with(Verdict::HoldsEverywhere), lanes_with(Verdict::HoldsNowhere));
        assert_eq!(evaluator.compare(left, relation, right), expected);
    }
}

#[test]
fn every_kernel_matches_the_scalar_path() {
    for kernel in Kernel::available() {
        let mut random = Random::new(1);
        for _ in 0..1500 {
            let program = random_program(&mut random);
            let max_rows = random.pick(&[1, 3, 4, 7, BATCH]);
            let mut evaluator = random.pick(&[Evaluator::new, Evaluator::fused])(kernel, &program, max_rows);
            check_run(&mut random, &mut evaluator, &program, max_rows);
            check_run(&mut random, &mut evaluator, &program, max_rows);
            check_run(&mut random, &mut evaluator.clone(), &program, max_rows);
        }
    }
}

#[test]
fn a_long_program_without_a_table_runs() {
    const LENGTH: usize = 100_000;
    let sums = (0..LENGTH).map(|slot| Step::Binary(BinaryOp::Add, slot, 0));
    let program = Program::new([Step::Variable(0)].into_iter().chain(sums).collect(), 0);
    let mut evaluator = Evaluator::new(Kernel::detect(), &program, 1);
    evaluator.set_box(&[Interval::new(0.0, 1.0)]);
    evaluator.run(&[], &[0], 0);
    assert_eq!(evaluator.enclosure(LENGTH, 0).value, Interval::new(0.0, 100_001.0));
}

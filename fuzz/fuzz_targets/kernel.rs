//! Runs any program on any floats, and checks that every kernel agrees with the scalar path.

#![no_main]

use libfuzzer_sys::arbitrary::{Result, Unstructured};
use libfuzzer_sys::fuzz_target;
use maxncsp_interval::{
    BinaryOp, Enclosure, Evaluator, Interval, Kernel, Program, Relation, Step, UnaryOp, Verdict,
};

const RELATIONS: [Relation; 6] =
    [Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge, Relation::Eq, Relation::Ne];
const COLUMNS: usize = 2;

fn float(bytes: &mut Unstructured) -> Result<f64> {
    Ok(match bytes.int_in_range(0..=3)? {
        0 => f64::from(bytes.arbitrary::<i8>()?) / 4.0,
        1 => *bytes.choose(&[f64::INFINITY, f64::NEG_INFINITY, f64::MAX, f64::MIN_POSITIVE, 5e-324, -0.0])?,
        _ => bytes.arbitrary()?,
    })
}

fn interval(bytes: &mut Unstructured) -> Result<Interval> {
    let a = float(bytes)?;
    let b = if bytes.arbitrary()? { float(bytes)? } else { a };
    Ok(Interval::new(a.min(b), a.max(b)))
}

fn program(bytes: &mut Unstructured) -> Result<Program> {
    let mut steps =
        vec![Step::Variable(0), Step::Constant(interval(bytes)?), Step::Column(0), Step::Column(1)];
    for _ in 0..bytes.int_in_range(1..=8)? {
        let (a, b) = (bytes.choose_index(steps.len())?, bytes.choose_index(steps.len())?);
        steps.push(if bytes.arbitrary()? {
            Step::Unary(*bytes.choose(UnaryOp::ALL)?, a)
        } else {
            Step::Binary(*bytes.choose(BinaryOp::ALL)?, a, b)
        });
    }
    Ok(Program::new(steps, COLUMNS))
}

fn scalar(program: &Program, side: Interval, row: &[Interval]) -> Vec<Enclosure> {
    program.steps().iter().fold(Vec::new(), |mut slots, step| {
        slots.push(match *step {
            Step::Constant(value) => value.into(),
            Step::Column(column) => row[column].into(),
            Step::Unary(op, a) => op.apply(slots[a]),
            Step::Binary(op, a, b) => op.apply(slots[a], slots[b]),
            _ => side.into(),
        });
        slots
    })
}

fn check(bytes: &mut Unstructured) -> Result<()> {
    let (program, side, relation) = (program(bytes)?, interval(bytes)?, *bytes.choose(&RELATIONS)?);
    let rows: Vec<u32> = (0..bytes.int_in_range(1..=9)?).collect();
    let table = (0..rows.len() * COLUMNS).map(|_| interval(bytes)).collect::<Result<Vec<_>>>()?;
    let last = program.steps().len() - 1;
    for kernel in Kernel::available() {
        let mut evaluator = Evaluator::new(kernel, &program, rows.len());
        evaluator.set_box(&[side]);
        evaluator.run(&table, &rows, 0);
        let (everywhere, nowhere) = evaluator.compare(last, relation, last - 1);
        for (lane, row) in table.chunks(COLUMNS).enumerate() {
            let slots = scalar(&program, side, row);
            for (slot, &expected) in slots.iter().enumerate() {
                assert_eq!(
                    evaluator.enclosure(slot, lane),
                    expected,
                    "{kernel:?} slot {slot} of {program:?}"
                );
            }
            let verdict = relation.verdict(slots[last], slots[last - 1]);
            assert_eq!(everywhere >> lane & 1 == 1, verdict == Verdict::HoldsEverywhere);
            assert_eq!(nowhere >> lane & 1 == 1, verdict == Verdict::HoldsNowhere);
        }
    }
    Ok(())
}

fuzz_target!(|bytes: &[u8]| {
    // Running out of bytes only ends the case.
    let _ = check(&mut Unstructured::new(bytes));
});

//! Every claim holds at sampled points, by scalar interval arithmetic.

use maxncsp_interval::{
    BinaryOp, Enclosure, Interval, Kernel, Program, Step, UnaryOp, internal::AffineEvaluator,
};

use crate::sample::{Claim, Sampler};

fn evaluate(program: &Program, sides: &[Interval], row: &[Interval]) -> Vec<Enclosure> {
    let mut values: Vec<Enclosure> = Vec::new();
    for step in program.steps() {
        values.push(match *step {
            Step::Variable(axis) => sides[axis].into(),
            Step::Constant(value) => value.into(),
            Step::Column(column) => row[column].into(),
            Step::Unary(op, a) => op.apply(values[a]),
            Step::Binary(op, a, b) => op.apply(values[a], values[b]),
            _ => unreachable!(),
        });
    }
    values
}

fn band_at(claim: &Claim, sides: &[Interval], point: &[Interval]) -> Interval {
    let mut band = Interval::point(claim.centre) + Interval::new(-claim.error, claim.error);
    for &(axis, slope) in &claim.slopes {
        let (middle, radius) = AffineEvaluator::frame(sides[axis]);
        if radius > 0.0 && slope != 0.0 {
            band +=
                Interval::point(slope) * ((point[axis] - Interval::point(middle)) / Interval::point(radius));
        }
    }
    band
}

/// Checks `boxes` boxes with two runs each, on every kernel, and returns the share of lanes with a claim.
fn check(sampler: &mut Sampler, program: &Program, outputs: &[usize], axes: usize, boxes: usize) -> f64 {
    const FIRST: u32 = 100;
    let (mut claims, mut lanes) = (0, 0);
    for kernel in Kernel::available() {
        let max_rows = sampler.pick(&[1, 3, 6, 64]);
        let mut evaluator = AffineEvaluator::new(kernel, program, max_rows, outputs);
        let mut sides = Vec::new();
        for run in 0..2 * boxes {
            if run % 2 == 0 {
                sides = (0..axes).map(|_| sampler.side()).collect();
                evaluator.set_box(&sides);
            } else if run % 8 == 1 {
                evaluator = evaluator.clone();
            }
            let table: Vec<Interval> = (0..2 * 6).map(|_| sampler.cell()).collect();
            let count = sampler.below(max_rows + 1);
            let rows: Vec<u32> = (0..count).map(|_| FIRST + sampler.below(6) as u32).collect();
            evaluator.run(&table, &rows, FIRST);
            for _ in 0..rows.len().min(5) {
                let lane = sampler.below(rows.len());
                let row = &table[2 * (rows[lane] - FIRST) as usize..][..2];
                let found: Vec<_> = outputs.iter().map(|&slot| Claim::of(&evaluator, slot, lane)).collect();
                lanes += found.len();
                claims += found.iter().flatten().count();
                for _ in 0..4 {
                    let point: Vec<_> = sides.iter().map(|&side| sampler.point_in(side)).collect();
                    let cells: Vec<_> = row.iter().map(|&cell| sampler.point_in(cell)).collect();
                    let values = evaluate(program, &point, &cells);
                    for (&slot, claim) in outputs.iter().zip(&found) {
                        let Some(claim) = claim else { continue };
                        let (band, value) = (band_at(claim, &sides, &point), values[slot].value);
                        assert!(
                            !band.intersect(value).is_empty(),
                            "slot {slot} of {program:?}\non {sides:?} at {point:?} with {row:?}\n\
                             is {value:?}, outside {band:?} from {claim:?}"
                        );
                    }
                }
            }
        }
    }
    claims as f64 / lanes.max(1) as f64
}

/// Slots 0 to 5: two variables, two columns, and two values that depend on both.
fn operands() -> Vec<Step> {
    let mut steps = vec![Step::Variable(0), Step::Variable(1), Step::Column(0), Step::Column(1)];
    steps.extend([Step::Binary(BinaryOp::Add, 0, 2), Step::Binary(BinaryOp::Sub, 1, 4)]);
    steps
}

#[test]
fn every_unary_operation_is_enclosed() {
    let mut sampler = Sampler::new(1);
    for &op in UnaryOp::ALL {
        let mut steps = operands();
        steps.extend([0, 2, 4, 5].map(|a| Step::Unary(op, a)));
        let share = check(&mut sampler, &Program::new(steps, 2), &[6, 7, 8, 9], 2, 150);
        assert!(share > 0.1, "{op:?} made claims on {share} of the lanes");
    }
}

#[test]
fn every_binary_operation_is_enclosed() {
    let mut sampler = Sampler::new(2);
    for &op in BinaryOp::ALL {
        let mut steps = operands();
        let pairs = [(0, 2), (5, 3), (2, 3), (0, 1), (2, 0), (0, 0), (4, 5), (5, 1)];
        let pairs = if op == BinaryOp::PowConst { &pairs[..3] } else { &pairs };
        steps.extend(pairs.iter().map(|&(a, b)| Step::Binary(op, a, b)));
        let outputs: Vec<usize> = (6..steps.len()).collect();
        let share = check(&mut sampler, &Program::new(steps, 2), &outputs, 2, 200);
        assert!(share > 0.1, "{op:?} made claims on {share} of the lanes");
    }
}

#[test]
fn every_constant_power_is_enclosed() {
    let mut sampler = Sampler::new(3);
    for n in [0.0, 1.0, 2.0, 3.0, 4.0, 7.0, -1.0, -2.0, -5.0, 0.5, 1.5, -0.5, 70_001.0] {
        let mut steps = operands();
        steps.push(Step::Constant(Interval::point(n)));
        steps.extend([0, 5].map(|a| Step::Binary(BinaryOp::PowConst, a, 6)));
        assert!(check(&mut sampler, &Program::new(steps, 2), &[7, 8], 2, 40) > 0.05, "{n}");
    }
}

#[test]
fn fused_operations_are_enclosed() {
    use BinaryOp::{Add, Hypot, Mul, Sub};
    let mut sampler = Sampler::new(8);
    for (first, second) in [(Add, Add), (Add, Sub), (Sub, Add), (Sub, Sub)] {
        let mut steps = operands();
        steps.extend([Step::Binary(first, 0, 2), Step::Binary(second, 5, 3), Step::Binary(Mul, 1, 3)]);
        steps.extend([Step::Unary(UnaryOp::Sqr, 6), Step::Unary(UnaryOp::Sqr, 7)]);
        let pairs = [(Hypot, 6, 7), (second, 9, 10), (first, 9, 1), (first, 8, 5), (second, 0, 8)];
        steps.extend(pairs.map(|(op, a, b)| Step::Binary(op, a, b)));
        assert!(check(&mut sampler, &Program::new(steps, 2), &[11, 12, 13, 14, 15], 2, 150) > 0.3);
    }
}

#[test]
fn long_sums_and_lengths_are_enclosed() {
    let mut sampler = Sampler::new(9);
    let mut shares = 0.0;
    for round in 0..200 {
        let axes = 1 + round % 19;
        let mut steps: Vec<Step> = (0..axes).map(Step::Variable).chain((0..2).map(Step::Column)).collect();
        let [x, y, z] = [0; 3].map(|_| sampler.sum(&mut steps, axes, axes..axes + 2));
        steps.push(Step::Binary(BinaryOp::Hypot, x, y));
        steps.push(Step::Binary(BinaryOp::Hypot, steps.len() - 1, z));
        let outputs = [steps.len() - 1, sampler.below(steps.len())];
        shares += check(&mut sampler, &Program::new(steps, 2), &outputs, axes, 2);
    }
    assert!(shares > 50.0, "{shares}");
}

#[test]
fn every_kernel_gives_the_same_forms() {
    let mut sampler = Sampler::new(10);
    for round in 0..600 {
        let (axes, row) = (round % 11, [sampler.cell(), sampler.cell()]);
        let program = sampler.program(axes, 2 + round % 13);
        let sides: Vec<_> = (0..axes).map(|_| sampler.side()).collect();
        let claim = |kernel| Claim::last(kernel, program.steps(), &sides, &row);
        let claims: Vec<_> = Kernel::available().into_iter().map(claim).collect();
        assert!(claims.iter().all(|claim| *claim == claims[0]), "{program:?} on {sides:?}: {claims:?}");
    }
}

#[test]
fn random_programs_are_enclosed() {
    let mut sampler = Sampler::new(4);
    let mut shares = 0.0;
    for round in 0..900 {
        let axes = round % 11;
        let program = sampler.program(axes, 2 + round % 13);
        let count = program.steps().len();
        let mut outputs = vec![count - 1, sampler.below(count), sampler.below(count)];
        if round % 4 == 0 {
            outputs.extend(0..axes);
        }
        shares += check(&mut sampler, &program, &outputs, axes, 2);
    }
    assert!(shares > 400.0, "{shares}");
}

#[test]
fn a_claim_needs_the_whole_box_in_the_domain() {
    let mut sampler = Sampler::new(5);
    let unary = UnaryOp::ALL.iter().map(|&op| Step::Unary(op, 0));
    for step in unary.chain([BinaryOp::Div, BinaryOp::Atan2, BinaryOp::Pow].map(|op| Step::Binary(op, 0, 1)))
    {
        let program = Program::new(vec![Step::Variable(0), Step::Variable(1), step], 0);
        for kernel in Kernel::available() {
            for _ in 0..150 {
                let sides = [sampler.side(), sampler.side()];
                let claimed = Claim::last(kernel, program.steps(), &sides, &[]).is_some();
                assert!(!claimed || evaluate(&program, &sides, &[])[2].defined, "{step:?} on {sides:?}");
            }
        }
    }
}

#[test]
fn no_operation_hides_an_undefined_operand() {
    let sides = [Interval::new(-1.0, 2.0), Interval::new(0.25, 0.5)];
    let start = [Step::Variable(0), Step::Variable(1), Step::Constant(Interval::ZERO)];
    let sources = [Step::Unary(UnaryOp::Sqrt, 0), Step::Constant(Interval::EMPTY), Step::Column(0)];
    let mut uses: Vec<Step> = UnaryOp::ALL.iter().map(|&op| Step::Unary(op, 3)).collect();
    for &op in BinaryOp::ALL {
        uses.extend([Step::Binary(op, 3, 1), Step::Binary(op, 3, 2)]);
        if !matches!(op, BinaryOp::IfPositive | BinaryOp::IfNotPositive) {
            uses.extend([Step::Binary(op, 1, 3), Step::Binary(op, 2, 3)]);
        }
    }
    for kernel in Kernel::available() {
        for source in sources {
            let claim = |last| {
                Claim::last(kernel, &[&start[..], &[source, last]].concat(), &sides, &[Interval::EMPTY])
            };
            for &step in &uses {
                assert!(claim(step).is_none(), "{step:?} of {source:?}");
            }
            assert!(claim(Step::Binary(BinaryOp::IfPositive, 1, 3)).is_none());
            assert!(claim(Step::Binary(BinaryOp::IfNotPositive, 1, 3)).unwrap().error < 1e-200);
        }
    }
}

#[test]
fn a_huge_program_claims_nothing() {
    let mut steps = vec![Step::Variable(0)];
    for axis in 1..3000 {
        steps.extend([Step::Variable(axis), Step::Binary(BinaryOp::Add, 2 * axis - 2, 2 * axis - 1)]);
    }
    let sides = vec![Interval::new(0.0, 1.0); 3000];
    assert!(Claim::last(Kernel::detect(), &steps, &sides, &[]).is_none());
    assert_eq!(Claim::last(Kernel::detect(), &steps[..199], &sides, &[]).unwrap().slopes.len(), 100);
}

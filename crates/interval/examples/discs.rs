//! Tests one box against several discs at once.

use maxncsp_interval::{BinaryOp, DecimalError, Evaluator, Interval, Kernel, Program, Relation, Step};

fn main() -> Result<(), DecimalError> {
    let discs = [["0", "0", "2.5"], ["1.1", "0.2", "0.4"], ["5", "5", "1"]];
    let table =
        discs.iter().flatten().map(|cell| Interval::from_decimal(cell)).collect::<Result<Vec<_>, _>>()?;

    let steps = vec![
        Step::Variable(0),
        Step::Variable(1),
        Step::Column(0),
        Step::Column(1),
        Step::Binary(BinaryOp::Sub, 0, 2),
        Step::Binary(BinaryOp::Sub, 1, 3),
        Step::Binary(BinaryOp::Hypot, 4, 5),
        Step::Column(2),
    ];
    let (distance, radius) = (6, 7);

    let mut evaluator = Evaluator::new(Kernel::detect(), &Program::new(steps, 3), discs.len());
    evaluator.set_box(&[Interval::new(0.0, 1.0); 2]);
    evaluator.run(&table, &[0, 1, 2], 0);
    let (inside, outside) = evaluator.compare(distance, Relation::Le, radius);

    for (lane, [x, y, radius]) in discs.iter().enumerate() {
        let place = match (inside >> lane & 1, outside >> lane & 1) {
            (1, _) => "inside",
            (_, 1) => "outside",
            _ => "across",
        };
        println!("The unit square is {place} the disc of radius {radius} at ({x}, {y}).");
    }
    Ok(())
}

//! Finds the terms of squared distances, whose cheap steps cost less than their trips through memory.

use crate::{BinaryOp, Program, Step, UnaryOp};

/// `(a - b)²`, plus the addend if there is one. Of `a` and `b`, only `b` depends on the row.
#[derive(Clone, Copy)]
pub(super) struct Square {
    pub a: usize,
    pub b: usize,
    pub addend: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Fusion {
    Alone,
    /// Its one reader computes it, and does not store it.
    Absorbed,
    Square(Square),
}

/// What becomes of each step.
pub(super) fn fuse(program: &Program) -> Vec<Fusion> {
    let steps = program.steps();
    let mut readers = vec![0_usize; steps.len()];
    for step in steps {
        match *step {
            Step::Unary(_, a) => readers[a] += 1,
            Step::Binary(_, a, b) => [a, b].into_iter().for_each(|operand| readers[operand] += 1),
            Step::Variable(_) | Step::Constant(_) | Step::Column(_) => {}
        }
    }
    let can_go = |slot: usize| readers[slot] == 1 && program.is_per_row(slot);
    let mut fusions = vec![Fusion::Alone; steps.len()];
    for (slot, &step) in steps.iter().enumerate() {
        let found = match step {
            Step::Unary(UnaryOp::Sqr, inner) => match steps[inner] {
                Step::Binary(BinaryOp::Sub, a, b) if can_go(inner) => {
                    let (a, b) = if program.is_per_row(a) { (b, a) } else { (a, b) };
                    (!program.is_per_row(a)).then_some((inner, Square { a, b, addend: None }))
                }
                _ => None,
            },
            Step::Binary(BinaryOp::Add, left, right) => {
                [(right, left), (left, right)].into_iter().find_map(|(inner, other)| match fusions[inner] {
                    Fusion::Square(square) if can_go(inner) && square.addend.is_none() => {
                        Some((inner, Square { addend: Some(other), ..square }))
                    }
                    _ => None,
                })
            }
            _ => None,
        };
        if let Some((inner, square)) = found {
            (fusions[inner], fusions[slot]) = (Fusion::Absorbed, Fusion::Square(square));
        }
    }
    fusions
}

//! The inequalities that a constraint needs, in the variables or in their logarithms.

use std::collections::BTreeMap;

use maxncsp_interval::{BinaryOp, Interval, Step, UnaryOp};
use maxncsp_model::internal::{Band, Logic, Tape};

use super::{Expressions, Sum, Term};

/// Multiples of variables and convex terms that add up to `most` or less.
pub(in crate::relax) struct Side {
    pub linear: BTreeMap<u32, Interval>,
    pub terms: Vec<Term>,
    pub most: f64,
}

/// `None` stands for a part that is not proved convex, or is an `or`. `domain` is in the coordinates asked for.
pub(in crate::relax) fn sides(
    tape: &Tape,
    constraint: u32,
    domain: &[Interval],
    is_logarithmic: bool,
) -> Vec<Option<Side>> {
    let (steps, place) = if is_logarithmic {
        exponentiated(tape.program().steps())
    } else {
        (tape.program().steps().to_vec(), 0)
    };
    let Some(mut expressions) = Expressions::new(&steps, tape.row(constraint), domain) else {
        return vec![None];
    };
    let parts = match tape.logic() {
        Logic::All(parts) => &parts[..],
        whole => std::slice::from_ref(whole),
    };
    let mut sides = Vec::new();
    for part in parts {
        let Logic::Band(band) = part else {
            sides.push(None);
            continue;
        };
        let Band { value, low, high, .. } = tape.bands()[*band];
        for (edge, sign) in [(low, -Interval::ONE), (high, Interval::ONE)] {
            sides.extend(edge.map(|edge| {
                let mut sum = expressions.sum(place + value, sign);
                sum.constant -= sign * expressions.constant(place + edge.slot)?;
                if is_logarithmic {
                    sum = divided(&mut expressions, sum, domain)?;
                }
                let terms = expressions.convex_terms(&mut sum, domain)?;
                Some(Side { linear: sum.linear, terms, most: -sum.constant.lo() })
            }));
        }
    }
    sides
}

/// The steps with `exp(y)` for each variable, and how many slots further on they now are.
fn exponentiated(program: &[Step]) -> (Vec<Step>, usize) {
    let mut steps = Vec::from_iter(program.iter().copied().filter(|step| matches!(step, Step::Variable(_))));
    let (shift, mut variables) = (steps.len(), 0..);
    steps.extend(program.iter().map(|&step| match step {
        Step::Variable(_) => Step::Unary(UnaryOp::Exp, variables.next().unwrap_or(0)),
        Step::Unary(op, a) => Step::Unary(op, a + shift),
        Step::Binary(op, a, b) => Step::Binary(op, a + shift, b + shift),
        constant => constant,
    }));
    (steps, shift)
}

/// A sum that is to be 0 or less, divided by the first monomial that it subtracts, if any. That one is positive.
fn divided(expressions: &mut Expressions, sum: Sum, domain: &[Interval]) -> Option<Sum> {
    let is_divisor =
        |&(slot, factor): &(usize, Interval)| factor.hi() < 0.0 && expressions.shapes[slot].is_log_concave;
    let Some(place) = sum.curved.iter().position(is_divisor) else { return Some(sum) };
    let Sum { constant, linear, mut curved } = sum;
    let (divisor, factor) = curved.remove(place);
    if constant != Interval::ZERO {
        curved.push((expressions.push(Step::Constant(Interval::ONE), domain)?, constant));
    }
    for (slot, _) in &mut curved {
        *slot = expressions.push(Step::Binary(BinaryOp::Div, *slot, divisor), domain)?;
    }
    linear.is_empty().then_some(Sum { constant: factor, linear, curved })
}

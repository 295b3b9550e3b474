//! Tells whether the residuals of a fit are linear in some of its variables.

use maxncsp_interval::{BinaryOp, UnaryOp, internal::ClosedStep};

use super::{Band, Compiled, Tape};

impl Compiled {
    /// Whether those of all soft constraints are linear in the chosen axes, whatever they are in the others.
    #[doc(hidden)]
    #[must_use]
    pub fn has_linear_residuals(&self, is_chosen: &dyn Fn(usize) -> bool) -> bool {
        self.tapes.iter().all(|tape| self.is_hard(tape.constraints().start) || is_linear(tape, is_chosen))
    }
}

/// Whether the value of each band, or each component of its length, is linear in the chosen axes.
fn is_linear(tape: &Tape, is_chosen: &dyn Fn(usize) -> bool) -> bool {
    const CURVED: u32 = 2;
    let mut degrees = Vec::new();
    for step in tape.program().steps() {
        degrees.push(match step.closed() {
            ClosedStep::Variable(axis) => u32::from(is_chosen(axis)),
            ClosedStep::Constant(_) | ClosedStep::Column(_) => 0,
            ClosedStep::Unary(UnaryOp::Neg, a) => degrees[a],
            ClosedStep::Binary(BinaryOp::Add | BinaryOp::Sub, a, b) => degrees[a].max(degrees[b]),
            ClosedStep::Binary(BinaryOp::Mul, a, b) => CURVED.min(degrees[a] + degrees[b]),
            ClosedStep::Binary(BinaryOp::Div, a, b) if degrees[b] == 0 => degrees[a],
            ClosedStep::Unary(_, a) => CURVED * degrees[a].min(1),
            ClosedStep::Binary(_, a, b) => CURVED * degrees[a].max(degrees[b]).min(1),
        });
    }
    let residuals = |band: &Band| tape.norm(band).map_or(vec![band.value], |norm| norm.components);
    tape.bands().iter().flat_map(residuals).all(|slot| degrees[slot] < CURVED)
}

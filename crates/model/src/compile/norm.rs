//! Recognises a bound on the length of a vector, however it is written.

use maxncsp_interval::{BinaryOp, Interval, Step, UnaryOp};

use super::tape::{Band, Tape};

/// A band that holds only where the vector of these slots is no longer than its reach.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Norm {
    pub components: Vec<usize>,
    pub reach: Reach,
}

/// The slot that bounds a length. It may use variables.
#[derive(Clone, Copy, Debug)]
pub enum Reach {
    /// The bound itself.
    Length(usize),
    /// Its square.
    Square(usize),
}

/// A longer sum is no residual of a fit, and would take the recursion too deep.
const MOST_COMPONENTS: usize = 8;

impl Tape {
    /// `None` if the band is of another kind.
    #[must_use]
    pub fn norm(&self, band: &Band) -> Option<Norm> {
        let (steps, high) = (self.program().steps(), band.high.filter(|_| band.low.is_none())?.slot);
        let (value, bound) = match steps[band.value] {
            Step::Binary(BinaryOp::Sub, value, bound) if steps[high] == Step::Constant(Interval::ZERO) => {
                (value, bound)
            }
            _ => (band.value, high),
        };
        let mut components = Vec::new();
        if squares(steps, value, 0, &mut components) {
            return Some(Norm { components, reach: Reach::Square(bound) });
        }
        components.clear();
        length(steps, value, 0, &mut components);
        (components != [value]).then_some(Norm { components, reach: Reach::Length(bound) })
    }

    /// The slots of `r` and `t`, if the band is `abs(r) - t <= 0`.
    #[inline]
    #[must_use]
    pub fn strip(&self, band: &Band) -> Option<(usize, usize)> {
        let (steps, high) = (self.program().steps(), band.high.filter(|_| band.low.is_none())?.slot);
        let Step::Binary(BinaryOp::Sub, size, reach) = steps[band.value] else { return None };
        let Step::Unary(UnaryOp::Abs, residual) = steps[size] else { return None };
        (steps[high] == Step::Constant(Interval::ZERO)).then_some((residual, reach))
    }

    /// The slots of a vector whose length is this slot. It is the only one unless the slot is a length.
    pub(super) fn components(&self, slot: usize) -> Vec<usize> {
        let mut components = Vec::new();
        length(self.program().steps(), slot, 0, &mut components);
        components
    }
}

/// Adds slots whose squares sum to that of `slot`.
fn length(steps: &[Step], slot: usize, depth: usize, components: &mut Vec<usize>) {
    let before = components.len();
    match steps[slot] {
        _ if depth.max(before) >= MOST_COMPONENTS => components.push(slot),
        Step::Unary(UnaryOp::Abs, a) => length(steps, a, depth + 1, components),
        Step::Binary(BinaryOp::Hypot, a, b) => {
            [a, b].into_iter().for_each(|part| length(steps, part, depth + 1, components))
        }
        Step::Unary(UnaryOp::Sqrt, sum) if squares(steps, sum, depth + 1, components) => {}
        _ => {
            components.truncate(before);
            components.push(slot);
        }
    }
}

/// Adds slots whose squares sum to `slot`. False if it is no sum of squares.
fn squares(steps: &[Step], slot: usize, depth: usize, components: &mut Vec<usize>) -> bool {
    match steps[slot] {
        _ if depth.max(components.len()) >= MOST_COMPONENTS => false,
        Step::Unary(UnaryOp::Sqr, a) => {
            length(steps, a, depth + 1, components);
            true
        }
        Step::Binary(BinaryOp::Add, a, b) => {
            [a, b].into_iter().all(|part| squares(steps, part, depth + 1, components))
        }
        _ => false,
    }
}

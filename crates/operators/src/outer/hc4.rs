//! Hull consistency, by one forward and one backward sweep of a tape.

use maxncsp_interval::{BinaryOp, Enclosure, Interval, Step, Verdict, with_default_float_mode};
use maxncsp_model::{
    Compiled,
    internal::{Band, Logic, Tape},
};

use super::Oco;

/// HC4-revise: evaluates the constraint, then projects its bounds back on the variables.
///
/// It is cheap, and tightest where each variable occurs once. The parts of an `or` are contracted apart
/// and joined by their hull. It keeps its buffers between calls.
#[derive(Clone)]
pub struct Hc4Revise<'a> {
    model: &'a Compiled,
    forward: Vec<Enclosure>,
    /// What each pending slot has been narrowed to.
    narrowed: Vec<Interval>,
    /// One bit for each slot that the backward sweep has yet to visit.
    pending: Vec<u64>,
    /// A stack of boxes over the tape's axes, two for each `or` that is open.
    saved: Vec<Interval>,
}

impl<'a> Hc4Revise<'a> {
    /// The operator for the constraints of `model`.
    #[must_use]
    pub fn new(model: &'a Compiled) -> Self {
        Self { model, forward: Vec::new(), narrowed: Vec::new(), pending: Vec::new(), saved: Vec::new() }
    }

    fn narrow(&mut self, tape: &Tape, logic: &Logic, region: &mut [Interval]) -> bool {
        let parts = match logic {
            Logic::Any(parts) => return self.narrow_to_any(tape, parts, region),
            Logic::All(parts) => parts,
            Logic::Band(_) => std::slice::from_ref(logic),
        };
        self.pending.fill(0);
        let band =
            |part: &Logic| if let Logic::Band(index) = part { Some(tape.bands()[*index]) } else { None };
        parts.iter().filter_map(band).all(|band| self.impose(band))
            && self.sweep_backward(tape, region)
            && parts.iter().filter(|part| band(part).is_none()).all(|part| self.narrow(tape, part, region))
    }

    fn narrow_to_any(&mut self, tape: &Tape, parts: &[Logic], region: &mut [Interval]) -> bool {
        let axes = tape.axes();
        let (start, hull) = (self.saved.len(), self.saved.len() + axes.len());
        self.saved.extend(axes.iter().map(|&axis| region[axis]));
        self.saved.resize(hull + axes.len(), Interval::EMPTY);
        let mut possible = false;
        for part in parts {
            let kept = self.narrow(tape, part, region);
            possible |= kept;
            for (index, &axis) in axes.iter().enumerate() {
                if kept {
                    self.saved[hull + index] = self.saved[hull + index].hull(region[axis]);
                }
                region[axis] = self.saved[start + index];
            }
        }
        if possible {
            axes.iter().zip(&self.saved[hull..]).for_each(|(&axis, &side)| region[axis] = side);
        }
        self.saved.truncate(start);
        possible
    }

    fn impose(&mut self, band: Band) -> bool {
        let value = self.forward[band.value];
        // A strict bound can fail on a value that the closed range below would keep.
        if band
            .comparisons()
            .any(|(relation, bound)| relation.verdict(value, self.forward[bound]) == Verdict::HoldsNowhere)
        {
            return false;
        }
        let low = band.low.map_or(f64::NEG_INFINITY, |edge| self.forward[edge.slot].value.lo());
        let high = band.high.map_or(f64::INFINITY, |edge| self.forward[edge.slot].value.hi());
        self.require(band.value, Interval::new(low, high))
    }

    #[inline]
    fn value(&self, slot: usize) -> Interval {
        if self.pending[slot / 64] >> (slot % 64) & 1 == 1 {
            self.narrowed[slot]
        } else {
            self.forward[slot].value
        }
    }

    /// Notes that `slot` must be defined and within `range`; `false` if it cannot be.
    #[inline]
    fn require(&mut self, slot: usize, range: Interval) -> bool {
        let (narrowed, forward) = (self.value(slot).intersect(range), self.forward[slot]);
        if narrowed != forward.value || !forward.defined {
            self.narrowed[slot] = narrowed;
            self.pending[slot / 64] |= 1 << (slot % 64);
        }
        !narrowed.is_empty()
    }

    fn sweep_backward(&mut self, tape: &Tape, region: &mut [Interval]) -> bool {
        for word in (0..self.pending.len()).rev() {
            while let Some(bit) = self.pending[word].checked_ilog2() {
                self.pending[word] ^= 1 << bit;
                let slot = word * 64 + bit as usize;
                if !self.project(tape.program().steps()[slot], self.narrowed[slot], region) {
                    return false;
                }
            }
        }
        true
    }

    #[inline]
    fn project(&mut self, step: Step, result: Interval, region: &mut [Interval]) -> bool {
        match step {
            Step::Variable(axis) => {
                region[axis] = region[axis].intersect(result);
                !region[axis].is_empty()
            }
            Step::Unary(op, a) => self.require(a, op.backward(result, self.value(a))),
            Step::Binary(op, a, b) => {
                let (left, right) = op.backward(result, self.value(a), self.value(b));
                // A branch that may not be taken need not even be defined.
                let right_is_read = match op {
                    BinaryOp::IfPositive => left.lo() > 0.0 || !result.contains(0.0),
                    BinaryOp::IfNotPositive => left.hi() <= 0.0 || !result.contains(0.0),
                    _ => true,
                };
                self.require(a, left) && (!right_is_read || self.require(b, right))
            }
            _ => true,
        }
    }
}

impl Oco for Hc4Revise<'_> {
    fn model(&self) -> &Compiled {
        self.model
    }

    fn contract(&mut self, constraint: u32, region: &mut [Interval]) -> bool {
        with_default_float_mode(|| {
            let tape = &self.model.tapes()[self.model.tape_of(constraint)];
            tape.evaluate(constraint, region, &mut self.forward);
            self.narrowed.resize(self.forward.len(), Interval::ENTIRE);
            self.pending.resize(self.forward.len().div_ceil(64), 0);
            self.narrow(tape, tape.logic(), region)
        })
    }
}

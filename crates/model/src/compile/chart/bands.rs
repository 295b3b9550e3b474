//! Rewrites a tape's bands in the forms that are easiest to bound.

use maxncsp_interval::{BinaryOp, Interval, Step, UnaryOp};

use super::{
    form::{Form, Graph, enclose, fold, number},
    rewriter::{Rewriter, SAMPLED_ROWS},
};
use crate::compile::{
    Band, Edge, Logic, Norm, Reach,
    lower::{Fixed, Op},
};

/// A denominator is sought this many operations deep.
const MOST_DEPTH: usize = 8;
/// In fewer variables, a sum of squares is refuted as soon as its length is.
const FEWEST_AXES_FOR_LENGTHS: usize = 3;

/// A band holds only where the vector of these slots, less `middle` in each, is no longer than `reach`.
pub(super) struct Tolerance {
    pub components: Vec<usize>,
    pub middle: Fixed,
    pub reach: Fixed,
    /// Whether the band is on the square of that length.
    pub is_square: bool,
}

impl Rewriter<'_> {
    /// Bands on the graph's slots, each of which holds wherever the tape's own does; or one for both of two.
    pub fn bands(&mut self, region: &[Interval], graph: &mut Graph) -> Vec<Band> {
        if let Some(band) = self.joined(graph) {
            return vec![band];
        }
        let tape = self.tape;
        let rewrite = |band: &Band| {
            self.simplified(band, region, graph).unwrap_or_else(|| {
                let mut edge = |edge: Edge| Edge { slot: self.sum(edge.slot, graph), ..edge };
                let (low, high) = (band.low.map(&mut edge), band.high.map(&mut edge));
                let value = match (tape.norm(band), tape.program().steps()[band.value]) {
                    // A length less its reach stays in that form, by which it is recognised.
                    (Some(_), Step::Binary(BinaryOp::Sub, length, reach)) => {
                        let operands = (self.sum(length, graph), self.sum(reach, graph));
                        graph.push(Op::Binary(BinaryOp::Sub, operands.0, operands.1))
                    }
                    _ => self.sum(band.value, graph),
                };
                Band { value, low, high }
            })
        };
        tape.bands().iter().map(rewrite).collect()
    }

    /// A chain such as `r - t <= f <= r + t` as one bound on its residual, if what differs from row to row cancels
    /// in the tolerance. Only then do the heuristics and the balls see that there is one.
    fn joined(&mut self, graph: &mut Graph) -> Option<Band> {
        let (&[first, second], Logic::All(parts)) = (self.tape.bands(), self.tape.logic()) else {
            return None;
        };
        let excess = |band: Band| match (band.low, band.high) {
            (None, Some(high)) => Some(self.form(band.value).plus(-1.0, self.form(high.slot))),
            (Some(low), None) => Some(self.form(low.slot).plus(-1.0, self.form(band.value))),
            _ => None,
        };
        let (first, second) = (excess(first)?.times(&number(0.5)), excess(second)?.times(&number(0.5)));
        let (residual, reach) = (first.plus(-1.0, &second), first.plus(1.0, &second).times(&number(-1.0)));
        (parts[..] == [Logic::Band(0), Logic::Band(1)]
            && graph.is_shared(&reach)
            && !graph.is_shared(&residual))
        .then_some(())?;
        let value = graph.sum(&residual);
        self.linear_parts.push((value, residual));
        self.has_simplified = true;
        let Some(reach) = reach.as_fixed() else {
            let reach = graph.sum(&reach);
            return Some(graph.strip(value, reach));
        };
        let mut edge = |sign: f64| {
            Some(Edge { slot: graph.sum(&Form::fixed(reach.clone()).times(&number(sign))), strict: false })
        };
        Some(Band { value, low: edge(-1.0), high: edge(1.0) })
    }

    /// `None` unless the band has a fixed tolerance.
    pub fn tolerance(&self, band: &Band) -> Option<Tolerance> {
        let fixed = |slot: usize| self.form(slot).as_fixed();
        let (components, middle, reach, is_square) = match self.tape.norm(band) {
            Some(Norm { components, reach: Reach::Length(slot) }) => {
                (components, number(0.0), fixed(slot)?.clone(), false)
            }
            Some(Norm { components, reach: Reach::Square(slot) }) => {
                let square = fixed(slot)?;
                (
                    components,
                    number(0.0),
                    Fixed::fold(square.rows(), |row| UnaryOp::Sqrt.apply(square.at(row).into()))?,
                    true,
                )
            }
            None => {
                let (low, high) = (fixed(band.low?.slot)?, fixed(band.high?.slot)?);
                let half = |op| fold(BinaryOp::Mul, &fold(op, high, low)?, &number(0.5));
                (vec![band.value], half(BinaryOp::Add)?, half(BinaryOp::Sub)?, false)
            }
        };
        Some(Tolerance { components, middle, reach, is_square })
    }

    /// The band as a bound on a length, if that clears a denominator or undoes a square. Affine arithmetic says nothing
    /// near a pole, and refutes a sum of squares only on boxes half as wide.
    fn simplified(&mut self, band: &Band, region: &[Interval], graph: &mut Graph) -> Option<Band> {
        let Tolerance { components, middle, reach, is_square } = self.tolerance(band)?;
        let cleared = self.denominator(components[0]).and_then(|denominator| {
            let cleared = components
                .iter()
                .map(|&slot| self.times(slot, denominator, 0))
                .collect::<Option<Vec<Form>>>()?;
            let shift = self.form(denominator).times(&middle);
            Some((cleared.iter().map(|form| form.plus(-1.0, &shift)).collect::<Vec<_>>(), denominator))
        });
        let has_pole = cleared.as_ref().is_some_and(|&(_, denominator)| self.may_vanish(denominator, region));
        let (sums, denominator): (Vec<usize>, _) = match cleared {
            Some((forms, denominator)) => {
                let sums: Vec<usize> = forms.iter().map(|form| graph.sum(form)).collect();
                self.linear_parts.extend(sums.iter().copied().zip(forms));
                (sums, Some(self.sum(denominator, graph)))
            }
            None if is_square => (components.iter().map(|&slot| self.sum(slot, graph)).collect(), None),
            None => return None,
        };
        self.has_simplified |= has_pole || (is_square && region.len() >= FEWEST_AXES_FOR_LENGTHS);
        let first = if sums.len() == 1 { graph.push(Op::Unary(UnaryOp::Abs, sums[0])) } else { sums[0] };
        let length =
            sums[1..].iter().fold(first, |length, &sum| graph.push(Op::Binary(BinaryOp::Hypot, length, sum)));
        let (mut value, mut bound) = (length, graph.fixed(&reach));
        if let Some(denominator) = denominator {
            let size = graph.push(Op::Unary(UnaryOp::Abs, denominator));
            let reach = graph.push(Op::Binary(BinaryOp::Mul, size, bound));
            (value, bound) =
                (graph.push(Op::Binary(BinaryOp::Sub, length, reach)), graph.fixed(&number(0.0)));
        }
        Some(Band { value, low: None, high: Some(Edge { slot: bound, strict: false }) })
    }

    /// The denominator of a term of `slot`.
    fn denominator(&self, slot: usize) -> Option<usize> {
        let (steps, mut waiting) = (self.tape.program().steps(), vec![(slot, 0)]);
        loop {
            let (slot, depth) = waiting.pop()?;
            match (steps[slot], self.scaling(steps[slot])) {
                _ if depth == MOST_DEPTH => {}
                (Step::Unary(UnaryOp::Neg, a), _) | (_, Some((a, _))) => waiting.push((a, depth + 1)),
                (Step::Binary(BinaryOp::Add | BinaryOp::Sub, a, b), _) => {
                    waiting.extend([(a, depth + 1), (b, depth + 1)])
                }
                (Step::Binary(BinaryOp::Div, _, denominator), _) => return Some(denominator),
                _ => {}
            }
        }
    }

    /// Whether a slot can be 0 on `region` in some rows.
    fn may_vanish(&self, slot: usize, region: &[Interval]) -> bool {
        let steps = &self.tape.program().steps()[..=slot];
        let mut rows = self.tape.constraints().step_by(self.tape.constraints().len().div_ceil(SAMPLED_ROWS));
        rows.any(|id| enclose(steps, region, self.tape.row(id))[slot].value.contains(0.0))
    }

    /// The product of two slots with no division in it, if each term of the first is fixed or over the second.
    fn times(&self, slot: usize, denominator: usize, depth: usize) -> Option<Form> {
        let (step, times) =
            (self.tape.program().steps()[slot], |slot| self.times(slot, denominator, depth + 1));
        if let Some(fixed) = self.form(slot).as_fixed() {
            return Some(self.form(denominator).times(fixed));
        }
        match (step, self.scaling(step)) {
            _ if depth == MOST_DEPTH => None,
            (_, Some((a, factor))) => Some(times(a)?.times(&factor)),
            (Step::Unary(UnaryOp::Neg, a), _) => Some(times(a)?.times(&number(-1.0))),
            (Step::Binary(BinaryOp::Add, a, b), _) => Some(times(a)?.plus(1.0, &times(b)?)),
            (Step::Binary(BinaryOp::Sub, a, b), _) => Some(times(a)?.plus(-1.0, &times(b)?)),
            (Step::Binary(BinaryOp::Div, a, b), _) if b == denominator => Some(self.form(a).clone()),
            _ => None,
        }
    }
}

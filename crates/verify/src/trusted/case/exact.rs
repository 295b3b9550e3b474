//! Sums of linear constraints in whole numbers, for unbounded variables and for ties.

use maxncsp_interval::Interval;
use maxncsp_model::Fraction;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::{Case, Workspace};

/// An open rule's position, the number of one of its linear rows, and a multiplier that is not negative.
pub(crate) type ExactMultiplier = (usize, usize, BigInt);

impl Case<'_> {
    /// Like [`combine`](Self::combine), with no rounding. The box shrinks on the axis `target` only.
    pub fn combine_exactly(
        &mut self,
        parts: &[ExactMultiplier],
        target: Option<usize>,
        space: &mut Workspace,
    ) -> bool {
        // The sum says that `coefficients · x + constant` is at most 0, or below it.
        let (mut coefficients, mut constant) = (vec![BigInt::zero(); self.sides.len()], BigInt::zero());
        let mut is_strict = false;
        let parts = || parts.iter().filter(|(.., multiplier)| multiplier.is_positive());
        for (index, which, multiplier) in parts() {
            let Some(row) = self.rules.linear_rows(self.open[*index].rule as usize).get(*which) else {
                return false;
            };
            row.terms.iter().for_each(|(axis, coefficient)| coefficients[*axis] += multiplier * coefficient);
            constant += multiplier * &row.constant;
            is_strict |= row.is_strict;
            space.spend(30 * row.terms.len());
        }
        let target = target.filter(|&axis| !coefficients[axis].is_zero());
        let mut least = BigRational::from(constant);
        for (axis, coefficient) in coefficients.iter().enumerate() {
            if !coefficient.is_zero() && Some(axis) != target {
                let Some(end) = self.end(axis, coefficient.is_negative()) else { return false };
                least += end * coefficient;
                space.spend(300);
            }
        }
        let is_conflict = target.is_none() && (least.is_positive() || (least.is_zero() && is_strict));
        if is_conflict {
            self.add_conflict(parts().map(|&(index, ..)| index));
        } else if let Some(axis) =
            target.filter(|_| parts().all(|&(index, ..)| self.requires(&self.open[index])))
        {
            let bound = Fraction::from(-least / &coefficients[axis]).enclosure();
            let beyond = if coefficients[axis].is_positive() {
                Interval::new(f64::NEG_INFINITY, 0.0)
            } else {
                Interval::new(0.0, f64::INFINITY)
            };
            self.restrict(axis, bound + beyond);
        }
        is_conflict
    }

    /// One end of a side, or the domain's own bound where the side was rounded past that.
    fn end(&self, axis: usize, is_upper: bool) -> Option<BigRational> {
        let (side, inner) = (self.sides[axis], self.rules.inner[axis]);
        let end = if is_upper { side.hi() } else { side.lo() };
        let float = BigRational::from_float(end)?;
        if inner.contains(end) {
            return Some(float);
        }
        let bound = self.rules.variables()[axis].bounds()[usize::from(is_upper)].take();
        Some(match bound.as_ref().and_then(|bound| bound.exact()).map(|bound| bound.big().into_owned()) {
            Some(bound) if is_upper => bound.min(float),
            Some(bound) => bound.max(float),
            None => float,
        })
    }
}

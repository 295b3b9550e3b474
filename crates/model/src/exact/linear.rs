//! Linear conditions, with their coefficients as fractions.

use std::collections::BTreeMap;

use maxncsp_interval::{BinaryOp, Relation, Step, UnaryOp};
use num_rational::BigRational;

use super::{Fraction, Value, evaluate};
use crate::{Condition, ConditionKind, Expr, ExprKind, flat::Flat};

/// `Σ coefficient * variable`, compared with a bound.
#[derive(Clone, Debug, PartialEq)]
pub struct LinearComparison {
    /// Each axis with its coefficient, ascending. No coefficient is 0.
    pub terms: Vec<(usize, BigRational)>,
    /// Any but `Ne`.
    pub relation: Relation,
    /// The right side.
    pub bound: BigRational,
}

impl Condition {
    /// Linear comparisons that all hold exactly where one row of this does. `None` if it has an `or`, a `!=`,
    /// a curved term, or a constant that is not known as a fraction. `abs(a) <= b` gives two comparisons.
    #[doc(hidden)]
    #[must_use]
    pub fn linear_comparisons(&self, row: usize) -> Option<Vec<LinearComparison>> {
        let mut found = Vec::new();
        self.gather(false, row, &mut found).map(|()| found)
    }

    fn gather(&self, negated: bool, row: usize, found: &mut Vec<LinearComparison>) -> Option<()> {
        let (needs_all, parts) = match self.kind() {
            ConditionKind::Compare(left, relation, right) => {
                let relation = if negated { relation.negated() } else { *relation };
                return compare(left, relation, right, row, found);
            }
            ConditionKind::Not(part) => return part.gather(!negated, row, found),
            ConditionKind::All(parts) => (!negated, parts),
            ConditionKind::Any(parts) => (negated, parts),
        };
        match parts.len() {
            0 if !needs_all => compare(&0.0.into(), Relation::Ge, &1.0.into(), row, found),
            2.. if !needs_all => None,
            _ => parts.iter().try_for_each(|part| part.gather(negated, row, found)),
        }
    }
}

fn compare(
    left: &Expr,
    relation: Relation,
    right: &Expr,
    row: usize,
    found: &mut Vec<LinearComparison>,
) -> Option<()> {
    match (left.kind(), relation, right.kind()) {
        (_, Relation::Ne, _) => return None,
        (ExprKind::Unary(UnaryOp::Abs, inner), Relation::Le | Relation::Lt, _) if inner.has_variables() => {
            found.push(difference(inner, relation, right, row)?);
            found.push(difference(inner, relation.mirrored(), &-right, row)?);
        }
        (_, Relation::Ge | Relation::Gt, ExprKind::Unary(UnaryOp::Abs, inner)) if inner.has_variables() => {
            return compare(right, relation.mirrored(), left, row, found);
        }
        _ => found.push(difference(left, relation, right, row)?),
    }
    Some(())
}

/// Passes each step's multiple in `left - right` on to its operands, so a long sum takes linear time.
fn difference(left: &Expr, relation: Relation, right: &Expr, row: usize) -> Option<LinearComparison> {
    let (flat, sources) = Flat::with_sources([left, right]);
    let values = evaluate(&flat, &sources, row, |_| None);
    let constant = |slot: usize| values[slot].as_ref().and_then(Value::exact);
    let one = Fraction::whole(1);
    let (mut multiples, mut terms, mut bound) = (BTreeMap::new(), BTreeMap::new(), Fraction::whole(0));
    add(&mut multiples, flat.roots()[0], one.clone())?;
    add(&mut multiples, flat.roots()[1], one.neg()?)?;
    while let Some((slot, multiple)) = multiples.pop_last() {
        let mut pass = |operand, multiple| add(&mut multiples, operand, multiple);
        match flat.steps()[slot] {
            _ if values[slot].is_some() => bound = bound.add(&multiple.mul(constant(slot)?)?.neg()?)?,
            Step::Variable(axis) => add(&mut terms, axis, multiple)?,
            Step::Unary(UnaryOp::Neg, a) => pass(a, multiple.neg()?)?,
            Step::Binary(BinaryOp::Add, a, b) => pass(a, multiple.clone()).and(pass(b, multiple))?,
            Step::Binary(BinaryOp::Sub, a, b) => pass(b, multiple.neg()?).and(pass(a, multiple))?,
            Step::Binary(BinaryOp::Mul, a, b) if values[a].is_some() => pass(b, multiple.mul(constant(a)?)?)?,
            Step::Binary(BinaryOp::Mul, a, b) => pass(a, multiple.mul(constant(b)?)?)?,
            Step::Binary(BinaryOp::Div, a, b) => pass(a, multiple.mul(&constant(b)?.recip()?)?)?,
            Step::Binary(BinaryOp::PowConst, a, b) if constant(b) == Some(&one) => pass(a, multiple)?,
            _ => return None,
        }
    }
    let terms = terms.into_iter().filter(|(_, coefficient)| coefficient.sign().is_ne());
    let terms = terms.map(|(axis, coefficient)| (axis, coefficient.big().into_owned())).collect();
    Some(LinearComparison { terms, relation, bound: bound.big().into_owned() })
}

fn add(sums: &mut BTreeMap<usize, Fraction>, key: usize, amount: Fraction) -> Option<()> {
    let sum = match sums.get(&key) {
        Some(sum) => sum.add(&amount)?,
        None => amount,
    };
    sums.insert(key, sum);
    Some(())
}

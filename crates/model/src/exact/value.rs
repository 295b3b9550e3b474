//! The value of a constant expression: an exact fraction while one lasts, then an interval.

use std::cmp::Ordering;

use maxncsp_interval::{BinaryOp, Enclosure, Interval, Relation, UnaryOp, Verdict};

use super::Fraction;

#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Value {
    Exact(Fraction),
    Enclosed(Enclosure),
}

use Value::{Enclosed, Exact};

#[allow(missing_docs)]
impl Value {
    pub const fn whole(value: i64) -> Self {
        Exact(Fraction::whole(value))
    }

    /// The value of well-formed text such as `-77.6e3`.
    pub fn from_decimal(text: &str) -> Self {
        Fraction::from_decimal(text).map_or_else(|| Self::enclosing(text), Exact)
    }

    pub fn enclosing(decimal: &str) -> Self {
        Enclosed(Interval::from_decimal(decimal).unwrap_or(Interval::ENTIRE).into())
    }

    /// An enclosure that has closed on one float is exact again.
    pub fn from_enclosure(enclosure: Enclosure) -> Self {
        let point = (enclosure.defined && enclosure.value.is_point()).then(|| enclosure.value.lo());
        point.and_then(Fraction::from_float).map_or(Enclosed(enclosure), Exact)
    }

    pub fn exact(&self) -> Option<&Fraction> {
        match self {
            Exact(value) => Some(value),
            Enclosed(_) => None,
        }
    }

    pub fn enclosure(&self) -> Enclosure {
        match self {
            Exact(value) => value.enclosure().into(),
            Enclosed(enclosure) => *enclosure,
        }
    }

    /// Whether it is proved to be a real number.
    pub fn is_defined(&self) -> bool {
        matches!(self, Exact(_) | Enclosed(Enclosure { defined: true, .. }))
    }

    /// Whether it is proved not to be one.
    pub fn is_undefined(&self) -> bool {
        matches!(self, Enclosed(enclosure) if enclosure.value.is_empty())
    }

    /// What computing it cost, in operations on machine words.
    pub fn cost(&self) -> usize {
        match self {
            Exact(value) => (1 + value.bits() / 2 + (value.bits() / 64).pow(2)) as usize,
            Enclosed(_) => 4,
        }
    }

    pub fn unary(op: UnaryOp, x: &Self) -> Self {
        let exact = x.exact().and_then(|x| exact_unary(op, x));
        exact.map_or_else(|| Self::from_enclosure(op.apply(x.enclosure())), Exact)
    }

    pub fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        let exact = a.exact().zip(b.exact()).and_then(|(a, b)| exact_binary(op, a, b));
        exact.map_or_else(|| Self::from_enclosure(op.apply(a.enclosure(), b.enclosure())), Exact)
    }

    /// `then` where `test <= 0`, and `otherwise` elsewhere.
    pub fn chi(test: &Self, then: &Self, otherwise: &Self) -> Self {
        match test.exact().map(Fraction::sign) {
            Some(Ordering::Greater) => otherwise.clone(),
            Some(_) => then.clone(),
            None => Self::binary(
                BinaryOp::Add,
                &Self::binary(BinaryOp::IfNotPositive, test, then),
                &Self::binary(BinaryOp::IfPositive, test, otherwise),
            ),
        }
    }

    pub fn compare(&self, relation: Relation, other: &Self) -> Verdict {
        match (self, other) {
            (Exact(a), Exact(b)) => verdict(holds(relation, a.compare(b))),
            _ => relation.verdict(self.enclosure(), other.enclosure()),
        }
    }

    pub fn is_surely(&self, relation: Relation, other: &Self) -> bool {
        self.compare(relation, other) == Verdict::HoldsEverywhere
    }
}

/// The verdict on a comparison that is decided.
pub fn verdict(holds: bool) -> Verdict {
    if holds { Verdict::HoldsEverywhere } else { Verdict::HoldsNowhere }
}

/// Whether two numbers in this order stand in the relation.
pub fn holds(relation: Relation, order: Ordering) -> bool {
    match relation {
        Relation::Lt => order.is_lt(),
        Relation::Le => order.is_le(),
        Relation::Gt => order.is_gt(),
        Relation::Ge => order.is_ge(),
        Relation::Eq => order.is_eq(),
        Relation::Ne => order.is_ne(),
    }
}

fn exact_unary(op: UnaryOp, x: &Fraction) -> Option<Fraction> {
    let is = |value| x.compare(&Fraction::whole(value)).is_eq();
    match op {
        UnaryOp::Neg => x.neg(),
        UnaryOp::Abs if x.sign().is_lt() => x.neg(),
        UnaryOp::Abs => Some(x.clone()),
        UnaryOp::Sqr => x.mul(x),
        UnaryOp::Sqrt => x.sqrt(),
        UnaryOp::Floor => x.floor(),
        UnaryOp::Ceil => x.neg()?.floor()?.neg(),
        UnaryOp::Sign => Some(Fraction::whole(x.sign() as i64)),
        UnaryOp::Log2 => exact_logarithm(x, 2),
        UnaryOp::Log10 => exact_logarithm(x, 10),
        UnaryOp::Ln | UnaryOp::Acos | UnaryOp::Acosh if is(1) => Some(Fraction::whole(0)),
        UnaryOp::Exp | UnaryOp::Cos | UnaryOp::Cosh if is(0) => Some(Fraction::whole(1)),
        UnaryOp::Atanhccc if is(0) => Fraction::whole(3).pow(-1),
        _ => None,
    }
}

fn exact_logarithm(x: &Fraction, base: u8) -> Option<Fraction> {
    let guess = x.to_f64().log(base.into());
    let whole = Some(guess.round() as i64).filter(|_| (guess - guess.round()).abs() < 1e-9)?;
    Fraction::whole(base.into()).pow(whole)?.compare(x).is_eq().then(|| Fraction::whole(whole))
}

fn exact_binary(op: BinaryOp, a: &Fraction, b: &Fraction) -> Option<Fraction> {
    match op {
        BinaryOp::Add => a.add(b),
        BinaryOp::Sub => a.add(&b.neg()?),
        BinaryOp::Mul => a.mul(b),
        BinaryOp::Div => a.mul(&b.recip()?),
        BinaryOp::Min => Some(if a.compare(b).is_le() { a } else { b }.clone()),
        BinaryOp::Max => Some(if a.compare(b).is_ge() { a } else { b }.clone()),
        BinaryOp::Hypot => a.mul(a)?.add(&b.mul(b)?)?.sqrt(),
        BinaryOp::PowConst if b.is_whole() => a.pow(b.to_i64()?),
        BinaryOp::PowConst => a.sqrt()?.pow(b.add(b)?.to_i64()?),
        _ => None,
    }
}

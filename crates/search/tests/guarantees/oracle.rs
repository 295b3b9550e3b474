//! Decides a claim at a real point with none of the solver's arithmetic: in exact rationals where it
//! can, and elsewhere in the standard library's floats, with a margin of doubt.

use maxncsp_interval::{BinaryOp, Relation, UnaryOp};
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::problem::{Claim, Hundredths, Term};

/// A rational number, with the floats next to it.
#[derive(Clone, Debug)]
pub struct Real {
    pub below: f64,
    pub above: f64,
    hundredths: Option<Hundredths>,
}

impl Real {
    pub fn float(x: f64) -> Self {
        Self { below: x, above: x, hundredths: None }
    }

    /// Some number of the interval.
    pub fn within(side: maxncsp_interval::Interval) -> Self {
        Self { below: side.lo(), above: side.hi(), hundredths: None }
    }

    pub fn decimal(hundredths: Hundredths) -> Self {
        let nearest = f64::from(hundredths) / 100.0;
        let excess = nearest.mul_add(100.0, -f64::from(hundredths));
        let below = if excess > 0.0 { nearest.next_down() } else { nearest };
        let above = if excess < 0.0 { nearest.next_up() } else { nearest };
        Self { below, above, hundredths: Some(hundredths) }
    }

    pub fn is_at_most(&self, other: &Self) -> bool {
        self.above <= other.below || (self.hundredths.is_some() && self.hundredths == other.hundredths)
    }

    fn value(&self, exactly: bool) -> Value {
        match self.hundredths {
            _ if !exactly => Value::Near(self.below, self.above),
            Some(hundredths) => Value::Exact(BigRational::new(hundredths.into(), 100.into())),
            None if self.below < self.above => Value::Near(self.below, self.above),
            None => Value::Exact(BigRational::from_float(self.below).unwrap()),
        }
    }
}

#[derive(Clone)]
enum Value {
    Exact(BigRational),
    /// Defined, and between these.
    Near(f64, f64),
    Undefined,
    Unknown,
}

impl Value {
    fn range(&self) -> Option<(f64, f64)> {
        match self {
            Self::Exact(x) => {
                let near = x.to_f64()?;
                let is_float = BigRational::from_float(near)? == *x;
                Some(if is_float { (near, near) } else { (near.next_down(), near.next_up()) })
            }
            Self::Near(low, high) => Some((*low, *high)),
            Self::Undefined | Self::Unknown => None,
        }
    }
}

/// Whether `claim` holds for `row` at `point`; `None` if that is in doubt.
pub fn holds(claim: &Claim, row: usize, point: &[Real]) -> Option<bool> {
    [false, true].into_iter().find_map(|exactly| At { row, point, exactly }.claim(claim, false))
}

struct At<'a> {
    row: usize,
    point: &'a [Real],
    exactly: bool,
}

impl At<'_> {
    fn claim(&self, claim: &Claim, negated: bool) -> Option<bool> {
        match claim {
            Claim::Not(a) => self.claim(a, !negated),
            Claim::Both(a, b) | Claim::Either(a, b) => {
                let decisive = matches!(claim, Claim::Either(..)) != negated;
                match (self.claim(a, negated), self.claim(b, negated)) {
                    (a, b) if a == Some(decisive) || b == Some(decisive) => Some(decisive),
                    (a, b) => a.and(b),
                }
            }
            Claim::Compare(left, relation, right) => {
                let order = match (self.term(left), self.term(right)) {
                    (Value::Undefined, _) | (_, Value::Undefined) => return Some(false),
                    (Value::Exact(a), Value::Exact(b)) => a.cmp(&b),
                    (a, b) => {
                        let (a, b) = (a.range()?, b.range()?);
                        a.0.partial_cmp(&b.1).filter(|&order| Some(order) == a.1.partial_cmp(&b.0))?
                    }
                };
                let is_true = match relation {
                    Relation::Lt => order.is_lt(),
                    Relation::Le => order.is_le(),
                    Relation::Gt => order.is_gt(),
                    Relation::Ge => order.is_ge(),
                    Relation::Eq => order.is_eq(),
                    Relation::Ne => order.is_ne(),
                };
                Some(is_true != negated)
            }
        }
    }

    fn term(&self, term: &Term) -> Value {
        match term {
            Term::Var(axis) => self.point[axis % self.point.len()].value(self.exactly),
            Term::Number(number) => Real::decimal(*number).value(self.exactly),
            Term::Column(cells) => Real::decimal(cells[self.row]).value(self.exactly),
            Term::Pi => Value::Near(std::f64::consts::PI, std::f64::consts::PI.next_up()),
            Term::Unary(op, a) => unary(*op, self.term(a)),
            Term::Binary(op @ (BinaryOp::IfPositive | BinaryOp::IfNotPositive), guard, body) => {
                let is_positive = match self.term(guard) {
                    Value::Exact(guard) => guard.is_positive(),
                    Value::Near(low, high) if low > 0.0 || high <= 0.0 => low > 0.0,
                    Value::Undefined => return Value::Undefined,
                    _ => return Value::Unknown,
                };
                let is_taken = is_positive == (*op == BinaryOp::IfPositive);
                if is_taken { self.term(body) } else { Real::float(0.0).value(self.exactly) }
            }
            Term::Binary(BinaryOp::Pow | BinaryOp::PowConst, a, b) => {
                binary(if varies(b) { BinaryOp::Pow } else { BinaryOp::PowConst }, self.term(a), self.term(b))
            }
            Term::Binary(op, a, b) => binary(*op, self.term(a), self.term(b)),
        }
    }
}

fn varies(term: &Term) -> bool {
    match term {
        Term::Var(_) => true,
        Term::Number(_) | Term::Pi | Term::Column(_) => false,
        Term::Unary(_, a) => varies(a),
        Term::Binary(_, a, b) => varies(a) || varies(b),
    }
}

fn unary(op: UnaryOp, a: Value) -> Value {
    use UnaryOp::*;
    match (op, &a) {
        (_, Value::Undefined) => return a,
        (Neg, Value::Exact(x)) => return Value::Exact(-x),
        (Abs, Value::Exact(x)) => return Value::Exact(x.abs()),
        (Sqr, Value::Exact(x)) => return Value::Exact(x * x),
        (Floor, Value::Exact(x)) => return Value::Exact(x.floor()),
        (Ceil, Value::Exact(x)) => return Value::Exact(x.ceil()),
        (Sign, Value::Exact(x)) => return Value::Exact(x.signum()),
        (Sqrt | Sin | Tan | Asin | Atan | Sinh | Tanh | Asinh | Atanh, Value::Exact(x)) if x.is_zero() => {
            return a;
        }
        _ => {}
    }
    let Some((low, high)) = a.range() else { return Value::Unknown };
    if matches!(op, Sin | Cos | Tan | Sinc) && high - low > 1e-6 {
        return Value::Unknown;
    }
    estimate([low, high].map(|x| match op {
        Neg => -x,
        Abs => x.abs(),
        Sqr => x * x,
        Sqrt => x.sqrt(),
        Exp => x.exp(),
        Ln | Log2 | Log10 if x <= 0.0 => f64::NAN,
        Ln => x.ln(),
        Log2 => x.log2(),
        Log10 => x.log10(),
        Sin => x.sin(),
        Cos => x.cos(),
        Tan => x.tan(),
        Asin => x.asin(),
        Acos => x.acos(),
        Atan => x.atan(),
        Sinh => x.sinh(),
        Cosh => x.cosh(),
        Tanh => x.tanh(),
        Asinh => x.asinh(),
        // The standard library loses digits just above 1.
        Acosh if x > 1.0 && x < 1.001 => f64::INFINITY,
        Acosh if x < 1.0 => f64::NAN,
        Acosh => x.acosh(),
        Atanh if x.abs() >= 1.0 => f64::NAN,
        Atanh => x.abs().atanh().copysign(x),
        Sinc if x == 0.0 => 1.0,
        Sinc => x.sin() / x,
        Atanhc | Atanhccc if x.abs() >= 1.0 => f64::NAN,
        // Nearer to 1, these series converge too slowly.
        Atanhc | Atanhccc if x.abs() > 0.9 => f64::INFINITY,
        Atanhc => (0..200).map(|k| x.powi(2 * k) / f64::from(2 * k + 1)).sum(),
        Atanhccc => (0..200).map(|k| x.powi(2 * k) / f64::from(2 * k + 3)).sum(),
        Erf if x.abs() > 6.0 => x.signum(),
        Erf => {
            let series = (1..150).rev().fold(1.0, |sum, k| 1.0 + sum * x * x / (f64::from(k) + 0.5));
            std::f64::consts::FRAC_2_SQRT_PI * x * (-x * x).exp() * series
        }
        Floor => x.floor(),
        Ceil => x.ceil(),
        Sign => f64::from(i8::from(x > 0.0) - i8::from(x < 0.0)),
        _ => panic!("the oracle does not know {op:?}"),
    }))
}

fn binary(op: BinaryOp, a: Value, b: Value) -> Value {
    use BinaryOp::*;
    match (&a, &b) {
        (Value::Undefined, _) | (_, Value::Undefined) => return Value::Undefined,
        (Value::Exact(x), Value::Exact(y)) => {
            match (op, y.to_i32().filter(|n| y.is_integer() && n.abs() <= 4)) {
                (Add, _) => return Value::Exact(x + y),
                (Sub, _) => return Value::Exact(x - y),
                (Mul, _) => return Value::Exact(x * y),
                (Div, _) if !y.is_zero() => return Value::Exact(x / y),
                (Min, _) => return Value::Exact(x.min(y).clone()),
                (Max, _) => return Value::Exact(x.max(y).clone()),
                (PowConst, Some(n)) if n >= 0 || !x.is_zero() => return Value::Exact(x.pow(n)),
                (PowConst, _) if x.is_negative() && !y.is_integer() => return Value::Undefined,
                _ => {}
            }
        }
        _ => {}
    }
    let (Some(a), Some(b)) = (a.range(), b.range()) else { return Value::Unknown };
    let near_zero = |(low, high): (f64, f64)| low < high && low <= 0.0 && high >= 0.0;
    let may_jump = match op {
        Div => near_zero(b),
        Atan2 => near_zero(a) && b.0 <= 0.0 || near_zero(b) && a.0 <= 0.0 && a.1 >= 0.0,
        Pow | PowConst => near_zero(a) || (a.0 <= 0.0 && b.0 < b.1),
        _ => false,
    };
    if may_jump {
        return Value::Unknown;
    }
    // Adding 0 turns -0 into 0, which the reals do not tell apart.
    estimate([(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)].map(|(x, y)| (x + 0.0, y + 0.0)).map(
        |(x, y)| match op {
            Add => x + y,
            Sub => x - y,
            Mul => x * y,
            Div if y == 0.0 => f64::NAN,
            Div => x / y,
            Min => x.min(y),
            Max => x.max(y),
            Hypot => x.hypot(y),
            Atan2 if x == 0.0 && y == 0.0 => f64::NAN,
            Atan2 => x.atan2(y),
            Pow if x < 0.0 || (x == 0.0 && y <= 0.0) => f64::NAN,
            PowConst if x == 0.0 && y < 0.0 => f64::NAN,
            Pow | PowConst => x.powf(y),
            _ => panic!("the oracle does not know {op:?}"),
        },
    ))
}

/// A value from samples at the ends of narrow arguments, with NaN for undefined. Samples that disagree
/// betray a pole, a jump or the edge of a domain.
fn estimate<const N: usize>(samples: [f64; N]) -> Value {
    if samples.iter().all(|x| x.is_nan()) {
        return Value::Undefined;
    }
    let (low, high) = samples.iter().fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
    let size = low.abs().max(high.abs());
    if samples.iter().any(|x| !x.is_finite()) || size > 1e300 || high - low > 1e-7 * (size + 1.0) {
        return Value::Unknown;
    }
    // A kink between the samples lies at 0, within their size of them.
    let margin = (high - low) + if size < 1e-6 { size } else { 1e-12 * size } + 1e-300;
    Value::Near(low - margin, high + margin)
}

//! Arithmetic in fractions, and the linear equations that follow from others.

use std::collections::{BTreeMap, btree_map::Entry};

use maxncsp_interval::{BinaryOp, Interval, Relation, UnaryOp, Verdict};
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::graph::{Equation, Graph};
use super::krawczyk::MOST_UNKNOWNS;
use crate::trusted::formula::Node;
use crate::trusted::rules::Rules;

/// A larger operand is enclosed in an interval instead.
const MOST_BITS: u64 = 1 << 17;

fn bits(x: &BigRational) -> u64 {
    x.numer().bits().max(x.denom().bits())
}

pub(super) fn verdict(a: &BigRational, relation: Relation, b: &BigRational) -> Verdict {
    let sign = (a.numer() * b.denom()).cmp(&(b.numer() * a.denom())) as i8;
    relation.verdict(Interval::point(sign.into()).into(), Interval::ZERO.into())
}

/// The value, if it is defined and this knows it as a fraction.
pub(super) fn unary(op: UnaryOp, x: &BigRational) -> Option<BigRational> {
    match op {
        UnaryOp::Neg => Some(-x),
        UnaryOp::Abs => Some(x.abs()),
        UnaryOp::Sqr => power(x, 2),
        UnaryOp::Sqrt if !x.is_negative() => {
            let root = BigRational::new_raw(x.numer().sqrt(), x.denom().sqrt());
            (power(&root, 2)?.into_raw() == x.clone().into_raw()).then_some(root)
        }
        UnaryOp::Floor => Some(x.floor()),
        UnaryOp::Ceil => Some(x.ceil()),
        UnaryOp::Sign => Some(x.signum()),
        UnaryOp::Log2 => logarithm(x, 2),
        UnaryOp::Log10 => logarithm(x, 10),
        UnaryOp::Ln | UnaryOp::Acos | UnaryOp::Acosh if x.is_one() => Some(BigRational::zero()),
        UnaryOp::Exp | UnaryOp::Cos | UnaryOp::Cosh if x.is_zero() => Some(BigRational::one()),
        UnaryOp::Atanhccc if x.is_zero() => Some(BigRational::new(1.into(), 3.into())),
        _ => None,
    }
}

pub(super) fn binary(op: BinaryOp, a: &BigRational, b: &BigRational) -> Option<BigRational> {
    let is_less = || verdict(a, Relation::Lt, b) == Verdict::HoldsEverywhere;
    match op {
        _ if bits(a).max(bits(b)) > MOST_BITS => None,
        BinaryOp::Add => Some(a + b),
        BinaryOp::Sub => Some(a - b),
        BinaryOp::Mul => Some(a * b),
        BinaryOp::Div if !b.is_zero() => Some(a / b),
        BinaryOp::Min => Some(if is_less() { a } else { b }.clone()),
        BinaryOp::Max => Some(if is_less() { b } else { a }.clone()),
        BinaryOp::Hypot => unary(UnaryOp::Sqrt, &(a * a + b * b)),
        BinaryOp::PowConst if b.is_integer() => power(a, b.to_i32()?),
        BinaryOp::PowConst if (b + b).is_integer() => power(&unary(UnaryOp::Sqrt, a)?, (b + b).to_i32()?),
        _ => None,
    }
}

fn power(x: &BigRational, exponent: i32) -> Option<BigRational> {
    let is_small = bits(x).saturating_sub(1) * u64::from(exponent.unsigned_abs()) <= MOST_BITS;
    (is_small && (exponent >= 0 || !x.is_zero())).then(|| x.pow(exponent))
}

fn logarithm(x: &BigRational, base: u8) -> Option<BigRational> {
    let guess = x.to_f64()?.log(base.into()).round() as i32;
    let is_exact = (power(&BigRational::from_integer(base.into()), guess)? - x).is_zero();
    is_exact.then(|| BigRational::from_integer(guess.into()))
}

/// A coefficient for each variable of the formula, and the constant term under [`CONSTANT`]. None is 0.
pub(crate) type Form = BTreeMap<usize, BigRational>;
pub(crate) const CONSTANT: usize = usize::MAX;

pub(super) fn add(form: &mut Form, key: usize, amount: BigRational) {
    match form.entry(key) {
        Entry::Occupied(entry) if (entry.get() + &amount).is_zero() => drop(entry.remove()),
        Entry::Occupied(entry) => *entry.into_mut() += amount,
        Entry::Vacant(entry) if !amount.is_zero() => drop(entry.insert(amount)),
        Entry::Vacant(_) => {}
    }
}

/// A sum of multiples of slots, if it is linear with known fractions.
pub(super) fn linear_form(graph: &Graph, sum: &[(usize, i8)]) -> Option<Form> {
    linear_part(graph, sum).filter(|(_, others)| others.is_empty()).map(|(form, _)| form)
}

/// The same sum as a linear form, plus multiples of the slots that are powers or lengths.
pub(super) fn linear_part(graph: &Graph, sum: &[(usize, i8)]) -> Option<(Form, Form)> {
    let (mut multiples, mut form, mut others) = (Form::new(), Form::new(), Form::new());
    sum.iter()
        .for_each(|&(slot, multiple)| add(&mut multiples, slot, BigRational::from_integer(multiple.into())));
    let factor = |slot: usize| graph.exact[slot].as_ref();
    while let Some((slot, multiple)) = multiples.pop_last() {
        match graph.formula.nodes[slot] {
            _ if bits(&multiple) > MOST_BITS => return None,
            Node::Fixed(_) => add(&mut form, CONSTANT, multiple * graph.exact[slot].as_ref()?),
            Node::Variable(index) => add(&mut form, index, multiple),
            Node::Unary(UnaryOp::Neg, a) => add(&mut multiples, a, -multiple),
            Node::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), a, b) => {
                add(&mut multiples, b, if op == BinaryOp::Add { multiple.clone() } else { -&multiple });
                add(&mut multiples, a, multiple);
            }
            Node::Binary(BinaryOp::Mul, a, b) if factor(a).is_some() => {
                add(&mut multiples, b, multiple * factor(a)?)
            }
            Node::Binary(BinaryOp::Mul, a, b) => add(&mut multiples, a, multiple * factor(b)?),
            Node::Binary(BinaryOp::Div, a, b) => {
                add(&mut multiples, a, binary(BinaryOp::Div, &multiple, factor(b)?)?)
            }
            Node::Unary(UnaryOp::Sqr | UnaryOp::Sqrt, _)
            | Node::Binary(BinaryOp::Hypot | BinaryOp::PowConst, ..) => add(&mut others, slot, multiple),
            _ => return None,
        }
    }
    Some((form, others))
}

/// The equations less those that are repeated, or are exact combinations of linear ones that are kept.
/// `None` if the linear ones contradict each other, or there are too many unknowns.
pub(super) fn independent(
    graph: &Graph,
    mut equations: Vec<Equation>,
    rules: &Rules,
) -> Option<Vec<Equation>> {
    equations.sort_unstable();
    equations.dedup();
    let (mut kept, mut echelon) = (Vec::new(), BTreeMap::<usize, Form>::new());
    for equation in equations {
        if graph.formula.axes.len() > MOST_UNKNOWNS || rules.is_stopped() {
            return None;
        }
        let Some(mut form) =
            linear_form(graph, &[(equation[0], 1), (equation[1], -1)]).filter(|_| graph.is_defined(equation))
        else {
            kept.push(equation);
            continue;
        };
        while let Some((&lead, coefficient)) = form.first_key_value() {
            let Some(earlier) = echelon.get(&lead) else {
                (lead != CONSTANT).then(|| kept.push(equation))?;
                echelon.insert(lead, form);
                break;
            };
            let ratio = coefficient / &earlier[&lead];
            earlier.iter().for_each(|(&key, coefficient)| add(&mut form, key, -(&ratio * coefficient)));
        }
    }
    Some(kept)
}

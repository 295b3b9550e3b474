//! Calls of the built-in functions.

use std::ops::RangeInclusive;

use maxncsp_interval::BinaryOp::{Add, Div, Hypot, Mul, Sub};
use maxncsp_interval::UnaryOp;

use super::array::Array;
use super::parser::Parser;
use super::term::{Meaning, Term};
use crate::error::Result;
use crate::functions::{Function, check_arity, whole_power};
use crate::graph::{Graph, Id, Node};
use crate::logic::Extended::Finite;
use crate::matrix::Outcome;
use crate::text::Span;

#[derive(Clone, Copy)]
pub enum Builtin {
    /// A function of numbers, applied entry by entry.
    Scalar(Function),
    /// A function of so many vectors or matrices.
    Shaped(usize, fn(&[Array], &mut Graph) -> Outcome<Array>),
    Uncertain,
    Days,
}

const SUM: Builtin = Builtin::Scalar(Function::Fold(Add));

const OWN_FUNCTIONS: [(&str, Builtin); 10] = [
    ("sum", SUM),
    ("norm", Builtin::Shaped(1, |of, graph| Ok(norm(&of[0].ids()?, graph).into()))),
    ("dot", Builtin::Shaped(2, dot)),
    ("cross", Builtin::Shaped(2, |of, graph| of[0].cross(&of[1], graph))),
    ("transpose", Builtin::Shaped(1, |of, _| of[0].transposed())),
    ("rotation", Builtin::Shaped(1, |of, graph| rotation(&of[0], graph))),
    ("radians", Builtin::Shaped(1, |of, graph| convert_angles(of, true, graph))),
    ("degrees", Builtin::Shaped(1, |of, graph| convert_angles(of, false, graph))),
    ("uncertain", Builtin::Uncertain),
    ("days", Builtin::Days),
];

impl Builtin {
    pub fn named(name: &str) -> Option<Self> {
        let own = || OWN_FUNCTIONS.iter().find(|(known, _)| *known == name).map(|&(_, builtin)| builtin);
        Function::named(name).map(Self::Scalar).or_else(own)
    }

    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        Function::names().chain(OWN_FUNCTIONS.iter().map(|&(name, _)| name))
    }

    fn arity(self) -> RangeInclusive<usize> {
        match self {
            Self::Scalar(Function::Fold(Add)) => 1..=1,
            Self::Scalar(function) => function.arity(),
            Self::Shaped(count, _) => count..=count,
            Self::Uncertain => 2..=2,
            Self::Days => 1..=1,
        }
    }
}

impl<'a> Parser<'a, '_> {
    /// The call whose name, at `start`, was just taken.
    pub fn builtin(&mut self, name: &str, builtin: Builtin, start: Span) -> Result<Term<'a>> {
        let open = self.tokens.advance()?.span;
        if let Builtin::Scalar(fold @ Function::Fold(op)) = builtin
            && let Some(terms) = self.generated(open, ')')?
        {
            return match terms.is_empty() {
                true if op == Add => self.computed(start, 1, |graph| Ok(graph.whole(0).into())),
                true => {
                    self.computed(start, 1, |_| Err(format!("this `{name}` has no term: its range is empty")))
                }
                false if terms.len() == 1 && op == Hypot => {
                    self.entrywise(start, Function::Unary(UnaryOp::Abs), &terms)
                }
                false => self.entrywise(start, fold, &terms),
            };
        }
        let terms = self.arguments(open)?;
        self.apply(name, builtin, start, &terms)
    }

    fn apply(&mut self, name: &str, builtin: Builtin, start: Span, terms: &[Term<'a>]) -> Result<Term<'a>> {
        if let (Builtin::Days, [date] | [date, _]) = (builtin, terms) {
            return self.days(start, date, terms.get(1));
        }
        let arrays = self.as_arrays(terms)?;
        if let (Builtin::Scalar(Function::Fold(op)), [only]) = (builtin, &arrays[..])
            && (only.number().is_none() || op == Add || terms[0].meaning == Meaning::Unknown)
        {
            return self.computed(start, only.len(), |graph| match op {
                Hypot => Ok(norm(&only.ids()?, graph).into()),
                _ => Ok(fold(Function::Fold(op), graph, &only.ids()?).into()),
            });
        }
        self.placed(start, check_arity(name, builtin.arity(), terms.len()))?;
        match builtin {
            Builtin::Scalar(function) => self.entrywise(start, function, &arrays),
            Builtin::Shaped(_, apply) => {
                self.computed(start, arrays.iter().map(Array::len).sum(), |graph| apply(&arrays, graph))
            }
            Builtin::Uncertain | Builtin::Days => {
                let (low, high) = (self.as_number(&terms[0])?, self.as_number(&terms[1])?);
                for id in [low, high] {
                    self.check_constant(id, self.tokens.since(start), "each bound of `uncertain`")
                        .map_err(|error| error.with_help(ERROR_BAR))?;
                }
                self.computed(start, 1, |graph| Ok(graph.uncertain(low, high).into()))
            }
        }
    }

    fn entrywise(&mut self, start: Span, function: Function, arrays: &[Array]) -> Result<Term<'a>> {
        let places = arrays.iter().map(Array::len).max().unwrap_or(1);
        let steps = if places > 1 { places.saturating_mul(arrays.len()) } else { 1 };
        self.computed(start, steps, |graph| {
            Array::entrywise(arrays, graph, |graph, ids| fold(function, graph, ids))
        })
    }
}

const ERROR_BAR: &str = "`uncertain` makes a constraint hold for every value in its range, and is no error bar. \
    For an error of `dx` in `x`, ask that a monotonic curve passes through the row's box: \
    `min(f(r.x - dx), f(r.x + dx)) <= r.y + dy and max(f(r.x - dx), f(r.x + dx)) >= r.y - dy`";

/// A sum is plain additions, so that it is the same model as one that is written out.
fn fold(function: Function, graph: &mut Graph, ids: &[Id]) -> Id {
    match function {
        Function::Fold(Add) => ids[1..].iter().fold(ids[0], |sum, &id| graph.binary(Add, sum, id)),
        _ => function.apply(graph, ids),
    }
}

fn norm(ids: &[Id], graph: &mut Graph) -> Id {
    if ids.len() == 1 { Function::Unary(UnaryOp::Abs) } else { Function::Fold(Hypot) }.apply(graph, ids)
}

fn dot(of: &[Array], graph: &mut Graph) -> Outcome<Array> {
    match of.iter().find(|array| array.sizes().len() != 1) {
        Some(other) => Err(format!("`dot` takes two vectors, not {other}")),
        None => of[0].product(&of[1], graph),
    }
}

fn convert_angles(of: &[Array], to_radians: bool, graph: &mut Graph) -> Outcome<Array> {
    let (degrees, radians) = (graph.whole(180), graph.add(Node::Pi));
    let (from, to) = if to_radians { (degrees, radians) } else { (radians, degrees) };
    Array::entrywise(of, graph, |graph, angle| {
        let half_turns = graph.binary(Div, angle[0], from);
        graph.binary(Mul, half_turns, to)
    })
}

fn rotation(turn: &Array, graph: &mut Graph) -> Outcome<Array> {
    match (&turn.sizes()[..], &turn.ids()?[..]) {
        ([] | [1], &[angle]) => {
            let [cos, sin] = [UnaryOp::Cos, UnaryOp::Sin].map(|op| graph.unary(op, angle));
            let entries = [cos, graph.unary(UnaryOp::Neg, sin), sin, cos];
            Array::build(&[2, 2], |place| Ok(Finite(entries[place])))
        }
        ([3], &[x, y, z]) => rotation_in_space([x, y, z], graph),
        _ => Err(format!("`rotation` takes a number or a vector of 3, not {turn}")),
    }
}

/// By way of the unit quaternion `(w, v)`, which `sinc` keeps defined where the angle is 0.
fn rotation_in_space(turn: [Id; 3], graph: &mut Graph) -> Outcome<Array> {
    let (one, two, angle) = (graph.whole(1), graph.whole(2), norm(&turn, graph));
    let half = graph.binary(Div, angle, two);
    let [w, sinc] = [UnaryOp::Cos, UnaryOp::Sinc].map(|op| graph.unary(op, half));
    let scale = graph.binary(Div, sinc, two);
    let v = turn.map(|entry| graph.binary(Mul, scale, entry));
    Array::build(&[3, 3], |place| {
        let (row, column) = (place / 3, place % 3);
        let inner = if row == column {
            let [a, b] = [[1, 2], [0, 2], [0, 1]][row].map(|other| whole_power(graph, v[other], 2));
            graph.binary(Add, a, b)
        } else {
            let symmetric = graph.binary(Mul, v[row.min(column)], v[row.max(column)]);
            let skew = graph.binary(Mul, v[3 - row - column], w);
            graph.binary(if column == (row + 1) % 3 { Sub } else { Add }, symmetric, skew)
        };
        let doubled = graph.binary(Mul, two, inner);
        Ok(Finite(if row == column { graph.binary(Sub, one, doubled) } else { doubled }))
    })
}

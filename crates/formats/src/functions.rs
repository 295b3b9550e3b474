//! The built-in functions of scalars, which both languages share.

use std::ops::RangeInclusive;

use maxncsp_interval::{BinaryOp, UnaryOp};

use crate::graph::{Graph, Id, Node};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Function {
    Unary(UnaryOp),
    /// Of two arguments or more.
    Fold(BinaryOp),
    Atan2,
    Pow,
    Sqr,
    Chi,
}

use Function::{Fold, Unary};

const FUNCTIONS: [(&str, Function); 33] = [
    ("abs", Unary(UnaryOp::Abs)),
    ("sqrt", Unary(UnaryOp::Sqrt)),
    ("exp", Unary(UnaryOp::Exp)),
    ("ln", Unary(UnaryOp::Ln)),
    ("log", Unary(UnaryOp::Ln)),
    ("log2", Unary(UnaryOp::Log2)),
    ("log10", Unary(UnaryOp::Log10)),
    ("sin", Unary(UnaryOp::Sin)),
    ("cos", Unary(UnaryOp::Cos)),
    ("tan", Unary(UnaryOp::Tan)),
    ("asin", Unary(UnaryOp::Asin)),
    ("acos", Unary(UnaryOp::Acos)),
    ("atan", Unary(UnaryOp::Atan)),
    ("sinh", Unary(UnaryOp::Sinh)),
    ("cosh", Unary(UnaryOp::Cosh)),
    ("tanh", Unary(UnaryOp::Tanh)),
    ("asinh", Unary(UnaryOp::Asinh)),
    ("acosh", Unary(UnaryOp::Acosh)),
    ("atanh", Unary(UnaryOp::Atanh)),
    ("floor", Unary(UnaryOp::Floor)),
    ("ceil", Unary(UnaryOp::Ceil)),
    ("sign", Unary(UnaryOp::Sign)),
    ("min", Fold(BinaryOp::Min)),
    ("max", Fold(BinaryOp::Max)),
    ("hypot", Fold(BinaryOp::Hypot)),
    ("atan2", Function::Atan2),
    ("pow", Function::Pow),
    ("sqr", Function::Sqr),
    ("chi", Function::Chi),
    ("sinc", Unary(UnaryOp::Sinc)),
    ("atanhc", Unary(UnaryOp::Atanhc)),
    ("atanhccc", Unary(UnaryOp::Atanhccc)),
    ("erf", Unary(UnaryOp::Erf)),
];

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        FUNCTIONS.iter().find(|(known, _)| *known == name).map(|&(_, function)| function)
    }

    pub fn names<'a>() -> impl Iterator<Item = &'a str> {
        FUNCTIONS.iter().map(|&(name, _)| name)
    }

    pub fn name(self) -> &'static str {
        FUNCTIONS.iter().find(|(_, function)| *function == self).map_or("", |&(name, _)| name)
    }

    pub fn arity(self) -> RangeInclusive<usize> {
        match self {
            Fold(_) => 2..=usize::MAX,
            Self::Atan2 | Self::Pow => 2..=2,
            Self::Chi => 3..=3,
            _ => 1..=1,
        }
    }

    /// `arguments` must be as many as [`arity`](Self::arity) allows.
    pub fn apply(self, graph: &mut Graph, arguments: &[Id]) -> Id {
        graph.note_call(self);
        let x = arguments[0];
        match self {
            Unary(op) => graph.unary(op, x),
            Fold(op) => arguments[1..].iter().fold(x, |a, &b| graph.binary(op, a, b)),
            Self::Atan2 => graph.binary(BinaryOp::Atan2, x, arguments[1]),
            Self::Pow => graph.power(x, arguments[1]),
            Self::Sqr => whole_power(graph, x, 2),
            Self::Chi => graph.add(Node::Chi(x, arguments[1], arguments[2])),
        }
    }
}

pub fn check_arity(name: &str, arity: RangeInclusive<usize>, given: usize) -> Result<(), String> {
    let (least, more) = (*arity.start(), if arity.end() > arity.start() { " or more" } else { "" });
    match arity.contains(&given) {
        true => Ok(()),
        false => Err(format!(
            "`{name}` takes {least} argument{}{more}, not {given}",
            if least == 1 { "" } else { "s" }
        )),
    }
}

pub fn whole_power(graph: &mut Graph, x: Id, exponent: i64) -> Id {
    let exponent = graph.whole(exponent);
    graph.power(x, exponent)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_function_of_one_argument_has_a_name_to_be_written_by() {
        // A sign and a power stand for these two.
        let unnamed = UnaryOp::ALL.iter().filter(|&&op| Unary(op).name().is_empty());
        assert_eq!(unnamed.collect::<Vec<_>>(), [&UnaryOp::Neg, &UnaryOp::Sqr]);
    }
}

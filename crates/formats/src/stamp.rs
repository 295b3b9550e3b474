//! Tells whether this build reads a model's text as the first release did.
//!
//! A fingerprint hashes the model that reading gives, and that also depends on how functions are expanded and
//! how tightly constants are enclosed. So each way of reading that a model needs is tried on fixed arguments.
//! Those whose outcome is not the first release's make up the model's stamp. A new function, a new expansion
//! or tighter arithmetic therefore needs no change here.

use std::fmt::Write;

use maxncsp_interval::{BinaryOp, Interval, Relation, Step, UnaryOp};
use maxncsp_model::internal::Flat;
use rustc_hash::FxHashSet;
use twox_hash::XxHash3_128;

use crate::functions::Function;
use crate::graph::{Graph, Id, Node};
use crate::logic::Logic;
use crate::lower::{Columns, Lowering};
use crate::value::Value;

/// The digest of every [`Reading`] in the first release. This is a record: never update it.
#[rustfmt::skip]
const FIRST_RELEASE: &[u32] = &[
    0x00db7df1, 0x040dfdd6, 0x05089bbb, 0x07c13bb4, 0x09844ec7, 0x0a395518, 0x0a8cd9d4, 0x0c05c3e0,
    0x16d0a7f6, 0x1b65e77e, 0x1cedc295, 0x1d10ab0a, 0x272c2da6, 0x2dd7f589, 0x3184ab52, 0x323ceae6,
    0x347952d0, 0x3cff3cbd, 0x3e22e81c, 0x3e31dbbb, 0x401247c9, 0x41bb3bbc, 0x4247a10c, 0x4381c505,
    0x44347787, 0x45113e76, 0x4d1ce4e2, 0x4e5ea41a, 0x4e7c500f, 0x51a32500, 0x5545a253, 0x563f5087,
    0x58013326, 0x59cb0bd2, 0x5b9c3ef4, 0x5c1e76fc, 0x5d844253, 0x5d932c6d, 0x60ceda57, 0x66bb29be,
    0x6897886f, 0x6c45bfb3, 0x6d663502, 0x6ec3d822, 0x71f443d4, 0x74777cf7, 0x7add6425, 0x8266e8fc,
    0x8346262d, 0x8516c401, 0x86852927, 0x86c865db, 0x88b72abc, 0x892cb51b, 0x91d132d3, 0x93cd1894,
    0x9547099e, 0x9981d324, 0x9eb262e2, 0x9ede75ea, 0xa4d94cc0, 0xa4f18918, 0xaad9341f, 0xb3f23aeb,
    0xb3f649b1, 0xb3fada64, 0xb434dae1, 0xb781fd33, 0xb79c5e47, 0xb8d95bbb, 0xbf6b51d3, 0xc14756f8,
    0xc2dc2d26, 0xc422a23a, 0xc48cf0d3, 0xc950f37a, 0xc9b78ff9, 0xcf14ff9b, 0xd00377fb, 0xd403c6a9,
    0xd43c7f98, 0xd4c5bfa9, 0xd606cb8f, 0xd678b8f0, 0xd8ab2c53, 0xdc29070b, 0xdc4d3c35, 0xdf52f005,
    0xe14d22d7, 0xe3189924, 0xe4a10e81, 0xe5887bed, 0xe64ac01b, 0xe6565b6d, 0xe679b187, 0xead64695,
    0xeecdc67f, 0xef7e77ee, 0xf088056b, 0xf538a8fc, 0xf6ba52e9, 0xf806aea2, 0xfa6a08f6, 0xfa7a1b0d,
    0xfb314ab8,
];

/// A step from text to a model. The operands of a node are numbered from 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reading {
    /// From a call of a function to nodes.
    Expand(Function),
    /// From a node to the model's operations.
    Lower(Node),
    /// From a node of constants to its value.
    Fold(Node),
}

/// 0 if all that the graph needs is read as in the first release, and else a hash of what is not.
pub fn stamp(graph: &Graph) -> u32 {
    stamp_against(FIRST_RELEASE, graph)
}

fn stamp_against(known: &[u32], graph: &Graph) -> u32 {
    let novel = readings(graph).into_iter().map(Reading::digest).filter(|digest| !known.contains(digest));
    novel.reduce(u32::wrapping_add).map_or(0, |sum| sum.max(1))
}

fn readings(graph: &Graph) -> FxHashSet<Reading> {
    use BinaryOp::{Add, Div, Mul, Sub};
    let mut readings: FxHashSet<Reading> = graph.calls().map(Reading::Expand).collect();
    for id in (0..graph.len()).map(Id::new) {
        let mut operands = 0..;
        let shape = graph.node(id).map(|_| Id::new(operands.next().unwrap_or(0)));
        match shape {
            // A fraction is the same in any arithmetic.
            Node::Unary(UnaryOp::Neg, _) | Node::Binary(Add | Sub | Mul | Div, ..)
                if graph.exact(id).is_some() => {}
            Node::Unary(..) | Node::Binary(..) | Node::RealPower(..) | Node::Chi(..) => {
                readings.extend(graph.value(id).is_none().then_some(Reading::Lower(shape)));
                readings.extend((!graph.uses(id).variables).then_some(Reading::Fold(shape)));
            }
            _ => {}
        }
    }
    readings
}

impl Reading {
    fn digest(self) -> u32 {
        let outcome = match self {
            Self::Expand(function) => {
                let count = (*function.arity().end()).min(3);
                function.name().to_owned()
                    + &lowered(|graph, arguments| function.apply(graph, &arguments[..count]))
            }
            Self::Lower(shape) => {
                format!("{shape:?}")
                    + &lowered(|graph, arguments| graph.add(shape.map(|id| arguments[id.index()])))
            }
            Self::Fold(shape) => format!("{shape:?}") + &folded(shape),
        };
        XxHash3_128::oneshot(outcome.as_bytes()) as u32
    }
}

/// The steps that `build` comes to, on variables and on a variable with constants.
fn lowered(build: impl Fn(&mut Graph, [Id; 3]) -> Id) -> String {
    let (mut graph, mut text) = (Graph::default(), String::new());
    let [x, y, z] = [0, 1, 2].map(|axis| graph.add(Node::Variable(axis)));
    let [two, three, half] = ["2", "3", "0.5"].map(|decimal| graph.number(decimal));
    for arguments in [[x, y, z], [x, two, three], [x, three, y], [x, half, half]] {
        let logic = Logic::Compare(build(&mut graph, arguments), Relation::Le, x);
        let condition = Lowering::default().condition(&mut graph, &logic, &Columns::default());
        let sides = condition.iter().flat_map(|condition| condition.comparisons()).map(|(left, ..)| left);
        for step in Flat::new(sides).steps() {
            let _ = match step {
                Step::Constant(value) => write!(text, "{:?};", ends(*value)),
                _ => write!(text, "{step:?};"),
            };
        }
    }
    text
}

/// The values of a node on each pair of some constants: ordinary, special, tiny, huge and inexact ones.
fn folded(shape: Node) -> String {
    let decimals = "0 1 -1 2 -3 0.5 0.1 -0.7 0.999 1.001 7.3 100 -40.5 1e-9 1e-30 1e22".split(' ');
    let inexact = [Interval::PI, Interval::new(0.3, 0.31)].map(|range| Value::Enclosed(range.into()));
    let probes: Vec<Value> = decimals.map(Value::from_decimal).chain(inexact).collect();
    let seconds = if shape.operands().count() == 1 { &probes[..1] } else { &probes };
    let mut text = String::new();
    for (a, b) in probes.iter().flat_map(|a| seconds.iter().map(move |b| (a, b))) {
        if let Some(value) = shape.evaluate(|id| Some(if id.index() == 1 { b } else { a })) {
            let facts = (ends(value.enclosure().value), value.is_defined(), value.exact().is_some());
            let _ = write!(text, "{facts:?};");
        }
    }
    text
}

fn ends(interval: Interval) -> Option<[u64; 2]> {
    (!interval.is_empty()).then(|| [interval.lo(), interval.hi()].map(f64::to_bits))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn call(name: &str, argument: Option<&str>) -> Graph {
        let mut graph = Graph::default();
        let argument = match argument {
            Some(decimal) => graph.number(decimal),
            None => graph.add(Node::Variable(0)),
        };
        Function::named(name).unwrap().apply(&mut graph, &[argument]);
        graph
    }

    #[test]
    fn only_a_model_that_needs_what_has_changed_is_stamped() {
        let graphs = [call("sin", Some("1")), call("sin", None), call("sinc", None), call("sinc", Some("2"))];
        let stamped = |changed: Option<Reading>| {
            let same = graphs.iter().flat_map(readings).filter(|&reading| Some(reading) != changed);
            let known: Vec<u32> = same.map(Reading::digest).collect();
            graphs.each_ref().map(|graph| stamp_against(&known, graph) != 0)
        };
        assert_eq!(stamped(None), [false; 4]);
        assert_eq!(
            stamped(Some(Reading::Expand(Function::Unary(UnaryOp::Sinc)))),
            [false, false, true, true]
        );
        let tighter_sine = stamped(Some(Reading::Fold(Node::Unary(UnaryOp::Sin, Id::new(0)))));
        assert_eq!(tighter_sine[..3], [true, false, false]);
    }
}

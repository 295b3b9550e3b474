//! Writes an unrolled model as `.ncsp`.

use std::fmt::Write;

use maxncsp_interval::{BinaryOp, UnaryOp};
use rustc_hash::FxHashSet;
use unicode_ident::{is_xid_continue, is_xid_start};

use super::Problem;
use crate::functions::Function;
use crate::graph::{Graph, Id, Node};
use crate::logic::{Extended, Logic};
use crate::ncsp::{CLAUSES, RESERVED};

/// A shared expression up to this long is written out each time. A longer one gets a name.
const SHORT: usize = 24;
/// So does one past this length or depth, which keeps lines readable and within the limit on nesting.
const LONG: usize = 2_000;
const DEEP: usize = 40;

/// How tightly the outermost operation of some text binds.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Sign,
    Power,
    #[default]
    Atom,
}

#[derive(Clone, Default)]
struct Piece {
    text: String,
    binding: Binding,
    depth: usize,
}

impl Piece {
    fn atom(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    fn bracketed_if(self, needed: bool) -> Self {
        if needed { Self::call("", [self]) } else { self }
    }

    fn call<const N: usize>(name: &str, arguments: [Self; N]) -> Self {
        let depth = 1 + arguments.iter().map(|argument| argument.depth).max().unwrap_or(0);
        Self {
            depth,
            ..Self::atom(format!("{name}({})", arguments.map(|argument| argument.text).join(", ")))
        }
    }

    /// Brackets keep the order of operations as it was, since rounding depends on it.
    fn infix(self, sign: &str, binding: Binding, right: Self) -> Self {
        let needed = self.binding < binding || (binding == Binding::Power && self.binding == binding);
        let right_needed = right.binding <= binding || right.text.starts_with('-');
        let (mut left, right) = (self.bracketed_if(needed), right.bracketed_if(right_needed));
        left.text.extend([sign, &right.text]);
        Self { text: left.text, binding, depth: left.depth.max(right.depth) }
    }
}

struct Writer<'a> {
    graph: &'a Graph,
    /// For each node, its text and how many more times it will be asked for.
    pieces: Vec<(Piece, usize)>,
    taken: FxHashSet<String>,
    variables: Vec<String>,
    constants: String,
    lets: String,
}

impl Problem {
    pub fn into_ncsp(mut self) -> String {
        let bounds = self
            .variables
            .iter()
            .flat_map(|variable| [variable.low, variable.high])
            .filter_map(Extended::finite);
        let roots: Vec<Id> =
            bounds.chain(self.constraints.iter().flat_map(|item| item.logic.sides())).collect();
        let order = self.graph.walk(roots.iter().copied(), |_, _| true);
        let mut writer = Writer {
            graph: &self.graph,
            pieces: vec![Default::default(); self.graph.len()],
            taken: RESERVED.map(String::from).into_iter().collect(),
            variables: Vec::new(),
            constants: String::new(),
            lets: String::new(),
        };
        for id in order.iter().flat_map(|&id| self.graph.node(id).operands()).chain(roots) {
            writer.pieces[id.index()].1 += 1;
        }
        writer.variables =
            self.variables.iter().map(|variable| writer.fresh(&plain_name(&variable.name))).collect();
        order.into_iter().for_each(|id| writer.prepare(id));

        let (mut variables, mut constraints) = (String::new(), String::new());
        for (axis, variable) in self.variables.iter().enumerate() {
            let _ = match (writer.bound(variable.low), writer.bound(variable.high)) {
                (low, high) if low == "-inf" && high == "inf" => {
                    writeln!(variables, "var {}", writer.variables[axis])
                }
                (low, high) => writeln!(variables, "var {} in [{low}, {high}]", writer.variables[axis]),
            };
        }
        let kind = if self.is_hard { "hard" } else { "soft" };
        writer.taken = RESERVED.into_iter().chain(CLAUSES).map(String::from).collect();
        for item in &self.constraints {
            let name = writer.fresh(&plain_name(&item.name));
            let _ = writeln!(constraints, "{kind} {name}: {}", writer.condition(&item.logic));
        }
        let sections = [
            format!("# Converted from {}.\n", self.language),
            writer.constants,
            variables,
            writer.lets,
            constraints,
        ];
        sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n")
    }
}

/// `x(2,3)` as `x_2_3`, `line 7[1]` as `line_7_1`, and `7` as `_7`.
fn plain_name(name: &str) -> String {
    let name = name.replace([')', ']'], "").replace(|c| !is_xid_continue(c) || c == '·', "_");
    if name.starts_with(|c| is_xid_start(c) || c == '_') { name } else { format!("_{name}") }
}

impl Writer<'_> {
    fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            name = if name == wanted { format!("{name}_") } else { format!("{name}{}", self.taken.len()) };
        }
        name
    }

    /// The last use takes the text itself, so that a long sum is appended to and not copied.
    fn take(&mut self, id: Id) -> Piece {
        let (piece, uses) = &mut self.pieces[id.index()];
        *uses -= 1;
        if *uses == 0 { std::mem::take(piece) } else { piece.clone() }
    }

    fn prepare(&mut self, id: Id) {
        let (node, is_shared) = (self.graph.node(id), self.pieces[id.index()].1 > 1);
        let mut piece = self.spell(node);
        let is_leaf = node.operands().next().is_none();
        let name = match node {
            Node::Named(name, _) => Some(self.graph.text(name).to_owned()),
            // Each `uncertain` in the text is another number.
            Node::Uncertain(..) if is_shared => Some(format!("t{}", self.taken.len())),
            _ if is_leaf && piece.text.len() <= 2 * SHORT => None,
            _ if piece.text.len() > if is_shared { SHORT } else { LONG } || piece.depth > DEEP => {
                Some(format!("t{}", self.taken.len()))
            }
            _ => None,
        };
        if let Some(name) = name.map(|name| self.fresh(&name)) {
            let _ = match self.graph.value(id) {
                Some(value) if value.is_defined() => {
                    writeln!(self.constants, "const {name} = {}", piece.text)
                }
                Some(_) => writeln!(self.constants, "let {name} = {}", piece.text),
                None => writeln!(self.lets, "let {name} = {}", piece.text),
            };
            piece = Piece::atom(name);
        }
        self.pieces[id.index()].0 = piece;
    }

    fn spell(&mut self, node: Node) -> Piece {
        match node {
            Node::Number(text) => Piece::atom(self.graph.text(text)),
            Node::Pi => Piece::atom("pi"),
            Node::Variable(axis) => Piece::atom(&self.variables[axis as usize]),
            Node::Named(_, a) => self.take(a),
            Node::Uncertain(a, b, _) => Piece::call("uncertain", [self.take(a), self.take(b)]),
            Node::Chi(test, a, b) => Piece::call("chi", [self.take(test), self.take(a), self.take(b)]),
            Node::RealPower(a, b) => {
                let logarithm = Piece::call("ln", [self.take(a)]);
                Piece::call("exp", [self.take(b).infix(" * ", Binding::Product, logarithm)])
            }
            Node::Unary(UnaryOp::Neg, a) => {
                let a = self.take(a);
                let needed = a.binding <= Binding::Sign;
                let a = a.bracketed_if(needed);
                Piece { text: format!("-{}", a.text), binding: Binding::Sign, depth: a.depth + 1 }
            }
            Node::Unary(op, a) => Piece::call(Function::Unary(op).name(), [self.take(a)]),
            Node::Binary(op, a, b) => match (op, self.take(a), self.take(b)) {
                (BinaryOp::Add, a, b) => a.infix(" + ", Binding::Sum, b),
                (BinaryOp::Sub, a, b) => a.infix(" - ", Binding::Sum, b),
                (BinaryOp::Mul, a, b) => a.infix(" * ", Binding::Product, b),
                (BinaryOp::Div, a, b) => a.infix(" / ", Binding::Product, b),
                (BinaryOp::Pow | BinaryOp::PowConst, a, b) => a.infix("^", Binding::Power, b),
                (BinaryOp::Atan2, a, b) => Piece::call("atan2", [a, b]),
                (_, a, b) => Piece::call(Function::Fold(op).name(), [a, b]),
            },
            other => unreachable!("unrolled constraints hold no {other:?}"),
        }
    }

    fn bound(&mut self, bound: Extended) -> String {
        match bound {
            Extended::MinusInfinity => "-inf".to_owned(),
            Extended::Finite(id) => self.take(id).text,
            Extended::PlusInfinity => "inf".to_owned(),
        }
    }

    fn condition(&mut self, logic: &Logic) -> String {
        match logic {
            &Logic::Compare(a, relation, b) => {
                let sign = relation.sign();
                format!("{} {sign} {}", self.take(a).text, self.take(b).text)
            }
            Logic::All(parts) => {
                parts.iter().map(|part| self.condition(part)).collect::<Vec<_>>().join(" and ")
            }
            Logic::Any(_) => unreachable!("these languages have no `or`"),
        }
    }
}

//! The expressions of a model as they were written, with equal ones merged and constant ones evaluated.
//!
//! A node's operands come before it, so everything here is a loop, however deep the expression.

use std::rc::Rc;

use maxncsp_interval::{BinaryOp, Interval, Relation, UnaryOp, Verdict};
use maxncsp_model::Fraction;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::functions::Function;
use crate::limits;
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

impl Id {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A decimal without a sign.
    Number(TextId),
    Pi,
    Variable(u32),
    /// An argument of the function that is being defined.
    Parameter(u32),
    /// The number in this column of the row.
    Cell(u32),
    /// 1 if this column of the row holds the text, else 0.
    CellIs(u32, TextId),
    /// A constant that keeps its name when it is converted.
    Named(TextId, Id),
    /// An unknown number between two constants. The count tells apart those with equal bounds.
    Uncertain(Id, Id, u32),
    Unary(UnaryOp, Id),
    Binary(BinaryOp, Id, Id),
    /// `exp(b * ln(a))`, kept whole because substitution may yet make `b` a whole number.
    RealPower(Id, Id),
    /// The second where the first is at most 0, else the third.
    Chi(Id, Id, Id),
    /// 1 if the comparison of two cells or constants holds, else 0.
    Holds(Id, Relation, Id),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = Id> {
        let (mut found, mut count) = ([Id(0); 3], 0);
        self.map(|operand| {
            found[count] = operand;
            count += 1;
            operand
        });
        found.into_iter().take(count)
    }

    pub fn map(self, mut f: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Named(name, a) => Self::Named(name, f(a)),
            Self::Uncertain(a, b, count) => Self::Uncertain(f(a), f(b), count),
            Self::Unary(op, a) => Self::Unary(op, f(a)),
            Self::Binary(op, a, b) => Self::Binary(op, f(a), f(b)),
            Self::RealPower(a, b) => Self::RealPower(f(a), f(b)),
            Self::Chi(test, a, b) => Self::Chi(f(test), f(a), f(b)),
            Self::Holds(a, relation, b) => Self::Holds(f(a), relation, f(b)),
            leaf => leaf,
        }
    }

    /// The value of an operation, given those of its operands. A leaf has none.
    pub fn evaluate<'a>(self, of: impl Fn(Id) -> Option<&'a Value>) -> Option<Value> {
        Some(match self {
            Self::Named(_, a) => of(a)?.clone(),
            Self::Uncertain(a, b, _) => {
                Value::Enclosed(of(a)?.enclosure().value.hull(of(b)?.enclosure().value).into())
            }
            Self::Unary(op, a) => Value::unary(op, of(a)?),
            Self::Binary(op, a, b) => Value::binary(op, of(a)?, of(b)?),
            Self::RealPower(a, b) => {
                let (exponent, logarithm) = (of(b)?, Value::unary(UnaryOp::Ln, of(a)?));
                Value::unary(UnaryOp::Exp, &Value::binary(BinaryOp::Mul, exponent, &logarithm))
            }
            Self::Chi(test, a, b) => Value::chi(of(test)?, of(a)?, of(b)?),
            Self::Holds(a, relation, b) => match of(a)?.compare(relation, of(b)?) {
                Verdict::HoldsEverywhere => Value::whole(1),
                Verdict::HoldsNowhere => Value::whole(0),
                Verdict::Undecided => Value::Enclosed(Interval::new(0.0, 1.0).into()),
            },
            _ => return None,
        })
    }
}

/// What occurs in an expression.
#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub variables: bool,
    pub parameters: bool,
    pub cells: bool,
    pub uncertainty: bool,
}

struct Entry {
    node: Node,
    uses: Uses,
    value: Option<Value>,
    /// The last walk that reached it.
    visit: u32,
}

#[derive(Default)]
pub struct Graph {
    entries: Vec<Entry>,
    ids: FxHashMap<Node, Id>,
    texts: Vec<Rc<str>>,
    text_ids: FxHashMap<Rc<str>, TextId>,
    calls: FxHashSet<Function>,
    walks: u32,
    /// The cost of the arithmetic on big fractions so far.
    effort: usize,
}

impl Graph {
    /// Past this effort, about a second, big fractions give way to intervals.
    const EXACT_EFFORT: usize = 30_000_000;

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn check_size(&self) -> Result<(), String> {
        match self.len() > limits::TERMS {
            true => Err(limits::exceeded("terms in the model's expressions", limits::TERMS)),
            false => Ok(()),
        }
    }

    pub fn node(&self, id: Id) -> Node {
        self.entries[id.index()].node
    }

    pub fn uses(&self, id: Id) -> Uses {
        self.entries[id.index()].uses
    }

    /// The value of a constant expression.
    pub fn value(&self, id: Id) -> Option<&Value> {
        self.entries[id.index()].value.as_ref()
    }

    pub fn exact(&self, id: Id) -> Option<&Fraction> {
        self.value(id)?.exact()
    }

    /// The functions that were expanded into it.
    pub fn calls(&self) -> impl Iterator<Item = Function> {
        self.calls.iter().copied()
    }

    pub fn note_call(&mut self, function: Function) {
        self.calls.insert(function);
    }

    pub fn text(&self, id: TextId) -> &str {
        &self.texts[id.0 as usize]
    }

    pub fn intern(&mut self, text: &str) -> TextId {
        if let Some(&id) = self.text_ids.get(text) {
            return id;
        }
        let (id, text) = (TextId(self.texts.len() as u32), Rc::<str>::from(text));
        self.texts.push(Rc::clone(&text));
        self.text_ids.insert(text, id);
        id
    }

    pub fn add(&mut self, node: Node) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let mut uses = Uses {
            variables: matches!(node, Node::Variable(_)),
            parameters: matches!(node, Node::Parameter(_)),
            cells: matches!(node, Node::Cell(_) | Node::CellIs(..)),
            uncertainty: matches!(node, Node::Uncertain(..)),
        };
        for inner in node.operands().map(|operand| self.uses(operand)) {
            uses.variables |= inner.variables;
            uses.parameters |= inner.parameters;
            uses.cells |= inner.cells;
            uses.uncertainty |= inner.uncertainty;
        }
        let value = self.compute(node);
        let id = Id::new(self.len());
        self.entries.push(Entry { node, uses, value, visit: 0 });
        self.ids.insert(node, id);
        id
    }

    fn compute(&mut self, node: Node) -> Option<Value> {
        let is_spent = self.effort > Self::EXACT_EFFORT;
        let is_big = |value: &&Value| value.exact().is_some_and(|exact| exact.bits() > 0);
        let operands = || node.operands().filter_map(|operand| self.value(operand));
        let value = match node {
            Node::Number(text) if is_spent && self.text(text).contains(['e', 'E']) => {
                Value::enclosing(self.text(text))
            }
            Node::Number(text) => Value::from_decimal(self.text(text)),
            Node::Pi => Value::Enclosed(Interval::PI.into()),
            _ => node.evaluate(|operand| self.value(operand))?,
        };
        let (cost, is_big) =
            (operands().chain([&value]).filter(is_big).map(Value::cost).sum::<usize>(), is_big(&&value));
        let value = if is_spent && is_big { Value::Enclosed(value.enclosure()) } else { value };
        if is_spent && cost > 0 {
            node.operands().for_each(|operand| self.blur(operand));
        }
        self.effort += cost;
        Some(value)
    }

    /// Replaces a big fraction with its enclosure, so that it costs nothing more.
    fn blur(&mut self, id: Id) {
        if let Some(value) = &mut self.entries[id.index()].value
            && value.exact().is_some_and(|exact| exact.bits() > 0)
        {
            *value = Value::Enclosed(value.enclosure());
        }
    }

    /// A well-formed decimal without a sign.
    pub fn number(&mut self, decimal: &str) -> Id {
        let text = self.intern(decimal);
        self.add(Node::Number(text))
    }

    pub fn whole(&mut self, value: i64) -> Id {
        let size = self.number(&value.unsigned_abs().to_string());
        if value < 0 { self.unary(UnaryOp::Neg, size) } else { size }
    }

    pub fn uncertain(&mut self, low: Id, high: Id) -> Id {
        self.add(Node::Uncertain(low, high, self.len() as u32))
    }

    pub fn unary(&mut self, op: UnaryOp, x: Id) -> Id {
        self.add(Node::Unary(op, x))
    }

    pub fn binary(&mut self, op: BinaryOp, a: Id, b: Id) -> Id {
        self.add(Node::Binary(op, a, b))
    }

    /// `a^b` as `.ncsp` means it.
    pub fn power(&mut self, a: Id, b: Id) -> Id {
        self.note_call(Function::Pow);
        self.binary(if self.uses(b).variables { BinaryOp::Pow } else { BinaryOp::PowConst }, a, b)
    }

    /// `a^b` as Minibex means it.
    pub fn minibex_power(&mut self, a: Id, b: Id) -> Id {
        match self.exact(b).is_some_and(Fraction::is_whole) {
            true => self.binary(BinaryOp::PowConst, a, b),
            false => self.add(Node::RealPower(a, b)),
        }
    }

    /// Whether two constants are proved to stand in the relation.
    pub fn is_surely(&self, a: Id, relation: Relation, b: Id) -> bool {
        self.value(a).zip(self.value(b)).is_some_and(|(a, b)| a.is_surely(relation, b))
    }

    /// The nodes under `roots`, operands first. A node that `opens` refuses is listed without its operands.
    pub fn walk(
        &mut self,
        roots: impl IntoIterator<Item = Id>,
        opens: impl Fn(&Self, Id) -> bool,
    ) -> Vec<Id> {
        self.walks += 1;
        let (mut pending, mut found): (Vec<Id>, _) = (roots.into_iter().collect(), Vec::new());
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut self.entries[id.index()].visit, self.walks) != self.walks {
                found.push(id);
                if opens(self, id) {
                    pending.extend(self.node(id).operands());
                }
            }
        }
        found.sort_unstable();
        found
    }
}

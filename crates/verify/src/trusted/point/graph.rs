//! Conditions on the small box round a point: exact where the values are known, and equations elsewhere.

use maxncsp_interval::{BinaryOp, Enclosure, Interval, Relation, Step, UnaryOp, Verdict};
use maxncsp_model::{Condition, ConditionKind, Expr, Fraction, internal::Flat};
use num_rational::BigRational;
use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::fractions::{self, CONSTANT, Form};
use crate::trusted::formula::{Formula, Node};

/// Two slots that are to be equal, the lesser first.
pub(super) type Equation = [usize; 2];

pub(super) enum Standing {
    Fails,
    /// It holds wherever in the box these do: everywhere, if there are none.
    HoldsIfZero(Vec<Equation>),
    Unknown,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// A fraction in lowest terms.
    Exact(String),
    /// A real number that is known only by its leaf and its row.
    Leaf(usize, usize),
    Node(Node),
}

/// One formula for all the conditions, in which equal expressions are one slot.
pub(super) struct Graph<'a> {
    pub formula: Formula,
    /// The value of each slot, if it is a known fraction.
    pub exact: Vec<Option<BigRational>>,
    pub values: Vec<Enclosure>,
    slots: FxHashMap<Key, usize>,
    /// Leaves are known by their addresses, so they must outlive the graph.
    leaves: Vec<Expr>,
    sides: &'a [Interval],
    point: Option<&'a [Fraction]>,
}

impl<'a> Graph<'a> {
    pub fn new(sides: &'a [Interval], point: Option<&'a [Fraction]>) -> Self {
        let (formula, exact, values, slots, leaves) = Default::default();
        Self { formula, exact, values, slots, leaves, sides, point }
    }

    pub fn is_defined(&self, equation: Equation) -> bool {
        equation.iter().all(|&slot| self.values[slot].defined)
    }

    /// A form with the model's axes in the place of the formula's variables.
    pub fn on_axes(&self, form: Form) -> Form {
        let axis = |key| if key == CONSTANT { key } else { self.formula.axes[key] };
        form.into_iter().map(|(key, value)| (axis(key), value)).collect()
    }

    /// What a condition, or its negation, comes to on the box.
    pub fn standing(&mut self, condition: &Condition, negated: bool, row: usize) -> Standing {
        let (needs_all, parts) = match condition.kind() {
            ConditionKind::Compare(left, relation, right) => {
                let [left, right] = self.read([left, right], row);
                return self.compare(left, if negated { relation.negated() } else { *relation }, right);
            }
            ConditionKind::Not(part) => return self.standing(part, !negated, row),
            ConditionKind::All(parts) => (!negated, parts),
            ConditionKind::Any(parts) => (negated, parts),
            _ => return Standing::Unknown,
        };
        let start = if needs_all { Standing::HoldsIfZero(Vec::new()) } else { Standing::Fails };
        parts.iter().fold(start, |whole, part| {
            use Standing::{Fails, HoldsIfZero, Unknown};
            match (needs_all, whole, self.standing(part, negated, row)) {
                (true, Fails, _) | (true, _, Fails) | (false, Fails, Fails) => Fails,
                (true, HoldsIfZero(some), HoldsIfZero(more)) => HoldsIfZero([some, more].concat()),
                (false, HoldsIfZero(one), HoldsIfZero(other)) if other.len() < one.len() => {
                    HoldsIfZero(other)
                }
                (false, HoldsIfZero(one), _) | (false, _, HoldsIfZero(one)) => HoldsIfZero(one),
                _ => Unknown,
            }
        })
    }

    fn compare(&mut self, left: usize, relation: Relation, right: usize) -> Standing {
        let verdict = match (&self.exact[left], &self.exact[right]) {
            (Some(a), Some(b)) => fractions::verdict(a, relation, b),
            _ if left == right && self.values[left].defined => {
                relation.verdict(Interval::ZERO.into(), Interval::ZERO.into())
            }
            _ => relation.verdict(self.values[left], self.values[right]),
        };
        let (small, large) = if relation == Relation::Ge { (right, left) } else { (left, right) };
        match (verdict, relation, self.formula.nodes[small]) {
            (Verdict::HoldsEverywhere, ..) => Standing::HoldsIfZero(Vec::new()),
            (Verdict::HoldsNowhere, ..) => Standing::Fails,
            (_, Relation::Lt | Relation::Gt | Relation::Ne, _) => Standing::Unknown,
            _ if self.formula.axes.is_empty() => Standing::Unknown,
            // `abs(r) <= 0` says `r == 0`, and has no slope there.
            (_, _, Node::Unary(UnaryOp::Abs | UnaryOp::Sqr, residual))
                if self.exact[large].as_ref().is_some_and(Zero::is_zero) =>
            {
                Standing::HoldsIfZero(vec![[residual.min(large), residual.max(large)]])
            }
            _ => Standing::HoldsIfZero(vec![[left.min(right), left.max(right)]]),
        }
    }

    pub fn read(&mut self, sides: [&Expr; 2], row: usize) -> [usize; 2] {
        let (flat, sources) = Flat::with_sources(sides);
        let mut slots = Vec::with_capacity(sources.len());
        for (step, source) in flat.steps().iter().zip(sources) {
            slots.push(match *step {
                Step::Variable(axis) => self.variable(axis),
                Step::Unary(op, a) => self.unary(op, slots[a]),
                Step::Binary(op, a, b) => self.binary(op, slots[a], slots[b]),
                _ => self.leaf(source, row),
            });
        }
        [0, 1].map(|side| slots[flat.roots()[side]])
    }

    fn variable(&mut self, axis: usize) -> usize {
        if let Some(exact) = self.point.map(|point| point[axis].big().into_owned()) {
            return self.fraction(exact);
        }
        let side = self.sides[axis];
        let axes = &mut self.formula.axes;
        let index = axes.iter().position(|&known| known == axis).unwrap_or(axes.len());
        if index == axes.len() && !side.is_point() {
            axes.push(axis);
        }
        self.node(Node::Variable(index), side.into())
    }

    fn leaf(&mut self, leaf: &Expr, row: usize) -> usize {
        let value = leaf.leaf_value(row);
        if let Some(exact) = value.as_ref().and_then(|value| value.exact()) {
            return self.fraction(exact.big().into_owned());
        }
        self.leaves.push(leaf.clone());
        let key = Key::Leaf(std::ptr::from_ref(leaf.kind()).addr(), leaf.rows().map_or(0, |_| row));
        let unknown = Enclosure { value: Interval::ENTIRE, defined: false };
        self.fixed(key, value.map_or(unknown, |value| value.enclosure()), None)
    }

    fn unary(&mut self, op: UnaryOp, a: usize) -> usize {
        match self.exact[a].as_ref().and_then(|a| fractions::unary(op, a)) {
            Some(exact) => self.fraction(exact),
            None => self.node(Node::Unary(op, a), op.apply(self.values[a])),
        }
    }

    pub fn binary(&mut self, op: BinaryOp, a: usize, b: usize) -> usize {
        let operands = self.exact[a].as_ref().zip(self.exact[b].as_ref());
        let is = |value| self.values[b] == Interval::point(value).into();
        match (operands.and_then(|(a, b)| fractions::binary(op, a, b)), op) {
            (Some(exact), _) => self.fraction(exact),
            (None, BinaryOp::PowConst) if is(1.0) => a,
            (None, BinaryOp::PowConst) if is(2.0) => self.unary(UnaryOp::Sqr, a),
            (None, BinaryOp::Mul) if a == b => self.unary(UnaryOp::Sqr, a),
            (None, _) => self.node(Node::Binary(op, a, b), op.apply(self.values[a], self.values[b])),
        }
    }

    /// An enclosure that has closed on one float is exact, on this box. So it must not hide a variable, as
    /// the Newton test may look at a larger one.
    fn node(&mut self, node: Node, value: Enclosure) -> usize {
        let is_fixed = |slot: usize| matches!(self.formula.nodes[slot], Node::Fixed(_));
        let is_constant = match node {
            Node::Variable(_) => value.value.is_point(),
            Node::Fixed(_) => true,
            Node::Unary(_, a) => is_fixed(a),
            Node::Binary(_, a, b) => is_fixed(a) && is_fixed(b),
        };
        let float =
            BigRational::from_float(value.value.lo()).filter(|_| value.defined && value.value.is_point());
        match float {
            Some(exact) if is_constant => self.fraction(exact),
            _ if is_constant => self.fixed(Key::Node(node), value, None),
            _ => self
                .slots
                .get(&Key::Node(node))
                .copied()
                .unwrap_or_else(|| self.push(Key::Node(node), node, value, None)),
        }
    }

    fn fraction(&mut self, exact: BigRational) -> usize {
        let key = Key::Exact(format!("{exact:x}"));
        self.fixed(key, Fraction::from(exact.clone()).enclosure().into(), Some(exact))
    }

    fn fixed(&mut self, key: Key, value: Enclosure, exact: Option<BigRational>) -> usize {
        if let Some(&slot) = self.slots.get(&key) {
            return slot;
        }
        let node = self.formula.add_fixed(value);
        self.push(key, node, value, exact)
    }

    fn push(&mut self, key: Key, node: Node, value: Enclosure, exact: Option<BigRational>) -> usize {
        self.slots.insert(key, self.values.len());
        self.formula.slots.push(self.values.len());
        self.formula.nodes.push(node);
        self.values.push(value);
        self.exact.push(exact);
        self.values.len() - 1
    }
}

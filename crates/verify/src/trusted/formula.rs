//! The two sides of a comparison, as a list of steps over the variables that they use.

use maxncsp_interval::{BinaryOp, Enclosure, Interval, UnaryOp, internal::ClosedStep};
use maxncsp_model::{Expr, internal::Flat};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// An index into the formula's own list of axes.
    Variable(usize),
    /// An index into the formula's values that use no variable.
    Fixed(usize),
    Unary(UnaryOp, usize),
    Binary(BinaryOp, usize, usize),
}

impl Node {
    fn operands(self) -> impl Iterator<Item = usize> {
        let operands = match self {
            Self::Variable(_) | Self::Fixed(_) => [None, None],
            Self::Unary(_, a) => [Some(a), None],
            Self::Binary(_, a, b) => [Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }
}

/// An operand while a formula is built. A fixed value gets a slot only if a step reads it.
#[derive(Clone, Copy)]
pub(crate) enum Term {
    Fixed(usize),
    Slot(usize),
}

#[derive(Default)]
pub(crate) struct Formula {
    pub nodes: Vec<Node>,
    /// The model's axis for each variable of the formula.
    pub axes: Vec<usize>,
    /// The slots that are needed, and those of them whose value differs from row to row.
    pub slots: Vec<usize>,
    pub slots_by_row: Vec<usize>,
    /// One value, or one for each row.
    fixed: Vec<Vec<Enclosure>>,
}

impl Formula {
    /// Encloses every node that is needed. `sides` has one interval for each of [`axes`](Self::axes).
    pub fn evaluate(&self, row: usize, sides: &[Interval], values: &mut Vec<Enclosure>) {
        self.evaluate_each(&self.slots, row, |index| sides[index], values);
    }

    /// The same on a box of the model.
    pub fn evaluate_on(&self, row: usize, sides: &[Interval], values: &mut Vec<Enclosure>) {
        self.evaluate_each(&self.slots, row, |index| sides[self.axes[index]], values);
    }

    /// Encloses the nodes in `slots`, given the others.
    pub fn evaluate_each(
        &self,
        slots: &[usize],
        row: usize,
        side: impl Fn(usize) -> Interval,
        values: &mut Vec<Enclosure>,
    ) {
        values.resize(self.nodes.len(), Interval::ZERO.into());
        for &slot in slots {
            values[slot] = match self.nodes[slot] {
                Node::Variable(index) => side(index).into(),
                Node::Fixed(index) => cell(&self.fixed[index], row),
                Node::Unary(op, a) => op.apply(values[a]),
                Node::Binary(op, a, b) => op.apply(values[a], values[b]),
            };
        }
    }

    /// How many rows its columns have; 1 without any.
    pub fn rows(&self) -> usize {
        self.fixed.iter().map(Vec::len).max().unwrap_or(1)
    }

    /// The node for a value that is the same in every row.
    pub fn add_fixed(&mut self, value: Enclosure) -> Node {
        self.fixed.push(vec![value]);
        Node::Fixed(self.fixed.len() - 1)
    }

    /// For each slot, how many paths lead to it from the `roots`.
    fn paths(&self, roots: &[usize]) -> Vec<u8> {
        let mut paths = vec![0u8; self.nodes.len()];
        roots.iter().for_each(|&root| paths[root] += 1);
        for (slot, node) in self.nodes.iter().enumerate().rev() {
            node.operands().for_each(|operand| paths[operand] = paths[operand].saturating_add(paths[slot]));
        }
        paths
    }

    /// Whether a variable reaches two slots by more than one path. If none does, plain intervals are exact.
    pub fn repeats_a_variable(&self, roots: [usize; 2]) -> bool {
        self.nodes.iter().zip(self.paths(&roots)).any(|pair| matches!(pair, (Node::Variable(_), 2..)))
    }
}

fn cell(values: &[Enclosure], row: usize) -> Enclosure {
    if let [only] = values { *only } else { values[row] }
}

/// Builds a [`Formula`], computing once what uses no variable and what is written twice.
#[derive(Default)]
pub(crate) struct Builder {
    formula: Formula,
    slots: FxHashMap<Node, usize>,
    variables: FxHashMap<usize, usize>,
    /// The fixed values that are known to be the same real, by what they were made from.
    origins: FxHashMap<Origin, usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Origin {
    /// Only a float is known by its value: one wider enclosure can stand for two reals.
    Float(u64),
    Column(usize),
    Node(Node),
}

impl Builder {
    /// Adds two expressions.
    pub fn read(&mut self, left: &Expr, right: &Expr) -> (Term, Term) {
        let flat = Flat::new([left, right]);
        let mut terms = Vec::with_capacity(flat.steps().len());
        for step in flat.steps() {
            terms.push(match step.closed() {
                ClosedStep::Variable(axis) => self.variable(axis),
                ClosedStep::Constant(value) => self.fixed(None, vec![value.into()]),
                ClosedStep::Column(column) => {
                    let cells = &flat.columns()[column];
                    let values = cells.iter().map(|&cell| cell.into()).collect();
                    self.fixed(Some(Origin::Column(cells.as_ptr().addr())), values)
                }
                ClosedStep::Unary(op, a) => self.unary(op, terms[a]),
                ClosedStep::Binary(op, a, b) => self.binary(op, terms[a], terms[b]),
            });
        }
        (terms[flat.roots()[0]], terms[flat.roots()[1]])
    }

    /// The formula for the values of the slots `roots`.
    pub fn finish(mut self, roots: &[usize]) -> Formula {
        for (index, values) in self.formula.fixed.iter_mut().enumerate() {
            if !self.slots.contains_key(&Node::Fixed(index)) {
                *values = Vec::new();
            }
        }
        let paths = self.formula.paths(roots);
        let Formula { nodes, slots, slots_by_row, fixed, .. } = &mut self.formula;
        for (slot, node) in nodes.iter().enumerate().filter(|&(slot, _)| paths[slot] > 0) {
            let differs = matches!(*node, Node::Fixed(index) if fixed[index].len() != 1)
                || node.operands().any(|operand| slots_by_row.binary_search(&operand).is_ok());
            slots.push(slot);
            slots_by_row.extend(differs.then_some(slot));
        }
        self.formula
    }

    pub fn slot(&mut self, term: Term) -> usize {
        match term {
            Term::Slot(slot) => slot,
            Term::Fixed(index) => self.intern(Node::Fixed(index)),
        }
    }

    /// The argument of `term`, if it is `op` of something that uses a variable.
    pub fn argument_of(&self, op: UnaryOp, term: Term) -> Option<Term> {
        let Term::Slot(slot) = term else { return None };
        match self.formula.nodes[slot] {
            Node::Unary(outer, a) if outer == op => Some(Term::Slot(a)),
            _ => None,
        }
    }

    pub fn unary(&mut self, op: UnaryOp, a: Term) -> Term {
        match a {
            Term::Slot(a) => Term::Slot(self.intern(Node::Unary(op, a))),
            Term::Fixed(a) => {
                let values = self.formula.fixed[a].iter().map(|&cell| op.apply(cell)).collect();
                self.fixed(Some(Origin::Node(Node::Unary(op, a))), values)
            }
        }
    }

    fn binary(&mut self, op: BinaryOp, a: Term, b: Term) -> Term {
        let fixed = &self.formula.fixed;
        match (op, a, b) {
            (BinaryOp::PowConst, _, Term::Fixed(n)) if fixed[n] == [Interval::ONE.into()] => a,
            (BinaryOp::PowConst, _, Term::Fixed(n)) if fixed[n] == [Interval::point(2.0).into()] => {
                self.unary(UnaryOp::Sqr, a)
            }
            (BinaryOp::PowConst, _, Term::Fixed(n)) if fixed[n] == [Interval::point(0.5).into()] => {
                self.unary(UnaryOp::Sqrt, a)
            }
            (BinaryOp::Mul, Term::Slot(x), Term::Slot(y)) if x == y => self.unary(UnaryOp::Sqr, a),
            (_, Term::Fixed(a), Term::Fixed(b)) => {
                let rows = if fixed[a].len() == 1 { fixed[b].len() } else { fixed[a].len() };
                let values =
                    (0..rows).map(|row| op.apply(cell(&fixed[a], row), cell(&fixed[b], row))).collect();
                self.fixed(Some(Origin::Node(Node::Binary(op, a, b))), values)
            }
            _ => {
                let node = Node::Binary(op, self.slot(a), self.slot(b));
                Term::Slot(self.intern(node))
            }
        }
    }

    fn variable(&mut self, axis: usize) -> Term {
        let index = *self.variables.entry(axis).or_insert_with(|| {
            self.formula.axes.push(axis);
            self.formula.axes.len() - 1
        });
        Term::Slot(self.intern(Node::Variable(index)))
    }

    fn fixed(&mut self, origin: Option<Origin>, values: Vec<Enclosure>) -> Term {
        let origin = match values[..] {
            [Enclosure { value, defined: true }] if value.is_point() => {
                Some(Origin::Float(value.lo().to_bits()))
            }
            _ => origin,
        };
        let new = self.formula.fixed.len();
        let index = origin.map_or(new, |origin| *self.origins.entry(origin).or_insert(new));
        if index == new {
            self.formula.fixed.push(values);
        }
        Term::Fixed(index)
    }

    fn intern(&mut self, node: Node) -> usize {
        *self.slots.entry(node).or_insert_with(|| {
            self.formula.nodes.push(node);
            self.formula.nodes.len() - 1
        })
    }
}

//! Turns one condition into a shape and its fixed values: folds what uses no variable, and merges repeats.

use std::{rc::Rc, sync::Arc};

use maxncsp_interval::{BinaryOp, Enclosure, Interval, Relation, UnaryOp, internal::ClosedStep};
use rustc_hash::FxHashMap;

use super::{
    Band, Edge, Logic,
    normal::{Bound, normalise},
};
use crate::{Condition, internal::Flat};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Variable(usize),
    Fixed(usize),
    Unary(UnaryOp, usize),
    Binary(BinaryOp, usize, usize),
}

/// A condition with its fixed values left out, so that like statements compare equal.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub ops: Vec<Op>,
    pub bands: Vec<Band>,
    pub logic: Logic,
}

type Identity = (bool, u64);

/// A value that uses no variable.
#[derive(Clone)]
pub(super) enum Fixed {
    Constant(Rc<Interval>),
    Column(Arc<[Interval]>),
}

impl Fixed {
    #[inline]
    pub fn at(&self, row: usize) -> Interval {
        match self {
            Self::Constant(value) => **value,
            Self::Column(cells) => cells[row],
        }
    }

    pub fn rows(&self) -> Option<usize> {
        if let Self::Column(cells) = self { Some(cells.len()) } else { None }
    }

    /// Equal for values known to be the same real. One enclosure can stand for two, so only floats
    /// are compared by value.
    fn identity(&self) -> Identity {
        match self {
            Self::Constant(value) if value.is_point() => (true, value.lo().to_bits()),
            Self::Constant(value) => (false, Rc::as_ptr(value).addr() as u64),
            Self::Column(cells) => (false, cells.as_ptr().addr() as u64),
        }
    }

    /// `None` if some row may or may not be defined, which an interval alone cannot say.
    pub fn fold(rows: Option<usize>, value: impl Fn(usize) -> Enclosure) -> Option<Self> {
        let settled = |row| {
            Some(value(row)).filter(|cell| cell.defined || cell.value.is_empty()).map(|cell| cell.value)
        };
        match rows {
            None => settled(0).map(Rc::new).map(Self::Constant),
            Some(rows) => (0..rows).map(settled).collect::<Option<_>>().map(Self::Column),
        }
    }
}

#[derive(Clone)]
pub(super) enum Value {
    Fixed(Fixed),
    Slot(usize),
}

#[derive(Default)]
pub(super) struct Lowering {
    pub ops: Vec<Op>,
    slots: FxHashMap<Op, usize>,
    pub fixed: Vec<Fixed>,
    fixed_indices: FxHashMap<Identity, usize>,
    /// So that a value that is written twice is one slot: columns by their ends, and folds by their operands.
    columns: FxHashMap<[u64; 2], Arc<[Interval]>>,
    folds: FxHashMap<(Op, [Identity; 2]), Option<Fixed>>,
}

pub(super) fn lower(condition: &Condition) -> (Shape, Vec<Fixed>) {
    let mut bounds = Vec::new();
    let logic = normalise(condition, false, &mut bounds);
    let flat = Flat::new(bounds.iter().flat_map(|bound| [&bound.value, &bound.bound]));
    let mut lowering = Lowering::default();
    let mut values: Vec<Value> = Vec::with_capacity(flat.steps().len());
    for step in flat.steps() {
        values.push(match step.closed() {
            ClosedStep::Variable(axis) => Value::Slot(lowering.intern(Op::Variable(axis))),
            ClosedStep::Constant(value) => Value::Fixed(Fixed::Constant(Rc::new(value))),
            ClosedStep::Column(column) => Value::Fixed(lowering.column(&flat.columns()[column])),
            ClosedStep::Unary(op, a) => lowering.unary(op, &values[a]),
            ClosedStep::Binary(op, a, b) => lowering.binary(op, &values[a], &values[b]),
        });
    }
    let halves = bounds.iter().zip(flat.roots().chunks(2)).map(|(Bound { relation, .. }, roots)| {
        let value = lowering.slot(&values[roots[0]]);
        let strict = matches!(relation, Relation::Lt | Relation::Gt);
        let edge = Some(Edge { slot: lowering.slot(&values[roots[1]]), strict });
        match relation {
            Relation::Lt | Relation::Le => Band { value, low: None, high: edge },
            _ => Band { value, low: edge, high: None },
        }
    });
    let mut halves: Vec<Band> = halves.collect();
    lowering.share_value(&mut halves);
    let mut bands = Vec::new();
    let logic = pair_up(logic, &halves, &mut bands);
    (Shape { ops: lowering.ops, bands, logic }, lowering.fixed)
}

/// Joins a lower and an upper bound on the same value into one band.
fn pair_up(logic: Logic, halves: &[Band], bands: &mut Vec<Band>) -> Logic {
    match logic {
        Logic::Band(half) => {
            bands.push(halves[half]);
            Logic::Band(bands.len() - 1)
        }
        Logic::Any(parts) => Logic::Any(parts.into_iter().map(|part| pair_up(part, halves, bands)).collect()),
        Logic::All(parts) => {
            let mut unpaired = FxHashMap::<(usize, bool), usize>::default();
            let mut kept = Vec::new();
            for part in parts {
                if let Logic::Band(half) = part {
                    let Band { value, low, high } = halves[half];
                    if let Some(band) = unpaired.remove(&(value, low.is_none())) {
                        bands[band] =
                            Band { value, low: low.or(bands[band].low), high: high.or(bands[band].high) };
                        continue;
                    }
                    unpaired.insert((value, low.is_some()), bands.len());
                }
                kept.push(pair_up(part, halves, bands));
            }
            if kept.len() == 1 { kept.remove(0) } else { Logic::All(kept) }
        }
    }
}

impl Lowering {
    /// Rewrites `f - t <= y <= f + t` as two bounds on `f`, which then make one band.
    fn share_value(&mut self, halves: &mut [Band]) {
        let [first, second] = halves else { return };
        let offset = |band: &Band| match self.ops[band.value] {
            Op::Binary(BinaryOp::Add, f, t) if matches!(self.ops[t], Op::Fixed(_)) => {
                Some((f, BinaryOp::Sub, t))
            }
            Op::Binary(BinaryOp::Sub, f, t) if matches!(self.ops[t], Op::Fixed(_)) => {
                Some((f, BinaryOp::Add, t))
            }
            _ => None,
        };
        let Some((one, other)) = offset(first).zip(offset(second)) else { return };
        if one.0 == other.0 && first.value != second.value {
            for (band, (value, undo, offset)) in [(first, one), (second, other)] {
                band.value = value;
                for edge in band.low.iter_mut().chain(&mut band.high) {
                    edge.slot = self.intern(Op::Binary(undo, edge.slot, offset));
                }
            }
        }
    }

    pub fn intern(&mut self, op: Op) -> usize {
        *self.slots.entry(op).or_insert_with(|| {
            self.ops.push(op);
            self.ops.len() - 1
        })
    }

    pub fn slot(&mut self, value: &Value) -> usize {
        match value {
            Value::Slot(slot) => *slot,
            Value::Fixed(fixed) => {
                let index = *self.fixed_indices.entry(fixed.identity()).or_insert_with(|| {
                    self.fixed.push(fixed.clone());
                    self.fixed.len() - 1
                });
                self.intern(Op::Fixed(index))
            }
        }
    }

    /// An earlier column of the same floats, or else this one.
    fn column(&mut self, cells: &Arc<[Interval]>) -> Fixed {
        let ends = [cells.first(), cells.last()].map(|cell| cell.map_or(0, |cell| cell.lo().to_bits()));
        let earlier = self.columns.entry(ends).or_insert_with(|| Arc::clone(cells));
        let is_same =
            Arc::ptr_eq(earlier, cells) || (earlier == cells && cells.iter().all(|cell| cell.is_point()));
        Fixed::Column(Arc::clone(if is_same { earlier } else { cells }))
    }

    /// The operands must outlive the lowering, or else their identities could pass to others.
    fn fold(&mut self, op: Op, [a, b]: [&Fixed; 2], value: impl Fn(usize) -> Enclosure) -> Option<Fixed> {
        let Some(rows) = a.rows().or(b.rows()) else { return Fixed::fold(None, value) };
        let key = (op, [a.identity(), b.identity()]);
        self.folds.entry(key).or_insert_with(|| Fixed::fold(Some(rows), value)).clone()
    }

    fn unary(&mut self, op: UnaryOp, a: &Value) -> Value {
        if let Value::Fixed(a) = a
            && let Some(folded) = self.fold(Op::Unary(op, 0), [a, a], |row| op.apply(a.at(row).into()))
        {
            return Value::Fixed(folded);
        }
        let a = self.slot(a);
        Value::Slot(self.intern(Op::Unary(op, a)))
    }

    fn binary(&mut self, op: BinaryOp, a: &Value, b: &Value) -> Value {
        if let (BinaryOp::PowConst, Value::Fixed(Fixed::Constant(exponent))) = (op, b)
            && exponent.is_point()
        {
            match exponent.lo() {
                0.5 => return self.unary(UnaryOp::Sqrt, a),
                1.0 => return a.clone(),
                2.0 => return self.unary(UnaryOp::Sqr, a),
                _ => {}
            }
        }
        if let (Value::Fixed(a), Value::Fixed(b)) = (a, b)
            && let Some(folded) =
                self.fold(Op::Binary(op, 0, 0), [a, b], |row| op.apply(a.at(row).into(), b.at(row).into()))
        {
            return Value::Fixed(folded);
        }
        let (a, b) = (self.slot(a), self.slot(b));
        let is_square = op == BinaryOp::Mul && a == b;
        Value::Slot(self.intern(if is_square { Op::Unary(UnaryOp::Sqr, a) } else { Op::Binary(op, a, b) }))
    }
}

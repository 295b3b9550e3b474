//! What a Minibex expression comes to: a matrix of scalars, often of just one.

use std::fmt;

use maxncsp_interval::{BinaryOp, Relation};

use crate::graph::{Graph, Id};
use crate::logic::Extended::{self, Finite};
use crate::matrix::{Entry, Outcome, Shape};

pub type Matrix = crate::matrix::Matrix<Scalar>;

#[derive(Clone, Copy, Debug)]
pub enum Scalar {
    Point(Extended),
    /// An interval constant. Its exact bounds are kept for as long as it could become a domain.
    Range(Extended, Extended),
}

impl From<Id> for Scalar {
    fn from(id: Id) -> Self {
        Self::Point(Finite(id))
    }
}

impl Scalar {
    pub fn range(graph: &Graph, low: Extended, high: Extended) -> Outcome<Self> {
        match (low, high) {
            _ if low.is_beyond(high, graph) => {
                Err("this interval is empty: write the lower bound first".to_owned())
            }
            (Finite(a), Finite(b)) if a == b || graph.is_surely(a, Relation::Eq, b) => Ok(a.into()),
            _ => Ok(Self::Range(low, high)),
        }
    }

    /// Its bounds, if it is an interval or a number that is known and defined.
    pub fn bounds(self, graph: &Graph) -> Outcome<(Extended, Extended)> {
        match self {
            Self::Range(low, high) => Ok((low, high)),
            Self::Point(point) => match point.finite().map(|id| (graph.value(id), graph.uses(id))) {
                Some((None, _)) => Err("this must be a constant expression".to_owned()),
                Some((Some(value), _)) if !value.is_defined() => Err("this constant is undefined".to_owned()),
                Some((_, uses)) if uses.uncertainty => {
                    Err("the exact bounds of this function of an interval are not known: write them out"
                        .to_owned())
                }
                _ => Ok((point, point)),
            },
        }
    }

    /// As part of a formula, where an interval is one unknown number between its bounds.
    pub fn real(self, graph: &mut Graph) -> Outcome<Id> {
        match self {
            Self::Point(Finite(id)) => Ok(id),
            Self::Range(Finite(low), Finite(high)) => Ok(graph.uncertain(low, high)),
            Self::Point(_) => Err("`oo` can only be a bound, not part of a formula".to_owned()),
            Self::Range(..) => Err("an unbounded interval can only be a domain, or follow `in`".to_owned()),
        }
    }

    pub fn negated(self, graph: &mut Graph) -> Self {
        match self {
            Self::Point(point) => Self::Point(point.negated(graph)),
            Self::Range(low, high) => Self::Range(high.negated(graph), low.negated(graph)),
        }
    }

    fn shifted_or_scaled(self, op: BinaryOp, other: Self, graph: &mut Graph) -> Option<Self> {
        if let (Self::Point(_), Self::Point(_)) = (self, other) {
            return None;
        }
        let ((a, b), (c, d)) = (self.bounds(graph).ok()?, other.bounds(graph).ok()?);
        if [(a, b), (c, d)].iter().any(|&(low, high)| low == high && low.finite().is_none()) {
            return None;
        }
        let apply = |graph: &mut Graph, x: Extended, y: Extended| match (x, y) {
            (Finite(x), Finite(y)) => Finite(graph.binary(op, x, y)),
            (Finite(_), infinite) if op == BinaryOp::Sub => infinite.negated(graph),
            (Finite(_), infinite) | (infinite, _) => infinite,
        };
        match (op, other) {
            (BinaryOp::Add, _) => Some(Self::Range(apply(graph, a, c), apply(graph, b, d))),
            (BinaryOp::Sub, _) => Some(Self::Range(apply(graph, a, d), apply(graph, b, c))),
            (BinaryOp::Mul, Self::Range(..)) if a == b => other.shifted_or_scaled(op, self, graph),
            (BinaryOp::Mul | BinaryOp::Div, Self::Point(Finite(factor))) => {
                let zero = graph.whole(0);
                if graph.is_surely(factor, Relation::Lt, zero) {
                    return self.negated(graph).shifted_or_scaled(op, other.negated(graph), graph);
                }
                graph
                    .is_surely(factor, Relation::Gt, zero)
                    .then(|| Self::Range(apply(graph, a, c), apply(graph, b, c)))
            }
            _ => None,
        }
    }
}

impl Entry for Scalar {
    fn combine(self, op: BinaryOp, other: Self, graph: &mut Graph) -> Outcome<Self> {
        graph.check_size()?;
        if let Some(range) = self.shifted_or_scaled(op, other, graph) {
            return Ok(range);
        }
        let (a, b) = (self.real(graph)?, other.real(graph)?);
        Ok(graph.binary(op, a, b).into())
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.rows, self.columns) {
            (1, 1) => write!(out, "a scalar"),
            (rows, 1) => write!(out, "a column of {rows}"),
            (1, columns) => write!(out, "a row of {columns}"),
            (rows, columns) => write!(out, "a {rows} by {columns} matrix"),
        }
    }
}

impl From<Id> for Matrix {
    fn from(id: Id) -> Self {
        Self::One(id.into())
    }
}

impl Matrix {
    pub fn scalar(&self) -> Outcome<Scalar> {
        match self {
            Self::One(scalar) => Ok(*scalar),
            Self::Many(shape, _) => Err(format!("expected a scalar, found {shape}")),
        }
    }

    /// A scalar fills the shape. Anything else must have it already.
    pub fn fitted(self, shape: Shape) -> Outcome<Self> {
        match self {
            Self::One(scalar) => Self::build(shape, |_, _| Ok(scalar)),
            _ if self.shape() == shape => Ok(self),
            _ => Err(format!("expected {shape}, found {}", self.shape())),
        }
    }

    /// The blocks on top of one another, or else side by side.
    pub fn joined(blocks: &[Self], is_stacked: bool) -> Outcome<Self> {
        let across = |block: &Self| if is_stacked { block.shape().columns } else { block.shape().rows };
        if let Some(odd) = blocks.iter().find(|block| across(block) != across(&blocks[0])) {
            let how = if is_stacked { "stacked on" } else { "put beside" };
            return Err(format!("{} cannot be {how} {}", blocks[0].shape(), odd.shape()));
        }
        let along = blocks.iter().map(|block| block.shape().len()).sum::<usize>() / across(&blocks[0]);
        if is_stacked {
            let shape = Shape::new(along, across(&blocks[0]))?;
            return Ok(Self::Many(shape, blocks.iter().flat_map(Self::entries).copied().collect()));
        }
        let shape = Shape::new(across(&blocks[0]), along)?;
        let row = |row| {
            blocks
                .iter()
                .flat_map(move |block| (0..block.shape().columns).map(move |column| block.at(row, column)))
        };
        Ok(Self::Many(shape, (0..shape.rows).flat_map(row).collect()))
    }

    pub fn same_shape(&self, other: &Self) -> Outcome<Shape> {
        match self.shape() == other.shape() {
            true => Ok(self.shape()),
            false => Err(format!("the two sides differ in shape: {} and {}", self.shape(), other.shape())),
        }
    }

    /// How many operations on scalars `combine` will do.
    pub fn cost(&self, op: BinaryOp, other: &Self) -> usize {
        let (a, b) = (self.shape(), other.shape());
        if op == BinaryOp::Mul && a.columns == b.rows {
            2 * a.len().saturating_mul(b.columns)
        } else {
            a.len().max(b.len())
        }
    }

    /// `op` is one of `+ - * /`.
    pub fn combine(&self, op: BinaryOp, other: &Self, graph: &mut Graph) -> Outcome<Self> {
        match (op, self, other) {
            (BinaryOp::Div, ..) => self.scalar()?.combine(op, other.scalar()?, graph).map(Self::One),
            (BinaryOp::Mul, Self::One(factor), _) => other.map(|entry| factor.combine(op, entry, graph)),
            (BinaryOp::Mul, _, Self::One(factor)) => self.map(|entry| entry.combine(op, *factor, graph)),
            (BinaryOp::Mul, ..) => self.times(other, graph),
            _ => {
                Self::build(self.same_shape(other)?, |i, j| self.at(i, j).combine(op, other.at(i, j), graph))
            }
        }
    }

    /// Two columns give their dot product.
    fn times(&self, other: &Self, graph: &mut Graph) -> Outcome<Self> {
        match (self.shape(), other.shape()) {
            (a, b) if a.columns == 1 && a == b => self.transposed()?.product(other, graph),
            (a, b) if a.columns == b.rows => self.product(other, graph),
            (a, b) => Err(format!("{a} cannot be multiplied by {b}")),
        }
    }
}

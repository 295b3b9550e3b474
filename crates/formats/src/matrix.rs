//! Matrices of expressions, which both languages share. Each has its own kind of entry.

use std::ops::Range;
use std::rc::Rc;

use maxncsp_interval::BinaryOp;

use crate::graph::Graph;
use crate::limits;

/// A fault whose place the caller knows.
pub type Outcome<T> = Result<T, String>;

pub trait Entry: Copy {
    fn combine(self, op: BinaryOp, other: Self, graph: &mut Graph) -> Outcome<Self>;

    /// One term of a matrix product.
    fn times(self, other: Self, graph: &mut Graph) -> Outcome<Self> {
        self.combine(BinaryOp::Mul, other, graph)
    }

    /// The sum of two such terms.
    fn plus(self, other: Self, graph: &mut Graph) -> Outcome<Self> {
        self.combine(BinaryOp::Add, other, graph)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub rows: usize,
    pub columns: usize,
}

impl Shape {
    pub const SCALAR: Self = Self { rows: 1, columns: 1 };

    pub fn new(rows: usize, columns: usize) -> Outcome<Self> {
        match rows.saturating_mul(columns) > limits::ENTRIES {
            true => Err(limits::exceeded("entries in a matrix", limits::ENTRIES)),
            false => Ok(Self { rows, columns }),
        }
    }

    pub fn len(self) -> usize {
        self.rows * self.columns
    }
}

/// Cloning shares the entries, which run row by row.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Matrix<T> {
    One(T),
    Many(Shape, Rc<[T]>),
}

impl<T: Entry> Matrix<T> {
    /// `entry` takes a row and a column, counted from 0.
    pub fn build(shape: Shape, mut entry: impl FnMut(usize, usize) -> Outcome<T>) -> Outcome<Self> {
        if shape == Shape::SCALAR {
            return entry(0, 0).map(Self::One);
        }
        let entries = (0..shape.len()).map(|index| entry(index / shape.columns, index % shape.columns));
        Ok(Self::Many(shape, entries.collect::<Outcome<_>>()?))
    }

    pub fn shape(&self) -> Shape {
        match self {
            Self::One(_) => Shape::SCALAR,
            Self::Many(shape, _) => *shape,
        }
    }

    pub fn entries(&self) -> &[T] {
        match self {
            Self::One(scalar) => std::slice::from_ref(scalar),
            Self::Many(_, entries) => entries,
        }
    }

    pub fn at(&self, row: usize, column: usize) -> T {
        self.entries()[row * self.shape().columns + column]
    }

    pub fn map(&self, mut f: impl FnMut(T) -> Outcome<T>) -> Outcome<Self> {
        Self::build(self.shape(), |row, column| f(self.at(row, column)))
    }

    pub fn transposed(&self) -> Outcome<Self> {
        let Shape { rows, columns } = self.shape();
        Self::build(Shape { rows: columns, columns: rows }, |row, column| Ok(self.at(column, row)))
    }

    pub fn block(&self, rows: Range<usize>, columns: Range<usize>) -> Outcome<Self> {
        let shape = Shape { rows: rows.len(), columns: columns.len() };
        Self::build(shape, |row, column| Ok(self.at(rows.start + row, columns.start + column)))
    }

    /// `other` must have a row for each of this one's columns.
    pub fn product(&self, other: &Self, graph: &mut Graph) -> Outcome<Self> {
        Self::build(Shape::new(self.shape().rows, other.shape().columns)?, |i, j| {
            let term = |k, graph: &mut Graph| self.at(i, k).times(other.at(k, j), graph);
            (1..self.shape().columns).try_fold(term(0, graph)?, |sum, k| sum.plus(term(k, graph)?, graph))
        })
    }

    /// The result has this one's shape.
    pub fn cross(&self, other: &Self, graph: &mut Graph) -> Outcome<Self> {
        let (u @ [_, _, _], v @ [_, _, _]) = (self.entries(), other.entries()) else {
            return Err("`cross` takes two vectors of three components".to_owned());
        };
        Self::build(self.shape(), |row, column| {
            let (j, k) = ((row + column + 1) % 3, (row + column + 2) % 3);
            let (forward, backward) = (u[j].times(v[k], graph)?, u[k].times(v[j], graph)?);
            forward.combine(BinaryOp::Sub, backward, graph)
        })
    }
}

//! The values of `.ncsp`: numbers, vectors and matrices.

use std::fmt;

use maxncsp_interval::BinaryOp;
use maxncsp_model::Fraction;

use crate::expansion::within;
use crate::functions::whole_power;
use crate::graph::{Graph, Id, Node};
use crate::logic::Extended::{self, Finite};
use crate::matrix::{Entry, Matrix, Outcome, Shape};

pub fn finite(entry: Extended) -> Outcome<Id> {
    entry.finite().ok_or_else(|| "`inf` can only be a bound, not part of a formula".to_owned())
}

fn is_exactly(whole: i64, id: Id, graph: &Graph) -> bool {
    graph.exact(id).and_then(Fraction::to_i64) == Some(whole)
}

/// A product comes out as a person would write it, without the ones and zeros of its matrices.
impl Entry for Extended {
    fn combine(self, op: BinaryOp, other: Self, graph: &mut Graph) -> Outcome<Self> {
        graph.check_size()?;
        Ok(Finite(graph.binary(op, finite(self)?, finite(other)?)))
    }

    fn times(self, other: Self, graph: &mut Graph) -> Outcome<Self> {
        let (a, b) = (finite(self)?, finite(other)?);
        for (factor, rest) in [(a, b), (b, a)] {
            if is_exactly(1, factor, graph) {
                return Ok(Finite(rest));
            }
            // Zero times what may be undefined must stay undefined there.
            if is_exactly(0, factor, graph) && matches!(graph.node(rest), Node::Variable(_) | Node::Cell(_)) {
                return Ok(Finite(factor));
            }
        }
        if a == b { Ok(Finite(whole_power(graph, a, 2))) } else { self.combine(BinaryOp::Mul, other, graph) }
    }

    fn plus(self, other: Self, graph: &mut Graph) -> Outcome<Self> {
        match [finite(self)?, finite(other)?].map(|id| is_exactly(0, id, graph)) {
            [true, _] => Ok(other),
            [_, true] => Ok(self),
            _ => self.combine(BinaryOp::Add, other, graph),
        }
    }
}

/// What an index picks along one dimension, counted from 1.
#[derive(Clone, Copy)]
pub enum Index {
    /// This drops the dimension.
    One(i64),
    Range(i64, i64),
    All,
}

/// Unlike in Minibex, a vector is neither a row nor a column, and one of a single entry is no number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Array {
    dimensions: usize,
    /// A vector is held as a column.
    matrix: Matrix<Extended>,
}

impl From<Extended> for Array {
    fn from(number: Extended) -> Self {
        Self { dimensions: 0, matrix: Matrix::One(number) }
    }
}

impl From<Id> for Array {
    fn from(id: Id) -> Self {
        Finite(id).into()
    }
}

impl fmt::Display for Array {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Shape { rows, columns } = self.matrix.shape();
        match self.dimensions {
            0 => write!(out, "a number"),
            1 => write!(out, "a vector of {rows}"),
            _ => write!(out, "a {rows} by {columns} matrix"),
        }
    }
}

impl Array {
    /// `entry` takes a place, counted from 0 along the rows. There are two sizes at most, and none is 0.
    pub fn build(sizes: &[usize], mut entry: impl FnMut(usize) -> Outcome<Extended>) -> Outcome<Self> {
        let shape = Shape::new(*sizes.first().unwrap_or(&1), *sizes.get(1).unwrap_or(&1))?;
        let matrix = Matrix::build(shape, |row, column| entry(row * shape.columns + column))?;
        Ok(Self { dimensions: sizes.len(), matrix })
    }

    pub fn sizes(&self) -> Vec<usize> {
        let Shape { rows, columns } = self.matrix.shape();
        [rows, columns][..self.dimensions].to_vec()
    }

    pub fn len(&self) -> usize {
        self.matrix.shape().len()
    }

    pub fn is_matrix(&self) -> bool {
        self.dimensions == 2
    }

    pub fn entries(&self) -> &[Extended] {
        self.matrix.entries()
    }

    pub fn ids(&self) -> Outcome<Vec<Id>> {
        self.entries().iter().copied().map(finite).collect()
    }

    pub fn number(&self) -> Option<Extended> {
        (self.dimensions == 0).then(|| self.entries()[0])
    }

    /// The entry at a place. A number stands for every entry.
    pub fn entry(&self, place: usize) -> Extended {
        self.number().unwrap_or_else(|| self.entries()[place])
    }

    pub fn check_same_shape(&self, other: &Self) -> Outcome<()> {
        match self.dimensions == other.dimensions && self.matrix.shape() == other.matrix.shape() {
            true => Ok(()),
            false => Err(format!("the shapes differ: {self} and {other}")),
        }
    }

    /// Numbers make a vector, and vectors the rows of a matrix.
    pub fn stacked(items: &[Self]) -> Outcome<Self> {
        let first = items.first().ok_or("a vector needs one entry or more")?;
        items.iter().try_for_each(|item| first.check_same_shape(item))?;
        if first.is_matrix() {
            return Err("a matrix has two dimensions at most".to_owned());
        }
        let sizes = [items.len(), first.len()];
        Self::build(&sizes[..=first.dimensions], |place| {
            Ok(items[place / first.len()].entry(place % first.len()))
        })
    }

    /// Applies a function of numbers to the entries at each place. There is one operand or more.
    pub fn entrywise(
        operands: &[Self],
        graph: &mut Graph,
        apply: impl Fn(&mut Graph, &[Id]) -> Id,
    ) -> Outcome<Self> {
        let shaped = || operands.iter().filter(|operand| operand.dimensions > 0);
        let first = shaped().next().unwrap_or(&operands[0]);
        shaped().try_for_each(|operand| first.check_same_shape(operand))?;
        let mut ids = Vec::with_capacity(operands.len());
        Self::build(&first.sizes(), |place| {
            graph.check_size()?;
            ids.clear();
            for operand in operands {
                ids.push(finite(operand.entry(place))?);
            }
            Ok(Finite(apply(graph, &ids)))
        })
    }

    pub fn negated(&self, graph: &mut Graph) -> Outcome<Self> {
        Ok(Self { matrix: self.matrix.map(|entry| Ok(entry.negated(graph)))?, ..*self })
    }

    pub fn transposed(&self) -> Outcome<Self> {
        match self.is_matrix() {
            true => Ok(Self { matrix: self.matrix.transposed()?, ..*self }),
            false => Ok(self.clone()),
        }
    }

    pub fn part(&self, indices: &[Index]) -> Outcome<Self> {
        if indices.len() > self.dimensions {
            return Err(format!(
                "{self} takes {}",
                if self.dimensions == 0 { "no index" } else { "one index" }
            ));
        }
        let (mut sizes, shape) = (Vec::new(), self.matrix.shape());
        let mut pick = |dimension: usize, size| {
            let index = indices.get(dimension).copied().unwrap_or(Index::All);
            let ends = match index {
                Index::One(only) => Some((only, only)),
                Index::Range(first, last) => Some((first, last)),
                Index::All => None,
            };
            let places = within(ends, 1, size)?;
            sizes.extend(
                (dimension < self.dimensions && !matches!(index, Index::One(_))).then_some(places.len()),
            );
            Outcome::Ok(places)
        };
        let block = self.matrix.block(pick(0, shape.rows)?, pick(1, shape.columns)?)?;
        Self::build(&sizes, |place| Ok(block.entries()[place]))
    }

    pub fn product_steps(&self, other: &Self) -> usize {
        (2 * self.len()).saturating_mul(other.matrix.shape().columns)
    }

    /// A vector is a row on the left, and a column on the right.
    pub fn product(&self, other: &Self, graph: &mut Graph) -> Outcome<Self> {
        let (left, right) = (self.sizes(), other.sizes());
        let (Some((inner, rows)), Some((other_inner, columns))) = (left.split_last(), right.split_first())
        else {
            return Err("`@` takes vectors and matrices; a number multiplies with `*`".to_owned());
        };
        if inner != other_inner {
            return Err(format!("{self} cannot be multiplied by {other}"));
        }
        let matrix = if self.is_matrix() { self.matrix.clone() } else { self.matrix.transposed()? };
        let product = matrix.product(&other.matrix, graph)?;
        Self::build(&[rows, columns].concat(), |place| Ok(product.entries()[place]))
    }

    pub fn cross(&self, other: &Self, graph: &mut Graph) -> Outcome<Self> {
        self.check_same_shape(other)?;
        Ok(Self { matrix: self.matrix.cross(&other.matrix, graph)?, ..*self })
    }
}

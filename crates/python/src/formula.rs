//! Expressions and conditions. Operations go by their Rust names.

use std::fmt::Debug;

use maxncsp::interval::{BinaryOp, Interval, Relation, UnaryOp};
use maxncsp::{
    model::internal::{Heading, LongCell},
    with_default_float_mode,
};
use pyo3::prelude::*;

use crate::convert::{Real, floats, refused, value};

pub const RELATIONS: &[Relation] =
    &[Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge, Relation::Eq, Relation::Ne];

pub fn named<T: Copy + Debug>(all: &[T], name: &str) -> PyResult<T> {
    let found = all.iter().find(|each| format!("{each:?}") == name);
    found.copied().ok_or_else(|| refused(format_args!("there is no operation `{name}`")))
}

#[pyclass(frozen, module = "maxncsp._core")]
pub struct Expr(maxncsp::Expr);

#[pymethods]
impl Expr {
    #[staticmethod]
    fn variable(axis: usize) -> Self {
        Self(maxncsp::Expr::variable(axis))
    }

    #[staticmethod]
    fn constant(number: Real) -> Self {
        Self(with_default_float_mode(|| maxncsp::Expr::constant(&value(number))))
    }

    #[staticmethod]
    #[pyo3(signature = (lows, highs, fractions = None, name = None))]
    fn column(
        lows: &[u8],
        highs: &[u8],
        fractions: Option<Vec<Option<String>>>,
        name: Option<String>,
    ) -> Self {
        let stored = |text: Option<String>| Some(LongCell(text.and_then(|text| text.parse().ok())));
        let rows = lows.len() / size_of::<f64>();
        let decimals = fractions
            .map(|texts| texts.into_iter().chain(std::iter::repeat(None)).take(rows).map(stored).collect());
        let cells = floats(lows).zip(floats(highs)).map(|(low, high)| Interval::new(low, high));
        let heading = name.map(|name| Heading { name, is_date: false });
        Self(maxncsp::Expr::headed_column(cells.collect(), decimals, heading))
    }

    fn unary(&self, name: &str) -> PyResult<Self> {
        Ok(Self(maxncsp::Expr::unary(named(UnaryOp::ALL, name)?, &self.0)))
    }

    fn binary(&self, name: &str, other: &Self) -> PyResult<Self> {
        Ok(Self(maxncsp::Expr::binary(named(BinaryOp::ALL, name)?, &self.0, &other.0)))
    }

    fn compare(&self, name: &str, other: &Self) -> PyResult<Condition> {
        Ok(Condition(maxncsp::Condition::compare(&self.0, named(RELATIONS, name)?, &other.0)))
    }
}

#[pyclass(frozen, module = "maxncsp._core")]
pub struct Condition(pub maxncsp::Condition);

#[pymethods]
impl Condition {
    fn both(&self, other: &Self) -> Self {
        Self(self.0.clone() & other.0.clone())
    }

    fn either(&self, other: &Self) -> Self {
        Self(self.0.clone() | other.0.clone())
    }

    fn negated(&self) -> Self {
        Self(!self.0.clone())
    }
}

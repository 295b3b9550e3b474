//! Expressions and conditions. Operations go by their Rust names.

use std::fmt::Debug;

use maxncsp::interval::{BinaryOp, Interval, Relation, UnaryOp};
use maxncsp::model::internal::{ClosedCondition, Heading, LongCell};
use maxncsp::{formats::internal::call_on_vectors, with_default_float_mode};
use pyo3::prelude::*;

use crate::convert::{Real, floats, refused, value};
use crate::selection::Selection;

pub const RELATIONS: &[Relation] =
    &[Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge, Relation::Eq, Relation::Ne];

pub fn named<T: Copy + Debug>(all: &[T], name: &str) -> PyResult<T> {
    let found = all.iter().find(|each| format!("{each:?}") == name);
    found.copied().ok_or_else(|| refused(format_args!("there is no operation `{name}`")))
}

#[pyclass(frozen, module = "maxncsp._core")]
pub struct Expr(maxncsp::Expr);

fn unwrapped(cells: &[PyRef<'_, Expr>]) -> Vec<maxncsp::Expr> {
    cells.iter().map(|cell| cell.0.clone()).collect()
}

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
    #[pyo3(signature = (lows, highs, fractions = None, name = None, is_date = false))]
    fn column(
        lows: &[u8],
        highs: &[u8],
        fractions: Option<Vec<Option<String>>>,
        name: Option<String>,
        is_date: bool,
    ) -> Self {
        let stored = |text: Option<String>| Some(LongCell(text.and_then(|text| text.parse().ok())));
        let rows = lows.len() / size_of::<f64>();
        let decimals = fractions
            .map(|texts| texts.into_iter().chain(std::iter::repeat(None)).take(rows).map(stored).collect());
        let cells = floats(lows).zip(floats(highs)).map(|(low, high)| Interval::new(low, high));
        let heading = name.or(is_date.then(|| "date".to_owned())).map(|name| Heading { name, is_date });
        Self(maxncsp::Expr::headed_column(cells.collect(), decimals, heading))
    }

    /// The entries that the language's function `name` gives on these vectors.
    #[staticmethod]
    fn call(name: &str, vectors: Vec<Vec<PyRef<'_, Self>>>) -> PyResult<Vec<Self>> {
        let vectors: Vec<_> = vectors.iter().map(|vector| unwrapped(vector)).collect();
        let entries = with_default_float_mode(|| call_on_vectors(name, &vectors)).map_err(refused)?;
        Ok(entries.into_iter().map(Self).collect())
    }

    #[staticmethod]
    fn select(cells: Vec<PyRef<'_, Self>>, rows: Selection) -> Vec<Self> {
        rows.of(&unwrapped(&cells)).into_iter().map(Self).collect()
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
    #[staticmethod]
    fn select(cells: Vec<PyRef<'_, Self>>, rows: Selection) -> Vec<Self> {
        let comparisons = cells.iter().flat_map(|cell| cell.0.comparisons());
        let sides: Vec<_> = comparisons.flat_map(|(left, _, right)| [left.clone(), right.clone()]).collect();
        let mut sides = rows.of(&sides).into_iter();
        let mut next = || sides.next().expect("each comparison gave two sides");
        let mut selected = |_: &_, relation, _: &_| maxncsp::Condition::compare(next(), relation, next());
        cells.iter().map(|cell| Self(cell.0.map_comparisons(&mut selected))).collect()
    }

    fn choose(&self, yes: &Expr, no: &Expr) -> Expr {
        Expr(choose(&self.0, yes.0.clone(), no.0.clone()))
    }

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

/// `yes` where the condition holds and `no` where it fails, as the language's `chi` for each comparison in turn.
fn choose(condition: &maxncsp::Condition, yes: maxncsp::Expr, no: maxncsp::Expr) -> maxncsp::Expr {
    match condition.closed() {
        ClosedCondition::Not(part) => choose(part, no, yes),
        ClosedCondition::All(parts) => parts.iter().rfold(yes, |rest, part| choose(part, rest, no.clone())),
        ClosedCondition::Any(parts) => parts.iter().rfold(no, |rest, part| choose(part, yes.clone(), rest)),
        ClosedCondition::Compare(left, relation, right) => {
            let (test, at_most_zero, above_zero) = match relation {
                Relation::Le => (left - right, yes, no),
                Relation::Gt => (left - right, no, yes),
                Relation::Ge => (right - left, yes, no),
                Relation::Lt => (right - left, no, yes),
                Relation::Eq => ((left - right).abs(), yes, no),
                Relation::Ne => ((left - right).abs(), no, yes),
            };
            maxncsp::Expr::binary(BinaryOp::IfNotPositive, &test, at_most_zero)
                + maxncsp::Expr::binary(BinaryOp::IfPositive, &test, above_zero)
        }
    }
}

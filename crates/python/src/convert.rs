//! Values and errors on their way to and from Python.

use std::fmt::Display;

use maxncsp::{Interval, Score, model::internal::Value};
use pyo3::{exceptions::PyValueError, prelude::*};

pub fn refused(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub fn floats(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes)
}

/// The two ends of each side, as the bytes of an array.
pub fn ends<'a>(sides: impl IntoIterator<Item = &'a Interval>) -> Vec<u8> {
    sides.into_iter().flat_map(|side| [side.lo(), side.hi()]).flat_map(f64::to_ne_bytes).collect()
}

/// A real number: the floats round it, and its fraction if it is no float and not too long.
pub type Real = (f64, f64, Option<String>);

pub fn value((low, high, fraction): Real) -> Value {
    let exact = fraction.and_then(|text| text.parse().ok());
    exact.map_or_else(|| Value::Enclosed(Interval::new(low, high).into()), Value::Exact)
}

/// Scores cross as text, which keeps them exact.
pub fn text(score: Option<Score>) -> Option<String> {
    score.map(|score| score.to_string())
}

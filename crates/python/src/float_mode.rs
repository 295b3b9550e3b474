//! The floating-point mode for the package's Python code, which computes and parses floats too.

use pyo3::prelude::*;

/// Calls `function` in the default mode, and restores the caller's.
#[pyfunction]
pub fn with_default_float_mode<'py>(function: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    maxncsp::with_default_float_mode(|| function.call0())
}

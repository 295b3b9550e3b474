//! The model of a fit, and its answer in the user's terms.

use std::{path::PathBuf, sync::Arc};

use maxncsp::{
    RunOptions,
    fit::{Bound, Fit, Request, Table},
    report::internal::Spelling,
};
use pyo3::prelude::*;

use crate::{answer::Answer, convert::refused, dictionary::Plain, model::Model};

#[pyclass(frozen, module = "maxncsp._core")]
pub struct Fitting(Fit);

#[pymethods]
impl Fitting {
    /// The rows are in `text` as CSV, or else in the file `table`.
    #[new]
    #[allow(clippy::too_many_arguments)]
    fn new(
        py: Python<'_>,
        shape: String,
        table: PathBuf,
        text: Option<String>,
        within: String,
        bounds: Vec<(String, String, String)>,
        columns: Vec<String>,
        clauses: String,
    ) -> PyResult<Self> {
        let table = text.map_or(Table::File(table), Table::Text);
        let bounds = bounds.into_iter().map(|(name, low, high)| Bound { name, low, high }).collect();
        let (options, spelling) = (RunOptions::default(), Spelling::Keywords);
        let request = Request { shape, table, within, bounds, columns, clauses, options, spelling };
        py.detach(|| Fit::new(&request)).map(Self).map_err(refused)
    }

    fn model(&self) -> Model {
        Model { model: Arc::new(self.0.model().clone()), ..Model::default() }
    }

    fn text(&self) -> &str {
        self.0.text()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// A byte for each row of the table: 1 if it has a constraint.
    fn kept_rows(&self) -> Vec<u8> {
        self.0.kept_rows().iter().copied().map(u8::from).collect()
    }

    fn describe<'py>(&self, py: Python<'py>, answer: &Answer) -> PyResult<pyo3::Bound<'py, PyAny>> {
        py.detach(|| answer.report().map(|report| self.0.describe(&report)))?.write(py)
    }
}

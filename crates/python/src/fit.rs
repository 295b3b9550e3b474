//! The model of a fit, and its answer in the user's terms.

use std::{path::PathBuf, sync::Arc};

use maxncsp::{
    Interval, RunOptions,
    fit::{Bound, Fit, Request, Table},
    report::internal::{Fitted, Quantity, Spelling},
};
use pyo3::prelude::*;

use crate::{answer::Answer, convert::refused, model::Model};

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

    fn describe(&self, py: Python<'_>, answer: &Answer) -> PyResult<PlainFit> {
        py.detach(|| Ok(self.0.describe(&answer.report()?).into()))
    }
}

/// A [`Fitted`] as a dictionary, which is also how a pickle holds it.
#[derive(IntoPyObject, FromPyObject)]
#[pyo3(from_item_all)]
pub struct PlainFit {
    shape: String,
    is_plain: bool,
    within: String,
    rule: String,
    searched: Vec<String>,
    at_bound: Vec<String>,
    whole_axes: Vec<usize>,
    digits: i32,
    quantities: Vec<PlainQuantity>,
}

#[derive(IntoPyObject, FromPyObject)]
#[pyo3(from_item_all)]
struct PlainQuantity {
    name: String,
    sizes: Vec<usize>,
    listed: Vec<usize>,
    best: Option<Vec<f64>>,
    refit: Option<Vec<f64>>,
    ranges: Option<Vec<(f64, f64)>>,
    regions: Vec<Vec<(f64, f64)>>,
}

impl From<Fitted> for PlainFit {
    fn from(
        Fitted { shape, is_plain, within, rule, searched, at_bound, whole_axes, digits, quantities }: Fitted,
    ) -> Self {
        let ends =
            |side: Interval| if side.is_empty() { (f64::NAN, f64::NAN) } else { (side.lo(), side.hi()) };
        let all = |sides: Vec<Interval>| sides.into_iter().map(ends).collect();
        let quantities =
            quantities.into_iter().map(|Quantity { name, sizes, listed, best, refit, ranges, regions }| {
                let (ranges, regions) = (ranges.map(all), regions.into_iter().map(all).collect());
                PlainQuantity { name, sizes, listed, best, refit, ranges, regions }
            });
        Self {
            shape,
            is_plain,
            within,
            rule,
            searched,
            at_bound,
            whole_axes,
            digits,
            quantities: quantities.collect(),
        }
    }
}

impl From<PlainFit> for Fitted {
    fn from(
        PlainFit { shape, is_plain, within, rule, searched, at_bound, whole_axes, digits, quantities }: PlainFit,
    ) -> Self {
        let side =
            |(low, high): (f64, f64)| if low <= high { Interval::new(low, high) } else { Interval::EMPTY };
        let all = |ends: Vec<(f64, f64)>| ends.into_iter().map(side).collect();
        let quantities = quantities.into_iter().map(
            |PlainQuantity { name, sizes, listed, best, refit, ranges, regions }| {
                let (ranges, regions) = (ranges.map(all), regions.into_iter().map(all).collect());
                Quantity { name, sizes, listed, best, refit, ranges, regions }
            },
        );
        Self {
            shape,
            is_plain,
            within,
            rule,
            searched,
            at_bound,
            whole_axes,
            digits,
            quantities: quantities.collect(),
        }
    }
}

//! A model, with the changes that were made to it while it was read.

use std::{path::PathBuf, sync::Arc};

use maxncsp::{Constraint, Interval, RunOptions, Score};
use pyo3::prelude::*;

use crate::{
    convert::{Real, floats, refused, value},
    formula::Condition,
    pickle,
};

/// Copies share the model until one of them changes.
#[pyclass(module = "maxncsp._core")]
#[derive(Clone, Default)]
pub struct Model {
    pub model: Arc<maxncsp::Model>,
    pub options: RunOptions,
}

#[pymethods]
impl Model {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// The model in a file, and the warnings from reading it.
    #[staticmethod]
    fn load(
        py: Python<'_>,
        path: PathBuf,
        constants: Vec<(String, String)>,
        tolerance: Option<String>,
        hard: bool,
        relax: bool,
    ) -> PyResult<(Self, Vec<String>)> {
        let options = options(constants, tolerance, hard).with_relax(relax);
        let loaded = py.detach(|| maxncsp::load(path, &maxncsp::load_options(&options))).map_err(refused)?;
        let warnings = loaded.warnings().iter().map(ToString::to_string).collect();
        Ok((Self { model: Arc::new(loaded.into_model()), options }, warnings))
    }

    #[staticmethod]
    fn from_bytes(bytes: &[u8]) -> PyResult<Self> {
        maxncsp::with_default_float_mode(|| pickle::read(bytes))
    }

    fn to_bytes(&self) -> PyResult<Vec<u8>> {
        maxncsp::with_default_float_mode(|| pickle::write(self))
    }

    fn copy(&self) -> Self {
        self.clone()
    }

    /// A copy that reads equalities with a tolerance, which is a decimal.
    pub fn with_tolerance(&self, tolerance: &str) -> PyResult<Self> {
        match self.options.tolerance() {
            Some(own) if own == tolerance => return Ok(self.clone()),
            Some(own) => return Err(refused(format_args!("the model was loaded with the tolerance {own}"))),
            None => {}
        }
        let value =
            Interval::from_decimal(tolerance).ok().filter(|value| value.lo() >= 0.0 && value.is_bounded());
        let value = value
            .ok_or_else(|| refused(format_args!("tolerance must be a number, 0 or more, not {tolerance}")))?;
        let model = Arc::new(maxncsp::Model::clone(&self.model).with_tolerance(value));
        Ok(Self { model, options: self.options.clone().with_tolerance(tolerance) })
    }

    fn var(&mut self, name: &str, low: Option<Real>, high: Option<Real>) -> PyResult<usize> {
        let [low, high] = [low, high].map(|bound| bound.map(value));
        Ok(Arc::make_mut(&mut self.model).var_valued(name, low, high).map_err(refused)?.index())
    }

    /// Adds a constraint: hard without weights, or soft with one weight or one for each of `rows`.
    fn add(
        &mut self,
        condition: &Condition,
        name: String,
        rows: Option<usize>,
        weights: Option<&[u8]>,
        labels: Option<Vec<String>>,
    ) -> PyResult<()> {
        let condition = condition.0.clone();
        let mut constraint = match weights {
            None => Constraint::hard(condition),
            Some(weights) => {
                let weights = floats(weights).map(Score::from_f64).collect::<Option<Vec<_>>>();
                match weights.ok_or_else(|| refused("a weight must be a finite number, 0 or more"))?[..] {
                    [weight] => Constraint::soft(condition).with_weight(weight),
                    ref weights => Constraint::soft(condition).with_weights(weights.iter().copied()),
                }
            }
        };
        constraint = rows.into_iter().fold(constraint, Constraint::with_rows);
        constraint = labels.into_iter().fold(constraint, Constraint::with_labels);
        Arc::make_mut(&mut self.model).add(constraint.named(name)).map_err(refused)
    }

    fn variables(&self) -> Vec<&str> {
        self.model.variables().iter().map(|variable| variable.name()).collect()
    }

    fn constraints(&self) -> Vec<String> {
        self.model.soft_names()
    }

    /// The number of calls of `add`, by which a constraint without a name is called.
    fn statement_count(&self) -> usize {
        self.model.constraints().len()
    }

    /// The numbers of soft and of hard constraints.
    fn counts(&self) -> (usize, usize) {
        (self.model.soft_count(), self.model.hard_count())
    }
}

pub fn options(constants: Vec<(String, String)>, tolerance: Option<String>, hard: bool) -> RunOptions {
    let options =
        tolerance.into_iter().fold(RunOptions::default().with_all_hard(hard), RunOptions::with_tolerance);
    constants.into_iter().fold(options, |options, (name, value)| options.with_set(name, value))
}

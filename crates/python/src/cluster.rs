//! The two ends of a search on a cluster. Python carries the bytes between them.

use std::sync::{Mutex, PoisonError};

use maxncsp::search::distribute;
use pyo3::prelude::*;

use crate::{
    answer::Answer,
    convert::refused,
    model::Model,
    search::{Settings, Watch},
};

#[pyclass(frozen, module = "maxncsp._core")]
pub struct Coordinator {
    /// `None` once it has finished.
    search: Mutex<Option<distribute::Coordinator>>,
    model: Model,
    settings: maxncsp::Settings,
    #[pyo3(get)]
    watch: Watch,
}

impl Coordinator {
    /// Takes a step without the interpreter's lock.
    fn step<T: Send>(
        &self,
        py: Python<'_>,
        step: impl FnOnce(&mut Option<distribute::Coordinator>) -> Option<T> + Send,
    ) -> PyResult<T> {
        let done = py.detach(|| {
            let mut search = self.search.lock().unwrap_or_else(PoisonError::into_inner);
            let done = step(&mut search);
            search.iter().for_each(|search| self.watch.note(&search.progress()));
            done
        });
        done.ok_or_else(|| refused("the search has finished"))
    }
}

#[pymethods]
impl Coordinator {
    #[new]
    fn new(py: Python<'_>, model: &Model, settings: &Settings) -> PyResult<Self> {
        let search =
            py.detach(|| distribute::Coordinator::new(&model.model, &settings.0)).map_err(refused)?;
        let watch = Watch::of(search.canceller());
        Ok(Self {
            search: Mutex::new(Some(search)),
            model: model.clone(),
            settings: settings.0.clone(),
            watch,
        })
    }

    fn next_round(&self, py: Python<'_>) -> PyResult<Option<Vec<Vec<u8>>>> {
        self.step(py, |search| Some(search.as_mut()?.next_round()))
    }

    fn merge(&self, py: Python<'_>, outcomes: Vec<Vec<u8>>) -> PyResult<()> {
        self.step(py, |search| Some(search.as_mut()?.merge(&outcomes)))?.map_err(refused)
    }

    fn finish(&self, py: Python<'_>) -> PyResult<Answer> {
        let solution = self.step(py, |search| Some(search.take()?.finish()))?;
        Ok(Answer::found(&self.model, &self.settings, solution))
    }
}

#[pyclass(frozen, module = "maxncsp._core")]
pub struct Worker(distribute::Worker);

#[pymethods]
impl Worker {
    #[new]
    fn new(py: Python<'_>, model: &Model) -> Self {
        Self(py.detach(|| distribute::Worker::new(&model.model)))
    }

    fn run(&self, py: Python<'_>, task: &[u8]) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.run(task)).map_err(refused)
    }
}

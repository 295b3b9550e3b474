//! The settings of a search, and the handle through which another thread watches and stops it.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use maxncsp::{
    Cancel, Goal, Score, default_memory_limit,
    search::{ClsParameters, Progress},
    verify,
};
use pyo3::prelude::*;

use crate::convert::{refused, text};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    epsilon: Option<f64>,
    algorithm: String,
    at_least: Option<String>,
    slack: Option<String>,
    optimum_only: bool,
    time_limit: Option<f64>,
    memory_limit: Option<usize>,
    box_budget: Option<usize>,
    threads: Option<usize>,
    seed: u64,
    disable: Vec<String>,
    cls_tries: Option<u32>,
    cls_steps: Option<u32>,
    cls_neighbours: Option<u32>,
    cls_radius: Option<f64>,
    cls_width: Option<f64>,
}

#[pyclass(frozen, module = "maxncsp._core")]
pub struct Settings(pub maxncsp::Settings);

/// Applies a builder's method if there is a value for it.
fn given<B, T>(builder: B, value: Option<T>, with: impl FnMut(B, T) -> B) -> B {
    value.into_iter().fold(builder, with)
}

fn duration(seconds: Option<f64>) -> PyResult<Option<Duration>> {
    match seconds {
        Some(seconds) if seconds.is_nan() || seconds < 0.0 => {
            Err(refused(format_args!("time_limit must be 0 seconds or more, not {seconds}")))
        }
        _ => Ok(seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())),
    }
}

#[pymethods]
impl Settings {
    #[new]
    fn new(options: Options) -> PyResult<Self> {
        use maxncsp::Settings as Search;
        let score = |name: &str, text: &str| {
            text.parse::<Score>().map_err(|error| refused(format_args!("{name} is {text}: {error}")))
        };
        let goal = match (&options.at_least, &options.slack, options.optimum_only) {
            (None, None, false) => Goal::Best,
            (Some(level), None, false) => Goal::AtLeast(score("at_least", level)?),
            (None, Some(slack), false) => Goal::Slack(score("slack", slack)?),
            (None, None, true) => Goal::OptimumOnly,
            _ => return Err(refused("choose one of at_least, slack and optimum_only")),
        };
        let mut cls = given(ClsParameters::default(), options.cls_tries, ClsParameters::with_tries);
        cls = given(cls, options.cls_steps, ClsParameters::with_steps);
        cls = given(cls, options.cls_neighbours, ClsParameters::with_neighbours);
        cls = given(cls, options.cls_radius, ClsParameters::with_radius);
        cls = given(cls, options.cls_width, ClsParameters::with_width);

        let mut settings = Search::default().with_goal(goal).with_seed(options.seed).with_cls(cls);
        settings = settings.with_algorithm(options.algorithm.parse().map_err(refused)?);
        settings = given(settings, options.epsilon, Search::with_epsilon);
        settings = given(settings, duration(options.time_limit)?, Search::with_time_limit);
        settings = settings.with_memory_limit(options.memory_limit.unwrap_or_else(default_memory_limit));
        settings = given(settings, options.box_budget, Search::with_box_budget);
        settings = given(settings, options.threads, Search::with_threads);
        settings = options.disable.iter().fold(settings, Search::with_disabled);
        settings.validate().map_err(refused)?;
        if settings.algorithm() != maxncsp::Algorithm::Auto && !options.disable.is_empty() {
            return Err(refused("disable needs the algorithm \"auto\""));
        }
        Ok(Self(settings))
    }
}

#[pyclass(frozen, module = "maxncsp._core")]
#[derive(Clone, Default)]
pub struct Watch {
    pub cancel: Cancel,
    latest: Arc<Mutex<Option<Progress>>>,
    latest_check: Arc<Mutex<Option<verify::Progress>>>,
}

/// The bounds, the nodes, the boxes and the seconds.
type Figures = (Option<String>, Option<String>, u64, usize, f64);

impl Watch {
    pub fn of(cancel: Cancel) -> Self {
        Self { cancel, ..Self::default() }
    }

    pub fn note(&self, progress: &Progress) {
        *self.latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(*progress);
    }

    pub fn note_check(&self, progress: &verify::Progress) {
        *self.latest_check.lock().unwrap_or_else(PoisonError::into_inner) = Some(*progress);
    }
}

#[pymethods]
impl Watch {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn cancel(&self) {
        self.cancel.cancel();
    }

    fn is_cancelled(&self) -> bool {
        self.cancel.is_cancelled()
    }

    /// The progress since the last call, if there is any.
    fn take(&self) -> Option<Figures> {
        let now = self.latest.lock().unwrap_or_else(PoisonError::into_inner).take()?;
        Some((text(now.lower), text(now.upper), now.nodes, now.boxes, now.seconds))
    }

    /// The same for `verify`: the guarantee, the nodes and the seconds.
    fn take_check(&self) -> Option<(String, u64, f64)> {
        let now = self.latest_check.lock().unwrap_or_else(PoisonError::into_inner).take()?;
        Some((now.guarantee.to_string(), now.nodes, now.seconds))
    }
}

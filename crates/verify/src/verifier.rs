//! A check with its options.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use maxncsp_interval::with_default_float_mode;
use maxncsp_model::Model;
use rayon::ThreadPoolBuilder;

use crate::watch::{Report, Watch};
use crate::{Claim, ClaimError, Progress, Verification, trusted};

/// More threads than this only cost memory.
const MOST_THREADS: usize = 1024;

type Reporter<'a> = Box<dyn FnMut(&Progress) + Send + 'a>;

/// [`verify`](crate::verify) with limits and reports of progress.
///
/// ```
/// use std::time::Duration;
///
/// use maxncsp_model::Model;
/// use maxncsp_verify::{Claim, Verifier};
///
/// let mut model = Model::new();
/// let x = model.var("x", 0.0, 1.0)?;
/// model.hard(x.ge(2.0))?;
/// let infeasible = Claim::default();
/// let verifier = Verifier::new(&model, &infeasible).with_time_limit(Duration::from_secs(60));
/// assert!(verifier.with_threads(1).verify()?.is_proved());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use]
pub struct Verifier<'a> {
    model: &'a Model,
    claim: &'a Claim,
    effort: Option<f64>,
    time_limit: Option<Duration>,
    threads: Option<usize>,
    stop: Box<dyn Fn() -> bool + Send + Sync + 'a>,
    reporter: Option<Reporter<'a>>,
}

impl<'a> Verifier<'a> {
    /// A check with effort 1 and no time limit, on the current `rayon` pool.
    pub fn new(model: &'a Model, claim: &'a Claim) -> Self {
        Self {
            model,
            claim,
            effort: None,
            time_limit: None,
            threads: None,
            stop: Box::new(|| false),
            reporter: None,
        }
    }

    /// Allows this many times the usual work in the searches for a better or a lost point.
    pub fn with_effort(self, effort: f64) -> Self {
        Self { effort: Some(effort), ..self }
    }

    /// Leaves undecided what is not settled in this time. It replaces the limit on work, unless an effort is
    /// given too.
    pub fn with_time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Works on this many threads of its own, or with 0 on one for each core. The findings do not depend on it.
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Leaves undecided what is not settled when `stop` first returns true. Every thread calls it, and often.
    pub fn with_stop(self, stop: impl Fn() -> bool + Send + Sync + 'a) -> Self {
        Self { stop: Box::new(stop), ..self }
    }

    /// Calls `report` up to twenty times a second, on any of the threads.
    pub fn on_progress(self, report: impl FnMut(&Progress) + Send + 'a) -> Self {
        Self { reporter: Some(Box::new(report)), ..self }
    }

    /// Checks each guarantee.
    ///
    /// # Errors
    /// If the claim does not fit the model, so that there is nothing to prove.
    pub fn verify(self) -> Result<Verification, ClaimError> {
        let Self { model, claim, effort, time_limit, threads, stop, reporter } = self;
        let effort = effort.unwrap_or(if time_limit.is_some() { f64::INFINITY } else { 1.0 });
        let report = reporter.map(Mutex::new).map(|reporter| {
            move |progress: &Progress| reporter.lock().unwrap_or_else(PoisonError::into_inner)(progress)
        });
        let watch = Watch::new(time_limit, &*stop, report.as_ref().map(|report| report as Report));
        let run = || with_default_float_mode(|| trusted::check(model, claim, effort, &watch));
        // If the system gives no threads, the findings are the same without.
        let pool =
            |threads: usize| ThreadPoolBuilder::new().num_threads(threads.min(MOST_THREADS)).build().ok();
        match threads.and_then(pool) {
            Some(pool) => pool.install(run),
            None => run(),
        }
    }
}

//! Stopping a check early, and reporting how it goes.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use maxncsp_interval::with_default_float_mode;

use crate::Guarantee;
use crate::finding::GUARANTEES;

const BETWEEN_REPORTS: Duration = Duration::from_millis(50);

/// How far a check has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being proved.
    pub guarantee: Guarantee,
    /// How many boxes were examined for it.
    pub nodes: u64,
    /// The time since the check began.
    pub seconds: f64,
}

pub(crate) type Report<'a> = &'a (dyn Fn(&Progress) + Sync);

pub(crate) struct Watch<'a> {
    start: Instant,
    limit: Option<Duration>,
    stop: &'a (dyn Fn() -> bool + Sync),
    report: Option<Report<'a>>,
    last_report: Mutex<Duration>,
    /// Once work was skipped, nothing more is proved, even if `stop` changes its mind.
    stopped: AtomicBool,
    guarantee: AtomicUsize,
    nodes: AtomicU64,
}

impl<'a> Watch<'a> {
    pub fn new(
        limit: Option<Duration>,
        stop: &'a (dyn Fn() -> bool + Sync),
        report: Option<Report<'a>>,
    ) -> Self {
        let (last_report, stopped, guarantee, nodes) = Default::default();
        Self { start: Instant::now(), limit, stop, report, last_report, stopped, guarantee, nodes }
    }

    pub fn begin(&self, guarantee: Guarantee) {
        self.guarantee.store(guarantee as usize, Relaxed);
        self.nodes.store(0, Relaxed);
    }

    pub fn count(&self, nodes: u64) {
        self.nodes.fetch_add(nodes, Relaxed);
    }

    /// Whether to skip the work that is left. Asking is also what sends the reports.
    pub fn must_stop(&self) -> bool {
        if self.limit.is_some() || self.report.is_some() {
            let elapsed = self.start.elapsed();
            if self.limit.is_some_and(|limit| elapsed >= limit) {
                self.stopped.store(true, Relaxed);
            }
            self.report(elapsed);
        }
        if with_default_float_mode(self.stop) {
            self.stopped.store(true, Relaxed);
        }
        self.has_stopped()
    }

    /// Whether any work was skipped.
    pub fn has_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    fn report(&self, elapsed: Duration) {
        let (Some(report), Ok(mut last)) = (self.report, self.last_report.try_lock()) else { return };
        if elapsed >= *last + BETWEEN_REPORTS {
            *last = elapsed;
            let (guarantee, nodes) = (GUARANTEES[self.guarantee.load(Relaxed)], self.nodes.load(Relaxed));
            let progress = Progress { guarantee, nodes, seconds: elapsed.as_secs_f64() };
            with_default_float_mode(|| report(&progress));
        }
    }
}

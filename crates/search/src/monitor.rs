//! Progress, limits and cancellation, shared by every algorithm.

use std::{
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use maxncsp_interval::with_default_float_mode;
use maxncsp_model::Score;

use crate::{Settings, StopReason};

/// Lets any thread stop a search, which then returns a valid answer. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not yet raised.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the search to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    #[must_use]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What a search is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Closing the bracket.
    Proving,
    /// Paving the level.
    Paving,
}

/// A search's state so far.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is busy with.
    pub phase: Phase,
    /// The best score found.
    pub lower: Option<Score>,
    /// No point scores more.
    pub upper: Option<Score>,
    /// The boxes examined.
    pub nodes: u64,
    /// The boxes kept.
    pub boxes: usize,
    /// The time since the start.
    pub seconds: f64,
}

/// The limits of one search, which any thread can ask about.
pub(crate) struct Limits {
    start: Instant,
    time: Option<Duration>,
    memory: usize,
    cancel: Cancel,
    reason: OnceLock<StopReason>,
}

impl Limits {
    pub fn new(settings: &Settings, cancel: Cancel) -> Self {
        let (time, memory) = (settings.time_limit(), settings.memory_limit());
        Self { start: Instant::now(), time, memory, cancel, reason: OnceLock::new() }
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// Whether to stop now; once true, it stays so. It reads the clock if there is a time limit.
    pub fn should_stop(&self) -> bool {
        if self.cancel.is_cancelled() {
            self.reason.get_or_init(|| StopReason::Cancelled);
        } else if self.time.is_some_and(|limit| self.start.elapsed() >= limit) {
            self.reason.get_or_init(|| StopReason::TimeLimit);
        }
        self.reason.get().is_some()
    }

    /// Stops the search if it holds too many `bytes`. Half the limit is kept for assembling the answer.
    pub fn note_memory(&self, bytes: usize) {
        if bytes > self.memory / 2 {
            self.reason.get_or_init(|| StopReason::MemoryLimit);
        }
    }

    /// Stops the search if handling so many `boxes` afterwards would take it past its time.
    pub fn note_boxes(&self, boxes: usize, axes: usize) {
        // Joining a box to its region and writing it, on a machine half as fast as usual.
        let seconds_per_box = 1e-6 * (1 + axes) as f64;
        if self
            .time
            .is_some_and(|limit| self.seconds() + boxes as f64 * seconds_per_box > limit.as_secs_f64())
        {
            self.reason.get_or_init(|| StopReason::TimeLimit);
        }
    }

    pub fn reason(&self) -> Option<StopReason> {
        self.reason.get().copied()
    }
}

type Callback<'a> = Box<dyn FnMut(&Progress) + 'a>;

/// Passes progress to the caller, on the caller's thread, about twenty times a second at most.
pub(crate) struct Reporter<'a> {
    callback: Option<Callback<'a>>,
    due: f64,
}

impl<'a> Reporter<'a> {
    pub fn new(callback: Option<Callback<'a>>) -> Self {
        Self { callback, due: 0.0 }
    }

    /// Calls `progress` with the seconds so far, if a report is due.
    pub fn report(&mut self, limits: &Limits, progress: impl FnOnce(f64) -> Progress) {
        let Some(callback) = &mut self.callback else { return };
        let seconds = limits.seconds();
        if seconds >= self.due {
            self.due = seconds + 0.05;
            with_default_float_mode(|| callback(&progress(seconds)));
        }
    }
}

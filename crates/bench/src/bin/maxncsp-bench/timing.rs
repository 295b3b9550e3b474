//! A search timed under a cap, and its cells in a table.

use std::{thread, time::Duration};

use maxncsp_model::Model;
use maxncsp_search::{Settings, SettingsError, StopReason};

use crate::{
    markdown::figure,
    measure::{Clock, Measurement, measure},
};

/// The cell of a figure that a stopped search cannot give.
pub const UNKNOWN: &str = "-";

pub struct Timing {
    outcome: Result<Measurement, StopReason>,
    cap: Duration,
}

impl Timing {
    pub fn new(model: &Model, settings: &Settings, cap: Duration) -> Result<Self, SettingsError> {
        Ok(Self { outcome: measure(model, settings, Clock::Wall, cap)?, cap })
    }

    /// On all threads, then on one.
    pub fn pair(model: &Model, settings: &Settings, cap: Duration) -> Result<[Self; 2], SettingsError> {
        Ok([Self::new(model, settings, cap)?, Self::new(model, &settings.clone().with_threads(1), cap)?])
    }

    pub fn finished(&self) -> Option<&Measurement> {
        self.outcome.as_ref().ok()
    }

    pub fn passed_the_cap(&self) -> bool {
        matches!(self.outcome, Err(reason) if reason != StopReason::MemoryLimit)
    }

    pub fn optimum_cell(&self) -> String {
        match self.finished() {
            Some(found) if found.lower == found.upper => found.lower.to_string(),
            Some(found) => format!("{} to {}", found.lower, found.upper),
            None => UNKNOWN.into(),
        }
    }

    pub fn seconds_cell(&self) -> String {
        match &self.outcome {
            Ok(found) => figure(found.seconds),
            Err(StopReason::MemoryLimit) => "out of memory".into(),
            Err(_) => format!("> {}", self.cap.as_secs_f64()),
        }
    }

    /// How many times as long as `other` it took.
    pub fn ratio_cell(&self, other: &Self) -> String {
        let both = self.finished().zip(other.finished());
        both.map_or(UNKNOWN.into(), |(this, other)| figure(this.seconds / other.seconds))
    }
}

/// The heading of a column of times on all threads.
pub fn all_threads() -> String {
    format!("All {} threads (s)", thread::available_parallelism().map_or(1, usize::from))
}

/// Reads a number of rows or of variables from the command line.
pub fn size(text: &str) -> Result<usize, &'static str> {
    let size = text.parse().ok().filter(|size| (1..=10_000_000).contains(size));
    size.ok_or("write a whole number from 1 to 10000000")
}

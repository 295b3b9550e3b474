//! Times one search.

use std::time::Duration;

use maxncsp_bench::solve_capped;
use maxncsp_model::{Model, Score};
use maxncsp_search::{Settings, SettingsError, StopReason};

use crate::processor_time;

/// A short search is repeated until it has used this long, or run `MOST_RUNS` times.
const ENOUGH_SECONDS: f64 = 0.3;
const MOST_RUNS: usize = 25;

#[derive(Clone, Copy)]
pub enum Clock {
    Wall,
    /// That of one thread, on which the search then runs.
    Processor,
}

/// What a finished search cost and gave. The times are medians.
pub struct Measurement {
    pub seconds: f64,
    pub seconds_to_best: f64,
    pub lower: Score,
    pub upper: Score,
    pub nodes: u64,
    pub boxes: usize,
    pub inner_volume: f64,
    pub boundary_volume: f64,
}

/// The measurement, or why a run did not finish.
pub fn measure(
    model: &Model,
    settings: &Settings,
    clock: Clock,
    cap: Duration,
) -> Result<Result<Measurement, StopReason>, SettingsError> {
    let (mut totals, mut firsts) = (Vec::new(), Vec::new());
    loop {
        let (solution, seconds) = match clock {
            Clock::Wall => {
                let solution = solve_capped(model, settings, cap)?;
                let seconds = solution.stats().seconds;
                (solution, seconds)
            }
            Clock::Processor => processor_time::solve(model, settings, cap)?,
        };
        let stats = solution.stats();
        let overran = (seconds > cap.as_secs_f64()).then_some(StopReason::TimeLimit);
        if let Some(reason) = solution.stop_reason().or(overran) {
            return Ok(Err(reason));
        }
        totals.push(seconds);
        firsts.push(stats.seconds_to_best.map_or(seconds, |first| seconds * (first / stats.seconds)));
        if totals.len() == MOST_RUNS
            || totals.iter().sum::<f64>() >= ENOUGH_SECONDS.min(cap.as_secs_f64() / 4.0)
        {
            let boxes = solution.inner().len() + solution.boundary().len();
            return Ok(Ok(Measurement {
                seconds: median(totals),
                seconds_to_best: median(firsts),
                lower: solution.lower().unwrap_or_default(),
                upper: solution.upper().unwrap_or_default(),
                nodes: stats.nodes,
                boxes,
                inner_volume: solution.inner_volume(),
                boundary_volume: solution.boundary_volume(),
            }));
        }
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Reads a time cap from the command line.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let cap = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    cap.filter(|cap| !cap.is_zero()).ok_or("write a number of seconds above 0, such as 2.5")
}

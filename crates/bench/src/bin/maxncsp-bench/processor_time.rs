//! Times a search by the processor time of its thread, which other work on the machine hardly changes.

use std::time::Duration;

use maxncsp_model::Model;
use maxncsp_search::{Cancel, Settings, SettingsError, Solution, Solver};

/// Solves `model` on the calling thread, and cancels the search once it has used `cap`. Gives the seconds used.
pub fn solve(model: &Model, settings: &Settings, cap: Duration) -> Result<(Solution, f64), SettingsError> {
    let (settings, cancel, start) = (settings.clone().with_threads(1), Cancel::new(), now());
    let solver = Solver::new(model, &settings).with_cancel(cancel.clone()).on_progress(|_| {
        if now() - start > cap {
            cancel.cancel();
        }
    });
    Ok((solver.solve()?, (now() - start).as_secs_f64()))
}

#[cfg(unix)]
pub fn now() -> Duration {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    Duration::try_from(time).unwrap_or_default()
}

/// Elsewhere, the wall clock stands in.
#[cfg(not(unix))]
pub fn now() -> Duration {
    static START: std::sync::OnceLock<std::time::Instant> = std::sync::OnceLock::new();
    START.get_or_init(std::time::Instant::now).elapsed()
}

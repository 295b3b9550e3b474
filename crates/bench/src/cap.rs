//! A time cap for measurements.

use std::{sync::mpsc, thread, time::Duration};

use maxncsp_model::Model;
use maxncsp_search::{Cancel, Settings, SettingsError, Solution, Solver};

/// Solves `model`, and cancels the search once `cap` has passed.
///
/// A time limit would not do: it reads the clock as it goes, and stops early to leave time for output.
pub fn solve_capped(model: &Model, settings: &Settings, cap: Duration) -> Result<Solution, SettingsError> {
    let (cancel, (_running, ended)) = (Cancel::new(), mpsc::channel::<()>());
    let solver = Solver::new(model, settings).with_cancel(cancel.clone());
    thread::spawn(move || {
        // Returning drops the sender, which ends the wait.
        let _ = ended.recv_timeout(cap);
        cancel.cancel();
    });
    solver.solve()
}

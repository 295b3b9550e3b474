//! Ctrl-C.

use std::{
    process::{self, ExitCode},
    sync::{Arc, OnceLock},
    time::{Duration, Instant},
};

use maxncsp::Cancel;

const INTERRUPTED: u8 = 130;
/// Signals this close together are one request: `timeout` and `cargo run` can deliver it twice.
const SAME_REQUEST: Duration = Duration::from_secs(1);

/// Ctrl-C ends the program at once until there is a search, then ends the search. A second one ends the program.
pub struct Interrupt(Arc<OnceLock<Cancel>>);

impl Interrupt {
    pub fn watch() -> Self {
        let search = Arc::new(OnceLock::<Cancel>::new());
        let (watched, mut first) = (Arc::clone(&search), None);
        // If no handler can be set, Ctrl-C keeps its usual meaning.
        let _ = ctrlc::set_handler(move || match watched.get() {
            Some(cancel) if first.get_or_insert_with(Instant::now).elapsed() < SAME_REQUEST => {
                cancel.cancel()
            }
            _ => process::exit(INTERRUPTED.into()),
        });
        Self(search)
    }

    /// The flag for a search that is about to start.
    pub fn cancel(&self) -> Cancel {
        self.0.get_or_init(Cancel::new).clone()
    }

    /// 130 after Ctrl-C, or else 0.
    pub fn exit_code(&self) -> ExitCode {
        if self.0.get().is_some_and(Cancel::is_cancelled) { INTERRUPTED.into() } else { ExitCode::SUCCESS }
    }
}

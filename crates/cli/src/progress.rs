//! One line on a terminal that follows a long search.

use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};
use maxncsp::search::{Phase, Progress};
use maxncsp::verify;

/// A search that ends sooner shows nothing.
const QUIET_SECONDS: f64 = 0.3;

/// Draws only if standard error is a terminal, and clears itself when dropped.
pub struct ProgressLine(ProgressBar);

impl ProgressLine {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
        Self(ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear))
    }

    pub fn show(&self, progress: &Progress) {
        self.set(progress.seconds, || {
            let phase = if progress.phase == Phase::Paving { "paving" } else { "proving" };
            let [lower, upper] =
                [progress.lower, progress.upper].map(|end| end.map_or("?".to_owned(), |end| end.to_string()));
            let (boxes, nodes) = (HumanCount(progress.boxes as u64), HumanCount(progress.nodes));
            format!("{phase}  optimum in [{lower}, {upper}]  {boxes} boxes  {nodes} nodes")
        });
    }

    pub fn show_check(&self, progress: &verify::Progress) {
        self.set(progress.seconds, || {
            format!("{}  {} nodes", progress.guarantee, HumanCount(progress.nodes))
        });
    }

    fn set(&self, seconds: f64, message: impl FnOnce() -> String) {
        if seconds >= QUIET_SECONDS && !self.0.is_hidden() {
            self.0.set_message(format!("{seconds:.1} s  {}", message()));
        }
    }
}

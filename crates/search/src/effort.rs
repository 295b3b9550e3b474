//! A search that gives up after a fixed amount of work, and so gives the same answer on any machine.

use crate::{
    SettingsError, Solution, Solver,
    auto::{self, Effort},
};

impl Solver<'_> {
    /// Runs `auto`, but ends the proof with a gap after about `work` nanoseconds' worth of steps. Returns
    /// the work done too. For `maxncsp-explain` alone, and no part of the stable API.
    #[doc(hidden)]
    pub fn solve_within(self, work: u64) -> Result<(Solution, u64), SettingsError> {
        let mut done = 0;
        let solution = self.run(|run| {
            let findings;
            (findings, done) = auto::search(run, Effort::up_to(work));
            findings
        })?;
        Ok((solution, done))
    }
}

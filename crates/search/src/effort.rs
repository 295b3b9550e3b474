//! A search that gives up after a fixed amount of work, and so gives the same answer on any machine.

use crate::{
    SettingsError, Solution, Solver,
    auto::{self, crew::Crew},
};

impl Solver<'_> {
    /// Runs `auto`, but ends the proof with a gap after about `work` nanoseconds' worth of steps. Returns
    /// the work done too. For `maxncsp-explain` alone, and no part of the stable API.
    #[doc(hidden)]
    pub fn solve_within(self, work: u64) -> Result<(Solution, u64), SettingsError> {
        let mut done = 0;
        let solution = self.run(|mut run| {
            let mut crew = Crew::new(run.model, run.limits, run.settings.threads());
            let mut proof = auto::begin(run.model, run.settings);
            auto::prove(&mut proof, &mut run, &mut crew, work);
            done = proof.work;
            auto::conclude(proof, &mut run, &mut crew)
        })?;
        Ok((solution, done))
    }
}

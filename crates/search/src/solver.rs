//! The entry point of a search.

use maxncsp_interval::with_default_float_mode;
use maxncsp_model::{Compiled, Model};

use crate::{
    Algorithm, Cancel, ChooseConfiguration, Cls, Configuration, Mid, Progress, Settings, SettingsError,
    Solution,
    auto::{self, Auto},
    core::{Context, Findings, Run, Statistics},
    execute::{Search, Threads},
    monitor::{Limits, Reporter},
    paper,
    tree::Proof,
};

impl Settings {
    /// Checks the settings, as every search does first.
    pub fn validate(&self) -> Result<(), SettingsError> {
        with_default_float_mode(|| self.validate_among(&auto::techniques()))
    }
}

/// Brackets the optimum of `model` and paves the level that `settings` asks for.
///
/// Reaching a limit is no error: it gives a valid solution with the status `Stopped`.
pub fn solve(model: &Model, settings: &Settings) -> Result<Solution, SettingsError> {
    Solver::new(model, settings).solve()
}

/// A search that the caller can watch and cancel.
pub struct Solver<'a> {
    model: &'a Model,
    settings: &'a Settings,
    cancel: Cancel,
    reporter: Reporter<'a>,
}

impl<'a> Solver<'a> {
    /// A search that has not started.
    #[must_use]
    pub fn new(model: &'a Model, settings: &'a Settings) -> Self {
        Self { model, settings, cancel: Cancel::new(), reporter: Reporter::new(None) }
    }

    /// Calls `callback` on the calling thread, about twenty times a second at most.
    #[must_use]
    pub fn on_progress(self, callback: impl FnMut(&Progress) + 'a) -> Self {
        Self { reporter: Reporter::new(Some(Box::new(callback))), ..self }
    }

    /// Stops the search soon after `cancel` is raised.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// Runs the search, as [`solve`] does.
    pub fn solve(self) -> Result<Solution, SettingsError> {
        with_default_float_mode(|| match self.settings.algorithm() {
            Algorithm::Auto => self.solve_within(u64::MAX).map(|(solution, _)| solution),
            Algorithm::SplitEval => self.run(paper::split_eval),
            Algorithm::Mid => self.ia_max_ncsp(Mid),
            Algorithm::Cls => {
                let cls = Cls::new(self.settings.cls(), self.settings.seed())?;
                self.ia_max_ncsp(cls)
            }
        })
    }

    /// Runs the paper's IAMaxNCSP with `chooser`, whatever algorithm the settings name.
    pub fn ia_max_ncsp(self, mut chooser: impl ChooseConfiguration) -> Result<Solution, SettingsError> {
        self.run(|run| paper::ia_max_ncsp(run, &mut chooser))
    }

    /// Runs the paper's local search alone: quick, with no upper bound and no paving.
    ///
    /// It uses the CLS parameters, the seed, the time limit and cancellation. `None` if it found nothing
    /// that satisfies the hard constraints.
    pub fn cls(self) -> Result<Option<Configuration>, SettingsError> {
        with_default_float_mode(|| {
            self.settings.validate()?;
            let limits = Limits::new(self.settings, self.cancel);
            let mut cls = Cls::new(self.settings.cls(), self.settings.seed())?;
            Ok(cls.search_domain(&Compiled::new(self.model), &limits))
        })
    }

    /// Runs `auto`, but ends the proof with a gap after about `work` nanoseconds' worth of steps, and so gives
    /// the same answer on any machine. Returns the work done too. No part of the stable API.
    #[doc(hidden)]
    pub fn solve_within(self, work: u64) -> Result<(Solution, u64), SettingsError> {
        let mut done = 0;
        let solution = self.run(|Run { context, reporter }| {
            let mut search = Search::new(context, Box::new(Threads::<Auto>::new(context)), reporter);
            let mut proof = Proof::new(context.model, context.settings);
            auto::PLAN.up_to(work).optimise(&mut proof, &mut search);
            done = proof.work;
            auto::PLAN.conclude(proof, &mut search)
        })?;
        Ok((solution, done))
    }

    fn run(self, algorithm: impl for<'r> FnOnce(Run<'r>) -> Findings) -> Result<Solution, SettingsError> {
        with_default_float_mode(|| {
            self.settings.validate()?;
            let (limits, model) = (&Limits::new(self.settings, self.cancel), &Compiled::new(self.model));
            let context =
                Context { model, settings: self.settings, limits, statistics: &Statistics::default() };
            Ok(algorithm(Run { context, reporter: self.reporter }).into_solution(context))
        })
    }
}

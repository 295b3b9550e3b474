//! The entry point of a search.

use maxncsp_interval::with_default_float_mode;
use maxncsp_model::{Compiled, Model};

use crate::{
    Algorithm, Cancel, ChooseConfiguration, Cls, Configuration, Mid, Progress, Settings, SettingsError,
    Solution,
    auto::{self, crew::Crew},
    findings::Findings,
    monitor::{Limits, Reporter},
    paper,
};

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

/// What every algorithm is given.
pub(crate) struct Run<'a, 'r> {
    pub model: &'a Compiled,
    pub settings: &'a Settings,
    pub limits: &'a Limits,
    pub reporter: Reporter<'r>,
}

impl Run<'_, '_> {
    /// Runs a search of another model under the same limits. The caller goes on seeing the `known` bracket.
    pub fn aside<T>(
        &mut self,
        model: &Compiled,
        settings: &Settings,
        known: Progress,
        search: impl for<'a> FnOnce(&mut Run<'a, '_>, &mut Crew<'a>) -> T,
    ) -> T {
        let (limits, outer) = (self.limits, &mut self.reporter);
        let forward = |inner: &Progress| {
            let (nodes, boxes) = (known.nodes + inner.nodes, known.boxes + inner.boxes);
            outer.report(limits, |seconds| Progress { nodes, boxes, seconds, ..known });
        };
        let mut run = Run { model, settings, limits, reporter: Reporter::new(Some(Box::new(forward))) };
        search(&mut run, &mut Crew::new(model, limits, settings.threads()))
    }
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
        match self.settings.algorithm() {
            Algorithm::Auto => self.run(|run| auto::search(run, auto::Effort::FULL).0),
            Algorithm::SplitEval => self.run(paper::split_eval),
            Algorithm::Mid => self.ia_max_ncsp(Mid),
            Algorithm::Cls => {
                let cls = Cls::new(self.settings.cls(), self.settings.seed())?;
                self.ia_max_ncsp(cls)
            }
        }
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

    pub(crate) fn run(self, algorithm: impl FnOnce(Run) -> Findings) -> Result<Solution, SettingsError> {
        with_default_float_mode(|| {
            self.settings.validate()?;
            let limits = Limits::new(self.settings, self.cancel);
            let model = Compiled::new(self.model);
            let findings = algorithm(Run {
                model: &model,
                settings: self.settings,
                limits: &limits,
                reporter: self.reporter,
            });
            Ok(findings.into_solution(&model, self.settings.goal(), &limits))
        })
    }
}

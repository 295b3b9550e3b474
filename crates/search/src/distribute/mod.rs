//! The proof of the optimum as tasks that any engine can run: threads, processes or a cluster.
//!
//! A [`Coordinator`] hands out rounds of tasks. Each task is some boxes, the best score known and a bound
//! on work; a [`Worker`] runs it, and hands back what it could not finish, split further. Tasks and their
//! outcomes are bytes, and running a task twice gives the same outcome, so a lost one can be retried.
//! The coordinator then paves the level itself, from the few boxes that the proof leaves.
//!
//! ```
//! use maxncsp_model::{Model, Score};
//! use maxncsp_search::{Settings, distribute::{Coordinator, Worker}};
//!
//! let mut model = Model::new();
//! let x = model.var("x", 0.0, 10.0)?;
//! for low in [1.0, 2.0, 7.0] {
//!     model.soft(x.within(low, low + 2.0))?;
//! }
//! let worker = Worker::new(&model);
//! let mut coordinator = Coordinator::new(&model, &Settings::default())?;
//! while let Some(tasks) = coordinator.next_round() {
//!     let outcomes = tasks.iter().map(|task| worker.run(task)).collect::<Result<Vec<_>, _>>()?;
//!     coordinator.merge(&outcomes)?;
//! }
//! assert_eq!(coordinator.finish().lower(), Some(Score::from(2)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod wire;

use maxncsp_interval::with_default_float_mode;
use maxncsp_model::{Compiled, Model};

use crate::{
    Cancel, Progress, Settings, SettingsError, Solution,
    auto::{
        self, Effort,
        crew::Crew,
        explorer::Explorer,
        orders::{Aim, Orders},
        proof::{Pace, Proof, Round},
    },
    monitor::{Limits, Reporter},
    solver::Run,
};

/// Tasks of 20 ms to a quarter of a second, which repay a scheduler's millisecond.
const CLUSTER: Pace =
    Pace { least_work: 5_000_000, most_work: 60_000_000, dives: 128, tasks: 128, patience: 1 };

/// Bytes that do not belong where they were given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DistributeError {
    /// They are damaged, or from another release.
    #[error("the bytes are no task or outcome of this release of maxncsp")]
    Unreadable,
    /// The two sides hold different models.
    #[error("the task was made for another model")]
    OtherModel,
    /// Outcomes must be those of the round in hand, all of them, in the order of its tasks.
    #[error("the outcomes are not those of this round's tasks, in order")]
    OutOfOrder,
}

/// Splits the proof into tasks and merges their outcomes. It always runs the `auto` search.
///
/// The answer depends on the model and the settings alone, not on the workers. It can differ from that of
/// [`solve`](crate::solve) in its witness and its boxes.
pub struct Coordinator {
    model: Compiled,
    stamp: u64,
    settings: Settings,
    limits: Limits,
    cancel: Cancel,
    proof: Proof,
    local_work: u64,
    round: Option<Round>,
    rounds: u64,
}

impl Coordinator {
    /// A search that has not started, though its time limit runs from now.
    pub fn new(model: &Model, settings: &Settings) -> Result<Self, SettingsError> {
        with_default_float_mode(|| {
            settings.validate()?;
            let cancel = Cancel::new();
            let (limits, model) = (Limits::new(settings, cancel.clone()), Compiled::new(model));
            let (stamp, proof, settings) =
                (wire::stamp(&model), auto::begin(&model, settings), settings.clone());
            Ok(Self {
                model,
                stamp,
                settings,
                limits,
                cancel,
                proof,
                local_work: 50_000_000,
                round: None,
                rounds: 0,
            })
        })
    }

    /// Hands out tasks from the start. By default it first searches by itself for about 50 ms, which ends
    /// an easy problem and gives a hard one a good first score.
    #[must_use]
    pub fn without_local_start(self) -> Self {
        Self { local_work: 0, ..self }
    }

    /// A handle that stops the search, from any thread.
    #[must_use]
    pub fn canceller(&self) -> Cancel {
        self.cancel.clone()
    }

    /// The tasks to run next, or `None` when it is time to [`finish`](Self::finish).
    /// A round that was not merged is given up, and its boxes are handed out again.
    pub fn next_round(&mut self) -> Option<Vec<Vec<u8>>> {
        with_default_float_mode(|| {
            self.recall();
            if self.rounds == 0 {
                let (mut run, mut crew) = local(&self.model, &self.settings, &self.limits);
                auto::optimise(
                    &mut self.proof,
                    &mut run,
                    &mut crew,
                    Effort::up_to(std::mem::take(&mut self.local_work)),
                );
                self.proof.pace = CLUSTER;
            }
            if self.proof.is_over() || self.limits.should_stop() {
                return None;
            }
            self.rounds += 1;
            let round = self.round.insert(self.proof.next_round(&self.model));
            let ticket = |index| wire::Ticket { stamp: self.stamp, round: self.rounds, index };
            let tasks = round.tasks.iter().enumerate();
            Some(
                tasks
                    .map(|(index, jobs)| wire::write_task(ticket(index), jobs, round.bounds, round.work))
                    .collect(),
            )
        })
    }

    /// Takes in the outcome of every task of the last round, in order. An error changes nothing.
    pub fn merge(&mut self, outcomes: &[impl AsRef<[u8]>]) -> Result<(), DistributeError> {
        with_default_float_mode(|| {
            let round = self.round.as_ref().filter(|round| round.tasks.len() == outcomes.len());
            let round = round.ok_or(DistributeError::OutOfOrder)?;
            let read = |(index, bytes): (usize, &_)| {
                let ticket = wire::Ticket { stamp: self.stamp, round: self.rounds, index };
                wire::read_outcome(AsRef::<[u8]>::as_ref(bytes), ticket, &self.model)
            };
            let outcomes = outcomes.iter().enumerate().map(read).collect::<Result<_, _>>()?;
            self.proof.merge(round, outcomes, self.limits.seconds());
            self.limits.note_memory(self.proof.bytes());
            self.round = None;
            Ok(())
        })
    }

    /// The state of the search, counting the boxes that are out with workers.
    #[must_use]
    pub fn progress(&self) -> Progress {
        let progress = self.proof.progress(&self.model, self.limits.seconds());
        let out = self.round.iter().flat_map(|round| round.tasks.iter().flatten());
        Progress {
            upper: self.proof.upper_with(out.map(|job| job.upper).max()).map(|units| self.model.score(units)),
            ..progress
        }
    }

    /// Paves the level on this machine and gives the answer. Called early, it counts as a cancellation.
    #[must_use]
    pub fn finish(mut self) -> Solution {
        with_default_float_mode(|| {
            self.recall();
            if !self.proof.is_over() && !self.limits.should_stop() {
                self.cancel.cancel();
                self.limits.should_stop();
            }
            let (mut run, mut crew) = local(&self.model, &self.settings, &self.limits);
            auto::conclude(self.proof, &mut run, &mut crew).into_solution(
                &self.model,
                self.settings.goal(),
                &self.limits,
            )
        })
    }

    fn recall(&mut self) {
        if let Some(round) = self.round.take() {
            self.proof.recall(round);
        }
    }
}

fn local<'a>(model: &'a Compiled, settings: &'a Settings, limits: &'a Limits) -> (Run<'a, 'a>, Crew<'a>) {
    (
        Run { model, settings, limits, reporter: Reporter::new(None) },
        Crew::new(model, limits, settings.threads()),
    )
}

/// Runs the tasks of one model. Make one for each process, and share it between threads.
pub struct Worker {
    model: Compiled,
    stamp: u64,
}

impl Worker {
    /// Compiles `model`, which must be the coordinator's.
    #[must_use]
    pub fn new(model: &Model) -> Self {
        with_default_float_mode(|| {
            let model = Compiled::new(model);
            Self { stamp: wire::stamp(&model), model }
        })
    }

    /// Runs a task on the calling thread, and gives its outcome.
    pub fn run(&self, task: &[u8]) -> Result<Vec<u8>, DistributeError> {
        with_default_float_mode(|| {
            let (ticket, jobs, bounds, work) = wire::read_task(task, self.stamp, &self.model)?;
            let limits = Limits::new(&Settings::default(), Cancel::new());
            let outcome =
                Explorer::new(&self.model).run(&jobs, Orders { aim: Aim::Prove(bounds), work }, &limits);
            Ok(wire::write_outcome(ticket, &outcome))
        })
    }
}

//! The proof of the optimum as tasks that any engine can run: threads, processes or a cluster.
//!
//! A [`Coordinator`] hands out rounds of tasks. Each task is some boxes, the best score known and a bound
//! on work; a [`Worker`] runs it, and hands back a few boxes that hold what is left. Tasks and their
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

use std::{
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{Receiver, Sender, channel},
    },
    thread::{self, JoinHandle},
};

use maxncsp_interval::with_default_float_mode;
use maxncsp_model::{Compiled, Model};

use crate::{
    Cancel, Progress, Settings, SettingsError, Solution,
    auto::{self, Auto},
    core::{Context, Derivation, Set, Statistics},
    execute::{
        Search,
        cluster::{Cluster, Line, Outgoing},
        wire::{self, Reply, Request, Ticket},
    },
    monitor::{Limits, Reporter},
    tree::{Explorer, Proof},
};

/// About 50 ms, which ends an easy proof and gives a hard one a good first score.
const LOCAL_WORK: u64 = 50_000_000;
/// A search works on one derived model for many rounds, and seldom returns to an earlier one.
const MOST_CACHED_MODELS: usize = 4;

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
    shared: Arc<Shared>,
    cancel: Cancel,
    local_work: u64,
    /// The search runs the same loop as on one machine, so it needs a thread of its own to wait in.
    /// The lock is never contended: it only keeps this type `Sync`.
    thread: Mutex<Option<SearchThread>>,
    /// The round that the search waits for, and whether it has been handed out. `None` once it has no more.
    round: Option<(Vec<Request>, bool)>,
    rounds: u64,
    progress: Progress,
}

struct Shared {
    model: Compiled,
    stamp: u64,
    settings: Settings,
    limits: Limits,
}

struct SearchThread {
    requests: Receiver<Outgoing>,
    replies: Sender<Vec<Reply>>,
    handle: JoinHandle<Solution>,
}

impl Coordinator {
    /// A search that has not started, though its time limit runs from now.
    pub fn new(model: &Model, settings: &Settings) -> Result<Self, SettingsError> {
        with_default_float_mode(|| {
            settings.validate()?;
            let cancel = Cancel::new();
            let (limits, model) = (Limits::new(settings, cancel.clone()), Compiled::new(model));
            let progress = Proof::new(&model, settings).progress(&model);
            let shared =
                Arc::new(Shared { stamp: wire::stamp(&model), model, settings: settings.clone(), limits });
            Ok(Self {
                shared,
                cancel,
                local_work: LOCAL_WORK,
                thread: Mutex::new(None),
                round: None,
                rounds: 0,
                progress,
            })
        })
    }

    /// Hands out tasks from the start. By default it first searches by itself for about 50 ms, which ends
    /// an easy problem and gives a hard one a good first score.
    #[must_use]
    pub fn without_local_start(mut self) -> Self {
        self.local_work = 0;
        self
    }

    /// A handle that stops the search, from any thread.
    #[must_use]
    pub fn canceller(&self) -> Cancel {
        self.cancel.clone()
    }

    /// The tasks to run next, or `None` when it is time to [`finish`](Self::finish).
    /// A round that was not merged is given up, and its boxes are handed out again.
    pub fn next_round(&mut self) -> Option<Vec<Vec<u8>>> {
        self.start();
        let (requests, is_out) = self.round.as_mut().filter(|_| !self.shared.limits.should_stop())?;
        (*is_out, self.rounds) = (true, self.rounds + 1);
        let ticket = |index| Ticket { stamp: self.shared.stamp, round: self.rounds, index };
        Some(
            requests.iter().enumerate().map(|(index, request)| wire::write(ticket(index), request)).collect(),
        )
    }

    /// Takes in the outcome of every task of the last round, in order. An error changes nothing.
    pub fn merge(&mut self, outcomes: &[impl AsRef<[u8]>]) -> Result<(), DistributeError> {
        if !matches!(&self.round, Some((requests, true)) if requests.len() == outcomes.len()) {
            return Err(DistributeError::OutOfOrder);
        }
        let read = |(index, bytes): (usize, &[u8])| match read(bytes, self.shared.stamp)? {
            (ticket, reply) if (ticket.round, ticket.index) == (self.rounds, index) => Ok(reply),
            _ => Err(DistributeError::OutOfOrder),
        };
        let replies = outcomes.iter().map(AsRef::as_ref).enumerate().map(read).collect::<Result<_, _>>()?;
        // It fails only if the search has panicked, which `finish` passes on.
        let _ = self.thread().as_ref().map(|thread| thread.replies.send(replies));
        self.wait();
        Ok(())
    }

    /// The state of the search, counting the boxes that are out with workers.
    #[must_use]
    pub fn progress(&self) -> Progress {
        with_default_float_mode(|| Progress { seconds: self.shared.limits.seconds(), ..self.progress })
    }

    /// Paves the level on this machine and gives the answer. Called early, it counts as a cancellation.
    #[must_use]
    pub fn finish(mut self) -> Solution {
        if (self.thread().is_none() || self.round.is_some()) && !self.shared.limits.should_stop() {
            self.cancel.cancel();
            self.shared.limits.should_stop();
        }
        self.start();
        self.hang_up().expect("it has started").unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    fn thread(&mut self) -> &mut Option<SearchThread> {
        self.thread.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn start(&mut self) {
        if self.thread().is_none() {
            let ((to_caller, requests), (replies, from_caller)) = (channel(), channel());
            let line = Line { requests: to_caller, replies: from_caller, local_work: self.local_work };
            let shared = Arc::clone(&self.shared);
            let handle = thread::spawn(move || shared.search(&line));
            *self.thread() = Some(SearchThread { requests, replies, handle });
            self.wait();
        }
    }

    /// Until the search has another round, or has ended its proof.
    fn wait(&mut self) {
        let (requests, progress) =
            self.thread().as_ref().and_then(|thread| thread.requests.recv().ok()).unzip();
        self.round = requests.filter(|requests| !requests.is_empty()).map(|requests| (requests, false));
        self.progress = progress.unwrap_or(self.progress);
    }

    fn hang_up(&mut self) -> Option<thread::Result<Solution>> {
        let SearchThread { requests, replies, handle } = self.thread().take()?;
        drop((requests, replies));
        Some(handle.join())
    }
}

impl Drop for Coordinator {
    fn drop(&mut self) {
        if self.thread().is_some() {
            self.cancel.cancel();
            self.hang_up();
        }
    }
}

impl Shared {
    fn search(&self, line: &Line) -> Solution {
        with_default_float_mode(|| {
            let Self { model, settings, limits, .. } = self;
            let context = Context { model, settings, limits, statistics: &Statistics::default() };
            let executor = Box::new(Cluster::<Auto>::new(context, line, Vec::new()));
            let mut search = Search::new(context, executor, Reporter::new(None));
            let mut proof = Proof::new(model, settings);
            auto::PLAN.optimise(&mut proof, &mut search);
            // An empty round says that the proof has ended. Paving waits until the caller hangs up.
            let _ = line.requests.send((Vec::new(), proof.progress(model))).map(|()| line.replies.recv());
            let findings = auto::PLAN.conclude(proof, &mut search);
            drop(search);
            findings.into_solution(context)
        })
    }
}

/// Runs the tasks of one model. Make one for each process, and share it between threads.
pub struct Worker {
    model: Arc<Compiled>,
    stamp: u64,
    derived: Mutex<Vec<(Vec<Derivation>, Arc<Compiled>)>>,
}

impl Worker {
    /// Compiles `model`, which must be the coordinator's.
    #[must_use]
    pub fn new(model: &Model) -> Self {
        with_default_float_mode(|| {
            let model = Compiled::new(model);
            Self { stamp: wire::stamp(&model), model: Arc::new(model), derived: Mutex::default() }
        })
    }

    /// Runs a task on the calling thread, and gives its outcome.
    pub fn run(&self, task: &[u8]) -> Result<Vec<u8>, DistributeError> {
        with_default_float_mode(|| {
            let (ticket, request) = read::<Request>(task, self.stamp)?;
            let model = &*self.derive(&request.lineage).ok_or(DistributeError::OtherModel)?;
            let settings = &request.settings();
            let (limits, statistics) = (&Limits::new(settings, Cancel::new()), &Statistics::default());
            let (context, (task, orders)) =
                (Context { model, settings, limits, statistics }, request.into_task(model));
            let outcome = Explorer::<Auto>::new(context).run(&task, orders);
            Ok(wire::write(ticket, &Reply::new(outcome, context)))
        })
    }

    fn derive(&self, lineage: &[Derivation]) -> Option<Arc<Compiled>> {
        let mut derived = self.derived.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, model)) = derived.iter().find(|(known, _)| known == lineage) {
            return Some(Arc::clone(model));
        }
        let model = lineage
            .iter()
            .try_fold(Arc::clone(&self.model), |model, step| step.apply(&model).map(Arc::new))?;
        derived.insert(0, (lineage.to_vec(), Arc::clone(&model)));
        derived.truncate(MOST_CACHED_MODELS);
        Some(model)
    }
}

fn read<B: serde::de::DeserializeOwned>(bytes: &[u8], stamp: u64) -> Result<(Ticket, B), DistributeError> {
    let (ticket, body) = wire::read(bytes).ok_or(DistributeError::Unreadable)?;
    if ticket.stamp == stamp { Ok((ticket, body)) } else { Err(DistributeError::OtherModel) }
}

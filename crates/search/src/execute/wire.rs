//! Tasks and outcomes as bytes. They are for one release only, and are not meant to be stored.
//!
//! A job travels as its box and its bound alone. Finding its open rows again costs less than sending them.

use std::hash::{Hash, Hasher};

use maxncsp_interval::{Interval, Step};
use maxncsp_model::Compiled;
use rustc_hash::FxHasher;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::{
    Settings, TechniqueStats,
    core::{Bracket, Context, Derivation, Ids, Incumbent, Job, to_bounds, to_sides},
    tree::{Aim, Order, Orders, Outcome, Overflow, Plunge, Task},
};

const RELEASE: &str = concat!("maxncsp-search ", env!("CARGO_PKG_VERSION"));

/// Names a task: its model, its round and its place there.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ticket {
    pub stamp: u64,
    pub round: u64,
    pub index: usize,
}

type Sides = Vec<(f64, f64)>;

#[derive(Serialize, Deserialize)]
struct WireJob(Sides, u128, u32, bool);

#[derive(Serialize, Deserialize)]
struct WireIncumbent(Vec<f64>, Option<Vec<String>>, Option<Sides>, Vec<u32>, u128);

#[derive(Serialize, Deserialize)]
pub(crate) struct Request {
    pub lineage: Vec<Derivation>,
    disabled: Vec<String>,
    starts: Vec<(Sides, u64)>,
    plunge: Option<(WireJob, Order, u64)>,
    jobs: Vec<WireJob>,
    aim: (Bracket, Overflow),
    work: [u64; 3],
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Reply {
    pending: Vec<WireJob>,
    parked: Vec<WireJob>,
    /// With their open constraints, which are to blame for the gap.
    stuck: Vec<(WireJob, Vec<u32>)>,
    incumbent: Option<WireIncumbent>,
    counts: [u64; 4],
    techniques: Vec<(String, [u64; 3])>,
}

impl Request {
    /// `None` for a paving, whose boxes would cost more to send than to find.
    pub fn new(context: Context, lineage: &[Derivation], task: &Task, orders: Orders) -> Option<Self> {
        let Orders { aim: Aim::Prove(bracket, overflow), job_work, task_work, allowance } = orders else {
            return None;
        };
        Some(Self {
            lineage: lineage.to_vec(),
            disabled: context.settings.disabled().map(Into::into).collect(),
            starts: task.starts.iter().map(|(sides, seed)| (to_bounds(sides), *seed)).collect(),
            plunge: task.plunge.as_ref().map(|plunge| (write_job(&plunge.job), plunge.order, plunge.work)),
            jobs: task.jobs.iter().map(write_job).collect(),
            aim: (bracket, overflow),
            work: [job_work, task_work, allowance],
        })
    }

    pub fn settings(&self) -> Settings {
        self.disabled.iter().fold(Settings::default(), Settings::with_disabled)
    }

    pub fn into_task(self, model: &Compiled) -> (Task, Orders<'static>) {
        let ([job_work, task_work, allowance], read) = (self.work, |job| read_job(job, model));
        let task = Task {
            starts: self.starts.into_iter().map(|(sides, seed)| (to_sides(&sides), seed)).collect(),
            plunge: self.plunge.map(|(job, order, work)| Plunge { job: read(job), order, work }),
            jobs: self.jobs.into_iter().map(read).collect(),
        };
        (task, Orders { aim: Aim::Prove(self.aim.0, self.aim.1), job_work, task_work, allowance })
    }
}

impl Reply {
    /// Takes the statistics of `context` with it.
    pub fn new(outcome: Outcome, context: Context) -> Self {
        let counts =
            |(name, stats): (String, TechniqueStats)| (name, [stats.calls, stats.work, stats.successes]);
        Self {
            pending: outcome.pending.iter().map(write_job).collect(),
            parked: outcome.parked.iter().map(write_job).collect(),
            stuck: outcome.stuck.iter().map(|job| (write_job(job), job.open.to_vec())).collect(),
            incumbent: outcome.incumbent.map(write_incumbent),
            counts: [outcome.nodes, outcome.work, outcome.heuristic_work, outcome.dives],
            techniques: context.statistics.take().into_iter().map(counts).collect(),
        }
    }

    pub fn into_outcome(self, context: Context) -> Outcome {
        for (name, [calls, work, successes]) in self.techniques {
            context.statistics.add(&name, TechniqueStats { calls, work, successes });
        }
        let ([nodes, work, heuristic_work, dives], read) = (self.counts, |job| read_job(job, context.model));
        Outcome {
            pending: self.pending.into_iter().map(read).collect(),
            parked: self.parked.into_iter().map(read).collect(),
            stuck: self
                .stuck
                .into_iter()
                .map(|(job, open)| Job { open: Ids::new(&open), ..read(job) })
                .collect(),
            incumbent: self.incumbent.and_then(read_incumbent),
            nodes,
            work,
            heuristic_work,
            dives,
            ..Outcome::default()
        }
    }
}

fn write_incumbent(Incumbent { point, exact, enclosure, held, score, .. }: Incumbent) -> WireIncumbent {
    let exact = exact.map(|exact| exact.iter().map(ToString::to_string).collect());
    WireIncumbent(point, exact, enclosure.as_deref().map(to_bounds), held.to_vec(), score)
}

/// `None` if a fraction is too long to be read.
fn read_incumbent(WireIncumbent(point, exact, enclosure, held, score): WireIncumbent) -> Option<Incumbent> {
    let exact = exact.map(|texts| texts.iter().map(|text| text.parse()).collect()).transpose().ok()?;
    let enclosure = enclosure.map(|sides| to_sides(&sides)[..].into());
    Some(Incumbent { exact, enclosure, ..Incumbent::new(point, held.into(), score) })
}

fn write_job(job: &Job) -> WireJob {
    WireJob(to_bounds(&job.sides), job.upper, job.depth, job.sharp)
}

fn read_job(WireJob(sides, upper, depth, sharp): WireJob, model: &Compiled) -> Job {
    Job { upper, depth, sharp, ..Job::fresh(model, &to_sides(&sides)) }
}

/// A hash of all that a proof depends on.
pub(crate) fn stamp(model: &Compiled) -> u64 {
    let mut hasher = FxHasher::default();
    let bits = |side: &Interval| (side.lo().to_bits(), side.hi().to_bits());
    model.domain().iter().for_each(|side| bits(side).hash(&mut hasher));
    (0..model.len()).for_each(|id| model.weight(id).hash(&mut hasher));
    for tape in model.tapes() {
        (tape.bands(), tape.logic()).hash(&mut hasher);
        tape.program().steps().iter().for_each(|step: &Step| format!("{step:?}").hash(&mut hasher));
        tape.table().iter().for_each(|cell| bits(cell).hash(&mut hasher));
    }
    hasher.finish()
}

/// Ends in a checksum, so that damage is an error and not a wrong proof.
pub(crate) fn write<B: Serialize>(ticket: Ticket, body: &B) -> Vec<u8> {
    let mut bytes = postcard::to_allocvec(&(ticket, body)).expect("numbers and lists always serialise");
    bytes.extend(checksum::<B>(&bytes));
    bytes
}

/// `None` if the bytes are damaged, of another kind, or from another release.
pub(crate) fn read<B: DeserializeOwned>(bytes: &[u8]) -> Option<(Ticket, B)> {
    let (body, _) = bytes.split_last_chunk().filter(|(body, sum)| checksum::<B>(body) == **sum)?;
    postcard::from_bytes(body).ok()
}

fn checksum<B>(bytes: &[u8]) -> [u8; 8] {
    let mut hasher = FxHasher::default();
    (RELEASE, std::any::type_name::<B>(), bytes).hash(&mut hasher);
    hasher.finish().to_le_bytes()
}

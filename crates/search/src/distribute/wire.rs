//! Tasks and outcomes as bytes. They are for one release only, and are not meant to be stored.

use std::hash::{Hash, Hasher};

use maxncsp_interval::{Interval, Step};
use maxncsp_model::Compiled;
use rustc_hash::FxHasher;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::DistributeError;
use crate::auto::{
    ids::Ids,
    job::{Errand, Held, Job},
    orders::{Bounds, Find, Outcome},
};

const RELEASE: &str = concat!("maxncsp-search ", env!("CARGO_PKG_VERSION"));

/// Names a task: its model, its round and its place there.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Ticket {
    pub stamp: u64,
    pub round: u64,
    pub index: usize,
}

#[derive(Serialize, Deserialize)]
struct WireJob {
    sides: Vec<(f64, f64)>,
    open: Ids,
    held: Vec<u32>,
    scores: (u128, u128),
    sealed: bool,
    sharp: bool,
    depth: u32,
    errand: Errand,
}

#[derive(Serialize, Deserialize)]
struct WireTask {
    jobs: Vec<WireJob>,
    best: Option<u128>,
    stuck: Option<u128>,
    keep_ties: bool,
    best_first: bool,
    work: u64,
}

#[derive(Serialize, Deserialize)]
struct WireOutcome {
    pending_parked_stuck: [Vec<WireJob>; 3],
    find: Option<(Vec<f64>, Vec<u32>, u128)>,
    nodes: u64,
    work: u64,
    scouting_work: u64,
}

/// A hash of all that a proof depends on.
pub(super) fn stamp(model: &Compiled) -> u64 {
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

pub(super) fn write_task(ticket: Ticket, jobs: &[Job], bounds: Bounds, work: u64) -> Vec<u8> {
    let Bounds { best, stuck, keep_ties, best_first } = bounds;
    write(ticket, &WireTask { jobs: write_jobs(jobs), best, stuck, keep_ties, best_first, work })
}

pub(super) fn read_task(
    bytes: &[u8],
    stamp: u64,
    model: &Compiled,
) -> Result<(Ticket, Vec<Job>, Bounds, u64), DistributeError> {
    let (ticket, WireTask { jobs, best, stuck, keep_ties, best_first, work }) = read(bytes)?;
    if ticket.stamp != stamp {
        return Err(DistributeError::OtherModel);
    }
    Ok((ticket, read_jobs(jobs, model)?, Bounds { best, stuck, keep_ties, best_first }, work))
}

pub(super) fn write_outcome(ticket: Ticket, outcome: &Outcome) -> Vec<u8> {
    let pending_parked_stuck =
        [&outcome.pending, &outcome.parked, &outcome.stuck].map(|jobs| write_jobs(jobs));
    let find = outcome.find.as_ref().map(|find| (find.point.clone(), find.held.to_vec(), find.score));
    write(
        ticket,
        &WireOutcome {
            pending_parked_stuck,
            find,
            nodes: outcome.nodes,
            work: outcome.work,
            scouting_work: outcome.scouting_work,
        },
    )
}

pub(super) fn read_outcome(
    bytes: &[u8],
    expected: Ticket,
    model: &Compiled,
) -> Result<Outcome, DistributeError> {
    let (ticket, WireOutcome { pending_parked_stuck, find, nodes, work, scouting_work }) = read(bytes)?;
    if ticket != expected {
        return Err(if ticket.stamp == expected.stamp {
            DistributeError::OutOfOrder
        } else {
            DistributeError::OtherModel
        });
    }
    let [pending, parked, stuck] = pending_parked_stuck.map(|jobs| read_jobs(jobs, model));
    let find = find.map(|(point, held, score)| Find { point, held: Held::default().and(held), score });
    Ok(Outcome {
        pending: pending?,
        parked: parked?,
        stuck: stuck?,
        find,
        nodes,
        work,
        scouting_work,
        ..Outcome::default()
    })
}

fn write_jobs(jobs: &[Job]) -> Vec<WireJob> {
    let write = |job: &Job| WireJob {
        sides: job.sides.iter().map(|side| (side.lo(), side.hi())).collect(),
        open: job.open.clone(),
        held: job.held.to_vec(),
        scores: (job.certain, job.upper),
        sealed: job.sealed,
        sharp: job.sharp,
        depth: job.depth,
        errand: job.errand,
    };
    jobs.iter().map(write).collect()
}

fn read_jobs(jobs: Vec<WireJob>, model: &Compiled) -> Result<Vec<Job>, DistributeError> {
    let read = |WireJob { sides, open, held, scores: (certain, upper), sealed, sharp, depth, errand }| {
        let fits = sides.len() == model.domain().len() && held.iter().all(|&id| id < model.len());
        let sides = sides.into_iter().map(|(low, high)| Interval::new(low, high)).collect();
        let job = Job {
            sides,
            open,
            held: Held::default().and(held),
            certain,
            upper,
            sealed,
            sharp,
            depth,
            errand,
        };
        fits.then_some(job).ok_or(DistributeError::Unreadable)
    };
    jobs.into_iter().map(read).collect()
}

/// Ends in a checksum, so that damage is an error and not a wrong proof.
fn write(ticket: Ticket, body: &impl Serialize) -> Vec<u8> {
    let mut bytes = postcard::to_allocvec(&(ticket, body)).expect("numbers and lists always serialise");
    bytes.extend(checksum(&bytes));
    bytes
}

fn read<T: DeserializeOwned>(bytes: &[u8]) -> Result<(Ticket, T), DistributeError> {
    let intact = bytes.split_last_chunk().filter(|(body, sum)| checksum(body) == **sum);
    intact.and_then(|(body, _)| postcard::from_bytes(body).ok()).ok_or(DistributeError::Unreadable)
}

fn checksum(bytes: &[u8]) -> [u8; 8] {
    let mut hasher = FxHasher::default();
    (RELEASE, bytes).hash(&mut hasher);
    hasher.finish().to_le_bytes()
}

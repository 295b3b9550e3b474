//! Runs tasks, with the buffers that one thread keeps between them. None of those changes an outcome.

use maxncsp_model::Compiled;

use super::{
    job::{Errand, Job},
    orders::{Aim, Orders, Outcome},
    proof::Pace,
    rivalry::Rivalry,
    scout::Scout,
    walk::{Step, Walk},
    wide::Wide,
};
use crate::{
    conflicts::Conflicts,
    monitor::Limits,
    slabs::{Lineariser, Node, Processor, Table, Tightener},
};

/// The depth of recursion at which a box is handed back, to spare the stack.
const MOST_STEPS: usize = 160;

pub(crate) struct Explorer<'a> {
    tools: Tools<'a>,
    steps: Vec<Step>,
}

pub(super) struct Tools<'a> {
    pub model: &'a Compiled,
    pub wide: Wide<'a>,
    pub lineariser: Lineariser<'a>,
    pub tightener: Tightener,
    pub rivalry: Rivalry<'a>,
    pub conflicts: Conflicts,
    pub scout: Scout,
    pub sample: (Table, Node),
}

impl<'a> Explorer<'a> {
    pub fn new(model: &'a Compiled) -> Self {
        let processor = Processor::detect();
        let (lineariser, tightener) = (Lineariser::new(model, processor), Tightener::new(processor));
        let (conflicts, scout, sample) = Default::default();
        let steps = std::iter::repeat_with(Step::default).take(MOST_STEPS).collect();
        Self {
            tools: Tools {
                model,
                wide: Wide::new(model),
                lineariser,
                tightener,
                rivalry: Rivalry::new(model),
                conflicts,
                scout,
                sample,
            },
            steps,
        }
    }

    /// Explores each job in turn. A better score found in one prunes the next.
    pub fn run(&mut self, jobs: &[Job], orders: Orders, limits: &Limits) -> Outcome {
        let mut walk = Walk::new(&mut self.tools, orders.aim, limits);
        // While dives are at their shortest the proof is young, and likely to end soon without conflicts.
        if matches!(orders.aim, Aim::Prove(_)) && orders.work > Pace::THREADS.least_work {
            walk.allow_conflicts(orders.work / 8);
        }
        for job in jobs {
            match job.errand {
                _ if limits.reason().is_some() => walk.outcome.pending.push(job.clone()),
                Errand::Explore => walk.explore(&mut self.steps, job, orders.work),
                _ if limits.should_stop() => {}
                Errand::Scout { seed } => walk.scout(&job.sides, seed),
                Errand::Plunge { outward, work } => walk.plunge(&mut self.steps, job, outward, work),
            }
        }
        walk.outcome
    }
}

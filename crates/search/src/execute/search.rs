//! The one loop that runs a proof's rounds, wherever they run.

use crate::{
    Progress, Settings,
    core::{Change, Context, Derivation},
    monitor::Reporter,
    tree::{Outcome, Pace, Proof, Round},
};
use maxncsp_model::Compiled;

pub(crate) trait Executor {
    /// The size of the next round of a proof that has done so much `work`.
    fn pace(&self, work: u64) -> Pace;

    /// The outcome of each task, in order. It calls `tick` now and then. The search stands at `progress`.
    fn run(&mut self, round: &Round, progress: Progress, tick: &mut dyn FnMut()) -> Vec<Outcome>;

    /// One like it, for the model of `context`, which is derived from its own.
    fn derive<'b>(&'b self, context: Context<'b>, derivation: Derivation) -> Box<dyn Executor + 'b>;
}

/// The means to search one model.
pub(crate) struct Search<'s> {
    pub context: Context<'s>,
    executor: Box<dyn Executor + 's>,
    reporter: Reporter<'s>,
    /// The state of the search that this one serves, whose bracket is the one that the caller sees.
    outer: Option<Progress>,
}

impl<'s> Search<'s> {
    pub fn new(context: Context<'s>, executor: Box<dyn Executor + 's>, reporter: Reporter<'s>) -> Self {
        Self { context, executor, reporter, outer: None }
    }

    /// A search of a derived model under the same limits, on behalf of this one, which stands at `progress`.
    pub fn derive<'b>(
        &'b mut self,
        derivation: Derivation,
        model: &'b Compiled,
        settings: &'b Settings,
        progress: Progress,
    ) -> Search<'b> {
        let (context, outer) = (Context { model, settings, ..self.context }, Some(self.as_seen(progress)));
        // Centring changes no score, and takes over the whole proof.
        let outer = if derivation == Derivation::Chart(Change::Centring) { self.outer } else { outer };
        let reporter = &mut self.reporter;
        let forward = move |progress: &Progress| reporter.report(context.limits, |_| *progress);
        let reporter = Reporter::new(Some(Box::new(forward)));
        Search { context, executor: self.executor.derive(context, derivation), reporter, outer }
    }

    /// Runs rounds until the proof is over, is stopped, or has done `enough`.
    pub fn prove(&mut self, proof: &mut Proof, enough: impl Fn(&Proof) -> bool) {
        let Context { model, limits, .. } = self.context;
        while !(proof.is_over() || enough(proof) || limits.should_stop()) {
            let progress = proof.progress(model);
            let round = proof.next_round(model, self.executor.pace(proof.work));
            let outcomes = self.run(&round, progress);
            proof.merge(model, &round, outcomes, limits.seconds());
            limits.note_memory(proof.bytes());
        }
    }

    pub fn run(&mut self, round: &Round, progress: Progress) -> Vec<Outcome> {
        let (progress, limits) = (self.as_seen(progress), self.context.limits);
        let mut report = || self.reporter.report(limits, |seconds| Progress { seconds, ..progress });
        report();
        self.executor.run(round, progress, &mut report)
    }

    /// Tells the caller of work that is done outside the rounds.
    pub fn report(&mut self, progress: Progress) {
        let progress = self.as_seen(progress);
        self.reporter.report(self.context.limits, |seconds| Progress { seconds, ..progress });
    }

    fn as_seen(&self, own: Progress) -> Progress {
        self.outer.map_or(own, |outer| Progress {
            nodes: outer.nodes + own.nodes,
            boxes: outer.boxes + own.boxes,
            ..outer
        })
    }
}

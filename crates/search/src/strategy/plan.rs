//! Runs a proof with its strategies, and a paving with its stages.

use maxncsp_interval::IntervalBox;

use crate::{
    core::{Context, Findings, Metered, needs_an_equality},
    execute::Search,
    pave::{Confirming, InnerBox, Paving, Stage},
    tree::Proof,
};

/// The easiest models are proved within this much work, before any strategy has cost anything.
const TRIAL_WORK: u64 = 100_000;
/// How many times over a model may be derived from another.
const MOST_NESTED: u32 = 5;

/// Writing more would take a search that was stopped noticeably past its time.
const MOST_BOXES_WHEN_STOPPED: usize = 5000;

/// A step on the whole model, between two rounds of a proof.
pub(crate) trait Strategy {
    /// It must turn false once the strategy has run, until the proof has moved on.
    fn is_due(&self, proof: &Proof, plan: Plan) -> bool;
    /// Tells `proof` what it shows, and what that cost. True if it gained anything.
    fn run(&mut self, proof: &mut Proof, search: &mut Search, plan: Plan) -> bool;
}

impl<T: Strategy> Strategy for Metered<'_, T> {
    fn is_due(&self, proof: &Proof, plan: Plan) -> bool {
        self.0.as_ref().is_some_and(|(strategy, _)| strategy.is_due(proof, plan))
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, plan: Plan) -> bool {
        let (Some((strategy, meter)), before) = (&mut self.0, proof.work) else { return false };
        let is_success = strategy.run(proof, search, plan);
        meter.count(proof.work - before, is_success);
        is_success
    }
}

impl<A: Strategy, B: Strategy> Strategy for (A, B) {
    fn is_due(&self, proof: &Proof, plan: Plan) -> bool {
        self.0.is_due(proof, plan) || self.1.is_due(proof, plan)
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, plan: Plan) -> bool {
        if self.0.is_due(proof, plan) {
            self.0.run(proof, search, plan)
        } else {
            self.1.run(proof, search, plan)
        }
    }
}

/// Adds to the finished boxes of an answer.
pub(crate) trait Completion {
    /// As [`Stage::improve`].
    fn complete(&mut self, paving: &mut Paving, plan: Plan) -> Option<bool>;
}

impl<T: Completion> Completion for Metered<'_, T> {
    fn complete(&mut self, paving: &mut Paving, plan: Plan) -> Option<bool> {
        paving.metered(self, |completion, paving| completion.complete(paving, plan))
    }
}

impl<A: Completion, B: Completion> Completion for (A, B) {
    fn complete(&mut self, paving: &mut Paving, plan: Plan) -> Option<bool> {
        self.0.complete(paving, plan).max(self.1.complete(paving, plan))
    }
}

impl Completion for InnerBox {
    fn complete(&mut self, paving: &mut Paving, _: Plan) -> Option<bool> {
        self.improve(paving)
    }
}

impl Completion for Confirming {
    fn complete(&mut self, paving: &mut Paving, _: Plan) -> Option<bool> {
        self.improve(paving)
    }
}

/// Makes the techniques that run outside the descent, for a model.
pub(crate) struct Steps {
    /// The first that is due runs.
    pub strategies: for<'a> fn(Context<'a>) -> Box<dyn Strategy + 'a>,
    /// In order, on the first leaves of any paving.
    pub openings: for<'a> fn(Context<'a>) -> Box<dyn Stage + 'a>,
    /// In order, on the leaves of a paving that has no epsilon.
    pub refinements: for<'a> fn(Context<'a>) -> Box<dyn Stage + 'a>,
    /// In order, on the finished boxes of the answer.
    pub completions: for<'a> fn(Context<'a>) -> Box<dyn Completion + 'a>,
}

/// What a search may use, and how far it may go.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    steps: &'static Steps,
    /// A proof ends after this much work in all.
    pub work: u64,
    /// How many derivations lie between the user's model and this one.
    pub nesting: u32,
    /// Whether one of them whitened the gradients near a good fit, which centring all the rows would undo.
    pub is_whitened: bool,
}

impl Plan {
    pub const fn new(steps: &'static Steps) -> Self {
        Self { steps, work: u64::MAX, nesting: 0, is_whitened: false }
    }

    pub fn up_to(self, work: u64) -> Self {
        Self { work, ..self }
    }

    pub fn whitened(self) -> Self {
        Self { is_whitened: true, ..self }
    }

    pub fn may_nest(self) -> bool {
        self.nesting < MOST_NESTED
    }

    /// Whether it is for the user's own model, and not for a bounded question about it.
    pub fn is_whole(self) -> bool {
        self.nesting == 0 && self.work == u64::MAX
    }

    /// The plan for a derived model.
    pub fn nested(self, work: u64) -> Self {
        Self { work, nesting: self.nesting + 1, ..self }
    }

    /// Closes the bracket as far as the work allows.
    pub fn optimise(self, proof: &mut Proof, search: &mut Search) {
        let mut strategies = (self.steps.strategies)(search.context);
        search.prove(proof, |proof| proof.work >= self.work.min(TRIAL_WORK));
        loop {
            search.prove(proof, |proof| proof.work >= self.work || strategies.is_due(proof, self));
            if proof.work >= self.work
                || !strategies.is_due(proof, self)
                || search.context.limits.should_stop()
            {
                return;
            }
            strategies.run(proof, search, self);
        }
    }

    /// Paves what the settings ask for, after a proof that has ended or been stopped.
    pub fn conclude(self, proof: Proof, search: &mut Search) -> Findings {
        let context = search.context;
        let Some(level) = context.settings.goal().level(context.model, proof.lower()) else {
            return proof.findings();
        };
        let mut paving = self.pave(proof, search, level);
        (self.steps.completions)(context).complete(&mut paving, self);
        paving.findings
    }

    pub fn pave<'p, 's>(self, proof: Proof, search: &'p mut Search<'s>, level: u128) -> Paving<'p, 's> {
        let (context, findings, work) = (search.context, proof.findings(), proof.work);
        if findings.upper < Some(level) {
            return Paving::new(search, findings, level, Vec::new());
        }
        let most = if context.limits.reason().is_some() { MOST_BOXES_WHEN_STOPPED } else { usize::MAX };
        let mut seeds = proof.into_seeds(context.model, level, most.min(context.settings.box_budget() / 2));
        // Nothing can be decided beyond a finite box, and those places would take all the boxes of the budget.
        let mut beyond = Vec::new();
        if let Some((within, _)) = &findings.within {
            beyond = context.model.domain().difference(within);
            seeds.iter_mut().for_each(|job| job.sides = within.intersect(&job.sides)[..].into());
            seeds.retain(|job| {
                job.sides.iter().all(|side| !side.is_empty())
                    && !beyond.iter().any(|far| IntervalBox::from(&*job.sides).is_subset_of(far))
            });
        }
        let mut paving = Paving::new(search, findings, level, seeds);
        (paving.proof_work, paving.is_flat) = (work, needs_an_equality(context.model, level));
        paving.is_outline = self.nesting > 0;
        (self.steps.openings)(context).improve(&mut paving);
        if context.settings.epsilon().is_none() {
            (self.steps.refinements)(context).improve(&mut paving);
        }
        paving.close();
        paving.findings.boundary_sides.extend(beyond.iter().flat_map(|sides| sides.iter()));
        paving
    }
}

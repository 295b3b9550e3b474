//! The state of a proof, which closes the bracket in rounds of dives from the boxes with the highest bounds.

mod cover;
mod rounds;

use maxncsp_interval::IntervalBox;
use maxncsp_model::Compiled;

pub(crate) use self::rounds::Pace;
use super::{plunge::Stall, queue::Queue, starts::Starts};
use crate::{
    Phase, Progress, Settings,
    core::{Bracket, Cover, Findings, Incumbent, Job, NearPoints},
    solution::GapCause,
};

/// A fraction of a second, which is no burden on a search that ends in a gap.
const GRACE_WORK: u64 = 150_000_000;

pub(crate) struct Proof {
    bracket: Bracket,
    pub best: Option<Incumbent>,
    /// A finite box in which no point scores more than this.
    pub within: Option<(IntervalBox, u128)>,
    pub near: NearPoints,
    /// Some of the stuck boxes with the highest bound.
    pub stuck_boxes: Vec<Job>,
    /// The boxes that it started from.
    cover: Cover,
    /// An upper bound that was proved by other means.
    ceiling: u128,
    /// Whether those have done all that can be done.
    is_settled: bool,
    /// The work that the lower bound gets once the bracket cannot close, beside twice what the upper one took.
    pub grace: u64,
    queue: Queue,
    /// The smallest sets of open constraints on the stuck boxes with the highest bound.
    blamed: Vec<Vec<u32>>,
    /// Whether one of those boxes is far out on an unbounded axis.
    pub is_stuck_far: bool,
    /// The best score when projective coordinates were last tried for that.
    pub homogenised_at: Option<Option<u128>>,
    starts: Option<Starts>,
    stall: Stall,
    pub nodes: u64,
    pub work: u64,
    /// The parts of that which went on optional boxes, and on searches of other models.
    optional_work: u64,
    aside_work: u64,
    /// The highest bound of a box, and the work of its own rounds when it became that.
    last_fall: (Option<u128>, u64),
    /// The last round's number of dives and their mean work.
    last_round: (usize, u64),
    is_optional_round: bool,
}

impl Proof {
    pub fn new(model: &Compiled, settings: &Settings) -> Self {
        let mut proof = Self {
            bracket: Bracket { keep_ties: settings.goal().is_best(), ..Bracket::default() },
            best: None,
            within: None,
            near: NearPoints::default(),
            stuck_boxes: Vec::new(),
            cover: Cover { level: 0, boxes: vec![model.domain().clone()] },
            ceiling: u128::MAX,
            is_settled: false,
            grace: GRACE_WORK,
            queue: Queue::new(settings.memory_limit()),
            blamed: Vec::new(),
            is_stuck_far: false,
            homogenised_at: None,
            starts: Some(Starts::new(model, settings.seed())),
            stall: Stall::new(model),
            nodes: 0,
            work: 0,
            optional_work: 0,
            aside_work: 0,
            last_fall: (None, 0),
            last_round: (1, 1),
            is_optional_round: false,
        };
        proof.queue.file(Job::fresh(model, model.domain()), proof.bracket);
        proof
    }

    pub fn lower(&self) -> Option<u128> {
        self.bracket.best
    }

    /// Between rounds: no point scores more. `None` if no point is feasible.
    pub fn upper(&self) -> Option<u128> {
        self.queue.top().max(self.bracket.stuck).map(|upper| upper.min(self.ceiling)).max(self.bracket.best)
    }

    /// Whether the bracket is held open far out on an unbounded axis.
    pub fn is_stuck_far(&self) -> bool {
        self.is_stuck_far && !self.is_settled && self.lower() < self.bracket.stuck.min(self.upper())
    }

    /// Whether its own rounds have done so much `work` since the upper bound fell, and a box that holds that bound is
    /// unbounded on an axis that its open rows use.
    pub fn is_stalled_far(&self, model: &Compiled, work: u64) -> bool {
        let is_far = |job: &Job| {
            let is_unbounded = |&axis: &usize| !job.sides[axis].is_bounded();
            job.sides.iter().any(|side| !side.is_bounded())
                && model.runs(&job.open.to_vec()).any(|(_, tape, _)| tape.axes().iter().any(is_unbounded))
        };
        self.own_work() - self.last_fall.1 >= work && !self.is_over() && self.queue.top_jobs().any(is_far)
    }

    /// Takes the boxes with the highest bound as stuck, far out.
    pub fn give_up_far(&mut self) {
        (self.bracket.stuck, self.is_stuck_far) = (self.bracket.stuck.max(self.queue.top()), true);
        // The boxes have had their chance to give a better point.
        (self.grace, self.optional_work) = (0, self.own_work());
        self.refile(self.lower());
    }

    pub fn is_over(&self) -> bool {
        let is_in_grace =
            self.optional_work <= self.grace + 2 * (self.work - self.optional_work - self.aside_work);
        let is_hopeful = self.queue.has_optional() && is_in_grace && !self.queue.is_crowded();
        self.is_settled || self.lower() >= Some(self.ceiling) || (self.queue.top().is_none() && !is_hopeful)
    }

    pub fn is_settled(&self) -> bool {
        self.is_settled
    }

    pub fn keeps_ties(&self) -> bool {
        self.bracket.keep_ties
    }

    pub fn progress(&self, model: &Compiled) -> Progress {
        let [lower, upper] = [self.lower(), self.upper()].map(|units| units.map(|units| model.score(units)));
        Progress {
            phase: Phase::Proving,
            lower,
            upper,
            nodes: self.nodes,
            boxes: self.queue.len(),
            seconds: 0.0,
        }
    }

    /// The answer, with no paving.
    pub fn findings(&self) -> Findings {
        let (best, upper, blamed) = (self.best.clone(), self.upper(), self.blamed());
        let near = self.near.within(self.lower(), upper).cloned();
        let within =
            self.within.clone().filter(|(_, within)| Some(*within) == self.lower() && self.lower() < upper);
        let gap_cause = Some(if self.is_stuck_far { GapCause::Distance } else { GapCause::Rounding });
        Findings { best, near, upper, within, blamed, gap_cause, nodes: self.nodes, ..Findings::default() }
    }

    pub fn bytes(&self) -> usize {
        self.queue.bytes()
    }

    pub fn blamed(&self) -> Vec<u32> {
        self.blamed.concat()
    }

    /// Notes that no point scores more than `ceiling`.
    pub fn cap(&mut self, ceiling: u128) {
        self.ceiling = self.ceiling.min(ceiling);
    }

    /// A proof of `model` that need only beat what `outer` has found, and cannot pass its bound.
    pub fn nested(outer: &Self, model: &Compiled, settings: &Settings, incumbent: Option<Incumbent>) -> Self {
        let mut proof = Self::new(model, settings);
        (proof.best, proof.grace) = (incumbent, outer.grace);
        // Once the bracket is closed, its only use is to find the ties, which it must not stop short of.
        proof.cap(outer.upper().filter(|&upper| Some(upper) > outer.lower()).unwrap_or(u128::MAX));
        proof.bracket = Bracket { stuck: None, ..outer.bracket };
        proof.refile(None);
        proof
    }

    /// Notes that the bracket cannot close below where `inner` has left it, whose constraints are this one's
    /// after `added` others.
    pub fn take_gap(&mut self, inner: &Self, added: u32) {
        if inner.upper() > self.bracket.stuck {
            (self.bracket.stuck, self.is_stuck_far) = (inner.upper(), inner.is_stuck_far());
            self.homogenised_at = self.homogenised_at.max(inner.homogenised_at);
            self.blamed = vec![inner.blamed().iter().filter_map(|id| id.checked_sub(added)).collect()];
            self.refile(self.lower());
        }
    }

    /// See [`Queue::busiest`].
    pub fn busiest(&self) -> Option<&Job> {
        self.queue.busiest()
    }

    /// See [`Queue::open_hull`].
    pub fn open_hull(&self) -> Option<IntervalBox> {
        self.queue.open_hull()
    }

    /// The work of its own rounds.
    pub fn own_work(&self) -> u64 {
        self.work - self.aside_work
    }

    /// Leaves finding points to the descent, which tries none outside its boxes.
    pub fn drop_heuristics(&mut self) {
        self.starts = None;
    }

    /// Whether a box that floats cannot split may beat the best score.
    pub fn is_stuck(&self) -> bool {
        self.bracket.stuck > self.bracket.best
    }

    /// Stops keeping the boxes that only equal the best score. Paving then starts from the cover.
    pub fn drop_ties(&mut self) {
        self.bracket.keep_ties = false;
        self.queue.drop_ties();
    }

    /// Ends the proof with the bracket as it stands, because of these constraints.
    pub fn settle(&mut self, blamed: Vec<u32>) {
        (self.is_settled, self.blamed) = (true, vec![blamed]);
    }

    /// Counts a search that was made on its behalf.
    pub fn account(&mut self, nodes: u64, work: u64) {
        (self.nodes, self.work) = (self.nodes + nodes, self.work + work);
        self.aside_work += work;
    }

    /// Takes in a point that was found by other means, after so many `seconds`.
    pub fn offer(&mut self, incumbent: Incumbent, seconds: f64) {
        let before = self.lower();
        self.raise(incumbent, seconds);
        self.refile(before);
    }

    fn raise(&mut self, incumbent: Incumbent, seconds: f64) {
        if Some(incumbent.score) > self.bracket.best {
            self.bracket.best = Some(incumbent.score);
            self.best = Some(Incumbent { seconds, ..incumbent });
        }
    }

    fn refile(&mut self, before: Option<u128>) {
        // Once a stuck box reaches the ceiling, no other can lower the upper bound.
        if self.bracket.stuck >= Some(self.ceiling) {
            self.bracket.stuck = Some(u128::MAX);
        }
        self.queue.refile(before, self.bracket);
    }
}

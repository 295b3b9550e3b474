//! The depth-first search of one job, for a bounded amount of work.
//!
//! A box is *sharp* while the slabs of its table describe it well: it is then split and tightened on them
//! alone. Otherwise it is linearised anew or, where that does not pay, tested with plain intervals.

use maxncsp_interval::Interval;

use super::{
    kit::{Kit, Techniques},
    purpose::{Fate, Purpose},
    task::Outcome,
};
use crate::{
    branch::{RoundRobin, strongest_split},
    core::{Bound, Branch, Effect, Job, Node, Place, Primal, Scope, Split, Table, Trail},
    relax::Facet,
};

/// With this few rows open, plain intervals are cheap, and decide what only they can: exact edges.
const FEW_ROWS: usize = 24;
/// A table is packed when it has this many rows for each open one, which then repays the copy.
const SPARSE: usize = 3;
/// Reading the clock is then too rare to cost anything.
const WORK_BETWEEN_CHECKS: u64 = 200_000;
/// A large job gets enough work to repay its first linearisation.
const LEAST_WORK_PER_ROW: u64 = 150;
/// Most boxes that only just reach the level are refuted within so many splits.
const TIE_SPLITS_PER_AXIS: usize = 4;

/// The buffers of one level of the recursion.
#[derive(Default)]
pub(super) struct Buffers {
    table: Table,
    nodes: [Node; 2],
}

/// The ways to tighten a box without splitting it.
#[derive(Clone, Copy)]
enum Step {
    CostlyBounds,
    Test,
    Linearise,
    Contract,
}

/// How a box was reached, and the steps taken since it last changed much.
#[derive(Clone, Copy)]
struct History {
    depth: u32,
    from_slabs: bool,
    steps: u8,
}

impl History {
    fn new(depth: u32, from_slabs: bool) -> Self {
        Self { depth, from_slabs, steps: 0 }
    }

    fn has(self, step: Step) -> bool {
        self.steps >> step as u8 & 1 == 1
    }

    fn and(self, step: Step) -> Self {
        Self { steps: self.steps | 1 << step as u8, ..self }
    }

    /// Starts afresh on a box that has shrunk to half or less on some axis.
    fn after_shrinking(self, before: &Node, after: &Node) -> Self {
        let halved = before.sides.iter().zip(&after.sides).any(|(was, is)| is.width() < 0.5 * was.width());
        if halved { Self::new(self.depth + 1, self.from_slabs) } else { self }
    }
}

pub(super) struct Descent<'d, 'a, T: Techniques<'a>, P> {
    pub kit: &'d mut Kit<'a, T>,
    pub scope: Scope<'d, 'a>,
    pub outcome: Outcome,
    purpose: P,
    /// The depth of the job. No box is handed back before some progress is made.
    start: u32,
    is_first_dive: bool,
    /// The work at which the job ends, and at which the limits are next asked.
    deadline: u64,
    check: u64,
}

impl<'d, 'a, T: Techniques<'a>, P: Purpose> Descent<'d, 'a, T, P> {
    pub fn new(kit: &'d mut Kit<'a, T>, scope: Scope<'d, 'a>, purpose: P) -> Self {
        Self {
            kit,
            scope,
            outcome: Outcome::default(),
            purpose,
            start: 0,
            is_first_dive: true,
            deadline: 0,
            check: 0,
        }
    }

    pub fn finish(self) -> Outcome {
        Outcome { incumbent: self.scope.incumbent, work: self.scope.work, ..self.outcome }
    }

    /// Searches the box of `job` for about `work`, and hands back what is left of it.
    pub fn explore(&mut self, stack: &mut [Buffers], job: &Job, work: u64) {
        let Some((Buffers { table, nodes: [node, _] }, stack)) = stack.split_first_mut() else {
            return self.outcome.pending.push(job.clone());
        };
        job.unpack(self.scope.evaluators.model(), table, node);
        self.deadline = self.scope.work + work.max(LEAST_WORK_PER_ROW * table.len() as u64);
        (self.start, self.is_first_dive) = (job.depth, true);
        self.outcome.dives += 1;
        self.purpose.begin(job);
        self.visit(stack, node, table, &Trail::start(job.held.clone()), History::new(job.depth, job.sharp));
    }

    fn visit(&mut self, stack: &mut [Buffers], node: &Node, table: &Table, trail: &Trail, history: History) {
        if node.upper < self.scope.level {
            return;
        }
        let longer = trail.and(table, &node.held);
        let trail = if node.held.is_empty() { trail } else { &longer };
        let is_new = history.has(Step::Test) && !history.has(Step::Linearise);
        let place = Place { table, trail, depth: history.depth, is_new };
        if !P::IS_PAVING && self.kit.probes.is_due(node, place, &self.scope) {
            self.kit.probes.propose(node, place, &mut self.scope);
        }
        match self.purpose.take(node, place, self.scope.bracket.best, &mut self.outcome) {
            Fate::Open => self.expand(stack, node, place, history),
            Fate::Tie if node.upper >= self.scope.level => {
                if self.survives(stack, node, place, &mut (TIE_SPLITS_PER_AXIS * node.sides.len())) {
                    self.outcome.parked.push(Job::of(node, place));
                }
            }
            Fate::Tie | Fate::Done => {}
        }
    }

    /// Takes the first step that is due, or else splits.
    #[inline(always)]
    fn expand(&mut self, stack: &mut [Buffers], node: &Node, place: Place, mut history: History) {
        let waits = (self.is_spent() || self.purpose.postpones(node, self.is_first_dive))
            && place.depth != self.start;
        let Some((next, stack)) = stack.split_first_mut().filter(|_| !waits) else {
            return self.outcome.pending.push(Job::of(node, place));
        };
        let (table, model) = (place.table, self.scope.evaluators.model());
        if !history.has(Step::CostlyBounds) && (history.has(Step::Test) || table.has_slabs()) {
            history = history.and(Step::CostlyBounds);
            if self.kit.costly.is_due(node, place, &self.scope) {
                let tighter = &mut next.nodes[0];
                tighter.inherit(table, node);
                tighter.advice = node.advice.clone();
                match self.kit.costly.tighten(tighter, place, &mut self.scope) {
                    Effect::Refuted => return,
                    Effect::Tightened => {
                        tighter.advice.peel = None;
                        return self.visit(
                            stack,
                            tighter,
                            table,
                            place.trail,
                            history.after_shrinking(node, tighter),
                        );
                    }
                    Effect::Unchanged => {}
                }
            }
        }
        if node.advice.sharp
            && !self.neglects_a_row(node, table)
            && self.split_on_slabs(next, stack, node, place, history)
        {
            return;
        }
        let uses = |axis| node.uses(model, table, axis);
        if table.has_slabs()
            && place.depth > self.start
            && self.purpose.take_leaf(node, place, uses, &mut self.outcome)
        {
            return;
        }

        next.table.select(model, table, &node.open);
        let may_linearise = self.kit.slabs.is_on() && !history.has(Step::Linearise);
        let expects_slabs =
            may_linearise && history.from_slabs && (P::IS_PAVING || node.open_count > FEW_ROWS);
        if !history.has(Step::Test) && !expects_slabs {
            let Buffers { table, nodes: [tested, _] } = next;
            tested.reopen(table, node);
            if self.test(tested, Place { table, ..place }) {
                self.visit(stack, tested, table, place.trail, history.and(Step::Test));
            }
        } else if may_linearise
            && (!history.has(Step::Test) || self.kit.slabs.look_sharp(node, &next.table, &mut self.scope))
        {
            self.linearise(next, stack, node, place, history);
        } else {
            self.split_on_intervals(next, stack, node, place, history);
        }
    }

    /// `next.table` holds the open rows.
    fn linearise(
        &mut self,
        next: &mut Buffers,
        stack: &mut [Buffers],
        node: &Node,
        place: Place,
        history: History,
    ) {
        let Buffers { table, nodes: [tighter, _] } = next;
        tighter.reopen(table, node);
        self.kit.slabs.linearise(tighter, table, &mut self.scope);
        if self.tighten(tighter, Place { table, ..place }) {
            self.visit(
                stack,
                tighter,
                table,
                place.trail,
                history.and(Step::Linearise).after_shrinking(node, tighter),
            );
        }
    }

    /// False if the slabs name no axis that can be split.
    fn split_on_slabs(
        &mut self,
        next: &mut Buffers,
        stack: &mut [Buffers],
        node: &Node,
        place: Place,
        history: History,
    ) -> bool {
        let (table, model) = (place.table, self.scope.evaluators.model());
        match self.purpose.take_facet(node, place, &mut self.outcome) {
            Facet::Paved { work } => {
                self.scope.work += work;
                return true;
            }
            Facet::NeedsNewSlab if !history.has(Step::Linearise) => {
                next.table.select(model, table, &node.open);
                self.linearise(next, stack, node, place, history);
                return true;
            }
            Facet::NeedsNewSlab | Facet::TooLarge => {}
        }
        // The effects are those of a sample, which in a long table can miss an axis.
        let matters = |axis: usize| {
            node.advice.effects[axis] > 0.0 || (table.len() > 32 && node.uses(model, table, axis))
        };
        if node.advice.peel.is_none() && self.purpose.take_leaf(node, place, matters, &mut self.outcome) {
            return true;
        }
        let narrowest = self.purpose.narrowest();
        let Some(split) = self.kit.slab_branching.choose(node, place, narrowest, &mut self.scope) else {
            return false;
        };
        let Buffers { table: packed, nodes: children } = next;
        let is_sparse = table.len() > 8 && table.len() >= SPARSE * node.open_count;
        if is_sparse {
            packed.pack(model, table, &node.open);
            children[0].reopen(packed, node);
            self.kit.slabs.survey(&children[0], packed);
            self.scope.work += 50 + 4 * packed.len() as u64;
        }
        let below = Place { table: if is_sparse { packed } else { table }, ..place };
        let mut alive = [false; 2];
        for ((child, half), alive) in children.iter_mut().zip(halves(node, split)).zip(&mut alive) {
            if is_sparse {
                child.reopen(below.table, node)
            } else {
                child.inherit(table, node)
            }
            child.sides[split.axis] = half;
            *alive = self.tighten(child, below);
        }
        let before = self.visit_children(stack, children, alive, below, History::new(place.depth + 1, true));
        self.end_subtree(node, place, before);
        true
    }

    /// Contracts or splits a box on which slabs do not pay. `next.table` holds its open rows.
    fn split_on_intervals(
        &mut self,
        next: &mut Buffers,
        stack: &mut [Buffers],
        node: &Node,
        above: Place,
        history: History,
    ) {
        let Buffers { table, nodes: children } = next;
        let (place, model) = (Place { table, ..above }, self.scope.evaluators.model());
        let same = &mut children[0];
        same.reopen(table, node);
        if !history.has(Step::Contract) && self.kit.contractors.is_due(same, place, &self.scope) {
            if self.kit.contractors.tighten(same, place, &mut self.scope) != Effect::Refuted {
                let history = history.and(Step::Linearise).and(Step::Contract).after_shrinking(node, same);
                self.visit(stack, same, table, place.trail, history);
            }
            return;
        }
        if self.purpose.take_leaf(same, place, |axis| same.uses(model, table, axis), &mut self.outcome) {
            return;
        }
        let narrowest = self.purpose.narrowest();
        let split = self.kit.branching.choose(same, place, narrowest, &mut self.scope);
        let Some(split) = split.or_else(|| RoundRobin.choose(same, place, narrowest, &mut self.scope)) else {
            return self.leave_unsplit(children, place);
        };
        let mut alive = [false; 2];
        for ((child, half), alive) in children.iter_mut().zip(halves(node, split)).zip(&mut alive) {
            child.reopen(table, node);
            child.sides[split.axis] = half;
            *alive = self.test(child, place);
        }
        let history = History::new(place.depth + 1, false).and(Step::Test);
        let before = self.visit_children(stack, children, alive, place, history);
        self.end_subtree(node, above, before);
    }

    /// Returns how many boxes the outcome had before.
    #[inline]
    fn visit_children(
        &mut self,
        stack: &mut [Buffers],
        children: &[Node; 2],
        alive: [bool; 2],
        place: Place,
        history: History,
    ) -> [usize; 3] {
        let before = [&self.outcome.pending, &self.outcome.parked, &self.outcome.stuck].map(Vec::len);
        let first = usize::from(self.purpose.prefers_second(children));
        for index in [first, 1 - first] {
            if alive[index] {
                self.visit(stack, &children[index], place.table, place.trail, history);
                self.is_first_dive = false;
            }
        }
        before
    }

    #[inline]
    fn end_subtree(&mut self, node: &Node, place: Place, before: [usize; 3]) {
        if self.scope.work < self.deadline {
            self.purpose.end_subtree(node, place, before, &mut self.outcome);
        }
    }

    /// All rows of the table are open in the first node. The second is spare.
    fn leave_unsplit(&mut self, [node, hardened]: &mut [Node; 2], place: Place) {
        // While ties are kept the box is not hardened, though to beat them it may need every row.
        if !P::IS_PAVING && !node.hardened && node.possible > node.certain {
            hardened.reopen(place.table, node);
            hardened.hardened = true;
            // At depth 0, no contractor waits for a later level.
            let place = Place { depth: 0, ..place };
            if self.kit.contractors.is_due(hardened, place, &self.scope)
                && self.kit.contractors.tighten(hardened, place, &mut self.scope) == Effect::Refuted
            {
                node.upper = node.upper.min(node.possible - place.table.lightest());
            }
        }
        if !P::IS_PAVING && self.kit.last_probes.is_due(node, place, &self.scope) {
            self.kit.last_probes.propose(node, place, &mut self.scope);
        }
        if node.upper >= self.scope.level
            && self.purpose.take_unsplittable(node, place, self.scope.bracket.best, &mut self.outcome)
        {
            self.deadline = 0;
        }
    }

    /// Whether a few more splits fail to refute the box.
    fn survives(&mut self, stack: &mut [Buffers], node: &Node, place: Place, splits: &mut usize) -> bool {
        let split = strongest_split(node, 0.0).filter(|_| node.advice.sharp && *splits > 0);
        let (Some(split), Some((next, stack))) = (split, stack.split_first_mut()) else { return true };
        *splits -= 1;
        let child = &mut next.nodes[0];
        halves(node, split).into_iter().any(|half| {
            child.inherit(place.table, node);
            child.sides[split.axis] = half;
            self.tighten(child, place) && self.survives(stack, child, place, splits)
        })
    }

    /// Among unlike constraints, linear ones could keep a box sharp for ever while the slab of a curved one
    /// says nothing. So there, one blurred slab is enough to treat the box as a rough one.
    #[inline]
    fn neglects_a_row(&self, node: &Node, table: &Table) -> bool {
        let model = self.scope.evaluators.model();
        node.advice.has_blurred && node.open_count <= 2 * FEW_ROWS && model.tapes().len() > 1 && {
            let mut tapes = table.ids_of(&node.open).map(|id| model.tape_of(id));
            tapes.next().is_some_and(|first| tapes.any(|tape| tape != first))
        }
    }

    fn is_spent(&mut self) -> bool {
        if self.scope.work >= self.check {
            self.check = self.scope.work + WORK_BETWEEN_CHECKS;
            if self.scope.limits.should_stop() {
                self.deadline = 0;
            }
        }
        self.scope.work >= self.deadline
    }

    fn tighten(&mut self, node: &mut Node, place: Place) -> bool {
        self.outcome.nodes += 1;
        self.kit.slabs.tighten(node, place.table, P::IS_PAVING, &mut self.scope)
            && self.bound_cheaply(node, place)
    }

    fn test(&mut self, node: &mut Node, place: Place) -> bool {
        self.outcome.nodes += 1;
        self.kit.intervals.test(node, place.table, &mut self.scope) && self.bound_cheaply(node, place)
    }

    #[inline]
    fn bound_cheaply(&mut self, node: &mut Node, place: Place) -> bool {
        let Self { kit: Kit { cheap, .. }, scope, .. } = self;
        !cheap.is_due(node, place, scope) || cheap.tighten(node, place, scope) != Effect::Refuted
    }
}

#[inline]
fn halves(node: &Node, Split { axis, at }: Split) -> [Interval; 2] {
    [Interval::new(node.sides[axis].lo(), at), Interval::new(at, node.sides[axis].hi())]
}

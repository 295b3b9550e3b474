//! The depth-first search of one job, for a bounded amount of work. Both phases run on it.
//!
//! A box is *sharp* while the slabs of its table describe it well: it is then split and tightened on them
//! alone. Otherwise it is linearised anew or, where that does not pay, tested with plain intervals.

mod conflicts;
mod leaves;
mod raising;

use maxncsp_interval::Interval;

use self::conflicts::Purse;
use super::{
    explorer::Tools,
    job::{Job, Trail},
    orders::{Aim, Bounds, Leaf, Outcome},
};
use crate::{
    monitor::Limits,
    slabs::{Facet, MOST_AXES, Node, Table, pave_facet},
};

/// With this few rows open, plain intervals are cheap, and decide what only they can: exact edges.
const FEW_ROWS: usize = 24;
/// A table is packed when it has this many rows for each open one.
const SPARSE: usize = 3;
/// A plunge goes on from its deepest box after this much work, instead of finishing the boxes beside it.
const PLUNGE_STAGE: u64 = 20_000;
const WORK_BETWEEN_CHECKS: u64 = 200_000;

/// The buffers of one step of the recursion.
#[derive(Default)]
pub(super) struct Step {
    table: Table,
    nodes: [Node; 2],
}

/// What has been done to a box since it last changed much.
#[derive(Clone, Copy)]
struct State {
    depth: u32,
    tested: bool,
    linearised: bool,
    contracted: bool,
    examined: bool,
    /// Whether it descends from a sharp box.
    promising: bool,
}

impl State {
    fn new(depth: u32, promising: bool) -> Self {
        Self { depth, tested: false, linearised: false, contracted: false, examined: false, promising }
    }

    /// Starts afresh on a box that a step has shrunk to half or less on some axis.
    fn after_shrinking(self, before: &[Interval], after: &[Interval]) -> Self {
        let halved = before.iter().zip(after).any(|(before, after)| after.width() < 0.5 * before.width());
        if halved { Self::new(self.depth + 1, self.promising) } else { self }
    }
}

pub(super) struct Walk<'w, 'a> {
    tools: &'w mut Tools<'a>,
    limits: &'w Limits,
    level: u128,
    bounds: Bounds,
    /// `None` while proving.
    leaf: Option<Leaf<'w>>,
    pub outcome: Outcome,
    /// The depth of the job. No box is handed back before some progress is made.
    start: u32,
    /// Boxes bounded by this are handed back, since they cannot lower the upper bound.
    aside: Option<u128>,
    /// So are boxes bounded below this: a better score may well be known before their turn comes.
    cutoff: u128,
    /// Whether the cutoff waits until the search has once reached a leaf.
    diving: bool,
    /// In a plunge, whether the child further from 0 goes first.
    outward: Option<bool>,
    deadline: u64,
    check: u64,
    /// `None` if it does not look for conflicts.
    purse: Option<Purse>,
}

impl<'w, 'a> Walk<'w, 'a> {
    pub fn new(tools: &'w mut Tools<'a>, aim: Aim<'w>, limits: &'w Limits) -> Self {
        let (level, bounds, leaf) = match aim {
            Aim::Prove(bounds) => (bounds.level(), bounds, None),
            Aim::Pave { level, leaf } => (level, Bounds::default(), Some(leaf)),
        };
        let (outcome, start, aside, cutoff, diving, outward, deadline, check) = Default::default();
        Self {
            tools,
            limits,
            level,
            bounds,
            leaf,
            outcome,
            start,
            aside,
            cutoff,
            diving,
            outward,
            deadline,
            check,
            purse: None,
        }
    }

    /// Searches the box of `job` for about `work`, and hands back what is left of it.
    pub fn explore(&mut self, steps: &mut [Step], job: &Job, work: u64) {
        let Some((Step { table, nodes: [node, _] }, steps)) = steps.split_first_mut() else {
            return self.outcome.pending.push(job.clone());
        };
        job.unpack(self.tools.model, table, node);
        // A large job gets enough work to repay its first linearisation.
        self.deadline = self.outcome.work + work.max(150 * table.len() as u64);
        self.start = job.depth;
        self.aside = self.bounds.stuck.filter(|&stuck| job.upper > stuck);
        self.cutoff = if self.bounds.best_first { job.upper / 10 * 7 } else { 0 };
        self.diving = true;
        self.visit(steps, table, node, &Trail::start(job.held.clone()), State::new(job.depth, job.sharp));
    }

    /// Looks for a stuck box with the bound of `job`. Only that, and a better point, are reported.
    pub fn plunge(&mut self, steps: &mut [Step], job: &Job, outward: bool, work: u64) {
        let best = job.upper.checked_sub(1).max(self.bounds.best);
        let mut walk = Walk::new(self.tools, Aim::Prove(Bounds { best, ..Bounds::default() }), self.limits);
        walk.outward = Some(outward);
        let mut stack = vec![job.clone()];
        while let Some(job) = stack.pop().filter(|_| {
            walk.outcome.work < work && walk.outcome.stuck.is_empty() && !walk.limits.should_stop()
        }) {
            walk.explore(steps, &job, PLUNGE_STAGE);
            stack.extend(walk.outcome.pending.drain(..).rev());
        }
        let Outcome { stuck, find, nodes, work, .. } = walk.outcome;
        self.outcome.stuck.extend(stuck);
        (self.outcome.nodes, self.outcome.work) = (self.outcome.nodes + nodes, self.outcome.work + work);
        find.into_iter().for_each(|find| self.take(find));
    }

    fn visit(&mut self, steps: &mut [Step], table: &Table, node: &Node, trail: &Trail, mut state: State) {
        if node.upper < self.level {
            return;
        }
        let longer = trail.and(table, &node.held);
        let trail = if node.held.is_empty() { trail } else { &longer };
        if self.concludes(steps, table, node, trail, state) {
            return;
        }
        let is_spent = self.is_spent()
            || (node.upper < self.cutoff && !self.diving)
            || self.aside.is_some_and(|aside| node.upper <= aside);
        let Some((step, steps)) = steps.split_first_mut().filter(|_| !is_spent || state.depth == self.start)
        else {
            return self.outcome.pending.push(Job::of(table, node, trail, state.depth));
        };
        if self.purse.is_some() && !state.examined && (state.tested || table.has_slabs()) {
            state.examined = true;
            let Some(upper) = self.bound_by_conflicts(table, node, trail) else { return };
            if upper < node.upper {
                let next = &mut step.nodes[0];
                next.inherit(table, node);
                (next.upper, next.advice) = (upper, node.advice.clone());
                return self.visit(steps, table, next, trail, state);
            }
        }
        if node.advice.sharp
            && !self.neglects_a_row(table, node)
            && self.split_on_slabs(step, steps, table, node, trail, state)
        {
            return;
        }
        if table.has_slabs()
            && state.depth > self.start
            && self.is_leaf(node, state, |axis| self.uses(table, node, axis))
        {
            return self.keep_leaf(table, node, trail, state);
        }

        step.table.select(self.tools.model, table, &node.open);
        let is_linear = node.sides.len() <= MOST_AXES;
        let wants_test =
            !state.promising || state.linearised || (self.leaf.is_none() && node.open_count <= FEW_ROWS);
        if !state.tested && (wants_test || !is_linear) {
            let Step { table, nodes: [next, _] } = step;
            next.reopen(table, node);
            if self.test(table, next) {
                self.visit(steps, table, next, trail, State { tested: true, ..state });
            }
        } else if is_linear
            && !state.linearised
            && (!state.tested || self.slabs_look_sharp(&step.table, node))
        {
            self.linearise(step, steps, node, trail, state);
        } else {
            self.split_wide(step, steps, node, trail, state);
        }
    }

    /// Among unlike constraints, linear ones could keep a box sharp for ever while the slab of a curved one
    /// says nothing. So there, one blurred slab is enough to treat the box as a rough one.
    #[inline]
    fn neglects_a_row(&self, table: &Table, node: &Node) -> bool {
        let model = self.tools.model;
        node.advice.has_blurred && node.open_count <= 2 * FEW_ROWS && model.tapes().len() > 1 && {
            let mut tapes = table.ids_of(&node.open).map(|id| model.tape_of(id));
            tapes.next().is_some_and(|first| tapes.any(|tape| tape != first))
        }
    }

    fn is_spent(&mut self) -> bool {
        if self.outcome.work >= self.check {
            self.check = self.outcome.work + WORK_BETWEEN_CHECKS;
            if self.limits.should_stop() {
                self.deadline = 0;
            }
        }
        self.outcome.work >= self.deadline
    }

    fn tighten(&mut self, table: &Table, node: &mut Node) -> bool {
        self.outcome.nodes += 1;
        self.tools.tightener.tighten(table, node, self.level, self.leaf.is_some(), &mut self.outcome.work)
            && self.tools.rivalry.bound(table, node, self.level, &mut self.outcome.work)
    }

    fn test(&mut self, table: &Table, node: &mut Node) -> bool {
        self.outcome.nodes += 1;
        self.tools.wide.test(table, node, &mut self.outcome.work)
            && node.settle(table, self.level)
            && self.tools.rivalry.bound(table, node, self.level, &mut self.outcome.work)
    }

    /// Tries a few rows of a long table first, as most of the cost would be wasted on a wide box.
    fn slabs_look_sharp(&mut self, table: &Table, node: &Node) -> bool {
        const SAMPLE: usize = 16;
        if table.len() <= 4 * SAMPLE {
            return true;
        }
        let Tools { model, lineariser, tightener, sample: (rows, probe), .. } = &mut *self.tools;
        rows.assign(model, |ids| ids.extend(table.ids().iter().step_by(table.len().div_ceil(SAMPLE))));
        lineariser.linearise(rows, &node.sides, &mut self.outcome.work);
        probe.reopen(rows, node);
        tightener.is_sharp(rows, probe)
    }

    fn linearise(&mut self, step: &mut Step, steps: &mut [Step], node: &Node, trail: &Trail, state: State) {
        let Step { table, nodes: [next, _] } = step;
        self.tools.lineariser.linearise(table, &node.sides, &mut self.outcome.work);
        next.reopen(table, node);
        self.tools.tightener.survey(table, next);
        if self.tighten(table, next) {
            let state = State { linearised: true, ..state }.after_shrinking(&node.sides, &next.sides);
            self.visit(steps, table, next, trail, state);
        }
    }

    /// False if the slabs name no axis that can be split.
    fn split_on_slabs(
        &mut self,
        step: &mut Step,
        steps: &mut [Step],
        table: &Table,
        node: &Node,
        trail: &Trail,
        state: State,
    ) -> bool {
        if let (Some(Leaf::Width(width)), 1, true) = (self.leaf, node.open_count, node.sealed) {
            let Outcome { inner_sides, boundary_sides, .. } = &mut self.outcome;
            let before = inner_sides.len();
            match pave_facet(table, node, width, inner_sides, boundary_sides) {
                Facet::Paved(columns) => {
                    let inner = (inner_sides.len() - before) / node.sides.len();
                    self.outcome.count_inner(trail.held(), inner);
                    self.outcome.work += 50 + 15 * columns as u64;
                    return true;
                }
                Facet::NeedsNewSlab if !state.linearised => {
                    step.table.select(self.tools.model, table, &node.open);
                    self.linearise(step, steps, node, trail, state);
                    return true;
                }
                _ => {}
            }
        }
        if node.advice.peel.is_none()
            && self.is_leaf(node, state, |axis| {
                node.advice.effects[axis] > 0.0 || (table.len() > 32 && self.uses(table, node, axis))
            })
        {
            self.keep_leaf(table, node, trail, state);
            return true;
        }
        let wanted = |axis: usize| self.is_too_wide(node.sides[axis]);
        let Some((axis, at)) = node.advice.peel.or_else(|| strongest_split(node, wanted)) else {
            return false;
        };
        let Step { table: packed, nodes: children } = step;
        let is_sparse = table.len() > 8 && (table.len() >= SPARSE * node.open_count);
        if is_sparse {
            packed.pack(self.tools.model, table, &node.open);
            children[0].reopen(packed, node);
            self.tools.tightener.survey(packed, &children[0]);
            self.outcome.work += 50 + 4 * packed.len() as u64;
        }
        let table = if is_sparse { packed } else { table };
        let mut alive = [false; 2];
        for ((child, half), alive) in children.iter_mut().zip(halves(node.sides[axis], at)).zip(&mut alive) {
            if is_sparse {
                child.reopen(table, node)
            } else {
                child.inherit(table, node)
            }
            child.sides[axis] = half;
            *alive = self.tighten(table, child);
        }
        self.visit_children(steps, table, children, alive, trail, State::new(state.depth + 1, true));
        true
    }

    /// Contracts or splits a box on which slabs do not pay. `step.table` holds its open rows.
    fn split_wide(&mut self, step: &mut Step, steps: &mut [Step], node: &Node, trail: &Trail, state: State) {
        let Step { table, nodes: children } = step;
        children[0].reopen(table, node);
        if !state.contracted && self.tools.wide.should_contract(table, node, state.depth) {
            let next = &mut children[0];
            if self.tools.wide.contract(table, next, &mut self.outcome.work) {
                let state = State { contracted: true, linearised: true, ..state };
                self.visit(steps, table, next, trail, state.after_shrinking(&node.sides, &next.sides));
            }
            return;
        }
        if self.is_leaf(node, state, |axis| self.uses(table, &children[0], axis)) {
            return self.keep_leaf(table, &children[0], trail, state);
        }
        let narrowest = if let Some(Leaf::Width(epsilon)) = self.leaf { epsilon } else { 0.0 };
        let split = self.tools.wide.choose_split(
            table.ids(),
            &node.sides,
            narrowest,
            state.depth,
            &mut self.outcome.work,
        );
        let Some((axis, at)) = split else { return self.reach_floor(table, &children[0], trail, state) };
        let mut alive = [false; 2];
        for ((child, half), alive) in children.iter_mut().zip(halves(node.sides[axis], at)).zip(&mut alive) {
            child.reopen(table, node);
            child.sides[axis] = half;
            *alive = self.test(table, child);
        }
        let state = State { tested: true, ..State::new(state.depth + 1, false) };
        self.visit_children(steps, table, children, alive, trail, state);
    }

    /// The more promising child goes first, so that a dive soon finds a good point.
    #[inline]
    fn visit_children(
        &mut self,
        steps: &mut [Step],
        table: &Table,
        children: &[Node; 2],
        alive: [bool; 2],
        trail: &Trail,
        state: State,
    ) {
        let promise = |node: &Node| (node.certain + node.upper, node.advice.at_centre);
        let first = usize::from(match self.outward {
            Some(outward) => (farness(&children[1].sides, &children[0].sides) > 0.0) == outward,
            None => self.leaf.is_none() && promise(&children[1]) > promise(&children[0]),
        });
        for index in [first, 1 - first] {
            if alive[index] {
                self.visit(steps, table, &children[index], trail, state);
                self.diving = false;
            }
        }
    }
}

/// The middle of the wanted axis on which the slabs have most effect.
#[inline]
fn strongest_split(node: &Node, wanted: impl Fn(usize) -> bool) -> Option<(usize, f64)> {
    let (mut best, mut most) = (None, 0.0);
    for (axis, &effect) in node.advice.effects.iter().enumerate().take(node.sides.len()) {
        if effect > most && wanted(axis) {
            (best, most) = (Some(axis), effect);
        }
    }
    let side = node.sides[best?];
    let middle = 0.5 * side.lo() + 0.5 * side.hi();
    (side.lo() < middle && middle < side.hi()).then_some((best?, middle))
}

#[inline]
fn halves(side: Interval, at: f64) -> [Interval; 2] {
    [Interval::new(side.lo(), at), Interval::new(at, side.hi())]
}

/// Positive if `sides` reaches further from 0 than its sibling `other`, on the first axis where they differ.
fn farness(sides: &[Interval], other: &[Interval]) -> f64 {
    sides
        .iter()
        .zip(other)
        .map(|(side, other)| side.mag() - other.mag())
        .find(|lead| lead.abs() > 0.0)
        .unwrap_or(0.0)
}

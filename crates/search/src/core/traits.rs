//! What a technique can do to a box: bound it, split it, or propose points in it.
//!
//! A technique adds its cost to `scope.work`. It keeps nothing from one task to the next that could change
//! an outcome, since tasks meet threads in no fixed order.

use maxncsp_interval::Interval;

use super::{
    node::{Effect, Node},
    scope::{Place, Scope},
    technique::Metered,
};

/// Lowers a node's bound or shrinks its box, and loses no point that reaches the level.
pub(crate) trait Bound {
    /// Forgets the last task.
    fn begin_task(&mut self) {}
    /// Whether it is worth its cost on this box.
    fn is_due(&self, node: &Node, place: Place, scope: &Scope) -> bool;
    fn tighten(&mut self, node: &mut Node, place: Place, scope: &mut Scope) -> Effect;
}

/// A cut strictly inside a side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    pub axis: usize,
    pub at: f64,
}

/// Chooses where to split a box, on an axis wider than `narrowest`. With `None` it leaves that to the next.
pub(crate) trait Branch {
    fn choose(&mut self, node: &Node, place: Place, narrowest: f64, scope: &mut Scope) -> Option<Split>;
}

/// Offers points of a box to [`Scope::try_point`].
pub(crate) trait Primal {
    fn is_due(&self, node: &Node, place: Place, scope: &Scope) -> bool;
    fn propose(&mut self, node: &Node, place: Place, scope: &mut Scope);
}

/// Searches from within `start` for a good point anywhere, and offers it to [`Scope::try_anywhere`].
pub(crate) trait Heuristic {
    /// A start that is one point is the incumbent.
    fn is_due(&self, start: &[Interval], scope: &Scope) -> bool;
    fn search(&mut self, start: &[Interval], seed: u64, scope: &mut Scope);
}

impl<T> Metered<'_, T> {
    /// Runs and counts a technique whose success is a better point.
    #[inline(always)]
    fn raise(&mut self, scope: &mut Scope, run: impl FnOnce(&mut T, &mut Scope)) {
        let Some((technique, meter)) = &mut self.0 else { return };
        let (work, best) = (scope.work, scope.bracket.best);
        run(technique, scope);
        meter.count(scope.work - work, scope.bracket.best > best);
    }
}

impl<T: Bound> Bound for Metered<'_, T> {
    fn begin_task(&mut self) {
        self.0.iter_mut().for_each(|(bound, _)| bound.begin_task());
    }

    #[inline(always)]
    fn is_due(&self, node: &Node, place: Place, scope: &Scope) -> bool {
        self.0.as_ref().is_some_and(|(bound, _)| bound.is_due(node, place, scope))
    }

    #[inline(always)]
    fn tighten(&mut self, node: &mut Node, place: Place, scope: &mut Scope) -> Effect {
        let Some((bound, meter)) = &mut self.0 else { return Effect::Unchanged };
        let work = scope.work;
        let effect = bound.tighten(node, place, scope);
        meter.count(scope.work - work, effect != Effect::Unchanged);
        effect
    }
}

impl<A: Bound, B: Bound> Bound for (A, B) {
    fn begin_task(&mut self) {
        self.0.begin_task();
        self.1.begin_task();
    }

    #[inline(always)]
    fn is_due(&self, node: &Node, place: Place, scope: &Scope) -> bool {
        self.0.is_due(node, place, scope) || self.1.is_due(node, place, scope)
    }

    #[inline(always)]
    fn tighten(&mut self, node: &mut Node, place: Place, scope: &mut Scope) -> Effect {
        let mut effect = Effect::Unchanged;
        if self.0.is_due(node, place, scope) {
            effect = self.0.tighten(node, place, scope);
        }
        if effect != Effect::Refuted && self.1.is_due(node, place, scope) {
            effect = effect.max(self.1.tighten(node, place, scope));
        }
        effect
    }
}

impl<T: Branch> Branch for Metered<'_, T> {
    #[inline(always)]
    fn choose(&mut self, node: &Node, place: Place, narrowest: f64, scope: &mut Scope) -> Option<Split> {
        let ((branch, meter), work) = (self.0.as_mut()?, scope.work);
        let split = branch.choose(node, place, narrowest, scope);
        meter.count(scope.work - work, split.is_some());
        split
    }
}

impl<A: Branch, B: Branch> Branch for (A, B) {
    #[inline(always)]
    fn choose(&mut self, node: &Node, place: Place, narrowest: f64, scope: &mut Scope) -> Option<Split> {
        self.0.choose(node, place, narrowest, scope).or_else(|| self.1.choose(node, place, narrowest, scope))
    }
}

impl<T: Primal> Primal for Metered<'_, T> {
    #[inline(always)]
    fn is_due(&self, node: &Node, place: Place, scope: &Scope) -> bool {
        Some(node.upper) > scope.bracket.best
            && self.0.as_ref().is_some_and(|(primal, _)| primal.is_due(node, place, scope))
    }

    fn propose(&mut self, node: &Node, place: Place, scope: &mut Scope) {
        self.raise(scope, |primal, scope| primal.propose(node, place, scope));
    }
}

impl<A: Primal, B: Primal> Primal for (A, B) {
    #[inline(always)]
    fn is_due(&self, node: &Node, place: Place, scope: &Scope) -> bool {
        self.0.is_due(node, place, scope) || self.1.is_due(node, place, scope)
    }

    fn propose(&mut self, node: &Node, place: Place, scope: &mut Scope) {
        if self.0.is_due(node, place, scope) {
            self.0.propose(node, place, scope);
        }
        if self.1.is_due(node, place, scope) {
            self.1.propose(node, place, scope);
        }
    }
}

impl<T: Heuristic> Heuristic for Metered<'_, T> {
    fn is_due(&self, start: &[Interval], scope: &Scope) -> bool {
        self.0.as_ref().is_some_and(|(heuristic, _)| heuristic.is_due(start, scope))
    }

    fn search(&mut self, start: &[Interval], seed: u64, scope: &mut Scope) {
        if self.is_due(start, scope) {
            self.raise(scope, |heuristic, scope| heuristic.search(start, seed, scope));
        }
    }
}

impl<A: Heuristic, B: Heuristic> Heuristic for (A, B) {
    fn is_due(&self, start: &[Interval], scope: &Scope) -> bool {
        self.0.is_due(start, scope) || self.1.is_due(start, scope)
    }

    fn search(&mut self, start: &[Interval], seed: u64, scope: &mut Scope) {
        self.0.search(start, seed, scope);
        self.1.search(start, seed, scope);
    }
}

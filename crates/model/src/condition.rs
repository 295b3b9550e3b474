//! Comparisons, joined by `and`, `or` and `not`.

use std::{
    ops::{BitAnd, BitOr, Not},
    sync::Arc,
};

use maxncsp_interval::Relation;

use crate::{Expr, expr::Facts};

const MOST_DEPTH: usize = 500;
const MOST_PARTS: usize = 10_000_000;

/// A condition on the variables. It holds only where it is defined, and so does its negation.
#[derive(Clone, Debug)]
pub struct Condition {
    kind: Arc<ConditionKind>,
    facts: Facts,
    depth: usize,
    parts: usize,
}

/// The outermost connective of a [`Condition`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ConditionKind {
    /// Holds, or fails, only where both sides are defined.
    Compare(Expr, Relation, Expr),
    /// Holds where every part holds, and fails where any part fails.
    All(Vec<Condition>),
    /// Holds where any part holds, and fails where every part fails.
    Any(Vec<Condition>),
    /// Holds where the part fails, and fails where it holds.
    Not(Condition),
}

/// A [`ConditionKind`] that the other crates match with no wildcard, so that a new kind fails their build.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum ClosedCondition<'a> {
    Compare(&'a Expr, Relation, &'a Expr),
    All(&'a [Condition]),
    Any(&'a [Condition]),
    Not(&'a Condition),
}

impl Condition {
    #[doc(hidden)]
    #[must_use]
    pub fn closed(&self) -> ClosedCondition<'_> {
        match self.kind() {
            ConditionKind::Compare(left, relation, right) => ClosedCondition::Compare(left, *relation, right),
            ConditionKind::All(parts) => ClosedCondition::All(parts),
            ConditionKind::Any(parts) => ClosedCondition::Any(parts),
            ConditionKind::Not(part) => ClosedCondition::Not(part),
        }
    }

    fn new(kind: ConditionKind) -> Self {
        let (mut facts, mut depth, mut parts) = (Facts::default(), 1, 1usize);
        let children = match &kind {
            ConditionKind::Compare(left, _, right) => {
                facts = left.facts().and(right.facts());
                &[]
            }
            ConditionKind::All(children) | ConditionKind::Any(children) => children.as_slice(),
            ConditionKind::Not(child) => std::slice::from_ref(child),
        };
        for child in children {
            facts = facts.and(child.facts);
            depth = depth.max(child.depth + 1);
            parts = parts.saturating_add(child.parts);
        }
        // A model refuses this one, so its parts can go: nothing ever recurses deeper than the limit.
        let kind = if depth > MOST_DEPTH { ConditionKind::Any(Vec::new()) } else { kind };
        Self { kind: Arc::new(kind), facts, depth, parts }
    }

    /// `left` and `right`, compared.
    #[must_use]
    pub fn compare(left: impl Into<Expr>, relation: Relation, right: impl Into<Expr>) -> Self {
        Self::new(ConditionKind::Compare(left.into(), relation, right.into()))
    }

    /// Holds where every part does; everywhere, if there is none.
    #[must_use]
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::new(ConditionKind::All(parts.into_iter().collect()))
    }

    /// Holds where any part does; nowhere, if there is none.
    #[must_use]
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::new(ConditionKind::Any(parts.into_iter().collect()))
    }

    /// The outermost connective. Conditions nest at most 500 deep, so recursion is safe.
    #[must_use]
    pub fn kind(&self) -> &ConditionKind {
        &self.kind
    }

    /// Every comparison in it, left to right, as written.
    #[must_use]
    pub fn comparisons(&self) -> Vec<(&Expr, Relation, &Expr)> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(condition) = pending.pop() {
            match condition.kind() {
                ConditionKind::Compare(left, relation, right) => found.push((left, *relation, right)),
                ConditionKind::All(parts) | ConditionKind::Any(parts) => pending.extend(parts.iter().rev()),
                ConditionKind::Not(part) => pending.push(part),
            }
        }
        found
    }

    /// The same connectives, with each comparison replaced, left to right.
    #[doc(hidden)]
    #[must_use]
    pub fn map_comparisons(&self, replace: &mut impl FnMut(&Expr, Relation, &Expr) -> Self) -> Self {
        match self.kind() {
            _ if self.is_too_large() => self.clone(),
            ConditionKind::Compare(left, relation, right) => replace(left, *relation, right),
            ConditionKind::All(parts) => Self::all(parts.iter().map(|part| part.map_comparisons(replace))),
            ConditionKind::Any(parts) => Self::any(parts.iter().map(|part| part.map_comparisons(replace))),
            ConditionKind::Not(part) => !part.map_comparisons(replace),
        }
    }

    pub(crate) fn facts(&self) -> Facts {
        self.facts
    }

    pub(crate) fn is_too_large(&self) -> bool {
        self.depth > MOST_DEPTH || self.parts > MOST_PARTS
    }

    /// Adds a part to a list of the wanted kind, so that a long chain of `&` or `|` stays shallow.
    fn joined(mut self, other: Self, all: bool) -> Self {
        let is_list =
            matches!((self.kind(), all), (ConditionKind::All(_), true) | (ConditionKind::Any(_), false));
        if !is_list || other.depth >= self.depth || self.is_too_large() {
            return if all { Self::all([self, other]) } else { Self::any([self, other]) };
        }
        self.facts = self.facts.and(other.facts);
        self.parts = self.parts.saturating_add(other.parts);
        if let ConditionKind::All(parts) | ConditionKind::Any(parts) = Arc::make_mut(&mut self.kind) {
            parts.push(other);
        }
        self
    }
}

impl BitAnd for Condition {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        self.joined(other, true)
    }
}

impl BitOr for Condition {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        self.joined(other, false)
    }
}

impl Not for Condition {
    type Output = Self;
    fn not(self) -> Self {
        Self::new(ConditionKind::Not(self))
    }
}

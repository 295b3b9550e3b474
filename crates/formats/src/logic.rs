//! Conditions over the graph's expressions. Negation is pushed down to the comparisons.

use maxncsp_interval::{BinaryOp, Relation, UnaryOp};

use crate::graph::{Graph, Id};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Logic {
    Compare(Id, Relation, Id),
    All(Vec<Logic>),
    Any(Vec<Logic>),
}

/// An expression, or one of the infinities that may stand as a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extended {
    MinusInfinity,
    Finite(Id),
    PlusInfinity,
}

impl Extended {
    pub fn finite(self) -> Option<Id> {
        if let Self::Finite(id) = self { Some(id) } else { None }
    }

    pub fn negated(self, graph: &mut Graph) -> Self {
        match self {
            Self::MinusInfinity => Self::PlusInfinity,
            Self::Finite(id) => Self::Finite(graph.unary(UnaryOp::Neg, id)),
            Self::PlusInfinity => Self::MinusInfinity,
        }
    }

    fn rank(self) -> i8 {
        match self {
            Self::MinusInfinity => -1,
            Self::Finite(_) => 0,
            Self::PlusInfinity => 1,
        }
    }

    /// Whether `[self, high]` is proved to hold no real number.
    pub fn is_beyond(self, high: Self, graph: &Graph) -> bool {
        match (self, high) {
            (Self::Finite(low), Self::Finite(high)) => graph.is_surely(low, Relation::Gt, high),
            _ => self.rank() >= high.rank(),
        }
    }
}

impl Logic {
    /// With a tolerance, `a == b` is read as `abs(a - b) <= tolerance`.
    pub fn compare(
        graph: &mut Graph,
        a: Extended,
        relation: Relation,
        b: Extended,
        tolerance: Option<Id>,
    ) -> Self {
        match (a.finite(), b.finite(), tolerance) {
            (Some(a), Some(b), Some(tolerance)) if relation == Relation::Eq => {
                let difference = graph.binary(BinaryOp::Sub, a, b);
                Self::Compare(graph.unary(UnaryOp::Abs, difference), Relation::Le, tolerance)
            }
            (Some(a), Some(b), _) => Self::Compare(a, relation, b),
            (left, right, _) => {
                // The outcome is known, but still counts only where the finite side is defined.
                let zero = graph.whole(0);
                let size = graph.unary(UnaryOp::Abs, left.or(right).unwrap_or(zero));
                let holds = crate::value::holds(relation, a.rank().cmp(&b.rank()));
                Self::Compare(size, if holds { Relation::Ge } else { Relation::Lt }, zero)
            }
        }
    }

    /// `low <= x <= high`.
    pub fn within(graph: &mut Graph, x: Extended, low: Extended, high: Extended) -> Self {
        let mut side = |a, b| Self::compare(graph, a, Relation::Le, b, None);
        match (low, high) {
            (Extended::MinusInfinity, _) => side(x, high),
            (_, Extended::PlusInfinity) => side(low, x),
            _ => Self::All(vec![side(low, x), side(x, high)]),
        }
    }

    /// Holds where this fails. Where a side is undefined, neither holds.
    pub fn negated(self) -> Self {
        let each = |parts: Vec<Self>| parts.into_iter().map(Self::negated).collect();
        match self {
            Self::Compare(a, relation, b) => Self::Compare(a, relation.negated(), b),
            Self::All(parts) => Self::Any(each(parts)),
            Self::Any(parts) => Self::All(each(parts)),
        }
    }

    pub fn replace_comparisons(&mut self, replace: &mut impl FnMut(Id, Relation, Id) -> Self) {
        match self {
            Self::Compare(a, relation, b) => *self = replace(*a, *relation, *b),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter_mut().for_each(|part| part.replace_comparisons(replace))
            }
        }
    }

    /// Both sides of every comparison.
    pub fn sides(&self) -> Vec<Id> {
        let (mut sides, mut pending) = (Vec::new(), vec![self]);
        while let Some(logic) = pending.pop() {
            match logic {
                Self::Compare(a, _, b) => sides.extend([*a, *b]),
                Self::All(parts) | Self::Any(parts) => pending.extend(parts),
            }
        }
        sides
    }
}

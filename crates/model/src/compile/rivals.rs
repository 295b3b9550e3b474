//! Finds constraints that bound the same quantity, and which of them can hold together.
//!
//! `mass <= 50` and `mass >= 50.1` conflict whatever `mass` is. Splitting boxes would only show that once
//! they are narrower than the distance between the two surfaces, all along them.

use maxncsp_interval::{BinaryOp, Relation, UnaryOp};
use rustc_hash::FxHashMap;

use super::{
    Logic,
    normal::{Bound, normalise},
};
use crate::{Condition, Expr, ExprKind, internal::Flat};

/// A group has one bit for each member.
const MOST_MEMBERS: usize = 64;

/// Constraints that bound one quantity, and cannot all hold.
#[derive(Clone, Debug)]
pub struct Rivals {
    /// The constraints. None is in another group.
    pub members: Vec<u32>,
    /// Sets of members, one to a bit. The members that hold at any point lie within one of these.
    pub compatible: Vec<u64>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Variable(usize),
    Float(u64),
    /// A constant that is no float, by the node that holds it.
    Real(usize),
    Unary(UnaryOp, usize),
    Binary(BinaryOp, usize, usize),
}

/// One end of a range of reals, with -1, 0 or 1 for just below, at or just above the number.
type End = (f64, i8);

/// A quantity, a constraint as whether it is hard and its number among its kind, and the range.
type Allowed = (usize, (bool, u32), End, End);

/// Gives equal numbers to expressions that are written alike, and gathers the range of each that a
/// constraint allows.
#[derive(Default)]
pub(super) struct Quantities {
    numbers: FxHashMap<Key, usize>,
    /// By address; the expression is kept so that the address stays its own.
    seen: FxHashMap<usize, (usize, Expr)>,
    ranges: Vec<Allowed>,
}

impl Quantities {
    /// Notes the bounds that each of `rows`, a row of the statement and its number, needs in order to hold.
    pub fn add(
        &mut self,
        condition: &Condition,
        hard: bool,
        rows: impl ExactSizeIterator<Item = (u32, u32)>,
    ) {
        if rows.len() > MOST_MEMBERS {
            return;
        }
        let mut bounds = Vec::new();
        let needed = match normalise(condition, false, &mut bounds) {
            Logic::All(parts) => parts,
            other => vec![other],
        };
        let needed = needed
            .iter()
            .filter_map(|part| if let Logic::Band(index) = part { Some(&bounds[*index]) } else { None });
        let needed: Vec<(usize, Relation, Expr)> = needed.filter_map(|bound| self.isolate(bound)).collect();
        let (flat, mut values) = (Flat::new(needed.iter().map(|(.., bound)| bound)), Vec::new());
        for (row, number) in rows.filter(|_| !needed.is_empty()) {
            flat.evaluate(&[], row as usize, &mut values);
            let mut ranges: Vec<Allowed> = Vec::new();
            for (&(quantity, relation, _), &root) in needed.iter().zip(flat.roots()) {
                let (bound, strict) =
                    (values[root].value, i8::from(matches!(relation, Relation::Lt | Relation::Gt)));
                if ranges.last().is_none_or(|range| range.0 != quantity) {
                    ranges.push((quantity, (hard, number), (f64::NEG_INFINITY, 0), (f64::INFINITY, 0)));
                }
                let Some((.., low, high)) = ranges.last_mut() else { continue };
                match relation {
                    Relation::Lt | Relation::Le if (bound.hi(), -strict) < *high => {
                        *high = (bound.hi(), -strict)
                    }
                    Relation::Gt | Relation::Ge if (bound.lo(), strict) > *low => *low = (bound.lo(), strict),
                    _ => {}
                }
            }
            self.ranges.extend(ranges);
        }
    }

    /// Moves signs, offsets and factors from the value to the bound. `None` if the rest depends on the row.
    fn isolate(&mut self, bound: &Bound) -> Option<(usize, Relation, Expr)> {
        let (mut value, mut relation, mut bound) = (&bound.value, bound.relation, bound.bound.clone());
        let sign = |factor: &Expr| match factor.kind() {
            ExprKind::Constant(factor) if !factor.is_empty() && !factor.contains(0.0) => {
                Some(factor.lo() < 0.0)
            }
            _ => None,
        };
        loop {
            let flips;
            (value, bound, flips) = match value.kind() {
                ExprKind::Unary(UnaryOp::Neg, a) => (a, -&bound, true),
                ExprKind::Binary(op, a, b) => {
                    match (op, a.has_variables(), b.has_variables(), sign(a), sign(b)) {
                        (BinaryOp::Add, true, false, ..) => (a, &bound - b, false),
                        (BinaryOp::Add, false, true, ..) => (b, &bound - a, false),
                        (BinaryOp::Sub, true, false, ..) => (a, &bound + b, false),
                        (BinaryOp::Sub, false, true, ..) => (b, a - &bound, true),
                        (BinaryOp::Mul, true, _, _, Some(flips)) => (a, &bound / b, flips),
                        (BinaryOp::Mul, _, true, Some(flips), _) => (b, &bound / a, flips),
                        (BinaryOp::Div, true, _, _, Some(flips)) => (a, &bound * b, flips),
                        _ => break,
                    }
                }
                _ => break,
            };
            relation = if flips { relation.mirrored() } else { relation };
        }
        if value.rows().is_some() || !value.has_variables() {
            return None;
        }
        if let ExprKind::Binary(BinaryOp::Sub, a, b) = value.kind() {
            let (a, b) = (self.number(a), self.number(b));
            if a > b {
                return Some((self.intern(Key::Binary(BinaryOp::Sub, b, a)), relation.mirrored(), -bound));
            }
        }
        Some((self.number(value), relation, bound))
    }

    fn intern(&mut self, key: Key) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(key).or_insert(next)
    }

    fn number(&mut self, root: &Expr) -> usize {
        let mut pending = vec![root];
        while let Some(&expr) = pending.last() {
            let known = |operand| self.seen.get(&Expr::address(operand)).map(|seen| seen.0).ok_or(operand);
            let key = match expr.kind() {
                ExprKind::Variable(axis) => Ok(Key::Variable(*axis)),
                ExprKind::Constant(value) if value.is_point() => Ok(Key::Float(value.lo().to_bits())),
                ExprKind::Constant(_) | ExprKind::Column(_) => Ok(Key::Real(expr.address())),
                ExprKind::Unary(op, a) => known(a).map(|a| Key::Unary(*op, a)),
                ExprKind::Binary(op, a, b) => known(a).and_then(|a| {
                    let (b, commutes) = (known(b)?, matches!(op, BinaryOp::Add | BinaryOp::Mul));
                    Ok(if commutes && a > b { Key::Binary(*op, b, a) } else { Key::Binary(*op, a, b) })
                }),
            };
            match key {
                Ok(key) => {
                    let number = self.intern(key);
                    self.seen.insert(expr.address(), (number, expr.clone()));
                    pending.pop();
                }
                Err(unnumbered) => pending.push(unnumbered),
            }
        }
        self.seen[&root.address()].0
    }

    /// The groups that hold a conflict. `id_of` gives a constraint's number in the compiled model.
    pub fn into_rivals(mut self, id_of: impl Fn((bool, u32)) -> u32) -> Vec<Rivals> {
        self.ranges.sort_by_key(|&(quantity, constraint, ..)| (quantity, constraint));
        self.ranges.dedup_by_key(|&mut (quantity, constraint, ..)| (quantity, constraint));
        let mut taken = rustc_hash::FxHashSet::default();
        let mut groups = Vec::new();
        for ranges in self.ranges.chunk_by(|a, b| a.0 == b.0).flat_map(|ranges| ranges.chunks(MOST_MEMBERS)) {
            let free: Vec<_> = ranges.iter().filter(|range| !taken.contains(&range.1)).collect();
            // Ranges that share a point share the highest of their low ends.
            let through = |place: End| {
                free.iter()
                    .rev()
                    .fold(0, |set, range| set << 1 | u64::from(range.2 <= place && place <= range.3))
            };
            let mut compatible: Vec<u64> = free.iter().map(|range| through(range.2)).collect();
            compatible.sort_unstable();
            compatible.dedup();
            if !free.is_empty() && compatible.iter().all(|set| (set.count_ones() as usize) < free.len()) {
                taken.extend(free.iter().map(|range| range.1));
                groups
                    .push(Rivals { members: free.iter().map(|range| id_of(range.1)).collect(), compatible });
            }
        }
        groups
    }
}

//! One constraint's condition with its bounds moved, and what it lacks at a point.

use maxncsp_interval::{Enclosure, Interval, Relation, Verdict};
use maxncsp_model::{
    Condition, Expr,
    internal::{ClosedCondition, Flat},
};

use crate::BoundMove;

/// A comparison after any `not`, with a constant side on the right.
struct Comparison {
    value: Expr,
    relation: Relation,
    bound: Expr,
    /// Its place among the comparisons as written, and whether its sides were exchanged.
    index: usize,
    mirrored: bool,
}

enum Part {
    Comparison(Comparison),
    All(Vec<Part>),
    Any(Vec<Part>),
}

pub(crate) struct Loosener {
    condition: Condition,
    root: Part,
}

/// The decimal that `amount` prints as.
fn decimal(amount: f64) -> Interval {
    Interval::from_decimal(&format!("{amount:e}")).unwrap_or(Interval::EMPTY)
}

/// The power of ten of the last digit that is kept of an amount: the fourth.
pub(crate) fn last_place(amount: f64) -> i32 {
    amount.log10().floor().max(-300.0) as i32 - 3
}

/// A decimal with no digit below `place` that is at least `x`, or more if `strictly`; `None` near overflow.
pub(crate) fn round_up(x: f64, place: i32, strictly: bool) -> Option<f64> {
    // With at most 15 digits, a decimal prints back as itself.
    let place = place.max(last_place(x.abs()).saturating_sub(11));
    let units = (x / 10f64.powi(place)).floor();
    let candidates = (0..4).filter_map(|step| format!("{}e{place}", units + f64::from(step)).parse().ok());
    candidates.filter(|rounded: &f64| rounded.is_finite()).find(|&rounded| {
        let least = decimal(rounded).lo();
        least > x || (least == x && !strictly)
    })
}

impl Loosener {
    pub fn new(condition: Condition) -> Self {
        Self { root: Part::new(&condition, false, &mut 0), condition }
    }

    pub fn condition(&self) -> &Condition {
        &self.condition
    }

    /// The condition loosened by a decimal amount. By an infinite one, it only has to be defined.
    pub fn by(&self, amount: f64) -> Condition {
        self.root.loosened(amount.is_finite().then(|| decimal(amount).into()).as_ref())
    }

    fn sides_at(&self, point: &[Interval]) -> Vec<Enclosure> {
        let sides = self.condition.comparisons().into_iter().flat_map(|(left, _, right)| [left, right]);
        let (flat, mut values) = (Flat::new(sides), Vec::new());
        flat.evaluate(point, 0, &mut values);
        flat.roots().iter().map(|&root| values[root]).collect()
    }

    /// A short decimal amount by which loosening makes the condition hold on the box round a point, if any does.
    pub fn enough_at(&self, point: &[Interval]) -> Option<f64> {
        let miss = self.root.miss(&self.sides_at(point)).max(0.0);
        let place = if miss > 0.0 { last_place(miss) } else { -12 };
        miss.is_finite().then(|| round_up(miss, place, true))?
    }

    /// Bounds, with no digit below `place`, under which the condition holds at `point`; or none.
    pub fn moves_at(&self, point: &[Interval], place: i32) -> Vec<BoundMove> {
        self.root.moves(&self.sides_at(point), place).unwrap_or_default()
    }
}

impl Part {
    fn new(condition: &Condition, negated: bool, count: &mut usize) -> Self {
        match condition.closed() {
            ClosedCondition::Compare(left, relation, right) => {
                let relation = if negated { relation.negated() } else { relation };
                let mirrored = right.has_variables() && !left.has_variables();
                let (value, relation, bound) =
                    if mirrored { (right, relation.mirrored(), left) } else { (left, relation, right) };
                *count += 1;
                let (value, bound, index) = (value.clone(), bound.clone(), *count - 1);
                Self::Comparison(Comparison { value, relation, bound, index, mirrored })
            }
            ClosedCondition::Not(part) => Self::new(part, !negated, count),
            kind @ (ClosedCondition::All(parts) | ClosedCondition::Any(parts)) => {
                let parts = parts.iter().map(|part| Self::new(part, negated, count)).collect();
                if matches!(kind, ClosedCondition::All(_)) != negated {
                    Self::All(parts)
                } else {
                    Self::Any(parts)
                }
            }
        }
    }

    fn loosened(&self, amount: Option<&Expr>) -> Condition {
        match self {
            Self::All(parts) => Condition::all(parts.iter().map(|part| part.loosened(amount))),
            Self::Any(parts) => Condition::any(parts.iter().map(|part| part.loosened(amount))),
            Self::Comparison(Comparison { value, relation, bound, .. }) => match (relation, amount) {
                (Relation::Lt | Relation::Le, Some(amount)) => {
                    Condition::compare(value, *relation, bound + amount)
                }
                (Relation::Gt | Relation::Ge, Some(amount)) => {
                    Condition::compare(value, *relation, bound - amount)
                }
                (Relation::Eq, Some(amount)) => (value - bound).abs().le(amount),
                (Relation::Ne, Some(amount)) => value.lt(bound + amount) | value.gt(bound - amount),
                (_, None) => (value - bound).abs().ge(0.0),
            },
        }
    }

    /// Any amount above this one suffices. It is infinite where the condition is not proved defined.
    fn miss(&self, sides: &[Enclosure]) -> f64 {
        match self {
            Self::All(parts) => parts.iter().map(|part| part.miss(sides)).fold(f64::NEG_INFINITY, f64::max),
            Self::Any(parts) => parts.iter().map(|part| part.miss(sides)).fold(f64::INFINITY, f64::min),
            Self::Comparison(comparison) => {
                let (value, bound) = comparison.sides(sides);
                let excess = value.value - bound.value;
                match comparison.relation {
                    _ if !(value.defined && bound.defined) => f64::INFINITY,
                    Relation::Lt | Relation::Le => excess.hi(),
                    Relation::Gt | Relation::Ge => -excess.lo(),
                    Relation::Eq => excess.mag(),
                    Relation::Ne => excess.hi().min(-excess.lo()),
                }
            }
        }
    }

    fn moves(&self, sides: &[Enclosure], place: i32) -> Option<Vec<BoundMove>> {
        match self {
            Self::All(parts) => {
                Some(parts.iter().map(|part| part.moves(sides, place)).collect::<Option<Vec<_>>>()?.concat())
            }
            Self::Any(parts) => {
                let misses = parts.iter().map(|part| (part.miss(sides), part));
                misses.min_by(|a, b| a.0.total_cmp(&b.0))?.1.moves(sides, place)
            }
            Self::Comparison(comparison) => comparison.moves(sides, place),
        }
    }
}

impl Comparison {
    fn sides(&self, sides: &[Enclosure]) -> (Enclosure, Enclosure) {
        let (left, right) = (sides[2 * self.index], sides[2 * self.index + 1]);
        if self.mirrored { (right, left) } else { (left, right) }
    }

    fn moves(&self, sides: &[Enclosure], place: i32) -> Option<Vec<BoundMove>> {
        let ((value, bound), relation) = (self.sides(sides), self.relation);
        if relation.verdict(value, bound) == Verdict::HoldsEverywhere {
            return Some(Vec::new());
        }
        let to = match relation {
            _ if self.bound.has_variables() || !(value.defined && bound.defined) => return None,
            Relation::Lt | Relation::Le => round_up(value.value.hi(), place, relation == Relation::Lt)?,
            Relation::Gt | Relation::Ge => {
                0.0 - round_up(-value.value.lo(), place, relation == Relation::Gt)?
            }
            Relation::Eq | Relation::Ne => return None,
        };
        let from =
            format!("{:.14e}", bound.value.mid() + 0.0).parse().ok().filter(|from: &f64| from.is_finite())?;
        Some(vec![BoundMove { comparison: self.index, relation, from, to }])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_up_gives_a_decimal_that_is_not_below() {
        let cases = [
            (3.0, -3, false, 3.0),
            (3.0, -3, true, 3.001),
            (0.1, -4, false, 0.1001),
            (0.3, -4, false, 0.3),
            (-2.34567, -2, false, -2.34),
            (0.0, -2, false, 0.0),
            (1e9 + 0.123_456_789, -9, false, 1_000_000_000.123_46),
        ];
        for (x, place, strictly, expected) in cases {
            assert_eq!(round_up(x, place, strictly), Some(expected));
        }
        assert_eq!(round_up(f64::MAX, 300, true), None);
        assert_eq!(round_up(f64::INFINITY, 0, true), None);
    }
}

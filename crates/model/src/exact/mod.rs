//! The model's numbers as fractions, and what can be concluded from those with no rounding.

mod cells;
mod enclosure;
mod fraction;
mod linear;
mod value;

pub use cells::{DecimalCells, LongCell};
pub use fraction::{Fraction, ParseFractionError};
pub use linear::LinearComparison;
use maxncsp_interval::Verdict;
pub use value::{Value, holds, verdict};

use crate::{Condition, ConditionKind, Expr, flat::Flat};

/// The value of each step for one row; `None` where it uses a variable that `variable` leaves open.
fn evaluate(
    flat: &Flat,
    sources: &[&Expr],
    row: usize,
    variable: impl Fn(usize) -> Option<Value>,
) -> Vec<Option<Value>> {
    use maxncsp_interval::Step;
    let mut values: Vec<Option<Value>> = Vec::with_capacity(sources.len());
    for (step, source) in flat.steps().iter().zip(sources) {
        values.push(match *step {
            Step::Variable(axis) => variable(axis),
            Step::Unary(op, a) => values[a].as_ref().map(|a| Value::unary(op, a)),
            Step::Binary(op, a, b) => {
                values[a].as_ref().zip(values[b].as_ref()).map(|(a, b)| Value::binary(op, a, b))
            }
            _ => source.leaf_value(row),
        });
    }
    values
}

impl Condition {
    /// The verdict on one row, computed in fractions while they last and then in intervals.
    #[doc(hidden)]
    #[must_use]
    pub fn exact_verdict(&self, row: usize, variable: impl Fn(usize) -> Value) -> Verdict {
        let sides = self.comparisons().into_iter().flat_map(|(left, _, right)| [left, right]);
        let (flat, sources) = Flat::with_sources(sides);
        let values = evaluate(&flat, &sources, row, |axis| Some(variable(axis)));
        self.judge(false, &mut flat.roots().iter().filter_map(|&root| values[root].as_ref()))
    }

    fn judge<'v>(&self, negated: bool, sides: &mut impl Iterator<Item = &'v Value>) -> Verdict {
        let (needs_all, parts) = match self.kind() {
            ConditionKind::Compare(_, relation, _) => {
                let relation = if negated { relation.negated() } else { *relation };
                let pair = sides.next().zip(sides.next());
                return pair.map_or(Verdict::Undecided, |(left, right)| left.compare(relation, right));
            }
            ConditionKind::Not(part) => return part.judge(!negated, sides),
            ConditionKind::All(parts) => (!negated, parts),
            ConditionKind::Any(parts) => (negated, parts),
        };
        let (neutral, decisive) = (verdict(needs_all), verdict(!needs_all));
        parts
            .iter()
            .map(|part| part.judge(negated, sides))
            .fold(neutral, |whole, part| if whole == decisive || part == neutral { whole } else { part })
    }
}

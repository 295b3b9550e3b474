//! One constraint's values on a box, its comparisons as equations, and their interval gradients.

use maxncsp_interval::{Enclosure, Interval, Relation, Step, Verdict, internal::ClosedStep};
use maxncsp_model::{
    Compiled,
    internal::{Logic, Tape},
};

use super::slopes;

/// The work of one step of a tape, forward or backward, in units of about a nanosecond.
pub(crate) const STEP_WORK: u64 = 10;

/// A slot of a constraint's tape against a bound. As an equation, it says that the two are equal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Comparison {
    pub constraint: u32,
    pub value: usize,
    pub relation: Relation,
    pub bound: usize,
}

impl Comparison {
    pub fn is_equality(&self) -> bool {
        self.relation == Relation::Eq
    }

    pub fn is_strict(&self) -> bool {
        matches!(self.relation, Relation::Lt | Relation::Gt)
    }

    pub fn has_same_sides(&self, other: &Self) -> bool {
        (self.constraint, self.value, self.bound) == (other.constraint, other.value, other.bound)
    }
}

/// Joins each `<=` and `>=` between the same slots into an equality.
fn pair_up(comparisons: &mut Vec<Comparison>, first: usize) {
    let mut own = comparisons.split_off(first);
    own.sort_by_key(|each| (each.value, each.bound, each.is_strict()));
    own.dedup_by(|next, kept| {
        let is_pair = next.has_same_sides(kept) && !next.is_strict();
        if is_pair && next.relation != kept.relation {
            kept.relation = Relation::Eq;
        }
        is_pair
    });
    comparisons.append(&mut own);
}

/// Whether some branch of a tape's condition asks for an equality.
#[must_use]
pub fn has_equality(tape: &Tape) -> bool {
    let edges = |high: bool| {
        let edges = tape
            .bands()
            .iter()
            .filter_map(move |band| Some((band.value, if high { band.high } else { band.low }?)));
        edges.filter(|(_, edge)| !edge.strict).map(|(value, edge)| (value, edge.slot))
    };
    let mut highs: Vec<_> = edges(true).collect();
    highs.sort_unstable();
    edges(false).any(|low| highs.binary_search(&low).is_ok())
}

#[derive(Clone)]
pub(crate) struct Sweep<'a> {
    pub model: &'a Compiled,
    /// The constraint last evaluated, and its slots.
    constraint: u32,
    values: Vec<Enclosure>,
    adjoints: Vec<Interval>,
    pub work: u64,
}

impl<'a> Sweep<'a> {
    pub fn new(model: &'a Compiled) -> Self {
        Self { model, constraint: 0, values: Vec::new(), adjoints: Vec::new(), work: 0 }
    }

    pub fn tape(&self, constraint: u32) -> &'a Tape {
        &self.model.tapes()[self.model.tape_of(constraint)]
    }

    /// Encloses every slot of `constraint` on `region`. The other methods then speak of that.
    pub fn evaluate(&mut self, constraint: u32, region: &[Interval]) {
        let tape = self.tape(constraint);
        tape.evaluate(constraint, region, &mut self.values);
        self.constraint = constraint;
        self.work += STEP_WORK * (4 + self.values.len() as u64);
    }

    /// Turns to a constraint, and evaluates it only if a box is given.
    pub fn focus(&mut self, constraint: u32, region: Option<&[Interval]>) {
        self.constraint = constraint;
        region.into_iter().for_each(|region| self.evaluate(constraint, region));
    }

    pub fn bound(&self, comparison: &Comparison) -> Interval {
        self.values[comparison.bound].value
    }

    pub fn residual(&self, comparison: &Comparison) -> Interval {
        self.values[comparison.value].value - self.values[comparison.bound].value
    }

    pub fn verdict(&self, comparison: &Comparison) -> Verdict {
        comparison.relation.verdict(self.values[comparison.value], self.values[comparison.bound])
    }

    /// About how far a comparison is from holding; infinite where it is undefined. Meant for a point.
    pub fn miss(&self, comparison: &Comparison) -> f64 {
        let excess = self.residual(comparison).mid();
        match comparison.relation {
            _ if excess.is_nan() => f64::INFINITY,
            Relation::Lt | Relation::Le => excess.max(0.0),
            Relation::Gt | Relation::Ge => (-excess).max(0.0),
            Relation::Eq | Relation::Ne => excess.abs(),
        }
    }

    fn edges(&self, band: usize) -> impl Iterator<Item = Comparison> + use<> {
        let (constraint, band) = (self.constraint, self.tape(self.constraint).bands()[band]);
        band.comparisons().map(move |(relation, bound)| Comparison {
            constraint,
            value: band.value,
            relation,
            bound,
        })
    }

    /// Whether the condition holds, given which of its `<`, `<=`, `>` and `>=` do.
    pub fn holds_if(&self, holds: impl Fn(&Comparison) -> bool) -> bool {
        self.is_true(self.tape(self.constraint).logic(), &holds)
    }

    fn is_true(&self, logic: &Logic, holds: &impl Fn(&Comparison) -> bool) -> bool {
        logic.lanes(&|band| u64::from(self.edges(band).all(|edge| holds(&edge)))) & 1 == 1
    }

    /// Adds the comparisons that hold wherever the constraint does on the box. An `or` gives those of its
    /// only part that is not refuted, if there is just one.
    pub fn add_necessary(&self, found: &mut Vec<Comparison>) {
        self.add_chosen(found, &|parts| {
            let may_hold = |edge: &Comparison| self.verdict(edge) != Verdict::HoldsNowhere;
            let mut possible = parts.iter().filter(|part| self.is_true(part, &may_hold));
            possible.next().filter(|_| possible.next().is_none())
        });
    }

    /// Adds comparisons that suffice for the constraint. An `or` gives those of its part that misses least.
    pub fn add_nearest(&self, found: &mut Vec<Comparison>) {
        self.add_chosen(found, &|parts| {
            let holds =
                |part: &&Logic| self.is_true(part, &|edge| self.verdict(edge) == Verdict::HoldsEverywhere);
            let misses = parts.iter().map(|part| (self.miss_of(part), part));
            parts.iter().find(holds).or_else(|| Some(misses.min_by(|a, b| a.0.total_cmp(&b.0))?.1))
        });
    }

    /// About how far the constraint is from holding.
    pub fn whole_miss(&self) -> f64 {
        self.miss_of(self.tape(self.constraint).logic())
    }

    /// The greatest size of any step's value.
    pub fn largest_value(&self) -> f64 {
        self.values.iter().map(|step| step.value.mag()).fold(0.0, f64::max)
    }

    fn miss_of(&self, logic: &Logic) -> f64 {
        match logic {
            Logic::Band(band) => self.edges(*band).map(|edge| self.miss(&edge)).fold(0.0, f64::max),
            Logic::All(parts) => parts.iter().map(|part| self.miss_of(part)).fold(0.0, f64::max),
            Logic::Any(parts) => parts.iter().map(|part| self.miss_of(part)).fold(f64::INFINITY, f64::min),
        }
    }

    fn add_chosen(&self, found: &mut Vec<Comparison>, choose: &impl Fn(&'a [Logic]) -> Option<&'a Logic>) {
        let (first, mut pending) = (found.len(), vec![self.tape(self.constraint).logic()]);
        while let Some(logic) = pending.pop() {
            match logic {
                Logic::Band(band) => found.extend(self.edges(*band)),
                Logic::All(parts) => pending.extend(parts),
                Logic::Any(parts) => pending.extend(choose(parts)),
            }
        }
        pair_up(found, first);
    }

    /// Sets `row` to the slopes of a comparison's value along each axis that it uses. False unless both its
    /// sides are proved defined and continuous on the box, with bounded slopes.
    pub fn gradient(&mut self, comparison: &Comparison, row: &mut Vec<(usize, Interval)>) -> bool {
        let steps = &self.tape(self.constraint).program().steps()[..=comparison.value];
        let Self { values, adjoints, .. } = self;
        row.clear();
        adjoints.clear();
        adjoints.resize(steps.len(), Interval::ZERO);
        adjoints[comparison.value] = Interval::ONE;
        self.work += 2 * STEP_WORK * steps.len() as u64;
        if !(values[comparison.value].defined && values[comparison.bound].defined) {
            return false;
        }
        for (slot, step) in steps.iter().enumerate().rev() {
            let (adjoint, of) = (adjoints[slot], |slot: usize| values[slot].value);
            let mut pass = |operand: usize, slope: Interval| {
                if !matches!(steps[operand], Step::Constant(_) | Step::Column(_)) {
                    adjoints[operand] += if slope == Interval::ONE { adjoint } else { adjoint * slope };
                }
            };
            let is_smooth = match step.closed() {
                _ if adjoint == Interval::ZERO => true,
                ClosedStep::Variable(axis) => {
                    row.push((axis, adjoint));
                    adjoint.is_bounded() && !adjoint.is_empty()
                }
                ClosedStep::Unary(op, a) => {
                    slopes::unary(op, of(a), of(slot)).map(|slope| pass(a, slope)).is_some()
                }
                ClosedStep::Binary(op, a, b) => slopes::binary(op, of(a), of(b), of(slot))
                    .map(|[along_a, along_b]| (pass(a, along_a), pass(b, along_b)))
                    .is_some(),
                ClosedStep::Constant(_) | ClosedStep::Column(_) => true,
            };
            if !is_smooth {
                return false;
            }
        }
        // A tape may read one variable in several steps.
        row.sort_by_key(|&(axis, _)| axis);
        row.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            kept.1 = if is_same { kept.1 + next.1 } else { kept.1 };
            is_same
        });
        true
    }
}

//! Evaluates the open rules on the box, and finds slabs for those that stay open.

use std::sync::Arc;

use maxncsp_interval::{BinaryOp, Enclosure, Interval, UnaryOp, Verdict};

use super::{Case, Role, Slab, Slabs, Workspace};
use crate::trusted::formula::{Formula, Node};
use crate::trusted::judge::{Aim, Truth};
use crate::trusted::rules::{Inequality, Logic};

/// A formula gets no slab if its forms would have more coefficients than this.
const MOST_COEFFICIENTS: usize = 4_000_000;
const MOST_COMPONENTS: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    /// The slabs stay as they are.
    Intervals,
    /// New slabs; for a bound on a length, those of its components, which are far closer to linear.
    Slabs,
    /// For the lengths too.
    Lengths,
}

impl Case<'_> {
    /// Settles the rules that intervals decide, and may give the others new slabs.
    pub fn evaluate(&mut self, detail: Detail, space: &mut Workspace) {
        let (rules, sides) = (self.rules, self.sides.clone());
        let mut pass = Pass {
            sides: &sides,
            detail,
            found: Slabs { origin: sides.mid(), ..Slabs::default() },
            vector: None,
            space,
            values: Vec::new(),
            evaluated: None,
            expanded: None,
            last: None,
            is_whole: true,
            has_vector: false,
        };
        self.settle(|open| {
            let (logic, row) = rules.logic(open.rule as usize);
            let (first, first_term) = (pass.found.slabs.len(), pass.found.terms.len());
            // An equation needs the slab of the whole length.
            (pass.last, pass.is_whole, pass.has_vector) = (None, true, rules.is_equation(open.rule as usize));
            let holds = pass.condition(logic, row);
            if holds.is_some() {
                pass.found.slabs.truncate(first);
                pass.found.terms.truncate(first_term);
            } else if detail != Detail::Intervals {
                (open.slabs, open.is_whole) = ([first as u32, pass.found.slabs.len() as u32], pass.is_whole);
            }
            holds
        });
        if self.is_closed {
            self.open.clear();
        } else if detail != Detail::Intervals {
            self.slabs = Arc::new(pass.found);
        }
    }
}

/// A slot less another, or less nothing.
type Difference = (usize, Option<usize>);

struct Pass<'a, 'b> {
    sides: &'a [Interval],
    detail: Detail,
    /// The vector whose length is a slot of a formula, if that is one.
    vector: Option<((usize, usize), Option<Vector>)>,
    found: Slabs,
    space: &'a mut Workspace<'b>,
    values: Vec<Enclosure>,
    /// The formula and the row that are in `values`, and those that have forms.
    evaluated: Option<(usize, usize)>,
    expanded: Option<(usize, usize)>,
    /// What the rule's latest slab is about, so that the two sides of a band share it.
    last: Option<(usize, Difference)>,
    is_whole: bool,
    has_vector: bool,
}

impl Pass<'_, '_> {
    /// Whether it holds everywhere or nowhere. Adds slabs that hold wherever it does.
    fn condition(&mut self, logic: &Logic, row: usize) -> Option<bool> {
        match logic {
            Logic::Inequality(test) => self.inequality(test, row),
            Logic::All(parts) => {
                let mut holds = Some(true);
                for part in parts {
                    match self.condition(part, row) {
                        Some(false) => return Some(false),
                        Some(true) => {}
                        None => holds = None,
                    }
                }
                holds
            }
            Logic::Any(parts) => {
                let mut possible = Vec::new();
                for part in parts {
                    match self.space.judge.truth(part, row, self.sides, Aim::Decide) {
                        Truth::Everywhere => return Some(true),
                        Truth::Nowhere => {}
                        _ => possible.push(part),
                    }
                }
                self.is_whole &= possible.len() == 1;
                match possible[..] {
                    [] => Some(false),
                    [only] => self.condition(only, row),
                    _ => None,
                }
            }
        }
    }

    fn inequality(&mut self, test: &Inequality, row: usize) -> Option<bool> {
        let formula = &self.space.judge.rules.formulas[test.formula];
        let slots = stale_slots(formula, &mut self.evaluated, (test.formula, row));
        formula.evaluate_each(slots, row, |index| self.sides[formula.axes[index]], &mut self.values);
        self.space.spend(slots.len());
        let (small, large) = (self.values[test.small], self.values[test.large]);
        match test.relation.verdict(small, large) {
            Verdict::HoldsEverywhere => return Some(true),
            Verdict::HoldsNowhere => return Some(false),
            Verdict::Undecided if self.detail == Detail::Intervals => return None,
            Verdict::Undecided => self.is_whole &= small.defined && large.defined,
        }
        if formula.nodes.len() * formula.axes.len() > MOST_COEFFICIENTS {
            self.is_whole = false;
        } else {
            self.add_slabs(test, row, small.value, large.value);
        }
        None
    }

    fn add_slabs(&mut self, test: &Inequality, row: usize, small: Interval, large: Interval) {
        let formula = &self.space.judge.rules.formulas[test.formula];
        let is_fixed = |slot: usize| matches!(formula.nodes[slot], Node::Fixed(_));
        let key = (test.formula, test.small);
        let known = self.vector.take().filter(|(known, _)| *known == key);
        let known = known.unwrap_or_else(|| (key, Vector::of(formula, test.small)));
        let vector = known.1.as_ref().filter(|_| is_fixed(test.large) && !self.has_vector);
        let unwanted =
            vector.filter(|_| self.detail != Detail::Lengths).map_or(&[][..], |vector| &vector.sums);

        if self.expanded.is_none_or(|(expanded, _)| expanded != test.formula) {
            self.space.forms.start(formula, self.sides, &self.found.origin);
        }
        let slots = stale_slots(formula, &mut self.expanded, (test.formula, row));
        for slot in slots {
            self.space.forms.compute(formula, *slot, &self.values, !unwanted.contains(slot));
        }
        self.space.spend(slots.len() * (3 + formula.axes.len() / 4));

        let (up_to, from) = (|x| Interval::new(f64::NEG_INFINITY, x), |x| Interval::new(x, f64::INFINITY));
        if let Some(Vector { components, is_squared, .. }) = vector {
            let radius = if *is_squared { large.abs().sqrt() } else { large };
            for &component in components {
                self.add(test.formula, (component, None), radius.hull(-radius), Role::Component);
            }
            if self.detail == Detail::Lengths {
                self.add(test.formula, (test.small, None), up_to(large.hi()), Role::Length);
            }
            self.has_vector = true;
        } else if is_fixed(test.large) {
            self.add(test.formula, (test.small, None), up_to(large.hi()), Role::Plain);
        } else if is_fixed(test.small) {
            self.add(test.formula, (test.large, None), from(small.lo()), Role::Plain);
        } else if test.small < test.large {
            self.add(test.formula, (test.small, Some(test.large)), up_to(0.0), Role::Plain);
        } else {
            self.add(test.formula, (test.large, Some(test.small)), from(0.0), Role::Plain);
        }
        self.vector = Some(known);
    }

    fn add(&mut self, index: usize, difference: Difference, limits: Interval, role: Role) {
        let about = Some((index, difference)).filter(|_| role == Role::Plain);
        if let Some(slab) = self.found.slabs.last_mut().filter(|_| about.is_some() && self.last == about) {
            (slab.low, slab.high) = (slab.low.max(limits.lo()), slab.high.min(limits.hi()));
            return;
        }
        let (formula, terms) = (&self.space.judge.rules.formulas[index], &mut self.found.terms);
        let first = terms.len() as u32;
        let offset = self.space.forms.export(formula, difference, terms);
        let (terms, low, high) = ([first, terms.len() as u32], limits.lo(), limits.hi());
        self.found.slabs.push(Slab { terms, offset, low, high, role });
        self.space.spend(4 + formula.axes.len());
        self.last = about;
    }
}

/// The nodes to compute for a formula and a row, after those in `loaded`.
fn stale_slots<'a>(
    formula: &'a Formula,
    loaded: &mut Option<(usize, usize)>,
    wanted: (usize, usize),
) -> &'a [usize] {
    match loaded.replace(wanted) {
        Some(before) if before == wanted => &[],
        Some((before, _)) if before == wanted.0 => &formula.slots_by_row,
        _ => &formula.slots,
    }
}

/// The slots of nested `hypot`s, a sum of squares, or the root of that.
struct Vector {
    components: Vec<usize>,
    /// The slots between those and the whole.
    sums: Vec<usize>,
    is_squared: bool,
}

impl Vector {
    fn of(formula: &Formula, slot: usize) -> Option<Self> {
        let (mut pending, of_squares, is_squared) = match formula.nodes[slot] {
            Node::Binary(BinaryOp::Hypot, ..) => (vec![slot], false, false),
            Node::Binary(BinaryOp::Add, ..) => (vec![slot], true, true),
            Node::Unary(UnaryOp::Sqrt, sum) => (vec![sum], true, false),
            _ => return None,
        };
        let (mut components, mut sums) = (Vec::new(), vec![slot]);
        while let Some(slot) = pending.pop() {
            match (formula.nodes[slot], of_squares) {
                _ if components.len() + pending.len() >= MOST_COMPONENTS => return None,
                (Node::Binary(BinaryOp::Hypot, a, b), false) | (Node::Binary(BinaryOp::Add, a, b), true) => {
                    pending.extend([b, a])
                }
                (Node::Unary(UnaryOp::Sqr, component), true) => components.push(component),
                (_, true) => return None,
                (_, false) => components.push(slot),
            }
            sums.extend(Some(slot).filter(|slot| components.last() != Some(slot)));
        }
        Some(Self { components, sums, is_squared })
    }
}

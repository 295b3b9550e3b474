//! What the contractors for systems of equations share: one interface, and the rule for when they are due.

use maxncsp_interval::Interval;
use maxncsp_operators::Solutions;

use crate::core::{Bound, Context, Effect, Metered, Node, Place, Scope, Technique, equalities};

/// For one equation, HC4 and the slabs already do all that these could.
const FEWEST_EQUATIONS: usize = 2;
/// They take one row at a time, and several times each.
const MOST_ROWS: usize = 200;

/// Shrinks a box round its points that satisfy all of `needed`.
pub(crate) trait Contractor {
    fn contract(&mut self, needed: &[u32], sides: &mut [Interval], work: &mut u64) -> Solutions;
}

/// A contractor as a technique, which applies to models with equalities.
pub(crate) struct OnEquations<C> {
    contractor: C,
    equalities: Vec<u32>,
}

impl<'a, C: Technique<'a>> Technique<'a> for OnEquations<C> {
    const NAME: &'static str = C::NAME;

    fn new(context: Context<'a>) -> Option<Self> {
        let equalities = Some(equalities(context.model)).filter(|ids| !ids.is_empty())?;
        Some(Self { contractor: C::new(context)?, equalities })
    }
}

impl<C: Contractor> Bound for OnEquations<C> {
    fn is_due(&self, node: &Node, place: Place, _: &Scope) -> bool {
        let needed = node.needed(place.table);
        let equations = needed.iter().filter(|id| self.equalities.binary_search(id).is_ok());
        needed.len() <= MOST_ROWS && equations.count() >= FEWEST_EQUATIONS
    }

    fn tighten(&mut self, node: &mut Node, place: Place, scope: &mut Scope) -> Effect {
        let before = node.sides.clone();
        match self.contractor.contract(node.needed(place.table), &mut node.sides, &mut scope.work) {
            Solutions::None => Effect::Refuted,
            _ if node.sides == before => Effect::Unchanged,
            _ => Effect::Tightened,
        }
    }
}

impl<C: Contractor> Contractor for Metered<'_, OnEquations<C>> {
    fn contract(&mut self, needed: &[u32], sides: &mut [Interval], work: &mut u64) -> Solutions {
        let Some((technique, meter)) = &mut self.0 else { return Solutions::Unknown };
        let (before, work_before) = (sides.to_vec(), *work);
        let solutions = technique.contractor.contract(needed, sides, work);
        meter.count(*work - work_before, solutions != Solutions::Unknown || *sides != *before);
        solutions
    }
}

impl<A: Contractor, B: Contractor> Contractor for (A, B) {
    fn contract(&mut self, needed: &[u32], sides: &mut [Interval], work: &mut u64) -> Solutions {
        let first = self.0.contract(needed, sides, work);
        match if first == Solutions::None { first } else { self.1.contract(needed, sides, work) } {
            Solutions::Unknown => first,
            known => known,
        }
    }
}

/// The share of its width that each side has lost.
pub(super) fn gains(before: &[Interval], after: &[Interval]) -> impl Iterator<Item = f64> {
    before.iter().zip(after).map(|(was, is)| match is.width() / was.width() {
        _ if was == is => 0.0,
        kept if kept.is_nan() => 0.0,
        kept => 1.0 - kept,
    })
}

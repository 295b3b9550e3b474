//! HC4 propagation of the rows that must hold: the hard ones, and all of a hardened node.

use maxncsp_interval::Interval;
use maxncsp_operators::{Ac3, Hc4Revise};

use crate::{
    core::{Bound, Context, Effect, Node, Place, Scope, Technique},
    relax::residuals::is_fit,
};

/// It takes one row at a time, so beyond this many a split is far cheaper.
pub(crate) const MOST_PROPAGATED_ROWS: usize = 1000;
/// It costs about ten splits, so where splitting is strong it runs once in so many levels.
const LEVELS_BETWEEN: u32 = 8;
/// Splitting is weak in more variables, as it is on unbounded boxes.
const FEW_AXES: usize = 4;
/// The many rows of a fit are far cheaper to test together than to propagate one by one.
const MOST_ROWS_OF_A_FIT: usize = 12;

pub(crate) struct Hc4<'a> {
    propagation: Ac3<Hc4Revise<'a>>,
    before: Vec<Interval>,
    is_fit: bool,
}

impl<'a> Technique<'a> for Hc4<'a> {
    const NAME: &'static str = "hc4";

    fn new(context: Context<'a>) -> Option<Self> {
        Some(Self {
            propagation: Ac3::new(Hc4Revise::new(context.model)),
            before: Vec::new(),
            is_fit: is_fit(context.model),
        })
    }
}

impl Bound for Hc4<'_> {
    fn is_due(&self, node: &Node, place: Place, _: &Scope) -> bool {
        let pays = place.depth.is_multiple_of(LEVELS_BETWEEN)
            || (node.sides.len() > FEW_AXES && !self.is_fit)
            || !node.sides.iter().all(|side| side.is_bounded());
        let most = if self.is_fit { MOST_ROWS_OF_A_FIT } else { MOST_PROPAGATED_ROWS };
        pays && (1..=most).contains(&node.needed(place.table).len())
    }

    fn tighten(&mut self, node: &mut Node, place: Place, scope: &mut Scope) -> Effect {
        let needed = node.needed(place.table);
        let runs = scope.evaluators.model().runs(needed);
        scope.work +=
            100 * runs.map(|(_, tape, run)| tape.program().steps().len() * run.len()).sum::<usize>() as u64;
        self.before.clone_from(&node.sides);
        match self.propagation.propagate(needed, &mut node.sides) {
            false => Effect::Refuted,
            true if node.sides == self.before => Effect::Unchanged,
            true => Effect::Tightened,
        }
    }
}

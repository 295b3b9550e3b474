//! Finds conflicts with a variable for each curved value that the rows share, such as an entry of a rotation.
//!
//! A row's own relaxation lets the error of such a value differ from row to row. Here it is the same in all.

use maxncsp_model::internal::Lifted;

use super::LinearConflicts;
use crate::{
    core::{Bound, Context, Effect, Evaluators, Node, Place, Scope, Technique},
    relax::residuals::is_fit,
};

/// In fewer variables, splitting removes those errors as quickly.
const FEWEST_AXES: usize = 4;

pub(crate) struct Lifting<'a> {
    lifted: &'a Lifted,
    evaluators: Evaluators<'a>,
    conflicts: LinearConflicts,
}

impl<'a> Technique<'a> for Lifting<'a> {
    const NAME: &'static str = "lifting";

    fn new(Context { model, .. }: Context<'a>) -> Option<Self> {
        let lifted = (is_fit(model) && model.domain().len() >= FEWEST_AXES).then(|| model.lifted())??;
        let conflicts = LinearConflicts::of_fit(lifted.model.domain().len());
        Some(Self { lifted, evaluators: Evaluators::new(&lifted.model), conflicts })
    }
}

impl Bound for Lifting<'_> {
    fn begin_task(&mut self) {
        self.conflicts.begin_task();
    }

    #[inline]
    fn is_due(&self, node: &Node, place: Place, scope: &Scope) -> bool {
        self.conflicts.is_due(node, place, scope)
    }

    fn tighten(&mut self, node: &mut Node, place: Place, scope: &mut Scope) -> Effect {
        let Some(sides) = self.lifted.image(&node.sides) else { return Effect::Unchanged };
        let ids = Vec::from_iter([0].into_iter().chain(place.table.ids_of(&node.open).map(|id| id + 1)));
        let upper = self.conflicts.tighten_by(Some(&mut self.evaluators), (&sides, &ids), node, place, scope);
        node.cap(upper, scope.level)
    }
}

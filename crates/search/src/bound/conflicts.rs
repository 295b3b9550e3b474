//! Lowers a box's bound by the conflicts among the linear relaxations of its open rows.

use maxncsp_interval::Interval;

use crate::{
    core::{Bound, Context, Effect, Evaluators, Node, Place, Scope, Technique, WorkBudget},
    relax::conflicts::{Conflicts, FEWEST_AXES, Question},
    relax::residuals::is_fit,
};

/// With more rows open, sweeps would soon have settled the box too, so that earns nothing.
const REWARDED_ROWS_PER_AXIS: usize = 4;
/// In so few variables, splitting is as quick unless few constraints are open.
const FEW_AXES: usize = 4;
/// Among more rows of a fit, the Lagrangian bound gains as much for far less.
const FIT_ROWS_PER_AXIS: usize = 8;

#[derive(Default)]
pub(crate) struct LinearConflicts {
    conflicts: Conflicts,
    budget: WorkBudget,
    most_open: usize,
}

impl LinearConflicts {
    /// For a fit in so many variables.
    pub(super) fn of_fit(axes: usize) -> Self {
        Self { most_open: FIT_ROWS_PER_AXIS * axes, ..Self::default() }
    }

    /// The bound from the constraints `ids` on the box `sides`, of the node's model or of `other`, whose
    /// first variables are the node's.
    pub(super) fn tighten_by(
        &mut self,
        other: Option<&mut Evaluators>,
        (sides, ids): (&[Interval], &[u32]),
        node: &Node,
        place: Place,
        scope: &mut Scope,
    ) -> Option<u128> {
        let before = scope.work;
        let question = Question {
            cutoff: node.possible.saturating_sub(scope.level) + 1,
            // A bound that leaves the box above the best score is of little use.
            harmless: node.possible.saturating_sub(scope.bracket.best.unwrap_or(0)),
            work: self.budget.left(scope.allowance, before).unwrap_or(0),
            limits: scope.limits,
        };
        let is_own = other.is_none();
        let lost = match other {
            Some(other) => self.conflicts.least_loss(other, sides, ids, question, &mut scope.work),
            None => self.conflicts.least_loss(scope.evaluators, sides, ids, question, &mut scope.work),
        };
        let upper = node.possible.checked_sub(lost).map(|upper| upper.min(node.upper));
        if is_own
            && upper > scope.bracket.best
            && let Some(point) = self.conflicts.point(sides, scope.limits, &mut scope.work)
        {
            scope.try_point(node, place, point.into_iter());
        }
        let is_settled = upper <= scope.bracket.best;
        let is_rewarded = is_settled && node.open_count <= REWARDED_ROWS_PER_AXIS * sides.len();
        self.budget.spend(scope.work - before, is_rewarded);
        upper
    }
}

impl Technique<'_> for LinearConflicts {
    const NAME: &'static str = "conflicts";

    fn new(context: Context) -> Option<Self> {
        let most_open = match context.model.domain().len() {
            ..FEWEST_AXES => return None,
            axes @ ..=FEW_AXES => 2 * axes,
            axes if is_fit(context.model) => FIT_ROWS_PER_AXIS * axes,
            _ => usize::MAX,
        };
        Some(Self { most_open, ..Self::default() })
    }
}

impl Bound for LinearConflicts {
    fn begin_task(&mut self) {
        self.budget = WorkBudget::default();
    }

    #[inline]
    fn is_due(&self, node: &Node, _: Place, scope: &Scope) -> bool {
        scope.allowance > 0
            && (2..=self.most_open).contains(&node.open_count)
            && node.possible.saturating_sub(scope.level) <= (node.possible - node.certain) / 2
            && self.budget.left(scope.allowance, scope.work).is_some()
    }

    fn tighten(&mut self, node: &mut Node, place: Place, scope: &mut Scope) -> Effect {
        let ids: Vec<u32> = place.table.ids_of(&node.open).collect();
        let upper = self.tighten_by(None, (&node.sides, &ids), node, place, scope);
        node.cap(upper, scope.level)
    }
}

//! Homogenisation: bounds the score far out, in projective coordinates.
//!
//! On an unbounded axis, floats decide nothing there. On a very wide one, the data no longer matter beside the
//! parameters, and bisection repeats one costly proof for each doubling of the distance. In projective coordinates the
//! distance is an axis that need hardly be split.

mod far;
mod whole;

use maxncsp_model::Compiled;

use self::far::{FarSearch, Finding};
use super::plan::{Plan, Strategy};
use crate::{
    core::{Context, Technique},
    execute::Search,
    relax::residuals::is_fit,
    tree::Proof,
};

/// After this much work, and so much more for each constraint, a gap is the more useful answer.
const MOST_WORK: u64 = 4_000_000_000;
const MOST_WORK_PER_CONSTRAINT: u64 = 200_000;
/// A fit is first looked at after so much work, and so much more for each row.
const FIRST_WORK: u64 = 5_000_000;
const FIRST_WORK_PER_ROW: u64 = 5000;
/// Its far places get so many times the work of the proof's own rounds, which may yet find a better incumbent.
const SHARE: u64 = 4;
/// They get far less while the incumbent has under one part in so many of the weight, as by chance it may.
const WEAK: u128 = 8;
/// Where a far point scores as well as the incumbent, "far" moves out to so many times its distance. That is
/// tried so often at most.
const MARGIN: f64 = 4.0;
const FARTHEST: f64 = 1e6;
const MOST_FAILURES: u32 = 3;

pub(crate) struct Homogenisation<'a> {
    model: &'a Compiled,
    /// The proof's own work at which a fit is next looked at. The greatest once that is of no more use.
    due: u64,
    far: Option<FarSearch>,
    failures: u32,
    /// Where "far" begins, in natural units from the incumbent.
    distance: f64,
    most_work: u64,
}

impl<'a> Technique<'a> for Homogenisation<'a> {
    const NAME: &'static str = "homogenisation";

    fn new(Context { model, .. }: Context<'a>) -> Option<Self> {
        let due = is_fit(model).then(|| FIRST_WORK + FIRST_WORK_PER_ROW * u64::from(model.len()));
        (due.is_some() || model.domain().iter().any(|side| !side.is_bounded())).then_some(Self {
            model,
            due: due.unwrap_or(u64::MAX),
            far: None,
            failures: 0,
            distance: 1.0,
            most_work: MOST_WORK + MOST_WORK_PER_CONSTRAINT * u64::from(model.len()),
        })
    }
}

impl Strategy for Homogenisation<'_> {
    fn is_due(&self, proof: &Proof, plan: Plan) -> bool {
        self.is_newly_stuck(proof)
            || self.has_stalled(proof)
            || (proof.own_work() >= self.due && !proof.is_over() && plan.may_nest())
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, plan: Plan) -> bool {
        let before = proof.upper();
        if self.has_stalled(proof) {
            proof.give_up_far();
        }
        let is_stuck = self.is_newly_stuck(proof);
        let is_first_time = is_stuck && proof.homogenised_at.replace(proof.lower()).is_none();
        let mut finding = None;
        while self.due < u64::MAX && !search.context.limits.should_stop() {
            let lower = proof.lower();
            finding = self.search_far(proof, search, plan, is_stuck);
            if !(is_stuck && matches!(finding, Some(Finding::Rival(_))) && proof.lower() == lower) {
                break;
            }
        }
        if is_first_time && !matches!(finding, Some(Finding::Nothing | Finding::Unfinished)) {
            whole::bound(proof, search, plan, self.most_work);
        }
        finding == Some(Finding::Nothing) || proof.upper() < before
    }
}

impl Homogenisation<'_> {
    /// A fit can refute box after box at every scale, and never meet one that is stuck.
    fn has_stalled(&self, proof: &Proof) -> bool {
        proof.is_stalled_far(self.model, self.most_work / SHARE) && is_fit(self.model)
    }

    fn is_newly_stuck(&self, proof: &Proof) -> bool {
        proof.is_stuck_far()
            && proof.homogenised_at.is_none_or(|lower| lower < proof.lower() && self.due < u64::MAX)
    }

    /// `None` unless there is an incumbent, and boxes are open far from it.
    fn search_far(
        &mut self,
        proof: &mut Proof,
        search: &mut Search,
        plan: Plan,
        is_stuck: bool,
    ) -> Option<Finding> {
        let (lower, work) = (proof.lower(), proof.own_work());
        self.due = work + work / 2;
        let level = far::level(proof, search.context)?;
        let kept = self.far.take().filter(|far| far.surrounds_incumbent(proof));
        let Some(mut far) = kept.or_else(|| FarSearch::new(proof, search.context, self.distance, level))
        else {
            self.due = 4 * work;
            return None;
        };
        // On a bounded domain, a proof that is not stuck must refute those places anyway, and this is the quicker way.
        let is_bounded = self.model.domain().iter().all(|side| side.is_bounded());
        let most = if is_bounded && !proof.is_stuck_far() { u64::MAX } else { far.worth(self.most_work) };
        let is_weak = level.saturating_mul(WEAK) < self.model.total_weight();
        let work = if is_stuck { most } else { most.min(if is_weak { work / 2 } else { SHARE * work }) };
        let finding = far.run(proof, search, level, work, plan);
        match finding {
            Finding::Unfinished => self.far = Some(far),
            Finding::Rival(distance) if proof.lower() == lower => {
                self.failures += 1;
                self.distance *= MARGIN * distance;
            }
            Finding::Rival(_) | Finding::Nothing => {}
        }
        if finding == Finding::Nothing || self.failures == MOST_FAILURES || self.distance > FARTHEST {
            self.due = u64::MAX;
        }
        Some(finding)
    }
}

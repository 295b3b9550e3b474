//! Proposes points that solve equalities, which floats seldom do: Newton's method, and a proof of what it finds.

use maxncsp_interval::{Interval, Verdict};
use maxncsp_operators::Newton;
use rand::{RngExt, SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

use crate::core::{Attempt, Context, Heuristic, Node, Place, Primal, Scope, Technique, equalities, points};

/// Each step evaluates the rows that it aims at one by one, so it takes only so many of each kind.
const MOST_HARD_ROWS: usize = 500;
const MOST_SOFT_INEQUALITIES: usize = 32;
/// Soft equalities beyond the number of variables stand in for those that turn out to be dependent.
const SPARE_EQUALITIES: usize = 8;
/// A probe costs some fifty splits, so it waits until a dive has halved each axis this often.
const SPLITS_PER_AXIS: u32 = 4;

/// With `IS_LAST`, it is for boxes that cannot be split, and is always due.
pub(crate) struct Roots<'a, const IS_LAST: bool = false> {
    newton: Newton<'a>,
    equalities: Vec<u32>,
}

impl<'a, const IS_LAST: bool> Technique<'a> for Roots<'a, IS_LAST> {
    const NAME: &'static str = "roots";

    fn new(Context { model, .. }: Context<'a>) -> Option<Self> {
        let equalities = Some(equalities(model)).filter(|ids| !ids.is_empty())?;
        Some(Self { newton: Newton::new(model), equalities })
    }
}

impl<const IS_LAST: bool> Roots<'_, IS_LAST> {
    fn is_equality(&self, id: u32) -> bool {
        self.equalities.binary_search(&id).is_ok()
    }

    /// The hard rows among `ids`, and the first soft equalities.
    fn aims(&self, ids: &[u32]) -> Vec<u32> {
        let model = self.newton.model();
        let (mut aims, soft): (Vec<u32>, Vec<u32>) = ids.iter().partition(|&&id| model.is_hard(id));
        aims.sort_by_key(|&id| !self.is_equality(id));
        aims.truncate(MOST_HARD_ROWS);
        aims.extend(
            soft.into_iter().filter(|&id| self.is_equality(id)).take(model.domain().len() + SPARE_EQUALITIES),
        );
        aims
    }

    fn attempt(&mut self, aims: &[u32], point: Vec<f64>, region: &[Interval], scope: &mut Scope) {
        let least = scope.bracket.best.map_or(0, |best| best + 1);
        let attempt = Attempt::new(&mut self.newton, aims, point, region, least);
        scope.work += self.newton.take_work();
        attempt.proved.into_iter().for_each(|incumbent| scope.offer(incumbent));
    }
}

impl<const IS_LAST: bool> Primal for Roots<'_, IS_LAST> {
    /// Once the soft inequalities are decided, only a root can raise the score.
    fn is_due(&self, node: &Node, place: Place, _: &Scope) -> bool {
        let (axes, mut open) = (node.sides.len() as u32, place.table.ids_of(&node.open));
        IS_LAST
            || (place.depth >= SPLITS_PER_AXIS * axes
                && place.depth.is_multiple_of(axes + 3)
                && (1..=2 * axes as usize + SPARE_EQUALITIES).contains(&node.open_count)
                && open.all(|id| self.is_equality(id) || self.newton.model().is_hard(id)))
    }

    fn propose(&mut self, node: &Node, place: Place, scope: &mut Scope) {
        let open: Vec<u32> = place.table.ids_of(&node.open).collect();
        if open.iter().any(|&id| self.is_equality(id)) {
            let centre = node.sides.iter().copied().map(points::centre).collect();
            self.attempt(&self.aims(&open), centre, &node.sides, scope);
        }
    }
}

/// Solves a random choice of the soft equalities, as RANSAC solves a minimal sample.
impl Heuristic for Roots<'_> {
    fn is_due(&self, start: &[Interval], _: &Scope) -> bool {
        !start.iter().all(|side| side.is_point())
    }

    fn search(&mut self, start: &[Interval], seed: u64, scope: &mut Scope) {
        let (model, mut rng) = (self.newton.model(), ChaCha8Rng::seed_from_u64(seed));
        let mut ids: Vec<u32> = (0..model.len()).collect();
        let mut verdicts = self.newton.verdicts(start, &ids).into_iter();
        ids.retain(|&id| verdicts.next() != Some(Verdict::HoldsNowhere) || model.is_hard(id));
        ids.shuffle(&mut rng);
        if rng.random() {
            ids.sort_by_key(|&id| std::cmp::Reverse(model.weight(id)));
        }
        let (aims, mut point): (_, Vec<f64>) =
            (self.aims(&ids), start.iter().map(|&side| points::random(side, &mut rng)).collect());
        let inequalities = ids.iter().filter(|&&id| !model.is_hard(id) && !self.is_equality(id));
        let all: Vec<u32> =
            aims.iter().chain(inequalities.take(MOST_SOFT_INEQUALITIES + 1)).copied().collect();
        if (1..=MOST_SOFT_INEQUALITIES).contains(&(all.len() - aims.len())) {
            self.newton.refine(&all, &mut point, start);
        }
        self.attempt(&aims, point, start, scope);
    }
}

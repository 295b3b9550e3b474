//! The steps for boxes too wide or too rough for slabs, in plain interval arithmetic.

use maxncsp_interval::Interval;
use maxncsp_model::Compiled;
use maxncsp_operators::{Ac3, Classifier, Hc4Revise, internal::Batch};

use super::{blame::Blame, job::Held, orders::Find, points};
use crate::slabs::{Mask, Node, Table};

/// How many open rows have a say in the choice of an axis.
const SAMPLED_ROWS: usize = 6;
pub(super) const MOST_PROPAGATED_ROWS: usize = 1000;

pub(super) struct Wide<'a> {
    model: &'a Compiled,
    classifier: Classifier<'a>,
    propagation: Ac3<Hc4Revise<'a>>,
    blame: Blame,
    verdicts: [Mask; 2],
    ids: Vec<u32>,
    point: Vec<Interval>,
    holding: Vec<u32>,
    effects: Vec<f64>,
}

impl<'a> Wide<'a> {
    pub fn new(model: &'a Compiled) -> Self {
        let (blame, verdicts, ids, point, holding, effects) = Default::default();
        Self {
            model,
            classifier: Classifier::new(model),
            propagation: Ac3::new(Hc4Revise::new(model)),
            blame,
            verdicts,
            ids,
            point,
            holding,
            effects,
        }
    }

    /// Closes the rows of `table`, all open in `node`, that the box decides. False if a hard one fails.
    pub fn test(&mut self, table: &Table, node: &mut Node, work: &mut u64) -> bool {
        let [holds, fails] = &mut self.verdicts;
        holds.clear(table.len());
        fails.clear(table.len());
        let mut first = 0;
        self.classifier.batches(&node.sides, table.ids(), |batch| {
            holds.insert_run(first, batch.holds);
            fails.insert_run(first, batch.fails);
            first += batch.constraints.len();
            *work += cost(&batch);
        });
        *work += 100 + 2 * node.sides.len() as u64;
        (0..table.len().div_ceil(64)).all(|word| node.decide(table, word, holds.word(word), fails.word(word)))
    }

    /// The weight of the constraints among `ids` proved at a point; `None` if a hard one is not.
    pub fn score_point(
        &mut self,
        point: impl Iterator<Item = f64>,
        ids: impl Iterator<Item = u32>,
        work: &mut u64,
    ) -> Option<u128> {
        self.point.clear();
        self.point.extend(point.map(Interval::point));
        self.ids.clear();
        ids.for_each(|id| self.ids.push(id));
        self.holding.clear();
        self.classifier.batches(&self.point, &self.ids, |batch| {
            let lanes = batch.constraints.iter().enumerate();
            self.holding.extend(lanes.filter(|(lane, _)| batch.holds >> lane & 1 == 1).map(|(_, &id)| id));
            *work += cost(&batch);
        });
        let hard = |ids: &[u32]| ids.iter().take_while(|&&id| self.model.is_hard(id)).count();
        (hard(&self.holding) == hard(&self.ids)).then(|| self.model.weigh(&self.holding))
    }

    /// The point with all that holds there, if the hard constraints do.
    pub fn find_at(&mut self, point: Vec<f64>, work: &mut u64) -> Option<Find> {
        let score = self.score_point(point.iter().copied(), 0..self.model.len(), work)?;
        Some(Find { point, held: Held::default().and(self.holding.clone()), score })
    }

    /// The point last scored, and the constraints that hold there.
    pub fn last_point(&self) -> (Vec<f64>, &[u32]) {
        (self.point.iter().map(|side| side.lo()).collect(), &self.holding)
    }

    /// Whether to propagate the rows that must hold. It costs about ten splits, so it is kept for where
    /// splitting is weak: unbounded boxes, many variables, and now and then in a dive.
    pub fn should_contract(&self, table: &Table, node: &Node, depth: u32) -> bool {
        let pays = depth.is_multiple_of(8)
            || node.sides.len() > 4
            || !node.sides.iter().all(|side| side.is_bounded());
        pays && (1..=MOST_PROPAGATED_ROWS).contains(&self.needed(table, node).len())
    }

    /// Propagates the rows of `table`, all open in `node`, that must hold. False if they cannot.
    pub fn contract(&mut self, table: &Table, node: &mut Node, work: &mut u64) -> bool {
        let needed = self.needed(table, node);
        let steps = self.model.runs(needed).map(|(_, tape, run)| tape.program().steps().len() * run.len());
        *work += 100 * steps.sum::<usize>() as u64;
        self.propagation.propagate(needed, &mut node.sides)
    }

    fn needed<'t>(&self, table: &'t Table, node: &Node) -> &'t [u32] {
        let ids = table.ids();
        if node.sealed { ids } else { &ids[..ids.partition_point(|&id| self.model.is_hard(id))] }
    }

    /// The axis, wider than `narrowest`, that does most to keep the constraints `ids` undecided, and where
    /// to split it. `None` if none that they use can be split.
    pub fn choose_split(
        &mut self,
        ids: &[u32],
        sides: &[Interval],
        narrowest: f64,
        depth: u32,
        work: &mut u64,
    ) -> Option<(usize, f64)> {
        const UNUSED: f64 = -1.0;
        self.effects.clear();
        self.effects.resize(sides.len(), UNUSED);
        for (_, tape, _) in self.model.runs(ids) {
            tape.axes().iter().for_each(|&axis| self.effects[axis] = 0.0);
        }
        let stride = ids.len().div_ceil(SAMPLED_ROWS).max(1);
        self.ids.clear();
        self.ids.extend(ids.iter().skip(depth as usize % stride).step_by(stride));
        self.classifier.batches(sides, &self.ids, |batch| {
            (0..batch.constraints.len())
                .for_each(|lane| self.blame.share_out(&batch, lane, &mut self.effects));
            *work += 4 * cost(&batch);
        });
        for (effect, side) in self.effects.iter_mut().zip(sides) {
            if side.hi() - side.lo() <= narrowest || side.split_point().is_none() {
                *effect = UNUSED;
            }
        }

        // At a jump or a pole one axis takes the blame for ever, so in a deep dive the others get a turn.
        let most = self.effects.iter().copied().fold(UNUSED, f64::max);
        let usable = self.effects.iter().filter(|&&effect| effect >= 0.0).count();
        let takes_turns = depth as usize > 8 * usable + 8 && depth.is_multiple_of(3);
        let least = if takes_turns { most / 64.0 } else { most * 0.999 }.max(0.0);
        let mut candidates = (0..sides.len()).filter(|&axis| self.effects[axis] >= least);
        let turn = if takes_turns { depth / 3 } else { depth - depth / 3 } as usize;
        let axis = candidates.nth(turn.checked_rem(candidates.clone().count())?)?;
        Some((axis, points::split(sides[axis])?))
    }
}

fn cost(batch: &Batch) -> u64 {
    (batch.tape.program().steps().len() * (8 + batch.constraints.len()) + 30) as u64
}

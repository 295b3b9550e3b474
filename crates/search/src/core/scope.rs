//! What a technique is told about a box and about the task in hand, and where it offers its points.

use super::{evaluators::Evaluators, findings::Incumbent, held::Trail, node::Node, table::Table};
use crate::monitor::Limits;

/// What the proof of the optimum knows so far.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "distribute", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Bracket {
    /// The best score found.
    pub best: Option<u128>,
    /// The highest bound on a box that cannot be split, below which the bracket cannot close.
    pub stuck: Option<u128>,
    /// Whether boxes that may equal the best score are kept, for paving.
    pub keep_ties: bool,
}

impl Bracket {
    /// The score that a box must be able to reach to matter.
    pub fn level(self) -> u128 {
        self.best.map_or(0, |best| best + u128::from(!self.keep_ties))
    }
}

/// Where a node stands in the tree.
#[derive(Clone, Copy)]
pub(crate) struct Place<'p> {
    /// The rows that the node's masks speak of.
    pub table: &'p Table,
    /// What holds on the boxes above it.
    pub trail: &'p Trail<'p>,
    pub depth: u32,
    /// Whether plain intervals are all that has been tried on the box.
    pub is_new: bool,
}

/// The state of one task.
pub(crate) struct Scope<'s, 'a> {
    pub evaluators: &'s mut Evaluators<'a>,
    pub limits: &'s Limits,
    /// Points that score less may be lost. It rises with the incumbent.
    pub level: u128,
    /// Empty while paving.
    pub bracket: Bracket,
    /// The best point, if this task found it.
    pub incumbent: Option<Incumbent>,
    /// The task's work so far, in units of about a nanosecond.
    pub work: u64,
    /// The work that a costly bound may start with: 0 while paving, and in a proof likely to end without it.
    pub allowance: u64,
}

impl<'s, 'a> Scope<'s, 'a> {
    pub fn new(evaluators: &'s mut Evaluators<'a>, limits: &'s Limits, bracket: Bracket) -> Self {
        Self { evaluators, limits, level: bracket.level(), bracket, incumbent: None, work: 0, allowance: 0 }
    }

    /// Makes a point of the node's box the incumbent, if it is proved to be better.
    pub fn try_point(&mut self, node: &Node, place: Place, point: impl Iterator<Item = f64>) {
        let open = place.table.ids_of(&node.open);
        let Some(gained) = self.evaluators.score_point(point, open, &mut self.work) else { return };
        let score = node.certain + gained;
        if Some(score) > self.bracket.best && (!node.hardened || score == node.possible) {
            let ((point, holding), mut held) = (self.evaluators.last_point(), place.trail.held().to_vec());
            held.extend(place.table.ids_of(&node.held).chain(holding.iter().copied()));
            held.sort_unstable();
            held.dedup();
            self.offer(Incumbent::new(point, held.into(), score));
        }
    }

    /// The same for any point of the domain.
    pub fn try_anywhere(&mut self, point: Vec<f64>) {
        if let Some(incumbent) = self.evaluators.incumbent_at(point, &mut self.work) {
            self.offer(incumbent);
        }
    }

    /// Takes a point whose score is proved, if it is better.
    pub fn offer(&mut self, incumbent: Incumbent) {
        if Some(incumbent.score) > self.bracket.best {
            self.bracket.best = Some(incumbent.score);
            self.level = self.level.max(self.bracket.level());
            self.incumbent = Some(incumbent);
        }
    }
}

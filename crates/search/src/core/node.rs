//! A box, and what is known there of the rows of a table.

use maxncsp_interval::Interval;
use maxncsp_model::Compiled;

use super::{lanes::MOST_AXES, mask::Mask, table::Table};

/// Rows that are neither open nor held are false at every point of the box that reaches the level.
#[derive(Debug, Default)]
pub(crate) struct Node {
    pub sides: Vec<Interval>,
    /// The undecided rows.
    pub open: Mask,
    pub open_count: usize,
    /// The rows that this node adds to the subset of the inner boxes below it.
    pub held: Mask,
    /// The weight of the constraints that hold on the whole box.
    pub certain: u128,
    /// That, and the weight of the open rows.
    pub possible: u128,
    /// No point of the box that reaches the level scores more.
    pub upper: u128,
    /// Whether every open row is needed to reach the level. They were then all listed as held, at once,
    /// since no inner box below can have another subset.
    pub hardened: bool,
    pub advice: Advice,
}

/// What the slabs suggest for a node's next step. No guarantee rests on it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Advice {
    /// Whether their errors are still small beside the box.
    pub sharp: bool,
    /// Whether that is untrue of some, though it may be true of most.
    pub has_blurred: bool,
    /// What splitting each axis would gain.
    pub effects: [f32; MOST_AXES],
    /// A score that the box's centre seems to reach.
    pub at_centre: Option<u128>,
    /// An axis and a place to cut it that should leave an inner box on one side.
    pub peel: Option<(usize, f64)>,
}

/// What a bound did to a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effect {
    Unchanged,
    Tightened,
    /// No point of the box reaches the level.
    Refuted,
}

impl Node {
    /// Starts as the same box and rows as `parent`.
    #[inline]
    pub fn inherit(&mut self, table: &Table, parent: &Self) {
        self.open.copy_from(&parent.open);
        self.take_scores(table, parent);
    }

    /// Starts as the same box as `parent`, on a table of just its open rows.
    #[inline]
    pub fn reopen(&mut self, table: &Table, parent: &Self) {
        self.open.fill(table.len());
        self.take_scores(table, parent);
    }

    #[inline]
    fn take_scores(&mut self, table: &Table, parent: &Self) {
        if self.sides.len() != parent.sides.len() {
            self.sides.resize(parent.sides.len(), Interval::EMPTY);
        }
        self.sides.copy_from_slice(&parent.sides);
        self.held.clear(table.len());
        (self.certain, self.possible, self.upper) = (parent.certain, parent.possible, parent.upper);
        (self.open_count, self.hardened) = (parent.open_count, parent.hardened);
        (self.advice.sharp, self.advice.at_centre, self.advice.peel) = (false, None, None);
    }

    /// Closes the open rows of one word that hold or fail. False if a hard one fails.
    #[inline(always)]
    pub fn decide(&mut self, table: &Table, word: usize, holds: u64, fails: u64) -> bool {
        let open = self.open.words[word];
        let (holds, fails) = (holds & open & !fails, fails & open);
        self.open.words[word] = open & !(holds | fails);
        self.open_count -= (holds | fails).count_ones() as usize;
        self.held.words[word] |= if self.hardened { 0 } else { holds };
        self.certain += table.weigh(word * 64, holds);
        self.possible -= table.weigh(word * 64, fails);
        fails & table.hard_bits(word * 64) == 0
    }

    /// Updates the bound after rows were decided. False if the level is out of reach.
    #[inline(always)]
    pub fn settle(&mut self, table: &Table, level: u128) -> bool {
        self.upper = self.upper.min(self.possible);
        if self.upper < level {
            return false;
        }
        let needs_every_row = self.possible - level < table.lightest()
            || self.possible == self.certain
            || (self.open_count == 1 && self.certain < level);
        if needs_every_row && !self.hardened {
            self.hardened = true;
            self.held.words.iter_mut().zip(&self.open.words).for_each(|(held, open)| *held |= open);
        }
        true
    }

    /// Lowers the bound to `upper`.
    #[inline]
    pub fn cap(&mut self, upper: Option<u128>, level: u128) -> Effect {
        match upper.map(|upper| upper.min(self.upper)) {
            Some(upper) if upper >= level && upper == self.upper => Effect::Unchanged,
            Some(upper) if upper >= level => {
                self.upper = upper;
                Effect::Tightened
            }
            _ => Effect::Refuted,
        }
    }

    /// The constraints that must hold, of a table whose rows are all open.
    #[inline]
    pub fn needed<'t>(&self, table: &'t Table) -> &'t [u32] {
        if self.hardened { table.ids() } else { table.hard_ids() }
    }

    /// Whether an open row depends on `axis`.
    pub fn uses(&self, model: &Compiled, table: &Table, axis: usize) -> bool {
        table
            .ids_of(&self.open)
            .any(|id| model.tapes()[model.tape_of(id)].axes().binary_search(&axis).is_ok())
    }

    #[inline(always)]
    pub fn has_open_hard(&self, table: &Table) -> bool {
        let hard = self.open.words.iter().enumerate().map(|(word, open)| (table.hard_bits(word * 64), open));
        hard.take_while(|&(hard, _)| hard != 0).any(|(hard, open)| hard & open != 0)
    }

    /// Whether every point of the box reaches the level.
    #[inline(always)]
    pub fn is_inner(&self, table: &Table, level: u128) -> bool {
        self.certain >= level && !self.has_open_hard(table)
    }
}

//! Shaving: cuts the ends off the ranges of an answer, where conflicts show that the level is out of reach.
//!
//! In many variables a paving stays coarse, so its ranges would be loose. One slice across the whole answer
//! is refuted far sooner than the many boxes that fill it.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_operators::CpnBox;

use super::paving::{Paving, Stage};
use crate::{
    core::{Context, Evaluators, Technique, islands},
    monitor::Limits,
    relax::conflicts::{Conflicts, FEWEST_AXES, Question},
};

/// The work allowed for each box of the budget, and at least.
const WORK_PER_BOX: u64 = 2000;
const LEAST_WORK: u64 = 10_000_000;
/// A slice that takes longer is seldom refuted.
const WORK_PER_SLICE: u64 = 5_000_000;
/// With more rows open, as in a fit, too many of them conflict for a slice to be refuted in that work.
const ROWS_PER_AXIS: usize = 100;
/// Separate regions are shaved one by one, up to so many.
const MOST_ISLANDS: usize = 8;
/// An end is left alone if this share of the range cannot be cut off, and is found to about that share.
const THINNEST: f64 = 1.0 / 128.0;
/// A pass that keeps less of some range gives tighter enclosures, and so another pass.
const WORTH_ANOTHER_PASS: f64 = 0.8;

pub(crate) struct Shaving;

impl Technique<'_> for Shaving {
    const NAME: &'static str = "shaving";

    fn new(context: Context) -> Option<Self> {
        (context.model.domain().len() >= FEWEST_AXES).then_some(Self)
    }
}

impl Stage for Shaving {
    fn improve(&mut self, paving: &mut Paving) -> Option<bool> {
        if paving.shaved_at.replace(paving.work) == Some(paving.work) {
            return None;
        }
        let Context { model, settings, limits, .. } = paving.context();
        let mut shaver = Shaver {
            evaluators: Evaluators::new(model),
            conflicts: Conflicts::default(),
            level: paving.level,
            limits,
            work: 0,
            most_work: WORK_PER_BOX.saturating_mul(settings.box_budget() as u64).max(LEAST_WORK),
        };
        let before = islands(paving.leaves.iter().map(|job| &*job.sides).collect(), MOST_ISLANDS);
        let after: Vec<Option<IntervalBox>> =
            before.iter().map(|island| shaver.shaved(island.clone())).collect();
        paving.side_work += shaver.work;
        paving.leaves.retain_mut(|job| {
            let sides = IntervalBox::from(&*job.sides);
            let Some(index) = before.iter().position(|island| sides.is_subset_of(island)) else {
                return true;
            };
            let Some(kept) = after[index].as_ref().map(|island| sides.intersect(island)) else {
                return false;
            };
            job.sides = kept[..].into();
            // A box that has become flat lies on the face of a slice that was refuted.
            !kept.is_empty()
                && kept.iter().zip(&sides).all(|(kept, side)| !kept.is_point() || side.is_point())
        });
        Some(before.iter().zip(&after).any(|(before, after)| after.as_ref() != Some(before)))
    }
}

struct Shaver<'a> {
    evaluators: Evaluators<'a>,
    conflicts: Conflicts,
    level: u128,
    limits: &'a Limits,
    work: u64,
    most_work: u64,
}

impl Shaver<'_> {
    fn shaved(&mut self, mut sides: IntervalBox) -> Option<IntervalBox> {
        let mut open = CpnBox::new(&mut self.evaluators.intervals, sides.clone());
        self.work += 200 + 30 * u64::from(self.evaluators.model().len());
        loop {
            open.upper().filter(|&upper| upper >= self.level)?;
            if open.ps().len() > ROWS_PER_AXIS * sides.len() {
                return Some(sides);
            }
            if self.refutes(&open, &sides) {
                return None;
            }
            let before = sides.clone();
            for axis in 0..sides.len() {
                if self.is_spent() {
                    return Some(sides);
                }
                let (low, high) = (sides[axis].lo(), sides[axis].hi());
                let high = self.cut(&open, &sides, axis, high, low);
                sides[axis] = Interval::new(low, high);
                sides[axis] = Interval::new(self.cut(&open, &sides, axis, low, high), high);
            }
            if !sides
                .iter()
                .zip(&before)
                .any(|(now, before)| now.width() < WORTH_ANOTHER_PASS * before.width())
            {
                return Some(sides);
            }
            open = self.part(&open, &sides);
        }
    }

    /// How far `end` can move toward `other`, by bisection. It never gets there.
    fn cut(&mut self, open: &CpnBox, sides: &[Interval], axis: usize, mut end: f64, mut other: f64) -> f64 {
        let (mut slice, thinnest) = (IntervalBox::from(sides), THINNEST * (other - end));
        let mut at = end + thinnest;
        while end.min(other) < at && at < end.max(other) {
            slice[axis] = Interval::new(end.min(at), end.max(at));
            *(if self.refutes(open, &slice) { &mut end } else { &mut other }) = at;
            if (other - end).abs() < 1.5 * thinnest.abs() {
                break;
            }
            at = 0.5 * end + 0.5 * other;
        }
        end
    }

    fn part(&mut self, open: &CpnBox, sides: &[Interval]) -> CpnBox {
        self.work += 200 + 30 * open.ps().len() as u64;
        open.part(&mut self.evaluators.intervals, sides.into())
    }

    fn is_spent(&self) -> bool {
        self.work > self.most_work || self.limits.should_stop()
    }

    fn refutes(&mut self, open: &CpnBox, sides: &[Interval]) -> bool {
        if self.is_spent() {
            return false;
        }
        let part = self.part(open, sides);
        let Some(slack) = part.upper().and_then(|upper| upper.checked_sub(self.level)) else { return true };
        let question =
            Question { cutoff: slack + 1, harmless: slack + 1, work: WORK_PER_SLICE, limits: self.limits };
        self.conflicts.least_loss(&mut self.evaluators, sides, part.ps(), question, &mut self.work) > slack
    }
}

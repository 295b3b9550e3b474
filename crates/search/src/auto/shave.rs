//! Cuts the ends off the ranges of an answer, where conflicts show that the level is out of reach.
//!
//! In many variables a paving stays coarse, so its ranges would be loose. One slice across the whole answer
//! is refuted far sooner than the many boxes that fill it.

use maxncsp_interval::{Interval, IntervalBox, Verdict};
use maxncsp_operators::Classifier;

use super::{cover::islands, job::Job};
use crate::{
    conflicts::{Conflicts, FEWEST_AXES, MOST_AXES, MOST_CONSTRAINTS, Question},
    monitor::Limits,
    slabs::{Lineariser, Processor},
    solver::Run,
};

/// The work allowed for each box of the budget, and at least.
const WORK_PER_BOX: u64 = 2000;
const LEAST_WORK: u64 = 10_000_000;
const WORK_PER_SLICE: u64 = 5_000_000;
const MOST_ISLANDS: usize = 8;
/// An end is left alone if this share of the range cannot be cut off, and is found to about that share.
const THINNEST: f64 = 1.0 / 128.0;
/// A pass that keeps less of some range gives tighter enclosures, and so another pass.
const WORTH_ANOTHER_PASS: f64 = 0.8;

/// Shrinks or drops the boxes of `jobs`, and loses no point that reaches `level`.
pub(super) fn shave(run: &Run, jobs: &mut Vec<Job>, level: u128) {
    let (model, limits) = (run.model, run.limits);
    if !(FEWEST_AXES..=MOST_AXES).contains(&model.domain().len()) {
        return;
    }
    let mut razor = Razor {
        classifier: Classifier::new(model),
        lineariser: Lineariser::new(model, Processor::detect()),
        conflicts: Conflicts::default(),
        level,
        limits,
        work: 0,
        most_work: WORK_PER_BOX.saturating_mul(run.settings.box_budget() as u64).max(LEAST_WORK),
    };
    let before = islands(jobs.iter().map(|job| &*job.sides).collect(), MOST_ISLANDS);
    let after: Vec<Option<IntervalBox>> = before.iter().map(|island| razor.shaved(island.clone())).collect();
    jobs.retain_mut(|job| {
        let sides = IntervalBox::from(&*job.sides);
        let Some(index) = before.iter().position(|island| sides.is_subset_of(island)) else { return true };
        let Some(kept) = after[index].as_ref().map(|island| sides.intersect(island)) else { return false };
        job.sides = kept[..].into();
        // A box that has become flat lies on the face of a slice that was refuted.
        !kept.is_empty() && kept.iter().zip(&sides).all(|(kept, side)| !kept.is_point() || side.is_point())
    });
}

struct Razor<'a> {
    classifier: Classifier<'a>,
    lineariser: Lineariser<'a>,
    conflicts: Conflicts,
    level: u128,
    limits: &'a Limits,
    work: u64,
    most_work: u64,
}

/// The constraints that are undecided on a box, and the most that a point there can score.
struct Open {
    ids: Vec<u32>,
    possible: u128,
}

impl Razor<'_> {
    fn shaved(&mut self, mut sides: IntervalBox) -> Option<IntervalBox> {
        let model = self.classifier.model();
        let ids: Vec<u32> = (0..model.len()).collect();
        let mut open = Open { possible: model.weigh(&ids), ids };
        loop {
            open = self.narrowed(&open, &sides)?;
            if open.ids.len() > MOST_CONSTRAINTS {
                return Some(sides);
            }
            if self.refutes(&open, &sides) {
                return None;
            }
            let before = sides.clone();
            for axis in 0..sides.len() {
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
        }
    }

    /// How far `end` can move toward `other`, by bisection. It never gets there.
    fn cut(&mut self, open: &Open, sides: &[Interval], axis: usize, mut end: f64, mut other: f64) -> f64 {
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

    /// `None` if no point of the box reaches the level.
    fn narrowed(&mut self, open: &Open, sides: &[Interval]) -> Option<Open> {
        let model = self.classifier.model();
        let (mut narrowed, mut is_feasible) = (Open { ids: Vec::new(), possible: open.possible }, true);
        self.classifier.classify(sides, &open.ids, |id, verdict| match verdict {
            Verdict::HoldsEverywhere => {}
            Verdict::Undecided => narrowed.ids.push(id),
            Verdict::HoldsNowhere => {
                narrowed.possible -= model.weight(id);
                is_feasible &= !model.is_hard(id);
            }
        });
        self.work += 200 + 30 * open.ids.len() as u64;
        (is_feasible && narrowed.possible >= self.level).then_some(narrowed)
    }

    fn refutes(&mut self, open: &Open, sides: &[Interval]) -> bool {
        if self.work > self.most_work || self.limits.should_stop() {
            return false;
        }
        let Some(Open { ids, possible }) = self.narrowed(open, sides) else { return true };
        let fatal = possible - self.level + 1;
        let question = Question { fatal, harmless: fatal, work: WORK_PER_SLICE, limits: self.limits };
        self.conflicts.least_loss(&mut self.lineariser, sides, &ids, question, &mut self.work) >= fatal
    }
}

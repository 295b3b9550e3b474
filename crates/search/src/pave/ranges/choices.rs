//! Bounds the region of one best choice of rows by linear programs.
//!
//! A hardened box needs every row that it still has. Near a best fit those leave a small polytope, whose ends a few
//! linear programs find, where bisection would take a number of boxes that is exponential in the variables.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Compiled;
use maxncsp_operators::internal::LinearRelaxation;
use rustc_hash::FxHashMap;

use crate::core::{Evaluators, Held, Job, batch_work, widen};

/// The box is linearised again while some side loses this share, so often at most.
const LEAST_GAIN: f64 = 0.15;
const MOST_TURNS: usize = 24;

/// What is known of the points of a box at which some rows all hold.
pub(super) struct Choice {
    ids: Vec<u32>,
    /// The hull of its boxes when it was last bounded, and of those seen since.
    bounded: IntervalBox,
    wanted: IntervalBox,
    /// Those points lie in these sides, and have these ranges in the original variables. `None` if there are none.
    pub outer: Option<(IntervalBox, IntervalBox)>,
}

pub(super) struct Choices<'a> {
    evaluators: Evaluators<'a>,
    relaxation: LinearRelaxation<'a>,
    /// Each original variable, in terms of the model's own.
    slopes: Vec<Vec<Interval>>,
    choices: Vec<Choice>,
    by_rows: FxHashMap<Vec<u32>, usize>,
    /// The sets are kept alive, so that their identities stay their own.
    by_identity: FxHashMap<usize, (usize, Held)>,
    pub work: u64,
}

impl<'a> Choices<'a> {
    pub fn new(model: &'a Compiled, slopes: Vec<Vec<Interval>>) -> Self {
        let (choices, by_rows, by_identity) = Default::default();
        let (evaluators, relaxation) = (Evaluators::new(model), LinearRelaxation::new(model));
        Self { evaluators, relaxation, slopes, choices, by_rows, by_identity, work: 0 }
    }

    /// The index of the choice that a box is hardened to. The next bound of that takes the box in.
    pub fn note(&mut self, job: &Job) -> Option<usize> {
        let Self { choices, by_rows, by_identity, work, .. } = self;
        if !job.hardened || !job.sides.iter().all(|side| side.is_bounded()) {
            return None;
        }
        let &mut (index, _) = by_identity.entry(job.held.identity()).or_insert_with(|| {
            let ids = job.held.ascending();
            *work += 20 * ids.len() as u64;
            let index = by_rows.entry(ids).or_insert_with_key(|ids| {
                let nothing = IntervalBox::from(vec![Interval::EMPTY; job.sides.len()]);
                choices.push(Choice {
                    ids: ids.clone(),
                    bounded: nothing.clone(),
                    wanted: nothing,
                    outer: None,
                });
                choices.len() - 1
            });
            (*index, job.held.clone())
        });
        widen(&mut choices[index].wanted, &job.sides);
        Some(index)
    }

    /// `None` unless its last bound took in `sides`.
    pub fn get(&self, index: usize, sides: &[Interval]) -> Option<&Choice> {
        Some(&self.choices[index]).filter(|choice| IntervalBox::from(sides).is_subset_of(&choice.bounded))
    }

    /// Bounds a choice on all the boxes noted so far, and gives points near its ends.
    pub fn bound(&mut self, index: usize) -> Vec<Vec<f64>> {
        let Self { evaluators, relaxation, slopes, choices, work, .. } = self;
        let choice = &mut choices[index];
        let (mut sides, mut ids) = (choice.wanted.clone(), choice.ids.clone());
        (choice.bounded, choice.outer) = (sides.clone(), None);
        let mut is_inhabited = true;
        for _ in 0..MOST_TURNS {
            let (before, mut open) = (sides.clone(), Vec::new());
            evaluators.intervals.batches(&sides, &ids, |batch| {
                let lanes = batch.constraints.iter().enumerate();
                open.extend(lanes.filter(|(lane, _)| batch.holds >> lane & 1 == 0).map(|(_, &id)| id));
                *work += batch_work(&batch);
            });
            ids = open;
            is_inhabited = relaxation.contract(&ids, &mut sides);
            if !is_inhabited
                || sides
                    .iter()
                    .zip(&before)
                    .all(|(now, before)| now.width() >= (1.0 - LEAST_GAIN) * before.width())
            {
                break;
            }
        }
        let extremes = is_inhabited.then(|| relaxation.extremes(&ids, &sides, slopes)).flatten();
        *work += relaxation.take_work();
        choice.outer =
            extremes.as_ref().map(|extremes| (sides, extremes.iter().map(|own| own.range).collect()));
        extremes.into_iter().flatten().flat_map(|own| own.points).collect()
    }
}

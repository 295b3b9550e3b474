//! A good point of a fit, from the heuristics alone.

use maxncsp_model::{Compiled, Model};

use super::{GaussNewton, Ransac};
use crate::{
    Cancel, Settings,
    core::{Bracket, Context, Evaluators, Heuristic, Scope, Set, Statistics, techniques},
    monitor::Limits,
};

/// A round draws some tens of samples, and takes about a millisecond.
const FEWEST_ROUNDS: u64 = 4;
const MOST_ROUNDS: u64 = 150;
/// It goes on for so many rounds for each sample that it takes to draw one of inliers alone.
const ROUNDS_PER_SAMPLE: f64 = 0.25;

/// A point, and the soft constraints that it meets. `sample` is the number of rows that determine a point.
/// The same model always gives the same.
#[must_use]
pub fn guess(model: &Model, sample: usize) -> Option<(Vec<f64>, Vec<usize>)> {
    fn heuristics<'a>(context: Context<'a>) -> impl Heuristic {
        <techniques![Ransac<'a>, GaussNewton]>::new(context)
    }
    let (model, settings, statistics) = (&Compiled::new(model), &Settings::default(), &Statistics::default());
    let (limits, mut evaluators) = (&Limits::new(settings, Cancel::new()), Evaluators::new(model));
    let mut heuristics = heuristics(Context { model, settings, limits, statistics });
    let mut scope = Scope { allowance: u64::MAX, ..Scope::new(&mut evaluators, limits, Bracket::default()) };
    for round in 1..=MOST_ROUNDS {
        heuristics.search(model.domain(), round, &mut scope);
        // Any point meets the rows of its own sample.
        let met = scope.incumbent.as_ref().map_or(0, |best| best.score).saturating_sub(sample as u128);
        let share = met as f64 / model.total_weight().saturating_sub(sample as u128).max(1) as f64;
        let chance = std::iter::repeat_n(share, sample).product::<f64>();
        if round >= FEWEST_ROUNDS && round as f64 * chance >= ROUNDS_PER_SAMPLE {
            break;
        }
    }
    let best = scope.incumbent?;
    Some((best.point, best.held.ascending().into_iter().filter_map(|id| model.soft_index(id)).collect()))
}

//! The scale of each parameter of a fit, as its data give it.

use maxncsp_model::Compiled;

use super::residuals::Residuals;

/// Enough rows for a rough quantile.
const SAMPLED_ROWS: usize = 256;
/// The residuals' spread is that of so many tenths of the rows, and at least so many tolerances.
const TENTHS: usize = 9;
const LEAST_SPREAD: f64 = 30.0;

/// How far each axis goes to move some rows by their tolerance. It is not finite for an axis with no effect.
pub(crate) fn tolerances(residuals: &mut Residuals, point: &[f64], ids: &[u32], work: &mut u64) -> Vec<f64> {
    residuals.evaluate(point, &sample(residuals.model, ids.iter().copied()), work);
    let balls = || residuals.terms.iter().filter(|term| term.is_ball && term.excess.is_finite());
    let tolerance = |axis: usize| {
        let slopes = balls().flat_map(|term| term.components.clone()).map(|at| residuals.gradient(at)[axis]);
        (balls().count() as f64 / slopes.map(|slope| slope * slope).sum::<f64>()).sqrt()
    };
    (0..point.len()).map(tolerance).collect()
}

/// How far each axis goes to move the rows `held` at `point` as far as the others lie from them.
pub(crate) fn natural_units(
    model: &Compiled,
    point: &[f64],
    held: &[u32],
    work: &mut u64,
) -> Option<Vec<f64>> {
    let mut residuals = Residuals::new(model);
    residuals.evaluate(point, &sample(model, 0..model.len()), work);
    let balls = residuals.terms.iter().filter(|term| term.is_ball && term.excess.is_finite());
    let mut misses = Vec::from_iter(balls.map(|term| term.excess));
    misses.sort_unstable_by(f64::total_cmp);
    let spread = misses.get(misses.len() * TENTHS / 10)?.max(LEAST_SPREAD);
    Some(
        tolerances(&mut residuals, point, held, work)
            .into_iter()
            .map(|tolerance| spread * tolerance)
            .collect(),
    )
}

/// Some of the soft rows among `ids`.
fn sample(model: &Compiled, ids: impl Iterator<Item = u32>) -> Vec<u32> {
    let soft = Vec::from_iter(ids.filter(|&id| !model.is_hard(id)));
    soft.iter().copied().step_by(soft.len().div_ceil(SAMPLED_ROWS).max(1)).collect()
}

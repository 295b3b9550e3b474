//! The plain least-squares fit to the rows that an answer keeps.

use maxncsp_model::{Compiled, Model};

use super::centre::least_squares;
use crate::relax::residuals::{MOST_PARAMETERS, Residuals, dot};

/// Each is a few Gauss-Newton steps, from a start at which every row is within its tolerance.
const MOST_ROUNDS: usize = 10;
/// A relative change of the cost that is only rounding.
const SETTLED: f64 = 1e-6;

/// The point near `start` with the least sum of squared residuals on the ascending soft constraints `subset`,
/// in floats. `None` if it lies outside the domain, or the steps do not settle.
#[must_use]
pub fn refit(model: &Model, start: &[f64], subset: &[usize]) -> Option<Vec<f64>> {
    (start.len() <= MOST_PARAMETERS).then_some(())?;
    let model = Compiled::new(model);
    let is_kept = |&id: &u32| model.soft_index(id).is_some_and(|row| subset.binary_search(&row).is_ok());
    let (ids, mut residuals) = (Vec::from_iter((0..model.len()).filter(is_kept)), Residuals::new(&model));
    let (mut point, mut last) = (start.to_vec(), f64::INFINITY);
    for _ in 0..MOST_ROUNDS {
        point = least_squares(&mut residuals, &point, &ids, &mut 0)?;
        residuals.evaluate(&point, &ids, &mut 0);
        let cost = dot(&residuals.values, &residuals.values);
        // The residuals are in units of the tolerance, so an exact fit costs far less than 1.
        if (last - cost).abs() <= SETTLED * (1.0 + cost) {
            return Some(point);
        }
        last = cost;
    }
    None
}

//! Finds a cell round a point on which the rows are nearly linear, and the shear that whitens their gradients.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::internal::{Shear, orthogonalise};

use super::residuals::{Residuals, dot};

/// Enough rows for their covariance in a dozen variables.
const SAMPLED_ROWS: usize = 64;
/// A cell ends where the gradients have changed by this share of their size.
const MOST_BEND: f64 = 0.35;
/// An unbounded side is tried from this many times its coordinate.
const FARTHEST: f64 = 1e6;

pub(crate) struct Whitening {
    pub cell: IntervalBox,
    pub shear: Shear,
    /// About how many times fewer boxes a paving near the point needs after the shear.
    pub gain: f64,
}

/// For the rows among `ids`, within `region`. `None` if they have no gradients at the point.
pub(crate) fn whiten(
    residuals: &mut Residuals,
    point: &[f64],
    ids: &[u32],
    region: &[Interval],
    work: &mut u64,
) -> Option<Whitening> {
    let soft = &ids[ids.partition_point(|&id| residuals.model.is_hard(id))..];
    let sample = Vec::from_iter(soft.iter().copied().step_by(soft.len().div_ceil(SAMPLED_ROWS).max(1)));
    let mut gradients = |point: &[f64]| -> Vec<Vec<f64>> {
        residuals.evaluate(point, &sample, work);
        // Where there are tolerances, the one-sided bands beside them have no common scale, and are left out.
        let has_balls = residuals.terms.iter().any(|term| term.is_ball);
        let components = residuals
            .terms
            .iter()
            .filter(|term| term.is_ball == has_balls)
            .flat_map(|term| term.components.clone());
        (0..point.len())
            .map(|axis| components.clone().map(|index| residuals.gradient(index)[axis]).collect())
            .collect()
    };
    let columns = gradients(point);
    let squares: Vec<f64> = columns.iter().map(|column| dot(column, column)).collect();
    if columns[0].is_empty() || !squares.iter().sum::<f64>().is_normal() {
        return None;
    }
    let mut reach = |axis: usize, end: f64| {
        let mut step = if end.is_finite() {
            end - point[axis]
        } else {
            end.signum() * FARTHEST * point[axis].abs().max(1.0)
        };
        let mut is_linear = |step: f64| {
            let mut moved = point.to_vec();
            moved[axis] += step;
            gradients(&moved).iter().zip(&columns).zip(&squares).all(|((moved, own), square)| {
                moved.iter().zip(own).map(|(a, b)| (a - b).powi(2)).sum::<f64>() <= MOST_BEND.powi(2) * square
            })
        };
        // A periodic function can be the same at the far end, so the middle is tried too.
        if is_linear(step) && is_linear(0.4 * step) {
            return end;
        }
        step *= 0.4;
        for _ in 0..60 {
            if is_linear(step) {
                break;
            }
            step *= 0.6;
        }
        point[axis] + step
    };
    let sides = region
        .iter()
        .enumerate()
        .map(|(axis, side)| Interval::new(reach(axis, side.lo()), reach(axis, side.hi())));
    let cell: IntervalBox = sides.collect();
    let widths = Vec::from_iter(cell.iter().map(|side| Some(side.width())));
    let (rows, (shear, shrinking)) = (columns[0].len() as f64, orthogonalise(columns, &widths));
    // An axis gains nothing once its whole side moves the rows by less than their tolerance.
    let gain = |((shrinking, square), side): ((&f64, &f64), &Interval)| {
        shrinking.min((square / rows).sqrt() * side.width()).max(1.0)
    };
    (!cell.is_empty()).then(|| Whitening {
        gain: shrinking.iter().zip(&squares).zip(&cell).map(gain).product(),
        cell,
        shear,
    })
}

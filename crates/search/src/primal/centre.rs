//! Points in the middle of the region in which some constraints hold.

use super::normal_equations::{NormalEquations, Vector};
use crate::{
    core::points,
    relax::residuals::{Residuals, dot},
};

/// Gauss-Newton starts within the tolerance of its answer, and so needs few.
const FITTING_STEPS: usize = 4;
/// From the very edge, each step about doubles the distance to it.
const MOST_CENTRING_STEPS: usize = 60;
/// Heavier weights are scaled down, as they shorten the damped steps.
const MOST_WEIGHT: f64 = 64.0;
/// Newton's decrement, below which each step must halve it, or else rounding is all that is left.
const NEARLY_CENTRED: f64 = 0.03;

/// The least-squares fit to the soft constraints among `ids` that have a tolerance, if there are any.
pub(crate) fn least_squares(
    residuals: &mut Residuals,
    start: &[f64],
    ids: &[u32],
    work: &mut u64,
) -> Option<Vec<f64>> {
    let (mut point, model) = (start.to_vec(), residuals.model);
    let heaviest = ids.iter().map(|&id| model.weight(id)).max()?;
    for _ in 0..FITTING_STEPS {
        residuals.evaluate(&point, ids, work);
        let terms = residuals.terms.iter().filter(|term| term.is_ball && !model.is_hard(term.id));
        terms.clone().next()?;
        let terms = terms.chain(residuals.terms.iter().filter(|term| term.is_equality));
        let mut equations = NormalEquations::new(point.len());
        for (id, index) in terms.flat_map(|term| term.components.clone().map(|index| (term.id, index))) {
            equations.add(
                model.weight(id).max(heaviest * u128::from(model.is_hard(id))) as f64,
                residuals.values[index],
                residuals.gradient(index),
            );
        }
        point.iter_mut().zip(equations.factor(1e-14).step()).for_each(|(x, step)| *x += step);
    }
    point.iter().zip(model.domain()).all(|(&x, side)| side.contains(x)).then_some(point)
}

/// Points ever nearer to the analytic centre: the point with the greatest product of distances to the edges
/// of the constraints `ids` and of the domain. There are none unless `start` is strictly inside.
pub(crate) fn toward_centre(
    residuals: &mut Residuals,
    start: &[f64],
    ids: &[u32],
    work: &mut u64,
) -> Vec<Vec<f64>> {
    let (model, mut path, mut last) = (residuals.model, Vec::new(), f64::INFINITY);
    let (domain, heaviest) = (model.domain(), ids.iter().map(|&id| model.weight(id)).max().unwrap_or(1));
    let unit = model.score(1).to_f64().min(MOST_WEIGHT / heaviest as f64);
    let mut point = Vec::from_iter(start.iter().zip(domain).map(|(&x, &side)| points::inside(side, x)));
    for _ in 0..MOST_CENTRING_STEPS {
        residuals.evaluate(&point, ids, work);
        // Along an unbounded axis that no tolerance limits, the centre may lie at infinity.
        let balls =
            || residuals.terms.iter().filter(|term| term.is_ball).flat_map(|term| term.components.clone());
        let is_limited = |axis: usize| {
            domain[axis].is_bounded() || balls().any(|index| residuals.gradient(index)[axis] != 0.0)
        };
        if !residuals.terms.iter().all(|term| term.excess < 0.0) || !(0..domain.len()).all(is_limited) {
            break;
        }
        path.push(point.clone());
        let (axes, mut barrier) = (point.len(), NormalEquations::new(point.len()));
        for term in &residuals.terms {
            // A row of weight 2 counts as two rows do. Below 1, a damped step could leave the region.
            let weight = (unit * model.weight(term.id) as f64).max(1.0);
            if !term.is_ball {
                barrier.add(
                    weight * term.excess.powi(-2),
                    -term.excess,
                    residuals.gradient(term.components.start),
                );
                continue;
            }
            let (room, mut radial) = (-term.excess * (2.0 + term.excess), Vector::default());
            for (value, gradient) in
                term.components.clone().map(|index| (residuals.values[index], residuals.gradient(index)))
            {
                barrier.add(2.0 * weight / room, value, gradient);
                radial.iter_mut().zip(gradient).for_each(|(sum, slope)| *sum += value * slope);
            }
            barrier.add(4.0 * weight / (room * room), 0.0, &radial[..axes]);
        }
        for (axis, (&x, side)) in point.iter().zip(domain).enumerate() {
            for (room, sign) in
                [(side.hi() - x, 1.0), (x - side.lo(), -1.0)].into_iter().filter(|(room, _)| room.is_finite())
            {
                let (mut normal, room) = (Vector::default(), room.max(1e-100));
                normal[axis] = sign;
                barrier.add(room.powi(-2), room, &normal[..axes]);
            }
        }
        let factor = barrier.factor(1e-14);
        let whitened = factor.whitened_step();
        let decrement = dot(&whitened, &whitened).sqrt();
        if !decrement.is_normal() || (0.5 * last..NEARLY_CENTRED).contains(&decrement) || last < 1e-9 {
            break;
        }
        last = decrement;
        for ((x, step), &side) in point.iter_mut().zip(factor.unwhitened(whitened)).zip(domain) {
            *x = points::inside(side, *x + step / (1.0 + decrement));
        }
    }
    path
}

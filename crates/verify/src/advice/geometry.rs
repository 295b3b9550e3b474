//! What a sample of the slabs says: how accurate they are, where to sweep, and which axis to halve.

use super::Effects;
use crate::trusted::case::{Case, Open, Reach, Role, Slab};
use crate::trusted::judge::Judge;

/// About `count` of the open rules, and others at the next depth.
fn sample<'a>(case: &'a Case, count: usize, depth: usize) -> impl Iterator<Item = &'a Open> + Clone {
    let stride = case.open().len().div_ceil(count).max(1);
    case.open().iter().skip(depth % stride).step_by(stride)
}

/// The slabs of a rule, without the tangent of a length if there are its components.
fn straight<'a>(case: &'a Case, open: &Open) -> &'a [Slab] {
    let slabs = case.slabs().of(open);
    match slabs {
        [rest @ .., last] if last.role == Role::Length => rest,
        _ => slabs,
    }
}

/// The mean share of the error in a slab's range on the box: 0 if all are linear, and 1 with no slabs.
pub(super) fn blur(case: &Case, with_tangents: bool, depth: usize) -> f64 {
    let (slabs, reach) = (case.slabs(), case.reach());
    let of_slab = |slab: &Slab| {
        let error = slab.offset.hi() - slab.offset.lo();
        (error / (error + 2.0 * reach.of(slabs.terms(slab)).1)).min(1.0)
    };
    let of_rule = |open| {
        let chosen = if with_tangents { slabs.of(open) } else { straight(case, open) };
        if with_tangents && chosen.last().is_some_and(|slab| slab.role == Role::Component) {
            return 1.0;
        }
        chosen.iter().map(of_slab).reduce(f64::max).unwrap_or(1.0)
    };
    let (sum, count) =
        sample(case, 12, depth).fold((0.0, 0.0), |(sum, count), open| (sum + of_rule(open), count + 1.0));
    if count == 0.0 { 1.0 } else { sum / count }
}

/// The mean share of the error in the stretch that a sweep gives a band. Where the bands are nearly parallel, that
/// stretch is far shorter than the box, and so needs far more accurate slabs.
pub(super) fn blur_across(case: &Case, depth: usize) -> f64 {
    let (slabs, reach, directions) = (case.slabs(), case.reach(), directions(case, depth));
    let of_rule = |open| {
        let slab = slabs.of(open).first()?;
        let across: f64 = across(slabs.terms(slab), &directions[0], &reach).sum();
        let error = slab.offset.hi() - slab.offset.lo();
        Some(error / (error + (slab.high - slab.low) + 2.0 * across)).filter(|share| share.is_finite())
    };
    let shares: Vec<f64> = sample(case, 12, depth).filter_map(of_rule).collect();
    shares.iter().sum::<f64>() / shares.len().max(1) as f64
}

/// For each term, how far it varies on the box once a multiple of `direction` has cancelled the widest of them.
fn across(terms: &[(usize, f64)], direction: &[f64], reach: &Reach) -> impl Iterator<Item = f64> {
    let span = |axis: usize, part: f64| (part * reach.axes[axis].1).abs().max(0.0);
    let widest = terms.iter().max_by(|a, b| span(a.0, direction[a.0]).total_cmp(&span(b.0, direction[b.0])));
    let multiple = widest.map_or(0.0, |&(axis, part)| part / direction[axis]);
    terms.iter().map(move |&(axis, part)| span(axis, part - multiple * direction[axis]))
}

/// For the first slab of a rule or, if most have a vector, for each component, the mean of its gradients, each turned to agree with the others.
pub(super) fn directions(case: &Case, depth: usize) -> Vec<Vec<f64>> {
    let (slabs, reach) = (case.slabs(), case.reach());
    let usual = case.open().get(case.open().len() / 2).map_or(&[][..], |open| slabs.of(open));
    let count = usual.iter().filter(|slab| slab.role == Role::Component).count().max(1);
    let direction = |which: usize| {
        let mut mean = vec![0.0; reach.axes.len()];
        for slab in sample(case, 32, depth).filter_map(|open| slabs.of(open).get(which)) {
            let (terms, radius) = (slabs.terms(slab), reach.of(slabs.terms(slab)).1);
            let agreement: f64 =
                terms.iter().map(|&(axis, part)| part * mean[axis] * reach.axes[axis].1.powi(2)).sum();
            if radius.is_finite() {
                terms.iter().for_each(|&(axis, part)| mean[axis] += part * agreement.signum() / radius);
            }
        }
        mean
    };
    (0..count.min(3)).map(direction).collect()
}

/// The axis with most effect on the slabs. What lies along a sweep's direction hardly counts, as the sweep
/// resolves it without a split. It does not for the components of a vector, where it sees a square and no disc.
pub(super) fn axis_by_slabs(case: &Case, directions: &[Vec<f64>], depth: usize) -> Option<usize> {
    let (slabs, reach) = (case.slabs(), case.reach());
    let mut effects = vec![0.0; case.sides().len()];
    for open in sample(case, 16, depth) {
        let radius: f64 = straight(case, open).iter().map(|slab| reach.of(slabs.terms(slab)).1).sum();
        for (which, slab) in straight(case, open).iter().enumerate() {
            let (terms, span) = (slabs.terms(slab), |axis: usize, part: f64| part * reach.axes[axis].1);
            let Some(direction) = directions.get(which).or(directions.first()) else {
                terms.iter().for_each(|&(axis, part)| effects[axis] += span(axis, part).abs() / radius);
                continue;
            };
            // A slab with one limit may be one side of a band.
            let band = if slab.high - slab.low < f64::INFINITY || slabs.of(open).len() == 1 {
                slab.high - slab.low
            } else {
                0.0
            };
            let band = band / 5.0 + radius / 100.0 * f64::from(band == 0.0);
            let along = if slab.role == Role::Component { 1.5 } else { (band / radius).min(0.3) };
            for (&(axis, part), across) in terms.iter().zip(across(terms, direction, &reach)) {
                effects[axis] += (across + along * span(axis, part).abs()) / radius;
            }
        }
    }
    let mut whole = Effects::new(case.sides());
    whole.shares = effects;
    whole.axis(0)
}

/// The axis with most effect by interval derivatives, which also see what the slabs miss.
pub(super) fn axis_by_effects(case: &Case, judge: &mut Judge, depth: usize) -> Option<usize> {
    let choose = |count| {
        let mut effects = Effects::new(case.sides());
        for open in sample(case, count, depth) {
            let (logic, row) = judge.rules.logic(open.rule as usize);
            effects.add(judge, logic, row);
        }
        effects.axis(depth)
    };
    // A sample can miss the rules that can still be split for.
    [(2 * case.sides().len()).max(4), case.open().len()]
        .into_iter()
        .filter(|&count| count > 0)
        .find_map(choose)
}

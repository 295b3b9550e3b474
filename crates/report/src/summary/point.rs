//! The witness in few digits.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Fraction;
use maxncsp_search::Witness;

use crate::{
    Report,
    digits::{Rounding, leading_place, resolution, rounded, significant},
    judge::Judge,
};

/// The digits of a coordinate that is not shown exactly.
const DIGITS: i32 = 10;
/// A longer fraction tells a reader less than its first digits do.
const LONGEST_FRACTION: usize = 15;

/// Rounded coordinates. One that is no more than the rounding of the others is 0.
pub(super) fn approximate(point: &[f64]) -> Vec<String> {
    let size = point.iter().fold(0.0, |size: f64, x| size.max(x.abs()));
    point
        .iter()
        .map(|&x| significant(if x.abs() < 1e-14 * size.min(1e3) { 0.0 } else { x }, DIGITS))
        .collect()
}

/// The value as a decimal, or else as a fraction, if either is short.
fn exactly(value: &Fraction) -> Option<String> {
    let decimal = Some(significant(value.to_f64(), 15)).filter(|text| text.parse().as_ref() == Ok(value));
    decimal.or_else(|| Some(value.to_string()).filter(|text| text.len() <= LONGEST_FRACTION))
}

/// The coordinates of a proved point: exact where they are short fractions, and rounded otherwise.
pub(super) fn real_point(witness: &Witness) -> Vec<String> {
    let shown = |(axis, &x): (usize, &f64)| {
        let is_zero = witness.enclosure().is_some_and(|sides| sides[axis].contains(0.0));
        witness
            .exact()
            .and_then(|exact| exactly(&exact[axis]))
            .unwrap_or_else(|| significant(if is_zero { 0.0 } else { x }, DIGITS))
    };
    witness.point().iter().enumerate().map(shown).collect()
}

/// How the digits of [`real_point`] stand to the point that is proved, unless they are that point.
pub(super) fn caveat(witness: &Witness) -> Option<String> {
    if let Some(sides) = witness.enclosure() {
        let width = significant(sides.iter().map(|side| side.width()).fold(0.0, f64::max), 1);
        return Some(format!(
            "These digits are rounded. The point is proved to exist, in a box about {width} wide."
        ));
    }
    let is_rounded = witness.exact()?.iter().any(|value| exactly(value).is_none());
    is_rounded
        .then(|| "These digits are rounded. The result file has the point as exact fractions.".to_owned())
}

/// The witness's coordinates, rounded only as far as the rounded point is proved to score as much.
pub(super) fn short_witness(report: &Report) -> Option<Vec<String>> {
    let (model, solution) = (report.model(), report.solution());
    let witness = solution.witness()?;
    if !witness.is_float() {
        return Some(real_point(witness));
    }
    let hull = report.regions().confirmed().first().map(|region| region.hull());
    let places = witness.point().iter().enumerate().map(|(axis, &x)| {
        let own = leading_place(x) - 5;
        // A range that is wide beside the coordinate must not round away all of its digits.
        hull.and_then(|hull| resolution(hull[axis])).map_or(own, |place| (place - 1).min(own.max(-6) + 3))
    });
    let places: Vec<i32> = places.collect();

    let (mut soft, mut hard) = (Judge::soft(model), Judge::hard(model));
    let every_hard: Vec<usize> = (0..model.hard_count()).collect();
    let mut is_as_good = |texts: &Vec<String>| {
        let point: IntervalBox =
            texts.iter().map(|text| Interval::from_decimal(text).unwrap_or(Interval::ENTIRE)).collect();
        point.iter().zip(model.variables()).all(|(x, variable)| x.is_subset_of(variable.inner()))
            && hard.all_hold(&point, &every_hard)
            && soft.all_hold(&point, &solution.subsets()[witness.subset()])
    };
    let mut candidates = [0, 1, 2, 4, 7].into_iter().map(|extra| {
        witness
            .point()
            .iter()
            .zip(&places)
            .map(|(&x, place)| rounded(x, place - extra, Rounding::Nearest))
            .collect()
    });
    let in_full =
        || witness.point().iter().map(|x| format!("{x:?}").trim_end_matches(".0").to_owned()).collect();
    Some(candidates.find(&mut is_as_good).unwrap_or_else(in_full))
}

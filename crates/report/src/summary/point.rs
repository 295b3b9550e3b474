//! The witness in few digits.

use maxncsp_interval::{Interval, IntervalBox};

use crate::{
    Report,
    digits::{Rounding, leading_place, resolution, rounded},
    judge::Judge,
};

/// The witness's coordinates, rounded only as far as the rounded point is proved to score as much.
pub(super) fn short_witness(report: &Report) -> Option<Vec<String>> {
    let (model, solution) = (report.model(), report.solution());
    let witness = solution.witness()?;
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

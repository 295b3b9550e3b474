//! A roomy inner box round the best point: the tolerances within which every variable may vary at once.

use maxncsp_interval::{Interval, IntervalBox};

use crate::{
    Report,
    digits::{Rounding, leading_place, rounded},
    judge::Judge,
};

/// It is left out beyond these, as it takes some twenty tests of the kept rows for each variable.
const MOST_VARIABLES: usize = 12;
const MOST_ROWS: usize = 20_000;

/// For each coordinate of `point`, which is the witness as it is printed, a text such as `±0.02`.
pub(super) fn room_round_witness(report: &Report, point: &[String]) -> Option<Vec<String>> {
    let (model, solution) = (report.model(), report.solution());
    let (kept, every_hard) =
        (&solution.subsets()[solution.witness()?.subset()], Vec::from_iter(0..model.hard_count()));
    if point.len() > MOST_VARIABLES
        || kept.len() + every_hard.len() > MOST_ROWS
        || solution.stop_reason().is_some()
    {
        return None;
    }
    let centre: Vec<Interval> =
        point.iter().map(|text| Interval::from_decimal(text).ok()).collect::<Option<_>>()?;
    let (mut soft, mut hard) = (Judge::soft(model), Judge::hard(model));
    let mut is_inner = |radii: &[f64]| {
        let sides: IntervalBox =
            centre.iter().zip(radii).map(|(&x, &radius)| x + Interval::new(-radius, radius)).collect();
        sides.iter().zip(model.variables()).all(|(side, variable)| side.is_subset_of(variable.inner()))
            && hard.all_hold(&sides, &every_hard)
            && soft.all_hold(&sides, kept)
    };
    // The largest factor, from 2⁻⁶⁴ to 2⁶⁴ and to within a tenth, by which the `chosen` radii can grow.
    let mut grow = |radii: &mut Vec<f64>, chosen: &dyn Fn(usize) -> bool| {
        let scaled = |factor: f64| {
            Vec::from_iter(
                radii
                    .iter()
                    .enumerate()
                    .map(|(axis, &radius)| if chosen(axis) { radius * factor } else { radius }),
            )
        };
        let (mut fits, mut fails) = (0.5f64.powi(64), 2f64.powi(64));
        let has_room = is_inner(&scaled(fits));
        while has_room && fails > 1.1 * fits {
            let middle = (fits * fails).sqrt();
            *(if is_inner(&scaled(middle)) { &mut fits } else { &mut fails }) = middle;
        }
        *radii = scaled(if has_room { fits } else { 0.0 });
    };
    // Each alone, then all in that proportion, which is the largest box under one linear constraint; then each again.
    let alone = |axis: usize| {
        let mut radii = Vec::from_iter((0..point.len()).map(|other| f64::from(other == axis)));
        grow(&mut radii, &|_| true);
        radii[axis]
    };
    let mut radii: Vec<f64> = (0..point.len()).map(alone).collect();
    grow(&mut radii, &|_| true);
    (0..point.len()).for_each(|axis| grow(&mut radii, &|other| other == axis));

    let is_room = |(radius, x): (&f64, &Interval)| *radius > 1e-13 * x.mag().max(1e-3);
    let text = |&radius: &f64| format!("±{}", rounded(radius, leading_place(radius) - 1, Rounding::Down));
    (radii.iter().zip(&centre).any(is_room) && is_inner(&radii)).then(|| radii.iter().map(text).collect())
}

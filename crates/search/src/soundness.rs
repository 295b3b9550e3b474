//! An assertion for property tests.

use maxncsp_interval::{Interval, IntervalBox, Verdict, with_default_float_mode};
use maxncsp_model::{Model, Score, reference_verdict};

use crate::Solution;

/// The points tried in each box.
const SAMPLES: usize = 12;

/// Asserts that each inner box lies in the domain, that its subset weighs the level, and that the subset
/// and the hard constraints hold at a dozen of its points, most of them on its surface.
///
/// The points are judged by [`reference_verdict`], and one that it cannot decide passes. So this finds
/// faults, and proves nothing.
///
/// # Panics
/// If one of these fails, naming the box, the point and the constraint.
pub fn assert_inner_boxes_sound(model: &Model, solution: &Solution) {
    with_default_float_mode(|| {
        let soft: Vec<_> = model.soft_rows().collect();
        for (index, (region, subset)) in solution.inner().enumerate() {
            let claimed = solution.subsets()[subset].iter().map(|&constraint| soft[constraint]);
            let weight = claimed
                .clone()
                .try_fold(Score::ZERO, |sum, (statement, row)| sum.checked_add(statement.weight(row)));
            assert!(weight >= solution.level(), "the subset of the inner box {region:?} is under the level");
            let is_in_domain = region
                .iter()
                .zip(model.variables())
                .all(|(side, variable)| !side.is_empty() && side.is_subset_of(variable.inner()));
            assert!(is_in_domain, "the inner box {region:?} is empty or leaves the domain");
            for sample in 0..SAMPLES {
                let point: IntervalBox = region
                    .iter()
                    .enumerate()
                    .map(|(axis, &side)| coordinate(side, axis, sample, index))
                    .collect();
                for (statement, row) in claimed.clone().chain(model.hard_rows()) {
                    let verdict = reference_verdict(statement.condition(), row, &point);
                    let name = || statement.row_name(row);
                    assert!(
                        verdict != Verdict::HoldsNowhere,
                        "`{}` fails at {:?}, in the inner box {region:?}",
                        name(),
                        point.mid()
                    );
                }
            }
        }
    })
}

/// Every corner in up to three dimensions, the point nearest to 0, where poles and kinks live, and some
/// points inside that differ from box to box.
fn coordinate(side: Interval, axis: usize, sample: usize, salt: usize) -> Interval {
    let (lo, hi) = (side.lo().max(f64::MIN), side.hi().min(f64::MAX));
    let share = match sample {
        0..8 => ((sample >> (axis % 3) ^ salt >> (axis / 3 % 16)) & 1) as f64,
        8 => return Interval::point(0f64.clamp(lo, hi)),
        9 => return Interval::point(side.mid()),
        _ => (((salt + sample) * (axis + 1)) as f64 * std::f64::consts::SQRT_2).fract(),
    };
    Interval::point((lo * (1.0 - share) + hi * share).clamp(lo, hi))
}

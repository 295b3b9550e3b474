use std::fmt::Debug;

use maxncsp_search::{Goal, Settings, Solution, Status, solve};

use super::*;
use crate::ransac::ransac;

fn proved(model: &Model) -> Solution {
    let solution = solve(model, &Settings::default().with_goal(Goal::OptimumOnly)).unwrap();
    assert_eq!(solution.status(), Status::Optimal);
    solution
}

fn check<S: Shape<Point: PartialEq + Debug>>(count: usize) {
    let points = S::points(count, 1);
    assert_eq!(points.len(), count);
    assert_eq!(points, S::points(count, 1));
    assert_ne!(points, S::points(count, 2));

    let mut shapes = 0;
    for sample in points.windows(S::SAMPLE) {
        for shape in S::through(sample) {
            assert!(sample.iter().all(|&point| shape.fits(point)), "{sample:?}");
            shapes += 1;
        }
    }
    assert!(shapes >= count / 4, "only {shapes} shapes");

    let optimum = proved(&S::model(&points).unwrap()).upper().unwrap().to_f64();
    for seed in 0..3 {
        let score = ransac::<S>(&points, seed) as f64;
        assert!(optimum * 0.6 <= score && score <= optimum, "{score} against {optimum}");
    }
}

#[test]
fn ransac_nears_the_best_circle_and_never_beats_it() {
    check::<Circle>(60);
}

#[test]
fn ransac_nears_the_best_sine_and_never_beats_it() {
    check::<Sine>(50);
}

#[test]
fn ransac_nears_the_best_plane_and_never_beats_it() {
    check::<Plane>(60);
}

#[test]
fn regression_is_repeatable_and_fits_about_its_inliers() {
    let [first, again, other] = [1, 1, 2].map(|seed| proved(&regression(100, 3, seed).unwrap()));
    assert_eq!(first.witness(), again.witness());
    assert_ne!(first.witness(), other.witness());
    assert_eq!(first.dimension(), 3);
    assert!((62.0..=73.0).contains(&first.upper().unwrap().to_f64()), "{:?}", first.upper());
}

//! Intervals and boxes as sets.

use maxncsp_interval::{Interval, IntervalBox, volume};

use crate::random::Random;

#[test]
fn a_split_point_exists_exactly_when_a_float_lies_inside() {
    let mut random = Random::new(1);
    for _ in 0..50_000 {
        let x = random.interval();
        assert!(x.is_empty() || x.contains(x.mid()), "{x}");
        match x.split_point() {
            Some(cut) => assert!(x.lo() < cut && cut < x.hi(), "{x}"),
            None => assert!(x.lo().next_up() >= x.hi(), "{x}"),
        }
    }
}

#[test]
fn a_half_line_is_crossed_in_few_steps() {
    let cuts = std::iter::successors(Some(-5.0), |&lo| Interval::new(lo, f64::INFINITY).split_point());
    assert!(cuts.take(20).count() < 20);
    assert_eq!(Interval::ENTIRE.split_point(), Some(0.0));
}

#[test]
fn volumes_of_flat_unbounded_and_extreme_boxes() {
    let up_to = |hi| Interval::new(0.0, hi);
    assert_eq!(volume(&[up_to(2.0), up_to(3.0)]), 6.0);
    assert_eq!(volume(&[Interval::ENTIRE, Interval::ONE]), 0.0);
    assert_eq!(volume(&[Interval::EMPTY]), 0.0);
    assert_eq!(volume(&[up_to(1e-200), up_to(1e-200), Interval::ENTIRE]), f64::INFINITY);
    assert!((volume(&[1e200, 1e200, 1e-200, 1e-200].map(up_to)) - 1.0).abs() < 1e-9);
}

#[test]
fn a_difference_covers_the_rest_once() {
    let mut random = Random::new(2);
    let mut on_grid = || -> IntervalBox {
        let mut end = || Interval::point(random.below(4) as f64);
        (0..3).map(|_| end().hull(end())).collect()
    };
    for _ in 0..2000 {
        let (whole, hole) = (on_grid(), on_grid());
        let pieces = whole.difference(&hole);
        assert!(pieces.len() <= 6 && pieces.iter().all(|piece| piece.is_subset_of(&whole)));
        let total: f64 = pieces.iter().map(IntervalBox::volume).sum();
        assert_eq!(total + whole.intersect(&hole).volume(), whole.volume());
        for index in 0..343 {
            let point = [index % 7, index / 7 % 7, index / 49].map(|half| f64::from(half) / 2.0);
            if whole.contains_point(&point) && !hole.contains_point(&point) {
                assert!(pieces.iter().any(|piece| piece.contains_point(&point)), "{whole:?} less {hole:?}");
            }
        }
    }
}

#[test]
fn halves_share_a_face_and_make_the_whole() {
    let whole = IntervalBox::from(vec![Interval::new(0.0, 4.0), Interval::ONE]);
    let (lower, upper) = whole.bisect(0).unwrap();
    assert_eq!(lower.intersect(&upper), IntervalBox::from_point(&[2.0, 1.0]));
    assert_eq!(lower.hull(&upper), whole);
    assert_eq!(whole.bisect(1), None);
}

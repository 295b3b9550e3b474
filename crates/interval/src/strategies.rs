//! `proptest` strategies for intervals and boxes.

use proptest::{collection::vec, prelude::*, sample::select};

use crate::{Interval, IntervalBox};

/// Finite floats: mostly small and round, so that they meet each other, and some of every size.
pub fn arb_float() -> impl Strategy<Value = f64> + Clone {
    use proptest::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL};
    let extremes = &[f64::MAX, f64::MIN, f64::MIN_POSITIVE, -f64::MIN_POSITIVE, 5e-324, -0.0];
    prop_oneof![
        12 => (-12..=12).prop_map(|quarters| f64::from(quarters) / 4.0),
        8 => -4.0..4.0,
        1 => POSITIVE | NEGATIVE | NORMAL | SUBNORMAL,
        1 => select(extremes),
    ]
}

/// Intervals that are not empty. Some are points, and some are unbounded.
pub fn arb_interval() -> impl Strategy<Value = Interval> + Clone {
    (arb_float(), arb_float(), 0..20).prop_map(|(a, b, shape)| match shape {
        16 => Interval::point(a),
        17 => Interval::new(a, f64::INFINITY),
        18 => Interval::new(f64::NEG_INFINITY, a),
        19 => Interval::ENTIRE,
        _ => Interval::new(a.min(b), a.max(b)),
    })
}

/// Boxes whose sides come from [`arb_interval`].
pub fn arb_box(dimension: usize) -> impl Strategy<Value = IntervalBox> + Clone {
    vec(arb_interval(), dimension).prop_map(IntervalBox::from)
}

/// Points of `region`, many on its faces and corners.
///
/// # Panics
/// If `region` is empty.
pub fn arb_point_in(region: &[Interval]) -> impl Strategy<Value = Vec<f64>> + Clone + use<> {
    let coordinate = |side: &Interval| {
        assert!(!side.is_empty(), "an empty box has no point");
        let (lo, hi) = (side.lo().max(f64::MIN), side.hi().min(f64::MAX));
        let share = prop_oneof![4 => 0.0..1.0, 1 => Just(0.0), 1 => Just(1.0)];
        let between = share.prop_map(move |share: f64| lo * (1.0 - share) + hi * share);
        prop_oneof![between, arb_float()].prop_map(move |x| x.clamp(lo, hi))
    };
    region.iter().map(coordinate).collect::<Vec<_>>()
}

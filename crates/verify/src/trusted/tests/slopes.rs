//! The slopes of each operation hold its secants.

use maxncsp_interval::{BinaryOp, Interval, UnaryOp};

use crate::trusted::derivative::{binary_slopes, unary_slope};

/// Short ranges on both sides of each kink, jump and edge of a domain, and some across them.
fn ranges() -> impl Iterator<Item = Interval> + Clone {
    let starts = [-2.5, -1.0, -0.6, -0.005, 0.0, 0.3, 0.995, 1.0, 1.7, 3.0];
    starts.into_iter().map(|lo| Interval::new(lo, lo + 0.01))
}

/// The mean-value theorem, between the ends of `x`.
fn explains(slope: Interval, x: Interval, f: impl Fn(Interval) -> Interval) -> bool {
    let (lo, hi) = (Interval::point(x.lo()), Interval::point(x.hi()));
    slope.is_empty() || !((f(hi) - f(lo)) / (hi - lo)).intersect(slope).is_empty()
}

#[test]
fn unary_slopes_hold_the_secants() {
    for (&op, x) in UnaryOp::ALL.iter().flat_map(|op| ranges().map(move |x| (op, x))) {
        let y = op.apply(x.into());
        if let (true, Some(slope)) = (y.defined, unary_slope(op, x, y.value)) {
            assert!(explains(slope, x, |x| op.apply(x.into()).value), "{op:?} on {x}: {slope}");
        }
    }
}

#[test]
fn binary_slopes_hold_the_secants() {
    for &op in BinaryOp::ALL {
        for (a, b) in ranges().flat_map(|a| ranges().map(move |b| (a, b))) {
            let (some_a, some_b) = (Interval::point(a.lo()), Interval::point(b.lo()));
            let b = if op == BinaryOp::PowConst { some_b } else { b };
            let f = |a: Interval, b: Interval| op.apply(a.into(), b.into());
            if let (true, Some(by)) = (f(a, b).defined, binary_slopes(op, a, b, f(a, b).value)) {
                assert!(explains(by.0, a, |a| f(a, some_b).value), "{op:?} on {a} {b}: {by:?}");
                assert!(b.is_point() || explains(by.1, b, |b| f(some_a, b).value), "{op:?} {a} {b}: {by:?}");
            }
        }
    }
}

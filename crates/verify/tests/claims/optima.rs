//! Models that counting alone cannot settle: the true optimum is proved, and a lower one never is.

use maxncsp_interval::{Interval, Relation};
use maxncsp_model::{Condition, Constraint, Expr, Model, Score};
use maxncsp_verify::{Claim, Finding, Guarantee, Verifier};

use crate::{check, refutation};

const INF: f64 = f64::INFINITY;

fn variables<const N: usize>(low: f64, high: f64) -> (Model, [Expr; N]) {
    let mut model = Model::new();
    let axes = std::array::from_fn(|axis| model.var(format!("x{axis}"), low, high).unwrap().into());
    (model, axes)
}

fn equal(left: Expr, right: impl Into<Expr>) -> Condition {
    Condition::compare(left, Relation::Eq, right)
}

/// Numbers from 0 to 1 with no pattern that a model here could fit.
fn scattered(row: u32, seed: u32) -> f64 {
    (f64::from((row + 3) * (row + seed)).sqrt() * 977.0).fract()
}

fn column(rows: u32, cell: impl Fn(u32) -> f64) -> Expr {
    Expr::column((0..rows).map(cell))
}

#[track_caller]
fn assert_optimum(model: &Model, optimum: u32) {
    let upper = |bound: u32, threads| {
        let mut claim = Claim::default();
        claim.upper = Some(bound.into());
        let verifier = Verifier::new(model, &claim).with_effort(0.01).with_threads(threads);
        verifier.verify().unwrap().finding(Guarantee::UpperBound).clone()
    };
    assert_eq!(upper(optimum, 2), Finding::Proved);
    let lowered = upper(optimum - 1, 1);
    assert!(matches!(lowered, Finding::Refuted { .. }), "{lowered:?}");
    assert_eq!(upper(optimum - 1, 3), lowered);
}

#[test]
fn a_thin_band_far_from_the_origin() {
    let (mut model, [a, b]) = variables(-1e6, 1e6);
    let x = |row| 1e5 + 10.0 * scattered(row, 1);
    let y = |row| if row < 12 { 3.0 * x(row) - 7.0 } else { 3e5 + 50.0 * scattered(row, 8) };
    model.soft((a * column(80, x) + b - column(80, y)).abs().le(1e-4)).unwrap();
    assert_optimum(&model, 12);
}

#[test]
fn a_line_with_no_bounds_among_many_outliers() {
    let is_proved = |slope: f64, bound: u32| {
        let (mut model, [a, b]) = variables(-INF, INF);
        let y = |row| if row < 12 { slope * scattered(row, 1) - 7.0 } else { 50.0 * scattered(row, 8) };
        let miss = a * column(50, |row| scattered(row, 1)) + b - column(50, y);
        model.soft(miss.within(-1e-3, 1e-3)).unwrap();
        let mut claim = Claim::default();
        claim.upper = Some(bound.into());
        Verifier::new(&model, &claim).with_effort(0.001).verify().unwrap().is_proved()
    };
    assert!(is_proved(3.0, 12) && !is_proved(3.0, 11));
    // Only the search of far points can find lines this steep.
    assert!(!is_proved(4096.0, 11) && !is_proved(-4096.0, 11));
}

#[test]
fn a_circle_whose_radius_may_be_far_larger_than_the_data() {
    let (mut model, [cx, cy, radius]) = variables(-1e3, 1e3);
    let place = |row, wave: fn(f64) -> f64, seed| match row {
        0..30 => 20.0 * wave(f64::from(row)),
        _ => 80.0 * scattered(row, seed) - 40.0,
    };
    let (x, y) = (column(90, |row| place(row, f64::cos, 1)), column(90, |row| place(row, f64::sin, 8)));
    model.soft(((x - cx).hypot(y - cy) - radius).abs().le(0.01)).unwrap();
    let mut claim = Claim::default();
    claim.upper = Some(33.into());
    assert!(Verifier::new(&model, &claim).with_effort(0.001).verify().unwrap().is_proved());
}

/// Whether a bound is proved from a witness near `start`, which need not be the best point.
fn is_bound_proved(model: &Model, start: &[f64], bound: u32) -> bool {
    let mut claim = Claim::default();
    (claim.upper, claim.lower, claim.subsets) = (Some(bound.into()), Some(Score::ZERO), vec![vec![]]);
    claim.witness = Some((start.to_vec(), 0));
    Verifier::new(model, &claim).with_effort(0.005).verify().unwrap().is_proved()
}

#[test]
fn a_circle_of_any_size_however_it_is_written() {
    let spellings: [fn(Expr, Expr, Expr) -> Condition; 3] = [
        |dx, dy, radius| (dx.hypot(dy) - radius).abs().le(0.01),
        |dx, dy, radius| (radius - (dx.sqr() + &dy * &dy).sqrt()).within(-0.01, 0.01),
        |dx, dy, radius| ((dx.hypot(dy) - radius) / 0.01).sqr().le(1.0),
    ];
    // Five points are on a small circle. The others are on a line, which only a huge circle follows.
    let small = [(5.0, 0.0), (3.0, 4.0), (-4.0, 3.0), (-3.0, -4.0), (4.0, -3.0)];
    let line = [-9.0, -7.0, -2.0, 1.0, 6.0, 8.0].map(|x| (x, 7.0 + x / 8.0));
    for (band, on_line) in spellings.into_iter().flat_map(|band| [(band, 3), (band, 6)]) {
        let (mut model, [cx, cy, radius]) = variables(-INF, INF);
        let points = || small.iter().chain(&line[..on_line]);
        let (x, y) = (Expr::column(points().map(|p| p.0)), Expr::column(points().map(|p| p.1)));
        model.soft(band(x - cx, y - cy, radius)).unwrap();
        assert_eq!(is_bound_proved(&model, &[0.0, 0.0, 5.0], 5), on_line == 3);
    }
}

#[test]
fn ranges_with_a_bias_do_not_hide_a_source_that_is_far_away() {
    let (mut model, [x, y, bias]) = variables(-INF, INF);
    let place = |row| (10.0 * scattered(row, 1), 10.0 * scattered(row, 8));
    let range = |row| match (row, place(row)) {
        (0..5, (x, y)) => (x - 4.0).hypot(y - 6.0) + 2.0,
        (_, (x, y)) => (x - 3e4).hypot(y + 4e4) - 5e4,
    };
    let distance = (x - column(11, |row| place(row).0)).hypot(y - column(11, |row| place(row).1));
    model.soft((distance + bias - column(11, range)).abs().le(1e-3)).unwrap();
    assert!(!is_bound_proved(&model, &[4.0, 6.0, 2.0], 5));
    assert!(is_bound_proved(&model, &[4.0, 6.0, 2.0], 6));
}

#[test]
fn a_rigid_motion() {
    let (mut model, [turn, dx, dy]) = variables(-3.0, 3.0);
    let (x, y) = (column(40, |row| scattered(row, 1)), column(40, |row| scattered(row, 5)));
    let u = column(40, |row| if row < 10 { 1.0 - scattered(row, 5) } else { 3.0 * scattered(row, 11) });
    let v = column(40, |row| if row < 10 { scattered(row, 1) } else { 3.0 * scattered(row, 17) });
    let miss = (turn.cos() * &x - turn.sin() * &y + dx - u).hypot(turn.sin() * x + turn.cos() * y + dy - v);
    model.soft(miss.le(0.01)).unwrap();
    assert_optimum(&model, 10);
}

#[test]
fn weighted_cycles_in_unbounded_variables() {
    let (mut model, x) = variables::<6>(-INF, INF);
    for (from, to, weight) in [(0, 1, 2u32), (1, 2, 3), (2, 0, 4), (2, 3, 5), (3, 4, 1), (4, 5, 6), (5, 2, 7)]
    {
        let later = (&x[to] / 3.0).ge(&x[from] / 3.0 + 1.0);
        model.add(Constraint::soft(later).with_weight(weight)).unwrap();
    }
    assert_optimum(&model, 25);
}

#[test]
fn strict_inequalities_that_only_touch() {
    let (mut model, [x, y]) = variables(-1.0, 1.0);
    model.soft((&x * 3.0 + &y).lt(1.0)).unwrap();
    model.soft((x * 3.0 + y).gt(1.0)).unwrap();
    assert_optimum(&model, 1);
}

#[test]
fn a_box_may_end_within_rounding_of_a_vertex() {
    // The region is the triangle with the corners (2/7, 1/7), (1, 1/2) and (1, -2).
    let (mut model, [x, y]) = variables(-2.0, 1.0);
    model.hard((&y * 2.0 - &x).le(0.0)).unwrap();
    model.hard((x * 3.0 + y).ge(1.0)).unwrap();
    let corner = Interval::point(2.0) / Interval::point(7.0);
    for (start, is_complete) in [(corner.lo(), true), (corner.hi(), false)] {
        let mut claim = Claim::default();
        (claim.upper, claim.level) = (Some(Score::ZERO), Some(Score::ZERO));
        claim.boundary_sides = vec![Interval::new(start, 1.0), Interval::new(-2.0, 0.5)];
        assert_eq!(check(&model, &claim).is_proved(), is_complete);
    }
}

#[test]
fn claims_on_one_budget() {
    let (mut model, shares) = variables::<40>(0.0, 1.0);
    model.hard(shares[1..].iter().fold(shares[0].clone(), |sum, share| sum + share).le(1.0)).unwrap();
    shares.iter().for_each(|share| model.soft(share.ge(0.15)).unwrap());
    assert_optimum(&model, 6);
}

#[test]
fn a_decay_whose_exponential_can_overflow() {
    let (mut model, [a, b]) = variables(-1e4, 1e4);
    let count = |row| if row == 2 { 9.0 } else { 64.0 / f64::from(2 << row) };
    model
        .soft((a * (b * column(6, |row| f64::from(row + 1))).exp() - column(6, count)).abs().le(0.1))
        .unwrap();
    assert_optimum(&model, 5);
}

#[test]
fn an_optimum_that_needs_a_factor_below_every_float_is_not_denied() {
    for sign in [1.0, -1.0] {
        let (mut model, [a, b]) = variables(-2e3, 2e3);
        model.soft((a * b.exp() - sign).abs().le(0.1)).unwrap();
        model.soft(b.ge(1e3)).unwrap();
        let mut claim = Claim::default();
        claim.upper = Some(Score::ONE);
        assert!(!check(&model, &claim).is_proved());
    }
}

#[test]
fn a_system_is_complete_with_all_its_roots_and_only_then() {
    // The roots are the orders of 1, 2 and 4. Each box is one point, with no room for rounding.
    let (mut model, [x, y, z]) = variables(-100.0, 100.0);
    model.hard(equal(&x + &y + &z, 7.0)).unwrap();
    model.hard(equal(&x * &y + &y * &z + &z * &x, 14.0)).unwrap();
    model.hard(equal(x * y * z, 8.0)).unwrap();
    let roots = [
        [1.0, 2.0, 4.0],
        [1.0, 4.0, 2.0],
        [2.0, 1.0, 4.0],
        [2.0, 4.0, 1.0],
        [4.0, 1.0, 2.0],
        [4.0, 2.0, 1.0],
    ];
    let claim = |roots: &[[f64; 3]]| {
        let mut claim = Claim::default();
        (claim.upper, claim.level, claim.subsets) = (Some(Score::ZERO), Some(Score::ZERO), vec![vec![]]);
        claim.inner_sides = roots.iter().flatten().map(|&x| Interval::point(x)).collect();
        claim.inner_subsets = vec![0; roots.len()];
        claim
    };
    assert!(check(&model, &claim(&roots)).is_proved());
    assert_eq!(refutation(&model, &claim(&roots[1..]), Guarantee::Completeness), Some(roots[0].to_vec()));
    let mut moved = roots;
    moved[3][0] += 1e-12;
    assert_ne!(*check(&model, &claim(&moved)).finding(Guarantee::Completeness), Finding::Proved);
}

#[test]
fn a_root_does_not_hide_a_neighbour_that_is_very_close() {
    let (mut model, [x]) = variables(0.0, 2.0);
    model.hard(equal((&x - 1.0) * (&x - (1.0 + 1e-12)), 0.0)).unwrap();
    let mut claim = Claim::default();
    (claim.upper, claim.level, claim.subsets) = (Some(Score::ZERO), Some(Score::ZERO), vec![vec![]]);
    (claim.inner_sides, claim.inner_subsets) = (vec![Interval::ONE], vec![0]);
    assert_ne!(*check(&model, &claim).finding(Guarantee::Completeness), Finding::Proved);
}

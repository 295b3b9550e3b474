//! Systems with planted roots, near-misses and tangencies, whose every claim is checked in exact arithmetic.

use maxncsp_interval::{BinaryOp, Interval, Relation};
use maxncsp_model::{Condition, Constraint, Expr, Fraction, Model, Var};
use maxncsp_search::{Settings, Solution, Status, Witness, solve};
use num_rational::BigRational;
use num_traits::Signed;
use proptest::{collection::vec, option, prelude::*, sample::select};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{
    problem::{Claim, Problem, ROWS, Statement, Term, binary, number},
    structured::Case,
};

/// Distances between points of the plane or of space, and planes, most of them through one round point.
pub fn sketches() -> impl Strategy<Value = Case> {
    let dimension = (
        vec(number(), 3),
        any::<bool>(),
        select(&[0, 0, 0, 30]),
        option::weighted(0.7, select(&[100, 100, 255])),
    );
    let bound = option::weighted(0.7, Just(300));
    (2..=3usize, vec(number(), 3), vec(dimension, 1..=4), bound).prop_map(
        |(axes, root, dimensions, bound)| {
            let statement = |(centre, is_curved, error, weight): (Vec<i32>, bool, i32, Option<i32>)| {
                let form = |coordinate: &dyn Fn(usize) -> Term| {
                    let term = |axis: usize| {
                        let offset = binary(BinaryOp::Sub, coordinate(axis), Term::Number(centre[axis]));
                        binary(
                            BinaryOp::Mul,
                            offset.clone(),
                            if is_curved { offset } else { Term::Number(centre[axis]) },
                        )
                    };
                    (1..axes).fold(term(0), |sum, axis| binary(BinaryOp::Add, sum, term(axis)))
                };
                let value =
                    binary(BinaryOp::Add, form(&|axis| Term::Number(root[axis])), Term::Number(error));
                let claim = Claim::Compare(form(&Term::Var), Relation::Eq, value);
                Statement { claim, rows: 1, weights: weight.map(|weight| [weight; ROWS]) }
            };
            let statements = dimensions.into_iter().map(statement).collect();
            Case {
                problem: Problem { domain: vec![[bound.map(|end| -end), bound]; axes], statements },
                guides: Vec::new(),
            }
        },
    )
}

fn ratio(top: i64, bottom: i64) -> BigRational {
    BigRational::new(top.into(), bottom.into())
}

fn constant(value: &BigRational) -> Expr {
    Fraction::from(value.clone()).into()
}

fn solved(conditions: impl FnOnce(Var, Var) -> Vec<Condition>) -> Solution {
    let mut model = Model::new();
    let (x, y) = (model.var("x", -9.0, 9.0).unwrap(), model.var("y", -9.0, 9.0).unwrap());
    conditions(x, y).into_iter().for_each(|condition| model.add(Constraint::soft(condition)).unwrap());
    solve(&model, &Settings::default().with_box_budget(300)).unwrap()
}

fn bracket(solution: &Solution) -> [f64; 2] {
    [solution.lower(), solution.upper()].map(|score| score.unwrap().to_f64())
}

fn proved(solution: &Solution) -> Vec<&Witness> {
    solution.witness().into_iter().chain(solution.roots()).collect()
}

/// Whether `f` changes sign on the side, or is 0 at an end.
fn has_zero(side: Interval, f: impl Fn(BigRational) -> BigRational) -> bool {
    let [low, high] = [side.lo(), side.hi()].map(|end| f(BigRational::from_float(end).unwrap()));
    !(low * high).is_positive()
}

/// The line `y = x / 3 + c` meets the parabola `y = (x - a)² + x / 3 + c - d` where `(x - a)² = d`.
fn line_and_parabola(a: &BigRational, d: &BigRational) -> impl FnOnce(Var, Var) -> Vec<Condition> {
    let (slope, offset) = (ratio(1, 3) - a - a, a * a + ratio(7, 10) - d);
    move |x, y| {
        vec![
            y.equals(x / 3.0 + constant(&ratio(7, 10))),
            y.equals(x * x + constant(&slope) * x + constant(&offset)),
        ]
    }
}

#[test]
fn every_planted_root_is_proved_once_however_close_the_next_is() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for digits in [0, 0, 1, 3, 6, 9, 12] {
        let (a, d) = (
            ratio(rng.random_range(-20..20), 10),
            ratio([2, 3, 4][rng.random_range(0..3)], 10i64.pow(digits)),
        );
        let solution = solved(line_and_parabola(&a, &d));
        assert_eq!(
            (bracket(&solution), solution.boundary().len() + solution.inner().len()),
            ([2.0; 2], 2),
            "{a} {d}"
        );
        let is_root = |side: Interval| has_zero(side, |x| (x - &a).pow(2) - &d);
        assert!(solution.boundary().all(|sides| is_root(sides[0]) && sides[0].width() < 1e-7), "{a} {d}");
        assert!(
            proved(&solution).iter().all(|root| is_root(root.sides()[0]) && root.freedom() == Some(0)),
            "{a} {d}"
        );
        assert_eq!(proved(&solution).len(), 2, "{a} {d}");
    }
}

#[test]
fn a_near_miss_is_refuted_and_a_smaller_one_is_never_claimed() {
    for a in [-13, 1, 7].map(|tenths| ratio(tenths, 10)) {
        assert_eq!(bracket(&solved(line_and_parabola(&a, &ratio(-1, 10i64.pow(12))))), [1.0; 2], "{a}");
        let solution = solved(line_and_parabola(&a, &ratio(-1, 10i64.pow(18))));
        assert_eq!(bracket(&solution)[0], 1.0, "{a}");
        assert!(solution.status() == Status::Optimal || solution.near().is_some(), "{a}");
    }
    let (tenth, hair) = (ratio(1, 10), ratio(1, 10i64.pow(18)).pow(2));
    let apart =
        solved(|x, y| vec![x.equals(constant(&tenth)), x.equals(constant(&(&tenth + &hair))), y.equals(x)]);
    assert_eq!(bracket(&apart), [2.0; 2]);
    let strict = solved(|x, y| vec![x.equals(constant(&tenth)), x.gt(constant(&tenth)), y.equals(x)]);
    assert_eq!(bracket(&strict), [2.0; 2]);
}

#[test]
fn a_tangency_is_proved_only_at_a_fraction_and_is_otherwise_near() {
    let a = ratio(13, 10);
    let tangent = solved(line_and_parabola(&a, &ratio(0, 1)));
    assert_eq!(format!("{:?}", tangent.witness().unwrap().exact().unwrap()), "[13/10, 17/15]");

    let irrational = solved(|x, y| vec![y.equals(0.0), y.equals(x.pow(4.0) - 4.0 * x.sqr() + 4.0)]);
    let kinked = solved(|x, y| vec![y.equals(0.0), y.equals((x.sqr() - 2.0).abs() + (x.sqr() - 2.0) / 2.0)]);
    let repeated =
        solved(|x, y| vec![(x.sqr() + y.sqr()).equals(3.0) & y.equals(1.0), x.pow(4.0).equals(4.0)]);
    for solution in [irrational, kinked, repeated] {
        let near = solution.near().unwrap();
        assert_eq!(
            (solution.status(), bracket(&solution), near.score().to_f64()),
            (Status::Gap, [1.0, 2.0], 2.0)
        );
        assert!((near.point()[0].powi(2) - 2.0).abs() < 1e-6 && near.miss() < 1e-13, "{near:?}");
    }
}

#[test]
fn each_curve_has_a_root_and_its_freedom() {
    let solution = solved(|x, y| vec![(x.sqr() + y.sqr()).equals(3.0) | (x.sqr() + y.sqr()).equals(31.0)]);
    let radii = proved(&solution)
        .into_iter()
        .map(|root| (root.point()[0].hypot(root.point()[1]).powi(2).round() as i32, root.freedom()));
    let mut radii: Vec<_> = radii.collect();
    radii.sort_unstable();
    assert_eq!(radii, [(3, Some(1)), (31, Some(1))]);
}

#[test]
fn independent_equations_are_proved_together() {
    let mut model = Model::new();
    for axis in 0..30 {
        let x = model.var(format!("x{axis}"), 0.0, 9.0).unwrap();
        let value = constant(&ratio(axis + 1, 10));
        model.soft(if axis % 2 == 0 { x.equals(value) } else { x.sqr().equals(value) }).unwrap();
        model.soft(x.ge(8.0) & x.le(Interval::PI)).unwrap();
    }
    let solution = solve(&model, &Settings::default()).unwrap();
    assert_eq!((bracket(&solution), solution.boundary().len()), ([30.0; 2], 1));
    assert!(has_zero(solution.witness().unwrap().sides()[1], |x| x.pow(2) - ratio(2, 10)));
}

#[test]
fn a_polynomial_on_the_whole_line_leaves_nothing_far_out_and_loses_no_far_root() {
    for far in [7.0, 3e4, 5e9] {
        let mut model = Model::new();
        let x = model.var("x", f64::NEG_INFINITY, f64::INFINITY).unwrap();
        model.hard((x.pow(3.0) - far * x.sqr() - 2.0 * x + 2.0 * far).equals(0.0)).unwrap();
        let solution = solve(&model, &Settings::default()).unwrap();
        let boxes: Vec<_> = solution.inner().map(|(sides, _)| sides).chain(solution.boundary()).collect();
        assert!(boxes.len() == 3 && boxes.iter().any(|sides| sides[0].contains(far)), "{boxes:?}");
    }
}

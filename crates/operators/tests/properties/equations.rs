//! The operators for equalities, on systems with planted solutions.

use maxncsp_interval::{BinaryOp, Interval, IntervalBox, UnaryOp};
use maxncsp_model::{Compiled, Condition, Expr, Fraction, Model, Var};
use maxncsp_operators::{
    Newton, Root, Solutions,
    internal::{LinearRelaxation, Shaving},
};
use num_rational::BigRational;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn ratio(top: i64, bottom: i64) -> BigRational {
    BigRational::new(top.into(), bottom.into())
}

fn number(value: &BigRational) -> Expr {
    Fraction::from(value.clone()).into()
}

fn compiled(size: usize, conditions: impl FnOnce(&[Var]) -> Vec<Condition>) -> (Compiled, Vec<u32>) {
    let mut model = Model::new();
    let axes: Vec<Var> = (0..size).map(|axis| model.var(format!("x{axis}"), -9.0, 9.0).unwrap()).collect();
    conditions(&axes).into_iter().for_each(|condition| model.hard(condition).unwrap());
    let compiled = Compiled::new(&model);
    let all = (0..compiled.len()).collect();
    (compiled, all)
}

/// Every contractor keeps `solutions`, and none takes two of them for one. Returns whether the box shrank.
#[track_caller]
fn keeps(model: &Compiled, all: &[u32], region: &IntervalBox, solutions: &[IntervalBox]) -> [bool; 3] {
    let mut boxes = [0; 3].map(|_| region.clone());
    let found = Newton::new(model).contract(all, &mut boxes[0]);
    assert!(
        found == Solutions::Unknown || (found == Solutions::AtMostOne && solutions.len() == 1),
        "{region:?}"
    );
    assert!(LinearRelaxation::new(model).contract(all, &mut boxes[1]), "{region:?}");
    let function = |seed: usize| {
        Vec::from_iter((0..region.len()).map(|axis| Interval::point(((seed + 3 * axis) % 7) as f64 - 3.0)))
    };
    let functions = Vec::from_iter((0..4).map(function));
    let extremes =
        LinearRelaxation::new(model).extremes(all, region, &functions).expect("there are solutions");
    for (solution, (function, own)) in solutions
        .iter()
        .flat_map(|solution| functions.iter().zip(&extremes).map(move |pair| (solution, pair)))
    {
        let value = function.iter().zip(solution).fold(Interval::ZERO, |sum, (&factor, &x)| sum + factor * x);
        assert!(
            !value.intersect(own.range).is_empty(),
            "{solution:?} gives {value:?}, outside {:?}",
            own.range
        );
    }
    assert!((0..region.len()).all(|axis| Shaving::new(model).shave(all, &mut boxes[2], axis)), "{region:?}");
    boxes.map(|after| {
        assert!(after.is_subset_of(region));
        assert!(
            solutions.iter().all(|solution| solution.is_subset_of(&after)),
            "{solutions:?} left {after:?}"
        );
        after != *region
    })
}

fn widened(sides: &[Interval], rng: &mut ChaCha8Rng) -> IntervalBox {
    let scale = 10f64.powi(rng.random_range(-15..1));
    let mut margin = || scale * f64::from(rng.random_range(0..4));
    sides.iter().map(|side| Interval::new(side.lo() - margin(), side.hi() + margin())).collect()
}

/// Each ball has the planted point exactly on its rim, so a cut that is a hair too deep loses it.
#[test]
fn cuts_of_balls_keep_a_point_on_their_rims_and_find_tight_ranges() {
    let (mut rng, mut tight) = (ChaCha8Rng::seed_from_u64(2), 0);
    for round in 0..200 {
        let size = rng.random_range(2..5);
        let planted = Vec::from_iter((0..size).map(|_| f64::from(rng.random_range(-16..16)) / 8.0));
        let (model, all) = compiled(size, |axes| {
            let mut ball = |_| {
                let mut through = |value: f64, steepest: i32| {
                    let term = |(&axis, &at): (&Var, &f64)| {
                        (axis - at) * f64::from(rng.random_range(-steepest..=steepest))
                    };
                    axes.iter().zip(&planted).map(term).fold(Expr::from(value), |sum, term| sum + term)
                };
                let (x, y, reach) = (through(3.0, 6), through(4.0, 6), through(5.0, 1));
                if round % 2 == 0 { x.hypot(y).le(reach) } else { (x.sqr() + y.sqr()).le(25.0) }
            };
            (0..6 * size).map(&mut ball).collect()
        });
        let region: IntervalBox =
            planted.iter().map(|&x| Interval::new(x - rng.random_range(1.0..3.0), x + 2.0)).collect();
        keeps(&model, &all, &region, &[IntervalBox::from_point(&planted)]);
        let mut after = region.clone();
        assert!(LinearRelaxation::new(&model).contract(&all, &mut after));
        tight += usize::from(after.iter().all(|side| side.width() < 0.05));
    }
    assert!(tight > 150, "{tight}");
}

#[test]
fn contraction_keeps_planted_solutions() {
    let (mut rng, mut shrunk) = (ChaCha8Rng::seed_from_u64(1), [0; 3]);
    for _ in 0..250 {
        let (size, count) = (rng.random_range(1..5), rng.random_range(1..6));
        let first: Vec<_> = (0..size).map(|_| ratio(rng.random_range(-300..300), 70)).collect();
        let apart = 10i64.pow(rng.random_range(0..13));
        let second: Vec<_> = first.iter().map(|x| x + ratio(rng.random_range(1..4), apart)).collect();
        // Each equation is a product of two planes, one through each solution.
        let (model, all) = compiled(size, |axes| {
            let mut plane = |through: &[BigRational]| {
                let terms = axes
                    .iter()
                    .zip(through)
                    .map(|(&x, at)| (x - number(at)) * f64::from(rng.random_range(-3..4)));
                terms.reduce(|sum, term| sum + term).unwrap()
            };
            (0..count).map(|_| (plane(&first) * plane(&second)).equals(0.0)).collect()
        });
        let solutions = [&first, &second].map(|point| {
            point.iter().map(|x| Fraction::from(x.clone()).enclosure()).collect::<IntervalBox>()
        });
        keeps(&model, &all, &widened(&solutions[0].hull(&solutions[1]), &mut rng), &solutions);
        let changes = keeps(&model, &all, &widened(&solutions[0], &mut rng), &solutions[..1]);
        shrunk.iter_mut().zip(changes).for_each(|(count, changed)| *count += u32::from(changed));
    }
    assert!(shrunk.iter().all(|&count| count > 40), "{shrunk:?}");
}

#[test]
fn the_slopes_of_every_operation_keep_its_solutions() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let places = [-2.5, -1.0, -0.4, -0.001, 0.0, 0.002, 0.6, 1.0, 1.7, 3.0];
    let unary = UnaryOp::ALL
        .iter()
        .map(|&op| Box::new(move |a, _| Expr::unary(op, a)) as Box<dyn Fn(Expr, Expr) -> Expr>);
    let binary = BinaryOp::ALL.iter().map(|&op| Box::new(move |a, b| Expr::binary(op, a, b)) as _);
    let cube = Box::new(|a: Expr, _| a.pow(3.0)) as _;
    for function in unary.chain(binary).chain([cube]) {
        for _ in 0..40 {
            let point = [0; 2].map(|_| places[rng.random_range(0..places.len())]);
            let (model, all) = compiled(2, |axes| {
                let value = function(point[0].into(), Expr::from(point[1]) + axes[0] * 0.0);
                vec![
                    function(axes[0].into(), axes[1].into()).equals(value),
                    (axes[0] - axes[1]).equals(Expr::from(point[0]) - point[1]),
                ]
            });
            let solution = IntervalBox::from_point(&point);
            let is_defined = maxncsp_operators::Classifier::new(&model).verdict(&solution, 0);
            if is_defined != maxncsp_interval::Verdict::HoldsNowhere {
                let region = solution.iter().map(|&x| x + Interval::new(-0.02, 0.05)).collect();
                keeps(&model, &all, &region, &[solution]);
            }
        }
    }
}

fn proof(size: usize, start: &[f64], conditions: impl FnOnce(&[Var]) -> Vec<Condition>) -> Option<Root> {
    let (model, all) = compiled(size, conditions);
    Newton::new(&model).prove(&all, start)
}

#[test]
fn a_proved_box_holds_the_root_and_a_near_miss_is_not_proved() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for _ in 0..40 {
        let (centre, square) =
            (ratio(rng.random_range(-30..30), 10), ratio(7 * rng.random_range(1..400), 1001));
        let parabola = |x: Var| x * x - number(&(&centre + &centre)) * x + number(&(&centre * &centre));
        let root =
            proof(2, &[8.0, 0.0], |x| vec![parabola(x[0]).equals(number(&square)), x[1].equals(x[0] / 3.0)]);
        let root = root.expect("a simple root");
        let excess = |x: f64| (BigRational::from_float(x).unwrap() - &centre).pow(2) - &square;
        let side = root.enclosure()[0];
        assert!(excess(side.lo()) * excess(side.hi()) <= ratio(0, 1) && side.width() < 1e-10, "{root:?}");

        let miss = ratio(1, 10i64.pow(rng.random_range(12..19)));
        assert_eq!(proof(1, &[8.0], |x| vec![parabola(x[0]).equals(-number(&miss))]), None);
        let both = |x: &[Var]| {
            [&square, &(&square + &miss)].map(|value| parabola(x[0]).equals(number(value))).to_vec()
        };
        assert_eq!(proof(1, &[8.0], both), None);
        let tangent = proof(1, &[8.0], |x| vec![parabola(x[0]).equals(0.0)]).expect("a simple fraction");
        let exact = tangent
            .exact()
            .map_or_else(|| BigRational::from_float(tangent.point()[0]), |x| Some(x[0].big().into_owned()));
        assert_eq!(exact, Some(centre));
    }
    assert_eq!(proof(1, &[1.0], |x| vec![(x[0].sqr() - 2.0).pow(3.0).equals(0.0)]), None);
}

#[test]
fn linear_equalities_are_solved_in_fractions_even_if_they_repeat() {
    let [tenth, third] = [ratio(1, 10), ratio(1, 3)];
    let lines = |x: &[Var]| {
        vec![
            (x[0] + x[1]).equals(number(&tenth)),
            (x[0] - x[1]).equals(number(&third)),
            (2.0 * x[0]).equals(number(&(&tenth + &third))),
        ]
    };
    assert_eq!(format!("{:?}", proof(2, &[0.0; 2], lines).unwrap().exact().unwrap()), "[13/60, -7/60]");

    let mixed = proof(3, &[1.0; 3], |x| {
        [lines(x), vec![x[2].sqr().equals(x[0]), x[1].le(number(&ratio(-7, 60)))]].concat()
    });
    assert!(mixed.unwrap().enclosure()[2].contains((13.0f64 / 60.0).sqrt()));
    assert_eq!(proof(2, &[0.0; 2], |x| [lines(x), vec![x[1].lt(number(&ratio(-7, 60)))]].concat()), None);
}

#[test]
fn spare_variables_are_fixed_and_inequalities_are_kept() {
    let on_sphere = |x: &[Var]| (x[0].sqr() + x[1].sqr() + x[2].sqr()).equals(7.0);
    let root = proof(3, &[1.0, 0.3, -1.0], |x| vec![on_sphere(x) | x[0].gt(20.0), x[1].ge(2.5)]).unwrap();
    assert_eq!(root.enclosure().iter().filter(|side| side.is_point()).count(), 2);
    assert!(root.enclosure()[1].lo() >= 2.5);
    assert_eq!(proof(1, &[8.0], |x| vec![x[0].sqr().equals(81.00000000000001)]), None);
}

#[test]
fn a_root_on_a_bound_is_fixed_there() {
    let waves = |x: &[Var]| {
        vec![((x[0] + 9.0) * Interval::PI).sin().equals(0.0), (x[1] * Interval::PI).sin().equals(0.0)]
    };
    let root = proof(2, &[-8.9, 1.1], waves).unwrap();
    assert!(root.enclosure()[0] == Interval::point(-9.0) && root.enclosure()[1].contains(1.0), "{root:?}");
}

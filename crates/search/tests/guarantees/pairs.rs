//! The comparison of matches in pairs, on data whose pairs differ by almost all that the tolerance allows.

use maxncsp_interval::{BinaryOp, Interval, UnaryOp};
use maxncsp_model::{Constraint, Expr, Model, Score, internal::Flat};
use maxncsp_search::{Goal, Settings, Solver};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const WITHIN: f64 = 0.25;
const INLIERS: usize = 12;
const ROWS: usize = 70;

type Matrix = [[Expr; 3]; 3];

fn number(x: f64) -> Expr {
    Expr::from(x)
}

fn matrix(entry: impl Fn(usize, usize) -> Expr) -> Matrix {
    std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column)))
}

fn sum(terms: impl Iterator<Item = Expr>) -> Expr {
    terms.reduce(|a, b| a + b).unwrap()
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    matrix(|row, column| sum((0..3).map(|k| a[row][k].clone() * b[k][column].clone())))
}

fn length(parts: impl Iterator<Item = Expr>) -> Expr {
    parts.reduce(|a, b| Expr::binary(BinaryOp::Hypot, a, b)).unwrap()
}

/// A turn about an axis, if `cos` and `sin` are of one angle.
fn about(axis: usize, cos: Expr, sin: Expr) -> Matrix {
    matrix(|row, column| match ((row + 3 - axis) % 3, (column + 3 - axis) % 3) {
        (0, 0) => number(1.0),
        (0, _) | (_, 0) => number(0.0),
        (1, 2) => -sin.clone(),
        (2, 1) => sin.clone(),
        _ => cos.clone(),
    })
}

/// A rotation if the quaternion has the length 1.
fn of_quaternion(w: Expr, v: [Expr; 3]) -> Matrix {
    matrix(|row, column| {
        let (next, last) = (v[(row + 1) % 3].clone(), v[(row + 2) % 3].clone());
        match (column + 3 - row) % 3 {
            0 => number(1.0) - number(2.0) * (next.clone() * next + last.clone() * last),
            1 => number(2.0) * (v[row].clone() * next - last * w.clone()),
            _ => number(2.0) * (v[row].clone() * last + next * w.clone()),
        }
    })
}

/// Matrices in the first three variables, and whether each is a rotation.
fn spellings() -> Vec<(Matrix, bool)> {
    let v = [0, 1, 2].map(Expr::variable);
    let [cos, sin] = [UnaryOp::Cos, UnaryOp::Sin].map(|op| v.clone().map(|angle| Expr::unary(op, angle)));
    let turn = |axis: usize| about(axis, cos[axis].clone(), sin[axis].clone());
    let scaled = |factor: Expr| v.clone().map(|x| x * factor.clone());
    let (angle, whole) = (length(v.clone().into_iter()), length(v.clone().into_iter().chain([number(1.0)])));
    let of_half = |op| Expr::unary(op, angle.clone() / number(2.0));
    let squares = sum(v.clone().into_iter().map(|x| x.clone() * x));
    let rest = |of: f64| Expr::unary(UnaryOp::Sqrt, number(of) - squares.clone());
    vec![
        (turn(2), true),
        (product(&turn(2), &product(&turn(1), &turn(0))), true),
        (of_quaternion(of_half(UnaryOp::Cos), scaled(of_half(UnaryOp::Sinc) / number(2.0))), true),
        (of_quaternion(number(1.0) / whole.clone(), v.clone().map(|x| x / whole.clone())), true),
        (of_quaternion(rest(1.0), v.clone()), true),
        (about(2, cos[0].clone(), sin[1].clone()), false),
        (about(2, v[0].clone(), v[1].clone()), false),
        (matrix(|row, column| turn(2)[row][column].clone() * number(1.0625)), false),
        (about(2, cos[0].clone(), sin[0].clone()).map(|row| [0, 0, 2].map(|at| row[at].clone())), false),
        (
            matrix(
                |row, column| {
                    if (row, column) == (0, 1) { sin[2].clone() } else { turn(2)[row][column].clone() }
                },
            ),
            false,
        ),
        (of_quaternion(of_half(UnaryOp::Cos), scaled(of_half(UnaryOp::Sinc))), false),
        (of_quaternion(number(1.0), scaled(number(1.0) / whole)), false),
        (of_quaternion(rest(2.0), v.clone()), false),
    ]
}

/// A model round `truth`, and the score that this point has.
fn planted(linear: &Matrix, truth: &[f64], far: f64, rng: &mut ChaCha8Rng) -> (Model, u32) {
    let (flat, mut values) = (Flat::new(linear.iter().flatten()), Vec::new());
    flat.evaluate(&Vec::from_iter(truth.iter().map(|&x| Interval::point(x))), 0, &mut values);
    let apply = |point: [f64; 3]| -> [f64; 3] {
        std::array::from_fn(|row| {
            (0..3).map(|k| values[flat.roots()[3 * row + k]].value.mid() * point[k]).sum()
        })
    };
    let mut random = || [(); 3].map(|()| rng.random_range(-10.0..10.0));
    let points = Vec::from_iter((0..ROWS).map(|_| random()));
    let partners = Vec::from_iter((0..ROWS).map(|row| {
        // Each of two rows is pushed straight away from the other, or straight toward it.
        let (own, other) = (apply(points[row]), apply(points[row ^ 1]));
        let apart = (0..3).map(|k| (own[k] - other[k]).powi(2)).sum::<f64>().sqrt();
        let push = if row % 4 < 2 { 0.9999 } else { -0.9999 } * WITHIN / apart;
        let near = std::array::from_fn(|k| own[k] + truth[3 + k] + push * (own[k] - other[k]));
        if row < INLIERS { near } else { random() }
    }));
    let column = |rows: &[[f64; 3]], k: usize, far: f64| Expr::column(rows.iter().map(|row| row[k] + far));
    let residuals = (0..3).map(|row| {
        let turned = sum((0..3).map(|k| linear[row][k].clone() * column(&points, k, 0.0)));
        turned + Expr::variable(3 + row) + number(far) - column(&partners, row, far)
    });
    let mut model = Model::new();
    for (axis, x) in truth.iter().enumerate() {
        let reach = if axis < 3 { 0.05 } else { 20.0 };
        model.var(format!("v{axis}"), x - reach, x + reach).unwrap();
    }
    let weights = Vec::from_iter((0..ROWS).map(|_| rng.random_range(9..=10_u32)));
    let rows = Constraint::soft(length(residuals).le(WITHIN));
    model.add(rows.with_weights(weights.iter().map(|&weight| Score::from(weight)))).unwrap();
    (model, weights[..INLIERS].iter().sum())
}

#[test]
fn pairs_apply_to_rotations_alone_and_lose_no_point() {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    for (index, (linear, is_rotation)) in spellings().into_iter().enumerate() {
        for far in [0.0, 5e6] {
            let truth = [(); 6].map(|()| rng.random_range(-0.5..0.5));
            let (model, score) = planted(&linear, &truth, far, rng);
            let settings = Settings::default().with_goal(Goal::AtLeast(score.into())).with_box_budget(20);
            let (solution, _) = Solver::new(&model, &settings.with_threads(1)).solve_within(100_000).unwrap();

            let holds_truth = |sides: &[Interval]| sides.iter().zip(truth).all(|(side, x)| side.contains(x));
            let mut boxes = solution.inner().map(|(sides, _)| sides).chain(solution.boundary());
            assert!(boxes.any(holds_truth), "spelling {index} at {far} loses its point");
            let successes =
                solution.techniques().find(|(name, _)| *name == "pairs").map(|(_, of)| of.successes);
            assert_eq!(successes.map(|count| count > 0), is_rotation.then_some(true), "spelling {index}");
        }
    }
}

//! Random fits as people write them: far from the origin, with wide bounds, squared or with a division.

use maxncsp_interval::{
    BinaryOp::{Add, Div, Hypot, Mul, Sub},
    IntervalBox, Relation, UnaryOp, Verdict,
};
use maxncsp_model::{Compiled, Score};
use maxncsp_operators::Classifier;
use maxncsp_search::{Goal, Settings, Status, solve};
use proptest::{prelude::*, strategy::ValueTree};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{
    problem::{Claim, Hundredths, Problem, ROWS, Statement, Term, binary},
    structured::Case,
};

#[derive(Clone, Copy, Debug)]
enum Shape {
    Plane,
    Similarity,
    Rigid,
    /// The same with mostly outliers, and points that are floats, so that each use of one is the same real.
    Registration,
    /// `(a x + b) / (c x + 1)`
    Projective,
    /// A circle through a short arc, whose centre and radius trade off.
    Arc,
    Decay,
    /// A plane in space with a unit normal, and a term in a fourth column.
    Hesse,
}

const SHAPES: [Shape; 7] = [
    Shape::Plane,
    Shape::Similarity,
    Shape::Rigid,
    Shape::Projective,
    Shape::Arc,
    Shape::Decay,
    Shape::Hesse,
];

/// Ways to write one fit. None changes its optimum.
#[derive(Clone, Copy, Debug, Default)]
struct Frame {
    shift: Hundredths,
    is_wide: bool,
    is_squared: bool,
}

fn unary(op: UnaryOp, a: Term) -> Term {
    Term::Unary(op, Box::new(a))
}

/// A row of data: where it was measured, and what. One in four is an outlier.
fn row(shape: Shape, rng: &mut ChaCha8Rng) -> [Hundredths; 4] {
    let [x, y] = [(); 2].map(|()| f64::from(rng.random_range(0..400)) / 100.0);
    let is_cluttered = matches!(shape, Shape::Registration);
    let [x, y] = [x, y].map(|x| if is_cluttered { (4.0 * x).floor() / 4.0 } else { x });
    let exact = match shape {
        Shape::Plane => [x, y, 0.5 * x - 0.25 * y + 1.0, 0.0],
        Shape::Similarity | Shape::Rigid | Shape::Registration => {
            [x, y, 0.8 * x - 0.6 * y + 1.0, 0.6 * x + 0.8 * y]
        }
        Shape::Projective => [x, y, (2.0 * x + 1.0) / (0.25 * x + 1.0), 0.0],
        Shape::Arc => [x, y, (64.0 - x * x).sqrt(), 0.0],
        Shape::Hesse => [x, y, 0.5 * x - 0.25 * y + 1.0, x * y],
        Shape::Decay => [x, y, 9.0 * (-0.8 * x).exp() + 1.0, 0.0],
    };
    let reach = if rng.random_bool(if is_cluttered { 0.75 } else { 0.25 }) { 150 } else { 9 };
    let mut cells = exact.map(|cell| (100.0 * cell).round() as Hundredths);
    cells[2..].iter_mut().for_each(|cell| *cell += rng.random_range(-reach..=reach));
    cells
}

fn fit(shape: Shape, tables: usize, seed: u64, Frame { shift, is_wide, is_squared }: Frame) -> Problem {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let statement = |_| {
        let rows = [(); ROWS].map(|()| row(shape, rng));
        let shift = if matches!(shape, Shape::Plane | Shape::Similarity | Shape::Rigid) { shift } else { 0 };
        let [x, y, u, v] = [shift, shift, 0, 0]
            .into_iter()
            .zip(0..)
            .map(|(shift, cell)| Term::Column(rows.map(|row| row[cell] + shift)))
            .collect::<Vec<_>>()
            .try_into()
            .unwrap();
        let [a, b, c, d] = [0, 1, 2, 3].map(Term::Var);
        let mix = |op, p: &Term, q: &Term, offset: &Term| {
            binary(
                Add,
                binary(op, binary(Mul, p.clone(), x.clone()), binary(Mul, q.clone(), y.clone())),
                offset.clone(),
            )
        };
        let moved = |cos: &Term, sin: &Term, tx, ty| {
            vec![
                binary(Sub, mix(Sub, cos, sin, tx), u.clone()),
                binary(Sub, mix(Add, sin, cos, ty), v.clone()),
            ]
        };
        let line = |slope: &Term, offset| binary(Add, binary(Mul, slope.clone(), x.clone()), offset);
        let residual = match shape {
            Shape::Plane => vec![binary(Sub, mix(Add, &a, &b, &c), u)],
            Shape::Similarity => moved(&a, &b, &c, &d),
            Shape::Rigid | Shape::Registration => {
                moved(&unary(UnaryOp::Cos, a.clone()), &unary(UnaryOp::Sin, a), &b, &c)
            }
            Shape::Projective => vec![binary(Sub, binary(Div, line(&a, b), line(&c, Term::Number(100))), u)],
            Shape::Arc => vec![binary(Sub, binary(Hypot, binary(Sub, x, a), binary(Sub, u, b)), c)],
            Shape::Hesse => {
                let [cos, sin] =
                    [UnaryOp::Cos, UnaryOp::Sin].map(|op| move |angle: &Term| unary(op, angle.clone()));
                let level = mix(Add, &binary(Mul, cos(&a), cos(&b)), &binary(Mul, sin(&a), cos(&b)), &c);
                vec![binary(Add, level, binary(Add, binary(Mul, sin(&b), u), binary(Mul, d, v)))]
            }
            Shape::Decay => {
                vec![binary(Sub, binary(Add, binary(Mul, a, unary(UnaryOp::Exp, binary(Mul, b, x))), c), u)]
            }
        };
        let parts = residual.into_iter();
        let (size, most) = match is_squared {
            true => (parts.map(|part| unary(UnaryOp::Sqr, part)).reduce(|a, b| binary(Add, a, b)), 1),
            false => (parts.reduce(|a, b| binary(Hypot, a, b)).map(|length| unary(UnaryOp::Abs, length)), 10),
        };
        // The tolerance is a little off the grid of the data, so that no optimum rests on regions that touch.
        let most = binary(Mul, Term::Number(most), Term::Number(if is_squared { 121 } else { 110 }));
        let most = binary(Mul, most, if is_squared { unary(UnaryOp::Sqr, off_grid()) } else { off_grid() });
        Statement {
            claim: Claim::Compare(size.unwrap(), Relation::Le, most),
            rows: ROWS,
            weights: Some([100; ROWS]),
        }
    };
    let (small, large) =
        (if is_wide { 100_000 } else { 3000 }, 3000 + 3 * shift + if is_wide { 10_000_000 } else { 0 });
    let reaches = match shape {
        Shape::Similarity => vec![small, small, large, large],
        Shape::Rigid | Shape::Registration => vec![315, large, large],
        Shape::Arc => vec![3000; 3],
        Shape::Hesse => vec![158, 158, 1000, 100],
        _ => vec![small, small, large],
    };
    Problem {
        domain: reaches.into_iter().map(|reach| [Some(-reach), Some(reach)]).collect(),
        statements: (0..tables).map(statement).collect(),
    }
}

fn off_grid() -> Term {
    binary(Div, Term::Pi, Term::Number(314))
}

fn frame() -> impl Strategy<Value = Frame> {
    (proptest::sample::select(&[0, 5000, 50_000_000]), any::<bool>(), any::<bool>())
        .prop_map(|(shift, is_wide, is_squared)| Frame { shift, is_wide, is_squared })
}

/// The shapes in turn.
pub fn fits() -> impl Strategy<Value = Case> {
    let turn = std::cell::Cell::new(0);
    (any::<u64>(), frame()).prop_map(move |(seed, frame)| {
        let shape = SHAPES[turn.replace(turn.get() + 1) % SHAPES.len()];
        let frame = Frame { is_wide: frame.is_wide || matches!(shape, Shape::Decay), ..frame };
        let problem = fit(shape, if matches!(shape, Shape::Arc) { 30 } else { 8 }, seed, frame);
        Case { guides: vec![problem.clone()], problem }
    })
}

pub fn registrations() -> impl Strategy<Value = Case> {
    (any::<u64>(), any::<bool>()).prop_map(|(seed, is_squared)| {
        let problem = fit(Shape::Registration, 8, seed, Frame { is_squared, ..Frame::default() });
        Case { guides: vec![problem.clone()], problem }
    })
}

/// Proofs too long for the small limits of the random settings: of unbounded fits with many rows near their tolerance,
/// and of a limit that is reached only at infinity.
pub fn long_proofs() -> impl Iterator<Item = Case> {
    let claim = Claim::Compare(
        unary(UnaryOp::Atan, Term::Var(0)),
        Relation::Ge,
        binary(Div, Term::Pi, Term::Number(200)),
    );
    let limit = Problem {
        domain: vec![[None; 2]],
        statements: vec![Statement { claim, rows: 1, weights: Some([100; ROWS]) }],
    };
    let unbounded =
        |seed| Problem { domain: vec![[None; 2]; 4], ..fit(Shape::Similarity, 40, seed, Frame::default()) };
    (0..2).map(unbounded).chain([limit]).map(|problem| Case { guides: Vec::new(), problem })
}

#[test]
fn the_optimum_does_not_depend_on_the_frame() {
    let optimum = |problem: Problem| -> Option<Score> {
        let solution = solve(&problem.model(), &Settings::default().with_goal(Goal::OptimumOnly)).unwrap();
        assert!(solution.status() == Status::Optimal && solution.stats().nodes < 400_000, "{solution:?}");
        solution.lower()
    };
    for (seed, shape) in (0..).zip(SHAPES).filter(|(_, shape)| !matches!(shape, Shape::Arc | Shape::Hesse)) {
        let plain = optimum(fit(shape, 6, seed, Frame::default()));
        for (shift, is_wide, is_squared) in
            [(50_000_000, false, false), (0, true, false), (300_000, true, true)]
        {
            assert_eq!(
                optimum(fit(shape, 6, seed, Frame { shift, is_wide, is_squared })),
                plain,
                "{shape:?} {shift}"
            );
        }
    }
}

/// Intervals at a point are tested against exact arithmetic elsewhere. A chart of a fit is the same model, so
/// it must also refute what the model refutes.
#[test]
fn a_chart_keeps_every_point_and_its_constraints() {
    let (rng, mut runner) =
        (&mut ChaCha8Rng::seed_from_u64(5), proptest::test_runner::TestRunner::deterministic());
    let (mut kept, mut refuted) = (0, 0);
    for round in 0..900 {
        let is_fit = round % 3 == 0;
        let problem = match is_fit {
            true => fit(
                SHAPES[round / 3 % SHAPES.len()],
                2,
                round as u64,
                frame().new_tree(&mut runner).unwrap().current(),
            ),
            false => crate::problem::problem().new_tree(&mut runner).unwrap().current(),
        };
        let model = &Compiled::new(&problem.model());
        let (mut region, axes) = (model.domain().clone(), model.domain().len());
        let shear = (0..axes)
            .map(|axis| {
                (axis, Vec::from_iter((axis + 1..axes).map(|later| (later, rng.random_range(-3.0..3.0)))))
            })
            .collect();
        let (axis, sign) = (rng.random_range(0..axes), if rng.random() { 1.0 } else { -1.0 });
        let half = region[axis]
            .intersect(maxncsp_interval::Interval::new(0f64.min(sign * 9.0), 0f64.max(sign * 9.0)));
        let chart = match rng.random_range(0..3) {
            0 => model.centred(0.0).unwrap(),
            1 if half.contains(0.0) && !half.is_point() => {
                region[axis] = half;
                model.logarithmic(&region, axis)
            }
            _ => model.sheared(&region, &shear),
        };
        let (mut old, mut new, added) =
            (Classifier::new(model), Classifier::new(&chart.model), chart.model.len() - model.len());
        for _ in 0..20 {
            let near = |axis: usize| -> f64 {
                [[0.8, 0.6, 1.0, 0.0], [2.0, 1.0, 0.25, 0.0], [9.0, -0.8, 1.0, 0.0]][round / 21 % 3][axis]
            };
            let spread: f64 = if is_fit { 0.05 } else { 3.0 };
            let point = Vec::from_iter((0..axes).map(|axis| {
                (near(axis) + rng.random_range(-spread..spread)).clamp(region[axis].lo(), region[axis].hi())
            }));
            let (own, image) =
                (IntervalBox::from_point(&point), chart.image(&IntervalBox::from_point(&point)));
            if point[axis] == 0.0 {
                continue;
            }
            let image = image.intersect(chart.model.domain());
            assert!(!image.is_empty() && chart.original(&image).contains_point(&point), "round {round}");
            assert!((0..added).all(|id| new.verdict(&image, id) != Verdict::HoldsNowhere), "round {round}");
            for id in 0..model.len() {
                match (old.verdict(&own, id), new.verdict(&image, id + added)) {
                    (Verdict::HoldsEverywhere, verdict) => {
                        assert_ne!(verdict, Verdict::HoldsNowhere, "round {round}: {problem:?}");
                        kept += usize::from(is_fit);
                    }
                    (Verdict::HoldsNowhere, verdict) if is_fit => {
                        assert_ne!(verdict, Verdict::HoldsEverywhere, "round {round}: {problem:?}");
                        refuted += 1;
                    }
                    _ => {}
                }
            }
        }
    }
    assert!(kept > 500 && refuted > 500, "{kept} {refuted}");
}

#[test]
fn a_lifted_model_decides_each_row_as_the_model_does() {
    let (rng, mut decided) = (&mut ChaCha8Rng::seed_from_u64(7), [0, 0]);
    for seed in 0..40 {
        let model = &Compiled::new(&fit(Shape::Hesse, 1 + seed as usize % 3, seed, Frame::default()).model());
        let lifted = model.lifted().expect("the rows are linear in the normal");
        let (mut old, mut new) = (Classifier::new(model), Classifier::new(&lifted.model));
        for _ in 0..20 {
            let point = IntervalBox::from_point(
                &[-0.46, -1.06, 0.87, 0.0].map(|x| x + rng.random_range(-0.03..0.03)),
            );
            let image = lifted.image(&point).unwrap();
            assert_ne!(new.verdict(&image, 0), Verdict::HoldsNowhere, "seed {seed}");
            for id in 0..model.len() {
                let verdict = old.verdict(&point, id);
                assert_eq!(new.verdict(&image, id + 1), verdict, "seed {seed}");
                decided[usize::from(verdict == Verdict::HoldsEverywhere)] += usize::from(!model.is_hard(id));
            }
        }
    }
    assert!(decided.iter().all(|&count| count > 500), "{decided:?}");
    assert!(Compiled::new(&fit(Shape::Rigid, 2, 0, Frame::default()).model()).lifted().is_none());
}

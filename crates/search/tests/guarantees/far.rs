//! Fits whose bounds are huge or absent.

use maxncsp_interval::{Interval, IntervalBox, Verdict};
use maxncsp_model::{Compiled, Condition, Expr, Model, Score};
use maxncsp_operators::Classifier;
use maxncsp_search::{Goal, Settings, Solution, Status, solve};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

type Row = [f64; 4];

/// A shape's condition on its variables and columns, a row on it, and the parameters of the one to find.
#[derive(Clone, Copy)]
struct Shape {
    condition: fn(&[Expr], [Expr; 4]) -> Condition,
    row: fn(&[f64], f64, f64) -> Row,
    truth: &'static [f64],
}

const PLANE: Shape = Shape {
    condition: |p, [x, y, z, _]| (&p[0] * x + &p[1] * y + &p[2] - z).abs().le(0.02),
    row: |p, x, y| [x, y, p[0] * x + p[1] * y + p[2], 0.0],
    truth: &[0.5, -0.25, 1.0],
};
const CIRCLE: Shape = Shape {
    condition: |p, [x, y, ..]| ((x - &p[0]).hypot(y - &p[1]) - &p[2]).abs().le(0.02),
    row: |p, x, _| [x, p[1] - (p[2] * p[2] - (x - p[0]).powi(2)).sqrt(), 0.0, 0.0],
    truth: &[0.5, 1.0, 3.0],
};
const CHAINED_CIRCLE: Shape = Shape {
    condition: |p, [x, y, ..]| {
        let distance = (x - &p[0]).hypot(y - &p[1]);
        (&p[2] - 0.02).le(&distance) & distance.le(&p[2] + 0.02)
    },
    ..CIRCLE
};
const SQUARED_CIRCLE: Shape = Shape {
    condition: |p, [x, y, ..]| ((x - &p[0]).sqr() + (y - &p[1]).sqr() - p[2].sqr()).abs().le(0.1),
    ..CIRCLE
};
/// Times of arrival, from a clock that is off.
const ARRIVALS: Shape = Shape {
    condition: |p, [x, y, time, _]| {
        (((x - &p[0]).sqr() + (y - &p[1]).sqr()).sqrt() / 0.5 + &p[2] - time).sqr().le(4e-4)
    },
    row: |p, x, y| [x, y, (x - p[0]).hypot(y - p[1]) / 0.5 + p[2], 0.0],
    truth: &[0.5, 1.0, -3.0],
};
const HOMOGRAPHY: Shape = Shape {
    condition: |p, [x, y, u, v]| {
        let line = |p: &[Expr]| &p[0] * &x + &p[1] * &y;
        let mapped = |first: usize| (line(&p[first..]) + &p[first + 2]) / (line(&p[6..]) + 1.0);
        (mapped(0) - u).hypot(mapped(3) - v).le(0.02)
    },
    row: |p, x, y| {
        let mapped =
            |first: usize| (p[first] * x + p[first + 1] * y + p[first + 2]) / (p[6] * x + p[7] * y + 1.0);
        [x, y, mapped(0), mapped(3)]
    },
    truth: &[1.1, 0.2, 0.5, -0.1, 0.9, 1.0, 0.05, -0.03],
};

impl Shape {
    /// So many rows on each of these instances, and so many at random.
    fn rows(self, planted: &[(&[f64], usize)], outliers: usize, seed: u64) -> Vec<Row> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut draw = || rng.random_range(-2.0..2.0);
        let instances =
            planted.iter().flat_map(|&(parameters, count)| std::iter::repeat_n(parameters, count));
        let mut rows = Vec::from_iter(instances.map(|parameters| (self.row)(parameters, draw(), draw())));
        rows.extend((0..outliers).map(|_| [(); 4].map(|()| draw())));
        rows
    }

    fn model(self, rows: &[Row], reach: f64) -> Model {
        model(&vec![(-reach, reach); self.truth.len()], rows, self.condition)
    }
}

fn model(domain: &[(f64, f64)], rows: &[Row], condition: fn(&[Expr], [Expr; 4]) -> Condition) -> Model {
    let mut model = Model::new();
    let variable = |(axis, &(low, high))| Expr::from(model.var(format!("p{axis}"), low, high).unwrap());
    let variables = Vec::from_iter(domain.iter().enumerate().map(variable));
    let columns = std::array::from_fn(|cell| Expr::column(rows.iter().map(|row| row[cell])));
    model.soft(condition(&variables, columns)).unwrap();
    model
}

fn optimum_only(model: &Model) -> Solution {
    solve(model, &Settings::default().with_goal(Goal::OptimumOnly)).unwrap()
}

#[test]
fn huge_or_absent_bounds_cost_little() {
    for (seed, (shape, outliers)) in
        (0..).zip([(CIRCLE, 40), (ARRIVALS, 20), (HOMOGRAPHY, 8), (CHAINED_CIRCLE, 20), (SQUARED_CIRCLE, 20)])
    {
        let rows = shape.rows(&[(shape.truth, 30)], outliers, seed);
        let plain = optimum_only(&shape.model(&rows, 5.0));
        for reach in [5000.0, f64::INFINITY] {
            let wide = optimum_only(&shape.model(&rows, reach));
            assert_eq!((wide.status(), wide.lower()), (Status::Optimal, plain.lower()), "{seed} {reach}");
            assert!(
                wide.stats().nodes < 3 * plain.stats().nodes + 30_000,
                "{seed} {reach}: {:?}",
                wide.stats()
            );
        }
    }
}

/// As it is where each use reads the column from an array, or moves it to the image's centre.
#[test]
fn a_denominator_that_is_written_twice_is_cleared() {
    let rows = HOMOGRAPHY.rows(&[(HOMOGRAPHY.truth, 12)], 0, 0);
    let (mut model, column) =
        (Model::new(), |cell: usize| (Expr::column(rows.iter().map(|row| row[cell])) - 0.5) / 3.0);
    let p = Vec::from_iter((0..4).map(|axis| Expr::from(model.var(format!("p{axis}"), -9.0, 9.0).unwrap())));
    let residual = |axis: usize| {
        &p[axis] * column(axis) / (&p[2] * column(0) + &p[3] * column(1) + 1.0) - column(2 + axis)
    };
    model.soft(residual(0).hypot(residual(1)).le(0.02)).unwrap();
    assert!(Compiled::new(&model).centred(0.0).unwrap().model.has_linear_residuals(&|_| true));
}

#[test]
fn the_ranges_of_a_homography_are_tight() {
    let (mut rows, mut rng) =
        (HOMOGRAPHY.rows(&[(HOMOGRAPHY.truth, 25)], 5, 3), ChaCha8Rng::seed_from_u64(0));
    rows.iter_mut().flat_map(|row| &mut row[2..]).for_each(|cell| *cell += rng.random_range(-0.012..0.012));
    let solution = solve(&HOMOGRAPHY.model(&rows, 5.0), &Settings::default().with_box_budget(5000)).unwrap();
    for (axis, &truth) in HOMOGRAPHY.truth.iter().enumerate() {
        let inner = solution.inner().fold(Interval::EMPTY, |hull, (sides, _)| hull.hull(sides[axis]));
        let outer = solution.boundary().fold(inner, |hull, sides| hull.hull(sides[axis]));
        assert!(
            outer.contains(truth) && outer.width() <= 1.25 * inner.width(),
            "{axis}: {inner:?} {outer:?}"
        );
    }
}

/// Whichever circle is found first, the other is far from it. With no bounds, only the search of far places can close
/// the bracket.
#[test]
fn a_far_fit_that_is_as_good_is_not_lost() {
    let near = [0.0, 0.0, 3.0];
    for (seed, far) in (0..).zip([[0.0, 20.0, 3.5], [0.5, -12.0, 4.0], [1.0, 9.0, 3.0]]) {
        let rows = CIRCLE.rows(&[(&near, 12), (&far, 12)], 0, seed);
        let settings = Settings::default().with_box_budget(300).with_seed(seed);
        let solution = solve(&CIRCLE.model(&rows, f64::INFINITY), &settings).unwrap();
        assert_eq!(
            (solution.status(), solution.lower()),
            (Status::Optimal, Some(Score::from(12u32))),
            "{seed}"
        );
        for point in [near, far] {
            let mut boxes = solution.inner().map(|(sides, _)| sides).chain(solution.boundary());
            assert!(boxes.any(|sides| IntervalBox::from(sides).contains_point(&point)), "{seed}: {point:?}");
        }
    }
}

/// The oracle is the model's own verdict at a point, which is tested against exact arithmetic elsewhere.
#[test]
fn squared_distances_keep_each_row_that_holds_and_refute_most_others() {
    let (mut rng, mut kept, mut refuted) = (ChaCha8Rng::seed_from_u64(1), 0, 0);
    for seed in 0..400 {
        let shape = [CIRCLE, ARRIVALS, CIRCLE, SQUARED_CIRCLE][seed as usize % 4];
        // A radius within the tolerance of 0 is where the signs need care.
        let (size, is_tiny) = (10f64.powf(rng.random_range(-1.5..3.0)), seed % 4 == 0);
        let truth = if is_tiny { [0.0, 0.0, rng.random_range(-0.02..0.02)] } else { [0.5, size, size + 3.0] };
        let mut rows = shape.rows(&[(&truth, 12)], 0, seed);
        for row in &mut rows {
            let noise = rng.random_range(-0.03..0.03);
            *row =
                if is_tiny { [noise, 0.0, 0.0, 0.0] } else { [row[0], row[1] + noise, row[2] + noise, 0.0] };
        }
        let model = Compiled::new(&shape.model(&rows, f64::INFINITY));
        let squared = model.with_squared_distances().expect("the radius is a variable");
        let point = IntervalBox::from_point(&truth);
        let image = squared.image(&point).unwrap();
        let (mut old, mut new) = (Classifier::new(&model), Classifier::new(&squared.model));
        assert!(
            image.is_subset_of(squared.model.domain()) && new.verdict(&image, 0) != Verdict::HoldsNowhere
        );
        for id in 0..model.len() {
            let (holds, fails) = (
                old.verdict(&point, id) == Verdict::HoldsEverywhere,
                new.verdict(&image, id + 1) == Verdict::HoldsNowhere,
            );
            assert!(!(holds && fails), "seed {seed}, row {id}");
            (kept, refuted) = (kept + usize::from(holds), refuted + usize::from(fails));
        }
    }
    assert!(kept > 2000 && refuted > 1000, "{kept} {refuted}");
}

#[test]
fn a_chart_joins_a_chain_and_keeps_each_verdict() {
    const RING: Shape = Shape {
        condition: |p, [x, y, ..]| {
            let square = (x - &p[0]).sqr() + (y - &p[1]).sqr();
            square.ge((&p[2] - 0.02).sqr()) & (&p[2] + 0.02).sqr().gt(square)
        },
        ..CIRCLE
    };
    let (mut rng, mut seen) = (ChaCha8Rng::seed_from_u64(4), [0; 2]);
    for (seed, shape) in (0..40).zip([CHAINED_CIRCLE, RING].into_iter().cycle()) {
        let model = Compiled::new(&shape.model(&shape.rows(&[(shape.truth, 20)], 0, seed), 9.0));
        let chart = model.centred(0.0).unwrap();
        assert_eq!(chart.model.tapes().last().unwrap().bands().len(), 1);
        let point = IntervalBox::from_point(&Vec::from_iter(
            shape.truth.iter().map(|x| x + rng.random_range(-0.03..0.03)),
        ));
        let (mut old, mut new) = (Classifier::new(&model), Classifier::new(&chart.model));
        for id in 0..model.len() {
            let verdict = old.verdict(&point, id);
            assert_eq!(
                new.verdict(&chart.image(&point), id + chart.model.len() - model.len()),
                verdict,
                "{seed}"
            );
            seen[usize::from(verdict == Verdict::HoldsEverywhere)] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 200), "{seen:?}");
}

#[test]
fn a_fit_under_a_hard_equality_is_found_early() {
    let rows = PLANE.rows(&[(PLANE.truth, 40)], 40, 1);
    let mut model = model(&[(-1.0, 1.0), (-1.0, 1.0), (0.0, 1.0), (-9.0, 9.0)], &rows, |p, [x, y, z, _]| {
        (&p[0] * x + &p[1] * y + &p[2] * z + &p[3]).abs().le(0.001)
    });
    let squares = (0..3).map(|axis| Expr::variable(axis).sqr());
    model
        .hard(Condition::compare(
            squares.reduce(|a, b| a + b).unwrap(),
            maxncsp_interval::Relation::Eq,
            Expr::from(1.0),
        ))
        .unwrap();
    let (_, kept) = maxncsp_search::internal::guess(&model, 3).expect("a point is proved");
    assert!(kept.len() >= 40, "{}", kept.len());
}

fn curve(count: u32, y: fn(f64) -> f64) -> Vec<Row> {
    let row = |index: u32| {
        [f64::from(index), y(f64::from(index)) + if index.is_multiple_of(5) { 20.0 } else { 0.0 }, 0.0, 0.0]
    };
    (1..=count).map(row).collect()
}

#[test]
fn a_power_law_is_proved_where_its_power_overflows() {
    let rows = curve(15, |x| 3.0 * x.powf(0.7));
    let solution = optimum_only(&model(&[(0.0, 1e5), (-3000.0, 3000.0)], &rows, |p, [x, y, ..]| {
        (&p[0] * x.pow(&p[1]) - y).abs().le(0.3)
    }));
    assert_eq!((solution.status(), solution.lower()), (Status::Optimal, Some(Score::from(12u32))));
}

#[test]
fn an_unbounded_time_constant_is_proved_on_its_own_side_of_the_pole() {
    let rows = curve(10, |t| 20.0 + 70.0 * (-t / 5.0).exp());
    let cooling = model(&[(f64::NEG_INFINITY, f64::INFINITY); 3], &rows, |p, [t, y, ..]| {
        (&p[0] + (&p[1] - &p[0]) * (-t / &p[2]).exp() - y).abs().le(0.3)
    });
    let solution = optimum_only(&cooling);
    let (sides, upper) = solution.within().expect("a finite box is proved");
    assert!(upper == Score::from(8u32) && Interval::new(1.0, 50.0).is_subset_of(sides[2]), "{sides:?}");
}

#[test]
fn zero_to_the_power_zero_ends_in_a_gap_and_passes_for_no_near_solution() {
    let rows = curve(10, |dose| 5.0 + 90.0 / (1.0 + (4.0 / dose).powi(2)));
    let hill =
        model(&[(-100.0, 100.0), (0.0, 200.0), (0.0, 100.0), (0.0, 5.0)], &rows, |p, [dose, y, ..]| {
            (&p[0] + (&p[1] - &p[0]) / ((&p[2] / dose).pow(&p[3]) + 1.0) - y).abs().le(1.0)
        });
    let solution = optimum_only(&hill);
    assert_eq!((solution.status(), solution.lower()), (Status::Gap, Some(Score::from(8u32))));
    assert!(solution.near().is_none());
}

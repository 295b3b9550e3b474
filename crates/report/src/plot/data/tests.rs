//! The charts' geometry, against shapes that are known in closed form. The answers are written by hand.

use maxncsp_interval::Interval;
use maxncsp_model::{Condition, Expr, Model, Score, Var};
use maxncsp_search::{Solution, Status, Witness, internal::SolutionParts};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Charts, chart::Chart};
use crate::plot::{Plot, scene::Point, view::Span};

/// One soft statement, of which the first `kept` rows hold at `best`.
struct Fit {
    model: Model,
    parts: SolutionParts,
}

impl Fit {
    fn new<const N: usize>(
        best: [f64; N],
        kept: usize,
        condition: impl FnOnce([Var; N]) -> Condition,
    ) -> Self {
        let mut model = Model::new();
        let variables = std::array::from_fn(|axis| model.var(format!("p{axis}"), -1e7, 1e7).unwrap());
        model.soft(condition(variables)).unwrap();
        let (mut parts, score) = (SolutionParts::default(), Some(Score::from(kept as u32)));
        (parts.status, parts.dimension, parts.subsets) = (Status::Optimal, N, vec![(0..kept).collect()]);
        (parts.lower, parts.upper, parts.level) = (score, score, score);
        parts.witness = Some(Witness::new(best.to_vec(), 0));
        Self { model, parts }
    }

    fn with_box(mut self, sides: &[[f64; 2]], is_inner: bool) -> Self {
        let list = if is_inner { &mut self.parts.inner_sides } else { &mut self.parts.boundary_sides };
        list.extend(sides.iter().map(|&[low, high]| Interval::new(low, high)));
        self.parts.inner_subsets.extend(is_inner.then_some(0));
        self
    }

    fn plot<T>(self, look: impl FnOnce(Plot) -> T) -> T {
        look(Plot::new(&self.model, &Solution::from_parts(self.parts).unwrap()).unwrap())
    }

    fn check(self, check: impl FnOnce(&[Chart])) {
        self.plot(|plot| check(&Charts::new(&plot.answer(), 1.0).expect("the data are drawn").charts));
    }
}

fn column<const N: usize>(rows: &[[f64; N]], index: usize) -> Expr {
    Expr::column(rows.iter().map(|row| row[index]))
}

fn columns<const N: usize>(rows: &[[f64; N]]) -> [Expr; N] {
    std::array::from_fn(|index| column(rows, index))
}

/// The points of the marks with this meaning, of which there must be some.
fn points(chart: &Chart, meaning: &str) -> Vec<Point> {
    let marks = chart.marks.iter().filter(|mark| mark.meaning.starts_with(meaning));
    let points: Vec<Point> = marks.flat_map(|mark| mark.lines.concat()).collect();
    assert!(!points.is_empty(), "nothing is `{meaning}`");
    points
}

/// Whether a point lies within an odd number of the rings of some mark.
fn is_in(chart: &Chart, meaning: &str, [x, y]: Point) -> bool {
    chart.marks.iter().filter(|mark| mark.meaning == meaning).any(|mark| {
        let sides = mark.lines.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let is_above = |(a, b): &(&Point, &Point)| {
            (a[0] < x) != (b[0] < x) && super::section::interpolate(**a, **b, x) > y
        };
        sides.filter(is_above).count() % 2 == 1
    })
}

#[track_caller]
fn assert_on(points: &[Point], tolerance: f64, distance: impl Fn(Point) -> f64) {
    let worst = points.iter().map(|&point| distance(point).abs()).fold(0.0, f64::max);
    assert!(worst <= tolerance, "a point is off by {worst}");
}

/// Thirty rows near `y = 2 x + 1`, and ten above it.
fn line() -> Vec<[f64; 2]> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let row = |row| {
        let x = random.random_range(0.0..10.0);
        [x, 2.0 * x + 1.0 + random.random_range(if row < 30 { -0.4..0.4 } else { 2.0..9.0 })]
    };
    (0..40).map(row).collect()
}

#[test]
fn every_spelling_of_a_tolerance_gives_the_same_curve_and_strip() {
    let rows = line();
    let shifted = |by: f64| Expr::column(rows.iter().map(|row| row[1] + by));
    let spellings: [&dyn Fn(Expr, Expr) -> Condition; 11] = [
        &|f, y| (f - y).abs().le(0.5),
        &|f, y| Expr::from(0.5).gt((y - f).abs()),
        &|f, y| !(f - y).abs().gt(0.5),
        &|f, y| (f - y).pow(2.0).le(0.25),
        &|f, y| ((f - y).abs() / 5.0).le(0.1),
        &|f, y| ((f - y).abs() - 0.5).le(0.0),
        &|f, y| (f - y).within(-0.5, 0.5),
        &|f, y| y.within(&f - 0.5, &f + 0.5),
        &|f, y| (&f - &y).le(0.5) & (y - f).le(0.5),
        &|f, _| f.within(shifted(-0.5), shifted(0.5)),
        &|f, y| ((f - &y) / Expr::column([0.25; 40])).abs().le(2.0) & y.ge(-9.0),
    ];
    for spelling in spellings {
        Fit::new([2.0, 1.0], 30, |[a, b]| spelling(a * column(&rows, 0) + b, column(&rows, 1))).check(
            |charts| {
                let [chart] = charts else { panic!("one chart") };
                assert_on(&points(chart, "the best fit"), 1e-6, |[x, y]| 2.0 * x + 1.0 - y);
                let inside = [-0.55, -0.45, 0.45, 0.55]
                    .map(|off| is_in(chart, "within the tolerance", [5.0, 11.0 + off]));
                assert_eq!(inside, [false, true, true, false]);
                assert!(chart.dots.len() == 40 && !chart.has_equal_scales);
                for dot in &chart.dots {
                    assert!((dot.at[1] - rows[dot.row][1]).abs() < 1e-9 && dot.is_kept == (dot.row < 30));
                }
            },
        );
    }
}

fn line_fit() -> Fit {
    let [x, y] = columns(&line());
    Fit::new([2.0, 1.0], 30, |[a, b]| (a * x + b - y).abs().le(0.5))
}

#[test]
fn a_tolerance_from_the_table_is_drawn_as_error_bars() {
    let rows = [[0.0, 1.0, 0.1], [1.0, 3.5, 0.3], [2.0, 5.0, 0.2], [3.0, 9.0, 0.05]];
    let [x, y, sigma] = columns(&rows);
    Fit::new([2.0, 1.0], 3, |[a, b]| ((a * x + b - y) / sigma).abs().le(2.0)).check(|charts| {
        let ends = points(&charts[0], "a row's own tolerance");
        assert_on(&ends, 1e-9, |[x, y]| (y - rows[x as usize][1]).abs() - 2.0 * rows[x as usize][2]);
        assert!(ends.len() == 8 && charts[0].marks.iter().all(|mark| mark.meaning != "within the tolerance"));
    });
}

#[test]
fn the_band_is_what_the_boxes_sweep_and_separate_regions_leave_a_gap() {
    // A diagonal chain, whose hull would sweep far more, and one box apart from it.
    let step = |step: i32| f64::from(step) / 100.0;
    let link = |at| [[2.0 + step(at), 2.0 + step(at + 1)], [1.0 - 5.0 * step(at + 1), 1.0 - 5.0 * step(at)]];
    let mut boxes: Vec<_> = (-20..20).map(link).collect();
    boxes.push([[2.0, 2.01], [5.0, 5.5]]);
    boxes.iter().fold(line_fit(), |fit, sides| fit.with_box(sides, true)).check(|charts| {
        let (mut random, mut inside) = (ChaCha8Rng::seed_from_u64(2), 0);
        for _ in 0..2000 {
            let x = random.random_range(0.5..9.5);
            let y = 2.0 * x + random.random_range(0.0..6.0);
            let depth = |[a, b]: &[[f64; 2]; 2]| (y - a[0] * x - b[0]).min(a[1] * x + b[1] - y);
            let depth = boxes.iter().map(depth).fold(f64::MIN, f64::max);
            if depth.abs() > 0.02 {
                assert_eq!(is_in(&charts[0], "swept by all best fits", [x, y]), depth > 0.0, "{x} {y}");
                inside += usize::from(depth > 0.0);
            }
        }
        assert!(inside > 200);
        assert_on(&points(&charts[0], "a fit of another region"), 1e-6, |[x, y]| 2.005 * x + 5.25 - y);
    });
}

#[test]
fn a_coarse_paving_does_not_pass_for_the_band() {
    let fit = || line_fit().with_box(&[[2.0, 2.0], [0.9, 1.1]], true);
    fit().with_box(&[[2.0, 2.0], [1.1, 1.3]], false).check(|charts| {
        assert!(is_in(&charts[0], "swept by all best fits", [5.0, 11.2]));
    });
    fit().with_box(&[[2.0, 2.0], [1.1, f64::INFINITY]], false).check(|charts| {
        let inside = [11.0, 11.2].map(|y| is_in(&charts[0], "swept by some best fits", [5.0, y]));
        assert_eq!(inside, [true, false]);
    });
}

#[test]
fn a_small_circle_in_map_coordinates_is_round_and_gets_a_closer_chart() {
    let on_circle = |row| [5e5 + 2.0 * f64::from(row).cos(), 4e6 + 2.0 * f64::from(row).sin()];
    let rows: Vec<_> = (0..20).map(on_circle).chain([[5e5 + 300.0, 4e6 + 100.0]]).collect();
    let [x, y] = columns(&rows);
    Fit::new([5e5, 4e6, 2.0], 20, |[a, b, r]| ((x - a).hypot(y - b) - r).abs().le(0.1)).check(|charts| {
        assert_eq!(charts.len(), 2);
        for chart in charts {
            let [across, up] = [0, 1].map(|side| chart.frame[side].width() / chart.size[side]);
            assert!((across / up - 1.0).abs() < 1e-6);
            assert_on(&points(chart, "the best fit"), across / 4.0, |[x, y]| (x - 5e5).hypot(y - 4e6) - 2.0);
        }
        assert!(charts[1].frame[0].width() < 10.0);
    });
}

#[test]
fn a_pole_is_not_joined_and_a_logarithm_is_still_the_measured_column() {
    let rows: Vec<_> =
        (1..40).map(|row| f64::from(row) / 10.0).map(|x| [x, (1.0 / (x - 2.03)).abs()]).collect();
    let [x, y] = columns(&rows);
    Fit::new([2.03], 39, |[a]| (y.ln() + (&x - a).abs().ln()).abs().le(0.1)).check(|charts| {
        assert!(charts[0].dots.iter().all(|dot| dot.at == rows[dot.row]));
    });
    Fit::new([2.03], 19, |[a]| (1.0 / (x - a) - y).abs().le(0.1)).check(|charts| {
        assert_on(&points(&charts[0], "the best fit"), 0.01, |[x, y]| y * (x - 2.03) - 1.0);
    });
}

#[test]
fn arrays_that_were_computed_from_one_column_and_classes_of_rows_are_still_curves() {
    let row = |row: i32| (f64::from(row) / 20.0, f64::from(row % 2));
    let rows: Vec<_> =
        (0..60).map(row).map(|(x, class)| [x * x, x, 1.0, class, x * x - x + 3.0 * class]).collect();
    let [square, x, one, class, y] = columns(&rows);
    let fit = |[a, b, c, d]: [Var; 4]| (a * square + b * x + c * one + d * class - y).abs().le(0.1);
    Fit::new([1.0, -1.0, 0.0, 3.0], 60, fit).check(|charts| {
        let curves: Vec<Point> =
            points(&charts[0], "the best fit").into_iter().filter(|at| (0.0..2.9).contains(&at[0])).collect();
        let lift = |[x, y]: Point| y - (x * x - x);
        assert_on(&curves, 0.01, |point| (lift(point) - 1.5).abs() - 1.5);
        assert!(Span::of(curves.into_iter().map(lift)).width() > 2.9);
    });
}

#[test]
fn a_cylinder_is_seen_along_its_axis_and_a_plane_from_its_edge() {
    // Its axis is (0, 0.6, 0.8).
    let place = |[a, b, c]: [f64; 3]| [a, 0.8 * b + 0.6 * c, 0.8 * c - 0.6 * b];
    let turns = || (0..50).map(|row| (f64::from(row) / 12.0, f64::from(row * 7 % 10)));
    let [x, y, z] =
        columns(&turns().map(|(turn, c)| place([2.0 * turn.cos(), 2.0 * turn.sin(), c])).collect::<Vec<_>>());
    Fit::new([0.8, 0.6, 2.0], 50, |[c, s, r]| (x.hypot(c * y - s * z) - r).abs().le(0.1)).check(|charts| {
        let dots: Vec<Point> = charts[1].dots.iter().map(|dot| dot.at).collect();
        let apart = |a: Point, b: Point| (a[0] - b[0]).hypot(a[1] - b[1]);
        assert!((apart(dots[0], dots[36]) - 4.0 * 1.5f64.sin()).abs() < 1e-3);
        let curve = points(&charts[1], "the best fit");
        assert_on(&dots, 0.08, |dot| curve.iter().map(|&point| apart(point, dot)).fold(f64::MAX, f64::min));
    });
    let [x, y, z] = columns(&turns().map(|(a, c)| place([a, 0.0, c])).collect::<Vec<_>>());
    Fit::new([0.0, 0.8, -0.6], 50, |[a, b, c]| (a * x + b * y + c * z).abs().le(0.1)).check(|charts| {
        assert_on(&points(&charts[1], "the best fit"), 1e-6, |[_, up]| up);
        assert_on(&charts[1].dots.iter().map(|dot| dot.at).collect::<Vec<_>>(), 1e-6, |[_, up]| up);
    });
}

#[test]
fn matches_show_a_box_its_image_and_what_each_misses_by() {
    let image = |[x, y]: Point| [5.0 - y, x + 1.0];
    let points_of = [[0.0, 0.0], [4.0, 1.0], [2.0, 3.0], [1.0, 1.0]];
    let mut rows = points_of.map(|[x, y]| [x, y, image([x, y])[0], image([x, y])[1]]);
    rows[3][2] += 0.25;
    let [x, y, u, v] = columns(&rows);
    Fit::new([0.0, 1.0, 5.0], 3, |[c, s, t]| {
        (c * &x - s * &y + t - u).hypot(s * x + c * y + 1.0 - v).le(0.1)
    })
    .check(|charts| {
        let moved: Vec<Point> = points(&charts[0], "a box").into_iter().map(image).collect();
        let drawn = points(&charts[1], "a box");
        assert!(moved.contains(&[2.0, 5.0]) && moved.len() == drawn.len());
        assert!(moved.iter().zip(drawn).all(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1]) < 1e-9));
        assert_on(&[charts[2].dots[0].at], 1e-9, |[u, v]| (u - 0.25).hypot(v));
        assert_on(&points(&charts[2], "within the tolerance"), 1e-9, |[u, v]| u.hypot(v) - 0.1);
    });
}

#[test]
fn ranges_are_circles_in_the_plane_of_the_best_place() {
    // Times of flight at a speed of 2 and with a delay of 1, from places 3 above the plane. The last is late.
    let rows = [[4.0, 0.0, 3.5], [0.0, 4.0, 3.5], [-4.0, 0.0, 3.5], [1.0, -4.0, 4.0]];
    let [x, y, time] = columns(&rows);
    let fit = |[a, b, delay]: [Var; 3]| ((a - x).hypot(b - y).hypot(3.0) / 2.0 + delay - time).abs().le(0.05);
    Fit::new([0.0, 0.0, 1.0], 3, fit).with_box(&[[-0.1, 0.2], [-0.1, 0.1], [1.0, 1.0]], true).check(
        |charts| {
            let circles: Vec<_> = charts[0].marks.iter().filter(|mark| mark.name.is_some()).collect();
            assert_eq!(
                circles.iter().map(|mark| mark.meaning == "range kept").collect::<Vec<_>>(),
                [true, true, true, false]
            );
            for (mark, [x, y, time]) in circles.into_iter().zip(rows) {
                assert_on(&mark.lines.concat(), 0.01, |at| {
                    (at[0] - x).hypot(at[1] - y).hypot(3.0) - 2.0 * (time - 1.0)
                });
            }
            assert_eq!([-0.15, 0.15].map(|x| is_in(&charts[1], "all best places", [x, 0.0])), [false, true]);
        },
    );
}

#[test]
fn boundary_boxes_that_cover_everything_do_not_pass_for_the_best_places() {
    let [x, y, range] = columns(&[[4.0, 0.0, 4.0], [0.0, 4.0, 4.0], [-4.0, 0.0, 4.0]]);
    let fit = Fit::new([0.0, 0.0], 3, |[a, b]| ((a - x).hypot(b - y) - range).abs().le(0.2));
    fit.with_box(&[[-0.1, 0.1]; 2], true).with_box(&[[0.1, f64::INFINITY]; 2], false).check(|charts| {
        assert_eq!([0.05, 0.15].map(|at| is_in(&charts[1], "some best places", [at, at])), [true, false]);
    });
}

#[test]
fn a_regression_on_many_columns_shows_its_fitted_values_and_its_residuals() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let rows: Vec<[f64; 4]> =
        (0..30).map(|_| std::array::from_fn(|_| random.random_range(0.0..1.0))).collect();
    let [p, q, r, y] = columns(&rows);
    Fit::new([1.0, 2.0, 3.0], 30, |[a, b, c]| (y - (a * p + b * q + c * r)).abs().le(7.0)).check(|charts| {
        for (fitted, residual) in charts[0].dots.iter().zip(&charts[1].dots) {
            let [p, q, r, y] = rows[fitted.row];
            assert_on(&[fitted.at], 1e-9, |at| (at[0] - p - 2.0 * q - 3.0 * r).hypot(at[1] - y));
            assert_on(&[residual.at], 1e-9, |at| at[1] - (y - fitted.at[0]));
        }
        assert_on(&points(&charts[1], "within the tolerance"), 1e-6, |[_, edge]| edge.abs() - 7.0);
    });
}

#[test]
fn a_large_table_is_thinned_but_keeps_a_lone_point() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let mut rows: Vec<_> =
        (0..30_000).map(|_| [random.random_range(0.0..10.0), random.random_range(0.0..10.0)]).collect();
    rows[20_001] = [5.0, 14.0];
    let [x, y] = columns(&rows);
    Fit::new([0.0, 5.0], 15_000, |[a, b]| (a * x + b - y).abs().le(1.0)).plot(|plot| {
        let (svg, page) = (plot.to_svg(), plot.to_html());
        assert!(svg.len() < 300_000 && svg.contains("only some are drawn"));
        assert!(page.len() < 800_000 && page.contains("soft1[20002]"));
    });
}

#[test]
fn discs_of_many_sizes_in_two_variables_are_drawn_in_their_plane() {
    let [x, y, radius] = columns(&[[0.0, 0.0, 1.0], [1.0, 0.5, 2.0], [0.2, 1.0, 1.5], [7.0, 7.0, 0.5]]);
    let fit = Fit::new([0.5, 0.5], 3, |[a, b]| ((a - x).sqr() + (b - y).sqr()).le(radius.sqr()));
    fit.plot(|plot| assert!(Charts::new(&plot.answer(), 1.0).is_none()));
}

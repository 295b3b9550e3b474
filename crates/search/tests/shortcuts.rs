//! Models that splitting alone cannot finish: in parts, on endless axes, or with conflicts of many constraints.
//! Each has an answer that is known by other means.

use maxncsp_interval::Interval;
use maxncsp_model::{Expr, Model, Score, Var};
use maxncsp_search::{Goal, Settings, Solution, Status, solve};

fn cube(count: usize, low: f64, high: f64) -> (Model, Vec<Var>) {
    let mut model = Model::new();
    let variables = (0..count).map(|axis| model.var(format!("x{axis}"), low, high).unwrap()).collect();
    (model, variables)
}

fn sum(terms: impl Iterator<Item = Expr>) -> Expr {
    terms.reduce(|sum, term| sum + term).unwrap()
}

fn proved(model: &Model, goal: Goal, optimum: u32) -> Solution {
    let solution = solve(model, &Settings::default().with_box_budget(2000).with_goal(goal)).unwrap();
    assert_eq!((solution.status(), solution.lower()), (Status::Optimal, Some(Score::from(optimum))));
    solution
}

fn boxes(solution: &Solution) -> impl Iterator<Item = &[Interval]> {
    solution.inner().map(|(sides, _)| sides).chain(solution.boundary())
}

fn covers(solution: &Solution, point: &[f64]) -> bool {
    boxes(solution).any(|sides| sides.iter().zip(point).all(|(side, &x)| side.contains(x)))
}

/// The paving spans all of `[low, high]` on the axis, and not a fifth more.
#[track_caller]
fn assert_range(solution: &Solution, axis: usize, low: f64, high: f64) {
    let span = boxes(solution).fold(Interval::EMPTY, |span, sides| span.hull(sides[axis]));
    assert!(Interval::new(low, high).is_subset_of(span) && span.width() < 1.2 * (high - low), "{span:?}");
}

/// Each robot has three discs that share the lens round (0, 0), and two that meet only each other.
fn robots(count: usize) -> (Model, Vec<Var>) {
    let (mut model, axes) = cube(2 * count, -9.0, 9.0);
    for robot in axes.chunks(2) {
        let (x, y) = (Expr::column([-4.0, 4.0, 0.0, -1.0, 1.0]), Expr::column([0.0, 0.0, 0.0, 13.5, 13.5]));
        model.soft(((robot[0] - x).sqr() + (robot[1] - y).sqr()).le(25.0)).unwrap();
    }
    (model, axes)
}

#[test]
fn forty_parts_are_proved_and_outlined_within_the_budget() {
    let solution = proved(&robots(40).0, Goal::Best, 120);
    for axis in [0, 38, 78] {
        assert_range(&solution, axis, -1.0, 1.0);
        assert_range(&solution, axis + 1, -3.0, 3.0);
    }
    assert!(solution.inner().len() > 0 && boxes(&solution).count() < 1000);
}

#[test]
fn any_part_may_use_up_the_slack() {
    let solution = proved(&robots(6).0, Goal::Slack(Score::ONE), 18);
    for robot in 0..6 {
        let mut point = [0.0; 12];
        point[2 * robot + 1] = 8.9;
        assert!(covers(&solution, &point));
    }
}

#[test]
fn a_budget_over_all_parts_is_kept_or_given_up() {
    for (count, least, optimum) in [(10, -20.0, 31), (2, 1.9, 7), (2, 2.1, 6)] {
        let (mut model, axes) = robots(count);
        model.soft(sum(axes.iter().step_by(2).map(|&x| x.into())).ge(least)).unwrap();
        proved(&model, Goal::OptimumOnly, optimum);
    }
}

#[test]
fn the_gaps_of_parts_add_up_and_each_is_blamed() {
    let (mut model, axes) = cube(12, -3.0, 3.0);
    for pair in axes.chunks(2) {
        let centres = ["0.1", "2.1"].map(|text| Interval::from_decimal(text).unwrap());
        model.soft(((pair[0] - Expr::enclosed_column(centres)).sqr() + pair[1].sqr()).le(1.0)).unwrap();
    }
    let solution = solve(&model, &Settings::default().with_goal(Goal::OptimumOnly)).unwrap();
    assert_eq!((solution.lower(), solution.upper()), (Some(6.into()), Some(12.into())));
    assert!((0..6).all(|part| solution.blamed_soft().iter().any(|constraint| constraint / 2 == part)));
}

#[test]
fn a_line_needs_no_bounds_however_far_out_it_lies() {
    for (low, offset) in [(f64::NEG_INFINITY, 0.0), (f64::NEG_INFINITY, -3e6), (1.0, 5e3)] {
        let (mut model, axes) = cube(2, low, f64::INFINITY);
        let times = (0..=16).map(f64::from);
        let reading = |t: f64| offset + 2.0 * t + if t % 3.0 == 2.0 { 50.0 + t * t } else { 0.0 };
        let misfit = axes[0] * Expr::column(times.clone()) + axes[1] - Expr::column(times.map(reading));
        model.soft(misfit.abs().le(0.5)).unwrap();
        let solution = proved(&model, Goal::Best, 12);
        assert_range(&solution, 0, 2.0 - 1.0 / 16.0, 2.0 + 1.0 / 16.0);
        assert_range(&solution, 1, offset - 0.5, offset + 0.5);
    }
}

#[test]
fn a_best_region_that_reaches_infinity_is_not_cut_off() {
    let (mut model, axes) = cube(2, f64::NEG_INFINITY, f64::INFINITY);
    let (x, y) = (axes[0], axes[1]);
    for condition in [(x + y).le(1.0), (x - y).ge(3.0), (x + 3.0 * y).ge(2.0)] {
        model.soft(condition).unwrap();
    }
    let solution = proved(&model, Goal::Best, 2);
    assert!(covers(&solution, &[1e200, 0.0]));
}

#[test]
fn a_cycle_of_deadlines_is_refuted_on_a_wide_domain() {
    let (mut model, starts) = cube(12, 0.0, 1e9);
    for (index, &start) in starts.iter().enumerate() {
        model.soft((starts[(index + 1) % 12] - start).ge(1.0)).unwrap();
    }
    proved(&model, Goal::OptimumOnly, 11);
}

/// Each of ten amounts, with half of the next, must reach 3. So their sum is 20 or more. A sum of 20.25
/// leaves 0.375 to spare, which can raise an amount from 2 by just over that, or lower it by half as much.
#[test]
fn a_linear_design_gets_its_optimum_and_close_ranges() {
    for (most, optimum) in [(19.9, 10), (20.25, 11)] {
        let (mut model, amounts) = cube(10, 0.0, 100.0);
        for (index, &amount) in amounts.iter().enumerate() {
            model.soft((amount + 0.5 * amounts[(index + 1) % 10]).ge(3.0)).unwrap();
        }
        model.soft(sum(amounts.iter().map(|&x| x.into())).le(most)).unwrap();
        let solution = proved(&model, Goal::Best, optimum);
        if optimum == 11 {
            assert_range(&solution, 4, 2.0 - 0.1875, 2.0 + 0.375);
        }
    }
}

/// Sizes that taper and carry the loads, with a share of the least sum that can. By Hölder's inequality,
/// the least sum with `Σ load / size³ <= 1` is `(Σ load^¼)^(4/3)`.
fn beam(loads: &[f64], share: f64) -> Model {
    let least = loads.iter().map(|load| load.powf(0.25)).sum::<f64>().powf(4.0 / 3.0);
    let (mut model, sizes) = cube(loads.len(), 0.125, 100.0);
    model.soft(sum(sizes.iter().zip(loads).map(|(&x, &load)| load / (x * x.sqr()))).le(1.0)).unwrap();
    model.soft(sum(sizes.iter().map(|&x| x.into())).le(share * least)).unwrap();
    sizes.windows(2).for_each(|pair| model.soft(pair[0].ge(pair[1])).unwrap());
    model
}

#[test]
fn a_curved_conflict_is_told_from_a_narrow_fit() {
    for (share, optimum) in [(0.99, 5), (1.000_01, 6)] {
        proved(&beam(&[61.0, 37.0, 19.0, 7.0, 1.0], share), Goal::Best, optimum);
    }
}

#[test]
fn constraints_on_two_variables_do_not_starve_the_other_axes() {
    let loads = [169.0, 127.0, 91.0, 61.0, 37.0, 19.0, 7.0, 1.0];
    let solution = proved(&beam(&loads, 0.97), Goal::OptimumOnly, 8);
    assert!(solution.stats().nodes < 1_000_000, "{}", solution.stats().nodes);
}

#[test]
fn each_best_choice_gets_an_inner_box() {
    let (mut model, starts) = cube(8, 0.0, 100.0);
    for (index, &start) in starts.iter().enumerate() {
        model.soft((starts[(index + 1) % 8] - start).ge(1.0)).unwrap();
    }
    let solution = solve(&model, &Settings::default().with_box_budget(10_000)).unwrap();
    for given_up in 0..8 {
        assert!(
            solution.inner().any(|(_, subset)| !solution.subsets()[subset].contains(&given_up)),
            "{given_up}"
        );
    }
}

#[test]
fn constants_and_a_part_with_no_float_do_not_bring_back_the_whole_search() {
    let (tenth, sine) = (Interval::from_decimal("0.1").unwrap(), Expr::from(Interval::PI).sin());
    let bracket = |add: &dyn Fn(&mut Model)| {
        let (mut model, _) = robots(14);
        add(&mut model);
        let solution = solve(&model, &Settings::default().with_goal(Goal::OptimumOnly)).unwrap();
        [solution.lower(), solution.upper()].map(|score| score.map(Score::to_f64))
    };
    assert_eq!(bracket(&|model| model.soft(Expr::from(2.0).le(1.0)).unwrap()), [Some(42.0); 2]);
    assert_eq!(bracket(&|model| model.hard(Expr::from(2.0).le(1.0)).unwrap()), [None; 2]);
    assert_eq!(bracket(&|model| model.soft(sine.le(0.0)).unwrap()), [Some(42.0), Some(43.0)]);
    assert_eq!(bracket(&|model| _ = model.var_between("c", Some(tenth), Some(tenth))), [None, Some(42.0)]);
}

/// Lines with no bounds, each through readings of which three lie on `y = t`.
fn lines(count: usize) -> Model {
    let (mut model, axes) = cube(2 * count, f64::NEG_INFINITY, f64::INFINITY);
    for line in axes.chunks(2) {
        let (times, readings) = (Expr::column([1.0, 2.0, 3.0, 4.0]), Expr::column([1.0, 2.0, 9.0, 4.0]));
        model.soft((line[0] * times + line[1] - readings).abs().le(0.25)).unwrap();
    }
    model
}

#[test]
fn each_of_many_unbounded_parts_is_bounded_far_out() {
    proved(&lines(150), Goal::OptimumOnly, 450);
}

#[test]
fn a_lower_level_is_not_confined_to_where_the_best_points_are() {
    let solution = proved(&lines(2), Goal::AtLeast(5.into()), 6);
    assert!(covers(&solution, &[7.0, -12.0, 1.0, 0.0]) && covers(&solution, &[1.0, 0.0, -5.0, 24.0]));
}

/// The discs touch at a point that no float names, so their component alone ends in a gap. The link rules it out.
#[test]
fn a_link_can_close_the_gap_of_a_component() {
    let (mut model, x) = cube(4, -4.0, 4.0);
    for pair in x.chunks(2) {
        let (u, v) = (pair[0] * 3.0, pair[1] * 7.0);
        model.soft((&u - 0.5).hypot(&v - 1.0).le(1.0)).unwrap();
        model.soft((&u - 2.5).hypot(&v - 1.0).le(1.0)).unwrap();
    }
    model.hard(((x[0] - 0.5).abs().min((x[2] - 0.5).abs()) + x[1] * x[3] * 0.0).ge(0.25)).unwrap();
    let solution = proved(&model, Goal::OptimumOnly, 2);
    assert!(solution.techniques().any(|(name, stats)| name == "components" && stats.successes > 0));
}

#[test]
fn components_and_homogenisation_run_on_workers_too() {
    use maxncsp_search::distribute::{Coordinator, Worker};

    let (model, settings) = (
        lines(3),
        Settings::default()
            .with_goal(Goal::OptimumOnly)
            .with_disabled("centring")
            .with_disabled("hitting-sets"),
    );
    let (worker, local) = (Worker::new(&model), solve(&model, &settings).unwrap());
    let mut coordinator = Coordinator::new(&model, &settings).unwrap().without_local_start();
    while let Some(tasks) = coordinator.next_round() {
        coordinator.merge(&Vec::from_iter(tasks.iter().map(|task| worker.run(task).unwrap()))).unwrap();
    }
    let spread = coordinator.finish();
    assert_eq!((spread.status(), spread.lower()), (Status::Optimal, local.lower()));
    for technique in ["components", "homogenisation", "slabs"] {
        assert!(
            spread.techniques().any(|(name, stats)| name == technique && stats.successes > 0),
            "{technique}"
        );
    }
}

#[test]
fn an_amplitude_of_zero_is_not_lost_to_its_logarithm() {
    let mut model = Model::new();
    let (a, b) = (model.var("a", 0.0, 1e-7).unwrap(), model.var("b", 0.0, 300.0).unwrap());
    let (times, readings) = (Expr::column([1.0, 2.0, 3.0, 4.0]), Expr::column([0.0, 0.1, 0.2, 0.3]));
    model.soft((a * (b * times).exp() - readings).abs().le(0.5)).unwrap();
    model.soft(a.le(0.0) & b.sqr().within(2.0, 2.0)).unwrap();
    assert_eq!(
        solve(&model, &Settings::default().with_goal(Goal::OptimumOnly)).unwrap().upper(),
        Some(Score::from(5))
    );
}

#[test]
fn centring_does_not_cancel_reals_that_only_share_an_enclosure() {
    let (mut model, x) = cube(2, -4.0, 4.0);
    let huge = |last: u32| Interval::from_decimal(&format!("10000000000000000000{last}")).unwrap();
    let wave = (x[1] * Expr::enclosed_column([1, 2, 3].map(huge))).sin();
    model.soft((x[0] + wave - Expr::column([-0.6, 0.0, 0.6])).abs().le(0.1)).unwrap();
    let chart = maxncsp_model::Compiled::new(&model).centred(0.0).unwrap();
    assert_eq!(chart.model.domain(), &model.domain());
}

/// Far out, a circle is a line to within rounding, and floats decide nothing.
#[test]
fn a_circle_of_any_size_is_the_best_within_a_finite_box_that_holds_the_witness() {
    let (mut model, x) = cube(3, f64::NEG_INFINITY, f64::INFINITY);
    let (us, vs) =
        (Expr::column([5.0, 3.0, 0.0, -4.0, -5.0, 0.0]), Expr::column([0.0, 4.0, 5.0, 3.0, 0.0, 1.0]));
    model.soft(((x[0] - us).hypot(x[1] - vs) - x[2]).abs().le(0.125)).unwrap();
    let solution =
        solve(&model, &Settings::default().with_box_budget(300).with_disabled("homogenisation")).unwrap();
    let ((within, upper), witness) = (solution.within().unwrap(), solution.witness().unwrap().point());
    assert_eq!(
        (solution.status(), solution.lower(), upper),
        (Status::Gap, Some(Score::from(5)), Score::from(5))
    );
    assert!(
        within.iter().all(|side| side.is_bounded() && side.contains(-50.0) && side.contains(50.0)),
        "{within:?}"
    );
    // The five points lie exactly on one circle, which is then their least-squares fit.
    assert!(
        witness.iter().zip([0.0, 0.0, 5.0]).all(|(found, exact)| (found - exact).abs() < 1e-9),
        "{witness:?}"
    );
    assert!(covers(&solution, &[1e300, 0.0, 1e300]) && covers(&solution, &[0.0, 0.0, 5.1]));
}

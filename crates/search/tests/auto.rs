//! What `auto` promises beyond the five guarantees: that it ends, and with a useful answer.

use std::time::Duration;

use maxncsp_interval::Interval;
use maxncsp_model::{Constraint, Expr, Model, Score, Var};
use maxncsp_search::{Cancel, Goal, Settings, Solution, Solver, Status, StopReason, solve};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn cube<const N: usize>(reach: f64) -> (Model, [Var; N]) {
    let mut model = Model::new();
    let variables = std::array::from_fn(|axis| model.var(format!("x{axis}"), -reach, reach).unwrap());
    (model, variables)
}

fn small() -> Settings {
    Settings::default().with_box_budget(4000)
}

fn proved(model: &Model, settings: &Settings, optimum: u32) -> Solution {
    let solution = solve(model, settings).unwrap();
    assert_eq!((solution.status(), solution.lower()), (Status::Optimal, Some(Score::from(optimum))));
    solution
}

fn span(solution: &Solution, axis: usize) -> Interval {
    let boxes = solution.inner().map(|(sides, _)| sides).chain(solution.boundary());
    boxes.fold(Interval::EMPTY, |span, sides| span.hull(sides[axis]))
}

/// Points near the line `y = t / 2 + 1`, among twice as many outliers.
fn line_data(inliers: usize) -> Vec<(f64, f64)> {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let point = |index| {
        let (time, noise) = (rng.random_range(0.0..10.0), rng.random_range(-1.0..1.0));
        (time, if index < inliers { 0.5 * time + 1.0 + 0.12 * noise } else { 3.0 + 5.0 * noise })
    };
    (0..3 * inliers).map(point).collect()
}

fn line_fit(data: &[(f64, f64)]) -> Model {
    let (mut model, [slope, offset]) = cube(50.0);
    let (times, readings) =
        (Expr::column(data.iter().map(|row| row.0)), Expr::column(data.iter().map(|row| row.1)));
    model.soft((slope * times + offset - readings).abs().le(0.1)).unwrap();
    model
}

#[test]
fn a_fit_reaches_the_best_of_all_vertices() {
    let data = line_data(30);
    let edges: Vec<(f64, f64)> = data.iter().flat_map(|&(t, y)| [(t, y - 0.1), (t, y + 0.1)]).collect();
    let vertices = edges
        .iter()
        .flat_map(|a| edges.iter().filter(move |b| b.0 > a.0).map(move |b| (a, (b.1 - a.1) / (b.0 - a.0))));
    let count = |(a, slope): (&(f64, f64), f64)| {
        data.iter().filter(|(t, y)| (a.1 + slope * (t - a.0) - y).abs() <= 0.1 + 1e-9).count()
    };
    let solution = proved(&line_fit(&data), &Settings::default(), vertices.map(count).max().unwrap() as u32);
    assert!(solution.inner_volume() >= 19.0 * solution.boundary_volume());
}

#[test]
fn threads_do_not_change_a_long_search() {
    let model = line_fit(&line_data(700));
    for settings in [small(), small().with_goal(Goal::Slack(Score::from(5))).with_epsilon(2e-4)] {
        let [one, three] = [1, 3].map(|threads| {
            let mut parts = solve(&model, &settings.clone().with_threads(threads)).unwrap().into_parts();
            assert!(parts.stats.nodes > 2000);
            parts.stats = Default::default();
            format!("{parts:?}")
        });
        assert!(one == three);
    }
}

#[test]
fn regions_that_only_touch_end_in_a_gap_with_blame() {
    let (mut model, [x, y, z]) = cube(2.0);
    let (size, regrouped) = (x.sqr() + y.sqr() + z.sqr(), x.sqr() + (y.sqr() + z.sqr()));
    for condition in [x.ge(-5.0), size.lt(1.3), regrouped.gt(1.3), y.le(0.3)] {
        model.soft(condition).unwrap();
    }
    let solution = solve(&model, &small()).unwrap();
    assert_eq!(
        (solution.status(), solution.lower(), solution.upper()),
        (Status::Gap, Some(3.into()), Some(4.into()))
    );
    assert_eq!(solution.blamed_soft(), [1, 2]);
}

#[test]
fn a_region_is_found_beside_a_touching_of_equal_score() {
    let (mut model, [x, y]) = cube(100.0);
    let (size, needle) = (x.sqr() + y.sqr(), (x - 61.803).hypot(y + 27.1).le(1e-4));
    model.soft(size.lt(1.3) | needle).unwrap();
    model.soft(size.gt(1.3)).unwrap();
    assert!(proved(&model, &small(), 2).inner().len() > 0);
}

#[test]
fn a_jump_does_not_starve_the_other_axes() {
    let (mut model, [x, y, z]) = cube(1.0);
    model.soft(((x - y).sign() + z * (1.0 - z)).ge(1.3)).unwrap();
    proved(&model, &small(), 0);
}

#[test]
fn equalities_with_simple_solutions_are_proved() {
    let (mut model, [x, y]) = cube(10.0);
    model.soft((x + y).equals(4.25)).unwrap();
    model.soft((x * y).equals(3.75)).unwrap();
    proved(&model, &small(), 2);
}

#[test]
fn a_small_budget_still_gives_an_inner_box() {
    let (mut model, [a, b, c, d, e, f]) = cube(1.0);
    for (low, high) in [(a, b), (b, c), (c, d), (d, e), (e, f)] {
        model.soft((high - low).within(0.0, 1e-4)).unwrap();
    }
    assert!(proved(&model, &Settings::default().with_box_budget(50), 5).inner_volume() > 0.0);
}

#[test]
fn a_tiny_second_region_gets_an_inner_box() {
    let (mut model, [x, y]) = cube(10.0);
    model.soft((x.sqr() + y.sqr()).le(4.0) | ((x - 7.3).sqr() + (y - 1.1).sqr()).le(1e-8)).unwrap();
    assert!(proved(&model, &Settings::default(), 1).inner().any(|(sides, _)| sides[0].lo() > 7.0));
}

#[test]
fn slivers_do_not_widen_the_ranges() {
    let (mut model, [x, y, v]) = cube(3.0);
    model.soft((x.sqr() + y.sqr()).le(1.0)).unwrap();
    model.soft((v - 2.0).abs().le(1e-7)).unwrap();
    assert!(span(&proved(&model, &small(), 2), 0).is_subset_of(Interval::new(-1.1, 1.1)));
}

#[test]
fn local_search_satisfies_a_design_of_many_variables() {
    let (mut model, variables) = cube::<30>(10.0);
    for (index, trio) in variables.windows(3).enumerate() {
        let target = 1.0 + (index % 5) as f64;
        model
            .soft((trio[0].sqr() + 0.3 * trio[1] * trio[2] - 2.0 * trio[2] - target).abs().le(0.01))
            .unwrap();
    }
    proved(&model, &small().with_goal(Goal::OptimumOnly), 28);
}

#[test]
fn the_last_open_constraint_joins_the_subset_whatever_it_weighs() {
    let (mut model, [x, y]) = cube(2.0);
    let centres = Expr::column([-0.5, 0.5]);
    model
        .add(Constraint::soft(((x - centres).sqr() + y.sqr()).le(1.0)).with_weights([5.into(), 1.into()]))
        .unwrap();
    let solution = proved(&model, &small().with_goal(Goal::AtLeast(3.into())).with_epsilon(0.01), 6);
    assert!(solution.inner().all(|(_, subset)| solution.subsets()[subset].contains(&0)));
    assert!(solution.boundary().flatten().all(|side| side.width() <= 0.01));
}

#[test]
fn each_limit_stops_an_endless_paving_and_keeps_it_whole() {
    let (mut model, [x, y]) = cube(2.0);
    model.soft((x.sqr() + y.sqr()).le(1.0)).unwrap();
    let endless = Settings::default().with_epsilon(1e-12);
    let cancel = Cancel::new();
    let watched = Solver::new(&model, &endless).with_cancel(cancel.clone()).on_progress(|_| cancel.cancel());
    for (solution, reason) in [
        (solve(&model, &endless.clone().with_memory_limit(1 << 20)), StopReason::MemoryLimit),
        (solve(&model, &endless.clone().with_time_limit(Duration::from_millis(20))), StopReason::TimeLimit),
        (watched.solve(), StopReason::Cancelled),
    ] {
        let solution = solution.unwrap();
        assert_eq!((solution.status(), solution.stop_reason()), (Status::Stopped, Some(reason)));
        let area = solution.inner_volume()..=solution.inner_volume() + solution.boundary_volume();
        assert!(area.contains(&std::f64::consts::PI));
    }
}

#[test]
fn models_without_constraints_or_variables_are_solved() {
    assert_eq!(proved(&cube::<2>(1.0).0, &small(), 0).inner_volume(), 4.0);
    let (mut model, []) = cube(1.0);
    model.soft(Expr::from(1.0).le(Expr::column([0.0, 2.0]))).unwrap();
    assert_eq!(proved(&model, &small(), 1).subsets(), [[1]]);
}

#[test]
fn tasks_prove_the_same_optimum_and_refuse_wrong_bytes() {
    use maxncsp_search::distribute::{Coordinator, DistributeError, Worker};

    let model = line_fit(&line_data(3000));
    let (worker, stranger) = (Worker::new(&model), Worker::new(&line_fit(&line_data(2999))));
    let mut coordinator = Coordinator::new(&model, &small()).unwrap().without_local_start();
    let dropped = coordinator.next_round().unwrap();
    assert_eq!(stranger.run(&dropped[0]), Err(DistributeError::OtherModel));
    assert_eq!(worker.run(&dropped[0][1..]), Err(DistributeError::Unreadable));
    let (stale, mut rounds) = (worker.run(&dropped[0]).unwrap(), 0);
    while let Some(tasks) = coordinator.next_round() {
        let outcomes: Vec<Vec<u8>> = tasks.iter().map(|task| worker.run(task).unwrap()).collect();
        assert_eq!(worker.run(&tasks[0]).unwrap(), outcomes[0]);
        assert_eq!(coordinator.merge(&vec![&stale; tasks.len()]), Err(DistributeError::OutOfOrder));
        coordinator.merge(&outcomes).unwrap();
        rounds += 1;
    }
    let (spread, local) = (coordinator.finish(), solve(&model, &small()).unwrap());
    assert!(rounds > 0);
    assert_eq!((spread.status(), spread.lower()), (Status::Optimal, local.lower()));
    assert!(spread.inner_volume() <= local.inner_volume() + local.boundary_volume());
    assert!(local.inner_volume() <= spread.inner_volume() + spread.boundary_volume());
}

#[test]
fn bounds_on_one_quantity_conflict_without_splitting() {
    let (mut model, [a, b, c, d, e]) = cube(10.0);
    let mass = a * b + c * d + e * a;
    let conditions = [
        mass.le(50.0),
        (2.0 * &mass - 100.0).gt(0.0),
        (a - b).ge(1.0),
        (1.0 - (b - a)).lt(2.0),
        (c - d).abs().lt(0.0),
    ];
    conditions.into_iter().for_each(|condition| model.soft(condition).unwrap());
    assert!(proved(&model, &small().with_goal(Goal::OptimumOnly), 2).stats().nodes < 5000);

    let (mut model, variables) = cube::<40>(1.0);
    for condition in variables.iter().flat_map(|x| [x.le(0.3), x.ge(0.6)]) {
        model.soft(condition).unwrap();
    }
    proved(&model, &small().with_goal(Goal::OptimumOnly), 40);
}

/// Whole bounds and factors, so that every best score is reached on a grid of eighths.
#[test]
fn rival_bounds_never_cut_off_the_optimum() {
    let mut rng = ChaCha8Rng::seed_from_u64(11);
    for round in 0..300 {
        let (mut model, [x, y]) = cube(4.0);
        let mut rows = Vec::new();
        for _ in 0..rng.random_range(2..7) {
            let factor = [-2.0, -1.0, 1.0, 2.0][rng.random_range(0..4)];
            let [offset, bound] = [0; 2].map(|_| f64::from(rng.random_range(-2..=2)));
            let (relation, weight) = (rng.random_range(0..4), rng.random_range(0..4u32));
            let value = match rng.random_range(0..3) {
                0 => factor * (x - y) + offset,
                1 => offset - (y - x) * factor,
                _ => -((y - x) / (1.0 / factor) - offset),
            };
            let condition =
                [value.lt(bound), value.le(bound), value.gt(bound), value.ge(bound)][relation].clone();
            model
                .add(if weight == 0 {
                    Constraint::hard(condition)
                } else {
                    Constraint::soft(condition).with_weight(weight)
                })
                .unwrap();
            rows.push(move |difference: f64| {
                let value = factor * difference + offset;
                if [value < bound, value <= bound, value > bound, value >= bound][relation] {
                    Some(weight)
                } else {
                    (weight > 0).then_some(0)
                }
            });
        }
        let best = (-64..=64)
            .filter_map(|step| rows.iter().map(|row| row(f64::from(step) / 8.0)).sum::<Option<u32>>())
            .max();
        let solution = solve(&model, &small().with_goal(Goal::OptimumOnly)).unwrap();
        assert_eq!(solution.upper(), best.map(Score::from), "round {round}");
    }
}

#[test]
fn a_bracket_that_stays_open_at_infinity_ends_in_a_gap() {
    let (mut model, [x, y, z]) = cube(f64::INFINITY);
    for (high, low) in [(x, y), (y, z), (z, x)] {
        model.soft((high - low).ge(1.0)).unwrap();
    }
    let settings = small().with_goal(Goal::OptimumOnly);
    assert_eq!(solve(&model, &settings).unwrap().upper(), Some(2.into()));
    let solution = solve(&model, &settings.with_disabled("hitting-sets")).unwrap();
    assert_eq!(
        (solution.status(), solution.lower(), solution.upper()),
        (Status::Gap, Some(2.into()), Some(3.into()))
    );
}

#[test]
fn a_paving_that_never_fills_keeps_near_its_budget() {
    let (mut model, [x, y]) = cube(1.0);
    model.soft(((x + y).sin().sqr() + (x + y).cos().sqr()).ge(1.0)).unwrap();
    let solution = solve(&model, &small()).unwrap();
    assert!((3000..4600).contains(&(solution.inner().len() + solution.boundary().len())));
}

#[test]
fn a_chain_round_a_reading_is_one_band_with_the_same_answer() {
    let data = line_data(30);
    let (mut model, [slope, offset]) = cube(50.0);
    let line = slope * Expr::column(data.iter().map(|row| row.0)) + offset;
    model.soft(Expr::column(data.iter().map(|row| row.1)).within(&line - 0.1, &line + 0.1)).unwrap();
    assert_eq!(maxncsp_model::Compiled::new(&model).tapes()[0].bands().len(), 1);
    let [chain, residual] = [model, line_fit(&data)].map(|model| solve(&model, &small()).unwrap());
    assert_eq!((chain.status(), chain.subsets()), (Status::Optimal, residual.subsets()));
    assert!(span(&residual, 1).contains(chain.witness().unwrap().point()[1]));
}

#[test]
fn a_witness_at_the_tip_of_a_cone_still_leads_to_an_inner_box() {
    let (mut model, variables) = cube::<16>(1.0);
    for pair in variables.chunks(2) {
        model.soft((pair[1] - pair[0]).ge(0.0)).unwrap();
        model.soft((1.0625 * pair[0] - pair[1]).ge(0.0)).unwrap();
    }
    let solution = proved(&model, &Settings::default().with_box_budget(200), 16);
    assert!(solution.witness().unwrap().point().contains(&0.0));
    assert!(solution.inner_volume() > 0.0);
}

#[test]
fn an_unknown_technique_is_refused_with_the_known_ones() {
    let error = solve(&line_fit(&line_data(3)), &small().with_disabled("swep")).unwrap_err().to_string();
    assert!(error.contains("`swep`") && error.contains("sweep"), "{error}");
}

#[test]
fn each_folder_imports_only_those_above_it_and_each_technique_is_in_the_manual() {
    const LAYERS: [&[&str]; 9] = [
        &["core"],
        &["relax"],
        &["bound", "branch", "primal", "paper"],
        &["tree"],
        &["execute"],
        &["pave"],
        &["strategy"],
        &["auto"],
        &["solver", "distribute"],
    ];
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    for (layer, folder) in
        (0..).zip(LAYERS).flat_map(|(layer, names)| names.iter().map(move |name| (layer, name)))
    {
        let mut paths = vec![root.join("src").join(folder), root.join(format!("src/{folder}.rs"))];
        while let Some(path) = paths.pop() {
            paths.extend(path.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()));
            let text = std::fs::read_to_string(&path).unwrap_or_default();
            for other in LAYERS[layer..].concat().into_iter().filter(|other| other != folder) {
                let mut uses = text.split("use crate").skip(1).map(|rest| rest.split(';').next().unwrap());
                let is_listed = uses.any(|list| {
                    list.contains(&format!(" {other}::")) || list.contains(&format!("{{{other}::"))
                });
                assert!(
                    !is_listed && !text.contains(&format!("crate::{other}::")),
                    "{} imports {other}",
                    path.display()
                );
            }
        }
    }
    let manual = std::fs::read_to_string(root.join("../../docs/architecture.md")).unwrap();
    for name in maxncsp_search::techniques() {
        assert!(manual.contains(&format!("| `{name}` |")), "docs/architecture.md lacks {name}");
    }
}

#[test]
fn the_edge_of_a_function_against_a_bound_leaves_no_gap() {
    let (mut model, [x]) = cube(1.0);
    model.soft(x.ln().le(1.0)).unwrap();
    model.soft(x.le(0.0)).unwrap();
    let solution = solve(&model, &small()).unwrap();
    assert_eq!((solution.status(), solution.upper()), (Status::Optimal, Some(Score::from(1))));
}

#[test]
fn a_parabola_in_raw_years_needs_no_bounds() {
    let mut model = Model::new();
    let [a, b, c] = ["a", "b", "c"].map(|name| model.var(name, f64::NEG_INFINITY, f64::INFINITY).unwrap());
    let years = Expr::column((1960..2020).map(f64::from));
    let level = |t: i32| f64::from(315 + t + t * t / 64 + if t % 6 == 0 { 20 + t % 7 * 5 } else { 0 });
    let residual = a + b * &years + c * years.sqr() - Expr::column((0..60).map(level));
    model.soft(residual.abs().le(1.0)).unwrap();
    let solution = solve(&model, &small().with_goal(Goal::OptimumOnly)).unwrap();
    assert_eq!((solution.status(), solution.upper()), (Status::Optimal, Some(Score::from(50))));
}

//! The paper's algorithms on known problems, among them each case that its pseudo-code, read literally,
//! gets wrong.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::{Condition, Constraint, Expr, Model, Score, Var};
use maxncsp_search::{
    Algorithm, Cancel, Choice, ChooseConfiguration, ClsParameters, Goal, Settings, SettingsError, Solution,
    Solver, Status, StopReason, assert_inner_boxes_sound, solve,
};

const ALL: [Algorithm; 3] = [Algorithm::SplitEval, Algorithm::Mid, Algorithm::Cls];

/// Soft constraints on x and y, both in `[-reach, reach]`.
fn plane<const N: usize>(reach: f64, conditions: impl Fn(Var, Var) -> [Condition; N]) -> Model {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.var(name, -reach, reach).unwrap());
    conditions(x, y).into_iter().for_each(|condition| model.soft(condition).unwrap());
    model
}

fn disc(x: Var, y: Var, [a, b, radius]: [f64; 3]) -> Condition {
    ((x - a).sqr() + (y - b).sqr()).le(radius * radius)
}

/// Two lenses score 2, each with this area.
const LENS: f64 = 0.453_311_7;

fn three_discs() -> Model {
    plane(3.0, |x, y| [-1.5, 0.0, 1.5].map(|centre| disc(x, y, [centre, 0.0, 1.0])))
}

fn at(epsilon: f64, algorithm: Algorithm) -> Settings {
    Settings::default().with_epsilon(epsilon).with_algorithm(algorithm)
}

fn covers(solution: &Solution, point: [f64; 2]) -> bool {
    let mut boxes = solution.inner().map(|(region, _)| region).chain(solution.boundary());
    boxes.any(|region| IntervalBox::from(region).contains_point(&point))
}

#[track_caller]
fn assert_paves(solution: &Solution, area: f64, least_inner_share: f64) {
    let (inner, boundary) = (solution.inner_volume(), solution.boundary_volume());
    assert!(inner <= area && area <= inner + boundary, "{area} is not within {inner} + {boundary}");
    assert!(inner > least_inner_share * (inner + boundary), "{inner} inner, {boundary} boundary");
}

#[test]
fn splitting_stops_at_epsilon_and_both_best_regions_are_kept() {
    for algorithm in ALL {
        let solution = solve(&three_discs(), &at(0.05, algorithm)).unwrap();
        assert_eq!((solution.status(), solution.lower()), (Status::Optimal, Some(Score::from(2))));
        assert!(solution.boundary().flatten().all(|side| side.width() <= 0.05));
        assert!(solution.boundary().flatten().any(|side| side.width() > 0.025));
        assert_paves(&solution, 2.0 * LENS, 0.6);
        assert_inner_boxes_sound(&three_discs(), &solution);
        assert!(solution.stats().seconds_to_best.is_some_and(|best| best <= solution.stats().seconds));
    }
}

#[test]
fn split_eval_does_not_prune_and_mid_does() {
    let nodes = |algorithm, far_radius| {
        let lens = |x, y, centre| disc(x, y, [centre, -2.0, 0.3]);
        let model =
            plane(3.0, |x, y| [lens(x, y, -2.0), lens(x, y, -1.8), disc(x, y, [1.5, 1.5, far_radius])]);
        solve(&model, &at(0.02, algorithm)).unwrap().stats().nodes
    };
    assert!(nodes(Algorithm::SplitEval, 1.4) > nodes(Algorithm::SplitEval, 0.1) + 1000);
    assert!(nodes(Algorithm::Mid, 1.4) < nodes(Algorithm::Mid, 0.1) + 100);
}

#[test]
fn a_box_is_judged_by_its_own_sets_and_not_by_its_points() {
    let solution =
        solve(&plane(3.0, |x, y| [disc(x, y, [2.0, 2.0, 0.5])]), &at(0.05, Algorithm::Mid)).unwrap();
    assert_paves(&solution, std::f64::consts::PI / 4.0, 0.6);
}

#[test]
fn what_propagation_removes_is_kept_while_it_can_reach_the_level() {
    // Propagating both leaves x in [-1, 1], yet every point outside satisfies one of them.
    let model = plane(3.0, |x, _| [x.le(1.0), x.ge(-1.0)]);
    for algorithm in ALL {
        let solution = solve(&model, &at(0.05, algorithm).with_goal(Goal::AtLeast(Score::ONE))).unwrap();
        assert_eq!(solution.lower(), Some(Score::from(2)));
        assert!((solution.inner_volume() - 36.0).abs() < 1e-9);
    }
    // Propagating both leaves nothing.
    let apart = plane(3.0, |x, _| [x.le(-2.0), x.ge(2.0)]);
    assert_paves(&solve(&apart, &at(0.05, Algorithm::Mid)).unwrap(), 12.0, 0.9);
}

#[test]
fn only_the_lightest_undecided_weight_is_sure_to_be_lost() {
    let mut model = plane(3.0, |x, _| [x.within(-0.1, 0.1) | x.ge(2.0)]);
    model.add(Constraint::soft(Expr::variable(0).ge(1.0)).with_weight(5)).unwrap();
    let solution = solve(&model, &at(0.05, Algorithm::Mid).with_goal(Goal::AtLeast(Score::from(5)))).unwrap();
    assert!(covers(&solution, [1.5, 0.0]) && !covers(&solution, [0.5, 0.0]));
}

#[test]
fn mid_extends_and_propagates() {
    // Bisection cannot cut at these bounds, so it needs many boxes for what one box covers.
    let model = plane(3.0, |x, y| [x.within(-1.7, 2.3) & y.within(-2.1, 1.9)]);
    let solution = solve(&model, &at(0.01, Algorithm::Mid)).unwrap();
    assert!(solution.inner().any(|(region, _)| IntervalBox::from(region).volume() > 15.8));
    assert!(
        solution.boundary_volume() < 0.16
            && solution.inner_volume() + solution.boundary_volume() < 16.000_001
    );
}

struct Fixed(fn(&IntervalBox) -> IntervalBox);

impl ChooseConfiguration for Fixed {
    fn choose_configuration(&mut self, choice: &mut Choice) -> IntervalBox {
        self.0(choice.current().region())
    }
}

#[test]
fn the_search_makes_progress_whatever_is_chosen() {
    let choices: [fn(&IntervalBox) -> IntervalBox; 5] = [
        |region| region.iter().map(|side| Interval::point(side.lo())).collect(),
        IntervalBox::clone,
        |_| IntervalBox::from_point(&[9.0, 9.0]),
        |_| IntervalBox::from_point(&[f64::NAN, 0.0]),
        |_| IntervalBox::default(),
    ];
    for choice in choices {
        let solution =
            Solver::new(&three_discs(), &at(0.05, Algorithm::Auto)).ia_max_ncsp(Fixed(choice)).unwrap();
        assert_paves(&solution, 2.0 * LENS, 0.6);
    }
}

#[test]
fn without_epsilon_the_precision_follows_the_answer() {
    for (algorithm, reach) in
        ALL.into_iter().flat_map(|algorithm| [(algorithm, 1e4), (algorithm, f64::INFINITY)])
    {
        let needle = plane(reach, |x, y| [x.ge(0.0), disc(x, y, [61.8, -27.1, 1e-3])]);
        let solution = solve(&needle, &Settings::default().with_algorithm(algorithm)).unwrap();
        assert_eq!(solution.status(), Status::Optimal);
        assert_paves(&solution, std::f64::consts::PI * 1e-6, 0.95);
    }
}

#[test]
fn the_budget_ends_an_endless_boundary_and_an_open_bracket() {
    for algorithm in ALL {
        let half_plane = plane(f64::INFINITY, |x, y| [(x + y).le(0.0)]);
        let solution = solve(&half_plane, &at(0.1, algorithm).with_box_budget(200)).unwrap();
        assert_eq!(solution.status(), Status::Optimal);
        assert!(covers(&solution, [1e200, -1e200]) && solution.boundary().len() < 220);

        let touching = plane(2.0, |x, y| [x.hypot(y).lt(1.1), x.hypot(y).gt(1.1)]);
        let solution =
            solve(&touching, &Settings::default().with_algorithm(algorithm).with_box_budget(100)).unwrap();
        assert_eq!((solution.status(), solution.blamed_soft()), (Status::Gap, &[0, 1][..]));
    }
}

#[test]
fn a_stopped_search_covers_everything_with_few_boxes() {
    for algorithm in ALL {
        let settings = at(1e-9, algorithm).with_box_budget(400).with_memory_limit(2 << 20);
        let solution = solve(&three_discs(), &settings).unwrap();
        assert_eq!(solution.stop_reason(), Some(StopReason::MemoryLimit));
        assert!(solution.inner().len() + solution.boundary().len() <= 400);
        assert_paves(&solution, 2.0 * LENS, -1.0);
        assert!(solution.boundary_volume() < 24.0);

        let (cancel, model) = (Cancel::new(), three_discs());
        let solver = Solver::new(&model, &settings).with_cancel(cancel.clone()).on_progress(|progress| {
            assert_eq!(progress.upper, Some(Score::from(3)));
            cancel.cancel();
        });
        let solution = solver.solve().unwrap();
        assert_eq!((solution.stop_reason(), solution.inner_volume()), (Some(StopReason::Cancelled), 36.0));
    }
}

fn cls_score(model: &Model, parameters: ClsParameters, seed: u64) -> Option<Score> {
    let settings = Settings::default().with_cls(parameters).with_seed(seed);
    Solver::new(model, &settings).cls().unwrap().map(|found| found.score())
}

#[test]
fn cls_draws_a_new_start_on_each_try() {
    // These steps are too short to walk to the corner.
    let corner = plane(3.0, |x, y| [x.ge(2.0), y.ge(2.0)]);
    let restarts =
        ClsParameters::default().with_tries(400).with_steps(1).with_neighbours(1).with_radius(1e-9);
    assert!((0..10).all(|seed| cls_score(&corner, restarts, seed) == Some(Score::from(2))));
}

#[test]
fn cls_climbs_towards_more_constraints() {
    let stairs = plane(3.0, |x, _| [x.ge(Expr::column((0..100).map(|step| f64::from(step) * 0.06 - 3.0)))]);
    let one_climb = ClsParameters::default().with_tries(1).with_steps(60).with_radius(0.05);
    assert!((0..10).all(|seed| cls_score(&stairs, one_climb, seed) == Some(Score::from(100))));
}

#[test]
fn cls_alone_gives_a_proved_box_that_follows_from_the_seed() {
    let mut model = three_discs();
    model.hard(Expr::variable(0).ge(0.0)).unwrap();
    let boxes = Settings::default().with_cls(ClsParameters::default().with_width(0.02));
    let with_seed = |seed| Solver::new(&model, &boxes.clone().with_seed(seed)).cls().unwrap().unwrap();
    assert_eq!(with_seed(0).subset(), [1, 2]);
    assert!((with_seed(0).region().volume() - 0.12 * 0.12).abs() < 1e-9);
    assert_eq!(with_seed(1), with_seed(1));
    assert_ne!(with_seed(1), with_seed(2));

    model.hard(Expr::variable(0).le(-1.0)).unwrap();
    assert_eq!(cls_score(&model, ClsParameters::default(), 0), None);
}

#[test]
fn cls_parameters_are_checked() {
    let check = |parameters| Settings::default().with_cls(parameters).validate();
    let default = ClsParameters::default();
    for zero in [default.with_tries(0), default.with_steps(0), default.with_neighbours(0)] {
        assert!(matches!(check(zero), Err(SettingsError::Zero(_))));
    }
    for bad in [-0.1, 1.5, f64::NAN] {
        assert!(matches!(check(default.with_radius(bad)), Err(SettingsError::ClsRadius(_))));
        assert!(matches!(check(default.with_width(bad)), Err(SettingsError::ClsWidth(_))));
    }
}

#[test]
#[should_panic(expected = "`soft1` fails at")]
fn the_soundness_assertion_rejects_a_box_that_is_too_large() {
    let model = plane(3.0, |x, y| [disc(x, y, [0.0, 0.0, 1.0])]);
    let mut parts = solve(&model, &at(0.5, Algorithm::Mid)).unwrap().into_parts();
    parts.inner_sides[..2].fill(Interval::new(0.0, 0.71));
    assert_inner_boxes_sound(&model, &Solution::from_parts(parts).unwrap());
}

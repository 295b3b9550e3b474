//! The checker accepts what the solver writes, for every algorithm, goal and status.

use maxncsp::model::arb_model;
use maxncsp::verify::verify_with_effort;
use maxncsp::{Algorithm, Goal, Model, Score, Settings, Solution, Status, claim_of, solve};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

const ALGORITHMS: [Algorithm; 4] = [Algorithm::Auto, Algorithm::SplitEval, Algorithm::Mid, Algorithm::Cls];

#[track_caller]
fn assert_accepted(model: &Model, solution: &Solution) {
    let verification = verify_with_effort(model, &claim_of(solution), 3e-6).unwrap();
    assert!(verification.is_accepted(), "{verification:?}");
}

#[test]
fn each_status_of_each_algorithm_is_accepted() {
    let mut optimal = Model::new();
    let (x, y) = (optimal.var("x", -2.0, 2.0).unwrap(), optimal.var("y", -2.0, 2.0).unwrap());
    let (mut gap, mut infeasible) = (optimal.clone(), optimal.clone());
    optimal.soft((x.sqr() - x * y + y.sqr()).le(1.5)).unwrap();
    optimal.soft((x.sin() + y).ge(0.3)).unwrap();
    gap.soft(x.sqr().within(2.0, 2.0)).unwrap();
    infeasible.hard((x + y).ge(5.0)).unwrap();

    for algorithm in ALGORITHMS {
        let settings = Settings::default().with_algorithm(algorithm).with_epsilon(0.05);
        let hurried = settings.clone().with_time_limit(std::time::Duration::ZERO);
        for (model, settings, status) in [
            (&optimal, &settings, Status::Optimal),
            (&gap, &settings, Status::Gap),
            (&infeasible, &settings, Status::Infeasible),
            (&optimal, &hurried, Status::Stopped),
        ] {
            let solution = solve(model, settings).unwrap();
            assert_eq!(solution.status(), status, "{algorithm:?}");
            assert_accepted(model, &solution);
        }
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Config::default()
    })]

    #[test]
    fn answers_to_random_models_are_accepted(
        model in arb_model(),
        algorithm in select(&ALGORITHMS[..]),
        goal in select(&[Goal::Best, Goal::Best, Goal::AtLeast(Score::ONE), Goal::OptimumOnly][..]),
    ) {
        // The memory limit ends the hard cases early, and at the same place on any machine.
        let settings = Settings::default().with_algorithm(algorithm).with_goal(goal).with_threads(1);
        let settings = settings.with_box_budget(300).with_memory_limit(200_000);
        assert_accepted(&model, &solve(&model, &settings)?);
    }
}

//! The five guarantees, for every algorithm, on random problems, against an oracle that shares no
//! arithmetic with the solver. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` try more problems, or others.

mod check;
mod equations;
mod far;
mod fits;
mod oracle;
mod pairs;
mod problem;
mod structured;

use std::{cell::RefCell, collections::BTreeSet, thread, time::Duration};

use maxncsp_search::{Algorithm, Settings, Solution, Stats, Status, solve, techniques};
use proptest::{
    prelude::*,
    strategy::ValueTree,
    test_runner::{RngSeed, TestCaseResult, TestRunner, contextualize_config},
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::{
    check::{Judge, Point},
    problem::Problem,
    structured::Case,
};

fn without_stats(solution: &Solution) -> String {
    let mut parts = solution.clone().into_parts();
    parts.stats = Stats::default();
    format!("{parts:?}")
}

/// Points whose coordinates are good points of each guide in turn.
fn guided_points(judge: &mut Judge, guides: &[Problem]) -> Vec<Point> {
    let good_points = |guide: &Problem| {
        judge.points_near(&solve(&guide.model(), &Settings::default().with_box_budget(60)).unwrap())
    };
    let joined = |a: Vec<Point>, b: Vec<Point>| a.into_iter().zip(b).map(|(a, b)| [a, b].concat()).collect();
    guides.iter().map(good_points).reduce(joined).unwrap_or_default()
}

/// Each algorithm's points are tried on the others too, so their pavings must agree as well.
fn guarantees_hold(
    algorithms: &[Algorithm],
    case: &Case,
    settings: &Settings,
    succeeded: &mut BTreeSet<String>,
) -> TestCaseResult {
    let Case { problem, guides } = case;
    let model = problem.model();
    let mut judge = Judge::new(problem, ChaCha8Rng::seed_from_u64(0));
    let mut points: Vec<_> = (0..80).map(|_| judge.point_of_domain()).collect();
    points.extend(guided_points(&mut judge, guides));
    let mut solutions = Vec::new();
    for &algorithm in algorithms {
        let on = |threads| {
            solve(&model, &settings.clone().with_algorithm(algorithm).with_threads(threads)).unwrap()
        };
        let (solution, again) = (on(1), on(2 + settings.seed() as usize % 2));
        if solution.status() != Status::Stopped && again.status() != Status::Stopped {
            prop_assert!(without_stats(&solution) == without_stats(&again), "{algorithm} does not repeat");
        }
        succeeded
            .extend(again.techniques().filter(|(_, stats)| stats.successes > 0).map(|(name, _)| name.into()));
        points.extend(judge.points_near(&again));
        solutions.push((algorithm, again));
    }
    let scored: Vec<_> = points
        .into_iter()
        .filter_map(|point| judge.least_score(&point).map(|score| (point, score)))
        .collect();
    let best = solutions.iter().filter_map(|(_, solution)| solution.lower()).max();
    for (algorithm, solution) in &solutions {
        let outcome = judge
            .bracket(solution, settings.goal())
            .and_then(|()| judge.soundness(solution))
            .and_then(|()| Judge::completeness(solution, &scored))
            .and_then(|()| judge.no_overlap(solution));
        prop_assert!(outcome.is_ok(), "{algorithm}: {}", outcome.unwrap_err());
        prop_assert!(
            best <= solution.upper(),
            "{algorithm}: another algorithm's witness passes the upper bound"
        );
    }
    Ok(())
}

/// Returns the techniques that succeeded.
fn run(problems: impl Strategy<Value = Case>, algorithms: &[Algorithm], cases: u32) -> BTreeSet<String> {
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(algorithms.len() as u64), None);
    let config = ProptestConfig { cases, rng_seed, failure_persistence, ..ProptestConfig::default() };
    let succeeded = RefCell::default();
    let outcome = TestRunner::new(contextualize_config(config))
        .run(&(problems, problem::settings()), |(case, settings)| {
            guarantees_hold(algorithms, &case, &settings, &mut succeeded.borrow_mut())
        });
    outcome.unwrap_or_else(|failure| panic!("{failure:?}"));
    succeeded.into_inner()
}

fn any_problem() -> impl Strategy<Value = Case> {
    problem::problem().prop_map(|problem| Case { problem, guides: Vec::new() })
}

/// A technique that never succeeds here is not tested: give it a family of problems.
#[test]
fn auto_keeps_the_guarantees_and_each_technique_succeeds() {
    const AUTO: &[Algorithm] = &[Algorithm::Auto];
    let families: &[fn() -> BTreeSet<String>] = &[
        || run(any_problem(), AUTO, 100),
        || run(structured::in_parts(), AUTO, 60),
        || run(structured::unbounded(), AUTO, 60),
        || run(structured::designs(), AUTO, 30),
        || run(structured::programs(), AUTO, 20),
        || run(structured::touching(), AUTO, 8),
        || run(fits::fits(), AUTO, 12),
        || {
            let (settings, mut succeeded) = (Settings::default().with_box_budget(60), BTreeSet::new());
            fits::long_proofs()
                .for_each(|case| guarantees_hold(AUTO, &case, &settings, &mut succeeded).unwrap());
            succeeded
        },
        || run(fits::registrations(), AUTO, 3),
        || run(equations::sketches(), AUTO, 25),
    ];
    let succeeded: BTreeSet<String> = thread::scope(|scope| {
        let runs: Vec<_> = families.iter().map(|family| scope.spawn(family)).collect();
        runs.into_iter().flat_map(|run| run.join().unwrap()).collect()
    });
    let idle: Vec<_> = techniques().into_iter().filter(|name| !succeeded.contains(*name)).collect();
    assert!(idle.is_empty(), "these never succeeded: {idle:?}");
}

#[test]
fn auto_keeps_them_without_any_one_technique() {
    let mut runner = TestRunner::deterministic();
    for name in techniques() {
        for _ in 0..3 {
            let (case, settings) =
                (any_problem(), problem::settings()).new_tree(&mut runner).unwrap().current();
            // Without some techniques a search need not end.
            let settings = settings.with_disabled(name).with_time_limit(Duration::from_millis(100));
            let mut succeeded = BTreeSet::new();
            guarantees_hold(&[Algorithm::Auto], &case, &settings, &mut succeeded).unwrap();
            assert!(!succeeded.contains(name), "{name} ran though it was off");
        }
    }
}

#[test]
fn the_papers_algorithms_keep_the_guarantees() {
    run(any_problem(), &[Algorithm::SplitEval, Algorithm::Mid, Algorithm::Cls], 150);
}

#[test]
fn all_four_algorithms_agree() {
    run(any_problem(), Algorithm::ALL, 40);
}

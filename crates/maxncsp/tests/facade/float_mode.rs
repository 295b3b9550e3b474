//! Every entry gives the same bytes in any floating-point mode, and leaves that mode as it was.

use std::{fmt::Debug, hint::black_box, panic};

use maxncsp::interval::internal::FloatMode;
use maxncsp::model::Compiled;
use maxncsp::operators::{Ac3, BoxNarrowing, Classifier, Hc4Revise, Oco, ieo};
use maxncsp::search::{Choice, ChooseConfiguration, Mid};
use maxncsp::verify::verify_with_effort;
use maxncsp::{
    Algorithm, Expr, Interval, IntervalBox, Model, Plot, Report, ResultFile, RunOptions, Score, Settings,
    Solver, claim_of, explain, solve,
};

use crate::{example, model_of, result_file};

/// Nowhere true, though the left side underflows.
const UNDERFLOW: &str = "var x in [30, 40]\nsoft: exp(-x^2) <= 0";
const SUBNORMAL: &str =
    "var x in [1e-320, 9e-320]\nsoft: x <= 3e-320\nsoft: 2 * x >= 5e-320\nsoft: x >= 7e-320";

fn brief() -> Settings {
    Settings::default().with_box_budget(60)
}

#[track_caller]
fn assert_same_in_every_mode<T: Debug>(work: impl Fn() -> T) {
    let expected = format!("{:?}", work());
    for (name, mode) in FloatMode::non_default() {
        assert!(format!("{:?}", mode.run(&work)) == expected, "another answer with {name}");
    }
}

#[test]
fn the_examples_are_read_solved_and_written_alike() {
    for name in ["robot", "tank", "seasons"] {
        assert_same_in_every_mode(|| {
            let model = example(name);
            result_file(&model, &solve(&model, &brief().with_threads(2)).unwrap())
        });
    }
}

#[test]
fn an_underflow_proves_nothing() {
    for (name, mode) in FloatMode::non_default() {
        let solution = mode.run(|| solve(&model_of(UNDERFLOW), &brief()).unwrap());
        assert_eq!(solution.lower(), Some(Score::ZERO), "{name}");
    }
}

#[test]
fn every_algorithm_report_and_explanation_is_alike() {
    for model in [example("tank"), model_of(SUBNORMAL)] {
        for &algorithm in Algorithm::ALL {
            let settings = brief().with_algorithm(algorithm);
            assert_same_in_every_mode(|| result_file(&model, &solve(&model, &settings).unwrap()));
        }
        assert_same_in_every_mode(|| Solver::new(&model, &brief()).cls());
        assert_same_in_every_mode(|| explain(&model, &brief()).map(|why| (why.to_string(), why.to_json())));

        let solution = solve(&model, &brief()).unwrap();
        assert_same_in_every_mode(|| {
            let (report, plot) = (Report::new(&model, &solution), Plot::new(&model, &solution).unwrap());
            let (mut json, mut csv) = (Vec::new(), Vec::new());
            let parts = (report.regions().clone(), report.misses().to_vec(), solution.inner_volume());
            report.write_json(&RunOptions::default(), &mut json).unwrap();
            report.write_boxes_csv(&mut csv).unwrap();
            report.write_outcomes_csv(&mut csv).unwrap();
            let read = ResultFile::from_reader(&json[..]).unwrap();
            (parts, read, csv, report.summary().to_string(), plot.to_svg(), plot.to_html())
        });
    }
}

#[test]
fn a_model_is_built_alike() {
    assert_same_in_every_mode(|| {
        let [low, high] = black_box([1e-320, 9e-320]);
        let mut model = Model::new();
        let refused = model.var("empty", high, low).is_err();
        let x = model.var("x", low, high).unwrap();
        let decimals = ["0.3", "0.1", "3e-320"].map(|text| Interval::from_decimal(text).unwrap());
        model.soft(x.within(low, Expr::column([low, high]))).unwrap();
        let weight = Score::from_f64(low).unwrap();
        let scores = (weight, weight.to_f64(), Score::new(3, -1).to_f64(), Score::from_f64(black_box(-0.0)));
        (refused, decimals, scores, model.domain(), maxncsp::report::fingerprint(&model), model)
    });
}

#[test]
fn the_operators_are_alike() {
    for model in [example("tank"), model_of(UNDERFLOW), model_of(SUBNORMAL)] {
        assert_same_in_every_mode(|| {
            let model = Compiled::new(&model);
            let (domain, mut classifier) = (model.domain(), Classifier::new(&model));
            let on = |constraint| {
                let mut boxes = [(); 3].map(|()| domain.clone());
                let kept = [
                    Hc4Revise::new(&model).contract(constraint, &mut boxes[0]),
                    BoxNarrowing::new(&model).contract(constraint, &mut boxes[1]),
                    Ac3::new(Hc4Revise::new(&model)).propagate(&[constraint], &mut boxes[2]),
                ];
                let seed = maxncsp::with_default_float_mode(|| IntervalBox::from_point(&domain.mid()));
                let extended = ieo(&mut classifier, constraint, &seed, domain, &[1e-3; 2]);
                (boxes, kept, extended, classifier.verdict(domain, constraint))
            };
            (0..model.len()).map(on).collect::<Vec<_>>()
        });
    }
}

#[test]
fn the_checker_is_not_misled_by_the_threads_of_its_pool() {
    let (model, tank) = (model_of(UNDERFLOW), example("tank"));
    let mut forged = claim_of(&solve(&model_of("var x in [30, 40]\nsoft: x >= 0"), &brief()).unwrap());
    forged.optimal = true;
    let sound = claim_of(&solve(&tank, &brief()).unwrap());
    assert_same_in_every_mode(|| {
        let mode = FloatMode::current();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).start_handler(move |_| mode.set());
        let pool = pool.build().unwrap();
        let findings = pool.install(|| {
            [(&model, &forged), (&tank, &sound)]
                .map(|(model, claim)| verify_with_effort(model, claim, 3e-5).unwrap())
        });
        assert_eq!(pool.broadcast(|_| FloatMode::current()), [mode; 2]);
        assert!(!findings[0].is_accepted() && findings[1].is_accepted());
        findings
    });
}

#[test]
fn roots_are_checked_alike_on_every_thread_of_a_pool() {
    // The root is false, but would hold if subnormal numbers were taken for 0.
    let model = model_of("var x in [0, 1]\nsoft: x <= 0");
    let mut claim = maxncsp::verify::Claim::default();
    (claim.level, claim.subsets) = (Some(Score::ONE), vec![vec![0]]);
    // The calling thread is busy with the true roots, so another takes the last.
    claim.roots = vec![(vec![0.0], 0, None); 4000];
    claim.roots.push((vec![1e-320], 0, None));
    assert_same_in_every_mode(|| {
        let mode = FloatMode::current();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(4).start_handler(move |_| mode.set());
        let findings = pool.build().unwrap().install(|| verify_with_effort(&model, &claim, 3e-5).unwrap());
        assert!(findings.finding(maxncsp::verify::Guarantee::Soundness).rejects());
        findings
    });
}

#[test]
fn callbacks_do_not_disturb_the_search() {
    struct Disturbing(FloatMode);
    impl ChooseConfiguration for Disturbing {
        fn choose_configuration(&mut self, choice: &mut Choice) -> IntervalBox {
            let chosen = Mid.choose_configuration(choice);
            self.0.set();
            chosen
        }
    }

    let (default, settings) = (FloatMode::current(), brief());
    for model in [example("robot"), model_of(SUBNORMAL)] {
        let files = |mode: FloatMode| {
            let mut calls = 0;
            let watched = Solver::new(&model, &settings).on_progress(|_| {
                calls += 1;
                mode.set();
            });
            let solutions = [watched.solve(), Solver::new(&model, &settings).ia_max_ncsp(Disturbing(mode))];
            assert!(calls > 0 && FloatMode::current() == default);
            solutions.map(|solution| result_file(&model, &solution.unwrap()))
        };
        let expected = files(default);
        for (name, mode) in FloatMode::non_default() {
            assert!(files(mode) == expected, "{name}");
        }
    }
}

#[test]
fn the_mode_is_restored_after_an_error_and_after_a_panic() {
    let model = example("tank");
    for (_, mode) in FloatMode::non_default() {
        assert!(mode.run(|| solve(&model, &brief().with_threads(0))).is_err());
        let search = || Solver::new(&model, &brief()).on_progress(|_| panic!("in the callback")).solve();
        assert!(mode.run(|| panic::catch_unwind(search)).is_err());
    }
}

//! `generate`, and the paper's algorithms from the command line.

use std::{fs, process::Command};

use maxncsp::{Algorithm, ResultFile, Settings, search::ClsParameters};
use maxncsp_bench::Instance;
use serde_json::{Value, json};

/// Standard output, or else standard error after exit status 2.
fn maxncsp(args: &[&str]) -> Result<String, String> {
    let output = Command::new(env!("CARGO_BIN_EXE_maxncsp")).args(args).output().unwrap();
    match output.status.code() {
        Some(0) => Ok(String::from_utf8(output.stdout).unwrap()),
        Some(2) => Err(String::from_utf8(output.stderr).unwrap()),
        other => panic!("exit status {other:?}"),
    }
}

fn solve_generated(name: &str, options: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.ncsp");
    fs::write(&path, maxncsp(&["generate", name])?).unwrap();
    let args = ["solve", path.to_str().unwrap(), "--json", "--epsilon", "0.4"];
    maxncsp(&args.into_iter().chain(options.split_whitespace()).collect::<Vec<_>>())
}

#[test]
fn a_generated_file_is_the_model_that_the_harness_measures() {
    for (instance, _) in Instance::STANDARD {
        let text = solve_generated(&instance.name(), "--algorithm split-eval").unwrap();
        let result: Value = serde_json::from_str(&text).unwrap();
        let settings = Settings::default().with_algorithm(Algorithm::SplitEval).with_epsilon(0.4);
        let direct = maxncsp::solve(&instance.model(), &settings).unwrap();
        assert_eq!(result["stats"]["nodes"], json!(direct.stats().nodes));
        assert_eq!(result["volume"]["boundary"], json!(direct.boundary_volume()));
    }
}

#[test]
fn count_and_seed_give_other_problems_and_the_first_line_repeats_them() {
    let text = maxncsp(&["generate", "sphere", "--count", "7", "--seed", "4"]).unwrap();
    assert_eq!(text.lines().filter(|line| line.starts_with("soft")).count(), 7);
    let command: Vec<&str> = text.lines().next().unwrap().split(' ').skip(2).collect();
    assert_eq!(maxncsp(&command).unwrap(), text);
    assert_ne!(maxncsp(&["generate", "sphere7"]).unwrap(), text);
    assert_eq!(maxncsp(&["generate", "circle", "--count", "25"]), maxncsp(&["generate", "circle25"]));

    assert!(maxncsp(&["generate", "square"]).unwrap_err().contains("circle25"));
    assert!(maxncsp(&["generate", "circle", "--count", "0"]).unwrap_err().contains("count"));
}

#[test]
fn cls_options_are_checked_and_recorded() {
    let options =
        "--algorithm cls --cls-tries 2 --cls-steps 3 --cls-neighbours 4 --cls-radius 0.5 --cls-width 0.25";
    let read = ResultFile::from_reader(solve_generated("circle5", options).unwrap().as_bytes()).unwrap();
    let wanted = ClsParameters::default().with_tries(2).with_steps(3).with_neighbours(4);
    assert_eq!(read.options().search().cls(), wanted.with_radius(0.5).with_width(0.25));

    assert!(!solve_generated("circle5", "--algorithm mid").unwrap().contains("\"cls\""));
    assert!(solve_generated("circle5", "--algorithm cls --cls-radius 2").unwrap_err().contains("radius"));
    assert!(solve_generated("circle5", "--cls-tries 2").unwrap_err().contains("--algorithm cls"));
}

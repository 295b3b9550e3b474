//! `maxncsp explain`, run as a user would.

use std::process::{Command, Output};

const MANUAL: &str = include_str!("../../../docs/explain.md");

/// The manual's first block is a model, and its second is what the command prints.
fn block(index: usize) -> &'static str {
    MANUAL.split("```").nth(2 * index + 1).unwrap().split_once('\n').unwrap().1
}

fn run(model: &str, options: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.ncsp");
    std::fs::write(&path, model).unwrap();
    Command::new(env!("CARGO_BIN_EXE_maxncsp")).arg("explain").arg(path).args(options).output().unwrap()
}

fn printed(model: &str, options: &[&str]) -> String {
    let output = run(model, options);
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_manual_shows_what_is_printed() {
    // The digits depend on which points the search happens to find.
    let words = |text: &str| text.replace(|c: char| c.is_ascii_digit() || c == '.', "");
    assert_eq!(words(&printed(block(0), &[])), words(block(1)));
}

#[test]
fn each_advised_bound_lets_everything_hold() {
    for text in [block(1), &printed(block(0), &[])] {
        let moves: Vec<_> =
            text.lines().filter_map(|line| line.split_once("move ")?.1.split_once(';')).collect();
        assert_eq!(moves.len(), 3);
        for (change, _) in moves {
            let (from, to) = change.split_once(" to ").unwrap();
            let model = block(0).replace("2e7", "20000000").replace(from, to);
            assert!(printed(&model, &[]).starts_with("Nothing conflicts"), "{change}");
        }
    }
}

#[test]
fn options_reach_the_explanation() {
    let json = printed(block(0), &["--json"]);
    assert!(json.contains(r#""give_up":[["stiff"],["low"],["slim"]]"#), "{json}");
    assert!(printed(block(0), &["--json", "--most", "2"]).contains(r#""give_up":false"#));
    assert!(printed(block(0), &["--hard"]).starts_with("The hard constraints cannot all hold"));
    assert!(printed(block(0), &["--json", "--time-limit", "0"]).contains("time-limit"));

    let model = "var x in [0, 9]\nconst top = 1\nsoft: x^2 == 2\nsoft: x <= top\n";
    assert!(printed(model, &["--set", "top=2", "--tolerance", "0.01"]).starts_with("Nothing"));
    for bad in
        [["--most", "0"], ["--effort", "-1"], ["--effort", "nan"], ["--threads", "0"], ["--set", "a=1"]]
    {
        assert_eq!(run(model, &bad).status.code(), Some(2), "{bad:?}");
    }
}

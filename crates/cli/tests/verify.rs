//! `maxncsp verify`, on honest results and on edited ones.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

const MODEL: &str = r#"
var x, y in [-4, 4]
const reach = 0.1
soft near for p in "posts.csv" label p.name: hypot(x - p.x, y - p.y) <= reach
"#;
const POSTS: &str = "name,x,y\nwest,-0.5,0.1\neast,0.6,0\nfar\u{1b}[2J,3,3\n";

/// The exit status and the standard output.
fn maxncsp(folder: &Path, arguments: &[&str]) -> (i32, String) {
    let output =
        Command::new(env!("CARGO_BIN_EXE_maxncsp")).current_dir(folder).args(arguments).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

struct Solved {
    folder: TempDir,
    result: Value,
}

impl Solved {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("posts.ncsp"), MODEL).unwrap();
        fs::write(folder.path().join("posts.csv"), POSTS).unwrap();
        let (_, result) = maxncsp(folder.path(), &["solve", "posts.ncsp", "--set", "reach=1", "--json"]);
        Self { folder, result: serde_json::from_str(&result).unwrap() }
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    fn verify(&self, edit: impl FnOnce(&mut Value)) -> (i32, String) {
        let mut result = self.result.clone();
        edit(&mut result);
        self.write("result.json", &result.to_string());
        maxncsp(self.folder.path(), &["verify", "posts.ncsp", "result.json"])
    }

    #[track_caller]
    fn assert_refuted(&self, guarantee: &str, edit: impl FnOnce(&mut Value)) -> String {
        let (status, out) = self.verify(edit);
        let is_refuted = out.lines().any(|line| line.starts_with(guarantee) && line.contains("REFUTED"));
        assert!(status == 1 && is_refuted && out.ends_with("Rejected.\n"), "{status}: {out}");
        out
    }
}

#[test]
fn an_honest_result_is_proved_with_the_options_of_its_run() {
    let (status, out) = Solved::new().verify(|_| {});
    assert_eq!((status, out.matches(" proved  ").count()), (0, 5), "{out}");
    assert!(!out.contains("changed"));
}

#[test]
fn what_is_undecided_is_not_called_accepted_and_fails_strict() {
    let solved = Solved::new();
    solved.write("result.json", &solved.result.to_string());
    let verify = |options: &[&str]| {
        let (status, out) =
            maxncsp(solved.folder.path(), &[&["verify", "posts.ncsp", "result.json"], options].concat());
        (status, out.lines().last().unwrap_or_default().split(':').next().unwrap().to_owned())
    };
    assert_eq!(verify(&["--strict", "--threads", "3", "--time-limit", "600"]), (0, "Accepted".to_owned()));
    assert_eq!(verify(&["--time-limit", "0"]), (0, "Undecided".to_owned()));
    assert_eq!(verify(&["--time-limit", "0", "--strict"]), (1, "Undecided".to_owned()));
    assert_eq!(verify(&["--effort", "0", "--strict"]), (1, "Undecided".to_owned()));
    for bad in [["--time-limit", "-1"], ["--threads", "0"], ["--effort", "nan"]] {
        assert_eq!(verify(&bad), (2, String::new()));
    }
}

#[test]
fn each_kind_of_edit_is_refuted() {
    let solved = Solved::new();
    let out = solved
        .assert_refuted("completeness", |result| drop(result["inner"].as_array_mut().unwrap().remove(0)));
    assert!(out.contains("is in no box, at x = "), "{out}");
    let out = solved.assert_refuted("soundness", |result| result["inner"][3]["box"][0][1] = json!(0.75));
    assert!(out.contains("inner[3] fails near[west]"), "{out}");
    solved.assert_refuted("lower bound", |result| result["witness"]["point"] = json!([0.75, 0.0]));
    solved.assert_refuted("lower bound", |result| result["optimum"] = json!({"lower": 3, "upper": 3}));
    solved.assert_refuted("upper bound", |result| result["optimum"] = json!({"lower": 1, "upper": 1}));
    solved.assert_refuted("no overlap", |result| {
        result["boundary"][0]["box"] = result["inner"][0]["box"].clone()
    });
}

#[test]
fn a_label_cannot_steer_the_terminal() {
    let out = Solved::new().assert_refuted("soundness", |result| result["subsets"][0] = json!([0, 2]));
    assert!(out.contains("near[far") && !out.contains('\u{1b}'), "{out}");
}

#[test]
fn a_changed_table_or_model_is_named_as_such() {
    let solved = Solved::new();
    for (posts, expected) in [
        (POSTS.replace("3,3", "3,-3"), 0),
        (POSTS.replace("0.6", "0.7"), 1),
        (format!("{POSTS}new,0,0\n"), 1),
    ] {
        solved.write("posts.csv", &posts);
        let (status, out) = solved.verify(|_| {});
        assert!(status == expected && out.contains("have changed"), "{status}: {out}");
    }
    solved.write("posts.csv", POSTS);
    solved.write("posts.ncsp", &format!("# Only a comment is new.\n{MODEL}"));
    assert!(!solved.verify(|_| {}).1.contains("changed"));
}

#[test]
fn a_file_that_is_no_result_is_bad_input() {
    let solved = Solved::new();
    assert_eq!(solved.verify(|result| *result = json!([1, 2])), (2, String::new()));
    assert_eq!(solved.verify(|result| result["inner"][0]["subset"] = json!(99)), (2, String::new()));
    assert_eq!(maxncsp(solved.folder.path(), &["verify", "posts.ncsp", "missing.json"]).0, 2);
}

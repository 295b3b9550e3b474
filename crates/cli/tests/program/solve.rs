use serde_json::{Value, json};

use crate::Folder;

#[test]
fn the_summary_goes_to_standard_output_and_nothing_else_is_said() {
    let run = Folder::new().run("solve fit.ncsp");
    assert_eq!((run.code, run.err.as_str()), (Some(0), ""));
    assert!(run.out.starts_with("Optimum 2, proved") && run.out.contains("near[wild]"), "{}", run.out);
}

#[test]
fn check_counts_each_row() {
    let folder = Folder::new();
    assert_eq!(folder.output("check fit.ncsp --json"), "{\"variables\": 1, \"soft\": 3, \"hard\": 0}\n");
    let account = "data.csv: header on line 1; read 3 rows (lines 2 to 4); left out 0.\n";
    assert!(folder.output("check fit.ncsp").ends_with(account));
    assert!(folder.output("check fit.ncsp --hard").contains("1 variable, 0 soft constraints, 3 hard"));
}

#[test]
fn each_option_shapes_the_answer_and_is_recorded() {
    let folder = Folder::new().with("root.ncsp", "var x in [0, 2]\nsoft: x^2 == 2\nsoft: x^4 == 4\n");
    for (arguments, answer, setting) in [
        ("fit.ncsp", ("/level", json!(2)), ("epsilon", Value::Null)),
        ("fit.ncsp --at-least 0.5", ("/level", json!(0.5)), ("at_least", json!(0.5))),
        ("fit.ncsp --slack 1", ("/level", json!(1)), ("slack", json!(1))),
        ("fit.ncsp --optimum-only", ("/inner", json!([])), ("optimum_only", json!(true))),
        ("fit.ncsp --set spread=0 --set spread=7/2", ("/level", json!(3)), ("set", json!({"spread": "7/2"}))),
        ("fit.ncsp --hard", ("/status", json!("infeasible")), ("hard", json!(true))),
        ("fit.ncsp --algorithm mid --epsilon 0.1", ("/level", json!(2)), ("algorithm", json!("mid"))),
        ("fit.ncsp --seed 7 --box-budget 50", ("/level", json!(2)), ("box_budget", json!(50))),
        ("root.ncsp", ("/blamed/soft", json!([0, 1])), ("tolerance", Value::Null)),
        ("root.ncsp --tolerance 0.01", ("/status", json!("optimal")), ("tolerance", json!("0.01"))),
    ] {
        let result = folder.json(&format!("solve {arguments}"));
        assert_eq!(result.pointer(answer.0), Some(&answer.1), "{arguments}");
        assert_eq!(result["settings"][setting.0], setting.1, "{arguments}");
    }
}

#[test]
fn the_file_is_the_same_on_any_number_of_threads_and_under_any_limit_not_reached() {
    let folder =
        Folder::new().with("ring.ncsp", "var x, y in [-3, 3]\nsoft: 1 <= x^2 + y^2 <= 4\nsoft: x * y >= 1\n");
    let files = ["--threads 1", "--threads 3 --time-limit 1e9 --memory-limit 1G"].map(|options| {
        let text = folder.output(&format!("solve ring.ncsp --json --epsilon 0.003 {options}"));
        text.split_once("\"stats\"").unwrap().0.to_owned()
    });
    assert!(files[0] == files[1]);
}

#[test]
fn the_fingerprint_follows_the_data_but_not_the_comments() {
    let print = |folder: Folder| folder.json("solve fit.ncsp")["fingerprint"].clone();
    let original = print(Folder::new());
    assert_eq!(print(Folder::new().with("fit.ncsp", &format!("# A note.\n\n{}", crate::FIT))), original);
    assert_ne!(print(Folder::new().with("data.csv", &crate::DATA.replace('8', "9"))), original);
}

#[test]
fn bad_input_exits_with_2_and_names_the_cause() {
    let folder = Folder::new().with("typo.ncsp", "var x in [0, 1]\nsoft: y <= 1\n");
    folder.assert_refused("solve typo.ncsp", "typo.ncsp:2");
    folder.assert_refused("check absent.ncsp", "absent.ncsp");
    for (options, cause) in [
        ("--epsilon 0", "epsilon"),
        ("--epsilon -1e-3", "epsilon"),
        ("--epsilon nan", "epsilon"),
        ("--threads 0", "threads"),
        ("--box-budget 0", "box budget"),
        ("--time-limit -1", "--time-limit"),
        ("--memory-limit lots", "500M"),
        ("--at-least -1", "--at-least"),
        ("--at-least 1 --optimum-only", "cannot be used with"),
        ("--algorithm fast", "split-eval"),
        ("--set spread", "NAME=VALUE"),
        ("--set spred=1", "spread"),
        ("--tolerance -1", "--tolerance"),
    ] {
        folder.assert_refused(&format!("solve fit.ncsp {options}"), cause);
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let label = "\u{1b}]0;title\u{7}\u{9b}2J\u{8}\u{202e}";
    let folder = Folder::new().with("data.csv", &crate::DATA.replace("wild", label));
    for options in [
        "",
        "--json",
        "--output -",
        "--outcomes -",
        "--output no\u{1b}[1m/a.json",
        "--set \u{1b}c=1",
        "--seed \u{9b}2J\u{7}",
    ] {
        let run = folder.run(&format!("solve fit.ncsp {options}"));
        let shown = run.out + &run.err;
        assert!(shown.contains("title") || run.code == Some(2));
        assert!(!shown.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'), "{shown:?}");
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(Folder::new().output(&format!("completions {shell}")).contains("optimum-only"));
    }
}

#[test]
fn a_disabled_technique_is_recorded_and_leaves_the_statistics() {
    let folder = Folder::new();
    let (all, fewer) =
        (folder.json("solve fit.ncsp"), folder.json("solve fit.ncsp --disable sweep --disable midpoint"));
    assert!(all["stats"]["techniques"]["midpoint"]["calls"].as_u64() > Some(0));
    assert_eq!(all["settings"]["disabled"], serde_json::json!([]));
    assert_eq!(fewer["settings"]["disabled"], serde_json::json!(["midpoint", "sweep"]));
    assert!(fewer["stats"]["techniques"].get("midpoint").is_none());
    assert_eq!(fewer["optimum"], all["optimum"]);

    folder.output("solve fit.ncsp --disable midpoint --output fewer.json");
    assert!(folder.output("verify fit.ncsp fewer.json").contains("Accepted"));
    folder.assert_refused("solve fit.ncsp --disable luck", "no technique `luck`: choose from ");
    folder.assert_refused("solve fit.ncsp --disable sweep --algorithm mid", "needs --algorithm auto");
}

#[test]
fn stats_prints_the_counts_of_the_result_file_and_keeps_them_out_of_json() {
    let folder = Folder::new();
    let run = folder.run("solve fit.ncsp --stats --json");
    let result: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    let techniques = result["stats"]["techniques"].as_object().unwrap();
    for table in [run.err, folder.output("solve fit.ncsp --stats")] {
        let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split_whitespace().collect()).collect();
        let rows = rows.rsplit(|row| row == &["Technique", "Calls", "Work", "Successes"]).next().unwrap();
        assert_eq!(rows.len(), techniques.len(), "{table}");
        for row in rows {
            assert_eq!(
                row[1..],
                ["calls", "work", "successes"].map(|count| techniques[row[0]][count].to_string())
            );
        }
    }
    assert!(!techniques.is_empty() && !folder.output("solve fit.ncsp").contains("Technique"));
}

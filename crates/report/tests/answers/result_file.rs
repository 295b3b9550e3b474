use maxncsp_interval::Interval;
use maxncsp_model::{Constraint, Model, Score};
use maxncsp_report::{Report, ResultFile, RunOptions, fingerprint};
use maxncsp_search::{Algorithm, Goal, Near, Settings, Solution, Status, StopReason, Witness};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::{Result, paving, readings, solved};

/// Written by release 0.1.0. Never edit it: stored results must open for ever.
const VERSION_1: &str = include_str!("version1.json");

fn written(model: &Model, solution: &Solution, options: &RunOptions) -> String {
    let mut json = Vec::new();
    Report::new(model, solution).write_json(options, &mut json).unwrap();
    String::from_utf8(json).unwrap()
}

fn refusal(text: &str) -> String {
    ResultFile::from_reader(text.as_bytes()).unwrap_err().to_string()
}

#[test]
fn a_version_1_file_opens() -> Result {
    let file = ResultFile::from_reader(VERSION_1.as_bytes())?;
    let solution = file.solution();
    assert_eq!((solution.status(), solution.lower()), (Status::Optimal, Some("2.5".parse()?)));
    assert_eq!((file.variables(), &file.constraints()[1]), (&["x".to_owned()][..], &"big".to_owned()));
    assert_eq!(solution.inner().last().unwrap().0[0].hi(), f64::INFINITY);
    assert_eq!(file.options().set().collect::<Vec<_>>(), [("least", "4")]);
    assert_eq!(file.options().search().goal(), Goal::Slack("0.25".parse()?));
    assert_eq!(file.stated_volumes().0, f64::INFINITY);
    Ok(())
}

#[test]
fn floats_scores_names_and_options_read_back_exactly() -> Result {
    let name = "\"q\\\u{1b}[2J\u{7f}\u{9b}\u{202e}é🙂";
    let weight: Score = "1.00000000001e-50".parse()?;
    let mut model = Model::new();
    let x = model.var(name, f64::NEG_INFINITY, f64::INFINITY)?;
    model.add(Constraint::soft(x.le(0.0)).named(name).with_weight(weight))?;

    let mut random = ChaCha8Rng::seed_from_u64(0);
    let floats = (0..5000).map(|_| f64::from_bits(random.random())).chain([5e-324, f64::MAX, 0.0, 1e21]);
    let mut boxes: Vec<_> = floats.filter(|x| x.is_finite()).map(|x| vec![Interval::point(x)]).collect();
    boxes.push(vec![Interval::ENTIRE]);
    let mut parts = paving(1, &boxes[..100], &boxes[100..]);
    (parts.subsets, parts.witness) = (vec![vec![0]], Some(Witness::new(vec![-0.1], 0)));
    (parts.lower, parts.level) = (Some(weight), Some(weight));
    parts.upper = Some("1234567890123456789012345678.9012345".parse()?);
    parts.stop_reason = Some(StopReason::MemoryLimit);
    let solution = Solution::from_parts(parts).unwrap();
    let search = Settings::default().with_algorithm(Algorithm::Mid).with_goal(Goal::AtLeast(weight));
    let search = search.with_epsilon(0.1).with_seed(u64::MAX).with_box_budget(7);
    let options = RunOptions::default().with_search(search).with_set(name, "1/3");
    let options = options.with_tolerance("1e-3").with_all_hard(true);

    let text = written(&model, &solution, &options);
    assert!(!text.contains(['\u{1b}', '\u{7f}', '\u{9b}', '\u{202e}']));
    let file = ResultFile::from_reader(text.as_bytes())?;
    assert_eq!(format!("{:?}", file.solution()), format!("{solution:?}"));
    assert_eq!((file.options(), file.fingerprint()), (&options, Some(fingerprint(&model).as_str())));
    assert_eq!([file.variables(), file.constraints()], [[name]; 2]);
    assert!(file.fits(&model) && !file.fits(&readings(&[1.0, 2.0])));
    Ok(())
}

#[test]
fn regions_outcomes_and_misses_are_in_the_file() -> Result {
    let model = readings(&[0.5, 0.25, 5.0, 5.5, 9.5]);
    let file: Value =
        serde_json::from_str(&written(&model, &solved(&model, Goal::Best), &RunOptions::default()))?;
    assert_eq!(file["outcomes"], json!(["depends", "depends", "depends", "depends", "given-up"]));
    let witness = file["witness"]["point"][0].as_f64().unwrap();
    assert!((file["misses"][4].as_f64().unwrap() - (8.5 - witness)).abs() < 1e-12);
    let regions = file["regions"].as_array().unwrap();
    assert_eq!(regions.len(), 2);
    for region in regions {
        let is_left = region["point"][0].as_f64().unwrap() < 3.0;
        let subset = &file["subsets"][region["subsets"][0].as_u64().unwrap() as usize];
        let expected = if is_left { json!([[0, 1], [0]]) } else { json!([[2, 3], []]) };
        assert_eq!(json!([subset, region["edges"]]), expected);
    }
    Ok(())
}

#[test]
fn a_file_that_another_program_has_saved_again_opens() -> Result {
    let mut file: Value = serde_json::from_str(VERSION_1)?;
    file["from_a_later_release"] = json!({"deep": [[1, "two"]]});
    file["inner"][0]["colour"] = json!("red");
    for added in ["regions", "fingerprint", "blamed", "stop_reason", "stats"] {
        file.as_object_mut().unwrap().remove(added);
    }
    let text = format!("\u{feff}{file:#}").replace('\n', "\r\n");
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let original = ResultFile::from_reader(VERSION_1.as_bytes())?;
    for bytes in [text.as_bytes(), &utf16] {
        assert!(ResultFile::from_reader(bytes)?.solution().inner().eq(original.solution().inner()));
    }
    Ok(())
}

#[test]
fn a_damaged_file_is_refused_with_the_cause() -> Result {
    for (pointer, value, cause) in [
        ("/format", json!("other"), "not a result file"),
        ("/version", json!(3), "format version 3"),
        ("/status", json!("great\u{1b}"), r"no status `great\u{1b}`"),
        ("/optimum/lower", json!(-1), "expected a decimal number"),
        ("/optimum", json!({"upper": 1}), "missing field `lower`"),
        ("/subsets/0", json!([0, 9]), "index 9"),
        ("/subsets/0", json!([1, 0, 1]), "index 1 twice"),
        ("/witness/subset", json!(7), "not listed"),
        ("/witness/point", json!([1, 2]), "the witness has dimension 2"),
        ("/inner/0/box/0", json!([2, 1]), "[2.0, 1.0] of a box is empty"),
        ("/inner/0/box/0/0", json!("nan"), "expected a number"),
        ("/inner/0/box", json!([[0, 1], [0, 1]]), "number of sides"),
        ("/inner/0/subset", json!(null), "no `subset`"),
        ("/variables", json!([]), "`variables` lists 0"),
    ] {
        let mut file: Value = serde_json::from_str(VERSION_1)?;
        *file.pointer_mut(pointer).unwrap() = value;
        let message = refusal(&file.to_string());
        assert!(message.contains(cause), "{pointer}: {message}");
    }
    for foreign in ["", "var x in [0, 1]", "kind,region\n", "{}"] {
        assert!(refusal(foreign).contains("not a result file"), "{foreign}: {}", refusal(foreign));
    }
    for length in (2..VERSION_1.trim_end().len()).step_by(7) {
        assert!(refusal(&VERSION_1[..length]).contains("cut short"));
    }
    assert!(refusal(&format!("{{\"unknown\": {}", "[".repeat(1_000_000))).contains("cut short"));
    Ok(())
}

#[test]
fn errors_name_the_file_and_a_huge_one_is_not_read() -> Result {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("result.json");
    let message = || ResultFile::read(&path).unwrap_err().to_string();
    assert!(message().contains("result.json: cannot read"));
    std::fs::write(&path, VERSION_1.replace("\"optimal\"", "optimal"))?;
    assert!(message().contains("result.json:3:13: this is not valid JSON"), "{}", message());
    std::fs::File::create(&path)?.set_len((1 << 30) + 1)?;
    assert!(message().contains("limit of 1 GiB"));
    Ok(())
}

#[test]
fn only_points_that_are_no_floats_make_a_file_version_2() -> Result {
    let model = readings(&[1.0]);
    let boxes = [0.1, 1.5].map(|x| vec![Interval::new(x - 1e-9, x + 1e-9)]);
    let file_with = |witness: Witness, root: Witness| {
        let mut parts = paving(1, &[], &boxes);
        (parts.witness, parts.roots) = (Some(witness), vec![root]);
        parts.near = Some(Near::new(vec![2.0], 0, Score::ONE, 3e-15));
        let solution = Solution::from_parts(parts).unwrap();
        let text = written(&model, &solution, &RunOptions::default());
        let read = ResultFile::from_reader(text.as_bytes()).unwrap();
        assert_eq!(format!("{:?}", read.solution()), format!("{solution:?}"));
        serde_json::from_str::<Value>(&text).unwrap()
    };
    let [first, second] = [0.1, 1.5].map(|x| Witness::new(vec![x], 0));
    assert_eq!(file_with(first.clone(), second.clone())["version"], 1);

    let first = first.with_exact(Some(vec!["0.1".parse()?])).with_freedom(Some(0));
    let mut file = file_with(first, second.with_enclosure(Some(boxes[1].clone().into())));
    assert_eq!((&file["version"], &file["witness"]["exact"]), (&json!(2), &json!(["1/10"])));
    assert_eq!(file["regions"][0]["exact"], json!(["1/10"]));
    assert_eq!(
        (&file["regions"][1]["box"], &file["unconfirmed"]["groups"]),
        (&file["boundary"][1]["box"], &json!(0))
    );

    file["regions"][0]["exact"] = json!(["1/11"]);
    assert_eq!(ResultFile::from_reader(file.to_string().as_bytes())?.solution().roots().len(), 2);
    for (pointer, value, cause) in [
        ("/witness/exact", json!(["1/0"]), "expected a fraction"),
        ("/witness/exact", json!([]), "another length"),
        ("/roots/0/box/0", json!([2, 1]), "is empty"),
        ("/roots/0/subset", json!(4), "not listed"),
        ("/near/point", json!([]), "`near` has dimension 0"),
    ] {
        let mut file = file.clone();
        *file.pointer_mut(pointer).unwrap() = value;
        assert!(refusal(&file.to_string()).contains(cause), "{pointer}");
    }
    Ok(())
}

#[test]
fn every_status_stop_reason_algorithm_and_goal_reads_back() -> Result {
    let model = readings(&[1.0]);
    let reread = |parts, search| {
        let options = RunOptions::default().with_search(search);
        ResultFile::from_reader(written(&model, &Solution::from_parts(parts).unwrap(), &options).as_bytes())
    };
    for (&status, &reason) in Status::ALL.iter().flat_map(|a| StopReason::ALL.iter().map(move |b| (a, b))) {
        let mut parts = paving(1, &[], &[]);
        (parts.status, parts.stop_reason) = (status, Some(reason));
        let file = reread(parts, Settings::default())?;
        assert_eq!((file.solution().status(), file.solution().stop_reason()), (status, Some(reason)));
    }
    let goals = [Goal::Best, Goal::AtLeast(Score::ONE), Goal::Slack(Score::ONE), Goal::OptimumOnly];
    for (&algorithm, goal) in Algorithm::ALL.iter().flat_map(|a| goals.map(|goal| (a, goal))) {
        let search = Settings::default().with_algorithm(algorithm).with_goal(goal);
        assert_eq!(reread(paving(1, &[], &[]), search.clone())?.options().search(), &search);
    }
    Ok(())
}

#[test]
fn disabled_techniques_and_the_statistics_of_the_others_read_back() -> Result {
    let model = readings(&[0.5, 0.25, 5.0, 5.5, 9.5]);
    let search = Settings::default().with_disabled("sweep").with_disabled("midpoint");
    let solution = maxncsp_search::solve(&model, &search)?;
    let options = RunOptions::default().with_search(search);
    let file = ResultFile::from_reader(written(&model, &solution, &options).as_bytes())?;
    assert!(file.options().search().disabled().eq(["midpoint", "sweep"]));
    assert!(solution.techniques().any(|(_, stats)| stats.successes > 0 && stats.work > stats.calls));
    assert!(file.solution().techniques().eq(solution.techniques()));
    Ok(())
}

//! `maxncsp solve --plot`

use std::{fs, process::Command};

#[test]
fn pictures_are_written_and_bad_requests_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let model = "var east, north, up in [0, 4]\nsoft corner: max(east, north, up) <= 1";
    fs::write(folder.path().join("m.ncsp"), model).unwrap();
    let solve = |options: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_maxncsp"));
        command.current_dir(&folder).args(["solve", "m.ncsp", "--epsilon", "0.5"]).args(options.split(' '));
        let output = command.output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };
    let read = |name: &str| fs::read(folder.path().join(name)).unwrap();

    assert_eq!(solve("--plot a.svg --plot a.PNG --plot a.html --plot-axes up,east").0, Some(0));
    assert!(read("a.PNG").starts_with(b"\x89PNG") && read("a.html").starts_with(b"<!doctype html>"));
    let svg = String::from_utf8(read("a.svg")).unwrap();
    assert!(svg.contains(">up<") && svg.contains("inner: corner") && !svg.contains("north"));

    for (options, words) in
        [("--plot b.pdf", ".svg or .png or .html"), ("--plot b.svg --plot-axes up,west", "`west`")]
    {
        let (status, message) = solve(options);
        assert!(status == Some(2) && message.contains(words), "{message}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 4);
}

#[test]
fn a_fit_shows_its_data_under_the_names_of_its_columns() {
    let folder = tempfile::tempdir().unwrap();
    let table = "when,<b>&level\n2020-01-01,1\n2021-01-01,2\n2022-01-01,9\n2023-01-01,4\n2024-01-01,5\n";
    let model = r#"var start, rise in [0, 3]
soft for r in "t.csv": abs(r["<b>&level"] - start - rise * (days(r.when) - days("2020-01-01")) / 365) <= 0.1"#;
    fs::write(folder.path().join("t.csv"), table).unwrap();
    fs::write(folder.path().join("m.ncsp"), model).unwrap();
    let picture = |options: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_maxncsp"));
        command.current_dir(&folder).args(["solve", "m.ncsp", "--box-budget", "200", "--plot", "-"]);
        String::from_utf8(command.args(options).output().unwrap().stdout).unwrap()
    };

    let data = picture(&[]);
    for text in
        [">when<", "\">&lt;b&gt;&amp;level<", ">2022-01<", "keeps 4 of the 5 rows", "swept by all best fits"]
    {
        assert!(data.contains(text), "{text}");
    }
    assert!(
        data.lines().any(|line| line.contains("rotate") && line.contains("level")) && !data.contains("rise")
    );
    let variables = picture(&["--plot-axes", "rise,start"]);
    assert!(variables.contains(">rise<") && !variables.contains("level"));
}

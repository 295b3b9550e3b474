use std::process::Stdio;

use crate::{DATA, FIT, Folder, Run};

#[test]
fn one_run_writes_several_files_beside_its_summary() {
    let folder = Folder::new().with("old.JSON", "stale");
    let summary =
        folder.output("solve fit.ncsp --output old.JSON --output boxes.csv --outcomes outcomes.csv");
    assert!(summary.starts_with("Optimum 2"));
    assert!(folder.read("old.JSON").contains("\"maxncsp-result\""));
    assert!(folder.read("boxes.csv").starts_with("kind,region,score,x_low,x_high,not_in_subset\ninner,1,2,"));
    assert!(folder.read("outcomes.csv").contains("\nnear[wild],1,given-up,"));
    assert_eq!(std::fs::read_dir(&folder.0).unwrap().count(), 5);
}

#[test]
fn inputs_are_never_overwritten() {
    let folder = Folder::new().with("model.json", FIT);
    folder.assert_refused("solve fit.ncsp --output ./data.csv", "one of its tables");
    folder.assert_refused("solve fit.ncsp --outcomes data.csv", "one of its tables");
    folder.assert_refused("solve model.json --output model.json", "it is the model");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("data.csv", folder.path("link.csv")).unwrap();
        folder.assert_refused("solve fit.ncsp --output link.csv", "one of its tables");
    }
    assert_eq!([folder.read("data.csv"), folder.read("model.json")], [DATA, FIT]);
}

/// The model is absent, so the path must have been refused first.
#[test]
fn a_bad_path_is_refused_before_anything_is_done() {
    let folder = Folder::new();
    folder.assert_refused(
        "solve absent.ncsp --output nowhere/a.json",
        "nowhere/a.json: its folder does not exist",
    );
    folder.assert_refused("solve absent.ncsp --output a.txt", ".json or .csv");
    folder.assert_refused("solve absent.ncsp --output a.csv --outcomes ./a.csv", "already written");
}

#[test]
fn standard_output_as_a_file_gets_the_result_alone() {
    for path in ["-", "/dev/stdout"] {
        let text = Folder::new().output(&format!("solve fit.ncsp --output {path}"));
        assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap()["level"], 2);
    }
}

#[test]
fn a_closed_pipe_is_no_error_and_files_are_still_written() {
    let folder = Folder::new();
    for arguments in [
        "solve fit.ncsp --json -o kept.json",
        "solve fit.ncsp --outcomes -",
        "check fit.ncsp",
        "completions zsh",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run =
            Run::from(folder.command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap());
        assert_eq!((run.code, run.err.as_str()), (Some(0), ""), "{arguments}");
    }
    assert!(folder.read("kept.json").ends_with("}\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_that_does_not_lose_the_summary() {
    let run = Folder::new().run("solve fit.ncsp --output /dev/full");
    assert_eq!(run.code, Some(2));
    assert!(run.out.starts_with("Optimum 2") && run.err.contains("cannot write /dev/full"), "{}", run.err);
}

#[test]
fn a_converted_minibex_model_has_the_same_answer() {
    let minibex = "variables x in [0, 9];\nconstraints\nfor i = 1:3; x >= i^2; end\nx <= 5;\nend\n";
    let folder = Folder::new().with("steps.mbx", minibex);
    folder.output("convert steps.mbx -o steps.ncsp");
    assert_eq!(folder.read("steps.ncsp"), folder.output("convert steps.mbx"));
    let [original, converted] = ["solve steps.mbx", "solve steps.ncsp"].map(|command| folder.json(command));
    assert_eq!(original["optimum"]["lower"], 3);
    assert_eq!((&original["optimum"], &original["inner"]), (&converted["optimum"], &converted["inner"]));
}

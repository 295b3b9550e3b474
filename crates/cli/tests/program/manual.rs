//! Keeps the manual true.

use std::{
    fs,
    path::{Path, PathBuf},
};

use crate::{Folder, Run};

fn docs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs")
}

fn with_examples() -> Folder {
    let folder = Folder::new();
    for example in fs::read_dir(docs().join("examples")).unwrap().map(Result::unwrap) {
        fs::copy(example.path(), folder.0.path().join(example.file_name())).unwrap();
    }
    folder
}

/// The standard output of a command line, in which double quotes keep words together.
fn run(folder: &Folder, line: &str) -> String {
    let mut command = folder.command("");
    for (index, part) in line.split('"').enumerate() {
        if index % 2 == 0 {
            command.args(part.split_whitespace())
        } else {
            command.arg(part)
        };
    }
    let run = Run::from(command.output().unwrap());
    assert_eq!(run.code, Some(0), "maxncsp {line}: {}", run.err);
    run.out
}

/// Whether a line holds digits that a better search may change.
fn may_change(line: &str) -> bool {
    line.starts_with([' ', '.'])
        || [" nodes in ", "Unconfirmed, ", "For example, ", "in a box about "]
            .iter()
            .any(|words| line.contains(words))
}

/// Runs each `$ maxncsp` line of a page among copies of the examples, and looks for the output shown under it.
fn follow(page: &str) {
    let folder = with_examples();
    let text = fs::read_to_string(docs().join(page)).unwrap().replace("\\\n", "");
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let mut output = None;
    for line in blocks.flat_map(str::lines).filter(|line| !line.is_empty() && !may_change(line)) {
        match line.strip_prefix("$ maxncsp ") {
            Some(arguments) => output = Some(run(&folder, arguments)),
            None => {
                let output = output.as_ref().unwrap();
                assert!(
                    output.lines().any(|printed| printed == line),
                    "{page} shows\n{line}\nbut got\n{output}"
                );
            }
        }
    }
    assert!(output.is_some(), "{page} has no command");
}

#[test]
fn the_first_command_of_the_readme_draws_its_picture() {
    let (folder, readme) = (with_examples(), fs::read_to_string(docs().join("../README.md")).unwrap());
    let command = readme.lines().find_map(|line| line.split_once("maxncsp-cli -- ")).unwrap().1;
    run(&folder, &format!("{} --optimum-only", command.replace("docs/examples/", "")));
    let headline = "Optimum 153 of 599, proved";
    assert!(folder.read("coin.svg").contains(headline) && readme.contains("153 of the 599"));
    assert!(fs::read_to_string(docs().join("images/coin.svg")).unwrap().contains(headline));
}

#[test]
fn the_result_of_every_example_is_proved_again() {
    let folder = with_examples();
    let names = fs::read_dir(docs().join("examples")).unwrap().map(|entry| entry.unwrap().file_name());
    let models: Vec<_> =
        names.filter_map(|name| name.into_string().ok()).filter(|name| name.ends_with(".ncsp")).collect();
    assert!(models.len() >= 3);
    for model in models {
        folder.output(&format!("solve {model} --box-budget 2000 --output result.json"));
        assert!(
            folder.output(&format!("verify --strict {model} result.json")).contains("Accepted"),
            "{model}"
        );
    }
}

#[test]
fn the_model_in_the_readme_is_the_example() {
    let read = |path| fs::read_to_string(docs().join(path)).unwrap();
    assert!(read("../README.md").contains(&read("examples/place.ncsp")));
    assert!(with_examples().output("solve place.ncsp").contains("8 of the 12"));
}

#[test]
fn the_page_on_fit() {
    follow("fit.md");
}

#[test]
fn the_tutorial_on_locating() {
    follow("tutorial-locating.md");
}

#[test]
fn the_tutorial_on_fitting() {
    follow("tutorial-fitting.md");
}

#[test]
fn the_tutorial_on_debugging_a_design() {
    follow("tutorial-design.md");
}

#[test]
fn the_tutorial_on_a_sketch() {
    follow("tutorial-sketch.md");
}

#[test]
fn the_page_on_repairing_a_linear_program() {
    follow("linear.md");
}

#[test]
fn the_reference_names_every_command_and_every_option_of_solve() {
    let (folder, page) = (Folder::new(), fs::read_to_string(docs().join("cli.md")).unwrap());
    let (commands, options) = (folder.output("--help"), folder.output("solve --help"));
    let commands = commands
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let options = options
        .split_whitespace()
        .filter(|word| word.starts_with("--"))
        .map(|word| word.trim_end_matches([',', '.']));
    for name in commands
        .filter(|&name| name != "help")
        .map(|name| format!("maxncsp {name}"))
        .chain(options.map(String::from))
    {
        assert!(page.contains(&name), "cli.md lacks {name}");
    }
}

#[test]
fn the_reference_names_every_field_of_the_result_file() {
    let (result, page) =
        (Folder::new().json("solve fit.ncsp"), fs::read_to_string(docs().join("result-file.md")).unwrap());
    for object in [&result, &result["settings"], &result["regions"][0], &result["stats"]] {
        for field in object.as_object().unwrap().keys() {
            assert!(page.contains(&format!("`{field}`")), "result-file.md lacks {field}");
        }
    }
}

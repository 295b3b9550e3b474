//! Tests that need several crates together.

mod float_mode;
mod kernels;
mod verification;

use std::path::Path;

use maxncsp::{LoadOptions, Model, Report, RunOptions, Solution, formats::parse};

/// One of the manual's examples.
fn example(name: &str) -> Model {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../docs/examples/{name}.ncsp"));
    maxncsp::load(path, &LoadOptions::default()).unwrap().into_model()
}

fn model_of(text: &str) -> Model {
    parse(text, "model.ncsp", "", &LoadOptions::default()).unwrap().into_model()
}

/// The result file up to its `stats`.
fn result_file(model: &Model, solution: &Solution) -> String {
    let mut file = Vec::new();
    Report::new(model, solution).write_json(&RunOptions::default(), &mut file).unwrap();
    String::from_utf8(file).unwrap().split_once("\"stats\"").unwrap().0.to_owned()
}

//! Lists the variables and statements of a model: `cargo run --example describe -- MODEL`.

use std::process::ExitCode;
use std::time::Instant;

use maxncsp_formats::{LoadOptions, load, parse};

const DEMONSTRATION: &str = "
var x, y in [-5, 5]
hard: x >= 0.1
soft near weight 2: hypot(x, y) <= 1
";

fn main() -> ExitCode {
    let (options, start) = (LoadOptions::default(), Instant::now());
    let loaded = match std::env::args_os().nth(1) {
        Some(path) => load(path, &options),
        None => parse(DEMONSTRATION, "demonstration.ncsp", ".", &options),
    };
    let loaded = match loaded {
        Ok(loaded) => loaded,
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::from(2);
        }
    };
    for warning in loaded.warnings() {
        eprintln!("warning: {warning}");
    }
    let model = loaded.model();
    let (variables, soft, hard) = (model.variables().len(), model.soft_count(), model.hard_count());
    println!(
        "{variables} variables, {soft} soft and {hard} hard constraints, read in {:.2?}",
        start.elapsed()
    );
    for variable in model.variables().iter().take(10) {
        println!("var {} in [{}, {}]", variable.name(), variable.outer().lo(), variable.outer().hi());
    }
    for (constraint, row) in model.soft_rows().take(10) {
        println!("soft {} weight {}", constraint.row_name(row), constraint.weight(row));
    }
    ExitCode::SUCCESS
}

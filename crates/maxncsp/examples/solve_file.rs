//! Solves the model file named on the command line, or else a small model of its own.

use maxncsp::{LoadOptions, Report, Settings};

const MODEL: &str = "
var x, y in [-3, 3]
soft near_origin: x^2 + y^2 <= 1
soft to_the_right: x >= 0.5
soft far_up: y >= 2
";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let options = LoadOptions::default();
    let loaded = match std::env::args_os().nth(1) {
        Some(path) => maxncsp::load(path, &options)?,
        None => maxncsp::formats::parse(MODEL, "example.ncsp", ".", &options)?,
    };
    let solution = maxncsp::solve(loaded.model(), &Settings::default())?;
    println!("{}", Report::new(loaded.model(), &solution).summary());
    Ok(())
}

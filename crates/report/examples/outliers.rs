//! Fits a line to readings of which two are wrong, and names them.

use maxncsp_model::{Constraint, Expr, Model};
use maxncsp_report::{Outcome, Report};
use maxncsp_search::{Settings, solve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let (offset, slope) = (model.var("offset", -10.0, 10.0)?, model.var("slope", -10.0, 10.0)?);
    let time = Expr::column([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    let level = Expr::column([1.1, 2.9, 9.0, 7.1, 8.9, 4.0, 13.0]);
    model.add(Constraint::soft((offset + slope * time - level).abs().le(0.25)).named("reading"))?;

    let solution = solve(&model, &Settings::default())?;
    let report = Report::new(&model, &solution);
    println!("{}", report.summary());
    for (name, outcome) in model.soft_names().iter().zip(report.outcomes()) {
        if *outcome == Outcome::GivenUp {
            println!("{name} is an outlier");
        }
    }
    Ok(())
}

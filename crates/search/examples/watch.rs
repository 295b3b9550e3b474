//! Fits a line through points with outliers, printing the bracket as it closes.

use maxncsp_model::{Expr, Model};
use maxncsp_search::{Settings, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let times = (0..200).map(f64::from);
    let readings = times.clone().map(|t| if t % 3.0 == 0.0 { 0.5 * t + 2.0 } else { (t * t) % 97.0 });

    let mut model = Model::new();
    let (slope, offset) = (model.var("slope", -5.0, 5.0)?, model.var("offset", -100.0, 100.0)?);
    model.soft((slope * Expr::column(times) + offset - Expr::column(readings)).abs().le(0.1))?;

    let settings = Settings::default();
    let solution = Solver::new(&model, &settings)
        .on_progress(|progress| println!("{:?} after {} nodes", progress.phase, progress.nodes))
        .solve()?;
    if let (Some(score), Some(witness)) = (solution.lower(), solution.witness()) {
        println!("{:?}: {score} points fit {:?}", solution.status(), witness.point());
    }
    Ok(())
}

//! Builds a model with a table of weighted readings, and lists its constraints.

use maxncsp_model::{Constraint, Expr, Model, Score};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let level = model.var("level", 0.0, 10.0)?;
    let weights = ["0.1", "0.2", "0.3"].into_iter().map(str::parse).collect::<Result<Vec<Score>, _>>()?;
    let agrees = (level - Expr::column([4.0, 4.25, 9.0])).abs().le(0.5);
    model.add(Constraint::soft(agrees).named("gauge").with_weights(weights))?;

    for (statement, row) in model.soft_rows() {
        println!("{} weighs {}", statement.row_name(row), statement.weight(row));
    }
    println!("Together they weigh exactly {}.", model.total_weight());
    Ok(())
}

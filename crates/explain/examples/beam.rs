//! A beam that should be stiff, low and slim, and cannot be all three.

use maxncsp_explain::explain;
use maxncsp_model::{Constraint, Model};
use maxncsp_search::Settings;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let width = model.var("width", 10.0, 200.0)?;
    let height = model.var("height", 10.0, 400.0)?;
    model.add(Constraint::soft((width * height.pow(3.0) / 12.0).ge(2e7)).named("stiff"))?;
    model.add(Constraint::soft(height.le(150.0)).named("low"))?;
    model.add(Constraint::soft(width.le(50.0)).named("slim"))?;
    print!("{}", explain(&model, &Settings::default())?);
    Ok(())
}

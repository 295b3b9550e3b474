//! Builds a model one disc at a time, and shows that the discs share one tape.

use maxncsp_model::{Compiled, Model, ModelError};

fn main() -> Result<(), ModelError> {
    let mut model = Model::new();
    let (x, y) = (model.var("x", -3.0, 3.0)?, model.var("y", -3.0, 3.0)?);
    for (cx, cy) in [(-1.5, 0.25), (0.5, 2.0), (1.5, -0.75)] {
        model.soft(((x - cx).sqr() + (y - cy).sqr()).le(1.0))?;
    }
    for tape in Compiled::new(&model).tapes() {
        println!("one tape for constraints {:?}:", tape.constraints());
        for (slot, step) in tape.program().steps().iter().enumerate() {
            println!("  {slot}: {step:?}");
        }
    }
    Ok(())
}

//! Linear regression through rows of which 30% are outliers.

use maxncsp_model::{Expr, Model, ModelError};

use super::{column, variable};
use crate::random::Random;

const SIGMA: f64 = 0.05;

/// An intercept and `variables - 1` slopes, each in [-5, 5], for inputs in [-1, 1].
pub fn regression(rows: usize, variables: usize, seed: u64) -> Result<Model, ModelError> {
    let mut random = Random::new(seed);
    let truth: Vec<f64> = (0..variables).map(|_| random.uniform(-2.0..=2.0)).collect();
    // A row is its response, then its inputs.
    let table = random.points(rows, 30, |random, outlier| {
        let mut row = vec![1.0];
        row.extend((1..variables).map(|_| random.uniform(-1.0..=1.0)));
        let exact: f64 = row.iter().zip(&truth).map(|(input, slope)| input * slope).sum();
        row[0] = if outlier { random.uniform(-10.0..=10.0) } else { exact + random.noise(SIGMA) };
        row
    });
    let mut model = Model::new();
    let mut prediction = Expr::from(variable(&mut model, "intercept", -5.0..=5.0)?);
    for axis in 1..variables {
        let slope = variable(&mut model, &format!("slope{axis}"), -5.0..=5.0)?;
        prediction = prediction + slope * column(&table, axis);
    }
    model.soft((prediction - column(&table, 0)).abs().le(2.0 * SIGMA))?;
    Ok(model)
}

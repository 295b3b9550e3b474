//! Noisy points with outliers, and the shapes to fit through them.

mod circle;
mod plane;
mod regression;
mod sine;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

pub use circle::Circle;
use maxncsp_model::{Expr, Model, ModelError, Var};
pub use plane::Plane;
pub use regression::regression;
pub use sine::Sine;

/// One fitting problem, stated for the solver and for RANSAC. Its value is the parameters of one shape.
pub trait Shape: Sized {
    type Point: Copy;
    const NAME: &str;
    /// The number of points that leave finitely many shapes.
    const SAMPLE: usize;

    /// Points near a random shape, among outliers.
    fn points(count: usize, seed: u64) -> Vec<Self::Point>;

    /// One soft constraint for each point: that the shape fits it.
    fn model(points: &[Self::Point]) -> Result<Model, ModelError>;

    /// The shapes in the model's domain that pass through `SAMPLE` points.
    fn through(sample: &[Self::Point]) -> impl IntoIterator<Item = Self>;

    /// The model's constraint, in floats.
    fn fits(&self, point: Self::Point) -> bool;
}

fn variable(model: &mut Model, name: &str, domain: RangeInclusive<f64>) -> Result<Var, ModelError> {
    model.var(name, *domain.start(), *domain.end())
}

fn column(points: &[impl AsRef<[f64]>], axis: usize) -> Expr {
    Expr::column(points.iter().map(|point| point.as_ref()[axis]))
}

pub fn minus<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    std::array::from_fn(|axis| a[axis] - b[axis])
}

pub fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    a.into_iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

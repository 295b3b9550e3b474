//! Dense least squares in a few unknowns, by Cholesky's method on equilibrated normal equations.

use crate::relax::residuals::{MOST_PARAMETERS, dot};

pub(super) type Vector = [f64; MOST_PARAMETERS];

#[derive(Clone)]
pub(super) struct NormalEquations {
    size: usize,
    /// The lower triangle.
    matrix: [Vector; MOST_PARAMETERS],
    right: Vector,
}

/// `L`, where `L Lᵀ` is the damped matrix.
pub(super) struct Factor(NormalEquations);

impl NormalEquations {
    pub fn new(size: usize) -> Self {
        Self { size, matrix: Default::default(), right: Default::default() }
    }

    /// Adds the equation `value + gradient·step = 0`.
    #[inline]
    pub fn add(&mut self, weight: f64, value: f64, gradient: &[f64]) {
        for (row, (cells, right)) in self.matrix.iter_mut().zip(&mut self.right).take(self.size).enumerate() {
            let factor = weight * gradient[row];
            cells.iter_mut().zip(&gradient[..=row]).for_each(|(cell, slope)| *cell += factor * slope);
            *right -= factor * value;
        }
    }

    /// With this share added to each diagonal entry, as Marquardt has it.
    pub fn factor(&self, damping: f64) -> Factor {
        let mut factor = self.clone();
        let cells = &mut factor.matrix;
        for row in 0..self.size {
            for column in 0..row {
                cells[row][column] =
                    (cells[row][column] - dot(&cells[row][..column], &cells[column])) / cells[column][column];
            }
            let own = cells[row][row];
            let left = (own - dot(&cells[row][..row], &cells[row])).max(1e-15 * own) + damping * own;
            // An unknown with no effect stays put.
            cells[row][row] = if left > 0.0 { left.sqrt() } else { f64::INFINITY };
        }
        Factor(factor)
    }
}

impl Factor {
    pub fn step(&self) -> Vector {
        self.unwhitened(self.whitened_step())
    }

    pub fn whitened_step(&self) -> Vector {
        self.whitened(&self.0.right)
    }

    /// A gradient, in coordinates in which the matrix is the identity.
    #[inline]
    pub fn whitened(&self, gradient: &[f64]) -> Vector {
        let mut solved = Vector::default();
        for (row, cells) in self.0.matrix.iter().enumerate().take(self.0.size) {
            solved[row] = (gradient[row] - dot(&cells[..row], &solved)) / cells[row];
        }
        solved
    }

    /// A step in those coordinates, in the model's own.
    pub fn unwhitened(&self, mut step: Vector) -> Vector {
        for (row, cells) in self.0.matrix.iter().enumerate().take(self.0.size).rev() {
            step[row] /= cells[row];
            let own = step[row];
            step.iter_mut().zip(&cells[..row]).for_each(|(step, cell)| *step -= own * cell);
        }
        step
    }
}

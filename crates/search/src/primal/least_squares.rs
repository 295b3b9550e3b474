//! Sparse, weighted, lightly damped least squares, by conjugate gradients.

/// The share of each unknown's own curvature that holds it back.
const DAMPING: f64 = 1e-5;
/// A rough step is enough, as the next one corrects it.
const MOST_ITERATIONS: usize = 30;

#[derive(Default)]
pub(crate) struct LeastSquares {
    terms: Vec<(usize, f64)>,
    equations: Vec<Equation>,
}

struct Equation {
    terms: std::ops::Range<usize>,
    target: f64,
    weight: f64,
}

impl LeastSquares {
    pub fn clear(&mut self) {
        self.terms.clear();
        self.equations.clear();
    }

    /// Adds the equation that the terms, each an unknown and its factor, sum to `target`.
    #[inline]
    pub fn push(&mut self, terms: impl Iterator<Item = (usize, f64)>, target: f64) {
        let start = self.terms.len();
        self.terms.extend(terms);
        self.equations.push(Equation { terms: start..self.terms.len(), target, weight: 1.0 });
    }

    /// Multiplies both sides of the equations from `first` on.
    pub fn scale_from(&mut self, first: usize, factor: f64) {
        let start = self.equations.get(first).map_or(self.terms.len(), |equation| equation.terms.start);
        self.terms[start..].iter_mut().for_each(|(_, term)| *term *= factor);
        self.equations[first..].iter_mut().for_each(|equation| equation.target *= factor);
    }

    pub fn weigh(&mut self, equation: usize, weight: f64) {
        self.equations[equation].weight = weight;
    }

    /// The unknowns that fit best. They may be NaN if the terms overflow.
    pub fn solve(&mut self, unknowns: usize, work: &mut u64) -> Vec<f64> {
        let heaviest = self.equations.iter().fold(0.0, |most, equation| equation.weight.max(most));
        self.equations.retain(|equation| equation.weight > 1e-7 * heaviest);
        let (mut residual, mut diagonal) = (vec![0.0; unknowns], vec![1e-300; unknowns]);
        for Equation { terms, target, weight } in &self.equations {
            for &(unknown, factor) in &self.terms[terms.clone()] {
                residual[unknown] += weight * factor * target;
                diagonal[unknown] += weight * factor * factor;
            }
        }
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (mut solution, mut direction, mut product) =
            (vec![0.0; unknowns], vec![0.0; unknowns], vec![0.0; unknowns]);
        let (mut first_size, mut last_size) = (0.0, f64::INFINITY);
        for _ in 0..unknowns.min(MOST_ITERATIONS) {
            let size: f64 = residual
                .iter()
                .zip(&diagonal)
                .map(|(residual, diagonal)| residual * residual / diagonal)
                .sum();
            first_size = size.max(first_size);
            if size <= 1e-12 * first_size {
                break;
            }
            for unknown in 0..unknowns {
                direction[unknown] =
                    residual[unknown] / diagonal[unknown] + size / last_size * direction[unknown];
                product[unknown] = DAMPING * diagonal[unknown] * direction[unknown];
            }
            for Equation { terms, weight, .. } in &self.equations {
                let terms = &self.terms[terms.clone()];
                let pull =
                    weight * terms.iter().map(|&(unknown, factor)| factor * direction[unknown]).sum::<f64>();
                terms.iter().for_each(|&(unknown, factor)| product[unknown] += factor * pull);
            }
            let length = size / dot(&direction, &product);
            for unknown in 0..unknowns {
                solution[unknown] += length * direction[unknown];
                residual[unknown] -= length * product[unknown];
            }
            last_size = size;
            *work += 2 * (self.terms.len() + unknowns) as u64;
        }
        solution
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_fitted_and_an_unused_unknown_stays_put() {
        let mut system = LeastSquares::default();
        for (time, reading) in [(0.0, 1.0), (1.0, 3.0), (2.0, 5.0), (3.0, 100.0)] {
            system.push([(0, time), (2, 1.0)].into_iter(), reading);
        }
        system.weigh(3, 0.0);
        let solution = system.solve(3, &mut 0);
        assert!(
            solution.iter().zip([2.0, 0.0, 1.0]).all(|(found, true_value)| (found - true_value).abs() < 1e-3)
        );
    }
}

//! Linear algebra in floats. It only suggests steps and preconditioners, and proves nothing.

use maxncsp_interval::Interval;

/// The slopes of one equation along the axes that it uses.
pub(super) type Gradient = Vec<(usize, Interval)>;

/// A row that keeps less than this share of its length beside the earlier ones depends on them.
const DEPENDENT: f64 = 1e-9;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn subtract(from: &mut [f64], factor: f64, other: &[f64]) {
    from.iter_mut().zip(other).for_each(|(entry, other)| *entry -= factor * other);
}

/// The middle of a gradient in units of `scales`, divided by its largest entry, and that entry.
fn scaled(gradient: &Gradient, scales: &[f64]) -> (Vec<f64>, f64) {
    let mut row = vec![0.0; scales.len()];
    gradient.iter().for_each(|&(axis, slope)| row[axis] = slope.mid() * scales[axis]);
    let size = row.iter().fold(0.0, |size: f64, entry| size.max(entry.abs()));
    row.iter_mut().for_each(|entry| *entry = if size.is_normal() { *entry / size } else { 0.0 });
    (row, if size.is_normal() { size } else { 1.0 })
}

/// The shortest step that solves linear equations, which are taken one by one. One that depends on those
/// before it is left out, so the earlier ones win a conflict.
pub(super) struct ShortestStep<'s> {
    scales: &'s [f64],
    /// Orthonormal rows that span the equations so far.
    basis: Vec<Vec<f64>>,
    step: Vec<f64>,
    pub work: u64,
}

impl<'s> ShortestStep<'s> {
    /// Lengths are measured in units of `scales`. An axis whose scale is 0 does not move.
    pub fn new(scales: &'s [f64]) -> Self {
        Self { scales, basis: Vec::new(), step: vec![0.0; scales.len()], work: 0 }
    }

    pub fn rank(&self) -> usize {
        self.basis.len()
    }

    /// Asks that the step change a value by `change`. False if that is left out.
    pub fn add(&mut self, gradient: &Gradient, change: f64) -> bool {
        let (mut row, size) = scaled(gradient, self.scales);
        let remaining = change / size - dot(&row, &self.step);
        // The second pass removes what rounding left of the first.
        for earlier in self.basis.iter().chain(&self.basis) {
            let overlap = dot(&row, earlier);
            subtract(&mut row, overlap, earlier);
        }
        self.work += 60 + ((2 * self.basis.len() + 4) * (8 + row.len())) as u64;
        let length = dot(&row, &row).sqrt();
        let is_new = length > DEPENDENT && (remaining / length).is_finite();
        if is_new {
            row.iter_mut().for_each(|entry| *entry /= length);
            subtract(&mut self.step, -remaining / length, &row);
            self.basis.push(row);
        }
        is_new
    }

    pub fn step(&self) -> Vec<f64> {
        self.step.iter().zip(self.scales).map(|(step, scale)| step * scale).collect()
    }
}

/// Combinations of equations in which each of the first few has one unknown of its own, with a slope near 1.
/// In any others the slopes all but cancel.
pub(super) struct Preconditioner {
    pub unknowns: Vec<usize>,
    /// For each combination, its multiple of each equation.
    pub weights: Vec<Vec<f64>>,
}

impl Preconditioner {
    /// Gauss-Jordan elimination with complete pivoting, in units of `scales`.
    pub fn new(jacobian: &[Gradient], scales: &[f64], work: &mut u64) -> Self {
        let (count, width) = (jacobian.len(), scales.len());
        let augmented = |(index, gradient): (usize, &Gradient)| {
            let (mut row, size) = scaled(gradient, scales);
            row.resize(width + count, 0.0);
            row[width + index] = 1.0 / size;
            row
        };
        let mut rows: Vec<Vec<f64>> = jacobian.iter().enumerate().map(augmented).collect();
        let mut unknowns = Vec::new();
        while let Some((row, axis)) = largest(&rows, unknowns.len(), width) {
            rows.swap(unknowns.len(), row);
            let mut pivot = std::mem::take(&mut rows[unknowns.len()]);
            let size = pivot[axis];
            pivot.iter_mut().for_each(|entry| *entry /= size);
            for row in rows.iter_mut().filter(|row| row.get(axis).is_some_and(|&entry| entry != 0.0)) {
                let factor = row[axis];
                subtract(row, factor, &pivot);
            }
            *work += (count * (8 + width + count)) as u64;
            rows[unknowns.len()] = pivot;
            unknowns.push(axis);
        }
        let weights = rows.iter().enumerate().map(|(index, row)| {
            let scale = unknowns.get(index).map_or(1.0, |&axis| scales[axis]);
            row[width..]
                .iter()
                .map(|weight| weight * scale)
                .map(|weight| if weight.is_finite() { weight } else { 0.0 })
                .collect()
        });
        Self { weights: weights.collect(), unknowns }
    }
}

/// The place of the largest entry in the first `width` columns, from the row `first` on, unless all are 0.
fn largest(rows: &[Vec<f64>], first: usize, width: usize) -> Option<(usize, usize)> {
    let (mut place, mut most) = (None, 1e-200);
    for (index, row) in rows.iter().enumerate().skip(first) {
        for (axis, entry) in row[..width].iter().enumerate() {
            if entry.abs() > most {
                (place, most) = (Some((index, axis)), entry.abs());
            }
        }
    }
    place
}

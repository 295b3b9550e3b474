//! Encloses the solution of a square system of linear equations whose coefficients are intervals.
//!
//! With `R` near the inverse of `M` and `C = I - R M`, the error `e` of a guess satisfies `e = R r + C e`, where `r`
//! is its residual. If the rows of `C` sum to less than 1 in size, there is one solution and that bounds `e`.

use crate::relax::is_finite;
use maxncsp_interval::Interval;

use crate::relax::work::{Spent, Work};

type Sparse = [(usize, Interval)];

/// The multiples of `vectors` that add up to `sum`, for any reals in the intervals.
pub(super) fn enclose(
    vectors: &[Vec<(usize, Interval)>],
    sum: &Sparse,
    guess: &[f64],
    work: &mut Work,
) -> Result<Option<Vec<Interval>>, Spent> {
    let (size, number) = (guess.len(), Interval::point);
    let Some(inverse) = approximate_inverse(vectors, work)? else { return Ok(None) };
    let mut residual = vec![Interval::ZERO; size];
    sum.iter().for_each(|&(place, entry)| residual[place] = entry);
    for (vector, &multiple) in vectors.iter().zip(guess) {
        vector.iter().for_each(|&(place, entry)| residual[place] -= number(multiple) * entry);
    }
    let residual = Vec::from_iter(residual.into_iter().enumerate());
    let (entries, mut rows) = (vectors.iter().map(Vec::len).sum::<usize>(), Vec::new());
    for (index, row) in inverse.chunks_exact(size.max(1)).enumerate() {
        let dot = |vector: &Sparse| {
            vector.iter().fold(Interval::ZERO, |dot, &(place, entry)| dot + number(row[place]) * entry)
        };
        let identity = |column: usize| number(f64::from(u8::from(column == index)));
        let sizes = vectors.iter().enumerate().map(|(column, vector)| (identity(column) - dot(vector)).abs());
        rows.push((dot(&residual), sizes.fold(Interval::ZERO, |sum, size| sum + size)));
        work.spend(8 * (entries + 2 * size))?;
    }
    if !rows.iter().all(|(step, spread)| is_finite(*step) && is_finite(*spread) && spread.hi() < 0.5) {
        return Ok(None);
    }
    let error = 2.0 * rows.iter().map(|(step, _)| step.mag()).fold(0.0, f64::max);
    let around = |(&guess, &(step, spread)): (&f64, &(Interval, Interval))| {
        number(guess) + step + spread * Interval::new(-error, error)
    };
    Ok(Some(guess.iter().zip(&rows).map(around).collect()))
}

/// By Gauss-Jordan elimination, row after row, of the matrix that has the vectors as its columns.
fn approximate_inverse(
    vectors: &[Vec<(usize, Interval)>],
    work: &mut Work,
) -> Result<Option<Vec<f64>>, Spent> {
    let size = vectors.len();
    let mut rows = vec![vec![0.0; 2 * size]; size];
    for (column, vector) in vectors.iter().enumerate() {
        vector.iter().for_each(|&(place, entry)| rows[place][column] = entry.mid());
        rows[column][size + column] = 1.0;
    }
    for column in 0..size {
        let best = (column..size).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()));
        rows.swap(column, best.unwrap_or(column));
        let mut pivot_row = std::mem::take(&mut rows[column]);
        let scale = pivot_row[column].recip();
        if !scale.is_finite() {
            return Ok(None);
        }
        pivot_row.iter_mut().for_each(|entry| *entry *= scale);
        for row in &mut rows {
            if let Some(&factor) = row.get(column).filter(|factor| **factor != 0.0) {
                row.iter_mut().zip(&pivot_row).for_each(|(entry, other)| *entry -= factor * other);
                work.add(size);
            }
        }
        rows[column] = pivot_row;
        work.spend(50 + 4 * size)?;
    }
    Ok(Some(rows.iter().flat_map(|row| &row[size..]).copied().collect()))
}

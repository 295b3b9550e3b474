//! Chooses a change of variables under which the columns of a matrix are orthogonal.

/// For each variable that changes, in order: its axis, and the multiples of other columns that are added to
/// it. Those include no variable that comes earlier, so the change is one to one whatever the numbers are.
pub type Shear = Vec<(usize, Vec<(usize, f64)>)>;

/// Columns at a smaller cosine are left alone, since each term costs every row an operation.
const LEAST_COSINE: f64 = 0.1;
/// What is left of a column below this share is rounding.
const NOISE: f64 = 1e-13;

/// Gram-Schmidt with pivoting. Only a column with a width, which is that of its variable, may be a pivot.
/// The one with most effect goes first, so that the new box is little larger than the old.
///
/// Also returns how many times as long each column was before.
#[must_use]
pub fn orthogonalise(mut columns: Vec<Vec<f64>>, widths: &[Option<f64>]) -> (Shear, Vec<f64>) {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let length = |column: &[f64]| dot(column, column).sqrt();
    let before: Vec<f64> = columns.iter().map(|column| length(column)).collect();
    let (mut left, mut shear) =
        (Vec::from_iter((0..columns.len()).filter(|&index| before[index].is_normal())), Vec::new());
    loop {
        let effect = |&index: &usize| {
            let length = Some(length(&columns[index])).filter(|length| *length > NOISE * before[index])?;
            // Of unbounded variables, an offset goes before a slope on data far from 0.
            let width = widths[index]?;
            Some((index, !width.is_finite(), if width.is_finite() { width * length } else { -length }))
        };
        let strongest = left.iter().filter_map(effect).max_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2)));
        let Some((pivot, ..)) = strongest else { break };
        left.retain(|&index| index != pivot);
        let (own, mut added) = (columns[pivot].clone(), Vec::new());
        for &index in &left {
            let (product, square) = (dot(&own, &columns[index]), dot(&own, &own));
            if product.abs() > LEAST_COSINE * square.sqrt() * length(&columns[index])
                && (product / square).is_finite()
            {
                columns[index].iter_mut().zip(&own).for_each(|(cell, own)| *cell -= product / square * own);
                added.push((index, product / square));
            }
        }
        shear.extend((!added.is_empty()).then_some((pivot, added)));
    }
    let shrinking = |(column, before): (&Vec<f64>, &f64)| {
        if before.is_normal() { (before / length(column)).min(1.0 / NOISE) } else { 1.0 }
    };
    (shear, columns.iter().zip(&before).map(shrinking).collect())
}

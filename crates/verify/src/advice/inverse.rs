//! The preconditioner for the tests of existence and uniqueness.

use maxncsp_interval::Interval;

/// An unknown for each equation, and an approximate inverse of the Jacobian in those, by complete pivoting.
pub(crate) fn invert(jacobian: &[Vec<Interval>], sides: &[Interval]) -> Option<(Vec<usize>, Vec<Vec<f64>>)> {
    let (count, width) = (jacobian.len(), sides.len());
    let augmented = |(index, row): (usize, &Vec<Interval>)| -> Vec<f64> {
        let identity = (0..count).map(|column| f64::from(u8::from(column == index)));
        row.iter().map(|slope| slope.mid()).chain(identity).collect()
    };
    let mut rows: Vec<Vec<f64>> = jacobian.iter().enumerate().map(augmented).collect();
    let mut unknowns = Vec::new();
    for done in 0..count {
        let size = |&(row, column): &(usize, usize)| rows[row][column].abs() * sides[column].width();
        let cells = (done..count).flat_map(|row| (0..width).map(move |column| (row, column)));
        let (row, column) =
            cells.filter(|cell| size(cell) > 0.0).max_by(|a, b| size(a).total_cmp(&size(b)))?;
        rows.swap(done, row);
        let pivot: Vec<f64> = rows[done].iter().map(|entry| entry / rows[done][column]).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, by)| *entry -= factor * by);
        }
        rows[done] = pivot;
        unknowns.push(column);
    }
    Some((unknowns, rows.into_iter().map(|row| row[width..].to_vec()).collect()))
}

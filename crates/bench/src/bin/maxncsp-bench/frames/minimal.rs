//! The map through a minimal sample of matches, for RANSAC.

use super::families::{Family, Match, Matrix, TOLERANCE, apply};
use crate::shapes::{cross, dot, minus};

pub fn sample_size(family: Family) -> usize {
    if family == Family::Rigid { 3 } else { family.entries().len() / family.shape().0 }
}

/// How many `matches` the map through `sample` fits. A degenerate sample gives NaN, which fits none.
pub fn score(family: Family, sample: &[Match], matches: &[Match]) -> usize {
    let matrix =
        if family == Family::Rigid { triad(sample) } else { direct_linear_transform(family, sample) };
    let miss = |&[x, y, z, u, v, w]: &Match| minus(apply(&matrix, [x, y, z]), [u, v, w]);
    matches.iter().map(miss).filter(|&miss| dot(miss, miss) <= TOLERANCE * TOLERANCE).count()
}

fn direct_linear_transform(family: Family, sample: &[Match]) -> Matrix {
    let parameters = family.entries();
    let equation = |cells: &Match, matched: usize| {
        let (source, target) = ([cells[0], cells[1], cells[2], 1.0], cells[3 + matched]);
        let effect = |&(row, column, sign): &(usize, usize, f64)| {
            sign * source[column] * if row == 3 { -target } else { f64::from(row == matched) }
        };
        Vec::from_iter(parameters.iter().map(|entries| entries.iter().map(effect).sum()).chain([target]))
    };
    let mut rows = Vec::from_iter(
        sample.iter().flat_map(|cells| (0..family.shape().0).map(|matched| equation(cells, matched))),
    );
    for column in 0..rows.len() {
        rows[column..].sort_by(|a: &Vec<f64>, b| b[column].abs().total_cmp(&a[column].abs()));
        let pivot = Vec::from_iter(rows[column].iter().map(|cell| cell / rows[column][column]));
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(cell, own)| *cell -= factor * own);
        }
        rows[column] = pivot;
    }
    let mut matrix = [[0.0; 4], [0.0; 4], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
    for (entries, solved) in parameters.iter().zip(&rows) {
        entries.iter().for_each(|&(row, column, sign)| matrix[row][column] = sign * solved[parameters.len()]);
    }
    matrix
}

/// The motion that takes the axes of one triangle to those of the other.
fn triad(sample: &[Match]) -> Matrix {
    let [(origin, from), (image, to)] = [0, 3].map(|first| {
        let [a, b, c] = [0, 1, 2].map(|corner| [0, 1, 2].map(|axis| sample[corner][first + axis]));
        let unit = |vector: [f64; 3]| vector.map(|cell| cell / dot(vector, vector).sqrt());
        let (along, normal) = (unit(minus(b, a)), unit(cross(minus(b, a), minus(c, a))));
        (a, [along, normal, cross(along, normal)])
    });
    let [x, y, z] = [0, 1, 2].map(|row| {
        let turn: [f64; 3] =
            [0, 1, 2].map(|column| (0..3).map(|axis| to[axis][row] * from[axis][column]).sum());
        [turn[0], turn[1], turn[2], image[row] - dot(turn, origin)]
    });
    [x, y, z, [0.0, 0.0, 0.0, 1.0]]
}

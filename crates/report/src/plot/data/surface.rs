//! Rows that are points in space, and the surface that is fitted to them.
//!
//! Seen along the direction in which its normal turns least, a plane is a line and a cylinder is a circle.

use super::{
    band::Fits,
    chart::{self, Chart, Window},
    misses,
    section::{Cell, Section},
    statement::Statement,
};
use crate::plot::{answer::Answer, axes::Axis};

type Vector = [f64; 3];
type Matrix = [Vector; 3];

const SIDE: f64 = 320.0;

pub fn charts<'a>(statement: &Statement<'a>, answer: &Answer, spread: f64) -> Option<Vec<Chart<'a>>> {
    let [residual] = &statement.residuals[..] else { return None };
    let columns: [usize; 3] = statement.columns_of([&residual.value]).try_into().ok()?;
    if statement.measured(&statement.formula(&residual.value), &columns).is_some() {
        return None;
    }
    let inliers = statement.some_inliers(500);
    let centre = columns.map(|column| {
        inliers.iter().map(|&row| statement.cell(row, column)).sum::<f64>() / inliers.len() as f64
    });
    let offset = |row| [0, 1, 2].map(|axis| statement.cell(row, columns[axis]) - centre[axis]);
    let offsets: Vec<Vector> = inliers.iter().map(|&row| offset(row)).collect();
    let directions = directions(&normals(statement, &inliers, columns), &offsets)?;

    let mut section = Section::of(statement, &statement.rows());
    for axis in 0..3 {
        section.cells[columns[axis]] =
            Cell::Affine(centre[axis], directions.map(|direction| direction[axis]));
    }
    let dots = statement.dots(|row| directions.map(|direction| dot(direction, offset(row))));
    let axes = directions.map(|direction| {
        // Adding zero drops the sign of a zero.
        let [x, y, z] = direction.map(|part| (part * 100.0).round() / 100.0 + 0.0);
        Axis::named(&format!("along ({x}, {y}, {z})").replace('-', "−"))
    });
    let near = chart::inlier_hull(&dots).map(|span| span.widened(1.4 * span.width()));
    let mut edge_on =
        Chart::new("A section through the inliers", axes, &dots, Window::square(near, SIDE, spread));
    Fits::new(answer).draw(&mut edge_on, statement, residual, &section);

    let dots = statement.scatter([columns[0], columns[1]]);
    let axes = [statement.axis(columns[0], "x"), statement.axis(columns[1], "y")];
    let plan = Chart::new("From above", axes, &dots, Window::square(chart::hull(&dots), SIDE, spread));
    Some(vec![plan, edge_on, misses::by_row(statement, [SIDE; 2], spread)])
}

/// The unit gradient of the residual at each of `rows` where it has one.
fn normals(statement: &Statement, rows: &[usize], columns: [usize; 3]) -> Vec<Vector> {
    let value = statement.formula(&statement.residuals[0].value);
    let step = 1e-4 * columns.iter().map(|&column| statement.span(rows, column).width()).fold(0.0, f64::max);
    let here = statement.values(&value, rows);
    let there = columns.map(|column| statement.stepped(&value, rows, column, step));
    (0..rows.len()).filter_map(|index| unit([0, 1, 2].map(|axis| there[axis][index] - here[index]))).collect()
}

/// The directions across and up: the two in which the normals point most.
/// Where those leave a choice, as on a plane, the longest way through the points is taken.
fn directions(normals: &[Vector], offsets: &[Vector]) -> Option<[Vector; 2]> {
    let up = principal(moments(normals))?;
    let level = |vectors: &[Vector]| -> Vec<Vector> {
        vectors
            .iter()
            .map(|&vector| [0, 1, 2].map(|axis| vector[axis] - dot(vector, up) * up[axis]))
            .collect()
    };
    let turning = level(normals);
    let is_flat = turning.iter().all(|&vector| dot(vector, vector) < 1e-6);
    Some([principal(moments(&if is_flat { level(offsets) } else { turning }))?, up])
}

fn moments(vectors: &[Vector]) -> Matrix {
    [0, 1, 2]
        .map(|row| [0, 1, 2].map(|column| vectors.iter().map(|vector| vector[row] * vector[column]).sum()))
}

/// The eigenvector of the largest eigenvalue, by repeated squaring. Its largest part is positive.
fn principal(mut matrix: Matrix) -> Option<Vector> {
    for _ in 0..20 {
        let trace = matrix[0][0] + matrix[1][1] + matrix[2][2];
        matrix = moments(&matrix.map(|row| row.map(|entry| entry / trace)));
    }
    unit(matrix[(0..3).max_by(|&a, &b| matrix[a][a].total_cmp(&matrix[b][b]))?])
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn unit(vector: Vector) -> Option<Vector> {
    let length = dot(vector, vector).sqrt();
    length.is_normal().then(|| vector.map(|part| part / length))
}

//! Maps between matched points, each as people write it and as RANSAC solves it.

use std::f64::consts::PI;

use maxncsp_model::{Expr, Model, ModelError};

use crate::random::Random;

/// The points lie in a cube of this side, as pixels do.
pub const SIDE: f64 = 1000.0;
const SIGMA: f64 = 1.0;
pub const TOLERANCE: f64 = 3.0 * SIGMA;

/// A point and its match. Coordinates that a family does not use are 0.
pub type Match = [f64; 6];
/// The rows of a projective map of space.
pub type Matrix = [[f64; 4]; 4];

/// How a fit is written. None of this changes its optimum.
#[derive(Clone, Copy)]
pub struct Frame {
    pub shift: f64,
    pub scale: f64,
    pub widening: f64,
    pub is_squared: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Family {
    Plane,
    Similarity,
    Affine,
    Homography,
    Rigid,
}

impl Family {
    /// The number of coordinates that are matched, and the percentage of outliers.
    pub fn shape(self) -> (usize, usize) {
        match self {
            Self::Plane => (1, 60),
            Self::Similarity => (2, 80),
            Self::Affine => (2, 60),
            Self::Homography => (2, 15),
            Self::Rigid => (3, 60),
        }
    }

    /// For each parameter of a linear family, the entries of the matrix that it is, each with its sign.
    pub fn entries(self) -> Vec<Vec<(usize, usize, f64)>> {
        let free = |rows: usize| (0..rows).flat_map(|row| [0, 1, 3].map(|column| vec![(row, column, 1.0)]));
        match self {
            Self::Plane => free(1).collect(),
            Self::Similarity => {
                vec![
                    vec![(0, 0, 1.0), (1, 1, 1.0)],
                    vec![(0, 1, -1.0), (1, 0, 1.0)],
                    vec![(0, 3, 1.0)],
                    vec![(1, 3, 1.0)],
                ]
            }
            Self::Affine => free(2).collect(),
            Self::Homography => free(2).chain([vec![(3, 0, 1.0)], vec![(3, 1, 1.0)]]).collect(),
            Self::Rigid => Vec::new(),
        }
    }

    pub fn matches(self, count: usize, seed: u64) -> Vec<Match> {
        let (mut random, (matched, outliers)) = (Random::new(seed), self.shape());
        let mut matrix = [[0.0; 4], [0.0; 4], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
        for entries in self.entries() {
            let value = 0.3 * bound(entries[0].0, entries[0].1) * random.uniform(-1.0..=1.0);
            let value =
                if entries[0].0 == 3 { 0.2 * value } else { value + f64::from(entries[0].0 == entries[0].1) };
            entries.iter().for_each(|&(row, column, sign)| matrix[row][column] = sign * value);
        }
        if self == Self::Rigid {
            let turn = rotation([(); 3].map(|()| random.uniform(-1.5..=1.5)).map(f64::sin_cos));
            for (row, turn) in matrix.iter_mut().zip(turn) {
                *row = [turn[0], turn[1], turn[2], random.uniform(-SIDE..=SIDE)];
            }
        }
        random.points(count, outliers, |random, is_outlier| {
            let mut point =
                || [0, 1, 2].map(|axis| if axis < matched.max(2) { random.uniform(0.0..=SIDE) } else { 0.0 });
            let ([x, y, z], other) = (point(), point());
            let image = apply(&matrix, if is_outlier { other } else { [x, y, z] });
            let [u, v, w] =
                [0, 1, 2].map(|axis| if axis < matched { image[axis] + random.noise(SIGMA) } else { 0.0 });
            [x, y, z, u, v, w]
        })
    }

    pub fn model(self, matches: &[Match], frame: Frame) -> Result<Model, ModelError> {
        let Frame { shift, scale, widening, is_squared } = frame;
        // A homography cannot keep its last entry at 1 when its source moves, so its target moves instead.
        let is_projective = self == Self::Homography;
        let column = |cell: usize| {
            let shift = if (cell >= 3) == is_projective { shift } else { 0.0 };
            (Expr::column(matches.iter().map(|cells| cells[cell])) + shift) * scale
        };
        let mut model = Model::new();
        let mut parameter = |row: usize, column: usize| {
            let reach = match (row, column) {
                (3, _) => bound(3, column) / scale,
                (_, 3) => (bound(row, 3) + 4.0 * shift) * scale,
                _ => bound(row, column) + if is_projective { shift * bound(3, column) } else { 0.0 },
            };
            model.var(format!("m{row}{column}"), -widening * reach, widening * reach).map(Expr::from)
        };
        let mut matrix: [[Option<Expr>; 4]; 4] = Default::default();
        for entries in self.entries() {
            let value = parameter(entries[0].0, entries[0].1)?;
            entries.iter().for_each(|&(row, column, sign)| {
                matrix[row][column] = Some(if sign < 0.0 { -&value } else { value.clone() })
            });
        }
        if self == Self::Rigid {
            let shifts = [parameter(0, 3)?, parameter(1, 3)?, parameter(2, 3)?];
            let mut angle = |name: &str, reach: f64| {
                model.var(name, -reach, reach).map(|angle| (angle.sin(), angle.cos()))
            };
            let turn = rotation([angle("roll", PI)?, angle("pitch", PI / 2.0)?, angle("yaw", PI)?]);
            for ((row, [x, y, z]), shift) in matrix.iter_mut().zip(turn).zip(shifts) {
                *row = [x, y, z, shift].map(Some);
            }
        }
        let sum = |row: &[Option<Expr>; 4]| {
            let terms = (0..3).filter_map(|cell| Some(row[cell].as_ref()? * column(cell)));
            terms.chain(row[3].clone()).reduce(|sum, term| sum + term)
        };
        let divided = |value: Expr| sum(&matrix[3]).map_or(value.clone(), |depth| value / (depth + 1.0));
        let residuals =
            (0..self.shape().0).filter_map(|row| Some(divided(sum(&matrix[row])?) - column(3 + row)));
        let tolerance = Expr::from(TOLERANCE) * scale;
        let condition = match is_squared {
            true => {
                residuals.map(|part| part.sqr()).reduce(|a, b| a + b).map(|square| square.le(tolerance.sqr()))
            }
            false => residuals.reduce(|a, b| a.hypot(b)).map(|length| length.abs().le(tolerance)),
        };
        condition.into_iter().try_for_each(|condition| model.soft(condition))?;
        Ok(model)
    }
}

/// What a user would guess for an entry of the matrix.
fn bound(row: usize, column: usize) -> f64 {
    match (row, column) {
        (3, _) => 4.0 / SIDE,
        (_, 3) => 3.0 * SIDE,
        _ => 3.0,
    }
}

pub fn apply(matrix: &Matrix, [x, y, z]: [f64; 3]) -> [f64; 3] {
    let [u, v, w, depth] = matrix.map(|row| row[0] * x + row[1] * y + row[2] * z + row[3]);
    [u / depth, v / depth, w / depth]
}

/// From the sine and the cosine of roll, pitch and yaw.
fn rotation<T>([(sr, cr), (sp, cp), (sy, cy)]: [(T, T); 3]) -> [[T; 3]; 3]
where
    T: Clone
        + std::ops::Add<Output = T>
        + std::ops::Sub<Output = T>
        + std::ops::Mul<Output = T>
        + std::ops::Neg<Output = T>,
{
    let times = |a: &T, b: &T| a.clone() * b.clone();
    let (cy_sp, sy_sp) = (times(&cy, &sp), times(&sy, &sp));
    [
        [times(&cy, &cp), times(&cy_sp, &sr) - times(&sy, &cr), times(&cy_sp, &cr) + times(&sy, &sr)],
        [times(&sy, &cp), times(&sy_sp, &sr) + times(&cy, &cr), times(&sy_sp, &cr) - times(&cy, &sr)],
        [-sp, times(&cp, &sr), times(&cp, &cr)],
    ]
}

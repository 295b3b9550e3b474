//! Tables for `maxncsp fit`: a shape in a cube 100 wide, and 60% of the rows scattered over that cube.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::random::Random;

/// Every planted row holds at this tolerance.
pub const WITHIN: f64 = 0.5;
const NOISE: f64 = 0.2;
const OUTLIERS_IN_100: usize = 60;

/// Each shape, and the columns of each of its forms.
pub const FORMS: [(&str, &str); 13] = [
    ("line", "x,y"),
    ("circle", "x,y"),
    ("ellipse", "x,y"),
    ("plane", "x,y,z"),
    ("sphere", "x,y,z"),
    ("cylinder", "x,y,z"),
    ("location", "x,y,range"),
    ("location", "x,y,z,range"),
    ("rigid", "x,y,u,v"),
    ("rigid", "x,y,z,u,v,w"),
    ("similarity", "x,y,u,v"),
    ("affine", "x,y,u,v"),
    ("homography", "x,y,u,v"),
];

/// Where a shape lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pose {
    /// At a random angle.
    Tilted,
    /// Upright, or for a map turned by half a turn: where a naive model has its seam or its pole.
    Upright,
    /// The same, millions of units from the origin.
    OnMap,
}

pub struct Planted {
    pub columns: &'static str,
    pub rows: Vec<Vec<f64>>,
    /// How many rows were drawn on the shape.
    pub inliers: usize,
}

impl Planted {
    /// # Panics
    /// If the form is not one of [`FORMS`].
    pub fn new((shape, columns): (&str, &'static str), count: usize, pose: Pose, seed: u64) -> Self {
        let (mut random, names) = (Random::new(seed), Vec::from_iter(columns.split(',')));
        let (is_map, dimension) = (columns.contains('u'), if columns.contains('z') { 3 } else { 2 });
        let angles = match pose {
            Pose::Tilted => [(); 3].map(|()| random.uniform(0.0..=TAU)),
            _ if is_map => [PI, 0.0, 0.0],
            _ => [FRAC_PI_2, 0.0, 0.0],
        };
        let centre = [(); 3].map(|()| random.uniform(45.0..=55.0));
        let placed = |mut point: [f64; 3]| {
            for (axis, angle) in angles.into_iter().enumerate().take(2 * dimension - 3) {
                let (a, b) = (point[axis], point[(axis + 1) % 3]);
                (point[axis], point[(axis + 1) % 3]) =
                    (a * angle.cos() - b * angle.sin(), a * angle.sin() + b * angle.cos());
            }
            Vec::from_iter((0..dimension).map(|axis| point[axis] + centre[axis]))
        };
        let rows = random.points(count, OUTLIERS_IN_100, |random, is_outlier| {
            let mut row = Vec::from_iter(names.iter().map(|_| random.uniform(0.0..=100.0)));
            if !is_outlier {
                let [x, y, z] = [0, 1, 2].map(|axis| if axis < dimension { row[axis] - 50.0 } else { 0.0 });
                let planted = match shape {
                    "location" => {
                        let squares = (0..dimension).map(|axis| (row[axis] - centre[axis]).powi(2));
                        vec![squares.sum::<f64>().sqrt()]
                    }
                    _ => placed(unplaced(shape, [x, y, z], random.uniform(0.0..=TAU))),
                };
                row.truncate(names.len() - planted.len());
                row.extend(planted.iter().map(|x| x + random.uniform(-NOISE..=NOISE)));
            }
            for (x, name) in row.iter_mut().zip(&names).filter(|_| pose == Pose::OnMap) {
                *x += match *name {
                    "x" | "u" => 512_000.0,
                    "y" | "v" => 5_403_000.0,
                    "z" | "w" => 300.0,
                    _ => 0.0,
                };
            }
            row
        });
        Self { columns, rows, inliers: count - count * OUTLIERS_IN_100 / 100 }
    }

    pub fn csv(&self) -> String {
        let lines =
            self.rows.iter().map(|row| Vec::from_iter(row.iter().map(f64::to_string)).join(",") + "\n");
        format!("{}\n{}", self.columns, lines.collect::<String>())
    }
}

/// A point of the shape, or the image of a point, before it is turned and moved.
fn unplaced(shape: &str, [x, y, z]: [f64; 3], angle: f64) -> [f64; 3] {
    let (sin, cos) = angle.sin_cos();
    let sheared = [0.9 * x + 0.2 * y, 0.7 * y, 0.0];
    match shape {
        "line" => [x, 0.0, 0.0],
        "circle" => [30.0 * cos, 30.0 * sin, 0.0],
        "ellipse" => [40.0 * cos, 20.0 * sin, 0.0],
        "plane" => [x, 0.0, z],
        "sphere" => [x, y, z].map(|along| 30.0 * along / x.hypot(y).hypot(z)),
        "cylinder" => [0.8 * x, 20.0 * cos, 20.0 * sin],
        "rigid" => [x, y, z],
        "similarity" => [0.8 * x, 0.8 * y, 0.0],
        "affine" => sheared,
        "homography" => sheared.map(|along| along / (1.0 + 0.003 * x - 0.002 * y)),
        _ => panic!("there is no shape {shape}"),
    }
}

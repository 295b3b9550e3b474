//! The best plane through a simulated scan of a room.

use std::{array, f64::consts::TAU, ops::RangeInclusive};

use maxncsp_model::{Model, ModelError};

use super::{Shape, column, cross, dot, minus, variable};
use crate::random::Random;

/// Half of the room's length, width and height, in metres.
const ROOM: [f64; 3] = [2.5, 2.0, 1.25];
const DISTANCE: RangeInclusive<f64> = -10.0..=10.0;
const SIGMA: f64 = 0.002;
const TOLERANCE: f64 = 2.0 * SIGMA;
const CLUTTER_PERCENT: usize = 60;
const OBJECTS: usize = 12;

/// The points `p` with `normal · p = distance`. The absolute values of the normal add up to 1.
pub struct Plane {
    normal: [f64; 3],
    distance: f64,
}

/// Turns `point` about each axis in turn.
fn turned(mut point: [f64; 3], angles: [f64; 3]) -> [f64; 3] {
    for (axis, angle) in angles.into_iter().enumerate() {
        let ((sin, cos), i, j) = (angle.sin_cos(), (axis + 1) % 3, (axis + 2) % 3);
        (point[i], point[j]) = (cos * point[i] - sin * point[j], sin * point[i] + cos * point[j]);
    }
    point
}

impl Shape for Plane {
    type Point = [f64; 3];
    const NAME: &str = "Plane";
    const SAMPLE: usize = 3;

    /// Four walls and the floor have about 8% of the points each; round objects have the rest.
    fn points(count: usize, seed: u64) -> Vec<[f64; 3]> {
        let mut random = Random::new(seed);
        let anywhere = |random: &mut Random| ROOM.map(|half| random.uniform(-half..=half));
        let scanner = anywhere(&mut random).map(|x| x / 2.0);
        let angles = [-0.3..=0.3, -0.3..=0.3, 0.0..=TAU].map(|range| random.uniform(range));
        let objects: [_; OBJECTS] = array::from_fn(|_| anywhere(&mut random).map(|x| 0.8 * x));
        random.points(count, CLUTTER_PERCENT, |random, clutter| {
            let point = if clutter {
                objects[random.below(OBJECTS)].map(|x| x + random.noise(0.25))
            } else {
                let (axis, side) = [(0, -1.0), (0, 1.0), (1, -1.0), (1, 1.0), (2, -1.0)][random.below(5)];
                let mut point = anywhere(random);
                point[axis] = side * ROOM[axis] + random.noise(SIGMA);
                point
            };
            turned(minus(point, scanner), angles)
        })
    }

    fn model(points: &[[f64; 3]]) -> Result<Model, ModelError> {
        let mut model = Model::new();
        let (b, c) = (model.var("b", -1.0, 1.0)?, model.var("c", -1.0, 1.0)?);
        let d = variable(&mut model, "d", DISTANCE)?;
        let [x, y, z] = [0, 1, 2].map(|axis| column(points, axis));
        model.hard((b.abs() + c.abs()).le(1.0))?;
        model.soft(((1.0 - b.abs() - c.abs()) * x + b * y + c * z - d).abs().le(TOLERANCE))?;
        Ok(model)
    }

    fn through(sample: &[[f64; 3]]) -> impl IntoIterator<Item = Self> {
        let normal = cross(minus(sample[1], sample[0]), minus(sample[2], sample[0]));
        let length: f64 = normal.iter().map(|x| x.abs()).sum();
        let normal = normal.map(|x| x / length);
        let distance = dot(normal, sample[0]);
        DISTANCE.contains(&distance).then_some(Self { normal, distance })
    }

    fn fits(&self, point: [f64; 3]) -> bool {
        (dot(self.normal, point) - self.distance).abs() <= TOLERANCE
    }
}

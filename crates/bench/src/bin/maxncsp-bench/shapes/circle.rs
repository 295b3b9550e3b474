//! A circle through points of which 70% are outliers.

use std::{f64::consts::TAU, ops::RangeInclusive};

use maxncsp_model::{Model, ModelError};

use super::{Shape, column, dot, minus, variable};
use crate::random::Random;

const CENTRE: RangeInclusive<f64> = -10.0..=10.0;
const RADIUS: RangeInclusive<f64> = 0.0..=10.0;
const SIGMA: f64 = 0.05;
const TOLERANCE: f64 = 2.0 * SIGMA;

pub struct Circle {
    centre: [f64; 2],
    radius: f64,
}

impl Shape for Circle {
    type Point = [f64; 2];
    const NAME: &str = "Circle";
    const SAMPLE: usize = 3;

    fn points(count: usize, seed: u64) -> Vec<[f64; 2]> {
        let mut random = Random::new(seed);
        let [x, y, radius] = [-4.0..=4.0, -4.0..=4.0, 2.0..=6.0].map(|range| random.uniform(range));
        random.points(count, 70, |random, outlier| {
            if outlier {
                return [random.uniform(CENTRE), random.uniform(CENTRE)];
            }
            let (sin, cos) = random.uniform(0.0..=TAU).sin_cos();
            let distance = radius + random.noise(SIGMA);
            [x + distance * cos, y + distance * sin]
        })
    }

    fn model(points: &[[f64; 2]]) -> Result<Model, ModelError> {
        let mut model = Model::new();
        let (x, y) = (variable(&mut model, "x", CENTRE)?, variable(&mut model, "y", CENTRE)?);
        let radius = variable(&mut model, "radius", RADIUS)?;
        let distance = (x - column(points, 0)).hypot(y - column(points, 1));
        model.soft((distance - radius).abs().le(TOLERANCE))?;
        Ok(model)
    }

    fn through(sample: &[[f64; 2]]) -> impl IntoIterator<Item = Self> {
        let (a, b) = (minus(sample[1], sample[0]), minus(sample[2], sample[0]));
        // Points in a line give no finite centre, which the domain then rejects.
        let scale = 0.5 / (a[0] * b[1] - a[1] * b[0]);
        let x = scale * (dot(a, a) * b[1] - dot(b, b) * a[1]);
        let y = scale * (dot(b, b) * a[0] - dot(a, a) * b[0]);
        let (centre, radius) = ([sample[0][0] + x, sample[0][1] + y], x.hypot(y));
        let allowed = centre.iter().all(|x| CENTRE.contains(x)) && RADIUS.contains(&radius);
        allowed.then_some(Self { centre, radius })
    }

    fn fits(&self, point: [f64; 2]) -> bool {
        let offset = minus(point, self.centre);
        (dot(offset, offset).sqrt() - self.radius).abs() <= TOLERANCE
    }
}

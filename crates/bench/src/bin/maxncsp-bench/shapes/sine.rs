//! A sine wave through points of which 70% are outliers.

use std::{f64::consts::PI, ops::RangeInclusive};

use maxncsp_model::{Model, ModelError};

use super::{Shape, column, cross, dot, minus, variable};
use crate::random::Random;

const AMPLITUDE: RangeInclusive<f64> = 0.0..=5.0;
const FREQUENCY: RangeInclusive<f64> = 0.1..=5.0;
const PHASE: RangeInclusive<f64> = -PI..=PI;
const OFFSET: RangeInclusive<f64> = -3.0..=3.0;
const TIME: RangeInclusive<f64> = 0.0..=20.0;
const SIGMA: f64 = 0.05;
const TOLERANCE: f64 = 2.0 * SIGMA;
/// About eight steps to the shortest period that `mismatch` can have, which is 2π over the span of times.
const SCAN_STEPS: u32 = 128;
/// Enough to make the error of the frequency far smaller than the noise.
const HALVINGS: u32 = 16;

pub struct Sine {
    amplitude: f64,
    frequency: f64,
    phase: f64,
    offset: f64,
}

impl Sine {
    fn at(&self, time: f64) -> f64 {
        self.amplitude * (self.frequency * time + self.phase).sin() + self.offset
    }

    /// The wave of this frequency through the first three points, if the domain has it.
    fn with_frequency(sample: &[[f64; 2]], frequency: f64) -> Option<Self> {
        let [a, b, c] = [0, 1, 2].map(|index| lift(sample[index], frequency));
        let normal = cross(minus(b, a), minus(c, a));
        let (of_sin, of_cos) = (-normal[0] / normal[2], -normal[1] / normal[2]);
        let (amplitude, offset) = (of_sin.hypot(of_cos), dot(normal, a) / normal[2]);
        let allowed = AMPLITUDE.contains(&amplitude) && OFFSET.contains(&offset);
        allowed.then(|| Self { amplitude, frequency, phase: of_cos.atan2(of_sin), offset })
    }
}

/// The coordinates in which every wave of this frequency is a plane.
fn lift([time, value]: [f64; 2], frequency: f64) -> [f64; 3] {
    let (sin, cos) = (frequency * time).sin_cos();
    [sin, cos, value]
}

/// Zero where a wave of this frequency passes through all four points.
fn mismatch(sample: &[[f64; 2]], frequency: f64) -> f64 {
    let [a, b, c, d] = [0, 1, 2, 3].map(|index| lift(sample[index], frequency));
    dot(cross(minus(b, a), minus(c, a)), minus(d, a))
}

impl Shape for Sine {
    type Point = [f64; 2];
    const NAME: &str = "Sine wave";
    const SAMPLE: usize = 4;

    fn points(count: usize, seed: u64) -> Vec<[f64; 2]> {
        let mut random = Random::new(seed);
        let [amplitude, frequency, phase, offset] =
            [1.5..=3.5, 0.5..=4.5, PHASE, -1.5..=1.5].map(|range| random.uniform(range));
        let wave = Self { amplitude, frequency, phase, offset };
        random.points(count, 70, |random, outlier| {
            let time = random.uniform(TIME);
            [time, if outlier { random.uniform(-6.0..=6.0) } else { wave.at(time) + random.noise(SIGMA) }]
        })
    }

    fn model(points: &[[f64; 2]]) -> Result<Model, ModelError> {
        let mut model = Model::new();
        let amplitude = variable(&mut model, "amplitude", AMPLITUDE)?;
        let frequency = variable(&mut model, "frequency", FREQUENCY)?;
        let phase = variable(&mut model, "phase", PHASE)?;
        let offset = variable(&mut model, "offset", OFFSET)?;
        let wave = amplitude * (frequency * column(points, 0) + phase).sin() + offset;
        model.soft((wave - column(points, 1)).abs().le(TOLERANCE))?;
        Ok(model)
    }

    /// Scans the frequencies for changes of sign, and bisects each.
    fn through(sample: &[[f64; 2]]) -> impl IntoIterator<Item = Self> {
        let step = (FREQUENCY.end() - FREQUENCY.start()) / f64::from(SCAN_STEPS);
        let is_positive = |frequency| mismatch(sample, frequency) > 0.0;
        let (mut waves, mut sign) = (Vec::new(), is_positive(*FREQUENCY.start()));
        for index in 0..SCAN_STEPS {
            let low = FREQUENCY.start() + step * f64::from(index);
            if is_positive(low + step) != sign {
                let (mut root, mut reach) = (low + step / 2.0, step / 2.0);
                for _ in 0..HALVINGS {
                    reach /= 2.0;
                    root += if is_positive(root) == sign { reach } else { -reach };
                }
                waves.extend(Self::with_frequency(sample, root));
                sign = !sign;
            }
        }
        waves
    }

    fn fits(&self, [time, value]: [f64; 2]) -> bool {
        (self.at(time) - value).abs() <= TOLERANCE
    }
}

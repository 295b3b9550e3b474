//! Floats and intervals that favour the places where arithmetic goes wrong.

use std::f64::consts::FRAC_PI_2;

use maxncsp_interval::Interval;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Any float but NaN.
    pub fn float(&mut self) -> f64 {
        let fraction = 1.0 + self.0.random::<f64>();
        let size = match self.below(12) {
            0 => {
                self.pick(&[0.0, 0.0, 1.0, f64::INFINITY, f64::INFINITY, f64::MAX, f64::MIN_POSITIVE, 5e-324])
            }
            1 => f64::from_bits(self.0.random_range(0..f64::INFINITY.to_bits())),
            2 => f64::from_bits(self.0.random::<u64>() >> self.0.random_range(10..64)),
            3 => fraction * 2f64.powi(self.pick(&[-1020, -970, -538, -512, -465, 465, 511, 970, 1022, 1023])),
            4 | 5 => self.below(13) as f64,
            6 => self.below(40) as f64 / 4.0,
            7 => (self.0.random::<u64>() >> self.0.random_range(8..64)) as f64 * FRAC_PI_2,
            8 => fraction * 2f64.powi(self.0.random_range(-60..60)),
            9 => fraction - 1.0,
            _ => fraction * 2f64.powi(self.0.random_range(-2..10)),
        };
        let size = match self.below(12) {
            0 => size.next_up(),
            1 => size.next_down(),
            _ => size,
        };
        if self.below(5) < 2 { -size } else { size }
    }

    /// Any interval, seldom the empty one.
    pub fn interval(&mut self) -> Interval {
        let a = self.float();
        let b = match self.below(6) {
            0 | 1 => a,
            2 => a + self.0.random_range(0.0..7.0),
            3 => a * (1.0 + 2f64.powi(self.0.random_range(-52..0))),
            _ => self.float(),
        };
        Interval::new(a.min(b), a.max(b))
    }

    /// An interval that is not empty, and one of its members.
    pub fn interval_and_member(&mut self) -> (Interval, f64) {
        loop {
            let x = self.interval();
            if !x.is_empty() {
                return (x, self.member(x));
            }
        }
    }

    pub fn member(&mut self, x: Interval) -> f64 {
        let (lo, hi) = (x.lo().max(f64::MIN), x.hi().min(f64::MAX));
        let share: f64 = self.0.random();
        let between = lo * (1.0 - share) + hi * share;
        let other = self.float();
        self.pick(&[lo, hi, between, between, between.round(), other, 0.0]).clamp(lo, hi)
    }

    /// An interval that holds `x`.
    pub fn around(&mut self, x: Interval) -> Interval {
        if self.below(2) == 0 { x } else { x.hull(self.interval()) }
    }
}

//! Seeded random numbers.

use std::{f64::consts::TAU, ops::RangeInclusive};

use rand_chacha::{
    ChaCha8Rng,
    rand_core::{Rng, SeedableRng},
};

/// Draws from the generator's raw words, which no release of `rand` can change.
pub struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn uniform(&mut self, range: RangeInclusive<f64>) -> f64 {
        let share = (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64;
        range.start() + share * (range.end() - range.start())
    }

    /// Gaussian noise, by the method of Box and Muller.
    pub fn noise(&mut self, sigma: f64) -> f64 {
        let length = (-2.0 * (1.0 - self.uniform(0.0..=1.0)).ln()).sqrt();
        sigma * length * self.uniform(0.0..=TAU).cos()
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.0.next_u64() % count as u64) as usize
    }

    /// `count` points in random order. `draw` is told whether each is an outlier; `percent` of them are.
    ///
    /// They are rounded to six decimals, so that the last bit of a platform's `sin` does not show.
    pub fn points<P: AsMut<[f64]>>(
        &mut self,
        count: usize,
        percent: usize,
        mut draw: impl FnMut(&mut Self, bool) -> P,
    ) -> Vec<P> {
        let outliers = count * percent / 100;
        let mut points: Vec<P> = (0..count).map(|index| draw(self, index < outliers)).collect();
        points.iter_mut().flat_map(P::as_mut).for_each(|x| *x = (*x * 1e6).round() / 1e6);
        (1..count).for_each(|index| points.swap(index, self.below(index + 1)));
        points
    }
}

//! Plain RANSAC: minimal samples, adaptive stopping and no refinement.

use crate::{random::Random, shapes::Shape};

/// It stops once a sample of inliers alone has been drawn with this probability.
const CONFIDENCE: f64 = 0.999;
/// Ends a run in which hardly any sample gives a shape.
const MOST_SAMPLES: u32 = 1_000_000;

/// The most points that a shape through a sample fits.
pub fn ransac<S: Shape>(points: &[S::Point], seed: u64) -> usize {
    let score = |shape: S| points.iter().filter(|&&point| shape.fits(point)).count();
    best_of_samples(points, S::SAMPLE, seed, |sample| {
        S::through(sample).into_iter().map(score).max().unwrap_or(0)
    })
}

/// The highest `score` of a sample of `size` points.
pub fn best_of_samples<P: Copy>(
    points: &[P],
    size: usize,
    seed: u64,
    score: impl Fn(&[P]) -> usize,
) -> usize {
    let (mut random, mut order) = (Random::new(seed), points.to_vec());
    let (mut best, mut drawn, mut needed) = (0, 0, MOST_SAMPLES);
    while drawn < needed && points.len() >= size {
        drawn += 1;
        (0..size).for_each(|index| order.swap(index, index + random.below(points.len() - index)));
        let score = score(&order[..size]);
        if score > best {
            best = score;
            needed = samples_needed(best as f64 / points.len() as f64, size).min(MOST_SAMPLES);
        }
    }
    best
}

fn samples_needed(inlier_share: f64, sample: usize) -> u32 {
    ((1.0 - CONFIDENCE).ln() / (-inlier_share.powi(sample as i32)).ln_1p()).ceil() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_draws_the_fewest_samples_that_reach_the_confidence() {
        // (7/8)^51 = 0.0011 and (7/8)^52 = 0.00096.
        assert_eq!(samples_needed(0.5, 3), 52);
        assert_eq!(samples_needed(1.0, 3), 0);
    }
}

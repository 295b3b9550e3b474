//! Where the fit of a sample starts. A side of ±1e6 seldom means a value near 1e6, and a fit that starts there seldom
//! comes back.

use maxncsp_interval::Interval;
use maxncsp_model::Compiled;
use rand::{RngExt, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use crate::core::points;

/// Sizes are drawn up to 2 to this power.
const MOST_EXPONENT: f64 = 12.0;
/// The share of the last fit's values that is kept.
const KEPT: f64 = 0.7;

#[derive(Clone, Copy)]
enum Prior {
    /// Anywhere in the box.
    Uniform,
    /// Each value has a size of its own.
    AnySize,
    /// All have about one size.
    OneSize,
    /// Places and amplitudes are like the data, widths like their differences, and rates like the inverses of those.
    LikeData,
    /// The last fit of any sample has values of the right sizes.
    LikeLast,
}

pub(super) fn first_guess(
    model: &Compiled,
    start: &[Interval],
    last: Option<&[f64]>,
    rng: &mut ChaCha8Rng,
) -> Vec<f64> {
    use Prior::{AnySize, LikeData, LikeLast, OneSize, Uniform};
    let priors = [Uniform, AnySize, OneSize, LikeData, LikeData, LikeLast];
    let (prior, exponent) =
        (priors[rng.random_range(0..priors.len())], rng.random_range(-4.0..MOST_EXPONENT));
    let value = |(axis, &whole): (usize, &Interval)| match (prior, last) {
        (Uniform, _) => points::random(start[axis], rng),
        (AnySize, _) => points::of_size(start[axis], rng.random_range(-MOST_EXPONENT..MOST_EXPONENT), rng),
        (OneSize, _) => points::of_size(whole, exponent - rng.random_range(0.0..4.0), rng),
        (LikeLast, Some(last)) if rng.random_bool(KEPT) => last[axis],
        (LikeLast | LikeData, _) => {
            like_data(model, rng).filter(|&x| whole.contains(x)).unwrap_or_else(|| points::random(whole, rng))
        }
    };
    model.domain().iter().enumerate().map(value).collect()
}

fn like_data(model: &Compiled, rng: &mut ChaCha8Rng) -> Option<f64> {
    let id = rng.random_range(model.hard_count()..model.len());
    let tape = &model.tapes()[model.tape_of(id)];
    let (row, other) = (tape.row(id), tape.row(rng.random_range(tape.constraints())));
    let (cell, other) = Vec::from_iter(row.iter().zip(other)).choose(rng).map(|(a, b)| (a.mid(), b.mid()))?;
    let choices = [cell, cell, cell - other, 1.0 / (cell - other)];
    choices.choose(rng).copied()
}

//! Each file proposes points. No guarantee rests on them: a point counts only once its score is proved.

mod annealing;
pub(crate) mod centre;
mod first_guess;
mod gauss_newton;
pub(crate) mod guess;
mod least_squares;
mod normal_equations;
mod probes;
mod ransac;
pub(crate) mod refit;
mod roots;

pub(crate) use annealing::Annealing;
pub(crate) use gauss_newton::GaussNewton;
pub(crate) use probes::{Midpoint, Simplest, Vertices};
pub(crate) use ransac::Ransac;
pub(crate) use roots::Roots;

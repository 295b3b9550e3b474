//! Each file proposes points. No guarantee rests on them: a point counts only once its score is proved.

mod gauss_newton;
mod least_squares;
mod probes;

pub(crate) use gauss_newton::GaussNewton;
pub(crate) use probes::{Midpoint, Simplest, Vertices};

//! Strategies that prove the domain, or a cell of it, in coordinates that suit it better.

mod centring;
mod chart_proof;
mod logarithms;
mod whitening;

pub(crate) use centring::Centring;
pub(super) use chart_proof::prove_in_chart;
pub(crate) use logarithms::Logarithms;
pub(crate) use whitening::Whitening;

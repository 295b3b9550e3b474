//! Seeded properties of the arithmetic, each against an oracle that shares no code with it.

mod backward;
mod basic;
mod boxes;
mod decimals;
mod evaluator;
mod functions;
#[cfg(feature = "mpfr")]
mod mpfr;
mod random;

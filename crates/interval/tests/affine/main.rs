//! The affine evaluator against oracles that share none of its formulas.

mod enclosure;
mod exact;
mod sample;
mod tightness;

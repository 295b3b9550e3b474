//! The checks on loops, indices and calls that both languages share.

use std::ops::{Range, RangeInclusive};

use crate::graph::Graph;
use crate::limits;
use crate::matrix::Outcome;

/// Adds `more` to the steps taken, and refuses a model that has grown too large.
pub fn charge(steps: &mut usize, more: usize, graph: &Graph) -> Outcome<()> {
    *steps = steps.saturating_add(more);
    match *steps > limits::UNROLL_STEPS {
        true => {
            Err(limits::exceeded("steps to unroll the loops, sums, matrices and calls", limits::UNROLL_STEPS))
        }
        false => graph.check_size(),
    }
}

/// The values of a loop's counter.
pub fn turns(low: i64, high: i64) -> Outcome<RangeInclusive<i64>> {
    match high.saturating_sub(low) >= limits::ENTRIES as i64 {
        true => Err(limits::exceeded("turns of one loop or sum", limits::ENTRIES)),
        false => Ok(low..=high),
    }
}

/// The places, counted from 0, that an index counted from `first` picks out of `size`.
pub fn within(index: Option<(i64, i64)>, first: i64, size: usize) -> Outcome<Range<usize>> {
    let last = first + size as i64 - 1;
    match index {
        None => Ok(0..size),
        Some((low, high)) if high < low => Err(format!("the range from {low} to {high} is empty")),
        Some((low, high)) if low < first || high > last => Err(format!(
            "the index {} is out of range: it runs from {first} to {last}",
            if low < first { low } else { high }
        )),
        Some((low, high)) => Ok((low - first) as usize..(high - first) as usize + 1),
    }
}

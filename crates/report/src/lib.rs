#![doc = include_str!("../README.md")]

mod destination;
mod digits;
mod fingerprint;
mod fitted;
mod judge;
mod options;
mod outcomes;
mod plot;
mod regions;
mod report;
mod result_file;
mod spreadsheet;
mod summary;
mod text;

pub use destination::{Destination, WriteError};
pub use fingerprint::fingerprint;
pub use options::RunOptions;
pub use outcomes::Outcome;
pub use plot::{Plot, PlotError, PlotFormat};
pub use regions::{Region, Regions};
pub use report::Report;
pub use result_file::{ReadError, ResultFile};
pub use summary::Summary;

/// What the other `maxncsp` crates need from this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::digits::{Rounding, leading_place, outward, rounded};
    pub use crate::fingerprint::{Likeness, likeness};
    pub use crate::fitted::{Fitted, Quantity};
    pub use crate::summary::Spelling;
    pub use crate::text::printable;
}

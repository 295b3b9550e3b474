#![doc = include_str!("../README.md")]

mod dates;
mod error;
mod expansion;
mod functions;
mod graph;
mod limits;
mod linear;
mod lines;
mod load;
mod logic;
mod lower;
mod matrix;
mod minibex;
mod ncsp;
mod options;
mod stamp;
mod table;
mod text;
mod unrolled;
mod value;
mod words;

pub use error::{LoadError, Warning};
pub use load::{Converted, Loaded, convert, load, parse};
pub use options::LoadOptions;

/// What the other `maxncsp` crates need from this one. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::error::FirstRow;
    pub use crate::load::read_table;
    pub use crate::ncsp::{Piece, call_on_vectors, outline};
    pub use crate::table::loose;
    pub use crate::words::{list, plural, quote, suggest};
}

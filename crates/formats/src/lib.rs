#![doc = include_str!("../README.md")]

mod dates;
mod error;
mod expansion;
mod functions;
mod graph;
mod limits;
mod linear;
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

pub use error::{LoadError, Warning};
pub use load::{Converted, Loaded, convert, load, parse};
pub use options::LoadOptions;

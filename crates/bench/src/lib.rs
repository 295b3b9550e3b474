#![doc = include_str!("../README.md")]

mod cap;
mod instance;
#[doc(hidden)]
pub mod planted;
#[doc(hidden)]
pub mod random;
mod table1;

pub use cap::solve_capped;
pub use instance::{Family, Instance, InstanceError};
pub use table1::Table1Row;

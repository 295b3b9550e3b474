//! Runs rounds of tasks, on threads or over the wire.

#[cfg(feature = "distribute")]
pub(crate) mod cluster;
mod search;
mod threads;
#[cfg(feature = "distribute")]
pub(crate) mod wire;

pub(crate) use search::Search;
pub(crate) use threads::Threads;

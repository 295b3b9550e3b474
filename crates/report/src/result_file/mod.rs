//! The result file: JSON that holds a whole answer.

mod fit;
mod json;
mod numbers;
mod points;
mod read;
mod stored;
mod write;

pub use read::{ReadError, ResultFile};

const FORMAT: &str = "maxncsp-result";
/// Adding a field keeps the version; changing the meaning of one does not.
const VERSION: u64 = 1;
/// A point of such a file may stand for a real point that is no float. No other file is given this version.
const VERSION_WITH_REAL_POINTS: u64 = 2;

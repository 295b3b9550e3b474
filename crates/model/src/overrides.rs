//! The changes made to a model while it is read. The readers make them, and result files record them.

use std::collections::BTreeMap;

/// Values are kept as they were typed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Overrides {
    /// The replaced constants, by name.
    pub set: BTreeMap<String, String>,
    /// Every `a == b` is read as `abs(a - b) <= tolerance`.
    pub tolerance: Option<String>,
    /// Every constraint is made hard.
    pub all_hard: bool,
    /// The integer columns of a linear program are read as real.
    pub relax: bool,
}

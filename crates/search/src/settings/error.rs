//! Why settings are refused.

/// Settings that no search can run with.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingsError {
    /// The precision is not a positive number.
    #[error("epsilon must be a finite number above 0, not {0}")]
    Epsilon(f64),
    /// The number of threads is out of range.
    #[error("threads must be from 1 to 1024, not {0}")]
    Threads(usize),
    /// The named count is 0.
    #[error("{0} must be at least 1")]
    Zero(&'static str),
    /// The neighbourhood of CLS is out of range.
    #[error("the CLS radius must be above 0 and at most 1, not {0}")]
    ClsRadius(f64),
    /// The width of its configurations is out of range.
    #[error("the CLS width must be at least 0 and under 1, not {0}")]
    ClsWidth(f64),
    /// No algorithm has this name.
    #[error("there is no algorithm `{0}`: choose auto, split-eval, mid or cls")]
    UnknownAlgorithm(String),
    /// No technique has this name.
    #[error("there is no technique `{name}`: choose from {known}")]
    #[non_exhaustive]
    UnknownTechnique {
        /// The name that was given.
        name: String,
        /// The names that there are.
        known: String,
    },
}

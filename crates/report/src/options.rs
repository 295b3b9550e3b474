//! What a result file records of the run that made it.

use maxncsp_model::internal::Overrides;
use maxncsp_search::Settings;

/// Everything besides the model's files that shapes an answer: changes to the model, and the search's settings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RunOptions {
    search: Settings,
    overrides: Overrides,
}

impl RunOptions {
    /// Records the settings of the search.
    #[must_use]
    pub fn with_search(self, search: Settings) -> Self {
        Self { search, ..self }
    }

    /// Records that the constant `name` is replaced by `value`. The last value for a name counts.
    #[must_use]
    pub fn with_set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.overrides.set.insert(name.into(), value.into());
        self
    }

    /// Records that every `a == b` is read as `abs(a - b) <= tolerance`.
    #[must_use]
    pub fn with_tolerance(mut self, tolerance: impl Into<String>) -> Self {
        self.overrides.tolerance = Some(tolerance.into());
        self
    }

    /// Records whether every constraint is made hard.
    #[must_use]
    pub fn with_all_hard(mut self, all_hard: bool) -> Self {
        self.overrides.all_hard = all_hard;
        self
    }

    /// Records whether the integer columns of a linear program are read as real.
    #[must_use]
    pub fn with_relax(mut self, relax: bool) -> Self {
        self.overrides.relax = relax;
        self
    }

    /// The settings of the search. A result file stores neither its limits nor its threads.
    #[must_use]
    pub fn search(&self) -> &Settings {
        &self.search
    }

    /// The replaced constants and their values as typed, sorted by name.
    pub fn set(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.overrides.set.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The tolerance of equalities, as typed.
    #[must_use]
    pub fn tolerance(&self) -> Option<&str> {
        self.overrides.tolerance.as_deref()
    }

    /// Whether every constraint is made hard.
    #[must_use]
    pub fn all_hard(&self) -> bool {
        self.overrides.all_hard
    }

    /// Whether the integer columns of a linear program are read as real.
    #[must_use]
    pub fn relax(&self) -> bool {
        self.overrides.relax
    }

    #[doc(hidden)]
    #[must_use]
    pub fn overrides(&self) -> &Overrides {
        &self.overrides
    }
}

//! What to search for, and within which limits.

mod cls;
mod error;

use std::{collections::BTreeSet, fmt, str::FromStr, time::Duration};

use maxncsp_interval::all_variants;
use maxncsp_model::{Compiled, Score};

pub use self::{cls::ClsParameters, error::SettingsError};

/// Which search runs. All give the same guarantees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Proves the optimum, then paves; much the fastest.
    #[default]
    Auto,
    /// The paper's IAMaxNCSP-SplitEval.
    SplitEval,
    /// The paper's IAMaxNCSP-Mid.
    Mid,
    /// The paper's IAMaxNCSP-CLS.
    Cls,
}

impl Algorithm {
    /// Every algorithm.
    pub const ALL: &[Self] = all_variants![Auto, SplitEval, Mid, Cls];

    /// Its name on the command line and in result files.
    #[must_use]
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::SplitEval => "split-eval",
            Self::Mid => "mid",
            Self::Cls => "cls",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = SettingsError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let found = Self::ALL.iter().find(|algorithm| algorithm.name() == name);
        found.copied().ok_or_else(|| SettingsError::UnknownAlgorithm(name.to_owned()))
    }
}

/// Which points are paved. The optimum is bracketed in every case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The points with the best score.
    #[default]
    Best,
    /// The points with this score or more.
    AtLeast(Score),
    /// The points within this much of the best score.
    Slack(Score),
    /// None.
    OptimumOnly,
}

impl Goal {
    /// The options that ask for it, as result files store them: `at_least`, `slack` and `optimum_only`.
    #[doc(hidden)]
    #[must_use]
    pub fn to_options(self) -> (Option<Score>, Option<Score>, bool) {
        match self {
            Self::Best => (None, None, false),
            Self::AtLeast(score) => (Some(score), None, false),
            Self::Slack(slack) => (None, Some(slack), false),
            Self::OptimumOnly => (None, None, true),
        }
    }

    /// The inverse of [`to_options`](Self::to_options).
    #[doc(hidden)]
    #[must_use]
    pub fn from_options(at_least: Option<Score>, slack: Option<Score>, optimum_only: bool) -> Self {
        match (at_least, slack, optimum_only) {
            (.., true) => Self::OptimumOnly,
            (Some(score), ..) => Self::AtLeast(score),
            (None, Some(slack), false) => Self::Slack(slack),
            (None, None, false) => Self::Best,
        }
    }

    /// Whether the level is the best score, so that the proof's ties are where paving starts.
    pub(crate) fn is_best(self) -> bool {
        matches!(self, Self::Best | Self::Slack(Score::ZERO))
    }

    /// The score to pave, in the model's units, when the best one known is `lower`.
    pub(crate) fn level(self, model: &Compiled, lower: Option<u128>) -> Option<u128> {
        match self {
            Self::Best => Some(lower.unwrap_or(0)),
            Self::AtLeast(score) => Some(model.units_at_least(score)),
            Self::Slack(slack) => Some(lower.unwrap_or(0).saturating_sub(model.units_at_most(slack))),
            Self::OptimumOnly => None,
        }
    }
}

/// The options of a search. The default gives a useful answer in bounded memory.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    algorithm: Algorithm,
    goal: Goal,
    epsilon: Option<f64>,
    box_budget: usize,
    time_limit: Option<Duration>,
    memory_limit: usize,
    threads: Option<usize>,
    seed: u64,
    cls: ClsParameters,
    disabled: BTreeSet<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Auto,
            goal: Goal::Best,
            epsilon: None,
            box_budget: 100_000,
            time_limit: None,
            memory_limit: usize::try_from(2u64 << 30).unwrap_or(usize::MAX),
            threads: None,
            seed: 0,
            cls: ClsParameters::default(),
            disabled: BTreeSet::new(),
        }
    }
}

impl Settings {
    /// Chooses the search.
    #[must_use]
    pub fn with_algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Chooses the points to pave.
    #[must_use]
    pub fn with_goal(self, goal: Goal) -> Self {
        Self { goal, ..self }
    }

    /// Stops splitting a boundary box at this width. Without it, the precision follows the answer's size.
    #[must_use]
    pub fn with_epsilon(self, epsilon: f64) -> Self {
        Self { epsilon: Some(epsilon), ..self }
    }

    /// Without an epsilon, stops refining at about this many boxes: 100,000 by default.
    /// With `n` variables, more than four, `auto` stops at `4 / n` of that.
    #[must_use]
    pub fn with_box_budget(self, box_budget: usize) -> Self {
        Self { box_budget, ..self }
    }

    /// Stops after this long, with a valid answer.
    #[must_use]
    pub fn with_time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Stops, with a valid answer, before the search's boxes take this many bytes: 2 GiB by default.
    #[must_use]
    pub fn with_memory_limit(self, memory_limit: usize) -> Self {
        Self { memory_limit, ..self }
    }

    /// Uses this many threads instead of all cores. The answer does not depend on it.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Seeds the random choices; 0 by default.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the parameters of [`Algorithm::Cls`] and of [`Solver::cls`](crate::Solver::cls).
    #[must_use]
    pub fn with_cls(self, cls: ClsParameters) -> Self {
        Self { cls, ..self }
    }

    /// Turns off one of the [`techniques`](crate::techniques) of `auto`. That may cost time or leave a gap,
    /// and never changes a guarantee.
    #[must_use]
    pub fn with_disabled(mut self, technique: impl Into<String>) -> Self {
        self.disabled.insert(technique.into());
        self
    }

    /// The search that runs.
    #[must_use]
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// The points to pave.
    #[must_use]
    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// The width at which splitting stops, if one is set.
    #[must_use]
    pub fn epsilon(&self) -> Option<f64> {
        self.epsilon
    }

    /// The number of boxes at which refining stops, without an epsilon.
    #[must_use]
    pub fn box_budget(&self) -> usize {
        self.box_budget
    }

    /// The time allowed, if it is limited.
    #[must_use]
    pub fn time_limit(&self) -> Option<Duration> {
        self.time_limit
    }

    /// The bytes allowed.
    #[must_use]
    pub fn memory_limit(&self) -> usize {
        self.memory_limit
    }

    /// The number of threads, if it is set.
    #[must_use]
    pub fn threads(&self) -> Option<usize> {
        self.threads
    }

    /// The seed.
    #[must_use]
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The parameters of the paper's local search.
    #[must_use]
    pub fn cls(&self) -> ClsParameters {
        self.cls
    }

    /// The techniques that are turned off, in alphabetical order.
    pub fn disabled(&self) -> impl ExactSizeIterator<Item = &str> {
        self.disabled.iter().map(String::as_str)
    }

    /// The same, but paving with about `box_budget` boxes whatever the epsilon.
    pub(crate) fn coarse(&self, box_budget: usize) -> Self {
        Self { epsilon: None, box_budget, ..self.clone() }
    }

    /// Checks the settings, given the names of the techniques that there are.
    pub(crate) fn validate_among(&self, techniques: &[&str]) -> Result<(), SettingsError> {
        if let Some(name) = self.disabled().find(|name| !techniques.contains(name)) {
            return Err(SettingsError::UnknownTechnique { name: name.into(), known: techniques.join(", ") });
        }
        match (self.epsilon, self.threads) {
            (Some(epsilon), _) if !(epsilon > 0.0 && epsilon.is_finite()) => {
                Err(SettingsError::Epsilon(epsilon))
            }
            (_, Some(threads)) if !(1..=1024).contains(&threads) => Err(SettingsError::Threads(threads)),
            _ if self.box_budget == 0 => Err(SettingsError::Zero("the box budget")),
            _ if self.memory_limit == 0 => Err(SettingsError::Zero("the memory limit")),
            _ => self.cls.validate(),
        }
    }
}

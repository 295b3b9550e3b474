//! Why a model refuses a variable or a constraint.

/// A variable or constraint that cannot be added. The model stays as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// Two variables share this name.
    #[error("the variable `{0}` is declared twice")]
    DuplicateVariable(String),
    /// This variable's bounds are reversed or not numbers.
    #[error("the domain of `{0}` is empty: its bounds must be numbers, the lower one first")]
    EmptyDomain(String),
    /// The constraint uses a variable that this model lacks.
    #[error("the constraint uses a variable of another model")]
    ForeignVariable,
    /// A constant or a cell is NaN or infinite.
    #[error("the constraint holds a value that is NaN or infinite")]
    NotANumber,
    /// Columns, weights or labels of these two lengths meet in one constraint.
    #[error("the constraint mixes columns, weights or labels of {0} and {1} rows")]
    UnlikeLengths(usize, usize),
    /// A hard constraint was given a weight.
    #[error("a hard constraint has no weight")]
    WeightedHardConstraint,
    /// The exact sum of the weights does not fit in a [`Score`](crate::Score).
    #[error("the weights differ too much in size: their exact sum needs more than 37 digits")]
    WeightsTooFarApart,
    /// The condition has too many comparisons, or nests too deep.
    #[error("the condition nests more than 500 deep or has more than ten million parts")]
    ConditionTooLarge,
    /// Constraints are numbered with 32 bits.
    #[error("the model has more than two thousand million constraints")]
    TooManyConstraints,
}

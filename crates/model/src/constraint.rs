//! A hard or soft condition with its name: one constraint, or one for each row.

use std::sync::Arc;

use crate::{Condition, ModelError, Score, expr::Facts};

/// One constraint or, if its condition, weights or labels have rows, one for each row.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub(crate) condition: Condition,
    pub(crate) name: String,
    hard: bool,
    weights: Weights,
    labels: Option<Arc<[String]>>,
    stated_rows: Option<usize>,
}

#[derive(Clone, Debug)]
enum Weights {
    Default,
    Same(Score),
    PerRow(Arc<[Score]>),
}

impl Constraint {
    /// A condition that adds its weight, 1 by default, to the score wherever it holds.
    #[must_use]
    pub fn soft(condition: Condition) -> Self {
        let weights = Weights::Default;
        Self { condition, name: String::new(), hard: false, weights, labels: None, stated_rows: None }
    }

    /// A condition that must hold.
    #[must_use]
    pub fn hard(condition: Condition) -> Self {
        Self { hard: true, ..Self::soft(condition) }
    }

    /// Names it. Without a name, a model calls its third statement `soft3` or `hard3`.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Gives every row this weight, rounded to 12 significant digits.
    #[must_use]
    pub fn with_weight(self, weight: impl Into<Score>) -> Self {
        Self { weights: Weights::Same(weight.into().to_weight()), ..self }
    }

    /// Gives each row its own weight, rounded to 12 significant digits.
    #[must_use]
    pub fn with_weights(self, weights: impl IntoIterator<Item = Score>) -> Self {
        Self { weights: Weights::PerRow(weights.into_iter().map(Score::to_weight).collect()), ..self }
    }

    /// Gives each row a label, which stands for its number in `name[label]`.
    #[must_use]
    pub fn with_labels(self, labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { labels: Some(labels.into_iter().map(Into::into).collect()), ..self }
    }

    /// States the number of rows, for a condition that may use no column.
    #[must_use]
    pub fn with_rows(self, rows: usize) -> Self {
        Self { stated_rows: Some(rows), ..self }
    }

    /// What must or should hold.
    #[must_use]
    pub fn condition(&self) -> &Condition {
        &self.condition
    }

    /// The name that its rows share.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it must hold.
    #[must_use]
    pub fn is_hard(&self) -> bool {
        self.hard
    }

    /// How many constraints it stands for.
    #[must_use]
    pub fn rows(&self) -> usize {
        self.facts().lengths.map_or(1, |(shortest, _)| shortest)
    }

    /// The weight of a row; zero if it is hard.
    ///
    /// # Panics
    /// May panic if there is no such row.
    #[must_use]
    pub fn weight(&self, row: usize) -> Score {
        match &self.weights {
            _ if self.hard => Score::ZERO,
            Weights::Default => Score::ONE,
            Weights::Same(weight) => *weight,
            Weights::PerRow(weights) => weights[row],
        }
    }

    /// The full name of a row: `name`, `name[label]`, or `name[3]` counting from 1.
    ///
    /// # Panics
    /// May panic if there is no such row.
    #[must_use]
    pub fn row_name(&self, row: usize) -> String {
        match &self.labels {
            Some(labels) => format!("{}[{}]", self.name, labels[row]),
            None if self.facts().lengths.is_some() => format!("{}[{}]", self.name, row + 1),
            None => self.name.clone(),
        }
    }

    fn facts(&self) -> Facts {
        let weights = if let Weights::PerRow(weights) = &self.weights { Some(weights.len()) } else { None };
        let lengths = [weights, self.labels.as_ref().map(|labels| labels.len()), self.stated_rows];
        lengths.into_iter().flatten().map(Facts::of_length).fold(self.condition.facts(), Facts::and)
    }

    pub(crate) fn check(&self, variables: usize) -> Result<(), ModelError> {
        let facts = self.facts();
        match facts.lengths {
            Some((shortest, longest)) if shortest != longest => {
                Err(ModelError::UnlikeLengths(shortest, longest))
            }
            _ if facts.axes > variables => Err(ModelError::ForeignVariable),
            _ if facts.not_a_number => Err(ModelError::NotANumber),
            _ if self.condition.is_too_large() => Err(ModelError::ConditionTooLarge),
            _ if self.hard && !matches!(self.weights, Weights::Default) => {
                Err(ModelError::WeightedHardConstraint)
            }
            _ => Ok(()),
        }
    }
}

//! The parameters of the continuous local search.

use super::error::SettingsError;

/// How long and how widely [`Cls`](crate::Cls) searches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClsParameters {
    tries: u32,
    steps: u32,
    neighbours: u32,
    radius: f64,
    width: f64,
}

impl Default for ClsParameters {
    fn default() -> Self {
        Self { tries: 10, steps: 10, neighbours: 10, radius: 0.1, width: 0.0 }
    }
}

impl ClsParameters {
    /// `maxTries`: the number of random starts, 10 by default.
    #[must_use]
    pub fn with_tries(self, tries: u32) -> Self {
        Self { tries, ..self }
    }

    /// `maxSteps`: the number of moves from each start, 10 by default.
    #[must_use]
    pub fn with_steps(self, steps: u32) -> Self {
        Self { steps, ..self }
    }

    /// `nb_neigh`: the number of neighbours drawn for each move, 10 by default.
    #[must_use]
    pub fn with_neighbours(self, neighbours: u32) -> Self {
        Self { neighbours, ..self }
    }

    /// How far a neighbour can lie, as a share of each side of the box searched: 0.1 by default.
    #[must_use]
    pub fn with_radius(self, radius: f64) -> Self {
        Self { radius, ..self }
    }

    /// The width of a configuration, as a share of each side. The default, 0, makes it one point; a
    /// wider one prefers regions with room to spare.
    #[must_use]
    pub fn with_width(self, width: f64) -> Self {
        Self { width, ..self }
    }

    /// The number of random starts.
    #[must_use]
    pub fn tries(&self) -> u32 {
        self.tries
    }

    /// The number of moves from each start.
    #[must_use]
    pub fn steps(&self) -> u32 {
        self.steps
    }

    /// The number of neighbours drawn for each move.
    #[must_use]
    pub fn neighbours(&self) -> u32 {
        self.neighbours
    }

    /// How far a neighbour can lie.
    #[must_use]
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The width of a configuration.
    #[must_use]
    pub fn width(&self) -> f64 {
        self.width
    }

    pub(crate) fn validate(&self) -> Result<(), SettingsError> {
        match *self {
            Self { tries: 0, .. } => Err(SettingsError::Zero("the number of CLS tries")),
            Self { steps: 0, .. } => Err(SettingsError::Zero("the number of CLS steps")),
            Self { neighbours: 0, .. } => Err(SettingsError::Zero("the number of CLS neighbours")),
            Self { radius, .. } if !(radius > 0.0 && radius <= 1.0) => Err(SettingsError::ClsRadius(radius)),
            Self { width, .. } if !(0.0..1.0).contains(&width) => Err(SettingsError::ClsWidth(width)),
            _ => Ok(()),
        }
    }
}

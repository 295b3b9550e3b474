//! The rows of the paper's Table 1.

use maxncsp_search::{Algorithm, Settings};

use crate::Instance;

/// The paper's "> 10mn".
const OVER: f64 = f64::INFINITY;

/// One problem at one ε, with the times that the paper gives.
#[derive(Clone, Copy, Debug)]
pub struct Table1Row {
    standard: usize,
    epsilon: f64,
    seconds: [f64; 3],
}

const fn row(standard: usize, epsilon: f64, seconds: [f64; 3]) -> Table1Row {
    Table1Row { standard, epsilon, seconds }
}

impl Table1Row {
    /// The 14 rows, in the paper's order.
    pub const ALL: [Self; 14] = [
        row(0, 0.1, [0.49, 0.09, 0.22]),
        row(1, 0.1, [0.96, 0.13, 0.05]),
        row(2, 0.1, [3.99, 1.3, 0.9]),
        row(3, 0.1, [10.19, 1.21, 1.21]),
        row(4, 0.1, [157.74, 9.29, 2.39]),
        row(0, 0.01, [3.87, 1.9, 1.8]),
        row(1, 0.01, [16.14, 0.54, 0.51]),
        row(2, 0.01, [133.04, 1.02, 1.62]),
        row(3, 0.01, [107.76, 75.6, 77.31]),
        row(4, 0.01, [OVER, 3.64, 3.63]),
        row(0, 0.001, [24.87, 3.92, 7.56]),
        row(1, 0.001, [127.64, 2.0, 1.72]),
        row(2, 0.001, [OVER, 4.31, 3.8]),
        row(4, 0.001, [OVER, 71.53, 72.52]),
    ];

    /// The columns: the paper's three algorithms, then `auto`.
    pub const ALGORITHMS: [Algorithm; 4] =
        [Algorithm::SplitEval, Algorithm::Mid, Algorithm::Cls, Algorithm::Auto];

    /// The problem.
    #[must_use]
    pub fn instance(&self) -> Instance {
        Instance::STANDARD[self.standard].0
    }

    /// The precision.
    #[must_use]
    pub fn epsilon(&self) -> f64 {
        self.epsilon
    }

    /// The settings of a cell. All run on one thread, as the paper's did.
    #[must_use]
    pub fn settings(&self, algorithm: Algorithm) -> Settings {
        Settings::default().with_algorithm(algorithm).with_epsilon(self.epsilon).with_threads(1)
    }

    /// The paper's time on a 1.7 GHz Pentium M, if it has the algorithm; infinite if over ten minutes.
    #[must_use]
    pub fn paper_seconds(&self, algorithm: Algorithm) -> Option<f64> {
        Self::ALGORITHMS
            .into_iter()
            .zip(self.seconds)
            .find(|&(column, _)| column == algorithm)
            .map(|(_, seconds)| seconds)
    }
}

//! A solution beside its model.

use std::sync::OnceLock;

use maxncsp_interval::with_default_float_mode;
use maxncsp_model::{Constraint, Model};
use maxncsp_search::Solution;

use crate::{Outcome, Region, Regions, fitted::Fitted, judge::Judge, outcomes};

/// What can be said of a solution. Each part is worked out once, when it is first asked for.
#[derive(Debug)]
pub struct Report<'a> {
    model: &'a Model,
    solution: &'a Solution,
    fit: Option<Fitted>,
    regions: OnceLock<Regions>,
    outcomes: OnceLock<Vec<Outcome>>,
    misses: OnceLock<Vec<Option<f64>>>,
}

impl<'a> Report<'a> {
    /// A report on `solution`.
    ///
    /// # Panics
    /// If the solution has other variables than `model`, or a constraint that it lacks.
    /// [`ResultFile::fits`](crate::ResultFile::fits) tells beforehand for a stored one.
    #[must_use]
    pub fn new(model: &'a Model, solution: &'a Solution) -> Self {
        let mut soft =
            solution.subsets().iter().filter_map(|subset| subset.last()).chain(solution.blamed_soft());
        assert!(
            solution.dimension() == model.variables().len()
                && soft.all(|&index| index < model.soft_count())
                && solution.blamed_hard().iter().all(|&index| index < model.hard_count()),
            "the solution is of another model"
        );
        Self {
            model,
            solution,
            fit: None,
            regions: OnceLock::new(),
            outcomes: OnceLock::new(),
            misses: OnceLock::new(),
        }
    }

    /// Adds the answer in the terms of a fitted shape.
    #[doc(hidden)]
    #[must_use]
    pub fn with_fit(self, fit: Fitted) -> Self {
        Self { fit: Some(fit), ..self }
    }

    pub(crate) fn fit(&self) -> Option<&Fitted> {
        self.fit.as_ref()
    }

    /// The model.
    #[must_use]
    pub fn model(&self) -> &'a Model {
        self.model
    }

    /// The solution.
    #[must_use]
    pub fn solution(&self) -> &'a Solution {
        self.solution
    }

    /// The boxes, grouped by touch.
    pub fn regions(&self) -> &Regions {
        self.regions.get_or_init(|| Regions::new(self.solution))
    }

    /// What becomes of each soft constraint on the inner boxes and the witness.
    pub fn outcomes(&self) -> &[Outcome] {
        self.outcomes
            .get_or_init(|| with_default_float_mode(|| outcomes::outcomes(self.model, self.solution)))
    }

    /// About how far each soft constraint is from holding at the witness, in the units of its comparisons.
    ///
    /// It is 0 where the constraint holds, and `None` where it is undefined or there is no witness.
    /// An `and` misses by its worst part, and an `or` by its best.
    pub fn misses(&self) -> &[Option<f64>] {
        self.misses.get_or_init(|| with_default_float_mode(|| outcomes::misses(self.model, self.solution)))
    }

    /// The axes on which `region` reaches a bound of the domain, so that it might go on beyond it.
    /// A variable that is fixed to one value is left out.
    #[must_use]
    pub fn edges(&self, region: &Region) -> Vec<usize> {
        with_default_float_mode(|| {
            let sides = self.model.variables().iter().zip(region.hull()).enumerate();
            let at_edge = sides.filter(|(_, (variable, side))| {
                variable.inner().width() > 0.0
                    && (variable.low().is_some_and(|low| side.lo() <= low.hi())
                        || variable.high().is_some_and(|high| side.hi() >= high.lo()))
            });
            at_edge.map(|(axis, _)| axis).collect()
        })
    }

    /// The statement and row of each constraint to blame for a gap: the soft ones, then the hard ones.
    pub(crate) fn blamed(&self) -> Vec<(&Constraint, usize)> {
        let (soft, hard) = (Judge::soft(self.model()), Judge::hard(self.model()));
        let blamed_soft = self.solution().blamed_soft().iter().map(|&index| soft.locate(index));
        blamed_soft.chain(self.solution().blamed_hard().iter().map(|&index| hard.locate(index))).collect()
    }
}

//! Proves a point as it is or, if it misses a hard equality, one nearby that solves it.

use maxncsp_model::Compiled;
use maxncsp_operators::Newton;

use super::{
    evaluators::Evaluators,
    findings::Incumbent,
    roots::{Attempt, equalities},
    scope::Scope,
};

pub(crate) struct Projection<'a> {
    aims: Vec<u32>,
    newton: Option<Newton<'a>>,
}

impl<'a> Projection<'a> {
    pub fn new(model: &'a Compiled) -> Self {
        let mut aims = equalities(model);
        aims.retain(|&id| model.is_hard(id));
        Self { newton: (!aims.is_empty()).then(|| Newton::new(model)), aims }
    }

    /// It may give nothing where the score is below `least`.
    pub fn incumbent_near(
        &mut self,
        point: Vec<f64>,
        least: u128,
        evaluators: &mut Evaluators,
        work: &mut u64,
    ) -> Option<Incumbent> {
        evaluators.incumbent_at(point.clone(), work).or_else(|| {
            let newton = self.newton.as_mut()?;
            let attempt = Attempt::new(newton, &self.aims, point, newton.model().domain(), least);
            *work += newton.take_work();
            attempt.proved
        })
    }

    pub fn offer(&mut self, point: Vec<f64>, scope: &mut Scope) {
        let least = scope.bracket.best.map_or(0, |best| best + 1);
        if let Some(incumbent) = self.incumbent_near(point, least, scope.evaluators, &mut scope.work) {
            scope.offer(incumbent);
        }
    }
}

/// The same for one point alone.
pub(crate) fn incumbent_near(model: &Compiled, point: Vec<f64>, work: &mut u64) -> Option<Incumbent> {
    Projection::new(model).incumbent_near(point, 0, &mut Evaluators::new(model), work)
}

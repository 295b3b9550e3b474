//! Puts questions about a linear or convex model to one warm-started linear program, instead of a search each.

use maxncsp_model::{Compiled, Fraction, Score};
use maxncsp_search::internal::{Allowance, LinearOracle, Reply};
use rustc_hash::FxHashMap;

use crate::{
    ConstraintId::{self, Hard, Soft},
    oracle::Answer,
    point::Point,
    rows::union,
};

pub(crate) struct Linear<'a> {
    model: &'a Compiled,
    oracle: LinearOracle<'a>,
    numbers: FxHashMap<ConstraintId, u32>,
}

fn id(model: &Compiled, number: u32) -> Option<ConstraintId> {
    model.soft_index(number).map(Soft).or(model.hard_index(number).map(Hard))
}

fn answer(reply: Reply) -> Option<Answer> {
    match reply {
        Reply::Point(witness, _) => Some(Answer::Feasible((&witness).into())),
        Reply::Conflict(_) => Some(Answer::Infeasible),
        Reply::Unknown => None,
    }
}

impl<'a> Linear<'a> {
    pub fn new(model: &'a Compiled, allowance: &mut Allowance) -> Option<Self> {
        let oracle = LinearOracle::new(model, allowance)?;
        let numbers = (0..model.len()).filter_map(|number| Some((id(model, number)?, number))).collect();
        Some(Self { model, oracle, numbers })
    }

    fn numbers(&self, constraints: &[ConstraintId]) -> Vec<u32> {
        let mut numbers = Vec::from_iter(constraints.iter().map(|id| self.numbers[id]));
        numbers.sort_unstable();
        numbers
    }

    fn ids(&self, numbers: &[u32]) -> Vec<ConstraintId> {
        union(&Vec::from_iter(numbers.iter().filter_map(|&number| id(self.model, number))), &[])
    }

    /// `None` if it proves nothing.
    pub fn ask(&mut self, constraints: &[ConstraintId], allowance: &mut Allowance) -> Option<Answer> {
        answer(self.oracle.ask(&self.numbers(constraints), allowance))
    }

    /// Those of the constraints that one proof of their conflict uses. They are seldom more than are needed.
    pub fn core(
        &mut self,
        constraints: &[ConstraintId],
        allowance: &mut Allowance,
    ) -> Option<Vec<ConstraintId>> {
        match self.oracle.ask(&self.numbers(constraints), allowance) {
            Reply::Conflict(conflict) => Some(self.ids(&conflict.constraints)),
            Reply::Point(..) | Reply::Unknown => None,
        }
    }

    /// Whether a constraint holds with the rest once it is loosened by the decimal that `amount` prints as.
    pub fn ask_loosened(
        &mut self,
        rest: &[ConstraintId],
        id: ConstraintId,
        amount: f64,
        allowance: &mut Allowance,
    ) -> Option<Answer> {
        let amount = Fraction::from_decimal(&amount.is_finite().then(|| format!("{amount:e}"))?)?;
        answer(self.oracle.ask_loosened(
            &self.numbers(&union(rest, &[id])),
            self.numbers[&id],
            &amount,
            allowance,
        )?)
    }

    /// A guess at the least such amount.
    pub fn least_loosening(
        &mut self,
        rest: &[ConstraintId],
        id: ConstraintId,
        allowance: &mut Allowance,
    ) -> Option<f64> {
        self.oracle.least_loosening(&self.numbers(rest), self.numbers[&id], allowance)
    }

    /// Up to `most` points of the optimum, each with what it keeps, and whether no other set is as good.
    pub fn best_sets(
        &mut self,
        optimum: Score,
        most: usize,
        allowance: &mut Allowance,
    ) -> (Vec<(Point, Vec<ConstraintId>)>, bool) {
        let (replies, is_complete) =
            self.oracle.best_sets(self.model.units_at_least(optimum), most, allowance);
        let point = |reply| match reply {
            Reply::Point(witness, held) => Some(((&witness).into(), self.ids(&held))),
            Reply::Conflict(_) | Reply::Unknown => None,
        };
        (replies.into_iter().filter_map(point).collect(), is_complete)
    }
}

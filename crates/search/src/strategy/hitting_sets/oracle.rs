//! Answers one question after another about the constraints of a linear or convex model, each from where the last
//! left off. For `maxncsp-explain`.

use maxncsp_interval::with_default_float_mode;
use maxncsp_model::{Compiled, Fraction};

use super::{cover::Choice, search::BranchAndCut};
use crate::{
    Cancel, Settings, StopReason, Witness,
    monitor::Limits,
    relax::{
        polyhedron::{self, Answer, Conflict, Found, Polyhedron},
        work::{Spent, Work},
    },
};

/// What a question may spend, and then what it did.
pub struct Allowance {
    limits: Limits,
    allowed: u64,
    /// The work done so far.
    pub done: u64,
}

impl Allowance {
    /// So much work, within the time limit of `settings` from now.
    #[must_use]
    pub fn new(allowed: u64, settings: &Settings, cancel: Cancel) -> Self {
        Self { limits: Limits::new(settings, cancel), allowed, done: 0 }
    }

    /// What cut a question short, other than the work.
    #[must_use]
    pub fn stop_reason(&self) -> Option<StopReason> {
        self.limits.reason()
    }

    fn spend<T>(&mut self, task: impl FnOnce(&mut Work) -> Result<T, Spent>) -> Option<T> {
        let mut work = Work::up_to(self.allowed.saturating_sub(self.done), &self.limits);
        let outcome = with_default_float_mode(|| task(&mut work));
        self.done += work.done;
        outcome.ok()
    }
}

/// Constraints are numbered as in the [`Compiled`] model, and listed in ascending order.
pub enum Reply {
    /// A point where they hold, whose subset means nothing, and all the constraints that are proved there.
    Point(Witness, Vec<u32>),
    /// Some of them that hold together nowhere.
    Conflict(Conflict),
    /// Neither was proved.
    Unknown,
}

/// The polyhedron of a model, and the conflicts that were met in it.
pub struct LinearOracle<'a>(BranchAndCut<'a>);

impl<'a> LinearOracle<'a> {
    /// `None` unless every constraint is linear or convex.
    pub fn new(model: &'a Compiled, allowance: &mut Allowance) -> Option<Self> {
        let polyhedron = allowance
            .spend(|work| Polyhedron::suits(model).then(|| Polyhedron::new(model, work)).transpose())??;
        polyhedron
            .is_complete()
            .then(|| Self(with_default_float_mode(|| BranchAndCut::new(model, polyhedron))))
    }

    /// Whether the constraints can hold together on the domain. Other hard ones count for nothing.
    pub fn ask(&mut self, constraints: &[u32], allowance: &mut Allowance) -> Reply {
        allowance.spend(|work| self.decide(constraints, work)).unwrap_or(Reply::Unknown)
    }

    /// The same with a linear one among them loosened by an amount. `None` if that one is not known in fractions.
    pub fn ask_loosened(
        &mut self,
        constraints: &[u32],
        loosened: u32,
        by: &Fraction,
        allowance: &mut Allowance,
    ) -> Option<Reply> {
        with_default_float_mode(|| {
            self.0.polyhedron.loosen(loosened, &by.big())?;
            let reply = self.ask(constraints, allowance);
            self.0.polyhedron.loosen(loosened, &-&*by.big()).map(|()| reply)
        })
    }

    /// About the least amount by which a constraint must be loosened to hold with `rest`. It is no proof.
    pub fn least_loosening(&mut self, rest: &[u32], loosened: u32, allowance: &mut Allowance) -> Option<f64> {
        allowance.spend(|work| {
            self.keep_only(rest, work);
            self.0.polyhedron.least_loosening(loosened, work)
        })?
    }

    /// Up to `most` sets that reach `optimum`, each as its [`Reply::Point`], and whether there is no other.
    pub fn best_sets(&mut self, optimum: u128, most: usize, allowance: &mut Allowance) -> (Vec<Reply>, bool) {
        let (model, mut sets) = (self.0.model, Vec::new());
        let hard = Vec::from_iter(0..model.hard_count());
        (self.0.cutoff, self.0.seeks_points, self.0.open) =
            (self.0.loss(optimum) + 1, false, vec![self.0.root()]);
        let is_complete = allowance.spend(|work| {
            let mut is_complete = true;
            self.keep_only(&hard, work);
            while let Some(leaf) = self.0.next_leaf(work)? {
                let kept = self.0.items.iter().zip(&leaf.choices).filter(|pair| *pair.1 != Choice::GiveUp);
                let kept = Vec::from_iter(hard.iter().chain(kept.map(|pair| pair.0)).copied());
                is_complete &= !leaf.choices.contains(&Choice::Open);
                match self.decide(&kept, work)? {
                    Reply::Point(..) if sets.len() == most => return Ok(false),
                    point @ Reply::Point(..) => sets.push(point),
                    Reply::Conflict(_) => {}
                    Reply::Unknown => is_complete = false,
                }
            }
            Ok(is_complete)
        });
        (sets, is_complete == Some(true))
    }

    /// The bounds of the domain that are no floats are constraints too, and always count.
    fn keep_only(&mut self, constraints: &[u32], work: &mut Work) {
        let model = self.0.model;
        for id in 0..model.len() {
            let is_bound = model.is_hard(id) && model.hard_index(id).is_none();
            self.0.polyhedron.keep(id, is_bound || constraints.binary_search(&id).is_ok());
        }
        work.add(30 * model.len() as usize);
    }

    fn decide(&mut self, constraints: &[u32], work: &mut Work) -> Result<Reply, Spent> {
        self.keep_only(constraints, work);
        let found = match self.0.polyhedron.check(work)? {
            Answer::Likely => self.0.polyhedron.witness(work)?,
            Answer::Conflict(conflict) => Found::Conflict(conflict),
            Answer::Unknown => Found::Nothing,
        };
        Ok(match found {
            Found::Point(polyhedron::Witness { point, exact, held })
                if constraints.iter().all(|id| held.binary_search(id).is_ok()) =>
            {
                Reply::Point(Witness::new(point, 0).with_exact(exact), held)
            }
            Found::Conflict(conflict) => Reply::Conflict(conflict),
            Found::Point(_) | Found::Nothing => Reply::Unknown,
        })
    }
}

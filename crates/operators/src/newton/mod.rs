//! The interval Newton operator: it contracts a box by equalities, and proves that they have a solution.

mod certify;
mod dense;
mod echelon;
mod krawczyk;
mod refine;
mod root;
mod simple;
mod slopes;
mod sweep;
mod system;

pub use certify::Certificate;
use maxncsp_interval::{Interval, IntervalBox, Relation, Verdict, with_default_float_mode};
use maxncsp_model::{
    Compiled,
    internal::{Logic, Tape},
};
pub use root::Root;
pub use simple::simplest_float;
pub use sweep::has_equality;
pub(crate) use sweep::{Comparison, STEP_WORK, Sweep};

use self::{
    echelon::{Echelon, Standing},
    system::System,
};
use crate::Classifier;

/// The linear algebra is dense, so equalities beyond this many are not used.
const MOST_EQUATIONS: usize = 500;
/// Steps are repeated while some side loses half of its width. They converge quadratically, so this is plenty.
const MOST_STEPS: usize = 12;

/// How many solutions a box holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solutions {
    /// It is proved to hold none.
    None,
    /// It is proved to hold no more than one.
    AtMostOne,
    /// Neither was proved.
    Unknown,
}

/// Interval Newton on the equalities of some constraints: fewer than the variables, as many, or more.
///
/// It keeps its buffers between calls. Its methods panic if the model has no such constraint, or has another
/// number of variables than the box or the point.
#[derive(Clone)]
pub struct Newton<'a> {
    sweep: Sweep<'a>,
    classifier: Classifier<'a>,
}

impl<'a> Newton<'a> {
    /// The operator for the constraints of `model`.
    #[must_use]
    pub fn new(model: &'a Compiled) -> Self {
        Self { sweep: Sweep::new(model), classifier: Classifier::new(model) }
    }

    /// The model whose constraints it works on.
    #[must_use]
    pub fn model(&self) -> &'a Compiled {
        self.sweep.model
    }

    /// Shrinks `region` round its points that satisfy all of `constraints`, by Hansen-Sengupta steps, and says how
    /// many of those there are. With [`Solutions::None`], `region` is some part of what it was, and means nothing.
    ///
    /// It uses the equalities that are continuous on the box, and those of an `or` whose other parts fail there.
    #[must_use]
    pub fn contract(&mut self, constraints: &[u32], region: &mut [Interval]) -> Solutions {
        with_default_float_mode(|| self.iterate(constraints, region))
    }

    fn iterate(&mut self, constraints: &[u32], region: &mut [Interval]) -> Solutions {
        let (equations, mut solutions) = (self.equations(constraints, region), Solutions::Unknown);
        for _ in 0..MOST_STEPS {
            let before = IntervalBox::from(&*region);
            let centre = before.mid();
            let system = System::new(&mut self.sweep, &equations, region, &centre);
            match system.contract(region, &centre, &mut self.sweep.work) {
                None => return Solutions::None,
                Some(true) => solutions = Solutions::AtMostOne,
                Some(false) => {}
            }
            if !before.iter().zip(&*region).any(|(before, after)| after.width() < 0.5 * before.width()) {
                break;
            }
        }
        solutions
    }

    /// Looks for a point of the domain that satisfies all of `constraints`, starting from `start`, and proves it.
    ///
    /// Linear equalities are solved in fractions, also if they repeat each other. Curved ones are proved at simple
    /// fractions, or else by Krawczyk's test, with spare variables fixed. That test cannot pass at a double root,
    /// or where curved equalities repeat each other, so `None` does not mean that there is no such point.
    #[must_use]
    pub fn prove(&mut self, constraints: &[u32], start: &[f64]) -> Option<Root> {
        with_default_float_mode(|| self.refine_and_certify(constraints, start))
    }

    fn refine_and_certify(&mut self, constraints: &[u32], start: &[f64]) -> Option<Root> {
        let (model, mut point) = (self.model(), start.to_vec());
        assert_eq!(
            point.len(),
            model.domain().len(),
            "the point has another number of variables than the model"
        );
        point.iter().all(|x| x.is_finite()).then_some(())?;
        let mut constraints = constraints.to_vec();
        constraints.extend(
            (0..model.len()).take_while(|&id| model.is_hard(id)).filter(|&id| model.hard_index(id).is_none()),
        );
        constraints.sort_unstable();
        constraints.dedup();
        self.refine(&constraints, &mut point, model.domain());
        let (root, held) = self.certify(&constraints, &point, 0)?.proved?;
        (held == constraints).then_some(root)
    }

    /// The equalities that hold at every solution in `region`.
    fn equations(&mut self, constraints: &[u32], region: &[Interval]) -> Vec<Comparison> {
        let mut found = Vec::new();
        for (_, tape, run) in self.model().runs(constraints).filter(|(_, tape, _)| has_equality(tape)) {
            let is_conditional = !matches!(tape.logic(), Logic::Band(_));
            for &constraint in run.iter().take(MOST_EQUATIONS) {
                self.sweep.focus(constraint, is_conditional.then_some(region));
                self.sweep.add_necessary(&mut found);
            }
        }
        found.retain(Comparison::is_equality);
        found.truncate(MOST_EQUATIONS);
        found
    }

    /// How many equalities hold at every solution in `region`.
    #[doc(hidden)]
    pub fn count_equations(&mut self, constraints: &[u32], region: &[Interval]) -> usize {
        self.equations(constraints, region).len()
    }

    /// The rank at a point of the equalities that are nearest to holding there. It is no proof.
    #[doc(hidden)]
    pub fn rank(&mut self, constraints: &[u32], point: &[f64]) -> usize {
        let (sides, mut equations) = (IntervalBox::from_point(point), Vec::new());
        for &constraint in constraints.iter().take(MOST_EQUATIONS) {
            self.sweep.evaluate(constraint, &sides);
            self.sweep.add_nearest(&mut equations);
        }
        equations.retain(Comparison::is_equality);
        self.independent(&equations, point, &self.scales(point, self.model().domain())).len()
    }

    /// Whether the linear equalities among `constraints` are proved, in fractions, to have no common solution.
    #[doc(hidden)]
    pub fn contradict_exactly(&mut self, constraints: &[u32]) -> bool {
        let mut echelon = Echelon::default();
        let equalities =
            constraints.iter().filter(|&&id| has_equality(self.sweep.tape(id))).take(MOST_EQUATIONS);
        let contradict = equalities.copied().collect::<Vec<u32>>().into_iter().any(|id| {
            let comparisons = self.linear_comparisons(id).unwrap_or_default();
            comparisons
                .iter()
                .any(|each| each.relation == Relation::Eq && echelon.add(each) == Standing::Contradicted)
        });
        self.sweep.work += echelon.work;
        contradict
    }

    /// Each axis's share in the spread of each undecided comparison on `region`, summed: the relative smear.
    /// It is above 0 on every axis that an undecided constraint uses.
    #[doc(hidden)]
    pub fn smear(&mut self, constraints: &[u32], region: &[Interval]) -> Vec<f64> {
        let (mut smear, mut comparisons, mut gradient) = (vec![0.0; region.len()], Vec::new(), Vec::new());
        for &constraint in constraints {
            let (sweep, axes) = (
                &mut self.sweep,
                self.classifier.model().tapes()[self.classifier.model().tape_of(constraint)].axes(),
            );
            sweep.evaluate(constraint, region);
            if sweep.holds_if(|edge| sweep.verdict(edge) == Verdict::HoldsEverywhere) {
                continue;
            }
            axes.iter().for_each(|&axis| smear[axis] += f64::MIN_POSITIVE);
            comparisons.clear();
            sweep.add_necessary(&mut comparisons);
            comparisons.retain(|each| sweep.verdict(each) == Verdict::Undecided);
            for index in 0..comparisons.len().max(1) {
                let comparison = comparisons.get(index);
                if !comparison.is_some_and(|each| sweep.gradient(each, &mut gradient)) {
                    gradient.clear();
                    gradient.extend(axes.iter().map(|&axis| (axis, Interval::ONE)));
                }
                // For a bound on one variable, contraction does more than splits.
                let is_bound = gradient.len() == 1 && comparison.is_some_and(|each| !each.is_equality());
                let spread = |&(axis, slope): &(usize, Interval)| {
                    (slope.mag() * region[axis].width().min(1e150)).min(1e300)
                };
                let total = gradient.iter().map(spread).sum::<f64>() * if is_bound { 1e3 } else { 1.0 };
                gradient
                    .iter()
                    .filter(|_| total > 0.0)
                    .for_each(|entry| smear[entry.0] += spread(entry) / total);
            }
        }
        smear
    }

    /// The verdict on each of `constraints`.
    #[doc(hidden)]
    pub fn verdicts(&mut self, region: &[Interval], constraints: &[u32]) -> Vec<Verdict> {
        let mut verdicts = Vec::with_capacity(constraints.len());
        self.classifier.classify(region, constraints, |_, verdict| verdicts.push(verdict));
        let cost =
            |(_, tape, run): (usize, &Tape, &[u32])| tape.program().steps().len() * (8 + run.len()) + 30;
        self.sweep.work += self.model().runs(constraints).map(cost).sum::<usize>() as u64;
        verdicts
    }

    /// The work since this was last called, in units of about a nanosecond.
    #[doc(hidden)]
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.sweep.work)
    }
}

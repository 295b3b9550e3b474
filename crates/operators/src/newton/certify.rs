//! Proves that a solution lies at a refined point: in fractions where it can, and else by Krawczyk's test.

use maxncsp_interval::{Interval, IntervalBox, Relation, Verdict};
use maxncsp_model::{
    Fraction,
    internal::{LinearComparison, Value},
};
use num_rational::BigRational;

use super::{
    Newton, Root,
    echelon::{Echelon, Standing},
    krawczyk::Fixing,
    simple::{exactly, shortest_decimal, simplest_float, simplest_fraction},
    sweep::Comparison,
};

/// A point is near to holding if it may hold this far away, as a share of the point's size: 64 roundings.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// Rounding makes a row miss by no more than this share of its largest term, even under a root.
const MOST_MISS: f64 = 1e-5;
/// At a double root, floats find only half of the digits.
const DOUBLE_ROOT: f64 = 1e-6;
/// The work of deciding one step of a constraint in fractions.
const EXACT_STEP_WORK: u64 = 200;

/// What is known at a point, of some constraints. Lists of them are ascending.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// A solution there of the hard constraints and of as much weight as could be proved, and which those are.
    pub proved: Option<(Root, Vec<u32>)>,
    /// The constraints that hold there to within rounding.
    pub near: Vec<u32>,
    /// About how far the worst of those is from holding.
    pub miss: f64,
}

/// The constraints that are not refuted near a point.
pub(super) struct Candidates<'p> {
    pub point: &'p [f64],
    /// The size of each coordinate, by which its rounding is judged.
    pub sizes: Vec<f64>,
    pub constraints: Vec<u32>,
    /// The comparisons that they leave undecided there: the equalities by priority, then the others.
    pub tight: Vec<Comparison>,
    /// The linear constraints with such a comparison, by priority.
    pub linear: Vec<(u32, Vec<LinearComparison>)>,
    /// The same constraints, ascending.
    linear_ids: Vec<u32>,
}

impl Candidates<'_> {
    pub fn window(&self, axis: usize, share: f64) -> Interval {
        let radius = share * self.sizes[axis];
        Interval::point(self.point[axis]) + Interval::new(-radius, radius)
    }

    fn is_linear(&self, constraint: u32) -> bool {
        self.linear_ids.binary_search(&constraint).is_ok()
    }
}

impl Newton<'_> {
    /// What can be proved of `constraints`, which ascend, at a solution next to `point`. `None` if a hard one is
    /// not near to holding there, or if those that are weigh less than `least`.
    #[doc(hidden)]
    pub fn certify(&mut self, constraints: &[u32], point: &[f64], least: u128) -> Option<Certificate> {
        let model = self.model();
        let (candidates, miss) = self.candidates(constraints, point, least)?;
        let hard = |ids: &[u32]| ids.partition_point(|&id| model.is_hard(id));
        let mut proved = self.in_fractions(&candidates).map(|root| (root, candidates.constraints.clone()));
        for fixing in [Fixing::Simple, Fixing::AtBounds, Fixing::Nothing] {
            if proved.as_ref().is_none_or(|(_, held)| *held != candidates.constraints) {
                let found =
                    self.in_a_box(&candidates, fixing).filter(|(_, held)| hard(held) == hard(constraints));
                proved = found.into_iter().chain(proved).max_by_key(|(_, held)| model.weigh(held));
            }
        }
        Some(Certificate { proved, near: candidates.constraints, miss })
    }

    /// The box in which a refined point is taken to be, to within rounding, and the sizes that give it.
    fn surroundings<'p>(&self, point: &'p [f64]) -> (Candidates<'p>, IntervalBox) {
        // The rounding of large coordinates spills into small ones, unless their domains show another unit.
        let largest = point.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
        let size = |(x, side): (&f64, &Interval)| {
            x.abs().max(side.mag().min(largest.max(1e-9 * side.mag().min(1.0))))
        };
        let sizes = point.iter().zip(self.model().domain()).map(size).collect();
        let found = Candidates {
            point,
            sizes,
            constraints: Vec::new(),
            tight: Vec::new(),
            linear: Vec::new(),
            linear_ids: Vec::new(),
        };
        let around = (0..point.len()).map(|axis| found.window(axis, ROUNDING)).collect();
        (found, around)
    }

    fn candidates<'p>(
        &mut self,
        constraints: &[u32],
        point: &'p [f64],
        least: u128,
    ) -> Option<(Candidates<'p>, f64)> {
        let (model, (mut found, around)) = (self.model(), self.surroundings(point));
        let mut undecided = Vec::new();
        for run in constraints.chunk_by(|&a, &b| model.is_hard(a) == model.is_hard(b)) {
            for (&id, verdict) in run.iter().zip(self.verdicts(&around, run)) {
                match verdict {
                    Verdict::HoldsNowhere if model.is_hard(id) => return None,
                    Verdict::HoldsNowhere => continue,
                    Verdict::Undecided => undecided.push(id),
                    Verdict::HoldsEverywhere => {}
                }
                found.constraints.push(id);
            }
        }
        (model.weigh(&found.constraints) >= least).then_some(())?;
        undecided.sort_by_key(|&id| (!model.is_hard(id), std::cmp::Reverse(model.weight(id))));
        let (mut miss, mut comparisons) = (0.0f64, Vec::new());
        for id in undecided {
            self.sweep.evaluate(id, &IntervalBox::from_point(point));
            // Beside a pole or a jump, a row is undecided however far it is from holding.
            let own = self.sweep.whole_miss();
            miss = miss.max(if own <= MOST_MISS * self.sweep.largest_value().max(1.0) {
                own
            } else {
                f64::INFINITY
            });
            comparisons.clear();
            self.sweep.add_nearest(&mut comparisons);
            self.sweep.evaluate(id, &around);
            found.tight.extend(
                comparisons.iter().filter(|each| self.sweep.verdict(each) != Verdict::HoldsEverywhere),
            );
            found.linear.extend(self.linear_comparisons(id).map(|comparisons| (id, comparisons)));
        }
        found.linear_ids.extend(found.linear.iter().map(|(id, _)| id));
        found.linear_ids.sort_unstable();
        found.tight.sort_by_key(|comparison| !comparison.is_equality());
        Some((found, miss))
    }

    pub(super) fn linear_comparisons(&mut self, constraint: u32) -> Option<Vec<LinearComparison>> {
        self.sweep.work += self.exact_work(constraint);
        self.model().linear_comparisons(constraint)
    }

    fn exact_work(&self, constraint: u32) -> u64 {
        EXACT_STEP_WORK * (4 + self.sweep.tape(constraint).program().steps().len() as u64)
    }

    /// Whether a constraint holds at these fractions, and on all of these enclosures.
    pub(super) fn holds_exactly(&mut self, constraint: u32, point: &[Value]) -> bool {
        self.sweep.work += self.exact_work(constraint);
        self.model().exact_verdict(constraint, point) == Verdict::HoldsEverywhere
    }

    /// Solves the tight linear comparisons exactly, and tries simple numbers on the axes that those leave free.
    fn in_fractions(&mut self, candidates: &Candidates) -> Option<Root> {
        let (mut echelon, axes) = (Echelon::default(), 0..candidates.point.len());
        let comparisons = || candidates.linear.iter().flat_map(|(_, comparisons)| comparisons);
        let mut equalities = comparisons().filter(|each| each.relation == Relation::Eq);
        let agree = equalities.all(|equality| echelon.add(equality) != Standing::Contradicted);
        let around: IntervalBox = axes.clone().map(|axis| candidates.window(axis, ROUNDING)).collect();
        for inequality in comparisons().filter(|each| matches!(each.relation, Relation::Le | Relation::Ge)) {
            if agree && residual(inequality, &around).contains(0.0) {
                echelon.add(inequality);
            }
        }

        let is_linear = candidates.tight.iter().all(|each| candidates.is_linear(each.constraint));
        let float: fn(f64, Interval) -> BigRational = |_, window| exactly(simplest_float(window));
        // Refinement stops just inside an inequality, so only one side of the point may have room.
        let above: fn(f64, Interval) -> BigRational =
            |x, window| exactly(simplest_float(Interval::new(x, window.hi())));
        let below: fn(f64, Interval) -> BigRational =
            |x, window| exactly(simplest_float(Interval::new(window.lo(), x)));
        let coarse = [(float, 1e-2), (above, 1e-2), (below, 1e-2), (float, 1e-4), (float, 1e-9)];
        let coarse = coarse.into_iter().filter(|_| is_linear);
        let fine = [
            (float, ROUNDING),
            (shortest_decimal, ROUNDING),
            (simplest_fraction, ROUNDING),
            (simplest_fraction, DOUBLE_ROOT),
        ];
        let mut tried = Vec::new();
        let root = coarse.chain(fine).filter(|_| agree).find_map(|(simplest, share)| {
            let near = |axis: usize| {
                simplest(
                    candidates.point[axis],
                    candidates.window(axis, share).intersect(self.model().domain()[axis]),
                )
            };
            let exact: Vec<Fraction> =
                echelon.solve(axes.clone().map(near).collect()).into_iter().map(Fraction::from).collect();
            self.sweep.work += 2_000 * exact.len() as u64;
            let root = (!tried.contains(&exact)).then(|| self.at_fractions(candidates, &exact));
            tried.push(exact);
            root?
        });
        self.sweep.work += echelon.work;
        root
    }

    fn at_fractions(&mut self, candidates: &Candidates, exact: &[Fraction]) -> Option<Root> {
        let root = Root::at(exact.to_vec());
        let values: Vec<Value> = exact.iter().cloned().map(Value::Exact).collect();
        let holds = |id: u32, verdict: Verdict, newton: &mut Self| {
            verdict == Verdict::HoldsEverywhere
                || (verdict == Verdict::Undecided && newton.holds_exactly(id, &values))
        };
        // Most guesses fail at once on an equality, which spares a pass over a long table.
        let first: Vec<u32> = candidates.tight.first().map(|each| each.constraint).into_iter().collect();
        let is_solution = root.enclosure.is_subset_of(self.model().domain())
            && [&first, &candidates.constraints].into_iter().all(|ids| {
                let verdicts = self.verdicts(&root.enclosure, ids);
                !verdicts.contains(&Verdict::HoldsNowhere)
                    && ids.iter().zip(verdicts).all(|(&id, verdict)| holds(id, verdict, self))
            });
        is_solution.then_some(root)
    }

    /// The number of variables less the rank of the equalities of `constraints` at a solution. `None` if there
    /// is no equality, or if they are singular there, so that the rank says nothing. It is no proof.
    #[doc(hidden)]
    pub fn freedom(&mut self, constraints: &[u32], point: &[f64]) -> Option<usize> {
        let (candidates, _) = self.candidates(constraints, point, 0)?;
        let equalities: Vec<Comparison> =
            candidates.tight.iter().copied().filter(Comparison::is_equality).collect();
        let is_free = |side: &Interval| side.lo().next_up() < side.hi();
        let mut scales = self.scales(point, self.model().domain());
        scales
            .iter_mut()
            .zip(self.model().domain())
            .filter(|(_, side)| !is_free(side))
            .for_each(|(scale, _)| *scale = 0.0);
        let independent = self.independent(&equalities, point, &scales);
        let freedom = scales.iter().filter(|&&scale| scale > 0.0).count() - independent.len();
        let is_regular =
            equalities.iter().all(|each| independent.contains(each) || candidates.is_linear(each.constraint));
        (!equalities.is_empty() && (is_regular || freedom == 0)).then_some(freedom)
    }
}

/// Encloses a linear comparison's left side less its right, on a box.
pub(super) fn residual(comparison: &LinearComparison, region: &[Interval]) -> Interval {
    let enclose = |number: &BigRational| Fraction::from(number.clone()).enclosure();
    let terms = comparison.terms.iter().map(|(axis, factor)| enclose(factor) * region[*axis]);
    terms.fold(-enclose(&comparison.bound), |sum, term| sum + term)
}

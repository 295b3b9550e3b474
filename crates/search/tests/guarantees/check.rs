//! Hunts for a counterexample to each guarantee.

use maxncsp_interval::Interval;
use maxncsp_model::Score;
use maxncsp_search::{Goal, Solution, Status, Witness};
use proptest::{prelude::*, test_runner::TestCaseResult};
use rand::{RngExt, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use crate::{
    oracle::{Real, holds},
    problem::{Claim, Hundredths, Problem, score},
};

pub type Point = Vec<Real>;

pub struct Judge<'a> {
    problem: &'a Problem,
    soft: Vec<(&'a Claim, usize, Hundredths)>,
    hard: Vec<(&'a Claim, usize)>,
    rng: ChaCha8Rng,
}

fn boxes(solution: &Solution) -> Vec<&[Interval]> {
    solution.inner().map(|(region, _)| region).chain(solution.boundary()).collect()
}

impl<'a> Judge<'a> {
    pub fn new(problem: &'a Problem, rng: ChaCha8Rng) -> Self {
        let (mut soft, mut hard) = (Vec::new(), Vec::new());
        for statement in &problem.statements {
            for row in 0..statement.rows {
                match statement.weights {
                    Some(weights) => soft.push((&statement.claim, row, weights[row])),
                    None => hard.push((&statement.claim, row)),
                }
            }
        }
        Self { problem, soft, hard, rng }
    }

    fn is_in_domain(&self, point: &[Real]) -> bool {
        point.iter().zip(&self.problem.domain).all(|(x, [low, high])| {
            low.is_none_or(|low| Real::decimal(low).is_at_most(x))
                && high.is_none_or(|high| x.is_at_most(&Real::decimal(high)))
        })
    }

    /// What a point surely scores, if it surely satisfies the hard constraints.
    pub fn least_score(&self, point: &[Real]) -> Option<Score> {
        let is_feasible = self.is_in_domain(point)
            && self.hard.iter().all(|&(claim, row)| holds(claim, row, point) == Some(true));
        let held = self.soft.iter().filter(|&&(claim, row, _)| holds(claim, row, point) == Some(true));
        is_feasible.then(|| score(held.map(|&(.., weight)| weight).sum()))
    }

    fn weigh(&self, subset: &[usize]) -> Score {
        score(subset.iter().map(|&index| self.soft[index].2).sum())
    }

    fn satisfies(&self, point: &[Real], subset: &[usize]) -> TestCaseResult {
        prop_assert!(self.is_in_domain(point), "{point:?} is outside the domain");
        self.may_satisfy(point, subset)
    }

    /// A point that is no float is only known to lie in a small box, which must not refute its claim.
    fn proves(&self, witness: &Witness, subset: &[usize]) -> TestCaseResult {
        let point: Point = witness.sides().iter().copied().map(Real::within).collect();
        if witness.is_float() { self.satisfies(&point, subset) } else { self.may_satisfy(&point, subset) }
    }

    fn may_satisfy(&self, point: &[Real], subset: &[usize]) -> TestCaseResult {
        let soft = subset.iter().map(|&index| (self.soft[index].0, self.soft[index].1));
        for (claim, row) in soft.chain(self.hard.iter().copied()) {
            prop_assert!(
                holds(claim, row, point) != Some(false),
                "row {row} of {claim:?} fails at {point:?}"
            );
        }
        Ok(())
    }

    /// A round decimal, where edges and poles meet, or any float of moderate or huge size.
    fn coordinate(&mut self) -> Real {
        match self.rng.random_range(0..8) {
            0..2 => Real::decimal(100 * self.rng.random_range(-3..=3)),
            2 => Real::decimal(25 * self.rng.random_range(-12..=12)),
            3 => Real::decimal(10 * self.rng.random_range(-30..=30)),
            4 => Real::float(self.rng.random_range(-1.0..1.0) * 10f64.powi(self.rng.random_range(-12..12))),
            _ => Real::float(self.rng.random_range(-3.0..3.0)),
        }
    }

    pub fn point_of_domain(&mut self) -> Point {
        let problem = self.problem;
        let coordinate = |&[low, high]: &[Option<Hundredths>; 2]| match (
            self.coordinate(),
            low.map(Real::decimal),
            high.map(Real::decimal),
        ) {
            (x, Some(low), _) if x.is_at_most(&low) => low,
            (x, _, Some(high)) if high.is_at_most(&x) => high,
            (x, ..) => x,
        };
        problem.domain.iter().map(coordinate).collect()
    }

    fn point_of(&mut self, region: &[Interval]) -> Point {
        let coordinate = |side: &Interval| {
            let (low, high, x) = (side.lo().max(f64::MIN), side.hi().min(f64::MAX), self.coordinate());
            let share = match self.rng.random_range(0..5) {
                _ if low <= x.below && x.above <= high && self.rng.random() => return x,
                0 | 1 => 0.0,
                2 | 3 => 1.0,
                _ => self.rng.random(),
            };
            Real::float((low * (1.0 - share) + high * share).clamp(low, high))
        };
        region.iter().map(coordinate).collect()
    }

    /// The witness, points of boxes, and points just outside their faces.
    pub fn points_near(&mut self, solution: &Solution) -> Vec<Point> {
        let mut points: Vec<Point> =
            solution.witness().iter().map(|w| w.point().iter().map(|&x| Real::float(x)).collect()).collect();
        let boxes = boxes(solution);
        for turn in 0..30 {
            let Some(region) = boxes.choose(&mut self.rng) else { break };
            let (mut point, axis) = (self.point_of(region), self.rng.random_range(0..region.len()));
            let outside = [region[axis].lo().next_down(), region[axis].hi().next_up(), f64::NAN][turn % 3];
            if outside.is_finite() {
                point[axis] = Real::float(outside);
            }
            points.push(point);
        }
        points
    }

    pub fn bracket(&self, solution: &Solution, goal: Goal) -> TestCaseResult {
        let (status, lower, upper) = (solution.status(), solution.lower(), solution.upper());
        prop_assert!(lower <= upper);
        prop_assert_eq!(status == Status::Infeasible, upper.is_none());
        prop_assert!(status != Status::Optimal || lower == upper);
        prop_assert!(status != Status::Gap || lower != upper);
        prop_assert_eq!(lower.is_some(), solution.witness().is_some());
        if let Some(witness) = solution.witness() {
            let subset = &solution.subsets()[witness.subset()];
            prop_assert_eq!(Some(self.weigh(subset)), lower);
            self.proves(witness, subset)?;
        }
        for root in solution.roots() {
            let subset = &solution.subsets()[root.subset()];
            prop_assert!(Some(self.weigh(subset)) >= solution.level());
            self.proves(root, subset)?;
        }
        prop_assert!(
            solution.near().is_none_or(|near| lower < Some(near.score()) && Some(near.score()) <= upper)
        );
        let (level, best) = (solution.level(), lower.unwrap_or_default());
        match goal {
            Goal::Best => prop_assert_eq!(level, Some(best)),
            Goal::AtLeast(asked) => prop_assert_eq!(level, Some(asked)),
            // Scores come in steps, so the level may be rounded up, but not past one that a subset can weigh.
            Goal::Slack(slack) => {
                let is_within = |score: Score| score.checked_add(slack) >= Some(best);
                prop_assert!(level.is_some_and(|level| level <= best && is_within(level)));
                let sums = self.soft.iter().fold(vec![0], |mut sums, &(.., weight)| {
                    sums.extend(sums.clone().iter().map(|sum| sum + weight));
                    sums.sort_unstable();
                    sums.dedup();
                    sums
                });
                prop_assert!(sums.into_iter().map(score).all(|sum| !is_within(sum) || Some(sum) >= level));
            }
            _ => prop_assert!(level.is_none() && boxes(solution).is_empty()),
        }
        Ok(())
    }

    pub fn soundness(&mut self, solution: &Solution) -> TestCaseResult {
        let inner: Vec<_> =
            solution.inner().map(|(region, subset)| (region, &solution.subsets()[subset])).collect();
        prop_assert!(inner.iter().all(|(_, subset)| Some(self.weigh(subset)) >= solution.level()));
        for _ in 0..40 {
            let Some((region, subset)) = inner.choose(&mut self.rng) else { break };
            let point = self.point_of(region);
            self.satisfies(&point, subset)?;
        }
        Ok(())
    }

    /// No point passes the upper bound, and each that reaches the level is in a box.
    pub fn completeness(solution: &Solution, scored: &[(Point, Score)]) -> TestCaseResult {
        let boxes = boxes(solution);
        for (point, score) in scored {
            prop_assert!(Some(*score) <= solution.upper(), "{point:?} scores {score}, above the upper bound");
            if solution.level().is_some_and(|level| *score >= level) {
                let holds_point = |region: &&[Interval]| {
                    region.iter().zip(point).all(|(side, x)| side.lo() <= x.below && x.above <= side.hi())
                };
                prop_assert!(boxes.iter().any(holds_point), "{point:?} scores {score}, and is in no box");
            }
        }
        Ok(())
    }

    pub fn no_overlap(&mut self, solution: &Solution) -> TestCaseResult {
        let boxes = boxes(solution);
        prop_assert!(boxes.iter().all(|region| region.iter().all(|side| side.lo() <= side.hi())));
        let is_fixed =
            |axis: usize| matches!(self.problem.domain[axis], [Some(a), Some(b)] if a == b && a % 25 == 0);
        for (index, a) in boxes.iter().enumerate().step_by(boxes.len() / 50 + 1) {
            for b in &boxes[index + 1..] {
                let cuts_into = |axis: usize| {
                    is_fixed(axis) || (a[axis].lo() < b[axis].hi() && b[axis].lo() < a[axis].hi())
                };
                prop_assert!(!(0..a.len()).all(cuts_into), "{a:?} overlaps {b:?}");
            }
        }
        Ok(())
    }
}

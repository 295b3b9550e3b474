//! Points that may refute a claim: where to look, and how to present one for proof.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Fraction;
use num_rational::BigRational;
use rustc_hash::FxBuildHasher;

use super::Adviser;
use super::local_search::{Goal, climb};
use crate::trusted::case::Case;
use crate::trusted::hunt::Suspect;
use crate::trusted::judge::{Aim, Truth};
use crate::trusted::point::Root;
use crate::trusted::rules::{Rules, Weight};
use crate::trusted::tree::Tree;
use crate::{Claim, Location};

/// Local searches from cases that can still be split get one part in this many of the work.
const PARTS_OF_WORK: u64 = 24;
/// The radii of the boxes in which to prove a solution of equations, as shares of its coordinates.
const RADII: [f64; 2] = [1e-14, 1e-10];
/// About what Newton's test costs, with its fractions.
const PROOF_WORK: usize = 20_000;

/// Where a point above the upper bound is most likely: the witness, and a sample of the boxes.
pub(crate) fn likely_points(claim: &Claim, rules: &Rules) -> Vec<Vec<f64>> {
    const SAMPLE: usize = 32;
    let boxes = claim.boxes(rules.dimension());
    let sample = boxes.iter().step_by(boxes.len().div_ceil(SAMPLE).max(1));
    let centres = sample.map(|&sides| IntervalBox::from(sides).mid());
    claim.witness.iter().map(|(point, _)| point.clone()).chain(centres).collect()
}

/// The points that a claim says solve its equations.
pub(crate) fn roots(claim: &Claim, paving: &Tree) -> Vec<Root> {
    let witness = claim.witness.iter().map(|(point, _)| Root::new(point, &claim.witness_location));
    let others = claim.roots.iter().map(|(point, _, location)| Root::new(point, location));
    let inner = paving.boxes[..claim.inner_subsets.len()].iter();
    let floats = inner.filter(|sides| sides.iter().all(|side| side.is_point()));
    witness
        .chain(others)
        .chain(floats.map(|&sides| Root::new(&IntervalBox::from(sides).mid(), &None)))
        .collect()
}

impl Adviser<'_> {
    /// Those of the `likely` points that may be sought, and what a local search finds from the first.
    pub fn suspects_near(mut self, likely: &[Vec<f64>], sides: &IntervalBox) -> Vec<Suspect> {
        let rules = self.rules;
        let Some(slack) = rules.total_weight().checked_sub(self.needed) else { return Vec::new() };
        let goal = Goal { rules: rules.weights.iter().copied().enumerate().collect(), slack };
        let inside = || likely.iter().filter(|point| sides.contains_point(point));
        for point in inside().take_while(|_| !rules.is_stopped()) {
            self.present(&goal, Root::new(point, &None));
        }
        if let Some(start) = inside().next().filter(|_| self.suspects.is_empty()) {
            self.search_from(&goal, start, sides);
        }
        self.suspects
    }

    /// Suggests a point if the open rules allow it.
    pub(super) fn consider(&mut self, case: &Case, point: Vec<f64>) {
        self.present(&Goal::of(case), Root { point, location: None });
    }

    /// Runs a local search in a case, with odds that give such searches their share of the work.
    pub(super) fn search_now_and_then(&mut self, case: &Case) {
        let cost = 2_000 + 400 * case.open().len() as u64;
        let bits = Vec::from_iter(case.sides().iter().map(|side| [side.lo(), side.hi()].map(f64::to_bits)));
        let draw = (FxBuildHasher.hash_one((bits, case.slack())) >> 8) % (PARTS_OF_WORK * cost);
        if draw < self.work() - self.work_before {
            self.search_in(case);
        }
    }

    pub(super) fn search_in(&mut self, case: &Case) {
        self.search_from(&Goal::of(case), &case.sides().mid(), case.sides());
    }

    /// Aims inside the inequalities, where a float point will do, and then at their limits, as a tie needs.
    pub(super) fn search_from(&mut self, goal: &Goal, start: &[f64], sides: &IntervalBox) {
        for aims_inside in [true, false] {
            let Some(point) = climb(&mut self.space.judge, goal, start, sides, aims_inside) else { continue };
            if self.present(goal, Root::new(&point, &None)) {
                return;
            }
            let boxes = RADII.map(|radius| Location::Within(around(&point, radius, &self.rules.inner)));
            let boxes = boxes.map(|location| Root::new(&point, &Some(location)));
            for root in in_fractions(&point).into_iter().chain(boxes) {
                if self.present(goal, root) {
                    self.space.spend(PROOF_WORK);
                }
            }
        }
    }

    /// Adds a suspect, if it meets the goal, which is quick to test, and then the needs of the hunt.
    fn present(&mut self, goal: &Goal, root: Root) -> bool {
        let (rules, sides, judge) = (self.rules, root.sides(), &mut self.space.judge);
        let mut truth = |rule| match judge.rule(rule, &sides, Aim::Plain) {
            Truth::Undecided if root.location.is_none() => Truth::Nowhere,
            truth => truth,
        };
        let mut failing = goal.rules.iter().rev().filter(|&&(rule, _)| truth(rule) == Truth::Nowhere);
        if failing.try_fold(goal.slack, |slack, &(_, cost)| slack.checked_sub(cost)).is_none()
            || !self.paving.select(|other| !sides.intersect(other).is_empty()).is_empty()
        {
            return false;
        }
        let truths: Vec<Truth> = (0..rules.hard().start).map(truth).collect();
        let (mut subset, mut weight) = (BTreeSet::new(), 0 as Weight);
        // Each undecided rule becomes an equation to prove, so it takes no more of those than it needs.
        for wanted in [Truth::Everywhere, Truth::Undecided] {
            for rule in (0..truths.len()).filter(|&rule| truths[rule] == wanted) {
                if wanted == Truth::Everywhere || weight < self.needed {
                    subset.insert(rule);
                    weight += rules.weights[rule];
                }
            }
        }
        self.suspects.extend((weight >= self.needed).then_some((root, subset)));
        weight >= self.needed
    }
}

/// A small box round a point, which is flat where that is on a face of the domain.
fn around(point: &[f64], share: f64, domain: &[Interval]) -> IntervalBox {
    let least = point.iter().fold(1.0, |most: f64, x| most.max(x.abs())).min(1e3) / 16.0;
    let side = |(&x, &domain): (&f64, &Interval)| {
        let radius = share * x.abs().max(least);
        let side = Interval::point(x) + Interval::new(-radius, radius);
        if side.is_subset_of(domain) { side } else { Interval::point(x) }
    };
    point.iter().zip(domain).map(side).collect()
}

/// The point with each coordinate rounded to a short fraction, if one is near. More equations than unknowns can be
/// proved only there.
fn in_fractions(point: &[f64]) -> Option<Root> {
    let exact = point.iter().map(|&x| short_fraction(x).or(BigRational::from_float(x)).map(Fraction::from));
    let exact: Vec<Fraction> = exact.collect::<Option<_>>()?;
    Some(Root { point: exact.iter().map(Fraction::to_f64).collect(), location: Some(Location::Exact(exact)) })
}

/// The first convergent of the continued fraction that is near `x`.
fn short_fraction(x: f64) -> Option<BigRational> {
    let (mut before, mut now, mut rest) = ((1.0, 0.0), (x.floor(), 1.0), x);
    while now.1 < 1e6 && now.0.abs() < 1e15 {
        if (now.0 / now.1 - x).abs() <= 1e-13 * x.abs().max(1.0) {
            return Some(BigRational::new((now.0 as i64).into(), (now.1 as i64).into()));
        }
        rest = 1.0 / (rest - rest.floor());
        (before, now) = (now, (rest.floor() * now.0 + before.0, rest.floor() * now.1 + before.1));
    }
    None
}

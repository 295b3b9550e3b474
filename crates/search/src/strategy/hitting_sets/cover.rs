//! The covering program: the lightest fractions of constraints to give up that satisfy every known cut.

use maxncsp_interval::Interval;
use num_integer::Integer;
use rustc_hash::FxHashSet;

use crate::relax::{
    polyhedron::Cut,
    simplex::{LinearProgram, Outcome},
    work::{Spent, Work},
};

/// A fraction this near to 0 or 1 is whole, and a cut that is missed by no more is met.
pub(super) const WHOLE: f64 = 1e-6;
/// So many of the most violated cuts of the pool join the program at a time.
const CUTS_PER_ROUND: usize = 10;
/// The program drops its slack cuts when it has this many more than twice what it kept the last time.
const SPARE_CUTS: usize = 40;
/// The pool is emptied of the cuts that are not in use when it has this many terms.
const MOST_TERMS: usize = 4_000_000;

/// What a part of the search has decided about one constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Choice {
    Open,
    Keep,
    GiveUp,
}

impl Choice {
    fn range(self) -> Interval {
        Interval::new(f64::from(u8::from(self == Self::GiveUp)), f64::from(u8::from(self != Self::Keep)))
    }
}

/// Its columns, and the terms of its cuts, are places in the list of weights.
pub(super) struct Cover {
    /// Every loss is a multiple of `granule`. The weights are in that unit.
    granule: u128,
    weights: Vec<u128>,
    heaviest: f64,
    /// Every cut, and whether it is in the program. For each row of the program, its place here.
    pool: Vec<(Cut, bool)>,
    rows: Vec<usize>,
    known: FxHashSet<Vec<(u32, u64)>>,
    terms: usize,
    most_rows: usize,
    program: LinearProgram,
}

fn enclose(units: u128) -> Interval {
    let float = units as f64;
    if units < 1 << 53 { Interval::point(float) } else { Interval::new(float.next_down(), float.next_up()) }
}

impl Cover {
    pub fn new(weights: &[u128]) -> Self {
        let granule = weights.iter().fold(0, |common, weight| weight.gcd(&common)).max(1);
        let weights = Vec::from_iter(weights.iter().map(|weight| weight / granule));
        let heaviest = weights.iter().copied().max().unwrap_or(1) as f64;
        let mut program = LinearProgram::new(weights.iter().map(|_| (0.0, 1.0)), &[]);
        program.set_costs(weights.iter().map(|&weight| weight as f64 / heaviest));
        let (pool, rows, known, terms) = Default::default();
        Self { granule, weights, heaviest, pool, rows, known, terms, most_rows: SPARE_CUTS, program }
    }

    pub fn add(&mut self, cut: Cut) {
        if self.known.insert(key(&cut)) {
            self.terms += 8 + cut.shares.len();
            self.pool.push((cut, false));
        }
    }

    /// The fraction of each constraint that the last solution gives up.
    pub fn fractions(&self) -> Vec<f64> {
        (0..self.weights.len()).map(|item| self.program.value(item)).collect()
    }

    /// Keeps each constraint whose weight would take the loss to `cutoff`. Returns the weight that is given up.
    pub fn rule_out_too_heavy(&self, choices: &mut [Choice], cutoff: u128) -> u128 {
        let given_up = self.weights.iter().zip(&*choices).filter(|pair| *pair.1 == Choice::GiveUp);
        let certain = self.granule * given_up.map(|pair| pair.0).sum::<u128>();
        for (choice, weight) in choices.iter_mut().zip(&self.weights) {
            if *choice == Choice::Open && certain + weight * self.granule >= cutoff {
                *choice = Choice::Keep;
            }
        }
        certain
    }

    /// A weight that is lost wherever the choices hold. Those that would lose `cutoff` or more are ruled out.
    pub fn bound(&mut self, choices: &mut [Choice], cutoff: u128, work: &mut Work) -> Result<u128, Spent> {
        let certain = self.rule_out_too_heavy(choices, cutoff);
        if certain >= cutoff {
            return Ok(certain);
        }
        self.tidy(work);
        for (item, choice) in choices.iter().enumerate() {
            self.program.set_bounds(item, (choice.range().lo(), choice.range().hi()));
        }
        loop {
            if self.program.solve(work)? != Outcome::Solved {
                self.program.refresh();
                let is_hopeless = self.rows.iter().any(|&place| cannot_hold(&self.pool[place].0, choices));
                return Ok(if is_hopeless { u128::MAX } else { certain });
            }
            let (least, reduced_costs) = self.prove(choices, work)?;
            let lost = |least: Interval| (least.lo().min(1e38).ceil() as u128).saturating_mul(self.granule);
            let bound = lost(least).max(certain);
            if bound >= cutoff {
                return Ok(bound);
            }
            for (choice, &cost) in choices.iter_mut().zip(&reduced_costs) {
                if *choice == Choice::Open && cost.lo() > 0.0 && lost(least + cost) >= cutoff {
                    *choice = Choice::Keep;
                }
            }
            let mut is_moved = false;
            for item in (0..choices.len()).filter(|&item| choices[item] == Choice::Keep) {
                is_moved |= self.program.value(item) > WHOLE;
                self.program.set_bounds(item, (0.0, 0.0));
            }
            if !self.add_violated(work)? && !is_moved {
                return Ok(bound);
            }
        }
    }

    /// Weak duality in intervals: a lower bound on the loss, and what giving up each constraint adds to it.
    fn prove(&mut self, choices: &[Choice], work: &mut Work) -> Result<(Interval, Vec<Interval>), Spent> {
        let (mut least, mut costs) =
            (Interval::ZERO, Vec::from_iter(self.weights.iter().copied().map(enclose)));
        for (variable, dual) in self.program.duals(work)? {
            let cut = &self.pool[self.rows[variable - self.weights.len()]].0;
            let multiple = Interval::point(
                Some(-dual * self.heaviest).filter(|y| (0.0..1e200).contains(y)).unwrap_or(0.0),
            );
            least += multiple * Interval::point(cut.least);
            for &(item, share) in &cut.shares {
                costs[item as usize] -= multiple * Interval::point(share);
            }
            work.add(8 * cut.shares.len());
        }
        work.add(25 * costs.len());
        Ok((
            costs.iter().zip(choices).fold(least, |least, (&cost, choice)| least + cost * choice.range()),
            costs,
        ))
    }

    /// Moves the cuts that the solution misses most from the pool to the program. False if there is none.
    fn add_violated(&mut self, work: &mut Work) -> Result<bool, Spent> {
        work.spend(self.terms)?;
        let fractions = self.fractions();
        let unused = self.pool.iter().enumerate().filter(|(_, (_, is_used))| !is_used);
        let misses = unused.map(|(place, (cut, _))| (place, miss(cut, &fractions)));
        let mut violated = Vec::from_iter(misses.filter(|(_, miss)| *miss > WHOLE));
        violated.sort_by(|a, b| b.1.total_cmp(&a.1));
        for &(place, _) in violated.iter().take(CUTS_PER_ROUND) {
            let (cut, is_used) = &mut self.pool[place];
            let variable = self.program.add_row(&cut.shares);
            self.program.set_bounds(variable, (cut.least, f64::INFINITY));
            self.rows.push(place);
            *is_used = true;
        }
        Ok(!violated.is_empty())
    }

    /// Keeps the program and the pool from growing without end.
    fn tidy(&mut self, work: &mut Work) {
        if self.rows.len() > self.most_rows {
            let width = self.weights.len();
            let is_kept =
                Vec::from_iter((0..self.rows.len()).map(|row| self.program.stance(width + row).is_some()));
            self.rows.iter().zip(&is_kept).for_each(|(&place, &is_kept)| self.pool[place].1 = is_kept);
            work.add(100 * self.rows.len());
            self.rows.retain(|&place| self.pool[place].1);
            self.program.retain_rows(&is_kept);
            self.most_rows = 2 * self.rows.len() + SPARE_CUTS;
        }
        if self.terms > MOST_TERMS {
            self.pool = self.rows.iter().map(|&place| self.pool[place].clone()).collect();
            self.rows = (0..self.pool.len()).collect();
            self.known = self.pool.iter().map(|(cut, _)| key(cut)).collect();
            self.terms = self.pool.iter().map(|(cut, _)| 8 + cut.shares.len()).sum();
        }
    }
}

fn key(cut: &Cut) -> Vec<(u32, u64)> {
    cut.shares.iter().map(|&(item, share)| (item, (share / cut.least).to_bits())).collect()
}

/// The share of a cut's right side that these fractions fall short of.
pub(super) fn miss(cut: &Cut, fractions: &[f64]) -> f64 {
    1.0 - cut.shares.iter().map(|&(item, share)| share * fractions[item as usize]).sum::<f64>() / cut.least
}

fn cannot_hold(cut: &Cut, choices: &[Choice]) -> bool {
    let add = |sum: Interval, &(item, share): &(u32, f64)| {
        sum + Interval::point(share) * choices[item as usize].range()
    };
    cut.shares.iter().fold(Interval::ZERO, add).hi() < cut.least
}

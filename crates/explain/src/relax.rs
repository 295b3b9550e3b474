//! Brackets how far a constraint must be loosened, by bisection on decimals of four digits.

use crate::{
    ConstraintId, Correction, Relaxation,
    loosen::{Loosener, last_place, round_up},
    oracle::{Answer, Oracle},
    point::Point,
};

/// Where regions only touch, any amount works. The search ends this far below the first that did.
const SMALLEST_SHARE: f64 = 1e-12;
/// Undecided questions are the dear ones, and they come in runs.
const MOST_UNDECIDED: usize = 4;

fn four_digits(amount: f64) -> f64 {
    format!("{amount:.3e}").parse().unwrap_or(amount)
}

/// A decimal of four digits strictly between two others, if there is one.
fn between(low: f64, high: f64) -> Option<f64> {
    let middle =
        if high > 4.0 * low && low > 0.0 { low.sqrt() * high.sqrt() } else { 0.5 * low + 0.5 * high };
    Some(four_digits(middle)).filter(|&middle| low < middle && middle < high)
}

/// Loosens `constraint` until it holds with `rest`, which holds at `start`. `conflicts` says that it is
/// already proved not to hold with them as it is. With `is_near`, the rest only holds to within rounding,
/// and so will whatever is enough.
pub(crate) fn relax(
    oracle: &mut Oracle,
    constraint: ConstraintId,
    rest: &[ConstraintId],
    start: &Point,
    conflicts: bool,
    is_near: bool,
) -> Relaxation {
    let loosener = Loosener::new(oracle.rows.condition(constraint));
    let mut search = Bisection {
        oracle,
        constraint,
        rest,
        too_little: conflicts.then_some(0.0),
        enough: loosener.enough_at(&start.sides).map(|amount| (amount, start.clone())),
        undecided: Vec::new(),
        loosener,
        is_near,
    };
    if search.enough.is_none() {
        search.try_amount(f64::INFINITY);
    }
    search.try_linear_guess();
    search.lower_enough();
    search.raise_too_little();
    let Bisection { too_little, enough, loosener, .. } = search;
    let moves = enough.as_ref().map(|(amount, point)| loosener.moves_at(&point.sides, last_place(*amount)));
    let correction =
        enough.as_ref().and_then(|(_, point)| Correction::at(loosener.condition(), &point.floats));
    let enough = enough.map(|(amount, point)| (amount, point.floats));
    Relaxation { constraint, give_up: None, too_little, enough, moves: moves.unwrap_or_default(), correction }
}

struct Bisection<'s, 'a> {
    oracle: &'s mut Oracle<'a>,
    constraint: ConstraintId,
    loosener: Loosener,
    rest: &'s [ConstraintId],
    too_little: Option<f64>,
    enough: Option<(f64, Point)>,
    undecided: Vec<f64>,
    is_near: bool,
}

impl Bisection<'_, '_> {
    fn try_amount(&mut self, amount: f64) {
        let linear = self
            .oracle
            .linear(|linear, allowance| linear.ask_loosened(self.rest, self.constraint, amount, allowance));
        match linear.unwrap_or_else(|| self.oracle.ask(self.rest, Some(self.loosener.by(amount)))) {
            Answer::Near(_) if !self.is_near => self.undecided.push(amount),
            Answer::Feasible(point) | Answer::Near(point) => {
                let least = self.loosener.enough_at(&point.sides).map_or(amount, |enough| enough.min(amount));
                self.enough = least.is_finite().then_some((least, point));
            }
            Answer::Infeasible => self.too_little = Some(amount),
            Answer::Unknown => self.undecided.push(amount),
        }
    }

    /// Tries the decimals on either side of the linear program's amount, which leaves nothing to bisect.
    fn try_linear_guess(&mut self) {
        let guess = self
            .oracle
            .linear(|linear, allowance| linear.least_loosening(self.rest, self.constraint, allowance));
        let Some(above) = guess.and_then(|guess| round_up(guess * (1.0 - 1e-9), last_place(guess), false))
        else {
            return;
        };
        for amount in [above, four_digits(above - 10f64.powi(last_place(0.9999 * above)))] {
            if self.too_little < Some(amount) && self.enough().is_none_or(|enough| amount < enough) {
                self.try_amount(amount);
            }
        }
    }

    fn enough(&self) -> Option<f64> {
        self.enough.as_ref().map(|(amount, _)| *amount)
    }

    /// Takes an undecided amount for one that is too little.
    fn lower_enough(&mut self) {
        let smallest = self.enough().unwrap_or(0.0) * SMALLEST_SHARE;
        let mut divisor = 1.25;
        while let Some(high) = self.enough().filter(|_| self.undecided.len() < MOST_UNDECIDED) {
            let low = self
                .undecided
                .iter()
                .copied()
                .chain(self.too_little)
                .filter(|&low| low < high)
                .fold(0.0, f64::max);
            let next = if low > 0.0 { between(low, high) } else { Some(four_digits(high / divisor)) };
            let Some(amount) = next.filter(|&amount| amount > smallest && amount < high) else { return };
            self.try_amount(amount);
            divisor = (divisor * divisor).min(1e3);
        }
    }

    /// Backs away from the least undecided amount in growing steps, since the trouble is usually at one value.
    fn raise_too_little(&mut self) {
        let Some(doubtful) =
            self.undecided.iter().copied().filter(|amount| amount.is_finite()).reduce(f64::min)
        else {
            return;
        };
        for steps in [1.0, 10.0, 100.0, 500.0] {
            let amount = four_digits(doubtful - steps * 10f64.powi(last_place(doubtful)));
            if Some(amount) <= self.too_little || Some(amount) >= self.enough() {
                return;
            }
            self.try_amount(amount);
        }
    }
}

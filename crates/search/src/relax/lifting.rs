//! Solves sparse linear equations exactly, by Dixon's p-adic lifting.
//!
//! One elimination modulo a prime gives the solution a digit at a time, so no entry grows and the cost follows
//! the size of the answer. The fractions are then read off the digits.

use std::ops::{Mul, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{
    lu::{Lu, Scalar},
    work::{Spent, Work},
};

const PRIME: u64 = (1 << 61) - 1;
/// This many digits name fractions of 60,000 bits.
const MOST_DIGITS: usize = 2_000;

#[derive(Clone, Copy, Default, PartialEq)]
struct Residue(u64);

impl Residue {
    fn of(number: &BigInt) -> Self {
        match number.to_i64() {
            Some(small) => Self(small.rem_euclid(PRIME as i64) as u64),
            None => Self(number.mod_floor(&PRIME.into()).to_u64().unwrap_or(0)),
        }
    }
}

impl Mul for Residue {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = u128::from(self.0) * u128::from(other.0);
        let folded = (product as u64 & PRIME) + (product >> 61) as u64;
        Self(if folded >= PRIME { folded - PRIME } else { folded })
    }
}

impl Sub for Residue {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(if self.0 >= other.0 { self.0 - other.0 } else { self.0 + PRIME - other.0 })
    }
}

impl Scalar for Residue {
    fn size(self) -> f64 {
        f64::from(u8::from(self.0 != 0))
    }

    /// By Fermat's little theorem. Most pivots are 1 or -1.
    fn inverse(self) -> Self {
        if self * self == Self(1) {
            return self;
        }
        let step = |power: Self, bit: u32| {
            if (PRIME - 2) >> bit & 1 == 1 { power * power * self } else { power * power }
        };
        (0..61).rev().fold(Self(1), step)
    }
}

#[derive(Default)]
pub(super) struct Equation {
    pub terms: Vec<(u32, BigInt)>,
    pub right: BigInt,
}

/// Fractions over one positive denominator.
#[derive(Clone, Debug)]
pub(super) struct Fractions {
    pub numerators: Vec<BigInt>,
    pub denominator: BigInt,
}

impl Fractions {
    /// The numerator of a sum of multiples of them.
    pub fn dot(&self, terms: &[(u32, BigInt)]) -> BigInt {
        let pairs = terms.iter().map(|(index, factor)| (&self.numerators[*index as usize], factor));
        pairs.filter(|pair| !pair.0.is_zero()).map(|(numerator, factor)| numerator * factor).sum()
    }

    /// The work of one term of that.
    pub fn term_work(&self) -> usize {
        50 + self.denominator.bits() as usize / 16
    }
}

/// A solution of as many of the equations as are independent, unless it is too long.
pub(super) fn solve(
    equations: &[&Equation],
    unknowns: usize,
    work: &mut Work,
) -> Result<Option<Fractions>, Spent> {
    let mut lu = Lu::default();
    let reduced =
        |row: usize| equations[row].terms.iter().map(|(column, factor)| (*column, Residue::of(factor)));
    lu.factor((equations.len(), unknowns), |row, entries| entries.extend(reduced(row)), work)?;
    let rows: Vec<usize> = lu.pivots().map(|(row, _)| row).collect();
    let entries: usize = rows.iter().map(|&row| equations[row].terms.len()).sum();

    let mut residuals: Vec<BigInt> = equations.iter().map(|equation| equation.right.clone()).collect();
    let (mut sums, mut modulus) = (vec![BigInt::ZERO; unknowns], BigInt::one());
    let (mut digits, mut next_attempt) = (vec![Residue(0); unknowns], 1);
    for count in 1..=MOST_DIGITS {
        lu.solve(&mut Vec::from_iter(residuals.iter().map(Residue::of)), &mut digits);
        for (sum, digit) in sums.iter_mut().zip(&digits).filter(|pair| pair.1.0 != 0) {
            *sum += &modulus * digit.0;
        }
        modulus *= PRIME;
        for &row in &rows {
            for (column, factor) in equations[row].terms.iter().filter(|term| digits[term.0 as usize].0 != 0)
            {
                residuals[row] -= factor * digits[*column as usize].0;
            }
            residuals[row] /= PRIME;
        }
        work.spend(500 + 4 * lu.entries() + 50 * entries + unknowns * (100 + 2 * count))?;
        if count == next_attempt {
            next_attempt += count.div_ceil(2);
            let Some(found) = reconstruct(&sums, &modulus, work)? else { continue };
            work.spend(entries * found.term_work())?;
            let holds =
                |&row: &usize| found.dot(&equations[row].terms) == &equations[row].right * &found.denominator;
            if rows.iter().all(holds) {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}

/// Short fractions with these residues, if there are any.
fn reconstruct(residues: &[BigInt], modulus: &BigInt, work: &mut Work) -> Result<Option<Fractions>, Spent> {
    let (most_bits, words) = (modulus.bits() / 2 - 1, modulus.bits() as usize / 64 + 1);
    let half = modulus >> 1;
    let scaled = |residue: &BigInt, denominator: &BigInt| {
        let rest = residue * denominator % modulus;
        if rest > half { rest - modulus } else { rest }
    };
    let mut denominator = BigInt::one();
    for residue in residues.iter().filter(|residue| !residue.is_zero()) {
        // Euclid's algorithm, stopped halfway.
        let (mut remainders, mut factors) =
            ((modulus.clone(), scaled(residue, &denominator).abs()), (BigInt::ZERO, BigInt::one()));
        work.spend(300 + 4 * words * words)?;
        while remainders.1.bits() > most_bits {
            let (quotient, rest) = remainders.0.div_rem(&remainders.1);
            let next = factors.0 - quotient * &factors.1;
            (remainders, factors) = ((remainders.1, rest), (factors.1, next));
            work.spend(200 + 8 * words)?;
        }
        denominator *= factors.1.abs();
        if denominator.bits() > most_bits {
            return Ok(None);
        }
    }
    let numerators = residues.iter().map(|residue| scaled(residue, &denominator)).collect();
    Ok(Some(Fractions { numerators, denominator }))
}

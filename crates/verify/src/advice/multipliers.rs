//! From multipliers in floats to whole numbers under which the same variables cancel exactly.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, One, Signed, ToPrimitive, Zero};

use crate::trusted::case::{Case, ExactMultiplier, Workspace};
use crate::trusted::rules::Rules;

/// Elimination costs the cube of the rows, in ever longer numbers.
const MOST_ROWS: usize = 400;
/// A variable counts as cancelled if this share of its terms is left.
const CANCELLED: f64 = 1e-7;

pub(super) fn exact_multipliers(
    parts: &[(usize, usize, f64)],
    target: Option<usize>,
    rules: &Rules,
    case: &Case,
    space: &mut Workspace,
) -> Vec<ExactMultiplier> {
    let (count, sides) = (parts.len(), case.sides());
    if count > MOST_ROWS {
        return Vec::new();
    }
    let terms =
        |part: usize| &rules.linear_rows(case.open()[parts[part].0].rule as usize)[parts[part].1].terms;
    let mut sums = vec![(0.0, 0.0); sides.len()];
    for (part, &(.., multiplier)) in parts.iter().enumerate() {
        for (axis, coefficient) in terms(part) {
            let term = multiplier * coefficient.to_f64().unwrap_or(0.0);
            sums[*axis] = (sums[*axis].0 + term, sums[*axis].1 + term.abs());
        }
    }
    let is_cancelled = |&axis: &usize| sums[axis].0.abs() < CANCELLED * sums[axis].1 && Some(axis) != target;
    let mut axes: Vec<usize> = (0..sides.len()).filter(is_cancelled).collect();
    axes.sort_by_key(|&axis| sides[axis].is_bounded());
    let coefficient = |part: usize, axis: usize| match terms(part).iter().find(|term| term.0 == axis) {
        Some((_, coefficient)) => coefficient.clone(),
        None => BigInt::zero(),
    };
    let mut equations: Vec<Vec<BigInt>> =
        axes.iter().map(|&axis| (0..count).map(|part| coefficient(part, axis)).collect()).collect();
    let (pivots, determinant) = eliminate(&mut equations, count, space);

    // The multipliers that no equation fixes keep their floats.
    let free: Vec<usize> = (0..count).filter(|&part| pivots[part].is_none()).collect();
    let least = free.iter().map(|&part| parts[part].2.abs()).fold(f64::INFINITY, f64::min);
    let unit = if free.len() == 1 { least } else { least / 1e15 };
    let whole = |part: usize| BigInt::from_f64(parts[part].2 / unit).unwrap_or_default();
    let multiplier = |part: usize| match pivots[part] {
        None => whole(part) * determinant.abs(),
        Some(row) => {
            free.iter().map(|&other| whole(other) * &equations[row][other]).sum::<BigInt>()
                * -determinant.signum()
        }
    };
    (0..count).map(|part| (parts[part].0, parts[part].1, multiplier(part))).collect()
}

/// Bareiss's elimination, until one unknown is left. Returns the equation that fixes each unknown, and the
/// coefficient that they all have there.
fn eliminate(
    equations: &mut [Vec<BigInt>],
    unknowns: usize,
    space: &mut Workspace,
) -> (Vec<Option<usize>>, BigInt) {
    let (mut pivots, mut previous) = (vec![None; unknowns], BigInt::one());
    for row in 0..equations.len() {
        let open: Vec<usize> = (0..unknowns).filter(|&column| pivots[column].is_none()).collect();
        let Some(&column) =
            open.iter().find(|&&column| !equations[row][column].is_zero()).filter(|_| open.len() > 1)
        else {
            continue;
        };
        let own = std::mem::take(&mut equations[row]);
        for other in equations.iter_mut().filter(|other| !other.is_empty()) {
            let factor = std::mem::take(&mut other[column]);
            if !factor.is_zero() || own[column] != previous {
                for &index in open.iter().filter(|&&index| index != column) {
                    other[index] = (&other[index] * &own[column] - &factor * &own[index]) / &previous;
                }
                space.spend(open.len() * (40 + previous.bits() as usize / 4));
            }
        }
        (pivots[column], previous) = (Some(row), own[column].clone());
        equations[row] = own;
    }
    (pivots, previous)
}

//! A case's linear inequalities as a linear program, which finds the multipliers of conflicts and bounds.

use num_traits::ToPrimitive;

use super::multipliers::exact_multipliers;
use super::simplex::{FREE, Move, Simplex};
use crate::trusted::case::{Case, Workspace};
use crate::trusted::rules::Rules;

/// The tableau is dense.
const MOST_ENTRIES: usize = 8_000_000;
/// A strict inequality is tightened by this much, so that a tie shows as a conflict.
const STRICTNESS: f64 = 1e-7;

/// Where the rows come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Slabs,
    /// The constraints that are linear as written.
    Exact,
}

struct Row {
    /// The position of its open rule, and its number among that rule's.
    position: usize,
    which: usize,
    terms: Vec<(usize, f64)>,
    limits: (f64, f64),
    /// What it was multiplied by.
    scale: f64,
}

/// A variable of the model is `start + shift + unit * column`. Between neighbouring floats, the shift would be lost
/// in the start.
#[derive(Clone, Copy)]
struct Column {
    axis: usize,
    start: f64,
    shift: f64,
    unit: f64,
}

pub(super) struct Program<'a> {
    rules: &'a Rules<'a>,
    source: Source,
    rows: Vec<Row>,
    columns: Vec<Column>,
    simplex: Simplex<'a>,
}

impl<'a> Program<'a> {
    pub fn new(rules: &'a Rules<'a>, case: &Case, source: Source) -> Option<Self> {
        let (mut rows, mut columns) = match source {
            Source::Slabs => slab_rows(case),
            Source::Exact => exact_rows(rules, case),
        };
        let mut place = vec![usize::MAX; columns.len()];
        rows.iter().flat_map(|row| &row.terms).for_each(|&(axis, _)| place[axis] = 0);
        columns.retain(|column| place[column.axis] == 0);
        columns.iter().enumerate().for_each(|(index, column)| place[column.axis] = index);
        for row in &mut rows {
            row.terms.iter_mut().for_each(|(axis, coefficient)| {
                (*axis, *coefficient) = (place[*axis], *coefficient * columns[place[*axis]].unit)
            });
            row.normalise();
        }
        rows.retain(|row| row.scale.is_normal());
        if source == Source::Exact {
            for row in &mut rows {
                let is_strict =
                    rules.linear_rows(case.open()[row.position].rule as usize)[row.which].is_strict;
                row.limits.1 -= if is_strict { STRICTNESS } else { 0.0 };
            }
        }
        (!rows.is_empty() && rows.len() * columns.len() <= MOST_ENTRIES).then(|| {
            let simplex =
                Simplex::new(rules.watch, &bounds(case, &columns), rows.iter().map(|row| &row.terms[..]));
            Self { rules, source, rows, columns, simplex }
        })
    }

    /// Imposes the required rules, then the others, and proves each conflict on the way. A conflict uses up
    /// its lightest member, so that the next has others. False if one could not be proved.
    pub fn find_conflicts(&mut self, case: &mut Case, space: &mut Workspace) -> bool {
        let (mut left, mut slack) = case.charge_conflicts(space);
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        order.sort_by_key(|&row| !case.requires(&case.open()[self.rows[row].position]));
        let (width, mut is_sure) = (self.columns.len(), true);
        for row in order {
            while left[self.rows[row].position] > 0 && !case.is_closed() {
                let (Move::Blocked(mut multipliers), sign) =
                    self.simplex.impose(width + row, self.rows[row].limits)
                else {
                    break;
                };
                multipliers.push((row, -sign));
                if !self.combine(&multipliers, None, case, space) {
                    is_sure = false;
                    break;
                }
                let mut members: Vec<usize> =
                    multipliers.iter().map(|&(row, _)| self.rows[row].position).collect();
                members.sort_unstable();
                members.dedup();
                members.retain(|&position| !case.requires(&case.open()[position]));
                let Some(claim) =
                    members.iter().map(|&position| left[position]).min().filter(|&claim| claim <= slack)
                else {
                    left.fill(0);
                    break;
                };
                slack -= claim;
                members.iter().for_each(|&position| left[position] -= claim);
                for (index, _) in self.rows.iter().enumerate().filter(|(_, row)| left[row.position] == 0) {
                    self.simplex.bounds[width + index] = FREE;
                }
            }
        }
        space.spend(std::mem::take(&mut self.simplex.work));
        is_sure
    }

    /// Shrinks each side to its range in the program, which must have only required rules imposed.
    pub fn shrink_sides(&mut self, case: &mut Case, space: &mut Workspace) {
        for (column, is_upper) in (0..self.columns.len()).flat_map(|column| [(column, false), (column, true)])
        {
            let (low, high) = self.simplex.bounds[column];
            if let Move::Blocked(multipliers) = self.simplex.push(column, if is_upper { high } else { low }) {
                self.combine(&multipliers, Some(self.columns[column].axis), case, space);
            }
            if case.is_closed() || self.rules.is_stopped() {
                break;
            }
        }
        space.spend(std::mem::take(&mut self.simplex.work));
    }

    /// The Lagrangian bound, with the multipliers of the program in which a rule may fail by any share of the
    /// most that it can, for that share of its weight.
    pub fn bound_by_shares(&self, case: &mut Case, space: &mut Workspace) {
        let mut columns = bounds(case, &self.columns);
        let (mut share_of, mut objective) = (vec![None; case.open().len()], Vec::new());
        // Each side of each row, as an upper limit on its terms times a sign.
        let mut sides = Vec::new();
        for (index, row) in self.rows.iter().enumerate() {
            let open = &case.open()[row.position];
            for (sign, limit) in [(1.0, row.limits.1), (-1.0, -row.limits.0)] {
                let mut terms: Vec<_> =
                    row.terms.iter().map(|&(column, coefficient)| (column, sign * coefficient)).collect();
                let excess = terms.iter().map(|(_, coefficient)| coefficient.abs()).sum::<f64>() - limit;
                if excess > 0.0 && !case.requires(open) {
                    let share = *share_of[row.position].get_or_insert_with(|| {
                        objective.push((columns.len(), case.cost(open) as f64 / case.slack().max(1) as f64));
                        columns.push((0.0, f64::INFINITY));
                        columns.len() - 1
                    });
                    terms.push((share, -excess));
                }
                sides.extend((excess > 0.0).then_some((index, sign, terms, limit)));
            }
        }
        if columns.len() * sides.len() > MOST_ENTRIES / 16 {
            return;
        }
        let rows: Vec<&[_]> =
            sides.iter().map(|(_, _, terms, _)| &terms[..]).chain([&objective[..]]).collect();
        let mut simplex = Simplex::new(self.rules.watch, &columns, rows.into_iter());
        for (index, &(.., limit)) in sides.iter().enumerate() {
            simplex.impose(columns.len() + index, (f64::NEG_INFINITY, limit));
        }
        let total = columns.len() + sides.len();
        if simplex.values[total] > 1.0
            && let Move::Blocked(multipliers) = simplex.push(total, 1.0)
        {
            let multipliers: Vec<_> = multipliers
                .iter()
                .filter_map(|&(side, by)| Some((sides.get(side)?.0, sides[side].1 * by)))
                .collect();
            self.combine(&multipliers, None, case, space);
        }
        space.spend(simplex.work);
    }

    /// Where the program stands.
    pub fn point(&self, case: &Case) -> Vec<f64> {
        let mut point = case.sides().mid();
        for (Column { axis, start, shift, unit }, value) in self.columns.iter().zip(&self.simplex.values) {
            point[*axis] =
                (start + (shift + unit * value)).max(case.sides()[*axis].lo()).min(case.sides()[*axis].hi());
        }
        point
    }

    fn combine(
        &self,
        multipliers: &[(usize, f64)],
        target: Option<usize>,
        case: &mut Case,
        space: &mut Workspace,
    ) -> bool {
        let part = |&(row, multiplier): &(usize, f64)| {
            let Row { position, which, scale, .. } = self.rows[row];
            (position, which, multiplier * scale)
        };
        let parts: Vec<_> = multipliers.iter().map(part).collect();
        match self.source {
            Source::Slabs => case.combine(&parts, space),
            Source::Exact => {
                let parts = exact_multipliers(&parts, target, self.rules, case, space);
                case.combine_exactly(&parts, target, space)
            }
        }
    }
}

impl Row {
    fn normalise(&mut self) {
        let factor =
            1.0 / self.terms.iter().fold(0.0, |most: f64, (_, coefficient)| most.max(coefficient.abs()));
        self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient *= factor);
        self.limits = (self.limits.0 * factor, self.limits.1 * factor);
        self.scale *= factor;
    }
}

/// A side too narrow for the simplex to see is left wider, so that rows stop its variable and give multipliers.
fn bounds(case: &Case, columns: &[Column]) -> Vec<(f64, f64)> {
    let of = |&Column { axis, start, shift, unit }: &Column| {
        let side = case.sides()[axis];
        let (low, high) =
            (((side.lo() - start - shift) / unit).min(0.0), ((side.hi() - start - shift) / unit).max(0.0));
        if high - low < STRICTNESS && !side.is_point() { (-1.0, 1.0) } else { (low, high) }
    };
    columns.iter().map(of).collect()
}

/// Columns that run from -1 to 1, and the slabs that cut the box.
fn slab_rows(case: &Case) -> (Vec<Row>, Vec<Column>) {
    let (slabs, reach, mut rows) = (case.slabs(), case.reach(), Vec::new());
    for (position, open) in case.open().iter().enumerate() {
        for (which, slab) in slabs.of(open).iter().enumerate() {
            let (middle, radius) = reach.of(slabs.terms(slab));
            let limits = (slab.low - slab.offset.hi() - middle, slab.high - slab.offset.lo() - middle);
            if radius.is_finite() && (limits.0 > -radius || limits.1 < radius) {
                rows.push(Row { position, which, terms: slabs.terms(slab).to_vec(), limits, scale: 1.0 });
            }
        }
    }
    let column = |(axis, &(middle, unit)): (usize, &(f64, f64))| Column {
        axis,
        start: slabs.origin[axis],
        shift: middle,
        unit,
    };
    (rows, reach.axes.iter().enumerate().map(column).collect())
}

/// Columns that start as near to 0 as they can, in units that even out their coefficients.
fn exact_rows(rules: &Rules, case: &Case) -> (Vec<Row>, Vec<Column>) {
    let sides = case.sides();
    let start = |axis: usize| 0f64.clamp(sides[axis].lo(), sides[axis].hi());
    let (mut rows, mut largest) = (Vec::new(), vec![0f64; sides.len()]);
    for (position, open) in case.open().iter().enumerate() {
        for (which, linear) in rules.linear_rows(open.rule as usize).iter().enumerate() {
            let terms: Vec<_> = linear
                .terms
                .iter()
                .map(|(axis, whole)| (*axis, whole.to_f64().unwrap_or(f64::NAN)))
                .collect();
            let at_start: f64 = terms.iter().map(|&(axis, coefficient)| coefficient * start(axis)).sum();
            let limit = -linear.constant.to_f64().unwrap_or(f64::NAN) - at_start;
            let mut row = Row { position, which, terms, limits: (f64::NEG_INFINITY, limit), scale: 1.0 };
            row.normalise();
            if row.limits.1.is_finite() && row.scale.is_normal() {
                row.terms
                    .iter()
                    .for_each(|&(axis, coefficient)| largest[axis] = largest[axis].max(coefficient.abs()));
                rows.push(row);
            }
        }
    }
    let column = |axis| Column { axis, start: start(axis), shift: 0.0, unit: 1.0 / largest[axis] };
    (rows, (0..sides.len()).map(column).collect())
}

//! A dense dual simplex in floats, for small programs in which every variable and every row has two bounds.
//!
//! It only suggests multiples of the rows. Any multiples give a valid bound, so it may stop at any step.

const FEASIBLE: f64 = 1e-9;
const PIVOT: f64 = 1e-11;

/// The variables are numbered first, and then the value of each row.
#[derive(Clone, Default)]
pub(super) struct Simplex {
    width: usize,
    /// Each basic quantity in terms of the others, row by row, and last the objective.
    tableau: Vec<f64>,
    basic: Vec<usize>,
    others: Vec<usize>,
    /// The value of each of the others, which is one of its bounds.
    at: Vec<f64>,
    pub bounds: Vec<(f64, f64)>,
    pub work: u64,
}

/// How the search for a least value ended.
pub(super) enum Outcome {
    /// At a solution.
    Optimal,
    /// The multiples show that the rows conflict.
    Infeasible,
    Unfinished,
}

impl Simplex {
    /// Starts again with `width` variables in [-1, 1], and no row.
    pub fn reset(&mut self, width: usize) {
        self.width = width;
        self.tableau.clear();
        self.tableau.resize(width, 0.0);
        self.basic.clear();
        self.others = (0..width).collect();
        self.at = vec![-1.0; width];
        self.bounds = vec![(-1.0, 1.0); width];
    }

    /// Adds a row with these slopes on the variables. It spoils the objective, which each search sets anew.
    pub fn add_row(&mut self, slopes: &[f64], bounds: (f64, f64)) {
        let mut row =
            Vec::from_iter(self.others.iter().map(|&other| slopes.get(other).copied().unwrap_or(0.0)));
        for (index, slope) in
            self.basic.iter().enumerate().filter_map(|(index, &own)| Some((index, slopes.get(own)?)))
        {
            row.iter_mut().zip(self.row(index)).for_each(|(sum, cell)| *sum += slope * cell);
        }
        let start = self.basic.len() * self.width;
        self.tableau[start..].copy_from_slice(&row);
        self.tableau.resize(start + 2 * self.width, 0.0);
        self.basic.push(self.bounds.len());
        self.bounds.push(bounds);
    }

    pub fn width(&self) -> usize {
        self.width
    }

    fn row(&self, index: usize) -> &[f64] {
        &self.tableau[index * self.width..][..self.width]
    }

    fn value(&self, row: usize) -> f64 {
        self.row(row).iter().zip(&self.at).map(|(slope, at)| slope * at).sum()
    }

    /// Each variable with its value at the last solution.
    pub fn solution(&self) -> impl Iterator<Item = (usize, f64)> {
        let basic = self.basic.iter().enumerate().map(|(row, &quantity)| (quantity, self.value(row)));
        basic
            .chain(self.others.iter().copied().zip(self.at.iter().copied()))
            .filter(|(quantity, _)| *quantity < self.width)
    }

    /// Minimises `sign` times a variable or a row, from the last basis. Fills `multiples` with rows and factors whose sum is
    /// near that objective, or near 0 if the rows conflict.
    pub fn minimise(&mut self, variable: usize, sign: f64, multiples: &mut Vec<(usize, f64)>) -> Outcome {
        let (objective, width) = (self.basic.len(), self.width);
        let own = self.basic.iter().position(|&quantity| quantity == variable);
        for column in 0..width {
            let slope =
                own.map_or(f64::from(u8::from(self.others[column] == variable)), |row| self.row(row)[column]);
            self.tableau[objective * width + column] = sign * slope;
            let (low, high) = self.bounds[self.others[column]];
            self.at[column] =
                if sign * slope > 0.0 || (slope == 0.0 && self.at[column] < high) { low } else { high };
        }
        let mut outcome = Outcome::Unfinished;
        for _ in 0..20 + 3 * width {
            self.work += 40 + (objective * (8 + width)) as u64;
            let excess = |row: usize| {
                let ((low, high), value) = (self.bounds[self.basic[row]], self.value(row));
                (row, value - value.max(low).min(high))
            };
            let worst = (0..objective).map(excess).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            let Some((row, excess)) = worst.filter(|(_, excess)| excess.abs() > FEASIBLE) else {
                outcome = Outcome::Optimal;
                break;
            };
            let Some(column) = self.entering(row, excess) else {
                self.list_multiples(row, multiples);
                multiples.extend(self.basic[row].checked_sub(width).map(|own| (own, -1.0)));
                return Outcome::Infeasible;
            };
            let (low, high) = self.bounds[self.basic[row]];
            self.at[column] = if excess > 0.0 { high } else { low };
            self.pivot(row, column);
        }
        self.list_multiples(objective, multiples);
        outcome
    }

    fn list_multiples(&self, row: usize, multiples: &mut Vec<(usize, f64)>) {
        let terms = self.others.iter().zip(self.row(row));
        multiples.clear();
        multiples.extend(
            terms.filter_map(|(quantity, &factor)| Some((quantity.checked_sub(self.width)?, factor))),
        );
    }

    /// The column that removes a row's excess at least cost. Cheaper ones that cannot remove all of it move to
    /// their other bound. `None` if all of them together cannot.
    fn entering(&mut self, row: usize, excess: f64) -> Option<usize> {
        let mut candidates = Vec::new();
        for (column, (&slope, cost)) in self.row(row).iter().zip(self.row(self.basic.len())).enumerate() {
            let (low, high) = self.bounds[self.others[column]];
            let other = if self.at[column] == low { high } else { low };
            let change = slope * (other - self.at[column]);
            if slope.abs() > PIVOT && change * excess < 0.0 {
                candidates.push(((cost / slope).abs(), change.abs(), column, other));
            }
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
        let mut left = excess.abs();
        for (_, change, column, other) in candidates {
            left -= change;
            if left <= FEASIBLE {
                return Some(column);
            }
            self.at[column] = other;
        }
        None
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let size = self.row(row)[column];
        let mut solved: Vec<f64> = self.row(row).iter().map(|slope| -slope / size).collect();
        solved[column] = 1.0 / size;
        for other in self.tableau.chunks_exact_mut(self.width) {
            let factor = std::mem::take(&mut other[column]);
            if factor != 0.0 {
                other.iter_mut().zip(&solved).for_each(|(entry, slope)| *entry += factor * slope);
            }
        }
        self.tableau[row * self.width..][..self.width].copy_from_slice(&solved);
        std::mem::swap(&mut self.basic[row], &mut self.others[column]);
    }
}

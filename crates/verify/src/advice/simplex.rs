//! A dense primal simplex on bounded variables, whose one operation is to move a variable as far as it goes.

use crate::watch::Watch;

/// For one program: some seconds.
const MOST_WORK: usize = 2_000_000_000;
/// For rows whose largest coefficient is 1.
const TOLERANCE: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-9;
const LEAST_RATE: f64 = 1e-11;

/// The first variables are the columns, and the others the values of the rows.
pub(super) struct Simplex<'a> {
    watch: &'a Watch<'a>,
    /// For each nonbasic variable, its coefficient in each basic one.
    tableau: Vec<f64>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    pub values: Vec<f64>,
    /// A variable must be within its bounds when it gets them.
    pub bounds: Vec<(f64, f64)>,
    pub work: usize,
}

pub(super) const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

pub(super) enum Move {
    Arrived,
    /// The variable, signed as it moves, is this combination of rows at their limits, and of columns at theirs.
    Blocked(Vec<(usize, f64)>),
    /// It is unbounded, or the work is spent.
    Lost,
}

impl<'a> Simplex<'a> {
    /// Starts at 0, which the `columns` must allow, with no row bounded.
    pub fn new<'t>(
        watch: &'a Watch<'a>,
        columns: &[(f64, f64)],
        rows: impl ExactSizeIterator<Item = &'t [(usize, f64)]>,
    ) -> Self {
        let (width, height) = (columns.len(), rows.len());
        let mut tableau = vec![0.0; width * height];
        for (row, terms) in rows.enumerate() {
            terms.iter().for_each(|&(column, coefficient)| tableau[column * height + row] = coefficient);
        }
        Self {
            watch,
            work: tableau.len() / 8 + 10 * height,
            tableau,
            basic: (width..width + height).collect(),
            nonbasic: (0..width).collect(),
            values: vec![0.0; width + height],
            bounds: columns.iter().copied().chain(std::iter::repeat_n(FREE, height)).collect(),
        }
    }

    /// Brings a variable within `bounds` and keeps it there. If that is blocked, the result has its sign too.
    pub fn impose(&mut self, variable: usize, bounds: (f64, f64)) -> (Move, f64) {
        let value = self.values[variable];
        let goal = value.max(bounds.0).min(bounds.1);
        let outcome =
            if (goal - value).abs() > TOLERANCE { self.push(variable, goal) } else { Move::Arrived };
        if let Move::Arrived = outcome {
            self.bounds[variable] = bounds;
        }
        (outcome, (goal - value).signum())
    }

    /// Moves a variable towards `goal`, keeping all within their bounds.
    pub fn push(&mut self, variable: usize, goal: f64) -> Move {
        let (width, height) = (self.nonbasic.len(), self.basic.len());
        let sign = (goal - self.values[variable]).signum();
        let mut stalled = 0;
        for _ in 0..20 * (width + height) {
            let left = sign * (goal - self.values[variable]);
            if left <= TOLERANCE {
                return Move::Arrived;
            }
            if self.work > MOST_WORK || (self.tableau.len() > 10_000 && self.watch.must_stop()) {
                break;
            }
            let own = self.basic.iter().position(|&basic| basic == variable);
            let rate = |column: usize| match own {
                Some(row) => sign * self.tableau[column * height + row],
                None if self.nonbasic[column] == variable => sign,
                None => 0.0,
            };
            let helps = |&column: &usize| {
                rate(column).abs() > LEAST_RATE && self.room(self.nonbasic[column], rate(column)) > 1e-13
            };
            // Bland's rule ends a cycle.
            let entering = match stalled > width {
                true => (0..width).filter(helps).min_by_key(|&column| self.nonbasic[column]),
                false => (0..width).filter(helps).max_by(|&a, &b| rate(a).abs().total_cmp(&rate(b).abs())),
            };
            let Some(column) = entering else {
                let rows = (0..width)
                    .filter(|&column| self.nonbasic[column] >= width && rate(column).abs() > LEAST_RATE);
                return Move::Blocked(
                    rows.map(|column| (self.nonbasic[column] - width, rate(column))).collect(),
                );
            };
            let rate = rate(column);
            let most = self.room(self.nonbasic[column], rate).min(left / rate.abs());
            let (step, leaving) = self.ratio_test(column, rate.signum(), most);
            if !step.is_finite() {
                break;
            }
            stalled = if step > 0.0 { 0 } else { stalled + 1 };
            let change = step * rate.signum();
            self.values[self.nonbasic[column]] += change;
            for (&basic, coefficient) in self.basic.iter().zip(&self.tableau[column * height..]) {
                self.values[basic] += change * coefficient;
            }
            self.work += 2 * height + 2 * width;
            if let Some(row) = leaving {
                self.pivot(row, column);
            }
        }
        Move::Lost
    }

    fn room(&self, variable: usize, direction: f64) -> f64 {
        let ((low, high), value) = (self.bounds[variable], self.values[variable]);
        if direction > 0.0 { high - value } else { value - low }
    }

    /// Harris's test: of the rows that block within the tolerance, the one with the largest pivot.
    fn ratio_test(&self, column: usize, direction: f64, most: f64) -> (f64, Option<usize>) {
        let entries = self.tableau[column * self.basic.len()..].iter().zip(&self.basic).enumerate();
        let blocking = entries.filter(|(_, (entry, _))| entry.abs() > LEAST_PIVOT);
        let blocking = blocking
            .map(|(row, (entry, &basic))| (row, entry.abs(), self.room(basic, direction * entry).max(0.0)));
        let blocking: Vec<_> = blocking.filter(|&(_, rate, room)| room < most * rate).collect();
        let limit =
            blocking.iter().map(|(_, rate, room)| (room + TOLERANCE / 8.0) / rate).fold(most, f64::min);
        let best = blocking
            .iter()
            .filter(|(_, rate, room)| *room <= limit * rate)
            .max_by(|a, b| a.1.total_cmp(&b.1));
        best.map_or((most, None), |&(row, rate, room)| (room / rate, Some(row)))
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let height = self.basic.len();
        let pivot = self.tableau[column * height + row];
        let mut entering: Vec<f64> =
            self.tableau[column * height..][..height].iter().map(|entry| entry / pivot).collect();
        entering[row] = 1.0 / pivot;
        for other in self.tableau.chunks_exact_mut(height) {
            let factor = std::mem::take(&mut other[row]);
            if factor.abs() > 1e-15 {
                other.iter_mut().zip(&entering).for_each(|(entry, by)| *entry -= factor * by);
                self.work += height / 8 + 2;
            }
        }
        self.tableau[column * height..][..height].copy_from_slice(&entering);
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
    }
}

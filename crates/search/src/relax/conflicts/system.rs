//! Linear inequalities that hold wherever the constraints do, and the proof that some cannot hold together.
//! The soundness of the bound rests on this file alone.

use std::ops::Range;

use maxncsp_interval::{BATCH, Interval, internal::AffineEvaluator};
use maxncsp_model::internal::{Band, Edge, Logic};

use crate::core::Evaluators;

/// Each thread keeps a system and its linear program, and more slopes would take over 100 MB.
const MOST_SLOPES: usize = 2_000_000;

/// Rows `low <= slopes·e <= high`, with `e` the point in the box's own coordinates, from -1 to 1.
#[derive(Default)]
pub(super) struct System {
    /// The variable of each column.
    pub axes: Vec<usize>,
    /// Each with its column, row after row.
    slopes: Vec<(u32, f64)>,
    pub rows: Vec<Row>,
    /// Each constraint that has rows, and those.
    pub constraints: Vec<(u32, Range<usize>)>,
}

pub(super) struct Row {
    slopes: Range<usize>,
    pub low: f64,
    pub high: f64,
    /// The sum of the slopes' sizes, and how far the true value can be from the linear one.
    pub reach: f64,
    pub error: f64,
    /// Its place in `constraints`.
    pub owner: usize,
}

impl System {
    /// Becomes the rows of the constraints `ids` on a box. False if they are too many.
    pub fn assign(
        &mut self,
        evaluators: &mut Evaluators,
        sides: &[Interval],
        ids: &[u32],
        work: &mut u64,
    ) -> bool {
        let model = evaluators.model();
        self.axes.clear();
        self.axes.extend(model.runs(ids).flat_map(|(_, tape, _)| tape.axes()));
        *work += 4 * self.axes.len() as u64;
        self.axes.sort_unstable();
        self.axes.dedup();
        self.slopes.clear();
        self.rows.clear();
        self.constraints.clear();
        for (index, tape, run) in model.runs(ids) {
            // A part of an `or` need not hold.
            let needed = match tape.logic() {
                Logic::All(parts) => &parts[..],
                whole => std::slice::from_ref(whole),
            };
            let evaluator = evaluators.affine(index);
            evaluator.set_box(sides);
            for batch in run.chunks(BATCH) {
                if self.slopes.len() + batch.len() * needed.len() * tape.axes().len() > MOST_SLOPES {
                    return false;
                }
                evaluator.run(tape.table(), batch, tape.constraints().start);
                *work +=
                    (100 + (tape.program().steps().len() + tape.axes().len()) * (8 + batch.len())) as u64;
                for (lane, &id) in batch.iter().enumerate() {
                    let first = self.rows.len();
                    for part in needed {
                        if let Logic::Band(band) = part {
                            self.push(evaluator, &tape.bands()[*band], lane);
                        }
                    }
                    self.constraints
                        .extend((first < self.rows.len()).then_some((id, first..self.rows.len())));
                }
            }
        }
        true
    }

    /// Adds the row of one band, unless it holds on the whole box.
    fn push(&mut self, evaluator: &AffineEvaluator, band: &Band, lane: usize) {
        let form = evaluator.form(band.value);
        let (centre, error) = (form.centre()[lane], form.error()[lane]);
        let slopes = form.axes().iter().enumerate().map(|(index, axis)| (axis, form.slope(index)[lane]));
        let reach: f64 = slopes.clone().map(|(_, slope)| slope.abs()).sum();
        let end = |edge: Option<Edge>, outward: f64| {
            let end = edge.map(|edge| evaluator.form(edge.slot)).map(|bound| {
                let (distance, doubt) = (bound.centre()[lane] - centre, bound.error()[lane] + error);
                distance + outward * (doubt + 4.0 * f64::EPSILON * (distance.abs() + doubt))
            });
            end.filter(|end| end.is_finite()).unwrap_or(outward * f64::INFINITY)
        };
        let (low, high) = (end(band.low, -1.0), end(band.high, 1.0));
        if !(1e-150..1e150).contains(&reach) || (low + 2.0 * error < -reach && reach < high - 2.0 * error) {
            return;
        }
        let start = self.slopes.len();
        let column = |axis| self.axes.partition_point(|other| other < axis) as u32;
        self.slopes.extend(slopes.map(|(axis, slope)| (column(axis), slope)));
        self.rows.push(Row {
            slopes: start..self.slopes.len(),
            low,
            high,
            reach,
            error,
            owner: self.constraints.len(),
        });
    }

    pub fn slopes(&self, row: usize) -> &[(u32, f64)] {
        &self.slopes[self.rows[row].slopes.clone()]
    }

    pub fn entries(&self) -> usize {
        self.slopes.len()
    }

    /// Whether adding up these multiples of rows proves that they hold together nowhere on the box.
    pub fn refutes(&self, multiples: &[(usize, f64)], sums: &mut Vec<f64>) -> bool {
        sums.clear();
        sums.resize(self.axes.len(), 0.0);
        let (mut least, mut size) = (0.0, 0.0);
        for &(index, factor) in multiples {
            let row = &self.rows[index];
            let bound = if factor > 0.0 { row.low } else { row.high };
            least += factor * bound;
            size += factor.abs() * (row.reach + bound.abs());
            self.slopes(index).iter().for_each(|&(column, slope)| sums[column as usize] += factor * slope);
        }
        // The sum of the rows is at least `least` where they hold, and at most `most` anywhere. No term
        // meets more roundings than there are rows and columns, and the last term covers underflow.
        let most: f64 = sums.iter().map(|sum| sum.abs()).sum();
        let rounding = (multiples.len() + self.axes.len() + 4) as f64 * f64::EPSILON * size + 1e-290;
        size.is_finite() && least > most + rounding
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// The rows are whole numbers, and meet at the corner (1, 1, 1) alone. So only rounding could refute them.
    #[test]
    fn rows_that_share_one_point_are_refuted_only_when_moved() {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        for round in 0..2000 {
            let slopes: Vec<f64> = (0..12).map(|_| rng.random_range(1..1000).into()).collect();
            let moved = round % 2 == 1;
            let row = |(index, slopes): (usize, &[f64])| {
                let reach: f64 = slopes.iter().sum();
                Row {
                    slopes: 3 * index..3 * index + 3,
                    low: reach + if moved { 1e-9 } else { 0.0 },
                    high: f64::INFINITY,
                    reach,
                    error: 0.0,
                    owner: 0,
                }
            };
            let rows = slopes.chunks(3).enumerate().map(row).collect();
            let slopes = (0..3).cycle().zip(slopes).collect();
            let system = System { axes: vec![0, 1, 2], slopes, rows, constraints: Vec::new() };
            let mut multiples = [0, 1, 2, 3].map(|row| (row, 10f64.powf(rng.random_range(-3.0..3.0))));
            assert_eq!(system.refutes(&multiples, &mut Vec::new()), moved, "round {round}");
            multiples[0].1 *= -1.0;
            assert!(!system.refutes(&multiples, &mut Vec::new()), "a row with no upper bound was subtracted");
        }
    }
}

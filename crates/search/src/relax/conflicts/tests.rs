//! The loss that conflicts prove is never more than a point has. All numbers are short binary fractions, so
//! the oracle's floats are exact, and many constraints pass exactly through a point that is checked.

use maxncsp_model::{Compiled, Constraint, Expr, Model, Score};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Conflicts, Question};
use crate::{Cancel, Settings, core::Evaluators, monitor::Limits};

/// `slopes·x + curve * x₀ * x₁` lies in a range, or else, for some, `x₀` is positive.
struct Row {
    slopes: Vec<f64>,
    curve: f64,
    range: (f64, f64),
    has_way_out: bool,
    /// 0 for a hard row.
    weight: u32,
}

impl Row {
    fn value(&self, x: &[f64]) -> f64 {
        self.slopes.iter().zip(x).map(|(slope, x)| slope * x).sum::<f64>() + self.curve * x[0] * x[1]
    }

    fn holds(&self, x: &[f64]) -> bool {
        (self.range.0..=self.range.1).contains(&self.value(x)) || (self.has_way_out && x[0] > 0.0)
    }

    fn constraint(&self) -> Constraint {
        let product = Expr::variable(0) * Expr::variable(1) * self.curve;
        let value =
            (0..).zip(&self.slopes).fold(product, |sum, (axis, &slope)| sum + Expr::variable(axis) * slope);
        let within = value.within(self.range.0, self.range.1);
        let condition = if self.has_way_out { within | Expr::variable(0).gt(0.0) } else { within };
        match self.weight {
            0 => Constraint::hard(condition),
            weight => Constraint::soft(condition).with_weight(Score::from(weight)),
        }
    }
}

fn compile(axes: usize, rows: &[Row]) -> Compiled {
    let mut model = Model::new();
    for axis in 0..axes {
        model.var(format!("x{axis}"), -1.0, 1.0).unwrap();
    }
    rows.iter().for_each(|row| model.add(row.constraint()).unwrap());
    Compiled::new(&model)
}

/// `None` if a hard row fails.
fn loss_at(rows: &[Row], x: &[f64]) -> Option<u128> {
    rows.iter()
        .filter(|row| !row.holds(x))
        .map(|row| (row.weight > 0).then_some(u128::from(row.weight)))
        .sum()
}

#[test]
fn no_point_loses_less_than_is_proved_and_linear_models_reach_it() {
    let (mut rng, limits) = (ChaCha8Rng::seed_from_u64(1), Limits::new(&Settings::default(), Cancel::new()));
    let (mut conflicts, mut tight, mut reached) = (Conflicts::default(), 0, 0);
    for round in 0..600 {
        let mut grid = |most: i32, step: f64| f64::from(rng.random_range(-most..=most)) * step;
        let (axes, is_linear) = (2 + round % 4, round % 3 > 0);
        let points: Vec<Vec<f64>> = (0..3).map(|_| (0..axes).map(|_| grid(8, 0.125)).collect()).collect();
        let row = |index: usize| {
            let slopes = (0..axes).map(|_| grid(9, 1.0)).collect();
            let (curve, has_way_out) =
                if is_linear { (0.0, false) } else { (grid(2, 0.25), grid(4, 1.0) == 0.0) };
            let weight =
                if grid(12, 1.0) == 0.0 { 0 } else { 1 + 2 * grid(round as i32 % 2, 1.0).abs() as u32 };
            let mut row = Row { slopes, curve, range: (0.0, 0.0), has_way_out, weight };
            let through = row.value(&points[index.saturating_sub(axes + 3) % 3]);
            let other = through + grid(4, 0.25) * grid(9, 1.0);
            row.range = (through.min(other), through.max(other));
            row
        };
        let rows: Vec<Row> = (0..axes + 9).map(row).collect();
        let model = compile(axes, &rows);
        let ids: Vec<u32> = (0..model.len()).collect();
        let question = match round % 5 {
            0 => Question { cutoff: 3, harmless: 0, work: u64::MAX, limits: &limits },
            1 => Question { cutoff: 99, harmless: 4, work: 3000, limits: &limits },
            _ => Question { cutoff: 99, harmless: 0, work: u64::MAX, limits: &limits },
        };
        let mut evaluators = Evaluators::new(&model);
        let lost = conflicts.least_loss(&mut evaluators, model.domain(), &ids, question, &mut 0);
        let least = points.iter().filter_map(|point| loss_at(&rows, point)).min();
        assert!(least.is_none_or(|least| lost <= least), "round {round}: {lost} is more than {least:?}");
        tight += usize::from(lost > 0 && Some(lost) == least);
        let suggested =
            conflicts.point(model.domain(), &limits, &mut 0).and_then(|point| loss_at(&rows, &point));
        reached += usize::from(lost > 0 && Some(lost) == suggested);
    }
    assert!(tight > 100 && reached > 30, "{tight} {reached}");
}

/// Each variable must pass the next by a little, round a cycle, and a slight curve changes nothing.
#[test]
fn long_cycles_in_hundreds_of_variables_each_cost_one_row() {
    let (mut model, limits) = (Model::new(), Limits::new(&Settings::default(), Cancel::new()));
    let variables = Vec::from_iter((0..600).map(|axis| model.var(format!("x{axis}"), -1.0, 1.0).unwrap()));
    for cycle in variables.chunks(200) {
        for (&x, &next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
            model.soft((x - next + x * next * 0.001).ge(0.004)).unwrap();
        }
    }
    let (model, mut conflicts) = (Compiled::new(&model), Conflicts::default());
    let (ids, mut evaluators) = (Vec::from_iter(0..model.len()), Evaluators::new(&model));
    let question = Question { cutoff: 99, harmless: 0, work: u64::MAX, limits: &limits };
    assert_eq!(conflicts.least_loss(&mut evaluators, model.domain(), &ids, question, &mut 0), 3);
}

//! No bound on slabs cuts off a solution. All numbers are short binary fractions, so the oracle's floats
//! are exact, and most constraints pass exactly through a point that is checked.

use maxncsp_interval::Interval;
use maxncsp_model::{Compiled, Condition, Constraint, Expr, Model, Score};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Slabs;
use crate::{
    Cancel, Settings,
    core::{Bracket, Context, Evaluators, Node, Scope, Statistics, Table, lanes::Processor},
    monitor::Limits,
    relax::{Facet, Lineariser, pave_facet},
};

/// `low <= slopes·x + curve * x₀² <= high`, or that with strict bounds, or its negation, or with bounds that
/// part as `x₀` passes `pivot`.
struct Row {
    slopes: Vec<f64>,
    curve: f64,
    low: f64,
    high: f64,
    pivot: f64,
    form: u8,
    /// 0 for a hard row.
    weight: u32,
}

impl Row {
    fn value(&self, point: &[f64]) -> f64 {
        self.slopes.iter().zip(point).map(|(slope, x)| slope * x).sum::<f64>()
            + self.curve * point[0] * point[0]
    }

    fn holds(&self, point: &[f64]) -> bool {
        let value = self.value(point);
        match self.form {
            0 => self.low < value && value < self.high,
            1 => value < self.low || self.high < value,
            3 => {
                (value - self.low.midpoint(self.high)).abs()
                    <= 0.5 * (self.high - self.low + point[0] - self.pivot)
            }
            _ => self.low <= value && value <= self.high,
        }
    }

    fn condition(&self) -> Condition {
        let square = Expr::variable(0).sqr() * self.curve;
        let value = self
            .slopes
            .iter()
            .enumerate()
            .fold(square, |sum, (axis, &slope)| sum + Expr::variable(axis) * slope);
        match self.form {
            0 => value.gt(self.low) & value.lt(self.high),
            1 => !value.within(self.low, self.high),
            2 => (&value - self.low).ge(0.0) & (self.high - &value).ge(0.0),
            3 => {
                let reach = (Expr::variable(0) + (self.high - self.low - self.pivot)) * 0.5;
                ((value - self.low.midpoint(self.high)).abs() - reach).le(0.0)
            }
            _ => value.within(self.low, self.high),
        }
    }
}

struct Case {
    rows: Vec<Row>,
    model: Compiled,
    part: Vec<Interval>,
    points: Vec<Vec<f64>>,
}

impl Case {
    fn random(rng: &mut ChaCha8Rng, rows: usize) -> Self {
        let axes = rng.random_range(1..=6);
        let mut grid = |most: i32, step: f64| f64::from(rng.random_range(-most..=most)) * step;
        let step = 2f64.powf(grid(6, 1.0) - 10.0);
        let mut model = Model::new();
        let mut part = Vec::new();
        for axis in 0..axes {
            let low = grid(8, 0.25);
            part.push(Interval::new(low, low + 16.0 * step));
            let (below, above) = (grid(40, step).abs(), grid(40, step).abs());
            model.var(format!("x{axis}"), low - below, low + 16.0 * step + above).unwrap();
        }
        let mut coordinate = |side: &Interval| side.lo() + (8.0 + grid(12, 1.0).clamp(-8.0, 8.0)) * step;
        let points: Vec<Vec<f64>> = (0..40).map(|_| part.iter().map(&mut coordinate).collect()).collect();
        let shared: Vec<f64> = (0..axes).map(|_| grid(20, 1.0)).collect();
        let (spread, weighted, thickest) =
            (grid(12, 1.0).abs() as i32, grid(1, 1.0) > 0.0, grid(200, 1.0).abs() as i32);
        let mut row = |_| {
            let (slopes, curve) =
                (shared.iter().map(|slope| slope + grid(spread, 0.5)).collect(), grid(1, 0.5));
            let weight = if grid(rows as i32 + 2, 1.0) == 0.0 {
                0
            } else {
                1 + u32::from(weighted) * grid(9, 1.0).abs() as u32
            };
            let mut row = Row {
                slopes,
                curve,
                low: 0.0,
                high: 0.0,
                pivot: 0.0,
                form: grid(9, 1.0).abs() as u8,
                weight,
            };
            let point = &points[grid(5, 1.0).abs() as usize];
            let through = row.value(point);
            row.pivot = point[0];
            let other = through + grid(thickest, step);
            (row.low, row.high) = (through.min(other), through.max(other));
            row
        };
        let mut rows: Vec<Row> = (0..rows).map(&mut row).collect();
        rows.sort_by_key(|row| row.weight > 0);
        for row in &rows {
            let soft = || Constraint::soft(row.condition()).with_weight(Score::from(row.weight));
            model.add(if row.weight == 0 { Constraint::hard(row.condition()) } else { soft() }).unwrap();
        }
        Self { rows, model: Compiled::new(&model), part, points }
    }

    fn row(&self, id: u32) -> &Row {
        let hard = self.rows.iter().filter(|row| row.weight == 0).count();
        &self.rows[self.model.hard_index(id).or(self.model.soft_index(id).map(|index| hard + index)).unwrap()]
    }

    /// In the model's units; `None` if a hard row fails.
    fn score(&self, point: &[f64]) -> Option<u128> {
        let score = |id| {
            if self.row(id).holds(point) {
                Some(self.model.weight(id))
            } else {
                (!self.model.is_hard(id)).then_some(0)
            }
        };
        (0..self.model.len()).map(score).sum()
    }

    /// The table on the domain, and a node for the part with every row open.
    fn start(&self, processor: Processor) -> (Table, Node) {
        let mut table = Table::default();
        table.assign(&self.model, |ids| ids.extend(0..self.model.len()));
        Lineariser::new(processor).linearise(
            &mut Evaluators::new(&self.model),
            &mut table,
            self.model.domain(),
            &mut 0,
        );
        let total = self.model.weigh(table.ids());
        let root = Node {
            sides: self.part.clone(),
            possible: total,
            upper: total,
            open_count: table.len(),
            ..Node::default()
        };
        let mut node = Node::default();
        node.reopen(&table, &root);
        (table, node)
    }
}

fn holds_point(sides: &[Interval], point: &[f64]) -> bool {
    sides.iter().zip(point).all(|(side, &x)| side.contains(x))
}

#[test]
fn tightening_keeps_every_point_that_reaches_the_level() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (mut contracted, mut bounded_by_sweep, mut held) = (0, 0, 0);
    for round in 0..1200 {
        let case = Case::random(&mut rng, [1, 2, 3, 7, 20, 80][round % 6]);
        let scores: Vec<Option<u128>> = case.points.iter().map(|point| case.score(point)).collect();
        let level =
            scores.iter().flatten().max().map_or(0, |best| best.saturating_sub(rng.random_range(0..3) / 2));
        let (sweeps, paving) = (rng.random_bool(0.7), rng.random_bool(0.3));
        let outcomes = [Processor::detect(), Processor::Portable].map(|processor| {
            let (mut table, mut node) = case.start(processor);
            table.sweeps = sweeps;
            let (settings, statistics) = (&Settings::default(), &Statistics::default());
            let (limits, mut evaluators) =
                (&Limits::new(settings, Cancel::new()), Evaluators::new(&case.model));
            let mut scope = Scope { level, ..Scope::new(&mut evaluators, limits, Bracket::default()) };
            let mut slabs =
                Slabs::on(processor, Context { model: &case.model, settings, limits, statistics });
            let alive = slabs.tighten(&mut node, &table, paving, &mut scope);
            let certain: Vec<u32> = table
                .ids_of(&node.held)
                .filter(|&id| table.ids_of(&node.open).all(|open| open != id))
                .collect();
            for (point, score) in case.points.iter().zip(&scores) {
                if *score >= Some(level) {
                    assert!(alive && holds_point(&node.sides, point), "round {round} lost {point:?}");
                    assert!(*score <= Some(node.upper), "round {round}: the bound is too low");
                    let open = table.ids_of(&node.open).filter(|&id| case.row(id).holds(point));
                    assert_eq!(
                        *score,
                        Some(node.certain + case.model.weigh(&open.collect::<Vec<_>>())),
                        "round {round}"
                    );
                }
                if alive && holds_point(&node.sides, point) {
                    assert!(
                        certain.iter().all(|&id| case.row(id).holds(point)),
                        "round {round}: unsound at {point:?}"
                    );
                }
            }
            contracted += usize::from(alive && node.sides != case.part);
            bounded_by_sweep += usize::from(alive && node.upper < node.possible);
            held += certain.len();
            (alive, node.sides, node.upper)
        });
        assert_eq!(outcomes[0], outcomes[1], "round {round}: the instruction sets disagree");
    }
    assert!(
        contracted > 100 && bounded_by_sweep > 100 && held > 100,
        "{contracted} {bounded_by_sweep} {held}"
    );
}

#[test]
fn a_facet_is_paved_soundly_wholly_and_finely() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut paved = 0;
    for round in 0..1500 {
        let case = Case::random(&mut rng, 1);
        let (table, node) = case.start(Processor::detect());
        let width = case.part[0].width() / rng.random_range(1.0..6.0);
        let (mut inner, mut boundary) = (Vec::new(), Vec::new());
        if !matches!(pave_facet(&table, &node, width, &mut inner, &mut boundary), Facet::Paved { .. }) {
            continue;
        }
        paved += usize::from(!inner.is_empty() && !boundary.is_empty());
        let (row, axes) = (case.row(0), case.part.len());
        assert!(boundary.iter().all(|side| side.width() <= width), "round {round} is too coarse");
        for point in &case.points {
            let within = |boxes: &[Interval]| boxes.chunks(axes).any(|sides| holds_point(sides, point));
            assert!(!within(&inner) || row.holds(point), "round {round}: unsound at {point:?}");
            assert!(within(&inner) || within(&boundary) || !row.holds(point), "round {round} lost {point:?}");
        }
        let volume: f64 = inner.chunks(axes).chain(boundary.chunks(axes)).map(maxncsp_interval::volume).sum();
        assert!(volume <= 1.000_001 * maxncsp_interval::volume(&case.part), "round {round} overlaps");
    }
    assert!(paved > 150, "{paved}");
}

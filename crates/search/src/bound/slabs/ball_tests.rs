//! Neither balls nor the Lagrangian bound cut off a solution. All numbers are short binary fractions, so the
//! oracle's floats are exact, and many rows pass exactly through a point that is checked.

use maxncsp_interval::Interval;
use maxncsp_model::{Compiled, Constraint, Expr, Model, Score};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::Slabs;
use crate::{
    Cancel, Settings,
    core::{Bracket, Context, Evaluators, Job, Node, Scope, Statistics, Table, lanes::Processor},
    monitor::Limits,
};

const AXES: usize = 5;
/// Whole vectors, and their whole lengths.
const SPACE: [([f64; 3], f64); 3] =
    [([1.0, 2.0, -2.0], 3.0), ([-2.0, 3.0, 6.0], 7.0), ([4.0, 0.0, -3.0], 5.0)];
const PLANE: [([f64; 3], f64); 2] = [([3.0, -4.0, 0.0], 5.0), ([-12.0, 5.0, 0.0], 13.0)];

/// Three components and a radius, each a value and slopes. The first also has `curve * x₀ * x₁`.
#[derive(Clone, Copy, Default)]
struct Row([[f64; AXES + 1]; 4]);

impl Row {
    fn values(&self, x: &[f64], curve: f64) -> [f64; 4] {
        let mut values =
            self.0.map(|form| form[0] + form[1..].iter().zip(x).map(|(slope, x)| slope * x).sum::<f64>());
        values[0] += curve * x[0] * x[1];
        values
    }
}

/// With `has_sign`, a row also needs its first component to be at least -1/8. One hard row bounds `x₀ + x₁`.
fn compile(rows: &[Row], is_space: bool, curve: f64, has_sign: bool, weight: u32) -> Compiled {
    let mut model = Model::new();
    let x = Vec::from_iter((0..AXES).map(|axis| model.var(format!("x{axis}"), -1.0, 1.0).unwrap()));
    let column = |form: usize, cell: usize| Expr::column(rows.iter().map(|row| row.0[form][cell]));
    let [a, b, c, radius] = [0, 1, 2, 3]
        .map(|form| (0..AXES).fold(column(form, 0), |sum, axis| sum + x[axis] * column(form, 1 + axis)));
    let a = a + x[0] * x[1] * curve;
    let within = if is_space { a.hypot(b).hypot(c) } else { a.hypot(b) }.le(radius);
    let condition = if has_sign { a.ge(-0.125) & within } else { within };
    model.add(Constraint::soft(condition).with_weight(Score::from(weight))).unwrap();
    model.hard((x[0] + x[1]).le(0.5)).unwrap();
    Compiled::new(&model)
}

#[test]
fn every_point_of_the_level_is_kept() {
    let (rng, settings, statistics) =
        (&mut ChaCha8Rng::seed_from_u64(3), &Settings::default(), &Statistics::default());
    let limits = &Limits::new(settings, Cancel::new());
    let mut tight = 0;
    for round in 0..400 {
        let (is_space, has_sign, weight, count) =
            (round % 2 == 0, round % 7 == 0, 1 + round % 5 / 4, [20, 45, 90][round as usize % 3]);
        let (curve, half) =
            (if round % 4 == 3 { 0.25 } else { 0.0 }, *[1.0, 0.25, 1.0 / 64.0].choose(rng).unwrap());
        let mut grid = |most: i32, step: f64| f64::from(rng.random_range(-most..=most)) * step;
        let centre = Vec::from_iter((0..AXES).map(|_| grid(4, (1.0 - half) / 4.0)));
        let part = Vec::from_iter(centre.iter().map(|x| Interval::new(x - half, x + half)));
        let mut points =
            Vec::from_iter((0..12).map(|_| Vec::from_iter(centre.iter().map(|x| x + grid(2, half / 2.0)))));
        // Rows that hold only at one of two opposite vertices leave the Lagrangian bound no slack.
        let is_opposed = round % 9 < 2;
        for (point, end) in points.iter_mut().zip([half, -half]).filter(|_| is_opposed) {
            *point = centre.iter().map(|x| x + end).collect();
        }
        let rows = Vec::from_iter((0..count).map(|index| {
            let mut row = Row::default();
            if is_opposed {
                row.0[0][1..].fill_with(|| 1.0 + grid(3, 0.25));
                row.0[3][0] = 10.0 * half;
                row.0[0][0] = [-10.0, 10.0][index % 2] * half - row.values(&points[index % 2], curve)[0];
                return row;
            }
            for (form, cells) in row.0.iter_mut().enumerate().filter(|(form, _)| is_space || *form != 2) {
                cells[1..].fill_with(|| if form == 3 { grid(1, 0.125) } else { grid(4, 0.25) });
            }
            // A third touch the first point, and the others pass at some distance from the centre.
            let (vector, length) = if is_space { SPACE[index % 3] } else { PLANE[index % 2] };
            let (through, gap) =
                if index % 3 == 0 { (&points[0], 0.0) } else { (&centre, half * (1.0 + grid(8, 0.125))) };
            let (size, values) =
                (half * [1.0, 0.25, 4.0][round as usize / 3 % 3], row.values(through, curve));
            let turn = if grid(9, 1.0) < 0.0 { -size } else { size };
            (0..3).for_each(|form| row.0[form][0] = turn * vector[form] - values[form]);
            row.0[3][0] = size * length - gap - values[3];
            row
        }));
        let holds = |row: &Row, x: &[f64]| {
            let [a, b, c, radius] = row.values(x, curve);
            radius >= 0.0 && a * a + b * b + c * c <= radius * radius && (!has_sign || a >= -0.125)
        };
        let model = &compile(&rows, is_space, curve, has_sign, weight);
        let score = |x: &Vec<f64>| {
            (x[0] + x[1] <= 0.5)
                .then(|| model.weight(1) * rows.iter().filter(|row| holds(row, x)).count() as u128)
        };
        let Some(level) = points.iter().filter_map(score).max() else { continue };

        for processor in [Processor::detect(), Processor::Portable] {
            let (mut table, mut node, mut evaluators) =
                (Table::default(), Node::default(), Evaluators::new(model));
            let mut scope = Scope { level, ..Scope::new(&mut evaluators, limits, Bracket::default()) };
            let mut slabs = Slabs::on(processor, Context { model, settings, limits, statistics });
            Job::fresh(model, if round % 8 < 4 { model.domain() } else { &part })
                .unpack(model, &mut table, &mut node);
            slabs.linearise(&node, &mut table, &mut scope);
            node.sides.clone_from(&part);
            assert!(slabs.tighten(&mut node, &table, false, &mut scope), "round {round} lost the box");
            for point in points.iter().filter(|point| score(point) == Some(level)) {
                assert!(
                    node.sides.iter().zip(point).all(|(side, &x)| side.contains(x)),
                    "round {round} lost {point:?}"
                );
                let open =
                    table.ids_of(&node.open).filter(|&id| id > 0 && holds(&rows[id as usize - 1], point));
                assert_eq!(node.certain + model.weight(1) * open.count() as u128, level, "round {round}");
            }
            tight += usize::from(node.upper < node.possible);
        }
    }
    let counts = statistics.take();
    assert!(
        counts["balls"].successes > 100 && counts["lagrangian"].successes > 20 && tight > 20,
        "{counts:?} {tight}"
    );
}

/// Half of the rows hold only at one vertex and half only at the opposite one, so the relaxation loses nothing.
#[test]
fn the_lagrangian_bound_is_reached_and_not_passed() {
    let (rng, statistics) = (&mut ChaCha8Rng::seed_from_u64(4), &Statistics::default());
    let settings = &Settings::default().with_disabled("sweep");
    let limits = &Limits::new(settings, Cancel::new());
    for pairs in 8..60 {
        let mut model = Model::new();
        let x = Vec::from_iter((0..AXES).map(|axis| model.var(format!("x{axis}"), -1.0, 1.0).unwrap()));
        let slopes =
            Vec::from_iter((0..pairs).map(|_| [(); AXES].map(|()| f64::from(rng.random_range(1..999)))));
        let column = |cell: &dyn Fn(&[f64; AXES]) -> f64, other: f64| {
            Expr::column(slopes.iter().flat_map(|row| [cell(row), other * cell(row)]))
        };
        let value =
            (0..AXES).fold(Expr::from(0.0), |sum, axis| sum + x[axis] * column(&|row| row[axis], -1.0));
        model.soft(value.ge(column(&|row| row.iter().sum(), 1.0))).unwrap();
        let model = &Compiled::new(&model);
        let (mut table, mut node, mut evaluators) =
            (Table::default(), Node::default(), Evaluators::new(model));
        let mut scope = Scope::new(&mut evaluators, limits, Bracket::default());
        let mut slabs = Slabs::on(Processor::detect(), Context { model, settings, limits, statistics });
        Job::fresh(model, model.domain()).unpack(model, &mut table, &mut node);
        slabs.linearise(&node, &mut table, &mut scope);
        let hinges = &mut slabs.hinges;
        let frame = crate::core::table::Frame::<AXES>::new(&table, &node.sides);
        hinges.assign(crate::core::lanes::Portable, &table, &frame, &node);
        hinges.bound(crate::core::lanes::Portable, &table, &frame, &mut node, pairs);
        assert_eq!((node.upper, &node.sides[..]), (pairs, &model.domain()[..]));
    }
}

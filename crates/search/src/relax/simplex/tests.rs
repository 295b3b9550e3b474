//! Each outcome carries its own evidence, which is checked here against the matrix as it was given.

use rand::{RngExt, SeedableRng, seq::index::sample};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::{Cancel, Settings, monitor::Limits, relax::lu::scatter};

struct Given {
    rows: Vec<Vec<(u32, f64)>>,
    bounds: Vec<Bounds>,
}

impl Given {
    /// The most that the pushed variable can be, by these multiples of rows.
    fn most(&self, push: Push, multiples: &[(usize, f64)]) -> f64 {
        let width = self.bounds.len() - self.rows.len();
        let (mut residuals, mut most) = (vec![0.0; width], 0.0);
        let end = |variable: usize, multiple: f64| {
            multiple * if multiple > 0.0 { self.bounds[variable].1 } else { self.bounds[variable].0 }
        };
        for &(variable, multiple) in multiples.iter().chain(&[(push.variable, -push.sign())]) {
            match variable.checked_sub(width) {
                Some(row) => scatter(&self.rows[row], multiple, &mut residuals),
                None => residuals[variable] -= multiple,
            }
        }
        most += multiples.iter().map(|&(variable, multiple)| end(variable, multiple)).sum::<f64>();
        let noise = 1e-7 * multiples.iter().map(|multiple| multiple.1.abs()).fold(1.0, f64::max);
        let rest = residuals.iter().enumerate().filter(|(_, residual)| residual.abs() > noise);
        most + rest.map(|(column, &residual)| end(column, residual)).sum::<f64>()
    }

    fn assert_holds(&self, program: &LinearProgram) {
        let columns = Vec::from_iter((0..program.width()).map(|column| program.value(column)));
        let values = columns.iter().copied().chain(self.rows.iter().map(|row| -gather(row, 0.0, &columns)));
        let slack = 1e-7 * largest(&columns).max(1.0);
        for (value, &(low, high)) in values.zip(&self.bounds) {
            assert!(low - slack <= value && value <= high + slack, "{value} is not in {low}..{high}");
        }
    }
}

fn bounds(rng: &mut ChaCha8Rng) -> Bounds {
    let (low, high) = (f64::from(rng.random_range(-6..=1)), f64::from(rng.random_range(1..=6)));
    [(low, high), (low, FREE.1), (FREE.0, high), (low, low), FREE, FREE][rng.random_range(0..6)]
}

#[test]
fn points_rays_and_optima_check_out_through_many_changes() {
    let (mut rng, limits) = (ChaCha8Rng::seed_from_u64(1), Limits::new(&Settings::default(), Cancel::new()));
    let (work, mut seen) = (&mut Work::up_to(u64::MAX, &limits), [0; 3]);
    for _ in 0..30 {
        let (width, height) = (rng.random_range(4..50), rng.random_range(2..60));
        let row = |rng: &mut ChaCha8Rng| {
            let columns = sample(rng, width, 4).into_iter();
            Vec::from_iter(
                columns.map(|column| (column as u32, [1.0, -1.0, 2.0, -0.3, 40.0][rng.random_range(0..5)])),
            )
        };
        let rows = Vec::from_iter((0..height).map(|_| row(&mut rng)));
        let mut given = Given { rows, bounds: (0..width + height).map(|_| bounds(&mut rng)).collect() };
        let mut program = LinearProgram::new(given.bounds[..width].iter().copied(), &given.rows);
        (width..width + height).for_each(|variable| program.set_bounds(variable, given.bounds[variable]));
        for _ in 0..60 {
            let (variable, next) = match program.solve(work).unwrap() {
                Outcome::Infeasible(push) => {
                    let (multiples, (low, high)) =
                        (program.resistance(push, work).unwrap(), given.bounds[push.variable]);
                    let most = given.most(push, &multiples);
                    assert!(
                        most < if push.is_up { low } else { -high },
                        "{most}, {low}..{high}: {multiples:?}"
                    );
                    seen[0] += 1;
                    (push.variable, FREE)
                }
                outcome => {
                    assert_eq!(outcome, Outcome::Solved);
                    given.assert_holds(&program);
                    let push = Push { variable: rng.random_range(0..width), is_up: rng.random() };
                    let outcome = program.push(push, work).unwrap();
                    given.assert_holds(&program);
                    seen[1 + usize::from(outcome == Outcome::Unbounded)] += 1;
                    if outcome != Outcome::Unbounded {
                        let most = given.most(push, &program.resistance(push, work).unwrap());
                        let reached = push.sign() * program.value(push.variable);
                        assert!((most - reached).abs() < 1e-4 * most.abs().max(1.0), "{most}, {reached}");
                    }
                    given.rows.push(row(&mut rng));
                    given.bounds.push(FREE);
                    (program.add_row(&given.rows[given.rows.len() - 1]), bounds(&mut rng))
                }
            };
            given.bounds[variable] = next;
            program.set_bounds(variable, next);
        }
    }
    assert!(seen.iter().all(|&count| count > 50), "{seen:?}");
}

#[test]
fn the_least_violation_of_several_targets_is_at_their_weighted_median() {
    let limits = Limits::new(&Settings::default(), Cancel::new());
    let mut program = LinearProgram::new([FREE].into_iter(), &vec![vec![(0, 1.0)]; 5]);
    for (row, target) in [9.0, -4.0, 2.0, 30.0, 5.0].into_iter().enumerate() {
        program.set_bounds(1 + row, (target, target));
    }
    for (price, median) in [(1.0, 5.0), (3.0, 9.0), (5.0, 30.0), (0.0001, 5.0)] {
        let prices = [f64::INFINITY, 1.0, 1.0, 1.0, price, 1.0];
        program.minimise_violation(&prices, &mut Work::up_to(u64::MAX, &limits)).unwrap();
        assert_eq!(program.value(0), median);
    }
}

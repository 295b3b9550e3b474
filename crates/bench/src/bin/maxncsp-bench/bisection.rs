//! Bare bisection, the baseline for discs: one thread, plain floats, no outward rounding, no boxes kept.

use std::collections::BTreeMap;

use maxncsp_bench::Instance;

/// A box this narrow is not split even for the optimum, because rounding decides its tests.
const NARROWEST: f64 = 1e-12;

pub struct Disc {
    centre: [f64; 2],
    radius_squared: f64,
}

/// Reads the discs from the lines `soft NAME: (x - 1.5)^2 + (y + 0.5)^2 <= 1.25^2` of an instance.
pub fn discs(instance: &Instance) -> Vec<Disc> {
    let read = |line: &str| {
        let words: Vec<&str> = line.split(' ').collect();
        let ["soft", _, "(x", x_sign, x, "+", "(y", y_sign, y, "<=", radius] = words[..] else { return None };
        let number = |word: &str| word.split([')', '^']).next()?.parse::<f64>().ok();
        let coordinate = |sign, word| number(word).map(|x| if sign == "-" { x } else { -x });
        let centre = [coordinate(x_sign, x)?, coordinate(y_sign, y)?];
        Some(Disc { centre, radius_squared: number(radius)?.powi(2) })
    };
    instance.to_string().lines().filter_map(read).collect()
}

#[derive(Default)]
pub struct Paving {
    pub optimum: usize,
    pub inner_area: f64,
    pub boundary_area: f64,
}

struct Cell {
    middle: [f64; 2],
    reach: [f64; 2],
    /// The number of discs that cover it.
    covered: usize,
    undecided: Vec<u32>,
}

impl Cell {
    /// The half on the side -1 or 1 of its longer axis. It tests only the discs undecided here.
    fn half(&self, side: f64, discs: &[Disc]) -> Self {
        let Self { mut middle, mut reach, mut covered, .. } = *self;
        let axis = usize::from(reach[1] > reach[0]);
        reach[axis] /= 2.0;
        middle[axis] += side * reach[axis];
        // Counting without branches is faster: no branch predictor can guess these tests.
        let (mut undecided, mut kept) = (vec![0; self.undecided.len()], 0);
        for &index in &self.undecided {
            let disc = &discs[index as usize];
            let (x, y) = ((disc.centre[0] - middle[0]).abs(), (disc.centre[1] - middle[1]).abs());
            let within = |x: f64, y: f64| x * x + y * y <= disc.radius_squared;
            let covers = within(x + reach[0], y + reach[1]);
            let touches = within((x - reach[0]).max(0.0), (y - reach[1]).max(0.0));
            covered += usize::from(covers);
            undecided[kept] = index;
            kept += usize::from(touches & !covers);
        }
        undecided.truncate(kept);
        undecided.shrink_to_fit();
        Self { middle, reach, covered, undecided }
    }
}

/// Paves the points of [-3, 3]² that lie in the most discs, splitting the most promising cell first.
pub fn pave(discs: &[Disc], epsilon: f64) -> Paving {
    let undecided = (0..discs.len() as u32).collect();
    let whole = Cell { middle: [0.0; 2], reach: [3.0; 2], covered: 0, undecided };
    // Ordered by upper bound, then lower bound, then age.
    let (mut queue, mut ticket) = (BTreeMap::from([((discs.len(), 0, u64::MAX), whole)]), u64::MAX);
    let mut paving = Paving::default();
    while let Some(((upper, ..), cell)) = queue.pop_last().filter(|(key, _)| key.0 >= paving.optimum) {
        let (width, area) = (2.0 * cell.reach[0].max(cell.reach[1]), 4.0 * cell.reach[0] * cell.reach[1]);
        if cell.undecided.is_empty() {
            paving.inner_area += area;
        } else if width <= if upper == paving.optimum { epsilon } else { NARROWEST } {
            paving.boundary_area += area;
        } else {
            for half in [-1.0, 1.0].map(|side| cell.half(side, discs)) {
                let upper = half.covered + half.undecided.len();
                paving.optimum = paving.optimum.max(half.covered);
                if upper >= paving.optimum {
                    ticket -= 1;
                    queue.insert((upper, half.covered, ticket), half);
                }
            }
        }
    }
    paving
}

#[cfg(test)]
mod tests {
    use maxncsp_bench::Family;
    use maxncsp_search::{Settings, solve};

    use super::*;

    #[test]
    fn it_agrees_with_the_solver_on_the_optimum_and_the_area() {
        for (seed, count) in (0..).zip([1, 2, 7, 30, 100, 400, 1500]) {
            let instance = Instance::new(Family::Circle, count).unwrap().with_seed(seed);
            let discs = discs(&instance);
            assert_eq!(discs.len(), count);
            let bare = pave(&discs, 0.002);
            let solution = solve(&instance.model(), &Settings::default().with_epsilon(0.002)).unwrap();
            assert_eq!(solution.upper().unwrap().to_f64(), bare.optimum as f64);
            assert!(bare.inner_area <= solution.inner_volume() + solution.boundary_volume());
            assert!(solution.inner_volume() <= bare.inner_area + bare.boundary_area);
        }
    }
}

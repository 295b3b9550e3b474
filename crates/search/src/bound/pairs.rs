//! Compares the rows of a registration in pairs.
//!
//! A rigid motion keeps distances, so two matches can both hold only if their points are about as far apart as
//! their partners. The rows that hold at a point are thus a clique of compatible rows. A box is refuted if its
//! open rows take too few colours for such a clique, and a row is dropped if it has too few neighbours.

use std::ops::Range;

use maxncsp_interval::Interval;
use maxncsp_model::{Compiled, internal::Match};

use crate::{
    core::{Bound, Context, Effect, Node, Place, Scope, Technique, WorkBudget},
    relax::residuals::is_fit,
};

/// A task may start with so many passes over the whole graph, before its successes must pay for more.
const FREE_PASSES: u64 = 4;
/// Where more than one row in so many is needed, few have too few compatible ones.
const SPARSE: u128 = 4;
/// Another pass follows one that dropped a row in so many.
const FALLING: usize = 16;
/// A distance between floats is computed to within 4 parts in 2^53, and the sums of such to within a few more.
const ROUNDING: f64 = 1e-14;
/// No more than this is lost to the underflow of squares.
const UNDERFLOW: f64 = 1e-150;

pub(crate) struct Pairs<'a> {
    model: &'a Compiled,
    matches: &'a [Match],
    ids: Range<u32>,
    heaviest: u128,
    /// For each row, a bit for each that is compatible with it, itself included. It is made on first use.
    graph: Vec<u64>,
    /// The rows that may still hold, as bits and as a list with their places in the node's table.
    alive: Vec<u64>,
    rows: Vec<(usize, usize)>,
    /// The rows that have no colour yet, and those that may take the current one.
    colouring: [Vec<u64>; 2],
    budget: WorkBudget,
}

impl<'a> Technique<'a> for Pairs<'a> {
    const NAME: &'static str = "pairs";

    fn new(Context { model, .. }: Context<'a>) -> Option<Self> {
        let tape = model.tapes().iter().max_by_key(|tape| tape.constraints().len())?;
        let ids = tape.constraints();
        (is_fit(model) && !model.is_hard(ids.start)).then_some(())?;
        let (matches, heaviest) = (tape.matches()?, ids.clone().map(|id| model.weight(id)).max()?);
        let (alive, (graph, rows, colouring, budget)) = (vec![0; ids.len().div_ceil(64)], Default::default());
        Some(Self { model, matches, ids, heaviest, graph, alive, rows, colouring, budget })
    }
}

impl Bound for Pairs<'_> {
    fn begin_task(&mut self) {
        self.budget = WorkBudget::default();
    }

    /// Where rows hold on a whole box, it is so small that those which are open agree anyway.
    #[inline]
    fn is_due(&self, node: &Node, _: Place, scope: &Scope) -> bool {
        let allowance = FREE_PASSES * (self.ids.len() * self.alive.len()) as u64;
        node.certain.saturating_mul(8) < scope.level && self.budget.left(allowance, scope.work).is_some()
    }

    fn tighten(&mut self, node: &mut Node, Place { table, .. }: Place, scope: &mut Scope) -> Effect {
        let (before, mut others) = (node.open_count, node.possible);
        self.alive.fill(0);
        self.rows.clear();
        for (place, id) in node.open.rows().map(|place| (place, table.ids()[place])) {
            if self.ids.contains(&id) {
                let row = (id - self.ids.start) as usize;
                self.alive[row / 64] |= 1 << (row % 64);
                self.rows.push((row, place));
                others -= self.model.weight(id);
            }
        }
        let needed = scope.level.saturating_sub(others).div_ceil(self.heaviest);
        if needed < 2 {
            return Effect::Unchanged;
        }
        if self.graph.is_empty() {
            // This is not counted as work, since which tasks meet a thread that has the graph is not fixed.
            self.graph = graph(self.matches);
        }
        let mut work = 20 + 3 * before as u64;
        let mut is_alive = self.takes_colours(needed, &mut work);
        if is_alive && needed * SPARSE <= self.matches.len() as u128 {
            self.keep_core(needed, &mut work, |place| {
                _ = node.decide(table, place / 64, 0, 1 << (place % 64))
            });
            is_alive = node.settle(table, scope.level);
        }
        scope.work += work;
        self.budget.spend(work, !is_alive);
        match is_alive {
            false => Effect::Refuted,
            true if node.open_count < before => Effect::Tightened,
            true => Effect::Unchanged,
        }
    }
}

impl Pairs<'_> {
    /// Whether a greedy colouring of the rows takes `needed` colours. A clique has one row of each at most.
    fn takes_colours(&mut self, needed: u128, work: &mut u64) -> bool {
        let Self { graph, alive, colouring: [left, free], .. } = self;
        let (words, mut first) = (alive.len(), 0);
        left.clone_from(alive);
        for _ in 1..needed {
            free.clone_from(left);
            for word in first..words {
                while free[word] != 0 {
                    let bit = free[word].trailing_zeros() as usize;
                    let compatible = &graph[(64 * word + bit) * words..][word..words];
                    free[word..].iter_mut().zip(compatible).for_each(|(free, taken)| *free &= !taken);
                    left[word] &= !(1 << bit);
                    *work += (6 + (words - word) / 2) as u64;
                }
            }
            first += left[first..].iter().take_while(|&&word| word == 0).count();
            if first == words {
                return false;
            }
        }
        true
    }

    /// Drops rows that are compatible with fewer than `needed`, until a pass drops few or too few are left.
    fn keep_core(&mut self, needed: u128, work: &mut u64, mut drop: impl FnMut(usize)) {
        let Self { graph, alive, rows, .. } = self;
        let (words, mut is_falling) = (alive.len(), true);
        while is_falling && rows.len() as u128 >= needed {
            let before = rows.len();
            *work += (before * (4 + words / 2)) as u64;
            rows.retain(|&(row, place)| {
                let shared =
                    graph[row * words..][..words].iter().zip(&*alive).map(|(a, b)| (a & b).count_ones());
                let stays = u128::from(shared.sum::<u32>()) >= needed;
                if !stays {
                    alive[row / 64] &= !(1 << (row % 64));
                    drop(place);
                }
                stays
            });
            is_falling = FALLING * (before - rows.len()) >= before;
        }
    }
}

/// A match at the middles of its intervals: its three vectors, and then a reach that makes up for their widths.
fn floats(Match { point, turned, unturned, reach }: Match) -> [f64; 10] {
    let (cells, mut floats) = ([point, turned, unturned].into_iter().flatten(), [0.0; 10]);
    floats[9] = f64::INFINITY;
    if reach.is_finite() && cells.clone().all(|x| x.is_bounded() && !x.is_empty()) {
        floats.iter_mut().zip(cells.clone()).for_each(|(float, x)| *float = x.mid());
        floats[9] =
            cells.fold(Interval::point(reach), |sum, x| sum + (x - Interval::point(x.mid())).abs()).hi();
    }
    floats
}

/// For each match, a bit for each that is not proved to exclude it.
fn graph(matches: &[Match]) -> Vec<u64> {
    let rows = Vec::from_iter(matches.iter().copied().map(floats));
    // By coordinate, so that the compiler takes several pairs at once.
    let blocks = Vec::from_iter(rows.chunks(64).map(|rows| -> [[f64; 64]; 10] {
        std::array::from_fn(|at| std::array::from_fn(|lane| rows.get(lane).map_or(0.0, |row| row[at])))
    }));
    let word = |row: &[f64; 10], others: &[[f64; 64]; 10]| {
        let mut compatible = 0;
        #[allow(clippy::needless_range_loop)]
        for lane in 0..64 {
            let square = |at: usize| (row[at] - others[at][lane]) * (row[at] - others[at][lane]);
            let point = (square(0) + square(1) + square(2)).sqrt();
            let turned = (square(3) + square(4) + square(5)).sqrt();
            let apart = (point - turned) * (point - turned) + square(6) + square(7) + square(8);
            let most =
                (row[9] + others[9][lane]) * (1.0 + ROUNDING) + ROUNDING * (point + turned) + UNDERFLOW;
            compatible |= u64::from(!((apart > most * most) & (apart < f64::INFINITY))) << lane;
        }
        compatible
    };
    rows.iter().flat_map(|row| blocks.iter().map(|others| word(row, others))).collect()
}

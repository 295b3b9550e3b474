//! Small random programs against exact enumeration: every subset is decided by Fourier-Motzkin elimination.

use maxncsp_interval::{Interval, Relation};
use maxncsp_model::{Compiled, Condition, Constraint, Expr, Fraction, Model, Score, internal::Value};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::{hulls::hulls, search::BranchAndCut};
use crate::{
    Cancel, Settings,
    monitor::Limits,
    relax::{polyhedron::Polyhedron, work::Work},
};

/// Every number is a whole multiple of this power of ten, which floats cannot see beside 1.
const PLACES: u32 = 20;

/// `slopes · x <= bound`, or `<` if strict.
#[derive(Clone, Debug, PartialEq)]
struct Half {
    slopes: Vec<BigInt>,
    bound: BigInt,
    is_strict: bool,
}

impl Half {
    fn holds(&self, point: &[BigRational]) -> bool {
        let sum: BigRational = point.iter().zip(&self.slopes).map(|(x, slope)| x * slope).sum();
        let room = BigRational::from(self.bound.clone()) - sum;
        room.is_positive() || (room.is_zero() && !self.is_strict)
    }
}

fn eliminate(halves: &[Half], axis: usize) -> Vec<Half> {
    let mut rest = Vec::from_iter(halves.iter().filter(|half| half.slopes[axis].is_zero()).cloned());
    for a in halves.iter().filter(|half| half.slopes[axis].is_positive()) {
        for b in halves.iter().filter(|half| half.slopes[axis].is_negative()) {
            let mix = |p: &BigInt, q: &BigInt| q * &a.slopes[axis] - p * &b.slopes[axis];
            let slopes = a.slopes.iter().zip(&b.slopes).map(|(p, q)| mix(p, q)).collect();
            rest.push(Half { slopes, bound: mix(&a.bound, &b.bound), is_strict: a.is_strict || b.is_strict });
        }
    }
    rest
}

/// The ends of an axis over the points of the halves, if there are any points.
fn extent(mut halves: Vec<Half>, axes: usize, axis: usize) -> Option<[Option<BigRational>; 2]> {
    (0..axes).filter(|&other| other != axis).for_each(|other| halves = eliminate(&halves, other));
    let ends = |is_high: bool| {
        let own = halves
            .iter()
            .filter(move |half| !half.slopes[axis].is_zero() && half.slopes[axis].is_positive() == is_high);
        own.map(|half| (BigRational::new(half.bound.clone(), half.slopes[axis].clone()), half.is_strict))
    };
    let low = ends(false).max();
    let high = ends(true).min_by_key(|(end, is_strict)| (end.clone(), !is_strict));
    let has_room =
        low.as_ref().zip(high.as_ref()).is_none_or(|(low, high)| low.0 < high.0 || (low == high && !low.1));
    let holds = |half: &Half| !half.slopes[axis].is_zero() || half.holds(&[]);
    (has_room && halves.iter().all(holds)).then(|| [low, high].map(|end| Some(end?.0)))
}

struct Program {
    model: Model,
    /// The halves of the domain and the hard constraints, and the weight and halves of each soft one.
    hard: Vec<Half>,
    soft: Vec<(u32, Vec<Half>)>,
}

/// Few different numbers make rows parallel and vertices degenerate; a hair makes them only nearly so.
fn number(rng: &mut ChaCha8Rng, has_hairs: bool) -> BigInt {
    let tenths = *[0, 0, 0, 10, 10, -10, -10, 20, -20, 1, 3, -7].choose(rng).unwrap();
    let hair = if has_hairs && tenths != 0 { *[0, 0, 0, 1, -1].choose(rng).unwrap() } else { 0 };
    BigInt::from(10).pow(PLACES - 1) * tenths + hair
}

fn value(units: &BigInt) -> Value {
    Value::Exact(BigRational::new(units.clone(), BigInt::from(10).pow(PLACES)).into())
}

fn halves(slopes: &[BigInt], relation: Relation, bound: &BigInt) -> Vec<Half> {
    let is_strict = matches!(relation, Relation::Lt | Relation::Gt);
    let half = |sign: i32| Half {
        slopes: slopes.iter().map(|slope| slope * sign).collect(),
        bound: bound * sign,
        is_strict,
    };
    match relation {
        Relation::Lt | Relation::Le => vec![half(1)],
        Relation::Gt | Relation::Ge => vec![half(-1)],
        _ => vec![half(1), half(-1)],
    }
}

fn program(rng: &mut ChaCha8Rng, axes: usize, has_hairs: bool) -> Program {
    use Relation::{Eq, Ge, Gt, Le, Lt};
    let mut program = Program { model: Model::new(), hard: Vec::new(), soft: Vec::new() };
    let (one, boundedness) = (BigInt::from(10).pow(PLACES), rng.random_range(0.0..1.3_f64).min(1.0));
    for axis in 0..axes {
        let ends = [-1, 1].map(|sign| rng.random_bool(boundedness).then(|| number(rng, false).abs() * sign));
        let unit = Vec::from_iter((0..axes).map(|other| &one * u8::from(other == axis)));
        for (end, relation) in ends.iter().zip([Ge, Le]) {
            program.hard.extend(end.iter().flat_map(|end| halves(&unit, relation, end)));
        }
        let [low, high] = ends.map(|end| end.as_ref().map(value));
        program.model.var_valued(format!("x{axis}"), low, high).unwrap();
    }
    for _ in 0..rng.random_range(2..=7) {
        let is_hairy = has_hairs && rng.random_bool(0.3);
        let slopes = Vec::from_iter((0..axes).map(|_| number(rng, is_hairy)));
        let term = |axis: usize| Expr::constant(&value(&slopes[axis])) * Expr::variable(axis);
        let sum = (1..axes).fold(term(0), |sum, axis| sum + term(axis));
        let relations: [&[Relation]; 8] = [&[Le], &[Ge], &[Le], &[Ge], &[Lt], &[Gt], &[Eq], &[Ge, Lt]];
        let sides = Vec::from_iter(
            relations.choose(rng).unwrap().iter().map(|&relation| (relation, number(rng, has_hairs))),
        );
        let compare = |(relation, bound): &(Relation, BigInt)| {
            Condition::compare(&sum, *relation, Expr::constant(&value(bound)))
        };
        let condition = Condition::all(sides.iter().map(compare));
        let own =
            Vec::from_iter(sides.iter().flat_map(|(relation, bound)| halves(&slopes, *relation, bound)));
        match *[0, 1, 1, 1, 1, 2, 3, 7].choose(rng).unwrap() {
            0 => {
                program.model.hard(condition).unwrap();
                program.hard.extend(own);
            }
            weight => {
                program.model.add(Constraint::soft(condition).with_weight(Score::from(weight))).unwrap();
                program.soft.push((weight, own));
            }
        }
    }
    program
}

impl Program {
    /// The optimum, and the halves of each subset that reaches it.
    fn best(&self, axes: usize) -> Option<(u32, Vec<Vec<Half>>)> {
        let chosen = |mask: u32| {
            self.soft.iter().enumerate().filter(move |(index, _)| mask >> index & 1 == 1).map(|pair| pair.1)
        };
        let weigh = |mask: u32| chosen(mask).map(|soft| soft.0).sum::<u32>();
        let mut masks = Vec::from_iter(0..1 << self.soft.len());
        masks.sort_by_key(|&mask| std::cmp::Reverse(weigh(mask)));
        masks.chunk_by(|&a, &b| weigh(a) == weigh(b)).find_map(|equals| {
            let all = equals.iter().map(|&mask| {
                Vec::from_iter(chosen(mask).flat_map(|soft| &soft.1).chain(&self.hard).cloned())
            });
            let feasible = Vec::from_iter(all.filter(|halves| extent(halves.clone(), axes, 0).is_some()));
            (!feasible.is_empty()).then(|| (weigh(equals[0]), feasible))
        })
    }
}

fn with_work<T>(task: impl FnOnce(&mut Work) -> T) -> T {
    task(&mut Work::up_to(u64::MAX, &Limits::new(&Settings::default(), Cancel::new())))
}

fn finished(model: &Compiled) -> BranchAndCut<'_> {
    with_work(|work| {
        let mut search = BranchAndCut::new(model, Polyhedron::new(model, work).unwrap());
        // Short turns, to interrupt it anywhere.
        let mut turns = (1..).map(|turn| 2_000 * turn * turn);
        while work.within(turns.next().unwrap(), |work| search.run(work)).is_err() {}
        search
    })
}

/// Returns how many brackets stayed open.
fn check_programs(seed: u64, count: usize, has_hairs: bool) -> usize {
    let (mut rng, mut gaps) = (ChaCha8Rng::seed_from_u64(seed), 0);
    for round in 0..count {
        let axes = rng.random_range(1..=3);
        let program = program(&mut rng, axes, has_hairs);
        let (model, best) = (Compiled::new(&program.model), program.best(axes));
        let (search, optimum) = (finished(&model), best.as_ref().map(|best| Score::from(best.0)));
        let [lower, upper] = [search.best.as_ref().map(|witness| model.weigh(&witness.held)), search.upper()];
        let [low, high] = [lower, upper].map(|units| units.map(|units| model.score(units)));
        assert!(low <= optimum && optimum <= high, "round {round}: {optimum:?} is not in {low:?}..{high:?}");
        gaps += usize::from(lower != upper);
        let (Some(witness), Some((_, subsets))) = (&search.best, best) else { continue };
        let floats = || witness.point.iter().map(|&x| Fraction::from_float(x).unwrap()).collect();
        let point =
            Vec::from_iter(witness.exact.clone().unwrap_or_else(floats).iter().map(|x| x.big().into_owned()));
        let held = witness
            .held
            .iter()
            .filter_map(|&id| model.soft_index(id))
            .flat_map(|index| &program.soft[index].1);
        assert!(held.chain(&program.hard).all(|half| half.holds(&point)), "round {round}: {point:?}");

        let level = model.units_at_least(optimum.unwrap());
        let found = with_work(|work| hulls(&model, level, [u64::MAX / 4; 2], work)).unwrap().boxes;
        let axis = rng.random_range(0..axes);
        let hull = found.iter().fold(Interval::EMPTY, |hull, sides| hull.hull(sides[axis]));
        let mut exact = Interval::EMPTY;
        for [low, high] in subsets.into_iter().filter_map(|halves| extent(halves, axes, axis)) {
            let [low, high] = [low, high].map(|end| end.map(|end| Fraction::from(end).enclosure()));
            exact = exact.hull(Interval::new(
                low.map_or(f64::NEG_INFINITY, Interval::lo),
                high.map_or(f64::INFINITY, Interval::hi),
            ));
        }
        assert!(exact.is_subset_of(hull), "round {round}: {exact} is not in {hull}");
        let is_near = |a: f64, b: f64| a == b || (a - b).abs() < 1e-6 * a.abs().max(1.0);
        let is_tight = is_near(exact.lo(), hull.lo()) && is_near(exact.hi(), hull.hi());
        assert!(has_hairs || is_tight, "round {round}: {hull} is wider than {exact}");
    }
    gaps
}

#[test]
fn the_optimum_the_witness_and_the_ranges_are_those_of_exact_enumeration() {
    assert_eq!(check_programs(1, 600, false), 0);
}

/// Rows that are parallel to twenty digits may meet where no float can steer.
#[test]
fn differences_that_floats_cannot_see_seldom_leave_a_gap_and_never_mislead() {
    let gaps = check_programs(2, 400, true);
    assert!(gaps <= 4, "{gaps}");
}

/// Claims on one budget, each on one variable or on a pair, against the best choice by brute force.
#[test]
fn claims_on_one_budget_are_counted_and_not_enumerated() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for round in 0..40 {
        let (count, kinds) = if round < 4 { (60, 1) } else { (10, 9) };
        let claims = Vec::from_iter(
            (0..count).map(|_| [3 + rng.random_range(0..kinds), 1 + rng.random_range(0..kinds)]),
        );
        let (mut model, mut total, budget) = (Model::new(), Expr::from(0.0), rng.random_range(15..40_u32));
        for (index, &[size, weight]) in claims.iter().enumerate() {
            let mut part =
                |name| model.var(format!("{name}{index}"), 0.0, [50.0, f64::INFINITY][round % 2]).unwrap();
            let share = if round % 4 < 2 { Expr::from(part("a")) } else { part("a") + part("b") };
            model.add(Constraint::soft(share.ge(f64::from(size))).with_weight(Score::from(weight))).unwrap();
            total = total + share;
        }
        model.hard(total.le(f64::from(budget))).unwrap();
        let mut best = vec![0; budget as usize + 1];
        for &[size, weight] in &claims {
            (size as usize..best.len())
                .rev()
                .for_each(|room| best[room] = best[room].max(best[room - size as usize] + weight));
        }
        let model = Compiled::new(&model);
        let search = finished(&model);
        assert_eq!(search.upper().map(|units| model.score(units)), Some(Score::from(best[budget as usize])));
        assert_eq!(
            search.best.map(|witness| model.weigh(&witness.held)),
            Some(model.units_at_least(best[budget as usize].into()))
        );
        assert!(search.nodes < 200, "round {round}: {}", search.nodes);
    }
}

/// In `n` variables the unit ball reaches a sum of `sqrt(n)`, however it is written.
#[test]
fn convex_constraints_conflict_exactly_when_they_should() {
    let x = |axis: usize| Expr::variable(axis);
    let squares = || (1..16).fold(x(0).sqr(), |sum, axis| sum + x(axis).sqr());
    let crossed = (0..8).fold(squares(), |sum, pair| sum + x(2 * pair) * x(2 * pair + 1));
    let exponentials = (1..16).fold(x(0).exp(), |sum, axis| sum + x(axis).exp());
    let balls = [
        squares().le(1.0),
        squares().sqrt().le(1.0),
        crossed.le(1.5),
        exponentials.le(16.0 * 0.25_f64.exp()),
    ];
    for (ball, reach) in balls.iter().flat_map(|ball| [(ball, 9.0), (ball, f64::INFINITY)]) {
        for (least, optimum) in [(3.99, 2), (4.01, 1)] {
            let mut model = Model::new();
            (0..16).for_each(|axis| drop(model.var(format!("x{axis}"), -reach, reach)));
            model.soft(ball.clone()).unwrap();
            model.soft((1..16).fold(x(0), |sum, axis| sum + x(axis)).ge(least)).unwrap();
            let model = Compiled::new(&model);
            let search = finished(&model);
            let lower = search.best.as_ref().map(|witness| model.weigh(&witness.held));
            assert_eq!(
                (lower, search.upper()),
                (Some(optimum), Some(optimum)),
                "{ball:?} within {reach}, {least}"
            );
        }
    }
}

/// Sides that add up to at most 8 hold a volume of 1 at most, and a ratio between two of them changes nothing.
#[test]
fn a_geometric_program_is_convex_in_its_logarithms() {
    for (volume, optimum) in [(0.999, 3), (1.001, 2)] {
        let (mut model, x) = (Model::new(), Expr::variable);
        (0..8).for_each(|axis| drop(model.var(format!("x{axis}"), 0.01, 50.0)));
        model.soft((1..8).fold(x(0), |sum, axis| sum + x(axis)).le(8.0)).unwrap();
        model.soft((1..8).fold(x(0), |product, axis| product * x(axis)).ge(volume)).unwrap();
        model.soft(x(0).le(x(1) * 2.0)).unwrap();
        let model = Compiled::new(&model);
        let search = finished(&model);
        let lower = search.best.as_ref().map(|witness| model.weigh(&witness.held));
        assert_eq!((lower, search.upper()), (Some(optimum), Some(optimum)));
        let found = with_work(|work| hulls(&model, 3, [u64::MAX / 4; 2], work)).unwrap().boxes;
        let is_tight = |side: &Interval| side.contains(0.97) && side.contains(1.03) && side.width() < 0.2;
        assert!(
            found.len() == optimum as usize - 2 && found.iter().all(|sides| sides.iter().all(is_tight)),
            "{found:?}"
        );
    }
}

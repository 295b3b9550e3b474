//! Sequential linear programming towards a point that satisfies enough rules.

use maxncsp_interval::{Enclosure, IntervalBox};

use super::simplex::{FREE, Move, Simplex};
use crate::trusted::case::Case;
use crate::trusted::derivative::Gradient;
use crate::trusted::judge::Judge;
use crate::trusted::rules::{Logic, Weight};

const MOST_STEPS: usize = 12;
/// A search ends after this many steps whose linear programs lose too much.
const MOST_FAILED_STEPS: usize = 2;
/// After this many rules that cannot join the nearer ones, the farther ones are not tried.
const MOST_BLOCKED: usize = 24;
/// The tableau is dense.
const MOST_ENTRIES: usize = 200_000;
/// After a step with this reach, as a share of the coordinates, the error is that of rounding.
const LEAST_REACH: f64 = 1e-9;
/// How far inside an inequality a step aims, as a share of its reach.
const MARGIN: f64 = 1e-4;

/// Rules with their costs, of which those that fail may cost `slack` at most.
pub(super) struct Goal {
    pub rules: Vec<(usize, Weight)>,
    pub slack: Weight,
}

impl Goal {
    pub fn of(case: &Case) -> Self {
        let rules = case.open().iter().map(|open| (open.rule as usize, case.cost(open))).collect();
        Self { rules, slack: case.slack() }
    }
}

/// An inequality near a point: `miss + terms · step <= 0`, for a step in units of the reach on each axis.
/// The largest coefficient is 1, unless there is none.
struct Tangent {
    terms: Vec<(usize, f64)>,
    miss: f64,
}

/// A point of `sides` at which the goal is met, or nearly so, if steps from `start` lead to one.
pub(super) fn climb(
    judge: &mut Judge,
    goal: &Goal,
    start: &[f64],
    sides: &IntervalBox,
    aims_inside: bool,
) -> Option<Vec<f64>> {
    let sides = sides.intersect(&judge.rules.inner);
    if sides.is_empty() || goal.rules.len() * sides.len() > MOST_ENTRIES {
        return None;
    }
    let clamp = |axis: usize, x: f64| x.max(sides[axis].lo()).min(sides[axis].hi());
    let mut point: Vec<f64> = start.iter().enumerate().map(|(axis, &x)| clamp(axis, x)).collect();
    let mut reach: Vec<f64> =
        sides.iter().zip(&point).map(|(side, x)| side.width().min(16.0 * x.abs().max(1.0))).collect();
    let (mut failures, mut is_met) = (0, false);
    for _ in 0..MOST_STEPS {
        let room = |axis: usize| {
            let share = |end: f64| if reach[axis] > 0.0 { (end - point[axis]) / reach[axis] } else { 0.0 };
            (share(sides[axis].lo()).max(-1.0), share(sides[axis].hi()).min(1.0))
        };
        let room: Vec<_> = (0..sides.len()).map(room).collect();
        let steps;
        (steps, is_met) = step(judge, goal, &point, &reach, &room, aims_inside);
        failures += usize::from(!is_met);
        if failures == MOST_FAILED_STEPS || judge.rules.is_stopped() {
            return None;
        }
        (0..sides.len()).for_each(|axis| point[axis] = clamp(axis, point[axis] + steps[axis] * reach[axis]));
        if reach.iter().zip(&point).all(|(&reach, x)| reach < LEAST_REACH * x.abs().max(1e-3)) {
            break;
        }
        // The program's tolerance is a share of the reach, which therefore follows the steps down.
        let longest = steps.iter().fold(1e-6, |most: f64, step| most.max(step.abs()));
        reach.iter_mut().for_each(|reach| *reach *= (4.0 * longest).min(1.0));
    }
    (is_met && point.iter().all(|x| x.is_finite())).then_some(point)
}

/// Imposes the tangents of the required rules and then of the nearest, until they meet the goal. Says if they did.
fn step(
    judge: &mut Judge,
    goal: &Goal,
    point: &[f64],
    reach: &[f64],
    room: &[(f64, f64)],
    aims_inside: bool,
) -> (Vec<f64>, bool) {
    let rules = judge.rules;
    let mut near = Near {
        judge,
        point: IntervalBox::from_point(point),
        reach,
        values: Vec::new(),
        gradient: Gradient::default(),
    };
    let linearise = |&(rule, cost): &(usize, Weight)| {
        let (logic, row) = rules.logic(rule);
        let tangents = near.tangents(logic, row);
        let margin = if aims_inside && !rules.is_equation(rule) { MARGIN } else { 0.0 };
        (if cost > goal.slack { f64::NEG_INFINITY } else { worst(&tangents) }, cost, margin, tangents)
    };
    let mut each: Vec<_> = goal.rules.iter().map(linearise).collect();
    each.sort_by(|a, b| a.0.total_cmp(&b.0));
    let rows: Vec<&[_]> = each.iter().flat_map(|(.., tangents)| tangents).map(|own| &own.terms[..]).collect();
    let mut simplex = Simplex::new(rules.watch, room, rows.into_iter());

    let optional = each.iter().map(|&(_, cost, ..)| cost).filter(|&cost| cost <= goal.slack);
    let (mut missing, mut is_feasible) = (optional.sum::<Weight>(), true);
    let (mut next, mut blocked) = (room.len(), 0);
    for (_, cost, margin, tangents) in &each {
        let (is_required, own) = (*cost > goal.slack, next..next + tangents.len());
        if blocked == MOST_BLOCKED || (!is_required && missing <= goal.slack) {
            break;
        }
        next = own.end;
        let mut impose = |(row, tangent): (usize, &Tangent)| {
            let limit = -tangent.miss - if tangent.terms.is_empty() { 0.0 } else { *margin };
            limit.is_finite() && matches!(simplex.impose(row, (f64::NEG_INFINITY, limit)).0, Move::Arrived)
        };
        if own.clone().zip(tangents).all(&mut impose) {
            missing -= if is_required { 0 } else { *cost };
        } else {
            simplex.bounds[own].fill(FREE);
            (blocked, is_feasible) = (blocked + 1, is_feasible && !is_required);
        }
    }
    judge.work += simplex.work as u64;
    (simplex.values[..room.len()].to_vec(), is_feasible && missing <= goal.slack)
}

fn worst(tangents: &[Tangent]) -> f64 {
    tangents.iter().map(|tangent| tangent.miss).fold(f64::MIN, f64::max)
}

struct Near<'a, 'b> {
    judge: &'a mut Judge<'b>,
    point: IntervalBox,
    reach: &'a [f64],
    values: Vec<Enclosure>,
    gradient: Gradient,
}

impl Near<'_, '_> {
    /// Of alternatives, it takes the nearest. What is undefined misses by infinity.
    fn tangents(&mut self, logic: &Logic, row: usize) -> Vec<Tangent> {
        let flat = |miss| vec![Tangent { terms: Vec::new(), miss }];
        let test = match logic {
            Logic::Inequality(test) => test,
            Logic::All(parts) => return parts.iter().flat_map(|part| self.tangents(part, row)).collect(),
            Logic::Any(parts) => {
                let each = parts.iter().map(|part| self.tangents(part, row));
                return each
                    .min_by(|a, b| worst(a).total_cmp(&worst(b)))
                    .unwrap_or_else(|| flat(f64::INFINITY));
            }
        };
        let formula = &self.judge.rules.formulas[test.formula];
        formula.evaluate_on(row, &self.point, &mut self.values);
        self.judge.work += 3 * formula.nodes.len() as u64;
        // The least, or rounding would set equations that agree against each other.
        let miss = (self.values[test.small].value - self.values[test.large].value).lo();
        let has_slopes = self.gradient.compute(formula, &self.values, test.small, test.large);
        let slopes = formula.axes.iter().zip(&self.gradient.slopes).filter(|_| has_slopes);
        let mut terms: Vec<_> = slopes.map(|(&axis, slope)| (axis, slope.mid() * self.reach[axis])).collect();
        let largest = terms.iter().fold(0.0, |most: f64, (_, term)| most.max(term.abs()));
        if !(largest.is_normal() && (miss / largest).is_finite()) {
            return flat(if miss <= 0.0 { -1.0 } else { f64::INFINITY });
        }
        terms.iter_mut().for_each(|(_, term)| *term /= largest);
        vec![Tangent { terms, miss: miss / largest }]
    }
}

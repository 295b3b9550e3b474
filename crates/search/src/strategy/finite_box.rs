//! Proves the best score within a finite box, where only far places on unbounded axes hold the bracket open.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Compiled;

use super::{
    coordinates::prove_in_chart,
    plan::{Plan, Strategy},
};
use crate::{
    core::{Change, Context, Incumbent, Technique, to_bounds},
    execute::Search,
    relax::{
        residuals::{Residuals, is_fit},
        spread::tolerances,
    },
    tree::Proof,
};

/// The boxes, one after another.
const REACHES: [Reach; 5] = [
    Reach::Ratio(2.0),
    Reach::Ratio(16.0),
    Reach::Largest(16.0),
    Reach::Largest(1024.0),
    Reach::Largest(65536.0),
];
/// A box gets this much work, and so many times that of all before it.
const LEAST_WORK: u64 = 300_000_000;
const GROWTH: u64 = 2;
/// A fit's heuristics have had their chance by then. A box round a poor fit is slow to prove, and of no use.
const FIRST_WORK: u64 = 100_000_000;
/// It starts again so often at most, round a better witness or with more work for the first box.
const MOST_ATTEMPTS: usize = 8;
/// A ratio says nothing of a value near 0, within so many tolerances. Its box reaches that far, times the ratio.
const TOLERANCES: f64 = 2.0;

#[derive(Clone, Copy)]
enum Reach {
    /// Each of a fit's coordinates times or over this. That keeps its sign, and so keeps clear of a pole at 0.
    Ratio(f64),
    /// So many times the witness's largest coordinate from it.
    Largest(f64),
}

pub(crate) struct FiniteBox {
    /// The proof's own work at which it next runs, if the proof lasts that long.
    due: u64,
    attempts: usize,
    /// Its own work so far.
    work: u64,
    /// The best score when it last began.
    lower: Option<u128>,
    may_gain_by_work: bool,
}

impl Technique<'_> for FiniteBox {
    const NAME: &'static str = "finite-box";

    fn new(context: Context) -> Option<Self> {
        let due = if is_fit(context.model) { FIRST_WORK } else { 0 };
        let new = Self { due, attempts: 0, work: 0, lower: None, may_gain_by_work: true };
        context.model.domain().iter().any(|side| !side.is_bounded()).then_some(new)
    }
}

impl Strategy for FiniteBox {
    fn is_due(&self, proof: &Proof, plan: Plan) -> bool {
        let is_proved = proof.within.as_ref().is_some_and(|(_, upper)| Some(*upper) == proof.lower());
        plan.is_whole()
            && proof.is_stuck_far()
            && (proof.own_work() >= self.due || proof.is_over())
            && (self.may_gain_by_work || proof.lower() > self.lower)
            && self.attempts < MOST_ATTEMPTS
            && !is_proved
    }

    fn run(&mut self, proof: &mut Proof, search: &mut Search, plan: Plan) -> bool {
        let before = proof.work;
        (self.lower, proof.within) = (proof.lower(), None);
        self.may_gain_by_work = grow(proof, search, plan, before - self.work);
        (self.attempts, self.work) = (self.attempts + 1, self.work + proof.work - before);
        self.due = 2 * proof.own_work();
        proof.within.take_if(|(_, upper)| Some(*upper) < proof.best.as_ref().map(|best| best.score));
        // A better fit beyond so large a box is unlikely, and the search there is slow.
        let model = search.context.model;
        let large = Reach::Largest(8.0).around(proof.best.as_ref(), model);
        if is_fit(model)
            && proof.within.as_ref().zip(large).is_some_and(|((own, _), large)| large.is_subset_of(own))
        {
            proof.give_up_far();
        }
        proof.within.is_some()
    }
}

/// Proves one box after another until one fails. True if that was for want of work, which counts from `before`.
fn grow(proof: &mut Proof, search: &mut Search, plan: Plan, before: u64) -> bool {
    let model = search.context.model;
    for reach in REACHES {
        let Some(cell) = reach.around(proof.best.as_ref(), model) else { continue };
        if !cell.iter().all(|side| side.is_bounded()) || proof.lower() == proof.upper() {
            break;
        }
        let work = LEAST_WORK + GROWTH * (proof.work - before);
        let Some(upper) =
            prove_in_chart(proof, search, plan, Change::Shear(to_bounds(&cell), Vec::new()), work)
        else {
            return true;
        };
        if Some(upper) != proof.lower()
            || !proof.best.as_ref().is_some_and(|best| cell.contains_point(&best.point))
        {
            break;
        }
        proof.within = Some((cell, upper));
    }
    false
}

impl Reach {
    /// `None` if it does not apply.
    fn around(self, best: Option<&Incumbent>, model: &Compiled) -> Option<IntervalBox> {
        let centre = best.map_or_else(|| model.domain().mid(), |best| best.point.clone());
        let within = |x: f64, reach: f64| Interval::point(x) + Interval::new(-reach, reach);
        let sides: Vec<Interval> = match self {
            Self::Ratio(ratio) => {
                let held = best.filter(|_| is_fit(model))?.held.ascending();
                let tolerances = tolerances(&mut Residuals::new(model), &centre, &held, &mut 0);
                let side = |(&x, tolerance): (&f64, f64)| {
                    let multiples = Interval::point(x) * Interval::new(1.0 / ratio, ratio);
                    let is_near_zero = x.abs() < TOLERANCES * tolerance;
                    if is_near_zero { within(x, ratio * TOLERANCES * tolerance) } else { multiples }
                };
                tolerances.iter().all(|tolerance| tolerance.is_normal()).then_some(())?;
                centre.iter().zip(tolerances).map(side).collect()
            }
            Self::Largest(times) => {
                let largest = centre.iter().fold(1.0, |most, x| x.abs().max(most));
                centre.iter().map(|&x| within(x, times * largest)).collect()
            }
        };
        let side =
            |(&whole, own): (&Interval, _)| if whole.is_bounded() { whole } else { whole.intersect(own) };
        Some(model.domain().iter().zip(sides).map(side).collect())
    }
}

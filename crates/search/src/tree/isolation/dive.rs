//! The depth-first search of one case, for a bounded amount of work.

use maxncsp_interval::{IntervalBox, Verdict};
use maxncsp_model::internal::Value;
use maxncsp_operators::{Newton, Solutions, internal::Shaving};

use super::{Aim, Harvest, Leaf, case::Case};
use crate::{
    bound::{Contractor, EquationContractors},
    core::{Attempt, Context, Incumbent, Set, equalities},
};

/// Round a double root, rounding leaves the square root of its own size undecided. So a box this narrow is a
/// leaf, unless a few more steps show that it only holds simple roots that are close together.
const NARROW: f64 = 1e-7;
const NARROWEST: f64 = 1e-14;
const MOST_FINE_STEPS: usize = 60;
/// Looking for a point costs about as much as two steps.
const LEVELS_BETWEEN_PROBES: u32 = 6;

pub(super) struct Diver<'a> {
    context: Context<'a>,
    equalities: Vec<u32>,
    newton: Newton<'a>,
    propagation: Shaving<'a>,
    contractors: EquationContractors<'a>,
    aim: Aim,
    /// Points that score less may be lost.
    level: u128,
    harvest: Harvest,
}

impl<'a> Diver<'a> {
    pub fn new(context: Context<'a>, aim: Aim) -> Self {
        let (newton, propagation) = (Newton::new(context.model), Shaving::new(context.model));
        let (equalities, contractors) = (equalities(context.model), Set::new(context));
        Self {
            context,
            equalities,
            newton,
            propagation,
            contractors,
            aim,
            level: 0,
            harvest: Harvest::default(),
        }
    }

    /// Searches `case` for about `work`, and hands back what is left of it.
    pub fn dive(&mut self, case: Case, level: u128, work: u64) -> Harvest {
        let (top, mut stack) = (case.upper, vec![case]);
        self.level = level;
        while self.harvest.work < work && !self.harvest.has_continuum && !self.context.limits.should_stop() {
            match stack.pop() {
                None => break,
                Some(case) if case.upper < self.level => {}
                // A better score may well be known before its turn comes.
                Some(case) if self.aim == Aim::Optimum && case.upper < top => self.harvest.pending.push(case),
                Some(case) => self.visit(case, &mut stack),
            }
            self.harvest.work += self.newton.take_work() + self.propagation.take_work();
        }
        self.harvest.pending.append(&mut stack);
        std::mem::take(&mut self.harvest)
    }

    fn visit(&mut self, mut case: Case, stack: &mut Vec<Case>) {
        let Some(is_unique) = self.tighten(&mut case) else { return };
        let (model, is_narrow) = (self.context.model, case.is_narrow(NARROW, self.context.model.domain()));
        if is_narrow && is_unique {
            return self.take_leaf(case);
        }
        if let Some(id) = case.next_choice(&mut self.newton, &self.equalities).filter(|_| !is_narrow) {
            self.harvest.has_chosen = true;
            return stack.extend(case.choose(id, model.weight(id)));
        }
        let halves = case.split(&mut self.newton, NARROW);
        if case.depth.is_multiple_of(LEVELS_BETWEEN_PROBES) && halves.is_some() {
            self.probe(&case);
        }
        match halves {
            Some(halves) => stack.extend(halves),
            None => self
                .separate(&case)
                .unwrap_or_else(|| vec![case])
                .into_iter()
                .for_each(|leaf| self.take_leaf(leaf)),
        }
    }

    /// Contracts by what is needed, and again if more turns out to be. `None` if the level is out of reach;
    /// else whether the box holds at most one solution.
    fn tighten(&mut self, case: &mut Case) -> Option<bool> {
        self.harvest.nodes += 1;
        self.harvest.work += 500;
        let mut contracted = None;
        loop {
            case.classify(&mut self.newton, &self.equalities, self.level).then_some(())?;
            if let Some((_, solutions)) = contracted.filter(|&(open, _)| open == case.open.len()) {
                return Some(solutions == Solutions::AtMostOne);
            }
            self.propagation.propagate(&case.needed, &mut case.sides).then_some(())?;
            let solutions = self.contractors.contract(&case.needed, &mut case.sides, &mut self.harvest.work);
            contracted = Some((case.open.len(), Some(solutions).filter(|&found| found != Solutions::None)?));
        }
    }

    /// The parts of a narrow box that each hold at most one solution, if a few steps refute all the rest.
    fn separate(&mut self, case: &Case) -> Option<Vec<Case>> {
        let (mut stack, mut parts) = (Vec::from(case.split(&mut self.newton, NARROWEST)?), Vec::new());
        for _ in 0..MOST_FINE_STEPS {
            let Some(mut part) = stack.pop() else { return Some(parts) };
            match self.tighten(&mut part) {
                None => {}
                Some(true) => parts.push(part),
                Some(false) => stack.extend(part.split(&mut self.newton, NARROWEST)?),
            }
        }
        None
    }

    fn attempt(&mut self, case: &Case, start: Vec<f64>, least: u128) -> Attempt {
        let open = case.open.iter().filter(|id| self.equalities.binary_search(id).is_ok());
        let aims: Vec<u32> = case.needed.iter().chain(open.take(case.sides.len())).copied().collect();
        let attempt = Attempt::new(&mut self.newton, &aims, start, &case.sides, least);
        if let Some(better) =
            attempt.proved.as_ref().filter(|found| self.aim == Aim::Optimum && found.score >= self.level)
        {
            (self.level, self.harvest.best) = (better.score + 1, Some(better.clone()));
        }
        attempt
    }

    /// Looks for a good point, and for signs that the solutions are not isolated.
    fn probe(&mut self, case: &Case) {
        let Attempt { proved, near: Some(near) } = self.attempt(case, case.ordinary_point(), self.level)
        else {
            return;
        };
        let is_own = case.sides.contains_point(&near.point)
            && case.needed.iter().all(|id| near.held.binary_search(id).is_ok());
        let is_free = is_own
            && self.newton.freedom(&case.needed, &near.point).map_or_else(
                || {
                    self.newton.count_equations(&case.needed, &case.sides)
                        < case.sides.iter().filter(|side| side.split_point().is_some()).count()
                },
                |freedom| freedom > 0,
            );
        match self.aim {
            Aim::Cover => self.harvest.has_continuum |= is_free,
            // An isolated point gets a leaf of its own, where more can be proved.
            Aim::Optimum if is_free && proved.is_none_or(|proved| proved.score < near.score) => {
                self.harvest.stuck = self.harvest.stuck.max(Some(near.score.min(case.upper)));
                self.harvest.near.push(near);
            }
            Aim::Optimum => {}
        }
    }

    fn take_leaf(&mut self, mut case: Case) {
        let Attempt { proved, near } = self.attempt(&case, case.sides.mid(), self.level);
        let root = proved.filter(|root| !root.sides().intersect(&case.sides).is_empty());
        let is_settled = root.as_ref().is_some_and(|root| root.score >= case.upper);
        if !(is_settled || self.weigh_exactly(&mut case)) || case.upper < self.level {
            return;
        }
        if self.aim == Aim::Optimum {
            self.harvest.stuck = self.harvest.stuck.max(Some(case.upper));
            return self.harvest.near.extend(near);
        }
        let is_only = root.as_ref().is_some_and(|root| self.is_only_solution(&case, root));
        let domain = self.context.model.domain();
        self.harvest.has_continuum |= !case.is_narrow(NARROW, domain);
        let sides =
            root.as_ref().filter(|_| is_only).map_or(case.sides, |root| root.sides().intersect(domain));
        self.harvest.leaves.push(Leaf { sides, root: root.filter(|root| root.score >= self.level), is_only });
    }

    /// Whether no point of the box but `root` satisfies the needed constraints that `root` does.
    fn is_only_solution(&mut self, case: &Case, root: &Incumbent) -> bool {
        let (held, mut both) = (root.held.to_vec(), case.sides.hull(&root.sides()));
        let solved: Vec<u32> = case.needed.iter().copied().filter(|id| held.contains(id)).collect();
        self.newton.contract(&solved, &mut both) == Solutions::AtMostOne
    }

    /// Lowers the bound of a leaf where fractions decide what rounding hides. False if it has no point at all.
    fn weigh_exactly(&mut self, case: &mut Case) -> bool {
        let model = self.context.model;
        if self.newton.contradict_exactly(&case.needed) {
            return false;
        }
        let equations: Vec<u32> =
            case.needed.iter().copied().filter(|id| self.equalities.binary_search(id).is_ok()).collect();
        let Some((root, _)) = self
            .newton
            .certify(&equations, &case.sides.mid(), 0)
            .and_then(|found| found.proved)
            .filter(|(_, held)| *held == equations)
        else {
            return true;
        };
        let mut both: IntervalBox = case.sides.hull(root.enclosure());
        if self.newton.contract(&equations, &mut both) != Solutions::AtMostOne {
            return true;
        }
        let enclosed = || root.enclosure().iter().map(|&side| Value::from_enclosure(side.into())).collect();
        let point: Vec<Value> =
            root.exact().map_or_else(enclosed, |exact| exact.iter().cloned().map(Value::Exact).collect());
        let fails = |id: &&u32| model.exact_verdict(**id, &point) == Verdict::HoldsNowhere;
        self.harvest.work += 3_000 * (case.needed.len() + case.open.len()) as u64;
        case.upper -= case.open.iter().filter(fails).map(|&id| model.weight(id)).sum::<u128>();
        !case.needed.iter().any(|id| fails(&id))
    }
}

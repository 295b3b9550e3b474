//! Decides one condition on one box: by plain intervals, then by monotonicity and the mean-value form.

use maxncsp_interval::{Enclosure, Interval, Relation, Verdict};

use crate::trusted::derivative::Gradient;
use crate::trusted::rules::{Inequality, Logic, Rules};

/// Pushing some variables to a face can make the function monotone in others.
const PUSHES: usize = 4;

/// The points of a box whose coordinate on `axis` is `at`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Face {
    pub axis: usize,
    pub at: f64,
}

/// Where on a box a condition holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Truth {
    Everywhere,
    Undecided,
    /// Nowhere, except perhaps on this face.
    OnlyOn(Face),
    Nowhere,
}

/// How hard to look.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    /// Plain intervals only, which is all that a point needs.
    Plain,
    /// Only a proof that it holds everywhere is of use.
    Holds,
    /// Either verdict.
    Decide,
    /// Either verdict, or a face.
    DecideOrFace,
}

pub(crate) struct Judge<'a> {
    pub rules: &'a Rules<'a>,
    /// About how many interval operations were spent.
    pub work: u64,
    /// The formula whose values on the whole box are in `on_box`.
    loaded: Option<usize>,
    on_box: Vec<Enclosure>,
    /// The box on the formula's own axes, as far as it has been pushed to its faces.
    reduced: Vec<Interval>,
    on_reduced: Vec<Enclosure>,
    centre: Vec<Interval>,
    on_centre: Vec<Enclosure>,
    gradient: Gradient,
}

impl<'a> Judge<'a> {
    pub fn new(rules: &'a Rules<'a>) -> Self {
        let (work, loaded, on_box, reduced, on_reduced, centre, on_centre, gradient) = Default::default();
        Self { rules, work, loaded, on_box, reduced, on_reduced, centre, on_centre, gradient }
    }

    pub fn rule(&mut self, rule: usize, sides: &[Interval], aim: Aim) -> Truth {
        let (logic, row) = self.rules.logic(rule);
        self.truth(logic, row, sides, aim)
    }

    pub fn truth(&mut self, logic: &Logic, row: usize, sides: &[Interval], aim: Aim) -> Truth {
        self.loaded = None;
        self.combine(logic, row, sides, aim)
    }

    /// Whether an inequality holds on all of `sides`. If that stays unproved, `sides` shrinks to a part on
    /// which it holds only if it holds on the whole.
    pub fn holds_or_shrink(&mut self, test: &Inequality, row: usize, sides: &mut [Interval]) -> bool {
        self.loaded = None;
        if self.plain(test, row, sides) == Verdict::HoldsEverywhere
            || self.refine(test, row, sides, Aim::Holds) == Truth::Everywhere
        {
            return true;
        }
        for (&axis, &side) in self.rules.formulas[test.formula].axes.iter().zip(&self.reduced) {
            sides[axis] = side;
        }
        false
    }

    fn combine(&mut self, logic: &Logic, row: usize, sides: &[Interval], aim: Aim) -> Truth {
        match logic {
            Logic::Inequality(test) => match self.plain(test, row, sides) {
                Verdict::HoldsEverywhere => Truth::Everywhere,
                Verdict::HoldsNowhere => Truth::Nowhere,
                Verdict::Undecided
                    if aim == Aim::DecideOrFace || (aim != Aim::Plain && test.repeats_a_variable) =>
                {
                    self.refine(test, row, sides, aim)
                }
                Verdict::Undecided => Truth::Undecided,
            },
            Logic::All(parts) => {
                let mut so_far = Truth::Everywhere;
                for part in parts {
                    so_far = match (so_far, self.combine(part, row, sides, aim)) {
                        (_, Truth::Nowhere) => return Truth::Nowhere,
                        (Truth::OnlyOn(_), _) | (_, Truth::Everywhere) => so_far,
                        (_, truth) => truth,
                    };
                }
                so_far
            }
            Logic::Any(parts) => {
                let mut so_far = Truth::Nowhere;
                for part in parts {
                    so_far = match (so_far, self.combine(part, row, sides, aim)) {
                        (_, Truth::Everywhere) => return Truth::Everywhere,
                        (Truth::Nowhere, truth) | (truth, Truth::Nowhere) => truth,
                        _ => Truth::Undecided,
                    };
                }
                so_far
            }
        }
    }

    fn plain(&mut self, test: &Inequality, row: usize, sides: &[Interval]) -> Verdict {
        if self.loaded != Some(test.formula) {
            self.reset(test, sides);
            let formula = &self.rules.formulas[test.formula];
            formula.evaluate(row, &self.reduced, &mut self.on_box);
            self.work += formula.nodes.len() as u64;
            self.loaded = Some(test.formula);
        }
        test.relation.verdict(self.on_box[test.small], self.on_box[test.large])
    }

    fn reset(&mut self, test: &Inequality, sides: &[Interval]) {
        self.reduced.clear();
        self.reduced.extend(self.rules.formulas[test.formula].axes.iter().map(|&axis| sides[axis]));
    }

    /// Tries to prove that an inequality holds everywhere, by bounding `small - large` from above, or
    /// that it holds nowhere, from below. Its value at the centre says which of the two may work.
    fn refine(&mut self, test: &Inequality, row: usize, sides: &[Interval], aim: Aim) -> Truth {
        let formula = &self.rules.formulas[test.formula];
        self.reset(test, sides);
        let (mut from_above, mut face) = (true, None);
        let mut best = Truth::Undecided;
        for round in 0..PUSHES {
            let values = if round == 0 { &self.on_box } else { &self.on_reduced };
            self.work += 4 * formula.nodes.len() as u64;
            if !self.gradient.compute(formula, values, test.small, test.large) {
                break;
            }
            let (at_centre, range) = self.mean_value(test, row);
            if round == 0 {
                from_above = aim == Aim::Holds || at_centre.mid() < 0.0;
            }
            let mut pushed = false;
            for (index, (side, &slope)) in self.reduced.iter_mut().zip(&self.gradient.slopes).enumerate() {
                let slope = if from_above { slope } else { -slope };
                let at = if slope.lo() >= 0.0 { side.hi() } else { side.lo() };
                if (slope.lo() >= 0.0 || slope.hi() <= 0.0) && at.is_finite() && !side.is_point() {
                    (*side, pushed) = (Interval::point(at), true);
                    // Only a slope that is strict on the whole box keeps the extreme on the face.
                    if round == 0 && !slope.contains(0.0) {
                        face = Some(Face { axis: formula.axes[index], at });
                    }
                }
            }
            let mut settles = |small: Enclosure, large: Enclosure| {
                let verdict = test.relation.verdict(small, large);
                best = match (from_above, verdict, face) {
                    (true, Verdict::HoldsEverywhere, _) => Truth::Everywhere,
                    (false, Verdict::HoldsNowhere, _) => Truth::Nowhere,
                    (false, _, Some(face))
                        if Relation::Ge.verdict(small, large) == Verdict::HoldsEverywhere =>
                    {
                        Truth::OnlyOn(face)
                    }
                    _ => best,
                };
                matches!(best, Truth::Everywhere | Truth::Nowhere)
            };
            if settles(range.into(), Interval::ZERO.into()) || !pushed {
                break;
            }
            formula.evaluate(row, &self.reduced, &mut self.on_reduced);
            let is_corner = self.reduced.iter().all(|side| side.is_point());
            if settles(self.on_reduced[test.small], self.on_reduced[test.large]) || is_corner {
                break;
            }
        }
        best
    }

    /// Encloses `small - large` at the centre of the reduced box, then on all of it.
    fn mean_value(&mut self, test: &Inequality, row: usize) -> (Interval, Interval) {
        self.centre.clear();
        self.centre.extend(self.reduced.iter().map(|side| Interval::point(side.mid())));
        self.rules.formulas[test.formula].evaluate(row, &self.centre, &mut self.on_centre);
        let at_centre = self.on_centre[test.small].value - self.on_centre[test.large].value;
        let mut range = at_centre;
        for ((&side, &centre), &slope) in self.reduced.iter().zip(&self.centre).zip(&self.gradient.slopes) {
            if !side.is_point() {
                range += slope * (side - centre);
            }
        }
        (at_centre, range)
    }
}

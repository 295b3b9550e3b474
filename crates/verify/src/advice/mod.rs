//! Chooses which rules of inference to apply to a case, with which multipliers and directions, and how to
//! split it. Nothing here is trusted: a mistake can only leave a claim undecided.

mod contraction;
mod cuts;
mod effects;
mod extremes;
mod geometry;
mod inverse;
mod linear;
mod local_search;
mod multipliers;
mod notes;
mod program;
mod projections;
mod schedule;
mod simplex;
mod suspects;

use self::contraction::has_shrunk;
pub(crate) use self::{
    cuts::sorting_axis,
    effects::Effects,
    extremes::tiny_factor,
    inverse::invert,
    notes::Notes,
    projections::projections,
    schedule::{Schedule, is_completeness_first},
    suspects::{likely_points, roots},
};
use crate::trusted::case::{Case, Detail, Open, Split, Workspace};
use crate::trusted::hunt::{Hunt, Suspect};
use crate::trusted::judge::Truth;
use crate::trusted::point::Root;
use crate::trusted::rules::{Rules, Weight};
use crate::trusted::tree::Tree;

/// With this few rules open, it pays to look at each with derivatives.
const FEW: usize = 8;
/// With this few, new slabs cost little.
const SOME: usize = 32;
/// Equations are contracted while this many boxes enter a case, which may be one for each root.
const MOST_ROOTS: usize = 64;
/// Soft equations are kept or given up one by one if a case can lose this few more rules.
const MOST_LOST_EQUATIONS: f64 = 3.0;
const MOST_CONTRACTIONS: usize = 40;
/// Values of [`geometry::blur`]: above the first a slab is replaced, and above the second it is of no use.
const STALE: f64 = 0.2;
const ROUGH: f64 = 0.7;
/// A slab is replaced above this [`geometry::blur_across`] too, once it has served for this many splits.
const STALE_ACROSS: f64 = 0.3;
const SPLITS_PER_SLAB: usize = 2;

pub(crate) enum Advice {
    /// This box of the paving holds the case.
    Covered(usize),
    Split(Split),
    /// The case is closed, or there is no way on.
    Stop,
}

pub(crate) struct Adviser<'a> {
    rules: &'a Rules<'a>,
    paving: &'a Tree<'a>,
    roots: &'a [Root],
    needed: Weight,
    space: Workspace<'a>,
    suspects: Vec<Suspect>,
    /// The work before the case in hand.
    work_before: u64,
}

/// A step ends the examination of a case early with `Err`.
type Step<T = ()> = Result<T, Advice>;

impl<'a> Adviser<'a> {
    pub fn new(hunt @ &Hunt { rules, paving, roots, .. }: &Hunt<'a>) -> Self {
        let (needed, space) = (hunt.needed(), Workspace::new(rules));
        Self { rules, paving, roots, needed, space, suspects: Vec::new(), work_before: 0 }
    }

    pub fn work(&self) -> u64 {
        self.space.judge.work
    }

    /// Works on a case. Says what to do with what is left of it, and perhaps names points to try.
    pub fn examine(&mut self, case: &mut Case, notes: &mut Notes) -> (Advice, Vec<Suspect>) {
        self.work_before = self.work();
        self.space.spend(200 + 20 * case.sides().len());
        let advice = self.steps(case, notes).map_or_else(|advice| advice, Advice::Split);
        if matches!(advice, Advice::Split(_)) && notes.boxes.is_empty() {
            self.search_now_and_then(case);
        }
        (advice, std::mem::take(&mut self.suspects))
    }

    fn steps(&mut self, case: &mut Case, notes: &mut Notes) -> Step<Split> {
        self.settled(case, notes)?;
        let mut blur = self.evaluate(case, notes)?;
        if notes.boxes.len() > if self.equations(case).next().is_some() { MOST_ROOTS } else { 0 } {
            return self.cut(case, notes);
        }
        if contraction::by_slabs(case, &mut self.space) {
            case.test_slabs(&mut self.space);
            self.settled(case, notes)?;
        }
        let directions = self.sweep(case, notes, blur)?;

        let is_system = self.equations(case).filter(|open| case.requires(open)).count() >= 2;
        for _ in 0..MOST_CONTRACTIONS {
            let before = case.sides().clone();
            self.propagate(case, notes, is_system && blur > STALE / 2.0)?;
            if has_shrunk(case.sides(), &before, 0.8) {
                blur = self.evaluate(case, notes)?;
            }
            if let Some(split) = self.solve_linear(case, notes, blur)? {
                return Ok(split);
            }
            self.isolate(case, notes)?;
            if !has_shrunk(case.sides(), &before, if is_system { 0.7 } else { 0.5 })
                || self.rules.is_stopped()
            {
                break;
            }
            blur = self.evaluate(case, notes)?;
        }
        self.solve_within_rounding(case, notes)?;

        let optional = self.equations(case).find(|open| !case.requires(open));
        if let Some(open) = optional.filter(|_| losses(case) <= MOST_LOST_EQUATIONS) {
            return Ok(Split::Rules(vec![open.rule]));
        }
        if notes.depth.is_multiple_of(4) {
            self.consider(case, case.sides().mid());
        }
        match self.judge_closely(case, notes)? {
            Some(split) => Ok(split),
            None => self.halve(case, notes, blur, &directions),
        }
    }

    fn equations<'c>(&'c self, case: &'c Case) -> impl Iterator<Item = &'c Open> {
        case.open().iter().filter(|open| self.rules.is_equation(open.rule as usize))
    }

    fn settled(&mut self, case: &Case, notes: &mut Notes) -> Step {
        if case.is_closed() {
            return Err(Advice::Stop);
        }
        self.space.spend(notes.boxes.len());
        notes.cover(self.paving, case.sides()).map_or(Ok(()), |index| Err(Advice::Covered(index)))
    }

    /// Tests the open rules, with new slabs if the old ones are blurred. Returns their blur.
    fn evaluate(&mut self, case: &mut Case, notes: &mut Notes) -> Step<f64> {
        case.test_slabs(&mut self.space);
        self.settled(case, notes)?;
        let is_cheap = case.open().len() <= SOME.max(2 * case.sides().len());
        let is_close = is_cheap && (notes.boxes.is_empty() || self.equations(case).next().is_some());
        let allowed = match is_close {
            // Contraction magnifies the least error where the rules are ill-conditioned.
            true if losses(case) == 0.0 => 1e-12,
            true => STALE / 10.0,
            false => STALE,
        };
        let mut blur = geometry::blur(case, is_close, notes.depth);
        let is_stale = blur > allowed
            || (!is_cheap
                && notes.boxes.is_empty()
                && notes.depth >= notes.fresh_at + SPLITS_PER_SLAB
                && geometry::blur_across(case, notes.depth) > STALE_ACROSS);
        if is_stale && notes.depth < notes.rough_until {
            case.evaluate(Detail::Intervals, &mut self.space);
        } else if is_stale {
            notes.fresh_at = notes.depth;
            case.evaluate(if is_close { Detail::Lengths } else { Detail::Slabs }, &mut self.space);
            case.test_slabs(&mut self.space);
            blur = geometry::blur(case, false, notes.depth);
            if blur > ROUGH && !is_cheap {
                notes.rough_until = notes.depth + 3;
            }
        }
        self.settled(case, notes).map(|()| blur)
    }

    fn cut(&mut self, case: &Case, notes: &Notes) -> Step<Split> {
        self.space.spend(30 * notes.boxes.len());
        cuts::cut(self.paving.boxes, &notes.boxes, case.sides(), notes.depth).ok_or(Advice::Stop)
    }

    fn sweep(&mut self, case: &mut Case, notes: &mut Notes, blur: f64) -> Step<Vec<Vec<f64>>> {
        let is_due = case.open().len() > case.sides().len() && blur < ROUGH;
        let directions = if is_due { geometry::directions(case, notes.depth) } else { Vec::new() };
        for (which, direction) in directions.iter().enumerate() {
            self.space.spend(300);
            case.sweep(direction, which, &mut self.space);
            self.settled(case, notes)?;
        }
        Ok(directions)
    }

    fn propagate(&mut self, case: &mut Case, notes: &mut Notes, on_slices: bool) -> Step {
        let required = case.open().iter().filter(|open| case.requires(open)).count();
        if required > 0 && (required <= FEW.max(2 * case.sides().len()) || notes.depth == 0) {
            contraction::propagate(self.rules, case, None, &mut self.space);
            if on_slices {
                contraction::by_slices(self.rules, case, &mut self.space);
            }
        }
        self.settled(case, notes)
    }

    /// Tries the claim's roots on a case that is tiny and close to one.
    fn isolate(&mut self, case: &mut Case, notes: &mut Notes) -> Step {
        const NEAR: f64 = 1e-7;
        let reach = NEAR * case.sides().iter().fold(NEAR, |most, side| side.mag().max(most));
        let is_tiny = reach.is_finite() && case.sides().iter().all(|side| side.width() < reach);
        if is_tiny && self.equations(case).next().is_some() {
            let middle = case.sides().mid();
            let is_near = |root: &&Root| root.point.iter().zip(&middle).all(|(x, y)| (x - y).abs() < reach);
            for root in self.roots.iter().filter(is_near) {
                case.isolate(root, &mut self.space);
                self.settled(case, notes)?;
            }
            self.space.spend(self.roots.len());
        }
        Ok(())
    }

    /// Finds the rules that can hold only on a face, which no amount of halving would show.
    fn judge_closely(&mut self, case: &mut Case, notes: &mut Notes) -> Step<Option<Split>> {
        if case.open().len() > FEW || notes.depth % 2 == 1 || !notes.boxes.is_empty() {
            return Ok(None);
        }
        let mut on_faces = Vec::new();
        for position in (0..case.open().len()).rev() {
            let open = case.open()[position];
            if matches!(case.judge_closely(position, &mut self.space), Truth::OnlyOn(_))
                && !case.requires(&open)
            {
                on_faces.push(open);
            }
            self.settled(case, notes)?;
        }
        let weight = on_faces.iter().fold(0, |sum, open| case.cost(open).saturating_add(sum));
        Ok((weight > case.slack()).then(|| Split::Rules(on_faces.iter().map(|open| open.rule).collect())))
    }

    fn halve(
        &mut self,
        case: &mut Case,
        notes: &mut Notes,
        blur: f64,
        directions: &[Vec<f64>],
    ) -> Step<Split> {
        self.space.spend(300);
        let by_slabs = (blur < STALE && notes.depth % 16 != 15)
            .then(|| geometry::axis_by_slabs(case, directions, notes.depth));
        let axis = by_slabs
            .flatten()
            .or_else(|| geometry::axis_by_effects(case, &mut self.space.judge, notes.depth));
        // Cuts along the faces of a root's box would leave two thin cases for each axis.
        let is_narrow = |axis: usize, index: usize| {
            16.0 * self.paving.boxes[index][axis].width() < case.sides()[axis].width()
        };
        match axis.filter(|&axis| notes.boxes.iter().all(|&index| is_narrow(axis, index))) {
            Some(axis) => Ok(Split::Axis(axis, vec![case.sides()[axis].mid()])),
            None if !notes.boxes.is_empty() => self.cut(case, notes),
            None => {
                // Intervals may decide every rule, if the box has shrunk since they were last tried.
                case.evaluate(Detail::Intervals, &mut self.space);
                self.settled(case, notes)?;
                self.consider(case, case.sides().mid());
                self.search_in(case);
                Err(Advice::Stop)
            }
        }
    }
}

/// The most open rules that can fail.
fn losses(case: &Case) -> f64 {
    let optional = || case.open().iter().filter(|open| !case.requires(open)).map(|open| case.cost(open));
    optional().min().map_or(0.0, |lightest| ((case.slack() / lightest) as f64).min(optional().count() as f64))
}

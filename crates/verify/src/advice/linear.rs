//! When to solve linear programs, and when to split on rules instead of axes.

use super::local_search::Goal;
use super::program::{Program, Source};
use super::{Adviser, FEW, Notes, Step, losses};
use crate::trusted::case::{Case, Detail, Open, Split};

/// In a fit, conflicts close a case only if it can lose this few more rules. Otherwise halving is quicker.
const MOST_LOSSES: f64 = 4.0;
/// Halving does less for an unbounded case.
const MOST_LOSSES_UNBOUNDED: f64 = 16.0;
/// Halving is no use to a nearly linear case with more variables than this, unless there are this many rules for each.
const FIT: (usize, usize) = (4, 30);

impl Adviser<'_> {
    /// Looks for conflicts and bounds. For a linear case, a split on rules follows.
    pub(super) fn solve_linear(
        &mut self,
        case: &mut Case,
        notes: &mut Notes,
        blur: f64,
    ) -> Step<Option<Split>> {
        let (rules, dimension) = (self.rules, case.sides().len());
        let is_bounded = case.sides().iter().all(|side| side.is_bounded());
        let is_wide = dimension > FIT.0
            && case.open().len() < FIT.1 * dimension
            && (blur < 1e-3 || !is_bounded || notes.depth == 0);
        let most_losses = if is_bounded { MOST_LOSSES } else { MOST_LOSSES_UNBOUNDED };
        if case.open().is_empty() || (losses(case) > most_losses && !is_wide) {
            return Ok(None);
        }
        // On a narrow side, rounding blurs even a linear slab.
        let is_narrow = case.sides().iter().any(|side| !side.is_point() && side.width() < 1e-12 * side.mag());
        if is_narrow && case.open().len() <= FEW {
            self.try_single_rows(case, notes)?;
        }
        let is_linear = (blur < 1e-6 || !is_bounded || is_narrow || notes.depth % 16 == 15)
            && case.open().iter().all(|open| !rules.linear_rows(open.rule as usize).is_empty());
        for source in [Source::Slabs, Source::Exact] {
            let is_due = match source {
                Source::Slabs => (is_bounded || !is_linear) && (blur < 0.5 || losses(case) == 0.0),
                Source::Exact => is_linear || is_narrow || !is_bounded,
            };
            let Some(mut program) = is_due.then(|| Program::new(rules, case, source)).flatten() else {
                continue;
            };
            let is_sure = program.find_conflicts(case, &mut self.space);
            case.charge_conflicts(&mut self.space);
            self.settled(case, notes)?;
            if let Some(shortest) = case.conflicts().first() {
                if source == Source::Slabs && is_wide && is_linear {
                    program.bound_by_shares(case, &mut self.space);
                    self.settled(case, notes)?;
                }
                let members = shortest.iter().map(|&position| case.open()[position].rule).collect();
                return Ok((is_linear || !is_bounded).then_some(Split::Rules(members)));
            }
            if is_sure {
                self.consider(case, program.point(case));
                // Here the rules hold together, so there is a point sought unless they only touch.
                if is_linear && notes.boxes.is_empty() && losses(case) == 0.0 && self.suspects.is_empty() {
                    self.search_from(&Goal::of(case), &program.point(case), case.sides());
                }
            }
            // A linear case that gets here may be within rounding of a solution, which takes exact bounds.
            if losses(case) == 0.0 && (source == Source::Exact || (dimension > 1 && !is_linear)) {
                program.shrink_sides(case, &mut self.space);
                self.settled(case, notes)?;
            }
        }
        // The rules hold together, if only on a face. It takes required ones to shrink the box to that.
        let is_optional =
            |open: &&Open| !case.requires(open) && !rules.linear_rows(open.rule as usize).is_empty();
        let is_due = (is_linear || !is_bounded) && notes.boxes.is_empty();
        let optional = is_due.then(|| case.open().iter().find(is_optional)).flatten();
        Ok(optional.map(|open| Split::Rules(vec![open.rule])))
    }

    /// Looks for conflicts among equations on sides that are only a few floats wide.
    pub(super) fn solve_within_rounding(&mut self, case: &mut Case, notes: &mut Notes) -> Step {
        let is_narrow = |&axis: &usize| case.sides()[axis].width() <= 1e-13 * case.sides()[axis].mag();
        if self.equations(case).any(|open| self.rules.axes(open.rule as usize).iter().all(is_narrow)) {
            case.linearise_exactly(&mut self.space);
            case.test_slabs(&mut self.space);
            self.settled(case, notes)?;
            if let Some(mut program) = Program::new(self.rules, case, Source::Slabs) {
                program.find_conflicts(case, &mut self.space);
                case.charge_conflicts(&mut self.space);
                if losses(case) == 0.0 {
                    program.shrink_sides(case, &mut self.space);
                }
            }
            case.evaluate(Detail::Lengths, &mut self.space);
        }
        self.settled(case, notes)
    }

    /// A row can miss a box by less than the simplex method sees.
    fn try_single_rows(&mut self, case: &mut Case, notes: &mut Notes) -> Step {
        for position in 0..case.open().len() {
            for which in 0..self.rules.linear_rows(case.open()[position].rule as usize).len() {
                case.combine_exactly(&[(position, which, 1.into())], None, &mut self.space);
            }
        }
        case.charge_conflicts(&mut self.space);
        self.settled(case, notes)
    }
}
